//! The variables that are in scope in a frame.

use elis_emulator::Word;

use crate::chart::Chart;
use crate::model::Frame;
use crate::view::View;

const VARIABLE_LIMIT: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Local {
    pub name: String,
    pub symbol: Word,
    /// For a logic variable, the end of its chain.
    pub value: Word,
}

impl View<'_> {
    /// A frame's parameters, what it captured, what `let` and its kin have bound, and its logic variables; outermost
    /// first, and without those that an inner one hides.
    pub fn locals(&self, frame: Frame) -> Vec<Local> {
        let chart = self.chart(frame.function);
        let scope = chart.as_ref().and_then(|chart| self.scope(frame, chart));
        let entries = scope.into_iter().flat_map(|list| self.cells(list)).take(VARIABLE_LIMIT);
        let bound = entries.filter_map(|cell| self.cons(cell.car)).map(|entry| (entry.car, entry.cdr));
        let named = bound.filter(|&(name, _)| self.is_interned(name)).chain(self.given_slots(frame));
        let value = |slot: Word| {
            let at = frame.address + slot.datum() as usize;
            let word = self.word(at).filter(|_| at <= frame.top && self.phase().is_none())?;
            // A parameter gets its box before the first form of the text starts.
            let word = if self.kind(slot) == "boxed" && scope.is_some() { self.cons(word)?.car } else { word };
            Some(word).filter(|&word| !matches!(self.kind(word), "unbound" | "return"))
        };
        let lisp = named.filter_map(|(name, slot)| Some((name, value(slot)?)));
        let mut locals: Vec<Local> = Vec::new();
        for (symbol, value) in lisp.chain(self.logic_slots(frame).into_iter().flatten().rev()) {
            let name = self.print_name(symbol);
            if name != "&key" && locals.iter().all(|inner| inner.name != name) {
                locals.push(Local { name, symbol, value: self.dereference(value) });
            }
        }
        locals.reverse();
        locals
    }

    /// The list of the variables that are in scope wherever the frame may be.
    fn scope(&self, frame: Frame, chart: &Chart) -> Option<Word> {
        let lists: Option<Vec<Word>> =
            self.nodes_at(frame, chart).into_iter().map(|node| chart.visible(node)).collect();
        let tails = |list| std::iter::once(list).chain(self.cells(list).map(|cell| cell.cdr)).take(VARIABLE_LIMIT);
        let (&first, others) = lists.as_deref()?.split_first()?;
        tails(first).find(|&tail| others.iter().all(|&list| tails(list).any(|other| other == tail)))
    }

    /// The names of the slots that a function's call fills, last first.
    fn given_slots(&self, frame: Frame) -> Vec<(Word, Word)> {
        let Some(function) = self.function_of(frame.function).filter(|_| !self.is_clause(frame)) else {
            return Vec::new();
        };
        let mut slots = if self.is_programs(frame) { self.named_slots(function) } else { self.required(function) };
        let size = self.last_slot(frame).unwrap_or(frame.top).saturating_sub(frame.address);
        let locals = self.count(function, "function-locals").unwrap_or(0);
        slots.retain(|&(name, slot)| slot.datum() as usize + locals <= size && !self.has_flag(name, "flag-logic"));
        slots.sort_by_key(|&(_, slot)| std::cmp::Reverse(slot.datum()));
        slots
    }

    /// All that is known of the system's own variables.
    fn required(&self, function: Word) -> Vec<(Word, Word)> {
        let list = self.field(function, "function-text").and_then(|text| self.cons(text)).map(|text| text.car);
        let count = self.count(function, "function-required").unwrap_or(0).min(VARIABLE_LIMIT);
        let names = list.into_iter().flat_map(|list| self.cells(list)).take(count).map(|cell| cell.car);
        names
            .zip(1..)
            .filter_map(|(name, slot)| Some((name, Word::new(self.layout.symbols.tag("local")?, slot))))
            .collect()
    }

    fn is_interned(&self, symbol: Word) -> bool {
        self.field(symbol, "symbol-oblist").is_some_and(|oblist| self.kind(oblist) != "nil")
    }

    /// Whether programs know the frame's function by its name.
    pub fn is_public(&self, frame: Frame) -> bool {
        self.name_of(frame.function).is_some_and(|name| self.has_flag(name, "flag-exported"))
    }

    /// Whether the resolver made the frame's function, to put off a call of a name that was not defined.
    pub fn is_put_off(&self, frame: Frame) -> bool {
        let text = self.function_of(frame.function).and_then(|function| self.field(function, "function-text"));
        let name = text.and_then(|text| Some(self.cons(self.cells(text).nth(1)?.car)?.car));
        name.is_some_and(|name| self.is_named(name, "%late") || self.is_named(name, "%late-goal"))
    }

    /// Whether the frame's code has a logic variable of this name, made or not.
    pub fn has_logic_variable(&self, frame: Frame, name: &str) -> bool {
        let slots = self.function_of(frame.function).map_or(Vec::new(), |function| self.named_slots(function));
        slots.iter().any(|&(symbol, _)| self.has_flag(symbol, "flag-logic") && self.is_named(symbol, name))
    }

    /// Whether the word is a logic variable that has no value.
    pub fn is_unbound(&self, word: Word) -> bool {
        self.kind(self.dereference(word)) == "variable"
    }

    /// The system's own symbol of this name, which never moves.
    pub fn system_symbol(&self, name: &str) -> Option<Word> {
        let end = self.known("static-end-symbol")?;
        self.symbols().filter(|&symbol| symbol.datum() < end && self.is_named(symbol, name)).last()
    }
}
