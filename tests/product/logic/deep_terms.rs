//! A term that is deep in its last argument takes no stack, with or without variables, through lists and vectors.
//! With `*stack-limit*` at 0 the stack does not spill.

use crate::support::{Elis, assert_values};

const CHAIN: &str = "chain(0, E, E) :- !.
    chain(N, E, f(N, E, [a, b|g(T)])) :- N mod 3 =:= 0, !, M is N - 1, chain(M, E, T).
    chain(N, E, s(T)) :- M is N - 1, chain(M, E, T).
    variant(A, B) :- subsumes_term(A, B), subsumes_term(B, A).\n";

#[test]
fn prologs_built_ins_follow_a_last_argument_without_stack() {
    let goals = [
        "copy_term(T, C), variant(T, C)",
        "findall(T, true, [C]), variant(T, C)",
        "assertz(k(T)), k(C), variant(T, C), k(T), clause(k(D), true), variant(T, D), retract(k(T)), \\+ k(_)",
        "assertz((b(X) :- X = T)), b(C), variant(T, C)",
        "setof(T, member(_, [1]), [C]), variant(T, C), msort([T, T], [T, T])",
        "catch(throw(T), C, true), variant(T, C)",
        "T =.. [s, _], term_variables(T, Vs), (ground(T) -> Vs = [] ; Vs = [_])",
    ];
    for end in ["z", "_"] {
        for goal in goals {
            let program = format!("{CHAIN}:- chain(12001, {end}, T), {goal}, write(done).");
            let elis = Elis::new().file("a.pl", program).program("(let ((*stack-limit* 0)) (load \"a.pl\"))");
            elis.args(["--memory", "4M"]).run().prints("done");
        }
    }
}

#[test]
fn so_do_taos_assert_and_clause() {
    assert_values(&[
        ("(setq *stack-limit* 0)", "0"),
        ("(defun deep (x) (dotimes (i 6000 x) (setq x (vector 'f (cons i (vector x))))))", "deep"),
        ("(defun end (x) (if (vectorp x) (end (svref (cdr (svref x 1)) 0)) x))", "end"),
        ("(& (= *x `(deep *y)) (assert (fact *x *y)) t)", "t"),
        ("(end (the *x (fact *x built)))", "built"),
        ("(the *y (fact `(deep 'matched) *y))", "matched"),
        ("(end (the *x (clause (fact *x copied) *_)))", "copied"),
        // The same depth in a first element does fill it.
        ("(defun wide (x) (dotimes (i 12000 x) (setq x (vector x 0))))", "wide"),
        ("(handler-case (all t (= *x `(wide *y)) (assert (fact *x *y))) (storage-condition () 'full))", "full"),
    ]);
}

#[test]
fn an_instance_shares_what_holds_no_bound_variable() {
    assert_values(&[
        ("(defvar *tail* (vector 'g (list 1 (vector 2))))", "*tail*"),
        (
            "(defun make ()
               (the *t (= *t #(f #(*a) b (c . #(d *b (*c . *rest))))) (= (*a *b *c) (1 2 3)) (= *rest `*tail*)))",
            "make",
        ),
        ("(defvar *made* (progn (make) (gc :always) (prog1 (make) (gc :normal))))", "*made*"),
        ("*made*", "#(f #(1) b (c . #(d 2 (3 . #(g (1 #(2)))))))"),
        ("(eq (cdr (svref (cdr (svref *made* 3)) 2)) *tail*)", "t"),
        ("(eq (the *t (= *t `*made*)) *made*)", "t"),
        ("(the *t (= *t #(a #(b (c . #(*e))))) (= *e #()))", "#(a #(b (c . #(#()))))"),
    ]);
}
