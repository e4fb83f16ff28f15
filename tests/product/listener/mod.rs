//! The listener, on a pipe and at a terminal.

mod assistance;
mod breaks;
mod commands;
#[cfg(unix)]
mod editor;
mod processes;
mod prompt;
