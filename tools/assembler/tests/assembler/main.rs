//! The assembler through its public interface, one module for each subject.

mod contracts;
mod disassembly;
mod errors;
mod files;
mod flow;
mod language;
mod limits;
mod meaning;
mod overlays;
mod support;
