//! What the editor's parts know in common. `reedline` owns each part, and tells each only a little.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use reedline::{ValidationResult, Validator};

use crate::above::Above;
use crate::batch::{Progress, Waiting};
use crate::syntax::{is_command, is_whole};

#[derive(Default)]
pub struct Draft {
    /// The text and the cursor, as last drawn or [foreseen](crate::batch::foresee).
    pub text: String,
    pub cursor: usize,
    /// The names that Tab may offer.
    pub names: Vec<String>,
    pub is_searching: bool,
    pub is_accepted: bool,
    /// Every key so far was already waiting when the editor came to it.
    pub is_typed_ahead: bool,
    pub above: Above,
    pub progress: Progress,
    /// Keys that have been read, and put off. They outlast the entry.
    pub waiting: Waiting,
}

impl Draft {
    pub fn before_cursor(&self) -> &str {
        self.text.get(..self.cursor).unwrap_or(&self.text)
    }
}

#[derive(Clone, Default)]
pub struct Shared(Arc<Mutex<Draft>>);

impl Shared {
    pub fn get(&self) -> MutexGuard<'_, Draft> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Validator for Shared {
    fn validate(&self, text: &str) -> ValidationResult {
        let is_accepted = is_command(text) || is_whole(text);
        self.get().is_accepted = is_accepted;
        if is_accepted { ValidationResult::Complete } else { ValidationResult::Incomplete }
    }
}
