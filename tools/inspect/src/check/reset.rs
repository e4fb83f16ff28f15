//! Coming back to reset, which would start the machine again without a word.

use std::ops::Range;

use elis_assembler::Microcode;
use elis_emulator::{Address, AddressSet, Branch, CONTROL_STORE_WORDS, ControlStore, Cycle, Execution, Machine};

use super::{Kind, is_bare, words};

const FIRST: Address = Address::new(0);

pub(super) struct Reset {
    is_bare: bool,
    /// The words that run once. In an interpreter of TAO, any word of the routine would boot it again.
    once: Range<usize>,
    /// A bare program has a `goto` to its first word, so arriving there is no sign of anything.
    has_loop: bool,
    /// Where those words are to go on, if that is known.
    expected: Option<Address>,
}

impl Reset {
    pub fn new(microcode: &Microcode) -> Reset {
        let is_bare = is_bare(microcode);
        let routine = microcode.symbols().routine_at(FIRST).filter(|_| !is_bare);
        Reset { is_bare, once: routine.map_or(0..1, |routine| routine.range()), has_loop: false, expected: None }
    }

    pub fn forget(&mut self) {
        self.expected = None;
    }

    pub fn start_at(&mut self, machine: &Machine) {
        self.expected = self.expected.or(Some(machine.address()).filter(|at| self.once.contains(&at.index())));
    }

    /// The words to stop at. A loop on the first word keeps its speed, since the other ways there are watched instead.
    pub fn learn(&mut self, store: &ControlStore) -> AddressSet {
        self.has_loop = self.is_bare && words(store).any(|(_, word)| word.branch == Branch::Go && word.next == FIRST);
        if !self.has_loop {
            return self.once.clone().map(|index| Address::new(index as u32)).collect();
        }
        let may_lead_there = words(store).filter(|(at, word)| match word.branch {
            _ if at.offset(1) == FIRST => true,
            Branch::None | Branch::Go => false,
            Branch::Call => word.next == FIRST,
            Branch::Dispatch | Branch::CallDispatch => {
                word.next == FIRST || word.next.index() + usize::from(word.k) >= CONTROL_STORE_WORDS
            }
            Branch::Return | Branch::Jump | Branch::CallThrough => true,
        });
        may_lead_there.map(|(at, _)| at).collect()
    }

    pub fn before(&self, machine: &Machine) -> Result<(), Kind> {
        let address = machine.address();
        let follows_call = || {
            let earlier = machine.control_store()[Address::new(address.index() as u32 - 1)];
            earlier.decode().is_ok_and(|word| word.branch.is_call())
        };
        let is_fair = match self.expected {
            _ if self.has_loop || !self.once.contains(&address.index()) => true,
            _ if address == FIRST => machine.cycles().0 == 0,
            Some(expected) => address == expected,
            None => follows_call(),
        };
        if is_fair { Ok(()) } else { Err(Kind::Reset) }
    }

    pub fn after(&mut self, cycle: &Cycle, execution: &Execution) -> Result<(), Kind> {
        let branch = if execution.taken { cycle.instruction.branch } else { Branch::None };
        if self.once.contains(&cycle.address.index()) {
            self.expected = Some(if branch.is_call() { cycle.address.offset(1) } else { execution.next });
        }
        if execution.next == FIRST && branch != Branch::Go { Err(Kind::Reset) } else { Ok(()) }
    }
}
