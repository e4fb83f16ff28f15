//! The declarations and routines of a program, as they were written. No name has been looked up yet.

use std::collections::HashMap;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::evaluate::Definitions;
use crate::expression::{Expression, Name, Parser};
use crate::lexer::{Kind, Line};
use crate::register::Register;
use crate::source::Span;
use crate::statement::Statement;

/// The words that open a line which is not a microinstruction.
pub(crate) const DIRECTIVES: [&str; 11] =
    ["constant", "tag", "register", "group", "record", "macro", "repeat", "end", "routine", "table", "fall"];

/// Operands and destinations that are not registers.
pub(crate) const PORTS: [&str; 5] = ["pop", "reply", "request", "command", "stack-limit"];

/// How many names the tags may have, and the registers, and the groups.
const MAX_NAMES: usize = 1024;

const CONTRACT_WORDS: [&str; 4] = ["spoils", "keeps", "collects", "diverges"];

#[derive(Default)]
pub(crate) struct Program {
    pub definitions: Definitions,
    /// Each name, and the name that it stands for.
    pub registers: Vec<(Name, Name)>,
    pub groups: Vec<(Name, Vec<Name>)>,
    pub records: Vec<(Name, Vec<Item>)>,
    pub routines: Vec<Draft>,
    /// Where each constant, register, routine and label is declared. They share a name space.
    declared: HashMap<Rc<str>, Span>,
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Outside,
    InRoutine,
    /// With the keys that wait for their word.
    InTable(Option<Keys>),
}

pub(crate) enum Item {
    Text(Rc<str>),
    Number(Expression),
}

/// A routine or a table.
pub(crate) struct Draft {
    pub name: Name,
    pub header: Header,
    pub size: Option<Expression>,
    pub entries: Vec<(Keys, Word)>,
    pub words: Vec<Word>,
    /// Each with the number of words before it.
    pub labels: Vec<(Name, usize)>,
    pub falls_into: Option<Name>,
}

#[derive(Default)]
pub(crate) struct Header {
    pub takes: Vec<Name>,
    pub returns: Vec<Name>,
    pub spoils: Vec<Name>,
    pub keeps: Vec<Name>,
    pub collects: bool,
    pub diverges: bool,
}

/// The tags that lead to one entry of a table; none for `else`.
pub(crate) struct Keys {
    pub tags: Vec<Expression>,
    pub span: Span,
}

/// A line that takes a word. One with bad syntax has no statement, but keeps its place.
pub(crate) struct Word {
    pub statement: Option<Statement>,
    pub span: Span,
}

impl Program {
    fn scope(&self) -> Option<Rc<str>> {
        self.routines.last().filter(|_| !matches!(self.state, State::Outside)).map(|draft| draft.name.text.clone())
    }

    fn current(&mut self, span: Span) -> Fallible<&mut Draft> {
        match self.routines.last_mut().filter(|_| !matches!(self.state, State::Outside)) {
            None => Err(Diagnostic::new(span, "this line is outside any routine")),
            Some(Draft { falls_into: Some(name), .. }) => {
                Err(Diagnostic::new(span, "nothing may follow `fall into`").label(name.span, "the routine ends here"))
            }
            Some(draft) => Ok(draft),
        }
    }

    fn declare(&mut self, name: &Name) -> Fallible<()> {
        refuse_built_in(name)?;
        if let Some(&first) = self.declared.get(&name.text) {
            return Err(Diagnostic::duplicate(name.span, &name.text, first));
        }
        self.declared.insert(name.text.clone(), name.span);
        Ok(())
    }

    /// Takes what comes before a line's last colon.
    pub fn add_labels(&mut self, line: &Line) -> Fallible<()> {
        let scope = self.scope();
        let mut parser = Parser::new(line.split().0, line.span, scope.as_deref());
        while !parser.rest.is_empty() {
            let is_label = matches!(parser.peek(), Some(Kind::Local(_)));
            match &mut self.state {
                State::InTable(_) if is_label => {
                    return Err(Diagnostic::new(parser.here(), "a table's entry cannot have a label"));
                }
                State::InTable(waiting) => {
                    if let Some(unused) = waiting.replace(parser.keys()?) {
                        return Err(unused.without_word());
                    }
                }
                _ if matches!(parser.peek(), Some(Kind::Local(_) | Kind::Private(_))) => {
                    let name = parser.path()?;
                    parser.expect(":")?;
                    self.declare(&name)?;
                    let draft = self.current(name.span)?;
                    draft.labels.push((name, draft.words.len()));
                }
                _ => return Err(parser.expected("a label").help("a label starts with a dot, as in `.again:`")),
            }
        }
        Ok(())
    }

    /// Takes what comes after a line's labels.
    pub fn add(&mut self, line: &Line) -> Fallible<()> {
        let scope = self.scope();
        let mut parser = Parser::new(line.split().1, line.span, scope.as_deref());
        let Some(keyword) = line.keyword().filter(|keyword| DIRECTIVES.contains(keyword)) else {
            return if parser.rest.is_empty() { Ok(()) } else { self.add_word(parser, line.span) };
        };
        parser.advance();
        let declared = match keyword {
            "tag" => self.definitions.tags.list.len(),
            "register" => self.registers.len(),
            "group" => self.groups.len(),
            _ => 0,
        };
        match keyword {
            _ if declared == MAX_NAMES => {
                return Err(Diagnostic::new(line.span, format!("there are more than {MAX_NAMES} {keyword} names")));
            }
            "routine" | "table" | "fall" if matches!(self.state, State::InTable(_)) => {
                return Err(Diagnostic::new(parser.previous, format!("`{keyword}` cannot stand inside a table")));
            }
            "routine" | "table" => self.open_routine(&mut parser, keyword == "table")?,
            "fall" => {
                parser.expect("into")?;
                self.current(line.span)?.falls_into = Some(parser.name()?);
            }
            "record" => self.records.push((parser.name()?, parser.items()?)),
            "constant" => {
                let (name, value) = (parser.name_to_define()?, parser.expression()?);
                self.declare(&name)?;
                self.definitions.add_constant(name, value);
            }
            "tag" => self.definitions.add_tag(parser.name_to_define()?, parser.expression()?)?,
            "register" => {
                let (name, register) = (parser.name_for_contracts()?, parser.name()?);
                // Even a second declaration counts, so that the register's uses report nothing more.
                self.registers.push((name.clone(), register));
                self.declare(&name)?;
            }
            "group" => self.groups.push((parser.name_for_contracts()?, parser.registers())),
            _ => return Err(Diagnostic::new(parser.previous, format!("`{keyword}` cannot come from an argument"))),
        }
        parser.finish()
    }

    fn add_word(&mut self, mut parser: Parser, line: Span) -> Fallible<()> {
        let span = parser.here().to(line);
        let (statement, result) = match parser.statement() {
            Ok(statement) => (Some(statement), Ok(())),
            Err(error) => (None, Err(error)),
        };
        let word = Word { statement, span };
        let placed = match &mut self.state {
            State::InTable(waiting) => match waiting.take() {
                Some(keys) => self.current(span).map(|draft| draft.entries.push((keys, word))),
                None => Err(Diagnostic::new(span, "this word of a table has no tag before it")
                    .help("an entry is one word, as in `cons: goto .pair`; other lines go after `end`")),
            },
            _ => self.current(span).map(|draft| draft.words.push(word)),
        };
        result.and(placed)
    }

    /// The routine is opened even if its header is wrong, so that its lines are not blamed on another.
    fn open_routine(&mut self, parser: &mut Parser, is_table: bool) -> Fallible<()> {
        let name = parser.name()?;
        let declared = self.declare(&name);
        let mut draft = Draft {
            name,
            header: Header { diverges: true, ..Header::default() },
            size: None,
            entries: Vec::new(),
            words: Vec::new(),
            labels: Vec::new(),
            falls_into: None,
        };
        let parsed = parser.header(&mut draft, is_table);
        self.routines.push(draft);
        self.state = if is_table { State::InTable(None) } else { State::InRoutine };
        declared.and(parsed)
    }

    pub fn close_table(&mut self) -> Fallible<()> {
        match std::mem::replace(&mut self.state, State::InRoutine) {
            State::InTable(Some(unused)) => Err(unused.without_word()),
            _ => Ok(()),
        }
    }

    pub fn close_routine(&mut self) {
        self.state = State::Outside;
    }
}

fn refuse_built_in(name: &Name) -> Fallible<()> {
    if Register::built_in(&name.text).is_some() || PORTS.contains(&&*name.text) {
        return Err(Diagnostic::new(name.span, format!("`{}` is the hardware's own name", name.text)));
    }
    Ok(())
}

impl Keys {
    fn without_word(self) -> Diagnostic {
        Diagnostic::new(self.span, "this entry has no word")
    }
}

impl Parser<'_> {
    /// `NAME =`
    fn name_to_define(&mut self) -> Fallible<Name> {
        let name = self.name()?;
        self.expect("=")?;
        Ok(name)
    }

    /// `NAME =`, for a name that a contract must be able to list.
    fn name_for_contracts(&mut self) -> Fallible<Name> {
        let name = self.name_to_define()?;
        refuse_built_in(&name)?;
        if CONTRACT_WORDS.contains(&&*name.text) || &*name.text == "all" {
            return Err(Diagnostic::new(name.span, format!("`{}` already has a meaning in contracts", name.text)));
        }
        Ok(name)
    }

    fn items(&mut self) -> Fallible<Vec<Item>> {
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

    fn keys(&mut self) -> Fallible<Keys> {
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
    fn registers(&mut self) -> Vec<Name> {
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

    fn header(&mut self, draft: &mut Draft, is_table: bool) -> Fallible<()> {
        if is_table {
            // A constant's name before `(TAKES…)` must not be taken for an ALU operation.
            draft.size = Some(match self.peek() {
                Some(Kind::Name(_)) => Expression::of_name(self.name()?),
                _ => self.item()?,
            });
        }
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
        draft.header = header;
        Ok(())
    }
}
