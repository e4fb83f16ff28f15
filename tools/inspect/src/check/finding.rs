//! What a check has found, and the report of it.

use std::ops::Range;

use elis_assembler::{Microcode, Symbols};
use elis_emulator::{Address, AddressSet, Branch, Cycle, Cycles, Machine, MemoryOp, Place, Pointer, Word};

use super::past::Past;
use super::wording::{backtrace_from, base, callers, notation, place_name};
use super::words;
use crate::{locate, naming};

/// How far back the writer of a register or a stack word is looked for. Every word must be watched for that.
const RECENT: Cycles = Cycles(1 << 22);
/// How many of a writer's callers are named.
const WRITERS_CALLERS: usize = 2;

/// A check that has failed. The machine stands where it was seen to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding(pub(super) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Reset,
    /// Control is at a word that the source does not fill.
    Empty,
    Overflow,
    Return,
    Spoiled {
        register: Place,
        call: Address,
    },
    Value {
        word: Word,
        fault: &'static str,
        by: Address,
    },
    /// The heap was sound at the cycle `since`.
    Heap {
        flaw: Flaw,
        since: Cycles,
        is_after: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Malformed {
        place: Place,
        fault: &'static str,
    },
    /// A word is not what it was before a collection. `via` holds the pointer that led to it.
    Changed {
        place: Place,
        was: Word,
        via: Option<Place>,
    },
}

impl Flaw {
    pub fn describe(self, symbols: &Symbols, machine: &Machine) -> String {
        let holds = |place| format!("{} holds {}", place_name(symbols, place), notation(symbols, machine.get(place)));
        match self {
            Flaw::Malformed { place, fault } => format!("{}, which {fault}", holds(place)),
            Flaw::Changed { place, was, via } => {
                let way = via.map(|via| format!("{}, which leads to other data than it did: ", holds(via)));
                format!("{}{} in place of {}", way.unwrap_or_default(), holds(place), notation(symbols, was))
            }
        }
    }

    fn suspects(self) -> Vec<Place> {
        match self {
            Flaw::Malformed { place, .. } => vec![place],
            Flaw::Changed { place, via, .. } => via.into_iter().chain([place]).collect(),
        }
    }
}

impl Finding {
    /// A line that says what is wrong and where, any that say how it came about, and the micro-backtrace.
    pub fn report(&self, microcode: &Microcode, machine: &Machine, past: &mut dyn Past) -> String {
        let (symbols, now, mut place) = (microcode.symbols(), machine.cycles(), machine.address());
        let named = naming(microcode, machine);
        let at = |address| locate(&named, address);
        let mut lines = Vec::new();
        let cause = match self.0 {
            Kind::Reset | Kind::Empty => {
                let arrival = match self.0 {
                    Kind::Reset => format!("control came back to {}", symbols.describe(place)),
                    _ => format!("control ran into the empty word at microaddress {place}"),
                };
                match last_cycle(machine, past) {
                    Some(cycle) => {
                        place = cycle.address;
                        format!("{arrival}, {} {}", way(symbols, &cycle), at(place))
                    }
                    None => arrival,
                }
            }
            Kind::Overflow => format!("the stack overflowed, in {}", at(place)),
            Kind::Return => {
                let top = Place::Stack(machine.pointer(Pointer::Sp));
                lines.extend(writer(microcode, machine, past, top, Cycles(0)..now));
                let word = notation(symbols, machine.get(top));
                format!("a return through {word}, which no call pushed, in {}", at(place))
            }
            Kind::Spoiled { register, call } => {
                lines.push(format!("the collector ran in the call at {}; only a root outlasts that", at(call)));
                let name = place_name(symbols, register);
                format!("`{name}` is read after a collection has spoiled it, in {}", at(place))
            }
            Kind::Value { word, fault, by } => {
                place = by;
                format!("a primitive returned {}, which {fault}, in {}", notation(symbols, word), at(by))
            }
            Kind::Heap { flaw, since, is_after } => {
                let start = if is_after { "the collection began" } else { "the heap was last found sound" };
                for suspect in flaw.suspects() {
                    let unwritten = || format!("{} has not been written since {start}", place_name(symbols, suspect));
                    let is_seen = is_in_memory(suspect) || now - since <= RECENT;
                    lines.extend(writer(microcode, machine, past, suspect, since..now).or(is_seen.then(unwritten)));
                }
                lines.extend(
                    is_after.then(|| format!("the heap was sound when the collection began, in cycle {since}")),
                );
                let time = if is_after { "after" } else { "before" };
                format!("the heap is wrong {time} a collection: {}", flaw.describe(symbols, machine))
            }
        };
        let details: String = lines.iter().map(|line| format!("\n  {line}")).collect();
        format!("{cause}{details}\n{}", backtrace_from(microcode, machine, place))
    }
}

fn every_word(machine: &Machine) -> AddressSet {
    words(machine.control_store()).map(|(at, _)| at).collect()
}

/// The cycle that brought the machine to where it is.
fn last_cycle(machine: &Machine, past: &mut dyn Past) -> Option<Cycle> {
    let (now, mut last) = (machine.cycles(), None);
    past.replay(now - Cycles(1)..now, &every_word(machine), &mut |_, cycle| last = cycle.copied().or(last));
    last
}

/// How a cycle passed control on.
fn way(symbols: &Symbols, cycle: &Cycle) -> String {
    let Some(execution) = cycle.execution.filter(|execution| execution.taken) else { return "after".into() };
    match (cycle.instruction.branch, execution.stack) {
        (Branch::Return, Some(stack)) => format!("by a return through {} in", notation(symbols, stack.word)),
        (branch, _) if branch.is_call() => "by a call in".into(),
        _ => "by a jump in".into(),
    }
}

fn is_in_memory(place: Place) -> bool {
    matches!(place, Place::MemoryCar(_) | Place::MemoryCdr(_))
}

/// A line about the last microinstruction to write a place in these cycles.
fn writer(
    microcode: &Microcode,
    machine: &Machine,
    past: &mut dyn Past,
    place: Place,
    cycles: Range<Cycles>,
) -> Option<String> {
    let stores = words(machine.control_store()).filter(|(_, it)| !matches!(it.memory, MemoryOp::None | MemoryOp::Read));
    let (from, watched) = match is_in_memory(place) {
        true => (cycles.start, stores.map(|(at, _)| at).collect()),
        false => (cycles.start.max(cycles.end - RECENT), every_word(machine)),
    };
    let (base, mut last) = (base(microcode), None);
    past.replay(from..cycles.end, &watched, &mut |after, cycle| {
        if let Some(cycle) = cycle.filter(|cycle| cycle.writes().any(|written| written == place)) {
            // A word that returns has just taken its caller off the stack, and one that calls has put itself there.
            let branch = cycle.execution.filter(|it| it.taken).map_or(Branch::None, |_| cycle.instruction.branch);
            let top = after.pointer(Pointer::Sp) + u16::from(branch == Branch::Return);
            let callers = callers(after, base..=top).skip(branch.is_call().into()).take(WRITERS_CALLERS);
            last = Some((cycle.number, [cycle.address].into_iter().chain(callers).collect::<Vec<_>>()));
        }
    });
    let (cycle, words) = last?;
    let named = naming(microcode, machine);
    let words: Vec<String> = words.into_iter().map(|address| locate(&named, address)).collect();
    let name = place_name(microcode.symbols(), place);
    Some(format!("{name} was written in cycle {cycle} by {}", words.join(", called from ")))
}
