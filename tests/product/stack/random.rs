//! Random programs give the results of a plain run, however often the stack spills, the processes switch and the
//! collector runs.

use std::ops::Range;

use fastrand::Rng;

use super::generate;
use crate::support::Elis;

/// `cramped` runs the program with the stack spilling at so many words. `crowded` does that in two processes, which
/// switch at the first poll that lies so many cycles on; and `collected` collects at every chance as well.
const TRIALS: &str = "
    (defun cramped (window) (system:%stack-window window) (print (prog1 (outcome) (system:%stack-window -1))))
    (defun side-by-side (window cycles mode)
      (let ((both (progn (current-process)
                         (setq system:*timer-cycles* cycles)
                         (loop repeat 2 collect (process-fork 'trial #'outcome nil :quantum 0)))))
        (system:%stack-window window)
        (gc mode)
        (mapc #'print (prog1 (mapcar #'process-join both) (gc :normal) (system:%stack-window -1)))))
    (defun crowded (window cycles) (side-by-side window cycles :normal))
    (defun collected (window) (side-by-side window 1 :always))";

/// Even seeds make Lisp, and odd ones Prolog. Each trial prints lines that must be the plain run's.
fn check(seeds: Range<u64>, fuel: u32, trials: impl Fn(&mut Rng) -> String) {
    let mut results: Vec<String> = Vec::new();
    for seed in seeds.clone() {
        let rng = &mut Rng::with_seed(seed);
        let (lisp, prolog) =
            if seed % 2 == 0 { (generate::lisp(rng, fuel), String::new()) } else { generate::logic(rng, fuel) };
        let trials = trials(rng);
        // Some programs are resolved, too, under their first trial.
        let first = if seed % 4 >= 2 && fuel > 10 { "(crowded 100 3000)" } else { "" };
        let program = format!("{lisp} {TRIALS} {first} (print (outcome)) {trials}");
        let elis = Elis::new().file("a.tao", &program).file("a.pl", &prolog).max_cycles(5_000_000_000);
        let outcome = elis.arg("run").args((!prolog.is_empty()).then_some("a.pl")).arg("a.tao").run();
        let lines: Vec<&str> = outcome.stdout.lines().collect();
        let is_same = outcome.code == Some(0) && lines.len() > 2 && lines.iter().all(|line| *line == lines[0]);
        assert!(is_same && outcome.stderr.is_empty(), "seed {seed}, {trials}: {outcome:?}\n{lisp}\n{prolog}");
        results.push(lines[0].into());
    }
    results.sort();
    results.dedup();
    assert!(results.len() * 2 > seeds.count(), "the programs are too much alike: {results:?}");
}

#[test]
fn a_spill_at_nearly_every_call_changes_nothing() {
    check(0..32, 200, |rng| {
        let windows = [0, rng.u32(20..60), rng.u32(60..200), rng.u32(200..600)];
        windows.iter().map(|window| format!("(cramped {window})")).collect()
    });
}

#[test]
fn nor_does_a_switch_at_every_poll_or_at_any() {
    check(100..116, 15, |rng| {
        format!("(crowded {} 1) (crowded {} {})", rng.u32(60..200), rng.u32(..60), rng.u32(500..5000))
    });
}

#[test]
fn nor_do_both_with_a_collection_at_every_chance() {
    check(200..204, 3, |rng| format!("(collected {})", rng.u32(100..140)));
}
