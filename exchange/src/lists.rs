//! Doubly linked lists over the indexes of one table, for timers and idle circuits.

#[derive(Clone, Copy, Debug)]
struct Node<T> {
    previous: u32,
    next: u32,
    value: T,
}

/// Some lists and some items. An item is in at most one list; joining and leaving are O(1).
///
/// Each list is a ring through a node of its own, and an item in no list is a ring by itself, so
/// no operation has a special case. The items' nodes follow those of the lists.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    nodes: Vec<Node<T>>,
    lists: u32,
}

impl<T: Copy> Lists<T> {
    /// Empty lists, with room to grow to `items`.
    pub(crate) fn new(lists: usize, items: usize, value: T) -> Self {
        let mut new = Self { nodes: Vec::with_capacity(lists + items), lists: lists as u32 };
        new.grow(0, value);
        new
    }

    pub(crate) fn grow(&mut self, items: usize, value: T) {
        let alone = |index| Node { previous: index, next: index, value };
        self.nodes.extend((self.nodes.len() as u32..self.lists + items as u32).map(alone));
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, item: u32) {
        prefetch_index::prefetch_index(&self.nodes, self.lists.wrapping_add(item) as usize);
    }

    #[inline]
    pub(crate) fn is_listed(&self, item: u32) -> bool {
        self.nodes[(self.lists + item) as usize].next != self.lists + item
    }

    #[inline(always)]
    pub(crate) fn push_back(&mut self, list: u32, item: u32, value: T) {
        self.remove(item);
        let index = self.lists + item;
        let last = std::mem::replace(&mut self.nodes[list as usize].previous, index);
        self.nodes[last as usize].next = index;
        self.nodes[index as usize] = Node { previous: last, next: list, value };
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, item: u32) {
        let index = self.lists + item;
        let node = &mut self.nodes[index as usize];
        if node.next != index {
            let previous = std::mem::replace(&mut node.previous, index);
            let next = std::mem::replace(&mut node.next, index);
            self.nodes[previous as usize].next = next;
            self.nodes[next as usize].previous = previous;
        }
    }

    #[inline]
    pub(crate) fn front(&self, list: u32) -> Option<(u32, T)> {
        self.item(self.nodes[list as usize].next)
    }

    #[inline]
    pub(crate) fn back(&self, list: u32) -> Option<(u32, T)> {
        self.item(self.nodes[list as usize].previous)
    }

    #[inline]
    fn item(&self, index: u32) -> Option<(u32, T)> {
        Some((index.checked_sub(self.lists)?, self.nodes[index as usize].value))
    }
}
