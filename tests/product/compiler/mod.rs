//! The compiler from functions and relations to microcode. Compiling changes no result.

mod cases;
