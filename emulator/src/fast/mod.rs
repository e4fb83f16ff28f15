//! The pre-decoded engine.
//!
//! The first time control reaches a word, it becomes an [`Op`]: its operands as indexes, and a handler compiled for
//! words of its shape. Each handler ends by calling the next word's, which the compiler makes a jump.

mod counting;
mod guarding;
mod handlers;
mod op;

use crate::CONTROL_STORE_WORDS;
use crate::control_store::{AddressSet, ControlStore};
use crate::engine::Engine;
use crate::guards::Guards;
use crate::microword::Microword;
use crate::state::Core;
use crate::word::{Address, Cycles};
pub use counting::Counting;
use counting::Meter;
use guarding::Guard;
use op::{Op, Status};

/// The most cycles in one chain of handlers. It bounds the host's stack in a build that keeps the calls as calls.
const CHAIN: Cycles = Cycles(512);

/// What handlers read.
struct Program {
    /// No word begins in this cycle or later.
    deadline: u64,
    /// A megabyte, which is more than some hosts' stacks.
    ops: Box<[Op; CONTROL_STORE_WORDS]>,
    /// Only a [`Counting`] engine has one.
    meter: Option<Meter>,
    guard: Guard,
}

/// The engine that decodes each word once.
pub struct Fast {
    program: Program,
    store: ControlStore,
    stops: AddressSet,
}

impl Fast {
    pub fn new() -> Fast {
        let ops: Box<[Op]> = std::iter::repeat_with(|| Op::UNDECODED).take(CONTROL_STORE_WORDS).collect();
        let Ok(ops) = ops.try_into() else { unreachable!("there is an op for each word") };
        let program = Program { deadline: 0, ops, meter: None, guard: Guard::default() };
        Fast { program, store: ControlStore::default(), stops: AddressSet::default() }
    }
}

impl Default for Fast {
    fn default() -> Fast {
        Fast::new()
    }
}

impl Engine for Fast {
    fn prepare(&mut self, store: &ControlStore, stops: &AddressSet) {
        for address in store.differences(&self.store).chain(stops.differences(&self.stops).iter()) {
            self.program.ops[address.index()] = Op::UNDECODED;
        }
        self.store.clone_from(store);
        self.stops.clone_from(stops);
    }

    fn load(&mut self, address: Address, word: Microword) -> bool {
        self.store.set(address, word);
        self.program.ops[address.index()] = Op::UNDECODED;
        true
    }

    fn guard(&mut self, guards: &Guards) -> bool {
        if *guards != self.program.guard.places {
            self.program.guard.places.clone_from(guards);
            self.program.ops.fill(Op::UNDECODED);
        }
        true
    }

    fn advance(&mut self, core: &mut Core, limit: Cycles) {
        // A word that begins before this ends by the limit, however long it stalls.
        let deadline = limit - (core.memory.latency().cycles() - Cycles(1));
        while core.cycles < deadline {
            let (address, start) = (core.address, core.cycles);
            let op = &mut self.program.ops[address.index()];
            if op.status == Status::Undecoded {
                *op = if self.stops.contains(address) { Op::DECLINED } else { Op::decode(self.store[address]) };
                self.program.guard.wrap(address, self.store[address], op);
                if let Some(meter) = &mut self.program.meter {
                    meter.wrap(address, self.store[address].branch(), op);
                }
            }
            self.program.deadline = deadline.min(start + CHAIN).0;
            handlers::enter(core, &self.program, address.index(), start.0);
            if core.cycles == start {
                break;
            }
        }
    }
}
