//! The part of TAO that is written in TAO. The `.tao` files under this folder are the content; the crate only hands
//! them over.

use include_dir::{Dir, include_dir};

static FOLDER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR");

/// The text of each `.tao` file, after its path from this folder, such as `library/lists.tao`.
pub fn sources() -> Vec<(&'static str, &'static str)> {
    let (mut sources, mut folders) = (Vec::new(), vec![&FOLDER]);
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder.files() {
            if let Some(path) = file.path().to_str().filter(|path| path.ends_with(".tao")) {
                sources.push((path, file.contents_utf8().expect("TAO's source is UTF-8")));
            }
        }
    }
    sources
}
