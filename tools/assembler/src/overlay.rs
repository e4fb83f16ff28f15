//! Overlays: files whose declarations replace those of the same name in earlier files.

use std::collections::HashSet;
use std::rc::Rc;

use crate::expression::{Expression, Form};
use crate::program::{Draft, Item, Program, Row};
use crate::source::SourceFile;

/// The kind of record by which a file says that it is an overlay. So the source in a `.wcs` file or an image
/// assembles again as it did the first time, and can take further overlays.
pub(crate) const RECORD: &str = "overlay";

/// The file that a declaration comes from, even if a macro of another file wrote it out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Layer {
    pub file: usize,
    pub is_overlay: bool,
}

impl Layer {
    pub fn may_replace(self, earlier: Layer) -> bool {
        self.is_overlay && self.file > earlier.file
    }
}

impl SourceFile {
    /// The same file as an overlay: its routines and other declarations replace those of the same names in the files
    /// before it. Its lines keep their numbers.
    pub fn into_overlay(self) -> SourceFile {
        SourceFile::new(self.name(), &format!("{}\nrecord {RECORD}\n", self.text()))
    }

    /// Whether [`SourceFile::into_overlay`] made it.
    pub fn is_overlay(&self) -> bool {
        self.text().ends_with(&format!("\nrecord {RECORD}\n"))
    }
}

impl Program {
    /// Puts each replacement in the place of the routine that it replaces, so that what fell into that falls into it.
    pub fn settle_overlays(&mut self) {
        if !self.routines.iter().any(|draft| draft.layer.is_overlay) {
            return;
        }
        let (mut settled, mut replaced): (Vec<Draft>, Vec<Draft>) = (Vec::new(), Vec::new());
        let mut after = None;
        for draft in std::mem::take(&mut self.routines) {
            let is_replaced = |old: &Draft| draft.layer.may_replace(old.layer) && old.name.text == draft.name.text;
            let old = draft.layer.is_overlay.then(|| settled.iter().position(is_replaced)).flatten();
            let index = old.or(after).unwrap_or(settled.len());
            after = draft.falls_into.as_ref().map(|_| index + 1);
            replaced.extend(old.map(|old| settled.remove(old)));
            settled.insert(index, draft);
        }
        let names = |drafts: &[Draft]| drafts.iter().flat_map(Draft::names).cloned().collect::<HashSet<Rc<str>>>();
        let gone = &names(&replaced) - &names(&settled);
        self.records.retain(|row| !replaced.iter().any(|old| row.belongs_to(old)) && !row.outlives(&gone));
        self.routines = settled;
    }
}

impl Draft {
    fn names(&self) -> impl Iterator<Item = &Rc<str>> {
        self.labels.iter().map(|(name, _)| name).chain([&self.name]).map(|name| &name.text)
    }
}

impl Row {
    /// Whether the record stands in the routine, and speaks of it.
    fn belongs_to(&self, draft: &Draft) -> bool {
        let is_inside = self.layer == draft.layer && self.routine.as_ref() == Some(&draft.name.text);
        is_inside && self.names(&|name| draft.names().any(|own| own == name))
    }

    /// Whether it points the tools to a label that an overlay has done without.
    fn outlives(&self, gone: &HashSet<Rc<str>>) -> bool {
        !self.layer.is_overlay && self.names(&|name| gone.contains(name))
    }

    fn names(&self, is_wanted: &dyn Fn(&Rc<str>) -> bool) -> bool {
        self.items.iter().any(|item| matches!(item, Item::Number(expression) if expression.names(is_wanted)))
    }
}

impl Expression {
    fn names(&self, is_wanted: &dyn Fn(&Rc<str>) -> bool) -> bool {
        match &self.form {
            Form::Name(name) => is_wanted(&name.text),
            Form::Negated(inner) | Form::Parenthesised(inner) => inner.names(is_wanted),
            Form::Infix(_, operands) => operands.iter().any(|operand| operand.names(is_wanted)),
            _ => false,
        }
    }
}
