//! Programs know where they were written.

use std::fs;

use crate::support::{Elis, Outcome, eval, load, project};

const PLACE_OF_FRAMES: &str = "(require (quote positions))
(defun places ()
  (do* ((callee (system:%frame) frame)
        (frame (system:calling-frame callee) (system:calling-frame frame))
        (lines nil))
      ((null frame) (reverse lines))
    (when (eq (system:frame-name frame) 'down) (pushnew (cdr (system:frame-place frame callee)) lines))))";

fn run(name: &str, program: &str) -> Outcome {
    Elis::new().file(name, program).run_with(&[name])
}

#[test]
fn an_error_names_the_line_of_the_form_at_fault() {
    let cases: Vec<_> = include_str!("origins.txt").split("\n== ").skip(1).flat_map(|it| it.split_once('\n')).collect();
    let (mut elis, mut typed) = (Elis::new(), String::new());
    for (number, (_, program)) in cases.iter().enumerate() {
        elis = elis.file(&format!("{number}.tao"), program);
        typed += &format!("(progn (in-oblist (make-oblist \"case{number}\")) (load \"{number}.tao\"))\n");
    }
    let reports = elis.stdin(&typed).run().stderr;
    assert_eq!(reports.lines().count(), cases.len(), "{reports}");
    for ((number, (title, program)), report) in cases.iter().enumerate().zip(reports.lines()) {
        let line = program.lines().position(|line| line.ends_with("; here")).unwrap() + 1;
        assert!(report.trim_end_matches(')').ends_with(&format!("at {number}.tao:{line}")), "{title}: {report}");
    }
}

#[test]
fn the_place_follows_the_callers_unless_it_is_that_of_the_top_level_form() {
    let report = |program| run("p.tao", program).stderr;
    assert_eq!(report("(defun f (x)\n  (car x))\n(f 5)"), "error: p.tao:3: car: 5 is not a list (in f) at p.tao:2\n");
    assert_eq!(report("(list\n  (car 5))"), "error: p.tao:1: car: 5 is not a list (at p.tao:2)\n");
    assert_eq!(report("\n(list (car 5))"), "error: p.tao:2: car: 5 is not a list\n");
}

#[test]
fn a_prolog_error_names_its_goal() {
    let program =
        "q(1).\nq(2).\np(X) :- q(X),\n  ( X > 1 ->\n    write(X)\n  ; Y is X + a,\n    write(Y) ).\n:- p(_).\n";
    run("p.pl", program).fails_with(&["p.pl:8: type_error", "at p.pl:6\n"]);
}

#[test]
fn each_file_keeps_its_own_origin_in_nested_loads_processes_and_images() {
    let elis = Elis::new()
        .file("a.tao", "(progn (load \"b.tao\")\n  (defun f (x)\n    (1+ (g x))))")
        .file("b.tao", "\n\n\n\n(defun g (x)\n  (car x))")
        .file("c.tao", "(defun h ()\n  (load \"d.tao\") t)\n(h)")
        .file("d.tao", "\n\n\n(");
    elis.run_with(&["a.tao", "-e", "(save-image \"a.image\")"]).status(0);
    let saved = |form| elis.run_with(&["--image", "a.image", "-e", form]);
    saved("(f 5)").fails_with(&["(in g, called by f) at b.tao:6\n"]);
    saved("(f '(a))").fails_with(&["(in f) at a.tao:3\n"]);
    saved("(process-join (process-fork 'w #'f '(5)))").stderr_has(&["in process w", "at b.tao:6\n"]);
    assert!(!elis.run_with(&["c.tao"]).fails_with(&["d.tao:4"]).stderr.contains("c.tao"));
}

#[test]
fn every_frame_of_a_spilled_stack_has_its_place() {
    let program = format!(
        "(defun down (n)\n  (if (= n 0)\n      (values (places))\n      (identity\n        (down (1- n)))))\n\
         {PLACE_OF_FRAMES}\n(system:%stack-window 0)\n(prin1 (down 600))"
    );
    load(&program).prints("(3 5)");
}

#[test]
fn an_error_is_reported_in_a_heap_that_is_all_but_full() {
    let program = "(defvar *all* nil)\n(defun f (x)\n  (car x))\n(f nil)\n\
                   (progn (ignore-errors (loop (push 1 *all*))) (setq *all* (nthcdr 900 *all*)) (f 5))";
    Elis::new().least_memory().program(program).run().fails_with(&["car: 5 is not a list (in f)"]);
}

#[test]
fn describe_says_where_a_name_is_defined() {
    let program = "\n(defun f ())\n(defmacro m ())\n(defrelation r\n  ((r)))\n(assert (s))\n\
                   (eval '(assert (data)))\n(mapc #'describe '(f m r s data))";
    let shown = run("p.tao", program).stdout;
    let places: Vec<_> = shown.lines().filter_map(|line| line.strip_prefix("  defined at     ")).collect();
    assert_eq!(places, ["p.tao:2", "p.tao:3", "p.tao:5", "p.tao:6"]);
}

#[test]
fn the_systems_definitions_are_where_they_say() {
    for name in ["system:flagp", "let", "dolist", "load", "mapcar", "describe", "process-fork", "system:fault-place"] {
        let form = format!("(let ((it (system:definition-place '{name}))) (format t \"~a:~d:\" (car it) (cdr it)))");
        let shown = eval(&["(progn (current-process) (values))", &form]).stdout;
        let parts: Vec<_> = shown.lines().find(|line| line.starts_with("tao/")).unwrap().split(':').collect();
        let source = fs::read_to_string(project(parts[0])).unwrap();
        let line = source.lines().nth(parts[1].parse::<usize>().unwrap() - 1).unwrap();
        assert_eq!(line.split(' ').nth(1), name.rsplit(':').next(), "{shown}");
    }
}

/// The cells that are still in use after a file has been loaded, or read by a program.
fn cells_kept(text: &str, form: &str) -> u32 {
    let measure = format!(
        "(let ((before (progn (gc) (system:%heap-used)))) (setq kept {form}) (gc) (- (system:%heap-used) before))"
    );
    Elis::new().file("a.tao", text).run_with(&["-e", &measure]).stdout.trim().parse().unwrap()
}

#[test]
fn data_and_forms_that_define_nothing_keep_no_notes() {
    let rows = "(1 2)\n".repeat(1000);
    assert!(cells_kept(&format!("(defun table () '({rows}))"), "(load \"a.tao\")") < 3200);
    assert!(cells_kept(&format!("({rows})"), "(with-open-file (in \"a.tao\") (read in))") < 3200);
    assert!(cells_kept(&"(list (list 1 2))\n".repeat(200), "(load \"a.tao\")") < 200);
}

#[test]
fn a_form_with_too_many_lists_to_note_names_no_wrong_line() {
    let program = format!("(progn\n{}(car 5))", "(list (list))\n".repeat(2100));
    assert_eq!(run("p.tao", &program).stderr, "error: p.tao:1: car: 5 is not a list\n");
}
