//! Main memory. The host supplies its zeros on demand, so only the pages that were written cost anything.

use std::fmt;

use crate::latency::Latency;
use crate::word::{Cell, Word};

/// Why memory cannot be fitted or filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MemoryError {
    #[error("main memory holds from 512K to 16M cells, not {0}")]
    Size(usize),
    #[error("no memory is fitted at address {0}")]
    NotFitted(u32),
}

/// The fitted cells, each as [`Cell::to_bits`] gives it.
pub struct Memory {
    /// A cell for every address, so that a read needs no check. Those from `size` on stay zero.
    cells: Vec<u64>,
    size: usize,
    /// For each page, whether it may hold anything but zeros.
    written: Vec<bool>,
    pub(crate) latency: Latency,
}

impl Memory {
    /// What ELIS had fitted.
    pub const MIN_CELLS: usize = 512 << 10;
    /// What a datum can address.
    pub const MAX_CELLS: usize = 1 << Word::DATUM_BITS;
    /// The unit in which memory is copied and compared: 4 KiB.
    pub const PAGE_CELLS: usize = 512;

    pub(crate) fn new(size: usize) -> Result<Memory, MemoryError> {
        let fits = (Memory::MIN_CELLS..=Memory::MAX_CELLS).contains(&size);
        fits.then(|| Memory::zeroed(size, Latency::ELIS)).ok_or(MemoryError::Size(size))
    }

    pub(crate) fn zeroed(size: usize, latency: Latency) -> Memory {
        let cells = vec![0; if size == 0 { 0 } else { Memory::MAX_CELLS }];
        Memory { cells, size, written: vec![false; size.div_ceil(Memory::PAGE_CELLS)], latency }
    }

    /// How many cells are fitted.
    pub fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    pub fn latency(&self) -> Latency {
        self.latency
    }

    /// Every fitted cell, as [`Cell::to_bits`] gives it.
    pub fn cells(&self) -> &[u64] {
        &self.cells[..self.size]
    }

    /// For an engine: a cell for every address, and a flag for each fitted page. It may write only the fitted cells,
    /// and must then set their pages' flags.
    pub fn parts_mut(&mut self) -> (&mut [u64], &mut [bool]) {
        (&mut self.cells, &mut self.written)
    }

    #[inline(always)]
    pub fn is_fitted(&self, address: u32) -> bool {
        (address as usize) < self.size
    }

    /// Gives zeros where no memory is fitted.
    #[inline(always)]
    pub fn read(&self, address: u32) -> Cell {
        Cell::from_bits(self.cells.get(address as usize).copied().unwrap_or(0))
    }

    #[inline(always)]
    pub fn write(&mut self, address: u32, cell: Cell) -> Result<(), MemoryError> {
        let index = address as usize;
        match (self.cells.get_mut(index), self.written.get_mut(index / Memory::PAGE_CELLS)) {
            (Some(bits), Some(written)) if index < self.size => (*bits, *written) = (cell.to_bits(), true),
            _ => return Err(MemoryError::NotFitted(address)),
        }
        Ok(())
    }

    /// Writes `cells` from address `start` on, stopping with an error where memory ends.
    pub fn load(&mut self, start: u32, cells: impl IntoIterator<Item = Cell>) -> Result<(), MemoryError> {
        (start..=u32::MAX).zip(cells).try_for_each(|(address, cell)| self.write(address, cell))
    }

    /// The pages that hold anything but zeros, in order, each with its first address.
    pub(crate) fn pages(&self) -> impl Iterator<Item = (u32, &[u64])> {
        let pages = (0..).step_by(Memory::PAGE_CELLS).zip(self.cells().chunks(Memory::PAGE_CELLS)).zip(&self.written);
        pages.filter(|&((_, page), &written)| written && page.iter().any(|&bits| bits != 0)).map(|(page, _)| page)
    }

    pub(crate) fn wipe(&mut self) {
        let pages = self.cells.chunks_mut(Memory::PAGE_CELLS).zip(&mut self.written);
        pages.filter_map(|(page, written)| std::mem::take(written).then_some(page)).for_each(|page| page.fill(0));
    }

    /// Puts back a page that [`Memory::pages`] gave, from a memory of this size.
    pub(crate) fn put_page(&mut self, start: u32, page: &[u64]) {
        self.cells[start as usize..][..page.len()].copy_from_slice(page);
        self.written[start as usize / Memory::PAGE_CELLS] = true;
    }
}

impl Clone for Memory {
    fn clone(&self) -> Memory {
        let mut copy = Memory::zeroed(self.size(), self.latency);
        self.pages().for_each(|(start, page)| copy.put_page(start, page));
        copy
    }
}

impl PartialEq for Memory {
    fn eq(&self, other: &Memory) -> bool {
        self.size() == other.size() && self.latency == other.latency && self.pages().eq(other.pages())
    }
}

impl Eq for Memory {}

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} cells, {} pages in use", self.size(), self.pages().count())
    }
}
