//! Words, registers and the microcode's calls, as text that needs no Lisp.

use std::ops::RangeInclusive;

use elis_assembler::{Microcode, Register, Symbols};
use elis_emulator::{Address, Machine, Place, Pointer, Tag, Word};

use crate::{Layout, locate};

const CALLERS_SHOWN: usize = 10;
const FRAMES_SHOWN: usize = 4;

/// A word as the debugger's commands take it: `-5`, or `100 as cons`.
pub fn notation(symbols: &Symbols, word: Word) -> String {
    match (word.tag(), symbols.tag_name(word.tag())) {
        (Tag(0), _) => word.signed().to_string(),
        (_, Some(name)) => format!("{} as {name}", word.datum()),
        (Tag(number), None) => format!("{} as {number}", word.datum()),
    }
}

/// A name that the debugger's commands take.
pub fn place_name(symbols: &Symbols, place: Place) -> String {
    match place {
        Place::Register(number) => symbols.register_name(Register::General(number)),
        Place::Car(mgr) => symbols.register_name(Register::Mgr(mgr)) + ".car",
        Place::Cdr(mgr) => symbols.register_name(Register::Mgr(mgr)) + ".cdr",
        Place::Pointer(pointer) => symbols.register_name(Register::Pointer(pointer)),
        Place::Q => symbols.register_name(Register::Q),
        Place::Reply => "reply".into(),
        Place::StackLimit => "stack-limit".into(),
        Place::Stack(address) => format!("stack[{address}]"),
        Place::MemoryCar(address) => format!("cell[{address}].car"),
        Place::MemoryCdr(address) => format!("cell[{address}].cdr"),
    }
}

/// `name = value` for each register that the source names; or if it names none, for each that is not zero.
pub fn register_lines(symbols: &Symbols, machine: &Machine) -> Vec<String> {
    let mut named: Vec<_> = symbols.registers().map(|(name, register)| (name.to_owned(), register)).collect();
    if named.is_empty() {
        let is_used = |register: &Register| register.places().iter().any(|&place| machine.get(place) != Word::ZERO);
        named.extend(Register::all().filter(is_used).map(|register| (register.to_string(), register)));
    }
    let line = |name: &str, place| {
        let half = match place {
            Place::Car(_) => ".car",
            Place::Cdr(_) => ".cdr",
            _ => "",
        };
        format!("{name}{half} = {}", notation(symbols, machine.get(place)))
    };
    named.iter().flat_map(|(name, register)| register.places().into_iter().map(move |at| line(name, at))).collect()
}

/// The word that is about to run and the calls that wait for it, each with its line; and then TAO's newest calls.
pub fn micro_backtrace(microcode: &Microcode, machine: &Machine) -> String {
    backtrace_from(microcode, machine, machine.address())
}

pub(super) fn backtrace_from(microcode: &Microcode, machine: &Machine, first: Address) -> String {
    let layout = Layout::new(microcode.symbols());
    let view = layout.view(machine);
    let microcode = &*view.naming(microcode);
    let calls: Vec<Address> =
        [first].into_iter().chain(callers(machine, base(microcode)..=machine.pointer(Pointer::Sp))).collect();
    let runs: Vec<&[Address]> = calls.chunk_by(|one, other| one == other).collect();
    let (shown, rest) = runs.split_at(runs.len().min(CALLERS_SHOWN));
    let places: Vec<String> = shown.iter().map(|run| locate(microcode, run[0])).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0);
    let mut lines = vec![format!("micro-backtrace, at cycle {}:", machine.cycles())];
    for (run, place) in shown.iter().zip(places) {
        let line = match microcode.origin(run[0]).last() {
            Some(&line) if !layout.is_diverted(machine, run[0]) => microcode.line(line).unwrap_or_default().into(),
            None if view.piece_at(run[0]).is_none() => String::new(),
            _ => view.disassemble(run[0]),
        };
        let text = line.split_whitespace().take_while(|word| !word.starts_with(';')).collect::<Vec<_>>().join(" ");
        let times = if run.len() > 1 { format!("  ({} times)", run.len()) } else { String::new() };
        lines.push(format!("  {place:<width$}  {text}{times}").trim_end().into());
    }
    lines.extend((!rest.is_empty()).then(|| format!("  ... and {} more", rest.concat().len())));

    let frames: Vec<String> = view.frames().take(FRAMES_SHOWN).map(|frame| view.frame_name(frame)).collect();
    lines.extend((!frames.is_empty()).then(|| format!("in TAO's {}", frames.join(", called from "))));
    lines.join("\n")
}

/// The first word of the stack that a call can use. TAO keeps other things below it.
pub(super) fn base(microcode: &Microcode) -> u16 {
    microcode.symbols().constant("goal-arguments").map_or(0, |words| words as u16)
}

/// The calls whose return addresses are in these words of the stack, newest first.
pub(super) fn callers(machine: &Machine, words: RangeInclusive<u16>) -> impl Iterator<Item = Address> {
    let links = words.rev().map(|at| machine.get(Place::Stack(at))).filter(|word| word.tag() == Tag::RETURN);
    let calls = links.map(|link| Address::new(link.datum().wrapping_sub(1)));
    calls.filter(|&at| machine.control_store()[at].decode().is_ok_and(|word| word.branch.is_call()))
}
