//! The name that `break call` is given.

use crate::error::{Error, nearest};
use crate::session::Session;

impl Session {
    /// The name as the machine spells it, and a warning if nothing defines it.
    pub(crate) fn callee(&self, typed: &str) -> Result<(String, String), Error> {
        let view = self.view();
        let symbols: Vec<_> = view.symbols().collect();
        let spellings = [unquoted(typed), typed.to_owned(), typed.to_lowercase()];
        let named = |name| symbols.iter().copied().filter(move |&symbol| view.answers_to(symbol, name));
        let spelling = |test: &dyn Fn(_) -> bool| spellings.iter().find(|name| named(name).any(test)).cloned();
        if let Some(name) = spelling(&|symbol| view.is_callable(symbol)) {
            return Ok((name, String::new()));
        }
        if let Some(name) = spelling(&|symbol| view.is_inline_goal(symbol)) {
            return Ok((name, " (warning: this is compiled in line, so only call/N enters it)".into()));
        }
        // Any name may yet be defined; but once the files are loaded, a new one that is a key from another is a slip.
        let is_slip = |other: String| strsim::damerau_levenshtein(&spellings[2], &other) <= 1;
        let is_mentioned = |name: &&String| {
            view.find_symbol(name).is_some()
                || name.rsplit_once('/').is_some_and(|(atom, _)| view.find_symbol(atom).is_some())
        };
        match spellings.iter().find(is_mentioned) {
            None if !self.forms.is_empty() && view.callable_names().any(is_slip) => {
                Err(Error::unknown("function or relation", typed, view.callable_names()))
            }
            name => {
                let offer = if self.forms.is_empty() { String::new() } else { nearest(typed, view.callable_names()) };
                let usual = &spellings[if typed.starts_with('\'') { 0 } else { 2 }];
                let name = name.cloned().unwrap_or_else(|| unquoted(usual));
                Ok((name, format!(" (warning: nothing defines this name yet{offer})")))
            }
        }
    }
}

/// `'a b'/1` is the predicate `a b/1`, and the grammar rule `a//1` is `a/3`.
fn unquoted(typed: &str) -> String {
    let rule = typed.rsplit_once("//").and_then(|(name, arity)| Some((name, arity.parse::<u8>().ok()?)));
    let name = match rule.filter(|(name, _)| !name.is_empty()) {
        Some((name, arity)) => format!("{name}/{}", u32::from(arity) + 2),
        None => typed.to_owned(),
    };
    match name.strip_prefix('\'').and_then(|rest| rest.rsplit_once('\'')) {
        Some((atom, arity)) => format!("{atom}{arity}"),
        None => name,
    }
}
