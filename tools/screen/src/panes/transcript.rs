//! Text that grows at its end, as the console's and the commands' do. Only the rows in sight are wrapped.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::text;

/// A longer line is wrapped a piece at a time, so that one without end costs no more to draw than any other.
const PIECE_BYTES: usize = 1 << 13;

#[derive(Default)]
pub struct Transcript {
    /// How many rows lie below the pane.
    back: usize,
    /// Whether the user went to the very start, which is then found without wrapping all that follows it.
    ahead: Option<usize>,
}

impl Transcript {
    pub fn scroll(&mut self, distance: isize) {
        *self = match (distance, self.ahead) {
            (isize::MIN, _) => Transcript { back: 0, ahead: Some(0) },
            (isize::MAX, _) => Transcript::default(),
            (_, Some(ahead)) => Transcript { back: 0, ahead: Some(ahead.saturating_add_signed(distance)) },
            (_, None) => Transcript { back: self.back.saturating_add_signed(-distance), ahead: None },
        };
    }

    /// Returns a remark for the title.
    pub fn draw(
        &mut self,
        content: &str,
        wrap: fn(&str, usize) -> Vec<String>,
        buffer: &mut Buffer,
        area: Rect,
    ) -> String {
        let (columns, height) = (usize::from(area.width), usize::from(area.height));
        let pieces = || content.split('\n').flat_map(pieces);
        let forwards = |ahead| pieces().flat_map(|piece| wrap(piece, columns)).skip(ahead).take(height + 1);
        let mut rows: Vec<String> = self.ahead.into_iter().flat_map(forwards).collect();
        if rows.len() <= height {
            let backwards = pieces().rev().flat_map(|piece| wrap(piece, columns).into_iter().rev());
            rows = backwards.take(self.back.saturating_add(height)).collect();
            *self = Transcript { back: rows.len().saturating_sub(height), ahead: None };
            rows.reverse();
        }
        for (y, row) in (0..area.height).zip(&rows) {
            text::put(buffer, area, 0, y, row, Style::new());
        }
        if self.back > 0 || self.ahead.is_some() { "↓ more below".into() } else { String::new() }
    }
}

fn pieces(line: &str) -> impl DoubleEndedIterator<Item = &str> {
    let edge = |index: usize| line.floor_char_boundary(index * PIECE_BYTES);
    (0..line.len().div_ceil(PIECE_BYTES).max(1)).map(move |index| &line[edge(index)..edge(index + 1)])
}
