//! Timing one run of a program's work.
//!
//! The program reads an empty line before and after the work. The console has none ready, so the machine pauses there,
//! at no cost in cycles, and its counter can be read from outside.

use std::collections::BTreeMap;
use std::sync::Arc;

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Engine, Machine, Stop};
use elis_host::MemoryHost;

use crate::benchmarks::Benchmark;
use crate::report::Measurement;

const HARNESS: &str = r#"
    (defvar *knot* (let ((x (cons nil nil))) (rplaca x x) (rplacd x x)))
    (defun trial () (read-char) (let ((result (work *knot*))) (read-char) result))
    (unless (trial) (error "the work gave nil"))
    (gc)
    (trial)"#;
/// What the first trial reads. It is there to have everything resolved.
const FIRST_TRIALS_INPUT: &str = "\n\n";

type Files = BTreeMap<String, Arc<[u8]>>;

/// A benchmark's program did not run to its end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the benchmark {name} failed: {cause}")]
pub struct BenchError {
    name: &'static str,
    cause: String,
}

/// What benchmarks are run on.
pub struct Rig<'a> {
    /// At reset, holding a TAO image.
    pub machine: &'a Machine,
    pub microcode: &'a Microcode,
    pub engine: &'a mut dyn Engine,
    /// For each run of a program.
    pub limit: Cycles,
}

/// A machine that is about to do a benchmark's work.
#[derive(Clone, Debug)]
pub struct Trial {
    name: &'static str,
    machine: Machine,
}

impl Rig<'_> {
    pub fn measure(&mut self, benchmark: &'static Benchmark) -> Result<Measurement, BenchError> {
        self.measure_carrying(benchmark, &Files::new())
    }

    /// The same, with the files that the image carries, so that a library can arrive.
    pub fn measure_carrying(
        &mut self,
        benchmark: &'static Benchmark,
        files: &Files,
    ) -> Result<Measurement, BenchError> {
        self.measure_program(benchmark, benchmark.program, files)
    }

    /// The same, once the program's own functions and relations have been compiled.
    pub fn measure_compiled(
        &mut self,
        benchmark: &'static Benchmark,
        files: &Files,
    ) -> Result<Measurement, BenchError> {
        self.measure_program(benchmark, |size| benchmark.compiled_program(size), files)
    }

    fn measure_program(
        &mut self,
        benchmark: &'static Benchmark,
        program: impl Fn(usize) -> String,
        files: &Files,
    ) -> Result<Measurement, BenchError> {
        let mut cycles =
            |size| self.prepare_program(benchmark, program(size), files).and_then(|mut it| self.run(&mut it));
        let (small, large) = (cycles(benchmark.sizes[0])?, cycles(benchmark.sizes[1])?);
        Ok(Measurement { benchmark, cycles: (large.0 as f64 - small.0 as f64) / f64::from(benchmark.operations) })
    }

    /// The trial of the benchmark's larger size.
    pub fn prepare(&mut self, benchmark: &Benchmark) -> Result<Trial, BenchError> {
        self.prepare_program(benchmark, (benchmark.program)(benchmark.sizes[1]), &Files::new())
    }

    /// Does the work, and counts its cycles.
    pub fn run(&mut self, trial: &mut Trial) -> Result<Cycles, BenchError> {
        let start = trial.machine.cycles();
        self.run_to_pause(trial, MemoryHost::new().with_input("\n"))?;
        Ok(trial.machine.cycles() - start)
    }

    fn prepare_program(&mut self, benchmark: &Benchmark, program: String, files: &Files) -> Result<Trial, BenchError> {
        let path = format!("{}.tao", benchmark.name);
        let host = MemoryHost::new().with_file(&path, program + HARNESS).with_carried(files.clone());
        let mut trial = Trial { name: benchmark.name, machine: self.machine.clone() };
        self.run_to_pause(&mut trial, host.with_arguments(["load", &path]).with_input(FIRST_TRIALS_INPUT))?;
        Ok(trial)
    }

    fn run_to_pause(&mut self, trial: &mut Trial, mut host: MemoryHost) -> Result<(), BenchError> {
        host.console.set_waiting(true);
        let stop =
            elis_inspect::Watch::new(self.microcode, false).run(&mut trial.machine, self.engine, &mut host, self.limit);
        let cause = match (stop, host.console.errors()) {
            (Ok(Stop::InputNotReady), _) => return Ok(()),
            (Err(finding), _) => finding,
            (Ok(stop @ Stop::Fault(_)), _) => elis_inspect::post_mortem(self.microcode, &trial.machine, stop),
            (Ok(stop), errors) if errors.is_empty() => elis_inspect::explain(self.microcode, &trial.machine, stop),
            (_, errors) => errors.trim_start_matches("error: ").trim_end().to_owned(),
        };
        Err(BenchError { name: trial.name, cause })
    }
}
