//! All of a machine's state as a row of numbers, for a tool to store.

use modular_bitfield::Specifier;

use crate::fields::{MemoryOp, Operand};
use crate::interrupt::{CTRL_C, TIMER};
use crate::latency::Latency;
use crate::machine::Machine;
use crate::state::{Place, Port};
use crate::word::{Address, Cell, Cycles, Word};
use crate::{CONTROL_STORE_WORDS, STACK_WORDS};

/// The registers, and then the stack.
fn places() -> impl Iterator<Item = Place> {
    let registers = (0..64).filter_map(|code| Place::of_operand(Operand::from_code(code)));
    registers.chain([Place::StackLimit]).chain((0..STACK_WORDS as u16).map(Place::Stack))
}

impl Machine {
    /// In order: the control store; the size of memory, with an unusual latency in the upper half; the counters, the
    /// port, the address, the flags and the exit status; the registers and the stack; the front end's two buffers; the
    /// pages of memory that are in use; and, if the timer is running, the cycles that it has left.
    pub fn dump(&self) -> Vec<u64> {
        let (core, port) = (&self.core, self.core.port);
        let mut row: Vec<u64> = self.store.words().iter().map(|&word| word.into()).collect();
        let memory = self.latency().unusual().unwrap_or(0) << 32 | core.memory.size() as u64;
        row.extend([memory, core.cycles.0, core.stalls.0, core.reads, core.writes]);
        row.extend([port.ready.0, port.address.into(), port.operation as u64, port.mgr.into()]);
        row.extend([core.address.index() as u64, core.carry.into(), self.interrupts.causes.into()]);
        row.push(self.exit_status.map_or(u64::MAX, u64::from));
        row.extend(places().map(|place| u64::from(core.get(place).0)));
        row.extend([self.buffers.request.len() as u64, self.buffers.left.len() as u64]);
        row.extend(self.buffers.request.iter().chain(&self.buffers.left).map(|&datum| u64::from(datum)));
        for (start, page) in core.memory.pages() {
            row.extend([start.into(), page.len() as u64]);
            row.extend(page);
        }
        row.extend(self.interrupts.due.map(|due| (due - core.cycles).0));
        row
    }

    /// The machine that [`Machine::dump`] described, unless no machine could have given these numbers.
    pub fn from_dump(mut row: &[u64]) -> Option<Machine> {
        let mut take = |count: u64| row.split_off(..usize::try_from(count).ok()?);
        let store = take(CONTROL_STORE_WORDS as u64)?.iter().copied().collect();
        let [memory, cycles, stalls, reads, writes] = *take(5)?.as_array()?;
        let [ready, cell, operation, mgr] = *take(4)?.as_array()?;
        let [address, carry, causes, exit_status] = *take(4)?.as_array()?;
        let latency = if memory >> 32 == 0 { Latency::ELIS } else { Latency::new(memory >> 32)? };
        (stalls <= cycles && cycles < 1 << 62 && ready < cycles + latency.cycles().0 && mgr < 4).then_some(())?;

        let mut machine = Machine::new(store, memory as u32 as usize).ok()?;
        let core = &mut machine.core;
        core.memory.latency = latency;
        (core.cycles, core.stalls, core.reads, core.writes) = (Cycles(cycles), Cycles(stalls), reads, writes);
        let operation = MemoryOp::from_bytes(u8::try_from(operation).ok()?).ok()?;
        core.port = Port { ready: Cycles(ready), address: cell.try_into().ok()?, operation, mgr: mgr as u8 };
        (core.address, core.carry) = (Address::new(address as u32), carry != 0);
        machine.exit_status = exit_status.try_into().ok();
        for place in places() {
            core.put(place, Word(take(1)?[0].try_into().ok()?));
        }
        let [request, left] = *take(2)?.as_array()?;
        machine.buffers.request = take(request)?.iter().map(|&datum| datum as u32).collect();
        machine.buffers.left = take(left)?.iter().map(|&datum| datum as u32).collect();
        while let Some(&[start, length]) = take(2) {
            core.memory.load(start.try_into().ok()?, take(length)?.iter().copied().map(Cell::from_bits)).ok()?;
        }
        match *row {
            [] => {}
            [left @ 1..0x100_0000] => _ = machine.set_timer(left as u32),
            _ => return None,
        }
        machine.raise(causes as u32);
        (causes <= (CTRL_C | TIMER).into()).then_some(machine)
    }
}
