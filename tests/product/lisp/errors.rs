//! What an error says, and how a program catches one.

use crate::support::{assert_prints, assert_values, load};

/// A form, the type of its error, and the message.
const MISTAKES: &[(&str, &str, &str)] = &[
    ("(car 'pear)", "type-error", "car: pear is not a list"),
    ("(+ 1 \"2\")", "type-error", "+: \"2\" is not a number"),
    ("(funcall 5)", "type-error", "5 is not a function"),
    ("(svref #(1) 3)", "type-error", "svref: the index 3 is out of range for #(1)"),
    ("(cons 1)", "program-error", "cons: called with 1 argument, but takes 2"),
    ("(progn (defun f (a &optional b) a) (f))", "program-error", "f: called with 0 arguments, but takes 1 to 2"),
    ("(if)", "program-error", "bad syntax in (if): too few arguments"),
    ("(defun car (x) x)", "program-error", "car is built in, and cannot be defined again"),
    ("pear", "unbound-variable", "the variable pear is unbound"),
    ("*x", "unbound-variable", "the logic variable *x is evaluated outside any logic form"),
    ("(peel 1)", "undefined-function", "the function peel is undefined"),
    ("(& (peel 1))", "undefined-function", "the goal peel is undefined: it names no relation and no function"),
    ("(throw 'out 1)", "control-error", "throw: there is no catch for out"),
    (
        "(funcall (block b (lambda () (return-from b))))",
        "control-error",
        "return-from: the block b has already been left",
    ),
    ("(load \"absent\")", "file-error", "cannot open absent: no such file or folder"),
    ("(read-from-string \"\")", "end-of-file", "read-from-string: nothing is left in the string"),
    ("(error \"~a and ~s\" \"this\" \"that\")", "simple-error", "this and \"that\""),
];

#[test]
fn an_error_names_its_place_its_cause_and_the_value() {
    for (form, _, message) in MISTAKES {
        let outcome = load(&format!("(print 1)\n; a comment\n(progn {form}\n)\n(print 2)"));
        assert_eq!(outcome.stdout_is("1\n").status(1).stderr, format!("error: program.tao:3: {message}\n"));
    }
}

#[test]
fn an_error_is_caught_by_its_type() {
    let catch = |(form, kind, _): &(&str, &str, &str)| {
        format!("(handler-case (eval '{form}) (storage-condition () nil) ({kind} (e) (format t \"~a~%\" e)))\n")
    };
    let messages: String = MISTAKES.iter().map(|(_, _, message)| format!("{message}\n")).collect();
    assert_prints(&MISTAKES.iter().map(catch).collect::<String>(), &messages);
}

#[test]
fn the_innermost_handler_that_fits_runs_after_the_cleanups() {
    assert_values(&[
        ("(handler-case (handler-case (error \"x\") (type-error () 'inner)) (error () 'outer))", "outer"),
        ("(handler-case (handler-case (car 1) (error (e) (error e))) (type-error () 'again))", "again"),
        ("(let (log) (handler-case (unwind-protect (car 1) (push 1 log)) (error () (push 2 log))))", "(2 1)"),
        ("(handler-case (values 1 2) (error () 0) (:no-error (a b) (list b a)))", "(2 1)"),
    ]);
}

#[test]
fn the_running_functions_and_relations_are_named() {
    load("(defun f (x) (car x)) (defrelation r ((r *x) (f *x) t)) (defun g () (list (r 1))) (g)")
        .fails_with(&["1 is not a list (in f, called by r, called by g)"]);
}

#[test]
fn a_circular_or_huge_culprit_is_cut_short() {
    for culprit in ["(let ((x (list 1))) (rplacd x x))", "(let ((x (list 1))) (rplaca x x))", "(make-string 90000)"] {
        let outcome = load(&format!("(+ 1 {culprit})"));
        assert!(outcome.fails_with(&["is not a number"]).stderr.len() < 500, "{}", outcome.stderr);
    }
}

#[test]
fn a_warning_has_a_place_and_ends_nothing() {
    let outcome = load("\n(warn \"only ~d\" 1) (print 2)");
    assert_eq!(outcome.stdout_is("2\n").status(0).stderr, "warning: program.tao:2: only 1\n");
}
