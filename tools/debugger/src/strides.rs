//! The commands that step through a program's source, forwards and backwards.

use elis_emulator::Cycles;
use elis_inspect::Moment;

use crate::error::Error;
use crate::goal::Goal;
use crate::motion::Motion;
use crate::past::Quarry;
use crate::reason::Reason;
use crate::session::Session;
use crate::start::{Sight, is_resolving};
use crate::stepping::{Finding, Stepper, Stride, TRAIL};

/// A step forwards, for its reverse to undo.
#[derive(Clone)]
pub(crate) struct Footstep {
    stride: Stride,
    from: Cycles,
    to: Cycles,
    /// How the stop at `from` was told, if there was one.
    told: Option<(Reason, Finding)>,
}

impl Session {
    /// A step stays with a function of the system's that the user has asked to stop in. With no program, the steps
    /// from reset go through the system.
    fn sight(&self) -> Sight {
        let view = self.view();
        let is_asked_for = matches!(self.reason, Reason::Form(_)) || self.is_at_call();
        let has_job = self.history.world().arguments.iter().any(|verb| verb == "load" || verb == "debug");
        let is_booting = matches!(self.reason, Reason::Start | Reason::Form(_))
            && !has_job
            && self.forms.is_empty()
            && !view.frames().any(|frame| view.is_programs(frame));
        match view.frames().next().filter(|&frame| is_asked_for && !view.is_programs(frame)) {
            _ if self.lens.shows_system && is_resolving(&view) => Sight::Everything,
            _ if self.lens.shows_system || is_booting => Sight::System,
            Some(frame) if view.moment() != Some(Moment::Text) => Sight::Also(view.frame_name(frame)),
            _ => Sight::Program,
        }
    }

    pub(crate) fn stride(&self, stride: Stride, count: u64) -> Result<Motion, Error> {
        let (view, charts, sight) = (self.view(), &self.lens.charts, self.sight());
        let outside =
            || Error::new("the program has no frame here to step out of; `frame N` chooses one of the system's");
        let stepper = match stride {
            Stride::Form if count == 0 => return Ok(Motion::Travel(self.machine.cycles(), self.reason.clone())),
            Stride::Form => Stepper::forms(count, charts, sight),
            Stride::Over => Stepper::over(&view, self.frame().map(|(_, frame)| frame), charts, sight),
            Stride::Out => Stepper::out(&view, self.wanted_frame().ok_or_else(outside)?, charts, sight)
                .ok_or_else(|| Error::new("the frame is being moved; `form` goes on to the next form"))?,
        };
        Ok(Motion::Forward(Goal::Source(Box::new(stepper))))
    }

    /// Notes a step that has just ended, for whatever reason. It began at the last stop.
    pub(crate) fn leave_footsteps(&mut self, stepper: &Stepper) {
        let (now, trail) = (self.machine.cycles(), &mut self.lens.trail);
        let (mut from, mut told) = (self.set_off, Some((self.reason.clone(), self.lens.finding.clone())));
        trail.truncate(trail.iter().rposition(|step| step.to == from).map_or(0, |last| last + 1));
        // Of a very long run of starts, only the last are kept.
        let mut stops = stepper.counted.iter().copied().filter(|&cycle| cycle < now).chain([now]);
        if stepper.counted.len() > TRAIL {
            (from, told) = (stops.next().unwrap_or(now), None);
        }
        for to in stops {
            trail.push(Footstep { stride: stepper.stride, from, to, told: told.take() });
            from = to;
        }
        trail.drain(..trail.len().saturating_sub(TRAIL));
    }

    /// Straight after its forward step, each goes back to where that began.
    pub(crate) fn reverse_stride(&mut self, stride: Stride, mut count: u64) -> Result<Motion, Error> {
        let (mut cycle, mut told) = (self.machine.cycles(), Some((self.reason.clone(), self.lens.finding.clone())));
        let is_plain = self.lens.chosen.is_none();
        while count > 0
            && let Some(step) = self.lens.trail.pop_if(|step| is_plain && step.stride == stride && step.to == cycle)
        {
            (cycle, told, count) = (step.from, step.told, count - 1);
        }
        if count == 0 {
            let Some((reason, finding)) = told else { return Ok(self.back_to_start(cycle)) };
            self.lens.coming = Some(finding);
            return Ok(Motion::Travel(cycle, reason));
        }
        if self.forms.iter().any(|form| form.start == cycle.0) {
            return Ok(Motion::Travel(cycle, Reason::FormBegins));
        }
        let (view, charts, sight) = (self.view(), &self.lens.charts, self.sight());
        let quarry = match stride {
            Stride::Form => None,
            Stride::Over => self.frame().and_then(|(number, frame)| {
                let has_ended =
                    self.lens.finding.position.is_some_and(|(at, _, is_over)| is_over && at == frame.address);
                Quarry::level(&view, frame, has_ended || number == 0 && charts.start(&view, &sight).is_some(), charts)
            }),
            Stride::Out => Quarry::call(&view, self.chosen_frame()?.1, charts),
        };
        Ok(self.reverse_to(quarry.unwrap_or(Quarry::Starts(count)), sight, cycle))
    }
}
