//! A structure as boxes and pointers, with one word selected.

use elis_emulator::{Place, Word};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use ratatui::widgets::Widget;

use super::Scene;
use super::box_layout::{Content, Drawing, MEMORY, Planner, Target};
use super::canvas::{Canvas, Ink, Weight, columns};

/// The structure that one word leads to. From four rows up, the last one says what the selected word is.
pub struct Boxes<'a> {
    scene: Scene<'a>,
    root: Word,
    drawing: Drawing,
    targets: Vec<Target>,
    selected: Option<usize>,
}

impl<'a> Boxes<'a> {
    pub fn new(scene: Scene<'a>, root: Word, size: Size) -> Boxes<'a> {
        let drawing = Planner::draw(scene, root, Size { height: size.height - u16::from(size.height > 3), ..size });
        let targets = drawing.slots.iter().map(|slot| slot.target).collect();
        Boxes { scene, root, drawing, targets, selected: None }
    }

    /// A root that shows memory from `address` on, whatever lies there.
    pub fn memory_at(address: u32) -> Word {
        Word::new(MEMORY, address)
    }

    pub fn select(self, index: usize) -> Boxes<'a> {
        Boxes { selected: Some(index).filter(|&index| index < self.targets.len()), ..self }
    }

    /// Every word that is drawn. The root's first word comes first.
    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// The target at a position from the picture's corner. Its box's top and bottom edges count too.
    pub fn target_at(&self, position: Position) -> Option<usize> {
        let is_hit = |area: Rect| (area.x..area.right()).contains(&position.x) && area.y.abs_diff(position.y) <= 1;
        self.targets.iter().position(|target| is_hit(target.area))
    }

    /// The nearest target in the direction of an arrow key, or else the same one.
    pub fn neighbour(&self, index: usize, dx: i32, dy: i32) -> usize {
        let Some(from) = self.targets.get(index).map(|target| target.area) else { return 0 };
        let ahead = self.targets.iter().enumerate().filter_map(|(other, Target { area, .. })| {
            let (x, y) = (i32::from(area.x) - i32::from(from.x), i32::from(area.y) - i32::from(from.y));
            let is_ahead = if dy == 0 { y == 0 && x * dx > 0 } else { y * dy > 0 };
            is_ahead.then_some((y.abs(), x.abs(), other))
        });
        ahead.min().map_or(index, |(.., other)| other)
    }

    fn caption(&self, canvas: &mut Canvas, y: i32) {
        let (place, word) = match self.selected.map(|index| self.targets[index]) {
            Some(target @ Target { place: Place::MemoryCar(_), .. }) => {
                (format!("car of {}: ", target.cell()), target.word)
            }
            Some(target) => (format!("cdr of {}: ", target.cell()), target.word),
            None if self.root.tag() == MEMORY => return,
            None => (String::new(), self.root),
        };
        canvas.text((0, y), canvas.width(), &[(&place, Ink::Faint), (&self.scene.lisp(word), Ink::Plain)]);
    }
}

impl Widget for &Boxes<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let mut canvas = Canvas::new(area, buffer, self.scene.theme);
        let Drawing { objects, slots, arrows, labels } = &self.drawing;
        if objects.is_empty() {
            return self.caption(&mut canvas, 0);
        }
        for &(frame, _) in objects {
            canvas.frame(frame, Weight::Light, Ink::Plain);
        }
        for target in &self.targets {
            let (x, y) = (i32::from(target.area.right()), i32::from(target.area.y));
            canvas.line(&[(x, y - 1), (x, y + 1)], Weight::Light, Ink::Plain);
        }
        for arrow in arrows {
            canvas.arrow(arrow, Weight::Light, Ink::Result);
        }
        for slot in slots {
            let Rect { x, y, width, .. } = slot.target.area;
            let [x, y, width] = [x, y, width].map(i32::from);
            let (text, ink) = match &slot.content {
                Content::Text(text, ink) => (text.clone(), *ink),
                Content::Arrow => (canvas.glyph("●", "*").into(), Ink::Result),
                Content::Shared(label) => (format!("#{label}"), Ink::Transfer),
                Content::More => (canvas.glyph("…", "...").into(), Ink::Result),
            };
            let indent = if matches!(slot.content, Content::Arrow) { 1 } else { (width - columns(&text)).max(0) / 2 };
            canvas.text((x + indent, y), width - indent, &[(&text, ink)]);
            let is_first = objects.iter().any(|(frame, _)| (frame.x + 1, frame.y + 1) == (x, y));
            let indent = if is_first { 2 } else { 0 };
            canvas.text((x + indent, y - 1), width - indent, &[(&slot.name, Ink::Faint)]);
        }
        for (label, address) in (1..).zip(labels) {
            for (frame, _) in objects.iter().filter(|(_, other)| other == address) {
                // At the top right of a cons, and under what has names along its top.
                let is_named = slots.iter().any(|slot| slot.target.cell() == *address && !slot.name.is_empty());
                let at = (frame.x + 3, if is_named { frame.bottom() } else { frame.y });
                canvas.text(at, frame.width - 4, &[(&format!("#{label}="), Ink::Transfer)]);
            }
        }
        if let Some(Target { area, .. }) = self.selected.map(|index| self.targets[index]) {
            // The brackets show the selection where reversed video does not.
            canvas.put((i32::from(area.x) - 1, area.y.into()), "[", Ink::Title);
            canvas.put((area.right().into(), area.y.into()), "]", Ink::Title);
            canvas.select(area);
        }
        let bottom = objects.iter().map(|(frame, _)| frame.bottom()).max().unwrap_or_default();
        self.caption(&mut canvas, bottom + 1);
    }
}

impl Widget for Boxes<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        (&self).render(area, buffer);
    }
}
