//! `--script`: commands from a file, with what they print going to the host's output.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use elis_assembler::SourceFile;
use elis_emulator::{Answer, Cycles};

use crate::error::Error;
use crate::reason::{Reason, Status};
use crate::session::Session;

const MOST_MEGABYTES: u64 = 16;
/// How often a run listens for Ctrl-C.
const SLICE: Cycles = Cycles(1 << 18);

/// How a script came to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    /// It finished, but Ctrl-C cut a command short.
    Interrupted,
    /// The machine exited with this status before it reached the form, so no command was run.
    NeverBegan(u32),
}

/// Brings the session to its first stop, and carries out each line. An error names the file and the line.
pub fn run_script(session: &mut Session, path: &Path) -> Result<Ending, Error> {
    let name = path.display().to_string();
    let script = read(path, &name)?;
    let mut was_interrupted = false;
    settle(session)?;
    match session.reason {
        Reason::Exited(status) => return Ok(Ending::NeverBegan(status)),
        Reason::Paused => return Ok(Ending::Interrupted),
        _ => say(session, &session.stop_report())?,
    };
    for (number, line) in (1..).zip(script.text().lines()) {
        let text = carry_out(session, line, &mut was_interrupted);
        let text = text.map_err(|error| Error::new(format!("{name}:{number}: {error}")))?;
        if !say(session, &text)? || session.has_quit || session.reason == Reason::OutputClosed {
            break;
        }
    }
    session.close_trace()?;
    Ok(if was_interrupted { Ending::Interrupted } else { Ending::Finished })
}

fn carry_out(session: &mut Session, line: &str, was_interrupted: &mut bool) -> Result<String, Error> {
    let text = session.execute(line)?;
    if session.status == Status::Stopped {
        return Ok(text);
    }
    settle(session)?;
    *was_interrupted |= session.reason == Reason::Paused;
    Ok(session.stop_report())
}

/// Runs until the machine stops.
fn settle(session: &mut Session) -> Result<(), Error> {
    while session.status != Status::Stopped {
        let status = session.run(SLICE);
        if session.history.world_mut().heard_interrupt(session.machine.cycles()) || status == Status::Waiting {
            session.pause();
        }
    }
    match &session.reason {
        reason @ (Reason::Limit(_) | Reason::Failed(_)) => Err(Error::new(reason.to_string())),
        _ => Ok(()),
    }
}

/// Returns whether anybody is still reading.
fn say(session: &mut Session, text: &str) -> Result<bool, Error> {
    if text.is_empty() {
        return Ok(true);
    }
    match session.history.world_mut().say(session.machine.cycles(), text) {
        Answer::Failed(cause) => Err(Error::file("write", "the output", cause)),
        answer => Ok(answer != Answer::OutputClosed),
    }
}

/// The text, without a byte order mark and with any kind of line end made a newline.
fn read(path: &Path, name: &str) -> Result<SourceFile, Error> {
    let (mut bytes, limit) = (Vec::new(), MOST_MEGABYTES << 20);
    let read = File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::io("read", name, &error))? as u64 > limit {
        return Err(Error::file("read", name, format!("a script may have up to {MOST_MEGABYTES} MB")));
    }
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<u16>>())
    };
    // Bytes that are not UTF-8 do no harm in a comment, and anywhere else they make a command that is refused.
    let text = match bytes.as_slice() {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into(),
    };
    Ok(SourceFile::new(name, &text))
}
