//! The `.wcs` file: a microprogram with its symbols and source.
//!
//! After the 8 bytes of the magic number come four little-endian 32-bit numbers: the format's version, the
//! architecture's version, the length of the body and its CRC-32. The body is in `postcard`'s encoding.

use elis_emulator::{ARCHITECTURE_VERSION, CONTROL_STORE_WORDS, Microword};

use crate::microcode::Microcode;
use crate::source::{Location, SourceFile};
use crate::symbols::Symbols;

const MAGIC: &[u8; 8] = b"ELIS\0WCS";
const VERSION: u32 = 1;

type Body = (Vec<u64>, Symbols, Vec<SourceFile>, Vec<Vec<Location>>);

/// Why some bytes are not a usable `.wcs` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WcsError {
    #[error("not a control store file")]
    NotWcs,
    #[error("the control store file has format version {0}, and this program reads version {VERSION}")]
    Version(u32),
    #[error("the microcode is for version {0} of the machine, and this is version {ARCHITECTURE_VERSION}")]
    Architecture(u32),
    #[error("the control store file is cut short")]
    Truncated,
    #[error("the control store file has been altered: its length or checksum is wrong")]
    Altered,
    #[error("the control store file is malformed")]
    Malformed,
}

impl Microcode {
    /// The contents of a `.wcs` file. The same source always gives the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let words: Vec<u64> = self.words.iter().map(|&word| word.into()).collect();
        let body = postcard::to_vec(&(words, &self.symbols, &self.files, &self.origins))
            .expect("every collection knows its length");
        let header = [VERSION, ARCHITECTURE_VERSION, body.len() as u32, crc32fast::hash(&body)];
        [MAGIC, header.map(u32::to_le_bytes).as_flattened(), &body].concat()
    }

    /// Loads what [`Microcode::to_bytes`] made.
    pub fn from_bytes(bytes: &[u8]) -> Result<Microcode, WcsError> {
        let Some(mut rest) = bytes.strip_prefix(MAGIC) else {
            return Err(if MAGIC.starts_with(bytes) { WcsError::Truncated } else { WcsError::NotWcs });
        };
        let mut number = || {
            let (number, tail) = rest.split_first_chunk().ok_or(WcsError::Truncated)?;
            rest = tail;
            Ok(u32::from_le_bytes(*number))
        };
        match number()? {
            VERSION => {}
            other => return Err(WcsError::Version(other)),
        }
        match number()? {
            ARCHITECTURE_VERSION => {}
            other => return Err(WcsError::Architecture(other)),
        }
        let (length, checksum) = (number()? as usize, number()?);
        if rest.len() < length {
            return Err(WcsError::Truncated);
        }
        if rest.len() > length || crc32fast::hash(rest) != checksum {
            return Err(WcsError::Altered);
        }

        let (words, symbols, files, origins): Body = postcard::from_bytes(rest).map_err(|_| WcsError::Malformed)?;
        let microcode = Microcode { words: words.into_iter().map(Microword::from).collect(), symbols, files, origins };
        if microcode.is_consistent() { Ok(microcode) } else { Err(WcsError::Malformed) }
    }

    /// Whether the routines tile the words, and each word comes from a file. Tools index by both.
    fn is_consistent(&self) -> bool {
        let end = self.symbols.routines.iter().try_fold(0, |start, routine| {
            let fits = routine.range().start == start && routine.entries.unwrap_or(0) <= routine.length;
            fits.then_some(routine.range().end)
        });
        let is_known = |location: &Location| location.file < self.files.len() && location.line > 0;
        self.words.len() <= CONTROL_STORE_WORDS
            && end == Some(self.words.len())
            && self.origins.len() == self.words.len()
            && self.origins.iter().all(|origin| !origin.is_empty() && origin.iter().all(is_known))
    }
}
