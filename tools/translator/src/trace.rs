//! The way that the machine went from a hot site, which is the best guess of the way that it will go again.

use elis_emulator::{Address, Branch, Condition, ControlStore, Core, Cycles, Engine, Fast, Instruction, Port};

use crate::site::Site;

const MOST_WORDS: u64 = 40;

/// Words that ran one after the other. Each site is where the word before it went.
pub struct Trace {
    pub steps: Vec<Step>,
}

pub struct Step {
    pub site: Site,
    pub word: Instruction,
    pub next: Address,
}

impl Trace {
    /// The most cycles that one pass through a trace can take.
    pub const LONGEST: Cycles = Cycles(MOST_WORDS * Port::LATENCY.0);

    /// Runs the machine along a trace, until it comes round to one of its sites. It goes on through returns and
    /// computed jumps: testing a guess is cheaper than the table, even if it is often wrong.
    ///
    /// `None` if the first word is one that only the reference runs.
    pub fn record(engine: &mut Fast, store: &ControlStore, core: &mut Core) -> Option<Trace> {
        let mut steps: Vec<Step> = vec![];
        while let Some(site) = Site::of(core).filter(|&site| steps.iter().all(|step| step.site != site)) {
            let (start, Ok(word)) = (core.cycles, store[site.address].decode()) else { break };
            run_word(engine, core);
            if core.cycles == start {
                break;
            }
            steps.push(Step { site, word, next: core.address });
            if steps.len() as u64 == MOST_WORDS {
                break;
            }
        }
        (!steps.is_empty()).then_some(Trace { steps })
    }

    pub fn start(&self) -> Site {
        self.steps[0].site
    }
}

impl Step {
    /// Whether the word branched. One that went to the following word anyway may count as not having done so.
    pub fn is_taken(&self) -> bool {
        let is_certain = self.word.condition == Condition::Always;
        self.word.branch != Branch::None && (is_certain || self.next != self.site.address.offset(1))
    }
}

/// Runs one word with its stalls, or none if the engine leaves it to the reference.
pub fn run_word(engine: &mut Fast, core: &mut Core) {
    engine.advance(core, core.cycles + Port::LATENCY);
}
