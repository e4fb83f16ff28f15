//! The debugger's screen on a terminal, which it must always give back.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use elis_debugger::{Console, Session};
use elis_emulator::{Answer, Cycles, FrontEnd, Request};
use elis_host::MemoryHost;
use rustix::process::Signal;

use crate::support::terminal::Terminal;
use crate::support::{Elis, Outcome, boot};

fn start(elis: &Elis) -> Terminal {
    let mut terminal = Terminal::start(elis.command(), 120, 40);
    terminal.wait_for("q quit");
    assert!(!terminal.is_given_back());
    terminal
}

fn debugging(form: &str) -> Elis {
    Elis::new().arg("debug").forms(&[form]).max_cycles(1 << 50)
}

#[test]
fn a_car_is_watched_from_start_to_end() {
    let elis = debugging("(car '(apple pear))");
    let mut terminal = start(&elis);
    terminal.press(":break car.body\rc").wait_for("value = (apple pear)");
    terminal.press("nn").wait_for("value = apple").press("b").wait_for("value = (apple pear)");
    terminal.press("?").wait_for("undo one").press("?q");
    assert!(terminal.finish().success() && terminal.is_given_back());
}

/// The program is loaded and prints before the stop, so the job and the console have both had their say.
#[test]
fn a_stop_has_the_same_cycle_as_in_a_script() {
    for start in [&["-e", "(pair 1)"][..], &["a.tao", "-e", "(pair 1)"], &["a.tao"], &[]] {
        let place = if start.contains(&"a.tao") { "call pair" } else { "call job-argument" };
        let place = if start.first() == Some(&"-e") { "error" } else { place };
        let elis = Elis::new().arg("debug").args(start).file("script", format!("break {place}\ncontinue\n"));
        let elis = elis.file("a.tao", "(defun pair (x) (cons x x)) (print 'loading) (pair 0)");
        let printed = Outcome::of(elis.command().args(["--script", "script"])).status(0).stdout.clone();
        let stop = printed.lines().rev().find_map(|line| line.strip_prefix("cycle ")?.split(' ').next()).unwrap();
        let is_there = |screen: &vt100::Screen| screen.contents().replace(',', "").contains(&format!("cycle {stop} "));
        self::start(&elis).press(&format!(":break {place}\rc")).wait_until(stop, is_there);
    }
}

#[test]
fn a_slow_run_goes_on_by_itself_in_the_layout_asked_for() {
    let elis = debugging("(car (cdr '(apple pear)))").args(["--layout", "source"]);
    start(&elis).wait_for("p over").press("++++a").wait_for("the form returned pear");
    let refusal = Outcome::of(debugging("1").command().args(["--layout", "wide"]));
    assert!(refusal.status(2).stderr.contains("the layouts are"));
}

#[test]
fn a_run_is_live_and_ctrl_c_stops_it() {
    let elis = debugging("(progn (princ (* 111 7)) (terpri) (loop))");
    let mut terminal = start(&elis);
    terminal.press("c").wait_for("│777").wait_for("Ctrl-C stop").press("\x03").wait_for("s step").press("q");
    assert!(terminal.finish().success() && terminal.is_given_back());
}

#[test]
fn sigterm_gives_the_terminal_back() {
    let elis = debugging("(loop)");
    for (keys, sign) in [("", "s step"), ("c", "Ctrl-C stop")] {
        let mut terminal = start(&elis);
        let status = terminal.press(keys).wait_for(sign).signal(Signal::TERM).finish();
        assert!(status.signal() == Some(Signal::TERM.as_raw()) && terminal.is_given_back());
    }
}

#[test]
fn it_ends_when_the_terminal_goes_away() {
    let elis = debugging("(loop)");
    for (keys, sign) in [("", "s step"), ("c", "Ctrl-C stop")] {
        let status = start(&elis).press(keys).wait_for(sign).hang_up().finish();
        assert_eq!(status.signal(), Some(Signal::HUP.as_raw()));
    }
}

/// The test runs itself again on a terminal, and there opens the screen on a front end that panics.
#[test]
fn a_panic_gives_the_terminal_back() {
    struct Broken(MemoryHost);
    impl FrontEnd for Broken {
        fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
            assert!(!matches!(request, Request::Open { .. }), "the front end broke");
            self.0.serve(now, request)
        }

        fn interrupt(&mut self, _: Cycles) -> bool {
            false
        }
    }
    if std::env::var_os("ELIS_TEST_PANIC").is_some() {
        let (machine, microcode) = boot();
        let host = Box::new(Broken(MemoryHost::new().with_arguments(["load", "a.tao"])));
        return elis_screen::run(&mut Session::new(machine, microcode, host, Console::Own), false).unwrap();
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .args(["tools::screen::a_panic_gives_the_terminal_back", "--exact", "--nocapture"])
        .env("ELIS_TEST_PANIC", "1");
    let mut terminal = Terminal::start(command, 120, 200);
    assert!(!terminal.wait_for("q quit").press("c").finish().success() && terminal.is_given_back());
    assert!(terminal.screen().contents().contains("the front end broke"));
}

#[test]
fn japanese_keeps_its_columns() {
    let elis = debugging("(progn (princ \"日本語ｶﾞｷﾞｸﾞ\") (princ (* 111 7)))");
    let mut terminal = start(&elis);
    terminal.press("c").wait_for("│日本語ｶﾞｷﾞｸﾞ777");
    let screen = terminal.screen();
    let row = (0..40).find(|&row| screen.cell(row, 1).unwrap().contents() == "日").unwrap();
    assert_eq!([12, 13].map(|column| screen.cell(row, column).unwrap().contents()), ["ﾞ", "7"]);
}

#[test]
fn sound_marks_go_with_their_kana() {
    let elis = debugging("(dotimes (i 4) (princ (code-char #xff76)) (princ (code-char #xff9e)))");
    let mut terminal = start(&elis);
    terminal.press("c").wait_for("│ｶﾞｶﾞｶﾞｶﾞ").wait_for("the form returned").press("r");
    terminal.wait_until("no kana", |screen| !screen.contents().contains(['ｶ', 'ﾞ']));
}

#[test]
fn ascii_draws_with_ascii_alone() {
    let elis = debugging("(car '(a))").arg("--ascii");
    assert!(start(&elis).screen().contents().is_ascii());
}

#[test]
fn the_listener_gets_its_terminal_back() {
    let elis = Elis::new();
    let mut terminal = Terminal::start(elis.command(), 80, 24);
    terminal.wait_for(">").press("(debug (* 111 7))\r").wait_for("q quit").press("q").wait_for("777");
    assert!(terminal.press("\x04").finish().success() && terminal.is_given_back());
}
