//! The listener's line editor, built on `reedline`. It knows how TAO's text looks, and nothing of the machine.
//!
//! An [`Editor`] borrows the terminal for one form or one plain line at a time, so that whatever runs in between finds
//! it as a shell would leave it. `syntax` cuts text into tokens; `indent`, `colour` and `complete` work from those.
//! `keys` says what each key does, `history` looks after that file, and `watch` sees to a terminal that goes away and
//! to signals that end the process. With `meanwhile` the machine runs on, and `above` shows what it prints.

mod above;
mod batch;
mod colour;
mod complete;
mod draft;
mod editor;
mod folders;
mod history;
mod indent;
mod keys;
mod meanwhile;
mod prompt;
mod syntax;
#[cfg(unix)]
mod watch;

pub use editor::{Editor, Typed};
pub use folders::init_file;
pub use meanwhile::Editing;
