//! Follows the frame pointer, to know which path of the call tree is running.
//!
//! A frame was the running one before it called another, and its callers cannot change while it lives. So remembering
//! a path for each stack address is enough, even where a throw or a backtrack jumps to a frame far away.

use std::collections::HashMap;

use elis_assembler::{Microcode, Register};
use elis_emulator::{Address, AluOp, Destination, Machine, Operand, STACK_WORDS, Tag, Transfer, Word};
use elis_inspect::Layout;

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

pub struct Frames<'a> {
    layout: Layout<'a>,
    pointer: u8,
    function_offset: isize,
    caller_offset: isize,
    return_offset: isize,
    /// Counts collections, from 1. After one, the same word may point at another function.
    era: u64,
    seen: Vec<Seen>,
    /// By a frame's function word, and whether the frame is a clause's.
    functions: HashMap<(Word, bool), Option<Function>>,
    unknown: Vec<usize>,
}

impl<'a> Frames<'a> {
    /// `None` if the microcode declares no frames.
    pub fn new(microcode: &'a Microcode) -> Option<Frames<'a>> {
        let symbols = microcode.symbols();
        let Register::General(pointer) = symbols.register("fp")? else { return None };
        let offset = |name| isize::try_from(symbols.constant(name)?).ok();
        Some(Frames {
            layout: Layout::new(symbols),
            pointer,
            function_offset: offset("frame-function")?,
            caller_offset: offset("frame-caller")?,
            return_offset: offset("frame-return")?,
            era: 1,
            seen: vec![Seen::default(); STACK_WORDS],
            functions: HashMap::new(),
            unknown: Vec::new(),
        })
    }

    /// The words after which another function may be running: those that write `fp` or the word that it addresses,
    /// and `enter`, since a tail call slides its frame into place with plain pushes.
    pub fn turning_points(&self, microcode: &Microcode) -> Vec<Address> {
        let words = (0..).map(Address::new).zip(microcode.words());
        let turns = words.filter(|(_, word)| {
            word.decode().is_ok_and(|word| match word.transfer {
                Transfer::Store(_) => word.a == Operand::Register(self.pointer) && word.alu == AluOp::Pass,
                transfer => transfer.destination() == Destination::Register(self.pointer),
            })
        });
        turns.map(|(address, _)| address).chain(microcode.symbols().label("enter")).collect()
    }

    /// To be called when the collector has moved things.
    pub fn forget(&mut self) {
        self.era += 1;
        self.functions.clear();
    }

    pub fn running(&mut self, machine: &Machine, tree: &mut CallTree) -> Path {
        let word = |frame: usize, offset: isize| machine.stack()[frame.wrapping_add_signed(offset) % STACK_WORDS];
        let (mut frame, mut path) = (machine.register(self.pointer).datum() as usize % STACK_WORDS, ROOT);
        while frame > 0 {
            let seen = self.seen[frame];
            if !self.unknown.is_empty() && seen.era == self.era && seen.code == word(frame, self.function_offset) {
                path = seen.path;
                break;
            }
            self.unknown.push(frame);
            // A caller lies lower on the stack, so a broken chain ends.
            frame = Some(word(frame, self.caller_offset).datum() as usize).filter(|&it| it < frame).unwrap_or(0);
        }
        while let Some(frame) = self.unknown.pop() {
            let (seen, code, caller) = (self.seen[frame], word(frame, self.function_offset), path);
            if (seen.era, seen.code, seen.caller) != (self.era, code, caller) {
                // A clause goes on with goals, where a function has a return address.
                let is_clause = word(frame, self.return_offset).tag() != Tag::RETURN;
                let function = *self.functions.entry((code, is_clause)).or_insert_with(|| {
                    let name = self.layout.view(machine).callee_name(code, NAME_LIMIT)?;
                    Some(tree.function(if is_clause { name + " (relation)" } else { name }))
                });
                // A frame that names nothing yet is still its caller's work.
                let path = function.map_or(caller, |function| tree.call(caller, function));
                self.seen[frame] = Seen { era: self.era, code, caller, path };
            }
            path = self.seen[frame].path;
        }
        path
    }
}
