//! An allocator that asks the host for huge pages. With small ones, page faults are two fifths of the start-up.
//!
//! It is the system's own allocator, with advice. Only Linux with glibc is given any, and is free to ignore it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Once;

const HUGE_PAGE: usize = 2 << 20;
/// A block of this size gets a mapping of its own. Smaller ones share the heap.
const LARGE: usize = 4 * HUGE_PAGE;

/// For `#[global_allocator]`.
#[derive(Clone, Copy, Debug, Default)]
pub struct HugePages;

static HEAP: Once = Once::new();

// SAFETY: every block is the system allocator's. Advice changes no contents, and allocates nothing through this.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP.call_once(host::prepare_heap);
        unsafe { System.alloc(layout) }
    }

    /// A machine's main memory comes this way.
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { System.alloc_zeroed(layout) };
        if layout.size() >= LARGE && !block.is_null() {
            host::advise(block, layout.size());
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod host {
    use std::hint::black_box;

    use super::{HUGE_PAGE, LARGE};

    /// How much of the heap is advised: enough for a short run.
    const HEAP: usize = 16 * HUGE_PAGE;

    pub fn advise(block: *mut u8, size: usize) {
        let skipped = block.align_offset(HUGE_PAGE);
        let length = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: this advice changes nothing that a program can see, whatever the range.
        unsafe { libc::madvise(block.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }

    /// Grows the heap, and uses up what lies before its first huge page. None of that is touched, so it costs nothing.
    pub fn prepare_heap() {
        let choices = [(libc::M_MMAP_THRESHOLD, LARGE), (libc::M_TOP_PAD, HEAP), (libc::M_TRIM_THRESHOLD, 2 * HEAP)];
        // SAFETY: these take no pointers, and the blocks are never used.
        unsafe {
            for (name, bytes) in choices {
                libc::mallopt(name, bytes as libc::c_int);
            }
            let top = black_box(libc::malloc(HUGE_PAGE)).cast::<u8>().wrapping_add(HUGE_PAGE);
            advise(top, HEAP);
            black_box(libc::malloc(top.align_offset(HUGE_PAGE)));
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod host {
    pub fn advise(_: *mut u8, _: usize) {}

    pub fn prepare_heap() {}
}
