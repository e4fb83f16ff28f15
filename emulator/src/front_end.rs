//! The machine's one way to the world outside.

use std::time::Duration;

use crate::word::Cycles;

/// The number by which microcode knows the console or an open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Channel(pub u32);

impl Channel {
    pub const INPUT: Channel = Channel(0);
    pub const OUTPUT: Channel = Channel(1);
    pub const ERROR: Channel = Channel(2);
}

/// What a file is opened for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    /// Reads exactly the characters that were written.
    Read,
    Replace,
    Append,
    /// Reads text as an editor saved it, in any encoding and with any line ends.
    Source,
}

/// A command that the machine cannot answer by itself. Each says which [`Answer`] it expects if all goes well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request<'a> {
    /// A `Number`, the next character; or `Nothing` at the end.
    Read(Channel),
    /// `DONE`.
    Write(Channel, &'a str),
    /// `DONE`.
    Flush(Channel),
    /// A `Number`, the channel.
    Open(OpenMode, &'a str),
    /// `DONE`.
    Close(Channel),
    /// The `Text` of the job's argument, counting from 0; or `Nothing`.
    Argument(u32),
    /// The `Time`.
    Clock,
    /// The `Text` of the full path; or `Nothing`.
    Probe(&'a str),
    /// `DONE`.
    Delete(&'a str),
    /// `DONE`. The cells start at address 0, each as [`Cell::to_bits`](crate::Cell::to_bits) gives it.
    Save { cells: &'a [u64], path: &'a str },
    /// The `Text` of the names in a folder, each followed by U+0000. A folder's name ends with a slash.
    List(&'a str),
    /// `DONE`. Relative paths start from this folder from now on.
    Enter(&'a str),
    /// The `Text` of the path of a new, empty, temporary file, whose name ends as given.
    Scratch(&'a str),
    /// `DONE`, once the user has edited the file.
    Edit(&'a str),
}

/// A command about a draft: a channel whose text becomes the file's only at its [`Request::Close`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DraftRequest<'a> {
    /// A `Number`, the channel. If there is no such file yet, it is made at once and can be read as it grows.
    Open(&'a str),
    /// `DONE`. Closes any channel. A draft's file is left as it was before, or as absent.
    Abandon(Channel),
}

impl<'a> DraftRequest<'a> {
    /// The nearest that a front end without drafts can do.
    pub fn plain(self) -> Request<'a> {
        match self {
            DraftRequest::Open(path) => Request::Open(OpenMode::Replace, path),
            DraftRequest::Abandon(channel) => Request::Close(channel),
        }
    }
}

/// A command by which a machine with other things to do waits for the console. Both flush its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WaitRequest {
    /// A `Number`, at once: 1 if the console can give a whole line, its end or a failure without waiting, else 0.
    Listen,
    /// A `Number`: the whole ticks that passed before the time was up, or wanted input was ready, or an interrupt
    /// came. An interrupt adds [`WaitRequest::INTERRUPTED`]. With 0 ticks the time is never up.
    Idle { ticks: u32, wants_input: bool },
}

impl WaitRequest {
    pub const TICK: Duration = Duration::from_millis(20);
    /// More than any count of ticks.
    pub const INTERRUPTED: u32 = 1 << 24;

    /// The answer to an `Idle` for `ticks` that lasted this long.
    pub fn woken(ticks: u32, after: Duration, is_interrupted: bool) -> Answer {
        let most = if ticks == 0 { MOST_TICKS } else { ticks };
        let passed = (after.as_nanos() / WaitRequest::TICK.as_nanos()).min(most.into()) as u32;
        Answer::Number(passed | if is_interrupted { WaitRequest::INTERRUPTED } else { 0 })
    }
}

/// Where the count of idle ticks sticks, so that it is a positive number to any microcode.
pub(crate) const MOST_TICKS: u32 = (1 << 22) - 1;

/// What the front end says to a [`Request`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Number(u32),
    Text(String),
    /// Milliseconds since 1970.
    Time(u64),
    /// The end of the input, or no such thing.
    Nothing,
    /// The command failed, for this reason.
    Failed(String),
    /// An interrupt came before the input did. This raises the flag.
    Interrupted,
    /// Stops the run with [`Stop::InputNotReady`](crate::Stop::InputNotReady). The next run asks again.
    NotReady,
    /// Stops the run with [`Stop::OutputClosed`](crate::Stop::OutputClosed). The next run asks again.
    OutputClosed,
}

impl Answer {
    pub const DONE: Answer = Answer::Number(0);
}

/// The front-end processor. All that is not determined by the machine's state comes through these calls.
pub trait FrontEnd {
    /// Carries out the command given in cycle `now`.
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer;

    /// The same for a command about a draft. A front end that wraps another should pass it on.
    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        self.serve(now, request.plain())
    }

    /// The same for a wait. Left as it is, input is always ready and time passes at once.
    fn serve_wait(&mut self, _now: Cycles, request: WaitRequest) -> Answer {
        Answer::Number(match request {
            WaitRequest::Listen => 1,
            WaitRequest::Idle { ticks, wants_input } => {
                if wants_input {
                    0
                } else {
                    ticks
                }
            }
        })
    }

    /// Whether an interrupt has come since the last was reported. See [`POLL_INTERVAL`](crate::Machine::POLL_INTERVAL).
    fn interrupt(&mut self, _now: Cycles) -> bool {
        false
    }
}

/// No front end: every request fails.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unplugged;

impl FrontEnd for Unplugged {
    fn serve(&mut self, _: Cycles, _: Request<'_>) -> Answer {
        Answer::Failed("no front end is connected".into())
    }
}
