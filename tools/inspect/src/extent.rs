//! Where a form ends in a file's text.

use crate::model::Frame;
use crate::prolog::extent::goal_end;
use crate::view::View;

impl View<'_> {
    /// The byte after the form or goal that starts at `start` in the text of the frame's file.
    pub fn extent(&self, frame: Frame, text: &str, start: usize) -> usize {
        if self.is_prolog(frame) { goal_end(text, start) } else { form_end(text, start) }
    }

    /// Whether the frame's running form could start this text, which shows that its file has not been edited since.
    pub fn may_be_written(&self, frame: Frame, text: &str) -> bool {
        let chart = self.chart(frame.function);
        let form = chart.and_then(|chart| chart.text(self.running_node(frame, &chart)?));
        let name = form.and_then(|form| self.symbol_name(self.cons(form)?.car)).unwrap_or_default();
        let word = |text: &str| text.trim_start().split(char::is_whitespace).next().unwrap_or("").to_lowercase();
        match text.strip_prefix('(') {
            _ if self.is_prolog(frame) => !text.starts_with(char::is_whitespace),
            rest => rest.is_some_and(|rest| word(rest).contains(&name.to_lowercase()) || word(rest).starts_with(';')),
        }
    }
}

/// The byte after the Lisp form that starts at `start`, or the end of the text if it is not closed.
fn form_end(text: &str, start: usize) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), start, 0_usize);
    let after =
        |from: usize, end: &str| text.get(from..).and_then(|rest| rest.find(end)).map(|it| from + it + end.len());
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match byte {
            b'\\' => at += 1,
            b'(' => depth += 1,
            b')' if depth <= 1 => return if depth == 0 { at - 1 } else { at },
            b')' => depth -= 1,
            b';' => at = after(at, "\n").unwrap_or(text.len()),
            b'#' if bytes.get(at) == Some(&b'|') => at = after(at + 1, "|#").unwrap_or(text.len()),
            b'"' | b'|' => {
                while bytes.get(at).is_some_and(|&other| other != byte) {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
                at += 1;
            }
            _ if depth == 0 && byte.is_ascii_whitespace() => return at - 1,
            _ => {}
        }
    }
    text.len()
}
