//! The whole machine, the ways it stops, and what tools may see and change.

use crate::control_store::ControlStore;
use crate::fields::Pointer;
use crate::interrupt::Interrupts;
use crate::memory::{Memory, MemoryError};
use crate::microword::{Invalid, Microword};
use crate::protocol::Buffers;
use crate::state::{Core, Place, Port};
use crate::word::{Address, Cell, Cycles, Word};

/// Why the machine halted. The word at `address` has done nothing, so the machine goes on if it is patched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the machine halted at microaddress {address}")]
    Halt { address: Address },
    #[error("the machine halted at microaddress {address}: {cause}")]
    Invalid { address: Address, cause: Invalid },
    #[error("the machine halted at microaddress {address}: it wrote to cell {cell}, where no memory is fitted")]
    NotFitted { address: Address, cell: u32 },
}

impl Fault {
    pub fn address(self) -> Address {
        let (Fault::Halt { address } | Fault::Invalid { address, .. } | Fault::NotFitted { address, .. }) = self;
        address
    }
}

/// Why a run ended. Running again goes on from there, unless the machine has exited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The cycle count reached the limit.
    Limit,
    /// Control arrived at one of the stop addresses. The word there has not begun.
    Breakpoint,
    /// The microcode gave the `exit` command, with this status.
    Exit(u32),
    /// The microcode gave the `signal` command, with this code.
    Signal(u32),
    /// The front end has no input yet. No cycles pass while the machine waits.
    InputNotReady,
    /// Nobody reads the output any more.
    OutputClosed,
    Fault(Fault),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

/// What the machine has done since reset. `cycles` is `microinstructions` plus `stalls`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub cycles: Cycles,
    pub microinstructions: u64,
    pub stalls: Cycles,
    /// Reads of main memory.
    pub reads: u64,
    /// Writes to main memory.
    pub writes: u64,
}

impl std::ops::Sub for Counters {
    type Output = Counters;

    fn sub(self, earlier: Counters) -> Counters {
        Counters {
            cycles: self.cycles - earlier.cycles,
            microinstructions: self.microinstructions.saturating_sub(earlier.microinstructions),
            stalls: self.stalls - earlier.stalls,
            reads: self.reads.saturating_sub(earlier.reads),
            writes: self.writes.saturating_sub(earlier.writes),
        }
    }
}

/// All of the machine's state. Equal machines that get the same answers from the front end stay equal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    pub(crate) store: ControlStore,
    pub(crate) core: Box<Core>,
    pub(crate) buffers: Buffers,
    pub(crate) interrupts: Interrupts,
    pub(crate) exit_status: Option<u32>,
    /// The word that the cycle in hand has loaded. Whoever ran the cycle takes it, to tell its engine.
    pub(crate) loaded: Option<Address>,
}

impl Machine {
    /// The front end is asked for an interrupt whenever the cycle count reaches a multiple of this, about every 12 ms
    /// of the machine's time. Fixed moments let a recording repeat an interrupt exactly.
    pub const POLL_INTERVAL: Cycles = Cycles(1 << 16);

    /// A machine at reset, with `cells` of main memory fitted.
    pub fn new(store: ControlStore, cells: usize) -> Result<Machine, MemoryError> {
        let core = Core::at_reset(Memory::new(cells)?);
        let (buffers, interrupts) = Default::default();
        Ok(Machine { store, core, buffers, interrupts, exit_status: None, loaded: None })
    }

    #[inline]
    pub fn cycles(&self) -> Cycles {
        self.core.cycles
    }

    #[inline]
    pub fn counters(&self) -> Counters {
        let Core { cycles, stalls, reads, writes, .. } = *self.core;
        Counters { cycles, microinstructions: (cycles - stalls).0, stalls, reads, writes }
    }

    /// The address of the word that runs next.
    #[inline]
    pub fn address(&self) -> Address {
        self.core.address
    }

    pub fn set_address(&mut self, address: Address) {
        self.core.address = address;
    }

    pub fn get(&self, place: Place) -> Word {
        self.core.get(place)
    }

    /// Changes a word, at no cost in cycles. A stack pointer keeps its low 15 bits.
    pub fn set(&mut self, place: Place, word: Word) -> Result<(), MemoryError> {
        self.core.set(place, word)
    }

    pub fn register(&self, number: u8) -> Word {
        self.get(Place::Register(number))
    }

    /// An MGR. While a read is under way, this is already the cell that will arrive.
    pub fn mgr(&self, number: u8) -> Cell {
        self.core.mgr(number)
    }

    pub fn pointer(&self, pointer: Pointer) -> u16 {
        self.core.pointer(pointer)
    }

    /// The whole stack, from address 0.
    pub fn stack(&self) -> &[Word] {
        &self.core.stack
    }

    pub fn carry(&self) -> bool {
        self.core.carry
    }

    /// The memory access that is under way, if one is.
    #[inline]
    pub fn port(&self) -> Option<Port> {
        self.core.under_way()
    }

    /// The data written to `request` since the last command.
    pub fn request(&self) -> &[u32] {
        &self.buffers.request
    }

    /// The status that the machine exited with, if it has.
    pub fn exit_status(&self) -> Option<u32> {
        self.exit_status
    }

    pub fn memory(&self) -> &Memory {
        &self.core.memory
    }

    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.core.memory
    }

    pub fn control_store(&self) -> &ControlStore {
        &self.store
    }

    /// Writes the control store. Every engine obeys the new word from the next cycle on.
    pub fn patch(&mut self, address: Address, word: Microword) {
        self.store.set(address, word);
    }
}
