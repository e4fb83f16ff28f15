//! Looking into the past for forms and goals: what a scout notes, and what each reverse step takes for its answer.

use std::rc::Rc;

use elis_emulator::{AddressSet, Cycle, Cycles, Machine, Stop};
use elis_inspect::{Chart, Frame, Levels, Link, Moment, View};

use crate::program::Program;
use crate::session::Session;
use crate::start::{Charts, Sight, Start};

/// Most of what [`Session::look_back`] seeks is no further back than this.
const GLANCE: u64 = 1 << 14;
/// How many of a frame's callers a reverse step knows of.
const CALLERS: usize = 1000;

pub(crate) struct Sighting {
    pub cycle: Cycles,
    pub moment: Moment,
    pub levels: Levels,
    /// What lay on top of the stack, if it was a return address.
    pub link: Option<Link>,
    pub start: Option<Start>,
    /// The forms inside that one which start with the same compiled word.
    inner: Vec<usize>,
}

impl Sighting {
    /// The moments worth noting. Of forms, only those that start something in sight are.
    pub fn watched(program: &Program, machine: &Machine) -> AddressSet {
        let layout = program.layout();
        let loaded = layout.loadable_words().filter(|_| layout.has_compiled(machine));
        layout.moment_points(|moment| moment != Moment::Exit).into_iter().chain(loaded).collect()
    }

    pub fn of(program: &Program, machine: &Machine, charts: &Charts, sight: &Sight) -> Option<Sighting> {
        let view = program.layout().view(machine);
        let moment = view.moment().filter(|&moment| moment != Moment::Exit)?;
        let start = match moment {
            Moment::Form | Moment::Text => Some(charts.start(&view, sight)?),
            Moment::Step => charts.start(&view, sight),
            _ => None,
        };
        let inner = match &start {
            Some(Start::Written(chart, _)) => view.starting_nodes(chart).split_off(1),
            _ => Vec::new(),
        };
        let (cycle, levels) = (machine.cycles(), view.levels());
        Some(Sighting { cycle, moment, levels, link: view.starting_link(), start, inner })
    }

    pub fn written(&self) -> Option<(&Chart, usize)> {
        match &self.start {
            Some(Start::Written(chart, node)) => Some((chart, *node)),
            _ => None,
        }
    }
}

/// Some nodes of one frame's code.
pub(crate) struct Nodes {
    frame: u32,
    chart: Option<Rc<Chart>>,
    nodes: Vec<usize>,
}

impl Nodes {
    /// The written forms that the frame may be in the middle of.
    pub fn running(view: &View<'_>, frame: Frame, charts: &Charts) -> Option<Nodes> {
        let chart = charts.of(view, frame.function);
        let starts =
            |chart: &Rc<Chart>| view.nodes_at(frame, chart).iter().filter_map(|&it| chart.start_of(it)).collect();
        let nodes = chart.as_ref().map_or(Vec::new(), starts);
        Some(Nodes { frame: view.virtual_address(frame.address)?, chart, nodes })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node that the sighting starts, if that is in this frame and its code.
    fn node_of(&self, sighting: &Sighting) -> Option<usize> {
        let (chart, node) = sighting.written().filter(|_| sighting.levels.fp == self.frame)?;
        self.chart.as_ref()?.is_like(chart).then_some(node)
    }

    pub fn started_by(&self, sighting: &Sighting) -> Option<usize> {
        let outermost = self.node_of(sighting)?;
        sighting.inner.iter().copied().chain([outermost]).find(|node| self.nodes.contains(node))
    }
}

/// What a reverse step is after. It is shown the sightings from the latest to the earliest.
pub(crate) enum Quarry {
    /// So many starts back.
    Starts(u64),
    /// The last start that is neither inside a form that is over, nor in a call that has returned.
    Level { process: u32, around: Nodes, callers: Vec<u32> },
    /// The start of the form or goal that made a frame.
    Call { process: u32, frame: u32, is_clause: bool, caller: Option<Nodes>, stage: Stage },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Inside,
    /// The frame's entry has been passed. It may have taken the place of another, by a tail call.
    Entered,
    NoTail,
}

impl Quarry {
    /// `is_at_one` says that the frame's node starts now or has just ended, so that nothing is under way inside it.
    pub fn level(view: &View<'_>, frame: Frame, is_at_one: bool, charts: &Charts) -> Option<Quarry> {
        let mut around = Nodes::running(view, frame, charts)?;
        let outer =
            |chart: &Rc<Chart>| Some(chart.around(view.running_node(frame, chart)?).skip(is_at_one.into()).collect());
        around.nodes = around.chart.as_ref().and_then(outer).unwrap_or_default();
        let callers = callers(view, frame).filter_map(|caller| view.virtual_address(caller.address)).collect();
        Some(Quarry::Level { process: view.levels().process, around, callers })
    }

    pub fn call(view: &View<'_>, frame: Frame, charts: &Charts) -> Option<Quarry> {
        let caller = callers(view, frame).find(|&caller| view.is_programs(caller));
        Some(Quarry::Call {
            process: view.levels().process,
            frame: view.virtual_address(frame.address)?,
            is_clause: view.is_clause(frame),
            caller: caller.and_then(|caller| Nodes::running(view, caller, charts)),
            // A frame whose body is only about to be entered has no entry to pass.
            stage: match view.frames().next() == Some(frame) && view.moment() == Some(Moment::Enter) {
                true => Stage::Entered,
                false => Stage::Inside,
            },
        })
    }

    pub fn is(&mut self, sighting: &Sighting) -> bool {
        let (levels, is_start) = (sighting.levels, sighting.start.is_some());
        match self {
            Quarry::Starts(left) => {
                *left -= u64::from(is_start);
                *left == 0
            }
            Quarry::Level { process, .. } | Quarry::Call { process, .. } if *process != levels.process => false,
            Quarry::Level { around, callers, .. } => match sighting.written().zip(around.node_of(sighting)) {
                Some(((chart, _), node)) => chart.around(node).nth(1).is_none_or(|outer| around.nodes.contains(&outer)),
                None => is_start && (levels.fp == around.frame || callers.contains(&levels.fp)),
            },
            Quarry::Call { frame, is_clause: true, stage, .. } => {
                // A goal's frame is its caller's, or lies just above the stack's top.
                if sighting.moment == Moment::Relation && (levels.fp == *frame || levels.sp < *frame) {
                    *stage = Stage::Entered;
                }
                is_start && *stage == Stage::Entered
            }
            Quarry::Call { frame, caller, stage, .. } => {
                let is_own = levels.fp == *frame;
                match (*stage, sighting.moment) {
                    (Stage::Inside, Moment::Enter) if is_own => *stage = Stage::Entered,
                    (Stage::Inside, _) => {}
                    (_, Moment::Leave) if is_own => *stage = Stage::NoTail,
                    (Stage::Entered, Moment::Form) if is_own => return sighting.link == Some(Link::Tail),
                    _ if !is_start || levels.fp >= *frame => {}
                    _ => {
                        let known = caller.as_ref().filter(|caller| caller.len() > 0);
                        return known.is_none_or(|caller| caller.started_by(sighting).is_some());
                    }
                }
                false
            }
        }
    }
}

fn callers<'a>(view: &View<'a>, frame: Frame) -> impl Iterator<Item = Frame> + use<'a> {
    view.frames().skip_while(move |&other| other != frame).skip(1).take(CALLERS)
}

impl Session {
    /// A copy of the machine as it was at a cycle.
    pub(crate) fn scout_at(&mut self, cycle: Cycles) -> Machine {
        let mut scout = self.history.before(cycle).restore();
        self.history.seek(&mut scout, cycle);
        scout
    }

    /// The latest sighting that `is_it`, no more than `furthest` cycles ago. The machine stays where it is.
    pub(crate) fn look_back(&mut self, furthest: u64, mut is_it: impl FnMut(&Sighting) -> bool) -> Option<Sighting> {
        let (now, watched) = (self.machine.cycles(), Sighting::watched(&self.program, &self.machine));
        let mut to = now;
        for reach in [GLANCE, furthest] {
            let from = (now - Cycles(reach)).max(self.history.start());
            let (mut scout, mut seen) = (self.scout_at(from), Vec::new());
            let (program, charts) = (&self.program, &self.lens.charts);
            let mut observer = |machine: &Machine, cycle: Option<&Cycle>| {
                if !cycle.is_some_and(Cycle::is_stall) && machine.cycles() < now {
                    seen.extend(Sighting::of(program, machine, charts, &Sight::Program));
                }
                false
            };
            while let Stop::Signal(_) = self.history.run(&mut scout, &mut *self.engine, to, &watched, &mut observer) {}
            if let Some(found) = seen.into_iter().rev().find(&mut is_it) {
                return Some(found);
            }
            to = from;
        }
        None
    }
}
