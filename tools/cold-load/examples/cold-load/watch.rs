//! Runs a machine to its end, and then again over the cycles that are to be shown.

use std::ops::Range;

use anyhow::{Context, Result};
use elis_assembler::Microcode;
use elis_emulator::{
    AddressSet, Answer, Channel, Cycle, Cycles, EngineKind, Fast, FrontEnd, Machine, Recorder, Request, Stop,
};
use elis_inspect::{Checker, post_mortem};
use elis_profile::Profiler;

use crate::report::Report;

const PROFILE_ROWS: usize = 40;

#[derive(clap::Args)]
#[group(skip)]
pub struct Options {
    /// Stop after this many cycles
    #[arg(long, value_name = "N", default_value_t = elis_cold_load::CYCLE_LIMIT.0)]
    max_cycles: u64,
    /// Check returns and the heap, as `elis --check` does
    #[arg(long)]
    check: bool,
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

    pub fn run(&self, machine: &mut Machine, host: &mut dyn FrontEnd) -> Result<Stop, String> {
        let (start, options) = (machine.clone(), self.options);
        let (mut engine, mut recorder) = (Fast::new(), Recorder::new(Lent(host)));
        let (mut checker, mut arrivals) = (Checker::new(self.microcode, options.check), 0);
        let has_arrived = |machine: &Machine, cycle: Option<&Cycle>| {
            !cycle.is_some_and(Cycle::is_stall) && self.stops.contains(machine.address())
        };
        let ending = loop {
            match checker.run(machine, &mut engine, &mut recorder, Cycles(options.max_cycles), &self.stops, has_arrived)
            {
                Ok(Stop::Breakpoint) if arrivals + 1 < self.arrivals => arrivals += 1,
                Ok(Stop::Signal(_)) => {}
                ending => break ending,
            }
        };
        let end = machine.cycles();
        recorder.inner_mut().serve(end, Request::Flush(Channel::OUTPUT));

        let mut past = Past { start, end, engine, recorder: &mut recorder };
        let report = Report::new(self.microcode);
        let ending = ending.map_err(|finding| finding.report(self.microcode, machine, &mut past));
        if let [from, to] = options.trace[..] {
            past.each_cycle(Cycles(from)..Cycles(to), |cycle, after| {
                report.line(cycle, after).inspect(|line| eprintln!("{line}"));
            });
        }
        if options.profile {
            let mut machine = past.at(Cycles(options.profile_from));
            let mut profiler = Profiler::new(self.microcode, &machine, EngineKind::Fast);
            while let Stop::Signal(_) = machine.run(&mut profiler, past.recorder, end) {}
            eprint!("{}", profiler.finish(&machine).tables(PROFILE_ROWS));
        }
        if !matches!(ending, Ok(Stop::Exit(_) | Stop::OutputClosed)) {
            // No word takes more than three cycles with its stalls.
            let (from, mut lines) = (end - Cycles(3 * options.last as u64), Vec::new());
            past.each_cycle(from..end, |cycle, after| lines.extend(report.line(cycle, after)));
            lines[lines.len().saturating_sub(options.last)..].iter().for_each(|line| eprintln!("{line}"));
            eprintln!("\n{}", ending.clone().map_or_else(|it| it, |it| post_mortem(self.microcode, machine, it)));
            report.state(machine, options.stack);
        }
        ending.map_err(|report| report.lines().take(1).collect())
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
    fn each_cycle(&mut self, cycles: Range<Cycles>, mut each: impl FnMut(&Cycle, &Machine)) {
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

impl elis_inspect::Past for Past<'_> {
    fn replay(&mut self, cycles: Range<Cycles>, _: &AddressSet, observer: &mut dyn FnMut(&Machine, Option<&Cycle>)) {
        self.each_cycle(cycles, |cycle, after| observer(after, Some(cycle)));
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
