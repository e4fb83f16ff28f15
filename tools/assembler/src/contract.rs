//! Checks each routine's words against its header. It reads the encoded words, so nothing escapes by its spelling.

use elis_emulator::{
    AluOp, Branch, Condition, Destination, Instruction, MemoryOp, Microword, Operand, Pointer, StackMode, Transfer,
};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::link::Linked;
use crate::program::Draft;
use crate::register::{Register, RegisterSet};
use crate::source::Span;
use crate::symbols::{Contract, Routine, Symbols};

/// A word that is missing from `words` has had its error already.
pub(crate) fn check(linked: &Linked, words: &[Option<Microword>], diagnostics: &mut Diagnostics) {
    let symbols = &linked.symbols;
    for (index, (routine, draft)) in symbols.routines.iter().zip(&linked.drafts).enumerate() {
        if routine.contract.diverges {
            continue;
        }
        let mut checker = Checker { symbols, routine, draft, allowed: routine.contract, diagnostics };
        for address in routine.range() {
            if let (Some(word), Some(source)) = (words[address], linked.slots[address]) {
                checker.word(word, address - routine.range().start, source.span);
            }
        }
        match (&draft.falls_into, symbols.routines.get(index + 1)) {
            (Some(name), Some(next)) => checker.reaches(next, name.span),
            (Some(_), None) => {}
            (None, _) => checker.ending(),
        }
    }
}

struct Checker<'a> {
    symbols: &'a Symbols,
    routine: &'a Routine,
    draft: &'a Draft,
    /// The contract, with each breach added once it has been reported.
    allowed: Contract,
    diagnostics: &'a mut Diagnostics,
}

impl Checker<'_> {
    fn word(&mut self, word: Microword, offset: usize, span: Span) {
        let Some(instruction) = word.decode().ok().filter(|instruction| instruction.alu != AluOp::Halt) else { return };
        self.writes(written(&instruction), span, "written here".to_owned());
        let has_target =
            matches!(instruction.branch, Branch::Go | Branch::Call | Branch::Dispatch | Branch::CallDispatch);
        let target = self.symbols.routine_at(instruction.next).filter(|_| has_target);
        if let Some(target) = target.filter(|target| !std::ptr::eq(*target, self.routine)) {
            self.reaches(target, span);
        }

        let comes_back = instruction.branch.is_call() && !target.is_some_and(|target| target.contract.diverges);
        if instruction.condition == Condition::Always && instruction.branch != Branch::None && !comes_back {
            return;
        }
        if offset < self.routine.entries.unwrap_or(0).into() {
            let error = Diagnostic::new(span, "a table's entry must branch away unconditionally");
            self.diagnostics.report(error.help("it may call only a routine that `diverges`"));
        } else if offset + 1 == self.routine.range().len() && !self.routine.falls_through {
            self.runs_off(span);
        }
    }

    /// Checks that the routine has a word, and that one follows each label.
    fn ending(&mut self) {
        if let Some((label, _)) = self.draft.labels.last().filter(|(_, offset)| *offset == self.draft.words.len()) {
            self.runs_off(label.span);
        } else if self.routine.range().is_empty() {
            self.runs_off(self.draft.name.span);
        }
    }

    fn runs_off(&mut self, span: Span) {
        let error = Diagnostic::new(span, format!("control runs off the end of `{}`", self.routine.name));
        self.diagnostics.report(error.help("end it with `return`, `goto` or `fall into NAME`"));
    }

    fn reaches(&mut self, target: &Routine, span: Span) {
        let Contract { returns, spoils, keeps, collects, diverges, .. } = target.contract;
        if diverges {
            return;
        }
        self.writes(returns | (spoils - keeps), span, format!("written by `{}`", target.name));
        if collects && !std::mem::replace(&mut self.allowed.collects, true) {
            let message = format!("`{}` reaches the collector, but its header does not say so", self.routine.name);
            let error = Diagnostic::new(span, message).label(span, format!("`{}` collects", target.name));
            self.diagnostics.report(error.label(self.draft.name.span, "add `collects` here"));
        }
    }

    fn writes(&mut self, registers: RegisterSet, span: Span, how: String) {
        let Contract { returns, spoils, keeps, .. } = self.allowed;
        let breach = registers - returns - spoils - keeps - Register::Pointer(Pointer::Sp).into();
        if breach.is_empty() {
            return;
        }
        self.allowed.spoils = spoils | breach;
        let names = if registers == RegisterSet::ALL { "all".to_owned() } else { self.symbols.list(breach) };
        let message = format!("`{}` spoils `{names}`, but its header does not say so", self.routine.name);
        let error = Diagnostic::new(span, message).label(span, how);
        self.diagnostics.report(error.label(self.draft.name.span, format!("add `spoils {names}` here")));
    }
}

/// The registers that one word changes.
fn written(instruction: &Instruction) -> RegisterSet {
    let destination = match instruction.transfer {
        Transfer::Result(Destination::None) | Transfer::Store(_) => None,
        Transfer::Result(destination) | Transfer::Load(destination) => {
            Register::of(Operand::from_code(destination.code()))
        }
    };
    let moved =
        instruction.stack.filter(|&(_, mode)| mode != StackMode::Stay).map(|(pointer, _)| Register::Pointer(pointer));
    let filled = (instruction.memory == MemoryOp::Read).then_some(Register::Mgr(instruction.mgr));
    let shifted = matches!(instruction.alu, AluOp::MultiplyStep | AluOp::DivideStep).then_some(Register::Q);
    [destination, moved, filled, shifted].into_iter().flatten().collect()
}
