//! Runs a machine to its end, and then again over the cycles that are to be shown.

use std::ops::Range;

use anyhow::{Context, Result};
use elis_assembler::Microcode;
use elis_emulator::{
    AddressSet, Answer, Channel, Cycle, Cycles, EngineKind, Fast, FrontEnd, Machine, Recorder, Request, Stop,
};
use elis_profile::Profiler;

use crate::report::Report;

const PROFILE_ROWS: usize = 40;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Stop after this many cycles
    #[arg(long, value_name = "N", default_value_t = elis_cold_load::CYCLE_LIMIT.0)]
    max_cycles: u64,
    /// Stop at the Nth arrival at a label, such as `car.atom:3`
    #[arg(long = "break", value_name = "LABEL[:N]")]
    breakpoint: Option<String>,
    /// Show each cycle from FROM up to TO, with what it writes
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"])]
    trace: Vec<u64>,
    /// Count the cycles by microroutine, and by TAO function
    #[arg(long)]
    profile: bool,
    /// Leave this many cycles out of the profile
    #[arg(long, value_name = "CYCLE", default_value_t = 0, requires = "profile")]
    profile_from: u64,
    /// How many microinstructions a post-mortem shows
    #[arg(long, value_name = "N", default_value_t = 40)]
    last: usize,
    /// How many words of the stack it shows
    #[arg(long, value_name = "N", default_value_t = 24)]
    stack: usize,
}

pub struct Watch<'a> {
    microcode: &'a Microcode,
    options: &'a Options,
    stops: AddressSet,
    arrivals: u64,
}

impl<'a> Watch<'a> {
    pub fn new(microcode: &'a Microcode, options: &'a Options) -> Result<Watch<'a>> {
        let mut watch = Watch { microcode, options, stops: AddressSet::default(), arrivals: 1 };
        if let Some(place) = &options.breakpoint {
            let (label, arrivals) = place.split_once(':').unwrap_or((place, "1"));
            watch.stops.insert(microcode.symbols().label(label).with_context(|| format!("no label is `{label}`"))?);
            watch.arrivals = arrivals.parse().with_context(|| format!("`{arrivals}` is not a count"))?;
        }
        Ok(watch)
    }

    pub fn run(&self, machine: &mut Machine, host: &mut dyn FrontEnd) -> Stop {
        let (start, options) = (machine.clone(), self.options);
        let (mut engine, mut recorder) = (Fast::new(), Recorder::new(Lent(host)));
        let mut arrivals = 0;
        let stop = loop {
            match machine.run_until(&mut engine, &mut recorder, Cycles(options.max_cycles), &self.stops) {
                Stop::Breakpoint if arrivals + 1 < self.arrivals => arrivals += 1,
                Stop::Signal(_) => {}
                stop => break stop,
            }
        };
        let end = machine.cycles();
        recorder.inner_mut().serve(end, Request::Flush(Channel::OUTPUT));

        let mut past = Past { start, end, engine, recorder: &mut recorder };
        let report = Report::new(self.microcode);
        if let [from, to] = options.trace[..] {
            past.replay(Cycles(from)..Cycles(to), |cycle, after| {
                report.line(cycle, after).inspect(|line| eprintln!("{line}"));
            });
        }
        if options.profile {
            let mut machine = past.at(Cycles(options.profile_from));
            let mut profiler = Profiler::new(self.microcode, &machine, EngineKind::Fast);
            while let Stop::Signal(_) = machine.run(&mut profiler, past.recorder, end) {}
            eprint!("{}", profiler.finish(&machine).tables(PROFILE_ROWS));
        }
        if !matches!(stop, Stop::Exit(_) | Stop::OutputClosed) {
            // No word takes more than three cycles with its stalls.
            let (from, mut lines) = (end - Cycles(3 * options.last as u64), Vec::new());
            past.replay(from..end, |cycle, after| lines.extend(report.line(cycle, after)));
            lines[lines.len().saturating_sub(options.last)..].iter().for_each(|line| eprintln!("{line}"));
            report.post_mortem(machine, stop, options.stack);
        }
        stop
    }
}

/// A run that has ended, and the record of its input.
struct Past<'a> {
    start: Machine,
    end: Cycles,
    engine: Fast,
    recorder: &'a mut dyn FrontEnd,
}

impl Past<'_> {
    /// The machine as it was before this cycle.
    fn at(&mut self, cycle: Cycles) -> Machine {
        let mut machine = self.start.clone();
        while let Stop::Signal(_) = machine.run(&mut self.engine, self.recorder, cycle.min(self.end)) {}
        machine
    }

    /// Shows `each` of these cycles, with the machine as it left it.
    fn replay(&mut self, cycles: Range<Cycles>, mut each: impl FnMut(&Cycle, &Machine)) {
        let mut machine = self.at(cycles.start);
        while machine.cycles() < cycles.end.min(self.end) {
            match machine.step(self.recorder) {
                Ok(cycle) => each(&cycle, &machine),
                Err(Stop::Signal(_)) => {}
                Err(_) => break,
            }
        }
    }
}

/// Somebody else's front end.
struct Lent<'a>(&'a mut dyn FrontEnd);

impl FrontEnd for Lent<'_> {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        self.0.serve(now, request)
    }

    fn interrupt(&mut self, now: Cycles) -> bool {
        self.0.interrupt(now)
    }
}
