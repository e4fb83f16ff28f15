//! The microcode's source. The `.mic` files under this folder are the content; the crate only hands them over.

use include_dir::{Dir, include_dir};

static FOLDER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR");

/// The path and text of each `.mic` file, such as `data/cells.mic`, in the order that they are assembled.
pub fn sources() -> impl Iterator<Item = (&'static str, &'static str)> {
    elis_text::listed_names(text_of(elis_text::ORDER_FILE)).map(|path| (path, text_of(path)))
}

fn text_of(path: &str) -> &'static str {
    let text = FOLDER.get_file(path).and_then(|file| file.contents_utf8());
    text.unwrap_or_else(|| panic!("microcode/{path} is missing, or is not UTF-8"))
}
