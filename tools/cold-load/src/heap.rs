//! Cells, blocks and symbols, laid out as the microcode declares them.

use std::collections::HashMap;

use elis_emulator::{CONTROL_STORE_WORDS, Cell, Memory, Word};

use crate::ColdLoadError;
use crate::interface::{Interface, Note};
use crate::reader::Form;

type Laid<T = Word> = Result<T, ColdLoadError>;

/// Main memory in the making.
pub struct Heap<'a> {
    interface: &'a Interface<'a>,
    /// Two to a cell.
    words: Vec<Word>,
    /// By name, and by whether it is a keyword.
    oblist: HashMap<(String, bool), Word>,
    /// In the order that they were made.
    pub symbols: Vec<Word>,
    /// The cell after the known symbols.
    pub static_end: i64,
    /// How many cells it may fill.
    capacity: usize,
}

impl<'a> Heap<'a> {
    /// A heap that holds the symbols which the microcode knows by their addresses.
    pub fn new(interface: &'a Interface<'a>) -> Laid<Heap<'a>> {
        let mut known = interface.known_symbols.clone();
        known.sort_by_key(|&(_, address)| address);
        let mut static_end = 0;
        for &(name, address) in &known {
            if !(static_end..Memory::MIN_CELLS as i64).contains(&address) {
                return Err(ColdLoadError::Layout(format!(
                    "puts `{name}` at {address}, where there is no room for it"
                )));
            }
            static_end = address + i64::from(interface.constant("symbol-words")? / 2 + 1);
        }
        let words = vec![Word::ZERO; 2 * static_end as usize];
        let mut heap = Heap {
            interface,
            words,
            oblist: HashMap::new(),
            symbols: Vec::new(),
            static_end,
            capacity: Memory::MIN_CELLS,
        };
        for (name, address) in known {
            heap.fill_symbol(heap.word(if name == "nil" { "nil" } else { "symbol" }, address)?, name, false)?;
        }
        for name in ["nil", "t"] {
            let symbol = heap.symbol(name)?;
            heap.define_constant(symbol, symbol, 0)?;
        }
        Ok(heap)
    }

    /// A finished image's memory, to be amended. It can be given no new symbols.
    pub fn of(interface: &'a Interface<'a>, cells: &[u64]) -> Heap<'a> {
        let words = cells.iter().copied().map(Cell::from_bits).flat_map(|cell| [cell.car, cell.cdr]).collect();
        Heap {
            interface,
            words,
            oblist: HashMap::new(),
            symbols: Vec::new(),
            static_end: 0,
            capacity: Memory::MAX_CELLS,
        }
    }

    pub fn into_cells(self) -> Vec<u64> {
        self.words.as_chunks().0.iter().map(|&[car, cdr]| Cell { car, cdr }.to_bits()).collect()
    }

    /// The first cell that is not in use.
    pub fn free(&self) -> i64 {
        self.words.len() as i64 / 2
    }

    pub fn word(&self, tag: &str, datum: i64) -> Laid {
        Ok(Word::new(self.interface.tag(tag)?, datum as u32))
    }

    pub fn nil(&self) -> Laid {
        self.word("nil", 0)
    }

    /// Lays the words into new cells, padding the last.
    pub fn cells(&mut self, tag: &str, words: &[Word]) -> Laid {
        let pointer = self.word(tag, self.free())?;
        self.words.extend(words);
        self.words.resize(self.words.len().next_multiple_of(2), self.word("fixnum", 0)?);
        if self.words.len() > 2 * self.capacity { Err(ColdLoadError::TooLarge) } else { Ok(pointer) }
    }

    pub fn block(&mut self, tag: &str, words: &[Word]) -> Laid {
        self.cells(tag, &[&[self.word("header", words.len() as i64)?], words].concat())
    }

    /// Writes the word of a block whose number is the constant `field`.
    pub fn set(&mut self, block: Word, field: &str, word: Word) -> Laid<()> {
        let (start, number) = (2 * block.datum() as usize, self.interface.constant(field)?);
        if !(1..=self.words[start].datum()).contains(&number.into()) {
            return Err(ColdLoadError::Layout(format!("puts `{field}` outside its block")));
        }
        self.words[start + usize::from(number)] = word;
        Ok(())
    }

    pub fn list(&mut self, elements: &[Word]) -> Laid {
        self.prepend(elements, self.nil()?)
    }

    fn prepend(&mut self, elements: &[Word], tail: Word) -> Laid {
        elements.iter().rev().try_fold(tail, |rest, &element| self.cells("cons", &[element, rest]))
    }

    pub fn string(&mut self, text: &str) -> Laid {
        let characters: Laid<Vec<Word>> = text.chars().map(|c| self.word("character", u32::from(c).into())).collect();
        self.block("string", &characters?)
    }

    /// `(address text primitive)`
    pub fn note(&mut self, note: &Note<'_>, owner: Word) -> Laid {
        let row = [self.word("fixnum", note.address.index() as i64)?, self.string(note.text)?, owner];
        self.list(&row)
    }

    pub fn symbol(&mut self, name: &str) -> Laid {
        self.intern(name, false)
    }

    /// Gives a symbol a value that cannot be changed, and these flags besides.
    pub fn define_constant(&mut self, symbol: Word, value: Word, flags: u16) -> Laid<()> {
        let flags = flags | self.interface.constant("flag-constant")?;
        self.set(symbol, "symbol-flags", self.word("fixnum", flags.into())?)?;
        self.set(symbol, "symbol-value", value)
    }

    pub fn form(&mut self, form: &Form) -> Laid {
        match form {
            Form::Integer(number) => self.word("fixnum", (*number).into()),
            Form::Character(character) => self.word("character", u32::from(*character).into()),
            Form::String(text) => self.string(text),
            Form::Symbol(name) => self.intern(name, false),
            Form::Keyword(name) => self.intern(name, true),
            Form::List(elements, tail) => {
                let elements: Vec<Word> = elements.iter().map(|element| self.form(element)).collect::<Laid<_>>()?;
                let tail = if let Some(tail) = tail { self.form(tail)? } else { self.nil()? };
                self.prepend(&elements, tail)
            }
        }
    }

    fn intern(&mut self, name: &str, is_keyword: bool) -> Laid {
        if let Some(&symbol) = self.oblist.get(&(name.to_owned(), is_keyword)) {
            return Ok(symbol);
        }
        let symbol = self.block("symbol", &vec![Word::ZERO; self.interface.constant("symbol-words")?.into()])?;
        self.fill_symbol(symbol, name, is_keyword)?;
        Ok(symbol)
    }

    /// Makes a new symbol in cells that are set aside for it.
    fn fill_symbol(&mut self, symbol: Word, name: &str, is_keyword: bool) -> Laid<()> {
        let (start, size) = (2 * symbol.datum() as usize, self.interface.constant("symbol-words")?);
        let (nil, unbound) = (self.nil()?, self.word("unbound", 0)?);
        self.words[start] = self.word("header", size.into())?;
        self.words[start + 1..][..size.into()].fill(nil);
        for (field, word) in [
            ("symbol-value", unbound),
            ("symbol-function", unbound),
            ("symbol-first-entry", unbound),
            ("symbol-name", self.string(name)?),
            ("symbol-flags", self.word("fixnum", 0)?),
        ] {
            self.set(symbol, field, word)?;
        }
        if is_keyword {
            self.define_constant(symbol, symbol, self.interface.constant("flag-keyword")?)?;
        }
        self.oblist.insert((name.to_owned(), is_keyword), symbol);
        self.symbols.push(symbol);
        Ok(())
    }
}

/// Reading what is there. An image comes from a file, so nothing in it is trusted.
impl Heap<'_> {
    pub fn change_words(&mut self, change: impl Fn(Word) -> Word) {
        self.words.iter_mut().for_each(|word| *word = change(*word));
    }

    pub fn set_car(&mut self, cons: Word, word: Word) {
        self.words.get_mut(2 * cons.datum() as usize).into_iter().for_each(|car| *car = word);
    }

    /// The words after a block's header.
    fn contents(&self, block: Word) -> Option<&[Word]> {
        let (header, rest) = self.words.get(2 * block.datum() as usize..)?.split_first()?;
        rest.get(..header.datum() as usize)
    }

    /// The word of a block whose number is the constant `field`.
    pub fn get(&self, block: Word, field: &str) -> Option<Word> {
        self.contents(block)?.get(usize::from(self.interface.constant(field).ok()?).checked_sub(1)?).copied()
    }

    pub fn text(&self, string: Word) -> Option<String> {
        let words = self.contents(string).filter(|_| self.interface.tag("string") == Ok(string.tag()))?;
        words.iter().map(|word| char::from_u32(word.datum())).collect()
    }

    /// No list here has more elements than the control store has words.
    pub fn elements(&self, list: Word) -> Vec<Word> {
        let cell = |cons: Word| {
            let is_cons = self.interface.tag("cons") == Ok(cons.tag());
            self.words.get(2 * cons.datum() as usize..).filter(|_| is_cons)?.first_chunk::<2>()
        };
        let cells = std::iter::successors(cell(list), |[_, cdr]| cell(*cdr));
        cells.take(2 * CONTROL_STORE_WORDS).map(|[car, _]| *car).collect()
    }

    /// The oldest symbol of this name that passes the test.
    pub fn find_symbol(&self, name: &str, test: impl Fn(Word) -> bool) -> Option<Word> {
        let header = self.word("header", self.interface.constant("symbol-words").ok()?.into()).ok()?;
        let tag = self.interface.tag("symbol").ok()?;
        let blocks = (0..).zip(self.words.iter().step_by(2)).filter(|&(_, &first)| first == header);
        let is_named =
            |symbol| self.get(symbol, "symbol-name").and_then(|it| self.text(it)).is_some_and(|it| it == name);
        blocks.map(|(address, _)| Word::new(tag, address)).find(|&symbol| is_named(symbol) && test(symbol))
    }
}
