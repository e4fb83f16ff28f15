//! How far a command takes the machine forward, if nothing stops it sooner.

use elis_emulator::{Address, Branch, Cycle, Cycles, Machine, Pointer, Tag};
use elis_inspect::{Event, View};
use serde::{Deserialize, Serialize};

use crate::breakpoint::words_that;
use crate::program::Program;
use crate::reason::Reason;
use crate::stepping::Stepper;

/// A stack word, whether or not it has been spilled since: its process's number, above its virtual address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Slot(u64);

impl Slot {
    /// The number of a process that the collector was moving.
    const ANY_PROCESS: u32 = u32::MAX;

    fn at(view: &View<'_>, address: u16) -> Slot {
        let process = view.process_number().unwrap_or(Slot::ANY_PROCESS);
        Slot(u64::from(process) << 32 | u64::from(view.stack_offset() + u32::from(address)))
    }

    fn is_reached_by(self, other: Slot) -> bool {
        let process = |slot: Slot| (slot.0 >> 32) as u32;
        other.0 as u32 <= self.0 as u32 && [process(other), Slot::ANY_PROCESS].contains(&process(self))
    }
}

pub(crate) enum Goal {
    Cycle(Cycles),
    /// The end of the current word, or of the call that it makes.
    Over,
    /// A return that takes its address from this stack word or a lower one.
    Return(Slot),
    /// A step through the program's source.
    Source(Box<Stepper>),
    /// The first word of the form that `debug` has just announced, or of a query's first goal.
    Entry,
    /// The signal that announces such a form.
    Announcement,
    Anywhere,
}

impl Goal {
    /// Out of the routine whose return address is the highest on the stack.
    pub fn finish(view: &View<'_>, machine: &Machine) -> Option<Goal> {
        let live = &machine.stack()[..=machine.pointer(Pointer::Sp).into()];
        live.iter().rposition(|word| word.tag() == Tag::RETURN).map(|slot| Goal::Return(Slot::at(view, slot as u16)))
    }

    /// The words at which it may be reached.
    pub fn watched(&self, program: &Program, machine: &Machine) -> Vec<Address> {
        let returns = || words_that(machine.control_store(), |word| word.branch == Branch::Return);
        match self {
            Goal::Cycle(_) | Goal::Announcement | Goal::Anywhere => Vec::new(),
            Goal::Over => [returns(), vec![machine.address()]].concat(),
            Goal::Return(_) => returns(),
            Goal::Source(stepper) => stepper.watched(program, machine),
            Goal::Entry => {
                let forms = evaluator(program).map(|index| Address::new(index as u32));
                forms.chain(program.layout().event_points(Event::Form)).collect()
            }
        }
    }

    /// Looks at a machine whose control has just moved, in `cycle` if that is known.
    pub fn check(&mut self, program: &Program, machine: &Machine, cycle: Option<&Cycle>) -> Option<Reason> {
        let branch = cycle.and_then(|cycle| {
            let execution = cycle.execution.filter(|execution| execution.taken)?;
            Some((cycle.instruction.branch, execution.stack?.address))
        });
        let view = program.layout().view(machine);
        match (&mut *self, branch) {
            (Goal::Over, Some((branch, slot))) if branch.is_call() => {
                *self = Goal::Return(Slot::at(&view, slot));
                None
            }
            (Goal::Over, _) => Some(Reason::Arrived),
            (Goal::Return(slot), Some((Branch::Return, from))) if slot.is_reached_by(Slot::at(&view, from)) => {
                Some(Reason::Arrived)
            }
            (Goal::Source(stepper), _) => stepper.check(program, machine, cycle),
            (Goal::Entry, _) if evaluator(program).contains(&machine.address().index()) => Some(Reason::FormBegins),
            (Goal::Entry, _) if view.is_at(Event::Form) && view.query_link().is_some() => Some(Reason::FormBegins),
            _ => None,
        }
    }
}

/// The words of the table through which every resolved form starts.
fn evaluator(program: &Program) -> std::ops::Range<usize> {
    program.microcode().symbols().routine("eval").map(|routine| routine.range()).unwrap_or_default()
}

/// One evaluation of a form that was given to `-e` or `debug`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Form {
    pub start: u64,
    /// The cycle by which it was over, once the machine has got that far.
    pub over: Option<u64>,
    /// Its return address, and where that lies on the stack.
    link: u32,
    slot: Slot,
}

impl Form {
    pub fn beginning(view: &View<'_>, machine: &Machine) -> Form {
        let top = view.query_link().map_or(machine.pointer(Pointer::Sp), |link| link as u16);
        let link = machine.stack()[usize::from(top)].datum();
        Form { start: machine.cycles().0, over: None, link, slot: Slot::at(view, top) }
    }

    /// What was known of it at a cycle, if it had begun.
    pub fn as_of(&self, now: Cycles) -> Option<Form> {
        (self.start <= now.0).then(|| Form { over: self.over.filter(|&over| over <= now.0), ..*self })
    }

    pub fn link(&self) -> Address {
        Address::new(self.link)
    }

    pub fn is_open(&self, now: Cycles) -> bool {
        self.over.is_none_or(|over| now.0 < over)
    }

    /// Whether control has just come back from it.
    pub fn has_returned(&self, view: &View<'_>, machine: &Machine) -> bool {
        machine.address() == self.link()
            && Slot::at(view, machine.pointer(Pointer::Sp) + 1) == self.slot
            && self.start < machine.cycles().0
            && self.is_open(machine.cycles())
    }
}
