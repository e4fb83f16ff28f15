//! What every front end does alike: channels, arguments, the clock, and errors as answers.

use std::collections::BTreeMap;
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use elis_emulator::{Answer, Channel, Cycles, DraftRequest, FrontEnd, OpenMode, Request, WaitRequest};
use elis_output::Draft;
use elis_text::Encoding;

use crate::carried::{Carried, is_carried, read_only};
use crate::sink::Sink;
use crate::text::{Decoder, reason, source};

const FIRST_FILE: u32 = 3;
/// Channels stay below this, so that none looks like a negative reply.
const CHANNELS: u32 = 1 << 23;

/// Channels 0, 1 and 2.
///
/// Three kinds of error are not failures. `Interrupted` is an interrupt that came before the input, `WouldBlock` pauses
/// the machine until there is input, and `BrokenPipe` ends the run.
pub trait Console {
    /// The next character, or `None` at the end.
    fn read(&mut self) -> io::Result<Option<char>>;
    /// Writes to [`Channel::OUTPUT`] or [`Channel::ERROR`].
    fn write(&mut self, channel: Channel, text: &str) -> io::Result<()>;
    fn flush(&mut self) -> io::Result<()>;
    /// Whether an interrupt has come since the last was reported. It is called regularly while the machine runs.
    fn interrupt(&mut self) -> bool;
    /// Whether `read` can give a whole line, the end or a failure without waiting.
    fn listen(&mut self) -> io::Result<bool> {
        Ok(true)
    }
    /// Sleeps until the limit, or until wanted input is ready, or an interrupt comes, which is left to be reported.
    /// Returns how long that was. A console that cannot sleep says that the time has passed.
    fn idle(&mut self, limit: Option<Duration>, wants_input: bool) -> io::Result<Duration> {
        if wants_input && self.listen()? { Ok(Duration::ZERO) } else { limit.ok_or(ErrorKind::WouldBlock.into()) }
    }
    /// Takes the terminal back from a line editor, if one has it.
    fn reclaim(&mut self) {}
}

/// Somewhere that keeps files.
pub trait Files {
    fn reader(&mut self, path: &str) -> io::Result<Box<dyn Read + Send>>;
    /// Makes the file if there is none, and empties it unless `append`.
    fn writer(&mut self, path: &str, append: bool) -> io::Result<Box<dyn Write + Send>>;
    /// New contents for a file on the host's disk. With `None`, the host keeps them in memory and then calls `writer`.
    fn draft(&mut self, _path: &str) -> io::Result<Option<Draft>> {
        Ok(None)
    }
    /// The full path, or `None` if there is no such file.
    fn probe(&mut self, path: &str) -> io::Result<Option<String>>;
    fn delete(&mut self, path: &str) -> io::Result<()>;
    /// The names in a folder, in order. That of a folder ends with a slash.
    fn list(&mut self, _folder: &str) -> io::Result<Vec<String>> {
        Err(io::Error::other("this front end has no folders"))
    }
    /// Makes an empty temporary file whose name has this ending, and returns its path.
    fn scratch(&mut self, _ending: &str) -> io::Result<String> {
        Err(io::Error::other("this front end has no temporary files"))
    }
    /// Lets the user edit a file, and waits until that is done.
    fn edit(&mut self, _path: &str) -> io::Result<()> {
        Err(io::Error::other("this front end has no editor"))
    }
}

type Save = Box<dyn FnMut(&[u64], &str) -> io::Result<()> + Send>;

enum Stream {
    Reading(BufReader<Box<dyn Read + Send>>, Decoder),
    Writing(BufWriter<Sink>, String),
}

/// A front end made of a console and files.
pub struct Host<C, F> {
    pub console: C,
    pub files: F,
    streams: BTreeMap<Channel, Stream>,
    /// Channels are not used again at once, so that a closed one does not reach some other file.
    last_channel: u32,
    /// Where the machine's relative paths start, once it has said. The process's own working folder never changes.
    folder: Option<String>,
    arguments: Vec<String>,
    encoding: Option<Encoding>,
    fixed_clock: Option<u64>,
    save: Save,
    carried: Carried,
}

impl<C: Console, F: Files> Host<C, F> {
    /// A host with no arguments and the real clock, which cannot save images.
    pub fn from_parts(console: C, files: F) -> Host<C, F> {
        Host {
            console,
            files,
            streams: BTreeMap::new(),
            last_channel: FIRST_FILE - 1,
            folder: None,
            arguments: Vec::new(),
            encoding: None,
            fixed_clock: None,
            carried: Carried::default(),
            save: Box::new(|_, _| Err(io::Error::other("this front end cannot save images"))),
        }
    }

    /// Sets the job's arguments.
    pub fn with_arguments(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Host { arguments: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Says how source files are encoded. With `None`, as at first, each one's encoding is guessed.
    pub fn with_encoding(self, encoding: Option<Encoding>) -> Self {
        Host { encoding, ..self }
    }

    /// Stops the clock at this many milliseconds since 1970.
    pub fn with_clock(self, milliseconds: u64) -> Self {
        Host { fixed_clock: Some(milliseconds), ..self }
    }

    /// Offers an image's files for reading, each as `image:` and its name.
    pub fn with_carried(self, files: BTreeMap<String, Arc<[u8]>>) -> Self {
        Host { carried: Carried(files), ..self }
    }

    /// Says how to carry out `save`, given the cells (see [`Request::Save`]) and the path.
    pub fn with_save(self, save: impl FnMut(&[u64], &str) -> io::Result<()> + Send + 'static) -> Self {
        Host { save: Box::new(save), ..self }
    }

    /// Writes out all that is buffered. Call it when a run ends, before printing anything else.
    ///
    /// The error names the first file that could not be written. A closed pipe is no error.
    pub fn finish(&mut self) -> io::Result<()> {
        self.console.reclaim();
        let console = self.console.flush().or_else(|error| match error.kind() {
            ErrorKind::BrokenPipe => Ok(()),
            _ => Err(cannot_write("the output", &error)),
        });
        self.flush_files().and(console)
    }

    /// The files that are being superseded. They keep their old contents if the run ends now.
    pub fn unclosed(&self) -> impl Iterator<Item = &str> {
        self.streams.values().filter_map(|stream| match stream {
            Stream::Writing(writer, path) if writer.get_ref().is_aside() => Some(path.as_str()),
            _ => None,
        })
    }

    fn flush_files(&mut self) -> io::Result<()> {
        let mut outcome = Ok(());
        for stream in self.streams.values_mut() {
            if let Stream::Writing(writer, path) = stream {
                outcome = outcome.and(writer.flush().map_err(|error| cannot_write(path, &error)));
            }
        }
        outcome
    }

    /// The path that the machine means.
    fn located(&self, path: &str) -> String {
        match &self.folder {
            Some(folder) if !path.is_empty() && !is_carried(path) => {
                Path::new(folder).join(path).to_string_lossy().into()
            }
            _ => path.into(),
        }
    }

    fn enter(&mut self, folder: &str) -> io::Result<()> {
        self.files.list(folder)?;
        self.folder = Some(self.files.probe(folder)?.ok_or(ErrorKind::NotFound)?);
        Ok(())
    }

    fn keeper(&mut self, path: &str) -> &mut dyn Files {
        if is_carried(path) { &mut self.carried } else { &mut self.files }
    }

    fn open(&mut self, mode: OpenMode, path: &str) -> io::Result<Channel> {
        // The file may be one that is still being written. What fails here stays buffered, and its channel reports it.
        self.flush_files().ok();
        let stream = match mode {
            OpenMode::Read => Stream::Reading(BufReader::new(self.keeper(path).reader(path)?), Decoder::exact()),
            OpenMode::Source => {
                let encoding = self.encoding;
                let (text, doubt) = source(self.keeper(path).reader(path)?, encoding)?;
                if let Some(doubt) = doubt {
                    self.console.write(Channel::ERROR, &format!("warning: {}\n", doubt.about(path))).ok();
                }
                Stream::Reading(BufReader::new(text), Decoder::exact())
            }
            _ => {
                let writer = self.keeper(path).writer(path, mode == OpenMode::Append)?;
                Stream::Writing(BufWriter::new(Sink::Plain(writer)), path.into())
            }
        };
        self.add(stream)
    }

    fn open_draft(&mut self, path: &str) -> io::Result<Channel> {
        self.flush_files().ok();
        let sink = Sink::draft(self.keeper(path), path)?;
        self.add(Stream::Writing(BufWriter::new(sink), path.into()))
    }

    fn add(&mut self, stream: Stream) -> io::Result<Channel> {
        let mut channels = (self.last_channel + 1..CHANNELS).chain(FIRST_FILE..CHANNELS).map(Channel);
        let channel = channels.find(|channel| !self.streams.contains_key(channel));
        let channel = channel.ok_or_else(|| io::Error::other("too many files are open"))?;
        self.last_channel = channel.0;
        self.streams.insert(channel, stream);
        Ok(channel)
    }

    /// A draft whose text did not all reach it is abandoned too.
    fn close(&mut self, channel: Channel, is_abandoned: bool) -> io::Result<()> {
        let flushed = self.flush(channel);
        let Some(Stream::Writing(writer, path)) = self.streams.remove(&channel) else { return flushed };
        let (sink, files) = (writer.into_parts().0, self.keeper(&path));
        let ended =
            if is_abandoned || flushed.is_err() { sink.abandon(files, &path) } else { sink.close(files, &path) };
        flushed.and(ended)
    }

    fn read(&mut self, channel: Channel) -> io::Result<Option<char>> {
        match self.streams.get_mut(&channel) {
            Some(Stream::Reading(reader, decoder)) => decoder.next(reader),
            _ if channel == Channel::INPUT => self.console.read(),
            _ => Err(not_open(channel, " for reading")),
        }
    }

    fn write(&mut self, channel: Channel, text: &str) -> io::Result<()> {
        match self.streams.get_mut(&channel) {
            Some(Stream::Writing(writer, _)) => writer.write_all(text.as_bytes()),
            _ if matches!(channel, Channel::OUTPUT | Channel::ERROR) => self.console.write(channel, text),
            _ => Err(not_open(channel, " for writing")),
        }
    }

    fn flush(&mut self, channel: Channel) -> io::Result<()> {
        match self.streams.get_mut(&channel) {
            Some(Stream::Writing(writer, _)) => writer.flush(),
            Some(Stream::Reading(..)) => Ok(()),
            None if channel.0 < FIRST_FILE => self.console.flush(),
            None => Err(not_open(channel, "")),
        }
    }

    fn wait(&mut self, request: WaitRequest) -> io::Result<Answer> {
        self.console.flush()?;
        let WaitRequest::Idle { ticks, wants_input } = request else {
            return Ok(Answer::Number(self.console.listen()?.into()));
        };
        let slept = self.console.idle((ticks != 0).then(|| WaitRequest::TICK * ticks), wants_input)?;
        Ok(WaitRequest::woken(ticks, slept, self.console.interrupt()))
    }

    fn answer(&mut self, request: Request<'_>) -> io::Result<Answer> {
        let text = |text: Option<String>| text.map_or(Answer::Nothing, Answer::Text);
        let done = |()| Answer::DONE;
        match request {
            Request::Read(channel) => {
                Ok(self.read(channel)?.map_or(Answer::Nothing, |read| Answer::Number(read.into())))
            }
            Request::Write(channel, text) => self.write(channel, text).map(done),
            Request::Flush(channel) => self.flush(channel).map(done),
            Request::Open(mode, path) => Ok(Answer::Number(self.open(mode, &self.located(path))?.0)),
            Request::Close(channel) => self.close(channel, false).map(done),
            Request::Argument(number) => Ok(text(self.arguments.get(number as usize).cloned())),
            Request::Clock => Ok(Answer::Time(self.fixed_clock.unwrap_or_else(real_clock))),
            Request::Probe(path) => {
                let path = self.located(path);
                self.keeper(&path).probe(&path).map(text)
            }
            Request::Delete(path) => {
                let path = self.located(path);
                self.keeper(&path).delete(&path).map(done)
            }
            Request::Save { path, .. } if is_carried(path) => Err(read_only()),
            Request::Save { cells, path } => {
                let path = self.located(path);
                (self.save)(cells, &path).map(done)
            }
            Request::List(path) => {
                Ok(Answer::Text(self.files.list(&self.located(path))?.into_iter().map(|name| name + "\0").collect()))
            }
            Request::Enter(path) => self.enter(&self.located(path)).map(done),
            Request::Scratch(ending) => self.files.scratch(ending).map(Answer::Text),
            Request::Edit(path) => {
                self.finish()?;
                let edited = self.files.edit(&self.located(path));
                // A Ctrl-C reached both programs, and was meant for the editor.
                self.console.interrupt();
                edited.map(done)
            }
        }
    }
}

impl<C: Console, F: Files> FrontEnd for Host<C, F> {
    fn serve(&mut self, _: Cycles, request: Request<'_>) -> Answer {
        let on_console = matches!(
            request,
            Request::Read(channel) | Request::Write(channel, _) | Request::Flush(channel) | Request::Close(channel)
                if channel.0 < FIRST_FILE
        );
        self.answer(request)
            .unwrap_or_else(|error| if on_console { from_console(error) } else { Answer::Failed(reason(&error)) })
    }

    fn serve_wait(&mut self, _: Cycles, request: WaitRequest) -> Answer {
        self.wait(request).unwrap_or_else(from_console)
    }

    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        let answer = match request {
            DraftRequest::Open(path) => self.open_draft(&self.located(path)).map(|channel| Answer::Number(channel.0)),
            DraftRequest::Abandon(channel) if channel.0 >= FIRST_FILE => {
                self.close(channel, true).map(|()| Answer::DONE)
            }
            other => return self.serve(now, other.plain()),
        };
        answer.unwrap_or_else(|error| Answer::Failed(reason(&error)))
    }

    fn interrupt(&mut self, _: Cycles) -> bool {
        self.console.interrupt()
    }
}

fn from_console(error: io::Error) -> Answer {
    match error.kind() {
        ErrorKind::Interrupted => Answer::Interrupted,
        ErrorKind::WouldBlock => Answer::NotReady,
        ErrorKind::BrokenPipe => Answer::OutputClosed,
        _ => Answer::Failed(reason(&error)),
    }
}

fn real_clock() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_millis() as u64)
}

fn not_open(channel: Channel, purpose: &str) -> io::Error {
    io::Error::other(format!("channel {} is not open{purpose}", channel.0))
}

fn cannot_write(what: &str, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot write {what}: {}", reason(error)))
}
