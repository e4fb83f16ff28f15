//! `elis bench`.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, StringValueParser, TypedValueParser};
use clap::{Arg, Args, Command, ValueHint};
use elis_bench::{Benchmark, QuietHost, Report, Rig, Row};
use elis_emulator::Latency;
use elis_host::Disk;
use elis_image::Image;
use serde_json::Value;

use crate::boot::{self, BuiltIn};
use crate::compare::{self, Figures};
use crate::failure::{Failure, print, remark};
use crate::options::MachineOptions;
use crate::profile;

#[derive(Debug, Args)]
pub struct BenchOptions {
    /// The benchmarks to run, if not all; or source to load for -e
    #[arg(value_name = "NAME|FILE", value_parser = NameOrFile, value_hint = ValueHint::FilePath)]
    operands: Vec<String>,
    /// Count a form of your own, or a query such as '?- goal.', in its second run; may be repeated
    #[arg(short = 'e', long = "eval", value_name = "FORM", allow_hyphen_values = true)]
    forms: Vec<String>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Show each change in per cent, from what --json printed for an earlier run
    #[arg(long, value_name = "OLD.json", value_hint = ValueHint::FilePath)]
    compare: Option<PathBuf>,
}

/// Takes what looks like a path as it is. Anything else must name a benchmark, so a slip gets clap's suggestion.
#[derive(Clone)]
struct NameOrFile;

fn names() -> impl Iterator<Item = PossibleValue> {
    Benchmark::all(|_| true).map(|benchmark| PossibleValue::new(benchmark.name).help(benchmark.operation))
}

impl TypedValueParser for NameOrFile {
    type Value = String;

    fn parse_ref(&self, command: &Command, argument: Option<&Arg>, word: &OsStr) -> Result<String, clap::Error> {
        if word.to_string_lossy().contains(['.', '/']) || Path::new(word).exists() {
            StringValueParser::new().parse_ref(command, argument, word)
        } else {
            PossibleValuesParser::new(names()).parse_ref(command, argument, word)
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(names()))
    }
}

pub fn bench(bench: &BenchOptions, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<(), Failure> {
    let files = Vec::from_iter(bench.operands.iter().filter(|word| Benchmark::named(word).is_none()).cloned());
    if !files.is_empty() && bench.forms.is_empty() {
        return Err(Failure::Usage("a FILE needs a form to count: give -e FORM"));
    }
    let old = bench.compare.as_deref().map(|path| compare::read(path, "bench", understand)).transpose()?;

    let image = boot::image(options, built_in)?;
    let (machine, mut engine) = (options.boot(&image)?, boot::engine(options.engine));
    let mut rig = Rig { machine: &machine, microcode: image.microcode(), engine: &mut *engine, limit: options.limit() };
    let is_all = bench.operands.is_empty() && bench.forms.is_empty();
    let all = Benchmark::all(|file| image.files().contains_key(file)).filter(|_| is_all);
    let mut rows = Vec::new();
    for benchmark in all.chain(bench.operands.iter().filter_map(|word| Benchmark::named(word))) {
        let measure = if options.compiles() { Rig::measure_compiled } else { Rig::measure_carrying };
        rows.push(Row::from(&measure(&mut rig, benchmark, image.files())?));
    }
    for form in &bench.forms {
        rows.push(measure_form(&mut rig, &files, form, &image, options)?);
    }

    let report = Report::new(rows, machine.latency()).with_compiled(options.compiles());
    let mut json = report.json();
    let table = match old {
        None => report.table(),
        Some((old, old_latency, was_compiled)) => {
            let mut changes = compare::changes(&old, understand(&json).map_err(Failure::Stopped)?.0);
            // A benchmark that was not asked for is not missing.
            changes.retain(|change| is_all || change.new.is_some() || Benchmark::named(&change.name).is_none());
            compare::annotate(&mut json, &changes);
            if let Some(cycles) = old_latency.unusual() {
                json.as_array_mut().into_iter().flatten().for_each(|row| row["old_memory_latency"] = cycles.into());
            }
            let compiled = [("old", was_compiled), ("new", options.compiles())].into_iter().filter(|run| run.1);
            let compiled = String::from_iter(compiled.map(|(run, _)| format!("{run}: compiled to microcode\n")));
            compare::table("name", &changes, 1) + &compare::latency_lines(old_latency, machine.latency()) + &compiled
        }
    };
    print(io::stdout(), &if bench.json { format!("{json:#}\n") } else { table })
}

/// The figures, the latency, and whether the code was compiled.
fn understand(json: &Value) -> Result<(Figures, Latency, bool), String> {
    Ok((compare::figures(json, "benchmarks")?, compare::latency(&json[0])?, json[0]["compiled"] == true))
}

fn measure_form(
    rig: &mut Rig<'_>,
    files: &[String],
    form: &str,
    image: &Image,
    options: &MachineOptions,
) -> Result<Row, Failure> {
    let host = QuietHost::from_parts(Default::default(), Disk).with_carried(image.files().clone());
    let job = options.job(files.iter().flat_map(|file| ["load", file]));
    let cycles = rig.measure_form_after(
        job,
        form,
        profile::marks(image.microcode())?,
        host.with_encoding(options.encoding),
        remark,
    );
    Ok(Row::of_form(form, files, cycles.map_err(|cause| Failure::Stopped(format!("cannot count `{form}`: {cause}")))?))
}
