//! The two causes that raise the interrupt flag: Ctrl-C, and a timer that counts cycles.

use crate::machine::Machine;
use crate::word::Cycles;

pub(crate) const CTRL_C: u32 = 1;
pub(crate) const TIMER: u32 = 2;

/// What lies behind the flag. Engines see only the flag, which is up while there is a cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interrupts {
    pub causes: u32,
    /// The cycle count at which the timer runs out, if it is running.
    pub due: Option<Cycles>,
}

impl Machine {
    /// Whether the interrupt flag is up.
    pub fn interrupt(&self) -> bool {
        self.core.interrupt
    }

    /// Whether it is up for Ctrl-C, and not for the timer alone.
    pub fn has_ctrl_c(&self) -> bool {
        self.interrupts.causes & CTRL_C != 0
    }

    /// Raises the flag as Ctrl-C does, or withdraws that cause.
    pub fn set_interrupt(&mut self, up: bool) {
        if up { self.raise(CTRL_C) } else { _ = self.lower(CTRL_C) }
    }

    pub(crate) fn raise(&mut self, causes: u32) {
        self.interrupts.causes |= causes;
        self.core.interrupt = self.interrupts.causes != 0;
    }

    /// Withdraws these causes, and returns those of them that there were.
    pub(crate) fn lower(&mut self, causes: u32) -> u32 {
        let found = self.interrupts.causes & causes;
        self.interrupts.causes ^= found;
        self.core.interrupt = self.interrupts.causes != 0;
        found
    }

    /// Starts the timer afresh, or with 0 stops it. Returns the cycles that it had left.
    pub(crate) fn set_timer(&mut self, cycles: u32) -> u32 {
        let now = self.cycles();
        self.lower(TIMER);
        let was_due = std::mem::replace(&mut self.interrupts.due, (cycles != 0).then(|| now + Cycles(cycles.into())));
        was_due.map_or(0, |due| (due - now).0 as u32)
    }

    /// The next cycle at whose end the flag may go up by itself. An engine must leave that one to the reference.
    pub(crate) fn next_eventful_cycle(&self) -> Cycles {
        let before_poll = Cycles(self.cycles().0 | (Machine::POLL_INTERVAL.0 - 1));
        self.interrupts.due.map_or(before_poll, |due| before_poll.min(due - Cycles(1)))
    }
}
