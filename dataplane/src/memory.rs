//! The allocator. One thread builds the state of all workers, and would lay their small tables side
//! by side in one cache line, which their cores would then pass back and forth with every message.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

use mimalloc::MiMalloc;

/// Two cache lines, since they are fetched in pairs.
const LINE: usize = 128;

thread_local! {
    static IS_APART: Cell<bool> = const { Cell::new(false) };
}

/// mimalloc, but that whatever is allocated for a worker has cache lines of its own.
pub struct Allocator;

/// Runs what builds a worker's state.
pub(crate) fn apart<T>(build: impl FnOnce() -> T) -> T {
    let was_apart = IS_APART.replace(true);
    let built = build();
    IS_APART.set(was_apart);
    built
}

#[inline]
fn widened(layout: Layout) -> Layout {
    match IS_APART.get() {
        true => layout.align_to(LINE).map_or(layout, |aligned| aligned.pad_to_align()),
        false => layout,
    }
}

// SAFETY: a widened layout is as large and as aligned as the one asked for. mimalloc finds a block's
// size from its address, so it frees or resizes one whatever layout it was allocated with.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's size is not zero, so neither is the widened one.
        unsafe { MiMalloc.alloc(widened(layout)) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { MiMalloc.alloc_zeroed(widened(layout)) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block is mimalloc's, which does not read the layout.
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let Ok(new) = Layout::from_size_align(size, layout.align()).map(widened) else {
            return std::ptr::null_mut();
        };
        // SAFETY: the block is mimalloc's, which reads only the alignment of the layout, and moves a
        // block that lacks it.
        unsafe { MiMalloc.realloc(block, new, new.size()) }
    }
}
