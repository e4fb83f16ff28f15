//! `--check`, coming back to reset, and builds that fail on the user's microcode.

use crate::support::{Elis, Outcome};

const SLIPS: &str = r#"primitive-1 lopsided, "lopsided"
        push value
        return
primitive-1 peek, "peek"
        read cell <- value
        value <- cell.car, return
primitive-1 hide, "hide"
        push value
        low <- pop
        call collect
        value <- low, return
primitive-1 scribble, "scribble"
        cell.cdr <- free + 1000
        write cell.cdr at value, return
"#;

fn with_overlay(text: &str) -> Elis {
    Elis::new().file("a.mic", text).args(["--overlay", "a.mic"])
}

#[track_caller]
fn assert_stops(outcome: &Outcome, fragments: &[&str]) {
    outcome.status(1).stderr_has(fragments).stderr_has(&["micro-backtrace"]);
}

/// One image serves all the slips, since giving one new primitives takes longer than any of them.
#[test]
fn each_slip_is_found_with_its_line() {
    let elis = with_overlay(SLIPS).forms(&["(save-image \"a.image\")"]);
    elis.run().status(0);
    let run = |options: &[&str], form| elis.run_with(&[options, &["--image", "a.image", "-e", form]].concat());
    let check = |form, fragments| assert_stops(&run(&["--check"], form), fragments);
    check("(lopsided 700)", &["a return through 700, which no call pushed", "(a.mic:3)", "by lopsided.body (a.mic:2)"]);
    check("(peek 'a)", &["a primitive returned 9 as header", "(a.mic:6)"]);
    check("(hide (list 1))", &["`low` is read after a collection", "(a.mic:11)", "(a.mic:10)"]);
    check("(progn (scribble (setq *a* (list 1))) (gc))", &["before a collection", ".cdr holds", "past", "(a.mic:14)"]);

    for options in [&["run"][..], &["run", "--engine", "step"], &["profile"]] {
        assert_stops(&run(options, "(lopsided nil)"), &["came back to reset, by a return", "(a.mic:3)"]);
    }
    assert_stops(&run(&[], "(lopsided 3)"), &["came back to reset + 3", "(a.mic:3)"]);

    let debug = |options: &[&str], script| {
        std::fs::write(elis.path("script"), script).unwrap();
        run(&[&["debug", "--script", "script"], options].concat(), "(lopsided 0)")
    };
    let stuck = debug(&[], "continue\nback\ncontinue\nstep");
    assert_eq!(stuck.fails_with(&["came back to reset"]).stdout.matches("came back to reset").count(), 3);
    let mended = debug(&["--check"], "continue\nback\npatch a.mic:2 nop\ncontinue");
    let stops = ["which no call pushed", "(a.mic:2)  push value", "the form returned 0"];
    assert!(stops.iter().all(|text| mended.status(0).stdout.contains(text)), "{}", mended.stdout);
}

#[test]
fn a_collector_that_leaves_a_pointer_behind_is_caught() {
    let elis = with_overlay("routine update-stack spoils nothing\n return").arg("--check");
    let outcome = elis.forms(&["(let ((x (progn (make-list 9) (list 1 2)))) (gc) x)"]).run();
    assert_stops(&outcome, &["the heap is wrong after a collection", "collect-garbage"]);
}

#[test]
fn sound_microcode_passes_and_counts_the_same() {
    let program = "
        (%stack-window 1200)
        (defun deep (n) (if (= n 0) (progn (gc) 0) (1+ (deep (1- n)))))
        (defun nest (n) (let (x) (dotimes (i n x) (setq x (list x)))))
        (print (list (process-join (process-fork \"p\" #'deep '(900))) (deep 900) (equal (nest 2000) (nest 2000))))
        (defun pair () (& (= (*x 2) (1.5 *y)) (cons *x *y)))
        (defun stress () (pair) (gc :always) (prog1 (pair) (gc :normal)))
        (print (stress))";
    let run =
        |options: &[&str]| Elis::new().program(&program.replace("(%", "(system:%")).args(options).run_with_stats();
    let ((checked, counts), (plain, usual)) = (run(&["--check"]), run(&[]));
    checked.prints(&plain.status(0).stdout);
    assert_eq!(counts["cycles"], usual["cycles"]);
}

#[test]
fn a_failed_build_gives_its_cause_and_opens_in_the_debugger() {
    let broken = "constant grace-cells = 7000\nprimitive-2 cons, \"cons\"\n push 0\n return";
    let elis = with_overlay(broken).file("script", "back\nprint sp");
    assert_stops(&elis.run(), &["the build of the image failed: control came back to reset", "(a.mic:4)"]);
    let opened = elis.args(["debug", "--script", "script"]).run();
    let stops = ["the build of the image failed", "(a.mic:4)  return", "sp = "];
    assert!(stops.iter().all(|text| opened.status(0).stdout.contains(text)), "{}", opened.stdout);
}

#[test]
fn a_benchmark_may_not_reboot() {
    let elis = with_overlay("primitive-1 car, \"car\", spoils cell\n jump 0");
    assert_stops(&elis.arg("bench").run(), &["came back to reset", "(a.mic:2)"]);
}
