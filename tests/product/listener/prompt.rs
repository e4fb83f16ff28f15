//! The listener, on a pipe and at a terminal.

use elis_emulator::{Cycles, Stop};
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, Outcome};

fn piped(input: &str) -> Outcome {
    Elis::new().stdin(input).run()
}

/// What a terminal is sent after each of these lines is typed.
fn answers(lines: &[&str]) -> Vec<String> {
    let mut session = Session::new(MemoryHost::new());
    let mut answer = |typed: &str| {
        let (printed, stop) = session.type_in(typed, Cycles(10_000_000));
        assert_eq!(stop, Stop::InputNotReady);
        printed
    };
    assert!(answer("").ends_with("\n> "));
    lines.iter().map(|line| answer(&format!("{line}\n"))).collect()
}

#[test]
fn a_terminal_is_prompted_once_for_each_line_that_could_start_a_form() {
    assert_eq!(
        answers(&["", "; nothing", "(+ 1", "2) ; three", "1 (values 2 3) (values)", ")", "(princ 1)"]),
        ["> ", "> ", "", "3\n> ", "1\n2\n3\n> ", "error: a ) closes nothing\n> ", "1\n1\n> "]
    );
}

#[test]
fn a_question_is_shown_before_its_answer_is_read() {
    assert_eq!(answers(&["(progn (princ \"name? \") (read-line))", "Nue"]), ["name? ", "\"Nue\"\nnil\n> "]);
}

#[test]
fn on_a_pipe_each_form_gives_one_line() {
    piped("(values 1 2) (values)\n(read-line) ; the next\nline\n'end").prints("1\nnil\n\"line\"\nend\n");
}

#[test]
fn no_part_of_a_misread_form_is_evaluated() {
    let deep = format!("{}(exit 3){}", "(".repeat(3000), ")".repeat(3000));
    for form in ["(list #\\nonsense \")\" #\\) ; )\n (exit 3))", "(a . b c (exit 3))", ",(exit 3)", "#<a>", &deep] {
        let outcome = piped(&format!("1\n{form} 2"));
        assert_eq!(outcome.stdout_is("1\n2\n").fails_with(&["<stdin>:2:"]).stderr.lines().count(), 1);
    }
}

#[test]
fn a_full_stack_is_survived_even_if_the_cleanup_fills_it_again() {
    let definitions = "(defvar *v* 'top) (defun e () (1+ (e))) (defun u () (unwind-protect (1+ (u)) (e)))\n";
    let outcome = Elis::new()
        .stdin(&format!("{definitions}{}*v*", "(let ((*v* 1)) (e)) (let ((*v* 2)) (u))\n".repeat(10)))
        .least_memory()
        .max_cycles(1_000_000_000)
        .run();
    outcome.stdout_is("*v*\ne\nu\ntop\n").fails_with(&["<stdin>:11: the stack is full"]);
    assert_eq!(outcome.stderr.matches("the stack is full").count(), 20);
}

#[test]
fn a_full_heap_can_be_emptied_however_often_it_has_been_met() {
    let definitions = "(defvar *h* nil) (defun hoard () (push (make-string 400) *h*) (hoard))\n";
    let round = |times| format!("{}(let ((x nil)) (setq *h* x)) (length (make-list 9000))\n", "(hoard)".repeat(times));
    let outcome = Elis::new()
        .stdin(&format!("{definitions}{}{}", round(24), round(1)))
        .least_memory()
        .max_cycles(600_000_000)
        .run();
    outcome.stdout_is("*h*\nhoard\nnil\n9000\nnil\n9000\n").status(1);
    assert_eq!(outcome.stderr.matches("the heap is full").count(), 25);
}

#[test]
fn a_program_cannot_take_the_listener_away() {
    let vandalism = "(defun print (x) 0) (defun read () 0) (defun format () 0) (defun eval (x) 0) \
                     (setq *standard-output* 1 *error-output* 2 *standard-input* 3 *logic-variable-p* 4)";
    let outcome = piped(&format!("{vandalism} lost (car 5) (+ 1 2)"));
    outcome.stdout_is("print\nread\nformat\neval\n4\n3\n").fails_with(&["4 is not a function", "5 is not a list"]);
}

#[test]
fn input_that_cannot_be_read_ends_the_listener() {
    let elis = Elis::new().file("input", b"1\n(a \xff (exit 3))\n2\n");
    let outcome = Outcome::of(elis.command().stdin(std::fs::File::open(elis.path("input")).unwrap()));
    outcome.stdout_is("1\n").fails_with(&["<stdin>:2:", "not UTF-8"]);
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_ends_the_listener() {
    let elis = Elis::new().stdin("1 2 3");
    let outcome = Outcome::of(elis.command().stdout(std::fs::File::create("/dev/full").unwrap()));
    outcome.fails_with(&["cannot write standard output", "no space"]);
}
