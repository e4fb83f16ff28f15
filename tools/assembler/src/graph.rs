//! Where control can go from each word, and what may be written on the way. It reads the encoded words, so nothing
//! escapes by its spelling.

use elis_emulator::{
    AluOp, Branch, Condition, Destination, Instruction, MemoryOp, Microword, Operand, Pointer, StackMode, Transfer,
};

use crate::link::{Linked, Scope};
use crate::register::{Register, RegisterSet};
use crate::source::Span;
use crate::symbols::Contract;

/// What some code may do.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Reach {
    pub writes: RegisterSet,
    pub collects: bool,
}

impl Reach {
    /// What a header owns up to.
    pub fn declared(contract: &Contract) -> Reach {
        Reach { writes: contract.returns | (contract.spoils - contract.keeps), collects: contract.collects }
    }

    fn with(self, other: Reach) -> Reach {
        Reach { writes: self.writes | other.writes, collects: self.collects || other.collects }
    }
}

pub(crate) struct Graph<'a> {
    pub linked: &'a Linked<'a>,
    /// None for a word that halts, or that has had an error.
    instructions: Vec<Option<Instruction>>,
    /// For each word, an index into the scopes.
    scopes: Vec<usize>,
    /// For each word, all that may be done from there on.
    reaches: Vec<Reach>,
}

impl<'a> Graph<'a> {
    pub fn new(linked: &'a Linked<'a>, words: &[Option<Microword>]) -> Graph<'a> {
        let decode = |word: &Option<Microword>| word.and_then(|word| word.decode().ok());
        let instructions = words.iter().map(|word| decode(word).filter(|it| it.alu != AluOp::Halt)).collect();
        let scopes =
            linked.scopes.iter().enumerate().flat_map(|(index, scope)| scope.words.clone().map(move |_| index));
        let reaches = vec![Reach::default(); words.len()];
        let mut graph = Graph { linked, instructions, scopes: scopes.collect(), reaches };
        graph.find_reaches();
        graph
    }

    /// Each word that does something, after its address.
    pub fn instructions(&self) -> impl DoubleEndedIterator<Item = (usize, &Instruction)> {
        self.instructions.iter().enumerate().filter_map(|(address, it)| Some((address, it.as_ref()?)))
    }

    pub fn instruction(&self, address: usize) -> Option<&Instruction> {
        self.instructions.get(address)?.as_ref()
    }

    pub fn span(&self, address: usize) -> Span {
        self.linked.slots[address].map_or(self.linked.scopes[self.scopes[address]].name.span, |word| word.span)
    }

    /// The routine, or the part of one, whose contract covers the word.
    pub fn scope(&self, address: usize) -> Option<&'a Scope<'a>> {
        self.scopes.get(address).map(|&index| &self.linked.scopes[index])
    }

    /// The contract, if the word is the first that it covers.
    pub fn header(&self, address: usize) -> Option<&'a Contract> {
        self.scope(address).filter(|scope| scope.words.start == address).map(|scope| &scope.contract)
    }

    pub fn starts_routine(&self, address: usize) -> bool {
        self.scope(address).is_some_and(|scope| self.linked.symbols.routines[scope.routine].range().start == address)
    }

    pub fn diverges(&self, address: usize) -> bool {
        self.scope(address).is_some_and(|scope| scope.contract.diverges)
    }

    /// Whether the word after this one can come next: at once, or when a call returns.
    pub fn goes_on(&self, instruction: &Instruction) -> bool {
        let comes_back = instruction.branch.is_call() && !destination(instruction).is_some_and(|to| self.diverges(to));
        may_pass(instruction) || comes_back
    }

    /// What a branch may lead to. A header counts for what it says, unless that is `spoils all`, which says nothing;
    /// and the words count for what they do, since an overlay may have given them more to do than their header knows.
    pub fn reach_of_branch(&self, instruction: &Instruction) -> Reach {
        destination(instruction).map_or_else(Reach::default, |to| self.reach_through(to, targets(instruction)))
    }

    fn reach_through(&self, entry: usize, words: impl Iterator<Item = usize>) -> Reach {
        let found = words.filter_map(|address| self.reaches.get(address)).fold(Reach::default(), |a, &b| a.with(b));
        match self.header(entry) {
            _ if self.diverges(entry) => Reach::default(),
            Some(contract) => {
                let found = Reach { writes: found.writes - contract.keeps, ..found };
                if contract.spoils_all() { found } else { found.with(Reach::declared(contract)) }
            }
            None => found,
        }
    }

    fn find_reaches(&mut self) {
        let mut sources = vec![Vec::new(); self.reaches.len()];
        for (address, instruction) in self.instructions() {
            for target in targets(instruction).chain([address + 1]) {
                sources.get_mut(target).into_iter().for_each(|list| list.push(address));
            }
        }
        let mut is_waiting = vec![true; self.reaches.len()];
        let mut waiting: Vec<usize> = (0..self.reaches.len()).collect();
        while let Some(address) = waiting.pop() {
            is_waiting[address] = false;
            let reach = self.reach_from(address);
            if std::mem::replace(&mut self.reaches[address], reach) != reach {
                waiting.extend(sources[address].iter().filter(|&&it| !std::mem::replace(&mut is_waiting[it], true)));
            }
        }
    }

    fn reach_from(&self, address: usize) -> Reach {
        let Some((instruction, scope)) = self.instruction(address).zip(self.scope(address)) else {
            return Reach::default();
        };
        let mut reach = Reach { writes: written(instruction), collects: false }.with(self.reach_of_branch(instruction));
        if matches!(instruction.branch, Branch::Jump | Branch::CallThrough) {
            reach = reach.with(Reach::declared(&scope.contract));
        }
        if self.goes_on(instruction) {
            reach = reach.with(self.reach_through(address + 1, std::iter::once(address + 1)));
        }
        reach
    }
}

/// The address that a branch names: its target, or the start of its table.
pub(crate) fn destination(instruction: &Instruction) -> Option<usize> {
    instruction.branch.has_target().then(|| instruction.next.index())
}

/// Whether the word may take no branch.
pub(crate) fn may_pass(instruction: &Instruction) -> bool {
    instruction.condition != Condition::Always || instruction.branch == Branch::None
}

/// Every word that it may branch to, unless that is by a return or through a word.
pub(crate) fn targets(instruction: &Instruction) -> impl Iterator<Item = usize> + use<> {
    let is_dispatch = matches!(instruction.branch, Branch::Dispatch | Branch::CallDispatch);
    let mask = if is_dispatch { usize::from(instruction.k as u8) } else { 0 };
    let offsets = move |start| (0..=mask).filter(move |offset| offset & !mask == 0).map(move |offset| start + offset);
    destination(instruction).into_iter().flat_map(offsets)
}

/// The operand that the word's transfer changes.
pub(crate) fn assigned(instruction: &Instruction) -> Option<Operand> {
    match instruction.transfer {
        Transfer::Result(Destination::None) | Transfer::Store(_) => None,
        Transfer::Result(destination) | Transfer::Load(destination) => Some(Operand::from_code(destination.code())),
    }
}

/// The registers that one word changes, but for `sp`, which no contract covers.
pub(crate) fn written(instruction: &Instruction) -> RegisterSet {
    let moved =
        instruction.stack.filter(|&(_, mode)| mode != StackMode::Stay).map(|(pointer, _)| Register::Pointer(pointer));
    let filled = (instruction.memory == MemoryOp::Read).then_some(Register::Mgr(instruction.mgr));
    let shifted = matches!(instruction.alu, AluOp::MultiplyStep | AluOp::DivideStep).then_some(Register::Q);
    let all = [assigned(instruction).and_then(Register::of), moved, filled, shifted];
    all.into_iter().flatten().collect::<RegisterSet>() - Register::Pointer(Pointer::Sp).into()
}
