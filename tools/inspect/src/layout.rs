//! What the symbol table says of the data.

use std::collections::HashMap;

use elis_assembler::{Register, Symbols};
use elis_emulator::{Address, Machine, Tag};

use crate::view::View;

/// The tags, layouts and operators that some microcode declares. What it does not declare is shown raw.
#[derive(Clone, Debug)]
pub struct Layout<'a> {
    pub(crate) symbols: &'a Symbols,
    tag_names: [Option<&'a str>; 256],
    /// The Lisp name of each microaddress that can start a resolved form.
    operators: HashMap<i64, &'a str>,
    pub(crate) frame_pointer: Option<Register>,
}

impl<'a> Layout<'a> {
    pub fn new(symbols: &'a Symbols) -> Layout<'a> {
        let named = |kind, item| symbols.records(kind).filter_map(move |row| Some((row.number(item)?, row.text(0)?)));
        Layout {
            symbols,
            tag_names: std::array::from_fn(|tag| symbols.tag_name(Tag(tag as u8))),
            operators: named("operator", 1).chain(named("primitive", 2)).collect(),
            frame_pointer: symbols.register("fp"),
        }
    }

    pub fn view(&'a self, machine: &'a Machine) -> View<'a> {
        View { layout: self, machine }
    }

    /// The tag's name, which is empty if it has none.
    pub(crate) fn kind(&self, tag: Tag) -> &'a str {
        self.tag_names[usize::from(tag.0)].unwrap_or_default()
    }

    /// The name of the operator or primitive whose code starts here, or else the address's label.
    pub(crate) fn operator(&self, address: Address) -> String {
        let name = self.operators.get(&(address.index() as i64));
        name.map_or_else(|| self.symbols.describe(address), |&name| name.to_owned())
    }
}
