//! Checked reading of cells, blocks and names.

use elis_emulator::{Cell, Machine, Word};

use crate::layout::Layout;

/// The most characters of a name that are read.
const NAME_LIMIT: usize = 200;

/// One machine, seen through a [`Layout`].
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) layout: &'a Layout<'a>,
    pub(crate) machine: &'a Machine,
}

impl<'a> View<'a> {
    /// A symbol's name, as it is spelled.
    pub fn symbol_name(&self, symbol: Word) -> Option<String> {
        matches!(self.kind(symbol), "symbol" | "global" | "nil").then_some(())?;
        self.text(self.field(symbol, "symbol-name")?, NAME_LIMIT)
    }

    /// The word that names a function, a clause, a closure or a primitive.
    pub(crate) fn name_of(&self, code: Word) -> Option<Word> {
        let code = if self.kind(code) == "closure" { self.cell(code).car } else { code };
        match self.kind(code) {
            "function" => self.field(code, "function-name"),
            "primitive" => self.field(code, "primitive-name"),
            _ => None,
        }
    }

    pub(crate) fn kind(&self, word: Word) -> &'a str {
        self.layout.kind(word.tag())
    }

    pub(crate) fn constant(&self, name: &str) -> Option<i64> {
        self.layout.symbols.constant(name)
    }

    pub(crate) fn cell(&self, pointer: Word) -> Cell {
        self.machine.memory().read(pointer.datum())
    }

    /// The words after a block's header, unless no header is there.
    pub(crate) fn block(&self, block: Word) -> Option<impl Iterator<Item = Word> + use<'a>> {
        let (memory, header) = (self.machine.memory(), self.cell(block).car);
        matches!(self.kind(header), "header" | "code-header").then_some(())?;
        Some((1..header.datum() + 1).map(move |number| {
            let cell = memory.read(block.datum() + number / 2);
            if number % 2 == 0 { cell.car } else { cell.cdr }
        }))
    }

    /// The word of a block whose number is the constant `name`.
    pub(crate) fn field(&self, block: Word, name: &str) -> Option<Word> {
        self.block(block)?.nth(usize::try_from(self.constant(name)?).ok()?.checked_sub(1)?)
    }

    /// Up to `limit` characters of a string.
    pub(crate) fn text(&self, string: Word, limit: usize) -> Option<String> {
        (self.kind(string) == "string").then_some(())?;
        let character = |word: Word| char::from_u32(word.datum()).filter(|_| self.kind(word) == "character");
        self.block(string)?.take(limit).map(character).collect()
    }
}
