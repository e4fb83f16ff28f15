//! Turns a line of text into tokens.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::source::{Location, Span};

/// This also bounds the depth of an expression.
pub(crate) const MAX_TOKENS: usize = 600;
const MAX_NAME: usize = 200;
/// In bytes. An error quotes no more of a line than this.
pub(crate) const MAX_LINE: usize = 10_000;

/// Longer marks come before those that they start with.
const MARKS: [&str; 28] = [
    "<-", "->", "<<", ">>", "<=", ">=", "==", "!=", "&~", "<", ">", "=", "&", "|", "^", "+", "-", "*", "/", "(", ")",
    "[", "]", ",", ":", "#", "~", "!",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name(Rc<str>),
    /// `.name` directly after a name, as in `cell.car` or `eval.done`.
    Field(Rc<str>),
    /// `.name`
    Local(Rc<str>),
    /// `..name`
    Private(Rc<str>),
    Number(u64),
    Text(Rc<str>),
    Mark(&'static str),
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

impl Token {
    /// Whether this is the mark or the name `text`.
    pub fn is(&self, text: &str) -> bool {
        match &self.kind {
            Kind::Name(name) => **name == *text,
            Kind::Mark(mark) => *mark == text,
            _ => false,
        }
    }
}

/// The name that opens `tokens`, unless it is the destination of a transfer. No keyword is reserved, so this is how
/// `test <- 1` differs from `test 1`.
pub(crate) fn keyword(tokens: &[Token]) -> Option<&str> {
    match tokens {
        [_, next, ..] if next.is("<-") || matches!(next.kind, Kind::Field(_)) => None,
        [Token { kind: Kind::Name(name), .. }, ..] => Some(name),
        _ => None,
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub tokens: Vec<Token>,
    /// Without the indentation and the comment.
    pub span: Span,
}

impl Line {
    /// The labels or table keys, up to their last colon, and then the rest.
    pub fn split(&self) -> (&[Token], &[Token]) {
        self.tokens.split_at(self.tokens.iter().rposition(|token| token.is(":")).map_or(0, |colon| colon + 1))
    }

    pub fn keyword(&self) -> Option<&str> {
        keyword(self.split().1)
    }
}

pub(crate) fn lex(text: &str, location: Location) -> Fallible<Line> {
    let span = |start: usize, end: usize| Span { location, start, end, expansion: None };
    if text.len() > MAX_LINE {
        return Err(Diagnostic::new(span(0, 0), format!("the line is longer than {MAX_LINE} bytes")));
    }
    let mut tokens: Vec<Token> = Vec::new();
    let mut end = 0;
    loop {
        let rest = text[end..].trim_start();
        if rest.is_empty() || rest.starts_with(';') {
            let start = tokens.first().map_or(0, |token| token.span.start);
            return Ok(Line { tokens, span: span(start, end) });
        }
        let start = text.len() - rest.len();
        let follows_name = start == end && tokens.last().is_some_and(|token| matches!(token.kind, Kind::Name(_)));
        let (kind, length) = token(rest, follows_name);
        end = start + length;
        let kind = kind.map_err(|message| Diagnostic::new(span(start, end), message))?;
        if tokens.len() == MAX_TOKENS {
            return Err(Diagnostic::new(span(start, end), format!("the line has more than {MAX_TOKENS} tokens")));
        }
        tokens.push(Token { kind, span: span(start, end) });
    }
}

/// The token that starts `text`, or what is wrong with it, and its length.
fn token(text: &str, follows_name: bool) -> (Result<Kind, String>, usize) {
    let dots = text.bytes().take(2).take_while(|&byte| byte == b'.').count();
    let first = text[dots..].chars().next().unwrap_or('.');
    if first.is_ascii_alphabetic() || first == '%' {
        let name = name(&text[dots..]);
        let kind = match dots {
            _ if name.len() > MAX_NAME => Err(format!("the name is longer than {MAX_NAME} characters")),
            0 => Ok(Kind::Name(name.into())),
            1 if follows_name => Ok(Kind::Field(name.into())),
            1 => Ok(Kind::Local(name.into())),
            _ => Ok(Kind::Private(name.into())),
        };
        (kind, dots + name.len())
    } else if dots > 0 {
        (Err("a label needs a name that starts with a letter or `%`".to_owned()), dots)
    } else if first.is_ascii_digit() {
        let length = text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        (number(&text[..length]), length)
    } else if first == '"' {
        string(text)
    } else if let Some(mark) = MARKS.into_iter().find(|mark| text.starts_with(mark)) {
        (Ok(Kind::Mark(mark)), mark.len())
    } else {
        (Err(format!("unexpected character {first:?}")), first.len_utf8())
    }
}

fn name(text: &str) -> &str {
    let length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_?%".contains(byte)).count();
    let (name, rest) = text.split_at(length);
    // In `[sp-]` the dash is the stack mode.
    name.strip_suffix('-').filter(|_| rest.trim_start().starts_with(']')).unwrap_or(name)
}

fn number(text: &str) -> Result<Kind, String> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (text, 10),
    };
    u64::from_str_radix(&digits.replace('_', ""), radix).map(Kind::Number).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "the number does not fit in 64 bits".to_owned(),
        _ => format!("this is not a number in base {radix}"),
    })
}

fn string(text: &str) -> (Result<Kind, String>, usize) {
    let mut contents = String::new();
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        contents.push(match character {
            '"' => return (Ok(Kind::Text(contents.into())), at + 1),
            '\\' => match characters.next() {
                Some((_, 'n')) => '\n',
                Some((_, escaped @ ('"' | '\\'))) => escaped,
                Some((at, other)) => {
                    let message = format!(r#"unknown escape `\{other}`: a string has only `\"`, `\\` and `\n`"#);
                    return (Err(message), at + other.len_utf8());
                }
                None => break,
            },
            _ => character,
        });
    }
    (Err("the string is not closed".to_owned()), text.len())
}

/// Writes `text` as a string token.
pub(crate) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
