//! Random heaps. Each seed also picks the odds, so some are dense and some nearly dead, some flat and some tangled.

use elis_emulator::{Tag, Word};
use fastrand::Rng;

use crate::model::World;
use crate::rig::{constant, register, word};

const CELL_TAGS: [&str; 5] = ["cons", "cons", "form", "closure", "variable"];
const BLOCK_TAGS: [(&str, &str); 3] = [("vector", "header"), ("symbol", "header"), ("function", "code-header")];
const IMMEDIATE_TAGS: [&str; 5] = ["fixnum", "character", "micro", "choice-frame", "return"];

struct Maker {
    rng: Rng,
    world: World,
    /// Each object, and how many words it has to fill. Those of a block start after its header.
    objects: Vec<(Word, std::ops::Range<usize>)>,
    variables: Vec<Word>,
    /// Entries of the trail, and ones that have been undone.
    entries: Vec<Word>,
    pointer_odds: f32,
    block_odds: f32,
    trail_odds: f32,
}

/// A world whose objects lie above so many empty static cells.
pub fn world(seed: u64, empty_cells: usize) -> World {
    let mut rng = Rng::with_seed(seed);
    let (pointer_odds, block_odds, trail_odds) = (rng.f32(), rng.f32().powi(3), rng.f32().powi(2) / 2.0);
    let (objects, variables, entries) = (Vec::new(), Vec::new(), Vec::new());
    let world = World::new(empty_cells);
    let mut maker = Maker { rng, world, objects, variables, entries, pointer_odds, block_odds, trail_odds };
    maker.make_objects(200, false);
    maker.world.static_end = maker.world.memory.len();
    maker.make_objects(1500, true);
    maker.fill_objects();
    maker.fill_roots();
    maker.world
}

impl Maker {
    /// A number up to the limit, and often a small one.
    fn up_to(&mut self, limit: usize) -> usize {
        (self.rng.f32().powi(2) * (limit + 1) as f32) as usize
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn make_objects(&mut self, most: usize, in_heap: bool) {
        for _ in 0..self.up_to(most) {
            if self.rng.f32() < self.block_odds {
                let limit = self.pick(&[3, 3, 12, 12, 200]);
                let ((tag, header), size) = (self.pick(&BLOCK_TAGS), self.up_to(limit));
                self.objects.push((self.world.block(tag, header, &vec![Word::ZERO; size]), 1..size + 1));
            } else {
                let tag = self.pick(&CELL_TAGS);
                let pointer = self.world.cell(tag, Word::ZERO, Word::ZERO);
                self.objects.push((pointer, 0..2));
                self.variables.extend((tag == "variable").then_some(pointer));
            }
            if self.rng.f32() < self.trail_odds {
                self.change_trail();
            }
            if in_heap && self.rng.u16(..500) == 0 {
                let dead = self.up_to(300);
                self.world.skip(dead);
            }
        }
    }

    /// Binds a variable, or undoes a binding. An entry may hold the 0 that an earlier collection has left.
    fn change_trail(&mut self) {
        let trail = &mut self.world.roots[usize::from(register("trail"))];
        if self.rng.u8(..5) == 0 && *trail != word("nil", 0) {
            *trail = self.world.memory[trail.datum() as usize].cdr;
        } else {
            let variable = self.rng.choice(&self.variables).filter(|_| self.rng.u8(..10) != 0);
            self.entries.push(self.world.push_trail(variable.copied().unwrap_or(Word::ZERO)));
        }
    }

    /// A pointer, with these odds: to anything, or to a neighbour of object number `near`. Otherwise an immediate,
    /// whose datum may well look like an address.
    fn any_word(&mut self, odds: f32, near: usize) -> Word {
        if self.rng.f32() < odds && !self.objects.is_empty() {
            let anywhere = self.rng.usize(..self.objects.len());
            let nearby = (near + self.rng.usize(..7)).saturating_sub(3) % self.objects.len();
            let chosen = self.pick(&[anywhere, nearby]);
            return self.objects[chosen].0;
        }
        let tag: Tag = word(self.pick(&IMMEDIATE_TAGS), 0).tag();
        let limit = self.pick(&[self.world.memory.len() as u32, Word::DATUM_MASK]);
        Word::new(tag, self.rng.u32(..=limit))
    }

    fn fill_objects(&mut self) {
        let static_odds = self.rng.f32().powi(4);
        for (number, (pointer, words)) in self.objects.clone().into_iter().enumerate() {
            let first = pointer.datum() as usize;
            let odds = if first < self.world.static_end { static_odds } else { self.pointer_odds };
            for index in words {
                let content = self.any_word(odds, number);
                let cell = &mut self.world.memory[first + index / 2];
                *(if index % 2 == 0 { &mut cell.car } else { &mut cell.cdr }) = content;
            }
        }
    }

    fn fill_roots(&mut self) {
        let odds = self.rng.f32().powi(2);
        for number in (0..self.world.roots.len()).filter(|&number| number != register("trail").into()) {
            self.world.roots[number] = self.any_word(odds, 0);
        }
        let depth = self.world.stack.len() + self.up_to(100);
        self.world.stack = (0..depth).map(|slot| self.any_word(odds, slot)).collect();
        self.world.arity = self.up_to(constant("goal-arguments"));
        for _ in 0..self.up_to(8) {
            self.world.stack.extend(self.rng.choice(&self.entries));
        }
    }
}
