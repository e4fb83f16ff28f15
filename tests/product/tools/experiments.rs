//! Another latency, a user's own benchmarks, a form counted alone, the mix and the stalls, and comparisons.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Elis, Outcome, eval};

const FIB: &str = "(defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
const LENGTH: &str = "len([], 0).\nlen([_|T], N) :- len(T, M), N is M + 1.\n";
/// Three passes, in each of which every cause of a stall comes once.
const BARE: &str = "
routine reset diverges
        r1 <- 3
.next:  read m0 <- r1
        read m1 <- r1
        m1.car <- r1, write m1.car at r1
        read m2 <- r1
        push m2.car
        write m0 at r1
        m0.cdr <- pop
        r1 <- r1 - 1, unless zero goto .next
        halt
";

fn lab() -> Elis {
    Elis::new().file("fib.tao", FIB).file("len.pl", LENGTH).file("bare.mic", BARE)
}

#[track_caller]
fn json_of(elis: &Elis, arguments: &[&str]) -> Value {
    serde_json::from_str(&elis.run_with(&[arguments, &["--json"]].concat()).status(0).stdout).unwrap()
}

fn text_of(elis: &Elis, name: &str) -> String {
    fs::read_to_string(elis.path(name)).unwrap()
}

fn sum<'a>(values: impl IntoIterator<Item = &'a Value>) -> u64 {
    values.into_iter().map(|value| value.as_u64().unwrap()).sum()
}

fn column(list: &Value, key: &str) -> u64 {
    sum(list.as_array().unwrap().iter().map(|row| &row[key]))
}

/// The figures of the row that has this name at either end.
fn words_of_row<'a>(report: &'a str, name: &str) -> Vec<&'a str> {
    let (first, last) = (format!("{name}  "), format!("  {name}"));
    let figures = report.lines().find_map(|line| line.strip_prefix(&first).or(line.strip_suffix(&last)));
    figures.unwrap_or_else(|| panic!("no {name} in {report}")).split_whitespace().collect()
}

#[test]
fn the_latency_changes_only_the_stalls_and_the_figures_say_so() {
    let run = |options: &[&str]| {
        let (outcome, stats) = lab().arg("fib.tao").forms(&["(fib 9)"]).args(options).run_with_stats();
        outcome.prints("34\n");
        stats
    };
    let all = [run(&["--latency", "1"]), run(&[]), run(&["--latency", "8"])];
    assert!(all[0]["stalls"] == 0 && all.is_sorted_by_key(|stats| stats["stalls"].as_u64()));
    assert!(all.iter().all(|stats| stats["microinstructions"] == all[0]["microinstructions"]));
    assert_eq!(all.each_ref().map(|stats| stats["memory_latency"].as_u64()), [Some(1), None, Some(8)]);
    assert_eq!(run(&["--latency", "8", "--engine", "step"])["cycles"], all[2]["cycles"]);
    for bad in ["0", "9", "-1", "fast"] {
        lab().run_with(&["-e", "1", "--latency", bad]).status(2).stderr_has(&["from 1 to 8"]);
    }
}

#[test]
fn every_report_names_an_unusual_latency() {
    let elis = lab().file("script", "trace t.log\nstep 2\ntrace off\ntrace t.vcd\nstep 2\n");
    let run = |arguments: &[&str]| elis.run_with(&[arguments, &["--latency", "5"]].concat());
    let profile = run(&["profile", "-e", "(time nil)", "--flamegraph", "f.svg"]);
    let script = run(&["debug", "-e", "t", "--script", "script"]).stdout;
    let files = ["f.svg", "t.log", "t.vcd"].map(|name| text_of(&elis, name));
    for report in files.into_iter().chain([profile.stdout, profile.stderr, script, run(&["bench", "car"]).stdout]) {
        assert!(report.contains("latency 5"), "{report}");
    }
    assert_eq!(json_of(&elis, &["bench", "car", "--latency", "5"])[0]["memory_latency"], 5);
}

#[test]
fn a_snapshot_keeps_its_latency_and_a_counts_file_has_only_one() {
    let elis = lab().file("save", "step 3\nsave s.snap\ncontinue\n").file("restore", "restore s.snap\ncontinue\n");
    let last_stop = |options: &[&str]| {
        let outcome = elis.run_with(&[&["debug", "--bare", "bare.mic", "--script"], options].concat());
        outcome.status(0).stdout.lines().rfind(|line| line.starts_with("cycle")).unwrap().to_owned()
    };
    assert_eq!(last_stop(&["save", "--latency", "8"]), last_stop(&["restore"]));

    elis.run_with(&["-e", "1", "--counts", "counts", "--latency", "2"]).prints("1\n");
    elis.run_with(&["-e", "1", "--counts", "counts"]).stdout_is("").fails_with(&["at latency 2, not 3"]);
    assert!(elis.run_with(&["profile", "--counts", "counts"]).status(0).stdout.contains("latency 2"));
}

#[test]
fn time_counts_next_to_nothing_of_its_own_and_keeps_every_value() {
    let forms = ["(time nil)", "(multiple-value-list (time (values 1 2)))", "(multiple-value-list (time (values)))"];
    let outcome = eval(&forms);
    let lines = Vec::from_iter(outcome.status(0).stdout.lines());
    assert!(lines[0].starts_with("; 5 cycles") && [lines[3], lines[5]] == ["(1 2)", "nil"], "{lines:?}");
}

#[test]
fn a_form_costs_the_same_in_bench_and_alone_in_a_profile() {
    let elis = lab();
    let cases = [("fib.tao", "(fib 9)"), ("len.pl", "?- len([a,b,c], N)."), ("len.pl", "?- len([a], 2).")];
    for (file, form) in cases {
        let (rows, profile) = (
            json_of(&elis, &["bench", file, "-e", form]),
            json_of(&elis, &["profile", file, "-e", "(print 'first)", "-e", form, "--alone"]),
        );
        assert_eq!([&rows[0]["name"], &profile["form"]], [form; 2]);
        assert_eq!(rows[0]["cycles"].as_f64(), profile["cycles"].as_f64(), "{form}");
        assert!(profile["cycles"].as_u64() > Some(200), "{form}");
    }
    elis.run_with(&["profile", "len.pl", "-e", "?- len([a,b], N).", "--alone"]).stdout_is("N = 2\n");
    let rows = json_of(&elis, &["bench", "car", "-e", "nil", "-e", "(print 1)"]);
    assert!(rows[0]["name"] == "car" && rows[1]["cycles"] == 2.0 && rows[2]["name"] == "(print 1)", "{rows}");
}

#[test]
fn a_form_alone_is_run_once_and_pays_for_no_resolving_or_loading() {
    let form = r#"(progn (process-allow-schedule) (funcall (intern "fib") (print 9)))"#;
    let outcome = lab().run_with(&["profile", "fib.tao", "-e", form, "--alone", "--top", "999"]);
    let report = &outcome.stdout_is("9\n34\n").stderr;
    assert!(report.contains("  fib\n") && !report.contains("resolve") && !report.contains("read-"), "{report}");
}

#[test]
fn a_form_that_cannot_be_counted_says_why() {
    let elis = lab();
    elis.run_with(&["bench", "-e", "(car 1)"]).stdout_is("").fails_with(&["1 is not a list", "cannot count `(car 1)`"]);
    elis.run_with(&["bench", "-e", "(exit)"]).fails_with(&["status 0", "first run"]);
    elis.run_with(&["bench", "none.tao", "-e", "1"]).fails_with(&["none.tao"]);
    Outcome::of(&mut elis.tool(["bench", "-e", "(loop)", "--max-cycles", "900000"])).fails_with(&["limit"]);
    elis.run_with(&["bench", "fib.tao"]).status(2).stderr_has(&["-e FORM"]);
    elis.run_with(&["bench", "caar"]).status(2).stderr_has(&["similar", "'car'"]);
}

#[test]
fn every_figure_of_a_profile_adds_up_to_the_statistics() {
    let elis = lab();
    for options in [&[][..], &["--alone", "--latency", "6", "--check"], &["--alone", "--engine", "step"]] {
        let run = ["profile", "fib.tao", "-e", "(list (fib 9) (gc))", "--stats-json", "stats.json"];
        let profile = json_of(&elis, &[&run, options].concat());
        let stats: Value = serde_json::from_str(&text_of(&elis, "stats.json")).unwrap();
        for list in ["functions", "microroutines"] {
            assert!(["cycles", "stalls"].iter().all(|&key| stats[key] == column(&profile[list], key)), "{list}");
        }
        for table in profile["mix"].as_object().unwrap().values() {
            assert_eq!(stats["microinstructions"], sum(table.as_object().unwrap().values()));
        }
        let memory = &profile["mix"]["memory"];
        assert_eq!(stats["memory_reads"], memory["read"]);
        assert_eq!(
            stats["memory_writes"],
            sum(["write cell", "write car", "write cdr"].iter().flat_map(|it| memory.get(it)))
        );
        assert_eq!(stats["stalls"], sum(profile["stall_causes"].as_object().unwrap().values()));
        assert_eq!(stats["stalls"], column(&profile["stalling_microinstructions"], "stalls"));
        assert_eq!(profile["gc"]["collections"], 1);
    }
}

#[test]
fn bare_microcode_has_its_mix_and_its_stalls() {
    let elis = lab();
    let profile = json_of(&elis, &["profile", "--bare", "bare.mic"]);
    let causes = json!({ "mgr_after_read": 12, "mgr_after_write": 6, "port_after_read": 6, "port_after_write": 6 });
    assert_eq!(profile["stall_causes"], causes);
    let mix = json!({
        "alu": { "pass": 10, "sub": 3, "none": 12 },
        "stack": { "read": 3, "write": 3, "none": 19 },
        "memory": { "read": 9, "write car": 3, "write cell": 3, "none": 10 },
        "branches": { "go, taken": 2, "go, not taken": 1, "none": 22 },
        "slots": { "1": 13, "2": 12 },
    });
    assert_eq!(profile["mix"], mix);
    let outcome = elis.run_with(&["profile", "--bare", "bare.mic", "--mix", "--stalls"]);
    assert_eq!(words_of_row(&outcome.status(0).stderr, "go, taken"), ["2", "8.0%"]);
    assert_eq!(
        words_of_row(&outcome.stderr, "reset + 2 (bare.mic:5)  read m1 <- r1"),
        ["6", "20.0%", "0", "0", "6", "0"]
    );
}

#[test]
fn bench_compares_with_an_earlier_run() {
    let old =
        json!([{ "name": "car", "cycles": 10.0 }, { "name": "cdr", "cycles": 1 }, { "name": "gone", "cycles": 4 }]);
    let elis = lab().file("old.json", format!("\u{feff}{old}\r\n"));
    let arguments = ["bench", "car", "-e", "nil", "--compare", "old.json"];
    let outcome = elis.run_with(&arguments);
    let table = &outcome.status(0).stdout;
    assert_eq!(words_of_row(table, "car"), ["10.0", "11.0", "+10.0%"]);
    assert_eq!(words_of_row(table, "nil"), ["-", "2.0", "only", "new"]);
    assert_eq!(words_of_row(table, "gone"), ["4.0", "-", "only", "old"]);
    let rows = json_of(&elis, &arguments);
    assert!(
        rows[0]["percent_change"] == 10.0 && rows[1]["old_cycles"].is_null() && rows[2]["old_cycles"] == 4,
        "{rows}"
    );
    fs::write(elis.path("old.json"), rows.to_string()).unwrap();
    assert_eq!(json_of(&elis, &arguments)[0]["percent_change"], 0.0);

    let cases = [("", "empty"), ("[{", "not JSON"), ("{}", "no list"), (r#"[{"name": "car"}]"#, "row 1")];
    for (text, cause) in cases {
        fs::write(elis.path("old.json"), text).unwrap();
        elis.run_with(&arguments).stdout_is("").fails_with(&["old.json", cause]);
    }
}

#[test]
fn profile_compares_by_function_and_by_microroutine() {
    let elis = lab();
    let run = |options: &[&str]| elis.run_with(&[&["profile", "fib.tao", "--alone", "-e"], options].concat());
    // The second takes the first for a report, whatever its name.
    (0..2).for_each(|_| _ = run(&["(fib 9)", "--json", "-o", "old"]).prints("34\n"));
    let outcome = run(&["(cons (fib 9) (fib 9))", "--compare", "old"]);
    assert_eq!(words_of_row(&outcome.status(0).stderr, "fib")[2], "+100.0%");
    assert_eq!(words_of_row(&outcome.stderr, "less")[2], "+100.0%");
    assert_eq!(words_of_row(&outcome.stderr, "cons")[2..], ["only", "new"]);
    let json: Value = serde_json::from_str(&run(&["(fib 9)", "--compare", "old", "--json"]).stdout).unwrap();
    assert!(json["old_cycles"] == json["cycles"] && json["functions"][0]["percent_change"] == 0.0);
    run(&["1", "--compare", "old", "-o", "old"]).fails_with(&["another use"]);
    elis.run_with(&["bench", "--compare", "old"]).fails_with(&["elis bench --json"]);
}
