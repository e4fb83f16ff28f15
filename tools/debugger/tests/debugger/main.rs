//! Sessions on the built-in image. The commands' wording is tested through the binary, in
//! `tests/product/tools/debugger.rs`.

mod snapshots;
mod steps;
mod stops;
mod support;
mod travel;
