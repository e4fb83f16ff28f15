//! Choice, iteration and multiple values. The values are Common Lisp's.

use crate::support::assert_values;
use crate::support::caught::assert_errors;

#[test]
fn choices_take_the_first_clause_that_fits() {
    assert_values(&[
        ("(case 3 ((1 2) 'low) ((3 4) 'high) (t 'other))", "high"),
        ("(case nil (nil 'never) ((nil) 'empty))", "empty"),
        ("(case 'x (y 1))", "nil"),
        ("(case 'x (x))", "nil"),
        ("(case 'x (y 1) (otherwise 2))", "2"),
        (r"(list (case t ((t) 'yes)) (case #\a (#\a 1)) (ecase t (t 'itself)))", "(yes 1 itself)"),
        ("(let ((n 0)) (case (incf n) (5 'a) (6 'b) (1 n)))", "1"),
        (
            r#"(mapcar (lambda (x) (typecase x (null 0) (symbol 1) ((integer 0 9) 2) (string 3) (t 4)))
               '(nil a 5 "s" 10))"#,
            "(0 1 2 3 4)",
        ),
        ("(list (prog1 1 2 3) (prog2 1 2 3))", "(1 2)"),
    ]);
}

#[test]
fn loops_step_together_or_in_turn() {
    assert_values(&[
        ("(do ((a 1 b) (b 2 a) (i 0 (1+ i))) ((= i 3) (list a b)))", "(2 1)"),
        ("(do* ((a 1 b) (b 2 a) (i 0 (1+ i))) ((= i 3) (list a b)))", "(2 2)"),
        ("(do (a (b) (c 1)) (t (list a b c)))", "(nil nil 1)"),
        ("(multiple-value-list (do () (t (values 1 2))))", "(1 2)"),
        ("(let ((i 0)) (loop (when (> (incf i) 4) (return i))))", "5"),
        ("(prog* ((a 1) (b (1+ a))) (declare (special a)) (return (list (symbol-value 'a) b)))", "(1 2)"),
        ("(let ((a 1) (b 2) (c 3)) (list (psetq a b b c c a) (psetq) a b c))", "(nil nil 2 3 1)"),
    ]);
}

#[test]
fn multiple_values_reach_their_receivers() {
    assert_values(&[
        ("(multiple-value-bind (a b c) (values 1 2) (list a b c))", "(1 2 nil)"),
        ("(multiple-value-bind () (values 1 2) 'none)", "none"),
        ("(let (a b) (list (multiple-value-setq (a b) (floor 7 2)) a b))", "(3 3 1)"),
        ("(multiple-value-call #'list (values 1 2) (values) 3)", "(1 2 3)"),
        ("(multiple-value-list (multiple-value-prog1 (values 1 2) (values 3 4)))", "(1 2)"),
        ("(list (nth-value 1 (floor 7 2)) (nth-value 2 (floor 7 2)))", "(1 nil)"),
        ("(multiple-value-list (case 1 (1 (values 'a 'b))))", "(a b)"),
    ]);
}

#[test]
fn functions_make_functions() {
    assert_values(&[
        ("(funcall (complement #'<) 1 2)", "nil"),
        ("(funcall (constantly 4) 1 2)", "4"),
        ("(identity 'x)", "x"),
        (
            "(progn (declaim (special declared) (optimize speed))
               (eval '(let ((declared 3)) (symbol-value 'declared))))",
            "3",
        ),
        ("(list (eval-when (:execute) 1) (eval-when (:compile-toplevel) 1))", "(1 nil)"),
    ]);
}

#[test]
fn bad_forms_say_what_is_wrong() {
    assert_errors(&[
        ("(ecase 5 (1 2) ((3 4)))", "ecase: 5 is not one of (1 (3 4))"),
        ("(etypecase 5 (string))", "etypecase: 5 is not of any of the types (string)"),
        ("(case 1 (t) (2))", "a clause follows the one that takes everything"),
        ("(do ((a 1 2 3)) (t))", "a first value and a step at most"),
        ("(psetq a)", "the last place has no value"),
    ]);
}

#[test]
fn expansions_keep_the_librarys_functions() {
    assert_values(&[
        (
            "(dolist (name '(not eql typep append adjoin apply)) (setf (symbol-function name) (constantly 'mine)))",
            "nil",
        ),
        ("(not 1)", "mine"),
        ("(do ((i 0 (1+ i))) ((= i 2) (case i (1 'one) (2 (typecase i (symbol 'no) (integer 'two))))))", "two"),
        ("(let ((x nil)) (pushnew 1 x) (multiple-value-call #'list x (values 2 3)))", "((1) 2 3)"),
    ]);
}
