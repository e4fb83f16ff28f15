//! Waiting for the user, a signal or the loss of the terminal, with no timer and no second thread.

use std::io;
use std::time::Duration;

use crossterm::event::{self, Event};

pub use system::Listener;

/// What ended a wait.
pub enum Heard {
    /// There are none if the wait was for a new size, or was not to block.
    Events(Vec<Event>),
    /// The process has been told to end by this signal, or has lost its terminal.
    End(i32),
}

/// Takes what has been typed. Crossterm reads nothing at all when it is given no time.
fn typed() -> io::Result<Vec<Event>> {
    let mut events = Vec::new();
    while event::poll(Duration::from_millis(4))? {
        events.push(event::read()?);
    }
    Ok(events)
}

#[cfg(unix)]
mod system {
    use std::io::{self, Read};
    use std::os::unix::net::UnixStream;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
    use std::sync::{Arc, OnceLock};

    use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGWINCH};
    use signal_hook::{flag, low_level};

    use super::{Heard, typed};

    /// A handler cannot be taken away, so these last as long as the process.
    struct Signals {
        /// Readable after any signal.
        bell: UnixStream,
        fatal: Arc<AtomicUsize>,
        interrupt: Arc<AtomicBool>,
        /// While this is set, a fatal signal does what it usually does.
        off_screen: Arc<AtomicBool>,
    }

    impl Signals {
        fn register() -> io::Result<Signals> {
            let (bell, rope) = UnixStream::pair()?;
            bell.set_nonblocking(true)?;
            let signals =
                Signals { bell, fatal: Arc::default(), interrupt: Arc::default(), off_screen: Arc::default() };
            for signal in [SIGHUP, SIGQUIT, SIGTERM] {
                flag::register_conditional_default(signal, Arc::clone(&signals.off_screen))?;
                flag::register_usize(signal, Arc::clone(&signals.fatal), signal as usize)?;
            }
            flag::register(SIGINT, Arc::clone(&signals.interrupt))?;
            for signal in [SIGHUP, SIGQUIT, SIGTERM, SIGINT, SIGWINCH] {
                low_level::pipe::register(signal, rope.try_clone()?)?;
            }
            Ok(signals)
        }
    }

    /// While this lives, fatal signals are heard instead of obeyed.
    pub struct Listener(&'static Signals);

    impl Listener {
        pub fn new() -> io::Result<Listener> {
            static SIGNALS: OnceLock<io::Result<Signals>> = OnceLock::new();
            let signals = SIGNALS.get_or_init(Signals::register).as_ref().map_err(io::Error::other)?;
            signals.interrupt.store(false, Ordering::SeqCst);
            signals.off_screen.store(false, Ordering::SeqCst);
            Ok(Listener(signals))
        }

        /// Crossterm is asked only when there is something to read, since it takes a lost terminal for a quiet one.
        pub fn wait(&self, block: bool) -> io::Result<Heard> {
            let (keyboard, mut bell) = (io::stdin(), &self.0.bell);
            let mut sources = [PollFd::new(&keyboard, PollFlags::IN), PollFd::new(&self.0.bell, PollFlags::IN)];
            match poll(&mut sources, (!block).then_some(&Timespec { tv_sec: 0, tv_nsec: 0 })) {
                Ok(_) | Err(rustix::io::Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
            while bell.read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
            let state = sources[0].revents();
            let mut events = match self.0.fatal.load(Ordering::SeqCst) {
                0 if state.intersects(PollFlags::HUP | PollFlags::ERR | PollFlags::NVAL) => {
                    return Ok(Heard::End(SIGHUP));
                }
                0 if state.contains(PollFlags::IN) => typed()?,
                0 => Vec::new(),
                signal => return Ok(Heard::End(signal as i32)),
            };
            if self.0.interrupt.swap(false, Ordering::SeqCst) {
                events.push(Event::Key(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL)));
            }
            Ok(Heard::Events(events))
        }

        /// Ends the process as the signal would have.
        pub fn obey(self, signal: i32) -> io::Result<()> {
            low_level::emulate_default_handler(signal)
        }
    }

    impl Drop for Listener {
        fn drop(&mut self) {
            self.0.off_screen.store(true, Ordering::SeqCst);
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;

    use super::{Heard, typed};

    pub struct Listener;

    impl Listener {
        pub fn new() -> io::Result<Listener> {
            Ok(Listener)
        }

        pub fn wait(&self, block: bool) -> io::Result<Heard> {
            Ok(Heard::Events(if block { vec![crossterm::event::read()?] } else { typed()? }))
        }

        pub fn obey(self, signal: i32) -> io::Result<()> {
            std::process::exit(128 + signal)
        }
    }
}
