//! The past of a machine: enough to run any part of it again.

use elis_emulator::{
    Address, AddressSet, Checkpoint, Cycle, Cycles, Engine, Fast, Fault, Machine, Microword, Place, Recorder, Stop,
    Word,
};
use elis_inspect::{Checker, Finding};

use crate::world::World;

/// The cycles between checkpoints, and so the most that a step back has to replay.
const INTERVAL: u64 = 1 << 21;
/// A checkpoint takes time for each cell in use, so a large heap lengthens the interval to this many cycles a cell.
const INTERVAL_PER_CELL: u64 = 4;
const BUDGET_BYTES: usize = 160 << 20;
const MOST_CHECKPOINTS: usize = 96;
/// So many are kept whatever they take.
const FEWEST_CHECKPOINTS: usize = 4;

/// A change that the user made.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    Set(Place, Word),
    Patch(Address, Microword),
}

impl Edit {
    fn apply(self, machine: &mut Machine) {
        match self {
            Edit::Set(place, word) => machine.set(place, word).expect("a place is known to be fitted"),
            Edit::Patch(address, word) => machine.patch(address, word),
        }
    }
}

/// One line of time. The state at a cycle includes the edits made there, so each cycle has exactly one.
pub(crate) struct History {
    recorder: Recorder<World>,
    /// In order, and never empty.
    checkpoints: Vec<Checkpoint>,
    edits: Vec<(Cycles, Edit)>,
    frontier: Cycles,
    replayer: Option<Fast>,
    /// It watches the cycles beyond the frontier. Once it has found something, the frontier stays where it is.
    pub checker: Option<Checker>,
    pub finding: Option<Finding>,
    /// The cycle at which the machine is known to have failed, and the report.
    pub failure: Option<(Cycles, String)>,
}

impl History {
    pub fn new(machine: &Machine, world: World) -> History {
        let (recorder, checkpoints) = (Recorder::new(world), vec![machine.checkpoint(None)]);
        let (checker, finding, failure) = Default::default();
        let (edits, frontier) = (Vec::new(), machine.cycles());
        History { recorder, checkpoints, edits, frontier, replayer: None, checker, finding, failure }
    }

    /// Forgets everything, and starts from another machine.
    pub fn restart(&mut self, machine: &Machine) {
        self.recorder.forget_after(Cycles(0));
        (self.checkpoints, self.frontier) = (vec![machine.checkpoint(None)], machine.cycles());
        self.edits.clear();
        (self.finding, self.failure) = (None, None);
    }

    pub fn world(&self) -> &World {
        self.recorder.inner()
    }

    pub fn world_mut(&mut self) -> &mut World {
        self.recorder.inner_mut()
    }

    pub fn start(&self) -> Cycles {
        self.checkpoints[0].cycles()
    }

    pub fn frontier(&self) -> Cycles {
        self.frontier
    }

    pub fn bytes(&self) -> usize {
        self.checkpoints.iter().map(Checkpoint::bytes).sum()
    }

    /// The words that were patched at some time.
    pub fn patched(&self) -> Vec<Address> {
        let address = |&(_, edit): &(Cycles, Edit)| match edit {
            Edit::Patch(address, _) => Some(address),
            Edit::Set(..) => None,
        };
        self.edits.iter().filter_map(address).collect()
    }

    /// The latest checkpoint that is no later than `cycle`, or else the first.
    pub fn before(&self, cycle: Cycles) -> &Checkpoint {
        &self.checkpoints[self.checkpoints.partition_point(|checkpoint| checkpoint.cycles() <= cycle).max(1) - 1]
    }

    /// [`Machine::run_observed`] for a machine on this line of time, leaving checkpoints where they are scarce.
    pub fn run(
        &mut self,
        machine: &mut Machine,
        engine: &mut dyn Engine,
        limit: Cycles,
        watched: &AddressSet,
        mut observer: impl FnMut(&Machine, Option<&Cycle>) -> bool,
    ) -> Stop {
        loop {
            let start = machine.cycles();
            let last = self.before(start);
            let due = last.cycles() + Cycles(INTERVAL.max(INTERVAL_PER_CELL * last.cells_in_use() as u64));
            if due <= start {
                self.keep(machine);
                continue;
            }
            let edits = &self.edits[self.edits.partition_point(|&(cycle, _)| cycle <= start)..];
            let pause = limit.min(due).min(edits.first().map_or(Cycles::MAX, |&(cycle, _)| cycle));
            let recorder = &mut self.recorder;
            let stop = match self.checker.as_mut().filter(|_| start == self.frontier && start < limit) {
                Some(checker) => {
                    let earlier = self.finding.take().map(Err);
                    let run = || checker.run(machine, engine, recorder, pause, watched, &mut observer);
                    earlier.unwrap_or_else(run).unwrap_or_else(|finding| {
                        self.finding = Some(finding);
                        Stop::Fault(Fault::Halt { address: machine.address() })
                    })
                }
                None => {
                    let known = if start < self.frontier { self.frontier } else { Cycles::MAX };
                    machine.run_observed(engine, recorder, pause.min(known), watched, &mut observer)
                }
            };
            let now = machine.cycles();
            edits.iter().take_while(|&&(cycle, _)| cycle == now).for_each(|(_, edit)| edit.apply(machine));
            self.frontier = self.frontier.max(now);
            if stop != Stop::Limit || now >= limit {
                return stop;
            }
        }
    }

    /// Runs to `limit` with nothing watched, and past any signal.
    pub fn replay(&mut self, machine: &mut Machine, engine: &mut dyn Engine, limit: Cycles) -> Stop {
        loop {
            match self.run(machine, engine, limit, &AddressSet::default(), |_, _| false) {
                Stop::Signal(_) => {}
                stop => return stop,
            }
        }
    }

    /// Puts the machine at a checkpoint, if that brings `cycle` nearer.
    fn approach(&self, machine: &mut Machine, cycle: Cycles) {
        let checkpoint = self.before(cycle);
        if !(checkpoint.cycles()..=cycle).contains(&machine.cycles()) {
            checkpoint.restore_over(machine);
        }
    }

    /// Takes the machine towards a cycle, by at most `budget` cycles or as far as a signal. Engines
    /// agree, so it is always the fast one that runs.
    pub fn travel(&mut self, machine: &mut Machine, cycle: Cycles, budget: Cycles) -> Stop {
        self.approach(machine, cycle);
        let mut engine = self.replayer.take().unwrap_or_default();
        let limit = cycle.min(machine.cycles() + budget);
        let stop = self.run(machine, &mut engine, limit, &AddressSet::default(), |_, _| false);
        self.replayer = Some(engine);
        stop
    }

    /// Takes the machine to a cycle that is on record.
    pub fn seek(&mut self, machine: &mut Machine, cycle: Cycles) {
        while let Stop::Signal(_) = self.travel(machine, cycle, Cycles::MAX) {}
    }

    /// Changes the machine, and drops the future that it would have had.
    pub fn edit(&mut self, machine: &mut Machine, edit: Edit) {
        let now = machine.cycles();
        edit.apply(machine);
        self.recorder.forget_after(now);
        self.world_mut().forget_after(now);
        self.edits.retain(|&(cycle, _)| cycle <= now);
        self.edits.push((now, edit));
        (self.frontier, self.finding, self.failure) = (now, None, None);
        self.checker.iter_mut().for_each(Checker::forget);
        self.checkpoints.retain(|checkpoint| checkpoint.cycles() < now);
        self.keep(machine);
    }

    /// Makes a checkpoint, unless this cycle has one.
    pub fn keep(&mut self, machine: &Machine) {
        let now = machine.cycles();
        let Err(index) = self.checkpoints.binary_search_by_key(&now, Checkpoint::cycles) else { return };
        let checkpoint = machine.checkpoint(self.checkpoints[..index].last());
        self.checkpoints.insert(index, checkpoint);
        while self.checkpoints.len() > MOST_CHECKPOINTS
            || self.checkpoints.len() > FEWEST_CHECKPOINTS && self.bytes() > BUDGET_BYTES
        {
            self.thin(now);
        }
    }

    /// Drops the checkpoint that leaves the smallest gap for its distance from `now`. So they lie close together near
    /// the machine and ever further apart away from it, and a journey takes time in proportion to its length.
    fn thin(&mut self, now: Cycles) {
        let at = |index: usize| self.checkpoints[index].cycles().0;
        let loss = |index: usize| (at(index + 1) - at(index - 1)) as f64 / at(index).abs_diff(now.0) as f64;
        let least = (1..self.checkpoints.len() - 1).min_by(|&one, &other| loss(one).total_cmp(&loss(other)));
        self.checkpoints.remove(least.expect("there are more than the fewest"));
    }
}
