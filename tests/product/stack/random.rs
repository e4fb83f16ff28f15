//! Random programs give the results of a plain run, however often the stack spills, the processes switch and the
//! collector runs.

use fastrand::Rng;

use super::generate;
use crate::support::Elis;

/// `(crowded ...)` runs a program in three processes, and switches at the first poll that lies `cycles` further on.
const TRIALS: &str = "
    (defun cramped (window) (system:%stack-window window) (prog1 (outcome) (system:%stack-window -1)))
    (defun crowded (window cycles)
      (current-process)
      (setq system:*timer-cycles* cycles)
      (system:%stack-window window)
      (mapcar #'process-join (loop repeat 3 collect (process-fork 'trial #'outcome nil :quantum 0))))
    (defun collected (window cycles)
      (gc :always)
      (prog1 (crowded window cycles) (gc :normal)))";

/// Each trial prints lines that must be the plain run's. The answer is that line.
fn check(seed: u64, (lisp, prolog): (String, String), trials: &str) -> String {
    let program = format!("{lisp} {TRIALS} (print (outcome)) {trials}");
    let mut elis = Elis::new().file("a.tao", &program).file("a.pl", &prolog).max_cycles(4_000_000_000);
    elis = elis.args(["run"]).args((!prolog.is_empty()).then_some("a.pl")).arg("a.tao");
    let outcome = elis.run();
    let lines: Vec<&str> = outcome.stdout.lines().collect();
    let is_same = outcome.code == Some(0) && lines.len() > 3 && lines.iter().all(|line| *line == lines[0]);
    assert!(is_same && outcome.stderr.is_empty(), "seed {seed}: {outcome:?}\n{lisp}\n{prolog}");
    lines[0].into()
}

fn spilling_and_switching(seeds: std::ops::Range<u64>, program: impl Fn(&mut Rng, u32) -> (String, String)) {
    let mut results: Vec<String> = Vec::new();
    for seed in seeds.clone() {
        let rng = &mut Rng::with_seed(seed);
        let windows = [0, rng.u32(20..60), rng.u32(60..200), rng.u32(200..600)];
        let mut trials: String = windows.iter().map(|window| format!("(print (cramped {window}))")).collect();
        trials += &format!("(mapc #'print (crowded {} {}))", rng.u32(..100), [1, rng.u32(..3000)][seed as usize % 2]);
        results.push(check(seed, program(rng, 400), &trials));
    }
    results.sort();
    results.dedup();
    assert!(results.len() * 2 > seeds.count(), "the programs are too much alike: {results:?}");
}

fn lisp(rng: &mut Rng, fuel: u32) -> (String, String) {
    (generate::lisp(rng, fuel), String::new())
}

#[test]
fn lisp_is_undisturbed_by_spills_and_switches() {
    spilling_and_switching(0..40, lisp);
}

#[test]
fn logic_is_undisturbed_by_spills_and_switches() {
    spilling_and_switching(100..140, generate::logic);
}

#[test]
fn both_are_undisturbed_by_a_collection_at_every_chance_as_well() {
    for seed in 200..206 {
        let rng = &mut Rng::with_seed(seed);
        let program = if seed % 2 == 0 { lisp(rng, 4) } else { generate::logic(rng, 2) };
        check(seed, program, &format!("(mapc #'print (collected {} 1))", rng.u32(30..60)));
    }
}
