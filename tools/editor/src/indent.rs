//! How far a new line of a form is indented.

use elis_text::indentation::operands_before_body;
use unicode_width::UnicodeWidthStr;

use crate::syntax::{Kind, Token, tokens};

/// A list that is still open.
struct List {
    start: usize,
    is_data: bool,
    /// The first token of each element.
    elements: Vec<Token>,
}

/// The column for a line that follows this text. Inside a string it is 0, as blanks would become part of it.
pub fn indentation(text: &str) -> usize {
    let mut open: Vec<List> = Vec::new();
    let mut prefix = None;
    for token in tokens(text) {
        match token.kind {
            _ if token.is_cut => return 0,
            Kind::Blank | Kind::Comment => continue,
            Kind::Close => _ = open.pop(),
            _ if prefix.is_none() => open.last_mut().into_iter().for_each(|list| list.elements.push(token.clone())),
            _ => {}
        }
        if token.kind == Kind::Open {
            open.push(List { start: token.span.start, is_data: matches!(prefix, Some("'" | "#")), elements: vec![] });
        }
        prefix = matches!(token.kind, Kind::Prefix | Kind::Mark).then(|| &text[token.span]);
    }
    let Some(list) = open.last() else { return 0 };
    let column = |at: usize| text[..at].rsplit('\n').next().map_or(0, UnicodeWidthStr::width);
    let head = list.elements.first().filter(|head| head.kind == Kind::Atom && !list.is_data);
    let Some(head) = head else { return column(list.start) + 1 };
    let first = list.elements.get(1).map(|first| first.span.start);
    let beside_head = first.filter(|&first| !text[head.span.end..first].contains('\n')).map(column);
    match operands_before_body(&text[head.span.clone()].to_lowercase()) {
        Some(count) if list.elements.len() > count => column(list.start) + 2,
        Some(_) => beside_head.unwrap_or(column(list.start) + 4),
        None => beside_head.unwrap_or(column(list.start) + 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bodies_step_in_and_arguments_line_up() {
        let cases = [
            ("(defun f (x)", 2),
            ("(defun f", 7),
            ("(defun f (x)\n  (if (p x) ; (", 6),
            ("(let ((a 1)", 6),
            ("(list", 1),
            ("(list 'a", 6),
            ("'(a b", 2),
            ("(鵺の声 1", 8),
            ("(f \"a", 0),
            ("(f)", 0),
        ];
        for (text, column) in cases {
            assert_eq!(indentation(text), column, "{text}");
        }
    }
}
