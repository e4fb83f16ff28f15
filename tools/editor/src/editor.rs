//! Reading one form or one line from the terminal.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, Event, KeyCode, KeyModifiers};
use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, execute, style::Print};
use reedline::{ColumnarMenu, EditCommand, MenuBuilder, Reedline, ReedlineMenu, Signal};
use unicode_width::UnicodeWidthStr;

use crate::colour::Uncoloured;
use crate::draft::{Draft, Shared};
use crate::history::History;
use crate::keys::{Keys, MENU, key_is_waiting};
use crate::prompt::LastLine;

/// How often an idle editor looks at the interrupt flag unasked. Keys and `watch` wake it at once.
const GLANCE: Duration = Duration::from_secs(3600);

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
    draft: Shared,
    history: History,
    is_editing: Arc<AtomicBool>,
    is_gone: Arc<AtomicBool>,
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
            Reedline::create()
                .with_edit_mode(Box::new(Keys::new(draft.clone(), is_lisp)))
                .with_ansi_colors(elis_host::wants_colour())
                .with_break_signal(Arc::clone(interrupt))
                .with_poll_interval(GLANCE)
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
        Ok(Editor { forms, lines, draft, history, is_editing, is_gone })
    }

    /// Edits Lisp until it is whole. `prompt` is what the cursor's line already shows, and Tab offers `names`.
    pub fn read_form(&mut self, prompt: &str, names: Vec<String>) -> Typed {
        self.draft.get().names = names;
        self.warn();
        // Ctrl-C drops the form, of which the program has seen nothing.
        let mut typed = self.read(prompt, true);
        while typed == Typed::Interrupt {
            typed = self.read(prompt, true);
        }
        self.history.save(&mut self.forms);
        self.warn();
        typed
    }

    /// Edits one line of plain text.
    pub fn read_line(&mut self, prompt: &str) -> Typed {
        self.read(prompt, false)
    }

    /// Rubs out a prompt that text from an earlier paste has answered.
    pub fn erase_prompt(&self) {
        execute!(io::stdout(), Print('\r'), Clear(ClearType::UntilNewLine)).ok();
    }

    /// Forgets the keys that were typed ahead, as a terminal does at Ctrl-C.
    pub fn discard_keys(&self) {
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
    fn read(&mut self, prompt: &str, is_lisp: bool) -> Typed {
        if self.is_gone() { Typed::End } else { self.edit(prompt, is_lisp).unwrap_or(Typed::End) }
    }

    fn edit(&mut self, prompt: &str, is_lisp: bool) -> io::Result<Typed> {
        let mut _borrowed = Borrowed::new(&self.is_editing)?;
        let names = std::mem::take(&mut self.draft.get().names);
        *self.draft.get() = Draft { names, is_typed_ahead: key_is_waiting(), ..Draft::default() };
        // A line that has wrapped cannot be drawn again from its start.
        let fits = terminal::size().map_or(true, |(columns, _)| columns == 0 || prompt.width() < columns.into());
        execute!(io::stdout(), Print(if fits { "\r" } else { "\r\n" }))?;
        let prompt = LastLine { text: if fits { prompt } else { "" }, draft: self.draft.clone() };
        let editor = if is_lisp { &mut self.forms } else { &mut self.lines };
        loop {
            match editor.read_line(&prompt)? {
                Signal::Success(text) => return Ok(Typed::Text(text + "\n")),
                Signal::CtrlD => return Ok(Typed::End),
                Signal::CtrlC(_) => return Ok(Typed::Interrupt),
                Signal::ExternalBreak(_) => {
                    editor.run_edit_commands(&[EditCommand::Clear]);
                    execute!(io::stdout(), Print("\r\n"))?;
                    return Ok(Typed::Interrupt);
                }
                // Ctrl-Z is the only key that is bound to a command of the host.
                _ => {
                    #[cfg(unix)]
                    {
                        drop(_borrowed);
                        elis_host::process::suspend();
                        _borrowed = Borrowed::new(&self.is_editing)?;
                    }
                }
            }
        }
    }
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
