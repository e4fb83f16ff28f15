//! The listener as a command processor: directories, help, definitions as text, the editor and scripts.

use crate::support::{Elis, Outcome, assert_prints, eval, load};

/// A form that does what typing the line at a terminal does.
fn typed(line: &str) -> String {
    format!("(system:run-command (make-string-input-stream {line:?}))")
}

fn with_files() -> Elis {
    Elis::new().file("my work/a.tao", "(print 'loaded)").file("my work/.hidden", "").file("my work/old/b", "")
}

#[test]
fn paths_start_from_the_current_directory() {
    let elis = with_files().program(
        r#"(change-directory "my work") (print (directory)) (show-file "a.tao") (load "a")
           (change-directory "old") (delete-file "b") (close (open "c" :direction :output))
           (print (equal (current-directory) (probe-file "../old")))"#,
    );
    let (outcome, _) = elis.run_with_stats();
    outcome.prints("(\".hidden\" \"a.tao\" \"old/\")\n(print 'loaded)\nloaded\nt\n");
    assert!(elis.path("my work/old/c").exists() && !elis.path("my work/old/b").exists());
}

#[test]
fn a_wrong_path_is_named() {
    eval(&["(directory \"none\")"]).fails_with(&["cannot list none", "no such"]);
    with_files().program("(change-directory \"my work/a.tao\")").run().fails_with(&["cannot go to my work/a.tao"]);
    with_files().program("(show-file \"my work\")").run().fails_with(&["my work", "folder"]);
}

#[test]
fn commands_take_the_rest_of_the_line() {
    let lines = [":dir my work", ":show \"my work/a.tao\"", ":LOAD  my work/a "].map(typed).join(" ");
    with_files().program(&lines).run().prints("a.tao  old/\n(print 'loaded)\n; loading my work/a.tao\nloaded\n");
    eval(&[&typed(":no-such-command")]).prints("nil\n");
    load(&typed(":show")).fails_with(&[":show needs an argument"]);
    assert!(load(&typed("?")).status(0).stdout.contains("  :cd [DIRECTORY] "));
}

#[test]
fn names_are_explained_found_and_described() {
    assert!(load("(help)").status(0).stdout.contains("apropos"));
    assert_prints("(defun f (a &optional (b 1)) \"Adds.\" a) (help 'f)", "(f a &optional b)  [function]\n  Adds.\n");
    assert_prints("(defvar *zork*) (setq a-zork 1) 'zorkless (apropos \"A-ZORK\")", "a-zork  [variable]\n");
    assert_prints(
        "(defun f (a) a) (assert (f 1)) (setq f 2) (setf (get 'f 'p) 3) (describe 'f)",
        "f\n  type           symbol\n  oblist         user\n  function       (f a)\n  defined at     program.tao:1\n  \
         relation       1 clause\n  defined at     program.tao:1\n  value          2\n  property       p = 3\n",
    );
    assert!(load("(describe (let ((x (list 1))) (rplacd x x)))").status(0).stdout.contains("circular"));
}

#[test]
fn printed_definitions_read_back() {
    let printed = load(
        "(defun f (a &optional (b '(2))) `(,a ,@b \"x\")) (defmacro m (a &body b) `(if ,a (progn ,@b)))
         (defmacro make () (let ((a (make-symbol \"x\"))) `(defun g (,a x) (list ,a x)))) (make)
         (defrelation r ((r 1 *x) ! (= *x `(+ 1 2)))) (& (= *p (*_ *_)) (assert (s *p *p)))
         (setq *print-length* 2) (mapc #'pp '(f m g r s))",
    );
    let uses = "(print (list (f 1) (m t 4 5) (g 6 7) (the *x (r 1 *x)) (the *x (s (1 2) *x))))";
    assert_prints(&format!("{} {uses}", printed.status(0).stdout), "((1 2 \"x\") 5 (6 7) 3 (1 2))\n");
    eval(&["(pp 'mapcar)"]).fails_with(&["mapcar", "built in"]);
    eval(&["(defstruct p x)", "(pp 'make-p)"]).fails_with(&["make-p", "generated"]);
    eval(&["(pp 'nothing)"]).fails_with(&["nothing names no function"]);
}

#[test]
fn time_gives_cycles_and_the_seconds_that_they_took() {
    let outcome = load("(time (dotimes (i 10000)))");
    let words: Vec<&str> = outcome.status(0).stdout.split(' ').collect();
    let [cycles, seconds] = [1, 3].map(|index| words[index].replace(',', "").parse::<f64>().unwrap());
    assert!(cycles > 10_000.0 && (cycles * 180e-9 - seconds).abs() < 1e-6, "{words:?}");
}

#[test]
fn a_script_has_its_arguments() {
    let elis = Elis::new().file("script", "#!/usr/bin/env elis\n(print *arguments*)");
    Outcome::of(&mut elis.tool(["script", "a b", "c"])).prints("(\"a b\" \"c\")\n");
}

#[cfg(unix)]
mod editor {
    use std::fs;

    use super::*;

    const PROGRAM: &str = "(defun f () 'old) (ed 'f) (print (f))";

    /// Runs the program with an editor that applies a `sed` script. Also returns the temporary files' texts.
    fn edit(elis: Elis, program: &str, editor: &str) -> (Outcome, Vec<String>) {
        let elis = elis.program(program).file("ed it", "text=$(sed \"$1\" \"$2\") && echo \"$text\" >\"$2\"");
        let scratch = elis.path("scratch");
        fs::create_dir(&scratch).unwrap();
        let outcome = Outcome::of(elis.command().env("VISUAL", "").env("EDITOR", editor).env("TMPDIR", &scratch));
        let texts = fs::read_dir(scratch).unwrap().map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
        (outcome, texts.collect())
    }

    #[test]
    fn the_edited_definition_is_loaded() {
        let (outcome, kept) = edit(Elis::new(), PROGRAM, "sh 'ed it' s/old/new/");
        outcome.prints("new\n");
        assert!(kept.is_empty());
        edit(Elis::new(), PROGRAM, "true").0.prints("; nothing was changed\nold\n");
    }

    #[test]
    fn text_that_does_not_load_is_kept() {
        let (outcome, kept) = edit(Elis::new(), PROGRAM, "sh 'ed it' 's/old/(new/'");
        assert!(outcome.status(1).stdout.contains("your text is kept; (ed \""), "{outcome:?}");
        assert!(kept[0].contains("(new"));
    }

    #[test]
    fn a_files_name_stays_one_argument() {
        let elis = Elis::new().file("-a $b; 'c.tao", "(print 'old)");
        edit(elis, "(ed \"-a $b; 'c\")", "sh 'ed it' s/old/new/").0.prints("new\n");
    }

    #[test]
    fn an_editor_that_fails_is_named() {
        for (editor, cause) in [("false", "failed"), ("./none", "cannot be started"), ("'a", "not a program")] {
            let (outcome, kept) = edit(Elis::new(), PROGRAM, editor);
            outcome.fails_with(&[editor, cause]);
            assert!(kept.is_empty());
        }
    }
}

#[test]
fn a_traced_function_is_printed_as_it_was_defined() {
    let outcome = crate::support::eval(&["(defun twice (x) (+ x x))", "(trace twice)", "(pp 'twice)"]);
    outcome.prints("twice\n(twice)\n(defun twice (x) (+ x x))\nnil\n");
}
