//! The command and the tools around the machine.

mod command_line;
mod debugger;
mod encodings;
mod installed;
mod profile;
#[cfg(unix)]
mod screen;
