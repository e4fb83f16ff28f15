//! What a word's bits and its [`Count`](crate::Count) do not tell: how often it branched, and what it waited for.

use std::cell::Cell;

use crate::CONTROL_STORE_WORDS;
use crate::cycle::Cycle;
use crate::fields::{Branch, Condition, MemoryOp};
use crate::state::Port;
use crate::word::Address;

/// The branches and stalls of each word of the control store.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Events {
    taken: Vec<Cell<u64>>,
    /// By the [`Wait`].
    stalls: Vec<[Cell<u64>; 8]>,
}

/// The kind of access that a word waits for, if it does.
#[derive(Clone, Copy)]
pub(crate) struct Wait(u8);

impl Wait {
    #[inline(always)]
    fn new(mgr: u8, is_read: bool) -> Wait {
        Wait(mgr % 4 * 2 + u8::from(is_read))
    }

    #[inline(always)]
    pub(crate) fn at(port: &Port) -> Wait {
        Wait::new(port.mgr, port.operation == MemoryOp::Read)
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self.0 % 8)
    }
}

/// Only these branches are counted. Any other is taken as often as it runs.
pub(crate) fn is_conditional(branch: Branch, condition: Condition) -> bool {
    branch != Branch::None && condition != Condition::Always
}

impl Events {
    pub(crate) fn new() -> Events {
        Events {
            taken: vec![Cell::default(); CONTROL_STORE_WORDS],
            stalls: vec![Default::default(); CONTROL_STORE_WORDS],
        }
    }

    /// How often the word at `address` took its branch, if that has a condition.
    pub fn taken(&self, address: Address) -> u64 {
        self.taken[address.index()].get()
    }

    /// The cycles for which it waited while a read, or else a write, was under way through `mgr`.
    pub fn stalls(&self, address: Address, mgr: u8, is_read: bool) -> u64 {
        self.stalls[address.index()][Wait::new(mgr, is_read).index()].get()
    }

    #[inline(always)]
    pub(crate) fn note_branch(&self, address: Address) {
        self.taken[address.index()].update(|count| count + 1);
    }

    #[inline(always)]
    pub(crate) fn note_stalls(&self, address: Address, wait: Wait, cycles: u64) {
        self.stalls[address.index()][wait.index()].update(|count| count + cycles);
    }

    pub(crate) fn note(&self, cycle: &Cycle) {
        let is_counted = is_conditional(cycle.instruction.branch, cycle.instruction.condition);
        match (&cycle.execution, cycle.under_way) {
            (Some(execution), _) if execution.taken && is_counted => self.note_branch(cycle.address),
            (None, Some(port)) => self.note_stalls(cycle.address, Wait::at(&port), 1),
            _ => {}
        }
    }
}
