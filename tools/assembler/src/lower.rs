//! Looks up the names of a microinstruction, and says what each clause needs of the hardware.

use elis_emulator::{
    AluOp, Branch, CONTROL_STORE_WORDS, Condition, Destination, MemoryOp, Microword, Operand, Pointer, Word,
};

use crate::alu::{Computation, Input, Precision, Spelling};
use crate::diagnostic::{Diagnostic, Fallible};
use crate::evaluate::Values;
use crate::expression::{Expression, Form, Name};
use crate::fit::{Bits, Need, Needs, StackUse};
use crate::program::PORTS;
use crate::register::Register;
use crate::source::Span;
use crate::statement::{Access, Body, Control, Guard, Question, Relation, Statement};
use crate::symbols::Symbols;

pub(crate) fn encode(statement: &Statement, symbols: &Symbols) -> Fallible<Microword> {
    let clauses = match &statement.body {
        Body::Clauses(clauses) => clauses,
        Body::Bits(bits) => {
            let negative = |_| Diagnostic::new(bits.span, "a word cannot be negative");
            return u64::try_from(symbols.evaluate(bits, 0)?).map(Microword::from).map_err(negative);
        }
    };
    let mut line = Lowering { symbols, needs: Needs { word: Microword::nop(), list: Vec::new() } };
    if let Some(test) = &clauses.test {
        line.result(test, Precision::Word)?;
    }
    if let Some((destination, source)) = &clauses.transfer {
        line.transfer(destination, source)?;
    }
    if let Some(access) = &clauses.access {
        line.access(access)?;
    }
    if let Some(control) = &clauses.control {
        line.control(control)?;
    }
    line.needs.fit()
}

struct Lowering<'a> {
    symbols: &'a Symbols,
    needs: Needs,
}

impl Lowering<'_> {
    fn need(&mut self, need: Need, span: Span) {
        self.needs.list.push((need, span));
    }

    fn result(&mut self, expression: &Expression, precision: Precision) -> Fallible<()> {
        let computation = self.computation(expression)?;
        self.need(Need::Result(computation, precision), expression.span);
        Ok(())
    }

    fn transfer(&mut self, to: &Expression, from: &Expression) -> Fallible<()> {
        if let Form::Indexed(address) = &to.form {
            self.need(Need::Stack(StackUse::Store), to.span);
            self.result(address, Precision::Datum)?;
            let stored = self.input(from)?;
            self.need(Need::Stored(stored), from.span);
            return Ok(());
        }
        let destination = self.destination(to)?;
        self.needs.word.set_destination(destination.code());
        match (&from.form, destination) {
            (Form::Indexed(address), _) => {
                self.need(Need::Stack(StackUse::Load), from.span);
                self.result(address, Precision::Datum)
            }
            (_, Destination::Pointer(_) | Destination::StackLimit) => self.result(from, Precision::Datum),
            _ => self.result(from, Precision::Word),
        }
    }

    fn destination(&mut self, to: &Expression) -> Fallible<Destination> {
        let refused = || Diagnostic::new(to.span, "this cannot be written");
        let destination = match &to.form {
            Form::Stack(pointer, mode) => {
                self.need(Need::Stack(StackUse::Write(self.pointer(pointer)?, *mode)), to.span);
                Destination::Stack
            }
            Form::Name(name) => match &*name.text {
                "stack-limit" => Destination::StackLimit,
                "request" => Destination::Request,
                "command" => Destination::Command,
                "reply" => return Err(refused()),
                _ => Destination::from_code(self.place(name)?.code()).ok_or_else(refused)?,
            },
            _ => return Err(refused()),
        };
        if destination == Destination::Pointer(Pointer::Sp) {
            self.need(Need::WritesSp, to.span);
        }
        Ok(destination)
    }

    fn access(&mut self, access: &Access) -> Fallible<()> {
        let name = &access.mgr;
        let (op, mgr) = match (self.register(name)?, access.writes) {
            ((Register::Mgr(mgr), None), false) => (MemoryOp::Read, mgr),
            ((Register::Mgr(mgr), None), true) => (MemoryOp::WriteCell, mgr),
            ((Register::Mgr(mgr), Some("car")), true) => (MemoryOp::WriteCar, mgr),
            ((Register::Mgr(mgr), Some("cdr")), true) => (MemoryOp::WriteCdr, mgr),
            ((Register::Mgr(_), Some(_)), true) => return Err(halves(name)),
            ((Register::Mgr(_), Some(_)), false) => return Err(Diagnostic::new(name.span, "a read fills a whole MGR")),
            _ => return Err(Diagnostic::new(name.span, format!("`{}` is not an MGR", name.text))),
        };
        self.needs.word = self.needs.word.with_memory(op).with_mgr(mgr);
        let address = self.computation(&access.address)?;
        self.need(Need::Address(address), access.address.span);
        Ok(())
    }

    fn control(&mut self, control: &Control) -> Fallible<()> {
        let Control { branch, span, .. } = *control;
        self.needs.word.set_branch(branch);
        if branch.uses_stack() {
            self.need(Need::Stack(if branch.is_call() { StackUse::Call } else { StackUse::Return }), span);
        }
        match (&control.target, &control.subject) {
            (Some(target), _) if matches!(branch, Branch::Jump | Branch::CallThrough) => {
                self.result(target, Precision::Datum)?;
            }
            (Some(target), subject) => {
                let address = self.symbols.within(target, "an address", 0..=CONTROL_STORE_WORDS as i64 - 1)?;
                self.need(Need::Bits(Bits::next(address as u32)), target.span);
                if let Some(subject) = subject {
                    self.dispatch(target, subject)?;
                }
            }
            (None, _) => {}
        }
        control.guard.as_ref().map_or(Ok(()), |guard| self.guard(guard))
    }

    fn dispatch(&mut self, table: &Expression, subject: &Expression) -> Fallible<()> {
        let routine = if let Form::Name(name) = &table.form { self.symbols.routine(&name.text) } else { None };
        let entries = routine.and_then(|routine| routine.entries);
        let entries = entries.ok_or_else(|| Diagnostic::new(table.span, "a dispatch needs the name of a table"))?;
        self.need(Need::Bits(Bits::tag(entries.saturating_sub(1) as u8)), table.span);
        let operand = self.input(subject)?;
        self.need(Need::OnA(operand), subject.span);
        Ok(())
    }

    fn guard(&mut self, guard: &Guard) -> Fallible<()> {
        let choose = |yes: Condition, no: Condition| if guard.wanted { yes } else { no };
        match &guard.question {
            Question::Flag(yes @ Condition::Alert, no) => self.needs.word.set_condition(choose(*yes, *no)),
            Question::Flag(yes, no) => {
                let alu = self.own_computation().ok_or_else(|| {
                    let error = Diagnostic::new(guard.span, "the line computes no result for this condition to test");
                    error.help("conditions are not kept from an earlier line; add a transfer or a `test`")
                })?;
                self.need(Need::Flags(ways(alu, choose(*yes, *no))), guard.span);
            }
            Question::Is(subject, tag) => {
                let operand = self.input(subject)?;
                self.needs.word.set_condition(Condition::TagIs);
                self.need(Need::Bits(Bits::tag(self.symbols.tag_value(tag)?)), tag.span);
                self.need(if guard.wanted { Need::OnA(operand) } else { Need::TagIsNot(operand) }, subject.span);
            }
            Question::Has(subject, mask) => {
                let operand = self.input(subject)?;
                self.needs.word.set_condition(choose(Condition::TagHas, Condition::TagHasNone));
                self.need(Need::Bits(Bits::tag(self.symbols.within(mask, "a mask", 0..=255)? as u8)), mask.span);
                self.need(Need::OnA(operand), subject.span);
            }
            Question::Compare(relation, left, right) => {
                let (a, b) = (self.input(left)?, self.input(right)?);
                self.need(Need::Flags(comparisons(*relation, a, b, guard.wanted)), left.span.to(right.span));
            }
        }
        Ok(())
    }

    /// The computation that `zero` and its like ask about: the first real operation, or else the first operand passed.
    fn own_computation(&self) -> Option<Computation> {
        let computations = self.needs.list.iter().filter_map(|(need, _)| match need {
            Need::Result(alu, _) | Need::Address(alu) => Some(*alu),
            _ => None,
        });
        computations.min_by_key(|alu| alu.passed().is_some())
    }

    fn computation(&mut self, expression: &Expression) -> Fallible<Computation> {
        let (op, [a, b]) = match &expression.form {
            Form::Function(op, operands) => (*op, &**operands),
            Form::Infix(mark, operands) if let Some(op) = Spelling::Infix(mark).op() => (op, &**operands),
            Form::Parenthesised(inner) if !self.is_constant(inner) => return self.computation(inner),
            _ => return self.input(expression).map(Computation::pass),
        };
        let a = self.input(a)?;
        let b = match &b.form {
            Form::Name(name) if op == AluOp::WithTag && self.is_tag_after_as(&name.text) => {
                Input::Constant(self.symbols.tag_value(b)?.into())
            }
            _ => self.input(b)?,
        };
        Ok(Computation::new(op, a, b))
    }

    fn is_tag_after_as(&self, name: &str) -> bool {
        self.symbols.tag(name).is_some() || !self.symbols.is_hardware(name) && self.symbols.constant(name).is_none()
    }

    fn is_constant(&self, expression: &Expression) -> bool {
        match &expression.form {
            Form::Number(_) | Form::Tag(_) => true,
            // A misspelt MGR is likelier than a missing label.
            Form::Name(name) if name.text.ends_with(".car") || name.text.ends_with(".cdr") => {
                self.symbols.label(&name.text).is_some()
            }
            Form::Name(name) => !self.symbols.is_hardware(&name.text),
            Form::Negated(inner) | Form::Parenthesised(inner) => self.is_constant(inner),
            Form::Infix(mark, operands) => *mark != "as" && operands.iter().all(|inner| self.is_constant(inner)),
            Form::Function(..) | Form::Stack(..) | Form::Indexed(_) => false,
        }
    }

    fn input(&mut self, expression: &Expression) -> Fallible<Input> {
        let error = |message: &str| Diagnostic::new(expression.span, message);
        if self.is_constant(expression) {
            let range = -(1 << (Word::DATUM_BITS - 1))..=i64::from(Word::DATUM_MASK);
            let number = self.symbols.within(expression, "a constant operand", range)?;
            return Ok(Input::Constant(number as u32 & Word::DATUM_MASK));
        }
        match &expression.form {
            Form::Name(name) => match &*name.text {
                "reply" => Ok(Input::Place(Operand::Reply)),
                port if PORTS.contains(&port) => Err(error(&format!("`{port}` cannot be read"))),
                _ => self.place(name).map(Input::Place),
            },
            Form::Stack(pointer, mode) => {
                self.need(Need::Stack(StackUse::Read(self.pointer(pointer)?, *mode)), expression.span);
                Ok(Input::Place(Operand::Stack))
            }
            Form::Parenthesised(inner) => self.input(inner),
            Form::Indexed(_) => Err(error("a stack word that the ALU addresses cannot also be an operand")
                .help("load it into a register first, as in `x <- stack[fp + 1]`")),
            Form::Negated(_) => Err(error("only a constant can be negated").help("write `0 - x`")),
            Form::Infix("*" | "/", _) => Err(error("the ALU cannot multiply or divide in one cycle")),
            _ => Err(error("one cycle cannot do two ALU operations")
                .label(expression.span, "must be a plain operand")
                .help("put a constant in parentheses; to branch on a result, write `test a & 1, if zero goto L`")),
        }
    }

    /// The register that a name starts with, and what follows its dot.
    fn register<'n>(&self, name: &'n Name) -> Fallible<(Register, Option<&'n str>)> {
        let (first, field) =
            name.text.split_once('.').map_or((&*name.text, None), |(first, field)| (first, Some(field)));
        let known = self.symbols.registers().map(|(name, _)| name).chain(PORTS);
        let unknown = || Diagnostic::unknown(name.span, "register", first, known);
        Ok((self.symbols.register(first).ok_or_else(unknown)?, field))
    }

    fn place(&self, name: &Name) -> Fallible<Operand> {
        match self.register(name)? {
            (Register::General(number), None) => Ok(Operand::Register(number)),
            (Register::Pointer(pointer), None) => Ok(Operand::Pointer(pointer)),
            (Register::Q, None) => Ok(Operand::Q),
            (Register::Mgr(mgr), Some("car")) => Ok(Operand::Car(mgr)),
            (Register::Mgr(mgr), Some("cdr")) => Ok(Operand::Cdr(mgr)),
            (Register::Mgr(_), _) => Err(halves(name)),
            (_, Some(_)) => Err(Diagnostic::new(name.span, "only an MGR has a `car` and a `cdr`")),
        }
    }

    fn pointer(&self, name: &Name) -> Fallible<Pointer> {
        match self.register(name)? {
            (Register::Pointer(pointer), _) => Ok(pointer),
            _ => Err(Diagnostic::new(name.span, format!("`{}` is not a stack pointer", name.text))
                .help(format!("the ALU can address the stack with any register: `stack[{}]`", name.text))),
        }
    }
}

fn halves(name: &Name) -> Diagnostic {
    let mgr = name.text.split('.').next().unwrap_or_default();
    Diagnostic::new(name.span, format!("expected half of an MGR: `{mgr}.car` or `{mgr}.cdr`"))
}

/// The computations that give `condition` the same meaning as `alu` does.
fn ways(alu: Computation, condition: Condition) -> Vec<(Computation, Condition)> {
    let carry_matters = matches!(condition, Condition::Carry | Condition::NoCarry);
    alu.equivalents(Precision::Datum, carry_matters).into_iter().map(|alu| (alu, condition)).collect()
}

/// The ways to branch when the truth of `a RELATION b` is `wanted`.
fn comparisons(relation: Relation, a: Input, b: Input, wanted: bool) -> Vec<(Computation, Condition)> {
    let choose = |yes: Condition, no: Condition| if wanted { (yes, no) } else { (no, yes) };
    let difference = |a: Input, b: Input, condition: Condition| ways(Computation::new(AluOp::Sub, a, b), condition);
    let (zero, _) = choose(Condition::Zero, Condition::NotZero);
    let (least, (less, not_less)) = match relation {
        Relation::Greater => return comparisons(Relation::Less, b, a, wanted),
        Relation::Above => return comparisons(Relation::Below, b, a, wanted),
        Relation::Equal => return [difference(a, b, zero), difference(b, a, zero)].concat(),
        Relation::Same => {
            let alone = [(a, b), (b, a)].into_iter().filter(|&(_, other)| other == Input::Constant(0));
            let alone = alone.map(|(operand, _)| (Computation::pass(operand), zero));
            return ways(Computation::new(AluOp::Xor, a, b), zero).into_iter().chain(alone).collect();
        }
        Relation::Less => (1 << (Word::DATUM_BITS - 1), choose(Condition::Negative, Condition::NotNegative)),
        Relation::Below => (0, choose(Condition::Carry, Condition::NoCarry)),
    };

    // With a constant, the other operand can change sides: `a < 5` is not `4 < a`, and `5 < b` is not `b < 6`.
    let step = |number: u32, by: i32| number.wrapping_add_signed(by) & Word::DATUM_MASK;
    let turned = match (a, b) {
        (_, Input::Constant(number)) if number != least => difference(Input::Constant(step(number, -1)), a, not_less),
        (Input::Constant(number), _) if step(number, 1) != least => {
            difference(b, Input::Constant(step(number, 1)), not_less)
        }
        _ => Vec::new(),
    };
    [difference(a, b, less), turned].concat()
}
