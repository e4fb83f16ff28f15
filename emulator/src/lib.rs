//! The hardware of the ELIS Lisp machine.

mod fields;
mod microword;
mod word;

pub use fields::{
    AddressSource, AluOp, Branch, Condition, Destination, MemoryOp, Operand, Pointer, StackMode, StackPointer,
};
pub use microword::{Instruction, Invalid, Microword, Transfer};
pub use word::{Address, Cell, Cycles, Tag, Word};

/// The size of the control store.
pub const CONTROL_STORE_WORDS: usize = 1 << 14;
/// The size of the stack.
pub const STACK_WORDS: usize = 1 << 15;
/// The version of the microword and of the front end's protocol, for stored microcode and images to name.
pub const ARCHITECTURE_VERSION: u32 = 1;
