//! A queue whose contents are always one slice.

/// How many octets the front may move before a short queue is slid back, to stay in the cache.
const SLIDE_AFTER: usize = 1024;
/// Addresses that differ by a multiple of this compete for the same places in the cache, and large
/// blocks all begin at one. So each queue begins at some other place in its block.
const CACHE_WAY: usize = 4096;
const SCATTER: usize = 2_654_435_761;

/// Items go in at the back and leave at the front. It allocates only when it holds more than it
/// was made for.
#[derive(Debug)]
pub(crate) struct Fifo<T> {
    storage: Vec<T>,
    /// Where an empty queue begins.
    base: usize,
    front: usize,
    back: usize,
}

impl<T: Copy + Default> Fifo<T> {
    /// Twice the room is reserved, so that sliding costs less than one copy of each item.
    /// Memory that is never reached is never touched.
    pub(crate) fn for_items(items: usize) -> Self {
        let stagger = items.min(CACHE_WAY / size_of::<T>());
        let mut storage = Vec::<T>::with_capacity(items * 2 + stagger);
        let base = (storage.as_ptr().addr() / CACHE_WAY).wrapping_mul(SCATTER) % stagger.max(1);
        storage.resize(base, T::default());
        Self { storage, base, front: base, back: base }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.back - self.front
    }

    #[inline]
    pub(crate) fn items(&self) -> &[T] {
        &self.storage[self.front..self.back]
    }

    #[inline]
    pub(crate) fn items_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.front..self.back]
    }

    /// Adds `count` items, for the caller to fill in.
    #[inline(always)]
    pub(crate) fn extend(&mut self, count: usize) -> &mut [T] {
        if self.back + count > self.storage.len() {
            self.make_room(count);
        }
        let start = self.back;
        self.back += count;
        &mut self.storage[start..][..count]
    }

    #[inline]
    pub(crate) fn pop_front(&mut self, count: usize) {
        self.front += count;
        if self.len() == 0 {
            self.clear();
        } else if self.front - self.base >= (SLIDE_AFTER / size_of::<T>()).max(self.len() * 4) {
            self.slide();
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        (self.front, self.back) = (self.base, self.base);
    }

    fn slide(&mut self) {
        self.storage.copy_within(self.front..self.back, self.base);
        (self.front, self.back) = (self.base, self.base + self.len());
    }

    #[cold]
    fn make_room(&mut self, count: usize) {
        if self.back + count > self.storage.capacity() && self.front - self.base >= self.len() / 2 {
            self.slide();
        }
        if self.back + count > self.storage.len() {
            self.storage.resize(self.back + count, T::default());
        }
    }
}
