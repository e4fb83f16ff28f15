//! Translates hot microcode to the host's own code. It knows no Lisp: whatever the control store holds is treated
//! alike.
//!
//! A [`Translator`] starts as the pre-decoded engine. Each `Site`, a word together with the state of the memory port,
//! is charged for the cycles that run slowly from it. When that exceeds the cost of translating, the words that follow
//! are recorded as a `Trace`, in which every stall is a constant. `words` makes that a `graph` of values and effects,
//! and the host's back end, `x64` or `portable`, makes that code. Anything unusual leaves native code, for the slower
//! engines to handle.
//!
//! Now and then all translations are made afresh. So they come to follow the paths that are hot by then, and keep in
//! the host's registers those of the machine that were read most.
#![cfg_attr(
    any(not(target_arch = "x86_64"), feature = "cranelift"),
    allow(dead_code, reason = "only the back end for x86-64 extends traces at their exits")
)]

mod graph;
mod meter;
#[cfg_attr(all(target_arch = "x86_64", not(feature = "cranelift")), path = "x64/mod.rs")]
#[cfg_attr(any(not(target_arch = "x86_64"), feature = "cranelift"), path = "portable/mod.rs")]
mod native;
mod site;
mod slots;
mod trace;
mod translations;
mod words;

use elis_emulator::{
    Address, AddressSet, ControlStore, Core, Cycles, Destination, Engine, EngineKind, Fast, Guards, Latency, Memory,
    Microword, StackPointer,
};

use crate::native::Native;
use crate::site::Site;
use crate::trace::{Entry, Trace};
use crate::translations::{HALT, Translations};

/// The most cycles that run slowly before the site is looked at again. It is a prime, so that no loop keeps in step.
const SAMPLE: Cycles = Cycles(251);
/// What it costs to leave native code and come back, in cycles of the pre-decoded engine.
const DETOUR: u32 = 16;
/// Most traces end at any root, which keeps lukewarm code cheap. The hottest pass roots by for so many cycles.
const ENOUGH: u64 = 40;
/// The hottest roots are those that are back before renewed translations have run for this long.
const YOUTH: Cycles = Cycles(50_000);
/// The first translations last so many times the patience, and each later set so many times as long as the one before.
const FIRST_LIFETIME: u64 = 1500;
const LIFETIME_GROWTH: u64 = 32;

/// The engine that a user's choice stands for: `fast` is the fastest that this host has.
pub fn engine(kind: EngineKind) -> Box<dyn Engine + Send> {
    match kind {
        EngineKind::Step => kind.build(),
        EngineKind::Fast => Box::new(Translator::new(Translator::USUAL_PATIENCE)),
    }
}

/// The engine that translates what is hot, and pre-decodes the rest.
pub struct Translator {
    /// How many cycles run slowly from a site before it is translated.
    patience: u32,
    store: ControlStore,
    stops: AddressSet,
    guards: Guards,
    plain: Fast,
    heat: Vec<u32>,
    /// `None` until something is hot.
    translations: Option<Box<Translations>>,
    /// The age at which they are made afresh.
    lifetime: Cycles,
    /// How many pages from the start of memory are all known to be noted as written.
    written_pages: usize,
    /// The host cannot run translations.
    is_refused: bool,
}

impl Translator {
    /// Translating a trace takes about as long as the pre-decoded engine needs for this many cycles.
    pub const USUAL_PATIENCE: u32 = Native::PATIENCE;

    /// With a patience of 0, every word is translated as it is reached.
    pub fn new(patience: u32) -> Translator {
        let (store, stops, guards) = Default::default();
        Translator {
            patience,
            store,
            stops,
            guards,
            plain: Fast::new(),
            heat: vec![0; Site::COUNT],
            translations: None,
            lifetime: Cycles((u64::from(patience) + 1) * FIRST_LIFETIME),
            written_pages: 0,
            is_refused: false,
        }
    }

    /// How many translations are in use.
    pub fn translations(&self) -> usize {
        self.translations.as_ref().map_or(0, |translations| translations.count())
    }

    fn start_afresh(&mut self, core: &Core) {
        let earlier = self.translations.take();
        let favourites = earlier.as_ref().map_or(vec![], |earlier| earlier.favourites());
        let native = Native::new(core.memory.size(), &self.guards, &favourites, self.patience);
        let is_renewed = earlier.is_some();
        let mut seeking = earlier.map_or_else(Fast::new, |earlier| earlier.seeking);
        seeking.prepare(&self.store, &AddressSet::default());
        self.stops.iter().for_each(|address| _ = seeking.load(address, HALT));
        seeking.guard(&self.guards);
        self.translations = native.map(|it| Box::new(Translations::new(it, seeking, core.memory.size(), is_renewed)));
        self.is_refused = self.translations.is_none();
    }

    /// Runs on from where the core is, and makes a translation of the way that it went.
    fn translate(&mut self, core: &mut Core, entry: Entry) {
        let Some(translations) = &mut self.translations else { return };
        let is_root = |site| entry.exit.is_none() && site == entry.site || translations.native.has(site);
        let is_hottest = translations.is_renewed && (entry.exit.is_some() || translations.age < YOUTH);
        let may_end = |site, depth: Cycles| (!is_hottest || depth.0 >= ENOUGH) && is_root(site);
        let trace = Trace::record(&mut self.plain, &self.store, core, entry.depth, may_end);
        if !(entry.needs_a_word && trace.steps.is_empty()) {
            translations.install(entry, &trace);
        }
    }

    /// Runs natively, if the site has a translation.
    fn run_natively(&mut self, core: &mut Core, site: Site, limit: Cycles) {
        let Some(translations) = self.translations.as_mut().filter(|it| it.native.has(site)) else { return };
        let pages = core.memory.parts_mut().1.iter().skip(self.written_pages);
        self.written_pages += pages.take_while(|&&is_written| is_written).count();
        let hot = translations.run(core, site, limit - Trace::LONGEST, self.written_pages * Memory::PAGE_CELLS);
        if translations.age >= self.lifetime || translations.native.is_full() {
            self.lifetime = self.lifetime.max(Cycles(translations.age.0.saturating_mul(LIFETIME_GROWTH)));
            self.start_afresh(core);
        } else if let Some(entry) = hot.filter(|_| core.cycles + Trace::LONGEST < limit) {
            self.translate(core, entry);
        }
    }

    /// Runs on from a site without native code. It makes no progress only at a word that is the reference's.
    fn run_slowly(&mut self, core: &mut Core, site: Site, limit: Cycles) {
        let (start, heat) = (core.cycles, &mut self.heat[site.index()]);
        if *heat >= self.patience && !self.translations.as_ref().is_some_and(|it| it.native.has(site)) {
            // What has been hot once is soon taken to be so again.
            *heat = self.patience / 4 * 3;
            if self.translations.as_ref().is_none_or(|translations| translations.native.is_full()) {
                self.start_afresh(core);
            }
            self.translate(core, Entry { site, exit: None, depth: Cycles(0), needs_a_word: true });
        } else if trace::run_word(&mut self.plain, core) {
            let engine = self.translations.as_mut().map_or(&mut self.plain, |translations| &mut translations.seeking);
            engine.advance(core, limit.min(start + SAMPLE));
            *heat = heat.saturating_add((core.cycles - start).0 as u32 + DETOUR);
        }
    }
}

/// Such a word is the reference's. A library arrives a character at a time, so it pays to see that at once.
fn talks_to_front_end(word: Microword) -> bool {
    [Destination::Request.code(), Destination::Command.code()].contains(&word.destination())
        && word.stack_pointer() != StackPointer::Result
}

impl Engine for Translator {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.plain.prepare(store, stops);
        if let Some(translations) = &mut self.translations {
            for address in store.differences(&self.store).chain(stops.differences(&self.stops).iter()) {
                translations.change(address, (!stops.contains(address)).then_some(store[address]));
            }
        }
        self.store.clone_from(store);
        self.stops.clone_from(stops);
        // It may be another machine.
        self.written_pages = 0;
    }

    fn load(&mut self, address: Address, word: Microword) -> bool {
        if self.store[address] == word {
            return true;
        }
        self.store.set(address, word);
        if let Some(translations) = &mut self.translations {
            translations.change(address, (!self.stops.contains(address)).then_some(word));
        }
        self.plain.load(address, word)
    }

    /// Translations have the guards built in, so others need new ones.
    fn guard(&mut self, guards: &Guards) -> bool {
        if *guards != self.guards {
            self.translations = None;
            self.guards.clone_from(guards);
        }
        self.plain.guard(guards)
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        self.translations.take_if(|translations| translations.memory_size != core.memory.size());
        // Sites and their stalls are those of ELIS's own memory, and native code looks at the count only at roots.
        while core.memory.latency() == Latency::ELIS && core.cycles + Trace::LONGEST < limit && !self.is_refused {
            if talks_to_front_end(self.store[core.address]) {
                return;
            }
            let (start, Some(site)) = (core.cycles, Site::of(core)) else { break };
            self.run_natively(core, site, limit);
            if core.cycles == start {
                self.run_slowly(core, site, limit);
            }
            if core.cycles == start {
                return;
            }
        }
        self.plain.advance(core, limit);
    }
}
