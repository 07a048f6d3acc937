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
/// no operation has a special case.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    nodes: Vec<Node<T>>,
    items: u32,
}

impl<T: Copy> Lists<T> {
    pub(crate) fn new(lists: usize, items: usize, value: T) -> Self {
        let alone = |index| Node { previous: index, next: index, value };
        Self { nodes: (0..(items + lists) as u32).map(alone).collect(), items: items as u32 }
    }

    #[inline]
    pub(crate) fn is_listed(&self, item: u32) -> bool {
        self.nodes[item as usize].next != item
    }

    #[inline]
    pub(crate) fn push_back(&mut self, list: u32, item: u32, value: T) {
        self.remove(item);
        let head = self.items + list;
        let last = std::mem::replace(&mut self.nodes[head as usize].previous, item);
        self.nodes[last as usize].next = item;
        self.nodes[item as usize] = Node { previous: last, next: head, value };
    }

    #[inline]
    pub(crate) fn remove(&mut self, item: u32) {
        let node = &mut self.nodes[item as usize];
        if node.next != item {
            let previous = std::mem::replace(&mut node.previous, item);
            let next = std::mem::replace(&mut node.next, item);
            self.nodes[previous as usize].next = next;
            self.nodes[next as usize].previous = previous;
        }
    }

    #[inline]
    pub(crate) fn front(&self, list: u32) -> Option<(u32, T)> {
        self.item(self.nodes[(self.items + list) as usize].next)
    }

    #[inline]
    pub(crate) fn back(&self, list: u32) -> Option<(u32, T)> {
        self.item(self.nodes[(self.items + list) as usize].previous)
    }

    #[inline]
    fn item(&self, index: u32) -> Option<(u32, T)> {
        (index < self.items).then(|| (index, self.nodes[index as usize].value))
    }
}
