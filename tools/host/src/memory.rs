//! A console and files that are held in memory.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use elis_emulator::Channel;

use crate::host::{Console, Files, Host};
use crate::text::{Decoder, ends_line};

/// A front end for building images and for tests.
pub type MemoryHost = Host<MemoryConsole, MemoryFiles>;

impl MemoryHost {
    /// A host with no input and no files, whose clock stands at 0.
    pub fn new() -> MemoryHost {
        Host::from_parts(MemoryConsole::default(), MemoryFiles::default()).with_clock(0)
    }

    pub fn with_input(mut self, text: impl AsRef<[u8]>) -> MemoryHost {
        self.console.type_in(text);
        self
    }

    pub fn with_file(mut self, path: &str, contents: impl AsRef<[u8]>) -> MemoryHost {
        self.files.insert(path, contents);
        self
    }
}

impl Default for MemoryHost {
    fn default() -> MemoryHost {
        MemoryHost::new()
    }
}

/// A console whose input is handed to it, and whose output is kept.
#[derive(Clone, Debug, Default)]
pub struct MemoryConsole {
    input: VecDeque<u8>,
    decoder: Decoder,
    waits: bool,
    interrupt: bool,
    /// Runs of text, each with the channel that it was written to.
    written: Vec<(Channel, String)>,
}

impl MemoryConsole {
    /// Adds to the input.
    pub fn type_in(&mut self, text: impl AsRef<[u8]>) {
        self.input.extend(text.as_ref());
    }

    /// Says whether running out of input pauses the machine until more is typed. At first it is the input's end.
    pub fn set_waiting(&mut self, waits: bool) {
        self.waits = waits;
    }

    /// Does what Ctrl-C does.
    pub fn raise_interrupt(&mut self) {
        self.interrupt = true;
    }

    /// What was written to standard output.
    pub fn output(&self) -> String {
        self.text(|channel| channel == Channel::OUTPUT)
    }

    /// What was written to standard error.
    pub fn errors(&self) -> String {
        self.text(|channel| channel == Channel::ERROR)
    }

    /// Both, as a terminal would show them.
    pub fn transcript(&self) -> String {
        self.text(|_| true)
    }

    /// Hands over and forgets what was written: runs of text in order, each with its channel.
    pub fn take_written(&mut self) -> Vec<(Channel, String)> {
        std::mem::take(&mut self.written)
    }

    fn text(&self, wanted: impl Fn(Channel) -> bool) -> String {
        self.written.iter().filter(|(channel, _)| wanted(*channel)).map(|(_, text)| text.as_str()).collect()
    }
}

impl Console for MemoryConsole {
    fn read(&mut self) -> io::Result<Option<char>> {
        if self.interrupt() {
            return Err(ErrorKind::Interrupted.into());
        }
        if self.waits {
            self.decoder.next(&mut (&mut self.input).chain(BufReader::with_capacity(1, NotYet)))
        } else {
            self.decoder.next(&mut self.input)
        }
    }

    fn write(&mut self, channel: Channel, text: &str) -> io::Result<()> {
        match self.written.last_mut() {
            Some((last, run)) if *last == channel => run.push_str(text),
            _ => self.written.push((channel, text.into())),
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn interrupt(&mut self) -> bool {
        std::mem::take(&mut self.interrupt)
    }

    fn listen(&mut self) -> io::Result<bool> {
        let (mut decoder, (front, back)) = (self.decoder.clone(), self.input.as_slices());
        let mut input = front.chain(back);
        let mut ahead = std::iter::repeat_with(|| decoder.next(&mut input));
        Ok(!self.waits || !matches!(ahead.find(ends_line), Some(Ok(None))))
    }

    /// Time passes at once. A wait with no limit pauses the machine.
    fn idle(&mut self, limit: Option<Duration>, wants_input: bool) -> io::Result<Duration> {
        let is_over = self.interrupt || wants_input && self.listen()?;
        if is_over { Ok(Duration::ZERO) } else { limit.ok_or(ErrorKind::WouldBlock.into()) }
    }
}

/// Input that has yet to be typed.
struct NotYet;

impl Read for NotYet {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::WouldBlock.into())
    }
}

/// A file's bytes, shared with whoever is writing it.
#[derive(Clone, Debug, Default)]
struct Contents(Arc<Mutex<Vec<u8>>>);

impl Contents {
    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Contents {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Files by name. There are no folders: a path is its own full path.
#[derive(Debug, Default)]
pub struct MemoryFiles(BTreeMap<String, Contents>);

impl MemoryFiles {
    pub fn insert(&mut self, path: &str, contents: impl AsRef<[u8]>) {
        self.0.insert(path.into(), Contents(Arc::new(Mutex::new(contents.as_ref().into()))));
    }

    /// The path of every file, in order.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// What a file holds, as of its last flush.
    pub fn get(&self, path: &str) -> Option<Vec<u8>> {
        self.0.get(path).map(|contents| contents.bytes().clone())
    }
}

impl Files for MemoryFiles {
    fn reader(&mut self, path: &str) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(Cursor::new(self.get(path).ok_or(ErrorKind::NotFound)?)))
    }

    fn writer(&mut self, path: &str, append: bool) -> io::Result<Box<dyn Write + Send>> {
        let contents = self.0.entry(path.into()).or_default();
        if !append {
            contents.bytes().clear();
        }
        Ok(Box::new(contents.clone()))
    }

    fn probe(&mut self, path: &str) -> io::Result<Option<String>> {
        Ok(self.0.contains_key(path).then(|| path.into()))
    }

    fn delete(&mut self, path: &str) -> io::Result<()> {
        self.0.remove(path).map(drop).ok_or_else(|| ErrorKind::NotFound.into())
    }
}
