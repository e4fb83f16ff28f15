//! The microcode's source. The `.mic` files under this folder are the content; the crate only hands them over.

static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// The path and text of each `.mic` file, such as `data/cells.mic`, in the order that they are assembled.
pub fn sources() -> impl Iterator<Item = (&'static str, &'static str)> {
    SOURCES.iter().copied()
}

/// Programs for `--bare`, which are no part of the interpreter.
pub const EXAMPLES: &[(&str, &str)] = &[("examples/forth.mic", include_str!("examples/forth.mic"))];
