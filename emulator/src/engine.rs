//! Runs of many cycles, and the engines that speed them up.

use std::fmt;
use std::str::FromStr;

use crate::control_store::{AddressSet, ControlStore};
use crate::cycle::Cycle;
use crate::fast::Fast;
use crate::front_end::FrontEnd;
use crate::guards::Guards;
use crate::machine::{Machine, Stop};
use crate::microword::Microword;
use crate::state::Core;
use crate::word::{Address, Cycles};

/// A way to run ahead of the reference.
///
/// An engine does only the easy part. It may stop before any word, and [`Machine::step`] then runs the next cycle. So
/// faults, the front end, interrupts and the last cycles before a limit are the same on every engine. An engine keeps
/// nothing of a machine's state, and so can serve any number of machines in turn.
pub trait Engine {
    /// Learns the words and the stop addresses that hold until this is next called.
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet);

    /// Learns one word that the machine has loaded. If it returns false, [`Engine::prepare`] is called instead.
    fn load(&mut self, _address: Address, _word: Microword) -> bool {
        false
    }

    /// Asks it, until this is next called, to begin no word that will write a guarded place. Returns whether it agrees.
    fn guard(&mut self, _guards: &Guards) -> bool {
        false
    }

    /// Runs any number of whole words, each with its stalls, exactly as the reference would.
    ///
    /// It must not take the cycle count beyond `limit`, nor begin a word that is at a stop address, halts the machine
    /// or writes to the front end.
    fn advance(&mut self, core: &mut Core, limit: Cycles);

    /// Hears of each cycle of a run that was left to the reference, once it is over. It is for engines that measure.
    fn stepped(&mut self, _machine: &Machine, _address: Address, _stalled: bool) {}

    /// Whether it needs [`Engine::observed`]. The reference runs nearly twice as fast when nothing reads its cycles.
    fn is_observant(&self) -> bool {
        false
    }

    /// Hears what that cycle did, just before [`Engine::stepped`].
    fn observed(&mut self, _cycle: &Cycle) {}
}

/// The engine that leaves every cycle to the reference.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step;

impl Engine for Step {
    fn prepare(&mut self, _: &ControlStore, _: &AddressSet) {}

    fn advance(&mut self, _: &mut Core, _: Cycles) {}
}

/// The engines of this crate, by the names that users know.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EngineKind {
    Step,
    #[default]
    Fast,
}

impl EngineKind {
    pub const ALL: [EngineKind; 2] = [EngineKind::Step, EngineKind::Fast];

    pub fn build(self) -> Box<dyn Engine + Send> {
        match self {
            EngineKind::Step => Box::new(Step),
            EngineKind::Fast => Box::new(Fast::new()),
        }
    }
}

impl fmt::Display for EngineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            EngineKind::Step => "step",
            EngineKind::Fast => "fast",
        })
    }
}

impl FromStr for EngineKind {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<EngineKind, Self::Err> {
        EngineKind::ALL.into_iter().find(|kind| kind.to_string() == name).ok_or("the engines are `step` and `fast`")
    }
}

impl Machine {
    /// Runs until the machine stops or its cycle count, counted from reset, reaches `limit`. That may be mid-stall.
    pub fn run(&mut self, engine: &mut dyn Engine, front_end: &mut dyn FrontEnd, limit: Cycles) -> Stop {
        self.run_until(engine, front_end, limit, &AddressSet::default())
    }

    /// Like [`Machine::run`], but also stops when control arrives at one of `stops`, even in the limit's last cycle.
    ///
    /// Starting at such an address is not arriving, so the next run goes on. A signal or an exit takes precedence
    /// over an arrival in the same cycle.
    pub fn run_until(
        &mut self,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
        stops: &AddressSet,
    ) -> Stop {
        let has_arrived = |machine: &Machine, cycle: Option<&Cycle>| {
            !cycle.is_some_and(Cycle::is_stall) && stops.contains(machine.address())
        };
        if engine.is_observant() {
            self.run_telling::<true>(engine, front_end, limit, stops, has_arrived)
        } else {
            self.run_telling::<false>(engine, front_end, limit, stops, has_arrived)
        }
    }
}
