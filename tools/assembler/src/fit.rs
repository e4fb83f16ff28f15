//! Searches for a microword that meets all of a line's needs, and names the conflict if there is none.
//!
//! The only real choice is what the ALU computes. Once that is fixed, each need is met or is not, and what remains is
//! to share the 24 bits of K and the next address among the constants, the tag and the branch.

use elis_emulator::{AddressSource, AluOp, Condition, Microword, Operand, Pointer, StackMode};

use crate::alu::{Computation, Input, Precision};
use crate::diagnostic::Fallible;
use crate::source::Span;

/// One thing that a clause asks of the hardware.
#[derive(Clone, Debug)]
pub(crate) enum Need {
    /// The ALU gives this result.
    Result(Computation, Precision),
    /// The ALU does one of these, and the branch has the condition that goes with it.
    Flags(Vec<(Computation, Condition)>),
    /// Memory is addressed by this, through B or the ALU's result.
    Address(Computation),
    /// This operand is A, where its tag can be tested.
    OnA(Input),
    /// The branch is taken unless this operand has the tag in K. It may be A or B.
    TagIsNot(Input),
    /// The destination field names this operand, for a stack store.
    Stored(Input),
    Bits(Bits),
    Stack(StackUse),
    WritesSp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StackUse {
    Read(Pointer, StackMode),
    Write(Pointer, StackMode),
    Load,
    Store,
    Call,
    Return,
}

/// Some of the 24 bits of K and the next address.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bits {
    value: u32,
    mask: u32,
}

impl Bits {
    const NEXT: u32 = (1 << 14) - 1;

    pub fn next(address: u32) -> Bits {
        Bits { value: address, mask: Bits::NEXT }
    }

    /// A tag or a mask for one, which takes only K's low byte.
    pub fn tag(tag: u8) -> Bits {
        Bits { value: u32::from(tag) << 14, mask: 0xff << 14 }
    }

    pub fn is_next(self) -> bool {
        self.mask == Bits::NEXT
    }

    fn with(self, other: Bits) -> Option<Bits> {
        let agree = (self.value ^ other.value) & self.mask & other.mask == 0;
        agree.then_some(Bits { value: self.value | other.value, mask: self.mask | other.mask })
    }

    /// Each way to encode an operand beside these bits, shortest first. Only the bits of `care` matter in a constant.
    fn encodings(self, input: Input, care: u32) -> impl Iterator<Item = (Operand, Bits)> {
        let ways = match input {
            Input::Place(operand) => [Some((operand, Bits::default())), None, None],
            Input::Constant(number) => {
                let value = number & care;
                [
                    (value < 16).then_some((Operand::Small(value as u8), Bits::default())),
                    (value < 1024).then_some((Operand::K, Bits { value: value << 14, mask: (care & 1023) << 14 })),
                    Some((Operand::Long, Bits { value, mask: care })),
                ]
            }
        };
        ways.into_iter().flatten().filter_map(move |(operand, bits)| Some((operand, self.with(bits)?)))
    }
}

/// A line's needs, each with the place that has it.
pub(crate) struct Needs {
    /// The fields that involve no choice.
    pub word: Microword,
    pub list: Vec<(Need, Span)>,
}

impl Needs {
    pub fn fit(&self) -> Fallible<Microword> {
        let all: Vec<&(Need, Span)> = self.list.iter().collect();
        self.search(&all).ok_or_else(|| {
            // Dropping every need that the rest fail without leaves just those that conflict.
            let mut guilty = all;
            for index in (0..guilty.len()).rev() {
                let dropped = guilty.remove(index);
                if self.search(&guilty).is_some() {
                    guilty.insert(index, dropped);
                }
            }
            crate::conflict::explain(&guilty)
        })
    }

    fn search(&self, needs: &[&(Need, Span)]) -> Option<Microword> {
        let needs: Vec<&Need> = needs.iter().map(|(need, _)| need).collect();
        let word = share_stack(self.word, &needs)?;
        candidates(&needs).into_iter().find_map(|alu| try_alu(word, alu, &needs))
    }
}

/// Sets the stack's fields, if all the needs are for one use of it.
fn share_stack(word: Microword, needs: &[&Need]) -> Option<Microword> {
    let mut uses = needs.iter().filter_map(|need| if let Need::Stack(used) = need { Some(*used) } else { None });
    let Some(first) = uses.next() else { return Some(word) };
    if uses.any(|other| other != first) {
        return None;
    }
    let by_result = word.with_stack_pointer(elis_emulator::StackPointer::Result);
    match first {
        StackUse::Read(pointer, mode) | StackUse::Write(pointer, mode) => {
            Some(word.with_stack_pointer(pointer.into()).with_stack_mode(mode))
        }
        StackUse::Load => Some(by_result.with_stack_mode(StackMode::LOAD)),
        StackUse::Store => Some(by_result.with_stack_mode(StackMode::STORE)),
        StackUse::Call | StackUse::Return => (!needs.iter().any(|need| matches!(need, Need::WritesSp))).then_some(word),
    }
}

/// What the ALU might compute, the plainest first.
fn candidates(needs: &[&Need]) -> Vec<Computation> {
    let (mut asked, mut for_a, mut for_b) = (Vec::new(), Vec::new(), Vec::new());
    let mut addresses = Vec::new();
    for need in needs {
        match need {
            Need::Result(wanted, precision) => asked.extend(wanted.equivalents(*precision, false)),
            Need::Flags(ways) => asked.extend(ways.iter().map(|&(alu, _)| alu)),
            Need::Address(wanted) => {
                for_b.extend(wanted.plain_address());
                addresses = wanted.equivalents(Precision::Datum, false);
            }
            Need::OnA(operand) | Need::TagIsNot(operand) => for_a.push(*operand),
            _ => {}
        }
    }
    for_b.push(Input::IDLE);
    for_b.extend(&for_a);
    for_a.push(Input::IDLE);
    asked.extend(for_a.iter().map(|&a| Computation::pass(a)));
    asked.extend(addresses);

    let mut all = Vec::new();
    let mut detours = Vec::new();
    for alu in asked {
        let Some(operand) = alu.passed() else {
            all.push(alu);
            continue;
        };
        all.extend(for_b.iter().map(|&b| Computation { b, ..alu }));
        detours.extend(for_a.iter().flat_map(|&other| Computation::detours(operand, other)));
    }
    all.extend(detours);
    all
}

/// The word in which the ALU does `alu`, if that meets every need.
fn try_alu(mut word: Microword, alu: Computation, needs: &[&Need]) -> Option<Microword> {
    let (mut bits, mut stored) = (Bits::default(), None);
    let mut b_care = if alu.op == AluOp::WithTag { 0xff } else { !0 };
    for need in needs {
        match need {
            Need::Result(wanted, precision) if alu.yields(*wanted, *precision) => {}
            Need::Flags(ways) => word.set_condition(ways.iter().find(|(way, _)| way.is(alu))?.1),
            Need::Address(wanted) if wanted.plain_address() == Some(alu.b) => b_care = !0,
            Need::Address(wanted) if alu.yields(*wanted, Precision::Datum) => {
                word.set_address_source(AddressSource::Result);
            }
            Need::OnA(operand) if *operand == alu.a => {}
            Need::TagIsNot(operand) if *operand == alu.a => word.set_condition(Condition::TagIsNot),
            Need::TagIsNot(operand) if *operand == alu.b => word.set_condition(Condition::BTagIsNot),
            Need::Stored(operand) => stored = Some(*operand),
            Need::Bits(more) => bits = bits.with(*more)?,
            Need::Stack(_) | Need::WritesSp => {}
            Need::Result(..) | Need::Address(_) | Need::OnA(_) | Need::TagIsNot(_) => return None,
        }
    }
    let datum = elis_emulator::Word::DATUM_MASK;
    bits.encodings(alu.a, datum).find_map(|(a, bits)| {
        bits.encodings(alu.b, b_care & datum).find_map(|(b, bits)| {
            let (third, bits) = bits.encodings(stored.unwrap_or(Input::IDLE), datum).next()?;
            let word = word.with_alu(alu.op).with_a(a.code()).with_b(b.code()).with_long(bits.value);
            Some(if stored.is_some() { word.with_destination(third.code()) } else { word })
        })
    })
}
