//! What is peculiar to compiled relations. They call one another without passing `call-relation`; a clause that nothing
//! can look at leaves its frame empty; and a goal to come, or a clause to try, is a cons whose car is a microaddress.

use elis_emulator::{Address, Branch, Condition, Instruction, Word};

use super::Role;
use super::plan::Step;
use crate::chart::Chart;
use crate::frames::before;
use crate::model::Frame;
use crate::view::View;

/// The most operands of a goal that are read.
const OPERAND_LIMIT: usize = 1024;

impl View<'_> {
    /// Gives the words of a relation, which start at `start`, their roles.
    pub(super) fn cast_clauses(&self, steps: &mut [Step], words: &[Option<Instruction>], start: usize) {
        for (index, word) in words.iter().enumerate().filter_map(|(index, word)| Some((index, (*word)?))) {
            let is_outside = |step: &Step| step.origin.nodes.is_empty();
            let goes = |test: bool| word.branch == Branch::Go && test;
            let target = word.next.index().checked_sub(start).and_then(|index| steps.get(index));
            let is_call = steps[index].origin.nodes.first().is_some_and(|&node| self.is_of(node, "relation-goal"));
            steps[index].role = match () {
                _ if goes(Some(word.next) == self.layout.symbols.label("leave-clause")) => Role::Succeeding,
                _ if goes(word.condition == Condition::Alert && self.kind(steps[index].origin.code) == "symbol") => {
                    Role::Switching
                }
                _ if is_call && (word.branch == Branch::Jump || goes(target.is_some_and(is_outside))) => Role::Calling,
                _ => Role::Body,
            };
        }
    }

    fn is_of(&self, node: Word, operator: &str) -> bool {
        self.entry_of(node).is_some_and(|entry| Some(entry) == self.layout.symbols.label(operator))
    }

    pub(crate) fn entry_of(&self, node: Word) -> Option<Address> {
        self.follow(node).filter(|_| self.kind(node) == "form").map(|cell| Address::new(cell.car.datum()))
    }

    /// The text of a clause's head. A function has none.
    pub(super) fn head_of(&self, code: Word) -> Option<Word> {
        (self.kind(self.field(self.function_of(code)?, "function-positional")?) == "symbol").then_some(())?;
        Some(self.cons(self.field(code, "function-text")?)?.car)
    }

    /// Whether the next word has this role, and will take its branch.
    pub(crate) fn is_about(&self, role: Role) -> bool {
        let is_taken = || self.machine.preview().is_ok_and(|cycle| cycle.execution.is_none_or(|it| it.taken));
        self.role(self.machine.address()) == Some(role) && is_taken()
    }

    /// The name and the arity of the relation that a compiled word is about to call, and whether that is a last call.
    pub(crate) fn compiled_call(&self) -> Option<(Word, usize, bool)> {
        let address = self.is_about(Role::Calling).then(|| self.machine.address())?;
        let goal = *self.plan(address)?.at(address)?.origin.nodes.first()?;
        let operands = Vec::from_iter(self.cells(self.follow(goal)?.cdr).take(OPERAND_LIMIT));
        Some((operands.first()?.car, operands.len() - 1, self.kind(operands.last()?.cdr) == "nil"))
    }

    /// The name of the relation that a compiled word belongs to.
    pub fn relation_at(&self, address: Address) -> Option<Word> {
        self.plan(address)?.relation
    }

    /// A frame's function; or if that is the newest and is empty, the compiled clause whose goal is running in it.
    pub(crate) fn function_in(&self, frame: usize, word: Word) -> Word {
        let clause = || {
            (self.kind(word) == "nil" && self.layout.has_compiled(self.machine) && frame == self.fp()).then_some(())?;
            let links = self.machine.stack().get(frame + 1..=self.sp()).unwrap_or_default().iter().rev();
            let callers = links.filter_map(|&link| self.return_address(link)).map(before);
            [self.machine.address()].into_iter().chain(callers).find_map(|address| {
                let plan = self.plan(address).filter(|plan| plan.relation.is_some())?;
                let step = plan.at(address)?;
                (!step.origin.nodes.is_empty() || step.role == Role::Succeeding).then_some(step.origin.code)
            })
        };
        clause().unwrap_or(word)
    }

    /// Whether the frame is such a clause's, whose variables are in registers.
    pub fn is_empty_frame(&self, frame: Frame) -> bool {
        self.stack_word(frame.address, "frame-function").is_some_and(|word| self.kind(word) == "nil")
    }

    /// What a compiled clause's continuation or alternative stands for. Any other word is left as it is.
    pub(crate) fn behind_gate(&self, word: Word) -> Word {
        self.cons(word).filter(|cell| self.kind(cell.car) == "micro").map_or(word, |cell| cell.cdr)
    }

    /// The arity of a choice point that compiled code has made. Its alternative lies under so many arguments.
    pub(crate) fn compiled_arity(&self, choice: usize) -> Option<usize> {
        let (symbols, resume) = (self.layout.symbols, self.stack_word(choice, "choice-resume")?.datum() as usize);
        symbols.routine("redo").filter(|redo| redo.range().contains(&resume))?;
        Some(symbols.label("redo.none")?.index().checked_sub(resume)? / 2)
    }

    /// Whether a condition that branches, and whose next step starts now, has found its form's value true.
    pub fn has_passed(&self, condition: Option<(&Chart, usize)>) -> bool {
        let is_compiled =
            self.running_frame().is_some_and(|frame| self.is_compiled(frame) || self.is_in_compiled_word());
        match condition.filter(|_| is_compiled) {
            Some((chart, node)) => self.starting().or(self.register("nil")) == Some(chart.code.nodes[node].end),
            None => !self.has_nil(),
        }
    }
}
