//! A trie of address signals, in one table of twelve octets a node.

use std::collections::VecDeque;
use std::ops::Range;

/// The bits that are set in each octet. The baseline of x86-64 has no instruction for that.
static ONES: [u8; 256] = {
    let (mut ones, mut octet) = ([0; 256], 0);
    while octet < ones.len() {
        ones[octet] = octet.count_ones() as u8;
        octet += 1;
    }
    ones
};

/// A node's children are consecutive, so a bit for each signal and the first child find them all.
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// A leaf has its first entry's value here instead, which spares a look at another table.
    first_child: u32,
    first_entry: u32,
    entries: u16,
    children: u16,
}

impl Node {
    #[inline]
    fn entries(&self) -> Range<usize> {
        self.first_entry as usize..self.first_entry as usize + usize::from(self.entries)
    }

    #[inline]
    fn child(&self, signal: u8) -> Option<usize> {
        let bit = 1u16 << signal;
        let ones = |octet: u8| usize::from(ONES[usize::from(octet)]);
        let [low, high] = (self.children & (bit - 1)).to_le_bytes();
        (self.children & bit != 0).then(|| self.first_child as usize + ones(low) + ones(high))
    }
}

/// Maps each prefix to the places of its entries in a sorted list.
#[derive(Debug)]
pub(super) struct Prefixes {
    nodes: Vec<Node>,
}

impl Prefixes {
    /// Builds the trie of `count` prefixes, which `prefix` gives in ascending order.
    pub(super) fn new<'a>(
        count: usize,
        prefix: impl Fn(usize) -> &'a [u8],
        value: impl Fn(usize) -> u32,
    ) -> Self {
        let mut nodes = Vec::new();
        // Breadth first: each waiting node is its depth and the prefixes that pass through it.
        let mut waiting = VecDeque::from([(0, 0..count)]);
        while let Some((depth, mut below)) = waiting.pop_front() {
            let entries = below.clone().take_while(|&index| prefix(index).len() == depth).count();
            let mut node = Node {
                first_child: (nodes.len() + 1 + waiting.len()) as u32,
                first_entry: below.start as u32,
                entries: entries.try_into().unwrap_or(u16::MAX),
                children: 0,
            };
            if entries > 0 && entries == below.len() {
                node.first_child = value(below.start);
            }
            below.start += entries;
            while !below.is_empty() {
                let signal = prefix(below.start)[depth];
                let sharing = below.clone().take_while(|&i| prefix(i)[depth] == signal).count();
                node.children |= 1 << signal;
                waiting.push_back((depth + 1, below.start..below.start + sharing));
                below.start += sharing;
            }
            nodes.push(node);
        }
        Self { nodes }
    }

    /// Hands `visit` the entries of each prefix of `signals`, shortest first, and the value of a leaf's only one. Returns whether a
    /// longer prefix begins with all of `signals`.
    #[inline]
    pub(super) fn walk(
        &self,
        mut signals: impl Iterator<Item = u8>,
        mut visit: impl FnMut(Range<usize>, Option<u32>),
    ) -> bool {
        let mut node = &self.nodes[0];
        loop {
            if node.entries > 0 {
                visit(
                    node.entries(),
                    (node.children == 0 && node.entries == 1).then_some(node.first_child),
                );
            }
            let Some(signal) = signals.next() else { return node.children != 0 };
            let Some(child) = node.child(signal) else { return false };
            node = &self.nodes[child];
        }
    }

    /// Hands `visit` the entries in both tries of each prefix that either has.
    pub(super) fn pair(&self, other: &Self, mut visit: impl FnMut(Range<usize>, Range<usize>)) {
        let mut waiting = vec![(self.nodes[0], other.nodes[0])];
        while let Some((ours, theirs)) = waiting.pop() {
            if ours.entries > 0 || theirs.entries > 0 {
                visit(ours.entries(), theirs.entries());
            }
            for signal in
                (0..16).filter(|signal| (ours.children | theirs.children) >> signal & 1 != 0)
            {
                let child = |trie: &Self, node: Node| {
                    node.child(signal).map(|child| trie.nodes[child]).unwrap_or_default()
                };
                waiting.push((child(self, ours), child(other, theirs)));
            }
        }
    }
}
