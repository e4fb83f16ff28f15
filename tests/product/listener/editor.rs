//! The listener's line editor, on a pseudo-terminal.

use std::process::Command;

use rustix::process::Signal;
use vt100::Color;

use crate::support::Elis;
use crate::support::terminal::Terminal;

fn start(command: Command) -> Terminal {
    let mut terminal = Terminal::start(command, 80, 24);
    ready(&mut terminal);
    terminal
}

/// Waits until the editor shows an empty prompt.
#[track_caller]
fn ready(terminal: &mut Terminal) -> &mut Terminal {
    terminal.wait_until("an empty prompt", |screen| {
        let (row, column) = screen.cursor_position();
        screen.bracketed_paste() && !screen.hide_cursor() && screen.contents_between(row, 0, row, column) == "> "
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
    ready(&mut terminal).press("(progn (print (* 111 7)) (loop))\r").wait_for("777").signal(Signal::INT);
    leave(ready(&mut terminal).press("(* 111 8)\r").wait_for("888"));
}

#[test]
fn it_ends_with_its_terminal_or_at_a_signal() {
    let elis = Elis::new().max_cycles(1 << 40);
    assert_ne!(start(elis.command()).hang_up().finish().code(), Some(101));
    let mut terminal = start(elis.command());
    terminal.press("(progn (print (* 111 7)) (loop))\r").wait_for("777");
    assert!(matches!(terminal.hang_up().finish().code(), Some(1 | 129)));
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
