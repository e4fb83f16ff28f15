//! What a microinstruction does with the present values, in plain sentences.

use elis_assembler::{Register, Symbols};
use elis_emulator::{
    Access, Address, AddressSource, AluOp, Branch, Condition, Cycle, Destination, Execution, Fault, Instruction,
    MemoryOp, Operand, Pointer, StackMode, Tag, Transfer, Unplugged, Word,
};
use elis_inspect::{View, is_bare, locate};

use crate::error::Error;
use crate::session::Session;

/// The most characters of a value.
const VALUE_WIDTH: usize = 24;

impl Session {
    /// A few sentences on the word at `address`: the current one, or another as if it ran now.
    pub fn explain(&self, address: Address) -> Vec<String> {
        let is_current = address == self.machine.address();
        let mut cycle = self.machine.preview();
        let mut sentences = Vec::new();
        let (latency, is_bare) = (self.machine.latency().cycles().0, is_bare(self.microcode()));
        let microcode = self.named_microcode();
        let teller = Teller { symbols: microcode.symbols(), view: self.view(), latency, is_bare };
        if !is_current || cycle.is_ok_and(|cycle| cycle.is_stall()) {
            let mut copy = self.machine.clone();
            copy.set_address(address);
            sentences.extend(copy.preview().ok().and_then(|cycle| teller.stall(&cycle)));
            while copy.preview().is_ok_and(|cycle| cycle.is_stall()) && copy.step(&mut Unplugged).is_ok() {}
            cycle = copy.preview();
        }
        let stalls = sentences.len();
        match cycle {
            Ok(Cycle { instruction, execution: Some(done), .. }) => {
                sentences.extend(teller.work(&instruction, &done, address));
            }
            Ok(_) => {}
            Err(fault) => sentences.push(teller.halt(fault)),
        }
        for (index, sentence) in sentences.iter_mut().enumerate() {
            *sentence = match (index, is_current) {
                (0, false) => format!("If it runs now, {sentence}."),
                _ if index == 1 && stalls == 1 => format!("Then {sentence}."),
                _ => format!("{}{}.", sentence[..1].to_uppercase(), &sentence[1..]),
            };
        }
        sentences
    }

    /// The command: the word, and under it a sentence to a line.
    pub(crate) fn explain_lines(&self, text: &str) -> Result<Vec<String>, Error> {
        let address = if text.is_empty() { self.machine.address() } else { self.words(text)?[0] };
        let word = format!("{}  {}", locate(&self.named_microcode(), address), self.disassemble(address));
        Ok([word].into_iter().chain(self.explain(address).iter().map(|sentence| format!("  {sentence}"))).collect())
    }
}

/// Each sentence that it makes starts with a word of its own, in small letters, and has no full stop.
struct Teller<'a> {
    symbols: &'a Symbols,
    view: View<'a>,
    latency: u64,
    is_bare: bool,
}

fn cycles(count: u64) -> String {
    format!("{count} cycle{}", if count == 1 { "" } else { "s" })
}

fn register(operand: Operand) -> Option<Register> {
    Some(match operand {
        Operand::Register(number) => Register::General(number),
        Operand::Car(mgr) | Operand::Cdr(mgr) => Register::Mgr(mgr),
        Operand::Pointer(pointer) => Register::Pointer(pointer),
        Operand::Q => Register::Q,
        _ => return None,
    })
}

fn is_constant(operand: Operand) -> bool {
    matches!(operand, Operand::K | Operand::Long | Operand::Small(_))
}

fn tests_flags(word: &Instruction) -> bool {
    use Condition::*;
    word.branch != Branch::None
        && matches!(word.condition, Zero | NotZero | Negative | NotNegative | Carry | NoCarry | Overflow | NoOverflow)
}

/// Whether the ALU works only so that the sequencer may know how A stands to B.
fn compares(word: &Instruction) -> bool {
    let is_equality = matches!(word.condition, Condition::Zero | Condition::NotZero);
    let is_overflow = matches!(word.condition, Condition::Overflow | Condition::NoOverflow);
    tests_flags(word)
        && word.transfer == Transfer::Result(Destination::None)
        && !is_address(word)
        && (word.alu == AluOp::Sub && !is_overflow || word.alu == AluOp::Xor && is_equality)
}

/// Whether the result is the address of a cell or of a microinstruction.
fn is_address(word: &Instruction) -> bool {
    word.memory != MemoryOp::None && word.address_source == AddressSource::Result
        || matches!(word.branch, Branch::Jump | Branch::CallThrough)
}

impl Teller<'_> {
    fn stall(&self, cycle: &Cycle) -> Option<String> {
        let port = cycle.under_way.filter(|_| cycle.is_stall())?;
        let access = if port.operation == MemoryOp::Read { "reading" } else { "writing" };
        let need = match cycle.instruction.names_mgr(port.mgr) {
            true => format!("the MGR {}", self.register(Register::Mgr(port.mgr))),
            false => "the memory port".into(),
        };
        let left = cycles((port.ready - cycle.number).0);
        Some(format!("it stalls for {left}, because it needs {need}, which is still {access} address {}", port.address))
    }

    fn halt(&self, fault: Fault) -> String {
        match (fault, self.symbols.note(fault.address())) {
            (Fault::Invalid { cause, .. }, _) => format!("it means nothing, and halts the machine: {cause}"),
            (Fault::NotFitted { cell, .. }, _) => {
                format!("it halts the machine, because no memory is fitted at {cell}, where it would write")
            }
            (_, Some(note)) => format!("it halts the machine: {note}"),
            (_, None) => "it halts the machine".into(),
        }
    }

    fn work(&self, word: &Instruction, done: &Execution, address: Address) -> Vec<String> {
        let moved = done.stack.and_then(|stack| stack.moved).filter(|_| word.stack.is_some());
        let sentences = [
            self.transfer(word, done),
            moved.map(|(pointer, to)| format!("that moves {} to {to}", self.register(Register::Pointer(pointer)))),
            done.q.map(|q| format!("it leaves {:#010x} in q", q.0)),
            done.carry.map(|carry| format!("it keeps a carry of {}", u8::from(carry))),
            done.access.map(|access| self.access(word, done, access)),
        ];
        let mut sentences: Vec<String> = sentences.into_iter().flatten().collect();
        if sentences.is_empty() && word.branch == Branch::None {
            sentences.push("it does nothing for a cycle".into());
        }
        sentences.push(self.control(word, done, address));
        sentences
    }

    /// What is read, what is computed, and where it goes.
    fn transfer(&self, word: &Instruction, done: &Execution) -> Option<String> {
        let slot = done.stack.map_or(0, |stack| stack.address);
        let is_copy = word.alu == AluOp::Pass;
        let a = self.operand(word.a, done.a, word, done);
        let computes = || format!("it {}, giving {}", self.computation(word, done), self.raw(done.result));
        let found = |rest: String| match (is_copy, is_constant(word.a)) {
            (true, true) => format!("it {rest}"),
            (true, _) => format!("it takes {a} as an address, and {rest}"),
            (false, _) => format!("{}, and {rest}", computes()),
        };
        Some(match word.transfer {
            _ if compares(word) => format!("it compares {a} with {}", self.operand(word.b, done.b, word, done)),
            Transfer::Result(Destination::None) => {
                let is_used = tests_flags(word) || is_address(word) || done.q.is_some() || done.carry.is_some();
                match is_copy {
                    true if tests_flags(word) || word.stack.is_some() => format!("it looks at {a}"),
                    false if is_used || word.stack.is_some() => computes(),
                    _ => return None,
                }
            }
            Transfer::Result(to) if is_copy => format!("it {}", self.delivery(&a, to, word, slot)),
            Transfer::Result(to) => format!("{}, and {}", computes(), self.delivery("that", to, word, slot)),
            Transfer::Load(to) => {
                found(self.delivery(&format!("stack[{slot}] = {}", self.lisp(done.value)), to, word, slot))
            }
            Transfer::Store(from) => {
                found(format!("puts {} in stack[{slot}]", self.operand(from, done.value, word, done)))
            }
        })
    }

    fn delivery(&self, what: &str, to: Destination, word: &Instruction, slot: u16) -> String {
        match to {
            Destination::None => format!("reads {what}"),
            Destination::Stack if word.stack == Some((Pointer::Sp, StackMode::PreIncrement)) => {
                format!("pushes {what} on the stack")
            }
            Destination::Stack => format!("puts {what} in stack[{slot}]"),
            Destination::StackLimit => format!("puts {what} in stack-limit"),
            Destination::Request => format!("adds {what} to its request to the front end"),
            Destination::Command => format!("gives {what} to the front end as a command, whose answer goes to reply"),
            _ => format!("puts {what} in {}", self.name(Operand::from_code(to.code()))),
        }
    }

    fn computation(&self, word: &Instruction, done: &Execution) -> String {
        let (a, b) = (self.operand(word.a, done.a, word, done), self.operand(word.b, done.b, word, done));
        match word.alu {
            AluOp::Halt | AluOp::Pass => format!("takes {a}"),
            AluOp::Add => format!("adds {a} and {b}"),
            AluOp::Sub => format!("subtracts {b} from {a}"),
            AluOp::ShiftLeft => format!("shifts {a} left by {b}"),
            AluOp::ShiftRight => format!("shifts {a} right by {b}"),
            AluOp::SignedShift => format!("shifts {a} right by {b}, keeping its sign"),
            AluOp::And => format!("takes the bits that are in both {a} and {b}"),
            AluOp::Or => format!("takes the bits that are in {a} or in {b}"),
            AluOp::Xor => format!("takes the bits in which {a} and {b} differ"),
            AluOp::AndNot => format!("clears in {a} the bits of {b}"),
            AluOp::WideAdd => format!("adds {a} and {b} in all 32 bits"),
            AluOp::WideSub => format!("subtracts {b} from {a} in all 32 bits"),
            AluOp::CarryAdd => format!("adds {a}, {b} and the kept carry"),
            AluOp::CarrySub => format!("subtracts {b} and the kept borrow from {a}"),
            AluOp::WideLeft => format!("shifts all 32 bits of {a} left by {b}"),
            AluOp::WideRight => format!("shifts all 32 bits of {a} right by {b}"),
            AluOp::WithTag if is_constant(word.b) => {
                format!("sets the tag {} on {a}", self.tag(Tag(done.b.0 as u8)))
            }
            AluOp::WithTag => format!("tags {a} with the low byte of {b}"),
            AluOp::WithDatum => format!("joins the tag of {a} to the datum of {b}"),
            AluOp::Byte => format!("takes from {a} the byte numbered {b}"),
            AluOp::Half => format!("takes from {a} the half numbered {b}"),
            AluOp::InsertByte => format!("inserts {b} into {a} as the byte that q names"),
            AluOp::InsertHalf => format!("inserts {b} into {a} as the half that q names"),
            AluOp::MultiplyStep => format!("does a step of multiplying q by {b}, with {a} as the sum so far"),
            AluOp::DivideStep => format!("does a step of dividing by {b}, with {a} as the remainder so far"),
        }
    }

    fn access(&self, word: &Instruction, done: &Execution, access: Access) -> String {
        let mgr = self.register(Register::Mgr(access.mgr));
        let source = match word.address_source {
            AddressSource::B => Some((word.b, done.b)),
            AddressSource::Result => (word.alu == AluOp::Pass).then_some((word.a, done.a)),
        };
        let source = source.filter(|&(operand, _)| !is_constant(operand));
        let from = source.map(|(operand, _)| format!(" (from {})", self.source(operand, done)));
        let place = format!("address {}{}", access.address, from.unwrap_or_default());
        let (car, cdr) = (self.lisp(access.cell.car), self.lisp(access.cell.cdr));
        let what = match access.operation {
            MemoryOp::WriteCell => format!("writing the MGR {mgr} = {car} . {cdr} to {place}"),
            MemoryOp::WriteCar => format!("writing {mgr}.car = {car} to the car at {place}"),
            MemoryOp::WriteCdr => format!("writing {mgr}.cdr = {cdr} to the cdr at {place}"),
            MemoryOp::Read | MemoryOp::None => format!("reading {place} into the MGR {mgr}"),
        };
        format!("it starts {what}, which takes {}", cycles(self.latency))
    }

    /// Where control goes, and why.
    fn control(&self, word: &Instruction, done: &Execution, address: Address) -> String {
        let (next, target) = (self.symbols.describe(done.next), self.symbols.describe(word.next));
        let link = || format!("pushing the return address {}", self.symbols.describe(address.offset(1)));
        let entry = || {
            let (name, tag) = (self.source(word.a, done), self.tag(done.a.tag()));
            format!("{next}, the entry of the table {target} for the tag of {name}, which is {tag}")
        };
        let computed = || match word.alu {
            AluOp::Pass => format!("{next}, the address in {}", self.source(word.a, done)),
            _ => format!("{next}, the address that it has computed"),
        };
        let action = match (word.branch, done.taken) {
            (Branch::None, _) => return format!("the next word is {next}"),
            (Branch::Go, true) => format!("goes to {next}"),
            (Branch::Call, true) => format!("calls {next}, {}", link()),
            (Branch::Return, true) => format!("returns to {next}, an address that it pops from the stack"),
            (Branch::Jump, true) => format!("jumps to {}", computed()),
            (Branch::CallThrough, true) => format!("calls {}, {}", computed(), link()),
            (Branch::Dispatch, true) => format!("goes to {}", entry()),
            (Branch::CallDispatch, true) => format!("calls {}, {}", entry(), link()),
            (Branch::Go | Branch::Dispatch, false) => format!("does not go to {target}, and {next} is next"),
            (Branch::Call | Branch::CallDispatch, false) => format!("does not call {target}, and {next} is next"),
            (Branch::Return, false) => format!("does not return, and {next} is next"),
            (Branch::Jump, false) => format!("does not jump, and {next} is next"),
            (Branch::CallThrough, false) => format!("makes no call, and {next} is next"),
        };
        self.ground(word, done).map_or_else(|| format!("it {action}"), |ground| format!("{ground}, so it {action}"))
    }

    /// The fact that the condition finds.
    fn ground(&self, word: &Instruction, done: &Execution) -> Option<String> {
        use Condition::*;
        let holds = done.taken == matches!(word.condition, TagIs | TagHas | Zero | Negative | Carry | Overflow | Alert);
        let (k, is) = (Tag(word.k as u8), if holds { "is" } else { "is not" });
        let tag_of =
            |operand, value: Word| format!("the tag of {} is {}", self.source(operand, done), self.tag(value.tag()));
        let other = if holds { String::new() } else { format!(", not {}", self.tag(k)) };
        Some(match word.condition {
            Always => return None,
            TagIs | TagIsNot => tag_of(word.a, done.a) + &other,
            BTagIsNot => tag_of(word.b, done.b) + &other,
            TagHas | TagHasNone => {
                let named = self.symbols.constants().find(|&(name, bit)| name.ends_with("-bit") && bit == k.0.into());
                let bits = named.map_or_else(|| format!("a bit of {:#04x}", k.0), |(name, _)| name.to_owned());
                format!("{}, which {} {bits}", tag_of(word.a, done.a), if holds { "has" } else { "does not have" })
            }
            Zero | NotZero if compares(word) => format!("they are {}", if holds { "equal" } else { "not equal" }),
            Negative | NotNegative if compares(word) => format!("the first {is} less"),
            Carry | NoCarry if compares(word) => format!("without their signs, the first {is} less"),
            Zero | NotZero => format!("the result {is} zero"),
            Negative | NotNegative => format!("the result {is} negative"),
            Carry | NoCarry => format!("there is {} carry or borrow", if holds { "a" } else { "no" }),
            Overflow | NoOverflow => format!("the result {}", if holds { "overflows" } else { "does not overflow" }),
            Alert | NoAlert if holds => "an interrupt is waiting or the stack is past its limit".into(),
            Alert | NoAlert => "no interrupt is waiting and the stack is within its limit".into(),
        })
    }

    // ---- Names and values ----

    /// The collector has names of its own for the registers that it borrows, which start with `gc-`.
    fn register(&self, register: Register) -> String {
        let borrowed = self.view.phase().is_some_and(|phase| !matches!(phase, "start" | "finish"));
        let names =
            self.symbols.registers().filter(|&(name, it)| borrowed && it == register && name.starts_with("gc-"));
        names.last().map_or_else(|| self.symbols.register_name(register), |(name, _)| name.to_owned())
    }

    fn name(&self, operand: Operand) -> String {
        match (operand, register(operand)) {
            (Operand::Car(_), Some(mgr)) => self.register(mgr) + ".car",
            (Operand::Cdr(_), Some(mgr)) => self.register(mgr) + ".cdr",
            (_, Some(register)) => self.register(register),
            (Operand::Reply, _) => "reply".into(),
            _ => "the constant".into(),
        }
    }

    fn source(&self, operand: Operand, done: &Execution) -> String {
        match done.stack.filter(|_| operand == Operand::Stack) {
            Some(stack) => format!("stack[{}]", stack.address),
            None => self.name(operand),
        }
    }

    /// With its value: as Lisp if it is only moved, and otherwise as the ALU sees it.
    fn operand(&self, operand: Operand, value: Word, word: &Instruction, done: &Execution) -> String {
        let raw = self.symbols.group("raw").zip(register(operand)).is_some_and(|(raw, it)| raw.contains(it));
        let shown = if word.alu == AluOp::Pass && !raw { self.lisp(value) } else { self.raw(value) };
        match operand {
            Operand::K | Operand::Long | Operand::Small(_) => value.signed().to_string(),
            _ if self.source(operand, done) == shown => shown,
            _ => format!("{} = {shown}", self.source(operand, done)),
        }
    }

    fn tag(&self, tag: Tag) -> String {
        self.symbols.tag_name(tag).map_or_else(|| tag.0.to_string(), str::to_owned)
    }

    fn raw(&self, word: Word) -> String {
        match (word.tag(), self.symbols.tag_name(word.tag())) {
            (Tag(0), _) => word.signed().to_string(),
            (Tag::RETURN, _) | (_, Some("micro")) => format!("@{}", self.symbols.describe(Address::new(word.datum()))),
            (_, Some(name)) => format!("{name} {}", word.datum()),
            (_, None) => format!("{:#010x}", word.0),
        }
    }

    /// What is no Lisp datum, or may be half moved by the collector, is left raw.
    fn lisp(&self, word: Word) -> String {
        let is_lisp = !self.is_bare && self.view.phase().is_none();
        let printed = is_lisp.then(|| self.view.print(word, VALUE_WIDTH)).filter(|text| !text.starts_with("#<"));
        printed.unwrap_or_else(|| self.raw(word))
    }
}
