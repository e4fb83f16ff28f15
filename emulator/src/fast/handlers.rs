//! The handlers: one function for a word, compiled once for each shape of word so that what it does not use is gone.

use super::Program;
use super::op::{Op, Source};
use crate::fields::{AddressSource, AluOp, Branch, MemoryOp, Pointer};
use crate::state::{Core, POINTER_MASK, Place};
use crate::word::{Address, Cycles, Tag, Word};
use crate::{CONTROL_STORE_WORDS, STACK_WORDS};
use modular_bitfield::Specifier;

/// Runs the word at `address`, in cycle `now`, and those after it. Both stay in host registers until [`leave`].
///
/// `bus` is for sequencers: A's tag above the ALU's result.
pub(super) type Handler = fn(core: &mut Core, program: &Program, address: usize, now: u64, bus: u64);

/// How a word uses the stack, apart from calls and returns.
pub(super) mod stack {
    pub const NONE: u8 = 0;
    pub const READ: u8 = 1;
    pub const WRITE: u8 = 2;
    pub const LOAD: u8 = 3;
    pub const STORE: u8 = 4;
    /// Not known when the handler is compiled.
    pub const ANY: u8 = 5;
}

/// What decides whether a word branches.
pub(super) mod test {
    pub const NEVER: u8 = 0;
    pub const ALWAYS: u8 = 1;
    pub const TAG: u8 = 2;
    pub const ZERO: u8 = 3;
    pub const SIGN: u8 = 4;
    pub const CARRY: u8 = 5;
    pub const B_TAG: u8 = 6;
    pub const ALERT: u8 = 7;
    /// Not known when the handler is compiled.
    pub const ANY: u8 = 8;
}

#[inline(always)]
pub(super) fn op_at(program: &Program, address: usize) -> &Op {
    &program.ops[address % CONTROL_STORE_WORDS]
}

/// Goes on at `address`, if there is time.
#[inline(always)]
pub(super) fn enter(core: &mut Core, program: &Program, address: usize, now: u64) {
    if now >= program.deadline {
        return leave(core, program, address, now, 0);
    }
    (op_at(program, address).handler)(core, program, address, now, 0)
}

/// Ends the chain before the word at `address`.
#[cold]
#[inline(never)]
pub(super) fn leave(core: &mut Core, _: &Program, address: usize, now: u64, _: u64) {
    (core.address, core.cycles) = (Address::new(address as u32), Cycles(now));
}

#[inline(always)]
pub(super) fn read(core: &Core, source: Source, stack_word: u32) -> Word {
    Word(core.file[usize::from(source.slot)].0 | source.constant | stack_word & i32::from(source.from_stack) as u32)
}

fn word<const ALU: u8, const STACK: u8, const MEMORY: bool, const TEST: u8>(
    core: &mut Core,
    program: &Program,
    address: usize,
    mut now: u64,
    _: u64,
) {
    let op = op_at(program, address);
    let stack = if STACK == stack::ANY { op.stack } else { STACK };
    let pointer = core.file[usize::from(op.pointer)].0;
    let named = pointer.wrapping_add_signed(op.offset.into()) as usize % STACK_WORDS;
    let stack_word = if stack == stack::READ { core.stack[named].0 } else { 0 };
    let (a, b) = (read(core, op.a, stack_word), read(core, op.b, stack_word));
    let stored = if stack == stack::STORE { read(core, op.stored, 0) } else { Word::ZERO };
    let alu = AluOp::from_bytes(ALU).unwrap_or(AluOp::Halt).compute(a, b, core.get(Place::Q), core.carry);

    // The reference reports a write to missing memory, so nothing may change before this is known.
    let cell = if op.address_source == AddressSource::B { b.datum() } else { alu.result.datum() };
    if MEMORY && !core.memory.is_fitted(cell) && !matches!(op.memory, MemoryOp::None | MemoryOp::Read) {
        return leave(core, program, address, now, 0);
    }
    if op.waits != 0 && op.waits >> (core.port.mgr % 8) & 1 == 1 {
        let stall = core.port.ready.0.saturating_sub(now);
        core.stalls.0 = core.stalls.0.wrapping_add(stall);
        now = now.wrapping_add(stall);
    }

    let taken = match TEST {
        test::NEVER => false,
        test::ALWAYS => true,
        test::TAG => (a.tag().0 & op.tag_mask == op.tag_bits) == op.sense,
        test::ZERO => alu.flags.zero == op.sense,
        test::SIGN => alu.flags.negative == op.sense,
        test::CARRY => alu.flags.carry == op.sense,
        test::B_TAG => b.tag() != op.k,
        test::ALERT => core.alert() == op.sense,
        _ => op.condition.holds(a, b, op.k, alu.flags, || core.alert()),
    };

    if let Some(carry) = alu.carry {
        core.carry = carry;
    }
    if let Some(q) = alu.q {
        core.put(Place::Q, q);
    }
    if stack == stack::READ || stack == stack::WRITE {
        core.file[usize::from(op.pointer)] = Word(pointer.wrapping_add_signed(op.movement.into()) & POINTER_MASK);
    }
    let indexed = alu.result.0 as usize % STACK_WORDS;
    match stack {
        stack::WRITE => core.stack[named] = alu.result,
        stack::STORE => core.stack[indexed] = stored,
        stack::LOAD => core.file[usize::from(op.destination)] = Word(core.stack[indexed].0 & op.mask),
        _ => core.file[usize::from(op.destination)] = Word(alu.result.0 & op.mask),
    }
    if MEMORY {
        core.start_access(op.memory, op.mgr, cell, Cycles(now));
    }

    now = now.wrapping_add(1);
    if taken {
        (op.sequencer)(core, program, address, now, u64::from(a.tag().0) << 32 | u64::from(alu.result.0))
    } else {
        enter(core, program, address.wrapping_add(1), now)
    }
}

/// Takes the branch of the word at `address`, whose cycle has been counted.
fn branch<const BRANCH: u8>(core: &mut Core, program: &Program, address: usize, now: u64, bus: u64) {
    let (op, branch) = (op_at(program, address), Branch::from_bytes(BRANCH).unwrap_or(Branch::None));
    let sp = core.pointer(Pointer::Sp);
    let following = address.wrapping_add(1) % CONTROL_STORE_WORDS;
    let target = match branch {
        Branch::None => following,
        Branch::Go | Branch::Call => op.next.into(),
        Branch::Jump | Branch::CallThrough => bus as u16 as usize,
        Branch::Dispatch | Branch::CallDispatch => usize::from(op.next) + usize::from((bus >> 32) as u8 & op.k.0),
        Branch::Return => {
            core.put(Place::Pointer(Pointer::Sp), Word(sp.wrapping_sub(1).into()));
            core.get(Place::Stack(sp)).0 as usize
        }
    };
    if branch.is_call() {
        core.put(Place::Pointer(Pointer::Sp), Word(sp.wrapping_add(1).into()));
        core.put(Place::Stack(sp.wrapping_add(1)), Word::new(Tag::RETURN, following as u32));
    }
    enter(core, program, target, now)
}

/// Makes a constant of a value: a `match` with an arm for each listed value, in which `$name` is that value.
macro_rules! specialise {
    ($value:expr, [$($case:expr),+], $name:ident => $body:expr, else $other:expr) => {
        match $value as u8 {
            $(value if value == $case as u8 => {
                const $name: u8 = $case as u8;
                $body
            })+
            _ => $other,
        }
    };
}

pub(super) fn sequencer(kind: Branch) -> Handler {
    use Branch::*;
    specialise!(kind, [Go, Call, Return, Jump, CallThrough, Dispatch, CallDispatch], KIND => branch::<KIND>,
        else branch::<{ None as u8 }>)
}

/// The handler for a shape of word. Only the operations that move and compare words get one for every shape.
pub(super) fn choose(alu: AluOp, stack: u8, memory: bool, test: u8) -> Handler {
    use AluOp::*;
    specialise!(alu, [Pass, Add, Sub, Xor, WithTag], ALU => for_common::<ALU>(stack, memory, test), else {
        specialise!(alu, [
            ShiftLeft, ShiftRight, SignedShift, And, Or, AndNot, WideAdd, WideSub, CarryAdd, CarrySub, WideLeft,
            WideRight, WithDatum, Byte, Half, InsertByte, InsertHalf, MultiplyStep, DivideStep
        ], ALU => for_rare::<ALU>(stack, memory, test), else leave)
    })
}

fn for_common<const ALU: u8>(stack: u8, memory: bool, test: u8) -> Handler {
    use {stack::*, test::*};
    specialise!(stack, [NONE, READ, WRITE, LOAD, STORE], STACK => {
        specialise!(test, [NEVER, ALWAYS, TAG, ZERO, SIGN, CARRY, B_TAG, ALERT, test::ANY], TEST => {
            if memory { word::<ALU, STACK, true, TEST> } else { word::<ALU, STACK, false, TEST> }
        }, else leave)
    }, else leave)
}

fn for_rare<const ALU: u8>(stack: u8, memory: bool, test: u8) -> Handler {
    match (stack, memory, test) {
        (stack::NONE, false, test::NEVER) => word::<ALU, { stack::NONE }, false, { test::NEVER }>,
        (stack::NONE, false, test::ZERO) => word::<ALU, { stack::NONE }, false, { test::ZERO }>,
        (stack::NONE, false, _) => word::<ALU, { stack::NONE }, false, { test::ANY }>,
        _ => word::<ALU, { stack::ANY }, true, { test::ANY }>,
    }
}
