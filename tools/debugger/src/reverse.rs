//! Going backwards to something. The machine cannot run backwards, so a scout runs each stretch between checkpoints
//! forwards, the latest stretch first, and the last hit in the first stretch that has any is the answer.

use elis_emulator::{Cycle, Cycles, Machine, Stop};
use elis_inspect::Event;

use crate::breakpoint::Hit;
use crate::loads::Loads;
use crate::motion::Motion;
use crate::past::{Quarry, Sighting};
use crate::reason::Reason;
use crate::session::Session;
use crate::start::Sight;
use crate::stepping::starting;

pub(crate) struct Search {
    scout: Machine,
    /// Where the search set out from. A hit must be earlier.
    origin: Cycles,
    /// The stretch that the scout is on.
    from: Cycles,
    to: Cycles,
    last: Option<Hit>,
    /// What a reverse step is after, beside breakpoints; and what the scout has seen on this stretch.
    quarry: Option<(Quarry, Sight)>,
    seen: Vec<Sighting>,
}

impl Search {
    /// Nothing was hit between this cycle and the origin.
    pub fn reached(&self) -> Cycles {
        self.to
    }
}

impl Session {
    /// `reverse-continue`. At an error's trap, `break error` finds that same error, though it is signalled later.
    pub(crate) fn reverse(&self) -> Motion {
        let seeks_error = self.breakpoints().iter().any(|it| self.breakpoints.event(it.number()) == Some(Event::Error));
        let now = self.lens.finding.known_by.filter(|_| seeks_error).unwrap_or(self.machine.cycles());
        if self.breakpoints().is_empty() { self.to_beginning(now) } else { self.stretch_before(now, now, None, None) }
    }

    pub(crate) fn reverse_to(&self, quarry: Quarry, sight: Sight, origin: Cycles) -> Motion {
        self.stretch_before(origin, origin, Some((quarry, sight)), None)
    }

    /// Where the way back ends if nothing else is met: where the form began.
    fn beginning(&self, origin: Cycles) -> (Cycles, Reason) {
        let start = self.history.start();
        let form = self.forms.iter().map(|form| Cycles(form.start)).rfind(|form| (start..origin).contains(form));
        form.map_or((start, Reason::Start), |form| (form, Reason::FormBegins))
    }

    fn to_beginning(&self, origin: Cycles) -> Motion {
        let (cycle, reason) = self.beginning(origin);
        Motion::Travel(cycle, reason)
    }

    /// `scout` is that of the stretch after, which can be used again.
    fn stretch_before(
        &self,
        to: Cycles,
        origin: Cycles,
        quarry: Option<(Quarry, Sight)>,
        mut scout: Option<Machine>,
    ) -> Motion {
        if quarry.is_some() && to <= self.beginning(origin).0 {
            return self.to_beginning(origin);
        }
        if to == self.history.start() {
            return Motion::Travel(to, Reason::Start);
        }
        let start = self.history.before(to - Cycles(1));
        scout.iter_mut().for_each(|scout| start.restore_over(scout));
        let scout = scout.unwrap_or_else(|| start.restore());
        let (from, last, seen) = (scout.cycles(), None, Vec::new());
        Motion::Reverse(Box::new(Search { from, scout, origin, to, last, quarry, seen }))
    }

    pub(crate) fn search(&mut self, mut search: Box<Search>, slice: Cycles) {
        let mut watched = self.watched(Some(&search.scout));
        let loads =
            Loads::watch(self.layout(), &search.scout, self.breakpoints.heed_loads(), self.is_loading, &mut watched);
        let Search { scout, origin, to, last, quarry, seen, .. } = &mut *search;
        if quarry.is_some() {
            Sighting::watched(&self.program, &self.machine).iter().for_each(|word| watched.insert(word));
        }
        let (breakpoints, program, lens) = (&self.breakpoints, &self.program, &self.lens);
        let observer = |machine: &Machine, cycle: Option<&Cycle>| {
            if !cycle.is_some_and(Cycle::is_stall) {
                let counts = machine.cycles() < *origin && watched.contains(machine.address());
                let arrival = counts.then(|| breakpoints.arrival(program, lens, machine)).flatten();
                *last = arrival.or_else(|| breakpoints.write(program, lens, machine, cycle?)).or(*last);
                let sight = quarry.as_ref().filter(|_| counts).map(|(_, sight)| sight);
                seen.extend(sight.and_then(|sight| Sighting::of(program, machine, &lens.charts, sight)));
            }
            loads.end_slice(machine, cycle)
        };
        let limit = (scout.cycles() + self.watching_slice(slice, &watched)).min(*to);
        let stop = self.history.run(scout, &mut *self.engine, limit, &watched, observer);
        self.is_loading = loads.have_come(scout);
        if scout.cycles() < *to && matches!(stop, Stop::Limit | Stop::Signal(_) | Stop::Breakpoint) {
            self.motion = Some(Motion::Reverse(search));
            return;
        }

        let found = quarry.as_mut().and_then(|(quarry, _)| seen.iter().rfind(|sighting| quarry.is(sighting)));
        let found = found.map(|sighting| sighting.cycle).filter(|&cycle| last.is_none_or(|hit| hit.cycle < cycle));
        self.motion = Some(match (found, *last) {
            (Some(cycle), _) => self.back_to_start(cycle),
            (None, Some(hit)) => {
                // The value is shown as it was just after the write, since a collection may have moved it by now.
                self.history.seek(scout, hit.cycle + Cycles(1));
                Motion::Travel(hit.cycle, self.breakpoints.reason(hit, &self.program, scout))
            }
            (None, None) => self.stretch_before(search.from, search.origin, search.quarry, Some(search.scout)),
        });
    }

    /// To a cycle at which a form or goal starts.
    pub(crate) fn back_to_start(&mut self, cycle: Cycles) -> Motion {
        if self.forms.iter().any(|form| form.start == cycle.0) {
            return Motion::Travel(cycle, Reason::FormBegins);
        }
        let scout = self.scout_at(cycle);
        Motion::Travel(cycle, starting(&self.layout().view(&scout)))
    }
}
