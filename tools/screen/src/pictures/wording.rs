//! What the pictures call the parts of a microword and of a cycle.

use elis_assembler::Register;
use elis_emulator::{
    Address, AddressSource, AluOp, Branch, Condition, Cycle, Cycles, Destination, Instruction, MemoryOp, Operand,
    Pointer, Port, StackMode, Tag, Word,
};

use super::Scene;

/// As the microassembler spells it.
pub(super) fn operation(op: AluOp) -> &'static str {
    match op {
        AluOp::Halt => "halt",
        AluOp::Pass => "pass A",
        AluOp::Add => "A + B",
        AluOp::Sub => "A - B",
        AluOp::ShiftLeft => "A << B",
        AluOp::ShiftRight => "A >> B",
        AluOp::SignedShift => "signed-shift",
        AluOp::And => "A & B",
        AluOp::Or => "A | B",
        AluOp::Xor => "A ^ B",
        AluOp::AndNot => "A &~ B",
        AluOp::WideAdd => "wide-add",
        AluOp::WideSub => "wide-sub",
        AluOp::CarryAdd => "carry-add",
        AluOp::CarrySub => "carry-sub",
        AluOp::WideLeft => "wide-left",
        AluOp::WideRight => "wide-right",
        AluOp::WithTag => "A as B",
        AluOp::WithDatum => "with-datum",
        AluOp::Byte => "byte",
        AluOp::Half => "half",
        AluOp::InsertByte => "insert-byte",
        AluOp::InsertHalf => "insert-half",
        AluOp::MultiplyStep => "multiply-step",
        AluOp::DivideStep => "divide-step",
    }
}

pub(super) fn access(operation: MemoryOp) -> &'static str {
    match operation {
        MemoryOp::None => "none",
        MemoryOp::Read => "read",
        MemoryOp::WriteCell => "write",
        MemoryOp::WriteCar => "write car",
        MemoryOp::WriteCdr => "write cdr",
    }
}

pub(super) fn branch(branch: Branch) -> &'static str {
    match branch {
        Branch::None => "none",
        Branch::Go => "goto",
        Branch::Call => "call",
        Branch::Return => "return",
        Branch::Jump => "jump",
        Branch::CallThrough => "call through",
        Branch::Dispatch => "dispatch",
        Branch::CallDispatch => "call table",
    }
}

/// The access that a cycle starts or that is under way in it, and which of its cycles this is, from 1.
pub(super) fn port(cycle: &Cycle, latency: Cycles) -> Option<(Port, u64)> {
    let started = cycle.execution.and_then(|execution| execution.access).map(|access| Port {
        ready: cycle.number + latency,
        address: access.address,
        operation: access.operation,
        mgr: access.mgr,
    });
    let port = started.or(cycle.under_way)?;
    Some((port, (latency.0 + 1).saturating_sub((port.ready - cycle.number).0)))
}

impl Scene<'_> {
    /// The collector has names of its own for the registers that it borrows, which start with `gc-`.
    pub fn register(&self, register: Register) -> String {
        let borrowed = self.phase.is_some_and(|phase| phase.has_registers());
        let names =
            self.symbols.registers().filter(|&(name, it)| borrowed && it == register && name.starts_with("gc-"));
        names.last().map_or_else(|| self.symbols.register_name(register), |(name, _)| name.to_owned())
    }

    pub(super) fn mgr(&self, number: u8) -> String {
        self.register(Register::Mgr(number))
    }

    pub(super) fn operand(&self, operand: Operand, word: &Instruction) -> String {
        match operand {
            Operand::Register(number) => self.register(Register::General(number)),
            Operand::Car(mgr) => format!("{}.car", self.mgr(mgr)),
            Operand::Cdr(mgr) => format!("{}.cdr", self.mgr(mgr)),
            Operand::Pointer(pointer) => self.register(Register::Pointer(pointer)),
            Operand::Q => self.register(Register::Q),
            Operand::Reply => "reply".into(),
            Operand::K | Operand::Long | Operand::Small(_) => "constant".into(),
            Operand::Stack => match word.stack {
                None => "stack".into(),
                Some((Pointer::Sp, StackMode::PostDecrement)) => "pop".into(),
                Some((pointer, mode)) => self.through(pointer, mode),
            },
        }
    }

    pub(super) fn through(&self, pointer: Pointer, mode: StackMode) -> String {
        let pointer = self.register(Register::Pointer(pointer));
        match mode {
            StackMode::Stay => format!("[{pointer}]"),
            StackMode::PreIncrement => format!("[+{pointer}]"),
            StackMode::PostDecrement => format!("[{pointer}-]"),
            StackMode::PostIncrement => format!("[{pointer}+]"),
        }
    }

    pub(super) fn destination(&self, destination: Destination, word: &Instruction) -> String {
        match (destination, word.stack) {
            (Destination::None, _) => "none".into(),
            (Destination::StackLimit, _) => "stack-limit".into(),
            (Destination::Request, _) => "request".into(),
            (Destination::Command, _) => "command".into(),
            (Destination::Stack, Some((Pointer::Sp, StackMode::PreIncrement))) => "push".into(),
            (Destination::Stack, Some((pointer, mode))) => self.through(pointer, mode),
            _ => self.operand(Operand::from_code(destination.code()), word),
        }
    }

    pub(super) fn tag(&self, tag: Tag) -> String {
        self.symbols.tag_name(tag).map_or_else(|| format!("{:#04x}", tag.0), str::to_owned)
    }

    /// A word as the hardware has it: a tag and a datum. Tag 0 goes without saying.
    pub(super) fn raw(&self, word: Word) -> String {
        match (word.tag(), self.symbols.tag_name(word.tag())) {
            (Tag(0), _) => word.signed().to_string(),
            (_, Some(name)) => format!("{name} {}", word.datum()),
            (_, None) => format!("{:#010x}", word.0),
        }
    }

    /// A word as Lisp. While the collector works, what a pointer leads to may be half moved, so it is not followed.
    pub fn lisp(&self, word: Word) -> String {
        const LIMIT: usize = 120;
        match self.symbols.tag_name(word.tag()) {
            name if name == Some("micro") || word.tag() == Tag::RETURN => {
                format!("@{}", self.symbols.describe(Address::new(word.datum())))
            }
            _ if self.phase.is_some() || self.is_bare() => self.raw(word),
            None | Some("header" | "code-header") => self.raw(word),
            Some(_) => {
                // Of a word that is no Lisp datum, the printer has only brackets to add.
                let (printed, raw) = (self.view.print_here(word, LIMIT), self.raw(word));
                if printed == format!("#<{raw}>") { raw } else { printed }
            }
        }
    }

    /// The tag that B stands for, in a word that uses it for nothing else.
    pub(super) fn b_as_tag(&self, word: &Instruction, b: Word) -> Option<String> {
        let is_address = word.memory != MemoryOp::None && word.address_source == AddressSource::B;
        let is_constant = matches!(word.b, Operand::K | Operand::Long | Operand::Small(_));
        (word.alu == AluOp::WithTag && is_constant && !is_address).then(|| format!("tag {}", self.tag(Tag(b.0 as u8))))
    }

    /// What a condition asks, and the answer on which it branches.
    pub(super) fn question(&self, word: &Instruction) -> Option<(String, bool)> {
        use Condition::*;
        let k = Tag(word.k as u8);
        let question = match word.condition {
            Always => return None,
            TagIs | TagIsNot => format!("A is {}", self.tag(k)),
            BTagIsNot => format!("B is {}", self.tag(k)),
            TagHas | TagHasNone => format!("A has {}", self.tag_bit(k)),
            Zero | NotZero if matches!(word.alu, AluOp::Sub | AluOp::Xor) => "A = B".into(),
            Negative | NotNegative if word.alu == AluOp::Sub => "A < B".into(),
            Carry | NoCarry if word.alu == AluOp::Sub => "A below B".into(),
            Zero | NotZero => "zero".into(),
            Negative | NotNegative => "negative".into(),
            Carry | NoCarry => "carry".into(),
            Overflow | NoOverflow => "overflow".into(),
            Alert | NoAlert => "alert".into(),
        };
        Some((question, matches!(word.condition, TagIs | TagHas | Zero | Negative | Carry | Overflow | Alert)))
    }

    fn tag_bit(&self, mask: Tag) -> String {
        let named = self.symbols.constants().find(|&(name, value)| name.ends_with("-bit") && value == mask.0.into());
        named.map_or_else(|| format!("{:#04x}", mask.0), |(name, _)| name.to_owned())
    }

    /// A branch address, by its local label if it lies in the routine of the word at `from`.
    pub(super) fn target(&self, to: Address, from: Address) -> String {
        let name = self.symbols.describe(to);
        let own = self.symbols.routine_at(from).and_then(|routine| name.strip_prefix(&routine.name));
        own.filter(|label| label.starts_with('.')).unwrap_or(&name).to_owned()
    }

    /// The sequencer's reasoning: what it asks, its answer if that is yes or no, and what it does about it.
    pub(super) fn decision(&self, cycle: &Cycle) -> (String, &'static str, String) {
        let word = &cycle.instruction;
        let Some(execution) = cycle.execution else {
            let port = cycle.under_way.map(|port| port.mgr);
            let needs_mgr = port.filter(|&mgr| word.names_mgr(mgr));
            return ("STALL".into(), "", format!("waits for {}", needs_mgr.map_or("port".into(), |n| self.mgr(n))));
        };
        let mut action = branch(word.branch).to_owned();
        if word.branch.has_target() {
            action = format!("{action} {}", self.target(word.next, cycle.address));
        }
        match (word.branch, self.question(word)) {
            (Branch::None, _) => ("no branch".into(), "", String::new()),
            (Branch::Dispatch | Branch::CallDispatch, None) => {
                (format!("A's tag is {}", self.tag(execution.a.tag())), "", action)
            }
            (_, None) => ("always".into(), "", action),
            (_, Some((question, sense))) => {
                let answer = if execution.taken == sense { "yes" } else { "no" };
                (format!("{question}?"), answer, format!("{} {action}", if execution.taken { "so" } else { "don't" }))
            }
        }
    }
}
