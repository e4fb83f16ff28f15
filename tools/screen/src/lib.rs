//! The debugger's screen.

pub mod pictures;
pub mod text;
pub mod theme;
