//! The files that a command will write, each checked before its work begins.

use std::path::{Path, PathBuf};

use elis_output::Kind;

use crate::failure::Failure;
use crate::options::{Command, Options};

/// Checks every output, and returns the paths that the command has a use for. Stored files that it reads are not among
/// them: their contents keep them from all but an output of their own kind.
pub fn check(options: &Options) -> Result<Vec<PathBuf>, Failure> {
    let machine = &options.machine;
    let paths = |files: &[String]| files.iter().map(PathBuf::from).collect::<Vec<_>>();
    let mut outputs = vec![(Kind::Report, &machine.stats_json), (Kind::Counts, &machine.counts)];
    let mut in_use = match &options.command {
        Some(Command::Run(job)) => paths(&job.files),
        Some(Command::Debug(debug)) => paths(&debug.files).into_iter().chain(debug.script.clone()).collect(),
        Some(Command::Profile(profile)) => {
            // With no program to run, the counts are only read.
            outputs.retain(|(kind, _)| *kind != Kind::Counts || !profile.job.is_empty());
            outputs.extend([(Kind::Report, &profile.output), (Kind::Report, &profile.flamegraph)]);
            paths(&profile.job.files).into_iter().chain(profile.compare.clone()).collect()
        }
        Some(Command::Asm { sources, output, .. }) => {
            outputs.push((Kind::ControlStore, output));
            sources.clone()
        }
        _ => paths(&options.job.files),
    };
    in_use.extend(machine.overlays.iter().cloned());
    for (kind, path) in outputs {
        let Some(path) = path else { continue };
        kind.check(path, &in_use).map_err(Failure::io("write", path))?;
        in_use.push(path.clone());
    }
    Ok(in_use)
}

/// The file is checked again, since the run may have changed it.
pub fn write(kind: Kind, path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Failure> {
    kind.write(path, contents.as_ref()).map_err(Failure::io("write", path))
}
