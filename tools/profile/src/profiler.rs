//! The engine that takes a profile.
//!
//! It runs on the counting engine, but leaves to the reference the few words at which the running function changes or a
//! collection starts or ends. After each of those it looks at the machine.

use std::mem;
use std::ops::Range;

use elis_assembler::Microcode;
use elis_emulator::{
    Address, AddressSet, ControlStore, Core, Count, Counting, Cycle, Cycles, Engine, EngineKind, Events, Latency,
    Machine, Tally,
};

use crate::calls::{CallTree, Path, ROOT};
use crate::frames::Frames;

/// Where a run's cycles went. Each is either the program's or the collector's.
pub struct Profile<'a> {
    pub(crate) microcode: &'a Microcode,
    pub(crate) program: Tally,
    pub(crate) collector: Tally,
    pub(crate) collections: u64,
    pub(crate) events: Events,
    pub(crate) latency: Latency,
    /// The program's cycles again.
    pub(crate) calls: CallTree,
}

impl Profile<'_> {
    /// All of the cycles, by address.
    pub fn tally(&self) -> Tally {
        let mut tally = self.program.clone();
        tally += &self.collector;
        tally
    }
}

/// An engine that profiles one machine, for as long as nothing else runs it.
pub struct Profiler<'a> {
    microcode: &'a Microcode,
    counting: Counting,
    /// The collector's tally while the program runs, and the program's while the collector does.
    resting: Tally,
    /// The words of the routine that is a collection, and those of them by which it may be left.
    collector: Range<usize>,
    collector_exits: AddressSet,
    is_collecting: bool,
    collections: u64,
    turning_points: AddressSet,
    frames: Option<Frames<'a>>,
    calls: CallTree,
    running: Path,
    /// What the machine had done when cycles were last charged.
    charged: Count,
}

impl<'a> Profiler<'a> {
    /// Starts from where the machine is now.
    pub fn new(microcode: &'a Microcode, machine: &Machine, engine: EngineKind) -> Profiler<'a> {
        let collector = microcode.symbols().routine("collect-garbage").filter(|routine| routine.range().len() > 1);
        let collector = collector.map_or(0..0, |routine| routine.range());
        let words = collector.clone().map(|index| Address::new(index as u32));
        let is_exit = |at: &Address| microcode.words()[at.index()].decode().is_ok_and(|word| !word.branch.is_call());
        let (first, collector_exits) = (words.clone().next(), AddressSet::from_iter(words.filter(is_exit)));
        let (mut frames, mut calls) = (Frames::new(microcode), CallTree::new());
        let turns = frames.iter().flat_map(|frames| frames.turning_points(microcode));
        Profiler {
            microcode,
            counting: Counting::new(engine),
            resting: Tally::new(),
            is_collecting: false,
            collections: 0,
            turning_points: turns.chain(first).chain(collector_exits.iter()).collect(),
            collector,
            collector_exits,
            running: frames.as_mut().map_or(ROOT, |frames| frames.running(machine, &mut calls)),
            frames,
            calls,
            charged: done(machine),
        }
    }

    pub fn finish(mut self, machine: &Machine) -> Profile<'a> {
        self.charge(done(machine));
        self.set_collecting(false);
        let (program, collector) = (mem::take(self.counting.tally_mut()), self.resting);
        let (events, latency) = (self.counting.events().clone(), machine.latency());
        let Profiler { microcode, collections, calls, .. } = self;
        Profile { microcode, program, collector, collections, events, latency, calls }
    }

    /// Gives the running function the cycles since the last charge, unless they were the collector's.
    fn charge(&mut self, now: Count) {
        let before = mem::replace(&mut self.charged, now);
        if !self.is_collecting {
            let (runs, stalls) = (now.runs.saturating_sub(before.runs), now.stalls.saturating_sub(before.stalls));
            self.calls.nodes[self.running].own += Count { runs, stalls };
        }
    }

    fn set_collecting(&mut self, is_collecting: bool) {
        if mem::replace(&mut self.is_collecting, is_collecting) != is_collecting {
            mem::swap(self.counting.tally_mut(), &mut self.resting);
        }
    }
}

fn done(machine: &Machine) -> Count {
    let counters = machine.counters();
    Count { runs: counters.microinstructions, stalls: counters.stalls.0 }
}

impl Engine for Profiler<'_> {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.counting.prepare(store, &stops.iter().chain(self.turning_points.iter()).collect());
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        self.counting.advance(core, limit);
    }

    fn observed(&mut self, cycle: &Cycle) {
        self.counting.observed(cycle);
    }

    fn stepped(&mut self, machine: &Machine, address: Address, stalled: bool) {
        if stalled || !self.turning_points.contains(address) {
            return self.counting.stepped(machine, address, stalled);
        }
        let now = done(machine);
        if self.collector.clone().next() == Some(address.index()) {
            self.charge(Count { runs: now.runs - 1, ..now });
            self.set_collecting(true);
            self.collections += 1;
        }
        self.counting.stepped(machine, address, stalled);
        self.charge(now);
        if self.collector_exits.contains(address) && !self.collector.contains(&machine.address().index()) {
            self.set_collecting(false);
            self.frames.iter_mut().for_each(Frames::forget);
        } else if let Some(frames) = self.frames.as_mut().filter(|_| !self.is_collecting) {
            self.running = frames.after(address, machine, &mut self.calls).unwrap_or(self.running);
        }
    }
}
