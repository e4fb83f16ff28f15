//! The microcode that the options name, and its warnings.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use elis_assembler::{Microcode, SourceFile, assemble_with_warnings, read_sources_with_warnings};

use crate::failure::{Failure, remark, wants_colour, warn};
use crate::options::MachineOptions;
use crate::releases::Release;

/// More than a full control store needs with its source. It keeps an endless file from filling the host's memory.
const WCS_BYTES_LIMIT: u64 = 64 << 20;

/// A folder, a `.mic` file or a `.wcs` file, with the overlays.
pub fn read(path: &Path, options: &MachineOptions) -> Result<Microcode, Failure> {
    if path.is_dir() || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mic")) {
        return assemble(&[path.to_owned()], options);
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(WCS_BYTES_LIMIT).read_to_end(&mut bytes));
    read.map_err(Failure::io("read", path))?;
    overlaid(&Microcode::from_bytes(&bytes).map_err(|error| Failure::file("read", path, error))?, options)
}

/// Files and folders of source, with the overlays.
pub fn assemble(paths: &[PathBuf], options: &MachineOptions) -> Result<Microcode, Failure> {
    with_overlays(read_sources_with_warnings(paths, options.encoding, &mut warn)?, options)
}

/// Assembled microcode carries its source, so it can take overlays too.
pub fn overlaid(microcode: &Microcode, options: &MachineOptions) -> Result<Microcode, Failure> {
    if options.overlays.is_empty() { Ok(microcode.clone()) } else { with_overlays(microcode.files().to_vec(), options) }
}

fn with_overlays(mut files: Vec<SourceFile>, options: &MachineOptions) -> Result<Microcode, Failure> {
    let overlays = read_sources_with_warnings(&options.overlays, options.encoding, &mut warn)?;
    for overlay in overlays.into_iter().map(SourceFile::into_overlay) {
        // An image that was saved under an overlay carries it, and the user may have edited it since.
        match files.iter_mut().find(|file| file.is_overlay() && file.name() == overlay.name()) {
            Some(earlier) => *earlier = overlay,
            None => files.push(overlay),
        }
    }
    let (microcode, mut warnings) = assemble_with_warnings(files)?;
    // What a release's own lines draw is no doing of the user who copied them.
    if let Some(release) = Release::of(&microcode).filter(|_| !warnings.is_empty()) {
        warnings.leave_out(&release.microcode().1);
    }
    if !warnings.is_empty() {
        remark(&format!("{}\n\n", warnings.render(wants_colour())));
    }
    Ok(microcode)
}
