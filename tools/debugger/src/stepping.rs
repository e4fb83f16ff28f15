//! `form`, `over` and `out`: running a program form by form.

use std::collections::VecDeque;
use std::rc::Rc;

use elis_emulator::{Address, Cycle, Cycles, Machine};
use elis_inspect::{Frame, Moment, View};

use crate::open::{Ending, Open, Position};
use crate::program::Program;
use crate::reason::Reason;
use crate::report::result;
use crate::start::{Charts, Sight, Start};

/// How many steps can be taken back to just where they began.
pub(crate) const TRAIL: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stride {
    Form,
    Over,
    Out,
}

/// What a stop has found out, beyond its [`Reason`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Finding {
    /// Such as `(cdr b) => (3)`.
    pub words: Option<String>,
    pub position: Option<Position>,
    /// Whether an error has been found, and whether the words say what a breakpoint has met.
    pub is_error: bool,
    pub is_breakpoints: bool,
    /// The cycle by which it was known that nothing handles the error, which is later than its trap.
    pub known_by: Option<Cycles>,
}

pub(crate) struct Stepper {
    pub stride: Stride,
    charts: Rc<Charts>,
    sight: Sight,
    phase: Phase,
    /// The last of the cycles at which `form N` has counted a start.
    pub counted: VecDeque<Cycles>,
    pub finding: Finding,
    /// Whether other words must be watched from now on.
    pub has_turned: bool,
}

enum Phase {
    /// Until so many forms have started.
    Starts(u64),
    /// Until one starts, and then until it is over.
    Next,
    Within(Open),
}

impl Stepper {
    fn new(stride: Stride, charts: &Rc<Charts>, sight: Sight, phase: Phase) -> Stepper {
        let (charts, counted, finding) = (charts.clone(), VecDeque::new(), Finding::default());
        Stepper { stride, charts, sight, phase, counted, finding, has_turned: false }
    }

    pub fn forms(count: u64, charts: &Rc<Charts>, sight: Sight) -> Stepper {
        Stepper::new(Stride::Form, charts, sight, Phase::Starts(count))
    }

    /// Over the form that starts now. Anywhere else, over the frame's next one, unless the one around it ends first.
    pub fn over(view: &View<'_>, frame: Option<Frame>, charts: &Rc<Charts>, sight: Sight) -> Stepper {
        let is_here = |start: &Start| frame == view.frames().next() || matches!(start, Start::Loading(..));
        let open = match charts.start(view, &sight).filter(is_here) {
            Some(start) => Open::starting(view, start),
            None => frame.and_then(|frame| Open::under_way(view, frame, charts)),
        };
        Stepper::new(Stride::Over, charts, sight, open.map_or(Phase::Next, Phase::Within))
    }

    pub fn out(view: &View<'_>, frame: Frame, charts: &Rc<Charts>, sight: Sight) -> Option<Stepper> {
        Some(Stepper::new(Stride::Out, charts, sight, Phase::Within(Open::call(view, frame)?)))
    }

    pub fn watched(&self, program: &Program, machine: &Machine) -> Vec<Address> {
        let (layout, is_start) = (program.layout(), |it| matches!(it, Moment::Form | Moment::Text | Moment::Step));
        match &self.phase {
            Phase::Within(open) => open.watched(program, machine),
            _ => [layout.moment_points(is_start), layout.view(machine).compiled_points(is_start)].concat(),
        }
    }

    /// Looks at a machine whose control has just moved, in `cycle` if that is known.
    pub fn check(&mut self, program: &Program, machine: &Machine, cycle: Option<&Cycle>) -> Option<Reason> {
        let view = program.layout().view(machine);
        let start = || self.charts.start(&view, &self.sight);
        let open = match &mut self.phase {
            Phase::Starts(left) => {
                start()?;
                self.counted.push_back(machine.cycles());
                self.counted.retain_back(TRAIL + 1);
                *left -= 1;
                return (*left == 0).then(|| starting(&view));
            }
            Phase::Next => return self.turn(Open::starting(&view, start()?).map(Phase::Within)),
            Phase::Within(open) => open,
        };
        let levels = view.levels();
        if levels.process != open.process || view.is_shifting() {
            return None;
        }
        if let Some(start) = open.gives_way_in(levels.fp).then(start).flatten() {
            return self.turn(Open::starting(&view, start).map(Phase::Within));
        }
        let was = open.stage();
        let value = |open: &Open| format!("{} => {}", open.title, result(program, machine));
        let (words, position) = match open.follow(&view, machine, levels, cycle, &self.charts) {
            None => {
                self.has_turned = was != open.stage();
                return None;
            }
            Some(Ending::Value) => (value(open), open.position(&view, true)),
            Some(Ending::Passed) => {
                (format!("{} is over; compiled code does not show its value", open.title), open.position(&view, true))
            }
            Some(Ending::Goal(has_succeeded)) => open.outcome(&view, has_succeeded).unwrap_or_default(),
            Some(Ending::Abandoned) => {
                self.finding.words = Some(format!("{} was left with no value", open.title));
                return match start() {
                    Some(_) => Some(starting(&view)),
                    None => self.turn(Some(Phase::Starts(1))),
                };
            }
        };
        // The next goal starts in the very cycle in which this one is known to have succeeded.
        let next = start().map(|_| starting(&view));
        self.finding =
            Finding { words: Some(words), position: position.filter(|_| next.is_none()), ..Finding::default() };
        next.or(Some(Reason::Arrived))
    }

    fn turn(&mut self, phase: Option<Phase>) -> Option<Reason> {
        (self.phase, self.has_turned) = (phase.unwrap_or(Phase::Next), true);
        None
    }
}

pub(crate) fn starting(view: &View<'_>) -> Reason {
    Reason::Form(view.form().unwrap_or_else(|| "a form".into()))
}
