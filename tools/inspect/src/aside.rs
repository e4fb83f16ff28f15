//! A copy of a machine on which to try something out.

use elis_emulator::{Cell, Machine, Word};

use crate::view::View;

/// The microcode may have written so many cells at `free` that it has not yet counted.
const MARGIN: u32 = 2;

impl View<'_> {
    /// A machine at reset with this one's heap, as if it had been saved as an image, that will call the function named
    /// by `symbol` on a vector of these words. It takes the memory of `spare`, whose pages the host has already found.
    pub fn copy_calling(&self, symbol: Word, words: &[Word], spare: Option<Machine>) -> Option<Machine> {
        let (memory, tag) = (self.machine.memory(), |name| self.layout.symbols.tag(name));
        let mut copy = Machine::new(self.machine.control_store().clone(), memory.size()).ok()?;
        if let Some(mut spare) = spare.filter(|spare| spare.memory().size() == memory.size()) {
            std::mem::swap(copy.memory_mut(), spare.memory_mut());
        }
        let free = self.register("free")?.datum() + MARGIN;
        let used = memory.cells().get(..free as usize)?;
        copy.memory_mut().parts_mut().0[..used.len()].copy_from_slice(used);

        let nil = self.register("nil")?;
        let form = [symbol, Word::new(tag("cons")?, free + 1), Word::new(tag("vector")?, free + 2), nil];
        let laid = [&form[..], &[Word::new(tag("header")?, words.len() as u32)], words, &[nil]].concat();
        let cells = laid.as_chunks().0.iter().map(|&[car, cdr]| Cell { car, cdr });
        copy.memory_mut().load(free, cells).ok()?;
        let end = Word::new(tag("fixnum")?, free + laid.len() as u32 / 2);
        for (name, cdr) in [("startup-symbol", Word::new(tag("cons")?, free)), ("free-symbol", end)] {
            let address = self.constant(name)? as u32;
            copy.memory_mut().write(address, Cell { cdr, ..memory.read(address) }).ok()?;
        }
        // What is hot there is not worth compiling.
        if let Some(address) = self.constant("heat-symbol").map(|address| address as u32) {
            copy.memory_mut().write(address, Cell { cdr: nil, ..memory.read(address) }).ok()?;
        }
        Some(copy)
    }
}
