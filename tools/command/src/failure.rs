//! What can go wrong outside TAO.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use elis_image::ImageError;

use crate::wreck::Wreck;

const STATUS_USAGE: u8 = 2;
pub const STATUS_INTERRUPTED: u8 = 130;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot {verb} {}: {cause}", path.display())]
    File { verb: &'static str, path: PathBuf, cause: String },
    #[error("{}", elis_host::reason(.0))]
    Io(#[from] io::Error),
    #[error(transparent)]
    Source(#[from] elis_assembler::ReadError),
    #[error(transparent)]
    Assembly(#[from] elis_assembler::Errors),
    #[error(transparent)]
    ColdLoad(#[from] elis_cold_load::ColdLoadError),
    #[error(transparent)]
    Build(Box<Wreck>),
    #[error("cannot set `{text}`: {cause}")]
    Set { text: String, cause: String },
    #[error("{0}; give a larger --memory")]
    Boot(#[from] elis_image::BootError),
    #[error(transparent)]
    Bench(#[from] elis_bench::BenchError),
    #[error("the microcode does not fit the image {}: {cause}", image.display())]
    Misfit { image: PathBuf, cause: elis_cold_load::Misfit },
    #[error(transparent)]
    Debugger(#[from] elis_debugger::Error),
    #[error("{0}")]
    Usage(&'static str),
    /// The machine halted or ran out of cycles.
    #[error("{0}")]
    Stopped(String),
    #[error("interrupted in {place}, where the microcode does not heed interrupts\n{backtrace}")]
    Deaf { place: String, backtrace: String },
}

impl Failure {
    pub fn file(verb: &'static str, path: &Path, cause: impl Display) -> Failure {
        Failure::File { verb, path: path.to_owned(), cause: cause.to_string() }
    }

    pub fn io(verb: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Failure {
        move |error| Failure::file(verb, path, elis_host::reason(&error))
    }

    pub fn image(path: &Path, error: ImageError) -> Failure {
        match error {
            ImageError::Io(error) => Failure::io("boot", path)(error),
            other => Failure::file("boot", path, other),
        }
    }

    /// Prints the failure, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let text = match &self {
            Failure::Assembly(errors) => errors.render(wants_colour()),
            other => elis_text::plain(&format!("error: {other}")),
        };
        // If standard error is closed, the status is all that can be said.
        writeln!(io::stderr(), "{}", text.trim_end()).ok();
        match self {
            Failure::Deaf { .. } => STATUS_INTERRUPTED.into(),
            Failure::Usage(_) | Failure::Set { .. } => STATUS_USAGE.into(),
            _ => ExitCode::FAILURE,
        }
    }
}

/// Whether what goes to standard error may be coloured.
pub fn wants_colour() -> bool {
    io::stderr().is_terminal() && elis_host::wants_colour()
}

/// Writes to standard error. If that is closed, the run goes on all the same.
pub fn remark(text: &str) {
    write!(io::stderr(), "{text}").ok();
}

pub fn warn(text: &str) {
    remark(&format!("warning: {}\n", elis_text::plain(text)));
}

/// Writes all of the text. A reader that has gone away is no error.
pub fn print(mut stream: impl Write, text: &str) -> Result<(), Failure> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.map_err(Failure::io("write", Path::new("the output"))),
    }
}
