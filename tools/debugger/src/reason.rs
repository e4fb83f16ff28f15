//! Whether the machine is moving, and why it stopped.

use std::fmt;

use elis_emulator::Cycles;

use crate::error::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Stopped,
    /// A command is under way, and wants [`Session::run`](crate::Session::run) called.
    Running,
    /// A command is under way, but the machine wants input. Typing makes it `Running` again.
    Waiting,
}

/// Why the machine stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// This is the first cycle on record.
    Start,
    /// The command went as far as it was told to.
    Arrived,
    /// The form given to `-e` or `debug` is about to be evaluated.
    FormBegins,
    /// It has returned this value.
    FormReturned(String),
    /// `form` has reached this form or goal.
    Form(String),
    /// The breakpoint or watchpoint with this number, and what it saw.
    Breakpoint(usize, String),
    Paused,
    Restored,
    Exited(u32),
    /// The machine cannot run the current word, for this reason.
    Halted(String),
    /// The cycle given to `--max-cycles`.
    Limit(Cycles),
    OutputClosed,
    /// The trace could not be written.
    Failed(Error),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Start => f.write_str("at the start"),
            Reason::Arrived => f.write_str("stopped"),
            Reason::FormBegins => f.write_str("the form begins"),
            Reason::FormReturned(value) => write!(f, "the form returned {value}"),
            Reason::Form(form) => write!(f, "starting {form}"),
            Reason::Breakpoint(number, what) => write!(f, "breakpoint {number}: {what}"),
            Reason::Paused => f.write_str("interrupted"),
            Reason::Restored => f.write_str("restored"),
            Reason::Exited(status) => write!(f, "the machine exited with status {status}"),
            Reason::Halted(cause) => f.write_str(cause),
            Reason::Limit(cycles) => write!(f, "the limit of {cycles} cycles was reached"),
            Reason::OutputClosed => f.write_str("the machine's output is closed"),
            Reason::Failed(error) => error.fmt(f),
        }
    }
}
