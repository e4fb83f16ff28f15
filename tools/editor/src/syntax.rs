//! Cuts text into tokens as TAO's standard read table would. The text may stop anywhere.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Blank,
    Comment,
    Open,
    Close,
    /// A quote or the like, which needs a form after it.
    Prefix,
    /// A backquote or a comma, with its `@`. It needs a form too.
    Mark,
    String,
    Character,
    Atom,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
    /// The text ends inside it: in a string, between bars, after a backslash or in a `#|` comment.
    pub is_cut: bool,
}

/// Every byte of the text is in one token.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_token(&text[start..])?;
        let span = start..length.map_or(text.len(), |length| start + length);
        start = span.end;
        Some(Token { kind, span, is_cut: length.is_none() })
    })
}

/// Its kind and its length, which one that is cut lacks.
fn first_token(text: &str) -> Option<(Kind, Option<usize>)> {
    let mut characters = text.chars();
    Some(match (characters.next()?, characters.next()) {
        (blank, _) if blank.is_whitespace() => (Kind::Blank, Some(text.len() - text.trim_start().len())),
        (';', _) => (Kind::Comment, Some(text.find('\n').unwrap_or(text.len()))),
        ('#', Some('|')) => (Kind::Comment, block_comment_length(text)),
        ('#', Some('\\')) => (Kind::Character, atom_length(text)),
        ('#', Some('\'' | '.' | '+' | '-')) => (Kind::Prefix, Some(2)),
        ('#', Some('(')) | ('\'', _) => (Kind::Prefix, Some(1)),
        ('`' | ',', next) => (Kind::Mark, Some(1 + usize::from(next == Some('@')))),
        ('(', _) => (Kind::Open, Some(1)),
        (')', _) => (Kind::Close, Some(1)),
        ('"', _) => (Kind::String, string_length(text)),
        _ => (Kind::Atom, atom_length(text)),
    })
}

fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"#|" => (depth + 1, at + 2),
            b"|#" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

fn string_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    loop {
        match characters.next()? {
            (at, '"') => return Some(at + 1),
            (_, '\\') => _ = characters.next(),
            _ => {}
        }
    }
}

fn atom_length(text: &str) -> Option<usize> {
    let (mut characters, mut is_barred) = (text.char_indices(), false);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next()?,
            '|' => is_barred = !is_barred,
            _ if !is_barred && (character.is_whitespace() || "()\"';`,".contains(character)) => return Some(at),
            _ => {}
        }
    }
    (!is_barred).then_some(text.len())
}

/// Whether the text is a listener command, such as `:load file`, whose argument need not be Lisp.
pub fn is_command(text: &str) -> bool {
    text.trim_start().starts_with(':') && !text.contains('\n')
}

/// Whether the reader would need no more text. A stray `)` is left for it to report.
pub fn is_whole(text: &str) -> bool {
    let (mut depth, mut needs_form) = (0_usize, false);
    for token in tokens(text) {
        match token.kind {
            _ if token.is_cut => return false,
            Kind::Blank | Kind::Comment => continue,
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        needs_form = matches!(token.kind, Kind::Prefix | Kind::Mark);
    }
    depth == 0 && !needs_form
}

/// Where the parenthesis that closes just before the cursor, or else the one under it, lies, and where its mate does.
pub fn pair_at(text: &str, cursor: usize) -> Option<[usize; 2]> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for token in tokens(text) {
        match token.kind {
            Kind::Open => open.push(token.span.start),
            Kind::Close => pairs.extend(open.pop().map(|start| [start, token.span.start])),
            _ => {}
        }
    }
    let just_closed = pairs.iter().find(|[_, close]| close + 1 == cursor);
    just_closed.or_else(|| pairs.iter().find(|pair| pair.contains(&cursor))).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_parentheses_count() {
        for text in ["", "a)", r"(a #\()", r#"("(\"" |(| \()"#, "(a ; (\n)", "#| ( #| |# ( |# a", r"#\;", "`@鵺"] {
            assert!(is_whole(text), "{text}");
        }
        for text in ["(a", r"(a #\)", "(a ; )", "\"a", "a|b", "#| #| |#", "'", "#' ; a", "`@", "a) (b", r"#\"] {
            assert!(!is_whole(text), "{text}");
        }
        assert_eq!(pair_at(r#"(a ")" (b))"#, 11), Some([0, 10]));
        assert_eq!(pair_at(r#"(a ")" (b))"#, 7), Some([7, 9]));
        assert_eq!(pair_at(r#"(a ")" (b))"#, 5), None);
    }
}
