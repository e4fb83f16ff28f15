//! What Tab offers: names, or paths in a string and after a command that takes one.

use std::fs::{self, DirEntry};

use reedline::{Completer, CompletionResult, Span, Suggestion};

use crate::draft::Shared;
use crate::syntax::{Kind, tokens};

const PATH_COMMANDS: [&str; 4] = [":cd ", ":dir ", ":load ", ":show "];

/// The start of something to complete, which the text ends with.
pub enum Stem<'a> {
    Name(&'a str),
    Path(&'a str),
}

pub fn stem(text: &str) -> Option<Stem<'_>> {
    if let Some(argument) = PATH_COMMANDS.iter().find_map(|command| text.strip_prefix(command)) {
        return Some(Stem::Path(argument.trim_start().trim_start_matches('"')));
    }
    let last = tokens(text).last()?;
    match (last.kind, last.is_cut) {
        (Kind::Atom, false) => Some(Stem::Name(&text[last.span])),
        (Kind::String, true) => Some(Stem::Path(&text[last.span.start + 1..])),
        _ => None,
    }
}

impl Completer for Shared {
    fn complete(&mut self, text: &str, cursor: usize) -> CompletionResult {
        let (typed, mut found) = match text.get(..cursor).and_then(stem) {
            Some(Stem::Name(typed)) => (typed, names(typed, &self.get().names)),
            Some(Stem::Path(typed)) => (typed, paths(typed)),
            None => ("", Vec::new()),
        };
        found.sort();
        found.dedup();
        let span = Span::new(cursor - typed.len(), cursor);
        let suggest = |value| Suggestion { value, span, ..Suggestion::default() };
        CompletionResult::fresh(found.into_iter().map(suggest).collect::<Vec<_>>())
    }
}

/// Like the reader, it folds a token that has no lower-case letter. Names that would need bars are left out.
fn names(typed: &str, names: &[String]) -> Vec<String> {
    let folded = if typed.contains(char::is_lowercase) { typed.into() } else { typed.to_lowercase() };
    let is_plain = |name: &&String| !name.contains(|c: char| c.is_control() || " ()\"';`,|\\".contains(c));
    names.iter().filter(|name| name.starts_with(typed) || name.starts_with(&folded)).filter(is_plain).cloned().collect()
}

fn paths(typed: &str) -> Vec<String> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = fs::read_dir(if folder.is_empty() { "." } else { folder }).into_iter().flatten().flatten();
    let path = |entry: DirEntry| {
        let name = entry.file_name().into_string().ok().filter(|name| name.starts_with(start))?;
        let is_hidden = (start.is_empty() && name.starts_with('.')) || name.contains(char::is_control);
        (!is_hidden).then(|| format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }))
    };
    entries.filter_map(path).collect()
}
