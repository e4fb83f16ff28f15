//! The debugger's screen. [`run`] borrows the terminal and lets the user drive a [`Session`] until they quit.
//!
//! A [`Screen`] is all of that but the terminal: `events` gives it keys and clicks, and `draw` fills a buffer from
//! `panes`, which are text, and `pictures`, which are diagrams. Neither changes the machine except through the
//! session's commands. `terminal` and `input` are the only parts that touch the system; [`svg`] draws a buffer for
//! the manual.

mod complete;
mod draw;
mod events;
mod help;
mod input;
#[cfg(unix)]
mod keyboard;
mod layout;
mod legend;
mod list;
mod notes;
mod panes;
mod pictures;
mod prompt;
mod screen;
mod slow;
mod status;
mod svg;
mod syntax;
mod terminal;
pub mod text;
mod theme;

use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseEventKind};
use elis_debugger::{Session, Status};
use ratatui::buffer::Buffer;

use crate::input::{Heard, Listener};
use crate::terminal::Borrowed;

pub use layout::Layout;
pub use screen::Screen;
pub use svg::svg;
pub use theme::Theme;

/// Shows the session until the user quits. Standard input and output must be a terminal.
///
/// After a fatal signal, or the loss of the terminal, it gives back what it can and ends the process.
pub fn run(session: &mut Session, ascii: bool) -> io::Result<()> {
    run_in(session, Layout::default(), ascii)
}

/// The same, starting in this layout.
pub fn run_in(session: &mut Session, layout: Layout, ascii: bool) -> io::Result<()> {
    let listener = Listener::new()?;
    let outcome = converse(session, &mut Screen::new(Theme::from_environment(ascii)).with_layout(layout), &listener);
    // Drawing on a terminal that has just gone fails before its loss is heard of.
    let signal = outcome.or_else(|error| match listener.wait(Some(Duration::ZERO)) {
        Ok(Heard::End(signal)) => Ok(Some(signal)),
        _ => Err(error),
    })?;
    let Some(signal) = signal else { return Ok(()) };
    session.close_trace().ok();
    listener.obey(signal)
}

/// Returns the signal that ended it, if one did.
fn converse(session: &mut Session, screen: &mut Screen, listener: &Listener) -> io::Result<Option<i32>> {
    let mut terminal = Borrowed::new()?;
    screen.advance(session);
    loop {
        let mut area = Default::default();
        terminal.draw(|frame| {
            area = frame.area();
            if let Some(cursor) = screen.draw(session, frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
        })?;
        let patience = match session.status() {
            Status::Running => Some(Duration::ZERO),
            _ => screen.next_step(session).map(|due| due.saturating_duration_since(Instant::now())),
        };
        let mut events = match listener.wait(patience)? {
            Heard::Events(events) => events,
            Heard::Continued => {
                drop(terminal);
                terminal = Borrowed::new()?;
                continue;
            }
            Heard::End(signal) => return Ok(Some(signal)),
        };
        events.retain(|event| !matches!(event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved));
        // Keys that came together act as if each had waited for its picture, unless a long run is under way.
        for (index, event) in events.iter().enumerate() {
            if *event == Event::Key(KeyEvent::new(KeyCode::Char('z'), KeyModifiers::CONTROL)) {
                drop(terminal);
                if let Some(signal) = listener.suspend() {
                    return Ok(Some(signal));
                }
                terminal = Borrowed::new()?;
                continue;
            }
            let was_stopped = session.status() != Status::Running;
            if index > 0 && screen.mode == screen::Mode::Keys {
                screen.draw(session, &mut Buffer::empty(area));
            }
            screen.handle(session, event);
            if session.has_quit() {
                return Ok(None);
            }
            if was_stopped {
                screen.advance(session);
            }
        }
        screen.keep_pace(session, Instant::now());
        screen.advance(session);
    }
}
