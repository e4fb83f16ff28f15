//! The values of constant expressions: while the symbol table is being built, and against a finished one.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::expression::{Expression, Form, Name};
use crate::program::PORTS;
use crate::symbols::Symbols;

/// How deep an expression may be, counting those of the constants that it names.
const MAX_DEPTH: usize = 400;

/// Somewhere to look names up. Values are wider than 64 bits so that both `-1` and any microword are among them.
pub(crate) trait Values {
    /// The value of a constant or a label.
    fn number(&self, name: &Name, depth: usize) -> Fallible<i128>;

    fn tag_number(&self, name: &Name, depth: usize) -> Fallible<i128>;

    /// Whether a bare name, where a tag is expected, should be looked up as one.
    fn means_tag(&self, name: &str) -> bool;

    fn evaluate(&self, expression: &Expression, depth: usize) -> Fallible<i128> {
        let error = |message: &str| Diagnostic::new(expression.span, message);
        if depth > MAX_DEPTH {
            return Err(error(&format!("the expression, with its constants, is more than {MAX_DEPTH} deep")));
        }
        let inner = |expression: &Expression| self.evaluate(expression, depth + 1);
        let value = match &expression.form {
            Form::Number(number) => Some(i128::from(*number)),
            Form::Name(name) => Some(self.number(name, depth + 1)?),
            Form::Tag(name) => Some(self.tag_number(name, depth + 1)?),
            Form::Negated(operand) => inner(operand)?.checked_neg(),
            Form::Parenthesised(operand) => Some(inner(operand)?),
            Form::Infix(mark, operands) => match (*mark, inner(&operands[0])?, inner(&operands[1])?) {
                ("/", _, 0) => return Err(error("division by zero")),
                ("<<" | ">>", _, ..0 | 64..) => return Err(error("a shift count must be from 0 to 63")),
                ("+", a, b) => a.checked_add(b),
                ("-", a, b) => a.checked_sub(b),
                ("*", a, b) => a.checked_mul(b),
                ("/", a, b) => a.checked_div(b),
                ("<<", a, b) => a.checked_mul(1 << b),
                (">>", a, b) => Some(a >> b),
                ("&", a, b) => Some(a & b),
                ("&~", a, b) => Some(a & !b),
                ("|", a, b) => Some(a | b),
                ("^", a, b) => Some(a ^ b),
                _ => return Err(error("a constant has no tag")),
            },
            Form::Function(..) | Form::Stack(..) | Form::Indexed(_) => return Err(error("expected a constant")),
        };
        value
            .filter(|value| value.unsigned_abs() <= u64::MAX.into())
            .ok_or_else(|| error("the value overflows 64 bits"))
    }

    /// The value of `expression`, which stands for `what`.
    fn within(&self, expression: &Expression, what: &str, range: RangeInclusive<i64>) -> Fallible<i64> {
        let value = self.evaluate(expression, 0)?;
        i64::try_from(value).ok().filter(|value| range.contains(value)).ok_or_else(|| {
            let (least, most) = range.into_inner();
            Diagnostic::new(expression.span, format!("{what} must be from {least} to {most}, but this is {value}"))
        })
    }

    /// A tag, by its name or as a number.
    fn tag_value(&self, expression: &Expression) -> Fallible<u8> {
        match &expression.form {
            Form::Name(name) if self.means_tag(&name.text) => Ok(self.tag_number(name, 0)? as u8),
            _ => Ok(self.within(expression, "a tag", 0..=255)? as u8),
        }
    }
}

impl Values for Symbols {
    fn number(&self, name: &Name, _: usize) -> Fallible<i128> {
        let text = &*name.text;
        if let Some(value) = self.constant(text).or_else(|| self.labels.get(text).map(|&address| address.into())) {
            return Ok(value.into());
        }
        if self.is_hardware(text) {
            return Err(Diagnostic::new(name.span, format!("expected a constant or a label, found `{text}`")));
        }
        let names = self.constants.keys().chain(self.labels.keys()).map(String::as_str);
        let known = names.chain(self.registers().map(|(name, _)| name)).chain(PORTS);
        Err(unknown_number(name, self.tag(text).is_some(), known))
    }

    fn tag_number(&self, name: &Name, _: usize) -> Fallible<i128> {
        let unknown = || Diagnostic::unknown(name.span, "tag", &name.text, self.tags().map(|(name, _)| name));
        self.tag(&name.text).map(|tag| tag.0.into()).ok_or_else(unknown)
    }

    fn means_tag(&self, name: &str) -> bool {
        self.tag(name).is_some() || self.constant(name).is_none()
    }
}

impl Symbols {
    /// Whether `name` is a register, a field of one, or a port.
    pub(crate) fn is_hardware(&self, name: &str) -> bool {
        PORTS.contains(&name) || self.register(name.split_once('.').map_or(name, |(register, _)| register)).is_some()
    }
}

fn unknown_number<'a>(name: &Name, is_tag: bool, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let kind = if name.text.contains('.') { "label" } else { "name" };
    let error = Diagnostic::unknown(name.span, kind, &name.text, known);
    if is_tag { error.help(format!("the number of the tag is written `#{}`", name.text)) } else { error }
}

/// Constants and tags in any order, each worked out when it is first wanted.
#[derive(Default)]
pub(crate) struct Definitions {
    pub constants: Table,
    pub tags: Table,
    /// Empty until the routines have been placed.
    pub labels: HashMap<Rc<str>, u16>,
}

#[derive(Default)]
pub(crate) struct Table {
    /// In order of declaration.
    pub list: Vec<Definition>,
    index: HashMap<Rc<str>, usize>,
}

pub(crate) struct Definition {
    pub name: Name,
    pub expression: Expression,
    state: Cell<Progress>,
}

#[derive(Clone, Copy)]
enum Progress {
    NotStarted,
    Started,
    Done(i128),
}

impl Table {
    fn get(&self, name: &str) -> Option<&Definition> {
        self.index.get(name).map(|&index| &self.list[index])
    }

    /// A second definition of a name takes the first one's place.
    pub fn add(&mut self, name: Name, expression: Expression) {
        let index = *self.index.entry(name.text.clone()).or_insert(self.list.len());
        let definition = Definition { name, expression, state: Cell::new(Progress::NotStarted) };
        self.list.splice(index..self.list.len().min(index + 1), [definition]);
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|definition| &*definition.name.text)
    }
}

impl Definitions {
    pub fn force(&self, definition: &Definition, depth: usize) -> Fallible<i128> {
        let Definition { name, expression, state } = definition;
        match state.get() {
            Progress::Done(value) => Ok(value),
            Progress::Started => Err(Diagnostic::new(name.span, format!("`{}` depends on itself", name.text))),
            Progress::NotStarted => {
                state.set(Progress::Started);
                let result = self.evaluate(expression, depth);
                state.set(result.as_ref().map_or(Progress::NotStarted, |&value| Progress::Done(value)));
                result
            }
        }
    }
}

impl Values for Definitions {
    fn number(&self, name: &Name, depth: usize) -> Fallible<i128> {
        if let Some(definition) = self.constants.get(&name.text) {
            return self.force(definition, depth);
        }
        self.labels.get(&name.text).map(|&address| address.into()).ok_or_else(|| {
            let known = self.constants.names().chain(self.labels.keys().map(|name| &**name));
            unknown_number(name, self.tags.get(&name.text).is_some(), known)
        })
    }

    fn tag_number(&self, name: &Name, depth: usize) -> Fallible<i128> {
        let unknown = || Diagnostic::unknown(name.span, "tag", &name.text, self.tags.names());
        self.force(self.tags.get(&name.text).ok_or_else(unknown)?, depth)
    }

    fn means_tag(&self, name: &str) -> bool {
        self.tags.get(name).is_some() || self.constants.get(name).is_none()
    }
}
