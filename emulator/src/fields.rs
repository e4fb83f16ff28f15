//! The values of the microword's fields, in the order of their codes.

use modular_bitfield::Specifier;

/// What the ALU computes from A and B.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[bits = 5]
pub enum AluOp {
    Halt,
    Pass,
    Add,
    Sub,
    ShiftLeft,
    ShiftRight,
    SignedShift,
    And,
    Or,
    Xor,
    AndNot,
    WideAdd,
    WideSub,
    CarryAdd,
    CarrySub,
    WideLeft,
    WideRight,
    WithTag,
    WithDatum,
    Byte,
    Half,
    InsertByte,
    InsertHalf,
    MultiplyStep,
    DivideStep,
}

/// One of the three stack pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pointer {
    Sp,
    P1,
    P2,
}

impl Pointer {
    pub const ALL: [Pointer; 3] = [Pointer::Sp, Pointer::P1, Pointer::P2];
}

/// What the A and B fields name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// `r0` to `r31`.
    Register(u8),
    /// The `car` of `m0` to `m3`.
    Car(u8),
    /// The `cdr` of `m0` to `m3`.
    Cdr(u8),
    Pointer(Pointer),
    Stack,
    Q,
    Reply,
    K,
    /// K above the next address.
    Long,
    /// A constant from 0 to 15.
    Small(u8),
}

impl Operand {
    /// Decodes the low six bits; every code is assigned.
    pub const fn from_code(code: u8) -> Operand {
        match code & 63 {
            code @ 0..32 => Operand::Register(code),
            code @ 32..40 if code % 2 == 0 => Operand::Car((code - 32) / 2),
            code @ 32..40 => Operand::Cdr((code - 32) / 2),
            code @ 40..43 => Operand::Pointer(Pointer::ALL[code as usize - 40]),
            43 => Operand::Stack,
            44 => Operand::Q,
            45 => Operand::Reply,
            46 => Operand::K,
            47 => Operand::Long,
            code => Operand::Small(code - 48),
        }
    }

    #[inline]
    pub const fn code(self) -> u8 {
        match self {
            Operand::Register(number) => number % 32,
            Operand::Car(mgr) => 32 + mgr % 4 * 2,
            Operand::Cdr(mgr) => 33 + mgr % 4 * 2,
            Operand::Pointer(pointer) => 40 + pointer as u8,
            Operand::Stack => 43,
            Operand::Q => 44,
            Operand::Reply => 45,
            Operand::K => 46,
            Operand::Long => 47,
            Operand::Small(number) => 48 + number % 16,
        }
    }

    /// The MGR that this is half of.
    pub const fn mgr(self) -> Option<u8> {
        match self {
            Operand::Car(mgr) | Operand::Cdr(mgr) => Some(mgr),
            _ => None,
        }
    }
}

/// What the destination field names, unless the word is a stack store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Destination {
    Register(u8),
    Car(u8),
    Cdr(u8),
    Pointer(Pointer),
    Stack,
    Q,
    StackLimit,
    Request,
    Command,
    None,
}

impl Destination {
    /// Decodes the low six bits; 48 to 62 are unassigned.
    pub const fn from_code(code: u8) -> Option<Destination> {
        Some(match Operand::from_code(code) {
            Operand::Register(number) => Destination::Register(number),
            Operand::Car(mgr) => Destination::Car(mgr),
            Operand::Cdr(mgr) => Destination::Cdr(mgr),
            Operand::Pointer(pointer) => Destination::Pointer(pointer),
            Operand::Stack => Destination::Stack,
            Operand::Q => Destination::Q,
            Operand::Reply => Destination::StackLimit,
            Operand::K => Destination::Request,
            Operand::Long => Destination::Command,
            Operand::Small(15) => Destination::None,
            Operand::Small(_) => return None,
        })
    }

    #[inline]
    pub const fn code(self) -> u8 {
        match self {
            Destination::Register(number) => Operand::Register(number).code(),
            Destination::Car(mgr) => Operand::Car(mgr).code(),
            Destination::Cdr(mgr) => Operand::Cdr(mgr).code(),
            Destination::Pointer(pointer) => Operand::Pointer(pointer).code(),
            Destination::Stack => Operand::Stack.code(),
            Destination::Q => Operand::Q.code(),
            Destination::StackLimit => 45,
            Destination::Request => 46,
            Destination::Command => 47,
            Destination::None => 63,
        }
    }
}

/// The memory access that a word starts.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[bits = 3]
pub enum MemoryOp {
    None,
    Read,
    WriteCell,
    WriteCar,
    WriteCdr,
}

/// Whose datum addresses memory.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AddressSource {
    B,
    Result,
}

/// What addresses the stack.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StackPointer {
    Sp,
    P1,
    P2,
    /// The ALU's result. The word then always uses the stack, as a load or a store.
    Result,
}

impl From<Pointer> for StackPointer {
    fn from(pointer: Pointer) -> StackPointer {
        [StackPointer::Sp, StackPointer::P1, StackPointer::P2][pointer as usize]
    }
}

/// How the stack pointer moves.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StackMode {
    /// `[p]`
    Stay,
    /// `[+p]`
    PreIncrement,
    /// `[p-]`
    PostDecrement,
    /// `[p+]`
    PostIncrement,
}

impl StackMode {
    /// What code 0 means with [`StackPointer::Result`].
    pub const LOAD: StackMode = StackMode::Stay;
    /// What code 1 means with [`StackPointer::Result`].
    pub const STORE: StackMode = StackMode::PreIncrement;
}

/// Where control goes if the condition holds.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Branch {
    None,
    Go,
    Call,
    Return,
    Jump,
    CallThrough,
    Dispatch,
    CallDispatch,
}

impl Branch {
    pub const fn is_call(self) -> bool {
        matches!(self, Branch::Call | Branch::CallThrough | Branch::CallDispatch)
    }

    /// Whether the word's next address is this branch's target, or the start of its table.
    pub const fn has_target(self) -> bool {
        matches!(self, Branch::Go | Branch::Call | Branch::Dispatch | Branch::CallDispatch)
    }

    /// Whether this is a call or a return.
    pub const fn uses_stack(self) -> bool {
        self.is_call() || matches!(self, Branch::Return)
    }
}

/// When the branch is taken.
#[derive(Specifier, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Always,
    TagIs,
    TagIsNot,
    TagHas,
    TagHasNone,
    BTagIsNot,
    Zero,
    NotZero,
    Negative,
    NotNegative,
    Carry,
    NoCarry,
    Overflow,
    NoOverflow,
    Alert,
    NoAlert,
}
