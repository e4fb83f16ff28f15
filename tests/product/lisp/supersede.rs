//! A file keeps its old contents until the stream that supersedes it is closed normally.

use std::fs;

use elis_emulator::Cycles;
use elis_host::MemoryHost;

use crate::support::session::Session;
use crate::support::{Elis, Outcome};

const OPEN: &str = "(open \"data/f\" :direction :output :if-exists :supersede)";

/// The body writes to `out`, after some text that has been flushed.
fn writing(body: &str) -> String {
    format!("(with-open-stream (out {OPEN}) (princ \"new\" out) (finish-output out) {body})")
}

fn with_old(program: &str) -> Elis {
    Elis::new().file("data/f", "old").program(program).max_cycles(1 << 40)
}

#[track_caller]
fn assert_holds_only(elis: &Elis, text: &str) {
    assert_eq!(fs::read_to_string(elis.path("data/f")).unwrap(), text);
    assert_eq!(fs::read_dir(elis.path("data")).unwrap().count(), 1);
}

const EARLY_EXITS: [&str; 4] = ["(error \"no\")", "(throw 'away 1)", "(return)", "(close out :abort t)"];

#[test]
fn leaving_early_keeps_the_old_file_and_makes_no_new_one() {
    for (exit, how) in EARLY_EXITS.into_iter().zip([":supersede", ":new-version", ":rename-and-delete", ":supersede"]) {
        let write = |path| {
            let body = format!("(princ 1 out) (finish-output out) {exit}");
            let open = format!("(out \"{path}\" :direction :output :if-exists {how})");
            format!("(ignore-errors (catch 'away (block nil (with-open-file {open} {body}))))")
        };
        let elis = with_old(&(write("data/f") + &write("data/new")));
        elis.run().prints("");
        assert_holds_only(&elis, "old");
    }
}

#[test]
fn the_old_file_can_be_read_until_the_close_and_a_new_one_as_it_grows() {
    let show = "(with-open-file (in \"data/f\") (print (read-line in)))";
    let program = format!("(print (multiple-value-list {})) {show}", writing(&format!("{show} (values 1 2)")));
    with_old(&program).run().prints("\"old\"\n(1 2)\n\"new\"\n");
    Elis::new().file("data/other", "").program(&program).run().prints("\"new\"\n(1 2)\n\"new\"\n");
}

#[test]
fn what_was_appended_stays() {
    let elis =
        with_old("(with-open-file (out \"data/f\" :direction :output :if-exists :append) (princ 1 out) (car 5))");
    elis.run().fails_with(&["car"]);
    assert_holds_only(&elis, "old1");
}

#[test]
fn a_stream_that_is_left_open_counts_only_if_the_run_ends_well() {
    for (ending, status, text) in [("", 0, "new"), ("(exit)", 0, "new"), ("(exit 3)", 3, "old"), ("(car 5)", 1, "old")]
    {
        let elis = with_old(&format!("(princ \"new\" {OPEN}) {ending}"));
        let warned = elis.run().status(status).stderr.contains("warning: data/f keeps its old contents");
        assert_eq!(warned, text == "old", "{ending}");
        assert_holds_only(&elis, text);
    }
}

#[test]
fn a_listener_in_memory_keeps_the_old_file_too_even_if_it_is_left_from_a_break_level() {
    let cases = [
        (writing(""), "new"),
        (writing("(car 5)") + "\n:top", "old"),
        (writing("(car 5)"), "old"),
        (format!("(progn (princ 1 {OPEN}) (car 5))\n:top"), "old"),
        (format!("(progn (princ 1 {OPEN}) (break))"), "old"),
        (format!("(progn (princ 1 {OPEN}) (break))\n:top"), "old"),
        (format!("(progn (princ 1 {OPEN}) (break))\n:go"), "1"),
    ];
    for (typed, text) in cases {
        let mut session = Session::new(MemoryHost::new().with_file("data/f", "old"));
        let (_, stop) = session.type_in(&format!("{typed}\n(exit)\n"), Cycles(100_000_000));
        assert_eq!(
            (stop, session.host.files.get("data/f")),
            (elis_emulator::Stop::Exit(0), Some(text.into())),
            "{typed}"
        );
    }
    let mut session = Session::new(MemoryHost::new());
    session.type_in(&(writing("(close out :abort t)") + "\n"), Cycles(100_000_000));
    assert_eq!(session.host.files.paths().count(), 0);
}

#[test]
fn the_debugger_neither_repeats_nor_loses_what_was_written() {
    let form = writing("(marker) (princ \"er\" out) (marker)");
    let cases = [
        ("c\nc\nc\nrc\nrc\ndelete\nc", "newer"),
        ("c\nc\nrc\ndelete\nset q q\nc", "newer"),
        ("c\nc\nc\nrc\nrc\ndelete\nset q q\nc", "newer"),
        ("c\nc", "old"),
    ];
    for (script, text) in cases {
        let elis = with_old("(defun marker ())").file("s", format!("break call marker\n{script}\n"));
        elis.run_with(&["debug", "program.tao", "-e", &form, "--script", "s"]).status(0);
        assert_holds_only(&elis, text);
    }
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, kill_process};

    use super::*;

    fn set_mode(elis: &Elis, name: &str, mode: u32) {
        fs::set_permissions(elis.path(name), PermissionsExt::from_mode(mode)).unwrap();
    }

    #[test]
    fn a_kill_leaves_the_old_file_and_nothing_else() {
        for signal in [Signal::KILL, Signal::TERM, Signal::HUP, Signal::INT] {
            let elis = with_old(&writing("(print 'begun) (finish-output) (dotimes (i 99999) (print i out)) (loop)"));
            let mut child = elis.command().stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
            let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
            assert_eq!(output.next().unwrap().unwrap(), "begun");
            kill_process(Pid::from_child(&child), signal).unwrap();
            assert!(!child.wait().unwrap().success());
            assert_holds_only(&elis, "old");
        }
    }

    /// The program supersedes the file over and over, so the kills fall among all the steps of doing so.
    #[test]
    fn a_kill_at_any_moment_leaves_one_whole_file() {
        let program = format!("(loop {} (print 'closed) (finish-output))", writing("(dotimes (i 900) (print i out))"));
        let whole: String = (0..900).map(|number| format!("{number}\n")).collect();
        for rounds in 1..12 {
            let elis = with_old(&program);
            let mut child = elis.command().stdout(Stdio::piped()).spawn().unwrap();
            let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
            assert_eq!(output.by_ref().take(rounds).count(), rounds);
            child.kill().and(child.wait()).unwrap();
            assert_eq!(fs::read_to_string(elis.path("data/f")).unwrap(), format!("new{whole}"));
        }
    }

    #[test]
    fn a_full_disk_is_an_error_even_if_the_write_that_met_it_is_ignored() {
        for body in ["(dotimes (i 9999) (print i out))", "(ignore-errors (dotimes (i 9999) (print i out)))"] {
            let elis = with_old(&writing(body));
            Outcome::of(&mut elis.in_shell("ulimit -f 8; \"$0\" program.tao")).fails_with(&["data/f", "too large"]);
            assert_holds_only(&elis, "old");
            fs::remove_file(elis.path("data/f")).unwrap();
            Outcome::of(&mut elis.in_shell("ulimit -f 8; \"$0\" program.tao")).status(1);
            assert!(!elis.path("data/f").exists());
        }
        if cfg!(target_os = "linux") {
            let unclosed = format!("(princ 1 {})", OPEN.replace("data/f", "/dev/full"));
            with_old(&unclosed).run().fails_with(&["/dev/full", "no space"]);
        }
    }

    #[test]
    fn devices_pipes_and_standard_output_are_written_through() {
        let to = |path| with_old(&(writing("").replace("data/f", path) + "(princ 1)"));
        to("/dev/null").run().prints("1");
        to("/dev/stdout").run().prints("new1");
        Outcome::of(&mut to("/dev/stdout").in_shell("\"$0\" program.tao >>data/f; cat data/f")).prints("oldnew1");
        Outcome::of(&mut to("p").in_shell("mkfifo p; \"$0\" program.tao >/dev/null & cat p; wait")).prints("new");
    }

    #[test]
    fn links_permissions_and_the_owner_stay() {
        let elis = with_old(&writing("").replace("data/f", "link"));
        symlink("data/f", elis.path("link")).unwrap();
        // Only root can give a file away.
        std::os::unix::fs::chown(elis.path("data/f"), Some(1982), Some(1982)).ok();
        set_mode(&elis, "data/f", 0o640);
        let marks = || fs::metadata(elis.path("data/f")).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
        let before = marks();
        elis.run().prints("");
        assert_holds_only(&elis, "new");
        assert_eq!(marks(), before);

        for old in ["o", "longer than the new"] {
            fs::write(elis.path("data/f"), old).and(fs::hard_link(elis.path("data/f"), elis.path(old))).unwrap();
            elis.run().prints("");
            assert_eq!(fs::read_to_string(elis.path(old)).unwrap(), "new");
        }
        fs::remove_file(elis.path("data/f")).unwrap();
        elis.run().prints("");
        assert_holds_only(&elis, "new");
        assert!(elis.path("link").is_symlink());
    }

    #[test]
    fn the_files_own_permissions_decide_and_not_its_folders() {
        for (body, text) in [("(close out :abort t)", "old"), ("", "new")] {
            let elis = with_old(&writing(body));
            set_mode(&elis, "data", 0o555);
            let outcome = elis.run();
            set_mode(&elis, "data", 0o755);
            outcome.prints("");
            assert_holds_only(&elis, text);
        }
        let elis = with_old(&writing(""));
        set_mode(&elis, "data/f", 0o444);
        elis.run().fails_with(&["data/f", "read-only"]);
        assert_holds_only(&elis, "old");
    }
}
