//! The syntax of declarations, records and contracts.

use crate::diagnostic::{Diagnostic, Fallible};
use crate::expression::{Expression, Name, Parser};
use crate::lexer::Kind;
use crate::program::{Draft, Header, Item, Keys, refuse_built_in};

const CONTRACT_WORDS: [&str; 4] = ["spoils", "keeps", "collects", "diverges"];

impl Parser<'_> {
    /// `NAME =`
    pub fn name_to_define(&mut self) -> Fallible<Name> {
        let name = self.name()?;
        self.expect("=")?;
        Ok(name)
    }

    /// `NAME =`, for a name that a contract must be able to list.
    pub fn name_for_contracts(&mut self) -> Fallible<Name> {
        let name = self.name_to_define()?;
        refuse_built_in(&name)?;
        if CONTRACT_WORDS.contains(&&*name.text) || &*name.text == "all" {
            return Err(Diagnostic::new(name.span, format!("`{}` already has a meaning in contracts", name.text)));
        }
        Ok(name)
    }

    pub fn items(&mut self) -> Fallible<Vec<Item>> {
        let mut items = Vec::new();
        while !self.rest.is_empty() {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(match self.string() {
                Some(text) => Item::Text(text),
                None => Item::Number(self.expression()?),
            });
        }
        Ok(items)
    }

    pub fn keys(&mut self) -> Fallible<Keys> {
        let start = self.here();
        let mut tags = Vec::new();
        if !self.eat("else") {
            tags.push(self.expression()?);
            while self.eat(",") {
                tags.push(self.expression()?);
            }
        }
        let span = start.to(self.previous);
        self.expect(":")?;
        Ok(Keys { tags, span })
    }

    /// Names of registers and groups, with or without commas.
    pub fn registers(&mut self) -> Vec<Name> {
        let mut names = Vec::new();
        while !CONTRACT_WORDS.iter().any(|word| self.sees(word))
            && let Ok(name) = self.name()
        {
            names.push(name);
            self.eat(",");
        }
        names
    }

    fn registers_in_parentheses(&mut self) -> Fallible<Vec<Name>> {
        self.expect("(")?;
        let names = self.registers();
        self.expect(")")?;
        Ok(names)
    }

    pub fn header(&mut self, draft: &mut Draft, is_table: bool) -> Fallible<()> {
        if is_table {
            // A constant's name before `(TAKES…)` must not be taken for an ALU operation.
            draft.size = Some(match self.peek() {
                Some(Kind::Name(_)) => Expression::of_name(self.name()?),
                _ => self.item()?,
            });
        }
        draft.header = self.contract()?;
        Ok(())
    }

    pub fn contract(&mut self) -> Fallible<Header> {
        let mut header = Header::default();
        if self.sees("(") {
            header.takes = self.registers_in_parentheses()?;
        }
        if self.eat("->") {
            header.returns = self.registers_in_parentheses()?;
        }
        while !self.rest.is_empty() {
            if self.eat("spoils") {
                header.spoils.extend(self.registers());
            } else if self.eat("keeps") {
                header.keeps.extend(self.registers());
            } else if self.eat("collects") {
                header.collects = true;
            } else if self.eat("diverges") {
                header.diverges = true;
            } else {
                return Err(self.expected("`spoils`, `keeps`, `collects` or `diverges`"));
            }
        }
        Ok(header)
    }
}
