//! The translations that are in use: which words each was made of, and which registers they read most.

use std::collections::HashMap;

use elis_emulator::{Address, CONTROL_STORE_WORDS, Core, Cycles, Engine, Fast, Microword};

use crate::meter::Meter;
use crate::native::Native;
use crate::site::Site;
use crate::slots;
use crate::trace::{Entry, Trace};

pub const HALT: Microword = Microword::new();

pub struct Translations {
    pub native: Native,
    /// The pre-decoded engine again. It stops wherever a root may begin, having been told that the word there halts.
    pub seeking: Fast,
    pub memory_size: usize,
    /// Whether they take the place of earlier ones.
    pub is_renewed: bool,
    /// The cycles that have run natively.
    pub age: Cycles,
    /// Where each translation is entered, until it is dropped.
    entries: Vec<Option<Entry>>,
    /// For each word, a list of the translations that hold it. A link is an index into `uses`, and 0 ends the list.
    last_use: Vec<u32>,
    uses: Vec<(u32, u32)>,
    /// The slots that each root reads.
    inputs: HashMap<Site, u64>,
    /// How often each slot was among those, when a run's fuel gave out at a root. That samples them fairly.
    demand: [u32; slots::COUNT],
}

impl Translations {
    pub fn new(native: Native, seeking: Fast, memory_size: usize, is_renewed: bool) -> Translations {
        Translations {
            native,
            seeking,
            memory_size,
            is_renewed,
            age: Cycles(0),
            entries: vec![],
            last_use: vec![0; CONTROL_STORE_WORDS],
            uses: vec![(0, 0)],
            inputs: HashMap::new(),
            demand: [0; slots::COUNT],
        }
    }

    /// The slots that have been in demand, with the one that has been most so first.
    pub fn favourites(&self) -> Vec<u8> {
        let demand = |&slot: &u8| self.demand[usize::from(slot)];
        let mut favourites: Vec<u8> = (0..slots::PORT).filter(|slot| *slot != slots::SP && demand(slot) > 0).collect();
        favourites.sort_by_key(|slot| std::cmp::Reverse(demand(slot)));
        favourites
    }

    pub fn count(&self) -> usize {
        self.entries.iter().flatten().count()
    }

    pub fn install(&mut self, entry: Entry, trace: &Trace) {
        let inputs = self.native.install(entry, trace);
        if entry.exit.is_none() {
            self.inputs.insert(entry.site, inputs);
            self.seeking.load(entry.site.address(), HALT);
        }
        for step in &trace.steps {
            let last = &mut self.last_use[step.site.address().index()];
            let earlier = std::mem::replace(last, self.uses.len() as u32);
            self.uses.push((self.entries.len() as u32, earlier));
        }
        self.entries.push(Some(entry));
    }

    /// Drops the translations that hold an address, which now has this word, or else is a stop.
    pub fn change(&mut self, address: Address, word: Option<Microword>) {
        self.seeking.load(address, word.unwrap_or(HALT));
        let mut link = std::mem::take(&mut self.last_use[address.index()]);
        while link != 0 {
            let (translation, earlier) = self.uses[link as usize];
            if let Some(entry) = self.entries[translation as usize].take() {
                self.native.remove(entry);
            }
            link = earlier;
        }
    }

    /// Runs from `site`, which is where the core is; no root is entered after the cycle `deadline`. It may end at an
    /// exit that has become hot, and then gives that.
    pub fn run(&mut self, core: &mut Core, site: Site, deadline: Cycles, frontier: usize) -> Option<Entry> {
        let (start, filled) = (core.cycles, Meter::filled(deadline - core.cycles));
        let mut meter = filled;
        slots::pack(core, frontier);
        let (end, hot) = self.native.run(core, site, &mut meter);
        meter.settle(filled, core);
        slots::unpack(core, end);
        self.age += core.cycles - start;
        if meter.0 < 0 {
            let inputs = self.inputs.get(&end).copied().unwrap_or(0);
            slots::each(inputs).for_each(|slot| self.demand[usize::from(slot)] += 1);
        }
        hot
    }
}
