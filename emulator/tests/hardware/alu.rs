//! Each operation of the ALU. The words are in hexadecimal, with the tag before the underscore.
#![allow(clippy::unusual_byte_groupings)]

use elis_emulator::AluOp::*;
use elis_emulator::*;

use crate::support::*;

#[track_caller]
fn check(q: u32, cases: &[(AluOp, u32, u32, u32)]) {
    for &(operation, a, b, result) in cases {
        let machine = run(&[alu(operation, R0, R1).to_register(2)], &[(r(0), a), (r(1), b), (Place::Q, q)]);
        assert_eq!(machine.register(2), Word(result), "{operation:?} of {a:08x} and {b:08x}");
        assert_eq!((machine.cycles(), machine.get(Place::Q)), (Cycles(1), Word(q)));
    }
}

#[test]
fn narrow_operations_work_on_the_data_and_keep_the_tag_of_a() {
    let cases = [
        (Add, 0x11_000005, 0x22_000007, 0x11_00000c),
        (Add, 0x11_ffffff, 0x22_000002, 0x11_000001),
        (Sub, 0x11_000005, 0x22_000007, 0x11_fffffe),
        (ShiftLeft, 0x11_c00003, 0x22_000001, 0x11_800006),
        (ShiftRight, 0x11_800010, 0x22_000004, 0x11_080001),
        (SignedShift, 0x11_800010, 0x22_000004, 0x11_f80001),
        (SignedShift, 0xff_400010, 0x22_000004, 0xff_040001),
    ];
    check(0, &cases);
}

#[test]
fn wide_operations_work_on_all_32_bits() {
    let cases = [
        (Pass, 0x12_345678, 0xff_ffffff, 0x12_345678),
        (And, 0xcc_00000c, 0xaa_00000a, 0x88_000008),
        (Or, 0xcc_00000c, 0xaa_00000a, 0xee_00000e),
        (Xor, 0xcc_00000c, 0xaa_00000a, 0x66_000006),
        (AndNot, 0xcc_00000c, 0xaa_00000a, 0x44_000004),
        (WideAdd, 0x11_ffffff, 0x22_000002, 0x34_000001),
        (WideSub, 0x33_000000, 0x11_000001, 0x21_ffffff),
        (WideLeft, 0x12_345678, 0x22_000004, 0x23_456780),
        (WideRight, 0x92_345678, 0x22_000004, 0x09_234567),
    ];
    check(0, &cases);
}

#[test]
fn a_shift_by_the_width_or_more_shifts_everything_out() {
    for beyond in [0, 1, 8, 32, 40, 256, 0xff_ff00] {
        let (narrow, wide) = (24 + beyond, 32 + beyond);
        let cases = [
            (ShiftLeft, 0x11_ffffff, narrow, 0x11_000000),
            (ShiftRight, 0x11_ffffff, narrow, 0x11_000000),
            (SignedShift, 0x11_800000, narrow, 0x11_ffffff),
            (SignedShift, 0x11_7fffff, narrow, 0x11_000000),
            (WideLeft, u32::MAX, wide, 0),
            (WideRight, u32::MAX, wide, 0),
        ];
        check(0, &cases);
    }
}

#[test]
fn tags_bytes_and_halves_are_taken_out_and_put_in() {
    let (a, b) = (0x12_345678, 0xaa_bbccdd);
    check(0, &[(WithTag, a, b, 0xdd_345678), (WithDatum, a, b, 0x12_bbccdd)]);
    check(0, &[(Byte, a, 0, 0x78), (Byte, a, 1, 0x56), (Byte, a, 6, 0x34), (Byte, a, 3, 0x12)]);
    check(0, &[(Half, a, 2, 0x5678), (Half, a, 1, 0x1234)]);
    check(0, &[(InsertByte, a, b, 0x12_3456dd), (InsertHalf, a, b, 0x12_34ccdd)]);
    check(6, &[(InsertByte, a, b, 0x12_dd5678), (InsertHalf, a, b, 0x12_34ccdd)]);
    check(3, &[(InsertByte, a, b, 0xdd_345678), (InsertHalf, a, b, 0xcc_dd5678)]);
}

const OPERANDS: [u32; 7] = [1, 3, 1_000_003, 0x7fff_ffff, 0x8000_0000, 0xdead_beef, u32::MAX];

fn pairs() -> impl Iterator<Item = (u32, u32)> {
    OPERANDS.into_iter().flat_map(|x| OPERANDS.map(|y| (x, y)))
}

fn joined(high: Word, low: Word) -> u64 {
    u64::from(high.0) << 32 | u64::from(low.0)
}

#[test]
fn the_kept_carry_joins_two_words_into_one_number() {
    for (x, y) in pairs() {
        let (left, right) = (joined(Word(y), Word(x)), joined(Word(x), Word(y)));
        let sums = [(WideAdd, CarryAdd, left.overflowing_add(right)), (WideSub, CarrySub, left.overflowing_sub(right))];
        for (low, high, expected) in sums {
            // The narrow difference between the two borrows, and must leave the kept carry alone.
            let narrow = alu(Sub, ZERO, Operand::Small(1));
            let words = [alu(low, R0, R1).to_register(2), narrow, alu(high, R1, R0).to_register(3)];
            let machine = run(&words, &[(r(0), x), (r(1), y)]);
            assert_eq!((joined(machine.register(3), machine.register(2)), machine.carry()), expected);
        }
    }
}

#[test]
fn wide_add_and_wide_sub_take_no_carry_in() {
    for (operation, result) in [(WideAdd, 7), (WideSub, 3)] {
        let words = [alu(WideSub, ZERO, R0), alu(operation, R0, R1).to_register(2)];
        let machine = run(&words, &[(r(0), 5), (r(1), 2)]);
        assert_eq!((machine.register(2), machine.carry()), (Word(result), false));
    }
}

#[test]
fn thirty_two_multiply_steps_make_a_product() {
    for (x, y) in pairs() {
        let machine = run(&[alu(MultiplyStep, R0, R1).to_register(0); 32], &[(r(1), x), (Place::Q, y)]);
        assert_eq!(joined(machine.register(0), machine.get(Place::Q)), u64::from(x) * u64::from(y));
        assert_eq!(machine.cycles(), Cycles(32));
    }
}

#[test]
fn thirty_two_divide_steps_make_a_quotient_and_a_remainder() {
    for (low, divisor) in pairs() {
        let state = [(r(0), divisor - 1), (Place::Q, low), (r(1), divisor)];
        let machine = run(&[alu(DivideStep, R0, R1).to_register(0); 32], &state);
        let (dividend, divisor) = (joined(Word(divisor - 1), Word(low)), u64::from(divisor));
        assert_eq!(u64::from(machine.get(Place::Q).0), dividend / divisor);
        assert_eq!(u64::from(machine.register(0).0), dividend % divisor);
    }
}

#[test]
fn the_destination_q_overrides_what_a_step_leaves_there() {
    let machine = run(&[alu(MultiplyStep, R0, R1).to(Destination::Q)], &[(r(0), 40), (Place::Q, 6)]);
    assert_eq!(machine.get(Place::Q), Word(20));
}
