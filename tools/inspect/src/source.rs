//! The form or goal being run, inside the text that the user wrote.

use elis_emulator::Word;

use crate::events::Point;
use crate::model::{Frame, Source};
use crate::position::Position;
use crate::pretty::Part;
use crate::view::View;

const FORM_LIMIT: usize = 200;

impl View<'_> {
    /// The text of a frame's function or clause, indented for `width` columns. The mark is on the smallest form or goal
    /// that is certain to be running, or in an outer frame to be waiting. The library keeps only its parameters.
    pub fn source(&self, frame: Frame, width: usize) -> Option<Source> {
        let (text, mark) = self.marked_text(frame)?;
        let is_prolog = self.is_prolog(frame) && self.is_clause(frame);
        let lines = if is_prolog { self.clause_lines(frame.function, mark)? } else { text.lines(width, mark) };
        Some(Source { lines, form: mark.map(|mark| self.print_in(frame, mark, FORM_LIMIT)) })
    }

    /// The form or goal being run, on one line. In the library, which has no text, it is resolved code as it starts.
    pub fn form(&self) -> Option<String> {
        let marked = || self.marked_text(self.frames().next()?)?.1;
        if let Some(frame) = self.frames().next().filter(|&frame| self.is_prolog(frame)) {
            return marked().map(|goal| self.print_in(frame, goal, FORM_LIMIT));
        }
        let word = match self.point() {
            Some(Point::Text) => self.register("value"),
            Some(Point::Form) => marked().or(self.starting()),
            _ => marked(),
        };
        word.map(|word| self.print(word, FORM_LIMIT))
    }

    fn marked_text(&self, frame: Frame) -> Option<(Part, Option<Word>)> {
        let (function, is_clause) = (self.function_of(frame.function)?, self.is_clause(frame));
        let text = self.field(function, "function-text")?;
        let first = self.cons(text)?.car;
        let mut parts = self.parts(text);
        if !is_clause {
            // Parameters are never written as `nil`, nor `(function list)` as `#'list`.
            parts[0] = Part::list(self.parts(first));
            if parts.len() == 1 && self.known("static-end-symbol").is_some_and(|end| function.datum() < end) {
                parts.push(Part::atom("..."));
            }
            let name = self.frame_name(frame);
            let opening = if name == "lambda" { vec![name] } else { vec!["defun".into(), name] };
            parts.splice(..0, opening.into_iter().map(Part::atom));
        }
        let typed = self.typed_form(text).filter(|_| self.frame_name(frame) == "lambda");
        let whole = typed.and_then(|list| self.parts(list).pop()).unwrap_or_else(|| Part::list(parts));
        let chart = self.chart(function);
        let mark = match chart.as_ref().and_then(|chart| chart.text(self.running_node(frame, chart)?)) {
            None if is_clause => self
                .code(function, true)
                .filter(|code| matches!(self.position(frame, code), Position::Head))
                .map(|_| first),
            mark => mark,
        };
        Some((whole, mark))
    }

    /// A list of the form that was typed, if this is the text of the function that `eval` or `debug` wrapped around it.
    pub(crate) fn typed_form(&self, text: Word) -> Option<Word> {
        // The list of the one form that follows these words.
        let after = |list: Word, opening: &[&str]| {
            let rest = opening.iter().try_fold(list, |list, &name| {
                self.cons(list).filter(|cell| self.symbol_name(cell.car).as_deref() == Some(name)).map(|cell| cell.cdr)
            })?;
            (self.kind(self.cons(rest)?.cdr) == "nil").then_some(rest)
        };
        let inside = |list: Word, opening: &[&str]| after(self.cons(list)?.car, opening);
        let evaluated = inside(after(text, &["nil"])?, &["progn"])?;
        let debugged = inside(evaluated, &["let", "nil"]).and_then(|body| inside(body, &["debugging"]));
        Some(debugged.unwrap_or(evaluated))
    }
}
