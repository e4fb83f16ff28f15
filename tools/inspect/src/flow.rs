//! Which microinstructions can follow which: worked out from the control store, so that it is never out of date.

use std::collections::{HashMap, HashSet};

use elis_assembler::Register;
use elis_emulator::{Address, AddressSet, Branch, Condition, ControlStore, Destination, Instruction, Transfer};

use crate::layout::{Layout, Stage, addresses};

#[derive(Clone, Debug)]
pub(crate) struct Flow {
    /// For each operator, the words that can run on its behalf, leaving out the subroutines that they call.
    pub operators: HashMap<Address, HashSet<Address>>,
    /// For each kind of goal, the words at which `goals` may still hold the goal itself.
    pub openings: HashMap<Address, HashSet<Address>>,
    /// The words that each phase of a collection can run.
    pub phases: Vec<AddressSet>,
    /// The words at which pointers into the heap cannot be followed.
    pub moving: AddressSet,
}

impl Flow {
    pub fn new(layout: &Layout<'_>, store: &ControlStore) -> Flow {
        let symbols = layout.symbols;
        let own = |address| matches!(layout.stage(address), None | Some(Stage::Boxing | Stage::Entering));
        let starts = layout.operators.keys().copied().chain(layout.call_entry);
        let operators = starts.map(|start| (start, reach(store, start, false, own, |_| true))).collect();

        let keeps_goals = |word: &Instruction| match (word.transfer, symbols.register("goals")) {
            (Transfer::Result(to) | Transfer::Load(to), Some(Register::General(goals))) => {
                to != Destination::Register(goals)
            }
            _ => true,
        };
        let openings =
            layout.steps.iter().map(|&start| (start, reach(store, start, false, own, keeps_goals))).collect();

        let phase = |&(_, start): &(&str, Address)| {
            let within = |at| at == start || (own(at) && layout.phases.iter().all(|&(_, other)| other != at));
            reach(store, start, true, within, |_| true).into_iter().collect()
        };
        let moving = addresses(symbols, "moving").flat_map(|start| reach(store, start, true, own, |_| true)).collect();
        Flow { operators, openings, phases: layout.phases.iter().map(phase).collect(), moving }
    }
}

/// The words `within` bounds that control can reach from `start` by fixed branches, through those that it `passes`.
fn reach(
    store: &ControlStore,
    start: Address,
    into_calls: bool,
    within: impl Fn(Address) -> bool,
    passes: impl Fn(&Instruction) -> bool,
) -> HashSet<Address> {
    let (mut reached, mut pending) = (HashSet::new(), vec![start]);
    while let Some(address) = pending.pop() {
        if !within(address) || !reached.insert(address) || store[address] == Default::default() {
            continue;
        }
        let Some(word) = store[address].decode().ok().filter(&passes) else { continue };
        if word.branch == Branch::Go || (word.branch == Branch::Call && into_calls) {
            pending.push(word.next);
        }
        if word.branch == Branch::None || word.branch.is_call() || word.condition != Condition::Always {
            pending.push(address.offset(1));
        }
    }
    reached
}
