//! The map of memory: a bar of its zones, and under it the part of the heap that is in use, magnified.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::widgets::Widget;

use super::Scene;
use super::canvas::{Canvas, Ink, columns};
use super::fields::flow;
use super::heap::{Heap, PHASES};

/// A square of the map: its name, its glyph in Unicode and in ASCII, and its ink.
#[derive(Clone, Copy, PartialEq)]
struct Shade(&'static str, &'static str, &'static str, Ink);

const STATIC: Shade = Shade("static", "▓", "S", Ink::A);
const USED: Shade = Shade("used", "█", "#", Ink::Result);
const FREE: Shade = Shade("free", "·", ".", Ink::Faint);
const SPARE: Shade = Shade("spare", "»", ">", Ink::Faint);
const RESERVE: Shade = Shade("reserves", "░", "r", Ink::Transfer);
const TABLE: Shade = Shade("marks", "▒", "m", Ink::B);
const LIVE: Shade = Shade("live", "█", "#", Ink::Result);
const SOME: Shade = Shade("some", "▄", "+", Ink::Result);
const UNMARKED: Shade = Shade("unmarked", "░", "-", Ink::Plain);
const PACKED: Shade = Shade("packed", "▓", "=", Ink::A);
const CURSOR: Shade = Shade("at", "◆", "@", Ink::Alarm);

pub struct HeapMap<'a> {
    scene: Scene<'a>,
    heap: Option<Heap<'a>>,
}

/// The rows of the magnified part, and how many cells each square stands for.
struct Grid {
    rows: Range<i32>,
    scale: u32,
}

fn zones(heap: &Heap) -> Vec<(Shade, u32)> {
    let zones = [
        (STATIC, heap.static_end),
        (USED, heap.used - heap.static_end),
        (FREE, heap.target - heap.used),
        (SPARE, heap.ceiling - heap.target),
        (RESERVE, heap.top - heap.ceiling),
        (TABLE, heap.size - heap.top),
    ];
    zones.into_iter().filter(|&zone| zone != (SPARE, 0)).collect()
}

fn amount(cells: u32) -> String {
    match cells {
        ..10_000 => cells.to_string(),
        10_000..0xA0_0000 => format!("{}K", cells >> 10),
        _ => format!("{}M", cells >> 20),
    }
}

impl<'a> HeapMap<'a> {
    pub fn new(scene: Scene<'a>) -> HeapMap<'a> {
        HeapMap { scene, heap: Heap::of(&scene) }
    }

    /// The first cell of the magnified square at a position on the screen, when the map is drawn in `area`.
    pub fn cell_at(&self, area: Rect, position: Position) -> Option<u32> {
        let heap = self.heap.as_ref().filter(|_| area.contains(position))?;
        let grid = self.grid(heap, area.width.into(), area.height.into())?;
        let row = Some(i32::from(position.y - area.y)).filter(|row| grid.rows.contains(row))? - grid.rows.start;
        let square = row as u32 * u32::from(area.width) + u32::from(position.x - area.x);
        Some(heap.static_end + square * grid.scale).filter(|&cell| cell < heap.size)
    }

    /// Two rows of heading stand above the grid, and its key below.
    fn grid(&self, heap: &Heap, width: i32, height: i32) -> Option<Grid> {
        let rows = if height > 3 { 2..height - 1 } else { 2..height };
        let squares = u32::try_from(rows.len() as i32 * width).ok().filter(|&squares| squares > 0)?;
        Some(Grid { rows, scale: (heap.used - heap.static_end).div_ceil(squares).next_power_of_two() })
    }

    fn shade(&self, heap: &Heap, cells: Range<u32>) -> Shade {
        let used = cells.start..cells.end.min(heap.used);
        match &heap.gap {
            _ if used.is_empty() => FREE,
            _ if heap.cursor.is_some_and(|cursor| cells.contains(&cursor)) => CURSOR,
            _ if !self.scene.phase.is_some_and(|phase| phase.has_marks()) => USED,
            Some(gap) if cells.start < gap.start => PACKED,
            Some(gap) if cells.start < gap.end => FREE,
            _ => match heap.marked(used.clone()) {
                0 => UNMARKED,
                marked if marked == used.len() as u32 => LIVE,
                _ => SOME,
            },
        }
    }

    /// All of memory in one row. Each zone that has any cells gets a column, and the largest gives way. What the heap
    /// has not grown into is drawn short, or a small program would not be seen.
    fn zones(heap: &Heap, canvas: &mut Canvas) {
        let (zones, width) = (zones(heap), canvas.width());
        let weight = |&(shade, cells): &(Shade, u32)| match shade {
            SPARE | TABLE => i64::from(cells.min(heap.target / 16)),
            _ => i64::from(cells),
        };
        let whole = zones.iter().map(weight).sum::<i64>().max(1);
        let share = |zone| ((weight(zone) * i64::from(width) / whole) as i32).max(i32::from(zone.1 > 0));
        let mut widths: Vec<i32> = zones.iter().map(share).collect();
        let spare = width - widths.iter().sum::<i32>();
        widths.iter_mut().max().into_iter().for_each(|widest| *widest += spare);
        let mut x = 0;
        for (&(Shade(_, unicode, ascii, ink), _), width) in zones.iter().zip(widths) {
            canvas.put((x, 0), &canvas.glyph(unicode, ascii).repeat(width.max(0) as usize), ink);
            x += width;
        }
        let labelled = |(shade, cells): (Shade, u32)| {
            (
                shade,
                if shade == RESERVE || shade == TABLE {
                    shade.0.into()
                } else {
                    format!("{} {}", amount(cells), shade.0)
                },
            )
        };
        key(canvas, 1, &zones.into_iter().map(labelled).collect::<Vec<_>>());
    }

    fn phases(current: usize, canvas: &mut Canvas) {
        let names = PHASES.iter().enumerate().map(|(index, (name, _))| match index == current {
            true => (format!("[{name}]"), Ink::Transfer),
            false => (format!(" {name} "), Ink::Faint),
        });
        let (mut names, width): (Vec<_>, _) = (names.collect(), canvas.width());
        if names.iter().map(|(name, _)| columns(name)).sum::<i32>() + 3 > width {
            names = vec![(format!("[{}] {} of {}", PHASES[current].0, current + 1, PHASES.len()), Ink::Transfer)];
        }
        let parts = [("GC ", Ink::Alarm)].into_iter().chain(names.iter().map(|(name, ink)| (name.as_str(), *ink)));
        canvas.text((0, 0), width, &parts.collect::<Vec<_>>());
        canvas.text((0, 1), width, &[(PHASES[current].1, Ink::Plain)]);
    }
}

/// As many entries as fit in the row.
fn key(canvas: &mut Canvas, y: i32, entries: &[(Shade, String)]) {
    let widths = entries.iter().map(|(_, text)| columns(text) + 2);
    let gap = if widths.clone().sum::<i32>() + 2 * entries.len() as i32 <= canvas.width() { 2 } else { 1 };
    for ((Shade(_, unicode, ascii, ink), text), (x, line)) in entries.iter().zip(flow(widths, gap, canvas.width())) {
        if line == 0 {
            let parts = [(canvas.glyph(unicode, ascii), *ink), (" ", Ink::Plain), (text.as_str(), Ink::Plain)];
            canvas.text((x, y), canvas.width(), &parts);
        }
    }
}

impl Widget for HeapMap<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let mut canvas = Canvas::new(area, buffer, self.scene.theme);
        let width = canvas.width();
        let Some(heap) = &self.heap else {
            canvas.text((0, 0), width, &[("the heap is not laid out yet", Ink::Faint)]);
            return;
        };
        match self.scene.phase {
            Some(phase) => HeapMap::phases(phase.0, &mut canvas),
            None => HeapMap::zones(heap, &mut canvas),
        }
        let Some(Grid { rows, scale }) = self.grid(heap, width, canvas.height()) else { return };
        let squares = rows.clone().flat_map(|y| (0..width).map(move |x| (x, y)));
        for (point, start) in squares.zip((heap.static_end..heap.top).step_by(scale as usize)) {
            let Shade(_, unicode, ascii, ink) = self.shade(heap, start..start + scale);
            canvas.put(point, canvas.glyph(unicode, ascii), ink);
        }

        let named = |shade: Shade| (shade, shade.0.to_owned());
        let cells = if scale == 1 { "1 cell".into() } else { format!("{scale} cells") };
        let mut entries = vec![(USED, format!("is {cells} of the heap, from {}", heap.static_end))];
        if self.scene.phase.is_some_and(|phase| phase.has_marks()) {
            let live = amount(heap.marked(heap.static_end..heap.used));
            entries = vec![(LIVE, format!("{live} live")), named(SOME), named(UNMARKED)];
            entries.extend(heap.gap.as_ref().map(|_| named(PACKED)));
            entries.extend(heap.cursor.map(|cursor| (CURSOR, format!("at {cursor}"))));
        }
        key(&mut canvas, rows.end, &entries);
    }
}
