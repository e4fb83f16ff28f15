//! The image and the microcode that the options name.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use elis_assembler::{Microcode, assemble, read_sources_as};
use elis_emulator::{Engine, EngineKind, Memory};
use elis_image::Image;

use crate::failure::Failure;
use crate::options::MachineOptions;

/// More than a full control store needs with its source. It keeps an endless file from filling the host's memory.
const WCS_BYTES_LIMIT: u64 = 64 << 20;

/// What the program carries with it. It is handed in, so a change to the microcode or TAO does not rebuild this crate.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn<'a> {
    /// The contents of an image file.
    pub image: &'a [u8],
    /// The path and text of each file that the image was built from, to build it again for other microcode.
    pub tao: &'a [(&'a str, &'a str)],
}

/// The engine that a user's choice stands for: `fast` is the fastest that was built in.
pub fn engine(kind: EngineKind) -> Box<dyn Engine + Send> {
    #[cfg(feature = "translator")]
    return elis_translator::engine(kind);
    #[cfg(not(feature = "translator"))]
    kind.build()
}

/// The image to boot, on the microcode to boot it with.
pub fn image(options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<Image, Failure> {
    let image = chosen_image(options, built_in)?;
    match (&options.image, memory_needed(&image)) {
        (Some(path), needed) if needed > options.memory => {
            let (needed, fitted) = (needed.div_ceil(1024), options.memory / 1024);
            Err(Failure::file("boot", path, format!("it needs --memory {needed}K or more, and has {fitted}K")))
        }
        _ => Ok(image),
    }
}

/// The cells that the image fills, and those that its microcode keeps above the heap: the reserves, the margin that a
/// collection must leave free, and the collector's table.
fn memory_needed(image: &Image) -> usize {
    let constant = |name| image.microcode().symbols().constant(name).and_then(|value| u32::try_from(value).ok());
    let with_share = |cells: usize, shift| match constant(shift) {
        Some(shift @ 1..24) => cells + cells.div_ceil((1 << shift) - 1) + 1,
        _ => cells,
    };
    let reserves = constant("above-ceiling-cells").unwrap_or(0) as usize;
    with_share(with_share(image.cell_count(), "margin-shift") + reserves, "group-shift").min(Memory::MAX_CELLS)
}

fn chosen_image(options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<Image, Failure> {
    let image = saved_image(options.image.as_deref(), built_in)?;
    let Some(path) = &options.microcode else { return Ok(image) };
    let microcode = microcode(path, options)?;
    match &options.image {
        _ if elis_cold_load::fits(&image, &microcode) => Ok(image.with_microcode(microcode)),
        Some(image) => Err(Failure::Misfit { microcode: path.clone(), image: image.clone() }),
        None => Ok(elis_cold_load::cold_load(&microcode, built_in.tao)?.image),
    }
}

/// The image in a file, or else the built-in one.
pub fn saved_image(path: Option<&Path>, built_in: &BuiltIn<'_>) -> Result<Image, Failure> {
    match path {
        Some(path) => Image::load(path).map_err(|error| Failure::image(path, error)),
        None => Image::read(built_in.image).map_err(|error| Failure::image(Path::new("the built-in image"), error)),
    }
}

/// Assembles a folder or a `.mic` file, or reads a `.wcs` file.
pub fn microcode(path: &Path, options: &MachineOptions) -> Result<Microcode, Failure> {
    if path.is_dir() || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mic")) {
        return Ok(assemble(read_sources_as(&[path], options.encoding)?)?);
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(WCS_BYTES_LIMIT).read_to_end(&mut bytes));
    read.map_err(Failure::io("read", path))?;
    Microcode::from_bytes(&bytes).map_err(|error| Failure::file("read", path, error))
}
