//! The translations that are in use: which words each was made of, and which registers they read most.

use std::collections::HashMap;

use elis_emulator::{Address, CONTROL_STORE_WORDS, Core, Cycles, Guards};

use crate::meter::Meter;
use crate::native::Native;
use crate::site::Site;
use crate::slots;
use crate::trace::{Entry, Trace};

pub struct Translations {
    pub native: Native,
    pub memory_size: usize,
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
    /// The host's registers go to the slots that were most in demand in `earlier`.
    pub fn new(memory_size: usize, guards: &Guards, patience: u32, earlier: Option<&Self>) -> Option<Translations> {
        let demand = earlier.map_or([0; slots::COUNT], |earlier| earlier.demand);
        let mut favourites: Vec<u8> = (0..slots::PORT).filter(|&slot| slot != slots::SP).collect();
        favourites.sort_by_key(|&slot| std::cmp::Reverse(demand[usize::from(slot)]));
        Some(Translations {
            native: Native::new(memory_size, guards, &favourites, patience)?,
            memory_size,
            age: Cycles(0),
            entries: vec![],
            last_use: vec![0; CONTROL_STORE_WORDS],
            uses: vec![(0, 0)],
            inputs: HashMap::new(),
            demand: [0; slots::COUNT],
        })
    }

    pub fn count(&self) -> usize {
        self.entries.iter().flatten().count()
    }

    pub fn install(&mut self, entry: Entry, trace: &Trace) {
        let inputs = self.native.install(entry, trace);
        if entry.exit.is_none() {
            self.inputs.insert(entry.site, inputs);
        }
        for step in &trace.steps {
            let last = &mut self.last_use[step.site.address.index()];
            let earlier = std::mem::replace(last, self.uses.len() as u32);
            self.uses.push((self.entries.len() as u32, earlier));
        }
        self.entries.push(Some(entry));
    }

    /// Drops the translations that hold a word. It costs nothing if there are none.
    pub fn forget(&mut self, address: Address) {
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
