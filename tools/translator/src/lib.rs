//! Translates hot microcode to the host's own code, with Cranelift. It knows no Lisp: whatever the control store holds
//! is treated alike.
//!
//! A [`Translator`] starts as the pre-decoded engine. Each `Site`, a word together with the state of the memory port,
//! is charged for the cycles that run slowly from it. When that exceeds the cost of translating, the words that follow
//! are recorded as a `Trace` and become one native function, in which every stall is a constant. These functions go to
//! each other by tail calls through a table. Anything unusual leaves them, for the slower engines to handle.

mod alu;
mod expression;
mod meter;
mod native;
mod region;
mod site;
mod trace;

use std::collections::HashMap;

use elis_emulator::{Address, AddressSet, ControlStore, Core, Cycles, Engine, EngineKind, Fast, Guards, Latency};

use crate::native::Native;
use crate::site::Site;
use crate::trace::Trace;

/// The engine that a user's choice stands for: `fast` is the fastest that this host has.
pub fn engine(kind: EngineKind) -> Box<dyn Engine + Send> {
    match kind {
        EngineKind::Step => kind.build(),
        EngineKind::Fast => Box::new(Translator::new(Translator::USUAL_PATIENCE)),
    }
}

/// The most cycles that run slowly before the site is looked at again. It is a prime, so that no loop keeps in step.
const SAMPLE: Cycles = Cycles(1021);
/// What it costs to leave native code and come back, in cycles of the pre-decoded engine.
const DETOUR: u32 = 16;

/// The engine that translates what is hot, and pre-decodes the rest.
pub struct Translator {
    /// How many cycles run slowly from a site before it is translated.
    patience: u32,
    store: ControlStore,
    stops: AddressSet,
    guards: Guards,
    plain: Fast,
    heat: Vec<u32>,
    stage: Stage,
}

enum Stage {
    /// Nothing has been hot yet, so a short run never starts Cranelift.
    Cold,
    Warm(Box<Translations>),
    /// Cranelift cannot serve this host, or the host refuses executable memory.
    Unavailable,
}

struct Translations {
    native: Native,
    /// The words of which each translation was made.
    sources: HashMap<Site, Vec<Address>>,
    /// The pre-decoded engine again, stopping also where a translation may start.
    seeking: Fast,
}

impl Translator {
    /// Translating a trace takes about as long as the pre-decoded engine needs for this many cycles.
    pub const USUAL_PATIENCE: u32 = 30_000;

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
            stage: Stage::Cold,
        }
    }

    /// How many translations are in use.
    pub fn translations(&self) -> usize {
        if let Stage::Warm(warm) = &self.stage { warm.sources.len() } else { 0 }
    }

    /// Runs on from a site that has no translation. It makes no progress only at a word that is the reference's.
    fn run_slowly(&mut self, core: &mut Core, site: Site, limit: Cycles) {
        let start = core.cycles;
        trace::run_word(&mut self.plain, core);
        let engine = if let Stage::Warm(warm) = &mut self.stage { &mut warm.seeking } else { &mut self.plain };
        if core.cycles != start {
            engine.advance(core, limit.min(start + SAMPLE));
            let heat = &mut self.heat[site.index()];
            *heat = heat.saturating_add((core.cycles - start).0 as u32 + DETOUR);
        }
    }

    /// Runs on from a site, and makes a translation of the way that it went.
    fn translate(&mut self, core: &mut Core, site: Site) {
        self.heat[site.index()] = 0;
        let Some(trace) = Trace::record(&mut self.plain, &self.store, core) else { return };
        let warm = match std::mem::replace(&mut self.stage, Stage::Unavailable) {
            Stage::Warm(warm) if !warm.native.is_full() => Some(warm),
            _ => Native::new(core.memory.size())
                .map(|native| Box::new(Translations { native, sources: HashMap::new(), seeking: Fast::new() })),
        };
        let Some(mut warm) = warm else { return };
        if warm.native.install(&trace, &self.guards).is_some() {
            warm.seeking.guard(&self.guards);
            warm.sources.insert(site, trace.steps.iter().map(|step| step.site.address).collect());
            warm.prepare(&self.store, &self.stops);
            self.stage = Stage::Warm(warm);
        }
    }
}

impl Translations {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        let starts = self.sources.keys().map(|site| site.address);
        self.seeking.prepare(store, &stops.iter().chain(starts).collect());
    }
}

impl Engine for Translator {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        self.plain.prepare(store, stops);
        let changed: AddressSet = store.differences(&self.store).chain(stops.differences(&self.stops).iter()).collect();
        self.store.clone_from(store);
        self.stops.clone_from(stops);
        if let (Stage::Warm(warm), Some(_)) = (&mut self.stage, changed.iter().next()) {
            let outdated = warm.sources.extract_if(|_, words| words.iter().any(|&address| changed.contains(address)));
            outdated.for_each(|(site, _)| warm.native.remove(site));
            warm.prepare(store, stops);
        }
    }

    /// Translations have the guards built in, so others need new ones.
    fn guard(&mut self, guards: &Guards) -> bool {
        if *guards != self.guards && matches!(self.stage, Stage::Warm(_)) {
            self.stage = Stage::Cold;
        }
        self.guards.clone_from(guards);
        self.plain.guard(guards)
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        if matches!(&self.stage, Stage::Warm(warm) if warm.native.memory_size() != core.memory.size()) {
            self.stage = Stage::Cold;
        }
        // Sites and their stalls are those of ELIS's own memory.
        if core.memory.latency() != Latency::ELIS {
            return self.plain.advance(core, limit);
        }
        // Native code looks at the count only between traces.
        while core.cycles + Trace::LONGEST < limit && !matches!(self.stage, Stage::Unavailable) {
            let (start, Some(site)) = (core.cycles, Site::of(core)) else { break };
            match &mut self.stage {
                Stage::Warm(warm) if warm.native.has(site) => warm.native.run(core, site, limit - Trace::LONGEST),
                _ if self.heat[site.index()] >= self.patience => self.translate(core, site),
                _ => self.run_slowly(core, site, limit),
            }
            if core.cycles == start {
                return;
            }
        }
        self.plain.advance(core, limit);
    }
}
