//! Borrowing the user's terminal, and giving it back whatever happens.

use std::io::{self, BufWriter, Stdout};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::{Buffer, CellDiffOption};
use ratatui::{Frame, Terminal};

static BORROWED: AtomicBool = AtomicBool::new(false);

/// The terminal in raw mode, on its alternate screen. Dropping this, or a panic anywhere, gives it back.
pub struct Borrowed {
    terminal: Option<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    /// The rows that showed a glyph made of several characters.
    unsure_rows: Vec<usize>,
}

impl Borrowed {
    pub fn new() -> io::Result<Borrowed> {
        static HOOK: Once = Once::new();
        // The message of a panic is printed before anything is dropped, and would vanish with the alternate screen.
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                give_back();
                report(panic);
            }));
        });
        let mut borrowed = Borrowed { terminal: None, unsure_rows: Vec::new() };
        BORROWED.store(true, Ordering::SeqCst);
        enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen, EnableMouseCapture, EnableBracketedPaste)?;
        let output = BufWriter::with_capacity(1 << 16, io::stdout());
        borrowed.terminal = Some(Terminal::new(CrosstermBackend::new(output))?);
        Ok(borrowed)
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        let draw = |frame: &mut Frame| {
            draw(frame);
            self.unsure_rows = redraw_rows(frame.buffer_mut(), &self.unsure_rows);
        };
        self.terminal.as_mut().map_or(Ok(()), |terminal| terminal.draw(draw).map(drop))
    }
}

/// Terminals disagree on the cells that a flag, a joined emoji or an Indic syllable takes, so a row that showed one is
/// written whole. Returns the rows that show one now.
fn redraw_rows(buffer: &mut Buffer, rows: &[usize]) -> Vec<usize> {
    let mut unsure = Vec::new();
    for (row, cells) in buffer.content.chunks_mut(usize::from(buffer.area.width).max(1)).enumerate() {
        if cells.iter().any(|cell| cell.symbol().chars().nth(1).is_some()) {
            unsure.push(row);
        }
        for cell in cells.iter_mut().filter(|cell| rows.contains(&row) && cell.diff_option == CellDiffOption::None) {
            cell.set_diff_option(CellDiffOption::AlwaysUpdate);
        }
    }
    unsure
}

impl Drop for Borrowed {
    fn drop(&mut self) {
        // When the terminal has gone, ratatui's own drop complains on standard error, and that panics.
        if let Some(mut terminal) = self.terminal.take()
            && terminal.show_cursor().is_err()
        {
            std::mem::forget(terminal);
        }
        give_back();
    }
}

fn give_back() {
    if BORROWED.swap(false, Ordering::SeqCst) {
        execute!(io::stdout(), DisableBracketedPaste, DisableMouseCapture, LeaveAlternateScreen, cursor::Show).ok();
        disable_raw_mode().ok();
    }
}
