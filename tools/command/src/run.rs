//! Gives TAO a job, and runs the machine until it ends.
//!
//! The job is the front end's arguments, in pairs: `load FILE`, `eval TEXT`, `debug TEXT`, and `listen terminal` or
//! `listen batch`.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use elis_assembler::Microcode;
use elis_debugger::FORM_BEGINS;
use elis_emulator::{Counting, Cycles, Engine, Machine, Stop};
use elis_host::RealHost;
use elis_image::Image;

use crate::boot::{self, BuiltIn};
use crate::failure::Failure;
use crate::options::{Job, MachineOptions};
use crate::pace::Pace;
use crate::profile::Counts;
use crate::{debug, stats};

/// How often the run looks whether an interrupt is being left unanswered.
const SLICE: Cycles = Cycles(1 << 22);
/// How long it may be left so, for each cell of memory: well over what a collection takes.
const PATIENCE_CYCLES_PER_CELL: u64 = 400;

pub fn listen(options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    execute(vec!["listen", if io::stdin().is_terminal() { "terminal" } else { "batch" }], options, built_in)
}

pub fn run(job: &Job, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    execute(arguments(job), options, built_in)
}

pub fn arguments(job: &Job) -> Vec<&str> {
    let loads = job.files.iter().flat_map(|file| ["load", file]);
    let forms = job.forms.iter().flat_map(|form| ["eval", form]);
    // No arguments at all would mean the listener.
    if job.is_empty() { vec!["eval", ""] } else { loads.chain(forms).collect() }
}

fn execute(arguments: Vec<&str>, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    let image = boot::image(options, built_in)?;
    let (mut machine, microcode) = (image.boot(options.memory)?, image.microcode());
    let Some(counts) = Counts::open(options, microcode)? else {
        return execute_on(&mut machine, &mut *elis_translator::engine(options.engine), arguments, microcode, options);
    };
    let mut engine = Counting::new(options.engine);
    let status = execute_on(&mut machine, &mut engine, arguments, microcode, options);
    counts.add_run(engine.tally()).and(status)
}

/// Runs a booted machine to its end. If it halts or runs out of cycles, that is reported here.
pub fn execute_on(
    machine: &mut Machine,
    engine: &mut dyn Engine,
    arguments: Vec<&str>,
    microcode: &Microcode,
    options: &MachineOptions,
) -> Result<ExitCode, Failure> {
    let mut host = host(arguments, microcode)?;

    let start = Instant::now();
    let ending = run_to_end(machine, engine, &mut host, microcode, options);
    let flushed = host.finish();
    let status = ending.and_then(|status| Ok(flushed.map(|()| status)?)).unwrap_or_else(Failure::report);
    stats::report(machine.counters(), start.elapsed(), options)?;
    Ok(status)
}

/// The real front end, with a job for TAO and a way to save images of this microcode.
pub fn host(arguments: Vec<&str>, microcode: &Microcode) -> io::Result<RealHost> {
    let microcode = microcode.clone();
    let save = move |cells: &[u64], path: &str| Image::new(microcode.clone(), cells.to_vec()).save(Path::new(path));
    Ok(RealHost::new()?.with_arguments(arguments).with_save(save))
}

fn run_to_end(
    machine: &mut Machine,
    engine: &mut dyn Engine,
    host: &mut RealHost,
    microcode: &Microcode,
    options: &MachineOptions,
) -> Result<ExitCode, Failure> {
    let limit = options.limit();
    let patience = Cycles(PATIENCE_CYCLES_PER_CELL * options.memory as u64);
    let mut last_calm = machine.cycles();
    let mut pace = options.realtime.then(|| Pace::starting_at(machine.cycles()));
    let slice = if options.realtime { Pace::SLICE } else { SLICE };
    loop {
        let stop = machine.run(engine, host, limit.min(machine.cycles() + slice));
        pace.iter_mut().for_each(|pace| pace.keep(machine.cycles()));
        match stop {
            Stop::Exit(status) => return Ok(u8::try_from(status).map_or(ExitCode::FAILURE, ExitCode::from)),
            Stop::OutputClosed => return Ok(ExitCode::SUCCESS),
            Stop::Signal(FORM_BEGINS) => debug::visit(machine, host, microcode, options)?,
            Stop::Signal(_) => {}
            Stop::Limit if machine.cycles() < limit => {}
            stop => return Err(Failure::Stopped(elis_inspect::explain(microcode, machine, stop))),
        }
        // Ctrl-C only raises a flag, and a user's own microcode may loop without ever testing it.
        if !machine.interrupt() {
            last_calm = machine.cycles();
        } else if machine.cycles() - last_calm > patience {
            return Err(Failure::Deaf(elis_inspect::locate(microcode, machine.address())));
        }
    }
}
