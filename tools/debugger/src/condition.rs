//! What follows `if`: comparisons, joined by `and` and `or`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use elis_assembler::Symbols;
use elis_emulator::{Machine, Tag};

use crate::error::Error;
use crate::expression::{Expression, Parser};

const ORDERS: [(&str, &[Ordering]); 4] =
    [("<=", &[Less, Equal]), (">=", &[Greater, Equal]), ("<", &[Less]), (">", &[Greater])];

#[derive(Clone, Debug)]
enum Test {
    /// Whether the tag is this one, and whether it should be.
    Tag(Tag, bool),
    /// Whether both tag and datum are the same, and whether they should be.
    Same(Expression, bool),
    /// How the datum may compare.
    Order(Expression, &'static [Ordering]),
}

/// It holds if all the tests of any one row do.
#[derive(Clone, Debug)]
pub(crate) struct Condition(Vec<Vec<(Expression, Test)>>);

impl Condition {
    pub fn parse(symbols: &Symbols, text: &str) -> Result<Condition, Error> {
        let mut parser = Parser::new(symbols, text);
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        loop {
            row.push((parser.value()?, test(&mut parser)?));
            if !parser.word("and") {
                rows.push(std::mem::take(&mut row));
                if !parser.word("or") {
                    return parser.end().map(|()| Condition(rows));
                }
            }
        }
    }

    pub fn holds(&self, machine: &Machine) -> bool {
        let passes = |(subject, test): &(Expression, Test)| {
            let subject = subject.value(machine);
            match test {
                Test::Tag(tag, sense) => (subject.tag == *tag) == *sense,
                Test::Same(other, sense) => (subject == other.value(machine)) == *sense,
                Test::Order(other, allowed) => allowed.contains(&subject.number.cmp(&other.value(machine).number)),
            }
        };
        self.0.iter().any(|row| row.iter().all(passes))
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
