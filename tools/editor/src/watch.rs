//! Two threads that sleep until the terminal goes away, or a signal asks the process to end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crossterm::terminal::is_raw_mode_enabled;
use elis_host::process::{Held, heeded, was_for_editor};
use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGWINCH};
use signal_hook::iterator::Signals;
use signal_hook::low_level::{emulate_default_handler, raise};

/// How long the rest of the program has to end by itself, and tidily.
const GRACE: Duration = Duration::from_millis(500);

/// Sets `is_gone`, and then `interrupt`, when the terminal hangs up.
pub fn start(interrupt: Arc<AtomicBool>, is_editing: Arc<AtomicBool>, is_gone: Arc<AtomicBool>) -> io::Result<()> {
    let mut signals = Signals::new(heeded(&[SIGHUP, SIGINT, SIGQUIT, SIGTERM]))?;
    let held = Held::new(&[SIGHUP, SIGQUIT, SIGTERM])?;
    thread::Builder::new().spawn(move || {
        let _held = held;
        let mut signals = signals.forever().inspect(|&signal| {
            if signal == SIGINT && is_editing.load(Ordering::SeqCst) {
                wake_editor();
            }
        });
        let Some(signal) = signals.find(|&signal| signal != SIGINT && !was_for_editor(signal)) else { return };
        if is_editing.load(Ordering::SeqCst) {
            // The editor draws on standard error. Holding that keeps it from undoing this.
            std::mem::forget(io::stderr().lock());
            crate::editor::give_back();
        } else if is_raw_mode_enabled().unwrap_or(false) {
            // The debugger has the terminal, and gives it back itself.
            thread::sleep(GRACE);
        }
        emulate_default_handler(signal).ok();
    })?;
    thread::Builder::new().spawn(move || {
        let input = io::stdin();
        let mut terminal = [PollFd::new(&input, PollFlags::empty())];
        while poll(&mut terminal, None) == Err(rustix::io::Errno::INTR) {}
        if terminal[0].revents().contains(PollFlags::HUP) {
            is_gone.store(true, Ordering::SeqCst);
            interrupt.store(true, Ordering::SeqCst);
            wake_editor();
            thread::sleep(GRACE);
            std::process::exit(128 + SIGHUP);
        }
    })?;
    Ok(())
}

/// Makes it look at the interrupt flag, and at keys that were put off. Apart from a key, a change of size is all that ends its wait.
pub fn wake_editor() {
    raise(SIGWINCH).ok();
}
