//! `--stats` and `--stats-json`.

use std::io;
use std::time::Duration;

use elis_emulator::{Counters, Latency, Machine};
use elis_output::Kind;
use serde_json::Value;

use crate::failure::{Failure, print};
use crate::options::MachineOptions;
use crate::outputs;

pub fn report(machine: &Machine, host_time: Duration, options: &MachineOptions) -> Result<(), Failure> {
    report_part(machine.counters(), machine.latency(), host_time, options)
}

/// The same for some of a machine's cycles.
pub fn report_part(
    counters: Counters,
    latency: Latency,
    host_time: Duration,
    options: &MachineOptions,
) -> Result<(), Failure> {
    let seconds = |time: Duration| Value::from(time.as_nanos() as f64 / 1e9);
    let mut figures = vec![
        ("cycles", counters.cycles.0.into()),
        ("microinstructions", counters.microinstructions.into()),
        ("stalls", counters.stalls.0.into()),
        ("memory_reads", counters.reads.into()),
        ("memory_writes", counters.writes.into()),
        ("emulated_seconds", seconds(counters.cycles.duration())),
        ("host_seconds", seconds(host_time)),
    ];
    figures.extend(latency.unusual().map(|cycles| ("memory_latency", cycles.into())));
    if options.stats {
        let lines = figures.iter().map(|(name, figure)| format!("{name:<18}{:>14}\n", figure.to_string()));
        print(io::stderr(), &lines.collect::<String>())?;
    }
    if let Some(path) = &options.stats_json {
        outputs::write(Kind::Report, path, format!("{:#}\n", Value::from_iter(figures)))?;
    }
    Ok(())
}
