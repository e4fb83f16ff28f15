//! Top-level forms inside others, `special` declarations, and code that a new definition outdates.

use crate::support::assert_values;

#[test]
fn forms_inside_a_top_level_scope_are_taken_in_turn() {
    let uses = |n| {
        format!("(defvar *v{n}* 0) (defun v{n} () *v{n}*) (defmacro m{n} () 2) (let ((*v{n}* 1)) (list (v{n}) (m{n})))")
    };
    assert_values(&[
        (&format!("(locally (declare (optimize speed)) {})", uses(1)), "(1 2)"),
        (&format!("(macrolet ((all-of (&body forms) `(progn ,@forms))) (all-of {}))", uses(2)), "(1 2)"),
        (&format!("(symbol-macrolet ((one 1)) (locally (eval-when (:execute) {})))", uses(3)), "(1 2)"),
        ("(macrolet ((two () 2)) (symbol-macrolet ((three 3)) (defun five () (+ (two) three)) (five)))", "5"),
        ("(list (five) (fboundp 'two) (boundp 'three))", "(5 nil nil)"),
        ("(locally (declare (special free)) (defun free () free) (progv '(free) '(7) (free)))", "7"),
        ("(multiple-value-list (eval '(macrolet () 1 (values 2 3))))", "(2 3)"),
        ("(locally)", "nil"),
    ]);
}

#[test]
fn every_kind_of_parameter_can_be_declared_special() {
    let cases = [
        ("(&rest v)", "1", "(1)"),
        ("(a &rest v)", "0 1", "(1)"),
        ("(&optional a &rest v)", "0 1", "(1)"),
        ("(&rest v &key a)", ":a 1", "(:a 1)"),
        ("(&optional v)", "1", "1"),
        ("(&optional (a 0 v))", "1", "t"),
        ("(&key ((:a v) 0))", ":a 1", "1"),
        ("(&key (a 0 v))", ":a 1", "t"),
        ("(&aux (v 1))", "", "1"),
    ];
    let mut forms = vec![("(defun peek () (declare (special v)) v)".to_owned(), "peek")];
    for (parameters, arguments, value) in cases {
        forms.push((format!("((lambda {parameters} (declare (special v)) (peek)) {arguments})"), value));
        forms.push((format!("(destructuring-bind {parameters} '({arguments}) (declare (special v)) (peek))"), value));
    }
    assert_values(&forms.iter().map(|(form, value)| (form.as_str(), *value)).collect::<Vec<_>>());
}

#[test]
fn one_new_macro_after_another_reaches_old_code_and_new() {
    assert_values(&[
        (
            "(progn (defmacro a () 1) (defmacro b () 1) (defmacro c () 1) (defun old () (list (a) (b) (c))) (old))",
            "(1 1 1)",
        ),
        ("(progn (defmacro a () 2) (defun new () (list (b) (c))) (setq kept (lambda () (b))) (new))", "(1 1)"),
        ("(progn (defmacro b () 3) (list (old) (new) (funcall kept)))", "((2 3 1) (3 1) 3)"),
        ("(progn (defmacro b () 4) (gc) (defmacro c () 5) (list (old) (new) (funcall kept)))", "((2 4 5) (4 5) 4)"),
    ]);
}
