//! What the program is started in: a small stack, ignored signals, a dumb terminal, job control, editors' litter.

use std::os::unix::fs::symlink;
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;

use crate::support::terminal::Terminal;
use crate::support::{Elis, Outcome};

fn in_small_stack(elis: &Elis, arguments: &str) -> Outcome {
    Outcome::of(&mut elis.in_shell(&format!("ulimit -s 512; \"$0\" {arguments}")))
}

#[test]
fn every_command_runs_in_512_kb_of_stack() {
    let deep = "(defun down (n) (if (= n 0) 0 (1+ (down (1- n))))) (dotimes (i 20) (down 4000))
        (defvar *deep* nil) (dotimes (i 20000) (setq *deep* (list *deep*)))";
    let elis =
        Elis::new().file("deep.tao", deep).file("script", "break car.body\nc\np value\nback 9\nsave s\nrestore s");
    let commands = [
        "deep.tao --engine step",
        "deep.tao --counts counts",
        "profile deep.tao --flamegraph a.svg --coverage",
        "debug deep.tao -e '(car *deep*)' --script script",
        "bench nrev",
        "disasm",
        "manual",
        "completions zsh",
        "source copy",
        "asm copy/microcode -o a.wcs --listing",
        "deep.tao --tao copy",
    ];
    commands.into_iter().for_each(|arguments| _ = in_small_stack(&elis, arguments).status(0));

    let mut terminal = Terminal::start(elis.in_shell("ulimit -s 512; exec \"$0\""), 160, 50);
    terminal.wait_for(">").press("(progn (load \"deep.tao\") (debug (length *deep*)))\r").wait_for("q quit");
    terminal.press("nnnnnnq").wait_for("\n1");
    assert!(terminal.press("\x04").finish().success());
}

#[test]
fn deep_input_is_refused_within_512_kb_of_stack() {
    let constants: String = (0..1000).map(|n| format!("constant c{n} = c{}\n", n + 1)).collect();
    let elis = Elis::new()
        .file("constants.mic", constants)
        .file("brackets.mic", format!("constant c = {}1{}", "(".repeat(290), ")".repeat(290)))
        .file("script", format!("print {}", "[".repeat(1990)));
    for arguments in ["asm constants.mic --listing", "asm brackets.mic --listing", "debug --script script"] {
        in_small_stack(&elis, arguments).fails_with(&["deep"]);
    }
}

/// The input waits in a pipe, so the signal is sent after the program has begun and before it goes on.
#[cfg(target_os = "linux")]
#[test]
fn a_scripts_background_job_is_not_interrupted() {
    let elis = Elis::new().file("a.tao", "(print 'begun) (finish-output) (print (read)) (dotimes (i 99999))");
    let script = "mkfifo in out; \"$0\" a.tao <in >out & exec 3>in 4<out
        read line <&4; kill -INT $!; echo 777 >&3; cat <&4; wait $!";
    Outcome::of(&mut elis.in_shell(script)).prints("777\n");
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_hangup_stays_ignored_at_a_terminal() {
    let elis = Elis::new();
    let mut terminal = Terminal::start(elis.in_shell("trap '' HUP; exec \"$0\""), 120, 40);
    terminal.wait_until("the editor", vt100::Screen::bracketed_paste).signal(Signal::HUP);
    terminal.press("(debug (* 111 7))\r").wait_for("q quit").signal(Signal::HUP).press("q").wait_for("777");
    assert!(terminal.press("\x04").finish().success());
}

#[test]
fn half_an_escape_sequence_holds_nothing_up() {
    let elis = Elis::new().arg("debug").forms(&["(loop)"]).max_cycles(1 << 50);
    for half in ["\x1b[", "\x1bO", "\x1b[1;", "\x1b[<", "\x1b[200~text"] {
        let mut terminal = Terminal::start(elis.command(), 120, 40);
        terminal.wait_for("q quit").press(&format!("c{half}")).wait_for("Ctrl-C stop");
        terminal.press("?").wait_for("undo one").press(half);
        assert!(terminal.signal(Signal::TERM).finish().signal() == Some(Signal::TERM.as_raw()));
        assert!(terminal.is_given_back());
    }
    let listener = Elis::new();
    let mut terminal = Terminal::start(listener.command(), 80, 24);
    terminal.wait_until("the editor", vt100::Screen::bracketed_paste).press("(half\x1b[").wait_for("(half");
    terminal.signal(Signal::INT).wait_until("an empty prompt", |screen| {
        let (row, column) = screen.cursor_position();
        screen.bracketed_paste() && !screen.hide_cursor() && screen.contents_between(row, 0, row, column) == "> "
    });
    assert!(!terminal.press("(* 111 7)\r").wait_for("777").screen().contents().contains("error"));
}

/// Opening the terminal by name makes it the shell's own, as job control needs.
#[cfg(target_os = "linux")]
#[test]
fn ctrl_z_stops_a_wrapper_too_and_fg_brings_the_screen_back() {
    let elis = Elis::new().file("wrapper", "\"$@\"; exit $?");
    let script = |job| format!("exec <$(tty); set -m; sh wrapper \"$0\" {job}; echo halted; read line; fg");
    let mut terminal = Terminal::start(elis.in_shell(&script("debug -e 1")), 120, 40);
    assert!(terminal.wait_for("q quit").press("\x1a").wait_for("halted").is_given_back());
    assert!(!terminal.press("\r").wait_for("q quit").is_given_back());
    assert!(terminal.press("q").finish().success() && terminal.is_given_back());

    let mut terminal = Terminal::start(elis.in_shell(&script("")), 80, 24);
    terminal.wait_until("the editor", vt100::Screen::bracketed_paste).press("(* 111").wait_for("(* 111");
    assert!(terminal.press("\x1a").wait_for("halted").is_given_back());
    terminal.press("\r").wait_until("the editor", vt100::Screen::bracketed_paste).press(" 7)\r").wait_for("777");
    assert!(terminal.press("\x04").finish().success());
}

#[test]
fn a_late_cursor_report_is_not_read() {
    let elis = Elis::new();
    let mut terminal = Terminal::start(elis.command(), 80, 24);
    terminal.mute().wait_for(">").press("(* 111 6)\r").wait_for("666");
    assert!(!terminal.press("(* 11\x1b[3;3R1 7)\r").wait_for("777").screen().contents().contains("error"));
}

#[test]
fn a_dumb_terminal_gets_no_screen_and_no_colour() {
    let elis = Elis::new().file("bad.mic", "nonsense");
    let cases: [(&[&str], &str, i32); 3] = [
        (&["debug"], "TERM=dumb", 2),
        (&["-e", "(debug (* 111 7))"], "777", 0),
        (&["asm", "bad.mic", "--listing"], "error", 1),
    ];
    for (arguments, text, status) in cases {
        let mut command = elis.tool(arguments);
        command.env("TERM", "dumb");
        let mut terminal = Terminal::start(command, 120, 24);
        assert_eq!(terminal.wait_for(text).finish().code(), Some(status));
        assert_eq!(terminal.screen().cell(0, 0).unwrap().fgcolor(), vt100::Color::Default);
    }
}

#[test]
fn what_editors_leave_among_the_source_is_passed_over() {
    let mut elis = Elis::new();
    Outcome::of(&mut elis.tool(["source", "."])).status(0);
    for (folder, name) in [("microcode/data", "cells.mic"), ("tao/base/data", "lists.tao")] {
        for litter in [format!("#{name}#"), format!("{name}~"), format!(".{name}.swp"), format!("._{name}")] {
            elis = elis.file(&format!("{folder}/{litter}"), b"\0\xff(");
        }
        for link in [format!(".#{name}"), format!("gone-{name}")] {
            symlink("user@host.1982", elis.path(&format!("{folder}/{link}"))).unwrap();
        }
    }
    elis.run_with(&["--microcode", "microcode", "-e", "1"]).prints("1\n");
    elis.run_with(&["--tao", ".", "-e", "1"]).prints("1\n");
}
