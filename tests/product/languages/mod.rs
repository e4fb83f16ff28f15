//! The languages that are libraries.

mod cesp;
mod ghc;
mod peval;
mod prolog_builtins;
mod prolog_consulting;
mod prolog_control;
mod prolog_debugging;
mod prolog_syntax;
mod reps;
mod source_text;
