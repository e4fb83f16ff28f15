//! What a [`View`](crate::View) reports, as plain data.

use std::ops::Range;

use elis_emulator::Word;

/// The frame of a running function or clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The stack address that `fp` holds while it runs. Its slots follow. A frame that has been spilled has an
    /// address beyond the stack's end, which only a view can read.
    pub address: usize,
    /// The function or clause; or, while a call is being made, the name.
    pub function: Word,
    /// The highest stack address that is its own.
    pub top: usize,
}

/// One line of a backtrace. It displays as `(fib n=3)`, or as a clause's head.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub frame: Frame,
    pub name: String,
    pub is_clause: bool,
    /// `None` while the frame does not hold them. A clause's are its head's patterns, with their variables' values.
    pub arguments: Option<Vec<Binding>>,
}

/// An argument or a logic variable. It displays as `*x = 3`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    /// Empty for an argument that has none.
    pub name: String,
    /// `None` for an unbound variable, and for an optional argument that was not given.
    pub value: Option<String>,
}

/// The indented text of a function or clause.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    pub lines: Vec<SourceLine>,
    /// The marked form or goal, on one line and cut short.
    pub form: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceLine {
    pub text: String,
    /// The bytes of `text` that belong to the form or goal being run.
    pub mark: Option<Range<usize>>,
}

/// A place that backtracking can return to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub addresses: Range<usize>,
    /// The address of the frame that it resumes in.
    pub frame: usize,
    /// The goal, with its arguments as they are bound now; `None` for a hinge's barrier.
    pub goal: Option<String>,
    /// The heads of the first few clauses that are left to try.
    pub clauses: Vec<String>,
    /// Whether more clauses follow those.
    pub more: bool,
}

/// What a run of stack words makes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    GoalArguments,
    Frame,
    /// A special binding, a catch, a cleanup or a hinge.
    Dynamic,
    Choice,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StackWord {
    pub address: usize,
    pub word: Word,
    /// Such as `caller's fp`, or an argument's name. Empty for a temporary.
    pub role: String,
    pub part: Option<Part>,
    /// On the highest word of a part, its title.
    pub title: Option<String>,
    /// Whether this is the lowest word of a part.
    pub is_base: bool,
}

/// Main memory, for a map of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heap {
    /// From address 0 up, with no gaps: `static`, `used`, `free`, `grace`, `reserve` and `table`.
    pub zones: Vec<Zone>,
    pub collections: u32,
    pub collection: Option<Collection>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    pub name: &'static str,
    pub cells: Range<u32>,
}

/// A collection that is under way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Collection {
    /// `start`, `clear`, `mark`, `prune`, `count`, `update`, `slide` or `finish`.
    pub phase: String,
    /// The cells whose marks are in the table; see [`View::marked`](crate::View::marked).
    pub marks: Range<u32>,
    /// The cell that the phase has reached.
    pub scan: Option<u32>,
    /// While survivors slide down, where the next one goes.
    pub destination: Option<u32>,
}

/// Something that the Lisp machine does at known microaddresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// A compound form or a goal starts.
    Form,
    /// A function, primitive or relation is entered.
    Call,
    Backtrack,
    Collection,
    /// The microcode has found something wrong. An [`Event::Error`] follows.
    Trap,
    /// An error is signalled: once for each, be it a trap's or a program's.
    Error,
}
