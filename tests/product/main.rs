//! The product, end to end: one module for each subject, all run through the real binary by `support`.

mod bench;
mod collector;
mod command;
mod evaluator;
mod examples;
mod microcode;
mod support;
