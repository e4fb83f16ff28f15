//! `elis profile`, counts files, and traces.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use elis_emulator::{Cycle, Cycles, Fast, Machine};
use elis_host::MemoryHost;
use elis_profile::Trace;

use crate::support::{Elis, Outcome, boot};

const PROGRAM: &str = "
(defun leaf (n) (if (= n 0) 0 (+ 1 (leaf (- n 1)))))
(defun ping (n) (if (= n 0) (leaf 500) (+ 1 (pong (- n 1)))))
(defun pong (n) (+ 1 (ping n)))
(defun thrower () (throw 'out (leaf 100)))
(defrelation among ((among *x (*x . *_))) ((among *x (*_ . *rest)) (among *x *rest)))
(defun outer () (list (ping 1000) (catch 'out (thrower)) (progn (gc) (all *x (among *x (a b c))))))";

fn profile(forms: &[&str]) -> Elis {
    Elis::new().file("p.tao", PROGRAM).args(["profile", "p.tao"]).forms(forms)
}

/// The whole numbers in each row of the table with this heading, by the row's name.
fn table(report: &str, heading: &str) -> HashMap<String, Vec<u64>> {
    let mut lines = report.lines().skip_while(|line| !line.ends_with(&format!("  {heading}")));
    let name_column = lines.next().expect("the table is there").len() - heading.len();
    let rows = lines.take_while(|line| !line.is_empty()).map(|line| line.split_at(name_column));
    rows.map(|(figures, name)| (name.into(), figures.split(' ').filter_map(|it| it.parse().ok()).collect())).collect()
}

fn column_sum(table: &HashMap<String, Vec<u64>>, column: usize) -> u64 {
    table.values().map(|row| row[column]).sum()
}

/// Runs, and asserts that both tables account for each cycle and stall that `--stats` does.
#[track_caller]
fn run_and_add_up(elis: &Elis) -> Outcome {
    let (outcome, stats) = elis.run_with_stats();
    for heading in ["function", "microroutine"] {
        let rows = table(&outcome.stderr, heading);
        assert_eq!(stats["cycles"], column_sum(&rows, 0), "cycles by {heading}");
        assert_eq!(stats["stalls"], column_sum(&rows, 1), "stalls by {heading}");
    }
    outcome
}

/// The name and cycles of each box of a flame graph, which must be well-formed XML.
fn boxes(path: &Path) -> Vec<(String, u64)> {
    let text = fs::read_to_string(path).unwrap();
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let svg = roxmltree::Document::parse_with_options(&text, options).unwrap();
    let titles = svg.descendants().filter(|node| node.has_tag_name("title")).map(|node| node.text().unwrap());
    let figures = titles.map(|title| title.rsplit_once(" cycles, ").unwrap().0.rsplit_once(" (").unwrap());
    figures.map(|(name, cycles)| (name.into(), cycles.replace(',', "").parse().unwrap())).collect()
}

#[test]
fn profiling_changes_nothing_and_both_engines_report_the_same() {
    let (plain, plain_stats) =
        Elis::new().file("p.tao", PROGRAM).args(["run", "p.tao", "-e", "(outer)"]).run_with_stats();
    let outcome = run_and_add_up(&profile(&["(outer)"]));
    outcome.status(0).stdout_is(&plain.stdout).stderr_has(&[&format!("{} cycles, ", plain_stats["cycles"])]);
    assert_eq!(profile(&["(outer)"]).args(["--engine", "step"]).run(), outcome);
}

#[test]
fn a_total_counts_callees_and_counts_recursion_once() {
    let report = run_and_add_up(&profile(&["(outer)", "(ping 1)"]).args(["--top", "9999"])).stderr;
    let rows = table(&report, "function");
    assert!(rows["among (relation)"][0] > 0);
    assert_eq!(column_sum(&table(&report, "microroutine of the collector"), 0), rows["(collector)"][0]);
    assert!(!table(&report, "microroutine").contains_key("mark"));

    // Eight more turns of the ring cost only what its two functions do themselves.
    let again = profile(&["(outer)", "(ping 9)"]).args(["--top", "9999"]).run().stderr;
    let again = table(&again, "function");
    let gain = |name: &str, column: usize| again[name][column] - rows[name][column];
    assert!(gain("ping", 0) > 0 && gain("pong", 0) > 0);
    assert_eq!(gain("leaf", 0), 0);
    assert_eq!(gain("ping", 2), gain("ping", 0) + gain("pong", 0));
    assert_eq!(gain("outer", 2), 0);
}

#[test]
fn functions_keep_their_names_while_the_collector_moves_them() {
    let own = |first: &str| {
        let elis = profile(&["(defun make (n) (if (= n 0) nil (cons n (make (- n 1)))))", "(make 1)", "(leaf 1)"]);
        let elis = elis.forms(&[&format!("(progn {first} (make 3) (leaf 50) (gc nil) 0)")]).args(["--top", "9999"]);
        table(&run_and_add_up(&elis).status(0).stderr, "function")["leaf"][0]
    };
    assert_eq!(own("(gc :always)"), own("nil"));
}

#[test]
fn a_program_that_fails_still_gets_its_profile_and_its_status() {
    run_and_add_up(&profile(&["(print 1)", "(car 5)"])).stdout_is("1\n1\n").fails_with(&["not a list"]);
    run_and_add_up(&profile(&["(exit 7)"])).status(7);
    run_and_add_up(&profile(&["(ping -1)"])).fails_with(&["stack"]);
    run_and_add_up(&profile(&["(loop)"]).max_cycles(3_000_001)).fails_with(&["3000001 cycles, "]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_program_still_gets_its_profile() {
    use std::io::Read;
    use std::process::{Command, Stdio};

    // Once any output arrives, the loop is running.
    let elis = profile(&["(loop (print (leaf 10)))"]).max_cycles(10_000_000_000);
    let mut child = elis.command().stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    assert!(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(table(&String::from_utf8_lossy(&output.stderr), "function").len() > 1);
}

#[test]
fn a_flame_graph_keeps_names_as_text_and_folds_recursion() {
    let names = ["a;b", "<i>&amp\"", "two 12", "日本語", "x_[k]", "--", "# c"];
    let program = names.map(|name| format!("(defun |{name}| () (+ 1 (ping 1000))) (|{name}|)")).concat();
    let elis = profile(&[&format!("(progn {program} (gc) 0)")]).args(["--flamegraph", "out.svg"]);
    let (outcome, stats) = elis.run_with_stats();
    outcome.status(0);
    let boxes = boxes(&elis.path("out.svg"));
    let named = |name: &str| boxes.iter().filter(|it| it.0 == name).count();
    for name in names.into_iter().chain(["(collector)"]) {
        assert!(named(name) > 0, "no box for {name}");
    }
    assert!((names.len()..=2 * names.len()).contains(&named("ping")));
    assert_eq!(stats["cycles"], boxes.iter().map(|it| it.1).max().unwrap());
}

#[test]
fn coverage_lists_what_never_ran_and_adds_up_over_runs() {
    let elis = Elis::new();
    let run = |arguments: &[&str]| Outcome::of(elis.tool(arguments).args(["--counts", "all.counts"]));
    let first = run(&["profile", "-e", "1", "--coverage"]);
    first.status(0).stderr_has(&["\ncall-relation: ", "  logic/relations.mic:", "coverage: "]);
    let count = |report: &str| -> u64 {
        report.split_once("\ncoverage: ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
    };
    run(&["-e", "(gc)", "--stats-json", "stats.json"]).status(0);
    let both = run(&["profile", "--coverage"]);
    assert!(count(&both.stdout) > count(&first.stderr));
    assert!(first.stderr.contains("\nsave-roots: ") && !both.stdout.contains("\nsave-roots: "));

    let stats: serde_json::Value = serde_json::from_slice(&fs::read(elis.path("stats.json")).unwrap()).unwrap();
    let cycles = |report: &str| column_sum(&table(report, "microroutine"), 0);
    assert_eq!(stats["cycles"], cycles(&both.stdout) - cycles(&first.stderr));
}

#[test]
fn files_that_are_not_its_own_are_refused_before_the_run_and_kept() {
    let elis = Elis::new().file("notes", "(print 1)");
    let run = |arguments: &[&str]| Outcome::of(&mut elis.tool(arguments));
    run(&["-e", "1", "--counts", "good"]).prints("1\n");
    let good = fs::read(elis.path("good")).unwrap();
    let changed = |index: usize| [&good[..index], &[good[index] ^ 2], &good[index + 1..]].concat();
    let cases = [
        (b"(print 1)".to_vec(), "not a counts file"),
        (changed(8), "version 3"),
        (changed(16), "other microcode"),
        (good[..good.len() - 1].to_vec(), "cut short"),
    ];
    for (bytes, cause) in cases {
        fs::write(elis.path("bad"), &bytes).unwrap();
        run(&["-e", "1", "--counts", "bad"]).stdout_is("").fails_with(&["bad", cause]);
        assert_eq!(fs::read(elis.path("bad")).unwrap(), bytes);
    }
    run(&["profile", "notes", "-o", "./notes"]).stdout_is("").fails_with(&["another use"]);
    run(&["profile", "notes", "--flamegraph", "no/such.svg"]).stdout_is("").fails_with(&["no/such.svg"]);
    run(&["profile", "--counts", "missing"]).fails_with(&["missing"]);
    run(&["profile", "--flamegraph", "p.tao", "-e", "1"]).status(2);
    run(&["profile"]).status(2);
    run(&["profile", "notes", "-o", "report"]).prints("1\n");
    assert!(fs::read_to_string(elis.path("report")).unwrap().contains("microroutine"));
}

/// Traces some cycles of the boot, and gives each with the machine's `value` register after it.
fn traced(path: &Path) -> Vec<(Cycle, u32)> {
    let (mut machine, microcode) = boot();
    let mut host = MemoryHost::new();
    machine.run(&mut Fast::new(), &mut host, Cycles(100));
    let mut trace = Trace::create(path, microcode.symbols()).unwrap();
    let mut step = |machine: &mut Machine| {
        let cycle = machine.step(&mut host).unwrap();
        // The second time is a cycle met again after a step back.
        (0..2).for_each(|_| trace.record(&cycle, machine).unwrap());
        (cycle, machine.register(0).0)
    };
    let cycles = (0..400).map(|_| step(&mut machine)).collect();
    trace.flush().unwrap();
    cycles
}

#[test]
fn a_text_trace_has_a_line_for_each_cycle() {
    let folder = Elis::new();
    let cycles = traced(&folder.path("log"));
    let text = fs::read_to_string(folder.path("log")).unwrap();
    assert_eq!(text.lines().count(), cycles.len());
    for (line, (cycle, _)) in text.lines().zip(cycles) {
        assert!(line.trim_start().starts_with(&format!("{} ", cycle.number)), "{line}");
        assert_eq!(line.ends_with("(stall)"), cycle.is_stall(), "{line}");
    }
    assert!(text.contains("; value = ") && text.contains("(stall)"));
}

#[test]
fn waveforms_read_back_as_the_cycles_that_were_run() {
    let folder = Elis::new();
    let cycles = traced(&folder.path("log.vcd"));
    let bytes = fs::read(folder.path("log.vcd")).unwrap();
    let mut parser = vcd::Parser::new(&bytes[..]);
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((1, vcd::TimescaleUnit::NS)));

    let (mut now, mut changes) = (0, Vec::new());
    let number = |bits: Vec<vcd::Value>| bits.iter().fold(0, |sum, &bit| 2 * sum + u64::from(bit == vcd::Value::V1));
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(time) => now = time,
            vcd::Command::ChangeScalar(code, bit) => changes.push((now, code, number(vec![bit]))),
            vcd::Command::ChangeVector(code, bits) => changes.push((now, code, number(bits.iter().collect()))),
            _ => {}
        }
    }
    let at = |path: &[&str], time: u64| {
        let code = header.find_var(path).unwrap().code;
        changes.iter().rfind(|change| change.0 <= time && change.1 == code).unwrap().2
    };
    for (cycle, value) in cycles {
        let start = cycle.number.0 * 180;
        assert_eq!([at(&["elis", "clock"], start), at(&["elis", "clock"], start + 90)], [1, 0]);
        assert_eq!(at(&["elis", "microaddress"], start), cycle.address.index() as u64);
        assert_eq!(at(&["elis", "stall"], start), u64::from(cycle.is_stall()));
        assert_eq!(at(&["elis", "registers", "value"], start + 180), u64::from(value));
    }
}

#[test]
fn callers_that_have_been_spilled_keep_their_totals() {
    let forms = ["(defun top () (list (ping 60000) (progn (gc) (leaf 60000))))", "(top)"];
    let report = run_and_add_up(&profile(&forms).args(["--top", "9999"])).stderr;
    let rows = table(&report, "function");
    let own = |names: &[&str]| names.iter().map(|name| rows[*name][0]).sum::<u64>();
    let beyond = rows["top"][2] - own(&["top", "ping", "pong", "leaf"]);
    assert!(beyond < 200_000 && own(&["ping"]) > 1_000_000, "{report}");
    assert!(rows["ping"][2] - own(&["ping", "pong"]) < 200_000, "{report}");
}

#[test]
fn each_process_has_its_own_callers() {
    let forms = [
        "(defun left () (dotimes (i 50) (ping 300)) (list)) (defun right () (dotimes (i 50) (leaf 2000)) (list))",
        "(mapc #'process-join (list (process-fork 'a #'left nil :quantum 0) (process-fork 'b #'right nil :quantum 0)))",
    ];
    let report = run_and_add_up(&profile(&forms).args(["--top", "9999"])).stderr;
    let rows = table(&report, "function");
    let (left, ping, right) = (rows["left"][2], rows["ping"][2], rows["right"][2]);
    assert!(ping < left && left < ping + ping / 10, "{report}");
    assert!(right > left && left + right > rows["leaf"][2] + rows["ping"][0] + rows["pong"][0], "{report}");
}
