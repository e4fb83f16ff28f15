//! What follows `if`: comparisons of the machine's words, joined by `and` and `or`; or a test in the program's own
//! language.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use elis_assembler::Symbols;
use elis_emulator::{Machine, Tag};
use elis_inspect::Local;

use crate::error::{Error, quoted};
use crate::expression::{Expression, Parser};

const ORDERS: [(&str, &[Ordering]); 4] =
    [("<=", &[Less, Equal]), (">=", &[Greater, Equal]), ("<", &[Less]), (">", &[Greater])];

#[derive(Clone, Debug)]
pub(crate) enum Test {
    /// Whether the tag is this one, and whether it should be.
    Tag(Tag, bool),
    /// Whether both tag and datum are the same, and whether they should be.
    Same(Expression, bool),
    /// How the datum may compare.
    Order(Expression, &'static [Ordering]),
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// It holds if all the tests of any one row do.
    Machine(Vec<Vec<(Expression, Test)>>),
    /// A Lisp form or a Prolog goal.
    Program(String),
}

impl Condition {
    /// What starts with a parenthesis or `?-` is the program's. So, where `may_be_any`, is all that is not the
    /// machine's.
    pub fn parse(symbols: &Symbols, text: &str, may_be_any: bool) -> Result<Condition, Error> {
        match Condition::of_machine(symbols, text) {
            Err(_) if text.starts_with('(') || text.starts_with("?-") || may_be_any && !text.is_empty() => {
                Ok(Condition::Program(text.into()))
            }
            parsed => parsed,
        }
    }

    fn of_machine(symbols: &Symbols, text: &str) -> Result<Condition, Error> {
        let mut parser = Parser::new(symbols, text);
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        loop {
            row.push((parser.value()?, test(&mut parser)?));
            if !parser.word("and") {
                rows.push(std::mem::take(&mut row));
                if !parser.word("or") {
                    return parser.end().map(|()| Condition::Machine(rows));
                }
            }
        }
    }

    pub fn holds(&self, machine: &Machine, evaluate: impl Fn(&str) -> Result<bool, Error>) -> Result<bool, Error> {
        let passes = |(subject, test): &(Expression, Test)| {
            let subject = subject.value(machine);
            match test {
                Test::Tag(tag, sense) => (subject.tag == *tag) == *sense,
                Test::Same(other, sense) => (subject == other.value(machine)) == *sense,
                Test::Order(other, allowed) => allowed.contains(&subject.number.cmp(&other.value(machine).number)),
            }
        };
        match self {
            Condition::Machine(rows) => Ok(rows.iter().any(|row| row.iter().all(passes))),
            Condition::Program(text) => evaluate(text),
        }
    }

    /// Refuses a test of the machine, written as `text`, that may have been meant for one of these variables.
    pub fn check_names(&self, text: &str, locals: impl FnOnce() -> Vec<Local>) -> Result<(), Error> {
        let Condition::Machine(_) = self else { return Ok(()) };
        let words: Vec<&str> = text.split(|it: char| it.is_whitespace() || "[]+=<>!".contains(it)).collect();
        let Some(Local { name, .. }) = locals().into_iter().find(|local| words.contains(&local.name.as_str())) else {
            return Ok(());
        };
        let advice = format!("test the variable in Lisp, as in (eql {name} 3), or give the register's hardware name");
        Err(Error::new(format!("{} is a variable here, and a name of the machine's too: {advice}", quoted(&name))))
    }

    /// What stands on the left of each of its comparisons.
    pub fn subjects(&self) -> impl Iterator<Item = &Expression> {
        let rows = if let Condition::Machine(rows) = self { rows.as_slice() } else { &[] };
        rows.iter().flatten().map(|(subject, _)| subject)
    }
}

fn test(parser: &mut Parser<'_>) -> Result<Test, Error> {
    if parser.word("is") {
        let sense = !parser.word("not");
        return Ok(Test::Tag(parser.tag()?, sense));
    }
    if let Some(sign) = ["==", "=", "!="].into_iter().find(|sign| parser.sign(sign)) {
        return Ok(Test::Same(parser.value()?, sign != "!="));
    }
    match ORDERS.into_iter().find(|(sign, _)| parser.sign(sign)) {
        Some((_, allowed)) => Ok(Test::Order(parser.value()?, allowed)),
        None => Err(parser.expected("a comparison (is, =, !=, <, <=, > or >=)")),
    }
}
