//! Main memory, and the stalls at its port.

use elis_emulator::MemoryOp::{Read, WriteCar, WriteCdr, WriteCell};
use elis_emulator::*;

use crate::support::*;

const CELL: [(Place, u32); 3] = [(r(1), 0xff00_0009), (Place::MemoryCar(9), 0x0100_0002), (Place::MemoryCdr(9), 3)];

/// An access to the cell that `r1` points to.
fn access(operation: MemoryOp, mgr: u8) -> Microword {
    alu(AluOp::Pass, R0, R1).accessing(operation, mgr)
}

fn cell(car: u32, cdr: u32) -> Cell {
    Cell { car: Word(car), cdr: Word(cdr) }
}

#[test]
fn a_read_fills_the_mgr_that_it_names() {
    for mgr in 0..4 {
        let machine = run(&[access(Read, mgr)], &CELL);
        let expected = [0, 1, 2, 3].map(|other| if other == mgr { cell(0x0100_0002, 3) } else { Cell::default() });
        assert_eq!([0, 1, 2, 3].map(|mgr| machine.mgr(mgr)), expected);
        assert_eq!(machine.port(), Some(Port { ready: Cycles(3), address: 9, operation: Read, mgr }));
    }
}

#[test]
fn a_write_changes_the_cell_or_one_half() {
    let state = [CELL.as_slice(), &[(Place::Car(2), 7), (Place::Cdr(2), 8)]].concat();
    for (operation, expected) in [(WriteCell, cell(7, 8)), (WriteCar, cell(7, 3)), (WriteCdr, cell(0x0100_0002, 8))] {
        let machine = run(&[access(operation, 2)], &state);
        assert_eq!((machine.memory().read(9), machine.mgr(2)), (expected, cell(7, 8)), "{operation:?}");
    }
}

#[test]
fn the_address_is_the_datum_of_b_or_of_the_result() {
    let sum = alu(AluOp::Add, Operand::Small(4), R1).accessing(Read, 0).to_register(1);
    for (source, address) in [(AddressSource::B, 9), (AddressSource::Result, 13)] {
        assert_eq!(run(&[sum.with_address_source(source)], &CELL).port().unwrap().address, address);
    }
}

#[test]
fn the_access_starts_after_the_destination_is_written() {
    let fill = alu(AluOp::Pass, Operand::Small(5), R1).to(Destination::Cdr(1));
    assert_eq!(run(&[fill.accessing(WriteCell, 1)], &CELL).memory().read(9), cell(0, 5));
    assert_eq!(run(&[fill.accessing(Read, 1)], &CELL).mgr(1), cell(0x0100_0002, 3));
}

#[test]
fn a_word_that_needs_an_access_runs_three_cycles_after_it_started() {
    let waiting = [
        pass(Operand::Car(1)),
        alu(AluOp::Pass, R0, Operand::Cdr(1)),
        nop().to(Destination::Car(1)),
        nop().loading().to(Destination::Cdr(1)),
        nop().storing(Operand::Car(1)),
        access(Read, 2),
        access(WriteCar, 0),
    ];
    for word in waiting {
        for operation in [Read, WriteCell] {
            for (between, stalls) in [(0, 2), (1, 1), (2, 0), (3, 0)] {
                let words = [vec![access(operation, 1)], vec![nop(); between], vec![word]].concat();
                let counters = run(&words, &CELL).counters();
                let length = words.len() as u64;
                assert_eq!((counters.stalls.0, counters.microinstructions), (stalls, length), "{word:?}");
                assert_eq!(counters.cycles.0, length + stalls);
            }
        }
    }
}

#[test]
fn the_other_mgrs_are_free_while_memory_works() {
    let other = alu(AluOp::Add, Operand::Car(0), Operand::Cdr(2)).to(Destination::Car(3)).with_mgr(1);
    assert_eq!(run(&[access(Read, 1), other], &CELL).cycles(), Cycles(2));
}

#[test]
fn reads_and_writes_are_counted() {
    let counters = run(&[access(Read, 0), access(WriteCar, 0), access(Read, 0)], &CELL).counters();
    assert_eq!(counters, Counters { cycles: Cycles(7), microinstructions: 3, stalls: Cycles(4), reads: 2, writes: 1 });
    assert_eq!(counters.cycles.duration().as_nanos(), 7 * 180);
}

#[test]
fn missing_memory_reads_as_zeros_and_halts_a_write() {
    let beyond = Memory::MIN_CELLS as u32;
    let state = [(r(1), beyond), (Place::Car(0), 7)];
    assert_eq!(run(&[access(Read, 0)], &state).mgr(0), Cell::default());
    assert_eq!(run(&[access(WriteCar, 0)], &[(r(1), beyond - 1), state[1]]).memory().read(beyond - 1), cell(7, 0));

    let start = machine(&[access(WriteCar, 0).to_register(1)], &state);
    let fault = Fault::NotFitted { address: Address::new(0), cell: beyond };
    assert_eq!(on_every_engine(&start, LIMIT), (start, Stop::Fault(fault)));
}

#[test]
fn from_512k_to_16m_cells_can_be_fitted() {
    let fit = |cells| Machine::new(ControlStore::default(), cells);
    for cells in [0, (512 << 10) - 1, (16 << 20) + 1, usize::MAX] {
        assert_eq!(fit(cells), Err(MemoryError::Size(cells)));
    }
    for cells in [512 << 10, (512 << 10) + 1, 16 << 20] {
        let (mut machine, last) = (fit(cells).unwrap(), cells as u32 - 1);
        assert_eq!(machine.memory_mut().load(last, [cell(1, 2); 2]), Err(MemoryError::NotFitted(last + 1)));
        assert_eq!(machine.clone().memory().read(last), cell(1, 2));
        assert_eq!(machine.checkpoint(None).restore(), machine);
    }
}

#[test]
fn machines_are_equal_by_what_their_memory_holds() {
    let blank = machine(&[], &[]);
    let mut copy = blank.clone();
    copy.set(Place::MemoryCdr(70_000), Word(1)).unwrap();
    assert_ne!(copy, blank);
    copy.set(Place::MemoryCdr(70_000), Word(0)).unwrap();
    assert_eq!(copy, blank);
}
