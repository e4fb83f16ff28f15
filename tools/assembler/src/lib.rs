//! The microassembler and disassembler of the ELIS Lisp machine. It knows the hardware, and no Lisp.
//!
//! [`assemble`] turns [`SourceFile`]s into a [`Microcode`]: the words of the control store, their [`Symbols`], and the
//! source with a map to it. A `Microcode` is stored as a `.wcs` file, and can be listed or disassembled. The language
//! is described in `docs/inside/microassembly.md`.
//!
//! Source passes through these modules in turn: `lexer` makes lines of tokens, `expand` unfolds macros, `program`
//! collects declarations and routines, `overlay` lets later ones replace earlier, `link` gives every name its value,
//! `lower` says what each line needs of the hardware, and `fit` searches for a word that meets those needs. Then
//! `graph` finds the paths through the words, `contract` checks them against the headers, and `flow` warns of slips.
//!
//! ```
//! use elis_assembler::{SourceFile, assemble};
//!
//! let text = "register count = r1\nroutine reset spoils count\ncount <- count + 1, goto reset\n";
//! let microcode = assemble(vec![SourceFile::new("count.mic", text)]).unwrap();
//! let (symbols, word) = (microcode.symbols(), microcode.words()[0]);
//! let reset = symbols.label("reset").unwrap();
//! assert_eq!(symbols.disassemble_word(word, reset), "count <- count + 1, goto reset");
//! ```

mod alu;
mod conflict;
mod contract;
mod declaration;
mod describe;
mod diagnostic;
mod disassemble;
mod evaluate;
mod expand;
mod expression;
mod fit;
mod flow;
mod graph;
mod lexer;
mod link;
mod listing;
mod lower;
mod microcode;
mod overlay;
mod program;
mod register;
mod source;
mod statement;
mod symbols;
mod wcs;

pub use diagnostic::{Errors, Warnings};
pub use microcode::{Microcode, assemble, assemble_with_warnings};
pub use register::{Register, RegisterSet};
pub use source::{Location, ReadError, SourceFile, read_sources, read_sources_as, read_sources_with_warnings};
pub use symbols::{Contract, Item, Record, Routine, Symbols};
pub use wcs::WcsError;
