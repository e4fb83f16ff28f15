//! What textbook programs need of names, places and handlers. The values are Common Lisp's.

use crate::support::caught::assert_errors;
use crate::support::{Elis, assert_values};

#[test]
fn programs_make_places_of_their_own() {
    assert_values(&[
        ("(defun (setf kar) (v c) (return-from kar (setf (car c) v)))", "(setf kar)"),
        ("(let ((c (list 1))) (list (setf (kar c) 5) (funcall #'(setf kar) 7 c) c))", "(5 7 (7))"),
        ("(list (fboundp '(setf kar)) (fboundp '(setf nonesuch)))", "(t nil)"),
        ("(flet (((setf f) (v c) (rplacd c v)) (f (c) (cdr c))) (incf (f (cons 1 2))))", "(1 . 3)"),
        ("(let ((v (vector 1 2))) (setf (apply #'aref v '(1)) 9) v)", "#(1 9)"),
        ("(let ((c (list 1 2))) (symbol-macrolet ((a (car c)) (b (cadr c))) (psetq a b b a)) c)", "(2 1)"),
        ("(let ((a 1) (b 2) (c 3) (d 4)) (rotatef (values a b) (values c d)) (list a b c d))", "(3 4 1 2)"),
        ("(defsetf whole (&environment e) (new) (list 'list new))", "whole"),
        ("(setf (whole) 2)", "(2)"),
        ("(define-modify-macro appendf (&rest lists) append)", "appendf"),
        ("(let ((x (list (list 1)))) (appendf (car x) '(2) '(3)) x)", "((1 2 3))"),
        ("(define-setf-expander same (place) (get-setf-expansion place))", "same"),
        ("(let ((x (list 1 2)) (i -1)) (incf (same (nth (incf i) x))) (list x i))", "((2 2) 0)"),
    ]);
}

#[test]
fn variables_and_handlers_are_bound_at_run_time() {
    assert_values(&[
        ("(progv '(a b) '(1) (list (symbol-value 'a) (boundp 'b)))", "(1 nil)"),
        ("(let ((x 1)) (declare (special x)) (let ((x 2)) (locally (declare (special x)) x)))", "1"),
        ("(let (seen) (ignore-errors (handler-bind ((error (lambda (c) (setq seen t)))) (car 1))) seen)", "t"),
        (r#"(list (signal "x") (handler-case (warn "x") (warning () 'taken)))"#, "(nil taken)"),
        ("(let ((*gensym-counter* 7)) (gensym))", "#:g7"),
        ("(multiple-value-list (get-properties '(a 1 b 2) '(b c)))", "(b 2 (b 2))"),
    ]);
}

#[test]
fn errors_name_the_function_that_was_called() {
    assert_values(&[("(let ((x '(1 2 3 4 5))) (list (first x) (second x) (third x) (fourth x)))", "(1 2 3 4)")]);
    assert_values(&[("(list (first nil) (second nil) (third nil) (fourth nil) (rest nil))", "(nil nil nil nil nil)")]);
    assert_errors(&[
        ("(first 5)", "first: 5 is not a list"),
        ("(second 5)", "second: 5 is not a list"),
        ("(third '(1 . 2))", "third: 2 is not a list"),
        ("(fourth 5)", "fourth: 5 is not a list"),
        ("(sixth 5)", "sixth: 5 is not a list"),
        ("(rest 5)", "rest: 5 is not a list"),
        ("(mapcar 5 '(1))", "mapcar: 5 is not a function"),
        ("(union nil nil :tset 1)", "union: the keyword :tset"),
        ("(flet ((g (&key a) a)) (g :b 1))", "g: the keyword :b"),
        ("(let ((x 1)) (check-type x string))", "the value of x, 1, is not of the type string"),
    ]);
}

#[test]
fn long_code_runs_and_endless_code_is_refused() {
    assert_values(&[
        ("(eval `(let* ((a 0) ,@(loop repeat 3000 collect '(a (1+ a)))) a))", "3000"),
        ("(eval `(let ((a 2999)) (cond ,@(loop for i below 3000 collect `((= a ,i) ,i)))))", "2999"),
    ]);
    assert_errors(&[("(macrolet ((m () '(list (m)))) (m))", "code is nested too deep")]);
}

#[test]
fn a_plain_file_may_use_the_names_that_only_tao_has() {
    let program = "(defun all (call) (plus call)) (defun plus (memq) (de memq)) (defun de (x) (the fixnum x))
                   (defvar times 2) (assert (= (all 1) 1)) (print (all times))";
    Elis::new().file("a.lisp", program).args(["run", "a.lisp"]).run().prints("2\n");
}

#[test]
fn plain_lisp_may_have_arguments_of_its_own() {
    let program = "(defvar *arguments* 5) (print (list *arguments* tao:*arguments*))";
    crate::support::Elis::new().file("a.lisp", program).args(["run", "a.lisp"]).run().prints("(5 nil)\n");
}
