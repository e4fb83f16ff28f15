//! Ten times the job costs about ten times the cycles.

mod lisp_and_prolog;
mod systems;

use crate::support::Elis;

/// A table that doubles, or a collection more, can put a linear job a little over ten.
const MOST_GROWTH: u64 = 13;

/// The cycles of a run that must succeed, with no warning and with this at the end of its output.
#[track_caller]
fn cycles(file: &str, program: &str, ending: &str) -> u64 {
    let (outcome, stats) = Elis::new().file(file, program).args(["run", file]).run_with_stats();
    assert!(outcome.status(0).stdout.ends_with(ending) && outcome.stderr.is_empty(), "{outcome:?}");
    stats["cycles"].as_u64().expect("a count")
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|i| line(i) + "\n").collect()
}
