//! A push at the top of the stack. The hardware lets `sp` wrap, and a bare program has no spills to keep it from that.
//!
//! No push is watched: `sp` rises by at most a word a cycle, so the engine is told how long it may run unseen.

use elis_emulator::{Cycle, Cycles, Destination, Instruction, Machine, Pointer, STACK_WORDS};

use super::Kind;

const TOP: u16 = STACK_WORDS as u16 - 1;

#[derive(Default)]
pub(super) struct Headroom {
    /// `sp` as it was last seen, and when.
    last: Option<(u16, Cycles)>,
    /// `sp` is near the top only because it was popped below 0.
    is_under: bool,
}

pub(super) fn loads_sp(word: &Instruction) -> bool {
    word.transfer.destination() == Destination::Pointer(Pointer::Sp)
}

impl Headroom {
    /// Half of the room, so that a climb is told from a fall through the bottom.
    pub fn safe_cycles(&self) -> Cycles {
        let room = self.last.filter(|_| !self.is_under).map_or(TOP / 2, |(sp, _)| TOP - sp);
        Cycles((room / 2).into())
    }

    pub fn before(&mut self, machine: &Machine) -> Result<(), Kind> {
        let (sp, now) = (machine.pointer(Pointer::Sp), machine.cycles());
        let has_leapt = self.last.is_some_and(|(was, then)| u64::from(sp) > u64::from(was) + (now - then).0);
        self.is_under = sp > TOP / 2 && (self.is_under || has_leapt);
        self.last = Some((sp, now));
        let wraps = || {
            let stack = machine.preview().ok().and_then(|cycle| cycle.execution?.stack);
            stack.is_some_and(|stack| stack.moved == Some((Pointer::Sp, 0)))
        };
        if sp == TOP && !self.is_under && wraps() { Err(Kind::Overflow) } else { Ok(()) }
    }

    pub fn after(&mut self, machine: &Machine, cycle: &Cycle) {
        if loads_sp(&cycle.instruction) {
            *self = Headroom { last: Some((machine.pointer(Pointer::Sp), machine.cycles())), is_under: false };
        }
    }
}
