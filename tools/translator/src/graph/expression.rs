//! A graph's values with Rust's operators.

use std::cell::RefCell;
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Shl, Shr, Sub};

use super::simplify::Builder;
use super::{Graph, Id, Known, Node, Op, Test};

/// The graph that is being written.
pub struct Writer(RefCell<Builder>);

#[derive(Clone, Copy)]
pub struct Expression<'w> {
    writer: &'w Writer,
    pub id: Id,
}

impl Writer {
    /// With room for so many nodes, to begin with.
    pub fn new(room: usize) -> Writer {
        Writer(RefCell::new(Builder::new(room)))
    }

    pub fn finish(self) -> Graph {
        self.0.into_inner().graph
    }

    pub fn wrap(&self, id: Id) -> Expression<'_> {
        Expression { writer: self, id }
    }

    pub fn constant(&self, number: u32) -> Expression<'_> {
        self.wrap(self.0.borrow_mut().constant(number))
    }

    /// Adds a node just as it is.
    pub fn push(&self, node: Node, known: Known) -> Expression<'_> {
        self.wrap(self.0.borrow_mut().push(node, known))
    }

    pub fn effect(&self, node: Node) {
        self.push(node, Known::default());
    }

    /// Adds an exit for when the test comes out as `sense`, and gives its position, unless it never can.
    pub fn exit(&self, test: Test, sense: bool) -> Option<Id> {
        let mut builder = self.0.borrow_mut();
        let (test, sense) = match builder.test(test) {
            Ok((test, is_same)) => (test, sense == is_same),
            Err(outcome) if outcome != sense => return None,
            Err(_) => (Test::Matches { node: builder.constant(0), mask: 1, bits: 0 }, true),
        };
        let position = builder.push(Node::Exit(test, sense), Known::default());
        if let (Test::Matches { node, mask, bits }, false) = (test, sense) {
            builder.learn(node, Known::under(mask, bits));
        }
        Some(position)
    }
}

/// A right operand: an expression or a number.
pub trait Operand {
    fn id(self, writer: &Writer) -> Id;
}

impl Operand for Expression<'_> {
    fn id(self, _: &Writer) -> Id {
        self.id
    }
}

impl Operand for u32 {
    fn id(self, writer: &Writer) -> Id {
        writer.constant(self).id
    }
}

impl Expression<'_> {
    pub fn known(self) -> Option<u32> {
        self.writer.0.borrow().number(self.id)
    }

    /// How far it is above another in the low bits that `mask` has, if that is known.
    pub fn above(self, other: Self, mask: u32) -> Option<u32> {
        let [own, other] = [self, other].map(|it| self.writer.0.borrow().as_sum(it.id, mask));
        (own.0 == other.0).then_some(own.1.wrapping_sub(other.1) & mask)
    }

    /// The same, as a constant if its value has become known.
    pub fn settled(self) -> Self {
        self.writer.wrap(self.writer.0.borrow_mut().settled(self.id))
    }

    /// Takes something for true of it from here on.
    pub fn assume(self, known: Known) -> Self {
        self.writer.0.borrow_mut().learn(self.id, known);
        self
    }

    /// A constant in the same graph.
    pub fn number(self, number: u32) -> Self {
        self.writer.constant(number)
    }

    pub fn signed_shift(self, count: impl Operand) -> Self {
        self.combine(Op::SignedRight, count)
    }

    /// 1 or 0.
    pub fn below(self, other: impl Operand) -> Self {
        self.combine(Op::Below, other)
    }

    /// All ones if it is below the other, or else 0.
    pub fn borrow(self, other: impl Operand) -> Self {
        self.combine(Op::Borrow, other)
    }

    /// All ones for 1, and 0 for 0.
    pub fn spread(self) -> Self {
        self.number(0) - self
    }

    pub fn matches(self, mask: u32, bits: u32) -> Test {
        Test::Matches { node: self.id, mask, bits }
    }

    pub fn is(self, number: u32) -> Test {
        self.matches(u32::MAX, number)
    }

    pub fn is_below(self, other: impl Operand) -> Test {
        Test::Below(self.id, other.id(self.writer))
    }

    /// As signed numbers.
    pub fn is_less(self, other: impl Operand) -> Test {
        Test::Less(self.id, other.id(self.writer))
    }

    fn combine(self, op: Op, other: impl Operand) -> Self {
        let other = other.id(self.writer);
        self.writer.wrap(self.writer.0.borrow_mut().binary(op, self.id, other))
    }
}

impl Not for Expression<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ u32::MAX
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:ident),*) => {$(
        impl<T: Operand> $trait<T> for Expression<'_> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.combine(Op::$op, other)
            }
        }
    )*};
}

operators!(Add add Add, Sub sub Sub, BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor, Shl shl Left, Shr shr Right);
