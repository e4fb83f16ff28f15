//! Recursion far beyond the stack's own 32K words, through every kind of frame.

use crate::support::{Elis, assert_prints, assert_values, eval};

const DEPTH: &str = "(defun depth (n) (if (zerop n) 0 (1+ (depth (1- n)))))";

#[track_caller]
fn assert_prolog(program: &str, expected: &str) {
    Elis::new().file("a.pl", program).args(["run", "a.pl"]).max_cycles(1_500_000_000).run().prints(expected);
}

#[test]
fn bindings_cleanups_exits_and_values_cross_the_seams() {
    assert_prints(
        "(defvar *level* 0) (defvar *cleaned* 0)
         (defun dive (n end)
           (let ((*level* (1+ *level*)))
             (unwind-protect (catch 'near (if (zerop n) (funcall end) (dive (1- n) end))) (incf *cleaned*))))
         (print (multiple-value-list (dive 20000 (lambda () (gc) (values *level* 2 3)))))
         (print (multiple-value-list (catch 'far (dive 20000 (lambda () (throw 'far (values 4 5)))))))
         (print (block out (dive 20000 (lambda () (return-from out *level*)))))
         (print (dive 20000 (lambda () (handler-case (throw 'nowhere 1) (control-error () *cleaned*)))))
         (print (list *level* *cleaned*))",
        "(20001 2 3)\n(4 5)\n20001\n60003\n(0 80004)\n",
    );
}

#[test]
fn a_cleanup_form_may_itself_spill_the_place_that_a_throw_is_going_to() {
    let throws = "(loop for n from 3000 to 6000 by 500 collect (at n (lambda () (catch 'out (at 900 #'leave)))))";
    assert_values(&[
        (DEPTH, "depth"),
        ("(defun at (n f) (if (zerop n) (funcall f) (+ 0 (at (1- n) f))))", "at"),
        ("(defun leave () (unwind-protect (throw 'out 7) (depth 30000)))", "leave"),
        (throws, "(7 7 7 7 7 7 7)"),
    ]);
}

#[test]
fn clauses_exit_across_seams_under_live_choice_points() {
    assert_prolog(
        "bit(0). bit(1).
         before(0, 0) :- !.  before(N, S) :- bit(B), M is N - 1, before(M, T), S is T + B.
         after(0, 0) :- !.   after(N, S) :- M is N - 1, after(M, T), (B = 0 ; B = 1), S is T + B.
         last(0, S, S) :- !. last(N, A, S) :- bit(B), M is N - 1, C is A + B, last(M, C, S).
         first(G, S) :- findall(S, (G, (S >= 3 -> ! ; true)), L), write(L), nl.
         :- first(before(20000, S), S), first(after(20000, T), T), first(last(20000, 0, U), U).
         :- (last(20000, 0, _), catch(after(20000, S), _, true), S > 0 -> write(S) ; write(none)), nl.
         :- catch((before(20000, S), S > 0, throw(got(S))), got(B), write(B)), nl.",
        "[0,1,1,2,1,2,2,3]\n[0,1,1,2,1,2,2,3]\n[0,1,1,2,1,2,2,3]\n1\n1\n",
    );
}

#[test]
fn the_microcodes_own_recursion_spills_too() {
    assert_prolog(
        "nest(0, E, E) :- !.  nest(N, E, f([T|N], N)) :- M is N - 1, nest(M, E, T).
         :- nest(30000, X, A), copy_term(A, B), term_variables(A-B, [_, Y]), A \\== B, \\+ ground(A),
            A = B, X == Y, A == B, nest(30000, z, C), X = y, compare(O, A, C), write(O), nl.",
        "<\n",
    );
    assert_values(&[
        ("(defun nest (n end) (dotimes (i n end) (setq end (list end i))))", "nest"),
        ("(list (equal (nest 50000 1) (nest 50000 1)) (equal (nest 50000 1) (nest 50000 2)))", "(t nil)"),
    ]);
}

#[test]
fn the_limit_is_a_variable() {
    let tried =
        |limit: &str, depth| format!("(let ((*stack-limit* {limit})) (values (ignore-errors (depth {depth}))))");
    assert_values(&[
        (DEPTH, "depth"),
        ("*stack-limit*", "4194304"),
        ("(list (depth 800000) (values (ignore-errors (depth 900000))))", "(800000 nil)"),
        (&tried("100000", 19000), "19000"),
        (&tried("100000", 30000), "nil"),
        (&tried("0", 5000), "5000"),
        (&tried("0", 7000), "nil"),
    ]);
    assert_values(&[(DEPTH, "depth"), (&tried("nil", 1500000), "1500000")]);
    assert_values(&[(DEPTH, "depth"), (&tried("(expt 2 30)", 1700000), "nil")]);
}

#[test]
fn every_endless_recursion_is_an_error_in_any_memory() {
    let prolog = ["p :- p, p.", "p :- p. p.", "p :- X = f(X, 1), Y = f(Y, 1), X = Y."];
    for memory in ["512K", "16M"] {
        let elis = || Elis::new().args(["run", "--memory", memory]);
        elis().forms(&["(defun f () (1+ (f)))", "(f)"]).run().fails_with(&["the stack is full", "(in f)"]);
        for clauses in prolog {
            let outcome = elis().file("a.pl", format!("{clauses}\n:- p.")).arg("a.pl").run();
            outcome.fails_with(&[" is full"]);
        }
    }
}

#[test]
fn a_file_that_loads_itself_is_soon_refused() {
    for (name, text) in [("a.tao", "(load \"a.tao\")"), ("a.pl", ":- consult(a).")] {
        Elis::new().file(name, text).args(["run", name]).run().fails_with(&["the stack is full", "load itself?"]);
    }
}

#[test]
fn the_prototypes_memory_holds_a_deep_stack_again_and_again() {
    let again = "(loop repeat 6 sum (+ (or (ignore-errors (depth 900000)) 0) (depth 80000)))";
    Elis::new().args(["run", "--memory", "512K"]).forms(&[DEPTH, again]).run().prints("depth\n480000\n");
}

#[test]
fn an_error_names_callers_that_have_been_spilled() {
    let program = "(progn (defun a () (list (b))) (defun b () (list (c))) (defun c () (car 5)) t)";
    eval(&[program, "(system:%stack-window 0)", "(a)"]).fails_with(&["(in c, called by b, called by a)"]);
}

#[test]
fn an_image_that_is_saved_from_deep_down_has_the_global_values() {
    let elis = Elis::new();
    let program = "(progn (defvar *level* 0)
        (defun dive (n) (let ((*level* (1+ *level*))) (if (zerop n) (save-image \"a.image\") (dive (1- n))) *level*))
        (dive 20000))";
    elis.run_with(&["-e", program, "-e", "*level*"]).prints("1\n0\n");
    elis.run_with(&["--image", "a.image", "-e", "*level*"]).prints("0\n");
}
