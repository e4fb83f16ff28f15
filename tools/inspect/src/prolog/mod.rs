//! Prolog's frames and goals, as Prolog.
//!
//! A clause's text is `((predicate argument...) body)`, and a goal's is like that head. A variable in it is its name,
//! or an unbound variable whose cell holds its slot. `tao/libraries/prolog/compile.tao` makes them.

mod anonymous;
mod clause;
pub(crate) mod extent;
mod term;

use elis_emulator::Word;

use self::term::{ARGUMENT, WHOLE, Writer};
use crate::backtrace::{SLOT_LIMIT, VALUE_LIMIT};
use crate::model::Frame;
use crate::print::Full;
use crate::view::View;

/// The most characters of a frame's call.
const CALL_LIMIT: usize = 200;
/// The most parts of a clause's text, or entries of its map from code to text, that are read.
const PART_LIMIT: usize = 20_000;
/// The names of the clauses that belong to no predicate: a query under the debugger, and a body that is called.
const QUERY: &str = "?-";
const CALL: &str = "call/1";
/// The function that prints a query's answers.
const ANSWERER: &str = "answer-query";

fn is_symbolic(character: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(character)
}

fn is_alphanumeric(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_query(view: &View<'_>, clause: Word) -> bool {
    view.name_of(clause).is_some_and(|name| view.is_homeless(name, QUERY))
}

impl<'a> View<'a> {
    /// Whether the frame runs a clause of Prolog's, or a built-in predicate.
    pub fn is_prolog(&self, frame: Frame) -> bool {
        self.is_predicate(frame.function)
    }

    /// The same of a function or a clause, or of the symbol that names it.
    pub fn is_predicate(&self, code: Word) -> bool {
        let name = self.name_of(code).unwrap_or(code);
        self.kind(name) == "symbol"
            && (self.predicate_atom(name).is_some()
                || [QUERY, CALL].iter().any(|own| self.is_homeless(name, own))
                || self.built_in_name(name).is_some())
    }

    /// Whether the symbol is that of a predicate such as `is/2`, whose goals are compiled into no call.
    pub fn is_inline_goal(&self, symbol: Word) -> bool {
        let compiler = || self.block(self.system_property(symbol, "predicate")?)?.nth(5);
        self.kind(symbol) == "symbol" && compiler().is_some_and(|word| self.function_of(word).is_some())
    }

    /// The word in the frame's language. It may also be the text of the frame's head, or of one of its goals.
    pub fn print_in(&self, frame: Frame, word: Word, limit: usize) -> String {
        if !self.is_prolog(frame) {
            return self.print(word, limit);
        }
        let is_goal = self.cons(word).is_some_and(|cell| {
            self.is_predicate(cell.car) || self.goal_texts(frame.function).any(|(_, text)| text == word)
        });
        if is_goal {
            return self.print_goal(frame.function, word, limit);
        }
        let (variables, mut writer) = (self.logic_slots(frame).unwrap_or_default(), Writer::new(*self, limit));
        writer.variables = &variables;
        writer.text(|writer| writer.term(word, WHOLE, 0))
    }

    /// A register or a stack word: as Prolog if it is a term and the newest frame is Prolog's, and otherwise as Lisp.
    pub fn print_here(&self, word: Word, limit: usize) -> String {
        let is_compound = matches!(self.kind(word), "cons" | "vector" | "variable");
        if is_compound && self.frames().next().is_some_and(|frame| self.is_prolog(frame)) {
            let mut writer = Writer::new(*self, limit);
            let text = writer.text(|writer| writer.term(word, WHOLE, 0));
            if !writer.has_lisp {
                return text;
            }
        }
        self.print(word, limit)
    }

    /// A frame's line of the backtrace, in its language: `(fib n=3)`, or `len([b,c], N)`.
    pub fn call_text(&self, frame: Frame) -> String {
        let Some(name) = self.name_of(frame.function).filter(|_| self.is_prolog(frame)) else {
            return self.call(frame).to_string();
        };
        let mut variables = self.logic_slots(frame).unwrap_or_default();
        let mut writer = Writer::new(*self, CALL_LIMIT);
        let text = self.field(frame.function, "function-text").and_then(|text| self.cons(text));
        let given = if self.is_clause(frame) { self.unmatched_arguments(frame) } else { self.given_arguments(frame) };
        match (given, text) {
            (Some(arguments), _) if !is_query(self, frame.function) && !self.is_homeless(name, CALL) => {
                writer.text(|writer| self.write_call(writer, name, &arguments))
            }
            (_, Some(text)) if self.is_clause(frame) => {
                variables.extend(self.anonymous_values(frame, text.car).into_iter().flatten());
                writer.variables = &variables;
                writer.text(|writer| self.write_goal(writer, frame.function, text.car))
            }
            _ => self.frame_name(frame),
        }
    }

    /// At a goal of a query under the debugger, the stack address of the return that ends the query.
    pub fn query_link(&self) -> Option<usize> {
        let mut frames = self.frames();
        frames.next().filter(|frame| is_query(self, frame.function))?;
        let answerer = frames.find(|&frame| self.frame_name(frame) == ANSWERER)?;
        answerer.address.checked_add_signed(self.layout.frames?.continuation)
    }

    /// A head or a goal as it was written.
    pub(crate) fn print_goal(&self, clause: Word, text: Word, limit: usize) -> String {
        Writer::new(*self, limit).text(|writer| self.write_goal(writer, clause, text))
    }

    /// A call of the predicate on these terms.
    pub(crate) fn print_call(&self, predicate: Word, arguments: &[Word]) -> String {
        Writer::new(*self, CALL_LIMIT).text(|writer| self.write_call(writer, predicate, arguments))
    }

    /// A part of a clause's text, with the values of these variables; or data, if there is no clause.
    pub(crate) fn print_term(&self, clause: Option<Word>, word: Word, variables: &[(Word, Word)]) -> String {
        let mut writer = Writer::new(*self, VALUE_LIMIT);
        (writer.clause, writer.variables) = (clause, variables);
        writer.text(|writer| writer.term(word, WHOLE, 0))
    }

    /// The head of a query, or of a body that is called, stands for that body.
    fn write_goal(&self, writer: &mut Writer<'_>, clause: Word, text: Word) -> Result<(), Full> {
        let Some(goal) = self.cons(text) else { return writer.put("?") };
        let body = || Some(self.cells(self.field(clause, "function-text")?).nth(1)?.car);
        writer.clause = self.owner_of_text(clause);
        match body() {
            Some(body) if self.is_homeless(goal.car, CALL) => writer.canonical("call", &[body], 0),
            Some(body) if self.is_homeless(goal.car, QUERY) => {
                writer.put("?- ").and_then(|()| writer.term(body, WHOLE, 0))
            }
            _ => {
                let arguments: Vec<Word> = self.cells(goal.cdr).take(SLOT_LIMIT).map(|cell| cell.car).collect();
                self.write_call(writer, goal.car, &arguments)
            }
        }
    }

    /// The clause, unless it is a body that is called, whose text is data. That of a shape has an argument.
    fn owner_of_text(&self, clause: Word) -> Option<Word> {
        let is_shape = || self.field(clause, "function-required").is_some_and(|count| count.datum() > 0);
        self.name_of(clause).is_none_or(|name| !self.is_homeless(name, CALL) || is_shape()).then_some(clause)
    }

    fn write_call(&self, writer: &mut Writer<'_>, name: Word, arguments: &[Word]) -> Result<(), Full> {
        match self.predicate_atom(name).or(self.is_atom(name).then_some(name)) {
            Some(atom) => writer.compound(atom, arguments, ARGUMENT, 0),
            None => writer.canonical(&self.built_in_name(name).unwrap_or_else(|| self.print_name(name)), arguments, 0),
        }
    }

    /// Those of a built-in predicate's function, once it runs.
    fn given_arguments(&self, frame: Frame) -> Option<Vec<Word>> {
        let count = self.count(frame.function, "function-required").filter(|&it| frame.address + it <= frame.top)?;
        (1..=count.min(SLOT_LIMIT)).map(|slot| self.word(frame.address + slot)).collect()
    }

    /// Each step of a clause that has a text, with that text.
    pub(crate) fn goal_texts(&self, clause: Word) -> impl Iterator<Item = (Word, Word)> + use<'a> {
        let view = *self;
        let entries = self.field(clause, "function-sources").into_iter().flat_map(move |list| view.cells(list));
        entries.take(PART_LIMIT).filter_map(move |cell| {
            let entry = view.cons(cell.car).filter(|entry| view.kind(entry.car) == "form")?;
            // An image that has no places has the text in place of a list of it.
            let text = view.cons(entry.cdr)?.car;
            Some((entry.car, if view.kind(text) == "cons" { text } else { entry.cdr }))
        })
    }

    /// What names this variable of a clause's text: a symbol, or else the `local` word of its slot, which is 0 for `_`.
    fn variable_name(&self, clause: Word, variable: Word) -> Option<Word> {
        if self.has_flag(variable, "flag-logic") {
            return Some(variable);
        }
        let cell = self.follow(variable).filter(|_| self.kind(variable) == "variable")?;
        let slot =
            Word::new(self.layout.symbols.tag("local")?, cell.cdr.datum() & self.constant("fresh-slot-mask")? as u32);
        Some(self.named_slots(clause).into_iter().find(|&(_, other)| other == slot).map_or(slot, |(name, _)| name))
    }

    /// The `local` words of those variables of a clause that have slots but no names.
    pub(crate) fn nameless_slots(&self, clause: Word) -> Vec<Word> {
        let own = self.owner_of_text(clause).filter(|_| self.is_predicate(clause));
        let text = own.and_then(|clause| self.field(clause, "function-text"));
        let mut slots = text.map(|text| self.variables_of(clause, text)).unwrap_or_default();
        slots.retain(|&name| self.kind(name) == "local" && name.datum() > 0);
        slots.sort_by_key(|slot| slot.datum());
        slots.dedup();
        slots
    }

    /// The name at each occurrence of a variable in a part of a clause's text.
    fn variables_of(&self, clause: Word, text: Word) -> Vec<Word> {
        let (mut names, mut waiting) = (Vec::new(), vec![text]);
        for _ in 0..PART_LIMIT {
            let Some(word) = waiting.pop().map(|word| self.dereference(word)) else { break };
            waiting.extend(self.cons(word).into_iter().flat_map(|cell| [cell.car, cell.cdr]));
            waiting.extend(self.compound(word).into_iter().flat_map(|(_, arguments)| arguments));
            waiting.truncate(PART_LIMIT);
            names.extend(self.variable_name(clause, word));
        }
        names
    }

    /// The atom of the predicate whose symbol this is; see `tao/libraries/prolog/predicates.tao`.
    fn predicate_atom(&self, symbol: Word) -> Option<Word> {
        self.block(self.system_property(symbol, "predicate")?)?.nth(2).filter(|&atom| self.is_atom(atom))
    }

    /// The system's functions with names such as `succ/2` are built-in predicates.
    fn built_in_name(&self, symbol: Word) -> Option<String> {
        let name = self.is_in_oblist(symbol, "system").then(|| self.symbol_name(symbol))??;
        name.rsplit_once('/').filter(|(_, arity)| arity.parse::<u8>().is_ok()).map(|(bare, _)| bare.to_owned())
    }

    fn is_homeless(&self, symbol: Word, name: &str) -> bool {
        self.is_named(symbol, name) && self.field(symbol, "symbol-oblist").is_some_and(|it| self.kind(it) == "nil")
    }

    fn system_property(&self, symbol: Word, key: &str) -> Option<Word> {
        let pairs = self.cells(self.field(symbol, "symbol-system-plist")?).take(SLOT_LIMIT);
        pairs.filter_map(|cell| self.cons(cell.car)).find(|pair| self.is_named(pair.car, key)).map(|pair| pair.cdr)
    }
}
