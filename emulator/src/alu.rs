//! The ALU and the conditions: pure functions that every engine shares.

use crate::fields::{AluOp, Condition};
use crate::word::{Tag, Word};

const NARROW: u32 = Word::DATUM_BITS;
const WIDE: u32 = u32::BITS;

/// What the conditions can ask about the ALU's result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub zero: bool,
    pub negative: bool,
    /// The sum carried, or the difference borrowed.
    pub carry: bool,
    pub overflow: bool,
}

/// All that one operation produces.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub result: Word,
    pub flags: Flags,
    /// The new `q`, after a multiply or divide step.
    pub q: Option<Word>,
    /// The carry to keep, after a wide sum or difference.
    pub carry: Option<bool>,
}

impl AluOp {
    /// How many of the result's bits the operation computes.
    #[inline(always)]
    pub const fn width(self) -> u32 {
        match self {
            AluOp::Add | AluOp::Sub | AluOp::ShiftLeft | AluOp::ShiftRight | AluOp::SignedShift => NARROW,
            _ => WIDE,
        }
    }

    #[inline(always)]
    pub(crate) fn compute(self, a: Word, b: Word, q: Word, carry: bool) -> Output {
        let count = b.datum();
        let wide = |bits| Output::of(Word(bits), WIDE);
        let narrow = |datum| Output::of(Word::new(a.tag(), datum), NARROW);
        match self {
            AluOp::Halt | AluOp::Pass => wide(a.0),
            AluOp::Add => arithmetic(a, b, false, NARROW, i64::wrapping_add),
            AluOp::Sub => arithmetic(a, b, false, NARROW, i64::wrapping_sub),
            AluOp::ShiftLeft => narrow(a.datum().unbounded_shl(count)),
            AluOp::ShiftRight => narrow(a.datum().unbounded_shr(count)),
            AluOp::SignedShift => narrow(a.signed().unbounded_shr(count) as u32),
            AluOp::And => wide(a.0 & b.0),
            AluOp::Or => wide(a.0 | b.0),
            AluOp::Xor => wide(a.0 ^ b.0),
            AluOp::AndNot => wide(a.0 & !b.0),
            AluOp::WideAdd => arithmetic(a, b, false, WIDE, i64::wrapping_add),
            AluOp::WideSub => arithmetic(a, b, false, WIDE, i64::wrapping_sub),
            AluOp::CarryAdd => arithmetic(a, b, carry, WIDE, i64::wrapping_add),
            AluOp::CarrySub => arithmetic(a, b, carry, WIDE, i64::wrapping_sub),
            AluOp::WideLeft => wide(a.0.unbounded_shl(count)),
            AluOp::WideRight => wide(a.0.unbounded_shr(count)),
            AluOp::WithTag => wide(Word::new(Tag(b.0 as u8), a.datum()).0),
            AluOp::WithDatum => wide(Word::new(a.tag(), b.datum()).0),
            AluOp::Byte => wide(a.0 >> (b.0 % 4 * 8) & 0xff),
            AluOp::Half => wide(a.0 >> (b.0 % 2 * 16) & 0xffff),
            AluOp::InsertByte => wide(insert(a.0, b.0, 0xff, q.0 % 4 * 8)),
            AluOp::InsertHalf => wide(insert(a.0, b.0, 0xffff, q.0 % 2 * 16)),
            AluOp::MultiplyStep => {
                let sum = u64::from(a.0) + if q.0 % 2 == 1 { u64::from(b.0) } else { 0 };
                Output { q: Some(Word((sum as u32) << 31 | q.0 >> 1)), ..wide((sum >> 1) as u32) }
            }
            AluOp::DivideStep => {
                let shifted = u64::from(a.0) << 1 | u64::from(q.0 >> 31);
                let rest = shifted.checked_sub(b.0.into());
                Output { q: Some(Word(q.0 << 1 | u32::from(rest.is_some()))), ..wide(rest.unwrap_or(shifted) as u32) }
            }
        }
    }
}

impl Output {
    /// A result that neither carries nor overflows.
    #[inline(always)]
    fn of(result: Word, width: u32) -> Output {
        let value = signed(result, width);
        Output {
            result,
            flags: Flags { zero: value == 0, negative: value < 0, ..Flags::default() },
            q: None,
            carry: None,
        }
    }
}

/// A sum or a difference. It is worked out exactly, as unsigned and as signed numbers, to see what does not fit.
#[inline(always)]
fn arithmetic(a: Word, b: Word, carry_in: bool, width: u32, combine: impl Fn(i64, i64) -> i64) -> Output {
    let exact = |a, b| combine(combine(a, b), carry_in.into());
    let as_unsigned = exact(unsigned(a, width), unsigned(b, width));
    let as_signed = exact(signed(a, width), signed(b, width));
    let result = if width == WIDE { Word(as_unsigned as u32) } else { Word::new(a.tag(), as_unsigned as u32) };
    let flags = Flags {
        zero: unsigned(result, width) == 0,
        negative: as_signed < 0,
        carry: as_unsigned != unsigned(result, width),
        overflow: as_signed != signed(result, width),
    };
    Output { result, flags, q: None, carry: (width == WIDE).then_some(flags.carry) }
}

#[inline(always)]
fn unsigned(word: Word, width: u32) -> i64 {
    if width == WIDE { word.0.into() } else { word.datum().into() }
}

#[inline(always)]
fn signed(word: Word, width: u32) -> i64 {
    if width == WIDE { (word.0 as i32).into() } else { word.signed().into() }
}

#[inline(always)]
fn insert(into: u32, field: u32, mask: u32, position: u32) -> u32 {
    into & !(mask << position) | (field & mask) << position
}

impl Condition {
    #[inline(always)]
    pub(crate) fn holds(self, a: Word, b: Word, k: Tag, flags: Flags, alert: impl FnOnce() -> bool) -> bool {
        match self {
            Condition::Always => true,
            Condition::TagIs => a.tag() == k,
            Condition::TagIsNot => a.tag() != k,
            Condition::TagHas => a.tag().0 & k.0 != 0,
            Condition::TagHasNone => a.tag().0 & k.0 == 0,
            Condition::BTagIsNot => b.tag() != k,
            Condition::Zero => flags.zero,
            Condition::NotZero => !flags.zero,
            Condition::Negative => flags.negative,
            Condition::NotNegative => !flags.negative,
            Condition::Carry => flags.carry,
            Condition::NoCarry => !flags.carry,
            Condition::Overflow => flags.overflow,
            Condition::NoOverflow => !flags.overflow,
            Condition::Alert => alert(),
            Condition::NoAlert => !alert(),
        }
    }
}
