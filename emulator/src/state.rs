//! The state that microinstructions act on, and names for its parts.

use std::fmt;

use crate::STACK_WORDS;
use crate::fields::{Destination, MemoryOp, Operand, Pointer};
use crate::memory::{Memory, MemoryError};
use crate::word::{Address, Cell, Cycles, Word};

/// The bits that a stack pointer has.
pub(crate) const POINTER_MASK: u32 = STACK_WORDS as u32 - 1;
/// Where `stack-limit` is kept in [`Core::file`]: it cannot be read, so it has no operand code.
pub(crate) const STACK_LIMIT_SLOT: u8 = 64;

/// Somewhere that holds a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Register(u8),
    /// The `car` of an MGR.
    Car(u8),
    /// The `cdr` of an MGR.
    Cdr(u8),
    Pointer(Pointer),
    Q,
    Reply,
    StackLimit,
    /// The stack word at this address.
    Stack(u16),
    /// The `car` of the cell at this address.
    MemoryCar(u32),
    /// The `cdr` of the cell at this address.
    MemoryCdr(u32),
}

impl Place {
    /// The register that an operand names; constants and the stack have none.
    #[inline]
    pub fn of_operand(operand: Operand) -> Option<Place> {
        Some(match operand {
            Operand::Register(number) => Place::Register(number),
            Operand::Car(mgr) => Place::Car(mgr),
            Operand::Cdr(mgr) => Place::Cdr(mgr),
            Operand::Pointer(pointer) => Place::Pointer(pointer),
            Operand::Q => Place::Q,
            Operand::Reply => Place::Reply,
            Operand::Stack | Operand::K | Operand::Long | Operand::Small(_) => return None,
        })
    }

    /// The register that a destination names; the stack and the front end have none.
    #[inline]
    pub fn of_destination(destination: Destination) -> Option<Place> {
        match destination {
            Destination::StackLimit => Some(Place::StackLimit),
            other => Place::of_operand(Operand::from_code(other.code())),
        }
    }

    /// Where this is kept in [`Core::file`], unless it is in the stack or in memory.
    #[inline(always)]
    pub const fn slot(self) -> Option<u8> {
        Some(match self {
            Place::Register(number) => Operand::Register(number).code(),
            Place::Car(mgr) => Operand::Car(mgr).code(),
            Place::Cdr(mgr) => Operand::Cdr(mgr).code(),
            Place::Pointer(pointer) => Operand::Pointer(pointer).code(),
            Place::Q => Operand::Q.code(),
            Place::Reply => Operand::Reply.code(),
            Place::StackLimit => STACK_LIMIT_SLOT,
            Place::Stack(_) | Place::MemoryCar(_) | Place::MemoryCdr(_) => return None,
        })
    }

    /// The bits of a word that this keeps.
    #[inline(always)]
    pub const fn mask(self) -> u32 {
        if matches!(self, Place::Pointer(_) | Place::StackLimit) { POINTER_MASK } else { u32::MAX }
    }
}

/// The memory port: the access that is under way. Once that is done, only `ready` means anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Port {
    /// The first cycle in which the access is done.
    pub ready: Cycles,
    pub address: u32,
    pub operation: MemoryOp,
    pub mgr: u8,
}

impl Port {
    /// 420 ns at the port is three cycles of 180 ns. An experiment may give a machine [another](crate::Latency).
    pub const LATENCY: Cycles = Cycles(3);
}

/// What an [`Engine`](crate::Engine) works on: all of the machine but its control store and the front end's buffers.
#[derive(Clone)]
#[repr(C)]
pub struct Core {
    /// The registers, by [`Place::slot`]. Every other slot stays zero. Any byte is an index, which saves a check.
    pub file: [Word; 256],
    /// The cycles since reset, which is also the number of the next one.
    pub cycles: Cycles,
    pub stalls: Cycles,
    pub reads: u64,
    pub writes: u64,
    pub port: Port,
    /// The address of the word that runs next.
    pub address: Address,
    pub carry: bool,
    pub interrupt: bool,
    pub memory: Memory,
    pub stack: [Word; STACK_WORDS],
}

impl Core {
    pub(crate) fn at_reset(memory: Memory) -> Box<Core> {
        let mut core = Box::new(Core {
            file: [Word::ZERO; 256],
            cycles: Cycles(0),
            stalls: Cycles(0),
            reads: 0,
            writes: 0,
            port: Port { ready: Cycles(0), address: 0, operation: MemoryOp::None, mgr: 0 },
            address: Address::new(0),
            carry: false,
            interrupt: false,
            memory,
            stack: [Word::ZERO; STACK_WORDS],
        });
        core.put(Place::StackLimit, Word(POINTER_MASK));
        core
    }

    #[inline(always)]
    pub(crate) fn under_way(&self) -> Option<Port> {
        (self.cycles < self.port.ready).then_some(self.port)
    }

    /// A copy of all but the memory, with `memory` in its place.
    pub(crate) fn with_memory(&self, memory: Memory) -> Box<Core> {
        Box::new(Core { memory, ..*self })
    }

    #[inline(always)]
    pub(crate) fn get(&self, place: Place) -> Word {
        match place {
            Place::Stack(address) => self.stack[usize::from(address) % STACK_WORDS],
            Place::MemoryCar(address) => self.memory.read(address).car,
            Place::MemoryCdr(address) => self.memory.read(address).cdr,
            register => register.slot().map_or(Word::ZERO, |slot| self.file[usize::from(slot)]),
        }
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, place: Place, word: Word) -> Result<(), MemoryError> {
        match place {
            Place::MemoryCar(address) => self.memory.write(address, Cell { car: word, ..self.memory.read(address) })?,
            Place::MemoryCdr(address) => self.memory.write(address, Cell { cdr: word, ..self.memory.read(address) })?,
            _ => self.put(place, word),
        }
        Ok(())
    }

    /// Writes a register or a stack word.
    #[inline(always)]
    pub(crate) fn put(&mut self, place: Place, word: Word) {
        if let Place::Stack(address) = place {
            self.stack[usize::from(address) % STACK_WORDS] = word;
        } else if let Some(slot) = place.slot() {
            self.file[usize::from(slot)] = Word(word.0 & place.mask());
        }
    }

    #[inline(always)]
    pub(crate) fn mgr(&self, mgr: u8) -> Cell {
        Cell { car: self.get(Place::Car(mgr)), cdr: self.get(Place::Cdr(mgr)) }
    }

    #[inline(always)]
    pub(crate) fn pointer(&self, pointer: Pointer) -> u16 {
        self.get(Place::Pointer(pointer)).0 as u16
    }

    #[inline(always)]
    pub(crate) fn alert(&self) -> bool {
        self.interrupt || self.get(Place::Pointer(Pointer::Sp)).0 > self.get(Place::StackLimit).0
    }

    /// Starts a memory access in cycle `now`; a write must be to fitted memory.
    ///
    /// The data move at once. Microcode cannot tell, since whatever could see them stalls until the access is done.
    #[inline(always)]
    pub(crate) fn start_access(&mut self, operation: MemoryOp, mgr: u8, address: u32, now: Cycles) {
        let (held, stored) = (self.mgr(mgr), self.memory.read(address));
        let written = match operation {
            MemoryOp::None => return,
            MemoryOp::Read => None,
            MemoryOp::WriteCell => Some(held),
            MemoryOp::WriteCar => Some(Cell { car: held.car, ..stored }),
            MemoryOp::WriteCdr => Some(Cell { cdr: held.cdr, ..stored }),
        };
        if let Some(cell) = written {
            self.writes = self.writes.wrapping_add(self.memory.write(address, cell).is_ok().into());
        } else {
            self.put(Place::Car(mgr), stored.car);
            self.put(Place::Cdr(mgr), stored.cdr);
            self.reads = self.reads.wrapping_add(1);
        }
        self.port = Port { ready: Cycles(now.0.wrapping_add(self.memory.latency.cycles().0)), address, operation, mgr };
    }
}

/// An access that is done leaves nothing to compare, and an engine need not keep a record of it.
impl PartialEq for Core {
    fn eq(&self, other: &Core) -> bool {
        let small = |core: &Core| {
            let Core {
                file: _,
                cycles,
                stalls,
                reads,
                writes,
                port: _,
                address,
                carry,
                interrupt,
                memory: _,
                stack: _,
            } = *core;
            (cycles, stalls, reads, writes, core.under_way(), address, carry, interrupt)
        };
        small(self) == small(other)
            && self.file == other.file
            && self.stack == other.stack
            && self.memory == other.memory
    }
}

impl Eq for Core {}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let top = usize::from(self.pointer(Pointer::Sp)) % STACK_WORDS;
        f.debug_struct("Core")
            .field("address", &self.address)
            .field("cycles, stalls, reads, writes", &(self.cycles.0, self.stalls.0, self.reads, self.writes))
            .field("file", &&self.file[..=STACK_LIMIT_SLOT.into()])
            .field("carry, interrupt", &(self.carry, self.interrupt))
            .field("port", &self.under_way())
            .field("memory", &self.memory)
            .field("top of the stack", &&self.stack[top.saturating_sub(7)..=top])
            .finish()
    }
}
