//! Measures a running machine, and changes nothing in it.
//!
//! A [`Profiler`] is an engine. Run a machine on it, and it gives a [`Profile`]: every cycle, by the word that took it
//! and by the TAO calls that were under way. That becomes tables, figures or a flame graph. [`coverage`] lists the
//! words that a tally lacks, and a [`CountsFile`] adds up the tallies of many runs. A [`Trace`] logs cycles one by one.

mod alone;
mod calls;
mod counts;
mod coverage;
mod figures;
mod flame;
mod frames;
mod loaded;
mod mix;
mod names;
mod profiler;
mod stalls;
mod tables;
mod text;
mod trace;
mod waves;

pub use alone::Marks;
pub use counts::{CountsError, CountsFile};
pub use coverage::coverage;
pub use names::{place_name, registers};
pub use profiler::{Profile, Profiler};
pub use tables::routine_table;
pub use text::cycle_line;
pub use trace::Trace;
