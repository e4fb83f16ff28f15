//! Relations, hinges and marks.

mod hinges;
mod relations;
