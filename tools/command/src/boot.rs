//! The image that the options name, and the engine to run it.

use std::path::{Path, PathBuf};

use elis_assembler::Microcode;
use elis_cold_load::{favour_primitives, interface_needed, read_tao_with_warnings, relink};
use elis_emulator::{Engine, EngineKind};
use elis_image::Image;

use crate::failure::{Failure, warn};
use crate::options::MachineOptions;
use crate::releases::Release;
use crate::{assembly, bare, cold, room};

/// The compiler, among the files that an image carries.
const COMPILER: &str = "libraries/compiler.cells";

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
    if options.compiles() && options.bare {
        return Err(Failure::Usage("--compile needs TAO, so it cannot go with --bare"));
    }
    let image = named_image(options, built_in)?;
    if options.compiles() && !image.files().contains_key(COMPILER) {
        let sources = [&options.image, &options.tao, &options.microcode];
        let path = sources.into_iter().flatten().next().map_or(Path::new("the built-in image"), PathBuf::as_path);
        return Err(Failure::file("use --compile with", path, "it is from a release that had no compiler"));
    }
    Ok(image)
}

fn named_image(options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<Image, Failure> {
    if options.bare {
        return bare::image(options);
    }
    if options.image.is_some() && options.tao.is_some() {
        return Err(Failure::Usage("--tao builds a new image, so it cannot go with --image"));
    }
    let image = saved_image(options.image.as_deref(), built_in)?;
    if let Some(folder) = &options.tao {
        return from_source(folder, image.microcode(), options, built_in);
    }
    let image = match (&options.image, other_microcode(&image, options)?) {
        (_, None) => image,
        (None, Some(microcode)) => for_microcode(&microcode, image, options, built_in)?,
        (Some(path), Some(microcode)) => {
            relink(image, &microcode).map_err(|cause| Failure::Misfit { image: path.clone(), cause })?
        }
    };
    let fitted = options.memory(&image);
    match options.image.as_ref().and_then(|path| Some((path, room::more_memory_needed(&image, fitted)?))) {
        Some((path, needed)) => {
            let (needed, fitted) = (needed / 1024, fitted / 1024);
            Err(Failure::file("boot", path, format!("it needs --memory {needed}K or more, and has {fitted}K")))
        }
        None => Ok(image),
    }
}

/// The image in a file, or else the built-in one.
pub fn saved_image(path: Option<&Path>, built_in: &BuiltIn<'_>) -> Result<Image, Failure> {
    match path {
        Some(path) => Image::load(path).map_err(|error| Failure::image(path, error)),
        None => Image::read(built_in.image).map_err(|error| Failure::image(Path::new("the built-in image"), error)),
    }
}

/// The microcode that the options put in place of the image's own, if they do.
fn other_microcode(image: &Image, options: &MachineOptions) -> Result<Option<Microcode>, Failure> {
    match &options.microcode {
        Some(path) => assembly::read(path, options).map(Some),
        None if options.overlays.is_empty() => Ok(None),
        None => assembly::overlaid(image.microcode(), options).map(Some),
    }
}

/// The TAO of the release that the microcode was written for: relinked if it can be, and otherwise built afresh.
fn for_microcode(
    microcode: &Microcode,
    built_in_image: Image,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<Image, Failure> {
    let release = Release::of(microcode);
    let image = match release {
        Some(release) => cold::released(release, Some("this microcode is for an earlier release"))?,
        None => built_in_image,
    };
    let usual = image.microcode().clone();
    relink(image, microcode).or_else(|cause| {
        let (released, cause) = (release.map(Release::tao), cause.to_string());
        let reason = format!("the microcode does not fit the usual one: {}", cause.lines().next().unwrap_or_default());
        let tao = released.as_deref().map_or_else(|| built_in.tao.to_vec(), cold::borrowed);
        cold_load(microcode, &tao, &usual, &reason, options, built_in)
    })
}

/// The folder of `--tao` is one that `elis source` wrote to, or the `tao` inside it.
pub fn tao_in(folder: &Path) -> PathBuf {
    Some(folder.join("tao")).filter(|inner| inner.is_dir()).unwrap_or_else(|| folder.into())
}

/// `--tao`
fn from_source(
    folder: &Path,
    usual: &Microcode,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<Image, Failure> {
    let tao = tao_in(folder);
    let beside = Some(folder.join("microcode")).filter(|it| tao != folder && it.is_dir());
    tao.read_dir().map_err(Failure::io("read", &tao))?;
    if !tao.join("kernel").is_dir() {
        return Err(Failure::file("build TAO from", &tao, "it has no folder `kernel`; `elis source` writes one"));
    }
    let files = read_tao_with_warnings(&tao, options.encoding, &mut warn).map_err(Failure::io("read", &tao))?;
    let sources = cold::borrowed(&files);
    let released = Release::with_interface(interface_needed(&sources)).map(|release| release.microcode().0);
    let usual = released.as_ref().unwrap_or(usual);
    let microcode = match options.microcode.as_ref().or(beside.as_ref()) {
        Some(path) => assembly::read(path, options)?,
        None => assembly::overlaid(usual, options)?,
    };
    cold_load(&microcode, &sources, usual, "this source is new", options, built_in)
}

fn cold_load(
    microcode: &Microcode,
    tao: &[(&str, &str)],
    usual: &Microcode,
    reason: &str,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<Image, Failure> {
    let image = cold::load(microcode, tao, built_in.image, Some(reason), options.check)?;
    favour_primitives(image, usual).map_err(|cause| Failure::Stopped(cause.to_string()))
}
