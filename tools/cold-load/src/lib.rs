//! The cold loader: from microcode and TAO's source to an [`Image`].
//!
//! It does as little as it can. A small `reader` takes the files of `kernel/`, and `lay` puts their forms into cells
//! beside the primitives and constants that the microcode declares. Nothing is evaluated in Rust: the machine is
//! started on those cells, with the source as its front end's files. The kernel defines TAO's own reader, loads the
//! rest with it, and saves the memory. That image is then booted once for each library, which the machine loads and
//! writes out. The front end has no input and a stopped clock, so two builds give the same bytes.
//!
//! A finished image can be moved to other microcode without all that, by [`relink`].

mod adopt;
mod heap;
mod interface;
mod kernel;
mod lay;
mod reader;
mod relink;
mod source;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, mpsc};

use elis_assembler::Microcode;
use elis_emulator::{Cycles, Fast, Machine, Memory, Stop};
use elis_host::MemoryHost;
use elis_image::Image;
use elis_inspect::Watch;

pub use crate::adopt::favour_primitives;
use crate::interface::Interface;
pub use crate::reader::ReadError;
pub use crate::relink::{Misfit, relink};
use crate::source::Sources;
pub use crate::source::{interface_needed, read_tao, read_tao_with_warnings};

/// Where a build is taken to be endless: several times what a sound one needs.
pub const CYCLE_LIMIT: Cycles = Cycles(1_500_000_000);
/// Enough memory that nothing is collected while a library is being written out.
const PREBUILD_CELLS: usize = 2 << 20;
/// The folder in which the machine leaves the files that the image is to carry.
const CARRIED: &str = "carried/";
/// The folder in which it leaves a list of the names that each library defines.
const DEFINED: &str = "defined/";
/// How much of what a failed build printed is shown: the end, since one that runs away may print without end.
const CONSOLE_BYTES: usize = 4000;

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

impl ColdLoadError {
    fn ending(ending: String) -> ColdLoadError {
        ColdLoadError::Unfinished { ending, console: String::new() }
    }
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
    cold_load_checking(microcode, sources, |machine, host| {
        Watch::new(microcode, false).run(machine, &mut Fast::new(), host, CYCLE_LIMIT)
    })
}

/// Like [`cold_load`], but leaves it to `run` to take each machine from reset to its end.
pub fn cold_load_with(
    microcode: &Microcode,
    sources: &[(&str, &str)],
    mut run: impl FnMut(&mut Machine, &mut MemoryHost) -> Stop,
) -> Result<Built, ColdLoadError> {
    cold_load_checking(microcode, sources, |machine, host| Ok(run(machine, host)))
}

/// The same, where `run` may also end the build by saying what it has found wrong.
pub fn cold_load_checking(
    microcode: &Microcode,
    sources: &[(&str, &str)],
    run: impl FnMut(&mut Machine, &mut MemoryHost) -> Result<Stop, String>,
) -> Result<Built, ColdLoadError> {
    let (interface, needed) = (Interface::of(microcode.symbols())?, interface_needed(sources));
    let tao = Sources(sources);
    let cells = lay::lay(&interface, kernel::forms(tao, &interface)?, !tao.is_first_release())?;
    if !interface.versions.contains(&needed) {
        let own = interface.versions[0];
        return Err(ColdLoadError::Layout(format!("has version {own} of the interface, and this TAO needs {needed}")));
    }
    let machine = Image::new(microcode.clone(), cells).boot(Memory::MIN_CELLS).or(Err(ColdLoadError::TooLarge))?;

    let (save, saved) = mpsc::channel();
    let host = host_with(sources).with_save(move |cells, _| save.send(cells.to_vec()).map_err(std::io::Error::other));
    let mut build = Build {
        microcode,
        run,
        files: BTreeMap::new(),
        definers: BTreeMap::new(),
        console: String::new(),
        cycles: Cycles(0),
    };
    build.step(machine, host, "")?;
    let Some(cells) = saved.try_iter().last() else {
        return Err(ColdLoadError::Unfinished { ending: "ended without saving it".into(), console: build.console });
    };
    let image = Image::new(microcode.clone(), cells);

    for name in tao.libraries() {
        let job = ["load", tao.prebuild(), "argument", name];
        let host = host_with(sources).with_arguments(job).with_carried(build.files.clone());
        let machine = image.boot(PREBUILD_CELLS).or(Err(ColdLoadError::TooLarge))?;
        build.step(machine, host, &format!(" in the library `{name}`"))?;
    }
    build.files.extend(interface.labels(microcode.symbols()));
    Ok(Built { image: image.with_files(build.files), console: build.console, cycles: build.cycles })
}

fn host_with(sources: &[(&str, &str)]) -> MemoryHost {
    sources.iter().fold(MemoryHost::new(), |host, (path, text)| host.with_file(path, text))
}

/// What the runs of a build have given so far.
struct Build<'a, R> {
    microcode: &'a Microcode,
    run: R,
    files: BTreeMap<String, Arc<[u8]>>,
    /// For each thing that a library has defined, the library.
    definers: BTreeMap<String, String>,
    console: String,
    cycles: Cycles,
}

impl<R: FnMut(&mut Machine, &mut MemoryHost) -> Result<Stop, String>> Build<'_, R> {
    /// Runs a machine to its end, and keeps the files that it wrote for the image to carry.
    fn step(&mut self, mut machine: Machine, mut host: MemoryHost, place: &str) -> Result<(), ColdLoadError> {
        let stop = (self.run)(&mut machine, &mut host);
        self.console = format!("{}\n{}", self.console, host.console.transcript()).trim().to_owned();
        self.cycles = Cycles(self.cycles.0 + machine.cycles().0);
        let ending = match stop {
            Ok(Stop::Exit(0)) => {
                let carried = |path: &str| Some((path.strip_prefix(CARRIED)?.to_owned(), host.files.get(path)?.into()));
                self.files.extend(host.files.paths().filter_map(carried));
                return self.note_definitions(&host);
            }
            Ok(Stop::Exit(status)) => format!("exited with status {status}{place}"),
            Err(finding) => format!("failed{place}: {finding}"),
            Ok(other) => format!("failed{place}: {}", elis_inspect::explain(self.microcode, &machine, other)),
        };
        let start = self.console.ceil_char_boundary(self.console.len().saturating_sub(CONSOLE_BYTES));
        Err(ColdLoadError::Unfinished { ending, console: self.console[start..].to_owned() })
    }

    /// Libraries share an oblist and may meet in one heap, though each is built with only those that it requires.
    fn note_definitions(&mut self, host: &MemoryHost) -> Result<(), ColdLoadError> {
        for (path, library) in host.files.paths().filter_map(|path| Some((path, path.strip_prefix(DEFINED)?))) {
            for thing in String::from_utf8_lossy(&host.files.get(path).unwrap_or_default()).lines() {
                let first = self.definers.entry(thing.to_owned()).or_insert_with(|| library.to_owned());
                if first != library {
                    let clash = format!("failed: the libraries `{first}` and `{library}` both define {thing}");
                    return Err(ColdLoadError::ending(clash));
                }
            }
        }
        Ok(())
    }
}

/// Whether an image's memory can run on other microcode as it is: whether every tag, constant, note and entry point
/// that the cold loader gave it is the same there.
pub fn fits(image: &Image, microcode: &Microcode) -> bool {
    let (old, new) = (Interface::of(image.microcode().symbols()), Interface::of(microcode.symbols()));
    old.is_ok() && old == new
}

/// The version of the interface to TAO that the microcode has, or `None` if it is not for TAO at all.
pub fn interface_version(microcode: &Microcode) -> Option<u32> {
    Interface::of(microcode.symbols()).ok().filter(|it| !it.known_symbols.is_empty()).map(|it| it.versions[0])
}

/// A hash of all that a cold load depends on, apart from this program. Comments and files' names in the microcode do
/// not count.
pub fn fingerprint(microcode: &Microcode, sources: &[(&str, &str)]) -> u64 {
    let mut hasher = DefaultHasher::new();
    (microcode.words(), Interface::of(microcode.symbols()).ok(), sources).hash(&mut hasher);
    hasher.finish()
}
