//! The compiler from functions and relations to microcode. Compiling changes no result.

mod cases;
mod functions;
mod listing;
mod random;
mod relations;
mod store;
