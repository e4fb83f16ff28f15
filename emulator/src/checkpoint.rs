//! Copies of the machine that share the memory which did not change between them.

use std::sync::Arc;

use crate::machine::Machine;
use crate::memory::Memory;
use crate::state::Core;
use crate::word::Cycles;

/// A machine at one moment.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    /// The machine, with no memory fitted.
    rest: Machine,
    cells: usize,
    /// The pages that are not all zeros, by their first addresses.
    pages: Vec<(u32, Arc<[u64]>)>,
}

impl Machine {
    /// Copies the machine, sharing every page of memory that is the same as in `earlier`.
    pub fn checkpoint(&self, earlier: Option<&Checkpoint>) -> Checkpoint {
        let known = earlier.map_or(&[][..], |checkpoint| &checkpoint.pages);
        let pages =
            self.memory().pages().map(|(start, page)| match known.binary_search_by_key(&start, |page| page.0) {
                Ok(index) if *known[index].1 == *page => known[index].clone(),
                _ => (start, page.into()),
            });
        Checkpoint {
            rest: self.with_memory(Memory::zeroed(0, self.latency())),
            cells: self.memory().size(),
            pages: pages.collect(),
        }
    }

    fn with_memory(&self, memory: Memory) -> Machine {
        let (store, buffers) = (self.store.clone(), self.buffers.clone());
        Machine { store, buffers, core: self.core.with_memory(memory), ..*self }
    }
}

impl Checkpoint {
    /// The machine as it was.
    pub fn restore(&self) -> Machine {
        self.restore_in(Memory::zeroed(self.cells, self.rest.latency()))
    }

    /// The same, in the memory of a machine that is done with. The host is slow to supply fresh pages.
    pub fn restore_over(&self, machine: &mut Machine) {
        let mut memory = std::mem::replace(machine.memory_mut(), Memory::zeroed(0, self.rest.latency()));
        memory.wipe();
        memory.latency = self.rest.latency();
        *machine = if memory.size() == self.cells { self.restore_in(memory) } else { self.restore() };
    }

    fn restore_in(&self, mut memory: Memory) -> Machine {
        self.pages.iter().for_each(|(start, page)| memory.put_page(*start, page));
        self.rest.with_memory(memory)
    }

    pub fn cycles(&self) -> Cycles {
        self.rest.cycles()
    }

    /// How many cells lie in the pages that it holds. The time that it takes to make or restore goes by this.
    pub fn cells_in_use(&self) -> usize {
        self.pages.iter().map(|(_, page)| page.len()).sum()
    }

    /// This checkpoint's share of the host's memory. The shares of all checkpoints add up to what they use together.
    pub fn bytes(&self) -> usize {
        let pages = self.pages.iter().map(|(_, page)| size_of_val(&**page) / Arc::strong_count(page));
        size_of::<Core>() + size_of_val(&*self.pages) + pages.sum::<usize>()
    }
}
