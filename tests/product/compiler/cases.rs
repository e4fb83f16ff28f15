//! Corners of the compiler, each with the value that the interpreter gives.

use crate::support::assert_values;

#[test]
fn a_compiled_function_overflows_into_bignums() {
    assert_values(&[("(compile (defun f (x) (+ x x)))", "f"), ("(list (f 2) (f 8388607))", "(4 16777214)")]);
}
