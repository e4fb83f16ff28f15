//! The datapath's wires, and which of them a cycle uses.
//!
//! A microword always names an A, a B and an ALU operation. A path counts as used only if something takes its value.

use elis_emulator::{AddressSource, AluOp, Branch, Condition, Cycle, Destination, MemoryOp, Operand, Transfer};

/// Where operands come from and results go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    /// With the pointers, `q`, the front end's port and the microword's constants.
    Registers,
    Stack,
    Mgrs,
}

impl Unit {
    pub const ALL: [Unit; 3] = [Unit::Registers, Unit::Stack, Unit::Mgrs];

    pub fn of(operand: Operand) -> Unit {
        match operand {
            Operand::Stack => Unit::Stack,
            Operand::Car(_) | Operand::Cdr(_) => Unit::Mgrs,
            _ => Unit::Registers,
        }
    }

    pub fn of_destination(destination: Destination) -> Option<Unit> {
        (destination != Destination::None).then(|| Unit::of(Operand::from_code(destination.code())))
    }
}

/// What takes an operand: the ALU its value, the sequencer its tag, or memory its datum as an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sink {
    Alu,
    Sequencer,
    Memory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Path {
    A(Unit, Sink),
    B(Unit, Sink),
    Result(Unit),
    /// The result, as the address of a load or a store.
    StackAddress,
    /// The result, as the address of a cell.
    MemoryAddress,
    Load(Unit),
    Store(Unit),
    Flags,
    /// The result, as the next microaddress.
    Jump,
    Call,
    Return,
    Read,
    Write,
}

impl Path {
    /// The wires that are drawn even when they are idle. The rarer ones appear only in use, which keeps the rest plain.
    pub fn standing() -> impl Iterator<Item = Path> {
        let each = |unit| [Path::A(unit, Sink::Alu), Path::B(unit, Sink::Alu), Path::Result(unit)];
        let shared = [Path::A(Unit::Registers, Sink::Sequencer), Path::B(Unit::Registers, Sink::Memory)];
        Unit::ALL.into_iter().flat_map(each).chain(shared).chain([Path::MemoryAddress, Path::Flags, Path::Read])
    }
}

/// What a condition looks at.
fn tested(condition: Condition, a: Unit, b: Unit) -> Option<Path> {
    match condition {
        Condition::Always | Condition::Alert | Condition::NoAlert => None,
        Condition::TagIs | Condition::TagIsNot | Condition::TagHas | Condition::TagHasNone => {
            Some(Path::A(a, Sink::Sequencer))
        }
        Condition::BTagIsNot => Some(Path::B(b, Sink::Sequencer)),
        _ => Some(Path::Flags),
    }
}

/// The paths that one cycle uses.
#[derive(Clone, Debug, Default)]
pub(super) struct Paths(pub Vec<Path>);

impl Paths {
    pub fn of(cycle: &Cycle) -> Paths {
        let word = cycle.instruction;
        let mut paths = Vec::new();
        paths.extend(match cycle.under_way.map_or(word.memory, |port| port.operation) {
            MemoryOp::None => None,
            MemoryOp::Read => Some(Path::Read),
            _ => Some(Path::Write),
        });
        let Some(execution) = cycle.execution else { return Paths(paths) };
        let (a, b) = (Unit::of(word.a), Unit::of(word.b));

        match word.transfer {
            Transfer::Result(to) => paths.extend(Unit::of_destination(to).map(Path::Result)),
            Transfer::Load(to) => {
                paths.push(Path::StackAddress);
                paths.extend(Unit::of_destination(to).map(Path::Load));
            }
            Transfer::Store(from) => paths.extend([Path::StackAddress, Path::Store(Unit::of(from))]),
        }
        paths.extend(execution.access.map(|_| match word.address_source {
            AddressSource::B => Path::B(b, Sink::Memory),
            AddressSource::Result => Path::MemoryAddress,
        }));
        paths.extend(tested(word.condition, a, b).filter(|_| word.branch != Branch::None));
        if execution.taken {
            paths.extend(word.branch.is_call().then_some(Path::Call));
            paths.extend(match word.branch {
                Branch::Jump | Branch::CallThrough => Some(Path::Jump),
                Branch::Dispatch | Branch::CallDispatch => Some(Path::A(a, Sink::Sequencer)),
                Branch::Return => Some(Path::Return),
                Branch::None | Branch::Go | Branch::Call => None,
            });
        }

        let from_alu = |path: &Path| {
            matches!(path, Path::Result(_) | Path::StackAddress | Path::MemoryAddress | Path::Flags | Path::Jump)
        };
        if paths.iter().any(from_alu) || execution.q.is_some() || execution.carry.is_some() {
            paths.push(Path::A(a, Sink::Alu));
            paths.extend((word.alu != AluOp::Pass).then_some(Path::B(b, Sink::Alu)));
        }
        Paths(paths)
    }

    pub fn has(&self, path: Path) -> bool {
        self.0.contains(&path)
    }

    pub fn uses_a(&self) -> bool {
        self.0.iter().any(|path| matches!(path, Path::A(..)))
    }

    pub fn uses_b(&self) -> bool {
        self.0.iter().any(|path| matches!(path, Path::B(..)))
    }

    pub fn uses_alu(&self) -> bool {
        self.0.iter().any(|path| matches!(path, Path::A(_, Sink::Alu)))
    }

    pub fn alu_takes_b(&self) -> bool {
        self.0.iter().any(|path| matches!(path, Path::B(_, Sink::Alu)))
    }
}
