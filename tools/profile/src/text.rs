//! A cycle as a line of text.

use elis_assembler::Symbols;
use elis_emulator::{Cycle, Machine};
use elis_inspect::Layout;

use crate::names::place_name;

/// The most characters of a value that are shown.
const VALUE_LIMIT: usize = 50;

/// The cycle's number, its label, its microinstruction, and what it wrote. `after` is the machine as it left it.
pub fn cycle_line(symbols: &Symbols, layout: &Layout<'_>, cycle: &Cycle, after: &Machine) -> String {
    let view = layout.view(after);
    let start = format!("{:>10} {:<24}", cycle.number, view.describe(cycle.address));
    if cycle.is_stall() {
        return format!("{start} (stall)");
    }
    let text = view.disassemble(cycle.address);
    let written = |place| format!("{} = {}", place_name(symbols, place), view.print(after.get(place), VALUE_LIMIT));
    match cycle.writes().map(written).collect::<Vec<String>>().join(", ") {
        writes if writes.is_empty() => format!("{start} {text}"),
        writes => format!("{start} {text:<60} ; {writes}"),
    }
}
