//! Breakpoints and watchpoints, and the look that they take at a running machine.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;

use elis_emulator::{
    Address, AddressSet, AluOp, ControlStore, Cycle, Cycles, Destination, Guards, Instruction, Machine, MemoryOp,
    Place, Pointer, StackMode, Word,
};
use elis_inspect::{Event, Layout, Moment, View, locate};

use crate::compiled::Compiled;
use crate::condition::Condition;
use crate::error::Error;
use crate::frames::Lens;
use crate::line::Line;
use crate::place;
use crate::program::Program;
use crate::reason::Reason;
use crate::report::describe;
use crate::start::Charts;

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    At(Vec<Address>),
    Compiled(Compiled),
    Line(Line),
    Call(String),
    Event(Event),
    Switch(Vec<Address>),
    Write(Vec<Place>),
}

/// A breakpoint or a watchpoint. It displays as its line in the list.
#[derive(Clone, Debug)]
pub struct Breakpoint {
    number: usize,
    text: String,
    trigger: Trigger,
    condition: Option<Condition>,
}

impl Breakpoint {
    pub fn number(&self) -> usize {
        self.number
    }

    /// The words that it stands on, if it was given as a place in the microcode.
    pub fn addresses(&self) -> &[Address] {
        match &self.trigger {
            Trigger::At(addresses) => addresses,
            _ => &[],
        }
    }

    /// Those, or the compiled words that it stands on just now.
    pub(crate) fn words(&self, view: &View<'_>) -> Vec<Address> {
        match &self.trigger {
            Trigger::Compiled(place) => place.words(view),
            _ => self.addresses().to_vec(),
        }
    }

    /// The node at which it has been met, if it is on a line and a compiled word starts several.
    pub(crate) fn node(&self, view: &View<'_>, charts: &Charts) -> Option<usize> {
        if let Trigger::Line(line) = &self.trigger { line.node(view, charts) } else { None }
    }

    /// The line that it stands on, if that is one of this file's.
    pub(crate) fn line_of(&self, file: &str) -> Option<usize> {
        match &self.trigger {
            Trigger::Line(line) => line.is_in(file).then_some(line.number),
            _ => None,
        }
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.number, self.text)
    }
}

/// A breakpoint's having been met.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    number: usize,
    /// The cycle that is about to run at a breakpoint, or the one that wrote a watched place.
    pub cycle: Cycles,
    written: Option<(Place, Address, Word)>,
}

type Writers = HashMap<usize, Vec<Address>>;

#[derive(Default)]
pub(crate) struct Breakpoints {
    all: Vec<Breakpoint>,
    last_number: usize,
    /// Why a condition could not be tested. That counts as its being true.
    trouble: RefCell<Option<Error>>,
    /// For each watchpoint, the words of this control store that could write it. Finding them takes as long as a slice.
    writers: RefCell<(Option<ControlStore>, Writers)>,
}

impl Breakpoints {
    pub fn all(&self) -> &[Breakpoint] {
        &self.all
    }

    pub fn add(&mut self, text: String, trigger: Trigger, condition: Option<Condition>) -> &Breakpoint {
        self.last_number += 1;
        self.all.push_mut(Breakpoint { number: self.last_number, text, trigger, condition })
    }

    /// The event at which one stops, if it is of that kind.
    pub fn event(&self, number: usize) -> Option<Event> {
        let trigger = &self.all.iter().find(|it| it.number == number)?.trigger;
        if let Trigger::Event(event) = trigger { Some(*event) } else { None }
    }

    /// Whether any has a condition for the machine to evaluate.
    pub fn evaluate(&self) -> bool {
        self.all.iter().any(|it| matches!(it.condition, Some(Condition::Program(_))))
    }

    pub fn take_trouble(&self) -> Option<Error> {
        self.trouble.take()
    }

    pub fn clear(&mut self) {
        self.all.clear();
    }

    pub fn delete(&mut self, numbers: &[u64]) -> Result<(), Error> {
        if let Some(missing) = numbers.iter().find(|&&number| self.all.iter().all(|it| it.number as u64 != number)) {
            return Err(Error::new(format!("there is no breakpoint {missing}")));
        }
        self.all.retain(|it| !numbers.contains(&(it.number as u64)));
        Ok(())
    }

    /// The stack words and cells that are watched.
    pub fn guards(&self) -> Guards {
        let places =
            self.all.iter().filter_map(|it| if let Trigger::Write(places) = &it.trigger { Some(places) } else { None });
        places.flatten().copied().collect()
    }

    /// Whether one may be met at a word that is not known until the machine has loaded it.
    pub fn heed_loads(&self) -> bool {
        use Trigger::{At, Switch};
        let is_fixed =
            |it: &Trigger| matches!(it, At(_) | Switch(_) | Trigger::Event(Event::Collection | Event::Backtrack));
        !self.all.iter().all(|breakpoint| is_fixed(&breakpoint.trigger))
    }

    /// Every word at which one may be met until the machine loads another, but for the writes that an engine with
    /// [`Self::guards`] finds, if there is one. `patched` are the words that the user has changed at some time.
    pub fn watched(&self, layout: &Layout<'_>, machine: &Machine, patched: &[Address], is_guarded: bool) -> AddressSet {
        let (view, store) = (layout.view(machine), machine.control_store());
        let calls = || view.compiled_points(|it| matches!(it, Moment::Enter | Moment::Relation));
        let words = |breakpoint: &Breakpoint| match &breakpoint.trigger {
            Trigger::At(addresses) | Trigger::Switch(addresses) => addresses.clone(),
            Trigger::Compiled(place) => place.words(&view),
            Trigger::Line(_) => {
                let is_wanted = |it| matches!(it, Moment::Form | Moment::Text | Moment::Step | Moment::Succeed);
                [layout.moment_points(is_wanted), view.compiled_points(is_wanted)].concat()
            }
            Trigger::Call(name) => [layout.call_points(name), calls()].concat(),
            Trigger::Event(Event::Error) => [layout.event_points(Event::Error), calls()].concat(),
            Trigger::Event(event) => layout.event_points(*event),
            Trigger::Write(places) if is_guarded && places.iter().all(|place| place.slot().is_none()) => Vec::new(),
            Trigger::Write(places) => {
                let (known, all) = &mut *self.writers.borrow_mut();
                if known.as_ref() != Some(store) {
                    (*known, *all) = (Some(store.clone()), HashMap::new());
                }
                let find = || words_that(store, |word| places.iter().any(|&place| may_write(word, place)));
                let mut writers = all.entry(breakpoint.number).or_insert_with(find).clone();
                writers.extend(patched);
                writers
            }
        };
        self.all.iter().flat_map(words).collect()
    }

    /// The first breakpoint on the word that control has just arrived at.
    pub fn arrival(&self, program: &Program, lens: &Lens, machine: &Machine) -> Option<Hit> {
        let layout = program.layout();
        let is_met = |breakpoint: &&Breakpoint| match &breakpoint.trigger {
            Trigger::At(addresses) | Trigger::Switch(addresses) => addresses.contains(&machine.address()),
            Trigger::Compiled(place) => place.is_reached(&layout.view(machine), machine.address()),
            Trigger::Line(line) => line.is_reached(&layout.view(machine), &lens.charts),
            Trigger::Call(name) => layout.view(machine).is_entering(name),
            Trigger::Event(event) => layout.view(machine).is_at(*event),
            Trigger::Write(_) => false,
        };
        let met = self.all.iter().filter(is_met).find(|breakpoint| self.is_due(breakpoint, program, lens, machine))?;
        Some(Hit { number: met.number, cycle: machine.cycles(), written: None })
    }

    /// The first watchpoint on a place that the cycle wrote.
    pub fn write(&self, program: &Program, lens: &Lens, after: &Machine, cycle: &Cycle) -> Option<Hit> {
        self.all.iter().find_map(|breakpoint| {
            let Trigger::Write(places) = &breakpoint.trigger else { return None };
            let place = cycle
                .writes()
                .find(|place| places.contains(place))
                .filter(|_| self.is_due(breakpoint, program, lens, after))?;
            let written = Some((place, cycle.address, after.get(place)));
            Some(Hit { number: breakpoint.number, cycle: cycle.number, written })
        })
    }

    pub fn reason(&self, hit: Hit, program: &Program, machine: &Machine) -> Reason {
        let what = match hit.written {
            Some((place, writer, word)) => {
                let (name, value) =
                    (place::name(program.microcode().symbols(), place), describe(program, machine, word));
                format!("{name} <- {value}, by {} in cycle {}", locate(&program.named(machine), writer), hit.cycle)
            }
            None => self.all.iter().find(|it| it.number == hit.number).map(|it| it.text.clone()).unwrap_or_default(),
        };
        Reason::Breakpoint(hit.number, what)
    }

    fn is_due(&self, breakpoint: &Breakpoint, program: &Program, lens: &Lens, machine: &Machine) -> bool {
        let view = program.layout().view(machine);
        let frame = || view.frames().find(|&frame| view.moment() == Some(Moment::Enter) || view.is_programs(frame));
        let holds = |condition: &Condition| {
            if let (Trigger::Line(_), Some((_, text))) = (&breakpoint.trigger, breakpoint.text.rsplit_once(" if ")) {
                condition.check_names(text, || frame().map_or(Vec::new(), |frame| view.locals(frame)))?;
            }
            condition.holds(machine, |text| lens.evaluator.test(&view, frame(), text))
        };
        let outcome = breakpoint.condition.as_ref().map_or(Ok(true), holds);
        let is_due = outcome != Ok(false);
        if is_due {
            self.trouble.replace(outcome.err());
        }
        is_due
    }
}

pub(crate) fn words_that(store: &ControlStore, test: impl Fn(&Instruction) -> bool) -> Vec<Address> {
    // Most of the store is empty, and decoding it would cost more than a short slice of running.
    let words = (0..).map(Address::new).zip(store.words()).filter(|&(_, &word)| u64::from(word) != 0);
    words.filter(|(_, word)| word.decode().is_ok_and(|word| test(&word))).map(|(address, _)| address).collect()
}

/// Whether any run of the word could write the place. The rest can be left to the engine.
fn may_write(word: &Instruction, place: Place) -> bool {
    let destination = word.transfer.destination();
    Place::of_destination(destination) == Some(place)
        || match place {
            Place::Register(_) | Place::StackLimit => false,
            Place::Car(mgr) | Place::Cdr(mgr) => word.memory == MemoryOp::Read && word.mgr == mgr,
            Place::Pointer(pointer) => {
                word.stack.is_some_and(|(used, mode)| used == pointer && mode != StackMode::Stay)
                    || pointer == Pointer::Sp && word.branch.uses_stack()
            }
            Place::Q => matches!(word.alu, AluOp::MultiplyStep | AluOp::DivideStep),
            Place::Reply => destination == Destination::Command,
            Place::Stack(_) => destination == Destination::Stack || word.branch.is_call(),
            Place::MemoryCar(_) => matches!(word.memory, MemoryOp::WriteCell | MemoryOp::WriteCar),
            Place::MemoryCdr(_) => matches!(word.memory, MemoryOp::WriteCell | MemoryOp::WriteCdr),
        }
}
