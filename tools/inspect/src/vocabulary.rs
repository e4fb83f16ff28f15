//! The names that a user at the listener may want to type.

use elis_emulator::Word;

use crate::view::View;

impl View<'_> {
    /// The public names, the keywords, and whatever has a meaning in the current oblist, in no order.
    ///
    /// A symbol that was only mentioned is left out, as it may be a slip of the fingers.
    pub fn vocabulary(&self) -> Vec<String> {
        let symbols: Vec<Word> = self.symbols().collect();
        let oblist = symbols.iter().rfind(|&&symbol| self.is_named(symbol, "*oblist*"));
        let current = oblist.and_then(|&symbol| self.symbol_value(symbol));
        let has_meaning = |symbol| {
            let is_set = |field| self.field(symbol, field).is_some_and(|word| self.kind(word) != "unbound");
            ["symbol-value", "symbol-function", "symbol-first-entry"].into_iter().any(is_set)
        };
        let spelling = |symbol| {
            if self.has_flag(symbol, "flag-keyword") {
                return Some(format!(":{}", self.symbol_name(symbol)?));
            }
            let is_own = || self.field(symbol, "symbol-oblist") == current && has_meaning(symbol);
            (self.has_flag(symbol, "flag-exported") || is_own()).then(|| self.symbol_name(symbol))?
        };
        symbols.into_iter().filter_map(spelling).collect()
    }
}
