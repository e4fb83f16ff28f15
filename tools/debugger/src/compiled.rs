//! Compiled code, by the names that users give its words; and its listing.

use std::fmt;

use elis_emulator::Address;
use elis_inspect::{Piece, View};

use crate::error::{Error, quoted};
use crate::place;
use crate::report::{LINES_AFTER, LINES_BEFORE};
use crate::session::Session;

/// What is said of a word of the microcode that the machine has overwritten.
pub(crate) const DIVERTED: &str = "overwritten by the compiler";

/// `NAME` or `NAME + N`. It follows the name, wherever and whenever that is compiled.
#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    label: String,
    /// With none, it stands for each word by which a call comes in.
    offset: Option<usize>,
}

impl Compiled {
    fn is_at(&self, view: &View<'_>, piece: &Piece, address: Address) -> bool {
        let has_entrance = || piece.addresses().any(|address| view.is_entrance(address));
        piece.label == self.label
            && match self.offset {
                None if has_entrance() => view.is_entrance(address),
                offset => address.index() - piece.words.start == offset.unwrap_or(0),
            }
    }

    pub fn is_reached(&self, view: &View<'_>, address: Address) -> bool {
        let is_likely = match self.offset {
            None if view.is_entrance(address) => true,
            offset => view.offset_in_piece(address) == Some(offset.unwrap_or(0)),
        };
        is_likely && view.piece_at(address).is_some_and(|piece| self.is_at(view, &piece, address))
    }

    pub fn words(&self, view: &View<'_>) -> Vec<Address> {
        let words = |piece: Piece| piece.addresses().filter(move |&address| self.is_at(view, &piece, address));
        view.pieces().flat_map(words).collect()
    }
}

impl fmt::Display for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label)?;
        self.offset.map_or(Ok(()), |offset| write!(f, " + {offset}"))
    }
}

impl Session {
    /// The place, if it is in code that is compiled or may come to be. The microcode's own names come first, unless the
    /// text starts with `#'`.
    pub(crate) fn compiled_place(&self, text: &str) -> Result<Option<Compiled>, Error> {
        let (view, (base, offset)) = (self.view(), place::base_and_offset(text));
        let (label, is_marked) = base.strip_prefix("#'").map_or((base, false), |label| (label, true));
        if !is_marked && place::words(self.microcode(), base).is_ok() {
            return Ok(None);
        }
        let is_compiling = self.layout().has_compiled(&self.machine)
            || self.history.world().arguments.first().is_some_and(|verb| verb == "compile");
        let is_defined = || view.find_symbol(label).is_some_and(|symbol| view.is_callable(symbol));
        let size = view.pieces().filter(|piece| piece.label == label).map(|piece| piece.words.len() as u64).max();
        match size {
            Some(size) if offset.is_some_and(|offset| offset >= size) => {
                Err(Error::new(format!("{} is past the {size} words of {label}", quoted(text))))
            }
            None if !(is_marked || is_compiling && is_defined()) => Ok(None),
            _ => Ok(Some(Compiled { label: elis_text::plain(label), offset: offset.map(|offset| offset as usize) })),
        }
    }

    /// The words that a place names now, be they the microcode's or compiled.
    pub(crate) fn words(&self, text: &str) -> Result<Vec<Address>, Error> {
        let Some(Compiled { label, offset }) = self.compiled_place(text)? else {
            return place::words(self.microcode(), text);
        };
        // Of several pieces with one name, the one that is running is meant.
        let (view, place) = (self.view(), Compiled { label, offset: offset.or(Some(0)) });
        let running = view.piece_at(self.machine.address()).map_or(0..0, |piece| piece.words);
        let word = place.words(&view).into_iter().min_by_key(|word| !running.contains(&word.index()));
        Ok(vec![word.ok_or_else(|| Error::new(format!("{} is not compiled at this cycle", quoted(&place.label))))?])
    }

    /// The comment for a word that the machine has loaded: the form that it came from, or what has become of it.
    pub fn remark_on(&self, address: Address) -> Option<String> {
        let view = self.view();
        match view.piece_at(address) {
            Some(piece) => view.forms_of(&piece).swap_remove(address.index() - piece.words.start),
            None => self.layout().is_diverted(&self.machine, address).then(|| DIVERTED.into()),
        }
    }

    /// A line for each of a piece's words. A form stands beside the first of each run of words that came from it.
    pub fn piece_lines(&self, piece: &Piece) -> Vec<String> {
        let view = self.view();
        let forms = view.forms_of(piece);
        let line = |(index, address)| match &forms[index] {
            Some(form) if forms[..index].last() != Some(&forms[index]) => {
                format!("{:<47} ; {form}", view.disassemble(address))
            }
            _ => view.disassemble(address),
        };
        piece.addresses().enumerate().map(line).collect()
    }

    /// `list`, of the whole piece or of the words around one.
    pub(crate) fn list_piece(&self, piece: &Piece, centre: Address, is_whole: bool) -> Vec<String> {
        let (marked, around) = (self.marked(), centre.index() - LINES_BEFORE..=centre.index() + LINES_AFTER);
        let lines = piece.addresses().zip(self.piece_lines(piece)).enumerate();
        let lines = lines.filter(|(_, (word, _))| is_whole || around.contains(&word.index()));
        let lines = lines.map(|(offset, (word, text))| {
            let stop = if marked.contains(word) { '*' } else { ' ' };
            let here = if word == self.machine.address() { '>' } else { ' ' };
            format!("{stop}{here}{:>4}  {text}", format!("+{offset}"))
        });
        [piece.to_string()].into_iter().chain(lines).collect()
    }
}
