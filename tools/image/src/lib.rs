//! Saved images. An [`Image`] is the low cells of main memory together with the [`Microcode`] that gives them their
//! meaning, so it boots whatever microcode a later release has built in. It holds no registers: the machine starts from
//! reset, and the microcode finds its way from what is in memory.
//! It also carries named files, which the machine can read. `docs/inside/formats.md` gives the format.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use elis_assembler::{Microcode, WcsError};
use elis_emulator::{Machine, Memory, MemoryError};
use elis_output::Kind;

const MAGIC: &[u8; 8] = b"ELIS\0IMG";
const VERSION: u32 = 1;
const CELL_BYTES: usize = 8;
/// The most bytes or cells that room is made for on a header's word alone.
const MOST_RESERVED: usize = 1 << 20;

/// Why a file is not a usable image.
#[derive(Debug, thiserror::Error)]
pub enum ImageError {
    #[error("{0}")]
    Io(io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("the file is not an image")]
    NotImage,
    #[error("the image has format version {0}, and this program reads version {VERSION}")]
    Version(u32),
    #[error("the image is cut short")]
    Truncated,
    #[error("the image has been altered: its length or checksum is wrong")]
    Altered,
    #[error(transparent)]
    Microcode(#[from] WcsError),
}

/// Why an image cannot be put into a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BootError {
    #[error(transparent)]
    Memory(#[from] MemoryError),
    #[error("the image has {needed} cells, and main memory only {fitted}")]
    TooLarge { needed: usize, fitted: usize },
}

/// All that a machine needs to start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    microcode: Microcode,
    cells: Vec<u64>,
    files: BTreeMap<String, Arc<[u8]>>,
}

impl Image {
    /// The cells start at address 0, each as [`elis_emulator::Cell::to_bits`] gives it.
    pub fn new(microcode: Microcode, cells: Vec<u64>) -> Image {
        Image { microcode, cells, files: BTreeMap::new() }
    }

    /// The same image, carrying these files in place of its own. Each must be smaller than 4 GiB.
    pub fn with_files(self, files: BTreeMap<String, Arc<[u8]>>) -> Image {
        Image { files, ..self }
    }

    /// The files that it carries, by name.
    pub fn files(&self) -> &BTreeMap<String, Arc<[u8]>> {
        &self.files
    }

    /// From address 0, each as [`elis_emulator::Cell::to_bits`] gives it.
    pub fn cells(&self) -> &[u64] {
        &self.cells
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub fn microcode(&self) -> &Microcode {
        &self.microcode
    }

    /// The same memory under other microcode. Whether that fits is for the caller to know.
    pub fn with_microcode(self, microcode: Microcode) -> Image {
        Image { microcode, ..self }
    }

    /// A machine at reset that holds this image, with `fitted` cells of main memory.
    pub fn boot(&self, fitted: usize) -> Result<Machine, BootError> {
        let mut machine = Machine::new(self.microcode.words().iter().copied().collect(), fitted)?;
        let (needed, (cells, written_pages)) = (self.cells.len(), machine.memory_mut().parts_mut());
        cells[..fitted].get_mut(..needed).ok_or(BootError::TooLarge { needed, fitted })?.copy_from_slice(&self.cells);
        written_pages[..needed.div_ceil(Memory::PAGE_CELLS)].fill(true);
        Ok(machine)
    }

    /// The contents of an image file. Equal images give the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let microcode = self.microcode.to_bytes();
        let header = [VERSION, microcode.len() as u32, self.cells.len() as u32, self.files.len() as u32];
        let header = header.map(u32::to_le_bytes);
        let mut bytes = [MAGIC, header.as_flattened(), &microcode].concat();
        bytes.extend(self.cells.iter().flat_map(|cell| cell.to_le_bytes()));
        for part in self.files.iter().flat_map(|(name, contents)| [name.as_bytes(), contents]) {
            bytes.extend((part.len() as u32).to_le_bytes());
            bytes.extend(part);
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads what [`Image::to_bytes`] made, and no further than its header says that it goes.
    pub fn read(source: impl Read) -> Result<Image, ImageError> {
        let mut source = Summed { source, sum: crc32fast::Hasher::new() };
        match source.up_to(MAGIC.len())? {
            start if start.is_empty() => return Err(ImageError::Empty),
            start if !MAGIC.starts_with(&start) => return Err(ImageError::NotImage),
            _ => {}
        }
        match source.number()? {
            VERSION => {}
            other => return Err(ImageError::Version(other)),
        }
        let (microcode_bytes, cell_count) = (source.number()? as usize, source.number()? as usize);
        let file_count = source.number()?;
        if cell_count > Memory::MAX_CELLS {
            return Err(ImageError::Altered);
        }
        let (microcode, cells) = (source.exactly(microcode_bytes)?, source.cells(cell_count)?);
        let mut files = BTreeMap::new();
        for _ in 0..file_count {
            let name = String::from_utf8(source.counted()?).or(Err(ImageError::Altered))?;
            if files.insert(name, source.counted()?.into()).is_some() {
                return Err(ImageError::Altered);
            }
        }
        if source.sum.clone().finalize() != source.number()? || !source.up_to(1)?.is_empty() {
            return Err(ImageError::Altered);
        }
        Ok(Image { microcode: Microcode::from_bytes(&microcode)?, cells, files })
    }

    pub fn load(path: &Path) -> Result<Image, ImageError> {
        Image::read(File::open(path).map_err(ImageError::Io)?)
    }

    /// Writes the image by [`write_atomically`]. It replaces no file but an image, and takes no source file's name.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        Kind::Image.write(path, &self.to_bytes())
    }
}

/// Whether a path is named like a program's or the microcode's source, which nothing of ours should overwrite.
pub fn is_source_name(path: &Path) -> bool {
    elis_output::is_source_name(path)
}

/// Replaces a file so that the path holds all of the old contents or all of the new. See [`elis_output::Draft`].
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    elis_output::write_atomically(path, bytes)
}

/// A source of bytes, and the checksum of those taken so far.
struct Summed<R> {
    source: R,
    sum: crc32fast::Hasher,
}

impl<R: Read> Summed<R> {
    fn up_to(&mut self, length: usize) -> Result<Vec<u8>, ImageError> {
        let mut bytes = Vec::with_capacity(length.min(MOST_RESERVED));
        self.source.by_ref().take(length as u64).read_to_end(&mut bytes).map_err(ImageError::Io)?;
        self.sum.update(&bytes);
        Ok(bytes)
    }

    fn exactly(&mut self, length: usize) -> Result<Vec<u8>, ImageError> {
        Some(self.up_to(length)?).filter(|bytes| bytes.len() == length).ok_or(ImageError::Truncated)
    }

    /// They are read a few at a time, since the host is slow to supply room for a second copy.
    fn cells(&mut self, count: usize) -> Result<Vec<u64>, ImageError> {
        let mut cells = Vec::with_capacity(count.min(MOST_RESERVED));
        while cells.len() < count {
            let bytes = self.exactly((count - cells.len()).min(Memory::PAGE_CELLS) * CELL_BYTES)?;
            cells.extend(bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes));
        }
        Ok(cells)
    }

    /// A length, and then that many bytes.
    fn counted(&mut self) -> Result<Vec<u8>, ImageError> {
        let length = self.number()?;
        self.exactly(length as usize)
    }

    fn number(&mut self) -> Result<u32, ImageError> {
        self.up_to(4)?.try_into().map(u32::from_le_bytes).map_err(|_| ImageError::Truncated)
    }
}
