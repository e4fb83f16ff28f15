//! One cell of memory as its 64 bits.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;

use super::Scene;
use super::canvas::{Canvas, Ink};

/// `car `, a tag's 8 bits, a space, and a datum's 24.
const BITS_WIDTH: i32 = 37;
/// The least width at which a word's meaning stands beside its bits, and not under them.
const WIDE: u16 = 54;

/// A heading, and then the tag and the datum of each half.
pub struct CellBits<'a> {
    scene: Scene<'a>,
    address: u32,
}

impl<'a> CellBits<'a> {
    pub fn new(scene: Scene<'a>, address: u32) -> CellBits<'a> {
        CellBits { scene, address }
    }

    /// The rows that show everything at this width.
    pub fn height(&self, width: u16) -> u16 {
        if width >= WIDE { 3 } else { 5 }
    }
}

impl Widget for CellBits<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let CellBits { scene, address } = self;
        let mut canvas = Canvas::new(area, buffer, scene.theme);
        let (width, memory) = (canvas.width(), scene.machine.memory());
        let title = format!("cell {address}");
        if !memory.is_fitted(address) {
            canvas.text((0, 0), width, &[(&title, Ink::Title), (": no memory is fitted there", Ink::Plain)]);
            return;
        }
        let has_bits = width >= BITS_WIDTH;
        let legend = if has_bits { "    tag      datum of " } else { "" };
        canvas.text((0, 0), width, &[(legend, Ink::Faint), (&title, Ink::Title)]);

        let (cell, rows) = (memory.read(address), if area.width < WIDE && area.height >= 5 { 2 } else { 1 });
        for (y, name, word) in [(1, "car ", cell.car), (1 + rows, "cdr ", cell.cdr)] {
            let (tag, datum) = match has_bits {
                true => (format!("{:08b} ", word.tag().0), format!("{:024b} ", word.datum())),
                false => (format!("{:02x} ", word.tag().0), format!("{:06x} ", word.datum())),
            };
            let x = canvas.text((0, y), width + 1, &[(name, Ink::Title), (&tag, Ink::A), (&datum, Ink::B)]);
            let (x, y) = if rows == 2 { (4, y + 1) } else { (x, y) };
            let (tag, lisp) = (scene.tag(word.tag()), scene.lisp(word));
            let datum = format!(" {}", if word.tag().0 == 0 { word.signed() } else { word.datum() as i32 });
            let is_news = ![&tag, &scene.raw(word)].contains(&&lisp);
            let lisp = if is_news { format!(" = {lisp}") } else { String::new() };
            canvas.text((x, y), width - x, &[(&tag, Ink::A), (&datum, Ink::B), (&lisp, Ink::Plain)]);
        }
    }
}
