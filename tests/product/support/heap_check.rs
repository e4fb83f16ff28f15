//! A check of the heap that shares nothing with the collector but the names in the symbol table.

use elis_assembler::{Register, Symbols};
use elis_emulator::{Cell, Machine, Pointer, Word};

use crate::support::boot;

fn constant(symbols: &Symbols, name: &str) -> u32 {
    symbols.constant(name).unwrap_or_else(|| panic!("the microcode has no {name}")) as u32
}

/// The value of a symbol that the microcode knows.
pub fn known_value(machine: &Machine, symbols: &Symbols, name: &str) -> u32 {
    machine.memory().read(constant(symbols, name)).cdr.datum()
}

/// Walks all that the static cells and the stack lead to. Each word must have a known tag; each pointer must lead to
/// the start of an allocated object of its kind; and no two objects may overlap.
pub fn check_heap(machine: &Machine, symbols: &Symbols) -> Result<(), String> {
    let [pointer_bit, block_bit] = ["pointer-bit", "block-bit"].map(|name| constant(symbols, name) as u8);
    let headers = ["header", "code-header"].map(|name| symbols.tag(name).expect("a tag"));
    let mut is_known = [false; 256];
    symbols.tags().for_each(|(_, tag)| is_known[usize::from(tag.0)] = true);
    let floor = known_value(machine, symbols, "static-end-symbol");
    let Some(Register::General(free)) = symbols.register("free") else { panic!("no register is named free") };
    let free = machine.register(free).datum();

    let in_use = constant(symbols, "goal-arguments") as usize..=machine.pointer(Pointer::Sp).into();
    let mut waiting = machine.stack()[in_use].to_vec();
    for &bits in &machine.memory().cells()[..floor as usize] {
        let Cell { car, cdr } = Cell::from_bits(bits);
        for word in [car, cdr] {
            if !is_known[usize::from(word.tag().0)] || word.tag().0 & pointer_bit != 0 && word.datum() >= floor {
                waiting.push(word);
            }
        }
    }
    let mut owners = vec![None; (free - floor) as usize];
    while let Some(word) = waiting.pop() {
        let (tag, start) = (word.tag().0, word.datum());
        let fault = |what: &str| Err(format!("{word:?} {what}"));
        if !is_known[usize::from(tag)] {
            return fault("has no known tag");
        } else if tag & pointer_bit == 0 || start == 0 {
            // A pointer's tag on nil's address stands for the tag alone, as in a clause's key.
            continue;
        }
        let head = machine.memory().read(start).car;
        let is_block = tag & block_bit != 0;
        let last = start + if is_block { head.datum() / 2 } else { 0 };
        if last >= free {
            return fault("leads past the heap's end");
        } else if is_block != headers.contains(&head.tag()) {
            return fault("leads to another kind of object");
        } else if start < floor || owners[(start - floor) as usize] == Some(start) {
            continue;
        }
        for address in start..=last {
            if owners[(address - floor) as usize].replace(start).is_some() {
                return fault("overlaps another object");
            }
            let cell = machine.memory().read(address);
            waiting.extend([cell.car, cell.cdr]);
        }
    }
    Ok(())
}

#[test]
fn the_check_finds_a_wild_pointer() {
    let (mut machine, microcode) = boot();
    let (symbols, mut host) = (microcode.symbols(), elis_host::MemoryHost::new());
    machine.run(&mut elis_emulator::Step, &mut host, elis_emulator::Cycles(1_000_000));
    assert_eq!(check_heap(&machine, symbols), Ok(()));
    let wild = Word::new(symbols.tag("cons").unwrap(), 500_000);
    machine.memory_mut().write(1, Cell { car: wild, cdr: wild }).unwrap();
    assert!(check_heap(&machine, symbols).is_err());
}
