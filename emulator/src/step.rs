//! The reference: one cycle, decoded afresh. The numbered comments are the steps of "One cycle" in
//! `docs/inside/machine.md`.

use crate::cycle::{Access, Cycle, Execution, StackUse};
use crate::fields::{AddressSource, AluOp, Branch, Destination, MemoryOp, Operand, Pointer, StackMode};
use crate::front_end::FrontEnd;
use crate::interrupt::{CTRL_C, TIMER};
use crate::machine::{Fault, Machine, Stop};
use crate::microword::{Instruction, Transfer};
use crate::state::{Core, POINTER_MASK, Place};
use crate::word::{Address, Cell, Cycles, Tag, Word};

impl Machine {
    /// Works out what the next cycle will do, and changes nothing.
    #[inline(always)]
    pub fn preview(&self) -> Result<Cycle, Fault> {
        let address = self.core.address;
        let instruction = self.store[address].decode().map_err(|cause| Fault::Invalid { address, cause })?;
        if instruction.alu == AluOp::Halt {
            return Err(Fault::Halt { address });
        }

        // 1. It stalls while an access that it needs is under way.
        let under_way = self.port();
        let stalls = under_way.is_some_and(|port| instruction.waits_for(port.mgr));
        let execution = if stalls { None } else { Some(work_out(&self.core, &instruction)?) };
        Ok(Cycle { number: self.core.cycles, address, instruction, under_way, execution })
    }

    /// Runs one cycle, which may be a stall, and says what it did.
    ///
    /// With [`Stop::Signal`], and with the first [`Stop::Exit`], the cycle has run. With any other, nothing changed.
    #[inline(always)]
    pub fn step(&mut self, front_end: &mut dyn FrontEnd) -> Result<Cycle, Stop> {
        let (cycle, stop) = self.cycle(front_end)?;
        self.loaded = None;
        stop.map_or(Ok(cycle), Err)
    }

    /// The cycle that ran, and the stop that it asks for. An error means that none ran.
    #[inline(always)]
    pub(crate) fn cycle(&mut self, front_end: &mut dyn FrontEnd) -> Result<(Cycle, Option<Stop>), Stop> {
        if let Some(status) = self.exit_status {
            return Err(Stop::Exit(status));
        }
        let cycle = self.preview()?;
        let mut stop = None;
        if let Some(execution) = &cycle.execution {
            // The front end goes first, because it alone may put the cycle off.
            match execution.destination {
                Destination::Request => self.buffers.push(execution.value.datum()),
                Destination::Command => stop = self.command(execution.value.datum(), front_end)?,
                _ => {}
            }
            carry_out(&mut self.core, execution);
        } else {
            self.core.stalls += Cycles(1);
        }
        self.core.cycles += Cycles(1);
        if self.core.cycles.0.is_multiple_of(Machine::POLL_INTERVAL.0) && front_end.interrupt(self.core.cycles) {
            self.raise(CTRL_C);
        }
        if self.interrupts.due.take_if(|due| *due == self.core.cycles).is_some() {
            self.raise(TIMER);
        }
        Ok((cycle, stop))
    }
}

#[inline(always)]
fn work_out(core: &Core, word: &Instruction) -> Result<Execution, Fault> {
    // 2. It reads the operands, and the ALU computes.
    let named = word.stack.map(|(pointer, mode)| through_pointer(core, pointer, mode));
    let read = |operand| match operand {
        Operand::Stack => named.map_or(Word::ZERO, |stack| stack.word),
        Operand::K => Word(word.k.into()),
        Operand::Long => word.long(),
        Operand::Small(number) => Word(number.into()),
        register => core.file[usize::from(register.code())],
    };
    let (a, b) = (read(word.a), read(word.b));
    let alu = word.alu.compute(a, b, core.get(Place::Q), core.carry);

    // 3. The condition is tested.
    let k = Tag(word.k as u8);
    let taken = word.branch != Branch::None && word.condition.holds(a, b, k, alu.flags, || core.alert());

    // 4. What goes to the destination.
    let (value, mut stack) = match word.transfer {
        Transfer::Result(Destination::Stack) => (alu.result, named.map(|stack| stack.writing(alu.result))),
        Transfer::Result(_) => (alu.result, named),
        Transfer::Load(_) => {
            let stack = at_address(core, alu.result.0);
            (stack.word, Some(stack))
        }
        Transfer::Store(operand) => (read(operand), Some(at_address(core, alu.result.0).writing(read(operand)))),
    };
    let destination = word.transfer.destination();

    // 5. The memory access, which sees the MGR as the destination leaves it.
    let address = if word.address_source == AddressSource::B { b.datum() } else { alu.result.datum() };
    let cell = match word.memory {
        MemoryOp::None => None,
        MemoryOp::Read => Some(core.memory.read(address)),
        _ if !core.memory.is_fitted(address) => return Err(Fault::NotFitted { address: core.address, cell: address }),
        _ => Some(match core.mgr(word.mgr) {
            held if destination == Destination::Car(word.mgr) => Cell { car: value, ..held },
            held if destination == Destination::Cdr(word.mgr) => Cell { cdr: value, ..held },
            held => held,
        }),
    };
    let access = cell.map(|cell| Access { operation: word.memory, mgr: word.mgr, address, cell });

    // 6. The branch.
    let following = core.address.offset(1);
    let next = match if taken { word.branch } else { Branch::None } {
        Branch::None => following,
        Branch::Go | Branch::Call => word.next,
        Branch::Jump | Branch::CallThrough => Address::new(alu.result.0),
        Branch::Dispatch | Branch::CallDispatch => word.next.offset((a.tag().0 & k.0).into()),
        Branch::Return => {
            Address::new(stack.insert(through_pointer(core, Pointer::Sp, StackMode::PostDecrement)).word.0)
        }
    };
    if taken && word.branch.is_call() {
        let link = Word::new(Tag::RETURN, following.index() as u32);
        stack = Some(through_pointer(core, Pointer::Sp, StackMode::PreIncrement).writing(link));
    }

    let (result, flags, q, carry) = (alu.result, alu.flags, alu.q, alu.carry);
    Ok(Execution { a, b, result, flags, q, carry, destination, value, stack, access, taken, next })
}

/// Changes the state, in the manual's order: where two writes meet, the later one stands.
#[inline(always)]
fn carry_out(core: &mut Core, execution: &Execution) {
    core.carry = execution.carry.unwrap_or(core.carry);
    if let Some(q) = execution.q {
        core.put(Place::Q, q);
    }
    if let Some(stack) = execution.stack {
        if let Some((pointer, address)) = stack.moved {
            core.put(Place::Pointer(pointer), Word(address.into()));
        }
        if stack.is_write {
            core.put(Place::Stack(stack.address), stack.word);
        }
    }
    if let Some(place) = Place::of_destination(execution.destination) {
        core.put(place, execution.value);
    }
    if let Some(access) = execution.access {
        core.start_access(access.operation, access.mgr, access.address, core.cycles);
    }
    core.address = execution.next;
}

/// A read of the stack word at the low 15 bits of `address`.
#[inline(always)]
fn at_address(core: &Core, address: u32) -> StackUse {
    let address = (address & POINTER_MASK) as u16;
    StackUse { address, is_write: false, word: core.get(Place::Stack(address)), moved: None }
}

/// A read of the stack through a pointer.
#[inline(always)]
fn through_pointer(core: &Core, pointer: Pointer, mode: StackMode) -> StackUse {
    let here = u32::from(core.pointer(pointer));
    let (address, moved) = match mode {
        StackMode::Stay => (here, None),
        StackMode::PreIncrement => (here + 1, Some(here + 1)),
        StackMode::PostDecrement => (here, Some(here.wrapping_sub(1))),
        StackMode::PostIncrement => (here, Some(here + 1)),
    };
    StackUse { moved: moved.map(|to| (pointer, (to & POINTER_MASK) as u16)), ..at_address(core, address) }
}

impl StackUse {
    #[inline(always)]
    fn writing(self, word: Word) -> StackUse {
        StackUse { is_write: true, word, ..self }
    }
}
