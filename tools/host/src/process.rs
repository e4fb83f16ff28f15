//! The process's signals, which the console, the listener's editor and the debugger's screen all listen to.

use std::collections::btree_map::{BTreeMap, Entry};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGQUIT, SIGXFSZ};
use signal_hook::{flag, low_level};

/// For each signal that has been held: how many hold it now, and whether none does.
type Holds = BTreeMap<i32, (usize, Arc<AtomicBool>)>;

static IS_LENT: AtomicBool = AtomicBool::new(false);
static QUIT_WHILE_LENT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Those of the signals that may be given a handler. One that the process was started to ignore, as by `nohup` or a
/// script's `&`, stays ignored. Only Linux says which those are without `unsafe`.
pub fn heeded(signals: &[i32]) -> Vec<i32> {
    static IGNORED: LazyLock<u128> = LazyLock::new(|| {
        let status = std::fs::read("/proc/self/status").unwrap_or_default();
        let mask = |line: &str| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok();
        String::from_utf8_lossy(&status).lines().find_map(mask).unwrap_or(0)
    });
    signals.iter().copied().filter(|signal| *IGNORED >> (signal - 1) & 1 == 0).collect()
}

/// While this lives, its signals do not end the process. A handler cannot be taken away, so whoever sets one for a
/// fatal signal holds it for as long as that handler is attended to.
pub struct Held(Vec<i32>);

impl Held {
    pub fn new(signals: &[i32]) -> io::Result<Held> {
        let mut held = Held(Vec::new());
        for signal in heeded(signals) {
            let mut holds = holds();
            if let Entry::Vacant(entry) = holds.entry(signal) {
                let is_fatal = Arc::new(AtomicBool::new(true));
                flag::register_conditional_default(signal, Arc::clone(&is_fatal))?;
                entry.insert((0, is_fatal));
            }
            count(&mut holds, signal, 1);
            held.0.push(signal);
        }
        Ok(held)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.0.iter().for_each(|&signal| count(&mut holds(), signal, -1));
    }
}

fn holds() -> MutexGuard<'static, Holds> {
    static HOLDS: Mutex<Holds> = Mutex::new(BTreeMap::new());
    HOLDS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn count(holds: &mut Holds, signal: i32, change: isize) {
    if let Some((holders, is_fatal)) = holds.get_mut(&signal) {
        *holders = holders.saturating_add_signed(change);
        is_fatal.store(*holders == 0, Ordering::SeqCst);
    }
}

/// Runs a program that has the terminal to itself. Ctrl-\ reaches both processes, and is meant for that one.
pub(crate) fn lend_terminal<T>(run: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let held = Held::new(&[SIGQUIT])?;
    let handler = held.0.first().map(|&signal| flag::register(signal, Arc::clone(&QUIT_WHILE_LENT))).transpose()?;
    IS_LENT.store(true, Ordering::SeqCst);
    let outcome = run();
    IS_LENT.store(false, Ordering::SeqCst);
    handler.map(low_level::unregister);
    outcome
}

/// Whether a signal that has just been heard of was meant for the user's editor, which may have ended since.
pub fn was_for_editor(signal: i32) -> bool {
    signal == SIGQUIT && IS_LENT.load(Ordering::SeqCst) | QUIT_WHILE_LENT.swap(false, Ordering::SeqCst)
}

/// Does what Ctrl-Z does on a terminal that is not raw: stops the whole job, with any script that started this
/// program, until the shell continues it.
pub fn suspend() {
    rustix::process::kill_current_process_group(rustix::process::Signal::TSTP).ok();
}

/// Makes a file that outgrows `ulimit -f` an error like a full disk, and not the end of the process.
pub fn survive_size_limit() -> io::Result<()> {
    flag::register(SIGXFSZ, Arc::default()).map(drop)
}
