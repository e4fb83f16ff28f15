//! The process's standard streams, and Ctrl-C.

use std::collections::VecDeque;
use std::io::{self, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use elis_emulator::Channel;

use crate::disk::Disk;
use crate::host::{Console, Host};
use crate::text::Decoder;

const BUFFER_BYTES: usize = 1 << 16;
/// More than any screen is wide.
const LAST_LINE_BYTES: usize = 1 << 12;
/// How long output may stay in the buffer while the machine computes.
const FLUSH_INTERVAL: Duration = Duration::from_millis(20);

/// The front end of the `elis` command.
pub type RealHost = Host<Terminal, Disk>;

impl RealHost {
    /// A host on the standard streams and the disk. From now on Ctrl-C raises the machine's interrupt flag, unless
    /// the process was started to ignore it.
    pub fn new() -> io::Result<RealHost> {
        let interrupt = Arc::new(AtomicBool::new(false));
        let signals = [signal_hook::consts::SIGINT];
        #[cfg(unix)]
        let signals = crate::process::heeded(&signals);
        for signal in signals {
            signal_hook::flag::register(signal, Arc::clone(&interrupt))?;
        }
        let input = StandardInput { interrupt: Arc::clone(&interrupt), is_terminal: io::stdin().is_terminal() };
        Ok(Host::from_parts(Terminal::new(input, io::stdout(), io::stderr(), interrupt), Disk))
    }
}

/// Whether `TERM` says that the terminal takes no escape sequences.
pub fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

/// Whether a terminal may be sent colours: it is not dumb, and `NO_COLOR` is unset or empty.
pub fn wants_colour() -> bool {
    !is_dumb_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// A console on three byte streams.
///
/// Output and errors share one buffer, so they come out in the order they were written. It is emptied before waiting
/// for input, and many times a second.
pub struct Terminal {
    input: BufReader<Box<dyn Read + Send>>,
    decoder: Decoder,
    output: Box<dyn Write + Send>,
    errors: Box<dyn Write + Send>,
    buffer: String,
    /// Whose text is in the buffer.
    channel: Channel,
    flushed: Instant,
    /// An error from a flush that no command asked for. The next command reports it.
    unreported: Option<io::Error>,
    interrupt: Arc<AtomicBool>,
    was_interrupted: bool,
    /// Input that comes before the stream's. `None` is an end of the input.
    supplied: VecDeque<Option<char>>,
    pauses: bool,
    last_line: String,
}

impl Terminal {
    /// Setting `interrupt` interrupts the machine.
    pub fn new(
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        errors: impl Write + Send + 'static,
        interrupt: Arc<AtomicBool>,
    ) -> Terminal {
        Terminal {
            input: BufReader::with_capacity(BUFFER_BYTES, Box::new(input)),
            decoder: Decoder::default(),
            output: Box::new(output),
            errors: Box::new(errors),
            buffer: String::new(),
            channel: Channel::OUTPUT,
            flushed: Instant::now(),
            unreported: None,
            interrupt,
            was_interrupted: false,
            supplied: VecDeque::new(),
            pauses: false,
            last_line: String::new(),
        }
    }

    /// The flag that Ctrl-C sets, for a tool that listens for it while the machine does not.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }

    /// Leaves the input stream to a line editor: a read that finds nothing supplied pauses the machine.
    pub fn pause_for_input(&mut self, pauses: bool) {
        self.pauses = pauses;
    }

    /// Gives text for the machine to read.
    pub fn supply(&mut self, text: &str) {
        self.supplied.extend(text.chars().map(Some));
    }

    /// Gives one end of the input, as Ctrl-D does.
    pub fn supply_end(&mut self) {
        self.supplied.push_back(None);
    }

    /// The unfinished last line of output, which a line editor takes over as its prompt.
    pub fn take_last_line(&mut self) -> String {
        std::mem::take(&mut self.last_line)
    }

    /// Whether the machine has been interrupted since this was last asked.
    pub fn take_was_interrupted(&mut self) -> bool {
        std::mem::take(&mut self.was_interrupted)
    }

    fn take_interrupt(&mut self) -> bool {
        let is_raised = self.interrupt.swap(false, Ordering::Relaxed);
        if is_raised {
            self.was_interrupted = true;
            self.supplied.clear();
        }
        is_raised
    }

    fn follow_last_line(&mut self, text: &str) {
        let start = text.rfind(['\n', '\r']).inspect(|_| self.last_line.clear()).map_or(0, |end| end + 1);
        if self.last_line.len() < LAST_LINE_BYTES {
            self.last_line.push_str(&text[start..]);
        }
    }
}

impl Console for Terminal {
    fn read(&mut self) -> io::Result<Option<char>> {
        self.flush()?;
        match self.supplied.pop_front() {
            Some(supplied) => Ok(supplied),
            None if !self.pauses => self.decoder.next(&mut self.input),
            None if self.take_interrupt() => Err(ErrorKind::Interrupted.into()),
            None => Err(ErrorKind::WouldBlock.into()),
        }
    }

    fn write(&mut self, channel: Channel, text: &str) -> io::Result<()> {
        if channel != self.channel || self.buffer.len() >= BUFFER_BYTES || self.unreported.is_some() {
            self.flush()?;
            self.channel = channel;
        }
        if self.pauses {
            self.follow_last_line(text);
        }
        self.buffer.push_str(text);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unreported.take().map_or(Ok(()), Err)?;
        if self.buffer.is_empty() {
            return Ok(());
        }
        let stream = if self.channel == Channel::ERROR { &mut self.errors } else { &mut self.output };
        let outcome = stream.write_all(self.buffer.as_bytes()).and_then(|()| stream.flush());
        self.buffer.clear();
        self.flushed = Instant::now();
        // Only input pauses the machine. Output that could not go is a failure.
        outcome.map_err(|error| if error.kind() == ErrorKind::WouldBlock { io::Error::other(error) } else { error })
    }

    fn interrupt(&mut self) -> bool {
        if !self.buffer.is_empty() && self.flushed.elapsed() >= FLUSH_INTERVAL {
            self.unreported = self.flush().err();
        }
        self.take_interrupt()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.flush().ok();
    }
}

/// Standard input, whose reads give way to an interrupt.
struct StandardInput {
    interrupt: Arc<AtomicBool>,
    is_terminal: bool,
}

impl Read for StandardInput {
    /// `buffer` is larger than the standard library's, which therefore never holds input back from [`input_is_ready`].
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.interrupt.swap(false, Ordering::Relaxed) {
            if input_is_ready() {
                match io::stdin().read(buffer) {
                    Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
                    Ok(count @ 1..) if self.is_terminal => match drop_cursor_reports(&mut buffer[..count]) {
                        0 => {}
                        left => return Ok(left),
                    },
                    outcome => return outcome,
                }
            }
        }
        Err(ErrorKind::Interrupted.into())
    }
}

/// A slow terminal says where its cursor is after the line editor has given up asking, and that arrives like typing.
/// Returns how many bytes are left. The terminal hands over whole lines, so a report is not split.
fn drop_cursor_reports(bytes: &mut [u8]) -> usize {
    let (mut next, mut kept) = (0, 0);
    while next < bytes.len() {
        let numbers = |rest: &[u8]| rest.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b';').count();
        match bytes[next..].strip_prefix(b"\x1b[").map(|rest| (numbers(rest), rest.get(numbers(rest)))) {
            Some((length @ 3.., Some(b'R'))) => next += length + 3,
            _ => {
                bytes[kept] = bytes[next];
                (next, kept) = (next + 1, kept + 1);
            }
        }
    }
    kept
}

/// Waits for input or a signal. The time limit catches a signal that came just before the wait, or to another thread.
#[cfg(unix)]
fn input_is_ready() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let limit = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
    !matches!(poll(&mut [PollFd::new(&io::stdin(), PollFlags::IN)], Some(&limit)), Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(unix))]
fn input_is_ready() -> bool {
    true
}
