//! The extended `loop`. The values are Common Lisp's.

use crate::support::caught::assert_errors;
use crate::support::{assert_values, eval};

#[test]
fn variables_step_in_turn_or_together() {
    assert_values(&[
        ("(loop for i from 1 to 5 collect i)", "(1 2 3 4 5)"),
        ("(loop for i below 3 for x in '(a b c d) collect (cons i x))", "((0 . a) (1 . b) (2 . c))"),
        ("(loop for i from 10 downto 1 by 3 collect i)", "(10 7 4 1)"),
        ("(loop for i downfrom 3 above 0 collect i)", "(3 2 1)"),
        ("(loop for i by 2 to 6 from 1 collect i)", "(1 3 5)"),
        ("(loop for i from 1 to 3 finally (return i))", "4"),
        ("(loop for nil from 1 to 3 collect 'a)", "(a a a)"),
        ("(loop for x on '(a b . c) collect x)", "((a b . c) (b . c))"),
        ("(loop for (a b) on '(1 2 3 4 5) by #'cddr collect (list a b))", "((1 2) (3 4) (5 nil))"),
        ("(loop for x in '(a b c d e) by #'cddr collect x)", "(a c e)"),
        (
            "(loop for (a (b . c) nil d) in '((1 (2 3) 4 5) (6)) collect (list a b c d))",
            "((1 2 (3) 5) (6 nil nil nil))",
        ),
        ("(loop for x = 1 then (* x 2) repeat 5 collect x)", "(1 2 4 8 16)"),
        ("(loop for x = 1 then y and y = 2 then x repeat 3 collect (list x y))", "((1 2) (2 1) (1 2))"),
        ("(loop for x in '(1 2 3) and y = 0 then x collect (list x y))", "((1 0) (2 1) (3 2))"),
        ("(loop for x in '(1 2 3) for y = 0 then x collect (list x y))", "((1 0) (2 2) (3 3))"),
        ("(loop for a = 0 then b and b = 1 then (+ a b) repeat 8 collect a)", "(0 1 1 2 3 5 8 13)"),
        (r#"(loop for c across "abc" collect c)"#, r"(#\a #\b #\c)"),
        ("(loop for c across #(1 2 3) sum c)", "6"),
    ]);
}

#[test]
fn values_are_gathered_under_conditions() {
    assert_values(&[
        ("(loop for x in '(1 2 3) append (list x x))", "(1 1 2 2 3 3)"),
        ("(loop for x in '((a) (b . c)) append x)", "(a b . c)"),
        ("(loop for x in '(1 2 3) nconc (list x) collect 'z append nil)", "(1 z 2 z 3 z)"),
        ("(loop for x in '(1 nil 3) count x)", "2"),
        ("(loop for x in '(1 5 3) maximize x)", "5"),
        ("(loop for x in '(4 5 3) minimizing x fixnum)", "3"),
        ("(loop for x in '(a nil b) when x collect it)", "(a b)"),
        ("(loop for x in '(a b) for it = 'z when x collect it and collect it)", "(a z b z)"),
        ("(loop for x in '(nil 3) when x return it)", "3"),
        ("(loop for x in '(1 2) unless (eql x 1) collect x else collect 'one)", "(one 2)"),
    ]);
}

#[test]
fn clauses_bind_and_end_in_the_order_written() {
    assert_values(&[
        ("(loop named out for x in '(1 2) do (loop for y in '(3 4) do (return-from out (list x y))))", "(1 3)"),
        ("(block nil (loop named a do (return 1)) 2)", "1"),
        ("(loop for x in '(1 2 3) do (when (= x 3) (loop-finish)) collect x)", "(1 2)"),
        ("(loop for x in '(1 2) always (< x 3))", "t"),
        ("(loop for x in '(1 2) never (= x 2) finally (return 'f))", "nil"),
        ("(loop for x in '(1 2) thereis (and (> x 1) (* x 10)))", "20"),
        ("(loop for x in nil thereis x)", "nil"),
        ("(loop with a = 1 with b = (+ a 1) return (list a b))", "(1 2)"),
        ("(let ((a 5)) (loop with a = 1 and b = a return (list a b)))", "(1 5)"),
        ("(loop with (a b) = '(1 2) with c fixnum with d return (list a b c d))", "(1 2 0 nil)"),
        ("(loop with (a b) of-type (fixnum t) return (list a b))", "(0 nil)"),
        ("(loop with nil = (list 1) return 2)", "2"),
        ("(loop for x of-type fixnum in '(1 2) sum x into s fixnum finally (return s))", "3"),
        ("(loop for x in '(1 2 3 4) while (< x 3) collect x)", "(1 2)"),
        ("(loop for x in '(1 2 3 4) collect x until (> x 1))", "(1 2)"),
        ("(loop for x in '((1) 2) while (consp x) for y = (car x) collect y)", "(1)"),
        ("(loop :for x :in '(1 2) :collect x)", "(1 2)"),
        ("(loop #:for x #:in '(1 2) #:collect x)", "(1 2)"),
        ("(loop repeat 0 collect 1)", "nil"),
        ("(loop repeat -2 collect 1)", "nil"),
        ("(loop collect 1 repeat 3)", "(1 1 1)"),
        (
            "(let (l) (loop initially (push 'i l) for x in '(1 2) do (push x l) (push 0 l) finally (push 'f l)) l)",
            "(f 0 2 0 1 i)",
        ),
        ("(let ((x '(1 2))) (loop for x in x collect x))", "(1 2)"),
        ("(let ((x 3)) (loop for x from 1 to x collect x))", "(1 2 3)"),
        ("(let ((i 0)) (loop for x from (incf i) to (+ 3 (incf i)) by (incf i) collect x))", "(1 4)"),
        ("(loop for x in '(1 2) sum x count t)", "5"),
        ("(loop for x in '(1 2) collect x into l collect (length l))", "(1 2)"),
        ("(loop for i from 1 to 3 collect (loop for j from 1 to i sum j))", "(1 3 6)"),
        ("(loop for x in '(1 2) do (mapc (lambda (y) (when (= y 2) (loop-finish))) (list x)) collect x)", "(1)"),
        ("(loop for x in '(1 2 3) finally (return x))", "3"),
        ("(loop for x on '(1 2 3) finally (return x))", "nil"),
        ("(macrolet ((m (z) z)) (loop for x in (m '(1 2)) collect (m x)))", "(1 2)"),
        ("(loop as i from 1 to 2 as j upfrom 5 collecting (+ i j))", "(6 8)"),
        ("(loop for i from 0 to 2 for (a . b) = (cons i i) collect (+ a b))", "(0 2 4)"),
    ]);
}

#[test]
fn a_table_gives_its_keys_and_values() {
    assert_values(&[
        ("(progn (defvar *h* (make-hash-table)) (setf (gethash 1 *h*) '(2 3)))", "(2 3)"),
        ("(loop for k being the hash-keys of *h* using (hash-value v) collect (cons k v))", "((1 2 3))"),
        ("(loop for (a b) being each hash-value in *h* using (hash-key k) sum (+ a b k))", "6"),
    ]);
}

#[test]
fn a_bad_clause_is_named() {
    assert_errors(&[
        ("(loop for x in '(1) frob x)", "frob does not start a clause"),
        ("(loop for x in)", "the last clause is not finished"),
        ("(loop for x in '(1) for x in '(2))", "the variable x is bound twice"),
        ("(loop for x in '(1) collect x sum x)", "different kinds of value"),
        ("(loop for x upfrom 1 downto 0)", "x cannot count both up and down"),
        ("(loop for x to 3 by 0)", "loop: 0 is not a positive step"),
        ("(loop for x across 5)", "loop: 5 is not a vector"),
        ("(let () (loop-finish))", "no loop with clauses is around it"),
    ]);
}

#[test]
fn counting_costs_no_more_than_dotimes() {
    let cost = |form: &str| -> u64 {
        let timed = format!("(let ((start (cycles))) {form} (- (cycles) start))");
        eval(&[&timed]).status(0).stdout.trim().parse().expect("a count of cycles")
    };
    assert!(cost("(loop for i below 1000 do (cons i i))") <= cost("(dotimes (i 1000) (cons i i))"));
}
