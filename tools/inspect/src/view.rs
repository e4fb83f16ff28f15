//! Checked reading of registers, cells and blocks.

use elis_assembler::Register;
use elis_emulator::{Address, Cell, Machine, Pointer, Tag, Word};

use crate::compiled::Role;
use crate::flow::Flow;
use crate::layout::Layout;

/// One machine, seen through a [`Layout`].
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) layout: &'a Layout<'a>,
    pub(crate) machine: &'a Machine,
    /// A frame's address, its node, and whether that is finished, where the past has shown what the stack does not.
    pub(crate) known_position: Option<(usize, usize, bool)>,
    pub(crate) settled: &'a [(usize, usize)],
}

impl<'a> View<'a> {
    pub(crate) fn kind(&self, word: Word) -> &'a str {
        self.layout.kind(word.tag())
    }

    pub(crate) fn constant(&self, name: &str) -> Option<i64> {
        self.layout.symbols.constant(name)
    }

    pub(crate) fn flow(&self) -> &'a Flow {
        self.layout.flow(self.machine)
    }

    pub(crate) fn register(&self, name: &str) -> Option<Word> {
        match self.layout.symbols.register(name)? {
            Register::General(number) => Some(self.machine.register(number)),
            _ => None,
        }
    }

    pub(crate) fn sp(&self) -> usize {
        self.machine.pointer(Pointer::Sp).into()
    }

    /// What `fp` holds. A compiled function's frame counts from the word that is about to point it there.
    pub(crate) fn fp(&self) -> usize {
        match self.role(self.machine.address()) {
            Some(Role::Entering(slots)) => self.sp().saturating_sub(slots),
            _ => self.layout.frames.map_or(0, |layout| self.machine.register(layout.pointer).datum() as usize),
        }
    }

    /// The stack word that lies the constant `offset` from `base`.
    pub(crate) fn stack_word(&self, base: usize, offset: &str) -> Option<Word> {
        self.word(base.checked_add_signed(self.constant(offset)? as isize)?)
    }

    pub(crate) fn return_address(&self, word: Word) -> Option<Address> {
        (word.tag() == Tag::RETURN).then(|| Address::new(word.datum()))
    }

    /// The datum of the value of a symbol that the microcode knows.
    pub(crate) fn known(&self, symbol: &str) -> Option<u32> {
        Some(self.machine.memory().read(self.constant(symbol)? as u32).cdr.datum())
    }

    pub(crate) fn is_pointer(&self, word: Word) -> bool {
        self.constant("pointer-bit").is_some_and(|bit| i64::from(word.tag().0) & bit != 0)
    }

    pub(crate) fn is_header(&self, word: Word) -> bool {
        matches!(self.kind(word), "header" | "code-header")
    }

    /// Whether the word points into the heap while the collector is rearranging that.
    pub(crate) fn is_moving(&self, word: Word) -> bool {
        self.flow().moving.contains(self.machine.address())
            && self.is_pointer(word)
            && self.known("static-end-symbol").is_none_or(|end| word.datum() >= end)
    }

    /// The cell at the word's datum, unless it may have moved.
    pub(crate) fn follow(&self, pointer: Word) -> Option<Cell> {
        (!self.is_moving(pointer)).then(|| self.machine.memory().read(pointer.datum()))
    }

    pub(crate) fn cons(&self, word: Word) -> Option<Cell> {
        self.follow(word).filter(|_| self.kind(word) == "cons")
    }

    /// The cells of a list, which may never end.
    pub(crate) fn cells(&self, list: Word) -> impl Iterator<Item = Cell> + use<'a> {
        let view = *self;
        std::iter::successors(view.cons(list), move |cell| view.cons(cell.cdr))
    }

    /// The words after a block's header, unless no header is there.
    pub(crate) fn block(&self, block: Word) -> Option<impl Iterator<Item = Word> + use<'a>> {
        let (memory, header) = (self.machine.memory(), self.follow(block)?.car);
        self.is_header(header).then_some(())?;
        Some((1..header.datum() + 1).map(move |number| {
            let cell = memory.read(block.datum() + number / 2);
            if number % 2 == 0 { cell.car } else { cell.cdr }
        }))
    }

    /// The word of a block whose number is the constant `name`.
    pub(crate) fn field(&self, block: Word, name: &str) -> Option<Word> {
        self.block(block)?.nth(usize::try_from(self.constant(name)?).ok()?.checked_sub(1)?)
    }

    /// The same, if it is a count.
    pub(crate) fn count(&self, block: Word, name: &str) -> Option<usize> {
        self.field(block, name).filter(|&word| self.kind(word) == "fixnum").map(|word| word.datum() as usize)
    }

    /// Up to `limit` characters of a string.
    pub(crate) fn text(&self, string: Word, limit: usize) -> Option<String> {
        (self.kind(string) == "string").then_some(())?;
        let character = |word: Word| char::from_u32(word.datum()).filter(|_| self.kind(word) == "character");
        self.block(string)?.take(limit).map(character).collect()
    }
}
