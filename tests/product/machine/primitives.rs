//! The microcode's ways into a primitive, and its dispatch tables, on data of every type.

use crate::support::{Elis, assert_prints, assert_values, eval};

#[test]
fn every_way_into_a_primitive_gives_the_same_result() {
    Elis::new().program(include_str!("primitives.tao")).max_cycles(1_000_000_000).run().prints("t\n");
}

#[test]
fn data_of_every_type_evaluate_to_themselves_and_stand_in_patterns() {
    let program = "
(dolist (x (list 1 #\\a nil :key (expt 10 20) 2/3 2.5 \"abc\" (vector 1) (make-array '(1 1)) (make-hash-table)
                 #'car #'mapcar (let ((n 0)) (lambda () (incf n)))))
  (eval `(defrelation holds ((holds 0 ,x))))
  (unless (and (eq x (funcall (eval `(lambda () ,x))))
               (eq x (eval `(the *x (= (*x *_) (,x *_)))))
               (eval `(& (holds 0 ,x) t))
               (not (& (holds 0 other))))
    (print x)))";
    assert_prints(program, "");
}

#[test]
fn bound_variables_are_followed_wherever_a_term_is_examined() {
    assert_values(&[
        ("(dotimes (i 20) (& (= *i `i) (assert (fact (f *i) *i)) (assert (fact #(g *i) *i))))", "nil"),
        ("(& (= *k (*a . *rest)) (= *rest (*b)) (= (*a *b) (f 7)) (the *n (fact *k *n)))", "7"),
        ("(& (= *k #(*a *b)) (= (*a *b) (g 8)) (the *n (fact *k *n)))", "8"),
        ("(list (the *i (fact (f *i) 3)) (the *r (fact (f . *r) 3)) (the *i (fact #(g *i) 3)))", "(3 (3) 3)"),
        ("(list (fact (f . 3) *_) (length (all *k (fact *k 3))))", "(nil 2)"),
    ]);
}

#[test]
fn malformed_text_is_refused() {
    eval(&["(list 1 . 2)"]).fails_with(&["2"]);
    eval(&["(progn 1 . 2)"]).fails_with(&["2"]);
    eval(&["(funcall 'nowhere 1)"]).fails_with(&["nowhere", "undefined"]);
}
