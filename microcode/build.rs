//! Has the crate compiled again when a file is added to its folder or taken away.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
