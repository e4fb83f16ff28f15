//! Watches a running machine for what wrong microcode does. It only looks, so results and counts are as without it.
//!
//! A [`Checker`] always heeds `reset` and, in a bare program, the top of the `stack`. A thorough one also checks
//! `returns`, the `heap` around each collection, and the registers that one has `spoiled`. What it sees wrong is a
//! [`Finding`], whose report looks into the run's [`Past`]. A [`Watch`] keeps such a past for a run that has no other.

mod embedded;
mod finding;
mod heap;
mod past;
mod reset;
mod returns;
mod spoiled;
mod stack;
mod wording;

use std::cell::Cell;

use elis_assembler::Microcode;
use elis_emulator::{
    Address, AddressSet, CONTROL_STORE_WORDS, ControlStore, Core, Cycle, Cycles, Engine, Fault, FrontEnd, Guards,
    Instruction, Machine, Microword, Stop,
};

pub use finding::Finding;
use finding::Kind;
use heap::Collections;
pub use heap::HeapCheck;
pub use past::{Past, Watch};
use reset::Reset;
use returns::Returns;
use spoiled::Spoiled;
use stack::Headroom;
pub use wording::{micro_backtrace, notation, place_name, register_lines};

/// Whether the microcode is a program of its own, and not an interpreter of TAO.
pub fn is_bare(microcode: &Microcode) -> bool {
    microcode.symbols().records("symbol").next().is_none()
}

/// Checks one machine, as it goes forward.
pub struct Checker {
    /// How many words the source fills.
    filled: usize,
    reset: Reset,
    headroom: Option<Headroom>,
    returns: Option<Returns>,
    collections: Option<Collections>,
    spoiled: Option<Spoiled>,
    /// The control store as it was last seen, and those of its words that must be looked at.
    store: Option<ControlStore>,
    stops: AddressSet,
    /// The same words, in a form that is quicker to ask in every cycle.
    is_stop: Vec<bool>,
}

impl Checker {
    /// Unless it is thorough, it costs an interpreter of TAO no time.
    pub fn new(microcode: &Microcode, is_thorough: bool) -> Checker {
        let symbols = is_thorough.then(|| microcode.symbols());
        Checker {
            filled: microcode.words().len(),
            reset: Reset::new(microcode),
            headroom: is_bare(microcode).then(Headroom::default),
            returns: symbols.map(Returns::new),
            collections: symbols.and_then(Collections::new),
            spoiled: symbols.and_then(Spoiled::new),
            store: None,
            stops: AddressSet::default(),
            is_stop: Vec::new(),
        }
    }

    pub fn is_thorough(&self) -> bool {
        self.returns.is_some()
    }

    /// Forgets what it was following, since the machine has been changed or taken back.
    pub fn forget(&mut self) {
        self.reset.forget();
        self.headroom.iter_mut().for_each(|headroom| *headroom = Headroom::default());
        self.collections.iter_mut().for_each(Collections::forget);
        self.spoiled.iter_mut().for_each(Spoiled::forget);
    }

    /// [`Machine::run_observed`], but for stopping where a check fails.
    pub fn run(
        &mut self,
        machine: &mut Machine,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
        watched: &AddressSet,
        mut observer: impl FnMut(&Machine, Option<&Cycle>) -> bool,
    ) -> Result<Stop, Finding> {
        self.learn(machine.control_store());
        self.reset.start_at(machine);
        self.before(machine).map_err(Finding)?;
        let stops = self.stops.iter().chain(watched.iter()).collect();
        let (leash, mut outcome) = (Cell::new(self.leash(machine)), Ok(()));
        let mut engine = Leashed { engine, leash: &leash };
        let stop = machine.run_observed_by(&mut engine, front_end, limit, &stops, &mut |machine, cycle| {
            let has_left_stop = cycle.is_some_and(|cycle| self.is_stop[cycle.address.index()]);
            if has_left_stop || self.is_stop[machine.address().index()] || leash.get() != Cycles::MAX {
                outcome = cycle.map_or(Ok(()), |cycle| self.after(machine, cycle)).and_then(|()| self.before(machine));
                leash.set(self.leash(machine));
            }
            let is_wanted = (cycle.is_some() || watched.contains(machine.address())) && observer(machine, cycle);
            is_wanted || outcome.is_err()
        });
        match (outcome, stop) {
            (Err(kind), _) => Err(Finding(kind)),
            (_, Stop::Fault(Fault::Halt { address })) if address.index() >= self.filled => Err(Finding(Kind::Empty)),
            _ => Ok(stop),
        }
    }

    /// [`Machine::run`], but for stopping where a check fails. If there is only reset to watch, no other cycle is read.
    fn run_alone(
        &mut self,
        machine: &mut Machine,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
    ) -> Result<Stop, Finding> {
        self.learn(machine.control_store());
        let is_close = self.is_thorough() || self.headroom.is_some();
        loop {
            let stop = if is_close || self.is_stop[machine.address().index()] {
                let end = if is_close { limit } else { limit.min(machine.cycles() + Cycles(1)) };
                self.run(machine, engine, front_end, end, &AddressSet::default(), |_, _| false)?
            } else {
                machine.run_until(engine, front_end, limit, &self.stops)
            };
            match stop {
                Stop::Fault(Fault::Halt { address }) if address.index() >= self.filled => {
                    return Err(Finding(Kind::Empty));
                }
                Stop::Breakpoint => {}
                Stop::Limit if machine.cycles() < limit => {}
                stop => return Ok(stop),
            }
        }
    }

    fn learn(&mut self, store: &ControlStore) {
        if self.store.as_ref() == Some(store) {
            return;
        }
        self.store = Some(store.clone());
        self.stops = self.reset.learn(store);
        if self.headroom.is_some() {
            words(store).filter(|(_, word)| stack::loads_sp(word)).for_each(|(at, _)| self.stops.insert(at));
        }
        let returns = self.returns.iter().flat_map(|_| Returns::stops(store));
        returns.chain(self.collections.iter().flat_map(Collections::points)).for_each(|at| self.stops.insert(at));
        self.is_stop = vec![false; CONTROL_STORE_WORDS];
        self.stops.iter().for_each(|at| self.is_stop[at.index()] = true);
    }

    /// Looks at the word that is about to run. It may do so more than once.
    fn before(&mut self, machine: &Machine) -> Result<(), Kind> {
        self.headroom.as_mut().map_or(Ok(()), |headroom| headroom.before(machine))?;
        self.spoiled.as_mut().map_or(Ok(()), |spoiled| spoiled.before(machine))?;
        if self.is_stop[machine.address().index()] {
            self.reset.before(machine)?;
            self.returns.as_ref().map_or(Ok(()), |returns| returns.before(machine))?;
            if self.collections.as_mut().map_or(Ok(false), |collections| collections.before(machine))? {
                self.spoiled.iter_mut().for_each(|spoiled| spoiled.collected(machine));
            }
        }
        Ok(())
    }

    /// Looks at a cycle that the reference has run.
    fn after(&mut self, machine: &Machine, cycle: &Cycle) -> Result<(), Kind> {
        let Some(execution) = &cycle.execution else { return Ok(()) };
        self.reset.after(cycle, execution)?;
        self.headroom.iter_mut().for_each(|headroom| headroom.after(machine, cycle));
        self.spoiled.iter_mut().for_each(|spoiled| spoiled.after(machine, cycle, execution));
        self.collections.as_ref().map_or(Ok(()), |collections| collections.after(machine, cycle, execution))
    }

    /// The cycle up to which the engine may run unseen.
    fn leash(&self, machine: &Machine) -> Cycles {
        match (&self.spoiled, &self.headroom) {
            (Some(spoiled), _) if spoiled.is_following() => Cycles(0),
            (_, Some(headroom)) => machine.cycles() + headroom.safe_cycles(),
            _ => Cycles::MAX,
        }
    }
}

/// The words of a control store that do something.
fn words(store: &ControlStore) -> impl Iterator<Item = (Address, Instruction)> {
    let filled = (0..CONTROL_STORE_WORDS as u32).map(Address::new).filter(|&at| store[at] != Default::default());
    filled.filter_map(|at| Some((at, store[at].decode().ok()?)))
}

/// An engine that leaves to the reference whatever lies beyond a cycle.
struct Leashed<'a> {
    engine: &'a mut dyn Engine,
    leash: &'a Cell<Cycles>,
}

#[deny(clippy::missing_trait_methods)]
impl Engine for Leashed<'_> {
    fn guard(&mut self, guards: &Guards) -> bool {
        self.engine.guard(guards)
    }

    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.engine.prepare(store, stops);
    }

    fn load(&mut self, address: Address, word: Microword) -> bool {
        self.engine.load(address, word)
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        if core.cycles < self.leash.get() {
            self.engine.advance(core, limit.min(self.leash.get()));
        }
    }

    fn is_observant(&self) -> bool {
        self.engine.is_observant()
    }

    fn observed(&mut self, cycle: &Cycle) {
        self.engine.observed(cycle);
    }

    fn stepped(&mut self, machine: &Machine, address: Address, stalled: bool) {
        self.engine.stepped(machine, address, stalled);
    }
}
