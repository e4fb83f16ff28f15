//! The debugger, the profiler, the checks and the commands, on code that the machine has compiled.

use serde_json::Value;

use super::debugger::assert_shows;
use crate::support::{Elis, Outcome};

const PROGRAM: &str = "\
(defun tak (x y z)
  (if (not (< y x))
      z
      (tak (tak (1- x) y z)
           (tak (1- y) z x)
           (tak (1- z) x y))))
(defun area (shape)
  (let ((w (car shape)))
    (+ w (cadr shape))))
(defun total (shapes)
  (let ((sum 0))
    (dolist (shape shapes)
      (incf sum (area shape)))
    (catch 'out (unwind-protect (list (area '(2 3)) sum 1 2 3 4 5) (setq sum 0)))))
(defun spin (n)
  (let ((i 0))
    (dotimes (j n) (incf i))
    (list i)))
(defun keep (n) (dotimes (i n) (gc)) (list '(kept) (tak 3 2 1)))
";

const PREDICATES: &str = "\
mem(X, [X|_]).
mem(X, [_|T]) :- mem(X, T).
big(L, X) :-
    mem(X, L),
    ( X > 1 -> Y = X ; Y = 0 ),
    Y > 2.
";

fn with_predicates() -> Elis {
    Elis::new().file("p.pl", PREDICATES).file("c.tao", "(mapc #'compile '(|mem/2| |big/2|))")
}

fn elis() -> Elis {
    Elis::new().file("p.tao", PROGRAM).file("c.tao", "(mapc #'compile '(tak area total keep))")
}

/// `how` is a file that compiles, or the option.
fn debug(how: &str, form: &str, script: &str) -> Outcome {
    elis().file("script", script).run_with(&["debug", "p.tao", how, "-e", form, "--script", "script"])
}

fn profile(elis: &Elis, arguments: &[&str]) -> Value {
    serde_json::from_str(&elis.run_with(&[&["profile", "--json"], arguments].concat()).status(0).stdout).unwrap()
}

fn row<'a>(table: &'a Value, name: &str) -> &'a Value {
    table.as_array().unwrap().iter().find(|row| row["name"] == name).unwrap_or_else(|| panic!("no row {name}"))
}

fn sum(table: &Value, key: &str) -> u64 {
    table.as_array().unwrap().iter().map(|row| row[key].as_u64().unwrap()).sum()
}

#[test]
fn a_compiled_function_has_its_words_its_frames_and_its_lines() {
    let script = "break tak\nc\nc\nc\nbt\nlist tak\nup\neval (list x y z)\ndelete\nbreak p.tao:5\nc\nlocals\nstack 7\n\
                  delete\nover\nreverse-over\nout\nsave s\nc\nrestore s\nbt 1";
    let calls = "0: (tak x=2 y=2 z=1)  p.tao:1\n1: (tak x=3 y=2 z=1) at (tak (1- x) y z)  p.tao:4\n";
    let listing = ["tak, compiled: ", "; (< y x)", "goto link-to-tak", "(3 2 1)\n"];
    let line = ["(compiled)", "at p.tao:5\n", "x = 3\ny = 2\nz = 1\n", "-- tak\n", "  z   ", "#<return tak + "];
    let steps = ["(tak (1- y) z x) => 3", "p.tao:5", "(tak x=3 y=2 z=1) => 2", "returned 2", "0: (tak x=4 y=2 z=1) at"];
    assert_shows(&debug("c.tao", "(tak 4 2 1)", script), &[&[calls][..], &listing, &line, &steps].concat());
}

#[test]
fn steps_go_between_compiled_forms_and_those_that_are_handed_to_the_interpreter() {
    let script = "break call area\nc\nreverse-out\nc\nform\nover\nc\nbt\ndelete\nout\nwatch fp\nreverse-continue";
    let first = ["call area", "starting (incf sum (area shape))", "starting (let ((w (car shape)))", "=> 3\n"];
    let second = ["1: (total shapes=((1 2))) at (area '(2 3))  p.tao:14", "(area shape=(2 3)) => 5", "by area + "];
    assert_shows(&debug("c.tao", "(total '((1 2)))", script), &[&first[..], &second].concat());
    let outcome = debug("c.tao", "(total '((1 2) 7))", "c\nbt 2\nup\nlocals");
    assert_shows(&outcome, &["error: car", "0: (area shape=7) at (car shape)  p.tao:8", "sum = 3\nshape = 7\n"]);
}

#[test]
fn going_back_across_the_loading_takes_the_words_away() {
    let script = "break tak\nc\nlist\ndelete\nlist enter\ngoto 0\nlist enter\nlist #'tak";
    let outcome = debug("--compile", "(tak 12 8 4)", script);
    outcome.status(1).stderr_has(&["`tak` is not compiled at this cycle"]);
    let (later, earlier) = outcome.stdout.split_once("cycle 0 ").unwrap();
    for text in ["it is not compiled yet", "tak, compiled: ", "; overwritten by the compiler at ", ": goto count-call"]
    {
        assert!(later.contains(text) && !earlier.contains(text), "{text} in\n{}", outcome.stdout);
    }
    assert!(!outcome.stdout.contains("patched"));
}

#[test]
fn a_step_over_a_loop_ends_though_it_is_compiled_on_the_way() {
    let outcome = debug("--compile", "(spin 200)", "break p.tao:17\nc\ndelete\nover\nlocals\nlist loop-in-spin\nover");
    assert_shows(
        &outcome,
        &["(dotimes (j n) (incf i)) => nil", "i = 200", "loop-in-spin, compiled", "(list i) => (200)"],
    );
}

#[test]
fn a_compiled_predicate_has_its_goals_its_choices_and_its_failures() {
    let script = "break p.pl:5\nc\nbt 1\nchoices\nover\ndelete\nbreak fail\nc\ndelete\nbreak call mem/2\nc\nbt 2\n\
                  locals\ndelete\nbreak p.pl:1\nc\ndelete\nout\nover\nlist mem/2";
    let arguments = ["debug", "p.pl", "c.tao", "-e", "?- big([1,2,3], X).", "--script", "script"];
    let first = ["big/2 + ", "0: big([1,2,3], 1) at X > 1  p.pl:5", "mem(1, [1,2,3]) may try mem(X, [_|T])"];
    let failing =
        ["X > 1 failed: X = 1", "Y > 2 failed: Y = 0", "at mem(X, T)  p.pl:2\n1: big([1,2,3], X) at mem(X, L)"];
    let last = ["in registers", "at p.pl:1", "succeeded", "X > 1 succeeded: X = 2", "; mem(X, [X|_])", "; mem(X, T)"];
    assert_shows(
        &with_predicates().file("script", script).run_with(&arguments),
        &[&first[..], &failing, &last].concat(),
    );
}

#[test]
fn a_predicate_that_leaves_its_frame_empty_still_has_its_cycles() {
    let figures = profile(&with_predicates(), &["--check", "p.pl", "c.tao", "-e", "?- big([1,2,3], X).", "--alone"]);
    let (words, functions) = (row(&figures["microroutines"], "mem/2 (compiled)"), &figures["functions"]);
    assert_eq!(words["calls"], 3);
    assert!(row(functions, "mem/2")["cycles"].as_u64() >= words["cycles"].as_u64());
    assert!(row(functions, "big/2")["total"].as_u64() > row(functions, "mem/2")["total"].as_u64());
}

#[test]
fn a_halt_in_compiled_code_names_the_function() {
    let outcome = debug("c.tao", "(tak 4 2 1)", "patch tak + 7 halt\nc");
    assert!(outcome.fails_with(&["after tak + 6 (compiled)"]).stdout.contains("in TAO's tak"));
}

#[test]
fn a_trace_names_compiled_words() {
    let elis = elis().file("script", "trace t.txt\nc");
    elis.run_with(&["debug", "p.tao", "c.tao", "-e", "(tak 3 2 1)", "--script", "script"]).status(0);
    let trace = std::fs::read_to_string(elis.path("t.txt")).unwrap();
    assert!(trace.contains(" tak + 7 ") && trace.contains("call link-to-tak + 1") && !trace.contains("word 0x"));
}

#[test]
fn a_profile_names_compiled_code_counts_its_calls_and_adds_up() {
    let figures = profile(&elis(), &["p.tao", "c.tao", "-e", "(list (tak 18 12 6) (total '((1 2))))", "--alone"]);
    let (routines, functions) = (&figures["microroutines"], &figures["functions"]);
    assert_eq!(row(routines, "tak (compiled)")["calls"], 63_609);
    assert_eq!(row(routines, "area (compiled)")["calls"], 2);
    assert!(row(functions, "total")["total"].as_u64() > row(functions, "area")["total"].as_u64());
    assert!(row(functions, "tak")["cycles"].as_u64() > row(routines, "tak (compiled)")["cycles"].as_u64());
    assert_eq!([sum(routines, "cycles"), sum(functions, "cycles")].map(Some), [figures["cycles"].as_u64(); 2]);
}

/// Each function takes a tenth of the room, so the later ones get the words of the earlier.
#[test]
fn a_profile_keeps_apart_the_functions_that_have_had_the_same_words() {
    let program = "(dotimes (n 16)
                     (let ((name (intern (format nil \"f~d\" n))))
                       (compile name `(lambda (x) ,@(make-list 125 :initial-element '(setq x (1+ x)))))
                       (dotimes (i (1+ n)) (funcall name 0))))";
    let figures = profile(&Elis::new().file("p.tao", program), &["p.tao"]);
    let rows = Vec::from_iter((0..16).map(|n| row(&figures["microroutines"], &format!("f{n} (compiled)"))));
    for (calls, row) in (1..).zip(&rows) {
        assert_eq!(
            (&row["calls"], row["cycles"].as_u64()),
            (&calls.into(), rows[0]["cycles"].as_u64().map(|it| it * calls))
        );
    }
    assert_eq!(sum(&figures["microroutines"], "cycles"), figures["cycles"]);
    assert_eq!(sum(&figures["stalling_microinstructions"], "stalls"), figures["stalls"]);
    let branches = figures["mix"]["branches"].as_object().unwrap().values().map(|runs| runs.as_u64().unwrap());
    assert_eq!(branches.sum::<u64>(), figures["microinstructions"]);
}

#[test]
fn the_checks_pass_and_the_counts_are_kept() {
    let elis = elis();
    let run = ["--check", "--compile", "--counts", "c", "p.tao", "c.tao", "-e", "(keep 2)", "-e", "(spin 300)"];
    elis.run_with(&run).prints("((kept) 2)\n(300)\n");
    assert!(elis.run_with(&["profile", "--counts", "c", "--top", "999"]).status(0).stdout.contains("count-call"));
}

#[test]
fn a_run_that_is_cut_short_names_the_function() {
    let form = "(progn (compile 'idle '(lambda () (loop))) (idle))";
    Elis::new().forms(&[form]).max_cycles(8_000_000).run().stderr_has(&["was reached, in idle", " (compiled)"]);
}

#[test]
fn every_command_that_boots_takes_the_option() {
    let elis =
        elis().file("script", "#!/usr/bin/env elis\n(princ *arguments*)").stdin("(load \"p.tao\") (tak 18 12 6)");
    elis.run_with(&["--compile", "script", "a", "-b"]).prints("(a -b)");
    let cycles = |arguments: &[&str]| {
        elis.run_with(&[arguments, &["--stats-json", "s.json"]].concat()).status(0);
        serde_json::from_str::<Value>(&std::fs::read_to_string(elis.path("s.json")).unwrap()).unwrap()["cycles"]
            .as_u64()
    };
    assert!(cycles(&["--compile"]) != cycles(&[]), "the listener");
    let figures = profile(&elis, &["--compile", "p.tao", "-e", "(tak 18 12 6)", "--alone"]);
    assert!(figures["cycles"].as_u64().unwrap() < 25 * 63_609, "the compiler's own cycles are left out");
    elis.run_with(&["--compile", "--bare", "a.mic"]).status(2).stderr_has(&["--compile", "--bare"]);
}

#[test]
fn the_benchmarks_are_compiled_before_they_are_counted() {
    let arguments = ["bench", "--compile", "car", "tak", "nrev", "p.tao", "-e", "(tak 18 12 6)", "--json"];
    let rows: Value = serde_json::from_str(&elis().run_with(&arguments).status(0).stdout).unwrap();
    for (name, most) in [("car", 4.0), ("tak", 25.0), ("nrev", 37.0), ("(tak 18 12 6)", 25.0 * 63_609.0)] {
        let row = row(&rows, name);
        assert!(row["cycles"].as_f64().unwrap() <= most && row["compiled"] == true, "{row}");
    }
    assert!(elis().run_with(&["bench", "--compile", "car"]).stdout.contains("operation, compiled to microcode\n"));
}
