//! Cranelift's values with Rust's operators. What is known while translating is worked out then.

use std::cell::{RefCell, RefMut};
use std::ops::{Add, BitAnd, BitOr, BitXor, Shl, Shr, Sub};

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstBuilder, MemFlagsData, Type, Value, types};

/// The function being written, and the place in it where the next instruction goes.
pub struct Writer<'f>(RefCell<FuncCursor<'f>>);

/// An integer that the native code has, or a constant.
#[derive(Clone, Copy)]
pub struct Expression<'w, 'f> {
    writer: &'w Writer<'f>,
    kind: Type,
    value: Result<u64, Value>,
}

impl<'f> Writer<'f> {
    pub fn new(function: &'f mut Function) -> Writer<'f> {
        Writer(RefCell::new(FuncCursor::new(function)))
    }

    pub fn cursor(&self) -> RefMut<'_, FuncCursor<'f>> {
        self.0.borrow_mut()
    }

    pub fn constant(&self, kind: Type, number: u64) -> Expression<'_, 'f> {
        Expression { writer: self, kind, value: Ok(number & u64::MAX >> (u64::BITS - kind.bits())) }
    }

    pub fn wrap(&self, value: Value) -> Expression<'_, 'f> {
        Expression { writer: self, kind: self.cursor().func.dfg.value_type(value), value: Err(value) }
    }

    fn write(&self, instruction: impl FnOnce(&mut FuncCursor<'f>) -> Value) -> Expression<'_, 'f> {
        let value = instruction(&mut self.cursor());
        self.wrap(value)
    }
}

/// A right operand: an expression, or a number that takes the left one's type.
pub trait Operand<'w, 'f> {
    fn beside(self, left: Expression<'w, 'f>) -> Expression<'w, 'f>;
}

impl<'w, 'f> Operand<'w, 'f> for Expression<'w, 'f> {
    fn beside(self, _: Expression<'w, 'f>) -> Expression<'w, 'f> {
        self
    }
}

impl<'w, 'f> Operand<'w, 'f> for u32 {
    fn beside(self, left: Expression<'w, 'f>) -> Expression<'w, 'f> {
        left.writer.constant(left.kind, self.into())
    }
}

impl<'w, 'f> Expression<'w, 'f> {
    pub fn known(self) -> Option<u64> {
        self.value.ok()
    }

    pub fn value(self) -> Value {
        self.value.map_or_else(|value| value, |number| self.writer.cursor().ins().iconst(self.kind, number as i64))
    }

    /// A constant of the same type.
    pub fn number(self, number: u32) -> Self {
        number.beside(self)
    }

    /// Cut down, or extended with zeros.
    pub fn to(self, kind: Type) -> Self {
        match self.value {
            Ok(number) => self.writer.constant(kind, number),
            Err(_) if kind == self.kind => self,
            Err(value) if kind.bits() < self.kind.bits() => self.writer.write(|at| at.ins().ireduce(kind, value)),
            Err(value) => self.writer.write(|at| at.ins().uextend(kind, value)),
        }
    }

    pub fn signed_shift(self, count: impl Operand<'w, 'f>) -> Self {
        let spare = u64::BITS - self.kind.bits();
        let fold = |a: u64, b: u64| ((a << spare) as i64 >> spare >> (b % u64::from(self.kind.bits()))) as u64;
        self.combine(count, fold, |at, a, b| at.ins().sshr(a, b))
    }

    /// A byte that is 1 or 0.
    pub fn is(self, relation: IntCC, other: impl Operand<'w, 'f>) -> Self {
        let other = other.beside(self);
        if let (IntCC::UnsignedLessThan, Ok(a), Ok(b)) = (relation, self.value, other.value) {
            return self.writer.constant(types::I8, (a < b).into());
        }
        let (a, b) = (self.value(), other.value());
        self.writer.write(|at| at.ins().icmp(relation, a, b))
    }

    /// `yes` unless this is zero.
    pub fn select(self, yes: Self, no: impl Operand<'w, 'f>) -> Self {
        let no = no.beside(yes);
        match self.value {
            Ok(0) => no,
            Ok(_) => yes,
            Err(test) => {
                let (yes, no) = (yes.value(), no.value());
                self.writer.write(|at| at.ins().select(test, yes, no))
            }
        }
    }

    /// What lies `offset` bytes past this address.
    pub fn load(self, kind: Type, offset: usize) -> Self {
        let address = self.value();
        self.writer.write(|at| at.ins().load(kind, MemFlagsData::new().with_notrap(), address, offset as i32))
    }

    pub fn store(self, offset: usize, what: Self) {
        let (address, what) = (self.value(), what.value());
        self.writer.cursor().ins().store(MemFlagsData::new().with_notrap(), what, address, offset as i32);
    }

    /// The address of an element, in an array of `T` that starts at this address.
    pub fn element<T>(self, index: Self) -> Self {
        self + (index.to(self.kind) << size_of::<T>().ilog2())
    }

    fn combine(
        self,
        other: impl Operand<'w, 'f>,
        fold: impl FnOnce(u64, u64) -> u64,
        instruction: impl FnOnce(&mut FuncCursor<'f>, Value, Value) -> Value,
    ) -> Self {
        let other = other.beside(self);
        if let (Ok(a), Ok(b)) = (self.value, other.value) {
            return self.writer.constant(self.kind, fold(a, b));
        }
        let (a, b) = (self.value(), other.value());
        self.writer.write(|at| instruction(at, a, b))
    }
}

/// Shifts take their counts modulo the width, as Cranelift's do.
macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident, zero changes nothing: $neutral:literal, $fold:expr) => {
        impl<'w, 'f, T: Operand<'w, 'f>> $trait<T> for Expression<'w, 'f> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                let (other, fold): (_, fn(u64, u64, u64) -> u64) = (other.beside(self), $fold);
                if $neutral && other.known() == Some(0) {
                    return self;
                }
                self.combine(other, |a, b| fold(a, b, self.kind.bits().into()), |at, a, b| at.ins().$instruction(a, b))
            }
        }
    };
}

operator!(Add, add, iadd, zero changes nothing: true, |a, b, _| a.wrapping_add(b));
operator!(Sub, sub, isub, zero changes nothing: true, |a, b, _| a.wrapping_sub(b));
operator!(BitAnd, bitand, band, zero changes nothing: false, |a, b, _| a & b);
operator!(BitOr, bitor, bor, zero changes nothing: true, |a, b, _| a | b);
operator!(BitXor, bitxor, bxor, zero changes nothing: true, |a, b, _| a ^ b);
operator!(Shl, shl, ishl, zero changes nothing: true, |a, b, width| a << (b % width));
operator!(Shr, shr, ushr, zero changes nothing: true, |a, b, width| a >> (b % width));
