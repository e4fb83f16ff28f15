//! Writes one microword as a line of source.

use elis_emulator::{
    Address, AddressSource, AluOp, Branch, Condition, Destination, Instruction, MemoryOp, Microword, Operand, Pointer,
    StackMode, Tag, Transfer,
};

use crate::alu::Spelling;
use crate::register::Register;
use crate::statement::FLAGS;
use crate::symbols::Symbols;

impl Symbols {
    /// A line that [`Symbols::assemble_line`] turns back into the same bits at `address`. A word that no clauses give
    /// exactly is written as `word 0x…`, with what it does in a comment.
    pub fn disassemble_word(&self, word: Microword, address: Address) -> String {
        match self.source_of(word, address) {
            (code, None) => code,
            (code, Some(comment)) => format!("{code} ; {comment}"),
        }
    }

    /// What a word does, though the line may assemble to other bits in the fields that it leaves unused.
    pub fn paraphrase_word(&self, word: Microword, address: Address) -> String {
        match word.decode() {
            Ok(word) if word.alu != AluOp::Halt => Describer { symbols: self, word, address }.line(true),
            _ => self.disassemble_word(word, address),
        }
    }

    /// The code and the comment.
    pub(crate) fn source_of(&self, word: Microword, address: Address) -> (String, Option<String>) {
        let bits = u64::from(word);
        let meaning = match word.decode() {
            Err(invalid) => invalid.to_string(),
            Ok(_) if bits == 0 => return ("halt".to_owned(), None),
            Ok(instruction) if instruction.alu == AluOp::Halt => "halt".to_owned(),
            Ok(instruction) => {
                let line = |terse: bool| Describer { symbols: self, word: instruction, address }.line(terse);
                match [true, false].map(line) {
                    [code, _] | [_, code] if self.encode_line(&code, address).is_ok_and(|again| again == word) => {
                        return (code, None);
                    }
                    [terse, _] => terse,
                }
            }
        };
        (format!("word {bits:#018x}"), Some(meaning))
    }
}

struct Describer<'a> {
    symbols: &'a Symbols,
    word: Instruction,
    address: Address,
}

impl Describer<'_> {
    /// A terse line has a `test` only if no other clause shows the ALU's work.
    fn line(&self, terse: bool) -> String {
        let word = &self.word;
        let by_result = word.memory != MemoryOp::None && word.address_source == AddressSource::Result;
        let is_used = by_result || matches!(word.branch, Branch::Jump | Branch::CallThrough);
        let is_tested = word.branch != Branch::None && self.flag().is_some_and(|(_, flag)| flag != "alert");
        let is_blank = matches!(word.a, Operand::Register(0) | Operand::Small(0));
        let is_idle = word.alu == AluOp::Pass && !is_tested && (self.tests_a() || is_blank);
        let comparison = self.comparison().filter(|_| terse && word.transfer == Transfer::Result(Destination::None));

        let transfer = match word.transfer {
            Transfer::Result(Destination::None) if terse && (is_used || is_idle || comparison.is_some()) => None,
            Transfer::Result(Destination::None) => Some(format!("test {}", self.result())),
            Transfer::Load(Destination::None) => Some(format!("test stack[{}]", self.result())),
            Transfer::Result(Destination::Stack) if word.stack == Some((Pointer::Sp, StackMode::PreIncrement)) => {
                Some(format!("push {}", self.result()))
            }
            Transfer::Result(to) => Some(format!("{} <- {}", self.destination(to), self.result())),
            Transfer::Load(to) => Some(format!("{} <- stack[{}]", self.destination(to), self.result())),
            Transfer::Store(from) => Some(format!("stack[{}] <- {}", self.result(), self.operand(from))),
        };
        let control = self.branch().map(|branch| match comparison.or_else(|| self.guard()) {
            Some(guard) => format!("{guard} {branch}"),
            None => branch,
        });
        let clauses: Vec<String> = [transfer, self.access(), control].into_iter().flatten().collect();
        if clauses.is_empty() { "nop".to_owned() } else { clauses.join(", ") }
    }

    fn tests_a(&self) -> bool {
        let tests = [Condition::TagIs, Condition::TagIsNot, Condition::TagHas, Condition::TagHasNone];
        matches!(self.word.branch, Branch::Dispatch | Branch::CallDispatch)
            || self.word.branch != Branch::None && tests.contains(&self.word.condition)
    }

    fn constant(&self, operand: Operand) -> Option<i32> {
        match operand {
            Operand::Small(number) => Some(number.into()),
            Operand::K => Some(self.word.k.into()),
            Operand::Long => Some(self.word.long().signed()),
            _ => None,
        }
    }

    fn operand(&self, operand: Operand) -> String {
        let name = Register::of(operand).map(|register| self.symbols.register_name(register)).unwrap_or_default();
        match (operand, self.constant(operand)) {
            (_, Some(number @ -0x4000..0x4000)) => number.to_string(),
            (_, Some(_)) => format!("{:#x}", self.word.long().0),
            (Operand::Car(_), _) => format!("{name}.car"),
            (Operand::Cdr(_), _) => format!("{name}.cdr"),
            (Operand::Reply, _) => "reply".to_owned(),
            (Operand::Stack, _) if self.word.stack == Some((Pointer::Sp, StackMode::PostDecrement)) => "pop".to_owned(),
            (Operand::Stack, _) => self.stack_operand(),
            _ => name,
        }
    }

    fn stack_operand(&self) -> String {
        let (pointer, mode) = self.word.stack.unwrap_or((Pointer::Sp, StackMode::Stay));
        let pointer = self.symbols.register_name(Register::Pointer(pointer));
        match mode {
            StackMode::Stay => format!("[{pointer}]"),
            StackMode::PreIncrement => format!("[+{pointer}]"),
            StackMode::PostDecrement => format!("[{pointer}-]"),
            StackMode::PostIncrement => format!("[{pointer}+]"),
        }
    }

    fn destination(&self, destination: Destination) -> String {
        match destination {
            Destination::StackLimit => "stack-limit".to_owned(),
            Destination::Request => "request".to_owned(),
            Destination::Command => "command".to_owned(),
            Destination::Stack => self.stack_operand(),
            _ => self.operand(Operand::from_code(destination.code())),
        }
    }

    fn tag(&self, tag: u8) -> String {
        self.symbols.tag_name(Tag(tag)).map_or_else(|| tag.to_string(), str::to_owned)
    }

    fn result(&self) -> String {
        let (a, b) = (self.operand(self.word.a), self.operand(self.word.b));
        match (Spelling::of(self.word.alu), self.constant(self.word.b)) {
            (None, _) => a,
            (Some(Spelling::Infix("as")), Some(tag @ 0..256)) => format!("{a} as {}", self.tag(tag as u8)),
            // A register may share its name with a tag, which would win here.
            (Some(Spelling::Infix("as")), None) if self.symbols.tag(&b).is_some() => format!("{a} as ({b})"),
            (Some(Spelling::Infix(mark)), _) => format!("{a} {mark} {b}"),
            (Some(Spelling::Function(name)), _) => format!("{name}({a}, {b})"),
        }
    }

    fn access(&self) -> Option<String> {
        let mgr = self.symbols.register_name(Register::Mgr(self.word.mgr));
        let address = match self.word.address_source {
            AddressSource::B => self.operand(self.word.b),
            AddressSource::Result => self.result(),
        };
        match self.word.memory {
            MemoryOp::None => None,
            MemoryOp::Read => Some(format!("read {mgr} <- {address}")),
            MemoryOp::WriteCell => Some(format!("write {mgr} at {address}")),
            MemoryOp::WriteCar => Some(format!("write {mgr}.car at {address}")),
            MemoryOp::WriteCdr => Some(format!("write {mgr}.cdr at {address}")),
        }
    }

    fn target(&self) -> String {
        let name = self.symbols.describe(self.word.next);
        let own = self.symbols.routine_at(self.address).and_then(|routine| name.strip_prefix(&routine.name));
        own.filter(|label| label.starts_with('.')).unwrap_or(&name).to_owned()
    }

    fn branch(&self) -> Option<String> {
        Some(match self.word.branch {
            Branch::None => return None,
            Branch::Go => format!("goto {}", self.target()),
            Branch::Call => format!("call {}", self.target()),
            Branch::Return => "return".to_owned(),
            Branch::Jump => format!("jump {}", self.result()),
            Branch::CallThrough => format!("call through {}", self.result()),
            Branch::Dispatch => format!("dispatch {} on {}", self.target(), self.operand(self.word.a)),
            Branch::CallDispatch => format!("call {} on {}", self.target(), self.operand(self.word.a)),
        })
    }

    /// `if` or `unless`, and the condition, if that is one word.
    fn flag(&self) -> Option<(&'static str, &'static str)> {
        let mut flags = FLAGS.into_iter().flat_map(|(flag, yes, no)| [(yes, "if", flag), (no, "unless", flag)]);
        flags.find(|&(condition, ..)| condition == self.word.condition).map(|(_, sense, flag)| (sense, flag))
    }

    fn guard(&self) -> Option<String> {
        let (a, k) = (self.operand(self.word.a), self.word.k as u8);
        Some(match self.word.condition {
            Condition::TagIs => format!("if {a} is {}", self.tag(k)),
            Condition::TagIsNot => format!("unless {a} is {}", self.tag(k)),
            Condition::BTagIsNot => format!("unless {} is {}", self.operand(self.word.b), self.tag(k)),
            Condition::TagHas => format!("if {a} has {k:#x}"),
            Condition::TagHasNone => format!("unless {a} has {k:#x}"),
            _ => self.flag().map(|(sense, flag)| format!("{sense} {flag}"))?,
        })
    }

    fn comparison(&self) -> Option<String> {
        let (sense, flag) = self.flag().filter(|_| self.word.branch != Branch::None)?;
        let (sense, relation) = match (self.word.alu, sense, flag) {
            (AluOp::Xor, "unless", "zero") => ("if", "!="),
            (AluOp::Xor, _, "zero") => (sense, "=="),
            (AluOp::Sub, _, "zero") => (sense, "="),
            (AluOp::Sub, "unless", "negative") => ("if", ">="),
            (AluOp::Sub, _, "negative") => (sense, "<"),
            (AluOp::Sub, _, "carry") => (sense, "below"),
            _ => return None,
        };
        Some(format!("{sense} {} {relation} {}", self.operand(self.word.a), self.operand(self.word.b)))
    }
}
