//! `elis asm` and `elis disasm`.

use std::io;
use std::path::{Path, PathBuf};

use elis_output::Kind;

use crate::boot::{self, BuiltIn};
use crate::failure::{Failure, print};
use crate::options::MachineOptions;
use crate::{assembly, outputs};

pub fn asm(sources: &[PathBuf], output: Option<&Path>, listing: bool, options: &MachineOptions) -> Result<(), Failure> {
    let microcode = assembly::assemble(sources, options)?;
    if let Some(path) = output {
        // A folder's order file may have named any file.
        let read: Vec<PathBuf> = microcode.files().iter().map(|file| file.name().into()).collect();
        Kind::ControlStore.check(path, &read).map_err(Failure::io("write", path))?;
        outputs::write(Kind::ControlStore, path, microcode.to_bytes())?;
    }
    if listing { print(io::stdout(), &microcode.listing()) } else { Ok(()) }
}

pub fn disasm(file: Option<&Path>, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<(), Failure> {
    let source = match file.or(options.microcode.as_deref()) {
        Some(path) => assembly::read(path, options)?.disassemble(),
        None => assembly::overlaid(boot::saved_image(options.image.as_deref(), built_in)?.microcode(), options)?
            .disassemble(),
    };
    print(io::stdout(), &source)
}
