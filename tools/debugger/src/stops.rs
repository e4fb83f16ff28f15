//! The commands that set and delete breakpoints, and `expect`, which tests a condition at once.

use elis_inspect::{Event, locate};

use crate::breakpoint::Trigger;
use crate::command::{count, first_word};
use crate::condition::Condition;
use crate::error::{Error, quoted};
use crate::expression::Parser;
use crate::line::Line;
use crate::place;
use crate::session::Session;

const COMPARISONS: [&str; 8] = ["eq", "eql", "equal", "=", "<", "<=", ">", ">="];
const EVENTS: [(&str, Event); 3] = [("fail", Event::Backtrack), ("gc", Event::Collection), ("error", Event::Error)];

fn undeclared(what: &str) -> Error {
    Error::new(format!("this microcode has no `record event` for {what}; bare microcode has no Lisp to follow"))
}

impl Session {
    pub(crate) fn declared(&self, event: Event, what: &str) -> Result<(), Error> {
        let is_known = !self.layout().event_points(event).is_empty();
        is_known.then_some(()).ok_or_else(|| undeclared(what))
    }

    pub(crate) fn add_breakpoint(&mut self, text: &str) -> Result<String, Error> {
        let (target, condition) = split_condition(text);
        let event = EVENTS.into_iter().find(|(name, _)| *name == target);
        let mut remark = String::new();
        let (what, trigger) = match (first_word(target), event) {
            (_, Some((name, event))) => (name.into(), self.declared(event, name).map(|()| Trigger::Event(event))?),
            (("switch", ""), _) => match self.layout().switch_points() {
                points if points.is_empty() => return Err(undeclared(target)),
                points => (target.into(), Trigger::Switch(points)),
            },
            (("call", ""), _) => return Err(Error::new("`break call` needs the name of a function or relation")),
            (("call", name), _) => {
                self.declared(Event::Call, "calls")?;
                let (name, warning) = self.callee(name)?;
                remark = warning;
                (format!("call {name}"), Trigger::Call(name))
            }
            _ if self.names_program(target) => return self.add_line(self.program_line(target)?, condition),
            _ if let Some(place) = self.compiled_place(target)? => {
                if place.words(&self.view()).is_empty() {
                    remark = " (warning: it is not compiled yet)".into();
                }
                (format!("at {place} (compiled)"), Trigger::Compiled(place))
            }
            _ => {
                let words = place::words(self.microcode(), target)?;
                let others = if words.len() > 1 { format!(" and {} more", words.len() - 1) } else { String::new() };
                (format!("at {}{others}", locate(&self.named_microcode(), words[0])), Trigger::At(words))
            }
        };
        Ok(self.add(what, trigger, condition)? + &remark)
    }

    pub(crate) fn add_line(&mut self, line: Line, condition: Option<&str>) -> Result<String, Error> {
        self.declared(Event::Form, "forms")?;
        self.check_line(&line)?;
        self.add(format!("at {}:{}", elis_text::plain(&line.file), line.number), Trigger::Line(line), condition)
    }

    pub(crate) fn add_watchpoint(&mut self, text: &str) -> Result<String, Error> {
        let (target, condition) = split_condition(text);
        let symbols = self.microcode().symbols();
        let mut parser = Parser::new(symbols, target);
        let places = parser.expression()?.places(&self.machine)?;
        parser.end()?;
        if places.is_empty() {
            return Err(Error::new(format!("{} is not a register, a stack word or a cell", quoted(target))));
        }
        let names: Vec<String> = places.iter().map(|&place| place::name(symbols, place)).collect();
        self.add(format!("watch {}", names.join(" and ")), Trigger::Write(places), condition)
    }

    fn add(&mut self, what: String, trigger: Trigger, condition: Option<&str>) -> Result<String, Error> {
        let may_be_any = |text: &str| matches!(&trigger, Trigger::Line(line) if !line.is_lisp() || !text.contains(' '));
        let parsed =
            condition.map(|text| Condition::parse(self.microcode().symbols(), text, may_be_any(text))).transpose()?;
        let text = condition.map_or_else(|| what.clone(), |condition| format!("{what} if {condition}"));
        Ok(format!("breakpoint {}", self.breakpoints.add(text, trigger, parsed)))
    }

    pub(crate) fn delete(&mut self, text: &str) -> Result<String, Error> {
        if text.is_empty() {
            self.breakpoints.clear();
            return Ok("deleted all breakpoints".into());
        }
        let numbers = text.split_whitespace().map(|word| count(word, 0)).collect::<Result<Vec<u64>, Error>>()?;
        self.breakpoints.delete(&numbers).map(|()| format!("deleted breakpoint {text}"))
    }

    pub(crate) fn expect(&self, text: &str) -> Result<String, Error> {
        let (view, frame) = (self.view(), self.frame().map(|(_, frame)| frame));
        let is_prolog = frame.is_some_and(|frame| view.is_prolog(frame));
        let condition = Condition::parse(self.microcode().symbols(), text, is_prolog || !text.contains(' '))?;
        condition.check_names(text, || self.wanted_frame().map_or(Vec::new(), |frame| view.locals(frame)))?;
        if condition.holds(&self.machine, |text| self.lens.evaluator.test(&view, frame, text))? {
            return Ok(format!("as expected: {}", elis_text::plain(text)));
        }
        let found: Vec<String> = match condition {
            Condition::Program(_) => frame.map_or(Vec::new(), |frame| self.locals(frame)),
            _ => condition.subjects().flat_map(|subject| self.subject_lines(subject)).collect(),
        };
        let found = if found.is_empty() { String::new() } else { format!(", where {}", found.join(", ")) };
        let sides = self.sides(text).unwrap_or_default();
        Err(Error::new(format!("expected {}, which is false{found}{sides}", quoted(text))))
    }

    /// The two values that a test in Lisp compares, if that is what it does, as the end of a message.
    fn sides(&self, text: &str) -> Option<String> {
        let (_, operands) = text.strip_prefix('(').map(first_word).filter(|(name, _)| COMPARISONS.contains(name))?;
        let frame = self.frame().map(|(_, frame)| frame);
        let values = self.lens.evaluator.show(&self.view(), frame, &format!("(values {operands}")).ok()?;
        let [one, other] = Vec::from_iter(values.lines()).try_into().ok()?;
        Some(format!(": it compares {} with {}", quoted(one), quoted(other)))
    }
}

/// What stands before the word `if`, and what after it.
fn split_condition(text: &str) -> (&str, Option<&str>) {
    let stands_alone = |&(index, _): &(usize, &str)| {
        text[..index].ends_with(char::is_whitespace) && first_word(&text[index..]).0 == "if"
    };
    match text.match_indices("if").find(stands_alone) {
        Some((index, word)) => (text[..index].trim(), Some(text[index + word.len()..].trim())),
        None => (text, None),
    }
}
