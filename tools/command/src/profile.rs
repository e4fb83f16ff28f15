//! `elis profile`, and `--counts`.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use elis_assembler::Microcode;
use elis_emulator::Tally;
use elis_output::Kind;
use elis_profile::{CountsError, CountsFile, Profiler};

use crate::boot::{self, BuiltIn};
use crate::failure::{Failure, print};
use crate::options::{Job, MachineOptions, not_source};
use crate::{outputs, run};

#[derive(Debug, Args)]
pub struct ProfileOptions {
    #[command(flatten)]
    pub job: Job,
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
    let image = Arc::new(boot::image(machine, built_in)?);
    let microcode = image.microcode();
    let report = |tables: String, tally: &Tally, stream: &mut dyn io::Write| {
        let text = if options.coverage { tables + "\n" + &elis_profile::coverage(microcode, tally) } else { tables };
        match &options.output {
            Some(path) => outputs::write(Kind::Report, path, text),
            None => print(stream, &text),
        }
    };

    if let Some(path) = machine.counts.as_deref().filter(|_| options.job.is_empty()) {
        let (tally, latency) = CountsFile::read_at(path, microcode, machine.latency).map_err(failure("read", path))?;
        let remark = latency.remark().map(|remark| remark + "\n").unwrap_or_default();
        report(elis_profile::routine_table(microcode, &tally, options.top) + &remark, &tally, &mut io::stdout())?;
        return Ok(ExitCode::SUCCESS);
    }

    let counts = Counts::open(machine, microcode)?;
    let mut booted = machine.boot(&image)?;
    let mut profiler = Profiler::new(microcode, &booted, machine.engine);
    let status = run::execute_on(&mut booted, &mut profiler, run::arguments(&options.job), &image, machine);
    let profile = profiler.finish(&booted);

    // A run may have been long, so one output that fails does not cost the others.
    let tally = profile.tally();
    let sums = counts.map(|counts| counts.add_run(&tally)).transpose();
    let covered = sums.as_ref().ok().and_then(Option::as_ref).unwrap_or(&tally);
    let reported = report(profile.tables(options.top), covered, &mut io::stderr());
    if let Some(path) = &options.flamegraph {
        outputs::write(Kind::Report, path, profile.flame_graph().map_err(Failure::io("write", path))?)?;
    }
    sums.and(reported).and(status)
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
