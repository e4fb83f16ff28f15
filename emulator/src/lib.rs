//! The hardware of the ELIS Lisp machine, as `docs/inside/machine.md` describes it. It gives no tag a meaning and does
//! no I/O.
//!
//! A [`Machine`] is all of the state: a [`ControlStore`] of [`Microword`]s, and the [`Core`] that they act on.
//! [`Machine::preview`] works out the next [`Cycle`] and [`Machine::step`] carries it out; together they are the
//! reference. [`Machine::run`] lets an [`Engine`] run ahead of the reference, with the same results. The world outside
//! is a [`FrontEnd`]. Put a [`Recorder`] around it, and any [`Checkpoint`] runs on again exactly as it did before.

mod alu;
mod checkpoint;
mod control_store;
mod cycle;
mod dump;
mod engine;
mod events;
mod fast;
mod fields;
mod front_end;
mod guards;
mod interrupt;
mod latency;
mod machine;
mod memory;
mod microword;
mod observe;
mod protocol;
mod recorder;
mod state;
mod step;
mod tally;
mod word;

pub use alu::Flags;
pub use checkpoint::Checkpoint;
pub use control_store::{AddressSet, ControlStore};
pub use cycle::{Access, Cycle, Execution, StackUse};
pub use engine::{Engine, EngineKind, Step};
pub use events::Events;
pub use fast::{Counting, Fast};
pub use fields::{
    AddressSource, AluOp, Branch, Condition, Destination, MemoryOp, Operand, Pointer, StackMode, StackPointer,
};
pub use front_end::{Answer, Channel, DraftRequest, FrontEnd, OpenMode, Request, Unplugged, WaitRequest};
pub use guards::Guards;
pub use latency::Latency;
pub use machine::{Counters, Fault, Machine, Stop};
pub use memory::{Memory, MemoryError};
pub use microword::{Instruction, Invalid, Microword, Transfer};
pub use recorder::Recorder;
pub use state::{Core, Place, Port};
pub use tally::{Count, Tally};
pub use word::{Address, Cell, Cycles, Tag, Word};

/// The size of the control store.
pub const CONTROL_STORE_WORDS: usize = 1 << 14;
/// The size of the stack.
pub const STACK_WORDS: usize = 1 << 15;
/// The version of the microword and of the front end's protocol, for stored microcode and images to name.
pub const ARCHITECTURE_VERSION: u32 = 1;
