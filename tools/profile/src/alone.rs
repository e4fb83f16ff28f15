//! Which cycles are a form's own: those between the microcode's two marks, but for any that prepare code.

use elis_assembler::Symbols;
use elis_emulator::Address;

use crate::calls::{CallTree, Path, ROOT};

/// The functions of TAO that turn text into code at its first call, bring in a library at its first use, and compile
/// what is hot.
const PREPARERS: [&str; 4] = ["%resolve", "%resolve-clause", "enter-library", "%heat"];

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
    /// For each path, whether one of those is under way on it.
    preparing: Vec<bool>,
}

impl Alone {
    pub fn new(marks: Marks) -> Alone {
        Alone { marks, is_inside: false, preparing: Vec::new() }
    }

    /// Whether the word that is about to run counts. It must be asked at each mark.
    pub fn counts(&mut self, address: Address, running: Path, calls: &CallTree) -> bool {
        self.is_inside = address == self.marks.begins || self.is_inside && address != self.marks.ends;
        for node in &calls.nodes[self.preparing.len()..] {
            let is_under_one = node.parent != ROOT && self.preparing[node.parent];
            self.preparing.push(is_under_one || PREPARERS.contains(&calls.names[node.function].as_str()));
        }
        self.is_inside && !self.preparing[running]
    }
}
