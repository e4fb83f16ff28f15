//! `setf` and the macros built on it. The values are Common Lisp's.

use crate::support::assert_values;
use crate::support::caught::assert_errors;

#[test]
fn every_accessor_is_a_place() {
    assert_values(&[
        (
            "(let ((x (list 1 2 3 4))) (list (setf (car x) 'a (cadr x) 'b (third x) 'c (nth 3 x) 'd) x))",
            "(d (a b c d))",
        ),
        ("(let ((x (list (list 1 2) 3))) (setf (cadar x) 'a (rest (cdr x)) '(z)) x)", "((1 a) 3 z)"),
        ("(let ((x (make-list 10))) (setf (tenth x) 1) x)", "(nil nil nil nil nil nil nil nil nil 1)"),
        ("(let ((v (vector 1 2 3))) (setf (svref v 0) 'a (aref v 1) 'b (elt v 2) 'c) v)", "#(a b c)"),
        (r#"(let ((s (copy-seq "abcde"))) (setf (char s 0) #\x (aref s 1) #\y (subseq s 3) "1234") s)"#, r#""xyc12""#),
        (
            "(progn (setf (get 'owl 'legs) 2 (symbol-value 'owl) 'wise) (list (get 'owl 'legs) (symbol-value 'owl)))",
            "(2 wise)",
        ),
        ("(progn (setf (symbol-function 'hoot) #'list) (funcall 'hoot 1))", "(1)"),
        (
            "(let (a (b (list 0))) (list (multiple-value-list (setf (values a (car b)) (floor 7 2))) a b))",
            "((3 1) 3 (1))",
        ),
        ("(setf)", "nil"),
    ]);
}

#[test]
fn subforms_run_once_from_left_to_right() {
    assert_values(&[
        ("(let ((i 0) (v (vector 0 0 0))) (incf (aref v (incf i)) (incf i)) (list i v))", "(2 #(0 2 0))"),
        ("(let ((i 0) (v (vector nil nil nil))) (push (incf i) (aref v (incf i))) v)", "#(nil nil (1))"),
        ("(let ((i -1) (v (vector (list 1 2) nil))) (list (pop (aref v (incf i))) i v))", "(1 0 #((2) nil))"),
        ("(let ((x 1)) (incf x (setq x 10)))", "20"),
        ("(let ((x 1)) (decf x (setq x 10)))", "0"),
        ("(let* ((a (list 1)) (x a)) (setf (car x) (progn (setq x (list 2)) 3)) (list a x))", "((3) (2))"),
        ("(let ((x nil)) (push (progn (setq x '(1)) 2) x))", "(2 1)"),
    ]);
}

#[test]
fn several_places_change_at_once() {
    assert_values(&[
        (
            "(let ((a 1) (x (list 2 3))) (list (rotatef a (car x) (cadr x)) (rotatef) (rotatef a) a x))",
            "(nil nil nil 2 (3 1))",
        ),
        ("(let ((a 1) (x (list 2 3))) (list (shiftf a (car x) (cadr x) 4) a x))", "(1 2 (3 4))"),
        ("(let ((a 1) (x (list 2))) (list (psetf a (car x) (car x) a) a x))", "(nil 2 (1))"),
        ("(let ((i 0) (v (vector 'a 'b))) (psetf i 1 (aref v i) 'z) v)", "#(z b)"),
        ("(let ((x (list 1))) (pushnew 1 x) (pushnew 2 x) x)", "(2 1)"),
        (r#"(let ((x (list (list "a")))) (pushnew (list "a" 1) x :key #'car :test #'equal))"#, r#"(("a"))"#),
    ]);
}

#[test]
fn a_property_list_is_a_place_within_a_place() {
    assert_values(&[
        (
            "(let ((p nil)) (list (setf (getf p :a) 1) (incf (getf p :b 10)) (incf (getf p :a)) p))",
            "(1 11 2 (:b 11 :a 2))",
        ),
        ("(let ((x (list nil))) (push 1 (getf (car x) :a)) (push 2 (getf (car x) :a)) x)", "((:a (2 1)))"),
        (
            "(let ((p (list :a 1 :b 2 :c 3))) (list (remf p :b) (remf p :z) (remf p :a) (remf p 3) p))",
            "(t nil t nil (:c 3))",
        ),
        ("(let ((p nil)) (setf (getf (getf p :a) :b) 1) p)", "(:a (:b 1))"),
        (
            "(progn (incf (get 'cat 'lives 8))
               (list (get 'cat 'lives) (and (remprop 'cat 'lives) t) (symbol-plist 'cat)))",
            "(9 t nil)",
        ),
    ]);
}

#[test]
fn programs_make_their_own_places() {
    assert_values(&[
        ("(progn (defun head (x) (car x)) (defun set-head (x v) (setf (car x) v)) (defsetf head set-head))", "head"),
        ("(let ((x (list 1))) (list (incf (head x) 2) x))", "(3 (3))"),
        (
            "(progn (defun at (x &optional (n 0)) (nth n x))
               (defsetf at (x &optional (n 0)) (v) `(setf (nth ,n ,x) ,v)))",
            "at",
        ),
        ("(let ((x (list 1 2))) (rotatef (at x) (at x 1)) x)", "(2 1)"),
        ("(macrolet ((top (x) `(car ,x))) (let ((x (list 1))) (decf (top x)) x))", "(0)"),
    ]);
}

#[test]
fn what_is_no_place_is_refused() {
    assert_errors(&[
        ("(setf (length '(1)) 1)", "setf: a call of length is not a place"),
        ("(setf 1 2)", "it is not a place"),
        ("(setf (car 5) 1)", "5 is not a cons"),
        ("(flet ((own (x) x)) (setf (own '(1)) 2))", "a call of own is not a place"),
        ("(progn (defun second (x) x) (setf (second (list 1 2)) 0))", "a call of second is not a place"),
    ]);
}

#[test]
fn a_place_may_be_defined_after_its_use() {
    assert_values(&[
        ("(defun mark (cell really) (when really (setf (slot cell) 'marked)) cell)", "mark"),
        ("(mark (cons 1 2) nil)", "(1 . 2)"),
        ("(defsetf slot rplaca)", "slot"),
        ("(mark (cons 1 2) t)", "(marked . 2)"),
        ("(defsetf slot rplacd)", "slot"),
        ("(mark (cons 1 2) t)", "(1 . marked)"),
    ]);
}

#[test]
fn incf_holds_a_variable_that_its_amount_may_change() {
    assert_values(&[
        ("(let ((v (vector 1 2)) (i 0)) (incf (aref v i) (* 2 (setq i 1))) v)", "#(3 2)"),
        ("(let ((i 0)) (flet ((aref (a b) (incf i))) (incf i (+ 10 (aref i i)))))", "12"),
        (
            "(let ((v (vector 1 2)) (i 0)) (symbol-macrolet ((next (incf i))) (decf (aref v i) (+ next 1)) v))",
            "#(-1 2)",
        ),
        ("(let ((v (vector 1 2)) (i 0)) (incf (aref v i) (* (aref v (+ i 1)) 5)) v)", "#(11 2)"),
    ]);
}

#[test]
fn properties_are_found_by_resolved_code() {
    assert_values(&[
        ("(defun look (symbol key) (handler-case (get symbol key) (error (e) (princ-to-string e))))", "look"),
        ("(setf (get 'owl 'a) 'b (get 'owl 'c) 1 (get 'owl 'a) 'd (get nil 'a) 2)", "2"),
        (
            "(list (look 'owl 'a) (look 'owl 'c) (look 'owl 'd) (look nil 'a) (symbol-plist 'owl))",
            "(d 1 nil 2 (c 1 a d))",
        ),
        ("(look 5 'a)", r#""get: 5 is not a symbol""#),
        ("(progn (setf (symbol-plist 'owl) '(a 1 b)) (look 'owl 'b))", r#""get: (a 1 b) is not a property list""#),
    ]);
}
