//! Checks each routine's words against its header.

use elis_emulator::{Instruction, Pointer};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Graph, Reach, destination, written};
use crate::link::Scope;
use crate::register::{Register, RegisterSet};
use crate::source::{Expansions, Span};
use crate::symbols::Contract;

pub(crate) fn check(graph: &Graph<'_>, expansions: &Expansions, diagnostics: &mut Diagnostics) {
    let scopes = &graph.linked.scopes;
    let is_overlaid = graph.linked.drafts.iter().any(|draft| draft.layer.is_overlay);
    for (index, scope) in scopes.iter().enumerate().filter(|(_, scope)| !scope.contract.diverges) {
        let draft = graph.linked.drafts[scope.routine];
        let mut checker = Checker {
            graph,
            scope,
            header: expansions.outermost(scope.name.span),
            answers_for_others: draft.layer.is_overlay || !is_overlaid,
            allowed: scope.contract,
            diagnostics,
        };
        for address in scope.words.clone() {
            graph.instruction(address).into_iter().for_each(|instruction| checker.word(instruction, address));
        }
        match (scopes.get(index + 1), &draft.falls_into) {
            (Some(next), _) if next.routine == scope.routine => checker.enters(next, next.name.span),
            (Some(next), Some(name)) => checker.enters(next, name.span),
            (None, Some(_)) => {}
            (_, None) => checker.ending(),
        }
    }
}

struct Checker<'a> {
    graph: &'a Graph<'a>,
    scope: &'a Scope<'a>,
    /// Where the contract was written, which for a macro's routine is in the macro's call.
    header: Span,
    /// An overlay cannot mend the headers of the routines that reach its own, so those are not held to them.
    answers_for_others: bool,
    /// The contract, with each breach added once it has been reported.
    allowed: Contract,
    diagnostics: &'a mut Diagnostics,
}

impl Checker<'_> {
    fn word(&mut self, instruction: &Instruction, address: usize) {
        let span = self.graph.span(address);
        self.writes(written(instruction), span, "written here".to_owned());
        if let Some((to, target)) = destination(instruction).and_then(|to| Some((to, self.graph.scope(to)?))) {
            if to == target.words.start {
                self.enters(target, span);
            } else if !std::ptr::eq(target, self.scope) {
                // A label inside another routine counts for what follows it, within what that routine owns up to.
                let (found, most) = (self.graph.reach_of_branch(instruction), Reach::declared(&target.contract));
                let reach = Reach { writes: found.writes & most.writes, collects: found.collects && most.collects };
                self.reaches(target, reach, span);
            }
        }

        if !self.graph.goes_on(instruction) {
            return;
        }
        let routine = &self.graph.linked.symbols.routines[self.scope.routine];
        if address - routine.range().start < routine.entries.unwrap_or(0).into() {
            let error = Diagnostic::new(span, "a table's entry must branch away unconditionally");
            self.diagnostics.report(error.help("it may call only a routine that `diverges`"));
        } else if address + 1 == routine.range().end && !routine.falls_through {
            self.runs_off(span);
        }
    }

    /// Checks that the routine has a word, and that one follows each label.
    fn ending(&mut self) {
        let draft = self.graph.linked.drafts[self.scope.routine];
        if let Some((label, _)) = draft.labels.last().filter(|(_, offset)| *offset == draft.words.len()) {
            self.runs_off(label.span);
        } else if self.scope.words.is_empty() {
            self.runs_off(draft.name.span);
        }
    }

    fn runs_off(&mut self, span: Span) {
        let name = &self.graph.linked.drafts[self.scope.routine].name.text;
        let error = Diagnostic::new(span, format!("control runs off the end of `{name}`"));
        self.diagnostics.report(error.help("end it with `return`, `goto` or `fall into NAME`"));
    }

    fn enters(&mut self, target: &Scope<'_>, span: Span) {
        if !target.contract.diverges && !std::ptr::eq(target, self.scope) {
            self.reaches(target, Reach::declared(&target.contract), span);
        }
    }

    fn reaches(&mut self, target: &Scope<'_>, reach: Reach, span: Span) {
        if !self.answers_for_others {
            return;
        }
        self.writes(reach.writes, span, format!("written by `{}`", target.name.text));
        if reach.collects && !std::mem::replace(&mut self.allowed.collects, true) {
            let message = format!("`{}` reaches the collector, but its header does not say so", self.scope.name.text);
            let error = Diagnostic::new(span, message).label(span, format!("`{}` collects", target.name.text));
            self.diagnostics.report(error.label(self.header, "add `collects` here"));
        }
    }

    fn writes(&mut self, registers: RegisterSet, span: Span, how: String) {
        let Contract { returns, spoils, keeps, .. } = self.allowed;
        let breach = registers - returns - spoils - keeps - Register::Pointer(Pointer::Sp).into();
        if breach.is_empty() {
            return;
        }
        self.allowed.spoils = spoils | breach;
        let symbols = &self.graph.linked.symbols;
        let names = if registers == RegisterSet::ALL { "all".to_owned() } else { symbols.list(breach) };
        let message = format!("`{}` spoils `{names}`, but its header does not say so", self.scope.name.text);
        let error = Diagnostic::new(span, message).label(span, how);
        self.diagnostics.report(error.label(self.header, format!("add `spoils {names}` here")));
    }
}
