//! The cold loader: from microcode and TAO's source to an [`Image`].
//!
//! It does as little as it can. A small `reader` takes the files in `kernel/`, and `lay` puts their forms into cells
//! beside the primitives and constants that the microcode declares. Nothing is evaluated in Rust: the machine is
//! started on those cells, with the source as its front end's files. The kernel defines TAO's own reader, loads the
//! rest with it, and saves the memory. That image is then booted once for each library, which the machine loads and
//! writes out. The front end has no input and a stopped clock, so two builds give the same bytes.

mod heap;
mod interface;
mod lay;
mod reader;

use std::collections::BTreeMap;
use std::sync::{Arc, mpsc};

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Fast, Machine, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;

use crate::interface::Interface;
pub use crate::reader::ReadError;

/// Where a build is taken to be endless: several times what a sound one needs.
pub const CYCLE_LIMIT: Cycles = Cycles(1_500_000_000);
const KERNEL: &str = "kernel/";
const LIBRARY_LIST: &str = "libraries/order.txt";
const PREBUILD: &str = "build/prebuild.tao";
/// Enough memory that nothing is collected while a library is being written out.
const PREBUILD_CELLS: usize = 2 << 20;
/// The folder in which the machine leaves the files that the image is to carry.
const CARRIED: &str = "carried/";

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

/// Like [`cold_load`], but leaves it to `run` to take each machine from reset to its end.
pub fn cold_load_with(
    microcode: &Microcode,
    sources: &[(&str, &str)],
    run: impl FnMut(&mut Machine, &mut MemoryHost) -> Stop,
) -> Result<Built, ColdLoadError> {
    let kernel = listed(sources, "kernel/order.txt").map(|name| format!("{KERNEL}{name}"));
    let kernel: Vec<_> = kernel.filter_map(|name| sources.iter().find(|(path, _)| *path == name)).collect();
    let forms: Result<Vec<_>, _> = kernel.iter().map(|(path, text)| reader::read_all(path, text)).collect();
    let cells = lay::lay(&Interface::of(microcode.symbols())?, forms?.concat())?;
    let machine = Image::new(microcode.clone(), cells).boot(Memory::MIN_CELLS).or(Err(ColdLoadError::TooLarge))?;

    let (save, saved) = mpsc::channel();
    let host = host_with(sources).with_save(move |cells, _| save.send(cells.to_vec()).map_err(std::io::Error::other));
    let mut build = Build { microcode, run, files: BTreeMap::new(), console: String::new(), cycles: Cycles(0) };
    build.step(machine, host, "")?;
    let Some(cells) = saved.try_iter().last() else {
        return Err(ColdLoadError::Unfinished { ending: "ended without saving it".into(), console: build.console });
    };
    let image = Image::new(microcode.clone(), cells);

    for name in listed(sources, LIBRARY_LIST) {
        let job = ["load", PREBUILD, "argument", name];
        let host = host_with(sources).with_arguments(job).with_carried(build.files.clone());
        let machine = image.boot(PREBUILD_CELLS).or(Err(ColdLoadError::TooLarge))?;
        build.step(machine, host, &format!(" in the library `{name}`"))?;
    }
    Ok(Built { image: image.with_files(build.files), console: build.console, cycles: build.cycles })
}

fn host_with(sources: &[(&str, &str)]) -> MemoryHost {
    sources.iter().fold(MemoryHost::new(), |host, (path, text)| host.with_file(path, text))
}

/// The names in an order file.
fn listed<'a>(sources: &[(&str, &'a str)], order: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    elis_text::listed_names(sources.iter().find(|(path, _)| *path == order).map_or("", |(_, text)| text))
}

/// What the runs of a build have given so far.
struct Build<'a, R> {
    microcode: &'a Microcode,
    run: R,
    files: BTreeMap<String, Arc<[u8]>>,
    console: String,
    cycles: Cycles,
}

impl<R: FnMut(&mut Machine, &mut MemoryHost) -> Stop> Build<'_, R> {
    /// Runs a machine to its end, and keeps the files that it wrote for the image to carry.
    fn step(&mut self, mut machine: Machine, mut host: MemoryHost, place: &str) -> Result<(), ColdLoadError> {
        let stop = (self.run)(&mut machine, &mut host);
        self.console = format!("{}\n{}", self.console, host.console.transcript()).trim().to_owned();
        self.cycles = Cycles(self.cycles.0 + machine.cycles().0);
        let ending = match stop {
            Stop::Exit(0) => {
                let carried = |path: &str| Some((path.strip_prefix(CARRIED)?.to_owned(), host.files.get(path)?.into()));
                self.files.extend(host.files.paths().filter_map(carried));
                return Ok(());
            }
            Stop::Exit(status) => format!("exited with status {status}{place}"),
            other => format!("failed{place}: {}", elis_inspect::explain(self.microcode, &machine, other)),
        };
        Err(ColdLoadError::Unfinished { ending, console: self.console.clone() })
    }
}

/// Whether an image's memory can run on other microcode: whether every tag, constant, note and entry point that the
/// cold loader gave it is the same there.
pub fn fits(image: &Image, microcode: &Microcode) -> bool {
    let (old, new) = (Interface::of(image.microcode().symbols()), Interface::of(microcode.symbols()));
    old.is_ok() && old == new
}
