//! Which cycles are a form's own: those between the microcode's two marks, but for any that go to resolving.

use elis_assembler::Symbols;
use elis_emulator::Address;

use crate::calls::{CallTree, Path, ROOT};

/// The functions of TAO that turn text into code at its first call.
const RESOLVERS: [&str; 2] = ["%resolve", "%resolve-clause"];

/// The first word of a form that TAO was given by the verb `count`, and the word after its last.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Marks {
    pub begins: Address,
    pub ends: Address,
}

impl Marks {
    /// `None` if the microcode has none.
    pub fn of(symbols: &Symbols) -> Option<Marks> {
        Some(Marks { begins: symbols.label("op-counted.begins")?, ends: symbols.label("op-counted.ends")? })
    }
}

pub struct Alone {
    marks: Marks,
    is_inside: bool,
    /// For each path, whether a resolver is under way on it.
    resolving: Vec<bool>,
}

impl Alone {
    pub fn new(marks: Marks) -> Alone {
        Alone { marks, is_inside: false, resolving: Vec::new() }
    }

    /// Whether the word that is about to run counts. It must be asked at each mark.
    pub fn counts(&mut self, address: Address, running: Path, calls: &CallTree) -> bool {
        self.is_inside = address == self.marks.begins || self.is_inside && address != self.marks.ends;
        for node in &calls.nodes[self.resolving.len()..] {
            let is_under_one = node.parent != ROOT && self.resolving[node.parent];
            self.resolving.push(is_under_one || RESOLVERS.contains(&calls.names[node.function].as_str()));
        }
        self.is_inside && !self.resolving[running]
    }
}
