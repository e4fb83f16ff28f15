//! Microwords written by hand, a bench that runs them on every engine, and a front end that follows a script.

use std::collections::VecDeque;

use elis_emulator::*;

pub const R0: Operand = Operand::Register(0);
pub const R1: Operand = Operand::Register(1);
pub const R2: Operand = Operand::Register(2);
pub const ZERO: Operand = Operand::Small(0);
pub const SP: Place = Place::Pointer(Pointer::Sp);
pub const HALT: Microword = Microword::new();
/// Far more than any program of these tests needs.
pub const LIMIT: Cycles = Cycles(100_000);

pub const fn r(number: u8) -> Place {
    Place::Register(number)
}

pub fn nop() -> Microword {
    Microword::nop()
}

pub fn alu(operation: AluOp, a: Operand, b: Operand) -> Microword {
    nop().with_alu(operation).with_a(a.code()).with_b(b.code())
}

pub fn pass(a: Operand) -> Microword {
    alu(AluOp::Pass, a, ZERO)
}

pub fn long(constant: u32) -> Microword {
    pass(Operand::Long).with_long(constant)
}

/// The words that give the front end a command.
pub fn command(number: u32, request: &[u32]) -> Vec<Microword> {
    let request = request.iter().map(|&datum| long(datum).to(Destination::Request));
    request.chain([long(number).to(Destination::Command)]).collect()
}

pub trait Build: Into<Microword> {
    fn to(self, destination: Destination) -> Microword {
        self.into().with_destination(destination.code())
    }

    fn to_register(self, number: u8) -> Microword {
        self.to(Destination::Register(number))
    }

    fn through(self, pointer: Pointer, mode: StackMode) -> Microword {
        self.into().with_stack_pointer(pointer.into()).with_stack_mode(mode)
    }

    fn loading(self) -> Microword {
        self.into().with_stack_pointer(StackPointer::Result).with_stack_mode(StackMode::LOAD)
    }

    fn storing(self, operand: Operand) -> Microword {
        self.loading().with_stack_mode(StackMode::STORE).with_destination(operand.code())
    }

    /// Starts an access at the address in B.
    fn accessing(self, operation: MemoryOp, mgr: u8) -> Microword {
        self.into().with_memory(operation).with_mgr(mgr)
    }

    fn branching(self, branch: Branch, next: u16) -> Microword {
        self.into().with_branch(branch).with_next(next)
    }
}

impl Build for Microword {}

/// A machine at reset with `words` from address 0, and with `state` put in place.
pub fn machine(words: &[Microword], state: &[(Place, u32)]) -> Machine {
    let mut machine = Machine::new(words.iter().copied().collect(), Memory::MIN_CELLS).unwrap();
    state.iter().for_each(|&(place, bits)| machine.set(place, Word(bits)).unwrap());
    machine
}

/// Runs a copy of `start` on each engine, and gives the outcome on which they agree.
#[track_caller]
pub fn on_every_engine(start: &Machine, limit: Cycles) -> (Machine, Stop) {
    let [reference, fast] = EngineKind::ALL.map(|kind| {
        let mut machine = start.clone();
        let stop = machine.run(&mut *kind.build(), &mut Unplugged, limit);
        (machine, stop)
    });
    assert_eq!(reference, fast, "the engines differ");
    reference
}

/// Runs until control reaches an empty word.
#[track_caller]
pub fn run(words: &[Microword], state: &[(Place, u32)]) -> Machine {
    let (machine, stop) = on_every_engine(&machine(words, state), LIMIT);
    assert_eq!(stop, Stop::Fault(Fault::Halt { address: machine.address() }));
    machine
}

/// A front end that gives prepared answers, and then [`Answer::DONE`].
#[derive(Debug, Default)]
pub struct Script {
    pub answers: VecDeque<Answer>,
    /// Every request so far, as `Debug` shows it.
    pub asked: Vec<String>,
    pub interrupt: bool,
}

impl Script {
    pub fn new(answers: impl IntoIterator<Item = Answer>) -> Script {
        Script { answers: answers.into_iter().collect(), ..Script::default() }
    }
}

impl FrontEnd for Script {
    fn serve(&mut self, _: Cycles, request: Request<'_>) -> Answer {
        self.asked.push(format!("{request:?}"));
        self.answers.pop_front().unwrap_or(Answer::DONE)
    }

    fn interrupt(&mut self, _: Cycles) -> bool {
        std::mem::take(&mut self.interrupt)
    }
}
