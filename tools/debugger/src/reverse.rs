//! `reverse-continue`. The machine cannot run backwards, so a scout runs each stretch between checkpoints forwards,
//! the latest stretch first, and the last hit in the first stretch that has any is the answer.

use elis_emulator::{Cycle, Cycles, Machine, Stop};

use crate::breakpoint::Hit;
use crate::motion::Motion;
use crate::reason::Reason;
use crate::session::Session;

pub(crate) struct Search {
    scout: Machine,
    /// Where the search set out from. A hit must be earlier.
    origin: Cycles,
    /// The stretch that the scout is on.
    from: Cycles,
    to: Cycles,
    last: Option<Hit>,
}

impl Search {
    /// Nothing was hit between this cycle and the origin.
    pub fn reached(&self) -> Cycles {
        self.to
    }
}

impl Session {
    /// With no breakpoints, the way back ends where the form began.
    pub(crate) fn reverse(&self) -> Motion {
        let (now, start) = (self.machine.cycles(), self.history.start());
        if !self.breakpoints().is_empty() {
            return self.stretch_before(now, now, None);
        }
        match self.forms.iter().map(|form| Cycles(form.start)).rfind(|form| (start..now).contains(form)) {
            Some(form) => Motion::Travel(form, Reason::FormBegins),
            None => Motion::Travel(start, Reason::Start),
        }
    }

    /// `scout` is that of the stretch after, which can be used again.
    fn stretch_before(&self, to: Cycles, origin: Cycles, mut scout: Option<Machine>) -> Motion {
        if to == self.history.start() {
            return Motion::Travel(to, Reason::Start);
        }
        let start = self.history.before(to - Cycles(1));
        scout.iter_mut().for_each(|scout| start.restore_over(scout));
        let scout = scout.unwrap_or_else(|| start.restore());
        Motion::Reverse(Box::new(Search { from: scout.cycles(), scout, origin, to, last: None }))
    }

    pub(crate) fn search(&mut self, mut search: Box<Search>, slice: Cycles) {
        let watched = self.watched();
        let Search { scout, origin, to, last, .. } = &mut *search;
        let (breakpoints, layout) = (&self.breakpoints, self.program.layout());
        let observer = |machine: &Machine, cycle: Option<&Cycle>| {
            if !cycle.is_some_and(Cycle::is_stall) {
                let counts = machine.cycles() < *origin && watched.contains(machine.address());
                let arrival = counts.then(|| breakpoints.arrival(layout, machine)).flatten();
                *last = arrival.or_else(|| breakpoints.write(machine, cycle?)).or(*last);
            }
            false
        };
        let limit = (scout.cycles() + Session::watching_slice(slice, &watched)).min(*to);
        let stop = self.history.run(scout, &mut *self.engine, limit, &watched, observer);

        if scout.cycles() < *to && matches!(stop, Stop::Limit | Stop::Signal(_)) {
            self.motion = Some(Motion::Reverse(search));
        } else if let Some(hit) = search.last {
            // The value is shown as it was just after the write, since a collection may have moved it by now.
            self.history.seek(&mut search.scout, hit.cycle + Cycles(1));
            let reason = self.breakpoints.reason(hit, &self.program, &search.scout);
            self.motion = Some(Motion::Travel(hit.cycle, reason));
        } else {
            self.motion = Some(self.stretch_before(search.from, search.origin, Some(search.scout)));
        }
    }
}
