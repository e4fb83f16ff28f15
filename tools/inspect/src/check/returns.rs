//! A return through a word that no call pushed. One that a call did push has the hardware's tag, and leads to the word
//! after a call. Microcode that makes such words itself names their addresses in `record return`.

use elis_assembler::Symbols;
use elis_emulator::{Address, AddressSet, Branch, CONTROL_STORE_WORDS, ControlStore, Machine, Pointer, Tag};

use super::{Kind, words};
use crate::frames::before;
use crate::layout::addresses;

pub(super) struct Returns {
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
        Returns { made, micro: symbols.tag("micro") }
    }

    /// The words to stop at. The machine may load a return into any that is empty.
    pub fn stops(store: &ControlStore) -> impl Iterator<Item = Address> {
        let empty = (0..CONTROL_STORE_WORDS as u32).map(Address::new).filter(|&at| store[at] == Default::default());
        words(store).filter(|(_, word)| word.branch == Branch::Return).map(|(at, _)| at).chain(empty)
    }

    pub fn before(&self, machine: &Machine) -> Result<(), Kind> {
        let word = machine.stack()[usize::from(machine.pointer(Pointer::Sp))];
        let (tag, target) = (word.tag(), Address::new(word.datum()));
        let follows_call = || machine.control_store()[before(target)].decode().is_ok_and(|word| word.branch.is_call());
        let is_sound = target.index() == word.datum() as usize
            && (tag == Tag::RETURN && target.index() > 0 && follows_call()
                || (tag == Tag::RETURN || Some(tag) == self.micro) && self.made.contains(target));
        let returns = |cycle: elis_emulator::Cycle| {
            cycle.instruction.branch == Branch::Return && cycle.execution.is_some_and(|execution| execution.taken)
        };
        if !is_sound && machine.preview().is_ok_and(returns) { Err(Kind::Return) } else { Ok(()) }
    }
}
