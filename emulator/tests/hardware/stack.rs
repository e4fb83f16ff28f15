//! The stack, through a pointer and at a computed address.

use elis_emulator::StackMode::*;
use elis_emulator::*;

use crate::support::*;

/// Each mode with the address that it uses, and where it leaves a pointer, from 10.
const MODES: [(StackMode, u16, u16); 4] =
    [(Stay, 10, 10), (PreIncrement, 11, 11), (PostDecrement, 10, 9), (PostIncrement, 10, 11)];

#[test]
fn each_mode_reads_and_writes_through_each_pointer() {
    for pointer in Pointer::ALL {
        for (mode, address, moved) in MODES {
            let pointers = Pointer::ALL.map(|other| if other == pointer { moved } else { 0 });
            let at = (Place::Pointer(pointer), 10);

            let pop = pass(Operand::Stack).through(pointer, mode).to_register(0);
            let read = run(&[pop], &[at, (Place::Stack(address), 0xab00_0007)]);
            let written = run(&[pass(R0).through(pointer, mode).to(Destination::Stack)], &[at, (r(0), 0xab00_0007)]);
            for machine in [read, written] {
                assert_eq!([machine.register(0), machine.get(Place::Stack(address))], [Word(0xab00_0007); 2]);
                assert_eq!(Pointer::ALL.map(|pointer| machine.pointer(pointer)), pointers, "{pointer:?}, {mode:?}");
                assert_eq!(machine.cycles(), Cycles(1));
            }
        }
    }
}

#[test]
fn a_and_b_share_one_read() {
    let word = alu(AluOp::Add, Operand::Stack, Operand::Stack).through(Pointer::Sp, PostDecrement).to_register(0);
    let machine = run(&[word], &[(SP, 10), (Place::Stack(10), 21)]);
    assert_eq!((machine.register(0), machine.get(SP)), (Word(42), Word(9)));
}

#[test]
fn the_pointer_stays_unless_the_stack_is_named() {
    assert_eq!(run(&[nop().through(Pointer::Sp, PreIncrement)], &[(SP, 10)]).get(SP), Word(10));
}

#[test]
fn a_pointer_is_read_before_it_moves_and_written_after() {
    let sp = Operand::Pointer(Pointer::Sp);
    let machine = run(&[pass(sp).through(Pointer::Sp, PreIncrement).to(Destination::Stack)], &[(SP, 10)]);
    assert_eq!(machine.stack()[11], Word(10));

    let pop = pass(Operand::Stack).through(Pointer::Sp, PostDecrement).to(Destination::Pointer(Pointer::Sp));
    assert_eq!(run(&[pop], &[(SP, 10), (Place::Stack(10), 77)]).get(SP), Word(77));
}

#[test]
fn pointers_wrap() {
    let push = pass(Operand::Small(5)).through(Pointer::Sp, PreIncrement).to(Destination::Stack);
    let machine = run(&[push], &[(SP, 32767)]);
    assert_eq!((machine.get(SP), machine.stack()[0]), (Word(0), Word(5)));
    assert_eq!(run(&[pass(Operand::Stack).through(Pointer::Sp, PostDecrement)], &[]).get(SP), Word(32767));

    let machine = run(&[nop().branching(Branch::Call, 2), HALT, nop().branching(Branch::Return, 0)], &[(SP, 32767)]);
    assert_eq!((machine.address().index(), machine.get(SP)), (1, Word(32767)));
}

#[test]
fn a_load_and_a_store_use_the_low_15_bits_of_the_result() {
    let sum = alu(AluOp::Add, R0, Operand::Small(3));
    let words = [sum.storing(R1), sum.loading().to_register(2), pass(R0).storing(Operand::Small(9))];
    let machine = run(&words, &[(r(0), 0xffff_8010), (r(1), 0xab00_0007)]);
    assert_eq!([machine.stack()[0x13], machine.register(2)], [Word(0xab00_0007); 2]);
    assert_eq!((machine.stack()[0x10], machine.get(SP), machine.cycles()), (Word(9), Word(0), Cycles(3)));
}

#[test]
fn a_load_tests_the_address_and_not_the_word() {
    let load = pass(R0).loading().to_register(1).with_condition(Condition::Zero).branching(Branch::Go, 100);
    assert_eq!(run(&[load], &[(Place::Stack(0), 7)]).address().index(), 100);
}

#[test]
fn a_store_reads_q_before_a_step_shifts_it() {
    let machine = run(&[alu(AluOp::MultiplyStep, R0, ZERO).storing(Operand::Q)], &[(r(0), 20), (Place::Q, 6)]);
    assert_eq!((machine.stack()[10], machine.get(Place::Q)), (Word(6), Word(3)));
}
