//! What has run can be run again, to see how it went wrong.

use std::ops::Range;

use elis_assembler::Microcode;
use elis_emulator::{
    AddressSet, Answer, Cycle, Cycles, DraftRequest, Engine, Fast, FrontEnd, Machine, Request, Stop, WaitRequest,
};

use super::Checker;

/// A new checkpoint is made after so many cycles, which are some seconds of the host's; or so many answers.
const LONGEST_TAPE: Cycles = Cycles(1 << 31);
const MOST_ANSWERS: usize = 1 << 18;

/// The cycles that a machine has run.
pub trait Past {
    /// Runs again those of these cycles that are on record. The observer is as for [`Machine::run_observed`].
    fn replay(
        &mut self,
        cycles: Range<Cycles>,
        watched: &AddressSet,
        observer: &mut dyn FnMut(&Machine, Option<&Cycle>),
    );
}

/// A [`Checker`] with a past of its own: a recent checkpoint, and what the front end has said since.
pub struct Watch<'a> {
    microcode: &'a Microcode,
    checker: Checker,
    start: Option<Start<'a>>,
    tape: Tape,
}

/// The machine as it was when the tape began.
struct Start<'a> {
    cycle: Cycles,
    cells: usize,
    restore: Box<dyn Fn() -> Option<Machine> + 'a>,
}

impl<'a> Watch<'a> {
    pub fn new(microcode: &'a Microcode, is_thorough: bool) -> Watch<'a> {
        Watch { microcode, checker: Checker::new(microcode, is_thorough), start: None, tape: Tape::default() }
    }

    /// For a machine at reset that `boot` can make again, which saves a short run the time of a checkpoint.
    pub fn booted_by(self, boot: impl Fn() -> Option<Machine> + 'a) -> Watch<'a> {
        Watch { start: Some(Start { cycle: Cycles(0), cells: 0, restore: Box::new(boot) }), ..self }
    }

    /// To be called when anything else has run or changed the machine.
    pub fn forget(&mut self) {
        self.checker.forget();
        self.start = None;
    }

    /// [`Machine::run`]. The error is the report of a check that failed.
    pub fn run(
        &mut self,
        machine: &mut Machine,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
    ) -> Result<Stop, String> {
        let is_stale = |start: &mut Start<'_>| {
            machine.cycles() - start.cycle > LONGEST_TAPE || self.tape.answers.len() > MOST_ANSWERS.max(start.cells / 4)
        };
        self.start.take_if(is_stale);
        if self.start.is_none() {
            let checkpoint = machine.checkpoint(None);
            let (cycle, cells) = (checkpoint.cycles(), checkpoint.cells_in_use());
            self.start = Some(Start { cycle, cells, restore: Box::new(move || Some(checkpoint.restore())) });
            self.tape = Tape::default();
        }
        let mut recording = Recording { tape: &mut self.tape, front_end };
        let outcome = self.checker.run_alone(machine, engine, &mut recording, limit);
        outcome.map_err(|finding| finding.report(self.microcode, machine, self))
    }
}

impl Past for Watch<'_> {
    fn replay(
        &mut self,
        cycles: Range<Cycles>,
        watched: &AddressSet,
        observer: &mut dyn FnMut(&Machine, Option<&Cycle>),
    ) {
        let Some(mut machine) = self.start.as_ref().and_then(|start| (start.restore)()) else { return };
        let mut engine = Fast::new();
        let mut show = |machine: &Machine, cycle: Option<&Cycle>| {
            observer(machine, cycle);
            false
        };
        while let Stop::Signal(_) = machine.run(&mut engine, &mut self.tape, cycles.start) {}
        while let Stop::Signal(_) = machine.run_observed_by(&mut engine, &mut self.tape, cycles.end, watched, &mut show)
        {
        }
    }
}

/// A front end that says again what another did. Unlike a `Recorder`, it need not own that one.
#[derive(Default)]
struct Tape {
    /// Without the commonest, [`Answer::DONE`].
    answers: Vec<(Cycles, Answer)>,
    interrupts: Vec<Cycles>,
}

impl Tape {
    fn note(&mut self, now: Cycles, answer: Answer) -> Answer {
        if ![Answer::DONE, Answer::NotReady, Answer::OutputClosed].contains(&answer) {
            self.answers.push((now, answer.clone()));
        }
        answer
    }

    fn answer(&self, now: Cycles) -> Answer {
        let found = self.answers.binary_search_by_key(&now, |&(cycle, _)| cycle);
        found.map_or(Answer::DONE, |index| self.answers[index].1.clone())
    }
}

impl FrontEnd for Tape {
    fn serve(&mut self, now: Cycles, _: Request<'_>) -> Answer {
        self.answer(now)
    }

    fn serve_wait(&mut self, now: Cycles, _: WaitRequest) -> Answer {
        self.answer(now)
    }

    fn interrupt(&mut self, now: Cycles) -> bool {
        self.interrupts.binary_search(&now).is_ok()
    }
}

struct Recording<'a> {
    tape: &'a mut Tape,
    front_end: &'a mut dyn FrontEnd,
}

impl FrontEnd for Recording<'_> {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        self.tape.note(now, self.front_end.serve(now, request))
    }

    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        self.tape.note(now, self.front_end.serve_draft(now, request))
    }

    fn serve_wait(&mut self, now: Cycles, request: WaitRequest) -> Answer {
        self.tape.note(now, self.front_end.serve_wait(now, request))
    }

    fn interrupt(&mut self, now: Cycles) -> bool {
        let has_come = self.front_end.interrupt(now);
        self.tape.interrupts.extend(has_come.then_some(now));
        has_come
    }
}
