//! Text measured in columns. Whatever a user or the machine wrote is drawn through here, so that it keeps its
//! columns, stays inside its pane, and never reaches the terminal as a control character.

use std::num::NonZeroU16;

use ratatui::buffer::{Buffer, CellDiffOption, CellWidth};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use unicode_segmentation::UnicodeSegmentation;

const SOUND_MARKS: [char; 2] = ['\u{ff9e}', '\u{ff9f}'];

/// What is drawn for each grapheme, and its width. A control character shows as a replacement mark.
///
/// A half-width sound mark is part of the kana before it, but a terminal gives it a cell, which must be rubbed out
/// like any other. So it is a glyph too.
pub fn glyphs(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let reorders = |c: char| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.graphemes(true).flat_map(apart_from_marks).filter_map(move |glyph| match glyph {
        "\t" => Some((" ", 1)),
        _ if glyph.contains(|c: char| c.is_control() || reorders(c)) => Some(("\u{fffd}", 1)),
        _ => Some((glyph, columns(glyph))).filter(|&(_, columns)| columns > 0),
    })
}

fn apart_from_marks(mut grapheme: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = grapheme.match_indices(SOUND_MARKS).map(|(index, _)| index).find(|&index| index > 0);
        let glyph;
        (glyph, grapheme) = grapheme.split_at(end.unwrap_or(grapheme.len()));
        Some(glyph).filter(|glyph| !glyph.is_empty())
    })
}

/// Ratatui counts a sound mark twice with some versions of `unicode-width`.
fn columns(glyph: &str) -> usize {
    if glyph.starts_with(SOUND_MARKS) { 1 } else { glyph.cell_width().into() }
}

/// Makes ratatui go by our widths when it writes the buffer out.
pub fn settle_widths(buffer: &mut Buffer) {
    for cell in buffer.content.iter_mut().filter(|cell| cell.symbol().starts_with(SOUND_MARKS)) {
        cell.set_diff_option(CellDiffOption::ForcedWidth(NonZeroU16::MIN));
    }
}

pub fn width(text: &str) -> usize {
    glyphs(text).map(|(_, columns)| columns).sum()
}

/// The text in at most `columns`, ending in an ellipsis if some was lost.
pub fn cut(text: &str, columns: usize) -> String {
    let (mut kept, mut used, mut before_ellipsis) = (String::new(), 0, 0);
    for (glyph, wide) in glyphs(text) {
        used += wide;
        if used > columns {
            kept.truncate(before_ellipsis);
            return if columns == 0 { kept } else { kept + "…" };
        }
        kept.push_str(glyph);
        if used < columns {
            before_ellipsis = kept.len();
        }
    }
    kept
}

/// The text in exactly `columns`: cut, or padded on the right.
pub fn fit(text: &str, columns: usize) -> String {
    let kept = cut(text, columns);
    let padding = " ".repeat(columns.saturating_sub(width(&kept)));
    kept + &padding
}

/// Draws at column `x` and row `y` of `area`, leaving out what falls outside it. Returns the column after the text.
pub fn put(buffer: &mut Buffer, area: Rect, x: u16, y: u16, text: &str, style: Style) -> u16 {
    let area = area.intersection(buffer.area);
    let mut x = x;
    for (glyph, columns) in glyphs(text) {
        if y >= area.height || usize::from(x) + columns > usize::from(area.width) {
            return x.max(area.width);
        }
        buffer[(area.x + x, area.y + y)].set_symbol(glyph).set_style(style);
        for hidden in 1..columns as u16 {
            buffer[(area.x + x + hidden, area.y + y)].reset();
        }
        x += columns as u16;
    }
    x
}

/// Draws spans along row `y` of `area`, ending in an ellipsis if they do not fit. Returns the column after them.
pub fn put_spans(buffer: &mut Buffer, area: Rect, y: u16, spans: &[Span]) -> u16 {
    let fits = spans.iter().map(|span| width(&span.content)).sum::<usize>() <= usize::from(area.width);
    let room = Rect { width: area.width.saturating_sub(u16::from(!fits)), ..area };
    let mut x = 0;
    for span in spans {
        let lost = usize::from(x) + width(&span.content) > usize::from(room.width);
        x = put(buffer, room, x, y, &span.content, span.style);
        if lost {
            return put(buffer, area, room.width, y, "…", span.style);
        }
    }
    x
}

/// Breaks a line into rows of at most `columns`, as a terminal would. An empty line is one empty row.
pub fn wrap(line: &str, columns: usize) -> Vec<String> {
    let (mut rows, mut row, mut used) = (Vec::new(), String::new(), 0);
    for (glyph, wide) in glyphs(line) {
        if used + wide > columns && used > 0 {
            rows.push(std::mem::take(&mut row));
            used = 0;
        }
        row.push_str(glyph);
        used += wide;
    }
    rows.push(row);
    rows
}

/// The same, but between words where it can.
pub fn fold(line: &str, columns: usize) -> Vec<String> {
    let (mut rows, mut row, mut used) = (Vec::new(), String::new(), 0);
    for word in line.split_inclusive(' ') {
        let needed = width(word.trim_end());
        if used + needed > columns && used > 0 && needed > 0 {
            rows.extend(wrap(std::mem::take(&mut row).trim_end(), columns));
            used = 0;
        }
        row.push_str(word);
        used += width(word);
    }
    rows.extend(wrap(row.trim_end(), columns));
    rows
}
