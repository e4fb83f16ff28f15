//! The ALU and its conditions, as expressions.

use elis_emulator::{AluOp, Word};

use crate::graph::{Expression, Test};

/// One use of the ALU.
#[derive(Clone, Copy)]
pub struct Operation<'w> {
    pub op: AluOp,
    pub a: Expression<'w>,
    pub b: Expression<'w>,
    /// Only the operations that use `q` or the kept carry are given them.
    pub third: Expression<'w>,
}

impl<'w> Operation<'w> {
    /// The result, but for its tag if the operation is narrow. An address needs no more.
    pub fn bits(self) -> Expression<'w> {
        let Operation { a, b, third: q, .. } = self;
        let count = || b & Word::DATUM_MASK;
        let stays = || count().borrow(u32::BITS);
        let insert = |mask: u32, position| a & !(a.number(mask) << position) | (b & mask) << position;
        match self.op {
            AluOp::Halt | AluOp::Pass => a,
            AluOp::Add | AluOp::WideAdd => a + b,
            AluOp::Sub | AluOp::WideSub => a - b,
            AluOp::CarryAdd => a + b + self.third,
            AluOp::CarrySub => a - b - self.third,
            AluOp::ShiftLeft | AluOp::WideLeft => a << count() & stays(),
            AluOp::ShiftRight => (a & Word::DATUM_MASK) >> count() & stays(),
            AluOp::WideRight => a >> count() & stays(),
            AluOp::SignedShift => self.at_top(a).signed_shift(self.spare()).signed_shift((count() | !stays()) & 31),
            AluOp::And => a & b,
            AluOp::Or => a | b,
            AluOp::Xor => a ^ b,
            AluOp::AndNot => a & !b,
            AluOp::WithTag => a & Word::DATUM_MASK | b << Word::DATUM_BITS,
            AluOp::WithDatum => with_tag_of(a, b),
            AluOp::Byte => a >> ((b & 3) << 3) & 0xff,
            AluOp::Half => a >> ((b & 1) << 4) & 0xffff,
            AluOp::InsertByte => insert(0xff, (q & 3) << 3),
            AluOp::InsertHalf => insert(0xffff, (q & 1) << 4),
            AluOp::MultiplyStep => self.partial_product() >> 1 | self.partial_product().borrow(a) << 31,
            AluOp::DivideStep => self.dividend() - b + (b & !a.signed_shift(31) & self.dividend().borrow(b)),
        }
    }

    /// The whole result, from what [`Operation::bits`] gave.
    pub fn result(self, bits: Expression<'w>) -> Expression<'w> {
        if self.spare() > 0 { with_tag_of(self.a, bits) } else { bits }
    }

    /// The new `q`, after a multiply or divide step.
    pub fn q(self) -> Option<Expression<'w>> {
        match self.op {
            AluOp::MultiplyStep => Some(self.partial_product() << 31 | self.third >> 1),
            AluOp::DivideStep => Some(self.third << 1 | (self.a >> 31 | (self.dividend().borrow(self.b) + 1))),
            _ => None,
        }
    }

    /// The carry to keep, after a wide sum or difference.
    pub fn kept_carry(self, bits: Expression<'w>) -> Option<Expression<'w>> {
        (self.spare() == 0 && self.is_sum().is_some()).then(|| self.carry(bits))
    }

    pub fn is_zero(self, bits: Expression<'w>) -> Test {
        bits.matches(self.mask(), 0)
    }

    pub fn is_negative(self, bits: Expression<'w>) -> Test {
        match self.op {
            AluOp::Sub | AluOp::WideSub if self.b.known() == Some(0) => self.has_sign(self.a),
            AluOp::Sub | AluOp::WideSub => self.at_top(self.a).is_less(self.at_top(self.b)),
            _ => self.has_sign(bits ^ self.overflow(bits)),
        }
    }

    pub fn overflows(self, bits: Expression<'w>) -> Test {
        // With a positive constant, only the numbers at one end of the range overflow.
        let step = self.b.known().map(|b| (b << self.spare()) as i32).filter(|&step| step >= 0);
        match (self.op, step) {
            (AluOp::Add, Some(step)) => bits.number((i32::MAX - step) as u32).is_less(self.at_top(self.a)),
            (AluOp::Sub, Some(step)) => self.at_top(self.a).is_less((i32::MIN + step) as u32),
            _ => self.has_sign(self.overflow(bits)),
        }
    }

    /// 1 or 0.
    pub fn carry(self, bits: Expression<'w>) -> Expression<'w> {
        let (a, b, mask) = (self.a, self.b, self.mask());
        match self.op {
            AluOp::Add | AluOp::WideAdd => (bits & mask).below(a & mask),
            AluOp::Sub | AluOp::WideSub => (a & mask).below(b & mask),
            AluOp::CarryAdd => (a + b).below(a) | bits.below(a + b),
            AluOp::CarrySub => a.below(b) | (a - b).below(self.third),
            _ => a.number(0),
        }
    }

    /// A word whose sign, at the operation's width, says whether it overflows.
    fn overflow(self, bits: Expression<'w>) -> Expression<'w> {
        let Operation { a, b, .. } = self;
        self.is_sum().map_or(a.number(0), |is_sum| (a ^ bits) & (b ^ if is_sum { bits } else { a }))
    }

    /// True of a sum, false of a difference.
    fn is_sum(self) -> Option<bool> {
        match self.op {
            AluOp::Add | AluOp::WideAdd | AluOp::CarryAdd => Some(true),
            AluOp::Sub | AluOp::WideSub | AluOp::CarrySub => Some(false),
            _ => None,
        }
    }

    /// How many bits lie above the operation's width.
    fn spare(self) -> u32 {
        u32::BITS - self.op.width()
    }

    fn mask(self) -> u32 {
        u32::MAX >> self.spare()
    }

    fn at_top(self, word: Expression<'w>) -> Expression<'w> {
        word << self.spare()
    }

    fn has_sign(self, word: Expression<'w>) -> Test {
        let sign = 1 << (self.op.width() - 1);
        word.matches(sign, sign)
    }

    /// Without its 33rd bit, like the dividend.
    fn partial_product(self) -> Expression<'w> {
        self.a + (self.b & (self.third & 1).spread())
    }

    fn dividend(self) -> Expression<'w> {
        self.a << 1 | self.third >> 31
    }
}

fn with_tag_of<'w>(tagged: Expression<'w>, datum: Expression<'w>) -> Expression<'w> {
    datum & Word::DATUM_MASK | tagged & !Word::DATUM_MASK
}
