//! The console's input stream, which can be waited for or only glanced at.

use std::collections::VecDeque;
use std::io::{self, BufReader, ErrorKind, IsTerminal, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::text::{Decoder, ends_line};

const BUFFER_BYTES: usize = 1 << 16;
/// A line that is this long is taken to be ready, so that an endless one does not use up the memory.
const MOST_AHEAD: usize = 1 << 20;
/// The longest sleep. It catches a signal that came just before, or to another thread.
pub(crate) const NAP: Duration = Duration::from_millis(100);

pub(crate) struct Input {
    stream: BufReader<Box<dyn Read + Send>>,
    decoder: Decoder,
    /// What has been decoded and not read, up to the end of one line.
    ahead: VecDeque<io::Result<Option<char>>>,
    /// While it is set, standard input gives `WouldBlock` and does not wait.
    is_glance: Arc<AtomicBool>,
}

impl Input {
    /// A stream that is taken to be always ready.
    pub fn new(stream: impl Read + Send + 'static) -> Input {
        let stream = BufReader::with_capacity(BUFFER_BYTES, Box::new(stream) as _);
        Input { stream, decoder: Decoder::default(), ahead: VecDeque::new(), is_glance: Arc::default() }
    }

    pub fn standard(interrupt: Arc<AtomicBool>) -> Input {
        let (is_glance, is_terminal) = (Arc::<AtomicBool>::default(), io::stdin().is_terminal());
        Input { is_glance: is_glance.clone(), ..Input::new(StandardInput { interrupt, is_glance, is_terminal }) }
    }

    pub fn next(&mut self) -> io::Result<Option<char>> {
        self.ahead.pop_front().unwrap_or_else(|| self.decoder.next(&mut self.stream))
    }

    /// Takes in what has come, and says whether that reaches the end of a line.
    pub fn has_line(&mut self) -> bool {
        self.is_glance.store(true, Ordering::Relaxed);
        let has_line = loop {
            if self.ahead.back().is_some_and(ends_line) || self.ahead.len() >= MOST_AHEAD {
                break true;
            }
            match self.decoder.next(&mut self.stream) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => break false,
                read => self.ahead.push_back(read),
            }
        };
        self.is_glance.store(false, Ordering::Relaxed);
        has_line
    }
}

/// Standard input, whose reads give way to an interrupt.
struct StandardInput {
    interrupt: Arc<AtomicBool>,
    is_glance: Arc<AtomicBool>,
    is_terminal: bool,
}

impl Read for StandardInput {
    /// `buffer` is larger than the standard library's, which therefore never holds input back from [`nap`].
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let is_glance = self.is_glance.load(Ordering::Relaxed);
        while is_glance || !self.interrupt.swap(false, Ordering::Relaxed) {
            if nap(if is_glance { Duration::ZERO } else { NAP }, true) {
                match io::stdin().read(buffer) {
                    Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
                    Ok(count @ 1..) if self.is_terminal => match drop_cursor_reports(&mut buffer[..count]) {
                        0 => {}
                        left => return Ok(left),
                    },
                    outcome => return outcome,
                }
            }
            if is_glance {
                return Err(ErrorKind::WouldBlock.into());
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

/// Sleeps for at most `limit`, until a signal comes or there is wanted input. Says whether there is.
#[cfg(unix)]
pub(crate) fn nap(limit: Duration, wants_input: bool) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let (input, limit) = (io::stdin(), Timespec { tv_sec: 0, tv_nsec: limit.min(NAP).as_nanos() as _ });
    let watched = &mut [PollFd::new(&input, PollFlags::IN)][..wants_input.into()];
    !matches!(poll(watched, Some(&limit)), Ok(0) | Err(rustix::io::Errno::INTR))
}

#[cfg(not(unix))]
pub(crate) fn nap(limit: Duration, wants_input: bool) -> bool {
    if !wants_input {
        std::thread::sleep(limit.min(NAP));
    }
    wants_input
}
