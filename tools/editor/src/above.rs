//! What the machine prints while a line is being edited. Whole lines scroll away above it. An unfinished one is drawn
//! as the prompt's first line, and so can grow in place.

use std::io;
use std::sync::atomic::Ordering;
use std::time::Duration;

use crossterm::terminal;
use elis_host::Overhead;
use reedline::{ExternalOutput, RepaintSignal};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::draft::Shared;
use crate::keys::key_is_waiting;

/// How often the editor looks for the machine's output.
pub const FRAME: Duration = Duration::from_millis(40);
const TAB_STOP: usize = 8;

#[derive(Default)]
pub struct Above {
    /// It is there only while the machine runs on.
    pub overhead: Option<Overhead>,
    pub unfinished: String,
    /// The width of `unfinished`.
    column: usize,
    /// How many of its bytes are on the screen.
    drawn: usize,
    /// The machine's last line has been ended for it, so its own newline is not needed.
    is_line_ended: bool,
}

impl Above {
    pub fn after_prompt(overhead: Overhead) -> Above {
        Above { overhead: Some(overhead), is_line_ended: true, ..Above::default() }
    }

    /// The unfinished line, which is about to be drawn.
    pub fn draw(&mut self) -> &str {
        self.drawn = self.unfinished.len();
        self.unfinished.trim_end_matches('\r')
    }

    /// Leaves what has been drawn where it is on the screen, since the entry below it is over.
    pub fn leave_drawn(&mut self) {
        let rest = self.unfinished.split_off(self.drawn);
        self.is_line_ended |= !self.take_row().is_empty() && rest.is_empty();
        (self.column, self.unfinished) = (rest.width(), rest);
    }

    fn take_row(&mut self) -> String {
        (self.column, self.drawn) = (0, 0);
        std::mem::take(&mut self.unfinished)
    }

    /// Takes in text, and returns the rows that it finishes. `reedline` counts rows, and would miscount a tab.
    fn add(&mut self, text: &str, columns: usize) -> Vec<String> {
        let mut rows = Vec::new();
        for character in text.chars() {
            let (was_ended, width) = (std::mem::take(&mut self.is_line_ended), character.width().unwrap_or(0));
            let (character, count) = match character {
                '\n' if was_ended => continue,
                '\n' => {
                    rows.push(self.take_row());
                    continue;
                }
                '\t' => (' ', (TAB_STOP - self.column % TAB_STOP).min(columns.saturating_sub(self.column))),
                // What follows is written over the line.
                '\r' => {
                    self.column = 0;
                    ('\r', usize::from(!self.unfinished.ends_with('\r')))
                }
                other => (other, 1),
            };
            if self.unfinished.ends_with('\r') && character != '\r' {
                self.take_row();
            }
            // Characters with no width are bounded too.
            if self.column + width > columns || self.unfinished.len() > 16 * columns {
                rows.push(self.take_row());
            }
            self.unfinished.extend(std::iter::repeat_n(character, count));
            self.column += count * character.width().unwrap_or(0);
        }
        rows
    }
}

/// What `reedline` asks for output.
pub struct Printer(pub Shared, pub RepaintSignal);

impl ExternalOutput for Printer {
    fn drain(&mut self) -> io::Result<Vec<String>> {
        let Some(overhead) = self.0.get().above.overhead.clone() else { return Ok(Vec::new()) };
        let text = await_text(&overhead);
        if text.is_empty() {
            return Ok(Vec::new());
        }
        let columns = terminal::size().ok().map(|size| size.0).filter(|&columns| columns > 0);
        let rows = self.0.get().above.add(&text, columns.unwrap_or(80).into());
        if rows.is_empty() {
            self.1.request_repaint();
        }
        Ok(rows)
    }
}

/// Sleeps until there is output, or anything else for the editor to do. `crossterm` would spin through the last
/// millisecond of each of its waits, so the editor does its waiting here.
fn await_text(overhead: &Overhead) -> String {
    let (size, recall) = (terminal::size().ok(), overhead.recall_flag());
    let mut has_key = key_is_waiting();
    loop {
        has_key = has_key || key_comes_within(FRAME);
        let text = overhead.take();
        if has_key || !text.is_empty() || recall.load(Ordering::SeqCst) || terminal::size().ok() != size {
            return text;
        }
    }
}

#[cfg(unix)]
fn key_comes_within(limit: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], Timespec::try_from(limit).ok().as_ref()) != Ok(0)
}

#[cfg(not(unix))]
fn key_comes_within(limit: Duration) -> bool {
    crossterm::event::poll(limit).unwrap_or(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_end_at_a_newline_or_the_margin_and_the_rest_waits() {
        let mut above = Above { is_line_ended: true, ..Above::default() };
        assert_eq!(above.add("\na\tb\n\nc", 10), ["a       b", ""]);
        assert_eq!(above.add("鵺鵺鵺鵺鵺 1%\r2%\r\nd", 10), ["c鵺鵺鵺鵺", "2%\r"]);
        assert_eq!(above.unfinished, "d");
        above.draw();
        above.add("e", 10);
        above.leave_drawn();
        assert_eq!(above.add("\n", 10), ["e"]);
    }
}
