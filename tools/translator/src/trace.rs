//! The way that the machine went from a hot place, which is the best guess of the way that it will go again.

use elis_emulator::{Address, Branch, Condition, ControlStore, Core, Cycles, Engine, Fast, Instruction, Port};

use crate::site::Site;

/// So many cycles after its root a trace ends at the next branch.
const PLENTY: u64 = 96;

/// Where a trace begins.
#[derive(Clone, Copy)]
pub struct Entry {
    pub site: Site,
    /// The number of the exit that it goes on from, unless it is a root.
    pub exit: Option<usize>,
    /// The cycles since the root.
    pub depth: Cycles,
    /// Whether an empty trace would lead back here.
    pub needs_a_word: bool,
}

/// Words that ran one after the other. Each site is where the word before it went.
pub struct Trace {
    pub steps: Vec<Step>,
    pub end: Address,
}

pub struct Step {
    pub site: Site,
    pub word: Instruction,
    /// Whether the word branched. One that went to the following word anyway may count as not having done so.
    pub is_taken: bool,
}

impl Trace {
    /// The most cycles that can pass in native code before it looks at the count.
    pub const LONGEST: Cycles = Cycles(128);

    /// Runs the machine along a trace that begins `depth` cycles after a root. It goes on through calls, returns and
    /// computed jumps, and round short loops, and then ends where it `may_end`, or failing that at a branch.
    pub fn record(
        engine: &mut Fast,
        store: &ControlStore,
        core: &mut Core,
        depth: Cycles,
        may_end: impl Fn(Site, Cycles) -> bool,
    ) -> Trace {
        let (mut steps, origin): (Vec<Step>, _) = (Vec::with_capacity(64), core.cycles);
        while let Some(site) = Site::of(core) {
            let (start, Ok(word)) = (core.cycles, store[site.address()].decode()) else { break };
            let (depth, has_branched) = (depth + (start - origin), steps.last().map(|step| step.is_taken));
            let is_enough = may_end(site, depth) || depth.0 >= PLENTY && has_branched == Some(true);
            if is_enough && has_branched.is_some() || depth + Port::LATENCY > Trace::LONGEST || !run_word(engine, core)
            {
                break;
            }
            let has_jumped = word.condition == Condition::Always || core.address != site.address().offset(1);
            steps.push(Step { site, word, is_taken: word.branch != Branch::None && has_jumped });
        }
        Trace { steps, end: core.address }
    }
}

/// Runs one word with its stalls, unless the engine leaves it to the reference.
pub fn run_word(engine: &mut Fast, core: &mut Core) -> bool {
    let start = core.cycles;
    engine.advance(core, start + Port::LATENCY);
    core.cycles != start
}
