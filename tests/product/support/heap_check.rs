//! The product's check of the heap, for tests that look inside the machine.

use elis_assembler::Symbols;
use elis_emulator::Machine;
use elis_inspect::HeapCheck;

pub fn check_heap(machine: &Machine, symbols: &Symbols) -> Result<(), String> {
    HeapCheck::new(symbols).verify(machine, symbols)
}

/// The value of a symbol that the microcode knows.
pub fn known_value(machine: &Machine, symbols: &Symbols, name: &str) -> u32 {
    let symbol = symbols.constant(name).unwrap_or_else(|| panic!("the microcode has no {name}"));
    machine.memory().read(symbol as u32).cdr.datum()
}
