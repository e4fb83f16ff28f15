//! The pre-decoded engine with a meter: it counts how often each word runs and branches, and how long it stalls.
//!
//! Every word's handler is replaced by [`count`] and a conditional branch's sequencer by [`count_branch`]. They go on
//! to the real ones, so [`Fast`] itself pays nothing.

use std::cell::Cell;

use super::handlers::{self, Handler};
use super::op::Op;
use super::{Fast, Program};
use crate::CONTROL_STORE_WORDS;
use crate::control_store::{AddressSet, ControlStore};
use crate::cycle::Cycle;
use crate::engine::{Engine, EngineKind};
use crate::events::{Events, Wait, is_conditional};
use crate::fields::Branch;
use crate::machine::Machine;
use crate::microword::Microword;
use crate::state::Core;
use crate::tally::{Count, Tally};
use crate::word::{Address, Cycles};

/// What [`count`] works with.
pub(super) struct Meter {
    /// Each word's own handler and sequencer.
    handlers: Vec<(Handler, Handler)>,
    tally: Tally,
    events: Events,
    /// The word that began last, the cycle in which it did, and what it would wait for.
    running: Cell<Option<(Address, u64, Wait)>>,
}

impl Meter {
    /// Takes note of a word's handler and sequencer, and puts the meter's in their place.
    pub(super) fn wrap(&mut self, address: Address, branch: Branch, op: &mut Op) {
        self.handlers[address.index()] = (op.handler, op.sequencer);
        op.handler = count;
        if is_conditional(branch, op.condition) {
            op.sequencer = count_branch;
        }
    }

    /// Charges the running word with the cycles up to `now`. If there are none, it was left to the reference.
    #[inline(always)]
    fn turn(&self, next: Option<(Address, u64, Wait)>, now: u64) {
        if let Some((address, began, wait)) = self.running.replace(next).filter(|&(_, began, _)| began < now) {
            let stalls = now - began - 1;
            self.tally.charge(address, Count { runs: 1, stalls });
            self.events.note_stalls(address, wait, stalls);
        }
    }
}

fn count(core: &mut Core, program: &Program, address: usize, now: u64, bus: u64) {
    let here = Address::new(address as u32);
    let Some(meter) = &program.meter else { return handlers::leave(core, program, address, now, bus) };
    meter.turn(Some((here, now, Wait::at(&core.port))), now);
    meter.handlers[here.index()].0(core, program, address, now, bus)
}

fn count_branch(core: &mut Core, program: &Program, address: usize, now: u64, bus: u64) {
    let here = Address::new(address as u32);
    let Some(meter) = &program.meter else { return handlers::leave(core, program, address, now, bus) };
    meter.events.note_branch(here);
    meter.handlers[here.index()].1(core, program, address, now, bus)
}

/// An engine that keeps a [`Tally`] and the [`Events`] of every cycle of [`Machine::run`] and [`Machine::run_until`].
pub struct Counting {
    fast: Fast,
    kind: EngineKind,
}

impl Counting {
    /// With [`EngineKind::Step`], it leaves every cycle to the reference and only counts.
    pub fn new(kind: EngineKind) -> Counting {
        let mut fast = Fast::new();
        let handlers: Vec<(Handler, Handler)> = vec![(handlers::leave, handlers::leave); CONTROL_STORE_WORDS];
        fast.program.meter =
            Some(Meter { handlers, tally: Tally::new(), events: Events::new(), running: Cell::new(None) });
        Counting { fast, kind }
    }

    pub fn tally(&self) -> &Tally {
        &self.meter().tally
    }

    /// To clear or exchange the tally, or to add cycles that were run by [`Machine::step`] alone.
    pub fn tally_mut(&mut self) -> &mut Tally {
        &mut self.fast.program.meter.as_mut().expect("`new` fits a meter").tally
    }

    pub fn events(&self) -> &Events {
        &self.meter().events
    }

    fn meter(&self) -> &Meter {
        self.fast.program.meter.as_ref().expect("`new` fits a meter")
    }
}

impl Engine for Counting {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.fast.prepare(store, stops);
    }

    fn load(&mut self, address: Address, word: Microword) -> bool {
        self.fast.load(address, word)
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        if self.kind != EngineKind::Step {
            self.fast.advance(core, limit);
            self.meter().turn(None, core.cycles.0);
        }
    }

    fn is_observant(&self) -> bool {
        true
    }

    fn observed(&mut self, cycle: &Cycle) {
        self.events().note(cycle);
    }

    fn stepped(&mut self, _: &Machine, address: Address, stalled: bool) {
        self.tally_mut().add(address, Count::of_cycle(stalled));
    }
}
