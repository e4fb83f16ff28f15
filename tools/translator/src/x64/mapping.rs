//! Executable memory, and the way into it and out again.
#![allow(unsafe_code)]

use elis_emulator::{Core, Memory};
use region::{Allocation, Protection};

use super::assembler::{Assembler, Place, RCX, RDI, RSP, Register};
use crate::site::Site;

/// It points into the core's register file, so that a signed byte reaches every slot.
pub const CORE: Register = 5;
pub const CORE_BIAS: i32 = 128;
pub const CELLS: Register = 14;
pub const METER: Register = 15;
const PRESERVED: [Register; 6] = [3, 5, 12, 13, 14, 15];

// The mapping's parts, by their offsets. The host supplies only the pages that are used.

/// The host's registers, while native code is not running.
const SAVED: usize = 0;
/// One more than the number of an exit that has become hot, or 0.
pub const HOT_EXIT: usize = 128;
/// The address of the memory's flags of written pages.
pub const PAGES: usize = 136;
/// Values that the host has no registers for.
pub const SPILLS: usize = 256;
/// For each exit, how much more often it is taken before it is hot.
pub const COUNTERS: usize = 4 << 20;
/// For each site, how far its code is from [`LEAVE`].
pub const TABLE: usize = 8 << 20;
/// The code that leaves, which is given a site or an exit in `ecx`. Traces follow it.
pub const LEAVE: usize = 12 << 20;
/// Code that is seldom run.
pub const COLD: usize = 24 << 20;
pub const END: usize = 40 << 20;

const _: () = assert!(TABLE + 4 * Site::COUNT <= LEAVE);

pub struct Mapping {
    memory: Allocation,
    enter: usize,
}

// SAFETY: nothing else refers to the memory, and nothing in it belongs to a thread.
unsafe impl Send for Mapping {}
// SAFETY: a shared reference can only read it.
unsafe impl Sync for Mapping {}

impl Mapping {
    /// Also gives the offset at which traces can begin. `None` if the host refuses.
    pub fn new() -> Option<(Mapping, usize)> {
        let memory = region::alloc(END, Protection::READ_WRITE).ok()?;
        let code = memory.as_ptr::<u8>().wrapping_add(LEAVE);
        // SAFETY: the range lies within the allocation, and loses no permission.
        unsafe { region::protect(code, END - LEAVE, Protection::READ_WRITE_EXECUTE) }.ok()?;

        let saved = || (0..16).filter(|&register| register != RSP).map(|it| (it, Place::Mapped(Mapping::saved(it))));
        let mut code = Assembler::at(LEAVE);
        saved().for_each(|(register, place)| code.wide_store(place, register));
        PRESERVED.into_iter().rev().for_each(|register| code.pop(register));
        code.ret();
        let enter = code.here();
        PRESERVED.into_iter().for_each(|register| code.push(register));
        code.wide_load(RCX, Place::Register(RDI));
        saved().filter(|&(register, _)| register != RCX).for_each(|(register, place)| code.wide_load(register, place));
        code.jump_through(RCX);

        let mut mapping = Mapping { memory, enter };
        mapping.place(&code);
        Some((mapping, code.here()))
    }

    /// Where a register is saved.
    pub fn saved(register: Register) -> usize {
        SAVED + 8 * usize::from(register)
    }

    pub fn read<const N: usize>(&self, offset: usize) -> [u8; N] {
        assert!(offset + N <= END);
        // SAFETY: that is within the allocation, which is readable.
        unsafe { self.memory.as_ptr::<u8>().add(offset).cast::<[u8; N]>().read() }
    }

    pub fn word(&self, offset: usize) -> u32 {
        u32::from_le_bytes(self.read(offset))
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        assert!(offset + bytes.len() <= END);
        // SAFETY: that is within the allocation, which is writable, and to which there are no references.
        unsafe { self.memory.as_mut_ptr::<u8>().add(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) }
    }

    pub fn set_word(&mut self, offset: usize, word: u32) {
        self.write(offset, &word.to_le_bytes());
    }

    pub fn place(&mut self, code: &Assembler) {
        self.write(code.origin, &code.bytes);
    }

    /// Redirects the jump that ends at `jump`.
    pub fn patch(&mut self, jump: usize, target: usize) {
        self.set_word(jump - 4, target.wrapping_sub(jump) as u32);
    }

    /// Runs the translation at `offset` with the saved registers, and gives what it leaves in `ecx`. The core must have
    /// been [packed](crate::slots::pack), and have the size of memory that the translation was made for.
    pub fn run(&mut self, core: &mut Core, offset: usize) -> u32 {
        let (cells, pages) = core.memory.parts_mut();
        assert_eq!(cells.len(), Memory::MAX_CELLS);
        let (cells, pages) = (cells.as_mut_ptr().expose_provenance(), pages.as_mut_ptr().expose_provenance());
        let file = std::ptr::from_mut(core).expose_provenance() + CORE_BIAS as usize;
        for (offset, address) in [(Mapping::saved(CELLS), cells), (Mapping::saved(CORE), file), (PAGES, pages)] {
            self.write(offset, &address.to_le_bytes());
        }
        let start = self.memory.as_mut_ptr::<u8>();
        // SAFETY: `enter` was assembled above as a function of this kind. Translations index the table by a masked
        // microaddress, the cells by a datum, and the stack by a masked address or one near a base that they have
        // checked. They write a cell, and its page's flag, only below the memory's size. In the core they touch only
        // words.
        unsafe {
            let enter = std::mem::transmute::<*mut u8, unsafe extern "sysv64" fn(*mut u8)>(start.add(self.enter));
            enter(start.add(offset));
        }
        self.word(Mapping::saved(RCX))
    }
}
