//! What a word's bits and its [`Count`](crate::Count) do not tell: how often it branched, and what it waited for.

use std::cell::Cell;

use crate::CONTROL_STORE_WORDS;
use crate::cycle::Cycle;
use crate::fields::MemoryOp;
use crate::state::Port;
use crate::word::Address;

/// The branches and stalls of each word of the control store.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Events {
    taken: Vec<Cell<u64>>,
    /// By [`kind`] of the access that was waited for.
    stalls: Vec<[Cell<u64>; 8]>,
}

fn kind(mgr: u8, is_read: bool) -> usize {
    usize::from(mgr % 4) * 2 + usize::from(is_read)
}

impl Events {
    pub(crate) fn new() -> Events {
        Events {
            taken: vec![Cell::default(); CONTROL_STORE_WORDS],
            stalls: vec![Default::default(); CONTROL_STORE_WORDS],
        }
    }

    /// How often the word at `address` took its branch.
    pub fn taken(&self, address: Address) -> u64 {
        self.taken[address.index()].get()
    }

    /// The cycles for which it waited while a read, or else a write, was under way through `mgr`.
    pub fn stalls(&self, address: Address, mgr: u8, is_read: bool) -> u64 {
        self.stalls[address.index()][kind(mgr, is_read)].get()
    }

    #[inline(always)]
    pub(crate) fn note_branch(&self, address: Address) {
        self.taken[address.index()].update(|count| count + 1);
    }

    #[inline(always)]
    pub(crate) fn note_stalls(&self, address: Address, port: Port, cycles: u64) {
        self.stalls[address.index()][kind(port.mgr, port.operation == MemoryOp::Read)].update(|count| count + cycles);
    }

    pub(crate) fn note(&self, cycle: &Cycle) {
        match (&cycle.execution, cycle.under_way) {
            (Some(execution), _) if execution.taken => self.note_branch(cycle.address),
            (None, Some(port)) => self.note_stalls(cycle.address, port, 1),
            _ => {}
        }
    }
}
