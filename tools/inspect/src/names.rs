//! Symbols and their names.

use elis_emulator::Word;

use crate::view::View;

/// The most characters of a name that are read.
const NAME_LIMIT: usize = 200;
/// The most that are shown of a function's or a variable's.
const SHOWN_LIMIT: usize = 60;

impl View<'_> {
    /// A symbol's name, as it is spelled.
    pub fn symbol_name(&self, symbol: Word) -> Option<String> {
        matches!(self.kind(symbol), "symbol" | "global" | "nil").then_some(())?;
        self.text(self.field(symbol, "symbol-name")?, NAME_LIMIT)
    }

    /// Every symbol that is in an oblist, newest first. It reads all the memory that is in use.
    pub fn symbols(&self) -> impl Iterator<Item = Word> {
        let end = self.register("free").map_or(0, Word::datum).max(self.known("static-end-symbol").unwrap_or(0));
        let (symbols, memory) = (self.layout.symbols, self.machine.memory());
        let header = symbols.tag("header").zip(self.constant("symbol-words")).map(|(tag, n)| Word::new(tag, n as u32));
        let tag = symbols.tag("symbol");
        let blocks = (0..end).rev().filter(move |&address| Some(memory.read(address).car) == header);
        blocks.filter_map(move |address| Some(Word::new(tag?, address))).filter(|&symbol| {
            let kind = |field| self.field(symbol, field).map(|word| self.kind(word));
            (kind("symbol-name"), kind("symbol-flags")) == (Some("string"), Some("fixnum"))
                && kind("symbol-oblist") != Some("nil")
        })
    }

    /// The symbol that prints as `name`. One of a program's own hides one of the system's.
    pub fn find_symbol(&self, name: &str) -> Option<Word> {
        let (bare, keyword) = name.strip_prefix(':').map_or((name, false), |bare| (bare, true));
        self.symbols().find(|&symbol| self.is_named(symbol, bare) && self.has_flag(symbol, "flag-keyword") == keyword)
    }

    /// The symbol's value, or an `unbound` word.
    pub fn symbol_value(&self, symbol: Word) -> Option<Word> {
        self.field(symbol, "symbol-value")
    }

    /// Whether the symbol names a function, a primitive or a relation.
    pub fn is_callable(&self, symbol: Word) -> bool {
        let kind = |field| self.field(symbol, field).map(|word| self.kind(word));
        matches!(kind("symbol-function"), Some("function" | "closure" | "primitive"))
            || matches!(kind("symbol-first-entry"), Some("entry" | "record" | "nil"))
    }

    /// The names of those that do, but for the system's own helpers. A predicate's has its arity, as in `len/2`.
    pub fn callable_names(&self) -> impl Iterator<Item = String> {
        let is_known = |&symbol: &Word| self.is_predicate(symbol) || !self.is_in_oblist(symbol, "system");
        let callable = self.symbols().filter(|&symbol| self.is_callable(symbol)).filter(is_known);
        callable.filter_map(|symbol| self.symbol_name(symbol)).filter(|name| !name.contains(char::is_control))
    }

    pub(crate) fn is_in_oblist(&self, symbol: Word, name: &str) -> bool {
        let home = || self.text(self.block(self.field(symbol, "symbol-oblist")?)?.nth(1)?, name.len() + 1);
        self.kind(symbol) == "symbol" && home().is_some_and(|home| home == name)
    }

    pub(crate) fn has_flag(&self, symbol: Word, flag: &str) -> bool {
        let flags = self.field(symbol, "symbol-flags").filter(|_| self.kind(symbol) == "symbol");
        flags.zip(self.constant(flag)).is_some_and(|(flags, flag)| i64::from(flags.datum()) & flag != 0)
    }

    pub(crate) fn is_named(&self, symbol: Word, name: &str) -> bool {
        let string = self.field(symbol, "symbol-name").filter(|_| self.kind(symbol) == "symbol");
        let characters = string.and_then(|string| self.block(string));
        characters.is_some_and(|words| words.map(Word::datum).eq(name.chars().map(u32::from)))
    }

    /// Whether the symbol has this name, or is a predicate's of this name and any arity. It allocates nothing.
    pub fn answers_to(&self, symbol: Word, name: &str) -> bool {
        let string = self.field(symbol, "symbol-name").filter(|_| self.kind(symbol) == "symbol");
        let Some(words) = string.and_then(|string| self.block(string)) else { return false };
        let mut characters = words.map(|word| char::from_u32(word.datum()).unwrap_or_default());
        name.chars().all(|character| characters.next() == Some(character))
            && characters.next().is_none_or(|next| next == '/' && characters.all(|digit| digit.is_ascii_digit()))
    }

    /// The word that names a function, a clause, a closure or a primitive.
    pub(crate) fn name_of(&self, code: Word) -> Option<Word> {
        match self.kind(code) {
            "primitive" => self.field(code, "primitive-name"),
            _ => self.field(self.function_of(code)?, "function-name"),
        }
    }

    /// The function or clause itself, or a closure's.
    pub(crate) fn function_of(&self, code: Word) -> Option<Word> {
        let code = if self.kind(code) == "closure" { self.follow(code)?.car } else { code };
        Some(code).filter(|&code| self.kind(code) == "function")
    }

    /// A variable of Prolog's that has no name goes by its slot, from `_A`.
    pub(crate) fn print_name(&self, name: Word) -> String {
        match (self.kind(name), name.datum()) {
            ("nil", _) => "lambda".into(),
            ("local", 0) => "_".into(),
            ("local", slot @ 1..=26) => format!("_{}", char::from(b'A' + slot as u8 - 1)),
            ("local", slot) => format!("_V{slot}"),
            _ => self.print(name, SHOWN_LIMIT),
        }
    }
}
