//! What is known of the machine at one point of a trace, and the ways out of one.

use elis_emulator::Address;

use super::stack::Stack;
use crate::graph::{Graph, Id, Liveness};
use crate::meter::Meter;
use crate::site::Busy;
use crate::slots;

/// After so many wrong guesses at where one branch goes, the table of sites is quicker.
const MOST_GUESSES: u8 = 4;

#[derive(Clone, Copy)]
pub struct State {
    /// The registers' values, where they are at hand. For `sp`, it is the base that [`Stack`] counts from.
    pub values: [Id; slots::COUNT],
    /// The slots that this graph has written.
    pub written: u64,
    pub stack: Stack,
    /// What the meter has yet to be told.
    pub counted: Meter,
    /// The address of the next word, and the state of the port.
    pub target: Id,
    pub busy: Option<Busy>,
    /// What [`slots::PORT`] has yet to be told.
    pub access: Id,
    /// Whether writes note their pages, as they must beyond [`slots::FRONTIER`].
    pub marks_pages: bool,
}

/// What a branch does to the stack.
#[derive(Clone, Copy)]
pub enum Linkage {
    None,
    Call(Address),
    Return,
}

/// Why a trace is left.
#[derive(Clone, Copy)]
pub enum Cause {
    /// The condition came out the other way. This much of the branch is still to do.
    Condition(Linkage),
    /// A computed branch went elsewhere, and so many guesses have been wrong.
    Guess(u8),
    /// The word has not begun, because `sp` is near an end of the stack.
    Edge,
    /// The word has not begun, because it writes beyond the frontier.
    Frontier,
    /// The word is the reference's to run.
    Reference,
}

#[derive(Clone, Copy)]
pub struct Exit {
    pub position: Id,
    pub state: State,
    pub cause: Cause,
}

/// A trace as a graph. What is left to do at its end is to count, and to go to the target.
pub struct Fragment {
    pub graph: Graph,
    pub exits: Vec<Exit>,
    pub end: State,
    /// The slots whose earlier values it reads.
    pub inputs: u64,
}

impl Cause {
    /// Whether the machine is at a word that native code has declined, so that it must not just try again.
    pub fn is_refusal(self) -> bool {
        matches!(self, Cause::Edge | Cause::Frontier | Cause::Reference)
    }

    /// Whether it pays to translate the way on from here, if it is often taken.
    pub fn can_grow(self) -> bool {
        !matches!(self, Cause::Reference | Cause::Guess(MOST_GUESSES..))
    }
}

impl Exit {
    /// The slots that the file lacks here, given those that are written later and those that are never in it.
    pub fn owed(&self, rewritten: u64, pinned: u64) -> u64 {
        self.state.written & rewritten | pinned
    }
}

impl Fragment {
    /// The `pinned` slots are kept in the host's registers.
    pub fn liveness(&self, pinned: u64) -> Liveness<'_> {
        let results = slots::each(pinned).map(|slot| self.end.values[usize::from(slot)]);
        let mut liveness = Liveness::new(&self.graph, results.chain([self.end.target]));
        for (number, exit @ Exit { position, state, .. }) in self.exits.iter().enumerate().rev() {
            for slot in slots::each(exit.owed(liveness.rewritten[number], pinned)) {
                liveness.keep(state.values[usize::from(slot)], *position);
            }
            liveness.keep(state.target, *position);
            liveness.keep(state.access, *position);
        }
        liveness
    }
}
