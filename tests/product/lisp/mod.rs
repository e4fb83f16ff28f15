//! The Lisp.

mod any_arguments;
mod containers;
mod control;
mod errors;
mod evaluator;
mod fixnums;
mod floats;
mod integers;
mod large_sizes;
mod lists;
mod loops;
mod origins;
mod places;
mod plain;
mod printer;
mod reader;
mod scopes;
mod sequences;
mod strings;
mod supersede;
mod text;
