//! The form or goal being run, inside the text that the user wrote.

use std::collections::HashMap;

use elis_emulator::Word;

use crate::code::Code;
use crate::events::Point;
use crate::model::{Frame, Source};
use crate::position::Position;
use crate::pretty::Part;
use crate::view::View;

const FORM_LIMIT: usize = 200;
/// The most entries that are read of a function's map from code to text.
const SOURCES_LIMIT: usize = 100_000;

impl View<'_> {
    /// The text of a frame's function or clause, indented for `width` columns. The mark is on the smallest form or goal
    /// that is certain to be running, or in an outer frame to be waiting. The library keeps only its parameters.
    pub fn source(&self, frame: Frame, width: usize) -> Option<Source> {
        let (text, mark) = self.marked_text(frame)?;
        Some(Source { lines: text.lines(width, mark), form: mark.map(|mark| self.print(mark, FORM_LIMIT)) })
    }

    /// The form or goal being run, on one line. In the library, which has no text, it is resolved code as it starts.
    pub fn form(&self) -> Option<String> {
        let marked = || self.marked_text(self.frames().next()?)?.1;
        let word = match self.point() {
            Some(Point::Text) => self.register("value"),
            Some(Point::Form) => marked().or(self.register("form")),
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
        let typed = (self.frame_name(frame) == "lambda").then(|| self.typed_form(text)).flatten();
        let whole = typed.unwrap_or_else(|| Part::list(parts));
        let is_mapped = is_clause || self.cons(self.field(function, "function-sources")?).is_some();
        let code = if is_mapped { self.code(function, is_clause) } else { None };
        let mark = code.and_then(|code| match self.position(frame, &code) {
            Position::Unknown => None,
            Position::Head => Some(first),
            Position::Within(nodes) | Position::Calling(nodes) => self.common_text(function, &code, &nodes, &whole),
        });
        Some((whole, mark))
    }

    /// The form that was typed, if this is the text of the function that `eval` or `debug` wrapped around it.
    fn typed_form(&self, text: Word) -> Option<Part> {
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
        self.parts(debugged.unwrap_or(evaluated)).pop()
    }

    /// The innermost text that holds all the nodes, and stands just once in `whole`. A macro's own forms never do.
    fn common_text(&self, function: Word, code: &Code, nodes: &[usize], whole: &Part) -> Option<Word> {
        let mut texts: HashMap<Word, Vec<Word>> = HashMap::new();
        let entries = self.cells(self.field(function, "function-sources")?).take(SOURCES_LIMIT);
        for entry in entries.filter_map(|cell| self.cons(cell.car)) {
            // The first release's entries have no variables after their text.
            let rest = self.constant("place-column-bits").and(self.cons(entry.cdr));
            texts.entry(entry.car).or_default().push(rest.map_or(entry.cdr, |rest| rest.car));
        }
        // The map is newest first, and a form is entered in it after its expansion.
        let around = |node| {
            code.outwards(node).filter_map(|at| texts.get(&code.nodes[at].word)).flat_map(|all| all.iter().rev())
        };
        let (&first, others) = nodes.split_first()?;
        let mut common =
            around(first).filter(|&text| others.iter().all(|&node| around(node).any(|other| other == text)));
        common.find(|&&text| whole.occurrences(text) == 1).copied()
    }
}
