//! A file that adds up the tallies of many runs.
//!
//! It holds the magic number `ELISCNT\n`, and then 64-bit little-endian numbers: the version; in version 2, the
//! latency; and for each word of the microcode its bits, its runs and its stalls. An empty file counts as no runs.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use elis_assembler::Microcode;
use elis_emulator::{Address, CONTROL_STORE_WORDS, Count, Latency, Tally};

const MAGIC: &[u8; 8] = b"ELISCNT\n";
/// Counts at ELIS's own latency are still written as version 1.
const VERSION: u64 = 2;
/// More than the file for a full control store.
const BYTES_LIMIT: u64 = 32 * CONTROL_STORE_WORDS as u64;

/// Why counts cannot be read or added to.
#[derive(Debug, thiserror::Error)]
pub enum CountsError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is not a counts file")]
    NotCounts,
    #[error("it is a counts file of version {0}, and this program knows version {VERSION}")]
    Version(u64),
    #[error("it is cut short or damaged")]
    Damaged,
    #[error("it holds the counts of other microcode")]
    OtherMicrocode,
}

/// An open counts file. Any number of processes may add to one at once.
pub struct CountsFile<'a> {
    file: File,
    microcode: &'a Microcode,
    latency: Latency,
}

impl<'a> CountsFile<'a> {
    /// Creates the file if there is none, and checks that it can take this microcode's counts.
    pub fn open(path: &Path, microcode: &'a Microcode) -> Result<CountsFile<'a>, CountsError> {
        CountsFile::open_at(path, microcode, Latency::ELIS)
    }

    /// The same, for runs at any latency. A file holds those of only one.
    pub fn open_at(path: &Path, microcode: &'a Microcode, latency: Latency) -> Result<CountsFile<'a>, CountsError> {
        if path.exists() && !path.is_file() {
            return Err(CountsError::NotCounts);
        }
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        file.lock_shared()?;
        decode(&file, microcode, Some(latency))?;
        file.unlock()?;
        Ok(CountsFile { file, microcode, latency })
    }

    /// The sums in a file, which is left as it is.
    pub fn read(path: &Path, microcode: &Microcode) -> Result<Tally, CountsError> {
        CountsFile::read_at(path, microcode, None).map(|(tally, _)| tally)
    }

    /// The same, with the latency of the runs. If one is given, the file must have it.
    pub fn read_at(
        path: &Path,
        microcode: &Microcode,
        latency: Option<Latency>,
    ) -> Result<(Tally, Latency), CountsError> {
        if !path.metadata()?.is_file() {
            return Err(CountsError::NotCounts);
        }
        let file = File::open(path)?;
        file.lock_shared()?;
        decode(&file, microcode, latency)
    }

    /// Adds a run's counts, and gives the sums. The file keeps its size, so a full disk cannot lose the earlier ones.
    pub fn add_run(mut self, run: &Tally) -> Result<Tally, CountsError> {
        self.file.lock()?;
        let (mut sums, _) = decode(&self.file, self.microcode, Some(self.latency))?;
        sums += run;
        let rows = self.microcode.words().iter().zip(sums.iter());
        let numbers = rows.flat_map(|(&word, (_, count))| [word.into(), count.runs, count.stalls]);
        let header = self.latency.unusual().map_or(vec![1], |cycles| vec![VERSION, cycles]);
        let body = header.into_iter().chain(numbers).flat_map(u64::to_le_bytes);
        self.file.rewind()?;
        self.file.write_all(&MAGIC.iter().copied().chain(body).collect::<Vec<u8>>())?;
        Ok(sums)
    }
}

fn decode(mut file: &File, microcode: &Microcode, wanted: Option<Latency>) -> Result<(Tally, Latency), CountsError> {
    let (mut bytes, mut tally) = (Vec::new(), Tally::new());
    file.rewind()?;
    file.take(BYTES_LIMIT).read_to_end(&mut bytes)?;
    if bytes.is_empty() {
        return Ok((tally, wanted.unwrap_or_default()));
    }
    let (numbers, odd_bytes) = bytes.strip_prefix(MAGIC).ok_or(CountsError::NotCounts)?.as_chunks();
    let numbers: Vec<u64> = numbers.iter().copied().map(u64::from_le_bytes).collect();
    let (latency, rest) = match numbers[..] {
        [1, ref rest @ ..] => (Latency::ELIS, rest),
        [VERSION, cycles, ref rest @ ..] => (Latency::new(cycles).ok_or(CountsError::Damaged)?, rest),
        [] | [VERSION] => return Err(CountsError::Damaged),
        [other, ..] => return Err(CountsError::Version(other)),
    };
    let (rows, odd_numbers) = rest.as_chunks::<3>();
    if !odd_bytes.is_empty() || !odd_numbers.is_empty() {
        return Err(CountsError::Damaged);
    }
    if !rows.iter().map(|&[bits, ..]| bits).eq(microcode.words().iter().map(|&word| u64::from(word))) {
        return Err(CountsError::OtherMicrocode);
    }
    if let Some(wanted) = wanted.filter(|&wanted| wanted != latency) {
        return Err(io::Error::other(format!("it holds counts at latency {latency}, not {wanted}")).into());
    }
    for (address, &[_, runs, stalls]) in (0..).map(Address::new).zip(rows) {
        tally.add(address, Count { runs, stalls });
    }
    Ok((tally, latency))
}
