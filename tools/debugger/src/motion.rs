//! Moving the machine, a slice at a time.

use elis_emulator::{AddressSet, Cycle, Cycles, Engine, Machine, Step, Stop};
use elis_host::signal::{FORM_BEGINS, FORM_IS_OVER};

use crate::goal::{Form, Goal};
use crate::loads::Loads;
use crate::mishap::UNHANDLED;
use crate::place;
use crate::reason::{Reason, Status};
use crate::report::result;
use crate::reverse::Search;
use crate::session::Session;
use crate::world::Console;

/// How many times more a cycle may cost when it is watched, traced, or met with a test in Lisp. Such slices are
/// shortened to match.
const WATCHING_COST: u64 = 4;
const TRACING_COST: u64 = 64;
const EVALUATING_COST: u64 = 256;

/// A command under way.
pub(crate) enum Motion {
    /// Breakpoints are heeded.
    Forward(Goal),
    /// To a cycle, heeding nothing; and what to say there.
    Travel(Cycles, Reason),
    Reverse(Box<Search>),
}

impl Session {
    /// Carries on with the command under way, for about as long as the fast engine takes to run `slice` cycles.
    pub fn run(&mut self, slice: Cycles) -> Status {
        let Some(motion) = self.motion.take() else { return self.status };
        self.status = Status::Running;
        let slice = slice.max(Cycles(1));
        match motion {
            Motion::Forward(goal) => self.go_forward(goal, slice),
            Motion::Travel(cycle, reason) => self.travel(cycle, reason, slice),
            Motion::Reverse(search) => self.search(search, slice),
        }
        self.status
    }

    /// Runs until the machine stops or wants input.
    pub fn settle(&mut self) -> Status {
        while self.run(Cycles(1 << 24)) == Status::Running {}
        self.status
    }

    /// Gives up the command under way, as Ctrl-C does. A search backwards stops at the cycle that it had got to.
    pub fn pause(&mut self) {
        if let Some(motion) = self.motion.take() {
            if let Motion::Reverse(search) = motion {
                self.history.seek(&mut self.machine, search.reached());
            }
            self.lens.coming = None;
            self.stop(Reason::Paused);
        }
    }

    /// The cycle that the command under way has got to. Only in a search backwards is that not the machine's.
    pub fn position(&self) -> Cycles {
        match &self.motion {
            Some(Motion::Reverse(search)) => search.reached(),
            _ => self.machine.cycles(),
        }
    }

    /// Sets off for the form of `-e`, which is still to be announced.
    pub fn find_form(&mut self) {
        self.start(Motion::Forward(Goal::Announcement));
    }

    /// Sets off for the form that the machine has just announced with the signal [`FORM_BEGINS`].
    pub fn enter_form(&mut self) {
        self.start(Motion::Forward(Goal::Entry));
    }

    pub(crate) fn start(&mut self, motion: Motion) {
        self.note_registers();
        self.set_off = self.machine.cycles();
        (self.motion, self.status) = (Some(motion), Status::Running);
    }

    pub(crate) fn note_registers(&mut self) {
        self.earlier = place::registers().map(|place| (place, self.machine.get(place))).collect();
    }

    pub(crate) fn stop(&mut self, reason: Reason) {
        (self.motion, self.status, self.reason) = (None, Status::Stopped, reason);
        (self.lens.chosen, self.lens.finding, self.lens.settled) = Default::default();
        let finding = match (self.lens.coming.take(), &self.reason) {
            (None, &Reason::Breakpoint(number, _)) => self.look_into(number),
            (finding, _) => finding,
        };
        self.lens.finding = finding.unwrap_or_default();
        if !self.account().is_empty() && !matches!(self.reason, Reason::Paused) {
            self.lens.settled = self.settle_frames();
        }
        if self.history.world().console == Console::Own {
            let now = self.machine.cycles();
            let form = self.forms.iter().map(|form| Cycles(form.start)).rfind(|&start| start <= now);
            let origin = form.unwrap_or_default().max(self.history.start());
            self.counter.update(&mut self.history, origin, now);
        }
    }

    /// Tells the session's engine of the watched places, and gives the words at which it must stop besides: for a
    /// scout, or else for the session's own machine.
    pub(crate) fn watched(&mut self, scout: Option<&Machine>) -> AddressSet {
        let (is_guarded, machine) = (self.engine.guard(&self.breakpoints.guards()), scout.unwrap_or(&self.machine));
        self.breakpoints.watched(self.program.layout(), machine, &self.history.patched(), is_guarded)
    }

    /// The slice, shortened if many words must be looked at.
    pub(crate) fn watching_slice(&self, slice: Cycles, watched: &AddressSet) -> Cycles {
        let cost = if watched.iter().nth(64).is_some() { WATCHING_COST } else { 1 };
        Cycles(slice.0.div_ceil(if self.breakpoints.evaluate() { EVALUATING_COST } else { cost }))
    }

    fn go_forward(&mut self, mut goal: Goal, slice: Cycles) {
        let mut watched = self.watched(None);
        let now = self.machine.cycles();
        let forms: Vec<Form> = self.forms.iter().copied().filter(|form| form.is_open(now)).collect();
        // An error that comes before the form of `-e` means that the files did not load.
        let unhandled = self.microcode().symbols().label(UNHANDLED).filter(|_| !matches!(goal, Goal::Announcement));
        let ends = forms.iter().map(Form::link).chain(self.history.patched()).chain(unhandled);
        goal.watched(&self.program, &self.machine).into_iter().chain(ends).for_each(|word| watched.insert(word));
        let is_heeded = self.breakpoints.heed_loads() || matches!(goal, Goal::Over | Goal::Return(_) | Goal::Source(_));
        let loads = Loads::watch(self.layout(), &self.machine, is_heeded, self.is_loading, &mut watched);

        let slice = match self.trace {
            Some(_) => Cycles(slice.0.div_ceil(TRACING_COST)),
            None => self.watching_slice(slice, &watched),
        };
        let end = if let Goal::Cycle(end) = goal { end } else { Cycles::MAX };
        let Session { machine, program, history, breakpoints, trace, lens, .. } = self;
        let engine: &mut dyn Engine = if trace.is_some() { &mut Step } else { &mut *self.engine };
        let (mut reason, mut is_error) = (None, false);
        let observer = |machine: &Machine, cycle: Option<&Cycle>| {
            let is_lost = trace.as_mut().zip(cycle).is_some_and(|(trace, cycle)| !trace.record(cycle, machine));
            if cycle.is_some_and(Cycle::is_stall) {
                return is_lost;
            }
            let is_watched = watched.contains(machine.address());
            let hit = cycle.and_then(|cycle| breakpoints.write(program, lens, machine, cycle));
            let hit = hit.or_else(|| is_watched.then(|| breakpoints.arrival(program, lens, machine))?);
            reason = match (goal.check(program, machine, cycle), hit) {
                (Some(Reason::FormBegins), _) => Some(Reason::FormBegins),
                (_, Some(hit)) => Some(breakpoints.reason(hit, program, machine)),
                _ if forms.iter().any(|form| form.has_returned(&program.layout().view(machine), machine)) => {
                    Some(Reason::FormReturned(result(program, machine)))
                }
                (reason, None) => reason,
            };
            let has_turned = matches!(&mut goal, Goal::Source(stepper) if stepper.has_turned);
            is_error = Some(machine.address()) == unhandled;
            is_lost || has_turned || is_error || reason.is_some() || loads.end_slice(machine, cycle)
        };
        let stop = history.run(machine, engine, (now + slice).min(end).min(self.limit), &watched, observer);

        self.is_loading = loads.have_come(&self.machine);
        self.hear(stop);
        if stop == Stop::Signal(FORM_BEGINS) && !matches!(goal, Goal::Cycle(_) | Goal::Over) {
            goal = Goal::Entry;
        }
        if is_error && let Some(finding) = self.find_error() {
            (self.lens.coming, reason) = (Some(finding), Some(Reason::Arrived));
        }
        if let Goal::Source(stepper) = &mut goal {
            stepper.has_turned = false;
            if reason.is_some() || matches!(stop, Stop::Exit(_) | Stop::Fault(_)) {
                self.leave_footsteps(stepper);
                let finding = Some(stepper.finding.clone()).filter(|finding| finding.words.is_some());
                self.lens.coming = self.lens.coming.take().or(finding);
            }
        }
        if reason == Some(Reason::FormBegins) {
            self.begin_form();
        }
        let failure = self.trace.take_if(|trace| trace.has_failed()).and_then(|trace| trace.finish().err());
        let reason = failure.map(Reason::Failed).or(reason);
        self.conclude(
            stop,
            reason.or((self.machine.cycles() == end).then_some(Reason::Arrived)),
            Motion::Forward(goal),
        );
    }

    fn travel(&mut self, cycle: Cycles, reason: Reason, slice: Cycles) {
        let stop = self.history.travel(&mut self.machine, cycle.min(self.limit), slice);
        self.hear(stop);
        let arrival = (self.machine.cycles() == cycle).then(|| reason.clone());
        self.conclude(stop, arrival, Motion::Travel(cycle, reason));
    }

    fn begin_form(&mut self) {
        let form = Form::beginning(&self.view(), &self.machine);
        if let Err(index) = self.forms.binary_search_by_key(&form.start, |form| form.start) {
            self.forms.insert(index, form);
        }
        self.history.keep(&self.machine);
    }

    /// Notes that the innermost form is over, if that is what the machine has said.
    fn hear(&mut self, stop: Stop) {
        let now = self.machine.cycles().0;
        if stop == Stop::Signal(FORM_IS_OVER)
            && self.forms.iter().all(|form| form.over != Some(now))
            && let Some(form) = self.forms.iter_mut().rfind(|form| form.start < now && form.over.is_none())
        {
            form.over = Some(now);
        }
    }

    /// Ends a slice: the machine stops if it must or has a reason to, and otherwise `rest` remains to be done.
    fn conclude(&mut self, stop: Stop, reason: Option<Reason>, rest: Motion) {
        let reason = match stop {
            Stop::Exit(status) => Some(Reason::Exited(status)),
            Stop::OutputClosed => Some(Reason::OutputClosed),
            Stop::Fault(_) => Some(self.halted(stop)),
            _ => reason.or((self.machine.cycles() >= self.limit).then_some(Reason::Limit(self.limit))),
        };
        let waits = stop == Stop::InputNotReady && !self.history.world().is_dozing(self.machine.cycles());
        match reason {
            Some(reason) => self.stop(reason),
            None if waits => (self.motion, self.status) = (Some(rest), Status::Waiting),
            None => self.motion = Some(rest),
        }
    }
}
