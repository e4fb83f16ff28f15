//! The machine's four counters in one host register, so that a trace brings them all up to date with one addition.

use elis_emulator::{Core, Cycles, MemoryOp};

const FIELD_BITS: u32 = 16;
const FIELD_MASK: i64 = (1 << FIELD_BITS) - 1;
const WRITES: u32 = 0;
const READS: u32 = FIELD_BITS;
const STALLS: u32 = 2 * FIELD_BITS;
/// The cycles that are left count down in the top field, so the meter turns negative when they have run out.
const FUEL: u32 = 3 * FIELD_BITS;

/// A reading of the meter, or a change to one.
#[derive(Clone, Copy, Default)]
pub struct Meter(pub i64);

impl Meter {
    /// Good for `fuel` cycles, or for as many as leave every field room for one more trace.
    pub fn filled(fuel: Cycles) -> Meter {
        Meter((fuel.0.min(i16::MAX as u64) as i64) << FUEL)
    }

    pub fn count_word(&mut self, stalls: Cycles, memory: MemoryOp) {
        let stalls = stalls.0 as i64;
        self.0 += (stalls << STALLS) - ((stalls + 1) << FUEL);
        self.0 += match memory {
            MemoryOp::None => 0,
            MemoryOp::Read => 1 << READS,
            _ => 1 << WRITES,
        };
    }

    /// What to take away so that no fuel is left.
    pub fn fuel(self) -> i64 {
        self.0 >> FUEL << FUEL
    }

    /// The cycles that a change stands for.
    pub fn cycles(self) -> Cycles {
        Cycles(-(self.0 >> FUEL) as u64)
    }

    /// Adds to the machine's counters what has been counted since the meter was `filled`.
    pub fn settle(self, filled: Meter, core: &mut Core) {
        let field = |position: u32| (self.0 >> position & FIELD_MASK) as u64;
        core.cycles += Cycles(((filled.0 >> FUEL) - (self.0 >> FUEL)) as u64);
        core.stalls += Cycles(field(STALLS));
        core.reads = core.reads.wrapping_add(field(READS));
        core.writes = core.writes.wrapping_add(field(WRITES));
    }
}
