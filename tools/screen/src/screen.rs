//! What the screen remembers, which is nothing about the machine: only where the user is looking.

use std::time::{Duration, Instant};

use elis_debugger::{Error, Session, Status};
use elis_emulator::Cycles;

use crate::layout::{Layout, Pane};
use crate::list::{Link, List};
use crate::panes::memory::Memory;
use crate::panes::microcode::Source;
use crate::panes::transcript::Transcript;
use crate::prompt::Prompt;
use crate::theme::{Role, Theme};

/// How long the machine runs between two looks at the keyboard.
const FRAME: Duration = Duration::from_millis(40);
/// How far it runs between two looks at the clock.
const SLICE: Cycles = Cycles(1 << 17);

/// Who gets the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Keys,
    Command,
    Typing,
    Help,
}

/// The debugger's screen, apart from any terminal: it takes events, and draws into a buffer.
pub struct Screen {
    pub(crate) theme: Theme,
    pub(crate) mode: Mode,
    pub(crate) focus: Pane,
    pub(crate) zoomed: bool,
    /// As last drawn, for the mouse.
    pub(crate) layout: Layout,
    /// By pane.
    pub(crate) lists: [List; Pane::ALL.len()],
    /// What is selected in the pane that has the keys.
    pub(crate) link: Option<Link>,
    pub(crate) source: Source,
    pub(crate) memory: Memory,
    pub(crate) console: Transcript,
    pub(crate) output: Transcript,
    pub(crate) help: List,
    pub(crate) command: Prompt,
    pub(crate) typing: Prompt,
    /// Every command that was typed, with what it printed.
    pub(crate) log: String,
    /// Shown until the next key: under the panes if it fits there, and else over them.
    pub(crate) message: (String, Role),
}

impl Screen {
    pub fn new(theme: Theme) -> Screen {
        Screen {
            theme,
            mode: Mode::Keys,
            focus: Pane::Microcode,
            zoomed: false,
            layout: Layout::default(),
            lists: Default::default(),
            link: None,
            source: Source::default(),
            memory: Memory::default(),
            console: Transcript::default(),
            output: Transcript::default(),
            help: List::default(),
            command: Prompt::default(),
            typing: Prompt::default(),
            log: String::new(),
            message: (String::new(), Role::Plain),
        }
    }

    /// Lets a running machine go on for the time of one frame.
    pub fn advance(&mut self, session: &mut Session) {
        let start = Instant::now();
        while session.status() == Status::Running && start.elapsed() < FRAME {
            if session.run(SLICE) == Status::Stopped {
                self.follow();
                self.mode = if self.mode == Mode::Typing && self.typing.is_empty() { Mode::Keys } else { self.mode };
            }
        }
    }

    pub(crate) fn execute(&mut self, session: &mut Session, line: &str) {
        let before = session.machine().cycles();
        self.report(session.execute(line));
        if session.status() != Status::Stopped || session.machine().cycles() != before {
            self.follow();
        }
    }

    pub(crate) fn report(&mut self, outcome: Result<String, Error>) {
        self.message = match outcome {
            Ok(text) => (text.trim_end().to_owned(), Role::Plain),
            Err(error) => (format!("error: {error}").trim_end().to_owned(), Role::Error),
        };
        if !self.message.0.is_empty() {
            self.log += &format!("{}\n", self.message.0);
            self.output = Transcript::default();
        }
    }

    /// Turns the panes back to what the machine is doing.
    pub(crate) fn follow(&mut self) {
        self.lists.iter_mut().for_each(List::follow);
        (self.source, self.link) = (Source::default(), None);
    }
}
