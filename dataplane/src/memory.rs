//! The allocator: mimalloc, with two exceptions.
//!
//! One thread builds the state of all workers, and would lay their small tables side by side in one
//! cache line, which their cores would then pass back and forth with every message.
//!
//! And mimalloc asks for huge pages, so that one octet written makes 2 MiB resident. Each link and
//! trunk reserves buffers of which it seldom writes more than the start.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ops::Range;
use std::ptr;

use mimalloc::MiMalloc;
use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous, munmap};

/// Two cache lines, since they are fetched in pairs.
const LINE: usize = 128;
/// The smallest page.
const PAGE: usize = 4096;
/// The sizes of those buffers. Each such block is mapped by itself, in small pages.
const RESERVES: Range<usize> = 128 << 10..4 << 20;

thread_local! {
    static IS_APART: Cell<bool> = const { Cell::new(false) };
}

/// Whatever is allocated for a worker has cache lines of its own, and a reserve costs only what is used of it.
pub struct Allocator;

/// Runs what builds a worker's state.
pub(crate) fn cache_aligned<T>(build: impl FnOnce() -> T) -> T {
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

#[inline]
fn is_mapped(layout: Layout) -> bool {
    RESERVES.contains(&layout.size()) && layout.align() <= PAGE
}

/// Zeroed pages, or null.
#[cold]
fn map(layout: Layout) -> *mut u8 {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: with no address given, the mapping replaces nothing.
    let mapped =
        unsafe { mmap_anonymous(ptr::null_mut(), layout.size(), access, MapFlags::PRIVATE) };
    mapped.map_or(ptr::null_mut(), |block| block.cast())
}

// SAFETY: a block is freed or resized with the layout that it was asked for with, so `is_mapped`
// says where it came from. A mapping is aligned to a page, and a widened layout is as large and as
// aligned as the one asked for. mimalloc finds a block's size from its address, so it frees or
// resizes one whatever layout it was allocated with.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's size is not zero, so neither is the widened one.
        if is_mapped(layout) { map(layout) } else { unsafe { MiMalloc.alloc(widened(layout)) } }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout) {
            return map(layout);
        }
        // SAFETY: as above.
        unsafe { MiMalloc.alloc_zeroed(widened(layout)) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_mapped(layout) {
            // SAFETY: the block is a whole mapping, which the caller gives up. A failure only leaks it.
            let _ = unsafe { munmap(block.cast(), layout.size()) };
        } else {
            // SAFETY: the block is mimalloc's, which does not read the layout.
            unsafe { MiMalloc.dealloc(block, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let Ok(new) = Layout::from_size_align(size, layout.align()) else { return ptr::null_mut() };
        if !is_mapped(layout) && !is_mapped(new) {
            // SAFETY: the block is mimalloc's, which reads only the alignment of the layout, and moves a
            // block that lacks it.
            return unsafe { MiMalloc.realloc(block, widened(new), widened(new).size()) };
        }
        // SAFETY: the caller's size is not zero. The blocks are distinct, and both have what is copied.
        unsafe {
            let moved = self.alloc(new);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_content_as_it_moves_into_and_out_of_a_mapping() {
        let Range { start, end } = RESERVES;
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        let sizes = [start, start - 1, end - 1, start + 1, end, end + 1, start, 100, 300];
        // SAFETY: no size is zero, each access is within the block, and each call has its last layout.
        cache_aligned(|| unsafe {
            let mut block = Allocator.alloc_zeroed(layout(sizes[0]));
            assert_eq!((*block, *block.add(sizes[0] - 1)), (0, 0));
            for (mark, pair) in (1..).zip(sizes.windows(2)) {
                block.write_bytes(mark, pair[0]);
                block = Allocator.realloc(block, layout(pair[0]), pair[1]);
                let kept = std::slice::from_raw_parts(block, pair[0].min(pair[1]));
                assert!(kept.iter().all(|&octet| octet == mark), "{pair:?}");
                assert!(block.addr().is_multiple_of(LINE), "{pair:?}");
            }
            Allocator.dealloc(block, layout(300));
        });
    }
}
