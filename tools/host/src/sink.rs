//! Where an output channel's text goes, and what closing or abandoning the channel then does.

use std::io::{self, Write};

use elis_output::Draft;

use crate::host::Files;

pub(crate) enum Sink {
    Plain(Box<dyn Write + Send>),
    Draft(Box<Draft>),
    /// These two are the drafts of [`Files`] that have none of their own: a file that was made for the channel, and
    /// the text for one that exists.
    New(Box<dyn Write + Send>),
    Held(Vec<u8>),
}

impl Sink {
    pub fn draft(files: &mut dyn Files, path: &str) -> io::Result<Sink> {
        Ok(match files.draft(path)? {
            Some(draft) => Sink::Draft(draft.into()),
            None if files.probe(path)?.is_none() => Sink::New(files.writer(path, false)?),
            // Appending nothing shows whether the file can be written.
            None => files.writer(path, true).map(|_| Sink::Held(Vec::new()))?,
        })
    }

    /// Whether its text is lost unless it is closed.
    pub fn is_aside(&self) -> bool {
        matches!(self, Sink::Held(_)) || matches!(self, Sink::Draft(draft) if draft.is_aside())
    }

    pub fn close(self, files: &mut dyn Files, path: &str) -> io::Result<()> {
        match self {
            Sink::Draft(draft) => draft.commit(),
            Sink::Held(bytes) => {
                files.writer(path, false).and_then(|mut file| file.write_all(&bytes).and(file.flush()))
            }
            Sink::Plain(_) | Sink::New(_) => Ok(()),
        }
    }

    pub fn abandon(self, files: &mut dyn Files, path: &str) -> io::Result<()> {
        match self {
            Sink::Draft(draft) => draft.abandon(),
            Sink::New(_) => files.delete(path),
            Sink::Plain(_) | Sink::Held(_) => Ok(()),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Sink::Plain(writer) | Sink::New(writer) => writer,
            Sink::Draft(draft) => draft,
            Sink::Held(bytes) => bytes,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
