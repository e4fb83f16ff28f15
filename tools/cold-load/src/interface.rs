//! All that an image knows of its microcode.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use elis_assembler::{Record, Symbols};
use elis_emulator::{Address, Tag};

use crate::ColdLoadError;

/// The part of a symbol table that the cold loader writes into memory. It lays out cells from nothing else, so
/// microcodes with equal interfaces can run each other's images.
#[derive(PartialEq, Eq, Hash)]
pub struct Interface<'a> {
    /// The versions that the microcode serves, its own first. There is at least one.
    pub versions: Vec<u32>,
    pub tags: BTreeMap<&'a str, Tag>,
    pub constants: BTreeMap<&'a str, i64>,
    /// Each with its address in memory.
    pub known_symbols: Vec<(&'a str, i64)>,
    /// These two have microaddresses.
    pub specials: Vec<(&'a str, i64)>,
    pub operators: Vec<(&'a str, i64)>,
    /// The words that compiled code goes to. With any, `end` is the first that the microcode leaves empty.
    pub entries: Vec<(&'a str, i64)>,
    pub primitives: Vec<Primitive<'a>>,
    pub notes: Vec<Note<'a>>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Primitive<'a> {
    pub name: &'a str,
    pub arity: i64,
    pub inline: i64,
    pub body: i64,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Note<'a> {
    pub address: Address,
    pub text: &'a str,
    /// The primitive whose routine holds it.
    pub primitive: Option<&'a str>,
}

impl<'a> Interface<'a> {
    pub fn of(symbols: &'a Symbols) -> Result<Interface<'a>, ColdLoadError> {
        let pairs = |kind| records(symbols, kind, |row| Some((row.text(0)?, row.number(1)?)));
        let primitives = records(symbols, "primitive", |row| {
            Some(Primitive { name: row.text(0)?, arity: row.number(1)?, inline: row.number(2)?, body: row.number(3)? })
        })?;
        let note = |(address, text)| {
            let routine = symbols.routine_at(address).map(|routine| routine.range()).unwrap_or_default();
            let owner = primitives.iter().find(|primitive| routine.contains(&(primitive.inline as usize)));
            Note { address, text, primitive: owner.map(|primitive| primitive.name) }
        };
        let versions = records(symbols, "interface", |row| {
            let version = |item| u32::try_from(row.number(item)?).ok();
            (0..row.items.len().max(1)).map(version).collect::<Option<Vec<u32>>>()
        })?;
        let mut entries = pairs("entry")?;
        let end = symbols.routines().iter().map(|routine| routine.range().end).max();
        entries.extend(end.filter(|_| !entries.is_empty()).map(|end| ("end", end as i64)));
        Ok(Interface {
            versions: versions.into_iter().next_back().unwrap_or(vec![1]),
            tags: symbols.tags().collect(),
            constants: symbols.constants().collect(),
            known_symbols: pairs("symbol")?,
            specials: pairs("special")?,
            operators: pairs("operator")?,
            entries,
            notes: symbols.notes().map(note).collect(),
            primitives,
        })
    }

    /// Of two primitives with one name, the later stands.
    pub fn primitives_by_name(&self) -> BTreeMap<&'a str, &Primitive<'a>> {
        self.primitives.iter().map(|primitive| (primitive.name, primitive)).collect()
    }

    /// Every microaddress that an image may hold under the tag `micro`, by its kind and name.
    pub fn entry_points(&self) -> BTreeMap<(&'static str, &'a str), i64> {
        let primitives = self.primitives.iter();
        let primitives =
            primitives.flat_map(|it| [(("primitive", it.name), it.inline), (("primitive's body", it.name), it.body)]);
        let operators = self.operators.iter().map(|&(name, address)| (("operator", name), address));
        let specials = self.specials.iter().map(|&(name, address)| (("special form", name), address));
        let entries = self.entries.iter().map(|&(name, address)| (("entry", name), address));
        primitives.chain(operators).chain(specials).chain(entries).collect()
    }

    /// The carried file from which `disassemble` names the entry points, if the microcode serves compiled code.
    pub fn labels(&self, symbols: &Symbols) -> Option<(String, Arc<[u8]>)> {
        let addresses: BTreeSet<i64> = self.entry_points().into_values().collect();
        let line = |address| format!("{address} {}\n", symbols.describe(Address::new(address as u32)));
        let text: String = addresses.into_iter().map(line).collect();
        (!self.entries.is_empty()).then(|| ("labels".into(), text.as_bytes().into()))
    }

    /// TAO's `%NAME`, `%tag-NAME`, `%op-NAME` and `%at-NAME`, each with its tag and datum. A known symbol stays as it is.
    pub fn named_constants(&self) -> Vec<(String, &'static str, i64)> {
        let numbers = self.constants.iter().map(|(name, &number)| (format!("%{name}"), "fixnum", number));
        let tags = self.tags.iter().map(|(name, tag)| (format!("%tag-{name}"), "fixnum", tag.0.into()));
        let operators = self.operators.iter().map(|&(name, address)| (format!("%op-{name}"), "micro", address));
        let entries = self.entries.iter().map(|&(name, address)| (format!("%at-{name}"), "micro", address));
        let all = numbers.chain(tags).chain(operators).chain(entries);
        all.filter(|(name, ..)| self.known_symbols.iter().all(|(known, _)| known != name)).collect()
    }

    pub fn tag(&self, name: &str) -> Result<Tag, ColdLoadError> {
        self.tags.get(name).copied().ok_or_else(|| ColdLoadError::Layout(format!("declares no tag `{name}`")))
    }

    /// A constant that is a size, a word's number or a flag.
    pub fn constant(&self, name: &str) -> Result<u16, ColdLoadError> {
        let value = self.constants.get(name).and_then(|&value| u16::try_from(value).ok());
        value.ok_or_else(|| ColdLoadError::Layout(format!("declares no constant `{name}` from 0 to {}", u16::MAX)))
    }
}

fn records<'a, T>(
    symbols: &'a Symbols,
    kind: &'static str,
    parse: impl Fn(&'a Record) -> Option<T>,
) -> Result<Vec<T>, ColdLoadError> {
    let malformed = |row: &Record| ColdLoadError::Layout(format!("has a malformed `record {kind}`: {:?}", row.items));
    symbols.records(kind).map(|row| parse(row).ok_or_else(|| malformed(row))).collect()
}
