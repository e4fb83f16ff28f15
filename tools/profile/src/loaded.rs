//! The words that the machine loads while it is profiled.
//!
//! An engine counts by address, and an address may hold the words of many functions in turn. So when a word is loaded,
//! what has been counted there is settled on the one that it replaces.

use std::collections::BTreeMap;

use elis_assembler::Microcode;
use elis_emulator::{Address, CONTROL_STORE_WORDS, Count, Events, Microword};
use elis_inspect::View;

/// What one word did.
#[derive(Clone, Copy, Default)]
pub struct Figures {
    pub count: Count,
    /// How often it took its branch, if that has a condition.
    pub taken: u64,
    /// Its stalls, by the MGR of the access that was under way, and whether that was a read.
    pub waits: [[u64; 2]; 4],
}

impl Figures {
    /// Of all the words that have been at the address.
    pub fn at(address: Address, count: Count, events: &Events) -> Figures {
        let waits = std::array::from_fn(|mgr| [false, true].map(|is_read| events.stalls(address, mgr as u8, is_read)));
        Figures { count, taken: events.taken(address), waits }
    }

    fn since(self, earlier: Figures) -> Figures {
        Figures {
            count: Count {
                runs: self.count.runs - earlier.count.runs,
                stalls: self.count.stalls - earlier.count.stalls,
            },
            taken: self.taken - earlier.taken,
            waits: std::array::from_fn(|mgr| [0, 1].map(|kind| self.waits[mgr][kind] - earlier.waits[mgr][kind])),
        }
    }
}

/// A word that took a cycle.
pub struct Ran {
    pub address: Address,
    pub word: Microword,
    pub figures: Figures,
    /// If the machine loaded it.
    pub name: Option<Name>,
}

#[derive(Clone, Default)]
pub struct Name {
    /// The label of its piece, unless it took the place of a word of the microcode.
    pub piece: Option<String>,
    pub label: String,
    pub text: String,
}

/// The word that an address holds.
#[derive(Clone, Default)]
struct Tenant {
    word: Microword,
    name: Option<Name>,
    /// What had been counted there before it came.
    earlier: Figures,
}

pub struct Loaded {
    tenants: Vec<Tenant>,
    settled: Vec<Ran>,
    /// By the label of a piece.
    calls: BTreeMap<String, u64>,
}

impl Loaded {
    pub fn new(microcode: &Microcode) -> Loaded {
        let mut tenants = Vec::from_iter(microcode.words().iter().map(|&word| Tenant { word, ..Tenant::default() }));
        tenants.resize(CONTROL_STORE_WORDS, Tenant::default());
        Loaded { tenants, settled: Vec::new(), calls: BTreeMap::new() }
    }

    /// The machine of the view has just put this word at the address, where `figures` have been counted in all.
    pub fn note(&mut self, address: Address, word: Microword, figures: Figures, view: Option<View<'_>>) {
        let piece = view.and_then(|view| view.piece_at(address)).map(|piece| piece.label);
        let label = view.map_or_else(|| address.to_string(), |view| view.describe(address));
        let tenant = &self.tenants[address.index()];
        // The collector changes only the address of an object.
        if tenant.name.as_ref().is_some_and(|name| name.label == label) && is_alike(tenant.word, word) {
            return;
        }
        self.settle(address, figures);
        let name = Some(Name { piece, label, text: view.map(|view| view.disassemble(address)).unwrap_or_default() });
        self.tenants[address.index()] = Tenant { word, name, earlier: figures };
    }

    /// A call has come in by the word at the address.
    pub fn count_call(&mut self, address: Address) {
        let Some(Name { piece: Some(piece), .. }) = &self.tenants[address.index()].name else { return };
        match self.calls.get_mut(piece) {
            Some(calls) => *calls += 1,
            None => _ = self.calls.insert(piece.clone(), 1),
        }
    }

    fn settle(&mut self, address: Address, figures: Figures) {
        let Tenant { word, name, earlier } = std::mem::take(&mut self.tenants[address.index()]);
        let figures = figures.since(earlier);
        self.settled.extend((figures.count.cycles() > 0).then_some(Ran { address, word, figures, name }));
    }

    /// Every word that took a cycle, and the calls of each piece.
    pub fn finish(mut self, figures: impl Fn(Address) -> Figures) -> (Vec<Ran>, BTreeMap<String, u64>) {
        (0..CONTROL_STORE_WORDS as u32).map(Address::new).for_each(|address| self.settle(address, figures(address)));
        self.settled.sort_by_key(|ran| ran.address.index());
        (self.settled, self.calls)
    }
}

/// Whether two words differ in their constants at most.
fn is_alike(one: Microword, other: Microword) -> bool {
    const CONSTANT_BITS: u32 = 24;
    u64::from(one) >> CONSTANT_BITS == u64::from(other) >> CONSTANT_BITS
}
