//! The microword's layout and codes, its operands and destinations, and the words that mean nothing.

use elis_emulator::*;

use crate::support::*;

#[test]
fn the_fields_lie_in_the_manuals_order_and_widths() {
    let fields: [(u32, u64, Microword); 13] = [
        (5, 24, HALT.with_alu(AluOp::DivideStep)),
        (6, 63, HALT.with_a(63)),
        (6, 63, HALT.with_b(63)),
        (6, 63, HALT.with_destination(63)),
        (3, 4, HALT.with_memory(MemoryOp::WriteCdr)),
        (2, 3, HALT.with_mgr(3)),
        (1, 1, HALT.with_address_source(AddressSource::Result)),
        (2, 3, HALT.with_stack_pointer(StackPointer::Result)),
        (2, 3, HALT.with_stack_mode(StackMode::PostIncrement)),
        (3, 7, HALT.with_branch(Branch::CallDispatch)),
        (4, 15, HALT.with_condition(Condition::NoAlert)),
        (10, 1023, HALT.with_k(1023)),
        (14, 16383, HALT.with_next(16383)),
    ];
    let mut position = 64;
    for (width, code, word) in fields {
        position -= width;
        assert_eq!(u64::from(word), code << position, "{word:?}");
    }
    assert_eq!(position, 0);
}

#[test]
fn each_value_has_the_manuals_code() {
    macro_rules! in_order {
        ($field:ident: $($value:ident)+) => {
            for (code, value) in [$($field::$value),+].into_iter().enumerate() {
                assert_eq!(value as usize, code, "{value:?}");
            }
        };
    }
    in_order!(AluOp: Halt Pass Add Sub ShiftLeft ShiftRight SignedShift And Or Xor AndNot WideAdd WideSub CarryAdd
        CarrySub WideLeft WideRight WithTag WithDatum Byte Half InsertByte InsertHalf MultiplyStep DivideStep);
    in_order!(MemoryOp: None Read WriteCell WriteCar WriteCdr);
    in_order!(StackPointer: Sp P1 P2 Result);
    in_order!(StackMode: Stay PreIncrement PostDecrement PostIncrement);
    in_order!(Branch: None Go Call Return Jump CallThrough Dispatch CallDispatch);
    in_order!(Condition: Always TagIs TagIsNot TagHas TagHasNone BTagIsNot Zero NotZero Negative NotNegative Carry
        NoCarry Overflow NoOverflow Alert NoAlert);
}

/// What the codes from 0 name, as far as `q`, when `sp` is 40.
fn places() -> Vec<Place> {
    let halves = (0..4).flat_map(|mgr| [Place::Car(mgr), Place::Cdr(mgr)]);
    (0..32).map(r).chain(halves).chain(Pointer::ALL.map(Place::Pointer)).chain([Place::Stack(40), Place::Q]).collect()
}

#[test]
fn a_and_b_read_every_operand() {
    let tagged = |code: u32| 0xab00_0000 | code;
    let state: Vec<(Place, u32)> = places().into_iter().chain([Place::Reply]).zip((0..).map(tagged)).collect();
    for code in 0..64 {
        let expected = match code {
            40..43 => code,
            46 => 0x3ab,
            47 => 0x3ab << 14 | 0x1234,
            48.. => code - 48,
            _ => tagged(code),
        };
        let word = alu(AluOp::Or, ZERO, ZERO).with_k(0x3ab).with_next(0x1234).to_register(7);
        for word in [word.with_a(code as u8), word.with_b(code as u8)] {
            let machine = run(&[word], &state);
            assert_eq!((machine.register(7), machine.cycles()), (Word(expected), Cycles(1)), "operand {code}");
        }
    }
}

#[test]
fn a_destination_is_written_and_nothing_else() {
    let state = [(Place::Reply, 0xabcd_ef12), (SP, 40)];
    let destinations = places().into_iter().chain([Place::StackLimit]);
    for (code, place) in (0..).zip(destinations.map(Some)).chain([(63, None)]) {
        let word = pass(Operand::Reply).with_destination(code);
        let (before, after) = (machine(&[word], &state), run(&[word], &state));
        let written = if matches!(code, 40..43 | 45) { 0x6f12 } else { 0xabcd_ef12 };
        for other in places().into_iter().chain([Place::StackLimit, Place::Reply]) {
            let expected = if Some(other) == place { Word(written) } else { before.get(other) };
            assert_eq!(after.get(other), expected, "{other:?}, with destination {code}");
        }
    }
}

#[test]
fn all_but_the_stack_limit_is_zero_at_reset() {
    let machine = machine(&[], &[]);
    assert!(places().into_iter().chain([Place::Reply]).all(|place| machine.get(place) == Word::ZERO));
    assert_eq!(machine.get(Place::StackLimit), Word(32767));
    assert_eq!((machine.address().index(), machine.counters()), (0, Counters::default()));
    assert_eq!((machine.carry(), machine.interrupt(), machine.port()), (false, false, None));
    assert_eq!((machine.stack().len(), machine.control_store().words().len()), (32 << 10, 16 << 10));
}

#[test]
fn a_word_that_means_nothing_halts_the_machine_and_does_nothing() {
    let with_bits = |word: Microword, bits: u64| Microword::from(u64::from(word) | bits);
    let (pop, sp) = (pass(Operand::Stack), Destination::Pointer(Pointer::Sp));
    let cases = [
        (with_bits(HALT, 25 << 59), Invalid::Unassigned("ALU operation")),
        (with_bits(nop(), 5 << 38), Invalid::Unassigned("memory operation")),
        (nop().with_destination(48), Invalid::Unassigned("destination")),
        (nop().with_destination(62).loading(), Invalid::Unassigned("destination")),
        (nop().loading().with_stack_mode(StackMode::PostDecrement), Invalid::Unassigned("stack mode")),
        (pop.to(Destination::Stack), Invalid::StackUsedTwice),
        (pop.loading(), Invalid::StackUsedTwice),
        (pop.branching(Branch::Return, 0), Invalid::StackUsedTwice),
        (nop().storing(Operand::Stack), Invalid::StackUsedTwice),
        (nop().storing(R0).branching(Branch::CallThrough, 0), Invalid::StackUsedTwice),
        (nop().to(Destination::Stack).branching(Branch::CallDispatch, 0), Invalid::StackUsedTwice),
        (nop().to(sp).branching(Branch::Call, 0), Invalid::SpWrittenInCall),
        (nop().to(sp).branching(Branch::Return, 0), Invalid::SpWrittenInCall),
    ];
    for (word, cause) in cases {
        let start = machine(&[nop(), word], &[(r(0), 9)]);
        let (before, _) = on_every_engine(&start, Cycles(1));
        let fault = Fault::Invalid { address: Address::new(1), cause };
        assert_eq!(on_every_engine(&start, LIMIT), (before, Stop::Fault(fault)));
        assert!(fault.to_string().starts_with("the machine halted at microaddress 1: "), "{fault}");
    }
}
