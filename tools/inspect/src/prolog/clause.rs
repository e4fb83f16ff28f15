//! A clause's text made again from its term, a goal to a line.

use std::ops::Range;

use elis_emulator::Word;

use super::term::{ARGUMENT, Writer};
use super::{is_alphanumeric, is_query};
use crate::model::SourceLine;
use crate::view::View;

const LINE_LIMIT: usize = 1000;
const GOAL_LIMIT: usize = 400;
/// The column past which branches are not laid out.
const DEEPEST: usize = 80;
const INDENT: usize = 4;

struct Page<'a> {
    view: View<'a>,
    clause: Word,
    lines: Vec<String>,
}

impl Page<'_> {
    fn put(&mut self, text: &str) {
        self.lines.last_mut().into_iter().for_each(|line| line.push_str(text));
    }

    fn new_line(&mut self, column: usize, text: &str) {
        self.lines.push(" ".repeat(column) + text);
    }

    /// The operands, if the term is this connective.
    fn sides(&self, term: Word, connective: &str) -> Option<(Word, Word)> {
        let (name, arguments) = self.view.compound(self.view.dereference(term))?;
        let &[left, right] = &arguments[..] else { return None };
        (self.view.is_named(name, connective) && self.lines.len() < LINE_LIMIT).then_some((left, right))
    }

    fn body(&mut self, mut body: Word, column: usize) {
        while let Some((first, rest)) = self.sides(body, ",") {
            self.goal(first, column);
            self.put(",");
            self.new_line(column, "");
            body = rest;
        }
        self.goal(body, column);
    }

    fn goal(&mut self, mut goal: Word, column: usize) {
        if column > DEEPEST || [",", ";", "->"].iter().all(|connective| self.sides(goal, connective).is_none()) {
            let mut writer = Writer::new(self.view, GOAL_LIMIT);
            writer.clause = self.view.owner_of_text(self.clause);
            return self.put(&writer.text(|writer| writer.term(goal, ARGUMENT, 0)));
        }
        self.put("(   ");
        while let Some((first, rest)) = self.sides(goal, ";") {
            self.branch(first, column);
            self.new_line(column, ";   ");
            goal = rest;
        }
        self.branch(goal, column);
        self.new_line(column, ")");
    }

    fn branch(&mut self, mut branch: Word, column: usize) {
        if let Some((condition, then)) = self.sides(branch, "->") {
            self.body(condition, column + INDENT);
            self.new_line(column, "->  ");
            branch = then;
        }
        self.body(branch, column + INDENT);
    }
}

impl View<'_> {
    /// `mark` is the clause's head, or the text of one of its goals.
    pub(crate) fn clause_lines(&self, clause: Word, mark: Option<Word>) -> Option<Vec<SourceLine>> {
        let text = self.cons(self.field(clause, "function-text")?)?;
        let body = self.cons(text.cdr).map(|cell| cell.car);
        let (head, mut page) =
            (self.print_goal(clause, text.car, GOAL_LIMIT), Page { view: *self, clause, lines: vec![] });
        let is_query = is_query(self, clause) || self.owner_of_text(clause).is_none();
        page.new_line(0, if is_query { "?- " } else { &head });
        match body {
            None => page.put(" :- .."),
            Some(body) if is_query => page.body(body, "?- ".len()),
            Some(body) if self.is_named(body, "true") => {}
            Some(body) => {
                page.put(" :-");
                page.new_line(INDENT, "");
                page.body(body, INDENT);
            }
        }
        page.put(".");
        let marked = match mark {
            Some(mark) if mark == text.car => (!is_query).then_some((0, 0..head.len())),
            mark => mark.and_then(|goal| self.find_goal(clause, goal, &page.lines, usize::from(!is_query))),
        };
        let mark = |number| marked.clone().filter(|(line, _)| *line == number).map(|(_, bytes)| bytes);
        Some(page.lines.into_iter().enumerate().map(|(number, text)| SourceLine { text, mark: mark(number) }).collect())
    }

    /// Goals that read the same are told apart by their addresses, which rise in the order that they were compiled.
    fn find_goal(&self, clause: Word, goal: Word, lines: &[String], first: usize) -> Option<(usize, Range<usize>)> {
        let wanted = self.print_goal(clause, goal, GOAL_LIMIT);
        let mut earlier: Vec<Word> = self.goal_texts(clause).map(|(_, text)| text).collect();
        earlier.sort_by_key(|text| text.datum());
        earlier.dedup();
        earlier.retain(|&text| text.datum() < goal.datum() && self.print_goal(clause, text, GOAL_LIMIT) == wanted);
        let places = lines.iter().enumerate().skip(first).flat_map(|(number, line)| {
            let stands_alone = |bytes: &Range<usize>| {
                !line[..bytes.start].ends_with(is_alphanumeric)
                    && line[bytes.end..].chars().next().is_none_or(|next| ",.) ".contains(next))
            };
            let all = line.match_indices(&wanted).map(|(at, text)| at..at + text.len());
            all.filter(stands_alone).map(move |bytes| (number, bytes))
        });
        { places }.nth(earlier.len())
    }
}
