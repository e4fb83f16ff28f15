//! The debugger's pictures: widgets that draw a [`Scene`] and change nothing. None has a border of its own.

mod bits;
mod box_layout;
mod boxes;
mod canvas;
mod datapath;
mod fields;
mod floor_plan;
mod heap;
mod heap_map;
mod paths;
#[cfg(test)]
mod tests;
mod transfers;
mod wording;

use elis_assembler::Symbols;
use elis_emulator::{Cycle, Fault, Machine};
use elis_inspect::{Layout, View};

pub use bits::CellBits;
pub use boxes::Boxes;
pub use datapath::Datapath;
pub use fields::Fields;
pub use heap_map::HeapMap;

use crate::theme::Theme;

/// A stopped machine, the cycle that it will run next, and the names to show them by.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    machine: &'a Machine,
    symbols: &'a Symbols,
    view: View<'a>,
    theme: Theme,
    cycle: Result<Cycle, Fault>,
    /// What the collector is doing, if it is at work.
    phase: Option<heap::Phase>,
    is_bare: bool,
}

impl<'a> Scene<'a> {
    pub fn new(machine: &'a Machine, symbols: &'a Symbols, layout: &'a Layout<'a>, theme: &Theme) -> Scene<'a> {
        let (view, is_bare) = (layout.view(machine), symbols.records("symbol").next().is_none());
        Scene { machine, symbols, view, theme: *theme, cycle: machine.preview(), phase: heap::Phase::of(view), is_bare }
    }

    /// Whether the microcode is a program of its own, and runs no Lisp.
    pub fn is_bare(&self) -> bool {
        self.is_bare
    }
}
