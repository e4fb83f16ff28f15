//! The pre-decoded engine with a meter: it counts how often each word runs, and how long it stalls.
//!
//! Every word's handler is replaced by [`count`], which goes on to the real one. So [`Fast`] itself pays nothing.

use std::cell::Cell;

use super::handlers::{self, Handler};
use super::{Fast, Program};
use crate::CONTROL_STORE_WORDS;
use crate::control_store::{AddressSet, ControlStore};
use crate::engine::{Engine, EngineKind};
use crate::machine::Machine;
use crate::state::Core;
use crate::tally::{Count, Tally};
use crate::word::{Address, Cycles};

/// What [`count`] works with.
pub(super) struct Meter {
    handlers: Vec<Handler>,
    tally: Tally,
    /// The word that began last, and the cycle in which it did.
    running: Cell<Option<(Address, u64)>>,
}

impl Meter {
    /// Takes note of a word's handler, and gives the one to run in its place.
    pub(super) fn wrap(&mut self, address: Address, handler: Handler) -> Handler {
        self.handlers[address.index()] = handler;
        count
    }

    /// Charges the running word with the cycles up to `now`. If there are none, it was left to the reference.
    #[inline(always)]
    fn turn(&self, next: Option<(Address, u64)>, now: u64) {
        if let Some((address, began)) = self.running.replace(next).filter(|&(_, began)| began < now) {
            self.tally.charge(address, Count { runs: 1, stalls: now - began - 1 });
        }
    }
}

fn count(core: &mut Core, program: &Program, address: usize, now: u64, bus: u64) {
    let here = Address::new(address as u32);
    let Some(meter) = &program.meter else { return handlers::leave(core, program, address, now, bus) };
    meter.turn(Some((here, now)), now);
    meter.handlers[here.index()](core, program, address, now, bus)
}

/// An engine that keeps a [`Tally`] of every cycle of [`Machine::run`] and [`Machine::run_until`].
pub struct Counting {
    fast: Fast,
    kind: EngineKind,
}

impl Counting {
    /// With [`EngineKind::Step`], it leaves every cycle to the reference and only counts.
    pub fn new(kind: EngineKind) -> Counting {
        let mut fast = Fast::new();
        let handlers: Vec<Handler> = vec![handlers::leave; CONTROL_STORE_WORDS];
        fast.program.meter = Some(Meter { handlers, tally: Tally::new(), running: Cell::new(None) });
        Counting { fast, kind }
    }

    pub fn tally(&self) -> &Tally {
        &self.meter().tally
    }

    /// To clear or exchange the tally, or to add cycles that were run by [`Machine::step`] alone.
    pub fn tally_mut(&mut self) -> &mut Tally {
        &mut self.fast.program.meter.as_mut().expect("`new` fits a meter").tally
    }

    fn meter(&self) -> &Meter {
        self.fast.program.meter.as_ref().expect("`new` fits a meter")
    }
}

impl Engine for Counting {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.fast.prepare(store, stops);
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        if self.kind != EngineKind::Step {
            self.fast.advance(core, limit);
            self.meter().turn(None, core.cycles.0);
        }
    }

    fn stepped(&mut self, _: &Machine, address: Address, stalled: bool) {
        self.tally_mut().add(address, Count::of_cycle(stalled));
    }
}
