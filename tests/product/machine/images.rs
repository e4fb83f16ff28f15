//! `save-image` and `--image`.

use std::fs;

use elis_image::Image;

use crate::support::{Elis, Outcome};

/// Runs the program, which saves `a.image` and prints this.
#[track_caller]
fn saved(program: &str, printed: &str) -> Elis {
    let elis = Elis::new().program(program);
    elis.run().prints(printed);
    elis
}

fn run_in(elis: &Elis, options: &[&str], forms: &[&str]) -> Outcome {
    let mut command = elis.tool(["run", "--max-cycles", "300000000"]);
    Outcome::of(command.args(options).args(forms.iter().flat_map(|form| ["-e", form])))
}

fn boot(elis: &Elis, forms: &[&str]) -> Outcome {
    run_in(elis, &["--image", "a.image"], forms)
}

#[test]
fn definitions_survive_collection_redefinition_and_another_save() {
    let elis = saved(
        "(defvar *junk* (make-list 999)) (defstruct point x) (defvar *key* (make-point :x 4))
         (defvar *table* (make-hash-table)) (setf (gethash *key* *table*) 'found)
         (defmacro twice (x) `(* 2 ,x)) (defun f (x) (twice x)) (f 1)
         (defrelation p ((p 1)) ((p 2)))
         (print (save-image \"a.image\")) (print (f 2))",
        "t\n4\n",
    );
    let all = "(list (f (point-x *key*)) (gethash *key* *table*) (all *x (p *x)))";
    let change =
        "(progn (setq *junk* nil) (gc) (defmacro twice (x) `(* 3 ,x)) (assert (p 3)) (save-image \"a.image\"))";
    boot(&elis, &[all, change]).prints("(8 found (1 2))\nt\n");
    run_in(&elis, &["--image", "a.image", "--memory", "2M"], &[all, "(length (make-list 900000))"])
        .prints("(12 found (1 2 3))\n900000\n");
}

#[test]
fn special_bindings_are_left_out_and_stay_in_force() {
    let elis = saved(
        "(defvar *x* 1) (defvar *y*)
         (let ((*x* 2) (*y* 5))
           (catch 'a (let ((*x* 3)) (unwind-protect (save-image \"a.image\") (print *x*))))
           (print (list *x* *y*)))
         (print *x*)",
        "3\n(2 5)\n1\n",
    );
    boot(&elis, &["(list *x* (boundp '*y*))"]).prints("(1 nil)\n");
}

#[test]
fn logic_bindings_are_left_out_and_stay_in_force() {
    let elis = saved(
        "(defvar *kept* nil) (defrelation p ((p 1)) ((p 2)))
         (defun keep (x) (setq *kept* x)) (defun save () (save-image \"a.image\"))
         (print (all (*a *b) (keep *a) (p *a) (p *b) (save)))",
        "((1 1) (1 2) (2 1) (2 2))\n",
    );
    boot(&elis, &["(varp *kept*)", "(all *x (p *x))"]).prints("t\n(1 2)\n");
}

#[test]
fn a_file_that_was_open_is_closed_and_reaches_no_other() {
    let elis = saved(
        "(defvar *log* (open \"log\" :direction :output)) (save-image \"a.image\") (princ 1 *log*) (close *log*)",
        "",
    );
    let opens = "(dolist (name '(\"b\" \"c\" \"d\")) (open name :direction :output))";
    boot(&elis, &[opens, "(princ 2 *log*)"]).fails_with(&["log", "not an open"]);
    assert_eq!(fs::read_to_string(elis.path("log")).unwrap(), "1");
}

#[test]
fn input_that_was_waiting_is_left_out() {
    let elis = Elis::new().stdin("(save-image \"a.image\") 'later\n");
    elis.run().prints("t\nlater\n");
    let image = fs::read(elis.path("a.image")).unwrap();
    Elis::new()
        .file("a.image", image)
        .args(["--image", "a.image"])
        .stdin("1\n(car 5)")
        .run()
        .stdout_is("1\n")
        .stderr_has(&["<stdin>:2"]);
}

#[test]
fn a_large_image_says_what_memory_it_needs() {
    let elis = Elis::new();
    run_in(&elis, &["--memory", "1M"], &["(defvar *big* (make-list 600000))", "(save-image \"a.image\")"]).status(0);
    boot(&elis, &["(length *big*)"]).prints("600000\n");
    let refusal = run_in(&elis, &["--image", "a.image", "--memory", "512K"], &["t"]);
    let (_, rest) = refusal.fails_with(&["a.image", "512K"]).stderr.split_once("--memory ").expect("advice");
    let size = rest.split(' ').next().unwrap();
    run_in(&elis, &["--image", "a.image", "--memory", size], &["(progn (gc) (length *big*))"]).prints("600000\n");
}

#[test]
fn a_save_that_fails_says_why_and_harms_nothing() {
    let elis = Elis::new().file("notes", "mine").file("folder/x", "");
    let cases = [
        ("notes", "not an image"),
        ("new.TAO", "source file"),
        ("folder", "folder"),
        ("absent/a.image", "absent/a.image"),
        ("image:a", "only be read"),
    ];
    for (path, reason) in cases {
        run_in(&elis, &[], &[&format!("(save-image {path:?})")]).fails_with(&["cannot save", reason]);
    }
    assert_eq!(fs::read_to_string(elis.path("notes")).unwrap(), "mine");
    let form = "(let ((*x* 2)) (ignore-errors (save-image \"notes\")) *x*)";
    run_in(&elis, &[], &["(defvar *x* 1)", form, "*x*"]).prints("*x*\n2\n1\n");
}

/// A limit on file size stops the write part way.
#[cfg(unix)]
#[test]
fn a_save_that_is_cut_off_leaves_the_old_image() {
    let elis = saved("(defvar *x* 'old) (save-image \"a.image\")", "");
    let mut limited = elis.in_shell("ulimit -f 200; exec \"$0\" run -e '(save-image \"a.image\")'");
    Outcome::of(&mut limited).fails_with(&["a.image", "too large"]);
    boot(&elis, &["*x*"]).prints("old\n");
}

#[test]
fn a_damaged_image_is_refused_with_the_reason() {
    let whole = elis_roms::IMAGE;
    let changed = |index: usize| [&whole[..index], &[whole[index] ^ 3], &whole[index + 1..]].concat();
    let cases = [
        (vec![], "empty"),
        (whole[..9999].to_vec(), "cut short"),
        (changed(9999), "altered"),
        (changed(8), "version 2"),
    ];
    for (bytes, reason) in cases {
        boot(&Elis::new().file("a.image", bytes), &["t"]).fails_with(&["a.image", reason]);
    }
}

#[test]
fn carried_files_are_read_only_and_pass_to_a_saved_image() {
    let files = [("lib/f.tao".into(), b"(defun f () 7)"[..].into())];
    let elis = Elis::new().file("a.image", Image::read(elis_roms::IMAGE).unwrap().with_files(files.into()).to_bytes());
    boot(&elis, &["(save-image \"a.image\")"]).prints("t\n");
    boot(&elis, &["(load \"image:lib/f\")", "(f)", "(probe-file \"image:g\")"]).prints("t\n7\nnil\n");
    for form in ["(delete-file \"image:lib/f.tao\")", "(open \"image:g\" :direction :output)"] {
        boot(&elis, &[form]).fails_with(&["only be read"]);
    }
}
