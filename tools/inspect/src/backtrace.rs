//! The arguments and logic variables of a frame.

use std::fmt;

use elis_emulator::Word;

use crate::layout::Stage;
use crate::model::{Binding, Call, Frame};
use crate::position::Position;
use crate::view::View;

pub(crate) const VALUE_LIMIT: usize = 60;
/// The most arguments, or names of variables, that are read.
pub(crate) const SLOT_LIMIT: usize = 1024;

impl View<'_> {
    /// A frame's line of the backtrace. A parameter that has been assigned shows the value that it has now.
    pub fn call(&self, frame: Frame) -> Call {
        let is_clause = self.is_clause(frame);
        let arguments = if is_clause { self.head_arguments(frame) } else { self.arguments(frame) };
        Call { frame, name: self.frame_name(frame), is_clause, arguments }
    }

    /// The logic variables that are in scope in a frame, and certain to have been made.
    pub fn variables(&self, frame: Frame) -> Vec<Binding> {
        let (slots, is_prolog) = (self.logic_slots(frame).unwrap_or_default(), self.is_prolog(frame));
        let print = |word| if is_prolog { self.print_term(None, word, &slots) } else { self.print(word, VALUE_LIMIT) };
        let binding = |&(name, word): &(Word, Word)| {
            let value = Some(self.dereference(word)).filter(|&word| self.kind(word) != "variable");
            Binding { name: self.print_name(name), value: value.map(print) }
        };
        slots.iter().map(binding).collect()
    }

    /// The name of each slot that a call of the function fills.
    pub(crate) fn parameters(&self, function: Word) -> Option<Vec<String>> {
        let list = self.cons(self.field(function, "function-text")?)?.car;
        let (mut names, mut cells) = (vec![], self.cells(list).take(SLOT_LIMIT));
        while let Some(cell) = cells.next() {
            let name = self.print_name(self.cons(cell.car).map_or(cell.car, |default| default.car));
            match name.as_str() {
                "&optional" => continue,
                "&rest" | "&body" => names.extend(cells.next().map(|cell| self.print_name(cell.car))),
                "&key" => names.push(name),
                _ if name.starts_with('&') => {}
                _ => {
                    names.push(name);
                    continue;
                }
            }
            break;
        }
        Some(names)
    }

    /// Each variable's name, and the `local` or `boxed` word that reaches it.
    pub(crate) fn named_slots(&self, function: Word) -> Vec<(Word, Word)> {
        let entries = self.field(function, "function-variables").into_iter().flat_map(|list| self.cells(list));
        entries.take(SLOT_LIMIT).filter_map(|cell| self.cons(cell.car)).map(|entry| (entry.car, entry.cdr)).collect()
    }

    fn arguments(&self, frame: Frame) -> Option<Vec<Binding>> {
        let words = (frame.address + 1..=frame.top).map_while(|at| self.word(at));
        let words: Vec<Word> = words.take_while(|&word| self.return_address(word).is_none()).collect();
        let (function, is_newest) = (self.function_of(frame.function), frame.top == self.sp());
        let binding = |name: Option<&String>, word| Binding {
            name: name.cloned().unwrap_or_default(),
            value: (self.kind(word) != "unbound").then(|| self.print(word, VALUE_LIMIT)),
        };
        if is_newest && self.stage() == Some(Stage::Entering) {
            let given = self.register("count")?.datum() as usize;
            let named = || self.function_of(self.field(frame.function, "symbol-function")?);
            let callee = if self.kind(frame.function) == "symbol" { named() } else { function };
            let required = callee.and_then(|callee| self.count(callee, "function-required")).unwrap_or(0);
            let names = callee.and_then(|callee| self.parameters(callee)).unwrap_or_default();
            let argument = |(index, &word)| binding(names.get(index).filter(|_| index < required), word);
            return (given == words.len()).then(|| words.iter().take(SLOT_LIMIT).enumerate().map(argument).collect());
        }
        let function = function?;
        let names = self.parameters(function)?;
        let is_running = self.last_slot(frame).is_some();
        if !is_running {
            // Only required parameters are in their slots before the body starts.
            self.count(function, "function-shape")?;
            (self.count(function, "function-required")? == names.len()).then_some(())?;
        }
        let slots = self.named_slots(function);
        let settled = is_running && self.phase().is_none() && !(is_newest && self.stage() == Some(Stage::Boxing));
        let argument = |(index, name)| {
            let word = *words.get(index)?;
            let boxed = slots.iter().any(|&(_, slot)| self.kind(slot) == "boxed" && slot.datum() as usize == index + 1);
            Some(binding(Some(name), if boxed { self.cons(word).filter(|_| settled)?.car } else { word }))
        };
        names.iter().enumerate().map(argument).collect()
    }

    /// The goal's arguments, while the clause's head has not taken them yet.
    pub(crate) fn unmatched_arguments(&self, frame: Frame) -> Option<Vec<Word>> {
        let is_newest = frame.top == self.sp() && self.phase().is_none();
        let code = || self.code(self.function_of(frame.function)?, true);
        let is_matching = is_newest
            && code().is_some_and(|code| matches!(self.position(frame, &code), Position::Head))
            && self.layout.symbols.routine_at(self.machine.address()) != self.layout.symbols.routine("attend");
        let arity = self.register("arity").filter(|_| is_matching)?.datum() as usize;
        self.machine.stack().get(..arity.min(SLOT_LIMIT)).map(<[Word]>::to_vec)
    }

    fn head_arguments(&self, frame: Frame) -> Option<Vec<Binding>> {
        let is_prolog = self.is_prolog(frame);
        let print = |clause, word, values: &[(Word, Word)]| {
            Some(if is_prolog {
                self.print_term(clause, word, values)
            } else {
                self.print_with(word, values, VALUE_LIMIT)
            })
        };
        if let Some(words) = self.unmatched_arguments(frame) {
            return Some(
                words.into_iter().map(|word| Binding { name: String::new(), value: print(None, word, &[]) }).collect(),
            );
        }
        let values = self.logic_slots(frame)?;
        let head = self.cons(self.cons(self.field(frame.function, "function-text")?)?.car)?;
        let argument =
            |name: &str, word| Binding { name: name.into(), value: print(Some(frame.function), word, &values) };
        let cells: Vec<_> = self.cells(head.cdr).take(SLOT_LIMIT).collect();
        let rest = Some(cells.last().map_or(head.cdr, |cell| cell.cdr)).filter(|&rest| self.kind(rest) != "nil");
        Some(cells.iter().map(|cell| argument("", cell.car)).chain(rest.map(|rest| argument("&rest", rest))).collect())
    }

    /// The names and words of the variables that the head and the goals so far have made. Other slots hold leavings.
    pub(crate) fn logic_slots(&self, frame: Frame) -> Option<Vec<(Word, Word)>> {
        let function = self.function_of(frame.function).filter(|_| !self.is_empty_frame(frame))?;
        let mut slots = self.named_slots(function);
        slots.retain(|&(name, _)| self.has_flag(name, "flag-logic"));
        slots.extend(self.nameless_slots(function).into_iter().map(|slot| (slot, slot)));
        (!slots.is_empty() || self.is_clause(frame)).then_some(())?;
        let code = self.code(function, self.is_clause(frame))?;
        let (nodes, skipped) = match self.position(frame, &code) {
            Position::Within(nodes) => (nodes, 1),
            Position::Calling(nodes) => (nodes, 0),
            Position::Head | Position::Unknown => return None,
        };
        let made_at = |&node: &usize| {
            let earlier =
                |at, skipped| std::iter::successors(Some(at), |&at: &usize| code.nodes[at].previous).skip(skipped);
            let passed = code.outwards(node).flat_map(|at| earlier(at, if at == node { skipped } else { 1 }));
            let operands = passed.flat_map(|at| &code.nodes[at].operands).copied();
            let head = code.head.into_iter().flat_map(|head| self.cells(head).take(SLOT_LIMIT));
            self.fresh_slots(operands.chain(head).flat_map(|cell| [cell.car, cell.cdr]).chain(code.head).collect())
        };
        let made = nodes.iter().map(made_at).reduce(|all, next| &all & &next)?;
        slots.retain(|&(_, slot)| made.contains(&slot.datum()));
        slots.sort_by_key(|&(_, slot)| std::cmp::Reverse(slot.datum()));
        let word = |slot: Word| self.word(frame.address + slot.datum() as usize);
        slots.into_iter().map(|(name, slot)| Some((name, word(slot)?))).collect()
    }
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "({}", self.name)?;
        for Binding { name, value } in self.arguments.iter().flatten() {
            match value {
                Some(value) if name.is_empty() => write!(out, " {value}")?,
                Some(value) => write!(out, " {name}={value}")?,
                None => {}
            }
        }
        out.write_str(if self.arguments.is_some() { ")" } else { " ...)" })
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Some(value) => write!(out, "{} = {value}", self.name),
            None => write!(out, "{} is unbound", self.name),
        }
    }
}
