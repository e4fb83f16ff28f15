//! The declarations and routines of a program, as they were written. No name has been looked up yet.

use std::collections::HashMap;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Fallible};
use crate::evaluate::Definitions;
use crate::expression::{Expression, Name, Parser};
use crate::lexer::{Kind, Line};
use crate::overlay::Layer;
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

#[derive(Default)]
pub(crate) struct Program {
    pub definitions: Definitions,
    /// Each name, and the name that it stands for.
    pub registers: Vec<(Name, Name)>,
    pub groups: Vec<(Name, Vec<Name>)>,
    pub records: Vec<Row>,
    pub routines: Vec<Draft>,
    /// The file that is being read.
    pub layer: Layer,
    /// Where each name is declared, and as what.
    declared: HashMap<(Space, Rc<str>), (Sort, Span, Layer)>,
    state: State,
}

/// What a name stands for. An overlay can replace a thing only by one of its own sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Constant,
    Register,
    Label,
    Tag,
    Group,
    Macro,
}

/// Constants, registers and labels share a name space.
#[derive(PartialEq, Eq, Hash)]
enum Space {
    Operands,
    Tags,
    Groups,
    Macros,
}

#[derive(Default)]
enum State {
    #[default]
    Outside,
    InRoutine,
    /// With the keys that wait for their word.
    InTable(Option<Keys>),
}

/// A `record` line.
pub(crate) struct Row {
    pub kind: Name,
    pub items: Vec<Item>,
    pub layer: Layer,
    /// The routine that it stands in.
    pub routine: Option<Rc<str>>,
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
    /// The labels that have a contract of their own, each by its index among the labels.
    pub parts: Vec<(usize, Header)>,
    pub falls_into: Option<Name>,
    pub layer: Layer,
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

    pub fn declare(&mut self, name: &Name, sort: Sort) -> Fallible<()> {
        let space = match sort {
            Sort::Constant | Sort::Register | Sort::Label => refuse_built_in(name).map(|()| Space::Operands)?,
            Sort::Tag => Space::Tags,
            Sort::Group => Space::Groups,
            Sort::Macro => Space::Macros,
        };
        let key = (space, name.text.clone());
        if let Some(&(first_sort, first, layer)) = self.declared.get(&key)
            && (first_sort != sort || !self.layer.may_replace(layer))
        {
            return Err(Diagnostic::duplicate(name.span, &name.text, first));
        }
        self.declared.insert(key, (sort, name.span, self.layer));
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
                    self.declare(&name, Sort::Label)?;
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
        if (parser.sees("(") || parser.sees("->")) && parser.rest.iter().any(|token| token.is("->")) {
            return self.add_part(parser, line);
        }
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
            "record" => {
                let (kind, items) = (parser.name()?, parser.items()?);
                self.records.push(Row { kind, items, layer: self.layer, routine: scope.clone() });
            }
            "constant" => {
                let (name, value) = (parser.name_to_define()?, parser.expression()?);
                self.declare(&name, Sort::Constant)?;
                self.definitions.constants.add(name, value);
            }
            "tag" => {
                let (name, value) = (parser.name_to_define()?, parser.expression()?);
                self.declare(&name, Sort::Tag)?;
                self.definitions.tags.add(name, value);
            }
            "register" => {
                let (name, register) = (parser.name_for_contracts()?, parser.name()?);
                // Even a second declaration counts, so that the register's uses report nothing more.
                let declared = self.declare(&name, Sort::Register);
                add_or_replace(&mut self.registers, name, register);
                declared?;
            }
            "group" => {
                let name = parser.name_for_contracts()?;
                self.declare(&name, Sort::Group)?;
                add_or_replace(&mut self.groups, name, parser.registers());
            }
            _ => return Err(Diagnostic::new(parser.previous, format!("`{keyword}` cannot come from an argument"))),
        }
        parser.finish()
    }

    /// A contract after a label. It covers the words from there to the next such label, or to the routine's end.
    fn add_part(&mut self, mut parser: Parser, line: &Line) -> Fallible<()> {
        let (span, header) = (parser.here(), parser.contract()?);
        let has_label = !line.split().0.is_empty() && !matches!(self.state, State::InTable(_));
        let draft = self.current(span)?;
        let label = draft.labels.len().checked_sub(1).filter(|_| has_label);
        let label = label.ok_or_else(|| Diagnostic::new(span, "a contract must follow a routine's name or a label"))?;
        draft.parts.push((label, header));
        Ok(())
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
        let declared = self.declare(&name, Sort::Label);
        let mut draft = Draft {
            name,
            header: Header { diverges: true, ..Header::default() },
            size: None,
            entries: Vec::new(),
            words: Vec::new(),
            labels: Vec::new(),
            parts: Vec::new(),
            falls_into: None,
            layer: self.layer,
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

fn add_or_replace<T>(list: &mut Vec<(Name, T)>, name: Name, meaning: T) {
    match list.iter_mut().find(|(other, _)| other.text == name.text) {
        Some(entry) => *entry = (name, meaning),
        None => list.push((name, meaning)),
    }
}

pub(crate) fn refuse_built_in(name: &Name) -> Fallible<()> {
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
