//! Why a command was refused.

use std::fmt::Display;
use std::io;

/// The most characters of the user's own text that a message repeats.
const QUOTE_LIMIT: usize = 60;

/// A command that could not be carried out. It has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error(message.into())
    }

    pub(crate) fn file(verb: &str, path: &str, cause: impl Display) -> Error {
        Error(format!("cannot {verb} {path}: {cause}"))
    }

    pub(crate) fn io(verb: &str, path: &str, error: &io::Error) -> Error {
        Error::file(verb, path, elis_host::reason(error))
    }

    /// No `kind` of thing has this name. The message offers the nearest of those that are `known`.
    pub(crate) fn unknown(kind: &str, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Error {
        Error(format!("there is no {kind} {}{}", quoted(name), nearest(name, known)))
    }
}

/// The end of a message that offers the nearest of the `known` names, if one is near.
pub(crate) fn nearest(name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> String {
    let typed: String = name.to_lowercase().chars().take(QUOTE_LIMIT).collect();
    let scored = known.into_iter().map(|other| (strsim::damerau_levenshtein(&typed, other.as_ref()), other));
    let nearest = scored.min_by_key(|(distance, _)| *distance);
    let offer = nearest.filter(|(distance, _)| *distance <= typed.chars().count().div_ceil(2));
    offer.map(|(_, other)| format!("; did you mean `{}`?", other.as_ref())).unwrap_or_default()
}

/// The user's text, fit to stand in a message.
pub(crate) fn quoted(text: &str) -> String {
    let shown = elis_text::plain(&text.chars().take(QUOTE_LIMIT).collect::<String>());
    format!("`{shown}{}`", if text.chars().count() > QUOTE_LIMIT { "..." } else { "" })
}
