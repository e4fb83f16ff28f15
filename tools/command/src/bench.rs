//! `elis bench`.

use std::io;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use elis_bench::{Benchmark, Rig};

use crate::boot::{self, BuiltIn};
use crate::failure::{Failure, print};
use crate::options::MachineOptions;

#[derive(Debug, Args)]
pub struct BenchOptions {
    /// The benchmarks to run, if not all
    #[arg(value_name = "NAME", value_parser = benchmark())]
    names: Vec<&'static Benchmark>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

fn benchmark() -> impl TypedValueParser<Value = &'static Benchmark> {
    let names = Benchmark::all(|_| true).map(|benchmark| PossibleValue::new(benchmark.name).help(benchmark.operation));
    PossibleValuesParser::new(names).try_map(|name| Benchmark::named(&name).ok_or("no such benchmark"))
}

pub fn bench(bench: &BenchOptions, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<(), Failure> {
    let image = boot::image(options, built_in)?;
    let (machine, mut engine) = (options.boot(&image)?, boot::engine(options.engine));
    let mut rig = Rig { machine: &machine, microcode: image.microcode(), engine: &mut *engine, limit: options.limit() };
    let all = Benchmark::all(|file| image.files().contains_key(file));
    let chosen = if bench.names.is_empty() { all.collect() } else { bench.names.clone() };
    let measurements = chosen
        .into_iter()
        .map(|benchmark| rig.measure_carrying(benchmark, image.files()))
        .collect::<Result<Vec<_>, _>>()?;
    print(io::stdout(), &if bench.json { elis_bench::json(&measurements) } else { elis_bench::table(&measurements) })
}
