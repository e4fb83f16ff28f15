//! What the commands that only look print.

use elis_assembler::Location;
use elis_emulator::{Address, Machine, Place, Tag, Word};
use elis_inspect::locate;

use crate::compiled::DIVERTED;
use crate::error::Error;
use crate::expression::{Expression, Parser};
use crate::line::Line;
use crate::place;
use crate::program::Program;
use crate::reason::Reason;
use crate::session::Session;

/// The most characters of a value that stands among others, and of one that was asked for.
pub(crate) const VALUE_WIDTH: usize = 72;
const PRINT_WIDTH: usize = 2000;
pub(crate) const LINES_BEFORE: usize = 4;
pub(crate) const LINES_AFTER: usize = 7;

/// A word as Lisp, with its tag.
pub(crate) fn describe(program: &Program, machine: &Machine, word: Word) -> String {
    let view = program.layout().view(machine);
    format!("{} [{}]", view.print_here(word, VALUE_WIDTH), view.tag_name(word))
}

/// What a form has just returned. Several values come as a list with a tag of its own.
pub(crate) fn result(program: &Program, machine: &Machine) -> String {
    let (view, symbols) = (program.layout().view(machine), program.microcode().symbols());
    let value = machine.get(symbols.register("value").map_or(Place::Register(0), |it| place::halves(it)[0]));
    match symbols.tag("cons").filter(|_| view.tag_name(value) == "multiple") {
        Some(_) if value.datum() == 0 => "no values".into(),
        Some(cons) if machine.get(Place::MemoryCdr(value.datum())).tag() != cons => {
            view.print(machine.get(Place::MemoryCar(value.datum())), VALUE_WIDTH)
        }
        Some(cons) => format!("the values {}", view.print(Word::new(cons, value.datum()), VALUE_WIDTH)),
        None => view.print(value, VALUE_WIDTH),
    }
}

impl Session {
    /// A line with the cycle, the label, the place in the source and the word's text; and others with the reason, the
    /// place in the program and the process, if there are any to tell.
    pub fn stop_report(&self) -> String {
        let (machine, microcode) = (&self.machine, &*self.named_microcode());
        let address = machine.address();
        let text = match microcode.origin(address).first().and_then(|&line| microcode.line(line)) {
            Some(line) if !self.is_patched(address) => line.split_whitespace().collect::<Vec<_>>().join(" "),
            _ => match self.remark_on(address) {
                Some(remark) => format!("{} ; {remark}", self.disassemble(address)),
                None => self.disassemble(address),
            },
        };
        let stall = if machine.preview().is_ok_and(|cycle| cycle.is_stall()) { "  (stalls)" } else { "" };
        let latency = machine.latency().unusual().map(|cycles| format!("  (latency {cycles})")).unwrap_or_default();
        let line = format!("cycle {}  {}  {text}{stall}{latency}", machine.cycles(), locate(microcode, address));
        let account = self.account();
        let is_in_source = matches!(self.reason, Reason::Arrived | Reason::Form(_) | Reason::Breakpoint(..));
        let place = (is_in_source && !account.is_empty()).then(|| self.place_report()).flatten();
        let process = self.view().process().map(|name| format!("in process {name}"));
        Vec::from_iter([line].into_iter().chain(account).chain(place).chain(process)).join("\n  ")
    }

    fn is_patched(&self, address: Address) -> bool {
        let assembled = self.microcode().words().get(address.index()).copied().unwrap_or_default();
        assembled != self.machine.control_store()[address]
    }

    pub(crate) fn disassemble(&self, address: Address) -> String {
        self.view().disassemble(address)
    }

    pub(crate) fn register_lines(&self) -> Vec<String> {
        let view = self.view();
        let line = |place| {
            let (name, word) = (place::name(self.microcode().symbols(), place), self.machine.get(place));
            let mark = if self.has_changed(place) { '*' } else { ' ' };
            format!("{name:<12}{mark} {word:?}  {:<12} {}", view.tag_name(word), view.print_here(word, VALUE_WIDTH))
        };
        place::registers().map(line).collect()
    }

    pub(crate) fn place_line(&self, place: Place) -> String {
        self.word_line(&place::name(self.microcode().symbols(), place), self.machine.get(place))
    }

    fn word_line(&self, name: &str, word: Word) -> String {
        let view = self.view();
        format!("{name} = {}  [{} {word:?}]", view.print_here(word, PRINT_WIDTH), view.tag_name(word))
    }

    /// A place or an expression; or else a variable of the program.
    pub(crate) fn print(&self, text: &str) -> Result<Vec<String>, Error> {
        let mut parser = Parser::new(self.microcode().symbols(), text);
        let expression = match parser.expression().and_then(|expression| parser.end().map(|()| expression)) {
            Ok(expression) => expression,
            Err(error) => {
                let line = self.variable(text).or_else(|| self.global(text));
                return line.map(|line| vec![line]).ok_or_else(|| self.nearest_variable(text).unwrap_or(error));
            }
        };
        let (places, value) = (expression.places(&self.machine)?, expression.value(&self.machine));
        let lines = match expression {
            _ if !places.is_empty() => places.into_iter().map(|place| self.place_line(place)).collect(),
            Expression::Cycle => vec![format!("cycle = {}", value.number)],
            _ if value.tag == Tag(0) => vec![format!("{text} = {}", value.number)],
            _ => vec![self.word_line(text, value.word()?)],
        };
        // A variable may well be called `count`, as a register is.
        Ok(self.variable(text).map(|line| line + "  [the program's variable]").into_iter().chain(lines).collect())
    }

    /// What a comparison found on its left.
    pub(crate) fn subject_lines(&self, subject: &Expression) -> Vec<String> {
        let line = |place| {
            let name = place::name(self.microcode().symbols(), place);
            format!("{name} = {}", self.view().print(self.machine.get(place), VALUE_WIDTH))
        };
        match subject {
            Expression::Cycle => vec![format!("cycle = {}", self.machine.cycles())],
            _ => subject.places(&self.machine).unwrap_or_default().into_iter().map(line).collect(),
        }
    }

    /// A variable of the chosen frame. Until its body starts, a function has only arguments.
    fn variable(&self, name: &str) -> Option<String> {
        let (view, (_, frame)) = (self.view(), self.frame()?);
        let (locals, folded) = (view.locals(frame), name.to_lowercase());
        let local = [name, &folded].into_iter().find_map(|name| locals.iter().find(|local| local.name == name));
        let argument = || view.call(frame).arguments?.into_iter().find(|it| !name.is_empty() && it.name == name);
        let to_come = || view.has_logic_variable(frame, name).then(|| format!("{name} has no value yet"));
        let line = local.map(|local| self.local_line(frame, local, PRINT_WIDTH));
        line.or_else(|| Some(argument()?.to_string())).or_else(to_come)
    }

    /// The error for a name, in a frame that has variables.
    fn nearest_variable(&self, name: &str) -> Option<Error> {
        let locals = Some(self.view().locals(self.frame()?.1)).filter(|it| !it.is_empty())?;
        let registers = self.microcode().symbols().registers().map(|(name, _)| name);
        let names = locals.iter().map(|local| local.name.as_str()).chain(registers);
        (!name.contains([' ', '[', '.'])).then(|| Error::unknown("variable in scope, or register,", name, names))
    }

    fn global(&self, name: &str) -> Option<String> {
        let view = self.view();
        let value = view.symbol_value(view.find_symbol(name)?).filter(|&word| view.tag_name(word) != "unbound")?;
        Some(self.word_line(name, value))
    }

    /// The source around a place, or around the current word. `>` marks that word, and `*` a breakpoint.
    pub(crate) fn list(&self, text: &str) -> Result<Vec<String>, Error> {
        if self.names_program(text) {
            let Line { file, number } = self.program_line(text)?;
            let text = self.lens.files.text(&file).ok_or_else(|| Error::new(format!("{file} cannot be read again")))?;
            let here = self.frame().and_then(|(_, frame)| self.listing(frame)).filter(|it| it.file == file);
            let around = number.saturating_sub(LINES_BEFORE)..number + LINES_AFTER + 1;
            return Ok([vec![file.clone()], self.excerpt(&file, &text, around, here.map(|it| it.line))].concat());
        }
        let microcode = self.microcode();
        let centre = match place::location(microcode, text)? {
            Some(location) => location,
            None => {
                let address = if text.is_empty() { self.machine.address() } else { self.words(text)?[0] };
                if let Some(piece) = self.view().piece_at(address) {
                    return Ok(self.list_piece(
                        &piece,
                        address,
                        !text.is_empty() && address.index() == piece.words.start,
                    ));
                }
                let Some(&location) = microcode.origin(address).last() else {
                    return Ok(vec![format!("{address}: {}", self.disassemble(address))]);
                };
                location
            }
        };
        let marked = self.marked();
        let mut lines = vec![microcode.files()[centre.file].name().to_owned()];
        for line in centre.line.saturating_sub(LINES_BEFORE).max(1)..=centre.line + LINES_AFTER {
            let location = Location { line, ..centre };
            let Some(text) = microcode.line(location) else { break };
            let words: Vec<Address> = microcode.addresses_of(location).collect();
            let stop = if words.iter().any(|&word| marked.contains(word)) { '*' } else { ' ' };
            let here = if words.contains(&self.machine.address()) { '>' } else { ' ' };
            lines.push(format!("{stop}{here}{line:>4}  {text}").trim_end().into());
            let patched = words.into_iter().filter(|&word| self.is_patched(word));
            lines.extend(patched.map(|word| {
                let how = if self.layout().is_diverted(&self.machine, word) { DIVERTED } else { "patched" };
                format!("{:16}; {how} at {word}: {}", "", self.disassemble(word))
            }));
        }
        Ok(lines)
    }
}
