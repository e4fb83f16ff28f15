//! A trace's words as a graph. It follows "One cycle" in `docs/inside/machine.md`, as the reference does.

mod alu;
mod stack;
mod start;
mod state;

use elis_emulator::{
    Address, AddressSource, AluOp, Branch, CONTROL_STORE_WORDS, Condition, Destination, Instruction, Memory, MemoryOp,
    Operand, Place, Pointer, Tag, Transfer, Word,
};

use crate::graph::{Element, Expression, Known, Node, Test, Writer};
use crate::slots::{self, POINTER_MASK};
use crate::trace::Step;
use alu::Operation;
use stack::At;
pub use start::{Fork, Setting};
pub use state::{Cause, Exit, Fragment, Linkage, State};

const ADDRESS_MASK: u32 = CONTROL_STORE_WORDS as u32 - 1;
const SP: Operand = Operand::Pointer(Pointer::Sp);

struct Words<'w> {
    writer: &'w Writer,
    setting: &'w Setting,
    pinned: u64,
    state: State,
    exits: Vec<Exit>,
    /// The slots that were read before they were assigned, and those that have been assigned.
    inputs: u64,
    assigned: u64,
}

impl<'w> Words<'w> {
    fn step(&mut self, step: &Step) {
        let word = &step.word;
        if word.branch.uses_stack() || matches!(word.stack, Some((Pointer::Sp, _))) {
            self.check_base();
        }
        let named = word.stack.map(|(pointer, mode)| self.through_pointer(pointer, mode));
        let [a, b] = [word.a, word.b].map(|operand| self.read(operand, word, named));
        let third = match word.alu {
            AluOp::CarryAdd | AluOp::CarrySub => self.get(slots::CARRY),
            AluOp::InsertByte | AluOp::InsertHalf | AluOp::MultiplyStep | AluOp::DivideStep => {
                self.get(slots::of(Place::Q))
            }
            _ => a,
        };
        let alu = Operation { op: word.alu, a, b, third };
        let bits = alu.bits();
        let test = self.condition(word, alu, bits);
        let result_at = self.locate(bits);
        let (value, stored_at) = match word.transfer {
            Transfer::Result(Destination::None | Destination::Pointer(Pointer::Sp)) => (bits, None),
            Transfer::Result(destination) => (alu.result(bits), named.filter(|_| destination == Destination::Stack)),
            Transfer::Load(_) => (self.stack_word(result_at), None),
            Transfer::Store(operand) => (self.read(operand, word, named), Some(result_at)),
        };
        let source = if word.address_source == AddressSource::B { b } else { bits };
        let address = (word.memory != MemoryOp::None).then(|| source & Word::DATUM_MASK);
        self.check_writes(word, address, stored_at);

        if let Some(carry) = alu.kept_carry(bits) {
            self.set(slots::CARRY, carry);
        }
        if let Some(q) = alu.q() {
            self.set(slots::of(Place::Q), q);
        }
        if let Some(at) = stored_at {
            self.set_stack_word(at, value);
        }
        if let Some((pointer, mode)) = word.stack {
            self.move_pointer(pointer, mode);
        }
        match word.transfer {
            Transfer::Result(Destination::Pointer(Pointer::Sp)) => self.set_sp(result_at),
            Transfer::Result(destination) | Transfer::Load(destination) => self.put(destination, value),
            Transfer::Store(_) => {}
        }
        self.state.busy = step.site.busy_after(word);
        match address {
            Some(address) => self.start_access(word, address),
            None if self.state.busy.is_none() => self.state.access = 0,
            None => {}
        }
        self.state.counted.count_word(step.site.stalls(word), word.memory);

        if let Some((test, sense)) = test {
            let linkage = self.aim(step, !step.is_taken, a, bits);
            self.exit(test, sense != step.is_taken, Cause::Condition(linkage));
        }
        let linkage = self.aim(step, step.is_taken, a, bits);
        self.link(linkage);
    }

    /// Leaves before a write that needs more care. Nothing has changed yet.
    fn check_writes(&mut self, word: &Instruction, address: Option<Expression<'w>>, stored_at: Option<At<'w>>) {
        let guards = &self.setting.guards;
        if let Some(address) = address.filter(|_| word.memory != MemoryOp::Read) {
            if self.state.marks_pages {
                self.exit(address.is_below(self.setting.memory_size as u32), false, Cause::Reference);
            } else {
                let frontier = self.get(slots::FRONTIER);
                self.exit(address.is_below(frontier), false, Cause::Frontier);
            }
            guards.cells().iter().for_each(|&guarded| self.exit(address.is(guarded), true, Cause::Reference));
        }
        if let Some(at) = stored_at.or(word.branch.is_call().then(|| self.above_sp(1))) {
            for &guarded in guards.stack() {
                let address = self.stack_address(at);
                self.exit(address.is(guarded.into()), true, Cause::Reference);
            }
        }
    }

    /// The data move at once, as in the other engines. Every address can be read, since the host maps them all.
    fn start_access(&mut self, word: &Instruction, address: Expression<'w>) {
        for (half, place) in [(0, Place::Car(word.mgr)), (1, Place::Cdr(word.mgr))] {
            let (element, slot) = (Element::Half(address.id, half), slots::of(place));
            match (word.memory, half) {
                (MemoryOp::Read, _) => self.set(slot, self.writer.push(Node::Load(element), Known::default())),
                (MemoryOp::WriteCar, 1) | (MemoryOp::WriteCdr, 0) => {}
                _ => self.writer.effect(Node::Store(element, self.get(slot).id)),
            }
        }
        if word.memory != MemoryOp::Read && self.state.marks_pages {
            self.writer.effect(Node::Mark((address >> Memory::PAGE_CELLS.ilog2()).id));
        }
        self.state.access = (address | slots::operation_tag(word.memory)).id;
    }

    // ---- Branches ----

    /// A test, and how it comes out when the branch is taken. `None` if nothing depends on one.
    fn condition(&mut self, word: &Instruction, alu: Operation<'w>, bits: Expression<'w>) -> Option<(Test, bool)> {
        use Condition::*;
        let k = Word::new(Tag(word.k as u8), 0).0;
        let test = match if word.branch == Branch::None { Always } else { word.condition } {
            Always => return None,
            TagIs | TagIsNot => alu.a.matches(!Word::DATUM_MASK, k),
            BTagIsNot => alu.b.matches(!Word::DATUM_MASK, k),
            TagHas | TagHasNone => alu.a.matches(k, 0),
            Zero | NotZero => alu.is_zero(bits),
            Negative | NotNegative => alu.is_negative(bits),
            Carry | NoCarry => alu.carry(bits).is(1),
            Overflow | NoOverflow => alu.overflows(bits),
            Alert | NoAlert => self.get(slots::ALERT).is_less(self.stack_address(self.above_sp(0))),
        };
        Some((test, matches!(word.condition, TagIs | TagHasNone | Zero | Negative | Carry | Overflow | Alert)))
    }

    /// Sets the target for one outcome of the condition, and says what is left to do.
    fn aim(&mut self, step: &Step, is_taken: bool, a: Expression<'w>, bits: Expression<'w>) -> Linkage {
        let (word, following) = (&step.word, step.site.address().offset(1));
        let (branch, next) = (if is_taken { word.branch } else { Branch::None }, word.next.index() as u32);
        let target = match branch {
            Branch::None => a.number(following.index() as u32),
            Branch::Go | Branch::Call => a.number(next),
            Branch::Jump | Branch::CallThrough => bits & ADDRESS_MASK,
            Branch::Dispatch | Branch::CallDispatch => {
                ((a >> Word::DATUM_BITS & u32::from(word.k)) + next) & ADDRESS_MASK
            }
            Branch::Return => return Linkage::Return,
        };
        self.state.target = target.id;
        if branch.is_call() { Linkage::Call(following) } else { Linkage::None }
    }

    fn link(&mut self, linkage: Linkage) {
        match linkage {
            Linkage::None => {}
            Linkage::Call(following) => {
                self.set_sp(self.above_sp(1));
                let link = self.writer.constant(Word::new(Tag::RETURN, following.index() as u32).0);
                self.set_stack_word(self.above_sp(0), link);
            }
            Linkage::Return => {
                self.state.target = (self.stack_word(self.above_sp(0)) & ADDRESS_MASK).id;
                self.set_sp(self.above_sp(-1));
            }
        }
    }

    /// Goes on only if the target is this address.
    fn expect(&mut self, address: Address, wrong_guesses: u8) {
        let (target, address) = (self.writer.wrap(self.state.target), address.index() as u32);
        self.exit(target.is(address), false, Cause::Guess(wrong_guesses + 1));
        self.state.target = target.number(address).id;
    }

    fn exit(&mut self, test: Test, sense: bool, cause: Cause) {
        if let Some(position) = self.writer.exit(test, sense) {
            self.exits.push(Exit { position, state: self.state, cause });
        }
    }

    // ---- Registers ----

    fn read(&mut self, operand: Operand, word: &Instruction, named: Option<At<'w>>) -> Expression<'w> {
        match (operand, named) {
            (Operand::K, _) => self.writer.constant(word.k.into()),
            (Operand::Long, _) => self.writer.constant(word.long().0),
            (Operand::Small(number), _) => self.writer.constant(number.into()),
            (Operand::Stack, Some(at)) => self.stack_word(at),
            (SP, _) => self.stack_address(self.above_sp(0)),
            (register, _) => self.get(register.code()),
        }
    }

    fn get(&mut self, slot: u8) -> Expression<'w> {
        self.inputs |= 1 << slot & !self.assigned;
        let id = &mut self.state.values[usize::from(slot)];
        if *id == 0 {
            *id = self.writer.push(Node::Get(slot.into()), Known::under(!slots::mask(slot), 0)).id;
        }
        self.writer.wrap(*id).settled()
    }

    fn set(&mut self, slot: u8, value: Expression<'w>) {
        self.assigned |= 1 << slot;
        let old = std::mem::replace(&mut self.state.values[usize::from(slot)], value.id);
        if old != value.id && self.pinned >> slot & 1 == 0 {
            self.state.written |= 1 << slot;
            self.writer.effect(Node::Put(slot, value.id));
        }
    }

    /// Writes a register, which keeps only the bits that it has.
    fn put(&mut self, destination: Destination, value: Expression<'w>) {
        match Place::of_destination(destination) {
            None => {}
            Some(Place::Pointer(Pointer::Sp)) => self.set_sp(self.locate(value)),
            Some(Place::StackLimit) => {
                let flag = self.get(slots::ALERT) & slots::INTERRUPT;
                self.set(slots::ALERT, value & POINTER_MASK | flag);
            }
            Some(place @ Place::Pointer(_)) => self.set(slots::of(place), value & POINTER_MASK),
            Some(place) => self.set(slots::of(place), value),
        }
    }
}
