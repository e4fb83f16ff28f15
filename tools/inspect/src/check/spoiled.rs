//! A read of a register that a collection has spoiled. What it holds may pass for a fixnum, so the heap cannot show it.
//!
//! When a call returns in which there was a collection, its contract says which registers are now worthless. The next
//! few words are followed one by one, to see that each of those is written before it is read.

use std::collections::HashMap;

use elis_assembler::{Register, RegisterSet, Symbols};
use elis_emulator::{
    Address, Branch, Cycle, Cycles, Execution, Instruction, Machine, MemoryOp, Place, Pointer, Transfer,
};

use super::Kind;

const FOLLOWED: Cycles = Cycles(200);

pub(super) struct Spoiled {
    /// What a call of each routine or label that collects leaves worthless.
    contracts: HashMap<Address, RegisterSet>,
    /// The calls whose return addresses lie below this word were under way at the last collection.
    depth: u16,
    /// Each register that must not be read, and the call that spoiled it.
    worthless: Vec<(Place, Address)>,
    until: Cycles,
}

impl Spoiled {
    pub fn new(symbols: &Symbols) -> Option<Spoiled> {
        let volatile = symbols.group("volatile")? - symbols.group("state")?;
        let collecting = symbols.contracts().filter(|(_, it)| it.collects && it.spoils != RegisterSet::ALL);
        let contracts = collecting.map(|(at, it)| (at, (it.spoils & volatile) - it.returns - it.keeps)).collect();
        Some(Spoiled { contracts, depth: 0, worthless: Vec::new(), until: Cycles(0) })
    }

    pub fn forget(&mut self) {
        self.depth = 0;
        self.worthless.clear();
    }

    pub fn is_following(&self) -> bool {
        !self.worthless.is_empty()
    }

    pub fn collected(&mut self, machine: &Machine) {
        self.depth = machine.pointer(Pointer::Sp) + 1;
    }

    pub fn before(&mut self, machine: &Machine) -> Result<(), Kind> {
        if !self.is_following() || machine.cycles() > self.until {
            self.worthless.clear();
            return Ok(());
        }
        let Ok(word) = machine.control_store()[machine.address()].decode() else { return Ok(()) };
        let read = reads(&word);
        match self.worthless.iter().find(|(place, _)| read.contains(&Some(*place))) {
            Some(&(register, call)) => Err(Kind::Spoiled { register, call }),
            None => Ok(()),
        }
    }

    pub fn after(&mut self, machine: &Machine, cycle: &Cycle, execution: &Execution) {
        if self.is_following() {
            cycle.writes().for_each(|written| self.worthless.retain(|&(place, _)| place != written));
        }
        let is_return = execution.taken && cycle.instruction.branch == Branch::Return;
        let Some(stack) = execution.stack.filter(|stack| is_return && stack.address < self.depth) else { return };
        self.depth = stack.address;
        let call = Address::new((execution.next.index() as u32).wrapping_sub(1));
        let word = machine.control_store()[call].decode().ok();
        let word = word.filter(|word| matches!(word.branch, Branch::Call | Branch::CallDispatch));
        if let Some(registers) = word.and_then(|word| self.contracts.get(&word.next)) {
            self.worthless = registers.iter().flat_map(Register::places).map(|place| (place, call)).collect();
            self.until = machine.cycles() + FOLLOWED;
        }
    }
}

/// The registers whose contents a word uses.
fn reads(word: &Instruction) -> [Option<Place>; 6] {
    let stored = if let Transfer::Store(operand) = word.transfer { Place::of_operand(operand) } else { None };
    let half = |place, operation| {
        let is_written = word.memory == operation || word.memory == MemoryOp::WriteCell;
        (is_written && Place::of_destination(word.transfer.destination()) != Some(place)).then_some(place)
    };
    [
        Place::of_operand(word.a),
        Place::of_operand(word.b),
        stored,
        word.stack.map(|(pointer, _)| Place::Pointer(pointer)),
        half(Place::Car(word.mgr), MemoryOp::WriteCar),
        half(Place::Cdr(word.mgr), MemoryOp::WriteCdr),
    ]
}
