//! How often each word has run lately.
//!
//! Counting slows the engine and cannot be undone, so a run does not count. At each stop, a second machine replays the
//! last stretch under a meter.

use std::ops::Range;

use elis_emulator::{Address, Checkpoint, Counting, Cycles, EngineKind, Machine, Tally};

use crate::history::History;

/// The stretch begins at a multiple of this, and is between one and two of them long.
const BLOCK: u64 = 1 << 19;

/// How often each word ran in a span of cycles.
#[derive(Clone, Debug)]
pub struct Counts {
    span: Range<Cycles>,
    tally: Tally,
}

impl Counts {
    /// It ends at the last stop. It starts where the form or the session did, unless that is over half a million to a
    /// million cycles earlier.
    pub fn span(&self) -> Range<Cycles> {
        self.span.clone()
    }

    pub fn runs(&self, address: Address) -> u64 {
        self.tally.get(address).runs
    }
}

pub(crate) struct Counter {
    counts: Counts,
    engine: Counting,
    /// The machine at the span's start, and at its end.
    ends: Option<(Checkpoint, Machine)>,
}

impl Counter {
    pub fn new(now: Cycles) -> Counter {
        let counts = Counts { span: now..now, tally: Tally::new() };
        Counter { counts, engine: Counting::new(EngineKind::Fast), ends: None }
    }

    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// Call it when history has changed.
    pub fn forget(&mut self) {
        self.ends = None;
    }

    /// Counts up to `now`, from `origin` at the earliest.
    pub fn update(&mut self, history: &mut History, origin: Cycles, now: Cycles) {
        let from = origin.max(Cycles((now.0 / BLOCK).saturating_sub(1) * BLOCK));
        let known = self.ends.take().filter(|(start, _)| start.cycles() == from);
        let (start, mut machine) = match known {
            Some((start, machine)) if machine.cycles() <= now => (start, machine),
            Some((start, _)) => {
                let machine = start.restore();
                (start, machine)
            }
            None => {
                let mut machine = history.before(from).restore();
                history.seek(&mut machine, from);
                (machine.checkpoint(Some(history.before(from))), machine)
            }
        };
        if machine.cycles() == from {
            *self.engine.tally_mut() = Tally::new();
        }
        history.replay(&mut machine, &mut self.engine, now);
        self.counts = Counts { span: from..now, tally: self.engine.tally().clone() };
        self.ends = Some((start, machine));
    }
}
