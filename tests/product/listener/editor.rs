//! The listener's line editor, on a pseudo-terminal.

use std::assert_matches;
use std::fs;
use std::process::Command;

use rustix::process::Signal;
use vt100::Color;

use crate::support::terminal::Terminal;
use crate::support::{Elis, Outcome};

fn start(command: Command) -> Terminal {
    let mut terminal = Terminal::start(command, 80, 24);
    ready(&mut terminal);
    terminal
}

/// Waits until the editor shows an empty prompt.
#[track_caller]
fn ready(terminal: &mut Terminal) -> &mut Terminal {
    ready_at(terminal, "> ")
}

#[track_caller]
fn ready_at<'a>(terminal: &'a mut Terminal, prompt: &str) -> &'a mut Terminal {
    terminal.wait_until("an empty prompt", |screen| {
        let (row, column) = screen.cursor_position();
        screen.bracketed_paste() && !screen.hide_cursor() && screen.contents_between(row, 0, row, column) == prompt
    })
}

#[track_caller]
fn leave(terminal: &mut Terminal) {
    assert!(ready(terminal).press("\x04").finish().success() && terminal.is_given_back());
}

#[track_caller]
fn wait_for_column(terminal: &mut Terminal, column: u16) -> &mut Terminal {
    terminal.wait_until("the cursor's column", |screen| !screen.hide_cursor() && screen.cursor_position().1 == column)
}

fn cell(terminal: &Terminal, column: u16) -> &vt100::Cell {
    terminal.screen().cell(terminal.screen().cursor_position().0, column).unwrap()
}

#[test]
fn emacs_keys_edit_and_japanese_keeps_its_columns() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal.press("111 7) junk\x17\x01(* \x05\r").wait_for("777");
    ready(&mut terminal).press("(length \"鵺の声\")\x02\x02\x02").wait_for("声\")");
    wait_for_column(&mut terminal, 15).press("鳴き\r").wait_for("鵺の鳴き声\")\n5");
    leave(&mut terminal);
}

#[test]
fn a_form_is_indented_until_it_is_whole() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    wait_for_column(terminal.press("(defun f (x) ; (").wait_for("; (").press("\r"), 4);
    wait_for_column(terminal.press("(list #\\( \")\"").wait_for("\")\"").press("\r"), 10);
    terminal.press("'|(| x))\r(f 1)\r").wait_for("(#\\( \")\" |(| 1)");
    leave(&mut terminal);
}

#[test]
fn colour_tells_variables_from_marks_and_shows_the_matching_parenthesis() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal.press("(f *x `y *z* (g))").wait_for("(g))");
    let [variable, mark, special] = [5, 8, 11].map(|column| cell(&terminal, column).fgcolor());
    assert!(variable != mark && variable != special && mark != special && special == Color::Default);
    assert_eq!([2, 15].map(|column| cell(&terminal, column).underline()), [true, false]);

    let mut command = elis.command();
    command.env("NO_COLOR", "1");
    let mut terminal = start(command);
    terminal.press("(f *x `y *z* (g))").wait_for("(g))");
    assert!((0..19).all(|column| cell(&terminal, column).fgcolor() == Color::Default));
}

#[test]
fn tab_completes_live_names_and_paths() {
    let elis = Elis::new().file("zoo.tao", "(print (* 111 8))");
    let mut terminal = start(elis.command());
    terminal.press("(progn 'zebrr (defun zebra-count () (* 111 7)) (* 111 6))\r").wait_for("666");
    ready(&mut terminal).press("(zeb\t").wait_for("> (zebra-count").press(")\r").wait_for("777");
    ready(&mut terminal).press("(load \"zo\t").wait_for("zoo.tao").press("\")\r").wait_for("888");
    ready(&mut terminal).press("(multiple-v\t").wait_for("multiple-value-list").press("\x03");
    leave(&mut terminal);
}

#[test]
fn history_lasts_and_can_be_searched() {
    let elis = Elis::new();
    let with_history = |path| {
        let mut command = elis.command();
        command.env("ELIS_HISTORY", elis.path(path));
        start(command)
    };
    leave(with_history("state/history").press("(* 111\r7)\r(* 111 8)\r").wait_for("888"));
    let mut terminal = with_history("state/history");
    terminal.press("\x10\r").wait_for("888");
    ready(&mut terminal).press("\x127)").wait_for("search: 7)").press("\r\r").wait_for("777");
    leave(&mut terminal);
    for unwritable in ["state", "state/history/history"] {
        leave(with_history(unwritable).press("(* 111 7)\r").wait_for("777"));
    }
}

#[test]
fn a_paste_of_500_definitions_loses_none() {
    let definitions: String = (1..=500).map(|n| format!("(defun f{n} ()\r\t(+\t{n}))\r")).collect();
    let sum = "(loop for n from 1 to 500 sum (funcall (intern (format nil \"f~d\" n))))\r";
    let busy = "(dotimes (i 300000))\r";
    for paste in [format!("\x1b[200~{definitions}\x1b[201~\r"), format!("{busy}{definitions}")] {
        let elis = Elis::new();
        leave(start(elis.command()).press(&paste).press(sum).wait_for("125250"));
    }
}

#[test]
fn keys_typed_while_a_form_runs_are_kept() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal.press("(progn (print (* 111 6)) (finish-output) (dotimes (i 2000000)))\r").wait_for("666");
    assert!(terminal.press("(* 111 7)\r\x04").wait_for("777").finish().success() && terminal.is_given_back());
}

#[test]
fn a_program_reads_a_plain_line_after_its_own_prompt() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal.press("(progn (format t \"~a? \" (* 111 7)) (list (read-line)))\r").wait_for("777? ");
    terminal.press("a\x01(\r").wait_for("777? (a\n(\"(a\")");
    leave(&mut terminal);
}

#[test]
fn ctrl_c_leaves_a_half_typed_form_a_read_and_a_loop() {
    let elis = Elis::new().max_cycles(1 << 40);
    let mut terminal = start(elis.command());
    terminal.press("(list 1\r\"two").wait_for("two").press("\x03");
    ready(&mut terminal).press("(half").wait_for("half").signal(Signal::INT);
    ready(&mut terminal).press("(progn (print (* 111 6)) (read))\r").wait_for("666");
    terminal.wait_until("the editor", vt100::Screen::bracketed_paste).press("\x03").wait_for("interrupted");
    ready_at(&mut terminal, "1> ").press("\x03");
    ready(&mut terminal).press("(progn (print (* 111 7)) (loop))\r").wait_for("777").signal(Signal::INT);
    // With something typed, it drops only that.
    ready_at(&mut terminal, "1> ").press("(part").wait_for("(part").press("\x03").wait_for("(part\n1> ");
    ready_at(&mut terminal, "1> ").signal(Signal::INT);
    leave(ready(&mut terminal).press("(* 111 8)\r").wait_for("888"));
}

#[test]
fn it_ends_with_its_terminal_or_at_a_signal() {
    let elis = Elis::new().max_cycles(1 << 40);
    assert_ne!(start(elis.command()).hang_up().finish().code(), Some(101));
    let mut terminal = start(elis.command());
    terminal.press("(progn (print (* 111 7)) (loop))\r").wait_for("777");
    assert_matches!(terminal.hang_up().finish().code(), Some(1 | 129));
    let mut terminal = start(elis.command());
    assert!(!terminal.signal(Signal::TERM).finish().success() && terminal.is_given_back());
}

#[test]
fn lesser_terminals_get_a_plain_listener() {
    let elis = Elis::new();
    let mut dumb = elis.command();
    dumb.env("TERM", "dumb");
    let mut redirected = Command::new("sh");
    redirected.args(["-c", "\"$0\" | cat", env!("CARGO_BIN_EXE_elis")]);
    for command in [dumb, redirected, elis.command()] {
        let mut terminal = Terminal::start(command, 80, 24);
        terminal.mute().wait_for(">").press("(* 111 7)\r").wait_for("777").press("(* 111 8)\r").wait_for("888");
        assert!(!terminal.screen().bracketed_paste());
        assert!(terminal.press("\x04").finish().success() && terminal.is_given_back());
    }
}

#[test]
fn the_init_file_is_found_in_the_configuration_folder() {
    let elis = Elis::new().file("config/elis/init.tao", "(defun seven () (* 111 7))");
    let mut command = elis.command();
    command.env_remove("ELIS_INIT").env("XDG_CONFIG_HOME", elis.path("config"));
    leave(start(command).press("(seven)\r").wait_for("777"));
}

#[test]
fn an_external_editor_has_the_terminal_to_itself() {
    let elis = Elis::new().file("edit.sh", "echo editing; read -r line; echo \"$line\" >\"$1\"");
    let mut command = elis.command();
    command.env_remove("VISUAL").env("EDITOR", "sh edit.sh");
    let mut terminal = start(command);
    assert!(terminal.press("(defun f () 1)\r(ed 'f)\r").wait_for("editing").is_given_back());
    ready(terminal.press("(defun f () (* 111 7))\r")).press("(f)\r").wait_for("777");
    leave(&mut terminal);
}

#[test]
fn ctrl_c_and_ctrl_backslash_are_the_external_editors_own() {
    let script = "trap '' INT QUIT; kill -INT $PPID $$; kill -QUIT $PPID $$; echo '(defun f () (* 111 7))' >\"$1\"";
    let elis = Elis::new().file("edit.sh", script).forms(&["(ed 'f)", "(f)"]);
    let [mut listener, mut batch] = [elis.tool([""; 0]), elis.command()];
    for command in [&mut listener, &mut batch] {
        command.env_remove("VISUAL").env("EDITOR", "sh edit.sh");
    }
    Outcome::of(&mut batch).prints("f\n777\n");
    let mut terminal = start(listener);
    terminal.press("(debug (* 111 6))\r").wait_for("q quit").press("q").wait_for("666");
    ready(&mut terminal).press("(progn (ed 'f) (f))\r").wait_for("777");
    assert!(!ready(&mut terminal).signal(Signal::TERM).finish().success() && terminal.is_given_back());
}

#[test]
fn the_history_is_private_and_outlives_a_bad_byte() {
    use std::os::unix::fs::PermissionsExt;
    for old in [None, Some(b"(* 111 6)\n(caf\xe9)\n(* 111 7)")] {
        let elis = old.into_iter().fold(Elis::new(), |elis, bytes| elis.file("state/elis/history", bytes));
        let mut command = elis.command();
        command.env_remove("ELIS_HISTORY").env("XDG_STATE_HOME", elis.path("state"));
        let mut terminal = start(command);
        if old.is_some() {
            terminal.wait_for("warning").wait_for("history:2").press("\x10\r").wait_for("777");
        }
        leave(ready(&mut terminal).press("(* 111 8)\r").wait_for("888"));
        let earlier = old.map_or("", |_| "(* 111 6)\n(caf\u{fffd})\n(* 111 7)\n");
        assert_eq!(fs::read_to_string(elis.path("state/elis/history")).unwrap(), format!("{earlier}(* 111 8)\n"));
        let mode = |path| elis.path(path).metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!(["state/elis", "state/elis/history"].map(mode), [0o700, 0o600]);
    }
}

#[test]
fn a_history_that_cannot_be_kept_is_named_and_harms_no_other_file() {
    let elis = Elis::new().file("a.tao", "1").file("image", elis_roms::IMAGE);
    for path in ["a.tao", "image", "image/history"] {
        let (mut command, before) = (elis.command(), fs::read(elis.path(path)).ok());
        command.env("ELIS_HISTORY", path);
        leave(start(command).wait_for("cannot keep the history").press("(* 111 7)\r").wait_for("777"));
        assert_eq!(fs::read(elis.path(path)).ok(), before);
    }
}

#[test]
fn another_process_prints_above_the_form_being_typed() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    let talk = "(lambda () (loop (sleep 0.02) (when (probe-file \"go\") (return))) \
                (format t \"~&one~%t~a\" 'wo) (sleep 9999))";
    terminal.press(&format!("(process-fork 'talker {talk})\r")).wait_for("#<process talker>");
    ready(&mut terminal).press("(* 111\r").wait_for("> (* 111");
    wait_for_column(&mut terminal, 5).press("junk").wait_for("junk");
    fs::write(elis.path("go"), "").unwrap();
    terminal.wait_for("talker>\none\ntwo\n> (* 111\n     junk").press("\x177)\r").wait_for("7)\n777");
    ready(&mut terminal).press("dropped").wait_for("dropped").press("\x03");
    ready(&mut terminal)
        .press("(reverse (progn (princ (* 9 9)) (read-line)))\r")
        .wait_for("\n81")
        .press("live\r")
        .wait_for("evil");
    leave(&mut terminal);
}

#[test]
fn a_process_that_never_stops_printing_leaves_the_keys_heard() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal
        .press("(defvar *p* (process-fork 'chatty (lambda () (loop (print (list 'ch 'at))))))\r")
        .wait_for("(ch at)");
    terminal.press("(progn (process-kill *p*) (* 111 7))").wait_for("> (progn (process-kill *p*) (* 111 7))");
    terminal.press("\r").wait_for("777");
    leave(&mut terminal);
}

#[test]
fn an_exit_in_another_process_takes_the_terminal_from_the_editor() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    let quit = "(lambda () (loop (sleep 0.02) (when (probe-file \"go\") (princ \"bye\") (exit 7))))";
    terminal.press(&format!("(process-fork 'quitter {quit})\r")).wait_for("#<process quitter>");
    ready(&mut terminal).press("(half").wait_for("(half");
    fs::write(elis.path("go"), "").unwrap();
    assert_eq!(terminal.finish().code(), Some(7));
    assert!(terminal.is_given_back() && terminal.screen().contents().ends_with("quitter>\nbye"));
}

#[test]
fn leaving_a_level_by_ctrl_c_brings_back_the_outer_prompt_among_processes() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal.press("(process-fork 'sleeper #'sleep '(9999))\r").wait_for("#<process sleeper>");
    ready(&mut terminal).press("(prolog)\r");
    ready_at(&mut terminal, "?- ").press("tao_apply(break, [], _).\r");
    ready_at(&mut terminal, "1> ").press("\x03");
    ready_at(&mut terminal, "?- ").press("lisp.\r");
    leave(&mut terminal);
}

#[test]
fn keys_that_arrive_together_are_taken_one_by_one() {
    let elis = Elis::new();
    let mut terminal = start(elis.command());
    terminal.press("(list\t(* 111 2)\t1)\r").wait_for("(222 1)");
    ready(&mut terminal).press("junk\x03(* 111 3)\r").wait_for("333");
    ready(&mut terminal).press("(car 1)\r");
    ready_at(&mut terminal, "1> ").press("(car 2)\r");
    ready_at(&mut terminal, "2> ").press("\x04\x04(* 111 4)\r").wait_for("> (* 111 4)\n444");
    ready(&mut terminal).press("(* 111 x\x7f\r");
    wait_for_column(&mut terminal, 5).press("5)\r").wait_for("555");
    leave(&mut terminal);
}
