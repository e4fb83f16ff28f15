//! Where an error happened, and which goal failed. The stack no longer says, so the past is asked.

use elis_emulator::Cycles;
use elis_inspect::{Event, Frame, Link, Moment};

use crate::open::verdict;
use crate::past::Nodes;
use crate::session::Session;
use crate::stepping::Finding;

/// How many of the system's frames may lie between an error and the program's.
const HANDLING_DEPTH: usize = 200;
const FRAMES_SETTLED: usize = 40;
/// How many cycles back a form's start is sought, and a trap or a goal.
const NEAR: u64 = 1 << 19;
const FAR: u64 = 1 << 22;

impl Session {
    /// The machine has just signalled that nothing handles an error. Unless the command set off from within that
    /// error's handling, at `set_off`, this goes back to the trap if there was one, and says what the error is.
    pub(crate) fn find_error(&mut self, set_off: Cycles) -> Option<Finding> {
        let (view, known_by) = (self.view(), Some(self.machine.cycles()));
        let handling = view.frames().take(HANDLING_DEPTH).take_while(|&frame| !view.is_programs(frame));
        let links: Vec<Link> = handling.filter_map(|frame| view.frame_link(frame)).collect();
        let message = self.lens.evaluator.message(&view, view.running_frame()?);
        let trap =
            self.look_back(FAR, |it| it.moment == Moment::Trap && it.link.is_some_and(|link| links.contains(&link)));
        if let Some(trap) = trap {
            (trap.cycle > set_off).then_some(())?;
            self.history.seek(&mut self.machine, trap.cycle);
        }
        let words = message.map_or("an uncaught error".into(), |message| format!("error: {message}"));
        Some(Finding { words: Some(words), is_error: true, known_by, ..Finding::default() })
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
            _ => return None,
        };
        Some(Finding { is_breakpoints: true, ..finding })
    }

    /// The machine is about to backtrack.
    fn failed_goal(&mut self) -> Option<Finding> {
        let (now, has_alternative) = (self.view().levels(), self.view().has_alternative());
        // Unless a head has just failed, it is the frame's own last step; those of a hinge in it lay higher up.
        let (mut is_last, mut head) = (true, None);
        let step = self.look_back(FAR, |it| {
            if it.levels.process != now.process {
                return false;
            }
            if std::mem::take(&mut is_last) && matches!(it.moment, Moment::Relation | Moment::Try) {
                head = Some((it.cycle, it.moment));
            }
            it.moment == Moment::Step && (head.is_some() || it.levels.fp == now.fp && it.levels.sp <= now.sp)
        })?;
        // A head may have bound some of the goal's variables since.
        let scout = self.scout_at(head.map_or(step.cycle, |(cycle, _)| cycle));
        let (view, then) = (self.view(), self.layout().view(&scout));
        let frame = then.running_frame()?;
        let written = self.lens.charts.of(&then, frame.function).filter(|_| head.is_none());
        let node = written.and_then(|chart| chart.start_of(chart.node(then.starting()?)?));
        let caller = view.frames().take(HANDLING_DEPTH).find(|&frame| view.is_programs(frame));
        let words = match (head, node) {
            _ if then.is_gathering() || caller.is_none() && head.is_none() => "another solution is wanted".into(),
            (Some(_), _) if has_alternative => format!("{} does not match this clause", then.goal_being_called()?),
            (Some(_), _) => format!("{} failed", then.goal_being_called()?),
            (None, Some(_)) => verdict(&then, frame, &then.form()?, "failed", then.locals(frame)),
            (None, None) => format!("inside {}", view.source(caller?, usize::MAX / 2)?.form?),
        };
        let node = node.or(step.written().filter(|_| matches!(head, Some((_, Moment::Relation)))).map(|it| it.1));
        let frame = view.frames().take(2).find(|frame| view.virtual_address(frame.address) == Some(step.levels.fp));
        let position = frame.zip(node).map(|(frame, node)| (frame.address, node, false));
        Some(Finding { words: Some(words), position, ..Finding::default() })
    }
}
