//! Writing files without losing any. A [`Draft`] is how: a file keeps its old contents until the new are whole. A
//! [`Kind`] is whether: it holds the one rule for what an output of ours may replace. Both ask `target` where a path
//! leads, and `system` has what only some hosts can do.

mod draft;
mod rule;
mod system;
mod target;

pub use draft::{Draft, create, write_atomically};
pub use rule::{Kind, is_source_name};
