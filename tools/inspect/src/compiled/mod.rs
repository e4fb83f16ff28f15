//! The words that the machine has compiled for itself, above those of its microcode.
//!
//! The heap has a record of each [`Piece`] of them, which `microcode/compiled/support.mic` lays out. So all that is
//! known of them is read from the machine, and is true of whatever cycle that stands at. `plan` works out what each
//! word does for its Lisp, `course` how far a frame has got among them, and `clauses` what is peculiar to relations.

mod clauses;
mod course;
mod plan;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use elis_assembler::{Microcode, Symbols};
use elis_emulator::{Address, Branch, CONTROL_STORE_WORDS, Condition, Destination, Machine, Word};

pub(crate) use course::Course;
pub use course::Stretch;
use plan::Plans;
pub(crate) use plan::Role;

use crate::layout::Layout;
use crate::view::View;

/// The most characters of a form that are shown beside a word.
const FORM_LIMIT: usize = 60;

/// What the symbol table says of compiled code.
#[derive(Clone, Debug)]
pub(crate) struct StoreLayout {
    /// The first word that the microcode leaves empty.
    floor: usize,
    /// The cell whose cdr lists the records.
    list: u32,
    /// The numbers of a record's words.
    start: usize,
    size: usize,
    /// Where a form is handed to the interpreter.
    interpret: Option<Address>,
    /// The operators of a body whose words are not in use.
    stand_ins: Vec<Address>,
    /// The words that the compiler knows of. It overwrites some with jumps to others.
    entries: Vec<Address>,
    plans: Plans,
}

impl StoreLayout {
    pub fn new(symbols: &Symbols) -> Option<StoreLayout> {
        let number = |name| usize::try_from(symbols.constant(name)?).ok().filter(|&number| number > 0);
        let entries =
            || symbols.records("entry").filter_map(|row| Some((row.text(0)?, Address::new(row.number(1)? as u32))));
        let entry = |wanted: &str| entries().find(|&(name, _)| name == wanted).map(|(_, address)| address);
        Some(StoreLayout {
            floor: symbols.routines().last()?.range().end,
            list: number("compiled-symbol")? as u32,
            start: number("compiled-start")?,
            size: number("compiled-size")?,
            interpret: entry("interpret"),
            stand_ins: ["asleep", "refused"].into_iter().filter_map(entry).collect(),
            entries: entries().map(|(_, address)| address).collect(),
            plans: Plans::default(),
        })
    }
}

/// The words of a function, of a relation, of a link by which compiled code calls a name, or of one loop in a function
/// that is being interpreted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece {
    /// What its words are known by: `tak`, `link-to-tak` or `loop-in-tak`.
    pub label: String,
    pub words: Range<usize>,
    record: Word,
}

impl Piece {
    pub fn addresses(&self) -> impl Iterator<Item = Address> + use<> {
        self.words.clone().map(|index| Address::new(index as u32))
    }

    /// Such as `tak + 5`.
    pub fn describe(&self, address: Address) -> String {
        match address.index().saturating_sub(self.words.start) {
            0 => self.label.clone(),
            offset => format!("{} + {offset}", self.label),
        }
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, compiled: {} words from {}", self.label, self.words.len(), self.words.start)
    }
}

impl Layout<'_> {
    /// Whether the address is one of those that are left to the compiler.
    pub fn is_compilers(&self, address: Address) -> bool {
        self.store.as_ref().is_some_and(|store| address.index() >= store.floor)
    }

    /// Whether the machine has ever compiled anything. The first piece goes at the lowest address.
    pub fn has_compiled(&self, machine: &Machine) -> bool {
        let first = self.store.as_ref().and_then(|store| machine.control_store().words().get(store.floor));
        first.is_some_and(|&word| word != Default::default())
    }

    /// Whether the compiler has put a jump in the place of this word of the microcode.
    pub fn is_diverted(&self, machine: &Machine, address: Address) -> bool {
        let is_entry = |address| self.store.as_ref().is_some_and(|store| store.entries.contains(&address));
        is_entry(address)
            && machine.control_store()[address].decode().is_ok_and(|word| {
                let does = (word.transfer.destination(), word.branch, word.condition);
                does == (Destination::None, Branch::Go, Condition::Always) && is_entry(word.next)
            })
    }

    /// Each word that the machine may load. What holds of any other holds at every cycle, unless the user patches it.
    pub fn loadable_words(&self) -> impl Iterator<Item = Address> {
        self.store.iter().flat_map(|store| {
            (store.floor as u32..CONTROL_STORE_WORDS as u32).map(Address::new).chain(store.entries.iter().copied())
        })
    }
}

impl<'a> View<'a> {
    /// Each record with its words. None can be read while the collector moves things.
    fn records(&self) -> impl Iterator<Item = (Word, Range<usize>)> + use<'a> {
        let view = *self;
        self.layout.store.iter().flat_map(move |store| {
            let cells = view.cells(view.machine.memory().read(store.list).cdr).take(CONTROL_STORE_WORDS);
            cells.filter_map(move |cell| {
                let number = |at: usize| {
                    let word = view.block(cell.car)?.nth(at - 1)?;
                    (view.kind(word) == "fixnum").then(|| word.datum() as usize)
                };
                let (start, size) = (number(store.start)?, number(store.size)?);
                (start >= store.floor && start + size <= CONTROL_STORE_WORDS).then(|| (cell.car, start..start + size))
            })
        })
    }

    fn record_at(&self, address: Address) -> Option<(Word, Range<usize>)> {
        self.layout.is_compilers(address).then_some(())?;
        self.records().find(|(_, words)| words.contains(&address.index()))
    }

    fn piece(&self, (record, words): (Word, Range<usize>)) -> Piece {
        let name = self.field(record, "compiled-name").map_or("?".into(), |name| self.print_name(name));
        // A function's first word belongs to none of its forms.
        let first = self.field(record, "compiled-origins").and_then(|origins| self.block(origins)?.next());
        let label = match self.field(record, "compiled-code").map(|code| self.kind(code)) {
            Some("fixnum") => format!("link-to-{name}"),
            Some("function") if first.is_some_and(|path| self.kind(path) == "cons") => format!("loop-in-{name}"),
            _ => name,
        };
        Piece { label, words, record }
    }

    /// All that is compiled now, from the highest address.
    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.records().map(|record| self.piece(record))
    }

    pub fn piece_at(&self, address: Address) -> Option<Piece> {
        self.record_at(address).map(|record| self.piece(record))
    }

    /// The microcode, with a routine for each piece. Its words are still those that were assembled.
    pub fn naming<'m>(&self, microcode: &'m Microcode) -> Cow<'m, Microcode> {
        match Vec::from_iter(self.pieces().map(|piece| (piece.label, piece.words))) {
            pieces if pieces.is_empty() => Cow::Borrowed(microcode),
            pieces => Cow::Owned(microcode.clone().with_routines(pieces)),
        }
    }

    /// A microaddress for people, be it the microcode's or compiled.
    pub fn describe(&self, address: Address) -> String {
        self.piece_at(address).map_or_else(|| self.layout.symbols.describe(address), |piece| piece.describe(address))
    }

    /// The word that is at the address now, as a line of source.
    pub fn disassemble(&self, address: Address) -> String {
        let (symbols, word) = (self.layout.symbols, self.machine.control_store()[address]);
        if !self.layout.is_compilers(address) && !self.layout.is_diverted(self.machine, address) {
            return symbols.disassemble_word(word, address);
        }
        let line = symbols.paraphrase_word(word, address);
        // A branch's target comes last, and is a number if no routine of the microcode holds it.
        let named =
            word.decode().ok().filter(|word| matches!(word.branch, Branch::Go | Branch::Call)).and_then(|word| {
                Some(format!(
                    "{}{}",
                    line.strip_suffix(&word.next.to_string())?,
                    self.piece_at(word.next)?.describe(word.next)
                ))
            });
        named.unwrap_or(line)
    }

    /// For each of a piece's words, the head, or the innermost form or goal, that it came from: as it was
    /// written if that is known, and otherwise as code.
    pub fn forms_of(&self, piece: &Piece) -> Vec<Option<String>> {
        let origins = self.origins(piece.record, piece.words.len());
        let of_one_code = origins.chunk_by(|one, other| one.code == other.code).flat_map(|run| {
            let chart = self.chart(run[0].code);
            run.iter().map(move |origin| {
                let text = match (origin.nodes.first(), &chart) {
                    (None, _) => self.head_of(origin.code)?,
                    (Some(&node), None) => return Some(self.print(node, FORM_LIMIT)),
                    (Some(&node), Some(chart)) => chart.text(chart.start_of(chart.node(node)?)?)?,
                };
                Some(match self.is_predicate(origin.code) {
                    true => self.print_goal(origin.code, text, FORM_LIMIT),
                    false => self.print(text, FORM_LIMIT),
                })
            })
        });
        of_one_code.collect()
    }

    /// A function's body without the form, `(operator body . record)`, that the compiler puts around it.
    pub(crate) fn plain_body(&self, body: Word) -> Word {
        let inner = || {
            let cell = self.follow(body).filter(|cell| self.kind(body) == "form" && self.kind(cell.car) == "micro")?;
            let (store, operator) = (self.layout.store.as_ref()?, Address::new(cell.car.datum()));
            (operator.index() >= store.floor || store.stand_ins.contains(&operator)).then_some(self.cons(cell.cdr)?.car)
        };
        inner().unwrap_or(body)
    }
}
