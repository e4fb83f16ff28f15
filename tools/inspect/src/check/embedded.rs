//! The compiled words that hold an object's address. A collection ends by loading anew those whose object has moved.

use std::collections::HashSet;

use elis_assembler::Symbols;
use elis_emulator::{Address, CONTROL_STORE_WORDS, Cell, Machine, Place, Tag, Word};

use super::finding::Flaw;

pub(super) struct Embedded {
    /// The cell whose cdr lists the records of compiled code, and the number of a record's word that lists its entries.
    list: u32,
    field: u32,
    cons: Tag,
}

impl Embedded {
    pub fn new(symbols: &Symbols) -> Option<Embedded> {
        let number = |name| u32::try_from(symbols.constant(name)?).ok();
        Some(Embedded {
            list: number("compiled-symbol")?,
            field: number("compiled-embedded")?,
            cons: symbols.tag("cons")?,
        })
    }

    /// Sees that each such word has the address at which its object lies now. Returns the cells whose cars note those.
    pub fn verify(&self, machine: &Machine) -> Result<HashSet<u32>, Flaw> {
        let read = |word: Word| machine.memory().read(word.datum());
        let cons = |word: Word| (word.tag() == self.cons).then(|| read(word));
        let cars = |list| {
            let cells = std::iter::successors(cons(list), move |cell| cons(cell.cdr));
            cells.take(CONTROL_STORE_WORDS).map(|cell| cell.car)
        };
        let entries = cars(machine.memory().read(self.list).cdr).flat_map(|record| {
            let Cell { car, cdr } = machine.memory().read(record.datum() + self.field / 2);
            cars(if self.field.is_multiple_of(2) { car } else { cdr })
        });
        let verified = entries.map(|entry| {
            let Cell { car: object, cdr: note } = read(entry);
            let word = machine.control_store()[Address::new(read(read(note).cdr).car.datum())];
            let fault = "has moved, while a compiled word holds the address that it had";
            let is_right = word.decode().is_ok_and(|word| word.long().datum() == object.datum());
            if is_right {
                Ok(note.datum())
            } else {
                Err(Flaw::Malformed { place: Place::MemoryCar(entry.datum()), fault })
            }
        });
        verified.collect()
    }
}
