//! A trace as a native function. It follows "One cycle" in `docs/inside/machine.md`, as the reference does.
//!
//! Registers stay in the [`Core`], and are written there at once; within a trace their values are also remembered.
//! Only the meter and `sp` travel in host registers. Where the machine goes another way than the trace did, the
//! function leaves by a tail call.

use std::mem::offset_of;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC::{Equal, NotEqual, SignedLessThan, UnsignedLessThan};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, BlockArg, Function, InstBuilder, SigRef};
use elis_emulator::{
    Address, AddressSource, AluOp, Branch, CONTROL_STORE_WORDS, Condition, Core, Destination, Guards, Instruction,
    Memory, MemoryOp, Operand, Place, Pointer, Port, STACK_WORDS, StackMode, Tag, Transfer, Word,
};

use crate::alu::Operation;
use crate::expression::{Expression, Writer};
use crate::meter::Meter;
use crate::native::Links;
use crate::site::{Busy, Site};
use crate::trace::{Step, Trace};

const POINTER_MASK: u32 = STACK_WORDS as u32 - 1;
const ADDRESS_MASK: u32 = CONTROL_STORE_WORDS as u32 - 1;
const SP: Place = Place::Pointer(Pointer::Sp);

/// Fills in `function`, whose parameters are the core, the meter, `sp`, main memory and the index of the site.
pub fn write(function: &mut Function, trace: &Trace, links: Links, guards: &Guards) {
    let own = function.signature.clone();
    let signature = function.import_signature(own);
    let kinds: Vec<_> = function.signature.params.iter().map(|parameter| parameter.value_type).collect();
    let (entry, top) = (function.dfg.make_block(), function.dfg.make_block());
    let given: Vec<_> = kinds.iter().map(|&kind| function.dfg.append_block_param(entry, kind)).collect();
    let [meter, sp] = [I64, I32].map(|kind| function.dfg.append_block_param(top, kind));

    let writer = Writer::new(function);
    writer.cursor().insert_block(entry);
    writer.cursor().ins().jump(top, &[given[1].into(), given[2].into()]);
    writer.cursor().insert_block(top);
    let [core, meter, sp, cells] = [given[0], meter, sp, given[3]].map(|value| writer.wrap(value));
    let (start, counted, remembered) = (trace.start(), Meter::default(), [None; 256]);
    let mut region = Region {
        writer: &writer,
        links,
        guards,
        signature,
        top,
        start,
        core,
        cells,
        meter,
        counted,
        sp,
        remembered,
        access: None,
    };

    region.when(meter.is(SignedLessThan, 0), true, |out| out.leave(start));
    for (number, step) in trace.steps.iter().enumerate() {
        region.step(step, number + 1 == trace.steps.len());
    }
}

/// What is known at one point of the function.
#[derive(Clone)]
struct Region<'w, 'f> {
    writer: &'w Writer<'f>,
    links: Links,
    guards: &'w Guards,
    signature: SigRef,
    /// Where the trace begins, for one that is a loop.
    top: Block,
    start: Site,
    core: Expression<'w, 'f>,
    cells: Expression<'w, 'f>,
    /// The meter as it was at the top, and what has been counted since.
    meter: Expression<'w, 'f>,
    counted: Meter,
    sp: Expression<'w, 'f>,
    /// By [`Place::slot`].
    remembered: [Option<Expression<'w, 'f>>; 256],
    /// The trace's latest access, and its address.
    access: Option<(MemoryOp, Expression<'w, 'f>)>,
}

impl<'w, 'f> Region<'w, 'f> {
    fn step(&mut self, step: &Step, is_last: bool) {
        let word = &step.word;
        let named = word.stack.map(|(pointer, mode)| (pointer, self.through_pointer(pointer, mode)));
        let held = named.map(|(_, (address, _))| self.stack_word(address));
        let [a, b] = [word.a, word.b].map(|operand| self.read(operand, word, held));
        let third = match word.alu {
            AluOp::CarryAdd | AluOp::CarrySub => self.core.load(I8, offset_of!(Core, carry)).to(I32),
            AluOp::InsertByte | AluOp::InsertHalf | AluOp::MultiplyStep | AluOp::DivideStep => self.get(Place::Q),
            _ => self.word(0),
        };
        let alu = Operation { op: word.alu, a, b, third };
        let bits = alu.bits();
        let test = self.condition(word, alu, bits);
        let value = match word.transfer {
            Transfer::Result(_) => alu.result(bits),
            Transfer::Load(_) => self.stack_word(bits & POINTER_MASK),
            Transfer::Store(operand) => self.read(operand, word, held),
        };
        let address = (if word.address_source == AddressSource::B { b } else { bits }) & Word::DATUM_MASK;
        if !matches!(word.memory, MemoryOp::None | MemoryOp::Read) {
            // Such a write halts the machine, which is for the reference to do. Nothing has changed yet.
            self.when(address.is(UnsignedLessThan, self.links.memory_size), false, |out| out.leave(step.site));
            self.leave_if_among(address, self.guards.cells().iter().copied(), step.site);
        }
        if !self.guards.stack().is_empty() {
            let slot = match (word.transfer, named) {
                (Transfer::Store(_), _) => Some(bits & POINTER_MASK),
                (Transfer::Result(Destination::Stack), Some((_, (address, _)))) => Some(address),
                _ => word.branch.is_call().then(|| (self.sp + 1) & POINTER_MASK),
            };
            if let Some(slot) = slot {
                self.leave_if_among(slot, self.guards.stack().iter().map(|&guarded| guarded.into()), step.site);
            }
        }

        if let Some(carry) = alu.kept_carry() {
            self.core.store(offset_of!(Core, carry), carry);
        }
        if let Some(q) = alu.q() {
            self.put(Place::Q, q);
        }
        if let Some((pointer, (_, Some(moved)))) = named {
            self.set(Place::Pointer(pointer), moved);
        }
        match (word.transfer, named) {
            (Transfer::Store(_), _) => self.set_stack_word(bits & POINTER_MASK, value),
            (Transfer::Result(Destination::Stack), Some((_, (address, _)))) => self.set_stack_word(address, value),
            (Transfer::Result(destination) | Transfer::Load(destination), _) => {
                Place::of_destination(destination).into_iter().for_each(|place| self.put(place, value));
            }
        }
        self.start_access(word, address);
        self.counted.count_word(step.site.stalls(word), word.memory);

        let (busy, following, is_taken) = (step.site.busy_after(word), step.site.address.offset(1), step.is_taken());
        let target = |region: &mut Self, is_taken: bool| {
            if is_taken { region.branch(word, following, a, bits) } else { region.address(following) }
        };
        if let Some((test, sense)) = test {
            self.when(test, sense != is_taken, |other| {
                let target = target(other, !is_taken);
                other.go(target, busy);
            });
        }
        let target = target(self, is_taken);
        if is_last {
            self.go(target, busy);
        } else if target.known() != Some(step.next.index() as u64) {
            self.when(target.is(NotEqual, step.next.index() as u32), true, |other| other.go(target, busy));
        }
    }

    /// A test, and whether the branch is taken when that is not zero. `None` if nothing depends on one.
    fn condition(
        &mut self,
        word: &Instruction,
        alu: Operation<'w, 'f>,
        bits: Expression<'w, 'f>,
    ) -> Option<(Expression<'w, 'f>, bool)> {
        use Condition::*;
        let k = u32::from(word.k as u8);
        let test = match if word.branch == Branch::None { Always } else { word.condition } {
            Always => return None,
            TagIs | TagIsNot => (alu.a >> Word::DATUM_BITS).is(Equal, k),
            BTagIsNot => (alu.b >> Word::DATUM_BITS).is(Equal, k),
            TagHas | TagHasNone => (alu.a & k << Word::DATUM_BITS).is(NotEqual, 0),
            Zero | NotZero => alu.is_zero(bits),
            Negative | NotNegative => alu.is_negative(bits),
            Carry | NoCarry => alu.carries(),
            Overflow | NoOverflow => alu.overflows(bits),
            // The interrupt flag counts as a bit above any `sp`.
            Alert | NoAlert => {
                let flag = self.core.load(I8, offset_of!(Core, interrupt)).to(I32);
                self.get(Place::StackLimit).is(UnsignedLessThan, self.sp | flag << Word::DATUM_BITS)
            }
        };
        Some((test, matches!(word.condition, TagIs | TagHas | Zero | Negative | Carry | Overflow | Alert)))
    }

    /// Takes the branch, and gives the address that it goes to.
    fn branch(
        &mut self,
        word: &Instruction,
        following: Address,
        a: Expression<'w, 'f>,
        bits: Expression<'w, 'f>,
    ) -> Expression<'w, 'f> {
        if word.branch.is_call() {
            self.put(SP, self.sp + 1);
            self.set_stack_word(self.sp, self.word(Word::new(Tag::RETURN, following.index() as u32).0));
        }
        match word.branch {
            Branch::None => self.address(following),
            Branch::Go | Branch::Call => self.address(word.next),
            Branch::Jump | Branch::CallThrough => bits & ADDRESS_MASK,
            Branch::Dispatch | Branch::CallDispatch => {
                ((a >> Word::DATUM_BITS & u32::from(word.k)) + word.next.index() as u32) & ADDRESS_MASK
            }
            Branch::Return => {
                let link = self.stack_word(self.sp);
                self.put(SP, self.sp - 1);
                link & ADDRESS_MASK
            }
        }
    }

    /// The data move at once, as in the other engines. Every address can be read, since the host maps them all.
    fn start_access(&mut self, word: &Instruction, address: Expression<'w, 'f>) {
        let (cell, halves) = (self.cells.element::<u64>(address), [Place::Car(word.mgr), Place::Cdr(word.mgr)]);
        let written: &[usize] = match word.memory {
            MemoryOp::None => return,
            MemoryOp::Read => &[],
            MemoryOp::WriteCell => &[0, 1],
            MemoryOp::WriteCar => &[0],
            MemoryOp::WriteCdr => &[1],
        };
        for &half in written {
            cell.store(half * size_of::<Word>(), self.get(halves[half]));
        }
        if written.is_empty() {
            // Two loads, since the host is slow to read in one piece what it has just written in two.
            (0..2).for_each(|half| self.set(halves[half], cell.load(I32, half * size_of::<Word>())));
        } else {
            let pages = self.writer.constant(I64, self.links.written_pages).load(I64, 0);
            pages.element::<bool>(address >> Memory::PAGE_CELLS.ilog2()).store(0, self.writer.constant(I8, 1));
        }
        self.access = Some((word.memory, address));
    }

    // ---- Registers and the stack ----

    fn word(&self, bits: u32) -> Expression<'w, 'f> {
        self.writer.constant(I32, bits.into())
    }

    fn address(&self, address: Address) -> Expression<'w, 'f> {
        self.word(address.index() as u32)
    }

    fn read(&mut self, operand: Operand, word: &Instruction, held: Option<Expression<'w, 'f>>) -> Expression<'w, 'f> {
        match operand {
            Operand::K => self.word(word.k.into()),
            Operand::Long => self.word(word.long().0),
            Operand::Small(number) => self.word(number.into()),
            other => Place::of_operand(other).map(|place| self.get(place)).or(held).unwrap_or(self.word(0)),
        }
    }

    fn get(&mut self, place: Place) -> Expression<'w, 'f> {
        let (core, slot) = (self.core, slot(place));
        if place == SP { self.sp } else { *self.remembered[slot].get_or_insert_with(|| core.load(I32, offset(slot))) }
    }

    /// Writes a register, which keeps only the bits that it has.
    fn put(&mut self, place: Place, value: Expression<'w, 'f>) {
        self.set(place, if place.mask() == u32::MAX { value } else { value & place.mask() });
    }

    fn set(&mut self, place: Place, value: Expression<'w, 'f>) {
        if place == SP {
            self.sp = value;
        } else {
            self.core.store(offset(slot(place)), value);
            self.remembered[slot(place)] = Some(value);
        }
    }

    /// The address of the stack word that a pointer reaches, and where the pointer moves to.
    fn through_pointer(
        &mut self,
        pointer: Pointer,
        mode: StackMode,
    ) -> (Expression<'w, 'f>, Option<Expression<'w, 'f>>) {
        let here = self.get(Place::Pointer(pointer));
        let moved = (if mode == StackMode::PostDecrement { here - 1 } else { here + 1 }) & POINTER_MASK;
        (if mode == StackMode::PreIncrement { moved } else { here }, (mode != StackMode::Stay).then_some(moved))
    }

    fn stack_word(&self, address: Expression<'w, 'f>) -> Expression<'w, 'f> {
        self.core.element::<Word>(address).load(I32, offset_of!(Core, stack))
    }

    fn set_stack_word(&self, address: Expression<'w, 'f>, value: Expression<'w, 'f>) {
        self.core.element::<Word>(address).store(offset_of!(Core, stack), value);
    }

    // ---- Ways out ----

    /// If whether `test` is not zero equals `sense`, does what `aside` writes, which must end by leaving the trace.
    fn when(&mut self, test: Expression<'w, 'f>, sense: bool, aside: impl FnOnce(&mut Self)) {
        let (test, mut cursor) = (test.value(), self.writer.cursor());
        let (out, on) = (cursor.func.dfg.make_block(), cursor.func.dfg.make_block());
        let (yes, no) = if sense { (out, on) } else { (on, out) };
        cursor.ins().brif(test, yes, &[], no, &[]);
        cursor.insert_block(out);
        cursor.func.layout.set_cold(out);
        drop(cursor);
        aside(&mut self.clone());
        self.writer.cursor().insert_block(on);
    }

    /// Leaves the word at `site` to the reference, if it is about to write a guarded place.
    fn leave_if_among(&mut self, address: Expression<'w, 'f>, guarded: impl Iterator<Item = u32>, site: Site) {
        guarded.for_each(|guarded| self.when(address.is(Equal, guarded), true, |out| out.leave(site)));
    }

    /// Goes on at an address, through the table.
    fn go(&self, target: Expression<'w, 'f>, busy: Option<Busy>) {
        let first = Site { address: Address::new(0), busy }.index();
        let site = target + first as u32;
        if site.known() == Some(self.start.index() as u64) {
            let arguments = self.hand_over(busy).map(|argument| BlockArg::from(argument.value()));
            self.writer.cursor().ins().jump(self.top, &arguments);
        } else {
            let table = self.writer.constant(I64, self.links.table);
            self.tail_call(table.element::<u64>(site).load(I64, 0), site, busy);
        }
    }

    /// Leaves native code, even if the site has a translation.
    fn leave(&self, site: Site) {
        self.tail_call(self.writer.constant(I64, self.links.leave), self.word(site.index() as u32), site.busy);
    }

    fn tail_call(&self, function: Expression<'w, 'f>, site: Expression<'w, 'f>, busy: Option<Busy>) {
        let [meter, sp] = self.hand_over(busy);
        let (function, arguments) = (function.value(), [self.core, meter, sp, self.cells, site].map(Expression::value));
        self.writer.cursor().ins().return_call_indirect(self.signature, function, &arguments);
    }

    /// The meter and `sp`. An access that is still under way is noted in the port's address, with its operation as a
    /// tag.
    fn hand_over(&self, busy: Option<Busy>) -> [Expression<'w, 'f>; 2] {
        if let (Some(_), Some((operation, address))) = (busy, self.access) {
            let noted = address | crate::native::operation_tag(operation);
            self.core.store(offset_of!(Core, port) + offset_of!(Port, address), noted);
        }
        [self.meter + self.writer.constant(I64, self.counted.0 as u64), self.sp]
    }
}

fn slot(place: Place) -> usize {
    place.slot().map_or(0, usize::from)
}

/// Where a register lies in the core.
fn offset(slot: usize) -> usize {
    offset_of!(Core, file) + slot * size_of::<Word>()
}
