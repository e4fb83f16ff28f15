//! The command and the tools around the machine.

mod bare;
mod checks;
mod command_line;
mod compiled;
mod debugger;
mod encodings;
mod experiments;
mod installed;
mod outputs;
mod profile;
#[cfg(unix)]
mod screen;
mod source_level;
#[cfg(unix)]
mod surroundings;
