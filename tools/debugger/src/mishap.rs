//! Where an error happened, and which goal failed. The stack no longer says, so the past is asked.

use elis_inspect::{Event, Frame, Link, Moment};

use crate::open::verdict;
use crate::past::{Nodes, Sighting};
use crate::session::Session;
use crate::stepping::Finding;

/// The word that runs when nothing handles an error, with the stack still whole and the fault its frame's variable.
pub(crate) const UNHANDLED: &str = "unhandled.body";
/// How many of the system's frames may lie between an error and the program's.
const HANDLING_DEPTH: usize = 200;
const FRAMES_SETTLED: usize = 40;
/// How many cycles back a form's start is sought, and a trap or a goal.
const NEAR: u64 = 1 << 19;
const FAR: u64 = 1 << 22;

impl Session {
    /// The machine is at [`UNHANDLED`]. Unless the command set off from within that error's handling, this goes back to
    /// where it happened, and says what it is.
    pub(crate) fn find_error(&mut self) -> Option<Finding> {
        let (view, now) = (self.view(), self.machine.cycles());
        if self.lens.last_error.is_some_and(|(place, known_by)| known_by == now && self.set_off >= place) {
            return None;
        }
        let handling = view.frames().take(HANDLING_DEPTH).take_while(|&frame| !view.is_programs(frame));
        let handling: Vec<Frame> = handling.collect();
        let links: Vec<Link> = handling.iter().filter_map(|&frame| view.frame_link(frame)).collect();
        let message = self.lens.evaluator.message(&view, view.running_frame()?);

        // A function of the library's may have taken the place of the one at fault, which then exists only in the past.
        let frames: Vec<u32> = handling.iter().filter_map(|frame| view.virtual_address(frame.address)).collect();
        let (mut left, process) = (Vec::new(), view.levels().process);
        let is_trap = |it: &Sighting| it.moment == Moment::Trap && it.link.is_some_and(|link| links.contains(&link));
        let trap = self.look_back(FAR, is_trap).map(|it| it.cycle);
        let call = self.look_back(FAR, |it| {
            let is_own = it.levels.process == process && !left.contains(&it.levels.fp);
            if is_own && it.moment == Moment::Leave && frames.contains(&it.levels.fp) {
                left.push(it.levels.fp);
            }
            let is_tail = it.link == Some(Link::Tail) && frames.contains(&it.levels.fp);
            is_own && it.start.is_some() && (is_tail || frames.last().is_none_or(|&oldest| it.levels.fp < oldest))
        });
        let tail = call.filter(|it| frames.contains(&it.levels.fp));
        if self.lens.finding.is_error && self.lens.finding.is_breakpoints || trap.is_some_and(|it| it <= self.set_off) {
            return None;
        }
        let place = tail.map(|it| it.cycle).or(trap).unwrap_or(now);
        self.history.seek(&mut self.machine, place);
        self.lens.last_error = Some((place, now));
        let words = message.map_or("an uncaught error".into(), |message| format!("error: {message}"));
        Some(Finding { words: Some(words), is_error: true, known_by: Some(now), ..Finding::default() })
    }

    /// For each of the newest frames that the stack leaves in doubt, the one of its possible forms that started last.
    pub(crate) fn settle_frames(&mut self) -> Vec<(usize, usize)> {
        let view = self.view();
        let running = |frame: Frame| Some((frame.address, Nodes::running(&view, frame, &self.lens.charts)?));
        let frames = view.frames().take(HANDLING_DEPTH).filter(|&frame| view.is_programs(frame)).take(FRAMES_SETTLED);
        let mut doubts: Vec<_> = frames.filter_map(running).filter(|(_, nodes)| nodes.len() > 1).collect();
        let (process, mut settled) = (view.levels().process, Vec::new());
        if !doubts.is_empty() {
            self.look_back(NEAR, |sighting| {
                doubts.retain(|(address, nodes)| {
                    let node = nodes.started_by(sighting).filter(|_| sighting.levels.process == process);
                    node.inspect(|&node| settled.push((*address, node))).is_none()
                });
                doubts.is_empty()
            });
        }
        settled
    }

    /// What there is to add to a breakpoint that has just been met.
    pub(crate) fn look_into(&mut self, number: usize) -> Option<Finding> {
        let finding = match (self.breakpoints.take_trouble(), self.breakpoints.event(number)) {
            (Some(error), _) => Finding { words: Some(format!("its condition failed: {error}")), ..Finding::default() },
            (_, Some(Event::Backtrack)) => self.failed_goal()?,
            (_, Some(Event::Error)) => {
                let view = self.view();
                let words = self.lens.evaluator.message(&view, view.running_frame()?).ok();
                Finding { words, is_error: true, ..Finding::default() }
            }
            _ => {
                let (view, breakpoint) = (self.view(), self.breakpoints().iter().find(|it| it.number() == number)?);
                let frame = view.running_frame().filter(|&frame| view.is_compiled(frame))?;
                let position = Some((frame.address, breakpoint.node(&view, &self.lens.charts)?, false));
                Finding { position, ..Finding::default() }
            }
        };
        Some(Finding { is_breakpoints: true, ..finding })
    }

    /// The machine is about to backtrack.
    fn failed_goal(&mut self) -> Option<Finding> {
        let (now, has_alternative) = (self.view().levels(), self.view().has_alternative());
        // Unless a head has just failed, it is the frame's own last step; those of a hinge in it lay higher up.
        let (mut is_last, mut head, mut is_first_try) = (true, None, true);
        let step = self.look_back(FAR, |it| {
            if it.levels.process != now.process {
                return false;
            }
            if std::mem::take(&mut is_last) && matches!(it.moment, Moment::Relation | Moment::Try) {
                head = Some((it.cycle, it.moment));
            }
            is_first_try &= it.moment != Moment::Fail || it.levels.fp == now.fp;
            it.moment == Moment::Step && (head.is_some() || it.levels.fp == now.fp && it.levels.sp <= now.sp)
        })?;
        // A head may have bound some of the goal's variables since.
        let scout = self.scout_at(head.map_or(step.cycle, |(cycle, _)| cycle));
        let (view, then) = (self.view(), self.layout().view(&scout));
        let frame = then.running_frame()?;
        let written = self.lens.charts.of(&then, frame.function).filter(|_| head.is_none());
        let node = written.and_then(|chart| chart.start_of(chart.node(then.starting()?)?));
        let caller = view.frames().take(HANDLING_DEPTH).find(|&frame| view.is_programs(frame));
        let words: String = match (head, node) {
            _ if then.is_gathering() || caller.is_none() && head.is_none() => "another solution is wanted".into(),
            (Some(_), _) if has_alternative => format!("{} does not match this clause", then.goal_being_called()?),
            (Some(_), _) => format!("{} failed", then.goal_being_called()?),
            (None, Some(_)) => verdict(&then, frame, &then.form()?, "failed", then.locals(frame)),
            (None, None) => format!("inside {}", view.source(caller?, usize::MAX / 2)?.form?),
        };
        // The goal's own frame has gone if it was a last one and a clause has been tried.
        let is_calling = head.is_some_and(|(_, moment)| moment == Moment::Relation || step.levels.fp != now.fp);
        let node = node.or(step.written().filter(|_| is_calling && is_first_try && !has_alternative).map(|it| it.1));
        let frame = view.frames().take(2).find(|frame| view.virtual_address(frame.address) == Some(step.levels.fp));
        let position = frame.zip(node).map(|(frame, node)| (frame.address, node, false));
        let gone = step.written().filter(|_| position.is_none() && is_first_try && !has_alternative && head.is_some());
        let place =
            gone.and_then(|(chart, node)| Some(format!(", called at {}:{}", chart.path()?, chart.spot(node)?.0)));
        Some(Finding {
            words: Some(words + &elis_text::plain(&place.unwrap_or_default())),
            position,
            ..Finding::default()
        })
    }
}
