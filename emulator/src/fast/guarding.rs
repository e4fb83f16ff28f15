//! Leaves to the reference each write to a guarded place.
//!
//! A word that could make one has its handler replaced by a [`check`] of the address, which goes on to the real one.
//! So other words pay nothing, and with no guards none does.

use super::Program;
use super::handlers::{self, Handler, stack};
use super::op::Op;
use crate::fields::{AddressSource, AluOp, MemoryOp, Pointer};
use crate::guards::Guards;
use crate::microword::Microword;
use crate::state::{Core, Place};
use crate::word::Address;
use crate::{CONTROL_STORE_WORDS, STACK_WORDS};

/// How a word may write the stack: as in [`stack`], or by calling.
const CALL: u8 = stack::ANY;

#[derive(Default)]
pub(super) struct Guard {
    pub places: Guards,
    /// Each checked word's own handler, and its operation.
    words: Vec<(Handler, AluOp)>,
}

impl Guard {
    pub(super) fn wrap(&mut self, address: Address, word: Microword, op: &mut Op) {
        let Ok(word) = word.decode() else { return };
        let on_stack = match op.stack {
            _ if self.places.stack().is_empty() => stack::NONE,
            stack::WRITE | stack::STORE => op.stack,
            _ if word.branch.is_call() => CALL,
            _ => stack::NONE,
        };
        let in_memory = !self.places.cells().is_empty() && !matches!(op.memory, MemoryOp::None | MemoryOp::Read);
        let checking: Handler = match (on_stack, in_memory) {
            (stack::WRITE, false) => check::<{ stack::WRITE }, false>,
            (stack::WRITE, true) => check::<{ stack::WRITE }, true>,
            (stack::STORE, false) => check::<{ stack::STORE }, false>,
            (stack::STORE, true) => check::<{ stack::STORE }, true>,
            (CALL, false) => check::<CALL, false>,
            (CALL, true) => check::<CALL, true>,
            (_, true) => check::<{ stack::NONE }, true>,
            (_, false) => return,
        };
        self.words.resize(CONTROL_STORE_WORDS, (handlers::leave, AluOp::Halt));
        self.words[address.index()] = (std::mem::replace(&mut op.handler, checking), word.alu);
    }
}

/// A call is taken for a write whether or not its condition holds.
fn check<const STACK: u8, const MEMORY: bool>(core: &mut Core, program: &Program, address: usize, now: u64, bus: u64) {
    let (op, places) = (handlers::op_at(program, address), &program.guard.places);
    let (handler, alu) = program.guard.words[address % CONTROL_STORE_WORDS];
    let named = core.file[usize::from(op.pointer)].0.wrapping_add_signed(op.offset.into()) as usize % STACK_WORDS;
    let [a, b] = [op.a, op.b].map(|source| handlers::read(core, source, core.stack[named].0));
    let result = || alu.compute(a, b, core.get(Place::Q), core.carry).result;
    let slot = match STACK {
        stack::STORE => result().0 as usize % STACK_WORDS,
        CALL => (usize::from(core.pointer(Pointer::Sp)) + 1) % STACK_WORDS,
        _ => named,
    };
    let cell = || if op.address_source == AddressSource::B { b.datum() } else { result().datum() };
    if STACK != stack::NONE && places.stack().iter().any(|&other| usize::from(other) == slot)
        || MEMORY && places.cells().contains(&cell())
    {
        return handlers::leave(core, program, address, now, bus);
    }
    handler(core, program, address, now, bus)
}
