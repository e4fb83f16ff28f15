//! `elis bench`, and the cycle counts that the project holds to.

use serde_json::Value;

use crate::support::Elis;

fn measure(arguments: &[&str]) -> Vec<Value> {
    serde_json::from_str(&Elis::new().args(["bench", "--json"]).args(arguments).run().status(0).stdout).unwrap()
}

#[test]
fn car_takes_at_most_16_cycles() {
    let [car] = &measure(&["car"])[..] else { panic!("one benchmark was asked for") };
    let cycles = car["cycles"].as_f64().unwrap();
    // Its operand and the cell itself are two reads, of three cycles each.
    assert!((6.0..=16.0).contains(&cycles), "{car}");
    assert!((car["microseconds"].as_f64().unwrap() - cycles * 0.18).abs() < 1e-9);
    assert_eq!(car["reference_microseconds"], 3.0);
}

#[test]
fn every_benchmark_measures_some_work() {
    let all = measure(&[]);
    let names: Vec<_> = all.iter().map(|row| row["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["car", "cdr", "cons", "variable", "call", "unify", "backtrack", "collect", "tak", "nrev"]);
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
