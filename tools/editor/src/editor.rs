//! Reading one form or one line from the terminal.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, Event, KeyCode, KeyModifiers};
use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, execute, style::Print};
use elis_host::Overhead;
use reedline::{ColumnarMenu, EditCommand, MenuBuilder, Reedline, ReedlineMenu, Signal};
use unicode_width::UnicodeWidthStr;

use crate::above::{Above, Printer};
use crate::colour::Uncoloured;
use crate::draft::{Draft, Shared};
use crate::history::History;
use crate::keys::{Keys, MENU, key_is_waiting};
use crate::prompt::LastLine;

/// How often an idle editor looks at the interrupt flag unasked. Keys and `watch` wake it at once.
pub const GLANCE: Duration = Duration::from_secs(3600);

/// What the user did.
#[derive(Debug, PartialEq, Eq)]
pub enum Typed {
    Text(String),
    Interrupt,
    End,
}

pub struct Editor {
    forms: Reedline,
    /// Answers to a program stay out of the history.
    lines: Reedline,
    pub(crate) draft: Shared,
    history: History,
    is_editing: Arc<AtomicBool>,
    pub(crate) is_gone: Arc<AtomicBool>,
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Editor {
    /// An editor on the standard streams, which gives way when `interrupt` is set.
    ///
    /// If they are not a terminal that it can draw on, the error holds what was typed while it was finding out.
    pub fn open(interrupt: &Arc<AtomicBool>) -> Result<Editor, Vec<Typed>> {
        let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal() && io::stderr().is_terminal();
        if !is_terminal || elis_host::is_dumb_terminal() {
            return Err(Vec::new());
        }
        let (is_editing, is_gone) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
        #[cfg(unix)]
        crate::watch::start(interrupt.clone(), is_editing.clone(), is_gone.clone()).map_err(|_| Vec::new())?;
        let borrowed = Borrowed::new(&is_editing).map_err(|_| Vec::new())?;
        cursor::position().map_err(|_| take_waiting_keys())?;
        drop(borrowed);

        let draft = Shared::default();
        let basic = |is_lisp| {
            let mut editor = Reedline::create();
            let printer = Printer(draft.clone(), editor.repaint_signal());
            editor
                .with_external_printer(printer)
                .with_edit_mode(Box::new(Keys::new(draft.clone(), is_lisp)))
                .with_ansi_colors(elis_host::wants_colour())
                .use_bracketed_paste(true)
        };
        let menu = ColumnarMenu::default().with_name(MENU).with_marker("");
        let forms = basic(true)
            .with_highlighter(Box::new(draft.clone()))
            .with_validator(Box::new(draft.clone()))
            .with_completer(Box::new(draft.clone()))
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
            .with_quick_completions(true)
            .with_partial_completions(true);
        let (forms, history) = History::attach(forms);
        let lines = basic(false).with_highlighter(Box::new(Uncoloured));
        Ok(Editor { forms, lines, draft, history, is_editing, is_gone, interrupt: Arc::clone(interrupt) }
            .heeding(interrupt, GLANCE))
    }

    /// The same editor, which looks this often at a flag that ends the entry.
    pub(crate) fn heeding(self, flag: &Arc<AtomicBool>, interval: Duration) -> Editor {
        let heed = |editor: Reedline| editor.with_break_signal(Arc::clone(flag)).with_poll_interval(interval);
        Editor { forms: heed(self.forms), lines: heed(self.lines), ..self }
    }

    /// Edits Lisp until it is whole. `prompt` is what the cursor's line already shows, and Tab offers `names`.
    pub fn read_form(&mut self, prompt: &str, names: Vec<String>) -> Typed {
        self.form(prompt, names).unwrap_or(Typed::Interrupt)
    }

    /// Edits a form or a line below the machine's output. It gives `None` if it is recalled.
    pub(crate) fn read_below(
        &mut self,
        prompt: &str,
        names: Option<Vec<String>>,
        overhead: &Overhead,
    ) -> Option<Typed> {
        self.draft.get().above = Above::after_prompt(overhead.clone());
        match names {
            Some(names) => self.form(prompt, names),
            None => self.read(prompt, false),
        }
    }

    fn form(&mut self, prompt: &str, names: Vec<String>) -> Option<Typed> {
        self.draft.get().names = names;
        self.warn();
        // Ctrl-C drops the form, of which the program has seen nothing. With nothing to drop, it is the program's.
        let mut typed = self.read(prompt, true);
        while typed == Some(Typed::Interrupt) && !self.draft.get().text.is_empty() {
            typed = self.read(prompt, true);
        }
        self.history.save(&mut self.forms);
        self.warn();
        typed
    }

    /// Edits one line of plain text.
    pub fn read_line(&mut self, prompt: &str) -> Typed {
        self.read(prompt, false).unwrap_or(Typed::Interrupt)
    }

    /// Rubs out a prompt that text from an earlier paste has answered.
    pub fn erase_prompt(&self) {
        execute!(io::stdout(), Print('\r'), Clear(ClearType::UntilNewLine)).ok();
    }

    /// Forgets the keys that were typed ahead, as a terminal does at Ctrl-C.
    pub fn discard_keys(&self) {
        self.draft.get().waiting.clear();
        take_waiting_keys();
    }

    /// Whether the terminal has hung up.
    pub fn is_gone(&self) -> bool {
        self.is_gone.load(Ordering::SeqCst)
    }

    /// The warnings take the prompt's line, and the editor draws that again below them.
    fn warn(&mut self) {
        for warning in std::mem::take(&mut self.history.warnings) {
            self.erase_prompt();
            execute!(io::stderr(), Print(format!("warning: {warning}\n"))).ok();
        }
    }

    /// A terminal that fails has no more to give.
    fn read(&mut self, prompt: &str, is_lisp: bool) -> Option<Typed> {
        let typed =
            if self.is_gone() { Some(Typed::End) } else { self.edit(prompt, is_lisp).unwrap_or(Some(Typed::End)) };
        typed.inspect(|_| self.draft.get().above.leave_drawn())
    }

    fn edit(&mut self, prompt: &str, is_lisp: bool) -> io::Result<Option<Typed>> {
        let mut _borrowed = Borrowed::new(&self.is_editing)?;
        let Draft { names, above, waiting, .. } = std::mem::take(&mut *self.draft.get());
        let is_below = above.overhead.is_some();
        let is_typed_ahead = !waiting.is_empty() || key_is_waiting();
        #[cfg(unix)]
        if !waiting.is_empty() {
            crate::watch::wake_editor();
        }
        *self.draft.get() = Draft { names, above, waiting, is_typed_ahead, ..Draft::default() };
        // A line that has wrapped cannot be drawn again from its start.
        let fits = terminal::size().map_or(true, |(columns, _)| columns == 0 || prompt.width() < columns.into());
        execute!(io::stdout(), Print(if fits { "\r" } else { "\r\n" }))?;
        let prompt = LastLine { text: if fits { prompt } else { "" }, draft: self.draft.clone() };
        let editor = if is_lisp { &mut self.forms } else { &mut self.lines };
        let dropped = loop {
            match editor.read_line(&prompt)? {
                Signal::Success(text) => return Ok(Some(Typed::Text(text + "\n"))),
                Signal::CtrlD => return Ok(Some(Typed::End)),
                Signal::CtrlC(text) => break text,
                Signal::ExternalBreak(text) if is_below => {
                    let above = std::mem::take(&mut self.draft.get().above);
                    let rubbed = rub_out(editor, &LastLine { text: "", ..prompt });
                    self.draft.get().above = above;
                    editor.run_edit_commands(is_lisp.then_some(EditCommand::InsertString(text)).as_slice());
                    return rubbed.map(|()| None);
                }
                Signal::ExternalBreak(text) => {
                    editor.run_edit_commands(&[EditCommand::Clear]);
                    execute!(io::stdout(), Print("\r\n"))?;
                    break text;
                }
                // Ctrl-Z is the only key that is bound to a command of the host.
                _ => {
                    #[cfg(unix)]
                    {
                        drop(_borrowed);
                        elis_host::process::suspend();
                        // The signal may go to another thread, and this one stops a moment later.
                        std::thread::sleep(crate::above::FRAME);
                        _borrowed = Borrowed::new(&self.is_editing)?;
                    }
                }
            }
        };
        // A program that hears Ctrl-C ends the line itself, as it must after a terminal's own ^C.
        if !is_below && (!is_lisp || dropped.is_empty()) {
            execute!(io::stdout(), cursor::MoveUp(1))?;
        }
        self.draft.get().text = dropped;
        Ok(Some(Typed::Interrupt))
    }
}

/// Takes an entry that was broken off from the screen. Only `reedline` knows its rows, so it is made to accept an empty
/// one in their place.
fn rub_out(editor: &mut Reedline, no_prompt: &LastLine<'_>) -> io::Result<()> {
    editor.run_edit_commands(&[EditCommand::Clear]);
    let mut accepting = std::mem::replace(editor, Reedline::create()).with_immediately_accept(true);
    let accepted = accepting.read_line(no_prompt);
    *editor = accepting.with_immediately_accept(false);
    accepted.and_then(|_| execute!(io::stdout(), cursor::MoveUp(1)))
}

/// The terminal in raw mode, until this is dropped.
struct Borrowed<'a>(&'a AtomicBool);

impl Borrowed<'_> {
    fn new(is_editing: &AtomicBool) -> io::Result<Borrowed<'_>> {
        is_editing.store(true, Ordering::SeqCst);
        let borrowed = Borrowed(is_editing);
        terminal::enable_raw_mode()?;
        // After half an escape sequence, such as Alt-[, crossterm reads again without asking whether there is more.
        #[cfg(unix)]
        {
            use rustix::termios::{OptionalActions, SpecialCodeIndex, tcgetattr, tcsetattr};
            let mut modes = tcgetattr(io::stdin())?;
            modes.special_codes[SpecialCodeIndex::VMIN] = 0;
            tcsetattr(io::stdin(), OptionalActions::Now, &modes)?;
        }
        Ok(borrowed)
    }
}

impl Drop for Borrowed<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            give_back();
        }
        terminal::disable_raw_mode().ok();
        self.0.store(false, Ordering::SeqCst);
    }
}

/// Undoes all that `reedline` may have done, when it has no chance to.
pub fn give_back() {
    execute!(io::stdout(), DisableBracketedPaste, cursor::Show, Print("\r\n")).ok();
    terminal::disable_raw_mode().ok();
}

/// The keys that wait, as a terminal with no editor would have passed them on.
fn take_waiting_keys() -> Vec<Typed> {
    let (mut typed, mut line) = (Vec::new(), String::new());
    while key_is_waiting() {
        let Ok(event) = event::read() else { break };
        let Event::Key(key) = event else { continue };
        match (key.modifiers == KeyModifiers::CONTROL, key.code) {
            (_, KeyCode::Enter) | (true, KeyCode::Char('j')) => {
                typed.push(Typed::Text(std::mem::take(&mut line) + "\n"))
            }
            (true, KeyCode::Char('d' | ' ')) if line.is_empty() => typed.push(Typed::End),
            (true, KeyCode::Char('c')) => (typed, line) = (Vec::new(), String::new()),
            (false, KeyCode::Char(character)) => line.push(character),
            (_, KeyCode::Tab) => line.push('\t'),
            (_, KeyCode::Backspace) => _ = line.pop(),
            _ => {}
        }
    }
    typed.push(Typed::Text(line));
    typed
}
