//! The command line: jobs, options, exit statuses and bad usage.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Elis, Outcome, eval};

const COUNT_DOWN: &str = "(defun count-down (n) (if (= n 0) 'done (count-down (- n 1))))";

#[test]
fn files_are_loaded_in_order_before_the_forms() {
    let files = || Elis::new().file("a.tao", "(print 'a) (setq x 1)").file("b c.tao", "(print 'b) (setq x (+ x 1))");
    files().args(["run", "-e", "x", "a.tao", "b c.tao", "-e", "-5"]).run().prints("a\nb\n2\n-5\n");
    files().args(["a.tao", "b c.tao"]).run().prints("a\nb\n");
}

#[test]
fn an_empty_job_does_not_listen() {
    Elis::new().arg("run").stdin("(print 1)").run().prints("");
}

#[test]
fn the_first_error_ends_a_job_and_names_its_place() {
    let run = Elis::new().program("(print 1)\n\n(car\n 5)\n(print 2)").forms(&["3"]).run();
    run.fails_with(&["program.tao:3", "car", "5"]).stdout_is("1\n");
}

#[test]
fn a_missing_file_is_named() {
    Elis::new().args(["run", "absent.tao"]).run().fails_with(&["absent.tao"]).stdout_is("");
    Elis::new().args(["--image", "absent.image"]).run().fails_with(&["absent.image"]);
    Elis::new().args(["--microcode", "absent.wcs"]).run().fails_with(&["absent.wcs"]);
}

#[test]
fn the_listener_on_a_pipe_prints_only_values_and_goes_on_after_an_error() {
    Elis::new().stdin("(+ 1 2) 'a\n\"b\"").run().prints("3\na\n\"b\"\n");
    Elis::new().stdin("1 (car 5) 2").run().fails_with(&["car"]).stdout_is("1\n2\n");
}

#[test]
fn a_program_chooses_its_exit_status() {
    eval(&["(progn (print 1) (exit 7))", "2"]).status(7).stdout_is("1\n");
}

#[test]
fn bad_usage_has_status_2_and_names_the_culprit() {
    let cases: [(&[&str], &str); 14] = [
        (&["--frobnicate"], "--frobnicate"),
        (&["run", "-e"], "--eval"),
        (&["--memory", "511K"], "512K to 16M"),
        (&["--memory", "17M"], "512K to 16M"),
        (&["--memory", "99999999999999999999M"], "512K to 16M"),
        (&["--engine", "warp"], "`step` and `fast`"),
        (&["--max-cycles", "many"], "many"),
        (&["--stats-json", "program.tao"], "a name for source"),
        (&["--stats-json", "program.pl"], "a name for source"),
        (&["--counts", "PROGRAM.GHC"], "a name for source"),
        (&["bench", "caar"], "caar"),
        (&["bench", "--stats"], "--stats"),
        (&["asm", "a.mic"], "--output"),
        (&["asm", "a.mic", "-o", "a.wcs", "--memory", "1M"], "--memory"),
    ];
    for (arguments, culprit) in cases {
        Outcome::of(&mut Elis::new().tool(arguments)).status(2).stdout_is("").stderr_has(&["error:", culprit]);
    }
}

#[test]
fn the_cycle_limit_stops_an_endless_program_exactly() {
    let elis = Elis::new().forms(&["(tagbody again (go again))"]).max_cycles(2_000_000);
    let (run, stats) = elis.run_with_stats();
    run.fails_with(&["limit", "cycles"]);
    assert_eq!(stats["cycles"], 2_000_000);
}

#[test]
fn both_engines_give_the_same_results_and_counts() {
    let [step, fast] = ["step", "fast"].map(|engine| {
        let elis = Elis::new().args(["--engine", engine]).forms(&[COUNT_DOWN, "(count-down 1000)", "(gc)"]);
        let (run, mut stats) = elis.run_with_stats();
        run.prints("count-down\ndone\nnil\n");
        stats["host_seconds"].take();
        stats
    });
    assert_eq!(step, fast);
}

#[test]
fn statistics_add_up_and_are_the_same_in_both_forms() {
    let (run, stats) = Elis::new().arg("--stats").forms(&["t"]).run_with_stats();
    run.status(0).stdout_is("t\n");
    let figure = |name: &str| stats[name].as_f64().unwrap();
    assert_eq!(figure("cycles"), figure("microinstructions") + figure("stalls"));
    assert!((figure("emulated_seconds") - figure("cycles") * 180e-9).abs() < 1e-9);
    assert!(figure("memory_reads") > figure("memory_writes") && figure("memory_writes") > 0.0);
    assert_eq!(run.stderr.lines().count(), 7);
    for line in run.stderr.lines() {
        let (name, shown) = line.split_once(' ').unwrap();
        assert!((shown.trim().parse::<f64>().unwrap() - figure(name)).abs() < 1e-9, "{line}");
    }
}

#[test]
fn statistics_that_cannot_be_written_are_an_error() {
    Elis::new().args(["--stats-json", "absent/s.json"]).forms(&["t"]).run().fails_with(&["absent/s.json"]);
}

#[test]
fn more_memory_holds_more() {
    let fill = "(let ((list nil)) (dotimes (i 600000) (setq list (cons i list))) (car list))";
    Elis::new().least_memory().forms(&[fill]).run().fails_with(&["heap"]);
    eval(&[fill]).prints("599999\n");
    Elis::new().args(["--memory", "1M"]).forms(&[fill]).run().prints("599999\n");
}

/// A start that swept the memory would cost the host time and pages too.
#[test]
fn starting_is_brief_whatever_the_memory() {
    let [least, most] = ["512K", "16M"].map(|size| {
        let (run, stats) = Elis::new().args(["--memory", size]).forms(&["t"]).max_cycles(100_000).run_with_stats();
        run.prints("t\n");
        stats["cycles"].clone()
    });
    assert_eq!(least, most);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let endless = Elis::new().forms(&["(tagbody again (print 'y) (go again))"]);
    for mut command in [endless.command(), endless.tool(["disasm"])] {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).lines().next().expect("a first line").unwrap();
        let ending = child.wait_with_output().unwrap();
        assert_eq!((ending.status.code(), &*String::from_utf8_lossy(&ending.stderr)), (Some(0), ""));
    }
}
