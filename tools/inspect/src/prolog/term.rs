//! Terms in Prolog's syntax, with the operators of the machine's own table.

use elis_emulator::Word;

use super::{is_alphanumeric, is_symbolic};
use crate::print::{DEPTH_LIMIT, ELLIPSIS, Full, Line};
use crate::view::View;

pub(super) const ARGUMENT: u32 = 999;
pub(super) const WHOLE: u32 = 1200;
/// An operator of this priority or more has a space on each side.
const ROOMY: u32 = 700;
/// The most arguments that are read of one term.
const ARITY_LIMIT: usize = 4096;
/// The system properties under which an atom keeps its operators; see `tao/libraries/terms/operators.tao`.
const TABLES: [&str; 2] = ["prolog-operators", "cesp-operators"];

#[derive(Clone, Copy)]
struct Operator {
    priority: u32,
    left: Option<u32>,
    right: Option<u32>,
}

pub(super) struct Writer<'a> {
    view: View<'a>,
    line: Line,
    /// The clause whose text is being written. Data has none, and its variables are the machine's own.
    pub clause: Option<Word>,
    /// The name and the word of each variable of the frame.
    pub variables: &'a [(Word, Word)],
    /// Whether it has met something that is no term.
    pub has_lisp: bool,
}

impl<'a> Writer<'a> {
    pub fn new(view: View<'a>, limit: usize) -> Writer<'a> {
        Writer { view, line: Line::new(limit), clause: None, variables: &[], has_lisp: false }
    }

    /// What `write` puts, cut short.
    pub fn text(&mut self, write: impl FnOnce(&mut Self) -> Result<(), Full>) -> String {
        let outcome = write(self);
        self.line.finish(outcome)
    }

    pub fn put(&mut self, text: &str) -> Result<(), Full> {
        self.line.put(text)
    }

    /// After a space, if it would run into the last token.
    fn token(&mut self, text: &str) -> Result<(), Full> {
        let pair = self.line.last().zip(text.chars().next());
        let both = |test: fn(char) -> bool| pair.is_some_and(|(last, next)| test(last) && test(next));
        self.put(if both(is_symbolic) || both(is_alphanumeric) { " " } else { "" })?;
        self.put(text)
    }

    /// What the word stands for, and the clause of whose text that is a part. A variable of the text that has no value
    /// stays a name.
    pub fn resolve(&self, word: Word) -> (Word, Option<Word>) {
        let word = self.view.dereference(word);
        let name = self.clause.and_then(|clause| self.view.variable_name(clause, word));
        let value = self.variables.iter().find(|&&(other, _)| Some(other) == name || (other == word && name.is_some()));
        match value.map(|&(_, value)| self.view.dereference(value)) {
            Some(value) if self.view.kind(value) != "variable" => (value, None),
            _ => (name.unwrap_or(word), self.clause),
        }
    }

    fn within(&mut self, clause: Option<Word>, write: impl FnOnce(&mut Self) -> Result<(), Full>) -> Result<(), Full> {
        let outer = std::mem::replace(&mut self.clause, clause);
        write(self).map(|()| self.clause = outer)
    }

    pub fn term(&mut self, word: Word, priority: u32, depth: usize) -> Result<(), Full> {
        if depth > DEPTH_LIMIT {
            return self.put(ELLIPSIS);
        }
        let (view, (word, clause)) = (self.view, self.resolve(word));
        if let Some((name, arguments)) = view.compound(word) {
            return self.within(clause, |writer| writer.compound(name, &arguments, priority, depth));
        }
        match view.kind(word) {
            "cons" if view.cons(word).is_some() => self.within(clause, |writer| writer.list(word, depth + 1)),
            "variable" if !view.is_moving(word) => {
                let named = self.variables.iter().find(|&&(_, value)| view.dereference(value) == word);
                self.token(&named.map_or_else(|| format!("_G{}", word.datum()), |&(name, _)| view.print_name(name)))
            }
            "local" | "symbol" if clause.is_some() && !view.is_atom(word) => self.token(&view.print_name(word)),
            _ if view.is_atom(word) && priority < ARGUMENT && (0..3).any(|at| view.operator(word, at).is_some()) => {
                self.put(&format!("({})", view.atom_text(word)))
            }
            _ if view.is_atom(word) => self.token(&view.atom_text(word)),
            kind => {
                self.has_lisp |= !matches!(kind, "fixnum" | "bignum" | "float");
                let text = view.print(word, self.line.room().saturating_add(1));
                // A float always has a point.
                let is_bare = kind == "float" && !text.contains('.');
                self.token(&if is_bare { text.replacen('e', ".0e", 1) } else { text })
            }
        }
    }

    fn list(&mut self, mut rest: Word, depth: usize) -> Result<(), Full> {
        let mut before = "[";
        while let Some(cell) = self.view.cons(rest) {
            self.put(std::mem::replace(&mut before, ","))?;
            self.term(cell.car, ARGUMENT, depth)?;
            (rest, self.clause) = self.resolve(cell.cdr);
        }
        if self.view.kind(rest) != "nil" {
            self.put("|")?;
            self.term(rest, ARGUMENT, depth)?;
        }
        self.put("]")
    }

    /// `name` is an atom.
    pub fn compound(&mut self, name: Word, arguments: &[Word], priority: u32, depth: usize) -> Result<(), Full> {
        let (view, text, depth) = (self.view, self.view.atom_text(name), depth + 1);
        let operator = match *arguments {
            [inside] if text == "{}" => {
                self.put("{")?;
                self.term(inside, WHOLE, depth)?;
                return self.put("}");
            }
            [_] => view.operator(name, 0).or_else(|| view.operator(name, 2)),
            [_, _] => view.operator(name, 1),
            _ => None,
        };
        let Some(operator) = operator else { return self.canonical(&text, arguments, depth) };
        let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
        let is_number = || matches!(view.kind(self.resolve(first).0), "fixnum" | "bignum" | "float");
        if operator.left.is_none() && matches!(text.as_str(), "-" | "+") && is_number() {
            return self.canonical(&text, arguments, depth);
        }
        let (open, close) = if operator.priority > priority { ("(", ")") } else { ("", "") };
        self.put(open)?;
        if let Some(left) = operator.left {
            self.term(first, left, depth)?;
        }
        let is_roomy = operator.priority >= ROOMY || !text.starts_with(is_symbolic);
        let space = |side: Option<u32>| if is_roomy && side.is_some() { " " } else { "" };
        match text.as_str() {
            "','" => self.put(", ")?,
            _ => self.token(&format!("{}{text}{}", space(operator.left), space(operator.right)))?,
        }
        if let Some(right) = operator.right {
            self.term(last, right, depth)?;
        }
        self.put(close)
    }

    pub fn canonical(&mut self, name: &str, arguments: &[Word], depth: usize) -> Result<(), Full> {
        self.token(name)?;
        for (index, &argument) in arguments.iter().enumerate() {
            self.put(if index == 0 { "(" } else { ", " })?;
            self.term(argument, ARGUMENT, depth)?;
        }
        self.put(if arguments.is_empty() { "" } else { ")" })
    }
}

impl View<'_> {
    /// The name and the arguments of a compound term that is no list.
    pub(super) fn compound(&self, term: Word) -> Option<(Word, Vec<Word>)> {
        let mut words = self.block(term).filter(|_| self.kind(term) == "vector")?;
        let name = words.next().filter(|&name| self.is_atom(name))?;
        Some((name, words.take(ARITY_LIMIT).collect::<Vec<_>>())).filter(|(_, arguments)| !arguments.is_empty())
    }

    pub(super) fn is_atom(&self, word: Word) -> bool {
        (self.kind(word) == "nil" && word.datum() == 0) || self.is_in_oblist(word, "atoms")
    }

    /// In quotes, if it needs them.
    fn atom_text(&self, atom: Word) -> String {
        let name = self.symbol_name(atom).unwrap_or_default();
        let is_word = name.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase());
        match name.as_str() {
            _ if self.kind(atom) == "nil" => "[]".into(),
            "!" | ";" | "{}" => name,
            _ if is_word && name.chars().all(is_alphanumeric) => name,
            _ if name.chars().all(is_symbolic) && !matches!(name.as_str(), "" | ".") && !name.starts_with("/*") => name,
            _ => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
        }
    }

    /// The atom as a prefix, infix or postfix operator, by that number from 0.
    fn operator(&self, atom: Word, kind: usize) -> Option<Operator> {
        let in_table = |table: &str| self.cells(self.system_property(atom, table)?).nth(kind).map(|cell| cell.car);
        let record = TABLES.into_iter().filter_map(in_table).find(|&record| self.kind(record) == "record")?;
        let number = |at| self.block(record)?.nth(at).filter(|&word| self.kind(word) == "fixnum").map(Word::datum);
        Some(Operator { priority: number(1)?, left: number(3), right: number(4) })
    }
}
