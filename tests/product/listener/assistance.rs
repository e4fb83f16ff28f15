//! Suggestions, break levels, tracing, queries and earlier results.

use crate::support::terminal::Terminal;
use crate::support::{Elis, assert_prints, eval};

/// Types each line at a terminal, and waits for the text beside it and then for the editor.
#[track_caller]
fn converse(exchanges: &[(&str, &str)]) {
    let elis = Elis::new();
    let mut terminal = Terminal::start(elis.command(), 120, 100);
    terminal.wait_for("Ctrl-D leaves");
    for (line, answer) in exchanges {
        terminal.wait_until("a prompt", |screen| {
            let (row, column) = screen.cursor_position();
            screen.bracketed_paste() && screen.contents_between(row, 0, row, column).ends_with("> ")
        });
        terminal.press(line).press("\r").wait_for(answer);
    }
}

#[test]
fn the_nearest_name_is_suggested() {
    eval(&["(quit)"]).fails_with(&["did you mean exit?"]);
    eval(&["(lenght nil)"]).fails_with(&["did you mean length?"]);
    eval(&["(defun f (height) heigth)", "(f 1)"]).fails_with(&["did you mean height? (in f)"]);
    eval(&["(assert (parent a b))", "(& (parnet a *x))"]).fails_with(&["did you mean parent?"]);
    assert!(!eval(&["(zzyzzx)"]).fails_with(&["zzyzzx"]).stderr.contains("did you mean"));
}

#[test]
fn a_break_level_shows_frames_and_goes_on() {
    converse(&[
        ("(defun area (w height) (* w heigth))", "\narea"),
        ("(defun total (x) (let ((sum 5)) (+ (area x 2) sum)))", "\ntotal"),
        ("(total 3)", "(area 3 2)"),
        (":up", "sum = 5"),
        ("(setq sum 100)", "\n100"),
        (":down", "height = 2"),
        (":use", "\n106"),
        ("(list (car 5) (+ 'a 1))", "car: 5 is not a list"),
        (":use '(7)", "a is not a number"),
        (":use 8", "(7 9)"),
        ("(list $4 (area 1 1))", "(area 1 1)"),
        ("(cdr 1)", "Break level 2"),
        (":pop", ":pop\n1> "),
        (":return 'mine", "(106 mine)"),
    ]);
}

#[test]
fn a_traced_relation_shows_four_ports_and_can_still_be_changed() {
    assert_prints(
        "(assert (p 1)) (trace p) (retract (p 1)) (assert (p #(2))) (?- (p *x)) (untrace) (print (all *x (p *x)))",
        "0 call (p *x)\n0 exit (p #(2))\n*x = #(2)\n0 redo (p #(2))\n0 fail (p *x)\n(#(2))\n",
    );
}

#[test]
fn a_trace_outlasts_a_new_definition() {
    assert_prints(
        "(defun f (n) n) (trace f) (defun f (n) (if (> n 0) (f 0) (values 1 2))) (f 1) (untrace f) (print (f 1))",
        "0 (f 1)\n  1 (f 0)\n  1 f returned 1 2\n0 f returned 1 2\n1\n",
    );
}

#[test]
fn stars_are_the_last_results() {
    Elis::new().stdin("1 2 3 (list * ** ***)").run().prints("1\n2\n3\n(3 2 1)\n");
}
