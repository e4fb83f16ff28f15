//! `elis debug --script`, and `debug` in TAO.

use std::fs;

use crate::support::{Elis, Outcome, assert_values};

fn debug(form: &str, script: impl AsRef<[u8]>) -> Elis {
    Elis::new().file("script", script).args(["debug", "--script", "script"]).forms(&[form])
}

pub fn cycles(outcome: &Outcome) -> Vec<u64> {
    let stops = outcome.stdout.lines().filter_map(|line| line.strip_prefix("cycle "));
    stops.filter_map(|rest| rest.split(' ').next()?.parse().ok()).collect()
}

#[track_caller]
pub fn assert_shows(outcome: &Outcome, fragments: &[&str]) {
    let mut rest = outcome.status(0).stdout.as_str();
    for fragment in fragments {
        rest = rest.split_once(fragment).unwrap_or_else(|| panic!("{fragment:?} is not next in\n{}", outcome.stdout)).1;
    }
}

#[test]
fn each_stop_gives_its_cycle_label_and_line() {
    let outcome =
        debug("(car '(a b))", "step 3 ; in\n\nback 2\nbreak car.body\nc\nprint value\nlist\nc\ndelete\nc\nquit\nstep")
            .run();
    let stops = cycles(&outcome);
    assert_eq!((stops.len(), stops[1] - stops[0], stops[2] - stops[0]), (6, 3, 1));
    let body =
        ["car.body (data/cells.mic:", "value = (a b)  [cons", "*>", "the form returned a\n", "\na\n", "status 0"];
    assert_shows(&outcome, &[&["eval", "(eval/eval.mic:", "the form begins"][..], &body].concat());
}

#[test]
fn without_a_form_it_stops_at_reset() {
    let outcome = Elis::new().file("script", "step 5\nback 9").args(["debug", "--script", "script"]).run();
    assert_shows(&outcome, &["cycle 0  reset", "cycle 5 ", "cycle 0  reset"]);
}

#[test]
fn input_is_replayed_and_output_is_not_repeated() {
    let outcome = debug("(length (princ (read-line)))", "c\nrc\nc\nrc\nset q 1\nc").stdin("once\nwrong line\n").run();
    assert_shows(&outcome, &["\nonce\n", "returned 4", "begins", "returned 4", "\nonce\n", "returned 4"]);
    assert_eq!(outcome.stdout.matches("once").count(), 2, "only the change makes it run afresh");
}

#[test]
fn the_lisp_is_shown_at_a_stop() {
    let program = "(defvar *v* '(1)) (defun f (n) (list (all *x (& (p *x) (g n)))))
                   (defun g (m) m) (assert (p 1)) (assert (p 2))";
    let script = "break call g\ncontinue\nbacktrace\nchoices\nprint m\nprint *v*\nstack 4\nregisters";
    let outcome = debug("(f 7)", script).file("p.tao", program).arg("p.tao").run();
    assert_shows(&outcome, &["breakpoint 1: call g", "(g m=7)", "(f n=7)", "(p 2)", "m = 7", "*v* = (1)", "args.car"]);
}

#[test]
fn a_bad_command_ends_the_run_with_its_place_and_the_nearest_name() {
    for (line, cause) in [
        ("contineu", "`continue`"),
        ("break car.bdy", "`car.body`"),
        ("print vlaue", "`value`"),
        ("break call mapcra", "`mapcar`"),
        ("break car if value is cnos", "`cons`"),
        ("list cels.mic:3", "`cells.mic`"),
        ("step -1", "`-1`"),
        ("set value 99999999", "24 bits"),
        ("set args 1", ".car or .cdr"),
        ("watch stack[40000]", "32767"),
        ("patch car value <- vlaue", "`value`"),
        ("delete 4", "no breakpoint 4"),
        ("goto", "goto CYCLE"),
        ("restore script", "not a snapshot"),
        ("save no/where", "no/where"),
    ] {
        let outcome = debug("nil", format!("; first\n{line}\nstep")).run();
        assert_eq!(cycles(outcome.fails_with(&["script:2: ", cause])).len(), 1);
    }
}

#[test]
fn a_script_may_come_from_any_editor() {
    let plain = debug("(car nil)", "step\nprint value\n").run();
    let utf16 = "\u{feff}step\r\nprint value\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for script in [b"\xef\xbb\xbfstep\r\nprint\tvalue \r\n".to_vec(), b"STEP ; \xe9\rprint value".to_vec(), utf16] {
        debug("(car nil)", script).run().prints(&plain.stdout);
    }
}

#[test]
fn what_goes_wrong_around_the_form_is_reported() {
    Elis::new().args(["debug", "-e", "1"]).run().status(2).stderr_has(&["error:", "--script"]);
    debug("1", "step").arg("missing.tao").run().fails_with(&["missing.tao"]).stdout_is("");
    debug("(loop)", "continue").max_cycles(2_000_000).run().fails_with(&["script:1: ", "2000000 cycles"]);
    let outcome = debug("(car 5)", "continue\nbreak error\nreverse-continue\ncontinue").run();
    let stops = ["error: car: 5 is not a list", "breakpoint 1: error: car: 5", "exited with status 1"];
    assert_shows(outcome.stderr_has(&["5 is not a list"]), &stops);
}

#[test]
fn a_trace_has_each_cycle_once() {
    let elis = debug("(list 1 2 3 4)", "trace t.txt\nstep 9\nback 4\nstep 5\ntrace t.vcd\nstep 3\ntrace off\nstep");
    elis.run().status(0);
    assert_eq!(fs::read_to_string(elis.path("t.txt")).unwrap().lines().count(), 10);
    assert!(fs::read_to_string(elis.path("t.vcd")).unwrap().contains("$enddefinitions"));
}

#[test]
fn without_a_terminal_debug_only_evaluates() {
    assert_values(&[("(let ((x '(a))) (debug (car x)))", "a"), ("(multiple-value-list (debug (floor 7 2)))", "(3 1)")]);
}

#[test]
fn a_primitive_of_ones_own_can_be_called_and_debugged() {
    let primitive = "primitive-1 twice, \"twice\"\n    value <- value + value, return\n";
    let form = "(list (twice 21) (mapcar #'twice '(1 2)) (car '(a)))";
    let elis = debug(form, "break twice.body\ncontinue\nprint value\ndelete\ncontinue").with_microcode_source();
    let outcome = elis.file("microcode/twice.mic", primitive).args(["--microcode", "microcode"]).run();
    assert_shows(&outcome, &["twice.mic:2", "value = 21", "returned (42 (2 4) a)"]);
}

#[test]
fn a_backtrace_goes_on_into_the_heap_and_the_form_returns_only_once() {
    let program = "(defun bottom () 0) (defun deep (n) (if (= n 0) (bottom) (1+ (deep (- n 1)))))";
    let elis = debug("(deep 50000)", "break call bottom\nc\nbt 50001\nstack 32768\nc");
    let outcome = elis.file("p.tao", program).arg("p.tao").run();
    let oldest = "\n50000: (deep n=50000) at (deep (- n 1))  p.tao:1\n... and ";
    assert_shows(&outcome, &["0: (bottom)", oldest, "-- seam: ", "words lie under it", "the form returned 50000"]);
    assert_eq!(outcome.stdout.matches(") at (deep (- n 1))  p.tao:1\n").count(), 50_000);
}

#[test]
fn break_switch_names_each_process_that_gets_the_stack() {
    let form = "(list (process-join (process-fork 'helper (lambda () (sleep 0.02) 7))))";
    let outcome = debug(form, "break switch\nc\nc\nbt\nrc\ndelete\nc").run();
    let stops =
        ["1: switch\n  in process helper", "1: switch\n  in process main", "(process-join", "in process helper"];
    assert_shows(&outcome, &[&stops[..], &["the form returned (7)\n  in process main"]].concat());
}
