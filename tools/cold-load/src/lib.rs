//! The cold loader: from microcode and TAO's source to an [`Image`].
//!
//! It does as little as it can. A small `reader` takes the files in `kernel/`, and `lay` puts their forms into cells
//! beside the primitives and constants that the microcode declares. Nothing is evaluated in Rust: the machine is
//! started on those cells, with the source as its front end's files. The kernel defines TAO's own reader, loads the
//! rest with it, and saves the memory. The front end has no input and a stopped clock, so two builds give the same
//! bytes.

mod heap;
mod interface;
mod lay;
mod reader;

use std::sync::mpsc;

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Fast, Machine, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;

use crate::interface::Interface;
pub use crate::reader::ReadError;

/// Where a build is taken to be endless: several times what a sound one needs.
pub const CYCLE_LIMIT: Cycles = Cycles(1_500_000_000);
const KERNEL: &str = "kernel/";

/// Why no image was built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ColdLoadError {
    #[error("the microcode {0}")]
    Layout(String),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("the kernel does not fit in main memory")]
    TooLarge,
    /// The machine did not save an image and exit with status 0.
    #[error("the build of the image {ending}{}{console}", if console.is_empty() { "" } else { ", having printed:\n" })]
    Unfinished { ending: String, console: String },
}

/// An image, and what its build did.
#[derive(Clone, Debug)]
pub struct Built {
    pub image: Image,
    /// What the build printed, such as warnings.
    pub console: String,
    pub cycles: Cycles,
}

/// Builds an image. Each source is a path from the top of `tao/`, and the file's text.
pub fn cold_load(microcode: &Microcode, sources: &[(&str, &str)]) -> Result<Built, ColdLoadError> {
    cold_load_with(microcode, sources, |machine, host| machine.run(&mut Fast::new(), host, CYCLE_LIMIT))
}

/// Like [`cold_load`], but leaves it to `run` to take the machine from reset to its end.
pub fn cold_load_with(
    microcode: &Microcode,
    sources: &[(&str, &str)],
    run: impl FnOnce(&mut Machine, &mut MemoryHost) -> Stop,
) -> Result<Built, ColdLoadError> {
    let mut kernel: Vec<_> = sources.iter().filter(|(path, _)| path.starts_with(KERNEL)).collect();
    kernel.sort();
    let forms: Result<Vec<_>, _> = kernel.iter().map(|(path, text)| reader::read_all(path, text)).collect();
    let cells = lay::lay(&Interface::of(microcode.symbols())?, forms?.concat())?;
    let mut machine = Image::new(microcode.clone(), cells).boot(Memory::MIN_CELLS).or(Err(ColdLoadError::TooLarge))?;

    let (save, saved) = mpsc::channel();
    let host = MemoryHost::new().with_save(move |cells, _| save.send(cells.to_vec()).map_err(std::io::Error::other));
    let mut host = sources.iter().fold(host, |host, (path, text)| host.with_file(path, text));
    let stop = run(&mut machine, &mut host);

    let (console, cycles) = (host.console.transcript().trim_end().to_owned(), machine.cycles());
    let ending = match (stop, saved.try_iter().last()) {
        (Stop::Exit(0), Some(cells)) => {
            return Ok(Built { image: Image::new(microcode.clone(), cells), console, cycles });
        }
        (Stop::Exit(0), None) => "ended without saving it".to_owned(),
        (Stop::Exit(status), _) => format!("exited with status {status}"),
        (other, _) => format!("failed: {}", elis_inspect::explain(microcode, &machine, other)),
    };
    Err(ColdLoadError::Unfinished { ending, console })
}

/// Whether an image's memory can run on other microcode: whether every tag, constant, note and entry point that the
/// cold loader gave it is the same there.
pub fn fits(image: &Image, microcode: &Microcode) -> bool {
    let (old, new) = (Interface::of(image.microcode().symbols()), Interface::of(microcode.symbols()));
    old.is_ok() && old == new
}
