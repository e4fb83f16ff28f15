//! The part of TAO that is written in TAO. The source files under this folder are the content; the crate only hands
//! them over.

use include_dir::{Dir, include_dir};

static FOLDER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR");
const ENDINGS: [&str; 6] = [".tao", ".pl", ".esp", ".ghc", ".reps", ".txt"];

/// The text of each source file, after its path from this folder, such as `base/data/lists.tao`.
pub fn sources() -> Vec<(&'static str, &'static str)> {
    let (mut sources, mut folders) = (Vec::new(), vec![&FOLDER]);
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder.files() {
            if let Some(path) = file.path().to_str().filter(|path| ENDINGS.iter().any(|ending| path.ends_with(ending)))
            {
                sources.push((path, file.contents_utf8().expect("TAO's source is UTF-8")));
            }
        }
    }
    sources
}
