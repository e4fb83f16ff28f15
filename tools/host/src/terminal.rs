//! The process's standard streams, and Ctrl-C.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use elis_emulator::Channel;

use crate::disk::Disk;
use crate::host::{Console, Host};
use crate::input::{Input, NAP, nap};
use crate::overhead::Overhead;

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
        let mut terminal = Terminal::new(io::empty(), io::stdout(), io::stderr(), Arc::clone(&interrupt));
        terminal.input = Input::standard(interrupt);
        Ok(Host::from_parts(terminal, Disk))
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
    input: Input,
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
    /// While a prompt is the last thing on the screen: what must be written before anything else is.
    after_prompt: Option<&'static str>,
    /// Where output goes while an editor has the terminal.
    overhead: Option<Overhead>,
    is_listening: bool,
    idle_since: Option<Instant>,
    slept: Duration,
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
            input: Input::new(input),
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
            after_prompt: None,
            overhead: None,
            is_listening: false,
            idle_since: None,
            slept: Duration::ZERO,
        }
    }

    /// The flag that Ctrl-C sets, for a tool that listens for it while the machine does not.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }

    /// Gives the machine's output another stream.
    pub fn send_output_to(&mut self, output: impl Write + Send + 'static) {
        self.output = Box::new(output);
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
        self.after_prompt = None;
        std::mem::take(&mut self.last_line)
    }

    /// Returns the last line, which is a prompt. If there is more output before the next read, `clearing` is written
    /// first, to end that line or rub it out.
    pub fn mark_prompt(&mut self, clearing: &'static str) -> String {
        self.after_prompt = Some(clearing);
        self.last_line.clone()
    }

    /// Whether the machine paused in `listen` or `idle`, and so should run on while the line is edited.
    pub fn is_listening(&self) -> bool {
        self.is_listening
    }

    /// Sends the output to an editor until that ends. The machine then pauses when it next wants input.
    pub fn lend(&mut self) -> Overhead {
        self.overhead.insert(Overhead::default()).clone()
    }

    /// How long the machine has been idle since this was last asked.
    pub fn take_slept(&mut self) -> Duration {
        std::mem::take(&mut self.slept)
    }

    /// Whether an editor still has the terminal after this long. If it has ended, what it left unshown comes next.
    fn is_edited_for(&mut self, time: Duration) -> bool {
        if let Some(overhead) = self.overhead.take_if(|overhead| overhead.ends_within(time)) {
            let text = overhead.take() + &std::mem::take(&mut self.buffer);
            self.last_line.clear();
            self.follow_last_line(&text);
            self.buffer = text;
        }
        self.overhead.is_some()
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
        self.is_listening = false;
        // With an editor to come, it is that which takes the prompt over.
        if !self.pauses || !self.supplied.is_empty() {
            self.after_prompt = None;
        }
        while self.supplied.is_empty() && !self.interrupt.load(Ordering::Relaxed) && self.is_edited_for(NAP) {}
        match self.supplied.pop_front() {
            Some(supplied) => Ok(supplied),
            None if !self.pauses => self.input.next(),
            None if self.take_interrupt() => Err(ErrorKind::Interrupted.into()),
            None => Err(ErrorKind::WouldBlock.into()),
        }
    }

    fn write(&mut self, channel: Channel, mut text: &str) -> io::Result<()> {
        if let Some(clearing) = self.after_prompt.take_if(|_| !text.is_empty()) {
            self.write(self.channel, clearing)?;
            self.last_line.clear();
            text = text.strip_prefix('\n').unwrap_or(text);
        }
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
        let is_edited = self.is_edited_for(Duration::ZERO);
        if self.buffer.is_empty() {
            return Ok(());
        }
        if let (true, Some(overhead)) = (is_edited, &self.overhead) {
            overhead.put(&std::mem::take(&mut self.buffer));
            self.flushed = Instant::now();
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
        self.is_edited_for(Duration::ZERO);
        if !self.buffer.is_empty() && self.flushed.elapsed() >= FLUSH_INTERVAL {
            self.unreported = self.flush().err();
        }
        self.take_interrupt()
    }

    fn listen(&mut self) -> io::Result<bool> {
        self.is_listening = true;
        if self.supplied.iter().any(|supplied| matches!(supplied, None | Some('\n'))) {
            Ok(true)
        } else if !self.pauses {
            Ok(self.input.has_line())
        } else if self.is_edited_for(Duration::ZERO) || self.interrupt.load(Ordering::Relaxed) {
            Ok(false)
        } else {
            Err(ErrorKind::WouldBlock.into())
        }
    }

    fn idle(&mut self, limit: Option<Duration>, wants_input: bool) -> io::Result<Duration> {
        // A pause for the editor's sake is part of the wait.
        let start = *self.idle_since.get_or_insert_with(Instant::now);
        loop {
            let left = limit.map_or(NAP, |limit| limit.saturating_sub(start.elapsed()));
            if left.is_zero() || self.interrupt.load(Ordering::Relaxed) || wants_input && self.listen()? {
                (self.idle_since, self.slept) = (None, self.slept + start.elapsed());
                return Ok(start.elapsed());
            }
            if self.overhead.is_none() {
                nap(left, wants_input);
            } else if !self.is_edited_for(left.min(NAP)) {
                self.unreported = self.flush().err();
            }
        }
    }

    fn reclaim(&mut self) {
        self.overhead.iter().for_each(Overhead::recall);
        self.is_edited_for(Duration::ZERO);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.reclaim();
        self.flush().ok();
    }
}
