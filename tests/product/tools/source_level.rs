//! Debugging a program in its own source, by script.

use super::debugger::assert_shows;
use crate::support::{Elis, Outcome};

const SHAPES: &str = "\
;; Areas
(defun area (shape)
  (let ((w (car shape))
        (h (cadr shape)))
    (* w h)))                           ; the product

(defun total (shapes)
  (let ((sum 0))
    (dolist (shape shapes)
      (incf sum (area shape)))
    sum))

(defun pick (a b)
  (list (if a (car a) (car b))))
(defun counter (count) (mapcar (lambda (x) (incf count x)) '(1 2)))
";

const PATHS: &str = "\
(defrelation edge
  ((edge a b))
  ((edge b c)))
(defrelation path
  ((path *x *x))
  ((path *x *z)
   (edge *x *y)
   !
   (path *y *z)))
";

const LISTS: &str = "\
size([], 0).
size([_|T], N) :-
    size(T, M),   % the rest
    ( M > 0 -> N is M + 10 ; N = 1 ).
bad(X) :- size([], Y), Z is X / Y, write(Z).
";

fn debug(name: &str, program: &str, form: &str, script: &str) -> Outcome {
    let elis = Elis::new().file(name, program).file("script", script).args(["debug", name, "--script", "script"]);
    elis.args([form].into_iter().filter(|form| !form.is_empty()).flat_map(|form| ["-e", form])).run()
}

fn shapes(form: &str, script: &str) -> Outcome {
    debug("shapes.tao", SHAPES, form, script)
}

#[test]
fn a_line_stops_with_its_frames_and_their_variables() {
    let script = "break shapes.tao:5 if (> w 2)\nc\nbt\nlocals\nup\nprint sum\neval (list sum shape)\ndown\nprint h\n\
                  list shapes.tao:5\nexpect (= w 3)\nout\nbt all";
    let outcome = shapes("(total '((1 2) (3 4)))", script);
    let stop = "at shapes.tao:5 if (> w 2)\n  shapes.tao:5  (* w h)))                           ; the product\n";
    let calls = "0: (area shape=(3 4)) at (* w h)  shapes.tao:5\n1: (total shapes=((1 2) (3 4))) at (area shape)  shapes.tao:10\n";
    let after = ["sum = 2\n(2 (3 4))\n", "h = 4\n", "*>   5", "as expected", "(area shape=(3 4)) => 12", "run-job"];
    assert_shows(&outcome, &[&[stop, calls, "shape = (3 4)\nw = 3\nh = 4\n1: (total"][..], &after].concat());
    assert_eq!(outcome.stdout.matches("run-job").count(), 1, "only `bt all` shows it");
}

#[test]
fn a_variable_is_seen_only_in_its_scope() {
    let outcome = shapes("(total '((1 2)))", "break shapes.tao:3\nc\nlocals\nprint w");
    assert!(outcome.status(1).stdout.ends_with("shape = (1 2)\n"), "{}", outcome.stdout);
    let nested = "(defun f (a)\n (let ((b 1))\n  (let ((a 2))\n   (nope a b))))";
    let outcome = debug("f.tao", nested, "(f 0)", "break f.tao:3\nc\nlocals\nc\nbt 1");
    assert_shows(&outcome, &["\nb = 1\na = 2\n", "nope is undefined", "0: (f a=0) at (nope a b)  f.tao:4"]);
    // A line's first form is the call, and not the one in the function that it is given.
    let outcome = shapes("(counter 5)", "break shapes.tao:15\nc\nform 2\nover\nform\nlocals\nprint count\nc");
    assert_shows(
        &outcome,
        &["breakpoint 1", "count = 6\nx = 2\n", "count = 6  [the program's variable]\ncount = ", "returned (6 8)"],
    );
}

#[test]
fn an_uncaught_error_stops_at_the_form_at_fault_and_a_handled_one_does_not() {
    let outcome = shapes("(list (ignore-errors (pick 1 2)) (pick nil 7))", "c\nbt\nlocals\nstep\nc\nc");
    let stop = ["trap", "error: car: 7 is not a list\n  shapes.tao:14", "0: (pick a=nil b=7) at (car b)", "b = 7"];
    assert_shows(&outcome, &[&stop[..], &["status 1"]].concat());
    let outcome = shapes("(total '((1)))", "over\nlocals\nreverse-form");
    assert_shows(&outcome, &["error: *: nil is not a number\n  shapes.tao:5", "h = nil", "starting (* w h)"]);
    let outcome = debug("top.tao", "(defun f (x) x)\n(print\n (f (list 1)))\n(f)", "", "break top.tao:3\nc\nover\nc");
    assert_shows(&outcome, &["top.tao:3  (f (list 1)))", "(f (list 1)) => (1)", "error: f"]);
}

#[test]
fn an_exit_and_a_deep_recursion_are_stepped_over() {
    let program = "(defun down (n) (if (= n 0) (throw 'up 'thrown) (list (down (1- n)))))\n\
                   (defun deep (n)\n (if (= n 0)\n (list)\n (cons 1 (deep (1- n)))))";
    let outcome =
        debug("d.tao", program, "(list (catch 'up (list (down 3))) (length (deep 30000)))", "f 3\nover\nf\nover");
    assert_shows(&outcome, &["(down 3) was left with no value\n  starting (length", "(deep 30000) => (1 1 1"]);
    let outcome = debug("d.tao", program, "(length (deep 30000))", "break d.tao:4\nc\nup 29990\nlocals\nout");
    assert_shows(&outcome, &["n = 29990", "(deep n=29990) => (1 1"]);
}

#[test]
fn relations_are_stepped_goal_by_goal() {
    let script = "break paths.tao:7\nc\nover\nover\neval (all *w (edge *y *w))\ndelete\nbreak fail\nc\nc\nc\nc";
    let outcome = debug("paths.tao", PATHS, "(?- (path a d))", script);
    let steps =
        ["(edge *x *y) succeeded: *x = a, *y = b\n  starting !\n  paths.tao:8", "starting (path *y *z)", "(c)\n"];
    let failures =
        ["fail: (path b d) does not match this clause\n  paths.tao:5", "fail: (edge c *_", ") failed\n  paths.tao:7"];
    assert_shows(&outcome, &[&steps[..], &failures].concat());
    assert_shows(&debug("paths.tao", PATHS, "(?- (path a d))", "f\nover"), &["(path a d) failed"]);
}

#[test]
fn prolog_is_stepped_and_evaluated_as_prolog() {
    let script =
        "break lists.pl:4 if T = []\nc\nbt\neval X is M + 5\neval (list m t)\nover\nover\ndelete\nreverse-out\nout\nc";
    let outcome = debug("lists.pl", LISTS, "?- size([a,b], N).", script);
    let stop = ["at M > 0  lists.pl:4", "at size(T, M)  lists.pl:3", "X = 5\n(0 nil)\n", "M > 0 failed: M = 0"];
    let rest = ["N = 1 succeeded: N = 1", "starting size(T, M)", "N = 11"];
    assert_shows(&outcome, &[&stop[..], &rest].concat());
    assert!(!outcome.stdout.contains("#(") && !outcome.stdout.contains("%greater"), "{}", outcome.stdout);
    assert_shows(&debug("lists.pl", LISTS, "?- bad(1).", "c\nlocals"), &["error: ", "lists.pl:5", "Y = 0"]);
}

#[test]
fn a_goal_that_holds_others_starts_once_and_is_stepped_over_whole() {
    let program = "n(1). n(2).\nt(L) :-\n \\+ (n(Y), Y > 2),\n catch(n(_), _, true),\n findall(X, n(X), L).";
    let outcome = debug("t.pl", program, "?- t(L).", "break t.pl:3\nc\nover\nover\nover\nrc\nf\nf\nf");
    let over =
        ["Y > 2) succeeded\n  starting catch(", "true) succeeded\n  starting findall(", "succeeded: L = [1,2]\n"];
    assert_shows(&outcome, &[&over[..], &["breakpoint 1", "starting n(Y)", "starting Y > 2"]].concat());
    let cycles = super::debugger::cycles(&outcome);
    assert!(cycles.array_windows().all(|[one, next]| one.abs_diff(*next) > 1), "{cycles:?}");
}

#[test]
fn out_ends_at_the_call_and_an_error_in_a_tail_call_at_its_start() {
    let program = "(defun one () (list 1))\n(defun f (value)\n (let* ((a 0)\n (b (one)))\n (/ value a)))";
    let outcome = debug("f.tao", program, "(f 4)", "break f.tao:1\nc\nout\nlocals\ndelete\nc\nlocals\nc");
    let error = "error: /: division by zero, of 4\n  f.tao:5  (/ value a)))\nvalue = 4\na = 0\nb = (1)\n";
    assert_shows(&outcome, &["(one) => (1)\n  f.tao:4  (b (one)))\nvalue = 4\na = 0\n", error, "status 1"]);
    let outcome = debug("f.tao", program, "(f 4)", "form\nexpect value = 4");
    outcome.status(1).stderr_has(&["`value` is a variable here"]);
}

#[test]
fn the_system_is_shown_when_asked_for() {
    let outcome = shapes("(remove-duplicates '(1 1))", "break call remove-duplicates\nc\nframe\nform\nsystem on\nbt");
    assert_shows(&outcome, &["tao/base/data/", "(defun remove-duplicates", "starting (", "run-job"]);
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    for (line, cause) in [
        ("expect (> 1 2)", "expected `(> 1 2)`, which is false"),
        ("expect cycle < 5", "where cycle = "),
        ("expect (car 1)", "car: 1 is not a list"),
        ("break shapes.tao:11", "no compound form or goal starts at shapes.tao:11; try line 10"),
        ("break shapes.tao:1", "no compound form or goal starts"),
        ("break shapes.tao:99", "has lines 1 to 15"),
        ("break shape.tao:3", "did you mean `shapes.tao`?"),
        ("eval (car", "unclosed form"),
        ("eval (loop (print 1))", "printed more than"),
        ("frame 7", "there is no frame 7"),
        ("down", "frame 0, which is the newest"),
    ] {
        shapes("(total nil)", line).status(1).stderr_has(&["script:1: ", cause]);
    }
    let outcome = shapes("(total '((1 2)))", "break call volume\nbreak shapes.tao:5 if (car w)\nc");
    assert_shows(&outcome, &["warning: nothing defines this name", "its condition failed: car: 1 is not a list"]);
}
