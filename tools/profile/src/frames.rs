//! Follows the frame pointer, to know which path of the call tree is running.
//!
//! A frame was the running one before it called another, and its callers cannot change while it lives. So remembering
//! a path for each stack address is enough, even where a throw or a backtrack jumps to a frame far away. All that is
//! forgotten when the stack's words are moved, by a spill or a switch. A spilled segment's path is remembered too, so
//! that deep recursion is not walked again.

use std::collections::HashMap;
use std::ops::Range;

use elis_assembler::{Microcode, Register};
use elis_emulator::{
    Address, AluOp, Branch, Condition, Destination, Machine, Microword, Operand, Pointer, STACK_WORDS, Tag, Transfer,
    Word,
};
use elis_inspect::{Layout, View};

use crate::calls::{CallTree, Function, Path, ROOT};

/// The most characters of a name that are kept.
const NAME_LIMIT: usize = 120;

/// What a frame was when it was last seen.
#[derive(Clone, Copy, Default)]
struct Seen {
    era: u64,
    code: Word,
    caller: Path,
    path: Path,
}

/// By a frame's function word, and whether the frame is a clause's.
#[derive(Default)]
struct Functions(HashMap<(Word, bool), Option<Function>>);

impl Functions {
    /// Where a frame leads from its caller's path. One that names nothing yet is still its caller's work.
    fn call(&mut self, view: View<'_>, tree: &mut CallTree, caller: Path, code: Word, is_clause: bool) -> Path {
        let function = *self.0.entry((code, is_clause)).or_insert_with(|| {
            let name = view.callee_name(code, NAME_LIMIT)?;
            Some(tree.function(if is_clause && !view.is_predicate(code) { name + " (relation)" } else { name }))
        });
        function.map_or(caller, |function| tree.call(caller, function))
    }
}

pub struct Frames<'a> {
    layout: Layout<'a>,
    pointer: u8,
    arity: Option<u8>,
    function_offset: isize,
    caller_offset: isize,
    return_offset: isize,
    /// The lowest address that a frame can have.
    floor: usize,
    /// The stretches of microcode that move the stack's words.
    shifts: Vec<Range<usize>>,
    /// The path of each spilled segment's newest frame, by the segment's key.
    spilled: HashMap<usize, Path>,
    /// The key of the newest of them, if its path has been asked for since the last shift.
    under: Option<usize>,
    /// Counts collections and shifts, from 1.
    era: u64,
    seen: Vec<Seen>,
    functions: Functions,
    unknown: Vec<usize>,
}

impl<'a> Frames<'a> {
    /// `None` if the microcode declares no frames.
    pub fn new(microcode: &'a Microcode) -> Option<Frames<'a>> {
        let symbols = microcode.symbols();
        let Register::General(pointer) = symbols.register("fp")? else { return None };
        let offset = |name| isize::try_from(symbols.constant(name)?).ok();
        let stages = symbols.records("stage").filter(|row| row.text(0) == Some("shifting"));
        let shifts = stages.filter_map(|row| {
            let start = Address::new(row.number(1)? as u32);
            Some(start.index()..row.number(2).map_or(symbols.routine_at(start)?.range().end, |end| end as usize))
        });
        Some(Frames {
            floor: offset("stack-base").map_or(1, isize::unsigned_abs),
            shifts: shifts.collect(),
            spilled: HashMap::new(),
            layout: Layout::new(symbols),
            pointer,
            arity: if let Some(Register::General(arity)) = symbols.register("arity") { Some(arity) } else { None },
            function_offset: offset("frame-function")?,
            caller_offset: offset("frame-caller")?,
            return_offset: offset("frame-return")?,
            under: None,
            era: 1,
            seen: vec![Seen::default(); STACK_WORDS],
            functions: Functions::default(),
            unknown: Vec::new(),
        })
    }

    /// The words after which another function may be running: those that write `fp` or the word that it addresses,
    /// and `enter`, since a tail call slides its frame into place with plain pushes. Also the start of each shift.
    pub fn turning_points(&self, microcode: &Microcode) -> Vec<Address> {
        let words = (0..).map(Address::new).zip(microcode.words());
        let turns = words.filter(|&(_, &word)| self.turns(word));
        let shifts = self.shifts.iter().map(|shift| Address::new(shift.start as u32));
        turns.map(|(address, _)| address).chain(microcode.symbols().label("enter")).chain(shifts).collect()
    }

    /// The same of a compiled word, or whether a call may come in by it: the interpreter's, whose return address is
    /// dropped, or a relation's, which polls. A relation that is tried again starts by setting `arity`.
    pub fn compiled_turns(&self, word: Microword) -> bool {
        let drops = (Destination::Pointer(Pointer::Sp), Operand::Pointer(Pointer::Sp), Operand::Small(1));
        self.turns(word)
            || word.decode().is_ok_and(|word| {
                (word.transfer.destination(), word.a, word.b) == drops
                    || (word.branch, word.condition) == (Branch::Go, Condition::Alert)
                    || self.arity.is_some_and(|arity| word.transfer.destination() == Destination::Register(arity))
            })
    }

    fn turns(&self, word: Microword) -> bool {
        word.decode().is_ok_and(|word| match word.transfer {
            Transfer::Store(_) => word.a == Operand::Register(self.pointer) && word.alu == AluOp::Pass,
            transfer => transfer.destination() == Destination::Register(self.pointer),
        })
    }

    pub fn layout(&self) -> &Layout<'a> {
        &self.layout
    }

    /// To be called when the collector has moved things. The same word may now point at another function.
    pub fn forget(&mut self) {
        self.era += 1;
        self.functions.0.clear();
        self.spilled.clear();
        self.under = None;
    }

    /// The path after the word at a turning point, unless that is moving the stack.
    pub fn after(&mut self, address: Address, machine: &Machine, tree: &mut CallTree) -> Option<Path> {
        if !self.shifts.iter().any(|shift| shift.contains(&address.index())) {
            let (path, view) = (self.running(machine, tree), self.layout.view(machine));
            // A compiled relation may leave its frame empty.
            return Some(match view.relation_at(address) {
                Some(name) => self.functions.call(view, tree, path, name, true),
                None => path,
            });
        }
        self.era += 1;
        // It may be coming back, and its chunk be used again for another.
        self.under.take().map(|key| self.spilled.remove(&key));
        None
    }

    /// The path of the frame that the stack's oldest returns to.
    fn under_seam(&mut self, machine: &Machine, tree: &mut CallTree) -> Path {
        let view = self.layout.view(machine);
        let (mut unknown, mut path) = (Vec::new(), ROOT);
        for segment in view.spilled() {
            self.under.get_or_insert(segment.key());
            if let Some(&known) = self.spilled.get(&segment.key()) {
                path = known;
                break;
            }
            unknown.push(segment);
        }
        for segment in unknown.into_iter().rev() {
            for frame in Vec::from_iter(view.frames_of(segment)).into_iter().rev() {
                path = self.functions.call(view, tree, path, frame.function, view.is_clause(frame));
            }
            self.spilled.insert(segment.key(), path);
        }
        path
    }

    pub fn running(&mut self, machine: &Machine, tree: &mut CallTree) -> Path {
        let word = |frame: usize, offset: isize| machine.stack()[frame.wrapping_add_signed(offset) % STACK_WORDS];
        let (mut frame, mut path) = (machine.register(self.pointer).datum() as usize % STACK_WORDS, ROOT);
        while frame >= self.floor {
            let seen = self.seen[frame];
            if !self.unknown.is_empty() && seen.era == self.era && seen.code == word(frame, self.function_offset) {
                path = seen.path;
                break;
            }
            self.unknown.push(frame);
            // A caller lies lower on the stack, so a broken chain ends.
            frame = Some(word(frame, self.caller_offset).datum() as usize).filter(|&it| it < frame).unwrap_or(0);
        }
        if frame < self.floor {
            path = self.under_seam(machine, tree);
        }
        while let Some(frame) = self.unknown.pop() {
            let (seen, code, caller) = (self.seen[frame], word(frame, self.function_offset), path);
            if (seen.era, seen.code, seen.caller) != (self.era, code, caller) {
                // A clause goes on with goals, where a function has a return address.
                let is_clause = word(frame, self.return_offset).tag() != Tag::RETURN;
                let path = self.functions.call(self.layout.view(machine), tree, caller, code, is_clause);
                self.seen[frame] = Seen { era: self.era, code, caller, path };
            }
            path = self.seen[frame].path;
        }
        path
    }
}
