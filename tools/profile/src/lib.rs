//! Measures a running machine, and changes nothing in it.

mod names;
mod text;
mod trace;
mod waves;

pub use names::{place_name, registers};
pub use text::cycle_line;
pub use trace::Trace;
