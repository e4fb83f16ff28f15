//! The `elis` command. `options` says what may be typed; `boot` finds the image that they name, with `assembly` for its
//! microcode and `cold` when it must be built; `run` gives a job to TAO, and `tools` and `installed` have the commands
//! that give it none. Whatever goes wrong on the way is a `Failure`. An error in a TAO program is not one: TAO
//! reports it, and chooses the exit status.

mod assembly;
mod bare;
mod bench;
mod boot;
mod cache;
mod cold;
mod compare;
mod debug;
mod earlier;
mod failure;
mod installed;
mod listen;
mod options;
mod outputs;
mod pace;
mod profile;
mod releases;
mod room;
mod run;
mod script;
mod stats;
mod tools;
mod wreck;

use std::process::ExitCode;

pub use crate::boot::BuiltIn;
use crate::failure::Failure;
use crate::options::{Command, Options};

/// Does what the process's arguments say.
pub fn main(built_in: &BuiltIn<'_>) -> ExitCode {
    main_with_files(built_in, &[])
}

/// The same, with more files for `elis source` to write: the path of each within its folder, and its text.
pub fn main_with_files(built_in: &BuiltIn<'_>, files: &[(String, &str)]) -> ExitCode {
    dispatch(Options::from_arguments(), built_in, files).unwrap_or_else(Failure::report)
}

fn dispatch(options: Options, built_in: &BuiltIn<'_>, files: &[(String, &str)]) -> Result<ExitCode, Failure> {
    #[cfg(unix)]
    elis_host::process::survive_size_limit()?;
    let (program, in_use) = (bare::sources(&options)?, outputs::check(&options)?);
    let Options { command, job, mut machine } = options;
    (machine.program, machine.in_use) = (program, in_use);
    match command {
        None if job.is_empty() => return run::listen(&machine, built_in),
        None => return run::run(&job, &machine, built_in),
        Some(Command::Run(job)) => return run::run(&job, &machine, built_in),
        Some(Command::Debug(options)) => return debug::debug(&options, &machine, built_in),
        Some(Command::Profile(options)) => return profile::profile(&options, &machine, built_in),
        Some(Command::Bench(options)) => bench::bench(&options, &machine, built_in),
        Some(Command::Asm { sources, output, listing }) => tools::asm(&sources, output.as_deref(), listing, &machine),
        Some(Command::Disasm { file }) => tools::disasm(file.as_deref(), &machine, built_in),
        Some(Command::Source { folder }) => installed::source(&folder, built_in, files),
        Some(Command::Completions { shell }) => installed::completions(shell),
        Some(Command::Manual) => installed::manual(),
    }?;
    Ok(ExitCode::SUCCESS)
}
