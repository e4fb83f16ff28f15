//! The engine that takes a profile.
//!
//! It runs on the counting engine, but leaves to the reference the few words at which the running function changes or a
//! collection starts or ends. After each of those it looks at the machine.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;
use std::panic::AssertUnwindSafe;

use elis_assembler::Microcode;
use elis_emulator::{
    Address, AddressSet, ControlStore, Core, Count, Counters, Counting, Cycle, Cycles, Engine, EngineKind, Latency,
    Machine, Microword, Tally,
};

use crate::alone::{Alone, Marks};
use crate::calls::{CallTree, Path, ROOT};
use crate::frames::Frames;
use crate::loaded::{Figures, Loaded, Ran};

/// Where a run's cycles went. Each is either the program's or the collector's.
pub struct Profile<'a> {
    pub(crate) microcode: &'a Microcode,
    pub(crate) program: Tally,
    pub(crate) collector: Tally,
    pub(crate) collections: u64,
    /// Each word that took a cycle, and how often each piece of compiled code was called.
    pub(crate) words: Vec<Ran>,
    pub(crate) compiled_calls: BTreeMap<String, u64>,
    pub(crate) latency: Latency,
    pub(crate) counters: Counters,
    pub(crate) is_alone: bool,
    /// Bare microcode has none.
    pub(crate) has_functions: bool,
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

    /// What the machine's own counters gained in the cycles that were profiled.
    pub fn counters(&self) -> Counters {
        self.counters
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
    loaded: Loaded,
    /// The word that the cycle in hand has loaded.
    arrival: Option<(Address, Microword)>,
    calls: CallTree,
    running: Path,
    /// What the machine had done when cycles were last charged.
    charged: Count,
    /// If only a form is to be counted: what tells its cycles, and the engine that runs the others.
    /// That is one of ours, and so as safe to unwind through as a profiler has always been.
    alone: Option<(Alone, AssertUnwindSafe<Box<dyn Engine + Send>>)>,
    is_paused: bool,
    /// What the machine's counters hold that was not profiled; or during a pause, what was.
    mark: Counters,
    kind: EngineKind,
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
        let mut profiler = Profiler {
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
            loaded: Loaded::new(microcode),
            arrival: None,
            calls,
            charged: done(machine.counters()),
            alone: None,
            is_paused: false,
            mark: machine.counters(),
            kind: engine,
        };
        for address in machine.control_store().differences(&microcode.words().iter().copied().collect()) {
            profiler.load(address, machine.control_store()[address]);
            profiler.note_arrival(machine);
        }
        profiler
    }

    /// Counts only what runs between the marks, and no resolving or loading of libraries even there.
    pub fn alone(self, marks: Marks) -> Profiler<'a> {
        let turning_points = self.turning_points.iter().chain([marks.begins, marks.ends]).collect();
        let alone = Some((Alone::new(marks), AssertUnwindSafe(self.kind.build())));
        Profiler { turning_points, alone, is_paused: true, mark: Counters::default(), ..self }
    }

    pub fn finish(mut self, machine: &Machine) -> Profile<'a> {
        self.set_collecting(false, done(machine.counters()));
        self.set_paused(true, machine.counters());
        let (program, collector) = (mem::take(self.counting.tally_mut()), self.resting);
        let figures = |at| Figures::at(at, program.get(at) + collector.get(at), self.counting.events());
        let ((words, compiled_calls), latency) = (self.loaded.finish(figures), machine.latency());
        let (is_alone, has_functions) = (self.alone.is_some(), self.frames.is_some());
        let Profiler { microcode, collections, calls, mark: counters, .. } = self;
        Profile {
            microcode,
            program,
            collector,
            collections,
            words,
            compiled_calls,
            latency,
            counters,
            is_alone,
            has_functions,
            calls,
        }
    }

    /// Gives the running function the cycles since the last charge, unless they were the collector's or in a pause.
    fn charge(&mut self, now: Count) {
        let before = mem::replace(&mut self.charged, now);
        if !self.is_collecting && !self.is_paused {
            let (runs, stalls) = (now.runs.saturating_sub(before.runs), now.stalls.saturating_sub(before.stalls));
            self.calls.nodes[self.running].own += Count { runs, stalls };
        }
    }

    fn set_collecting(&mut self, is_collecting: bool, now: Count) {
        self.charge(now);
        if mem::replace(&mut self.is_collecting, is_collecting) != is_collecting && !self.is_paused {
            mem::swap(self.counting.tally_mut(), &mut self.resting);
            self.collections += u64::from(is_collecting);
        }
    }

    /// It never changes during a collection.
    fn set_paused(&mut self, is_paused: bool, now: Counters) {
        if self.is_paused != is_paused {
            self.charge(done(now));
            (self.is_paused, self.mark) = (is_paused, now - self.mark);
        }
    }

    /// Counts the word at a turning point, which has just run, and sees where it has led.
    fn turn(&mut self, machine: &Machine, address: Address) {
        let now = done(machine.counters());
        if self.collector.clone().next() == Some(address.index()) {
            self.set_collecting(true, Count { runs: now.runs - 1, ..now });
        }
        self.engine().stepped(machine, address, false);
        self.charge(now);
        if self.collector_exits.contains(address) && !self.collector.contains(&machine.address().index()) {
            self.set_collecting(false, now);
            self.frames.iter_mut().for_each(Frames::forget);
        } else if let Some(frames) = self.frames.as_mut().filter(|_| !self.is_collecting) {
            self.running = frames.after(address, machine, &mut self.calls).unwrap_or(self.running);
            if !self.is_paused && frames.layout().view(machine).is_entrance(address) {
                self.loaded.count_call(address);
            }
        }
    }

    fn note_arrival(&mut self, machine: &Machine) {
        let Some((address, word)) = self.arrival.take() else { return };
        let count = self.counting.tally().get(address) + self.resting.get(address);
        let view = self.frames.as_ref().map(|frames| frames.layout().view(machine));
        self.loaded.note(address, word, Figures::at(address, count, self.counting.events()), view);
    }

    /// Pauses or goes on, for the word that is about to run.
    fn consider(&mut self, address: Address, now: Counters) {
        if let Some((alone, _)) = &mut self.alone {
            let counts = alone.counts(address, self.running, &self.calls);
            self.set_paused(!counts, now);
        }
    }

    fn engine(&mut self) -> &mut dyn Engine {
        match &mut self.alone {
            Some((_, uncounted)) if self.is_paused => &mut *uncounted.0,
            _ => &mut self.counting,
        }
    }
}

fn done(counters: Counters) -> Count {
    Count { runs: counters.microinstructions, stalls: counters.stalls.0 }
}

impl Engine for Profiler<'_> {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        let stops = stops.iter().chain(self.turning_points.iter()).collect();
        self.counting.prepare(store, &stops);
        self.alone.iter_mut().for_each(|(_, uncounted)| uncounted.prepare(store, &stops));
    }

    /// A turning point stays one, so the engines need be prepared again only for a new one.
    fn load(&mut self, address: Address, word: Microword) -> bool {
        self.arrival = Some((address, word));
        let turns = self.frames.as_ref().is_some_and(|frames| frames.compiled_turns(word));
        if turns && !self.turning_points.contains(address) {
            self.turning_points.insert(address);
            return false;
        }
        self.counting.load(address, word) && self.alone.iter_mut().all(|(_, uncounted)| uncounted.load(address, word))
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        self.engine().advance(core, limit);
        let Core { address, cycles, stalls, reads, writes, .. } = *core;
        self.consider(address, Counters { cycles, microinstructions: (cycles - stalls).0, stalls, reads, writes });
    }

    fn is_observant(&self) -> bool {
        true
    }

    fn observed(&mut self, cycle: &Cycle) {
        self.engine().observed(cycle);
    }

    fn stepped(&mut self, machine: &Machine, address: Address, stalled: bool) {
        if stalled || !self.turning_points.contains(address) {
            self.engine().stepped(machine, address, stalled);
        } else {
            self.turn(machine, address);
        }
        self.note_arrival(machine);
        self.consider(machine.address(), machine.counters());
    }
}
