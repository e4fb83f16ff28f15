//! One value as boxes and pointers, the selected cell's bits, and a map of the heap.

use elis_emulator::Word;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::widgets::Widget;

use super::Sight;
use crate::layout;
use crate::pictures::{Boxes, CellBits, HeapMap};

const BOX_ROWS: u16 = 3;
const HEAP_ROWS: u16 = 7;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Picture {
    #[default]
    Boxes,
    Bits,
    Heap,
}

/// What the user asked for. It is carried out at the next drawing, when the picture has been laid out.
#[derive(Clone, Copy)]
enum Request {
    Steer(i32, i32),
    Click(Position),
}

#[derive(Default)]
pub struct Memory {
    /// The values that the user has opened. With none, the pane shows `r0`, which holds results.
    trail: Vec<Word>,
    selected: usize,
    /// Where the selected half leads.
    leads_to: Option<Word>,
    /// The one to show where not all fit; with none, the boxes if there are any and nothing is moving them.
    chosen: Option<Picture>,
    shown: Picture,
    request: Option<Request>,
}

impl Memory {
    pub fn show(&mut self, word: Word) {
        self.trail.push(word);
        (self.selected, self.chosen) = (0, None);
    }

    pub fn follow(&mut self) {
        if let Some(word) = self.leads_to.take() {
            self.show(word);
        }
    }

    pub fn back(&mut self) {
        self.trail.pop();
        self.selected = 0;
    }

    pub fn turn(&mut self) {
        self.chosen = Some([Picture::Bits, Picture::Heap, Picture::Boxes][self.shown as usize]);
    }

    pub fn steer(&mut self, dx: i32, dy: i32) {
        self.request = Some(Request::Steer(dx, dy));
    }

    pub fn click(&mut self, at: Position) {
        self.request = Some(Request::Click(at));
    }

    pub fn draw(&mut self, sight: Sight, has_focus: bool, buffer: &mut Buffer, area: Rect) -> String {
        let has_cells = sight.view.target(self.root(sight)).is_some();
        let usual = if sight.view.phase().is_some() || !has_cells { Picture::Heap } else { Picture::Boxes };
        self.shown = self.chosen.unwrap_or(usual);
        let [boxes_area, bits_area, heap_area] = self.divide(area, CellBits::new(sight.scene, 0).height(area.width));
        let size = if boxes_area.is_empty() { area } else { boxes_area }.as_size();
        let lay_out = |memory: &Memory| Boxes::new(sight.scene, memory.root(sight), size);

        let (boxes, heap) = (lay_out(self), HeapMap::new(sight.scene));
        match self.request.take() {
            Some(Request::Steer(dx, dy)) => self.selected = boxes.neighbour(self.selected, dx, dy),
            Some(Request::Click(at)) if boxes_area.contains(at) => {
                match boxes.target_at(Position::new(at.x - area.x, at.y - area.y)) {
                    Some(index) if index == self.selected => self.follow(),
                    clicked => self.selected = clicked.unwrap_or(self.selected),
                }
            }
            Some(Request::Click(at)) => {
                if let Some((cell, cons)) = heap.cell_at(heap_area, at).zip(sight.symbols().tag("cons")) {
                    self.show(Word::new(cons, cell));
                    self.chosen = Some(Picture::Boxes);
                    return self.draw(sight, has_focus, buffer, area);
                }
            }
            None => {}
        }

        let (root, boxes) = (self.root(sight), lay_out(self));
        self.selected = self.selected.min(boxes.targets().len().saturating_sub(1));
        let target = boxes.targets().get(self.selected);
        self.leads_to = target.and_then(|target| target.follow);
        if let Some(cell) = target.map(|target| target.cell()).or(sight.view.target(root)) {
            CellBits::new(sight.scene, cell).render(bits_area, buffer);
        }
        if has_focus { boxes.select(self.selected) } else { boxes }.render(boxes_area, buffer);
        heap.render(heap_area, buffer);
        let name = if self.trail.is_empty() {
            sight.symbols().register_name(elis_assembler::Register::General(0)) + " = "
        } else {
            String::new()
        };
        if sight.view.phase().is_some() { "the heap".into() } else { name + &sight.view.print(root, area.width.into()) }
    }

    fn root(&self, sight: Sight) -> Word {
        self.trail.last().copied().unwrap_or(sight.machine().register(0))
    }

    /// The areas of the three pictures, of which some may be empty.
    fn divide(&self, mut area: Rect, bits_rows: u16) -> [Rect; 3] {
        let nothing = Rect::ZERO;
        if area.height >= BOX_ROWS * 2 + bits_rows + HEAP_ROWS {
            let rows = HEAP_ROWS.max(area.height / 3);
            let heap = layout::bottom(&mut area, rows);
            let bits = layout::bottom(&mut area, bits_rows + 1);
            return [area, bits, heap];
        }
        match self.shown {
            Picture::Boxes => {
                let rows = if area.height >= BOX_ROWS + bits_rows { bits_rows } else { 0 };
                let bits = layout::bottom(&mut area, rows);
                [area, bits, nothing]
            }
            Picture::Bits => [nothing, area, nothing],
            Picture::Heap => [nothing, nothing, area],
        }
    }
}
