//! The part of TAO that is written in TAO. The source files under this folder are the content; the crate only hands
//! them over.

static SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// The text of each source file, after its path from this folder, such as `base/data/lists.tao`.
pub fn sources() -> Vec<(&'static str, &'static str)> {
    SOURCES.to_vec()
}
