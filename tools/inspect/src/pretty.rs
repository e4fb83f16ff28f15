//! A function's text, indented to a width, with one part of it marked.

use elis_emulator::Word;
use elis_text::indentation::operands_before_body;
use unicode_width::UnicodeWidthStr;

use crate::model::SourceLine;
use crate::print::PREFIXES;
use crate::view::View;

const PART_LIMIT: usize = 5_000;
const DEPTH_LIMIT: usize = 100;
const ATOM_LIMIT: usize = 120;

/// An atom, a list, or a prefix and what follows it.
pub(crate) struct Part {
    word: Option<Word>,
    open: String,
    parts: Vec<Part>,
    close: &'static str,
    /// Its columns, on one line.
    width: usize,
}

impl Part {
    pub fn atom(text: impl Into<String>) -> Part {
        Part::new(None, text.into(), vec![], "")
    }

    pub fn list(parts: Vec<Part>) -> Part {
        Part::new(None, "(".into(), parts, ")")
    }

    fn new(word: Option<Word>, open: String, parts: Vec<Part>, close: &'static str) -> Part {
        let inside = parts.iter().map(|part| part.width + 1).sum::<usize>().saturating_sub(1);
        Part { width: open.width() + inside + close.len(), word, open, parts, close }
    }

    pub fn lines(&self, width: usize, mark: Option<Word>) -> Vec<SourceLine> {
        let mut page = Page { lines: vec![], line: SourceLine::default(), column: 0, width, mark, marking: false };
        page.part(self, 0);
        page.new_line(0);
        page.lines
    }
}

impl View<'_> {
    /// The elements of a list.
    pub(crate) fn parts(&self, list: Word) -> Vec<Part> {
        self.elements(list, 0, &mut { PART_LIMIT })
    }

    fn elements(&self, mut list: Word, depth: usize, room: &mut usize) -> Vec<Part> {
        let mut parts = vec![];
        while let Some(cell) = self.cons(list) {
            if *room == 0 || depth > DEPTH_LIMIT {
                parts.push(Part::atom("..."));
                return parts;
            }
            *room -= 1;
            parts.push(self.part(cell.car, depth, room));
            list = cell.cdr;
        }
        if self.kind(list) != "nil" {
            parts.extend([Part::atom("."), self.part(list, depth, room)]);
        }
        parts
    }

    fn part(&self, word: Word, depth: usize, room: &mut usize) -> Part {
        if self.cons(word).is_none() {
            return Part::new(Some(word), self.print(word, ATOM_LIMIT), vec![], "");
        }
        let mut parts = self.elements(word, depth + 1, room);
        match PREFIXES.iter().find(|(name, _)| parts.len() == 2 && parts[0].open == *name) {
            Some(&(_, prefix)) => Part::new(Some(word), prefix.into(), parts.split_off(1), ""),
            None => Part::new(Some(word), "(".into(), parts, ")"),
        }
    }
}

struct Page {
    lines: Vec<SourceLine>,
    line: SourceLine,
    column: usize,
    width: usize,
    mark: Option<Word>,
    marking: bool,
}

impl Page {
    fn put(&mut self, text: &str) {
        let start = self.line.mark.as_ref().map_or(self.line.text.len(), |mark| mark.start);
        self.line.text.push_str(text);
        self.column += text.width();
        if self.marking {
            self.line.mark = Some(start..self.line.text.len());
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.lines.push(std::mem::replace(&mut self.line, SourceLine { text: " ".repeat(indent), mark: None }));
        self.column = indent;
    }

    /// `after` counts the parentheses that must follow it on its last line.
    fn part(&mut self, part: &Part, after: usize) {
        let was_marking = self.marking;
        self.marking |= part.word.is_some() && part.word == self.mark;
        let fits = self.column + part.width + after <= self.width;
        self.put(&part.open);
        let (kept, indent) = if fits { (usize::MAX, 0) } else { self.style(part) };
        for (index, inner) in part.parts.iter().enumerate() {
            match index {
                0 => {}
                _ if index <= kept => self.put(" "),
                _ => self.new_line(indent),
            }
            self.part(inner, if index + 1 == part.parts.len() { after + part.close.len() } else { 0 });
        }
        self.put(part.close);
        self.marking = was_marking;
    }

    /// How many operands stay on the first line of a list that does not fit, and the column of the others.
    fn style(&self, list: &Part) -> (usize, usize) {
        let [head, first, ..] = &list.parts[..] else { return (0, self.column) };
        let hanging = self.column + head.width + 1;
        match operands_before_body(&head.open) {
            Some(kept) => (kept, self.column + 1),
            None if head.parts.is_empty() && hanging + first.width.min(self.width / 2) <= self.width => (1, hanging),
            None => (0, self.column),
        }
    }
}
