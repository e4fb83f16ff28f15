//! The product, end to end: a folder for each subject, all run through the real binary by `support`.

mod compiler;
mod docs;
mod growth;
mod languages;
mod lisp;
mod listener;
mod logic;
mod machine;
mod processes;
mod stack;
mod support;
mod tools;
