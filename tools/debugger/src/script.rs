//! `--script`: commands from a file, with what they print going to the host's output.

use std::fs::File;
use std::path::Path;

use elis_emulator::{Answer, Cycles};
use elis_text::Encoding;

use crate::command::without_comment;
use crate::error::Error;
use crate::reason::{Reason, Status};
use crate::session::Session;

const MOST_MEGABYTES: u64 = 16;
const LONGEST_REMARK: usize = 200;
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
pub fn run_script(session: &mut Session, path: &Path, encoding: Option<Encoding>) -> Result<Ending, Error> {
    let name = path.display().to_string();
    let script = File::open(path).and_then(|file| Ok(elis_text::read_with_doubt(file, encoding, MOST_MEGABYTES)?));
    let (script, doubt) = script.map_err(|error| Error::io("read", &name, &error))?;
    doubt.inspect(|doubt| session.history.world_mut().warn(&doubt.about(&name)));
    let mut was_interrupted = false;
    settle(session)?;
    match session.reason {
        Reason::Exited(status) => return Ok(Ending::NeverBegan(status)),
        Reason::Paused => return Ok(Ending::Interrupted),
        _ => say(session, &session.stop_report())?,
    };
    for (number, line) in (1..).zip(script.lines()) {
        let text = carry_out(session, line, &mut was_interrupted);
        let text = text.map_err(|error| Error::new(format!("{name}:{number}: {error}{}", remark(line))))?;
        if !say(session, &text)? || session.has_quit || session.reason == Reason::OutputClosed {
            break;
        }
    }
    session.close_trace()?;
    Ok(if was_interrupted { Ending::Interrupted } else { Ending::Finished })
}

/// A line's comment, to stand under its error. That is how a script which marks an exercise says what it wanted.
fn remark(line: &str) -> String {
    let comment = line[without_comment(line).len()..].trim_start_matches(';').trim();
    let shown: String = comment.chars().take(LONGEST_REMARK).collect();
    if shown.is_empty() { shown } else { format!("\n  {}", elis_text::plain(&shown)) }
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
