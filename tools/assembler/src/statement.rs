//! The syntax of a microinstruction.

use std::rc::Rc;

use elis_emulator::{Branch, Condition, StackMode};

use crate::diagnostic::{Diagnostic, Fallible};
use crate::expression::{Expression, Form, Name, Parser};
use crate::lexer::{self, Kind};
use crate::source::Span;

/// The words that open a clause, or a line that is one word.
pub(crate) const KEYWORDS: [&str; 14] = [
    "test", "push", "read", "write", "if", "unless", "goto", "call", "return", "jump", "dispatch", "nop", "halt",
    "word",
];

/// The conditions that are one word, and what `if` and `unless` make of each.
pub(crate) const FLAGS: [(&str, Condition, Condition); 5] = [
    ("zero", Condition::Zero, Condition::NotZero),
    ("negative", Condition::Negative, Condition::NotNegative),
    ("carry", Condition::Carry, Condition::NoCarry),
    ("overflow", Condition::Overflow, Condition::NoOverflow),
    ("alert", Condition::Alert, Condition::NoAlert),
];

const RELATIONS: [(&str, Relation, bool); 9] = [
    ("==", Relation::Same, true),
    ("!=", Relation::Same, false),
    ("=", Relation::Equal, true),
    ("<", Relation::Less, true),
    (">=", Relation::Less, false),
    (">", Relation::Greater, true),
    ("<=", Relation::Greater, false),
    ("below", Relation::Below, true),
    ("above", Relation::Above, true),
];

#[derive(Debug)]
pub(crate) struct Statement {
    pub body: Body,
    pub note: Option<Rc<str>>,
}

#[derive(Debug)]
pub(crate) enum Body {
    /// `word 0x…`, or `halt`, which is word 0.
    Bits(Expression),
    Clauses(Box<Clauses>),
}

#[derive(Debug, Default)]
pub(crate) struct Clauses {
    /// The destination and the source.
    pub transfer: Option<(Expression, Expression)>,
    pub test: Option<Expression>,
    pub access: Option<Access>,
    pub control: Option<Control>,
}

#[derive(Debug)]
pub(crate) struct Access {
    pub writes: bool,
    pub mgr: Name,
    pub address: Expression,
}

#[derive(Debug)]
pub(crate) struct Control {
    pub guard: Option<Guard>,
    pub branch: Branch,
    /// Every branch has one but a return.
    pub target: Option<Expression>,
    /// What a dispatch is on.
    pub subject: Option<Expression>,
    /// Without the guard.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Guard {
    pub question: Question,
    /// The answer that takes the branch.
    pub wanted: bool,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Question {
    /// The conditions for yes and for no.
    Flag(Condition, Condition),
    Is(Expression, Expression),
    Has(Expression, Expression),
    Compare(Relation, Expression, Expression),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation {
    Same,
    Equal,
    Less,
    Greater,
    Below,
    Above,
}

impl Parser<'_> {
    pub fn statement(&mut self) -> Fallible<Statement> {
        let body = match lexer::keyword(self.rest) {
            Some("halt") => Body::Bits(Expression { form: Form::Number(0), span: self.advance() }),
            Some("word") => {
                self.advance();
                Body::Bits(self.expression()?)
            }
            _ => Body::Clauses(Box::new(self.clauses()?)),
        };
        let note = self.string();
        self.finish()?;
        Ok(Statement { body, note })
    }

    fn clauses(&mut self) -> Fallible<Clauses> {
        let mut clauses = Clauses::default();
        let mut taken: Vec<(&str, Span)> = Vec::new();
        loop {
            let start = self.here();
            let kind = self.clause(&mut clauses)?;
            let span = start.to(self.previous);
            if let Some(&(_, first)) = taken.iter().find(|(other, _)| *other == kind) {
                let conflict = Diagnostic::new(span, format!("one cycle cannot do two {kind}"));
                return Err(conflict.label(span, "the second").label(first, "the first"));
            }
            taken.push((kind, span));
            let more = self.eat(",");
            match self.peek() {
                Some(Kind::Text(_)) => return Ok(clauses),
                _ if more => {}
                None => return Ok(clauses),
                Some(_) => return Err(self.expected("`,` or the end of the line")),
            }
        }
    }

    /// Parses one clause, and says of what kind it is, in the plural.
    fn clause(&mut self, clauses: &mut Clauses) -> Fallible<&'static str> {
        let start = self.here();
        match lexer::keyword(self.rest) {
            Some("nop") => {
                self.advance();
                Ok("`nop`s")
            }
            Some("test") => {
                self.advance();
                clauses.test = Some(self.expression()?);
                Ok("tests")
            }
            Some("push") => {
                let top = Expression::top_of_stack(StackMode::PreIncrement, self.advance());
                clauses.transfer = Some((top, self.expression()?));
                Ok("transfers")
            }
            Some(keyword @ ("read" | "write")) => {
                self.advance();
                let (writes, mgr) = (keyword == "write", self.path()?);
                self.expect(if writes { "at" } else { "<-" })?;
                let address = self.expression()?;
                clauses.access = Some(Access { writes, mgr, address });
                Ok("memory accesses")
            }
            Some("if" | "unless" | "goto" | "call" | "return" | "jump" | "dispatch") => {
                clauses.control = Some(self.control()?);
                Ok("branches")
            }
            Some(keyword @ ("halt" | "word")) => Err(Diagnostic::new(start, format!("`{keyword}` must stand alone"))),
            Some(name) if name != "stack" && !self.rest.iter().any(|token| token.is("<-")) => {
                Err(Diagnostic::unknown(start, "clause", name, KEYWORDS.into_iter()))
            }
            _ if self.rest.is_empty() => Err(self.expected("a clause")),
            _ => {
                let destination = self.item()?;
                self.expect("<-")?;
                clauses.transfer = Some((destination, self.expression()?));
                Ok("transfers")
            }
        }
    }

    fn control(&mut self) -> Fallible<Control> {
        let guard = if self.sees("if") || self.sees("unless") { Some(self.guard()?) } else { None };
        let start = self.here();
        let mut branch = match self.rest {
            [call, through, next, ..] if call.is("call") && through.is("through") && !next.is(",") => {
                self.advance();
                Branch::CallThrough
            }
            _ if self.sees("goto") => Branch::Go,
            _ if self.sees("call") => Branch::Call,
            _ if self.sees("return") => Branch::Return,
            _ if self.sees("jump") => Branch::Jump,
            _ if self.sees("dispatch") => Branch::Dispatch,
            _ => return Err(self.expected("`goto`, `call`, `return`, `jump` or `dispatch`")),
        };
        self.advance();
        let target = if branch == Branch::Return { None } else { Some(self.expression()?) };
        if branch == Branch::Call && self.sees("on") {
            branch = Branch::CallDispatch;
        }
        let mut subject = None;
        if matches!(branch, Branch::Dispatch | Branch::CallDispatch) {
            self.expect("on")?;
            subject = Some(self.expression()?);
        }
        Ok(Control { guard, branch, target, subject, span: start.to(self.previous) })
    }

    fn guard(&mut self) -> Fallible<Guard> {
        let mut wanted = self.sees("if");
        let start = self.advance();
        let left = self.expression()?;
        let question = if self.eat("is") {
            Question::Is(left, self.expression()?)
        } else if self.eat("has") {
            Question::Has(left, self.expression()?)
        } else if let Some((_, relation, holds)) = RELATIONS.into_iter().find(|(mark, ..)| self.sees(mark)) {
            self.advance();
            wanted = wanted == holds;
            Question::Compare(relation, left, self.expression()?)
        } else if let Form::Name(name) = &left.form {
            let unknown = || Diagnostic::unknown(name.span, "condition", &name.text, FLAGS.iter().map(|flag| flag.0));
            let (_, yes, no) = FLAGS.into_iter().find(|flag| flag.0 == &*name.text).ok_or_else(unknown)?;
            Question::Flag(yes, no)
        } else {
            return Err(self.expected("`is`, `has` or a comparison"));
        };
        Ok(Guard { question, wanted, span: start.to(self.previous) })
    }
}
