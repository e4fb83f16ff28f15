//! Where the machine is, as far as its timing depends on it.

use elis_emulator::{Address, CONTROL_STORE_WORDS, Core, Cycles, Instruction, MemoryOp, Port};

/// The most cycles for which an access can still be under way when a word begins.
const LONGEST_WAIT: u8 = Port::LATENCY.0 as u8 - 1;
const MGRS: usize = 4;

/// A word about to run, and the state of the memory port. From a site, every stall is known in advance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site(u32);

/// An access that is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Busy {
    pub mgr: u8,
    pub cycles_left: u8,
}

impl Site {
    pub const COUNT: usize = (1 + MGRS * LONGEST_WAIT as usize) * CONTROL_STORE_WORDS;

    pub fn new(address: Address, busy: Option<Busy>) -> Site {
        let state = busy.map_or(0, |busy| busy.mgr * LONGEST_WAIT + busy.cycles_left);
        Site::from_index(usize::from(state) * CONTROL_STORE_WORDS + address.index())
    }

    /// `None` if the port is in a state that no run leads to.
    pub fn of(core: &Core) -> Option<Site> {
        let left = u8::try_from(core.port.ready.0.saturating_sub(core.cycles.0)).ok()?;
        let busy = (left > 0).then_some(Busy { mgr: core.port.mgr, cycles_left: left });
        (left <= LONGEST_WAIT && usize::from(core.port.mgr) < MGRS).then(|| Site::new(core.address, busy))
    }

    /// Below [`Site::COUNT`]. Sites with the same state of the port have consecutive indexes.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Site {
        Site(index as u32)
    }

    pub fn address(self) -> Address {
        Address::new(self.0)
    }

    pub fn busy(self) -> Option<Busy> {
        let state = ((self.index() / CONTROL_STORE_WORDS) as u8).checked_sub(1);
        state.map(|state| Busy { mgr: state / LONGEST_WAIT, cycles_left: state % LONGEST_WAIT + 1 })
    }

    /// How long the word here stalls.
    pub fn stalls(self, word: &Instruction) -> Cycles {
        Cycles(self.busy().filter(|busy| word.waits_for(busy.mgr)).map_or(0, |busy| busy.cycles_left.into()))
    }

    /// The state of the port once the word here has run.
    pub fn busy_after(self, word: &Instruction) -> Option<Busy> {
        if word.memory != MemoryOp::None {
            return Some(Busy { mgr: word.mgr, cycles_left: LONGEST_WAIT });
        }
        let still = self.busy().filter(|busy| busy.cycles_left > 1 && !word.waits_for(busy.mgr));
        still.map(|busy| Busy { cycles_left: busy.cycles_left - 1, ..busy })
    }
}
