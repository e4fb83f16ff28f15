//! The 64-bit microword, and what it means once it is known to be valid.

use modular_bitfield::prelude::*;

use crate::fields::*;
use crate::word::{Address, Word};

/// A word of the control store. Any 64 bits are one; [`Microword::decode`] says whether they mean anything.
///
/// The fields are listed from the least significant bit. `a`, `b` and `destination` hold the codes of [`Operand`] and
/// [`Destination`].
#[bitfield(bits = 64)]
#[repr(u64)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Microword {
    pub next: B14,
    pub k: B10,
    pub condition: Condition,
    pub branch: Branch,
    pub stack_mode: StackMode,
    pub stack_pointer: StackPointer,
    pub address_source: AddressSource,
    pub mgr: B2,
    pub memory: MemoryOp,
    pub destination: B6,
    pub b: B6,
    pub a: B6,
    pub alu: AluOp,
}

/// Why a microword means nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    #[error("the {0} field has an unassigned value")]
    Unassigned(&'static str),
    #[error("the word uses the stack twice")]
    StackUsedTwice,
    #[error("the word calls or returns while it writes sp")]
    SpWrittenInCall,
}

/// What becomes of the ALU's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// It goes to the destination.
    Result(Destination),
    /// It addresses the stack word that goes to the destination.
    Load(Destination),
    /// It addresses the stack word that the operand goes to.
    Store(Operand),
}

/// A valid microword, field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub alu: AluOp,
    pub a: Operand,
    pub b: Operand,
    pub transfer: Transfer,
    pub memory: MemoryOp,
    pub mgr: u8,
    pub address_source: AddressSource,
    /// How the stack operand is reached, if A, B or the destination names it.
    pub stack: Option<(Pointer, StackMode)>,
    pub branch: Branch,
    pub condition: Condition,
    pub k: u16,
    pub next: Address,
}

impl Microword {
    /// A word that takes a cycle and does nothing else.
    pub fn nop() -> Microword {
        Microword::new().with_alu(AluOp::Pass).with_destination(Destination::None.code())
    }

    /// Puts the low 24 bits of `constant` in K and the next address.
    pub fn with_long(self, constant: u32) -> Microword {
        self.with_k((constant >> 14 & 0x3ff) as u16).with_next((constant & 0x3fff) as u16)
    }

    /// Checks the word and takes it apart. A word whose ALU operation is `Halt` can be valid.
    #[inline(always)]
    pub fn decode(self) -> Result<Instruction, Invalid> {
        let alu = self.alu_or_err().map_err(|_| Invalid::Unassigned("ALU operation"))?;
        let memory = self.memory_or_err().map_err(|_| Invalid::Unassigned("memory operation"))?;
        let (a, b, branch) = (Operand::from_code(self.a()), Operand::from_code(self.b()), self.branch());
        let destination = Destination::from_code(self.destination()).ok_or(Invalid::Unassigned("destination"));
        let pointer = Pointer::ALL.get(self.stack_pointer() as usize).copied();
        let transfer = match (pointer, self.stack_mode()) {
            (Some(_), _) => Transfer::Result(destination?),
            (None, StackMode::LOAD) => Transfer::Load(destination?),
            (None, StackMode::STORE) => Transfer::Store(Operand::from_code(self.destination())),
            (None, _) => return Err(Invalid::Unassigned("stack mode")),
        };

        let as_operand = a == Operand::Stack || b == Operand::Stack;
        let as_destination = self.destination() == Destination::Stack.code();
        if [as_operand, as_destination, pointer.is_none(), branch.uses_stack()].map(u8::from).iter().sum::<u8>() > 1 {
            return Err(Invalid::StackUsedTwice);
        }
        if branch.uses_stack() && transfer == Transfer::Result(Destination::Pointer(Pointer::Sp)) {
            return Err(Invalid::SpWrittenInCall);
        }

        Ok(Instruction {
            alu,
            a,
            b,
            transfer,
            memory,
            mgr: self.mgr(),
            address_source: self.address_source(),
            stack: pointer.filter(|_| as_operand || as_destination).map(|pointer| (pointer, self.stack_mode())),
            branch,
            condition: self.condition(),
            k: self.k(),
            next: Address::new(self.next().into()),
        })
    }
}

impl Instruction {
    /// The long constant: K above the next address.
    pub fn long(&self) -> Word {
        Word(u32::from(self.k) << 14 | self.next.index() as u32)
    }

    /// Whether the word must wait for an access that is under way through `mgr`.
    pub fn waits_for(&self, mgr: u8) -> bool {
        self.memory != MemoryOp::None || self.names_mgr(mgr)
    }

    /// Whether half of `mgr` is one of the word's operands, or its destination.
    pub fn names_mgr(&self, mgr: u8) -> bool {
        let third = match self.transfer {
            Transfer::Result(destination) | Transfer::Load(destination) => Operand::from_code(destination.code()),
            Transfer::Store(operand) => operand,
        };
        [self.a, self.b, third].iter().any(|operand| operand.mgr() == Some(mgr))
    }
}
