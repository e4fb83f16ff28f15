//! The name of what a frame calls.

use elis_emulator::Word;

use crate::view::View;

impl View<'_> {
    /// The name for a frame's function word, which holds a symbol until the call is made. Other data has none.
    pub fn callee_name(&self, code: Word, limit: usize) -> Option<String> {
        let name = self.name_of(code).or((self.kind(code) == "symbol").then_some(code))?;
        Some(if self.kind(name) == "nil" { "lambda".into() } else { self.print(name, limit) })
    }
}
