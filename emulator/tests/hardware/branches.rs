//! Conditions, and each kind of branch.

use elis_emulator::AluOp::*;
use elis_emulator::Condition::*;
use elis_emulator::*;

use crate::support::*;

/// Whether a word branches on `condition`. Either way it takes one cycle.
#[track_caller]
fn holds(word: Microword, condition: Condition, state: &[(Place, u32)]) -> bool {
    let machine = run(&[word.with_condition(condition).branching(Branch::Go, 100)], state);
    assert!(matches!(machine.address().index(), 1 | 100) && machine.cycles() == Cycles(1), "{machine:?}");
    machine.address().index() == 100
}

#[test]
fn tags_are_compared_with_the_low_byte_of_k() {
    let state = [(r(0), 0x0600_0009), (r(1), 0x0900_0006)];
    for (k, is, has, is_b) in [(6, true, true, false), (0x306, true, true, false), (2, false, true, false)]
        .into_iter()
        .chain([(9, false, false, true), (0x309, false, false, true), (0, false, false, false)])
    {
        let found = [Always, TagIs, TagIsNot, TagHas, TagHasNone, BTagIsNot]
            .map(|condition| holds(alu(Xor, R0, R1).with_k(k), condition, &state));
        assert_eq!(found, [true, is, !is, has, !has, !is_b], "K = {k}");
    }
}

#[test]
fn the_result_is_tested_at_the_operations_width() {
    // The letters name what holds: zero, negative, carry, overflow.
    let cases = [
        (Add, 0xff00_0001, 1, ""),
        (Add, 0x11ff_ffff, 1, "zc"),
        (Add, 0x007f_ffff, 1, "v"),
        (Add, 0x0080_0000, 0x0080_0000, "zncv"),
        (Sub, 0x1100_0005, 0x2200_0005, "z"),
        (Sub, 3, 5, "nc"),
        (Sub, 0x0080_0000, 1, "nv"),
        (Sub, 0x007f_ffff, 0x00ff_ffff, "cv"),
        (WideAdd, 0x007f_ffff, 1, ""),
        (WideAdd, 0xffff_ffff, 1, "zc"),
        (WideAdd, 0x7fff_ffff, 1, "v"),
        (WideSub, 0x1100_0005, 0x2200_0005, "nc"),
        (CarrySub, 0x8000_0000, 1, "nv"),
        (Pass, 0x0100_0000, 0, ""),
        (Pass, 0x0080_0000, 0, ""),
        (Pass, 0x8000_0000, 0, "n"),
        (Xor, 0x1100_0005, 0x1100_0005, "z"),
        (ShiftLeft, 0x1140_0000, 1, "n"),
        (ShiftLeft, 0x9180_0000, 1, "z"),
        (WideLeft, 0x8000_0000, 1, "z"),
    ];
    let flags =
        [('z', Zero, NotZero), ('n', Negative, NotNegative), ('c', Carry, NoCarry), ('v', Overflow, NoOverflow)];
    for (operation, a, b, letters) in cases {
        for (letter, yes, no) in flags {
            let found = [yes, no].map(|condition| holds(alu(operation, R0, R1), condition, &[(r(0), a), (r(1), b)]));
            let expected = letters.contains(letter);
            assert_eq!(found, [expected, !expected], "{yes:?}, after {operation:?} of {a:08x} and {b:08x}");
        }
    }
}

#[test]
fn alert_holds_when_sp_is_above_the_limit_before_the_word_moves_it() {
    let push = nop().to(Destination::Stack).through(Pointer::Sp, StackMode::PreIncrement);
    for (sp, alert) in [(9, false), (10, false), (11, true)] {
        let found = [Alert, NoAlert].map(|condition| holds(push, condition, &[(SP, sp), (Place::StackLimit, 10)]));
        assert_eq!(found, [alert, !alert], "sp = {sp}");
    }
}

#[test]
fn alert_holds_while_the_interrupt_flag_is_up() {
    let mut start = machine(&[nop().with_condition(Alert).branching(Branch::Go, 100)], &[]);
    start.set_interrupt(true);
    let (machine, _) = on_every_engine(&start, LIMIT);
    assert_eq!((machine.address().index(), machine.interrupt()), (100, true));
}

/// Each kind of branch with where it goes, and where it leaves `sp`, from [`STATE`].
const BRANCHES: [(Branch, usize, u16); 8] = [
    (Branch::None, 2, 50),
    (Branch::Go, 200, 50),
    (Branch::Call, 200, 51),
    (Branch::Return, 0x0777, 49),
    (Branch::Jump, 0x0125, 50),
    (Branch::CallThrough, 0x0125, 51),
    (Branch::Dispatch, 205, 50),
    (Branch::CallDispatch, 205, 51),
];
const STATE: [(Place, u32); 3] = [(r(0), 0x35ff_c123), (SP, 50), (Place::Stack(50), 0x12ff_c777)];

fn branch(kind: Branch, condition: Condition) -> Machine {
    let word = alu(Add, R0, Operand::Small(2)).to_register(1).with_k(0x30f).with_condition(condition);
    let machine = run(&[nop(), word.branching(kind, 200)], &STATE);
    assert_eq!((machine.register(1), machine.cycles()), (Word(0x35ff_c125), Cycles(2)), "{kind:?}");
    machine
}

#[test]
fn a_branch_takes_no_extra_cycle_and_a_call_pushes_the_following_address() {
    for (kind, target, sp) in BRANCHES {
        let machine = branch(kind, Always);
        let link = if sp == 51 { Word::new(Tag(128), 2) } else { Word::ZERO };
        assert_eq!((machine.address().index(), machine.pointer(Pointer::Sp)), (target, sp), "{kind:?}");
        assert_eq!(machine.stack()[51], link, "{kind:?}");
    }
}

#[test]
fn a_branch_that_is_not_taken_leaves_the_stack_alone() {
    for (kind, ..) in BRANCHES {
        let machine = branch(kind, Zero);
        assert_eq!((machine.address().index(), machine.pointer(Pointer::Sp), machine.stack()[51].0), (2, 50, 0));
    }
}

#[test]
fn addresses_wrap_at_the_end_of_the_control_store() {
    let dispatch = pass(R0).with_k(0xff).branching(Branch::Dispatch, 16380);
    assert_eq!(run(&[dispatch], &[(r(0), 0x0900_0000)]).address().index(), 5);

    let last = Address::new(16383);
    for (word, sp, target) in [(nop(), 0, 0), (nop().branching(Branch::Call, 7), 1, 7)] {
        let mut start = machine(&[], &[]);
        start.patch(last, word);
        start.set_address(last);
        let (machine, _) = on_every_engine(&start, LIMIT);
        assert_eq!((machine.address().index(), machine.stack()[sp].datum()), (target, 0));
    }
}
