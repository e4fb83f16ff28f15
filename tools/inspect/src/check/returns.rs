//! A return through a word that no call pushed. One that a call did push has the hardware's tag, and leads to the word
//! after a call. Microcode that makes such words itself names their addresses in `record return`.

use elis_assembler::Symbols;
use elis_emulator::{Address, AddressSet, Branch, CONTROL_STORE_WORDS, ControlStore, Machine, Pointer, Tag};

use super::{Kind, words};
use crate::layout::addresses;

pub(super) struct Returns {
    after_calls: AddressSet,
    made: AddressSet,
    /// The other tag that a made word may have.
    micro: Option<Tag>,
}

impl Returns {
    pub fn new(symbols: &Symbols) -> Returns {
        // TAO's microcode from before there was such a record may make any.
        let made = match symbols.records("symbol").next().is_some() && symbols.records("return").next().is_none() {
            true => (0..CONTROL_STORE_WORDS as u32).map(Address::new).collect(),
            false => addresses(symbols, "return").collect(),
        };
        Returns { after_calls: AddressSet::default(), made, micro: symbols.tag("micro") }
    }

    /// The words to stop at.
    pub fn learn(&mut self, store: &ControlStore) -> Vec<Address> {
        self.after_calls = words(store).filter(|(_, word)| word.branch.is_call()).map(|(at, _)| at.offset(1)).collect();
        words(store).filter(|(_, word)| word.branch == Branch::Return).map(|(at, _)| at).collect()
    }

    pub fn before(&self, machine: &Machine) -> Result<(), Kind> {
        let word = machine.stack()[usize::from(machine.pointer(Pointer::Sp))];
        let (tag, target) = (word.tag(), Address::new(word.datum()));
        let is_sound = target.index() == word.datum() as usize
            && (tag == Tag::RETURN && self.after_calls.contains(target)
                || (tag == Tag::RETURN || Some(tag) == self.micro) && self.made.contains(target));
        let returns = |cycle: elis_emulator::Cycle| {
            cycle.instruction.branch == Branch::Return && cycle.execution.is_some_and(|execution| execution.taken)
        };
        if !is_sound && machine.preview().is_ok_and(returns) { Err(Kind::Return) } else { Ok(()) }
    }
}
