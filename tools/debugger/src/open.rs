//! Following one form, goal or call to its end.
//!
//! A form is over when its return address is returned to, or if it is in tail position when its frame is left. A goal
//! is over when the step after it starts, or when the machine backtracks to a choice point that is older than it.
//! A compiled form has no return address, and is over when its frame comes to a word that is not its own.

use std::rc::Rc;

use elis_emulator::{Address, Branch, Cycle, Machine};
use elis_inspect::{Chart, Frame, Levels, Link, Local, Moment, Stretch, View};

use crate::breakpoint::words_that;
use crate::program::Program;
use crate::report::VALUE_WIDTH;
use crate::start::{Charts, Start};

/// How far under the frame that fails that of a goal is sought.
const FAILING_DEPTH: usize = 10_000;
const TITLE_WIDTH: usize = 72;

/// For [`View::knowing`]: a frame's address, its node, and whether that is finished.
pub(crate) type Position = (usize, usize, bool);

/// A form, goal or call that is under way.
pub(crate) struct Open {
    pub title: String,
    pub process: u32,
    /// Its frame's virtual address.
    frame: u32,
    written: Option<(Rc<Chart>, usize)>,
    /// The frame under its own and the node that waits there, for when it ends by leaving its frame.
    caller: Option<(u32, usize)>,
    /// Whether a tail call or a last goal has taken the frame over.
    is_replaced: bool,
    /// Whether it had begun before the step did.
    gives_way: bool,
    end: End,
}

enum End {
    Return(u32, Address),
    /// Until the frame's body has its value.
    Leave,
    /// From there, until its caller has it.
    Returning,
    Compiled(Stretch),
    Goal(Pursuit),
}

struct Pursuit {
    /// The choice point that was newest when it started.
    choice: u32,
    /// The frame in which its clause's caller goes on.
    caller: Option<u32>,
    /// The last of its own steps to have run.
    step: Option<usize>,
    is_branching: bool,
    /// Its variables, for when the frame has gone, and how many collections there had been.
    variables: (Vec<Local>, u32),
}

pub(crate) enum Ending {
    Value,
    /// Compiled code has left its value in some register, or has only branched on it.
    Passed,
    /// And whether it has succeeded.
    Goal(bool),
    /// A throw or the like has passed through it.
    Abandoned,
}

impl Pursuit {
    fn new(view: &View<'_>, frame: Frame, choice: u32) -> Pursuit {
        let caller = view.clause_levels(frame).map(|(caller, _)| caller);
        let is_branching = view.is_branching() && view.running_frame().is_some_and(|it| it.address == frame.address);
        Pursuit { choice, caller, step: None, is_branching, variables: (view.locals(frame), view.collections()) }
    }

    fn of_clause(view: &View<'_>, frame: Frame) -> Option<Pursuit> {
        Some(Pursuit::new(view, frame, view.clause_levels(frame)?.1))
    }
}

impl Open {
    fn new(view: &View<'_>, frame: Frame, title: String, end: End) -> Option<Open> {
        let calling = |caller: Frame| {
            let node = view.running_node(caller, &view.chart(caller.function)?)?;
            Some((view.virtual_address(caller.address)?, node))
        };
        let older = view.frames().skip_while(|other| other.address != frame.address).nth(1);
        let caller = older.filter(|_| matches!(end, End::Leave)).and_then(calling);
        let title = match title.char_indices().nth(TITLE_WIDTH) {
            Some((end, _)) => format!("{}...", &title[..end]),
            None => title,
        };
        let (process, frame) = (view.levels().process, view.virtual_address(frame.address)?);
        Some(Open { title, process, frame, caller, written: None, is_replaced: false, gives_way: false, end })
    }

    fn by_link(link: Link) -> End {
        match link {
            Link::Return(slot, address) => End::Return(slot, address),
            _ => End::Leave,
        }
    }

    fn by_stretch(stretch: Stretch) -> End {
        if stretch.is_tail { End::Leave } else { End::Compiled(stretch) }
    }

    pub fn starting(view: &View<'_>, start: Start) -> Option<Open> {
        let frame = view.running_frame()?;
        let written = if let Start::Written(chart, node) = start { Some((chart, node)) } else { None };
        let end = match view.moment()? {
            Moment::Step => {
                let step = written.as_ref().map(|&(_, node)| node);
                End::Goal(Pursuit { step, ..Pursuit::new(view, frame, view.levels().choice) })
            }
            _ if let Some(stretch) = view.stretch(frame, written.as_ref().map(|(chart, node)| (&**chart, *node))) => {
                Open::by_stretch(stretch)
            }
            _ => Open::by_link(view.starting_link()?),
        };
        Some(Open { written, ..Open::new(view, frame, view.form()?, end)? })
    }

    /// The innermost written form or goal that is under way in the frame, or else in its callers.
    pub fn under_way(view: &View<'_>, frame: Frame, charts: &Charts) -> Option<Open> {
        let view = &view.forgetting();
        let has_ended = |frame: &Frame| {
            matches!(view.moment(), Some(Moment::Leave | Moment::Succeed)) && view.frames().next() == Some(*frame)
        };
        let mut frames = view.frames().skip_while(|&other| other != frame).filter(|frame| !has_ended(frame));
        let frame = frames.find(|&frame| view.is_programs(frame))?;
        let chart = charts.of(view, frame.function)?;
        let node = view.running_node(frame, &chart)?;
        let end = if chart.is_goal(node) {
            // Between a goal's steps, its choice points cannot be told from older ones.
            (view.frames().next() != Some(frame) || view.moment() != Some(Moment::Step)).then_some(())?;
            let callee = view.frames().take_while(|&other| other != frame).last().filter(|&it| view.is_clause(it));
            let choice = callee.and_then(|callee| view.clause_levels(callee)).map(|(_, choice)| choice);
            End::Goal(Pursuit { step: Some(node), ..Pursuit::new(view, frame, choice.unwrap_or(view.levels().choice)) })
        } else if let Some(stretch) = view.stretch(frame, Some((&chart, node))) {
            Open::by_stretch(stretch)
        } else {
            Open::by_link(view.link_of(frame, &chart, node)?)
        };
        let title = view.source(frame, usize::MAX / 2)?.form?;
        Some(Open { written: Some((chart, node)), gives_way: true, ..Open::new(view, frame, title, end)? })
    }

    /// A frame's whole call.
    pub fn call(view: &View<'_>, frame: Frame) -> Option<Open> {
        let is_clause = view.is_clause(frame);
        let end = if is_clause { End::Goal(Pursuit::of_clause(view, frame)?) } else { End::Leave };
        let mut open = Open { is_replaced: true, ..Open::new(view, frame, view.call_text(frame), end)? };
        if view.moment() == Some(Moment::Leave) && view.levels().fp == open.frame {
            open.end = End::Returning;
        }
        Some(open)
    }

    /// The words at which it may end.
    pub fn watched(&self, program: &Program, machine: &Machine) -> Vec<Address> {
        let is_wanted = |moment| match (moment, &self.end) {
            (Moment::Exit | Moment::Fail, _) | (Moment::Leave, End::Leave) => true,
            (Moment::Enter | Moment::Leave | Moment::Succeed, End::Compiled(_)) => true,
            (Moment::Step | Moment::Relation | Moment::Succeed, End::Goal(_)) => true,
            (Moment::Enter, End::Leave) => !self.is_replaced,
            (Moment::Form | Moment::Step, _) => self.gives_way,
            _ => false,
        };
        let layout = program.layout();
        let mut words = [layout.moment_points(is_wanted), layout.view(machine).compiled_points(is_wanted)].concat();
        match &self.end {
            End::Return(_, link) => words.push(*link),
            End::Returning => words.extend(words_that(machine.control_store(), |word| word.branch == Branch::Return)),
            End::Compiled(stretch) => words.extend(stretch.beyond.iter().chain(&stretch.results)),
            _ => {}
        }
        words
    }

    /// What those words depend on.
    pub fn stage(&self) -> (bool, bool) {
        (self.is_replaced, matches!(self.end, End::Returning))
    }

    /// Whether a form that starts in the frame at `fp` is to be stepped over in its stead.
    pub fn gives_way_in(&self, fp: u32) -> bool {
        self.gives_way && !self.is_replaced && fp == self.frame && !matches!(self.end, End::Goal(_))
    }

    /// Looks at a machine whose control has just moved.
    pub fn follow(
        &mut self,
        view: &View<'_>,
        machine: &Machine,
        levels: Levels,
        cycle: Option<&Cycle>,
        charts: &Charts,
    ) -> Option<Ending> {
        let (moment, is_own) = (view.moment(), levels.fp == self.frame);
        match (&mut self.end, moment) {
            (End::Compiled(stretch), _) if is_own && stretch.results.contains(&machine.address()) => {
                return Some(Ending::Value);
            }
            (End::Compiled(stretch), _) if is_own && stretch.beyond.contains(&machine.address()) => {
                return Some(Ending::Passed);
            }
            (End::Compiled(_), Some(Moment::Enter | Moment::Leave)) if is_own => return Some(Ending::Abandoned),
            (End::Compiled(_), Some(Moment::Succeed | Moment::Fail)) if is_own => return Some(Ending::Passed),
            // Its value may not be in place until the return.
            (End::Leave, Some(Moment::Leave)) if is_own && view.is_in_compiled_word() => {
                (self.end, self.is_replaced) = (End::Returning, true);
            }
            (&mut End::Return(slot, link), _) if machine.address() == link && levels.sp + 1 == slot => {
                return Some(Ending::Value);
            }
            (End::Returning, _) => {
                return cycle.filter(|cycle| cycle.instruction.branch == Branch::Return).map(|_| Ending::Value);
            }
            (End::Leave, Some(Moment::Enter)) if is_own => self.is_replaced = true,
            (End::Leave, Some(Moment::Leave)) if is_own && !self.is_replaced => return Some(Ending::Value),
            (End::Leave, Some(Moment::Leave)) if is_own => self.end = End::Returning,
            (End::Goal(goal), Some(Moment::Fail)) => {
                let has_failed =
                    if view.has_alternative() { is_own && !self.is_replaced } else { levels.choice <= goal.choice };
                return has_failed.then_some(Ending::Goal(false));
            }
            (End::Goal(goal), Some(Moment::Step)) if self.is_replaced => {
                return (Some(levels.fp) == goal.caller).then_some(Ending::Goal(true));
            }
            // A condition that has no choice point goes on to its other branch.
            (End::Goal(goal), Some(Moment::Step | Moment::Succeed)) if is_own && goal.is_branching => {
                let chart = charts.of(view, view.running_frame()?.function);
                return Some(Ending::Goal(view.has_passed(chart.as_deref().zip(goal.step))));
            }
            (End::Goal(goal), Some(Moment::Step)) if is_own => {
                let Some((_, own)) = self.written else { return Some(Ending::Goal(true)) };
                let chart = charts.of(view, view.running_frame()?.function)?;
                let step = chart.node(view.starting()?).filter(|&step| chart.around(step).any(|it| it == own));
                let Some(step) = step else { return Some(Ending::Goal(true)) };
                goal.is_branching = view.is_branching() && chart.start_of(step) == Some(own);
                goal.step = Some(step)
                    .filter(|&step| chart.start_of(step) == Some(own) && chart.is_beside(step, own))
                    .or(goal.step);
            }
            (End::Goal(_), Some(Moment::Succeed)) if is_own && !self.is_replaced => return Some(Ending::Goal(true)),
            (End::Goal(goal), Some(Moment::Relation)) if is_own && !self.is_replaced && view.is_last_call() => {
                let frame = view.running_frame()?;
                let view = goal.step.map_or(*view, |step| view.knowing(frame.address, step, true));
                (goal.variables, self.is_replaced) = ((view.locals(frame), view.collections()), true);
            }
            _ => {}
        }
        let floor = match &self.end {
            End::Return(slot, _) => *slot,
            // A clause that has succeeded pops its frame before its caller goes on.
            End::Goal(goal) if self.is_replaced => goal.caller.unwrap_or(0),
            _ => self.frame,
        };
        let is_exiting = cycle.is_some_and(|cycle| view.moment_at(cycle.address) == Some(Moment::Exit));
        (is_exiting && levels.sp < floor).then_some(Ending::Abandoned)
    }

    /// Where it stands in its frame, if that is still there.
    pub fn position(&self, view: &View<'_>, is_finished: bool) -> Option<Position> {
        let own = self.written.as_ref().filter(|_| !self.is_replaced).map(|&(_, node)| (self.frame, node));
        let (address, node) = own.or(self.caller)?;
        let frame = view.frames().take(FAILING_DEPTH).find(|it| view.virtual_address(it.address) == Some(address))?;
        let step = if let End::Goal(goal) = &self.end { goal.step.filter(|_| is_finished) } else { None };
        Some((frame.address, step.unwrap_or(node), is_finished))
    }

    /// The words for a goal's end.
    pub fn outcome(&self, view: &View<'_>, has_succeeded: bool) -> Option<(String, Option<Position>)> {
        let position = self.position(view, has_succeeded);
        let frame = view.frames().find(|frame| position.is_none_or(|(address, ..)| frame.address == address))?;
        let variables = match (&self.end, position) {
            (_, Some((address, node, is_finished))) => view.knowing(address, node, is_finished).locals(frame),
            (End::Goal(Pursuit { variables: (kept, then), .. }), _) if *then == view.collections() => kept.clone(),
            _ => Vec::new(),
        };
        // What a call that fails had bound is not undone yet, and would mislead.
        let is_own = has_succeeded || position.is_some_and(|_| view.levels().fp == self.frame);
        let word = if has_succeeded { "succeeded" } else { "failed" };
        Some((verdict(view, frame, &self.title, word, if is_own { variables } else { Vec::new() }), position))
    }
}

/// Such as `N is M+2 succeeded: N = 4, M = 2`: with the values of those of the variables that the goal names.
pub(crate) fn verdict(view: &View<'_>, frame: Frame, goal: &str, word: &str, mut variables: Vec<Local>) -> String {
    let is_part = |it: char| it.is_alphanumeric() || it == '_' || !view.is_prolog(frame) && "*-+?!".contains(it);
    let place = |local: &Local| goal.split(|it| !is_part(it)).position(|name| name == local.name);
    variables.retain(|local| place(local).is_some() && !view.is_unbound(local.value));
    variables.sort_by_key(place);
    let value = |local: &Local| format!("{} = {}", local.name, view.print_in(frame, local.value, VALUE_WIDTH));
    let values: Vec<String> = variables.iter().map(value).collect();
    format!("{goal} {word}{}{}", if values.is_empty() { "" } else { ": " }, values.join(", "))
}
