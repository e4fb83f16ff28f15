//! The Lisp.

mod any_arguments;
mod containers;
mod control;
mod errors;
mod evaluator;
mod fixnums;
mod floats;
mod integers;
mod lists;
mod loops;
mod places;
mod plain;
mod printer;
mod reader;
mod sequences;
mod strings;
mod text;
