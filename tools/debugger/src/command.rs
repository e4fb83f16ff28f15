//! From a line of text to what it does.

use elis_emulator::Cycles;
use elis_inspect::{Event, locate};

use crate::breakpoint::Trigger;
use crate::condition::Condition;
use crate::error::{Error, quoted};
use crate::expression::Parser;
use crate::goal::Goal;
use crate::help::{Command, help};
use crate::history::Edit;
use crate::line::Line;
use crate::motion::Motion;
use crate::place;
use crate::reason::Reason;
use crate::session::Session;
use crate::stepping::Stride;
use crate::tracer::Tracer;

const LONGEST_LINE: usize = 2000;
const STACK_LINES: u64 = 16;
const CALL_LINES: u64 = 40;
const EVENTS: [(&str, Event); 3] = [("fail", Event::Backtrack), ("gc", Event::Collection), ("error", Event::Error)];
const STRIDES: [(&str, Stride); 3] = [("form", Stride::Form), ("over", Stride::Over), ("out", Stride::Out)];

fn undeclared(what: &str) -> Error {
    Error::new(format!("this microcode has no `record event` for {what}"))
}

impl Session {
    /// Carries out one line, and returns what it prints, with no newline at the end.
    ///
    /// A command that moves the machine prints nothing: it takes the place of any that is under way, and leaves the
    /// status at [`Running`](crate::Status::Running).
    pub fn execute(&mut self, line: &str) -> Result<String, Error> {
        let line = without_comment(line).trim();
        if line.len() > LONGEST_LINE {
            return Err(Error::new(format!("a command may have up to {LONGEST_LINE} bytes")));
        }
        let (name, rest) = first_word(line);
        if name.is_empty() {
            return Ok(String::new());
        }
        let command = Command::named(name)?;
        let is_wanted = !command.arguments.is_empty();
        if rest.is_empty() && is_wanted && !command.arguments.starts_with('[') {
            return Err(Error::new(format!("something is missing: the command is `{}`", command.usage())));
        }
        if !rest.is_empty() && !is_wanted {
            return Err(Error::new(format!("`{}` takes nothing, and was given {}", command.name, quoted(rest))));
        }
        Ok(self.carry_out(command.name, rest)?.join("\n"))
    }

    fn carry_out(&mut self, name: &str, rest: &str) -> Result<Vec<String>, Error> {
        let most = |usual| count(rest, usual).map(|count| count as usize);
        let or = |lines: Vec<String>, none: &str| if lines.is_empty() { vec![none.to_owned()] } else { lines };
        Ok(match name {
            "break" => vec![self.add_breakpoint(rest)?],
            "watch" => vec![self.add_watchpoint(rest)?],
            "breakpoints" => or(self.breakpoints().iter().map(ToString::to_string).collect(), "no breakpoints"),
            "delete" => vec![self.delete(rest)?],
            "registers" => self.register_lines(),
            "stack" => or(self.view().stack_lines(most(STACK_LINES)?), "no words"),
            "backtrace" => {
                let (shows_all, rest) = rest.strip_prefix("all").map_or((false, rest), |rest| (true, rest.trim()));
                or(self.backtrace(count(rest, CALL_LINES)? as usize, shows_all), "no calls")
            }
            "frame" => self.choose(most(self.chosen_frame()?.0 as u64)?)?,
            "up" => self.choose(self.chosen_frame()?.0.saturating_add(most(1)?))?,
            "down" => match self.chosen_frame()?.0.checked_sub(most(1)?) {
                Some(number) => self.choose(number)?,
                None => return Err(Error::new("there is no frame below frame 0, which is the newest")),
            },
            "locals" => or(self.locals(self.chosen_frame()?.1), "no variables"),
            "eval" => vec![self.lens.evaluator.show(&self.view(), self.frame().map(|(_, frame)| frame), rest)?],
            "expect" => vec![self.expect(rest)?],
            "system" => vec![self.show_system(rest)?],
            "choices" => {
                let choices = or(self.view().choice_lines(most(CALL_LINES)?), "no choice points");
                [choices, self.view().variable_lines()].concat()
            }
            "print" => self.print(rest)?,
            "list" => self.list(rest)?,
            "explain" => self.explain_lines(rest)?,
            "layout" => vec!["only the screen has layouts".into()],
            "set" => vec![self.set(rest)?],
            "patch" => vec![self.patch(rest)?],
            "trace" => vec![self.start_trace(rest)?],
            "save" => self.save(path(rest)).map(|()| vec![format!("saved {}", path(rest))])?,
            "restore" => self.restore(path(rest)).map(|()| vec![self.stop_report()])?,
            "help" => help(rest)?,
            "quit" => {
                self.has_quit = true;
                Vec::new()
            }
            _ => {
                let motion = self.motion_for(name, rest)?;
                self.start(motion);
                Vec::new()
            }
        })
    }

    fn motion_for(&mut self, name: &str, rest: &str) -> Result<Motion, Error> {
        let (now, start) = (self.machine.cycles(), self.history.start());
        let nothing_called = || Error::new("there is no return address on the stack, so no microroutine to finish");
        Ok(match name {
            "step" => Motion::Forward(Goal::Cycle(now + Cycles(count(rest, 1)?))),
            "next" => Motion::Forward(Goal::Over),
            "finish" => Motion::Forward(Goal::finish(&self.view(), &self.machine).ok_or_else(nothing_called)?),
            "continue" => Motion::Forward(Goal::Anywhere),
            "reverse-continue" => self.reverse(),
            "back" => match now - Cycles(count(rest, 1)?) {
                cycle if cycle > start => Motion::Travel(cycle, Reason::Arrived),
                _ => Motion::Travel(start, Reason::Start),
            },
            "goto" => match Cycles(count(rest, 0)?) {
                cycle if cycle >= start => Motion::Travel(cycle, Reason::Arrived),
                cycle => return Err(Error::new(format!("cycle {cycle} is before the record starts, at {start}"))),
            },
            _ => {
                self.declared(Event::Form, "forms")?;
                let forward = name.trim_start_matches("reverse-");
                let (_, stride) = STRIDES.into_iter().find(|it| it.0 == forward).expect("every command is carried out");
                if forward == name {
                    self.stride(stride, count(rest, 1)?)?
                } else {
                    self.reverse_stride(stride, count(rest, 1)?)?
                }
            }
        })
    }

    fn declared(&self, event: Event, what: &str) -> Result<(), Error> {
        let is_known = !self.layout().event_points(event).is_empty();
        is_known.then_some(()).ok_or_else(|| undeclared(what))
    }

    fn add_breakpoint(&mut self, text: &str) -> Result<String, Error> {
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
            _ => {
                let words = place::words(self.microcode(), target)?;
                let others = if words.len() > 1 { format!(" and {} more", words.len() - 1) } else { String::new() };
                (format!("at {}{others}", locate(self.microcode(), words[0])), Trigger::At(words))
            }
        };
        Ok(self.add(what, trigger, condition)? + &remark)
    }

    pub(crate) fn add_line(&mut self, line: Line, condition: Option<&str>) -> Result<String, Error> {
        self.declared(Event::Form, "forms")?;
        self.check_line(&line)?;
        self.add(format!("at {}:{}", elis_text::plain(&line.file), line.number), Trigger::Line(line), condition)
    }

    fn expect(&self, text: &str) -> Result<String, Error> {
        let (view, frame) = (self.view(), self.frame().map(|(_, frame)| frame));
        let is_prolog = frame.is_some_and(|frame| view.is_prolog(frame));
        let condition = Condition::parse(self.microcode().symbols(), text, is_prolog || !text.contains(' '))?;
        if condition.holds(&self.machine, |text| self.lens.evaluator.test(&view, frame, text))? {
            return Ok(format!("as expected: {}", elis_text::plain(text)));
        }
        let found: Vec<String> = match condition {
            Condition::Program(_) => frame.map_or(Vec::new(), |frame| self.locals(frame)),
            _ => condition.subjects().flat_map(|subject| self.subject_lines(subject)).collect(),
        };
        let found = if found.is_empty() { String::new() } else { format!(", where {}", found.join(", ")) };
        Err(Error::new(format!("expected {}, which is false{found}", quoted(text))))
    }

    fn show_system(&mut self, text: &str) -> Result<String, Error> {
        self.lens.shows_system = match text {
            "on" => true,
            "off" => false,
            _ => return Err(Error::new(format!("`system` takes `on` or `off`, and was given {}", quoted(text)))),
        };
        self.lens.chosen = None;
        Ok(format!("the system's frames and forms are {}", if self.lens.shows_system { "shown" } else { "hidden" }))
    }

    fn add_watchpoint(&mut self, text: &str) -> Result<String, Error> {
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

    fn delete(&mut self, text: &str) -> Result<String, Error> {
        if text.is_empty() {
            self.breakpoints.clear();
            return Ok("deleted all breakpoints".into());
        }
        let numbers = text.split_whitespace().map(|word| count(word, 0)).collect::<Result<Vec<u64>, Error>>()?;
        self.breakpoints.delete(&numbers).map(|()| format!("deleted breakpoint {text}"))
    }

    fn set(&mut self, text: &str) -> Result<String, Error> {
        let (place, word) = crate::assignment(self.microcode().symbols(), &self.machine, text)?;
        self.edit(Edit::Set(place, word));
        Ok(self.place_line(place))
    }

    fn patch(&mut self, text: &str) -> Result<String, Error> {
        // The place ends at its first blank, unless `+ N` follows.
        let (_, rest) = first_word(text);
        let line = rest.strip_prefix('+').map_or(rest, |offset| first_word(offset.trim_start()).1);
        let target = text[..text.len() - line.len()].trim();
        let address = match *place::words(self.microcode(), target)? {
            [address] => address,
            _ => return Err(Error::new(format!("{} is in a macro, and stands for several words", quoted(target)))),
        };
        if line.is_empty() {
            return Err(Error::new("the microinstruction is missing"));
        }
        let word = self.microcode().symbols().assemble_line(line, address).map_err(|errors| {
            let text = errors.render(false);
            Error::new(text.strip_prefix("error: ").unwrap_or(&text).trim_end())
        })?;
        self.edit(Edit::Patch(address, word));
        Ok(format!("patched {}: {}", locate(self.microcode(), address), self.disassemble(address)))
    }

    fn start_trace(&mut self, text: &str) -> Result<String, Error> {
        self.close_trace()?;
        if text == "off" {
            return Ok("not tracing".into());
        }
        self.trace = Some(Tracer::create(path(text), self.microcode().symbols(), &self.in_use)?);
        Ok(format!("tracing to {}", path(text)))
    }
}

/// Up to the first `;` that is not between double quotes, or inside the parentheses of a form or goal.
fn without_comment(line: &str) -> &str {
    let (mut is_quoted, mut is_escaped, mut depth) = (false, false, 0);
    let has_form = line.contains(')');
    let end = line.find(|character| {
        match character {
            _ if std::mem::take(&mut is_escaped) => return false,
            '\\' => is_escaped = depth > 0,
            '"' => is_quoted = !is_quoted,
            '(' if !is_quoted && has_form => depth += 1,
            ')' if !is_quoted => depth -= 1,
            _ => {}
        }
        character == ';' && !is_quoted && depth <= 0
    });
    &line[..end.unwrap_or(line.len())]
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(first, rest)| (first, rest.trim_start()))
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

fn count(text: &str, usual: u64) -> Result<u64, Error> {
    let number = if text.is_empty() { Some(usual) } else { place::number(text) };
    number.ok_or_else(|| Error::new(format!("{} is not a whole number from 0 to {}", quoted(text), u64::MAX)))
}

/// A file's name is the rest of the line, and may be put in double quotes.
fn path(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}
