//! Relations, hinges and marks.

mod deep_terms;
mod hinges;
mod relations;
