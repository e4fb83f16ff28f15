//! Random programs give the same values, effects and errors compiled as interpreted, whatever disturbs them.
//!
//! `ELIS_TEST_SEEDS=1000..2000` runs other seeds than the usual few.

mod functions;
mod relations;

use std::ops::Range;

use fastrand::Rng;

use crate::support::Elis;

/// So many programs share a run, and between them more than fill the control store.
const BATCH: usize = 16;

fn seeds(usual: Range<u64>) -> Vec<u64> {
    let Ok(text) = std::env::var("ELIS_TEST_SEEDS") else { return usual.collect() };
    let (start, end) = text.split_once("..").expect("a range");
    (start.parse().expect("a seed")..end.parse().expect("a seed")).collect()
}

/// Each program goes through the trials of `trials.tao`, in order. Of those joined by `|`, it gets one.
fn check(program: fn(&mut Rng) -> String, usual: Range<u64>, options: &[&str], trials: &str) {
    for batch in seeds(usual).chunks(BATCH) {
        let mut text = String::new();
        for &seed in batch {
            let rng = &mut Rng::with_seed(seed);
            let program = program(rng);
            let trial = |names: &str| {
                let names: Vec<&str> = names.split('|').collect();
                format!("{} {} ", names[seed as usize % names.len()], rng.u32(..5000))
            };
            text += &format!("(try {seed} '({}) {program})\n", trials.split(' ').map(trial).collect::<String>());
        }
        let elis = Elis::new().file("trials.tao", include_str!("random/trials.tao")).file("programs.tao", &text);
        let outcome = elis.args(["run", "trials.tao", "programs.tao"]).args(options).max_cycles(5_000_000_000).run();
        assert!(outcome.code == Some(0) && outcome.stderr.is_empty(), "{text}\n{}{}", outcome.stdout, outcome.stderr);
        let counts: Vec<usize> = outcome.stdout.split_whitespace().map(|count| count.parse().unwrap()).collect();
        let [values, errors, effects] = [0, 1, 2].map(|column| counts.iter().skip(column).step_by(3).sum::<usize>());
        assert_eq!(counts.len(), 3 * batch.len());
        assert!(values > errors && effects > batch.len(), "the programs do too little:\n{}", outcome.stdout);
    }
}

const DISTURBANCES: &str = "compiled cramped interrupted moved|redefined|evicted|crowded|collected";

#[test]
fn functions_that_are_compiled_by_name() {
    check(functions::program, 0..16, &[], DISTURBANCES);
}

#[test]
fn functions_that_become_hot_as_they_run() {
    check(functions::program, 100..108, &["--compile"], "heated cramped|moved");
}

#[test]
fn functions_and_the_library_compiled_at_their_first_call() {
    check(functions::program, 200..202, &["--compile=all"], "plain interrupted|moved");
}

#[test]
fn relations_that_are_compiled_by_name() {
    check(relations::program, 0..6, &[], DISTURBANCES);
}

#[test]
fn relations_that_become_hot_as_they_run() {
    check(relations::program, 100..104, &["--compile"], "heated plain cramped|moved");
}

#[test]
fn relations_and_the_library_compiled_at_their_first_call() {
    check(relations::program, 200..202, &["--compile=all"], "plain interrupted|moved");
}
