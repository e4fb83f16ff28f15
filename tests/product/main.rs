//! The product, end to end: one module for each subject, all run through the real binary by `support`.

mod any_arguments;
mod bench;
mod caught;
mod cesp;
mod collector;
mod command;
mod commands;
mod containers;
mod control;
mod debugger;
#[cfg(unix)]
mod editor;
mod encodings;
mod engines;
mod errors;
mod evaluator;
mod examples;
mod fixnums;
mod floats;
mod formats;
mod ghc;
mod heap_check;
mod images;
mod installed;
mod integers;
mod interrupts;
mod libraries;
mod listener;
mod lists;
mod logic;
mod loops;
mod microcode;
mod peval;
mod places;
mod primitives;
mod printer;
mod profile;
mod prolog_builtins;
mod prolog_control;
mod prolog_syntax;
mod reader;
mod reference;
mod relations;
mod reps;
#[cfg(unix)]
mod screen;
mod sequences;
mod session;
mod strings;
mod support;
#[cfg(unix)]
mod terminal;
mod text;
mod textbook;
#[cfg(unix)]
mod tour;
mod voice;
