//! Calls, closures, exits, values, and resolved code staying true to the definitions.

use crate::support::{assert_values, eval};

#[test]
fn parameters_take_defaults_rests_and_keywords() {
    assert_values(&[
        ("(defun f (a &optional (b (+ a 1) given) &rest more) (list a b given more))", "f"),
        ("(f 1)", "(1 2 nil nil)"),
        ("(f 1 nil)", "(1 nil t nil)"),
        ("(f 1 5 6 7)", "(1 5 t (6 7))"),
        ("(apply #'f 1 2 '(3 4))", "(1 2 t (3 4))"),
        ("(defun g (&key (x 1) ((:why y) x) &aux (z (list x y))) z)", "g"),
        ("(list (g) (g :x 2) (g :why 3 :x 4 :x 5))", "((1 1) (2 2) (4 3))"),
    ]);
}

#[test]
fn a_wrong_count_names_the_function() {
    eval(&["(defun pair (a b) (cons a b))", "(pair 1)"]).fails_with(&["pair", "1"]);
    eval(&["(car 1 2)"]).fails_with(&["car", "2"]);
    eval(&["(funcall (lambda (&optional x) x) 1 2)"]).fails_with(&["2"]);
    eval(&["(funcall (lambda (&key x) x) :y 2)"]).fails_with(&[":y"]);
}

#[test]
fn closures_share_what_is_assigned_and_copy_the_rest() {
    assert_values(&[
        ("(let* ((n 0) (up (lambda () (setq n (1+ n))))) (funcall up) (funcall up) n)", "2"),
        ("(let (fs) (dolist (x '(1 2 3)) (push (lambda () x) fs)) (mapcar #'funcall fs))", "(3 2 1)"),
        ("(funcall (funcall ((lambda (a) (lambda (b) (lambda () (list a b)))) 1) 2))", "(1 2)"),
        ("(labels ((e (n) (or (= n 0) (o (1- n)))) (o (n) (and (> n 0) (e (1- n))))) (e 100001))", "nil"),
        ("(flet ((list (x) (list x x))) (list 1))", "(1 1)"),
        ("(let ((x 1) (y 2)) (let ((x y) (y x)) (list x y)))", "(2 1)"),
    ]);
}

#[test]
fn a_function_may_have_many_parameters_and_locals() {
    let names: Vec<String> = (0..300).map(|n| format!("v{n}")).collect();
    let bindings: String = names.iter().enumerate().map(|(n, name)| format!("({name} {n})")).collect();
    let names = names.join(" ");
    assert_values(&[(&format!("(let ({bindings}) ((lambda ({names}) (+ {names})) {names}))"), "44850")]);
}

#[test]
fn tail_calls_take_no_stack() {
    assert_values(&[
        ("(defun a (n) (cond ((= n 0) 'done) (t (let ((m (1- n))) (b m 0)))))", "a"),
        ("(defun b (n &rest ignored) (and t (or nil (progn (funcall #'c n)))))", "b"),
        ("(defun c (n) (block out (when t (return-from out (apply (lambda (k) (a k)) (list n))))))", "c"),
        ("(a 50000)", "done"),
    ]);
}

#[test]
fn special_bindings_are_undone_however_they_are_left() {
    assert_values(&[
        ("(defvar *v* 0)", "*v*"),
        ("(defun v () *v*)", "v"),
        ("(list (catch 'x (let ((*v* 1)) (throw 'x (v)))) (v))", "(1 0)"),
        ("(list (block b (let ((*v* 2)) (return-from b (v)))) (v))", "(2 0)"),
        ("(progn (tagbody (let ((*v* 3)) (go out)) out) (v))", "0"),
        ("(list (ignore-errors (let ((*v* 4)) (car (v)))) (v))", "(nil 0)"),
        ("(list ((lambda (*v*) (v)) 5) (v))", "(5 0)"),
        ("(let ((w 6)) (declare (special w)) (symbol-value 'w))", "6"),
    ]);
}

#[test]
fn cleanups_run_in_order_and_may_leave_themselves() {
    assert_values(&[
        ("(defvar *log* nil)", "*log*"),
        ("(catch 'x (unwind-protect (unwind-protect (throw 'x 1) (push 'in *log*)) (push 'out *log*)))", "1"),
        ("*log*", "(out in)"),
        ("(catch 'x (unwind-protect (throw 'x 1) (throw 'x 2)))", "2"),
        ("(block b (unwind-protect (return-from b 1) (catch 'y (throw 'y 2))))", "1"),
    ]);
}

#[test]
fn a_closure_leaves_the_block_or_tagbody_that_made_it() {
    assert_values(&[
        ("(block b (mapc (lambda (x) (when (> x 1) (return-from b x))) '(1 2 3)) 0)", "2"),
        ("(let ((n 0)) (tagbody top (funcall (lambda () (when (< (incf n) 5) (go top))))) n)", "5"),
        (
            "(defun r (n out) (block b (if (= n 0) (funcall out) (r (1- n) (or out (lambda () (return-from b n))))) 0))",
            "r",
        ),
        ("(r 3 nil)", "3"),
    ]);
    eval(&["(funcall (block gone (lambda () (return-from gone 1))))"]).fails_with(&["gone"]);
    eval(&["(throw 'nowhere 1)"]).fails_with(&["nowhere"]);
}

#[test]
fn values_pass_through_whatever_returns_them() {
    assert_values(&[
        ("(defvar *v* 0)", "*v*"),
        ("(defun two () (values 1 2))", "two"),
        ("(multiple-value-list (let ((*v* 1)) (catch 'x (if t (two)))))", "(1 2)"),
        ("(multiple-value-list (catch 'x (throw 'x (two))))", "(1 2)"),
        ("(multiple-value-list (block b (unwind-protect (return-from b (two)) (values 3 4 5))))", "(1 2)"),
        ("(multiple-value-list (eval '(two)))", "(1 2)"),
        ("(multiple-value-list (values))", "nil"),
        ("(list (values) (two) (catch 'x (throw 'x (two))))", "(nil 1 1)"),
        ("(multiple-value-list (or (two) 3))", "(1)"),
        ("(multiple-value-list (setq *v* (two)))", "(1)"),
        ("(multiple-value-list (let ((x (two))) x))", "(1)"),
        ("(multiple-value-list (block b (cons (catch 'x (two)) 0)))", "((1 . 0))"),
    ]);
}

#[test]
fn a_call_uses_what_its_name_is_when_it_runs() {
    assert_values(&[
        ("(defun user (x) (thing x))", "user"),
        ("(ignore-errors (user 1) t)", "nil"),
        ("(defun thing (x) (list 'called x))", "thing"),
        ("(user 1)", "(called 1)"),
        ("(defmacro thing (x) (list 'quote x))", "thing"),
        ("(user 1)", "x"),
        ("(defmacro thing (x) (list '1+ x))", "thing"),
        ("(user 1)", "2"),
        ("(defun 1+ (x) 'mine)", "1+"),
        ("(user 1)", "mine"),
    ]);
}

#[test]
fn a_variable_that_becomes_special_or_constant_later_is_followed() {
    assert_values(&[
        ("(defun peek () (and (boundp 'late) late))", "peek"),
        ("(defun bind () (let ((late 1)) (peek)))", "bind"),
        ("(defvar late 0)", "late"),
        ("(bind)", "1"),
        ("(defconstant size 1)", "size"),
        ("(defun get-size () size)", "get-size"),
        ("(get-size)", "1"),
        ("(defconstant size 2)", "size"),
        ("(get-size)", "2"),
    ]);
}

#[test]
fn special_forms_and_the_locked_primitives_refuse_definition() {
    for name in ["if", "let", "car", "cons", "+"] {
        eval(&[&format!("(defun {name} (x) x)")]).fails_with(&[name, "cannot be defined"]);
    }
}

#[test]
fn malformed_forms_are_shown() {
    for form in ["(if)", "(let ((1 2)) 3)", "(setq a)", "(quote 1 2)", "(cond 5)", "(go nowhere)", "(5 6)", "(let x)"] {
        eval(&[form]).fails_with(&[form]);
    }
}

#[test]
fn special_forms_that_common_lisp_has_as_macros_can_be_expanded() {
    assert_values(&[
        ("(mapcar (lambda (name) (functionp (macro-function name))) '(and or cond lambda if))", "(t t t t nil)"),
        ("(macroexpand '(and a b c))", "(if a (and b c) nil)"),
        ("(macroexpand '(cond (a b c) (t d)))", "(if a (progn b c) (cond (t d)))"),
        ("(macroexpand '(lambda (x) x))", "(function (lambda (x) x))"),
        (
            "(mapcar (lambda (form) (multiple-value-list (eval (macroexpand form))))
                     '((and) (or) (cond) (or nil (floor 7 2)) (or (floor 7 2) 0) (cond ((floor 7 2)))))",
            "((t) (nil) (nil) (3 1) (3) (3))",
        ),
    ]);
    eval(&["(macroexpand '(cond 5))"]).fails_with(&["(cond 5)", "a clause is not a list of forms"]);
}
