//! A queue whose contents are always one slice.

/// How far the front may move before a short queue is slid back, to stay in the cache.
const SLIDE_AFTER: usize = 16 * 1024;

/// Items go in at the back and leave at the front. It allocates only when it holds more than it
/// was made for.
#[derive(Debug)]
pub(crate) struct Fifo<T> {
    storage: Vec<T>,
    front: usize,
    back: usize,
}

impl<T: Copy + Default> Fifo<T> {
    /// Twice the room is reserved, so that sliding costs less than one copy of each item.
    /// Memory that is never reached is never touched.
    pub(crate) fn for_items(items: usize) -> Self {
        Self { storage: Vec::with_capacity(items * 2), front: 0, back: 0 }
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
        } else if self.front >= SLIDE_AFTER.max(self.len() * 4) {
            self.slide();
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        (self.front, self.back) = (0, 0);
    }

    fn slide(&mut self) {
        self.storage.copy_within(self.front..self.back, 0);
        (self.front, self.back) = (0, self.len());
    }

    #[cold]
    fn make_room(&mut self, count: usize) {
        if self.back + count > self.storage.capacity() && self.front >= self.len() / 2 {
            self.slide();
        }
        if self.back + count > self.storage.len() {
            self.storage.resize(self.back + count, T::default());
        }
    }
}
