//! Waiting for the user, a signal or the loss of the terminal, with no second thread.

use crossterm::event::Event;

pub use system::Listener;

/// What ended a wait.
pub enum Heard {
    /// There are none if the wait was for a new size, or its patience ran out.
    Events(Vec<Event>),
    /// The process has been continued after a stop, so the terminal is as the shell left it.
    #[cfg_attr(not(unix), expect(dead_code))]
    Continued,
    /// The process has been told to end by this signal, or has lost its terminal.
    #[cfg_attr(not(unix), expect(dead_code))]
    End(i32),
}

#[cfg(unix)]
mod system {
    use std::io::{self, Read};
    use std::os::unix::net::UnixStream;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
    use std::sync::{Arc, OnceLock};
    use std::time::Duration;

    use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
    use elis_host::process::{self, Held, heeded};
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::retry_on_intr;
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGWINCH};
    use signal_hook::{flag, low_level};

    use super::Heard;
    use crate::keyboard::Keyboard;

    const FATAL: [i32; 3] = [SIGHUP, SIGQUIT, SIGTERM];

    /// A handler cannot be taken away, so these last as long as the process.
    struct Signals {
        /// Readable after any signal.
        bell: UnixStream,
        fatal: Arc<AtomicUsize>,
        interrupt: Arc<AtomicBool>,
        continued: Arc<AtomicBool>,
    }

    impl Signals {
        fn register() -> io::Result<Signals> {
            let (bell, rope) = UnixStream::pair()?;
            bell.set_nonblocking(true)?;
            let signals = Signals { bell, fatal: Arc::default(), interrupt: Arc::default(), continued: Arc::default() };
            for signal in heeded(&[SIGHUP, SIGQUIT, SIGTERM, SIGINT]).into_iter().chain([SIGCONT, SIGWINCH]) {
                match signal {
                    SIGINT => _ = flag::register(signal, Arc::clone(&signals.interrupt))?,
                    SIGCONT => _ = flag::register(signal, Arc::clone(&signals.continued))?,
                    SIGWINCH => {}
                    _ => _ = flag::register_usize(signal, Arc::clone(&signals.fatal), signal as usize)?,
                }
                low_level::pipe::register(signal, rope.try_clone()?)?;
            }
            Ok(signals)
        }
    }

    /// While this lives, fatal signals are heard instead of obeyed.
    pub struct Listener {
        signals: &'static Signals,
        _held: Held,
    }

    impl Listener {
        pub fn new() -> io::Result<Listener> {
            static SIGNALS: OnceLock<io::Result<Signals>> = OnceLock::new();
            let held = Held::new(&FATAL)?;
            let signals = SIGNALS.get_or_init(Signals::register).as_ref().map_err(io::Error::other)?;
            signals.fatal.store(0, Ordering::SeqCst);
            signals.interrupt.store(false, Ordering::SeqCst);
            signals.continued.store(false, Ordering::SeqCst);
            Ok(Listener { signals, _held: held })
        }

        /// With no patience given, it waits for ever.
        pub fn wait(&self, patience: Option<Duration>) -> io::Result<Heard> {
            let (keyboard, mut bell) = (io::stdin(), &self.signals.bell);
            let mut sources = [PollFd::new(&keyboard, PollFlags::IN), PollFd::new(&self.signals.bell, PollFlags::IN)];
            match poll(&mut sources, patience.and_then(|it| Timespec::try_from(it).ok()).as_ref()) {
                Ok(_) | Err(rustix::io::Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
            while bell.read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
            let state = sources[0].revents();
            let mut events = match self.fatal() {
                Some(signal) => return Ok(Heard::End(signal)),
                None if state.intersects(PollFlags::HUP | PollFlags::ERR | PollFlags::NVAL) => {
                    return Ok(Heard::End(SIGHUP));
                }
                None if self.signals.continued.swap(false, Ordering::SeqCst) => return Ok(Heard::Continued),
                None if state.contains(PollFlags::IN) => self.typed()?,
                None => Vec::new(),
            };
            if self.signals.interrupt.swap(false, Ordering::SeqCst) {
                events.push(Event::Key(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL)));
            }
            Ok(Heard::Events(events))
        }

        /// Takes what has been typed, and waits a moment for the rest of an event.
        fn typed(&self) -> io::Result<Vec<Event>> {
            let (input, mut keyboard, mut bytes) = (io::stdin(), Keyboard::default(), [0; 4096]);
            let is_ready = |patience: Duration| {
                let limit = Timespec::try_from(patience).ok();
                retry_on_intr(|| poll(&mut [PollFd::new(&input, PollFlags::IN)], limit.as_ref())).map(|ready| ready > 0)
            };
            while self.fatal().is_none() && is_ready(keyboard.patience().unwrap_or_default())? {
                match retry_on_intr(|| rustix::io::read(&input, &mut bytes)) {
                    Ok(0) | Err(rustix::io::Errno::AGAIN) => break,
                    count => bytes[..count?].iter().for_each(|&byte| keyboard.take_in(byte)),
                }
            }
            keyboard.give_up();
            Ok(keyboard.events)
        }

        fn fatal(&self) -> Option<i32> {
            Some(self.signals.fatal.load(Ordering::SeqCst) as i32).filter(|&signal| signal != 0)
        }

        /// Stops until the shell continues the job. Returns the signal, if it did so only to end it.
        pub fn suspend(&self) -> Option<i32> {
            process::suspend();
            self.signals.continued.store(false, Ordering::SeqCst);
            self.fatal()
        }

        /// Ends the process as the signal would have.
        pub fn obey(self, signal: i32) -> io::Result<()> {
            low_level::emulate_default_handler(signal)
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;
    use std::time::Duration;

    use crossterm::event;

    use super::Heard;

    pub struct Listener;

    impl Listener {
        pub fn new() -> io::Result<Listener> {
            Ok(Listener)
        }

        pub fn wait(&self, patience: Option<Duration>) -> io::Result<Heard> {
            let is_ready = patience.map_or(Ok(true), event::poll)?;
            let mut events = if is_ready { vec![event::read()?] } else { Vec::new() };
            while event::poll(Duration::ZERO)? {
                events.push(event::read()?);
            }
            Ok(Heard::Events(events))
        }

        pub fn suspend(&self) -> Option<i32> {
            None
        }

        pub fn obey(self, signal: i32) -> io::Result<()> {
            std::process::exit(128 + signal)
        }
    }
}
