//! Output on its way to a line editor that has the terminal while the machine runs on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// With this much yet to be shown the machine waits, as it does for any slow terminal.
const MOST_BYTES: usize = 1 << 14;

/// What a [`Terminal`](crate::Terminal) shares with an editor on another thread, for the time of one entry.
#[derive(Clone, Default)]
pub struct Overhead {
    shared: Arc<(Mutex<State>, Condvar)>,
    recall: Arc<AtomicBool>,
}

#[derive(Default)]
struct State {
    text: String,
    is_over: bool,
}

impl Overhead {
    /// What the machine has written since this was last asked, for the editor to show above its line.
    pub fn take(&self) -> String {
        self.change(|state| std::mem::take(&mut state.text))
    }

    /// A flag that is set when the editor must give the terminal back unanswered.
    pub fn recall_flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.recall)
    }

    /// Says that the editor has given the terminal back, without showing this text that it took.
    pub fn end(&self, unshown: &str) {
        self.change(|state| {
            state.text.insert_str(0, unshown);
            state.is_over = true;
        });
    }

    pub(crate) fn put(&self, text: &str) {
        let is_full = |state: &mut State| state.text.len() >= MOST_BYTES && !state.is_over;
        self.shared.1.wait_while(self.state(), is_full).unwrap_or_else(PoisonError::into_inner).text.push_str(text);
    }

    /// Waits for at most `limit` for the editor to end, and says whether it has.
    pub(crate) fn ends_within(&self, limit: Duration) -> bool {
        let waited = self.shared.1.wait_timeout_while(self.state(), limit, |state| !state.is_over);
        waited.unwrap_or_else(PoisonError::into_inner).0.is_over
    }

    pub(crate) fn recall(&self) {
        self.recall.store(true, Ordering::SeqCst);
        drop(self.shared.1.wait_while(self.state(), |state| !state.is_over));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let outcome = change(&mut self.state());
        self.shared.1.notify_all();
        outcome
    }
}
