//! The microcode's source. The `.mic` files beside this one are the content; the crate only hands them over.

use include_dir::{Dir, include_dir};

static FOLDER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR");

/// The name and text of each `.mic` file, in order of name.
pub fn sources() -> impl Iterator<Item = (&'static str, &'static str)> {
    FOLDER.files().filter_map(|file| {
        let name = file.path().to_str().filter(|name| name.ends_with(".mic"))?;
        Some((name, file.contents_utf8().expect("the microcode is UTF-8")))
    })
}
