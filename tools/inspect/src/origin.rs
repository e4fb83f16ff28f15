//! Where code was read from. `docs/inside/data.md` gives the format.

use std::collections::HashMap;

use elis_emulator::Word;

use crate::chart::ENTRY_LIMIT;
use crate::model::Frame;
use crate::view::View;

const PATH_LIMIT: usize = 4096;

/// A line from 1, and a column in characters from 0.
pub type Spot = (usize, usize);

/// The top-level form or clause from which some code was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    pub file: SourceFile,
    pub line: usize,
    /// Where each list, head or goal of it starts.
    pub(crate) notes: HashMap<Word, Spot>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceFile {
    /// A program's, by the path that was loaded.
    Path(String),
    /// One of the system's own, by its line in the carried file `places`, from 0.
    System(usize),
}

impl SourceFile {
    pub fn path(&self) -> Option<&str> {
        if let SourceFile::Path(path) = self { Some(path) } else { None }
    }
}

impl Origin {
    /// Where each list, head or goal of it starts, in no order.
    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.notes.values().copied()
    }
}

impl View<'_> {
    /// Whether the frame runs a program's own code, and not the system's.
    pub fn is_programs(&self, frame: Frame) -> bool {
        let kept = |function, field| self.field(function, field).is_some_and(|word| self.kind(word) == "cons");
        self.function_of(frame.function)
            .is_some_and(|it| kept(it, "function-sources") || kept(it, "function-variables"))
    }

    /// Where a function or clause was defined.
    pub fn origin(&self, function: Word) -> Option<Origin> {
        let (_, sources) = self.sources_of(function)?;
        self.origin_in(self.cons(sources).map_or(sources, |list| list.car))
    }

    /// The function or clause itself, and its word of sources, which is new each time that it is resolved.
    pub fn sources_of(&self, function: Word) -> Option<(Word, Word)> {
        let function = self.function_of(function)?;
        Some((function, self.field(function, "function-sources")?))
    }

    pub(crate) fn origin_in(&self, origin: Word) -> Option<Origin> {
        let split = |word: Word, bits| {
            let bits = self.constant(bits).filter(|_| self.kind(word) == "fixnum")?;
            Some((word.datum() as usize >> bits, word.datum() as usize % (1 << bits)))
        };
        if let Some((file, line)) = split(origin, "place-line-bits") {
            return Some(Origin { file: SourceFile::System(file), line, notes: HashMap::new() });
        }
        let (path, line, notes) = self.origin_parts(origin)?;
        let note = |note: Word| {
            let note = self.cons(note)?;
            split(note.cdr, "place-column-bits").map(|(down, column)| (note.car, (line + down, column)))
        };
        let notes = self.cells(notes).take(ENTRY_LIMIT).filter_map(|cell| note(cell.car)).collect();
        Some(Origin { file: SourceFile::Path(path), line, notes })
    }

    /// The path, the line and the list of notes.
    fn origin_parts(&self, origin: Word) -> Option<(String, usize, Word)> {
        let first = self.cons(origin)?;
        let (path, second) = (self.text(first.car, PATH_LIMIT)?, self.cons(first.cdr)?);
        Some((path, second.car.datum() as usize, second.cdr))
    }

    /// Each function and clause that was read from a program's file, with that file's path and the line of its
    /// definition. It reads all the memory that is in use, and so meets some that are dead.
    pub fn definitions(&self) -> impl Iterator<Item = (Word, String, usize)> {
        let (symbols, memory) = (self.layout.symbols, self.machine.memory());
        let tags = symbols.tag("code-header").zip(symbols.tag("function"));
        let cells = 0..self.register("free").filter(|_| self.phase().is_none()).map_or(0, Word::datum);
        cells.filter_map(move |address| {
            let (_, tag) = tags.filter(|&(header, _)| memory.read(address).car.tag() == header)?;
            let function = Word::new(tag, address);
            let (path, line, _) = self.origin_parts(self.cons(self.field(function, "function-sources")?)?.car)?;
            Some((function, path, line))
        })
    }
}
