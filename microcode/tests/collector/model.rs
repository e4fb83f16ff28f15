//! All that the collector sees, and what a collection should make of it.

use elis_emulator::{Cell, Word};

use crate::rig::{constant, known_cells, register, word};

/// The root registers are the first ones.
pub const ROOTS: usize = 14;

#[derive(Clone)]
pub struct World {
    /// The cells up to `free`.
    pub memory: Vec<Cell>,
    pub static_end: usize,
    pub roots: [Word; ROOTS],
    /// The words up to `sp`.
    pub stack: Vec<Word>,
    pub arity: usize,
}

pub fn is_pointer(word: Word) -> bool {
    word.tag().0 as usize & constant("pointer-bit") != 0
}

fn address(word: Word) -> usize {
    word.datum() as usize
}

impl World {
    /// An empty heap, above the known symbols and so many more static cells.
    pub fn new(static_cells: usize) -> World {
        let (nil, static_end) = (word("nil", 0), known_cells() + static_cells);
        let (memory, stack) = (vec![Cell::from_bits(0); static_end], vec![nil; constant("goal-arguments") + 1]);
        World { memory, static_end, roots: [nil; ROOTS], stack, arity: 0 }
    }

    pub fn skip(&mut self, cells: usize) {
        self.memory.resize(self.memory.len() + cells, Cell::from_bits(0));
    }

    pub fn cell(&mut self, tag: &str, car: Word, cdr: Word) -> Word {
        self.memory.push(Cell { car, cdr });
        word(tag, self.memory.len() - 1)
    }

    pub fn block(&mut self, tag: &str, header: &str, words: &[Word]) -> Word {
        let pointer = word(tag, self.memory.len());
        let words = [&[word(header, words.len())], words, &[Word::ZERO]].concat();
        self.memory.extend(words.as_chunks().0.iter().map(|&[car, cdr]| Cell { car, cdr }));
        pointer
    }

    pub fn push_trail(&mut self, variable: Word) -> Word {
        let trail = usize::from(register("trail"));
        self.roots[trail] = self.cell("trail", variable, self.roots[trail]);
        self.roots[trail]
    }

    /// The world as a collection must leave it.
    pub fn collected(&self) -> World {
        let mut world = self.clone();
        world.stack[self.arity..constant("goal-arguments")].fill(word("nil", 0));
        let (entries, end) = world.take_trail();
        let mut live = world.reachable();
        world.put_back_trail(&entries, end, &mut live);
        world.compact(&live);
        world
    }

    /// Empties the trail's entries in the heap. Returns the address and variable of each, and the link that ends them.
    fn take_trail(&mut self) -> (Vec<(usize, Word)>, Word) {
        let (mut entries, mut link) = (Vec::new(), self.roots[usize::from(register("trail"))]);
        while address(link) >= self.static_end {
            let entry = std::mem::replace(&mut self.memory[address(link)], Cell::from_bits(0));
            entries.push((address(link), entry.car));
            link = entry.cdr;
        }
        (entries, link)
    }

    fn put_back_trail(&mut self, entries: &[(usize, Word)], mut older: Word, live: &mut [bool]) {
        for &(entry, variable) in entries.iter().rev() {
            let matters = is_pointer(variable) && live[address(variable)];
            if matters || live[entry] {
                live[entry] = true;
                self.memory[entry] = Cell { car: if matters { variable } else { Word::ZERO }, cdr: older };
                older = word("trail", entry);
            }
        }
    }

    fn reachable(&self) -> Vec<bool> {
        let (pointer_bit, block_bit) = (constant("pointer-bit") as u8, constant("block-bit") as u8);
        let pointers = |cells: &[Cell]| -> Vec<Word> {
            cells.iter().flat_map(|cell| [cell.car, cell.cdr]).filter(|word| word.tag().0 & pointer_bit != 0).collect()
        };
        let mut live = vec![false; self.memory.len()];
        live[..self.static_end].fill(true);
        let mut pending = pointers(&self.memory[..self.static_end]);
        pending.extend(self.roots.iter().chain(&self.stack).filter(|&&word| is_pointer(word)));
        while let Some(pointer) = pending.pop() {
            let first = address(pointer);
            if !live[first] {
                let more = if pointer.tag().0 & block_bit == 0 { 0 } else { address(self.memory[first].car) / 2 };
                live[first..=first + more].fill(true);
                pending.extend(pointers(&self.memory[first..=first + more]));
            }
        }
        live
    }

    fn compact(&mut self, live: &[bool]) {
        let pointer_bit = constant("pointer-bit") as u8;
        let survivors: Vec<u32> = (0..).zip(live).filter_map(|(address, &live)| live.then_some(address)).collect();
        let forward = |word: Word| match word.tag().0 & pointer_bit {
            0 => word,
            _ => Word::new(word.tag(), survivors.binary_search(&word.datum()).expect("a survivor") as u32),
        };
        let moved = survivors.iter().map(|&address| self.memory[address as usize]);
        self.memory = moved.map(|Cell { car, cdr }| Cell { car: forward(car), cdr: forward(cdr) }).collect();
        self.roots = self.roots.map(forward);
        self.stack.iter_mut().for_each(|word| *word = forward(*word));
    }
}
