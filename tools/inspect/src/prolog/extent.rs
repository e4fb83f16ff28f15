//! Where a goal ends in a file's text.

use super::{is_alphanumeric, is_symbolic};

/// What separates goals from each other, and from a head.
const CONNECTIVES: [&str; 7] = [",", ";", "|", "->", "*->", ":-", "-->"];

/// The byte after the goal or head that starts at `start`.
pub(crate) fn goal_end(text: &str, start: usize) -> usize {
    let (mut at, mut depth) = (text.floor_char_boundary(start), 0_usize);
    let (start, mut end) = (at, at);
    while let Some((length, is_layout)) = token(&text[at..]) {
        let token = &text[at..at + length];
        at += length;
        match token {
            _ if is_layout => continue,
            "." if text[at..].chars().next().is_none_or(|next| next.is_whitespace() || next == '%') => break,
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth == 0 => break,
            ")" | "]" | "}" => depth -= 1,
            _ if depth == 0 && end > start && CONNECTIVES.contains(&token) => break,
            _ => {}
        }
        end = at;
    }
    end
}

/// The bytes of the first token, and whether it is a blank or a comment.
fn token(text: &str) -> Option<(usize, bool)> {
    let first = text.chars().next()?;
    let run = |test: fn(char) -> bool| text.find(|next| !test(next)).unwrap_or(text.len());
    let through = |from: usize, close: &str| text[from..].find(close).map_or(text.len(), |at| from + at + close.len());
    let length = match first {
        '%' => return Some((through(1, "\n"), true)),
        '/' if text.starts_with("/*") => return Some((through(2, "*/"), true)),
        _ if first.is_whitespace() => return Some((first.len_utf8(), true)),
        '0' if text.starts_with("0'''") => 4,
        '0' if text.starts_with("0'") => 2 + character(&text[2..]),
        '\'' | '"' => {
            let mut at = 1;
            while at < text.len() && !text[at..].starts_with([first, '\n']) {
                at += character(&text[at..]);
            }
            text.len().min(at + 1)
        }
        // The quote of a radix, as in 16'ff, opens nothing.
        '0'..='9' if text[run(is_alphanumeric)..].starts_with('\'') => run(is_alphanumeric) + 1,
        _ if is_symbolic(first) => run(is_symbolic),
        _ if is_alphanumeric(first) => run(is_alphanumeric),
        _ => first.len_utf8(),
    };
    Some((length, false))
}

/// The bytes of one character in quotes, which may be an escape.
fn character(text: &str) -> usize {
    let width = |text: &str| text.chars().next().map_or(0, char::len_utf8);
    match text.strip_prefix('\\') {
        Some(code) if code.starts_with(|first: char| first == 'x' || first.is_ascii_digit()) => {
            let rest = code.trim_start_matches(|next: char| next.is_ascii_alphanumeric());
            text.len() - rest.strip_prefix('\\').unwrap_or(rest).len()
        }
        Some(rest) => 1 + width(rest),
        None => width(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_goal_ends_before_what_follows_it() {
        let goals =
            ["!", "M > 5", "f(a, (b ; c))", "X = 1.5", r"X = 'a\', ''b'", r#"X = ")\x41\""#, "X = 0',", "X = 0'''"];
        for goal in goals.into_iter().chain(["X =.. [é|T]", "X is 16'ff", "\\+ a /* , */ = b", "f(a, % )\n b)"]) {
            for after in [", b.", " ; b", " -> b", " % why\n).", ".", ".% so", " :- b.", ""] {
                let text = format!("é :- {goal}{after}");
                assert_eq!(&text[6..goal_end(&text, 6)], goal, "before {after:?}");
            }
        }
    }

    #[test]
    fn a_text_may_end_anywhere() {
        let clause = "a(X) :- X = '. ', /* . */\n  ( b ; 0'. = c ).";
        for cut in 0..clause.len() {
            assert!(goal_end(&clause[..cut], 8) <= cut && goal_end(&clause[..cut], 99) == cut);
        }
    }
}
