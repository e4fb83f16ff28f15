//! The front end's port: from the words that microcode writes to a [`Request`], and from an [`Answer`] back to words.

use std::collections::VecDeque;

use crate::CONTROL_STORE_WORDS;
use crate::front_end::{Answer, Channel, DraftRequest, FrontEnd, MOST_TICKS, OpenMode, Request, WaitRequest};
use crate::interrupt::{CTRL_C, TIMER};
use crate::machine::{Machine, Stop};
use crate::state::Place;
use crate::word::{Address, Word};

const NOTHING: i32 = -1;
const FAILED: i32 = -2;
const INTERRUPTED: i32 = -3;
/// The mode of `open` that follows those of [`OpenMode`].
const DRAFT_MODE: u32 = 4;

/// The longest request. Runaway microcode must not use up the host's memory.
const REQUEST_WORDS: usize = 1 << 24;

/// The commands, in the order of their numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Command {
    Exit,
    Memory,
    Interrupt,
    Read,
    Write,
    Flush,
    Open,
    Close,
    Next,
    Argument,
    Cycles,
    Clock,
    Probe,
    Delete,
    Save,
    Signal,
    List,
    Enter,
    Scratch,
    Edit,
    Abandon,
    Attention,
    Timer,
    Listen,
    Idle,
    CtrlC,
    Latency,
    Load,
}

impl Command {
    fn from_number(number: u32) -> Option<Command> {
        use Command::*;
        let all = [
            Exit, Memory, Interrupt, Read, Write, Flush, Open, Close, Next, Argument, Cycles, Clock, Probe, Delete,
            Save, Signal, List, Enter, Scratch, Edit, Abandon, Attention, Timer, Listen, Idle, CtrlC, Latency, Load,
        ];
        all.get(number as usize).copied()
    }
}

/// The words on their way to and from the front end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Buffers {
    pub request: Vec<u32>,
    /// What `next` has yet to fetch.
    pub left: VecDeque<u32>,
}

impl Buffers {
    /// Keeps one word more than a request may have, so that the command can tell.
    pub fn push(&mut self, datum: u32) {
        if self.request.len() <= REQUEST_WORDS {
            self.request.push(datum);
        }
    }
}

impl Machine {
    /// Carries out a command. An error puts it off and changes nothing; a stop is for when the cycle has ended.
    #[inline(never)]
    pub(crate) fn command(&mut self, number: u32, front_end: &mut dyn FrontEnd) -> Result<Option<Stop>, Stop> {
        let command = Command::from_number(number);
        let outcome = match command {
            Some(command) => self.answer(command, front_end),
            None => Err(format!("the front end has no command {number}")),
        };
        let (answer, stop) = outcome.unwrap_or_else(|reason| (Answer::Failed(reason), None));
        let characters = |text: String| text.chars().map(u32::from).collect();
        let (reply, left) = match answer {
            Answer::NotReady => return Err(Stop::InputNotReady),
            Answer::OutputClosed => return Err(Stop::OutputClosed),
            Answer::Number(number) => (number as i32, VecDeque::new()),
            Answer::Text(text) => (0, characters(text)),
            Answer::Time(time) => (0, [0, 22, 44].map(|shift| (time >> shift) as u32 % (1 << 22)).into()),
            Answer::Nothing => (NOTHING, VecDeque::new()),
            Answer::Failed(reason) => (FAILED, characters(reason)),
            Answer::Interrupted => {
                self.raise(CTRL_C);
                (INTERRUPTED, VecDeque::new())
            }
        };
        self.core.put(Place::Reply, Word::from_signed(reply));
        match command {
            // These come between any two steps of another command.
            Some(Command::Attention | Command::CtrlC) => {}
            Some(Command::Load) if reply != FAILED => {}
            Some(Command::Next) => self.buffers.request.clear(),
            _ => {
                self.buffers.request.clear();
                self.buffers.left = left;
            }
        }
        if let Some(Stop::Exit(status)) = stop {
            self.exit_status = Some(status);
        }
        Ok(stop)
    }

    fn answer(&mut self, command: Command, front_end: &mut dyn FrontEnd) -> Result<(Answer, Option<Stop>), String> {
        let (core, words) = (&*self.core, &self.buffers.request);
        let first = || words.first().copied().ok_or("the request is empty");
        let text = |skipped: usize| text(words, skipped);
        let now = core.cycles;
        let mut ask = |request: Request<'_>| front_end.serve(now, request);
        let answer = match command {
            Command::Exit => return Ok((Answer::DONE, Some(Stop::Exit(first()?)))),
            Command::Signal => return Ok((Answer::DONE, Some(Stop::Signal(first()?)))),
            Command::Memory => Answer::Number(core.memory.size() as u32 - 1),
            Command::Latency => Answer::Number(core.memory.latency().cycles().0 as u32),
            Command::Interrupt => Answer::Number(self.lower(CTRL_C | TIMER).min(1)),
            Command::Attention => Answer::Number(self.lower(CTRL_C | TIMER)),
            Command::CtrlC => Answer::Number(self.has_ctrl_c().into()),
            Command::Timer => Answer::Number(self.set_timer(first()?)),
            Command::Listen => front_end.serve_wait(now, WaitRequest::Listen),
            Command::Load => self.load()?,
            Command::Idle => self.idle(front_end)?,
            Command::Next => self.buffers.left.pop_front().map_or(Answer::Nothing, Answer::Number),
            Command::Cycles => Answer::Time(now.0),
            Command::Read if self.has_ctrl_c() => Answer::Interrupted,
            Command::Read => ask(Request::Read(Channel(first()?))),
            Command::Write => ask(Request::Write(Channel(first()?), &text(1)?)),
            Command::Flush => ask(Request::Flush(Channel(first()?))),
            Command::Close => ask(Request::Close(Channel(first()?))),
            Command::Argument => ask(Request::Argument(first()?)),
            Command::Clock => ask(Request::Clock),
            Command::Probe => ask(Request::Probe(&text(0)?)),
            Command::Delete => ask(Request::Delete(&text(0)?)),
            Command::List => ask(Request::List(&text(0)?)),
            Command::Enter => ask(Request::Enter(&text(0)?)),
            Command::Scratch => ask(Request::Scratch(&text(0)?)),
            Command::Edit => ask(Request::Edit(&text(0)?)),
            Command::Abandon => front_end.serve_draft(now, DraftRequest::Abandon(Channel(first()?))),
            Command::Open if first()? == DRAFT_MODE => front_end.serve_draft(now, DraftRequest::Open(&text(1)?)),
            Command::Open => {
                let (modes, mode) = ([OpenMode::Source, OpenMode::Replace, OpenMode::Append, OpenMode::Read], first()?);
                let mode = modes.get(mode as usize).ok_or_else(|| format!("a file has no mode {mode}"))?;
                ask(Request::Open(*mode, &text(1)?))
            }
            Command::Save => {
                let (count, fitted) = (first()? as usize, core.memory.cells());
                let cells = fitted.get(..count).ok_or_else(|| format!("{count} cells are more than are fitted"))?;
                ask(Request::Save { cells, path: &text(1)? })
            }
        };
        Ok((answer, None))
    }

    /// Takes an address and a microword off the end of the request.
    fn load(&mut self) -> Result<Answer, String> {
        let Some((rest, &[address, high, middle, low])) = self.buffers.request.split_last_chunk() else {
            return Err("the request lacks an address, or one of a microword's three pieces".into());
        };
        if address as usize >= CONTROL_STORE_WORDS {
            return Err(format!("the control store has no address {address}"));
        }
        self.buffers.request.truncate(rest.len());
        let (address, word) = (Address::new(address), u64::from(high) << 48 | u64::from(middle) << 24 | u64::from(low));
        self.patch(address, word.into());
        self.loaded = Some(address);
        Ok(Answer::DONE)
    }

    fn idle(&mut self, front_end: &mut dyn FrontEnd) -> Result<Answer, String> {
        let &[ticks, input, ..] = &self.buffers.request[..] else {
            return Err("the request lacks the ticks, or whether input is wanted".into());
        };
        if self.interrupt() {
            return Ok(Answer::Number(0));
        }
        let request = WaitRequest::Idle { ticks: ticks.min(MOST_TICKS), wants_input: input != 0 };
        Ok(match front_end.serve_wait(self.cycles(), request) {
            Answer::Number(passed) if passed >= WaitRequest::INTERRUPTED => {
                self.raise(CTRL_C);
                Answer::Number(passed - WaitRequest::INTERRUPTED)
            }
            other => other,
        })
    }
}

/// The text that follows the first `skipped` words of a request.
fn text(request: &[u32], skipped: usize) -> Result<String, String> {
    if request.len() > REQUEST_WORDS {
        return Err(format!("the request is longer than {REQUEST_WORDS} words"));
    }
    let character = |&code| char::from_u32(code).ok_or_else(|| format!("U+{code:04X} is not a character"));
    request.iter().skip(skipped).map(character).collect()
}
