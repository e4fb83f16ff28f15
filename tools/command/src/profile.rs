//! `elis profile`, and `--counts`.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueHint};
use elis_assembler::Microcode;
use elis_emulator::Tally;
use elis_output::Kind;
use elis_profile::{CountsError, CountsFile, Marks, Profile, Profiler};

use crate::boot::{self, BuiltIn};
use crate::earlier::Earlier;
use crate::failure::{Failure, print};
use crate::options::{Job, MachineOptions, not_source};
use crate::{outputs, run, stats};

#[derive(Debug, Args)]
pub struct ProfileOptions {
    #[command(flatten)]
    pub job: Job,
    /// Count the last -e FORM alone, without booting, loading, reading, resolving or printing
    #[arg(long, requires = "forms")]
    alone: bool,
    /// Show the mix of operations: of the ALU, the stack, memory and branches
    #[arg(long)]
    mix: bool,
    /// Show the causes of stalls, and the microinstructions that stall most
    #[arg(long)]
    stalls: bool,
    /// Write JSON to standard output, with every row, the mix and the stalls; the program prints to standard error
    #[arg(long, conflicts_with = "coverage")]
    json: bool,
    /// Show each change in per cent, from what --json wrote for an earlier run
    #[arg(long, value_name = "OLD.json", value_hint = ValueHint::FilePath)]
    pub compare: Option<PathBuf>,
    /// Draw the TAO calls as a flame graph
    #[arg(long, value_name = "OUT.svg", value_parser = PathBufValueParser::new().try_map(not_source))]
    pub flamegraph: Option<PathBuf>,
    /// List the microcode that never ran; with --counts, in any of that file's runs
    #[arg(long)]
    coverage: bool,
    /// Show this many rows of each table
    #[arg(long, value_name = "N", default_value_t = 20)]
    top: usize,
    /// Write the report to a file instead of standard error
    #[arg(short, long, value_name = "REPORT", value_parser = PathBufValueParser::new().try_map(not_source))]
    pub output: Option<PathBuf>,
}

pub fn profile(
    options: &ProfileOptions,
    machine: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<ExitCode, Failure> {
    let is_detailed = options.mix || options.stalls || options.json || options.compare.is_some();
    if is_detailed && options.job.is_empty() {
        return Err(Failure::Usage("--mix, --stalls, --json and --compare need a FILE or -e FORM to profile"));
    }
    let earlier = options.compare.as_deref().map(Earlier::read).transpose()?;
    let image = Arc::new(boot::image(machine, built_in)?);
    let microcode = image.microcode();
    let report = |tables: String, tally: &Tally, is_for_stdout: bool| {
        let text = if options.coverage { tables + "\n" + &elis_profile::coverage(microcode, tally) } else { tables };
        match &options.output {
            Some(path) => outputs::write(Kind::Report, path, text),
            None if is_for_stdout => print(io::stdout(), &text),
            None => print(io::stderr(), &text),
        }
    };

    if let Some(path) = machine.counts.as_deref().filter(|_| options.job.is_empty()) {
        let (tally, latency) = CountsFile::read_at(path, microcode, machine.latency).map_err(failure("read", path))?;
        let remark = latency.remark().map(|remark| remark + "\n").unwrap_or_default();
        report(elis_profile::routine_table(microcode, &tally, options.top) + &remark, &tally, true)?;
        return Ok(ExitCode::SUCCESS);
    }

    let counts = Counts::open(machine, microcode)?;
    let mut booted = machine.boot(&image)?;
    let mut profiler = Profiler::new(microcode, &booted, machine.engine);
    let mut arguments = run::arguments(&options.job);
    if let (true, [.., verb, _]) = (options.alone, &mut arguments[..]) {
        (profiler, *verb) = (profiler.alone(marks(microcode)?), "count");
    }
    let is_diverted = options.json && options.output.is_none();
    let (status, host_time) =
        run::run_job(&mut booted, &mut profiler, arguments, &image, machine, built_in, is_diverted)?;
    let profile = profiler.finish(&booted);
    let status = stats::report_part(profile.counters(), booted.latency(), host_time, machine).map(|()| status);

    // A run may have been long, so one output that fails does not cost the others.
    let tally = profile.tally();
    let sums = counts.map(|counts| counts.add_run(&tally)).transpose();
    let covered = sums.as_ref().ok().and_then(Option::as_ref).unwrap_or(&tally);
    let text = options.text(&profile, earlier.as_ref());
    let reported = report(text, covered, options.json);
    if let Some(path) = &options.flamegraph {
        outputs::write(Kind::Report, path, profile.flame_graph().map_err(Failure::io("write", path))?)?;
    }
    sums.and(reported).and(status)
}

impl ProfileOptions {
    /// The report, but for its coverage.
    fn text(&self, profile: &Profile<'_>, earlier: Option<&Earlier>) -> String {
        let json = || {
            let mut json = serde_json::json!(profile.figures());
            if self.alone {
                json["form"] = self.job.forms.last().cloned().into();
            }
            json
        };
        if self.json {
            return format!("{:#}\n", earlier.map_or_else(json, |earlier| earlier.annotate(json())));
        }
        let tables = [
            Some(earlier.map_or_else(|| profile.tables(self.top), |earlier| earlier.tables(&json(), self.top))),
            self.mix.then(|| profile.mix_tables()),
            self.stalls.then(|| profile.stall_tables(self.top)),
        ];
        Vec::from_iter(tables.into_iter().flatten()).join("\n")
    }
}

/// Where a form that is counted alone begins and ends.
pub fn marks(microcode: &Microcode) -> Result<Marks, Failure> {
    let lack = "this microcode cannot count a form alone: it has no routine op-counted";
    Marks::of(microcode.symbols()).ok_or_else(|| Failure::Stopped(lack.into()))
}

/// The file that `--counts` names.
pub struct Counts<'a> {
    path: &'a Path,
    file: CountsFile<'a>,
}

impl<'a> Counts<'a> {
    pub fn open(options: &'a MachineOptions, microcode: &'a Microcode) -> Result<Option<Counts<'a>>, Failure> {
        let Some(path) = options.counts.as_deref() else { return Ok(None) };
        let file = CountsFile::open_at(path, microcode, options.latency.unwrap_or_default());
        Ok(Some(Counts { path, file: file.map_err(failure("add to", path))? }))
    }

    pub fn add_run(self, tally: &Tally) -> Result<Tally, Failure> {
        self.file.add_run(tally).map_err(failure("add to", self.path))
    }
}

fn failure(verb: &'static str, path: &Path) -> impl FnOnce(CountsError) -> Failure {
    move |error| match error {
        CountsError::Io(error) => Failure::io(verb, path)(error),
        other => Failure::file(verb, path, other),
    }
}
