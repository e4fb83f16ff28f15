//! What TAO's operations cost, in the machine's cycles.
//!
//! A [`Benchmark`] is one TAO program in two sizes. Each becomes a [`Trial`]: a machine that has run the program's work
//! once, so that it is resolved, and is about to run it again. The difference between the two trials' cycles, divided
//! by the operations that the larger adds, is a [`Measurement`]. It includes every check and stall of the operation,
//! and nothing of reading, resolving or timing it. A [`Report`] shows those, and the cycles of a user's own forms.

mod benchmarks;
mod form;
mod report;
mod trial;

pub use benchmarks::{BENCHMARKS, Benchmark};
pub use form::QuietHost;
pub use report::{Measurement, Report, Row, json, table};
pub use trial::{BenchError, Rig, Trial};
