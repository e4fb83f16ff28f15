//! The symbol table: everything that the source named, for the cold loader, the debugger and the profiler.

use std::collections::BTreeMap;
use std::ops::Range;

use elis_emulator::{Address, Tag};
use serde::{Deserialize, Serialize};

use crate::register::{Register, RegisterSet};

/// The names of one assembly.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbols {
    pub(crate) constants: BTreeMap<String, i64>,
    /// In order of declaration, like the registers: the first name of a thing is the one to show.
    pub(crate) tags: Vec<(String, u8)>,
    pub(crate) registers: Vec<(String, Register)>,
    pub(crate) groups: BTreeMap<String, RegisterSet>,
    pub(crate) labels: BTreeMap<String, u16>,
    /// In order of address.
    pub(crate) routines: Vec<Routine>,
    pub(crate) records: Vec<Record>,
    pub(crate) notes: BTreeMap<u16, String>,
}

/// A routine, or a dispatch table with the lines that follow it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Routine {
    pub name: String,
    pub contract: Contract,
    pub(crate) start: u16,
    pub(crate) length: u16,
    /// For a table, how many of its first words are entries.
    pub entries: Option<u16>,
    /// Whether it ends with `fall into` the next routine.
    pub falls_through: bool,
}

impl Routine {
    pub fn start(&self) -> Address {
        Address::new(self.start.into())
    }

    /// Its words, as indexes into the control store. A routine that only falls into another has none.
    pub fn range(&self) -> Range<usize> {
        usize::from(self.start)..usize::from(self.start) + usize::from(self.length)
    }
}

/// What a routine's header promises. `spoils all` is [`RegisterSet::ALL`] with `collects`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contract {
    pub takes: RegisterSet,
    pub returns: RegisterSet,
    pub spoils: RegisterSet,
    pub keeps: RegisterSet,
    pub collects: bool,
    pub diverges: bool,
}

/// The kind of record that keeps a label's contract, since a `.wcs` file has no other place for one. Source cannot
/// write it.
pub(crate) const LABEL_CONTRACT: &str = "(contract)";

impl Contract {
    pub(crate) fn to_record(self, label: &str) -> Record {
        let sets = [self.takes, self.returns, self.spoils, self.keeps].map(RegisterSet::bits);
        let numbers = sets.into_iter().chain([self.collects.into(), self.diverges.into()]).map(Item::Number);
        Record { kind: LABEL_CONTRACT.into(), items: [Item::Text(label.into())].into_iter().chain(numbers).collect() }
    }

    /// The label, and its contract.
    pub(crate) fn from_record(record: &Record) -> Option<(&str, Contract)> {
        let set = |item| record.number(item).map(RegisterSet::from_bits);
        let (collects, diverges) = (record.number(5)? != 0, record.number(6)? != 0);
        let contract =
            Contract { takes: set(1)?, returns: set(2)?, spoils: set(3)?, keeps: set(4)?, collects, diverges };
        Some((record.text(0)?, contract))
    }

    pub(crate) fn spoils_all(&self) -> bool {
        self.spoils == RegisterSet::ALL && self.collects
    }
}

/// A `record` line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    pub kind: String,
    pub items: Vec<Item>,
}

/// A string of a record, or the value of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Item {
    Text(String),
    Number(i64),
}

impl Record {
    /// The item at `index`, if it is a string.
    pub fn text(&self, index: usize) -> Option<&str> {
        match self.items.get(index)? {
            Item::Text(text) => Some(text),
            Item::Number(_) => None,
        }
    }

    /// The item at `index`, if it is a number.
    pub fn number(&self, index: usize) -> Option<i64> {
        match self.items.get(index)? {
            Item::Number(number) => Some(*number),
            Item::Text(_) => None,
        }
    }
}

impl Symbols {
    pub fn constant(&self, name: &str) -> Option<i64> {
        self.constants.get(name).copied()
    }

    /// In order of name.
    pub fn constants(&self) -> impl Iterator<Item = (&str, i64)> {
        self.constants.iter().map(|(name, &value)| (name.as_str(), value))
    }

    pub fn tag(&self, name: &str) -> Option<Tag> {
        self.tags().find(|&(other, _)| other == name).map(|(_, tag)| tag)
    }

    /// In order of declaration.
    pub fn tags(&self) -> impl Iterator<Item = (&str, Tag)> {
        self.tags.iter().map(|(name, tag)| (name.as_str(), Tag(*tag)))
    }

    /// The first name that the tag was given.
    pub fn tag_name(&self, tag: Tag) -> Option<&str> {
        self.tags().find(|&(_, other)| other == tag).map(|(name, _)| name)
    }

    /// The register with this name, be it the source's or the hardware's.
    pub fn register(&self, name: &str) -> Option<Register> {
        let named = || self.registers().find(|&(other, _)| other == name).map(|(_, register)| register);
        Register::built_in(name).or_else(named)
    }

    /// The source's names for registers, in order of declaration.
    pub fn registers(&self) -> impl Iterator<Item = (&str, Register)> {
        self.registers.iter().map(|(name, register)| (name.as_str(), *register))
    }

    /// The first name that the register was given, or else the hardware's.
    pub fn register_name(&self, register: Register) -> String {
        let named = self.registers().find(|&(_, other)| other == register);
        named.map_or_else(|| register.to_string(), |(name, _)| name.to_owned())
    }

    pub fn group(&self, name: &str) -> Option<RegisterSet> {
        self.groups.get(name).copied()
    }

    /// The address of a routine, of a table, or of a local label written `routine.name`.
    pub fn label(&self, name: &str) -> Option<Address> {
        self.labels.get(name).map(|&address| Address::new(address.into()))
    }

    /// In order of name. A macro's `..name` appears as `routine.name%N`.
    pub fn labels(&self) -> impl Iterator<Item = (&str, Address)> {
        self.labels.iter().map(|(name, &address)| (name.as_str(), Address::new(address.into())))
    }

    /// The labels local to a routine, each from its dot on.
    pub(crate) fn local_labels(&self, routine: &Routine) -> impl Iterator<Item = (&str, usize)> {
        // `/` is the character after `.`.
        let (from, to) = (format!("{}.", routine.name), format!("{}/", routine.name));
        self.labels.range(from..to).map(|(name, &address)| (&name[routine.name.len()..], usize::from(address)))
    }

    /// Routines and tables, in order of address.
    pub fn routines(&self) -> &[Routine] {
        &self.routines
    }

    pub fn routine(&self, name: &str) -> Option<&Routine> {
        let start = *self.labels.get(name)?;
        let first = self.routines.partition_point(|routine| routine.start < start);
        self.routines[first..].iter().find(|routine| routine.name == name)
    }

    /// The contract of each routine, and then of each label that has one of its own.
    pub fn contracts(&self) -> impl Iterator<Item = (Address, Contract)> {
        let labels = self.records(LABEL_CONTRACT).filter_map(Contract::from_record);
        let labels = labels.filter_map(|(label, contract)| Some((self.label(label)?, contract)));
        self.routines.iter().map(|routine| (routine.start(), routine.contract)).chain(labels)
    }

    /// The routine that holds the word at `address`.
    pub fn routine_at(&self, address: Address) -> Option<&Routine> {
        let index = self.routines.partition_point(|routine| routine.range().end <= address.index());
        self.routines.get(index).filter(|routine| routine.range().contains(&address.index()))
    }

    /// An address for people: `eval`, `eval.done`, `eval + 3`, or the number if no routine holds it.
    pub fn describe(&self, address: Address) -> String {
        let Some(routine) = self.routine_at(address) else { return address.to_string() };
        let label = self.local_labels(routine).find(|&(_, other)| other == address.index());
        match (address.index() - routine.range().start, label) {
            (0, _) => routine.name.clone(),
            (_, Some((label, _))) => format!("{}{label}", routine.name),
            (distance, None) => format!("{} + {distance}", routine.name),
        }
    }

    /// The records of one kind, in the order of the source.
    pub fn records<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Record> {
        self.records.iter().filter(move |record| record.kind == kind)
    }

    /// The string that ends the line of the word at `address`.
    pub fn note(&self, address: Address) -> Option<&str> {
        self.notes.get(&(address.index() as u16)).map(String::as_str)
    }

    /// In order of address.
    pub fn notes(&self) -> impl Iterator<Item = (Address, &str)> {
        self.notes.iter().map(|(&address, note)| (Address::new(address.into()), note.as_str()))
    }
}
