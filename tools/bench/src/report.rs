//! Measurements for people and for scripts.

use elis_emulator::{Cycles, Latency};
use serde_json::{Value, json};

use crate::benchmarks::Benchmark;

/// A longer name is left to push its own row's figures aside.
const WIDEST_NAME: usize = 40;

/// The cost of one operation.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    pub benchmark: &'static Benchmark,
    pub cycles: f64,
}

impl Measurement {
    /// On the real machine.
    pub fn microseconds(&self) -> f64 {
        microseconds(self.cycles)
    }

    /// Logical inferences a second on the real machine, if that is what was counted.
    pub fn lips(&self) -> Option<u64> {
        self.benchmark.is_inference.then(|| (1e6 / self.microseconds()).round() as u64)
    }
}

/// A line of a report: a benchmark's, or that of a user's form.
#[derive(Clone, Debug)]
pub struct Row {
    name: String,
    operation: String,
    cycles: f64,
    reference_microseconds: Option<f64>,
    lips: Option<u64>,
}

impl Row {
    /// It is named by its text, on one line.
    pub fn of_form(form: &str, files: &[String], cycles: Cycles) -> Row {
        let name = Vec::from_iter(form.lines().map(str::trim)).join(" ").trim().into();
        let operation =
            if files.is_empty() { "the form".into() } else { format!("the form, after {}", files.join(" ")) };
        Row { name, operation, cycles: cycles.0 as f64, reference_microseconds: None, lips: None }
    }
}

impl From<&Measurement> for Row {
    fn from(measurement @ &Measurement { benchmark, cycles }: &Measurement) -> Row {
        let &Benchmark { name, operation, reference_microseconds, .. } = benchmark;
        Row { name: name.into(), operation: operation.into(), cycles, reference_microseconds, lips: measurement.lips() }
    }
}

/// Rows that were measured on one machine.
#[derive(Clone, Debug)]
pub struct Report {
    rows: Vec<Row>,
    latency: Latency,
    is_compiled: bool,
}

impl Report {
    pub fn new(rows: impl IntoIterator<Item: Into<Row>>, latency: Latency) -> Report {
        Report { rows: rows.into_iter().map(Into::into).collect(), latency, is_compiled: false }
    }

    /// Says whether the rows are of compiled code.
    pub fn with_compiled(self, is_compiled: bool) -> Report {
        Report { is_compiled, ..self }
    }

    pub fn table(&self) -> String {
        let names = self.rows.iter().map(|row| row.name.chars().count() + 1);
        let width = names.filter(|&width| width <= WIDEST_NAME).fold(10, usize::max);
        let line = |[name, cycles, time, published, operation]: [&str; 5]| {
            elis_text::plain(&format!("{name:<width$} {cycles:>10} {time:>11}{published:>14}  {operation}")) + "\n"
        };
        let row = |row: &Row| {
            let published = row.reference_microseconds.map(|time| format!("{time:.2}")).unwrap_or_default();
            let lips = row.lips.map(|lips| format!(": {lips} LIPS")).unwrap_or_default();
            let (cycles, time) = (format!("{:.1}", row.cycles), format!("{:.2}", microseconds(row.cycles)));
            line([&row.name, &cycles, &time, &published, &format!("{}{lips}", row.operation)])
        };
        let operation = if self.is_compiled { "operation, compiled to microcode" } else { "operation" };
        let operation = self.latency.remark().map_or(operation.into(), |remark| format!("{operation}, at {remark}"));
        line(["name", "cycles", "µs", "published µs", &operation]) + &String::from_iter(self.rows.iter().map(row))
    }

    pub fn json(&self) -> Value {
        let object = |row: &Row| {
            let keys = [
                ("name", Some(json!(row.name))),
                ("operation", Some(json!(row.operation))),
                ("cycles", Some(json!(row.cycles))),
                ("microseconds", Some(json!(microseconds(row.cycles)))),
                ("reference_microseconds", row.reference_microseconds.map(Value::from)),
                ("lips", row.lips.map(Value::from)),
                ("compiled", self.is_compiled.then_some(Value::Bool(true))),
                ("memory_latency", self.latency.unusual().map(Value::from)),
            ];
            Value::from_iter(keys.into_iter().filter_map(|(key, value)| Some((key, value?))))
        };
        self.rows.iter().map(object).collect()
    }
}

fn microseconds(cycles: f64) -> f64 {
    cycles * Cycles::NANOSECONDS as f64 / 1e3
}

pub fn table(measurements: &[Measurement]) -> String {
    Report::new(measurements, Latency::ELIS).table()
}

pub fn json(measurements: &[Measurement]) -> String {
    format!("{:#}\n", Report::new(measurements, Latency::ELIS).json())
}
