//! Programs that stop at a terminal, and go on.

use elis_emulator::{Cycles, Stop};
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, eval};

const PATIENCE: Cycles = Cycles(400_000_000);

pub(super) struct User(Session);

impl User {
    pub(super) fn new(definitions: &str) -> User {
        User::with_files(&[], definitions)
    }

    fn with_files(files: &[(&str, &str)], definitions: &str) -> User {
        let host = files.iter().fold(MemoryHost::new(), |host, (name, text)| host.with_file(name, text));
        let mut user = User(Session::new(host));
        let printed = user.enter(definitions);
        assert!(!printed.contains("error"), "{printed}");
        user
    }

    /// What is printed before more input is wanted.
    #[track_caller]
    fn wait(&mut self, typed: &str) -> String {
        let (printed, stop) = self.0.type_in(typed, PATIENCE);
        assert_eq!(stop, Stop::InputNotReady, "{printed}");
        printed
    }

    #[track_caller]
    pub(super) fn enter(&mut self, line: &str) -> String {
        self.wait(&format!("{line}\n"))
    }

    #[track_caller]
    pub(super) fn ctrl_c(&mut self) -> String {
        self.0.machine.set_interrupt(true);
        self.wait("")
    }

    /// Presses Ctrl-C once the line has run for a while.
    #[track_caller]
    fn stop(&mut self, line: &str) -> String {
        assert_eq!(self.0.type_in(&format!("{line}\n"), Cycles(3_000_000)).1, Stop::Limit);
        self.ctrl_c()
    }

    /// The same, with more typed ahead, for when other processes keep the machine from resting.
    pub(super) fn stop_and_type(&mut self, line: &str, typed: &str) -> String {
        assert_eq!(self.0.type_in(&format!("{line}\n"), Cycles(6_000_000)).1, Stop::Limit);
        self.0.machine.set_interrupt(true);
        self.0.type_in("", Cycles(3_000_000)).0 + &self.wait(typed)
    }

    /// Each line's answer must hold the text beside it.
    #[track_caller]
    pub(super) fn converse(&mut self, exchanges: &[(&str, &str)]) {
        for (line, answer) in exchanges {
            assert_holds(&self.enter(line), &[answer]);
        }
    }

    /// Stops the form at many moments, works in the level and goes on. Nothing may tell the difference.
    fn assert_goes_on(&mut self, form: &str, meanwhile: &str) {
        let line = format!("(progn (break) (setq *result* {form}) (read-line) *result*)");
        self.enter(&line);
        let (before, start) = (self.0.machine.checkpoint(None), self.0.machine.cycles());
        let printed = self.enter(":go");
        let length = (self.0.machine.cycles() - start).0;
        let expected = (printed, self.enter(""));
        assert!(!format!("{expected:?}").contains("error"), "{expected:?}");
        let (mut random, mut stops) = (fastrand::Rng::with_seed(1982), 0);
        for _ in 0..120 {
            self.0.machine = before.clone().restore();
            let moment = random.u64(..length);
            let early = self.0.type_in(":go\n", Cycles(moment)).0;
            let stopped = self.ctrl_c();
            // Otherwise it was the command :go that was interrupted.
            let Some((more, _)) = stopped.split_once("\nbreak: ") else {
                self.wait("");
                continue;
            };
            assert_holds(&stopped, &["interrupted", "Break level 1. :go"]);
            let looked = self.enter(&format!("(gc)\n{meanwhile}\n:bt\n:frame"));
            assert!(!looked.replace("error: no function was running", "").contains("error"), "{moment}: {looked}");
            let printed = format!("{early}{more}{}", self.enter(":go"));
            assert_eq!((printed, self.enter("")), expected, "at {moment}: {stopped}");
            stops += 1;
        }
        assert!(stops > 40, "{stops}");
    }
}

#[track_caller]
pub(super) fn assert_holds(printed: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| printed.contains(part)), "{parts:?} is not all in:\n{printed}");
}

const SPIN: &str = "(defvar *stop* nil) (defvar *v* 'global) (defun spin (n) (if *stop* n (spin n)))
    (defun outer (n) (let ((*v* 'bound)) (unwind-protect (list (spin n) *v*) (princ 'cleaned))))";

#[test]
fn ctrl_c_stops_a_program_and_go_continues_it() {
    let mut user = User::new(SPIN);
    assert_eq!(
        user.stop("(outer 7)"),
        "\nbreak: interrupted (in spin, called by outer)\n*  0  (spin 7)\n   1  (outer 7)\n\
         Break level 1. :go continues, :top abandons; ? lists the commands; Ctrl-D leaves.\n1> "
    );
    assert_holds(&user.stop(":go"), &["(spin 7)", "\n1> "]);
    user.converse(&[("*v*", "bound"), (":use 1", "no value is wanted"), ("(setq *stop* t)", "t\n1> ")]);
    assert_eq!(user.enter(":go"), "cleaned\n(7 bound)\n> ");
}

#[test]
fn top_or_a_second_ctrl_c_abandons_it() {
    let mut user = User::new(SPIN);
    user.stop("(outer 1) 'dropped");
    assert_holds(&user.stop("(spin 2)"), &["Break level 2"]);
    assert_eq!(user.ctrl_c(), "\n1> ");
    assert_eq!(user.ctrl_c(), "\ncleaned\n> ");
    assert_eq!(user.ctrl_c(), "\n> ");
    user.stop("(outer 1)");
    user.stop("(outer 2)");
    assert_eq!(user.enter(":top\n*v*"), "cleanedcleaned\n> global\n> ");
}

#[test]
fn a_program_that_was_reading_keeps_what_it_had_read() {
    let mut user = User::new("");
    user.wait("(list (read) (read-line))\n(a \"b\n");
    assert_holds(&user.ctrl_c(), &["Break level 1"]);
    user.converse(&[("(list 1 2)", "(1 2)"), (":go\nc\" d) rest", "((a \"b\nc\" d) \"rest\")")]);
    user.wait("(read-line)\nhalf a ");
    user.ctrl_c();
    user.converse(&[(":go\nline", "\"half a line\"")]);
    user.enter("(list (read-char) (break) (read-line))\nabc");
    user.converse(&[(":go", "(#\\a nil \"bc\")")]);
}

const BUSY: &str = "(defrelation app ((app () *y *y)) ((app (*a . *x) *y (*a . *z)) (app *x *y *z))) (defvar *result*)";
const MEANWHILE: &str = "(format t \"~a ~r\" (all (*p *q) (app *p *q (1 2))) (loop for i below 3 sum (expt 9 i)))";

#[test]
fn lisp_and_the_resolver_go_on_from_anywhere() {
    let fresh = "(defun f (n &key (k 2)) (flet ((g (x) (* x k))) (loop for i below n collect (g (expt 7 i)))))";
    User::new(&format!("{BUSY} {fresh}")).assert_goes_on("(multiple-value-list (values (f 30) (f 2 :k 3)))", MEANWHILE);
}

#[test]
fn relations_go_on_from_anywhere() {
    let form = "(loop repeat 20 collect (all (*x *y) (app *x *y (a #(b *c) (d) 1.5 e f g))))";
    User::new(BUSY).assert_goes_on(form, MEANWHILE);
}

#[test]
fn printing_goes_on_from_anywhere() {
    let form =
        "(dotimes (i 20) (format t \"~s ~5d ~a~%\" '(a \"b\" (#\\c 1.5) #(d)) i (expt 7 40)) (print '(e (f) g)))";
    User::new(BUSY).assert_goes_on(form, MEANWHILE);
}

#[test]
fn loading_goes_on_from_anywhere() {
    let file: String =
        (0..40).map(|n| format!("(push '(name-{n} \"a text that makes a line long\" {n}.5) *all*)\n")).collect();
    let mut user = User::with_files(&[("a.tao", &file)], &format!("{BUSY} (defvar *all* nil)"));
    let form =
        "(progn (load \"a.tao\") (list *all* (every (lambda (x) (eq (car x) (intern (string (car x))))) *all*)))";
    user.assert_goes_on(form, "(dotimes (i 200) (intern (format nil \"other-~d\" i)))");
}

/// Garbage lies before the keys, so each collection moves them and the table must be linked afresh.
#[test]
fn a_table_whose_keys_move_goes_on_from_anywhere() {
    let table = "(defvar *table* (make-hash-table :test 'eq)) (defvar *junk* (loop repeat 9 collect (list 0)))
        (defvar *keys* (loop for i below 200 collect (list i)))
        (defun fill-table () (dolist (k *keys*) (setf (gethash k *table*) (car k))))
        (defun total () (loop for k in *keys* sum (gethash k *table*)))";
    let form = "(progn (fill-table) (list (hash-table-count *table*) (total)))";
    User::new(&format!("{BUSY} {table}")).assert_goes_on(form, "(gethash (car *keys*) *table*)");
    let mut user = User::new(&format!("{BUSY} {table} (fill-table) (total) (pop *junk*) (gc)"));
    user.assert_goes_on("(total)", "(progn (setq *junk* nil) (gc))");
}

#[test]
fn prolog_goes_on_from_anywhere() {
    let program = "p(L) :- findall(X-Y, (between(1, 40, X), catch(q(X, Y), odd(Y), true)), M), msort(M, L).
        q(X, Y) :- ( X mod 2 =:= 0 -> append(Y, [_], [a, f(X), c]) ; throw(odd(X)) ).";
    let mut user = User::new(&format!("{BUSY} (consult-string \"{program}\") (prolog-call (p *_))"));
    user.assert_goes_on("(all *l (prolog-call (p *l)))", "(consult-string \"?- member(X, [1, 2]), Y is X + 1.\")");
}

#[test]
fn a_backtrace_shows_the_goal_that_was_being_tried() {
    let mut user = User::new("(defrelation turn ((turn (*a *b) *c) (turn (*a *b) *c)))");
    assert_holds(&user.stop("(& (turn (x y) z))"), &["*  0  (turn (x y) z)"]);
    for _ in 0..20 {
        user.0.type_in(":go\n", Cycles(100_000 + user.0.machine.cycles().0 % 97));
        assert_holds(&user.ctrl_c(), &["*  0  (turn (x y) z)"]);
    }
}

#[test]
fn a_full_stack_opens_a_level_with_room_to_work_in() {
    let mut user = User::new("(defun e (n) (1+ (e (1+ n)))) (defun d (n) (if (= n 0) 0 (1+ (d (1- n)))))");
    let printed = user.enter("(list (e 0))");
    assert_holds(&printed, &["the stack is full", "   4  (e ", "and about ", "\n1> "]);
    assert_eq!(printed.lines().count(), 9);
    user.converse(&[
        ("(d 1000)", "1000\n1> "),
        ("(e 0)", "the stack is full: recursion is too deep (in e)\n"),
        (":top", "> "),
        ("(let ((*stack-limit* 50000)) (list (e 0)))", "Break level 1"),
        ("(d 30000)", "30000\n1> "),
        (":frame 9000", "n = "),
        ("(defun e (n) (- n))", "e"),
        (":retry", ")\n> "),
    ]);
}

#[test]
fn a_backtrace_of_prolog_is_short_whatever_its_terms() {
    let program = "deep(N) :- deep(f(N)), nl. ring :- X = f(X), turn(X), nl. turn(X) :- turn(X).";
    let mut user = User::new(&format!("(consult-string {program:?}) (setq *stack-limit* 60000) (prolog)"));
    let printed = user.enter("deep(1).");
    assert_holds(&printed, &["the stack is full", "*  0  deep(f(f(", "   4  deep(f(f(", "Break level 1"]);
    assert!(printed.lines().all(|line| line.len() <= 80), "{printed}");
    user.converse(&[(":top", "?- ")]);
    assert_holds(&user.stop("ring."), &["*  0  turn(f(f(", "   1  ring\n"]);
    user.converse(&[(":frame", "turn(f(f(")]);
}

#[test]
fn retry_reaches_a_frame_that_has_been_spilled() {
    let mut user = User::new(
        "(defvar *v* 0) (defun d (n) (if (= n 0) 0 (1+ (d (1- n))))) (system:%stack-window 300)
         (defun u (n) (let ((*v* n)) (unwind-protect (if (= n 100) (car n) (1+ (u (1+ n)))) (d 100))))",
    );
    user.enter("(list (u 0))");
    user.enter("(defun u (n) (* 1000 *v*))");
    let stopped = user.0.machine.checkpoint(None);
    for frame in 0..100 {
        user.0.machine = stopped.clone().restore();
        let n = 100 - frame;
        user.converse(&[(&format!(":frame {frame}\n:retry"), &format!("({})\n> ", 1000 * (n - 1) + n))]);
    }
}

#[test]
fn a_library_that_was_arriving_arrives_once() {
    let mut user = User::new("");
    let idle = user.0.machine.checkpoint(None);
    for step in 1..12 {
        user.0.machine = idle.clone().restore();
        user.0.type_in("(require 'prolog)\n", Cycles(step * 30_011));
        user.ctrl_c();
        user.enter("(consult-string \"p(1).\")\n:go\n(consult-string \"p(2).\")");
        user.converse(&[("(all *x (prolog-call (p *x)))", "(1 2)\n> ")]);
    }
}

#[test]
fn an_error_under_load_opens_a_level() {
    let file = "(defun f (x) (list (car x)))\n(print (f 5))\n(print 'end)";
    User::with_files(&[("a.tao", file)], "").converse(&[
        (":load a.tao", "a.tao:2: car: 5 is not a list (in f) at a.tao:1\n*  0  (f 5)  at a.tao:1\nBreak level 1"),
        (":use '(6)", "(6)\nend\n> "),
        (":load missing", "no such file or folder\n> "),
    ]);
}

#[test]
fn a_prolog_file_that_is_mended_in_its_own_break_level_stays_mended() {
    let write =
        |text| format!("(with-open-file (s \"a.pl\" :direction :output :if-exists :supersede) (princ {text:?} s))");
    User::new(&write("p(1). q(1).")).converse(&[
        (":load a.pl", "\n> "),
        (&write("p(2). :- X is foo + 1. q(2)."), "\n> "),
        (":load a.pl", "Break level 1"),
        (&write("p(3). q(3)."), "\n1> "),
        (":load a.pl\n:top", "1> > "),
        ("(list (all *x (prolog-call (p *x))) (all *x (prolog-call (q *x))))", "((3) (3))"),
    ]);
}

#[test]
fn retry_calls_the_mended_function_in_the_frames_place() {
    let mut user = User::new(
        "(defvar *v* 'outer) (defun f (a &optional b &rest c) (let ((*v* 'inner)) (unwind-protect (car a) (princ '!))))
         (defun g (x) (multiple-value-list (f x 2 3 4))) (defmacro m (x) (list (car x)))
         (defun walk (x) 'global) (defun h (k) (flet ((walk (x) (list k (if *v* (car x) x)))) (list (walk 5))))",
    );
    user.converse(&[
        ("(g 1)", "(f 1 2 3 4)"),
        (":retry", "!\nerror: car: 1 is not a list (in f, called by g)\n*  0  (f 1 2 3 4)\n   1  (g 1)\nBreak level 1"),
        ("(defun f (&rest all) (values all *v*))", "f"),
        (":retry", "!\n((1 2 3 4) outer)\n> "),
        ("(list (m 5))", "Break level 1"),
        ("(defmacro m (x) (1+ x))", "m"),
        (":retry", "(6)\n> "),
        ("(h 'k)", "(walk 5)"),
        ("(setq *v* nil x 8)", "8"),
        (":retry", "((k 8))\n> "),
        ("(defrelation r ((r *x) (car *x) (r 1))) (& (r 5))", "(r 5)"),
        (":retry", "a clause cannot be called again"),
    ]);
}

#[test]
fn break_is_no_error_and_without_a_terminal_only_reports() {
    let definition = "(defun f (x) (ignore-errors (break \"x is ~s\" x)) x)";
    User::new(definition).converse(&[
        ("(f 1)", "break: x is 1 (in f)\n*  0  (f 1)\n"),
        ("(setq x 2)", "2"),
        (":go", "2\n> "),
        ("(defun g (y) (break)) (list (g 3))", "*  0  (g 3)"),
        (":go", "(nil)\n> "),
    ]);
    let outcome = eval(&[definition, "(f 1)"]);
    assert_eq!(outcome.stdout_is("f\n1\n").status(0).stderr, "break: x is 1 (in f)\n");
    let outcome = Elis::new().stdin("(break) :bt").run();
    assert_eq!(outcome.stdout_is("nil\n:bt\n").status(0).stderr, "break: <stdin>:1: stopped\n");
}

#[test]
fn a_levels_commands_say_when_there_is_none() {
    let mut user = User::new("");
    for command in [":bt", ":go", ":retry", ":top", ":return"] {
        let expected = format!("error: {command}: there is no break level, since no program is stopped\n> ");
        assert_eq!(user.enter(command), expected);
    }
    assert!(!user.enter("?").contains(":bt"));
}

#[test]
fn the_other_prompts_stop_at_ctrl_c_but_not_at_an_error() {
    let mut user = User::with_files(&[("a.ghc", "spin(X) :- true | spin(X).")], "(prolog)");
    user.converse(&[
        ("X is foo + 1.", "\n?- "),
        ("assertz((spin(X) :- (done -> true ; spin(X)))), dynamic(done/0).", "?- "),
    ]);
    assert_holds(&user.stop("spin(f(a)), Y = 1."), &["interrupted (in spin/1)", "\n1> "]);
    user.converse(&[("(prolog-call (assertz done))", "1> "), (":go", "Y = 1"), ("lisp.\n(ghc)\n[a].", "?- ")]);
    user.stop("spin(1).");
    user.converse(&[
        ("(consult-string \"?- X = (a :- b).\")", "X = (a:-b)"),
        (":top", "?- "),
        ("X := 1 + 2.", "X = 3"),
    ]);
    user.converse(&[("lisp.\n(reps)\nf[a] -> f[a];", "reps> ")]);
    user.stop("f[a];");
    assert_holds(&user.stop(":go"), &["Break level 1"]);
    assert_eq!(user.ctrl_c(), "\nreps> ");
}

#[test]
fn a_backtrace_gives_each_frames_line_and_only_the_variables_in_scope() {
    let program = "(defun f (x)\n  (let ((a 1)) (print a))\n  (let ((b 2) (x 3))\n    (1+ (g b))))\n\
                   (defun g (y)\n  (let ((c (list y))) (print c))\n  (let ((d y))\n    (list d) (let ((e 1)) nothing)))";
    let mut user = User::with_files(&[("a.tao", program)], ":load a.tao");
    assert_holds(&user.enter("(mapcar #'f '(0))"), &["*  0  (g 2)  at a.tao:8\n   1  (f 0)  at a.tao:4\n"]);
    assert_holds(&user.enter(":frame"), &["at a.tao:8\n      y = 2\n      d = 2\n      e = 1\n1> "]);
    assert_holds(&user.enter(":up"), &["(f 0)  at a.tao:4\n      b = 2\n      x = 3\n1> "]);
}
