//! `elis bench`, and the cycle counts that the project holds to.

use serde_json::Value;

use crate::support::{Elis, project};

fn measure(arguments: &[&str]) -> Vec<Value> {
    serde_json::from_str(&Elis::new().args(["bench", "--json"]).args(arguments).run().status(0).stdout).unwrap()
}

#[test]
fn car_takes_at_most_11_cycles() {
    let [car] = &measure(&["car"])[..] else { panic!("one benchmark was asked for") };
    let cycles = car["cycles"].as_f64().unwrap();
    // Its operand and the cell itself are two reads, of three cycles each.
    assert!((6.0..=11.0).contains(&cycles), "{car}");
    assert!((car["microseconds"].as_f64().unwrap() - cycles * 0.18).abs() < 1e-9);
    assert_eq!(car["reference_microseconds"], 3.0);
}

#[test]
fn cdr_tak_naive_reverse_and_a_switch_keep_to_their_cycles() {
    let most = [("cdr", 11.0), ("tak", 100.0), ("nrev", 101.0), ("switch", 600.0)];
    for (row, (name, most)) in measure(&most.map(|(name, _)| name)).iter().zip(most) {
        assert!(row["name"] == name && row["cycles"].as_f64().unwrap() <= most, "{row}");
    }
}

#[test]
fn three_cars_stand_beside_the_papers() {
    let rows = measure(&["local-car", "car", "eval-car"]);
    for (row, cycles) in rows.iter().zip([7.0, 11.0, 43.0]) {
        assert!(row["cycles"] == cycles && row["reference_microseconds"] == 3.0, "{row}");
    }
}

#[test]
fn the_collector_takes_at_most_a_fifth_of_deriv() {
    let deriv = project("benches/programs/deriv.lisp");
    let report = Elis::new().arg("profile").arg(deriv).max_cycles(2_000_000_000).run().status(0).stderr.clone();
    let line = report.lines().find(|line| line.contains("(collector)")).expect("the collector has a line");
    let share = line.split([' ', '(']).find_map(|word| word.split_once('%')?.0.parse::<f64>().ok());
    assert!(share.is_some_and(|share| 0.0 < share && share <= 20.0), "{line}");
}

#[test]
fn the_real_pace_changes_no_count() {
    let cycles = |options: &[&str]| {
        let (outcome, stats) = Elis::new().arg("run").args(options).forms(&["(dotimes (i 2000) i)"]).run_with_stats();
        outcome.prints("nil\n");
        stats["cycles"].clone()
    };
    assert_eq!(cycles(&["--realtime"]), cycles(&[]));
}

#[test]
fn every_benchmark_measures_some_work() {
    let all = measure(&[]);
    let names: Vec<_> = all.iter().map(|row| row["name"].as_str().unwrap()).collect();
    assert_eq!(
        names,
        [
            "car",
            "eval-car",
            "local-car",
            "cdr",
            "cons",
            "variable",
            "call",
            "unify",
            "backtrack",
            "collect",
            "tak",
            "nrev",
            "switch"
        ]
    );
    for row in &all {
        assert!(row["cycles"].as_f64().unwrap() >= 1.0, "{row}");
        assert_eq!(row["lips"].is_u64(), row["name"] == "nrev");
    }
}

#[test]
fn the_engine_does_not_change_a_measurement() {
    assert_eq!(measure(&["call", "nrev", "--engine", "step"]), measure(&["call", "nrev"]));
}

#[test]
fn a_benchmark_that_cannot_finish_is_an_error() {
    Elis::new().args(["bench", "tak"]).max_cycles(1000).run().fails_with(&["tak", "limit"]).stdout_is("");
}
