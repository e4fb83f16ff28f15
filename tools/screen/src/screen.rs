//! What the screen remembers, which is nothing about the machine: only where the user is looking.

use std::time::{Duration, Instant};

use elis_debugger::{Error, Reason, Session, Status};
use elis_emulator::Cycles;

use crate::layout::{Areas, Layout, Pane, Wishes};
use crate::list::{Link, List};
use crate::panes::cells::Cells;
use crate::panes::memory::Memory;
use crate::panes::microcode::Source;
use crate::panes::transcript::Transcript;
use crate::prompt::Prompt;
use crate::slow::SlowRun;
use crate::theme::{Role, Theme};

/// How long the machine runs between two looks at the keyboard.
const FRAME: Duration = Duration::from_millis(40);
/// How far it runs between two looks at the clock.
const SLICE: Cycles = Cycles(1 << 17);

pub(crate) const NO_LISP: &str = "this microcode has no Lisp to show";

/// Who gets the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Keys,
    Command,
    Typing,
    Reading(Page),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    Help,
    Legend,
}

/// The debugger's screen, apart from any terminal: it takes events, and draws into a buffer.
pub struct Screen {
    pub(crate) theme: Theme,
    pub(crate) mode: Mode,
    pub(crate) wishes: Wishes,
    pub(crate) slow: SlowRun,
    /// As last drawn, for the mouse.
    pub(crate) areas: Areas,
    /// By pane.
    pub(crate) lists: [List; Pane::ALL.len()],
    /// What is selected in the pane that has the keys.
    pub(crate) link: Option<Link>,
    pub(crate) source: Source,
    pub(crate) memory: Memory,
    pub(crate) cells: Cells,
    pub(crate) console: Transcript,
    pub(crate) output: Transcript,
    pub(crate) help: List,
    pub(crate) command: Prompt,
    pub(crate) typing: Prompt,
    /// Every command that was typed, with what it printed; and the reason for each stop that had one.
    pub(crate) log: String,
    /// Shown until the next key: under the panes if it fits there, and else over them.
    pub(crate) message: (String, Role),
}

impl Screen {
    pub fn new(theme: Theme) -> Screen {
        Screen {
            theme,
            mode: Mode::Keys,
            wishes: Wishes {
                layout: Layout::All,
                focus: Pane::Microcode,
                zoomed: false,
                explaining: false,
                is_bare: false,
            },
            slow: SlowRun::default(),
            areas: Areas::default(),
            lists: Default::default(),
            link: None,
            source: Source::default(),
            memory: Memory::default(),
            cells: Cells::default(),
            console: Transcript::default(),
            output: Transcript::default(),
            help: List::default(),
            command: Prompt::default(),
            typing: Prompt::default(),
            log: String::new(),
            message: (String::new(), Role::Plain),
        }
    }

    pub fn with_layout(mut self, layout: Layout) -> Screen {
        self.choose(layout);
        self
    }

    pub(crate) fn choose(&mut self, layout: Layout) {
        self.wishes = Wishes { layout, focus: layout.home(), zoomed: false, ..self.wishes };
    }

    /// When the slow run takes its next step, if it is on and the machine is ready for one.
    pub fn next_step(&self, session: &Session) -> Option<Instant> {
        self.slow.due().filter(|_| session.status() == Status::Stopped)
    }

    /// Starts that step, if it is due by `now`.
    pub fn keep_pace(&mut self, session: &mut Session, now: Instant) {
        if self.next_step(session).is_some_and(|due| due <= now) {
            self.step_slowly(session);
        }
    }

    pub(crate) fn step_slowly(&mut self, session: &mut Session) {
        self.execute(session, self.slow_step().0);
        if session.status() != Status::Stopped {
            self.slow.rest();
        }
    }

    /// The slow run's command, and what that steps.
    pub(crate) fn slow_step(&self) -> (&'static str, &'static str) {
        if self.wishes.layout == Layout::Source { ("form", "form") } else { ("step", "cycle") }
    }

    /// Lets a running machine go on for the time of one frame.
    pub fn advance(&mut self, session: &mut Session) {
        let start = Instant::now();
        while session.status() == Status::Running && start.elapsed() < FRAME {
            if session.run(SLICE) == Status::Stopped {
                self.arrive(session);
            }
        }
    }

    fn arrive(&mut self, session: &Session) {
        self.follow();
        session.account().iter().for_each(|line| self.record(&format!("■ {line}")));
        match session.reason() {
            Reason::Arrived | Reason::Form(_) if self.slow.is_on() && !session.is_at_error() => {
                return self.slow.rest();
            }
            _ => self.slow.stop(),
        }
        self.mode = if self.mode == Mode::Typing && self.typing.is_empty() { Mode::Keys } else { self.mode };
    }

    /// Any command but `layout` is the session's. One that moves the machine, or fails, ends a slow run.
    pub(crate) fn execute(&mut self, session: &mut Session, line: &str) {
        let (name, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        if name.eq_ignore_ascii_case("layout") {
            return self.lay_out(rest.trim());
        }
        let before = session.machine().cycles();
        self.report(session.execute(line));
        let moves = session.status() != Status::Stopped || session.machine().cycles() != before;
        if moves || self.message.1 == Role::Error {
            self.slow.stop();
        }
        if moves {
            self.follow();
        } else if ["up", "down", "frame"].contains(&name) {
            self.lists[Pane::Lisp as usize].follow();
        }
    }

    /// Takes the layout of this name or, with none, the next.
    fn lay_out(&mut self, name: &str) {
        let is_possible = |layout: &Layout| !(self.wishes.is_bare && *layout == Layout::Source);
        let mut later = Layout::EACH.into_iter().skip(self.wishes.layout as usize + 1);
        let layout = if name.is_empty() { Ok(later.find(is_possible).unwrap_or_default()) } else { name.parse() };
        match layout.and_then(|layout| Some(layout).filter(is_possible).ok_or(NO_LISP)) {
            Ok(layout) => {
                self.choose(layout);
                self.message = (format!("layout {layout}"), Role::Plain);
            }
            Err(error) => self.message = (format!("error: {error}"), Role::Error),
        }
    }

    pub(crate) fn report(&mut self, outcome: Result<String, Error>) {
        self.message = match outcome {
            Ok(text) => (text.trim_end().to_owned(), Role::Plain),
            Err(error) => (format!("error: {error}").trim_end().to_owned(), Role::Error),
        };
        self.record(&self.message.0.clone());
    }

    fn record(&mut self, text: &str) {
        if !text.is_empty() {
            self.log += &format!("{text}\n");
            self.output = Transcript::default();
        }
    }

    /// Turns the panes back to what the machine is doing.
    pub(crate) fn follow(&mut self) {
        self.lists.iter_mut().for_each(List::follow);
        (self.source, self.link, self.cells.visiting) = (Source::default(), None, None);
    }
}
