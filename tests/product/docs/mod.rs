//! The manual says what the product does.

mod course;
mod examples;
mod links;
mod reference;
#[cfg(unix)]
mod tour;

use std::path::PathBuf;

use crate::support::{files_under, project};

/// The README and every page of the manual.
fn pages() -> Vec<PathBuf> {
    files_under("docs", "md").into_iter().chain([project("README.md")]).collect()
}
