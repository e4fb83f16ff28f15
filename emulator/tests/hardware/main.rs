//! The hardware against `docs/inside/machine.md`, and the engines against each other.

mod agreement;
mod alu;
mod branches;
mod front_end;
mod memory;
mod microword;
mod replay;
mod runs;
mod stack;
mod support;
