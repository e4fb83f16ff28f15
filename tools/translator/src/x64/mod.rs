//! Native code for x86-64, written directly, at a fraction of a microsecond for each word.
//!
//! Traces form trees. A root begins at a site, with only the pinned slots in the host's registers. An exit has no code
//! until it is first taken; it then gets a stub, which brings the machine up to date and goes to another root. When it
//! is hot, a side trace takes the stub's place, and goes on with the host's registers just as they are.

mod assembler;
mod ending;
mod lower;
mod mapping;
mod registers;

use std::collections::HashMap;

use elis_emulator::{Core, Guards};

use crate::graph::{Graph, Id, Node};
use crate::meter::Meter;
use crate::site::Site;
use crate::slots;
use crate::trace::{Entry, Trace};
use crate::words::{Exit, Fork, Fragment, Setting};
use assembler::{Assembler, RAX, RCX, Source};
use ending::go_on;
use mapping::{COLD, COUNTERS, END, HOT_EXIT, LEAVE, METER, Mapping, TABLE};
use registers::{FIRST_SPILL, GENERAL, Registers};

/// Outdated code is freed only with all the rest, once there have been this many exits or less than this room is left.
const MOST_EXITS: usize = 100_000;
const ROOM: usize = 1 << 20;
/// How many slots stay in the host's registers between traces. The rest of those serve within a trace.
const PINS: usize = 4;
/// How many runs of a stub make its exit hot, for each cycle that would make a site so.
const EXIT_PATIENCE: u32 = 1;

/// A fragment that has been translated, as far as its exits need it.
struct Translated {
    graph: Graph,
    exits: Vec<Exit>,
    homes: Vec<Option<(u32, Id)>>,
    next_spill: u32,
}

/// An exit in native code.
struct Door {
    /// The indexes of the fragment, and of the exit in that.
    fragment: usize,
    exit: usize,
    owed: u64,
    held: [Id; 16],
    jump: usize,
    stub: usize,
}

/// Translations for machines with one size of memory.
pub struct Native {
    mapping: Mapping,
    setting: Setting,
    /// How often an exit is taken before it is hot.
    patience: u32,
    /// Where the next trace goes, and the next stub.
    hot: usize,
    cold: usize,
    fragments: Vec<Translated>,
    doors: Vec<Door>,
    /// The jumps that go to each site, if it has a root.
    links: HashMap<Site, Vec<usize>>,
}

impl Native {
    pub const PATIENCE: u32 = 4000;

    /// The first of the `favourites` are pinned. `None` if the host refuses executable memory.
    pub fn new(memory_size: usize, guards: &Guards, favourites: &[u8], patience: u32) -> Option<Native> {
        let (mapping, hot) = Mapping::new()?;
        let pinned = [slots::SP].into_iter().chain(favourites.iter().copied()).take(PINS);
        let pins = pinned.zip(GENERAL.into_iter().rev()).collect();
        let (setting, (fragments, doors, links)) =
            (Setting { guards: guards.clone(), memory_size, pins }, Default::default());
        let patience = patience.saturating_mul(EXIT_PATIENCE).min(i32::MAX as u32);
        Some(Native { mapping, setting, patience, hot, cold: COLD, fragments, doors, links })
    }

    pub fn is_full(&self) -> bool {
        self.doors.len() > MOST_EXITS || self.hot + ROOM > COLD || self.cold + ROOM > END
    }

    fn root(&self, site: Site) -> Option<usize> {
        Some(LEAVE + self.mapping.word(TABLE + 4 * site.index()) as usize).filter(|&code| code != LEAVE)
    }

    pub fn has(&self, site: Site) -> bool {
        self.root(site).is_some()
    }

    fn exit(&self, door: usize) -> &Exit {
        &self.fragments[self.doors[door].fragment].exits[self.doors[door].exit]
    }

    /// Gives the slots that the trace reads.
    pub fn install(&mut self, entry: Entry, trace: &Trace) -> u64 {
        let (fragment, next_spill) = match entry.exit {
            None => (self.setting.root(entry.site, trace, false), FIRST_SPILL),
            Some(door) => self.fork(door, Some(trace)),
        };
        let (inputs, end, start) = (fragment.inputs, fragment.end, self.hot.next_multiple_of(16));
        let (target, first_door) = (fragment.graph[end.target], self.doors.len());
        let (mut code, homes, next_spill) = self.assemble(&fragment, start, next_spill);
        let link = go_on(&mut code, &end, target, None, true);
        self.hot = code.here();
        self.place(&code, link);

        let mut thunks = Assembler::at(self.cold);
        for (number, door) in self.doors.iter().enumerate().skip(first_door) {
            self.mapping.patch(door.jump, thunks.here());
            thunks.load(RCX, Source::Number((Site::COUNT + number) as u32));
            thunks.jump(None, Some(LEAVE));
        }
        self.cold = thunks.here();
        self.place(&thunks, None);
        self.fragments.push(Translated { graph: fragment.graph, exits: fragment.exits, homes, next_spill });
        self.direct(entry, Some(start));
        inputs
    }

    pub fn remove(&mut self, entry: Entry) {
        self.direct(entry, None);
    }

    /// Sends whatever comes to an entry to this code, or else to what stands in for it.
    fn direct(&mut self, entry: Entry, code: Option<usize>) {
        let site = entry.site;
        match entry.exit {
            None => {
                self.mapping.set_word(TABLE + 4 * site.index(), code.map_or(0, |code| code - LEAVE) as u32);
                for &jump in self.links.get(&site).into_iter().flatten() {
                    self.mapping.patch(jump, code.unwrap_or(jump));
                }
            }
            Some(door) => self.direct_exit(door, code),
        }
    }

    fn direct_exit(&mut self, door: usize, code: Option<usize>) {
        self.mapping.set_word(COUNTERS + 4 * door, self.patience);
        self.mapping.patch(self.doors[door].jump, code.unwrap_or(self.doors[door].stub));
    }

    fn fork(&self, door: usize, trace: Option<&Trace>) -> (Fragment, u32) {
        let Door { fragment, owed, ref held, .. } = self.doors[door];
        let Translated { graph, homes, next_spill, .. } = &self.fragments[fragment];
        (self.setting.side(&Fork { graph, exit: self.exit(door), owed, held, homes }, trace), *next_spill)
    }

    /// All of a fragment but its last jump. A target that is computed is left in `eax`.
    fn assemble(
        &mut self,
        fragment: &Fragment,
        at: usize,
        next_spill: u32,
    ) -> (Assembler, Vec<Option<(u32, Id)>>, u32) {
        let Fragment { graph, end, exits, .. } = fragment;
        let pinned = self.setting.pinned();
        let pins = self.setting.pins.iter().map(|&(slot, register)| (register, end.values[usize::from(slot)]));
        let target = (!matches!(graph[end.target], Node::Constant(_))).then_some((RAX, end.target));
        let (liveness, results) = (fragment.liveness(pinned), pins.chain(target).collect());
        let mut registers = Registers::new(Assembler::at(at), graph, liveness, next_spill, results);
        let first_door = self.doors.len();
        for position in 1..graph.nodes.len() as Id {
            registers.position = position;
            if registers.liveness[position].is_needed
                && let Some(jump) = registers.lower(graph[position])
            {
                let (fragment, exit) = (self.fragments.len(), self.doors.len() - first_door);
                let owed = exits[exit].owed(registers.liveness.rewritten[exit], pinned);
                self.doors.push(Door { fragment, exit, owed, held: registers.held, jump, stub: 0 });
            }
        }
        registers.deliver();
        (registers.code, registers.homes, registers.next_spill)
    }

    fn place(&mut self, code: &Assembler, link: Option<(Site, usize)>) {
        self.mapping.place(code);
        if let Some((site, jump)) = link {
            self.links.entry(site).or_default().push(jump);
            self.mapping.patch(jump, self.root(site).unwrap_or(jump));
        }
    }

    fn make_stub(&mut self, door: usize) -> usize {
        let ((fragment, next_spill), cause, stub) = (self.fork(door, None), self.exit(door).cause, self.cold);
        let (mut code, ..) = self.assemble(&fragment, stub, next_spill);
        let (target, counted) = (fragment.graph[fragment.end.target], cause.can_grow().then_some(door));
        let link = go_on(&mut code, &fragment.end, target, counted, !cause.is_refusal());
        (self.cold, self.doors[door].stub) = (code.here(), stub);
        self.place(&code, link);
        self.direct_exit(door, None);
        stub
    }

    fn meter(&self) -> Meter {
        Meter(i64::from_le_bytes(self.mapping.read(Mapping::saved(METER))))
    }

    fn set_meter(&mut self, meter: Meter) {
        self.mapping.write(Mapping::saved(METER), &meter.0.to_le_bytes());
    }

    /// Runs a packed core from the root at `site`. Gives the site that it ends at, and any exit that has become hot.
    pub fn run(&mut self, core: &mut Core, site: Site, meter: &mut Meter) -> (Site, Option<Entry>) {
        assert_eq!(core.memory.size(), self.setting.memory_size);
        for &(slot, register) in &self.setting.pins {
            self.mapping.write(Mapping::saved(register), &u64::from(core.file[usize::from(slot)].0).to_le_bytes());
        }
        self.set_meter(*meter);
        self.mapping.set_word(HOT_EXIT, 0);
        let (mut code, mut withheld) = (self.root(site).expect("the site has a root"), 0);
        let end = loop {
            let left = self.mapping.run(core, code) as usize;
            let Some(door) = left.checked_sub(Site::COUNT) else { break Site::from_index(left) };
            code = self.make_stub(door);
            if self.is_full() {
                // The stub then leaves, since a meter with no fuel passes no link.
                withheld = self.meter().fuel();
                self.set_meter(Meter(self.meter().0 - withheld));
            }
        };
        for &(slot, register) in &self.setting.pins {
            core.file[usize::from(slot)].0 = self.mapping.word(Mapping::saved(register));
        }
        meter.0 = self.meter().0 + withheld;
        let hot = (self.mapping.word(HOT_EXIT) as usize).checked_sub(1).map(|door| {
            let Exit { state, cause, .. } = self.exit(door);
            Entry { site: end, exit: Some(door), depth: state.counted.cycles(), needs_a_word: cause.is_refusal() }
        });
        (end, hot)
    }
}
