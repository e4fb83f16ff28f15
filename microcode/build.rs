//! Writes the table of the files that `order.txt` lists. Whatever else lies in the folder, such as an editor's lock
//! file, is never looked at.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={}", elis_text::ORDER_FILE);
    let order = fs::read_to_string(elis_text::ORDER_FILE)?;
    let row = |path| format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n");
    let rows: String = elis_text::listed_names(&order).map(row).collect();
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("sources.rs"), format!("&[\n{rows}]"))
}
