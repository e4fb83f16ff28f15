//! Measurements for people and for scripts.

use elis_emulator::Cycles;
use serde_json::{Value, json};

use crate::benchmarks::Benchmark;

/// The cost of one operation.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub benchmark: &'static Benchmark,
    pub cycles: f64,
}

impl Measurement {
    /// On the real machine.
    pub fn microseconds(&self) -> f64 {
        self.cycles * Cycles::NANOSECONDS as f64 / 1e3
    }

    /// Logical inferences a second on the real machine, if that is what was counted.
    pub fn lips(&self) -> Option<u64> {
        self.benchmark.is_inference.then(|| (1e6 / self.microseconds()).round() as u64)
    }
}

pub fn table(measurements: &[Measurement]) -> String {
    let line = |[name, cycles, time, published, operation]: [&str; 5]| {
        format!("{name:<10}{cycles:>11}{time:>12}{published:>14}  {operation}\n")
    };
    let row = |measurement @ Measurement { benchmark, cycles }: &Measurement| {
        let published = benchmark.reference_microseconds.map(|time| format!("{time:.2}")).unwrap_or_default();
        let lips = measurement.lips().map(|lips| format!(": {lips} LIPS")).unwrap_or_default();
        let (cycles, time) = (format!("{cycles:.1}"), format!("{:.2}", measurement.microseconds()));
        line([benchmark.name, &cycles, &time, &published, &format!("{}{lips}", benchmark.operation)])
    };
    line(["name", "cycles", "µs", "published µs", "operation"]) + &measurements.iter().map(row).collect::<String>()
}

pub fn json(measurements: &[Measurement]) -> String {
    let object = |measurement @ Measurement { benchmark, cycles }: &Measurement| {
        let mut object = json!({
            "name": benchmark.name,
            "operation": benchmark.operation,
            "cycles": cycles,
            "microseconds": measurement.microseconds(),
        });
        if let Some(reference) = benchmark.reference_microseconds {
            object["reference_microseconds"] = reference.into();
        }
        if let Some(lips) = measurement.lips() {
            object["lips"] = lips.into();
        }
        object
    };
    format!("{:#}\n", measurements.iter().map(object).collect::<Value>())
}
