//! From a line of text to what it does.

use elis_emulator::Cycles;
use elis_inspect::{Event, locate};

use crate::error::{Error, quoted};
use crate::goal::Goal;
use crate::help::{Command, help};
use crate::history::Edit;
use crate::motion::Motion;
use crate::place;
use crate::reason::Reason;
use crate::session::Session;
use crate::stepping::Stride;
use crate::tracer::Tracer;

const LONGEST_LINE: usize = 2000;
const STACK_LINES: u64 = 16;
const CALL_LINES: u64 = 40;
const STRIDES: [(&str, Stride); 3] = [("form", Stride::Form), ("over", Stride::Over), ("out", Stride::Out)];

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
            "locals" if self.view().is_empty_frame(self.chosen_frame()?.1) => {
                vec!["this clause is compiled to keep its variables in registers, and not in its frame".into()]
            }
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
        let address = match *self.words(target)? {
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
        Ok(format!("patched {}: {}", locate(&self.named_microcode(), address), self.disassemble(address)))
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
pub(crate) fn without_comment(line: &str) -> &str {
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

pub(crate) fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(first, rest)| (first, rest.trim_start()))
}

pub(crate) fn count(text: &str, usual: u64) -> Result<u64, Error> {
    let number = if text.is_empty() { Some(usual) } else { place::number(text) };
    number.ok_or_else(|| Error::new(format!("{} is not a whole number from 0 to {}", quoted(text), u64::MAX)))
}

/// A file's name is the rest of the line, and may be put in double quotes.
fn path(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}
