//! Assembles the microcode, and has the emulated machine build the image.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use elis_assembler::{SourceFile, assemble_with_warnings};

fn main() -> ExitCode {
    // The sources come in as dependencies, so cargo runs this again whenever one of them changes.
    println!("cargo::rerun-if-changed=build.rs");
    build().inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn build() -> Result<(), Box<dyn Error>> {
    let (microcode, warnings) =
        assemble_with_warnings(elis_microcode::sources().map(|(name, text)| SourceFile::new(name, text)).collect())?;
    let built = elis_cold_load::cold_load(&microcode, &elis_tao::sources())?;
    for line in warnings.to_string().lines().chain(built.console.lines()) {
        println!("cargo::warning={line}");
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    Ok(fs::write(folder.join("tao.image"), built.image.to_bytes())?)
}
