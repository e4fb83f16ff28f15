//! The heap, before and after each collection. This shares nothing with the collector but the symbol table.
//!
//! Each word that the roots, the stack and the static cells lead to must be well formed. Afterwards they must also
//! lead to the same data as before, wherever that now lies.

use std::collections::HashSet;

use elis_assembler::{Register, Symbols};
use elis_emulator::{Address, AddressSet, Branch, Cell, Cycle, Cycles, Execution, Machine, Place, Pointer, Tag, Word};

use super::embedded::Embedded;
use super::finding::{Flaw, Kind};
use crate::layout::addresses;

/// No word stalls for so long, and no collection is so short.
const LONGEST_STALL: Cycles = Cycles(16);
const RUN_CELLS: usize = 64;

/// A check of all that a stopped machine's roots, stack and static cells lead to. Keep it: it remembers which static
/// cells it has found sound, and is several times quicker the next time.
pub struct HeapCheck(Option<Rules>);

impl HeapCheck {
    pub fn new(symbols: &Symbols) -> HeapCheck {
        HeapCheck(Rules::new(symbols))
    }

    pub fn verify(&mut self, machine: &Machine, symbols: &Symbols) -> Result<(), String> {
        let rules = self.0.as_mut().ok_or("the microcode declares no heap")?;
        rules.verify(machine).map(drop).map_err(|flaw| flaw.describe(symbols, machine))
    }
}

pub(super) struct Collections {
    rules: Rules,
    start: Address,
    ends: Vec<Address>,
    /// The words of the primitives, and the register of their result.
    primitives: AddressSet,
    value: Place,
    /// The words that the collector changes on purpose. If the microcode names none, the heaps are not compared.
    changed: Vec<Place>,
    /// The tag of the pointers that it need not keep all of.
    weak: Option<Tag>,
    embedded: Option<Embedded>,
    under_way: Option<Before>,
    /// When the heap was last found sound.
    verified: Cycles,
}

/// What a collection started from.
struct Before {
    cycle: Cycles,
    roots: Vec<(Place, Word)>,
    cells: Vec<u64>,
}

impl Collections {
    pub fn new(symbols: &Symbols) -> Option<Collections> {
        let named = |kind, name| {
            let rows = symbols.records(kind).filter(move |row| row.text(0) == Some(name));
            rows.filter_map(|row| Some(Address::new(row.number(1)? as u32)))
        };
        // Those whose names start with `%` serve the system, which may ask for any word.
        let public = symbols.records("primitive").filter(|row| row.text(0).is_some_and(|name| !name.starts_with('%')));
        let bodies = public.filter_map(|row| symbols.routine_at(Address::new(row.number(3)? as u32)));
        Some(Collections {
            rules: Rules::new(symbols)?,
            start: named("event", "collection").next()?,
            ends: named("stage", "collected").collect(),
            primitives: bodies.flat_map(|routine| routine.range()).map(|index| Address::new(index as u32)).collect(),
            value: symbols.register("value")?.places()[0],
            changed: addresses(symbols, "collector-sets").map(|cell| Place::MemoryCdr(cell.index() as u32)).collect(),
            weak: symbols.records("weak").find_map(|row| Some(Tag(row.number(0)? as u8))),
            embedded: Embedded::new(symbols),
            under_way: None,
            verified: Cycles(0),
        })
    }

    pub fn forget(&mut self) {
        (self.under_way, self.verified) = (None, Cycles(0));
    }

    /// The words to stop at.
    pub fn points(&self) -> Vec<Address> {
        [&[self.start], &*self.ends].concat()
    }

    /// Returns whether a collection has just ended.
    pub fn before(&mut self, machine: &Machine) -> Result<bool, Kind> {
        let (address, now) = (machine.address(), machine.cycles());
        if address == self.start && self.under_way.as_ref().is_none_or(|it| now - it.cycle > LONGEST_STALL) {
            self.rules.verify(machine).map_err(|flaw| Kind::Heap { flaw, since: self.verified, is_after: false })?;
            let roots = self.rules.roots(machine).map(|place| (place, machine.get(place))).collect();
            let cells = machine.memory().cells()[..self.rules.bounds(machine).1 as usize].to_vec();
            self.under_way = Some(Before { cycle: now, roots, cells });
        }
        let Some(before) = self.under_way.take_if(|_| self.ends.contains(&address)) else { return Ok(false) };
        let compared = self.rules.verify(machine).and_then(|statics| {
            let renewed = self.embedded.as_ref().map(|embedded| embedded.verify(machine)).transpose()?;
            self.compare(&before, &statics, &renewed.unwrap_or_default(), machine)
        });
        compared.map_err(|flaw| Kind::Heap { flaw, since: before.cycle, is_after: true })?;
        self.verified = now;
        Ok(true)
    }

    /// A primitive's result is on its way to the heap, so it is checked as it is returned.
    pub fn after(&self, machine: &Machine, cycle: &Cycle, execution: &Execution) -> Result<(), Kind> {
        let is_return = execution.taken && cycle.instruction.branch == Branch::Return;
        if !is_return || !self.primitives.contains(cycle.address) || self.under_way.is_some() {
            return Ok(());
        }
        let extent = self.rules.extent(machine, machine.get(self.value), self.rules.bounds(machine).1);
        extent.map(drop).map_err(|fault| Kind::Value { word: machine.get(self.value), fault, by: cycle.address })
    }

    /// Walks the heap as it was and as it is, side by side. The cars of the cells that are `renewed` may differ.
    fn compare(&self, before: &Before, statics: &[u32], renewed: &HashSet<u32>, machine: &Machine) -> Result<(), Flaw> {
        if self.changed.is_empty() {
            return Ok(());
        }
        let floor = self.rules.bounds(machine).0;
        let old = |address: u32| Cell::from_bits(before.cells.get(address as usize).copied().unwrap_or(0));
        let halves = |was: Cell, at, via| [(Place::MemoryCdr(at), was.cdr, via), (Place::MemoryCar(at), was.car, via)];
        let statics = statics.iter().flat_map(|&at| halves(old(at), at, None));
        let roots = before.roots.iter().map(|&(place, was)| (place, was, None));
        let mut waiting: Vec<_> = statics.filter(|(place, ..)| !self.changed.contains(place)).chain(roots).collect();
        let mut moved = vec![None; before.cells.len().saturating_sub(floor as usize)];
        while let Some((place, was, via)) = waiting.pop() {
            let (word, flaw) = (machine.get(place), Err(Flaw::Changed { place, was, via }));
            let is_movable = self.rules.is_pointer(was) && was.datum() >= floor && word.tag() == was.tag();
            match was.datum().checked_sub(floor).and_then(|index| moved.get_mut(index as usize)) {
                Some(_) if is_movable && Some(was.tag()) == self.weak => {}
                Some(Some(address)) if is_movable && *address != word.datum() => return flaw,
                Some(Some(_)) if is_movable => {}
                Some(unseen) if is_movable => {
                    *unseen = Some(word.datum());
                    let last = if self.rules.is_block(was) { old(was.datum()).car.datum() / 2 } else { 0 };
                    let cells = (0..=last).rev().map(|n| halves(old(was.datum() + n), word.datum() + n, Some(place)));
                    waiting.extend(cells.flatten());
                }
                _ if matches!(place, Place::MemoryCar(at) if word != was && renewed.contains(&at)) => {}
                _ if word != was => return flaw,
                _ => {}
            }
        }
        Ok(())
    }
}

/// What makes a word well formed.
struct Rules {
    is_known: [bool; 256],
    headers: [Tag; 2],
    pointer_bit: u8,
    block_bit: u8,
    static_end: u32,
    free: Place,
    arity: Place,
    registers: Vec<Place>,
    goal_arguments: u16,
    /// Each static cell as it was when found sound, if it pointed only to others. It need not be checked again.
    settled: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unseen,
    Start,
    Within,
}

impl Rules {
    fn new(symbols: &Symbols) -> Option<Rules> {
        let register = |name| Some(symbols.register(name)?.places()[0]);
        Some(Rules {
            is_known: std::array::from_fn(|tag| symbols.tag_name(Tag(tag as u8)).is_some()),
            headers: [symbols.tag("header")?, symbols.tag("code-header")?],
            pointer_bit: symbols.constant("pointer-bit")? as u8,
            block_bit: symbols.constant("block-bit")? as u8,
            static_end: symbols.constant("static-end-symbol")? as u32,
            free: register("free")?,
            arity: register("arity")?,
            registers: symbols.group("roots")?.iter().flat_map(Register::places).collect(),
            goal_arguments: symbols.constant("goal-arguments")? as u16,
            settled: Vec::new(),
        })
    }

    fn is_pointer(&self, word: Word) -> bool {
        word.tag().0 & self.pointer_bit != 0
    }

    fn is_block(&self, pointer: Word) -> bool {
        pointer.tag().0 & self.block_bit != 0
    }

    /// Where the heap starts, and where it ends.
    fn bounds(&self, machine: &Machine) -> (u32, u32) {
        let free = machine.get(self.free).datum().min(machine.memory().size() as u32);
        (machine.memory().read(self.static_end).cdr.datum().min(free), free)
    }

    fn roots(&self, machine: &Machine) -> impl Iterator<Item = Place> {
        let arguments = machine.get(self.arity).datum().min(self.goal_arguments.into()) as u16;
        let stack = (0..arguments).chain(self.goal_arguments..=machine.pointer(Pointer::Sp));
        stack.map(Place::Stack).chain(self.registers.iter().copied())
    }

    /// The last cell of the object that a word leads to, if it leads to one; or what is wrong with it.
    fn extent(&self, machine: &Machine, word: Word, free: u32) -> Result<Option<u32>, &'static str> {
        if !self.is_known[usize::from(word.tag().0)] {
            return Err("has no known tag");
        } else if self.headers.contains(&word.tag()) {
            return Err("belongs only at the start of a block");
        } else if !self.is_pointer(word) || word.datum() == 0 {
            // A pointer's tag on nil's address stands for the tag alone, as in a clause's key.
            return Ok(None);
        }
        let head = machine.memory().read(word.datum()).car;
        let last = word.datum() + if self.is_block(word) { head.datum() / 2 } else { 0 };
        match (self.is_block(word), self.headers.contains(&head.tag())) {
            _ if word.datum() >= free => Err("leads past the heap's end"),
            (true, false) => Err("leads to a cell that starts no block"),
            (false, true) => Err("leads to the start of a block, and not to a single cell"),
            _ if last >= free => Err("leads to a block that reaches past the heap's end"),
            _ => Ok(Some(last)),
        }
    }

    /// Returns the static cells that are new, or have changed, or point into the heap.
    fn verify(&mut self, machine: &Machine) -> Result<Vec<u32>, Flaw> {
        let floor = self.bounds(machine).0;
        let cells = &machine.memory().cells()[..floor as usize];
        self.settled.truncate(cells.len());
        self.settled.extend(cells[self.settled.len()..].iter().map(|bits| !bits));
        // Whole runs are compared first, since nearly all of them are as they were.
        let runs = (0..).step_by(RUN_CELLS).zip(cells.chunks(RUN_CELLS).zip(self.settled.chunks(RUN_CELLS)));
        let statics: Vec<u32> = (runs.filter(|(_, (now, settled))| now != settled))
            .flat_map(|(start, (now, settled))| (start..).zip(now.iter().zip(settled)))
            .filter_map(|(address, (now, settled))| (now != settled).then_some(address))
            .collect();

        let words = statics.iter().flat_map(|&at| self.words_of(machine, at));
        let waiting: Vec<Place> = words.chain(self.roots(machine)).collect();
        self.walk(machine, waiting.clone()).map_err(|(place, fault)| {
            // Of two objects that overlap, the one to blame is that which starts inside the other.
            let (place, fault) = self.walk(machine, [waiting, vec![place]].concat()).err().unwrap_or((place, fault));
            Flaw::Malformed { place, fault }
        })?;
        for &address in &statics {
            let (bits, Cell { car, cdr }) = (cells[address as usize], machine.memory().read(address));
            let points_out = [car, cdr].into_iter().any(|word| self.is_pointer(word) && word.datum() >= floor);
            self.settled[address as usize] = if points_out { !bits } else { bits };
        }
        Ok(statics)
    }

    /// The words of a cell that may start a block, less the header.
    fn words_of(&self, machine: &Machine, address: u32) -> impl Iterator<Item = Place> + use<> {
        let is_header = self.headers.contains(&machine.memory().read(address).car.tag());
        [Place::MemoryCar(address), Place::MemoryCdr(address)].into_iter().skip(is_header.into())
    }

    fn walk(&self, machine: &Machine, mut waiting: Vec<Place>) -> Result<(), (Place, &'static str)> {
        let (floor, free) = self.bounds(machine);
        let mut roles = vec![Role::Unseen; (free - floor) as usize];
        while let Some(place) = waiting.pop() {
            let word = machine.get(place);
            let last = self.extent(machine, word, free).map_err(|fault| (place, fault))?;
            let (start, Some(last)) = (word.datum(), last.filter(|_| word.datum() >= floor)) else { continue };
            match &mut roles[(start - floor) as usize..=(last - floor) as usize] {
                [Role::Start, ..] => continue,
                [Role::Within, ..] => return Err((place, "leads into the middle of a block")),
                cells if cells.contains(&Role::Start) => return Err((place, "leads to a block that overlaps another")),
                cells => {
                    cells.fill(Role::Within);
                    cells[0] = Role::Start;
                }
            }
            waiting.extend(self.words_of(machine, start));
            waiting.extend((start + 1..=last).flat_map(|at| [Place::MemoryCar(at), Place::MemoryCdr(at)]));
        }
        Ok(())
    }
}
