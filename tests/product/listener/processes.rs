//! Processes as a user meets them at a terminal.

use super::breaks::{User, assert_holds};

const WORKER: &str = "(defun work (x) (1+ (car x))) (defvar *w* nil) (defvar *box* (make-mailbox :name 'box))";

#[test]
fn a_process_that_meets_an_error_stops_and_can_be_mended() {
    let mut user = User::new(WORKER);
    user.converse(&[
        (":enter", "no process is stopped"),
        ("(setq *w* (process-fork 'worker #'work '(5)))", "error: in process worker: car: 5 is not a list (in work)"),
        ("(list (process-state *w*) (process-join *w*))", "(:stopped nil)"),
        (":systat", "is stopped, until :enter"),
        (":enter nobody", "there is no process nobody"),
        (":enter worker", "0  (work 5)\nBreak level 1."),
        ("(list x (current-process))", "(5 #<process worker>)"),
        (":systat", "has lent the terminal"),
        (":enter main", "main has lent the terminal"),
        (":use '(41)", "> "),
        ("(list (process-join *w*) (all-processes))", "(42 (#<process \"main\">))"),
    ]);
}

#[test]
fn a_waiting_process_can_be_entered_and_then_go_on_or_be_ended() {
    let mut user = User::new(WORKER);
    user.enter("(setq *w* (process-fork 'waiter (lambda () (loop (print (list 'got (receive-mail *box*)))))))");
    assert_holds(&user.enter(":systat"), &["main", "is running", "waiter", "waits for mail in #<mailbox box>"]);
    user.converse(&[
        (":enter 1", "break: interrupted"),
        (":go", "> "),
        ("(send-mail *box* 7)", "(got 7)"),
        (":enter 1", "Break level 1."),
        (":top", "> "),
        ("(process-state *w*)", ":killed"),
    ]);
}

#[test]
fn ctrl_c_stops_the_listeners_process_even_under_a_higher_priority() {
    let mut user = User::new("(defvar *turns* 0) (defvar *done* nil)");
    let busy = "(progn (process-fork 'busy (lambda () (loop until *done* do (incf *turns*))) nil :priority 5) (loop))";
    let printed = user.stop_and_type(busy, "(setq *done* t)\n:top\n(> *turns* 1000)\n");
    assert_holds(&printed, &["break: interrupted", "1> t\n", "> t\n"]);
}

#[test]
fn lines_go_in_turn_to_those_that_wait_for_the_console() {
    let mut user = User::new("");
    user.enter("(process-fork 'reader (lambda () (print (list 'got (read-line)))) nil :standard-input t)");
    assert_holds(&(user.enter("1") + &user.enter("2")), &["1\n", "(got \"2\")"]);
}

#[test]
fn ctrl_c_reaches_a_process_that_waits() {
    let mut user = User::new(WORKER);
    user.enter(
        "(process-fork 'echo (lambda () (send-mail *box* (read-line))) nil :standard-input t) (receive-mail *box*)",
    );
    assert_holds(&user.ctrl_c(), &["break: interrupted", "(receive-mail #<mailbox box>)"]);
}
