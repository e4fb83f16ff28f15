//! Writes the table of the source files in this folder, again whenever one is added or taken away. Hidden files and
//! links that lead nowhere, as an editor's lock file does, are passed over.

use std::path::Path;
use std::{env, fs, io};

const ENDINGS: [&str; 6] = [".tao", ".pl", ".esp", ".ghc", ".reps", ".txt"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=.");
    let mut paths = paths_in("")?;
    paths.sort();
    let row = |path| format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n");
    let rows: String = paths.into_iter().map(row).collect();
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("sources.rs"), format!("&[\n{rows}]"))
}

/// `folder` is empty, or ends with a slash.
fn paths_in(folder: &str) -> io::Result<Vec<String>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(format!("./{folder}"))? {
        let name = entry?.file_name();
        let Some(name) = name.to_str().filter(|name| !name.starts_with('.')) else { continue };
        let path = format!("{folder}{name}");
        if Path::new(&path).is_dir() {
            paths.extend(paths_in(&format!("{path}/"))?);
        } else if Path::new(&path).is_file() && ENDINGS.iter().any(|ending| name.ends_with(ending)) {
            paths.push(path);
        }
    }
    Ok(paths)
}
