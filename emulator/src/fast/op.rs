//! A microword, decoded for the handlers.

use super::handlers::{self, Handler, stack, test};
use crate::fields::{AddressSource, AluOp, Branch, Condition, Destination, MemoryOp, Operand, StackMode};
use crate::microword::{Instruction, Microword, Transfer};
use crate::state::Place;
use crate::word::{Tag, Word};

/// A slot of the register file that stays zero: it is no operand's and no destination's.
const ZERO_SLOT: u8 = 255;
/// Takes the zeros that a word without a destination writes. Were it `ZERO_SLOT`, the host would make readers wait.
const SINK_SLOT: u8 = 254;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Undecoded,
    Decoded,
}

/// An operand, read without a branch as `file[slot] | constant | stack word & from_stack`.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub constant: u32,
    pub slot: u8,
    /// All ones or all zeros.
    pub from_stack: i8,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Op {
    pub handler: Handler,
    /// Finishes a branch that is taken.
    pub sequencer: Handler,
    pub a: Source,
    pub b: Source,
    /// What a store stores.
    pub stored: Source,
    pub destination: u8,
    /// The bits that the destination keeps.
    pub mask: u32,
    /// One of [`stack`].
    pub stack: u8,
    /// The slot of the stack pointer, and what to add to it to get the address and its next value.
    pub pointer: u8,
    pub offset: i8,
    pub movement: i8,
    /// A bit for each MGR whose access this word waits for.
    pub waits: u8,
    pub memory: MemoryOp,
    pub mgr: u8,
    pub address_source: AddressSource,
    pub condition: Condition,
    /// A test of A's tag is `tag & tag_mask == tag_bits`.
    pub tag_mask: u8,
    pub tag_bits: u8,
    /// The outcome of the test with which the word branches.
    pub sense: bool,
    pub k: Tag,
    pub next: u16,
    pub status: Status,
}

impl Source {
    const ZERO: Source = Source { constant: 0, slot: ZERO_SLOT, from_stack: 0 };

    fn new(operand: Operand, word: &Instruction) -> Source {
        let constant = |Word(constant)| Source { constant, ..Source::ZERO };
        match operand {
            Operand::Stack => Source { from_stack: -1, ..Source::ZERO },
            Operand::K => constant(Word(word.k.into())),
            Operand::Long => constant(word.long()),
            Operand::Small(number) => constant(Word(number.into())),
            register => Source { slot: register.code(), ..Source::ZERO },
        }
    }
}

impl Op {
    /// A word that is left to the reference.
    pub const DECLINED: Op = Op {
        handler: handlers::leave,
        sequencer: handlers::leave,
        a: Source::ZERO,
        b: Source::ZERO,
        stored: Source::ZERO,
        destination: SINK_SLOT,
        mask: 0,
        stack: stack::NONE,
        pointer: ZERO_SLOT,
        offset: 0,
        movement: 0,
        waits: 0,
        memory: MemoryOp::None,
        mgr: 0,
        address_source: AddressSource::B,
        condition: Condition::Always,
        tag_mask: 0,
        tag_bits: 0,
        sense: true,
        k: Tag(0),
        next: 0,
        status: Status::Decoded,
    };

    pub const UNDECODED: Op = Op { status: Status::Undecoded, ..Op::DECLINED };

    pub fn decode(word: Microword) -> Op {
        let is_plain = |word: &Instruction| {
            word.alu != AluOp::Halt
                && !matches!(word.transfer.destination(), Destination::Request | Destination::Command)
        };
        word.decode().ok().filter(is_plain).map_or(Op::DECLINED, |word| Op::new(&word))
    }

    fn new(word: &Instruction) -> Op {
        let place = Place::of_destination(word.transfer.destination());
        let (stack, stored) = match word.transfer {
            Transfer::Store(operand) => (stack::STORE, Source::new(operand, word)),
            Transfer::Load(_) => (stack::LOAD, Source::ZERO),
            Transfer::Result(Destination::Stack) => (stack::WRITE, Source::ZERO),
            Transfer::Result(_) => (if word.stack.is_some() { stack::READ } else { stack::NONE }, Source::ZERO),
        };
        let (offset, movement) = match word.stack.map(|(_, mode)| mode) {
            None | Some(StackMode::Stay) => (0, 0),
            Some(StackMode::PreIncrement) => (1, 1),
            Some(StackMode::PostDecrement) => (0, -1),
            Some(StackMode::PostIncrement) => (0, 1),
        };
        let k = word.k as u8;
        let (test, sense) = match word.condition {
            _ if word.branch == Branch::None => (test::NEVER, true),
            Condition::Always => (test::ALWAYS, true),
            Condition::TagIs | Condition::TagHasNone => (test::TAG, true),
            Condition::TagIsNot | Condition::TagHas => (test::TAG, false),
            Condition::Zero | Condition::NotZero => (test::ZERO, word.condition == Condition::Zero),
            Condition::Negative | Condition::NotNegative => (test::SIGN, word.condition == Condition::Negative),
            Condition::Carry | Condition::NoCarry => (test::CARRY, word.condition == Condition::Carry),
            Condition::BTagIsNot => (test::B_TAG, true),
            Condition::Alert | Condition::NoAlert => (test::ALERT, word.condition == Condition::Alert),
            Condition::Overflow | Condition::NoOverflow => (test::ANY, true),
        };
        let tests_bits = matches!(word.condition, Condition::TagHas | Condition::TagHasNone);
        Op {
            handler: handlers::choose(word.alu, stack, word.memory != MemoryOp::None, test),
            sequencer: handlers::sequencer(word.branch),
            a: Source::new(word.a, word),
            b: Source::new(word.b, word),
            stored,
            destination: place.and_then(Place::slot).unwrap_or(SINK_SLOT),
            mask: place.map_or(0, Place::mask),
            stack,
            pointer: word.stack.map_or(ZERO_SLOT, |(pointer, _)| Operand::Pointer(pointer).code()),
            offset,
            movement,
            waits: (0..4).map(|mgr| u8::from(word.waits_for(mgr)) << mgr).sum(),
            memory: word.memory,
            mgr: word.mgr,
            address_source: word.address_source,
            condition: word.condition,
            tag_mask: if tests_bits { k } else { u8::MAX },
            tag_bits: if tests_bits { 0 } else { k },
            sense,
            k: Tag(k),
            next: word.next.index() as u16,
            status: Status::Decoded,
        }
    }
}
