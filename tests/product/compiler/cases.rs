//! Corners of the compiler, each with the value that the interpreter gives.

use crate::support::assert_values;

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
