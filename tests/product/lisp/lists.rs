//! Lists, sets, trees and mapping. The values are Common Lisp's.

use crate::support::assert_values;
use crate::support::caught::assert_errors;

#[test]
fn lists_come_apart() {
    assert_values(&[
        ("(first nil)", "nil"),
        ("(fourth '(1 2 3 4))", "4"),
        ("(tenth '(1))", "nil"),
        ("(list (nth (expt 2 70) '(1 2)) (nthcdr 8388608 '(1 2)) (nth 8388608 nil))", "(nil nil nil)"),
        ("(cadadr '(1 (2 3)))", "3"),
        ("(cddddr '(1 2 3 4 . 5))", "5"),
        ("(rest '(1))", "nil"),
        ("(mapcar #'funcall (list #'second #'cdaar #'rest) '((1 2) (((1 . 2))) (1 2)))", "(2 2 (2))"),
        ("(last '(1 2 . 3))", "(2 . 3)"),
        ("(last '(1 2 . 3) 0)", "3"),
        ("(last '(1 2 3) 2)", "(2 3)"),
        ("(last '(1) 5)", "(1)"),
        ("(last nil 2)", "nil"),
        ("(butlast '(1 2 3))", "(1 2)"),
        ("(butlast '(1 2 . 3))", "(1)"),
        ("(butlast '(1) 4)", "nil"),
        ("(butlast '(1 2 . 3) 0)", "(1 2 . 3)"),
        ("(nbutlast (list 1 2 3) 2)", "(1)"),
        (
            "(let ((ring (list 1 2 3)))
               (list (list-length ring) (list-length (nconc ring ring)) (endp nil) (endp ring)))",
            "(3 nil t nil)",
        ),
        (
            "(let ((x '(1 2 . 3))) (list (ldiff x (cdr x)) (ldiff x 3) (ldiff x 4) (tailp 3 x) (tailp (list 2) x)))",
            "((1) (1 2) (1 2 . 3) t nil)",
        ),
    ]);
}

#[test]
fn lists_are_made_and_joined() {
    assert_values(&[
        ("(list* 1)", "1"),
        ("(list* 1 2 '(3))", "(1 2 3)"),
        ("(apply #'list* '(1 2 3))", "(1 2 . 3)"),
        ("(make-list 2 :initial-element 'a)", "(a a)"),
        ("(append)", "nil"),
        ("(append nil 1)", "1"),
        ("(apply #'append '((1) nil (2) 3))", "(1 2 . 3)"),
        ("(nconc nil (list* 1 2) nil (list 3) 4)", "(1 3 . 4)"),
        ("(revappend '(1 2) 3)", "(2 1 . 3)"),
        ("(nreconc (list 1 2) '(3))", "(2 1 3)"),
        ("(nreconc nil 1)", "1"),
        ("(copy-list '(1 2 . 3))", "(1 2 . 3)"),
        ("(let* ((a '((a . 1) b)) (c (copy-alist a))) (list c (eq (car a) (car c))))", "(((a . 1) b) nil)"),
        ("(list (acons 1 2 nil) (pairlis '(a b) '(1 2) '((c . 3))))", "(((1 . 2)) ((b . 2) (a . 1) (c . 3)))"),
    ]);
}

#[test]
fn members_and_pairs_are_found_by_any_test() {
    assert_values(&[
        ("(member 2 '(1 2 3) :test #'<)", "(3)"),
        ("(member 2 '(2 3) :test-not #'=)", "(3)"),
        ("(member 'b '((a) (b)) :key #'car)", "((b))"),
        ("(member-if #'evenp '(1 2))", "(2)"),
        ("(member-if-not #'evenp '(1 2) :key #'1+)", "(2)"),
        ("(member 1 '(1) :key nil)", "(1)"),
        ("(assoc nil '(nil (nil . 1)))", "(nil . 1)"),
        (r#"(assoc "b" '(nil ("b" . 2)) :test #'equal)"#, r#"("b" . 2)"#),
        ("(assoc-if #'oddp '((2) (3)))", "(3)"),
        ("(rassoc 2 '((a . 1) (b . 2)))", "(b . 2)"),
        ("(rassoc-if-not #'oddp '((a . 1) (b . 2)))", "(b . 2)"),
        ("(member 1 '(1) :other 2 :allow-other-keys t)", "(1)"),
        ("(member 2 '(1 2) :key #'1+ :key #'1-)", "(1 2)"),
    ]);
}

#[test]
fn sets_combine() {
    assert_values(&[
        ("(sort (union (list 1 2 3) (list 3 4)) #'<)", "(1 2 3 4)"),
        ("(intersection '((a 1) (b 2)) '((b 3)) :key #'car)", "((b 2))"),
        ("(set-difference '(1 5) '(3) :test #'<)", "(5)"),
        ("(sort (set-exclusive-or (list 1 2) (list 2 3)) #'<)", "(1 3)"),
        ("(set-exclusive-or '(1) '(2) :test #'<)", "nil"),
        ("(subsetp nil nil)", "t"),
        ("(subsetp '(1 2) '(2))", "nil"),
        (r#"(subsetp '("a") '("a") :test #'equal)"#, "t"),
        ("(list (adjoin 1 '(1)) (adjoin '(1) '((1 2)) :key #'car) (adjoin 2 '(1)))", "((1) ((1 2)) (2 1))"),
    ]);
}

#[test]
fn trees_are_rewritten() {
    assert_values(&[
        ("(subst 'x 'a '(a (b a) . a))", "(x (b x) . x)"),
        ("(subst 0 nil '(1))", "(1 . 0)"),
        ("(subst 'x '(b) '(a (b) b) :test #'equal)", "(a x . x)"),
        ("(subst-if 0 #'numberp '(1 (a 2)))", "(0 (a 0))"),
        ("(nsubst 'x 'a (list 'a (list 'a)))", "(x (x))"),
        ("(subst 1 'a 'a)", "1"),
        ("(sublis '((a . b) (b . a)) '(a (b)))", "(b (a))"),
        (r#"(nsublis '(("a" . 1)) (list "a") :test #'equal)"#, "(1)"),
        ("(tree-equal '(1 (2)) '(1 (2)))", "t"),
        ("(tree-equal '(1) '(1 2))", "nil"),
        (r#"(tree-equal '("a") '("A") :test #'equalp)"#, "t"),
        (r#"(equalp "Ab" #(#\a #\B))"#, "t"),
        (r#"(equalp '(#(1 ("x"))) '(#(1 ("X"))))"#, "t"),
        ("(equalp #(1) #(1 2))", "nil"),
        ("(equalp '(1) #(1))", "nil"),
    ]);
}

#[test]
fn mapping_stops_at_the_shortest_list() {
    assert_values(&[
        ("(mapcar #'+ '(1 2 3) '(10 20))", "(11 22)"),
        ("(maplist #'append '(1 2) '(3 4))", "((1 2 3 4) (2 4))"),
        ("(mapcon #'copy-list '(1 2 3))", "(1 2 3 2 3 3)"),
        ("(mapcan (lambda (x) (and (oddp x) (list x x))) '(1 2 3))", "(1 1 3 3)"),
        (
            "(let (seen)
               (list (mapc (lambda (a b) (push b seen)) '(1 2) '(3)) (mapl (lambda (x) (push x seen)) '(5 6)) seen))",
            "((1 2) (5 6) ((6) (5 6) 3))",
        ),
        ("(let ((ring (list 0 1))) (mapcar #'cons '(a b c) (nconc ring ring)))", "((a . 0) (b . 1) (c . 0))"),
    ]);
}

#[test]
fn long_and_deep_lists_take_no_stack() {
    assert_values(&[
        (
            "(let ((x (make-list 40000 :initial-element 1)))
               (list (reduce #'+ (mapcar #'1+ x)) (length (remove 2 x))))",
            "(80000 40000)",
        ),
        ("(let ((x 'a)) (dotimes (i 20000) (setq x (list x))) (equalp (subst 'a 'a x) x))", "t"),
    ]);
}

#[test]
fn errors_name_the_function_and_the_value() {
    assert_errors(&[
        ("(append 1 nil)", "append: 1 is not a proper list"),
        ("(nth -1 nil)", "nth: -1 is not a non-negative integer"),
        ("(nth 1.0 nil)", "nth: 1.0 is not a non-negative integer"),
        ("(nthcdr -99999999 nil)", "nthcdr: -99999999 is not a non-negative integer"),
        ("(nthcdr 99999999 '(1 . 2))", "nthcdr: 2 is not a list"),
        ("(let ((ring (list 1))) (nth 99999999 (rplacd ring ring)))", "is not a list with an end"),
        ("(endp 1)", "endp: 1 is not a list"),
        ("(mapcar #'1+ '(1 . 2))", "mapcar: (1 . 2) is not a proper list"),
        ("(assoc 1 '(5))", "assoc: 5 is not a pair"),
        ("(union nil 2)", "union: 2 is not a proper list"),
        ("(member 1 nil :tset 1)", "the keyword :tset is not one of"),
        ("(member 1 nil :test 'eq :test-not 'eq)", "member: there is both a :test and a :test-not"),
    ]);
}

#[test]
fn the_microcode_refuses_a_circular_list() {
    assert_errors(&[
        ("(progn (defvar *ring* (let ((x (list 1 2))) (nconc x x))) (length *ring*))", "is not a proper list"),
        ("(memq 9 *ring*)", "memq: (1 2 1 2"),
        ("(nreverse *ring*)", "nreverse: (1 2 1 2"),
        ("(last *ring*)", "is not a list with an end"),
    ]);
}

#[test]
fn a_search_with_only_a_test_is_the_same_in_resolved_code() {
    assert_values(&[
        (
            "(defmacro inside (form) `(handler-case (funcall (lambda () ,form)) (error (e) (princ-to-string e))))",
            "inside",
        ),
        ("(inside (list (member 'b '(a b) :test #'eq) (member (+ 1.0 0.5) '(1.5) :test #'eq)))", "((b) nil)"),
        ("(inside (list (assoc 'b '(nil (b)) :test #'eq) (assoc (+ 1.0 0.5) '((1.5)) :test #'eq)))", "((b) nil)"),
        ("(inside (list (member 2 '(1 2 3) :test #'<) (assoc 2 '((1) (3)) :test '<)))", "((3) (3))"),
        ("(inside (list (member 1.5 '(1.5) :test nil) (assoc 1.5 '((1.5)) :test nil)))", "((1.5) (1.5))"),
        ("(inside (member 1 '(2 . 3) :test #'eq))", r#""member: (2 . 3) is not a proper list""#),
        ("(inside (assoc 1 '(2) :test #'eq))", r#""assoc: 2 is not a pair""#),
        ("(inside (list (nconc nil 1) (nconc (list 1) 2)))", "(1 (1 . 2))"),
        ("(inside (nconc 1 nil))", r#""nconc: 1 is not a list""#),
    ]);
}
