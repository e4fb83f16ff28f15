//! Runs that a tool looks in on.

use crate::control_store::AddressSet;
use crate::cycle::Cycle;
use crate::engine::Engine;
use crate::front_end::FrontEnd;
use crate::machine::{Machine, Stop};
use crate::word::Cycles;

impl Machine {
    /// Like [`Machine::run`], but stops with [`Stop::Breakpoint`] as soon as `observer` returns true.
    ///
    /// The observer is given the machine after each cycle that the reference runs, with that cycle; those include every
    /// cycle of the words at `watched`. It is also given the machine, with no cycle, when the engine has brought
    /// control to one of those words. A signal or an exit takes precedence over its answer.
    pub fn run_observed(
        &mut self,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
        watched: &AddressSet,
        observer: impl FnMut(&Machine, Option<&Cycle>) -> bool,
    ) -> Stop {
        self.run_telling::<true>(engine, front_end, limit, watched, observer)
    }

    /// The engine is shown each of the reference's cycles only if it is to be told.
    pub(crate) fn run_telling<const TELLS: bool>(
        &mut self,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
        watched: &AddressSet,
        mut observer: impl FnMut(&Machine, Option<&Cycle>) -> bool,
    ) -> Stop {
        if let Some(status) = self.exit_status {
            return Stop::Exit(status);
        }
        engine.prepare(&self.store, watched);
        while self.cycles() < limit {
            // The cycle that ends at the limit is the reference's.
            let start = self.cycles();
            let end = self.next_eventful_cycle().min(limit - Cycles(1));
            engine.advance(&mut self.core, end);
            if self.cycles() != start && watched.contains(self.address()) && observer(self, None) {
                return Stop::Breakpoint;
            }
            match self.cycle(front_end) {
                Ok((cycle, stop)) => {
                    if let Some(address) = self.loaded.take()
                        && !engine.load(address, self.store[address])
                    {
                        engine.prepare(&self.store, watched);
                    }
                    if TELLS {
                        engine.observed(&cycle);
                    }
                    engine.stepped(self, cycle.address, cycle.is_stall());
                    let is_wanted = observer(self, Some(&cycle));
                    if let Some(stop) = stop.or(is_wanted.then_some(Stop::Breakpoint)) {
                        return stop;
                    }
                }
                Err(stop) => return stop,
            }
        }
        Stop::Limit
    }

    /// The same, but compiled with this crate and not the caller's, which may be less well optimised.
    #[inline(never)]
    pub fn run_observed_by(
        &mut self,
        engine: &mut dyn Engine,
        front_end: &mut dyn FrontEnd,
        limit: Cycles,
        watched: &AddressSet,
        observer: &mut dyn FnMut(&Machine, Option<&Cycle>) -> bool,
    ) -> Stop {
        self.run_observed(engine, front_end, limit, watched, observer)
    }
}
