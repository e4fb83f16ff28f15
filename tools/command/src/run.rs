//! Gives TAO a job, and runs the machine until it ends.
//!
//! The job is the front end's arguments, in pairs: `load FILE`, `eval TEXT`, `debug TEXT`, `count TEXT`,
//! `compile hot` or `compile all`, and `listen terminal` or `listen batch`.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use elis_emulator::{Channel, Counting, Cycles, Engine, Fault, Machine, Memory, Stop};
use elis_host::signal::{FORM_BEGINS, FORM_WANTED};
use elis_host::{Console, RealHost};
use elis_image::Image;
use elis_inspect::{Watch, explain, locate, micro_backtrace, naming, post_mortem};

use crate::boot::{self, BuiltIn};
use crate::failure::{Failure, warn};
use crate::listen::Keyboard;
use crate::options::{Job, MachineOptions};
use crate::pace::Pace;
use crate::profile::Counts;
use crate::{bare, debug, stats};

/// How often the run looks whether an interrupt is being left unanswered.
const SLICE: Cycles = Cycles(1 << 22);
/// How long it may be left so, for each cell that the heap may use now: well over what a collection takes.
const PATIENCE_CYCLES_PER_CELL: u64 = 400;
const AT_TERMINAL: [&str; 2] = ["listen", "terminal"];
/// What a shell reports of a program that SIGHUP ended.
const HUNG_UP: u8 = 129;

pub fn listen(options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    if !io::stdin().is_terminal() {
        return execute(vec!["listen", "batch"], options, built_in);
    }
    let init = elis_editor::init_file();
    let init = init.as_deref().map(Path::to_string_lossy);
    execute(AT_TERMINAL.into_iter().chain(init.iter().flat_map(|path| ["init", path])).collect(), options, built_in)
}

pub fn run(job: &Job, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    execute(arguments(job), options, built_in)
}

pub fn arguments(job: &Job) -> Vec<&str> {
    let given = job.arguments.iter().flat_map(|text| ["argument", text]);
    let loads = job.files.iter().flat_map(|file| ["load", file]);
    let forms = job.forms.iter().flat_map(|form| ["eval", form]);
    // No arguments at all would mean the listener.
    if job.is_empty() { vec!["eval", ""] } else { given.chain(loads).chain(forms).collect() }
}

fn execute(arguments: Vec<&str>, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    let image = Arc::new(boot::image(options, built_in)?);
    let (mut machine, microcode) = (options.boot(&image)?, image.microcode());
    let Some(counts) = Counts::open(options, microcode)? else {
        return execute_on(&mut machine, &mut *boot::engine(options.engine), arguments, &image, options, built_in);
    };
    let mut engine = Counting::new(options.engine);
    let status = execute_on(&mut machine, &mut engine, arguments, &image, options, built_in);
    counts.add_run(engine.tally()).and(status)
}

fn execute_on(
    machine: &mut Machine,
    engine: &mut dyn Engine,
    arguments: Vec<&str>,
    image: &Arc<Image>,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<ExitCode, Failure> {
    let (status, host_time) = run_job(machine, engine, arguments, image, options, built_in, false)?;
    stats::report(machine, host_time, options).map(|()| status)
}

/// Runs a booted machine to its end, and says how long that took. If it halts or runs out of cycles, that is reported
/// here. Output that is diverted goes to standard error.
pub fn run_job(
    machine: &mut Machine,
    engine: &mut dyn Engine,
    arguments: Vec<&str>,
    image: &Arc<Image>,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
    is_diverted: bool,
) -> Result<(ExitCode, Duration), Failure> {
    // A bare program is given only the strings after `--`.
    let own = || arguments.chunks(2).filter(|pair| pair[0] == "argument").map(|pair| pair[1]).collect();
    let arguments = if options.bare { own() } else { arguments };
    let is_listener = arguments.starts_with(&AT_TERMINAL);
    let mut host = host(options.job(arguments), image)?.with_encoding(options.encoding);
    host.console.pause_for_input(is_listener);
    if is_diverted {
        host.console.send_output_to(io::stderr());
    }

    let start = Instant::now();
    let ending = run_to_end(machine, engine, &mut host, image, options, built_in);
    let flushed = finish(&mut host);
    let status = ending.and_then(|status| Ok(flushed.map(|()| status)?)).unwrap_or_else(Failure::report);
    Ok((status, start.elapsed()))
}

/// Writes out what is buffered, and names the files whose new contents go with the run.
pub fn finish(host: &mut RealHost) -> io::Result<()> {
    let flushed = host.finish();
    host.unclosed().for_each(|path| warn(&format!("{path} keeps its old contents, since it was never closed")));
    flushed
}

/// The real front end, with a job for TAO and the image's files, and a way to save images with those and its microcode.
pub fn host(arguments: Vec<&str>, image: &Arc<Image>) -> io::Result<RealHost> {
    Ok(carrying(RealHost::new()?.with_arguments(arguments), image.clone()))
}

pub fn carrying(host: RealHost, image: Arc<Image>) -> RealHost {
    host.with_carried(image.files().clone()).with_save(move |cells, path| {
        Image::new(image.microcode().clone(), cells.to_vec()).with_files(image.files().clone()).save(Path::new(path))
    })
}

fn run_to_end(
    machine: &mut Machine,
    engine: &mut dyn Engine,
    host: &mut RealHost,
    image: &Image,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<ExitCode, Failure> {
    let (microcode, limit) = (image.microcode(), options.limit());
    let mut last_calm = machine.cycles();
    let mut pace = options.realtime.then(|| Pace::starting_at(machine.cycles()));
    let slice = if options.realtime { Pace::SLICE } else { SLICE };
    let mut keyboard: Option<Keyboard<'_>> = None;
    let new_keyboard = || Keyboard::new(microcode);
    let mut watch = Watch::new(microcode, options.check);
    if machine.cycles() == Cycles(0) {
        watch = watch.booted_by(|| options.boot(image).ok());
    }
    loop {
        if keyboard.as_ref().is_some_and(Keyboard::is_gone) {
            return Ok(ExitCode::from(HUNG_UP));
        }
        let stop = watch.run(machine, engine, host, limit.min(machine.cycles() + slice)).map_err(Failure::Stopped)?;
        pace.iter_mut().for_each(|pace| pace.keep(machine.cycles(), host.console.take_slept()));
        match stop {
            Stop::Exit(status) => return Ok(u8::try_from(status).map_or(ExitCode::FAILURE, ExitCode::from)),
            Stop::OutputClosed => return Ok(ExitCode::SUCCESS),
            Stop::Fault(Fault::Halt { .. }) if options.bare => {
                let start = if host.console.take_last_line().is_empty() { "" } else { "\n" };
                host.console.write(Channel::OUTPUT, &(start.to_owned() + &bare::results(microcode, machine))).ok();
                return Ok(ExitCode::SUCCESS);
            }
            Stop::Signal(_) if options.bare => {}
            Stop::Signal(FORM_BEGINS) => {
                debug::visit(machine, host, image, options, built_in).map(|()| watch.forget())?
            }
            Stop::Signal(FORM_WANTED) => keyboard.get_or_insert_with(new_keyboard).want_form(&mut host.console),
            Stop::InputNotReady => keyboard.get_or_insert_with(new_keyboard).answer(machine, &mut host.console)?,
            Stop::Signal(_) => {}
            Stop::Limit if machine.cycles() < limit => {}
            Stop::Limit if !options.has_own_microcode() => {
                return Err(Failure::Stopped(explain(microcode, machine, stop)));
            }
            stop => return Err(Failure::Stopped(post_mortem(microcode, machine, stop))),
        }
        // Ctrl-C only raises a flag, and a user's own microcode may loop without ever testing it.
        if !machine.has_ctrl_c() {
            last_calm = machine.cycles();
        } else if machine.cycles() - last_calm > if options.bare { slice } else { patience(machine, image) } {
            let place = locate(&naming(microcode, machine), machine.address());
            return Err(Failure::Deaf { place, backtrace: micro_backtrace(microcode, machine) });
        }
    }
}

fn patience(machine: &Machine, image: &Image) -> Cycles {
    let (memory, target) = (machine.memory(), image.microcode().symbols().constant("target-symbol"));
    let cells = target.map_or(memory.size(), |symbol| memory.read(symbol as u32).cdr.datum() as usize);
    Cycles(PATIENCE_CYCLES_PER_CELL * cells.max(Memory::MIN_CELLS) as u64)
}
