//! A clipped surface for text and for lines that join up where they meet.

use std::collections::HashMap;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use crate::text;
use crate::theme::{Role, Theme};

/// A column and a row, from the picture's corner. It may lie outside the picture.
pub(super) type Point = (i32, i32);

const NORTH: usize = 1;
const EAST: usize = 2;
const SOUTH: usize = 4;
const WEST: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ink {
    Plain,
    Faint,
    Title,
    Alarm,
    /// The A bus, and tags.
    A,
    /// The B bus, and data.
    B,
    /// What comes out of the ALU.
    Result,
    /// What moves without passing through the ALU.
    Transfer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Weight {
    /// A wire that carries nothing.
    Idle,
    Light,
    Heavy,
}

/// A box, with its edges.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Frame {
    pub fn right(self) -> i32 {
        self.x + self.width - 1
    }

    pub fn bottom(self) -> i32 {
        self.y + self.height - 1
    }
}

pub(super) fn columns(text: &str) -> i32 {
    text::width(text) as i32
}

pub(super) struct Canvas<'a> {
    area: Rect,
    buffer: &'a mut Buffer,
    theme: Theme,
    /// For each point on a line, the directions in which it goes on, by [`Weight`].
    arms: HashMap<Point, [usize; 3]>,
}

impl<'a> Canvas<'a> {
    pub fn new(area: Rect, buffer: &'a mut Buffer, theme: Theme) -> Canvas<'a> {
        Canvas { area: area.intersection(buffer.area), buffer, theme, arms: HashMap::new() }
    }

    pub fn width(&self) -> i32 {
        self.area.width.into()
    }

    pub fn height(&self) -> i32 {
        self.area.height.into()
    }

    pub fn glyph(&self, unicode: &'static str, ascii: &'static str) -> &'static str {
        self.theme.pick(unicode, ascii)
    }

    fn style(&self, ink: Ink) -> Style {
        let bold = |role| self.theme.style(role).add_modifier(Modifier::BOLD);
        Style::reset().patch(match ink {
            Ink::Plain => self.theme.style(Role::Plain),
            Ink::Faint => self.theme.style(Role::Dim),
            Ink::Title => bold(Role::Title),
            Ink::Alarm => bold(Role::Stall),
            Ink::A => bold(Role::Register),
            Ink::B => bold(Role::Keyword),
            Ink::Result => bold(Role::Active),
            Ink::Transfer => bold(Role::Changed),
        })
    }

    /// Draws text that is known to have room.
    pub fn put(&mut self, (x, y): Point, text: &str, ink: Ink) {
        if let (Ok(x), Ok(y)) = (u16::try_from(x), u16::try_from(y)) {
            let style = self.style(ink);
            text::put(self.buffer, self.area, x, y, text, style);
        }
    }

    /// Draws text in at most `room` columns, ending in an ellipsis if some is lost. Returns the column after it.
    pub fn text(&mut self, (start, y): Point, room: i32, parts: &[(&str, Ink)]) -> i32 {
        let room = room.min(self.width() - start);
        let fits = parts.iter().map(|(text, _)| columns(text)).sum::<i32>() <= room;
        let (mut x, end) = (start, start + room - i32::from(!fits));
        for &(part, ink) in parts.iter().filter(|_| room > 0) {
            for (glyph, wide) in text::glyphs(part) {
                if x + wide as i32 > end {
                    self.put((x, y), self.glyph("…", "~"), ink);
                    return x + 1;
                }
                if self.theme.ascii && !glyph.is_ascii() {
                    self.put((x, y), &"?".repeat(wide), ink);
                } else {
                    self.put((x, y), glyph, ink);
                }
                x += wide as i32;
            }
        }
        x
    }

    /// Fills a row inside a box, if it has that row.
    pub fn row(&mut self, frame: Frame, row: i32, parts: &[(&str, Ink)]) {
        if row < frame.height - 2 {
            let (start, room) = ((frame.x + 2, frame.y + 1 + row), frame.width - 3);
            self.put(start, &" ".repeat(room.max(0) as usize), Ink::Plain);
            self.text(start, room, parts);
        }
    }

    pub fn select(&mut self, area: Rect) {
        let moved = Rect { x: self.area.x.saturating_add(area.x), y: self.area.y.saturating_add(area.y), ..area };
        self.buffer.set_style(moved.intersection(self.area), self.theme.style(Role::Selected));
    }

    pub fn frame(&mut self, frame: Frame, weight: Weight, ink: Ink) {
        let (Frame { x, y, .. }, right, bottom) = (frame, frame.right(), frame.bottom());
        self.line(&[(x, y), (right, y), (right, bottom), (x, bottom), (x, y)], weight, ink);
    }

    /// A line through corners that each share a row or a column with the one before.
    pub fn line(&mut self, corners: &[Point], weight: Weight, ink: Ink) {
        let mut line: HashMap<Point, usize> = HashMap::new();
        for pair in corners.windows(2) {
            let (mut here, to) = (pair[0], pair[1]);
            while here != to {
                let (next, out, back) = advance(here, to);
                *line.entry(here).or_default() |= out;
                *line.entry(next).or_default() |= back;
                here = next;
            }
        }
        for (point, new) in line {
            let arms = self.arms.entry(point).or_default();
            // Heavy lines join only where they run together. At a crossing, the later passes over the earlier.
            let old = &mut arms[weight as usize];
            *old = if weight == Weight::Heavy && *old & new == 0 { new } else { *old | new };
            let glyph = junction(*arms, self.theme.ascii);
            self.put(point, glyph.encode_utf8(&mut [0; 4]), ink);
        }
    }

    /// A line with a head on its last corner.
    pub fn arrow(&mut self, corners: &[Point], weight: Weight, ink: Ink) {
        self.line(corners, weight, ink);
        if let [.., from, to] = *corners {
            let head = match advance(from, to).1 {
                EAST => self.glyph("►", ">"),
                WEST => self.glyph("◄", "<"),
                SOUTH => self.glyph("▼", "v"),
                _ => self.glyph("▲", "^"),
            };
            self.put(to, head, ink);
        }
    }
}

/// The next point on the way, its direction, and the direction back.
fn advance((x, y): Point, to: Point) -> (Point, usize, usize) {
    match ((to.0 - x).signum(), (to.1 - y).signum()) {
        (1, _) => ((x + 1, y), EAST, WEST),
        (-1, _) => ((x - 1, y), WEST, EAST),
        (_, 1) => ((x, y + 1), SOUTH, NORTH),
        _ => ((x, y - 1), NORTH, SOUTH),
    }
}

fn junction([idle, light, heavy]: [usize; 3], ascii: bool) -> char {
    const ACROSS: usize = EAST | WEST;
    const UPRIGHT: usize = NORTH | SOUTH;
    let (glyphs, arms) = match (ascii, light, heavy) {
        (false, UPRIGHT, EAST) => return '┝',
        (false, UPRIGHT, WEST) => return '┥',
        (false, ACROSS, NORTH) => return '┸',
        (false, _, 0) => (" │─└││┌├─┘─┴┐┤┬┼", idle | light),
        (false, ..) => (" ┃━┗┃┃┏┣━┛━┻┓┫┳╋", heavy),
        (true, 0, 0) => (" :.:::.:.:.:.:.:", idle),
        (true, _, 0) => (" |-+||++-+-+++++", light),
        (true, ..) => (" #=#####=#=#####", heavy),
    };
    glyphs.chars().nth(arms).unwrap_or(' ')
}
