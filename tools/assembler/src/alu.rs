//! What the assembler knows of the ALU: how each operation is written, and which computations give the same result.

use elis_emulator::{AluOp, Operand, Word};

/// How an operation is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spelling<'a> {
    Infix(&'a str),
    Function(&'a str),
}

const SPELLINGS: [(AluOp, Spelling); 23] = [
    (AluOp::Add, Spelling::Infix("+")),
    (AluOp::Sub, Spelling::Infix("-")),
    (AluOp::ShiftLeft, Spelling::Infix("<<")),
    (AluOp::ShiftRight, Spelling::Infix(">>")),
    (AluOp::SignedShift, Spelling::Function("signed-shift")),
    (AluOp::And, Spelling::Infix("&")),
    (AluOp::Or, Spelling::Infix("|")),
    (AluOp::Xor, Spelling::Infix("^")),
    (AluOp::AndNot, Spelling::Infix("&~")),
    (AluOp::WideAdd, Spelling::Function("wide-add")),
    (AluOp::WideSub, Spelling::Function("wide-sub")),
    (AluOp::CarryAdd, Spelling::Function("carry-add")),
    (AluOp::CarrySub, Spelling::Function("carry-sub")),
    (AluOp::WideLeft, Spelling::Function("wide-left")),
    (AluOp::WideRight, Spelling::Function("wide-right")),
    (AluOp::WithTag, Spelling::Infix("as")),
    (AluOp::WithDatum, Spelling::Function("with-datum")),
    (AluOp::Byte, Spelling::Function("byte")),
    (AluOp::Half, Spelling::Function("half")),
    (AluOp::InsertByte, Spelling::Function("insert-byte")),
    (AluOp::InsertHalf, Spelling::Function("insert-half")),
    (AluOp::MultiplyStep, Spelling::Function("multiply-step")),
    (AluOp::DivideStep, Spelling::Function("divide-step")),
];

impl Spelling<'_> {
    /// Nothing for halting or passing A.
    pub fn of(op: AluOp) -> Option<Spelling<'static>> {
        SPELLINGS.into_iter().find(|&(other, _)| other == op).map(|(_, spelling)| spelling)
    }

    pub fn op(self) -> Option<AluOp> {
        SPELLINGS.into_iter().find(|&(_, other)| other == self).map(|(op, _)| op)
    }

    pub fn functions<'a>() -> impl Iterator<Item = &'a str> {
        SPELLINGS.into_iter().filter_map(|(_, spelling)| match spelling {
            Spelling::Function(name) => Some(name),
            Spelling::Infix(_) => None,
        })
    }
}

/// An operand, before a constant has been given an encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Place(Operand),
    /// 24 bits.
    Constant(u32),
}

impl Input {
    /// What an operand field holds when nothing uses it.
    pub const IDLE: Input = Input::Place(Operand::Register(0));
}

/// How much of a result matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Word,
    Datum,
}

/// An operation with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Computation {
    pub op: AluOp,
    pub a: Input,
    pub b: Input,
}

impl Computation {
    pub fn new(op: AluOp, a: Input, b: Input) -> Computation {
        Computation { op, a, b }
    }

    pub fn pass(a: Input) -> Computation {
        Computation::new(AluOp::Pass, a, Input::IDLE)
    }

    /// The operand, if this only passes one.
    pub fn passed(self) -> Option<Input> {
        (self.op == AluOp::Pass).then_some(self.a)
    }

    /// The operand that this is as an address, if the ALU is not needed for it. A named offset may well be zero.
    pub fn plain_address(self) -> Option<Input> {
        let adds_nothing = self.op == AluOp::Add && self.b == Input::Constant(0);
        (self.op == AluOp::Pass || adds_nothing).then_some(self.a)
    }

    /// Whether the two are the same but for a B that is not used.
    pub fn is(self, other: Computation) -> bool {
        self == other || self.passed().is_some_and(|a| other.passed() == Some(a))
    }

    /// This, and then the other ways to get its result and its conditions. Taking away the negative of a constant
    /// differs from adding it only in the carry.
    pub fn equivalents(self, precision: Precision, carry_matters: bool) -> Vec<Computation> {
        let Computation { op, a, b } = self;
        let mut all = vec![self];
        let commutes = matches!(op, AluOp::And | AluOp::Or | AluOp::Xor | AluOp::WideAdd | AluOp::CarryAdd);
        let both_constant = matches!((a, b), (Input::Constant(_), Input::Constant(_)));
        if commutes || op == AluOp::Add && (precision == Precision::Datum || both_constant) {
            all.push(Computation::new(op, b, a));
        }
        let negated: Vec<Computation> = all.iter().filter(|_| !carry_matters).filter_map(|one| one.negated()).collect();
        all.extend(negated);
        all
    }

    fn negated(self) -> Option<Computation> {
        let Input::Constant(constant) = self.b else { return None };
        let op = match self.op {
            AluOp::Add => AluOp::Sub,
            AluOp::Sub => AluOp::Add,
            _ => return None,
        };
        let negative = constant.wrapping_neg() & Word::DATUM_MASK;
        (negative != constant).then_some(Computation::new(op, self.a, Input::Constant(negative)))
    }

    /// The operand or constant that the result always equals, if there is one.
    fn copies(self, precision: Precision) -> Option<Input> {
        let datum = |number: u32| Some(Input::Constant(number & Word::DATUM_MASK));
        match (self.op, self.a, self.b, precision) {
            (AluOp::Pass, a, ..) | (AluOp::Sub | AluOp::Xor, a, Input::Constant(0), _) => Some(a),
            (AluOp::WithTag, a, _, Precision::Datum) => Some(a),
            (AluOp::WithDatum, _, b, Precision::Datum) => Some(b),
            (AluOp::And, _, Input::Constant(0), _) => datum(0),
            (AluOp::Sub, Input::Constant(a), Input::Constant(b), _) => datum(a.wrapping_sub(b)),
            (AluOp::ShiftLeft, Input::Constant(a), Input::Constant(b), _) => datum(a.checked_shl(b)?),
            _ => None,
        }
    }

    /// Whether computing this gives the result that is `wanted`, and has its effects.
    pub fn yields(self, wanted: Computation, precision: Precision) -> bool {
        match wanted.passed() {
            Some(operand) => self.copies(precision) == Some(operand),
            None => wanted.equivalents(precision, false).contains(&self),
        }
    }

    /// Ways to get an operand out of the ALU other than by passing it: from B while A holds `other`, or, for a
    /// constant, out of two shorter ones.
    pub fn detours(operand: Input, other: Input) -> Vec<Computation> {
        let mut all = vec![Computation::new(AluOp::WithDatum, other, operand)];
        if let Input::Constant(number) = operand {
            let of = |op: AluOp, a: u32, b: u32| Computation::new(op, Input::Constant(a), Input::Constant(b));
            all.push(Computation::new(AluOp::And, other, Input::Constant(0)));
            all.push(of(AluOp::Sub, 0, number.wrapping_neg() & Word::DATUM_MASK));
            let shift = number.trailing_zeros().min(23);
            all.extend((number >> shift < 16).then(|| of(AluOp::ShiftLeft, number >> shift, shift)));
        }
        all
    }
}
