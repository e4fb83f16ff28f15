//! An account of one cycle, complete enough to draw the datapath or to watch a place.

use crate::alu::Flags;
use crate::fields::{Destination, MemoryOp, Pointer};
use crate::microword::{Instruction, Transfer};
use crate::state::{Place, Port};
use crate::word::{Address, Cell, Cycles, Word};

/// What the machine does in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// How many cycles came before this one.
    pub number: Cycles,
    pub address: Address,
    pub instruction: Instruction,
    /// The earlier memory access that is still under way.
    pub under_way: Option<Port>,
    /// What the word does, or `None` if it stalls.
    pub execution: Option<Execution>,
}

/// The values on the datapath in a cycle that does not stall.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Execution {
    pub a: Word,
    pub b: Word,
    pub result: Word,
    pub flags: Flags,
    /// What a multiply or divide step leaves in `q`.
    pub q: Option<Word>,
    /// The carry that a wide sum or difference keeps.
    pub carry: Option<bool>,
    /// Where the word's transfer goes. For a stack store this is [`Destination::Stack`].
    pub destination: Destination,
    /// What goes there: the result, the stack word loaded, or the operand stored.
    pub value: Word,
    pub stack: Option<StackUse>,
    pub access: Option<Access>,
    /// Whether the word branches.
    pub taken: bool,
    /// The address of the word that runs next.
    pub next: Address,
}

/// A cycle's one use of the stack, which may be a call or a return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackUse {
    pub address: u16,
    pub is_write: bool,
    /// The word read or written.
    pub word: Word,
    /// The pointer that moves, and where to.
    pub moved: Option<(Pointer, u16)>,
}

/// The memory access that a cycle starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub operation: MemoryOp,
    pub mgr: u8,
    pub address: u32,
    /// What the MGR holds when the access is done.
    pub cell: Cell,
}

impl Cycle {
    pub fn is_stall(&self) -> bool {
        self.execution.is_none()
    }

    /// Every place that the cycle writes, whether or not its value changes. A read writes its MGR as it starts.
    pub fn writes(&self) -> impl Iterator<Item = Place> {
        self.execution.iter().flat_map(|execution| {
            let [car, cdr] = execution.access.map_or([None; 2], |access| access.writes());
            [
                execution.q.map(|_| Place::Q),
                execution.stack.and_then(|stack| stack.moved).map(|(pointer, _)| Place::Pointer(pointer)),
                execution.stack.filter(|stack| stack.is_write).map(|stack| Place::Stack(stack.address)),
                Place::of_destination(execution.destination),
                (execution.destination == Destination::Command).then_some(Place::Reply),
                car,
                cdr,
            ]
            .into_iter()
            .flatten()
        })
    }
}

impl Access {
    fn writes(&self) -> [Option<Place>; 2] {
        let (car, cdr) = (Some(Place::MemoryCar(self.address)), Some(Place::MemoryCdr(self.address)));
        match self.operation {
            MemoryOp::None => [None, None],
            MemoryOp::Read => [Some(Place::Car(self.mgr)), Some(Place::Cdr(self.mgr))],
            MemoryOp::WriteCell => [car, cdr],
            MemoryOp::WriteCar => [car, None],
            MemoryOp::WriteCdr => [None, cdr],
        }
    }
}

impl Transfer {
    /// Where the transfer goes; a store goes to the stack.
    #[inline]
    pub fn destination(self) -> Destination {
        match self {
            Transfer::Result(destination) | Transfer::Load(destination) => destination,
            Transfer::Store(_) => Destination::Stack,
        }
    }
}
