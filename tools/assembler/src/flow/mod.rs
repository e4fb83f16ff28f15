//! Follows every path through the words, and warns of slips that no header shows. It does not know which way a
//! condition will go, so what it finds is a warning and never an error.

mod registers;
mod stack;

use crate::diagnostic::Diagnostics;
use crate::graph::Graph;

pub(crate) fn check(graph: &Graph<'_>) -> Diagnostics {
    let mut warnings = Diagnostics::default();
    registers::check(graph, &mut warnings);
    stack::check(graph, &mut warnings);
    warnings
}
