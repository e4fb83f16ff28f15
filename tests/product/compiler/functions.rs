//! What compiled functions cost, and what they must notice while they run.

use crate::support::caught::assert_errors;
use crate::support::{Elis, Outcome, assert_values, project};

const COST: &str = "(defmacro cost (form) `(let ((start (cycles))) ,form (- (cycles) start)))";

#[test]
fn each_form_of_tak_beats_the_symbolics_3600_on_its_second_run() {
    let outcome = Elis::new().args(["run", "--compile"]).arg(project("benches/programs/takeuchi.tao")).run();
    let seconds = outcome.status(0).stdout.lines().map(|line| line[4..].trim().parse::<f64>().expect(line));
    let seconds: Vec<f64> = seconds.collect();
    assert_eq!(seconds.len(), 5);
    assert!(seconds.iter().zip([0.43, 2.3, 5.04, 4.95, 0.43]).all(|(ours, its)| *ours < its), "{seconds:?}");
}

#[test]
fn one_more_car_waits_only_for_memory() {
    assert_values(&[
        (COST, "cost"),
        ("(compile 'two '(lambda (x) (car (car x))))", "two"),
        ("(compile 'three '(lambda (x) (car (car (car x)))))", "three"),
        ("(defvar *nest* '(((1))))", "*nest*"),
        ("(- (cost (three *nest*)) (cost (two *nest*)))", "3"),
    ]);
}

#[test]
fn a_long_loop_is_compiled_while_it_runs() {
    let loops = [
        "(dotimes (i 100000))",
        "(let ((*print-base* 10)) (unwind-protect (loop for i from 0 when (= i 100000) return i)))",
        "(prog ((i 0)) again (when (< (incf i) 100000) (go again)))",
        "(dotimes (i 1000) (dotimes (j 100)))",
    ];
    let forms = loops.map(|form| format!("(< (cost {form}) 2000000)"));
    let elis = Elis::new().args(["run", "--compile"]).forms(&[COST]).forms(&forms.each_ref().map(String::as_str));
    elis.run().prints("cost\nt\nt\nt\nt\n");
}

#[test]
fn a_compiled_caller_sees_each_new_definition_even_while_it_runs() {
    assert_values(&[
        ("(compile 'inner '(lambda (x) (list 'old x)))", "inner"),
        ("(compile 'outer '(lambda (change) (list (inner 1) (funcall change) (inner 2))))", "outer"),
        ("(outer (lambda () (defun inner (x) (list 'new x))))", "((old 1) inner (new 2))"),
        ("(outer (lambda () (compile 'inner '(lambda (x &optional (y 7)) (+ x y)))))", "((new 1) inner 9)"),
        ("(outer (lambda () (setf (symbol-function 'inner) (constantly 3)) 0))", "(8 0 3)"),
        ("(handler-case (outer (lambda () (fmakunbound 'inner))) (undefined-function () 'gone))", "gone"),
    ]);
}

#[test]
fn a_function_stays_compiled_when_a_macro_or_a_missing_function_is_defined() {
    assert_values(&[
        (COST, "cost"),
        ("(defmacro step-of (x) `(1+ ,x))", "step-of"),
        (
            "(compile 'total '(lambda (n) (let ((sum 0)) (dotimes (i n (finish sum)) (setq sum (step-of sum))))))",
            "total",
        ),
        ("(defun finish (x) x)", "finish"),
        ("(total 1000)", "1000"),
        ("(defmacro step-of (x) `(+ ,x 2))", "step-of"),
        ("(list (total 1000) (< (cost (total 1000)) 20000))", "(2000 t)"),
    ]);
}

#[test]
fn local_functions_are_compiled_with_the_function_around_them() {
    assert_values(&[
        (COST, "cost"),
        ("(defun count-to (n) (flet ((turns () (dotimes (i n n)))) (turns)))", "count-to"),
        ("(list (compile 'count-to) (count-to 1000) (< (cost (count-to 1000)) 15000))", "(count-to 1000 t)"),
    ]);
}

#[test]
fn a_trace_shows_the_calls_between_compiled_functions() {
    let program = "(defun down (n) (if (zerop n) 0 (1+ (down (1- n))))) (compile 'down) (trace down) (down 1)
                   (untrace down) (print (down 2))";
    Elis::new().program(program).run().prints("0 (down 1)\n  1 (down 0)\n  1 down returned 0\n0 down returned 1\n2\n");
}

#[test]
fn an_error_has_the_same_report_and_place() {
    let program = "(defvar *depth* 0)
        (defun leaf (x)
          (+ (if (eq x 'unbound) nowhere 1)
             (car x)
             (if (equal x '(0)) (error \"no ~a\" x) 2)))
        (defun middle (n x)
          (let ((*depth* (1+ *depth*)))
            (if (> n 0)
                (list (middle (1- n) x))
                (unwind-protect (cons (if (stringp x) (aref x 9) 1)
                                      (leaf x))
                  (setq n 0)))))";
    for call in ["(middle 1 5)", "(middle 1 '(a))", "(middle 0 'unbound)", "(middle 0 '(0))", "(middle 0 \"\")"] {
        let report = |first| {
            let outcome = Elis::new().program(program).forms(&[first, call]).run();
            outcome.status(1).stderr_has(&["middle", "program.tao:"]).stderr.clone()
        };
        assert_eq!(report("(mapc 'compile '(leaf middle))"), report("nil"));
    }
}

#[test]
fn an_image_compiles_again_what_was_compiled_by_name() {
    let elis = Elis::new().program(&format!(
        "{COST} (defun total (n) (let ((sum 0)) (dotimes (i n sum) (incf sum (twice i))))) (defun twice (x) (+ x x))
         (mapc 'compile '(total twice)) (defun saving () (save-image \"a.image\") (total 3)) (compile 'saving)
         (print (saving))"
    ));
    elis.run().prints("6\n");
    let again = ["--image", "a.image", "-e", "(progn (gc) (total 4))", "-e", "(< (cost (total 1000)) 35000)"];
    Outcome::of(&mut elis.tool(again)).prints("12\nt\n");
}

#[test]
fn what_cannot_be_compiled_is_named_and_still_runs() {
    let program = "(defmacro many () `(progn ,@(make-list 700 :initial-element '(setq x (car (list x))))))
                   (defun large (x) (many)) (print (compile 'large)) (print (large 1))";
    let outcome = Elis::new().program(program).run();
    outcome.status(0).stdout_is("large\n1\n").stderr_has(&["large stays interpreted, since it is too large"]);
    assert_errors(&[
        ("(compile 'nothing-at-all)", "compile: nothing-at-all names no function and no relation"),
        ("(compile 5)", "compile: 5 is not a symbol"),
        ("(compile 'f 5)", "compile: 5 is not a function or a lambda"),
    ]);
}
