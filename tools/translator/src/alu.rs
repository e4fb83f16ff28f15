//! The ALU and its conditions, as native code. Cranelift drops whatever of this a word does not use.

use cranelift_codegen::ir::condcodes::IntCC::{Equal, NotEqual, SignedLessThan, UnsignedLessThan};
use cranelift_codegen::ir::types::{I8, I32, I64};
use elis_emulator::{AluOp, Word};

use crate::expression::Expression;

const TAG_BITS: u32 = u32::BITS - Word::DATUM_BITS;

/// One use of the ALU.
#[derive(Clone, Copy)]
pub struct Operation<'w, 'f> {
    pub op: AluOp,
    pub a: Expression<'w, 'f>,
    pub b: Expression<'w, 'f>,
    /// Only the operations that use `q` or the kept carry are given them.
    pub third: Expression<'w, 'f>,
}

impl<'w, 'f> Operation<'w, 'f> {
    /// The result, but for its tag if the operation is narrow. An address needs no more.
    pub fn bits(self) -> Expression<'w, 'f> {
        let Operation { a, b, third: q, .. } = self;
        let count = || b & Word::DATUM_MASK;
        let unless_shifted_out = |bits| count().is(UnsignedLessThan, u32::BITS).select(bits, 0);
        let insert = |mask: u32, position| a & (a.number(mask) << position ^ u32::MAX) | (b & mask) << position;
        match self.op {
            AluOp::Halt | AluOp::Pass => a,
            AluOp::Add | AluOp::WideAdd => a + b,
            AluOp::Sub | AluOp::WideSub => a - b,
            AluOp::CarryAdd => a + b + self.third,
            AluOp::CarrySub => a - b - self.third,
            AluOp::ShiftLeft | AluOp::WideLeft => unless_shifted_out(a << count()),
            AluOp::ShiftRight => unless_shifted_out((a & Word::DATUM_MASK) >> count()),
            AluOp::WideRight => unless_shifted_out(a >> count()),
            AluOp::SignedShift => self.signed(a).signed_shift(count().is(UnsignedLessThan, 31).select(count(), 31)),
            AluOp::And => a & b,
            AluOp::Or => a | b,
            AluOp::Xor => a ^ b,
            AluOp::AndNot => a & (b ^ u32::MAX),
            AluOp::WithTag => a & Word::DATUM_MASK | b << Word::DATUM_BITS,
            AluOp::WithDatum => with_tag_of(a, b),
            AluOp::Byte => a >> ((b & 3) << 3) & 0xff,
            AluOp::Half => a >> ((b & 1) << 4) & 0xffff,
            AluOp::InsertByte => insert(0xff, (q & 3) << 3),
            AluOp::InsertHalf => insert(0xffff, (q & 1) << 4),
            AluOp::MultiplyStep => (self.partial_product() >> 1).to(I32),
            AluOp::DivideStep => (self.dividend() - self.falls_short().select(b.number(0), b).to(I64)).to(I32),
        }
    }

    /// The whole result, from what [`Operation::bits`] gave.
    pub fn result(self, bits: Expression<'w, 'f>) -> Expression<'w, 'f> {
        if self.is_narrow() { with_tag_of(self.a, bits) } else { bits }
    }

    /// The new `q`, after a multiply or divide step.
    pub fn q(self) -> Option<Expression<'w, 'f>> {
        match self.op {
            AluOp::MultiplyStep => Some(self.partial_product().to(I32) << 31 | self.third >> 1),
            AluOp::DivideStep => Some(self.third << 1 | self.falls_short().to(I32) ^ 1),
            _ => None,
        }
    }

    /// The carry to keep, after a wide sum or difference.
    pub fn kept_carry(self) -> Option<Expression<'w, 'f>> {
        (!self.is_narrow() && self.is_sum().is_some()).then(|| self.carries())
    }

    pub fn is_zero(self, bits: Expression<'w, 'f>) -> Expression<'w, 'f> {
        (if self.is_narrow() { bits & Word::DATUM_MASK } else { bits }).is(Equal, 0)
    }

    pub fn is_negative(self, bits: Expression<'w, 'f>) -> Expression<'w, 'f> {
        if self.op == AluOp::Sub {
            return (self.a << TAG_BITS).is(SignedLessThan, self.b << TAG_BITS);
        }
        self.exact(|word| self.signed(word)).unwrap_or_else(|| self.signed(bits)).is(SignedLessThan, 0)
    }

    pub fn carries(self) -> Expression<'w, 'f> {
        let exact = self.exact(|word| if self.is_narrow() { word & Word::DATUM_MASK } else { word.to(I64) });
        exact.map_or(self.a.number(0).to(I8), |exact| (exact >> self.op.width()).is(NotEqual, 0))
    }

    pub fn overflows(self, bits: Expression<'w, 'f>) -> Expression<'w, 'f> {
        let exact = self.exact(|word| self.signed(word));
        exact.map_or(self.a.number(0).to(I8), |exact| exact.is(NotEqual, self.signed(bits)))
    }

    fn is_narrow(self) -> bool {
        self.op.width() == Word::DATUM_BITS
    }

    /// True of a sum, false of a difference.
    fn is_sum(self) -> Option<bool> {
        match self.op {
            AluOp::Add | AluOp::WideAdd | AluOp::CarryAdd => Some(true),
            AluOp::Sub | AluOp::WideSub | AluOp::CarrySub => Some(false),
            _ => None,
        }
    }

    /// A word's signed value at the operation's width, in a type with room to spare.
    fn signed(self, word: Expression<'w, 'f>) -> Expression<'w, 'f> {
        let (word, spare) = if self.is_narrow() { (word, TAG_BITS) } else { (word.to(I64), u32::BITS) };
        (word << spare).signed_shift(spare)
    }

    /// The sum or difference of the operands as `widen` reads them, with nothing lost.
    fn exact(self, widen: impl Fn(Expression<'w, 'f>) -> Expression<'w, 'f>) -> Option<Expression<'w, 'f>> {
        let (is_sum, a, b) = (self.is_sum()?, widen(self.a), widen(self.b));
        let b = if matches!(self.op, AluOp::CarryAdd | AluOp::CarrySub) { b + self.third.to(I64) } else { b };
        Some(if is_sum { a + b } else { a - b })
    }

    fn partial_product(self) -> Expression<'w, 'f> {
        self.a.to(I64) + (self.third & 1).select(self.b, 0).to(I64)
    }

    fn dividend(self) -> Expression<'w, 'f> {
        self.a.to(I64) << 1 | (self.third >> 31).to(I64)
    }

    fn falls_short(self) -> Expression<'w, 'f> {
        self.dividend().is(UnsignedLessThan, self.b.to(I64))
    }
}

fn with_tag_of<'w, 'f>(tagged: Expression<'w, 'f>, datum: Expression<'w, 'f>) -> Expression<'w, 'f> {
    datum & Word::DATUM_MASK | tagged & !Word::DATUM_MASK
}
