//! Sets out the boxes and arrows of a structure in the room that there is.
//!
//! A list runs to the right along its cdrs, and what a car points to hangs below it. Cars are taken from right to left,
//! so no arrow ever crosses a box. An object is drawn once: other pointers to it get a label, as in `#1=(a . #1#)`.

use std::collections::HashSet;

use elis_emulator::{Place, Tag, Word};
use ratatui::layout::{Rect, Size};

use super::Scene;
use super::canvas::{Frame, Ink, Point, columns};

/// The tag of a root that stands for memory from some address on, whatever is there.
pub(super) const MEMORY: Tag = Tag(0xff);
const NARROWEST_SLOT: i32 = 3;
const WIDEST_SLOT: i32 = 16;
/// The columns between two cells of a list.
const ARROW: i32 = 2;

/// A word in a box, which can be selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// From the picture's corner.
    pub area: Rect,
    pub place: Place,
    pub word: Word,
    /// The root of the picture that this leads to.
    pub follow: Option<Word>,
}

impl Target {
    /// The address of the cell that holds the word.
    pub fn cell(&self) -> u32 {
        match self.place {
            Place::MemoryCar(address) | Place::MemoryCdr(address) => address,
            _ => 0,
        }
    }
}

#[derive(Clone)]
pub(super) enum Content {
    Text(String, Ink),
    /// A pointer whose arrow is drawn.
    Arrow,
    /// A pointer to an object that is drawn elsewhere, by its label.
    Shared(usize),
    /// There is more than fits.
    More,
}

#[derive(Clone)]
pub(super) struct Slot {
    pub target: Target,
    pub content: Content,
    pub name: String,
}

#[derive(Default)]
pub(super) struct Drawing {
    /// Each object's outline, with its address.
    pub objects: Vec<(Frame, u32)>,
    pub slots: Vec<Slot>,
    pub arrows: Vec<[Point; 2]>,
    /// The addresses of the shared objects; label 1 is the first.
    pub labels: Vec<u32>,
}

/// Objects that stand side by side, each pointed to by the last word of the one before.
struct Row {
    objects: Vec<(u32, Vec<Slot>)>,
    is_whole: bool,
}

pub(super) struct Planner<'a> {
    scene: Scene<'a>,
    width: i32,
    pitch: i32,
    /// For each level, the first column that is taken.
    taken_from: Vec<i32>,
    drawn: HashSet<u32>,
    drawing: Drawing,
}

impl Scene<'_> {
    fn has_bit(&self, word: Word, bit: &str) -> bool {
        self.symbols.constant(bit).is_some_and(|bit| i64::from(word.tag().0) & bit != 0)
    }

    pub(super) fn is_pointer(&self, word: Word) -> bool {
        (word.tag() == MEMORY || self.has_bit(word, "pointer-bit")) && self.machine.memory().is_fitted(word.datum())
    }

    fn kind(&self, word: Word) -> &str {
        self.symbols.tag_name(word.tag()).unwrap_or_default()
    }

    /// Whether a pointer gets an arrow. Symbols, strings and the like are better known by their text.
    fn opens(&self, word: Word) -> bool {
        let holds_data = matches!(self.kind(word), "vector" | "vector-pattern" | "record");
        self.is_pointer(word) && (holds_data || !self.has_bit(word, "block-bit"))
    }

    /// How many words the object has, with its header.
    fn length(&self, pointer: Word) -> u32 {
        let first = self.machine.memory().read(pointer.datum()).car;
        match self.kind(first) {
            "header" | "code-header" => first.datum() + 1,
            _ if pointer.tag() == MEMORY => u32::MAX,
            _ => 2,
        }
    }

    /// What the layout calls a word of a block, as `symbol-value` does word 1 of a symbol.
    fn word_name(&self, block: Word, number: u32) -> Option<&str> {
        let kind = if self.kind(block) == "global" { "symbol" } else { self.kind(block) };
        let numbered = self.symbols.constants().filter(|&(_, value)| value == number.into());
        let mut names = numbered.filter_map(|(name, _)| name.strip_prefix(kind)?.strip_prefix('-'));
        names.find(|name| !matches!(*name, "words" | "cells"))
    }
}

impl Planner<'_> {
    pub fn draw(scene: Scene, root: Word, size: Size) -> Drawing {
        let (width, height) = (i32::from(size.width), i32::from(size.height));
        let pitch = if height >= 11 { 4 } else { 3 };
        let taken_from = vec![width; ((height + pitch - 3) / pitch) as usize];
        let mut planner =
            Planner { scene, width, pitch, taken_from, drawn: HashSet::new(), drawing: Drawing::default() };
        if scene.is_pointer(root) && height >= 3 {
            let row = planner.row(root, 0, width);
            planner.place(row, 0);
        }
        planner.drawing
    }

    fn slot(&self, object: Word, number: u32, x: i32) -> Slot {
        let (scene, address) = (&self.scene, object.datum() + number / 2);
        let place = if number.is_multiple_of(2) { Place::MemoryCar(address) } else { Place::MemoryCdr(address) };
        let word = scene.machine.get(place);
        let name = match number {
            _ if object.tag() == MEMORY => (number.is_multiple_of(2)).then(|| address.to_string()),
            0 => Some(scene.kind(object)).filter(|&kind| kind != "cons").map(str::to_owned),
            _ => scene.word_name(object, number).filter(|_| scene.has_bit(object, "block-bit")).map(str::to_owned),
        };
        let name = name.unwrap_or_default();
        let content = match scene.kind(word) {
            _ if scene.opens(word) => Content::More,
            "header" | "code-header" => Content::Text(format!("{} words", word.datum()), Ink::Faint),
            "unbound" => Content::Text("unbound".into(), Ink::Faint),
            _ => Content::Text(scene.lisp(word), Ink::Plain),
        };
        let wanted = match &content {
            Content::Text(text, _) => columns(text) + if columns(text) < NARROWEST_SLOT { 2 } else { 0 },
            _ => NARROWEST_SLOT,
        };
        // An arrow from above lands on the first slot's second column, so its name starts after that.
        let named = if name.is_empty() { 0 } else { columns(&name) + if number == 0 { 2 } else { 0 } };
        let width = wanted.max(named).clamp(NARROWEST_SLOT, WIDEST_SLOT.min(self.width / 3).max(NARROWEST_SLOT));
        let area = Rect { x: x as u16, y: 0, width: width as u16, height: 1 };
        Slot { target: Target { area, place, word, follow: scene.is_pointer(word).then_some(word) }, content, name }
    }

    /// As much of a list, or of a block, as fits from column `x` up to `end`.
    fn row(&self, mut pointer: Word, mut x: i32, end: i32) -> Row {
        let mut row = Row { objects: Vec::new(), is_whole: false };
        loop {
            let (length, mut slots) = (self.scene.length(pointer), Vec::new());
            for number in 0..length {
                let slot = self.slot(pointer, number, x + 1);
                x += 1 + i32::from(slot.target.area.width);
                if x >= end {
                    break;
                }
                slots.push(slot);
            }
            if slots.len() < length as usize {
                if let [_, _, .., last] = &mut slots[..] {
                    last.content = Content::More;
                    last.target.follow = Some(Word::new(MEMORY, last.target.cell()));
                    row.objects.push((pointer.datum(), slots));
                }
                return row;
            }
            let next = slots.last().map(|slot| slot.target.word).filter(|&word| length == 2 && self.scene.opens(word));
            row.objects.push((pointer.datum(), slots));
            let is_new = |next: &Word| {
                !self.drawn.contains(&next.datum()) && row.objects.iter().all(|&(other, _)| other != next.datum())
            };
            match next.filter(is_new) {
                Some(next) => (pointer, x) = (next, x + 1 + ARROW),
                None => return Row { is_whole: true, ..row },
            }
        }
    }

    fn place(&mut self, row: Row, level: usize) {
        let (y, first) = (level as i32 * self.pitch, self.drawing.slots.len());
        for (index, (address, slots)) in row.objects.into_iter().enumerate() {
            let (Some(left), Some(right)) = (slots.first(), slots.last()) else { continue };
            let (x, end) = (i32::from(left.target.area.x) - 1, i32::from(right.target.area.right()));
            if let Some(cdr) = self.drawing.slots.last_mut().filter(|_| index > 0) {
                cdr.content = Content::Arrow;
                self.drawing.arrows.push([(i32::from(cdr.target.area.x) + 1, y + 1), (x - 1, y + 1)]);
            }
            self.taken_from[level] = self.taken_from[level].min(x);
            self.drawn.insert(address);
            self.drawing.objects.push((Frame { x, y, width: end + 1 - x, height: 3 }, address));
            self.drawing.slots.extend(slots);
        }
        let placed = first..self.drawing.slots.len();
        self.drawing.slots[placed.clone()].iter_mut().for_each(|slot| slot.target.area.y = y as u16 + 1);
        for index in placed.rev() {
            let Slot { target, content, .. } = &self.drawing.slots[index];
            if matches!(content, Content::More) && target.follow == Some(target.word) {
                self.hang(index, level);
            }
        }
    }

    /// Gives a pointer its label, or hangs its object at the first level that has room for all of it, or for most.
    fn hang(&mut self, index: usize, level: usize) {
        let Target { area, word, .. } = self.drawing.slots[index].target;
        if self.drawn.contains(&word.datum()) {
            let labels = &mut self.drawing.labels;
            if !labels.contains(&word.datum()) {
                labels.push(word.datum());
            }
            let label = labels.iter().position(|&other| other == word.datum()).unwrap_or_default();
            self.drawing.slots[index].content = Content::Shared(label + 1);
            return;
        }
        let (x, mut best) = (i32::from(area.x) - 1, None::<(usize, Row)>);
        for below in (level + 1..self.taken_from.len()).take_while(|&below| self.taken_from[below] > x + 2) {
            let end = self.taken_from[below];
            let row = self.row(word, x, if end < self.width { end - 1 } else { end });
            let is_last = row.is_whole || end == self.width;
            if row.objects.len() > best.as_ref().map_or(0, |(_, best)| best.objects.len()) || row.is_whole {
                best = Some((below, row));
            }
            if is_last {
                break;
            }
        }
        let Some((below, row)) = best else { return };
        self.taken_from[level + 1..below].fill(x + 2);
        self.drawing.slots[index].content = Content::Arrow;
        self.drawing.arrows.push([(x + 2, area.y.into()), (x + 2, below as i32 * self.pitch + 3 - self.pitch)]);
        self.place(row, below);
    }
}
