//! Corners of the compiler, each with the value that the interpreter gives.

use crate::support::{Elis, assert_values};

/// The call has this value both before and after `f` is compiled.
#[track_caller]
fn assert_both_ways(definitions: &str, call: &str, value: &str) {
    assert_values(&[(&format!("(progn {definitions} {call})"), value), ("(compile 'f)", "f"), (call, value)]);
}

#[test]
fn a_compiled_function_overflows_into_bignums() {
    assert_both_ways("(defun f (x) (+ x x))", "(list (f 2) (f 8388607))", "(4 16777214)");
}

#[test]
fn both_operands_may_be_long_constants() {
    assert_both_ways("(defun f () (list (+ 70000 1024) (- -1 -512) (< 1024 70000)))", "(f)", "(71024 511 t)");
}

#[test]
fn a_primitives_first_operand_outlasts_a_primitive_in_its_last() {
    let definitions = "(defvar *row* (vector 1)) (defun f (text) (setf (svref *row* 0) (char-code (char text 1))))";
    assert_both_ways(definitions, "(list (f \"abc\") *row*)", "(98 #(98))");
}

#[test]
fn an_unbound_variable_is_placed_at_the_form_around_it() {
    let program = "(defun f (a)\n(let ((x absent))\n(print (1- a))))\n(compile 'f) (f 1)";
    Elis::new().program(program).run().fails_with(&["absent is unbound (in f) at program.tao:2"]);
    Elis::new().program("(defun f () absent)\n(compile 'f)\n(f)").run().fails_with(&["(in f) at program.tao:1"]);
}

#[test]
fn an_undefined_predicate_is_placed_at_its_goal() {
    let elis = Elis::new().file("a.pl", "p(X) :-\n(X = 1 ; true),\nabsent(X),\nwrite(X).");
    let outcome = elis.args(["run", "a.pl"]).forms(&["(compile 'p)", "(all t (prolog-call (p 1)))"]).run();
    outcome.fails_with(&["absent/1", "a.pl:3"]);
}
