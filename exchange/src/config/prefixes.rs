//! A trie of address signals. A look-up costs what it misses in the cache, so most prefixes of a
//! large table are leaves, of four octets each.

use std::collections::VecDeque;

/// A route, by its place among those that [`Routes::new`](super::Routes::new) was given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteId(pub u32);

/// The bits that are set in each octet. The baseline of x86-64 has no instruction for that.
static ONES: [u8; 256] = {
    let (mut ones, mut octet) = ([0; 256], 0);
    while octet < ones.len() {
        ones[octet] = octet.count_ones() as u8;
        octet += 1;
    }
    ones
};

/// Some of the sixteen signals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Signals(u16);

impl Signals {
    /// How many come before `signal`, if it is among them.
    #[inline]
    fn rank(self, signal: u8) -> Option<usize> {
        let bit = 1u16 << signal;
        let ones = |octet: u8| usize::from(ONES[usize::from(octet)]);
        let [low, high] = (self.0 & (bit - 1)).to_le_bytes();
        (self.0 & bit != 0).then(|| ones(low) + ones(high))
    }
}

/// A node's children are consecutive. So are its entries, and after them those of its leaves.
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    first_child: u32,
    first_entry: u32,
    entries: u32,
    children: Signals,
    /// These end a prefix that has one entry and begins no other, and so needs no node.
    leaves: Signals,
}

impl Node {
    #[inline]
    fn is_last(&self) -> bool {
        self.children.0 | self.leaves.0 == 0
    }

    #[inline]
    fn leaf(&self, signal: u8) -> Option<usize> {
        Some(self.first_entry as usize + self.entries as usize + self.leaves.rank(signal)?)
    }
}

/// Maps each prefix to its entries.
#[derive(Debug)]
pub(super) struct Prefixes {
    nodes: Vec<Node>,
    entries: Vec<RouteId>,
}

impl Prefixes {
    /// Builds the trie of `count` entries, which `entry` gives in ascending order of prefix.
    pub(super) fn new<'a>(count: usize, entry: impl Fn(usize) -> (&'a [u8], RouteId)) -> Self {
        let (prefix, route) = (|index| entry(index).0, |index| entry(index).1);
        let (mut nodes, mut entries) = (Vec::new(), Vec::with_capacity(count));
        // Breadth first: each waiting node is its depth and the prefixes that pass through it.
        let mut waiting = VecDeque::from([(0, 0..count)]);
        while let Some((depth, mut below)) = waiting.pop_front() {
            let own = below.clone().take_while(|&index| prefix(index).len() == depth).count();
            let mut node = Node {
                first_child: (nodes.len() + 1 + waiting.len()) as u32,
                first_entry: entries.len() as u32,
                entries: own as u32,
                ..Node::default()
            };
            entries.extend(below.by_ref().take(own).map(route));
            while !below.is_empty() {
                let signal = prefix(below.start)[depth];
                let sharing = below.clone().take_while(|&i| prefix(i)[depth] == signal).count();
                if sharing == 1 && prefix(below.start).len() == depth + 1 {
                    node.leaves.0 |= 1 << signal;
                    entries.push(route(below.start));
                } else {
                    node.children.0 |= 1 << signal;
                    waiting.push_back((depth + 1, below.start..below.start + sharing));
                }
                below.start += sharing;
            }
            nodes.push(node);
        }
        Self { nodes, entries }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn entries_of(&self, node: &Node) -> &[RouteId] {
        &self.entries[node.first_entry as usize..][..node.entries as usize]
    }

    /// Hands `visit` the entries of each prefix of `signals`, shortest first. Returns whether a
    /// longer prefix begins with all of `signals`.
    #[inline]
    pub(super) fn walk(
        &self,
        mut signals: impl Iterator<Item = u8>,
        mut visit: impl FnMut(&[RouteId]),
    ) -> bool {
        let mut node = &self.nodes[0];
        loop {
            if node.entries > 0 {
                visit(self.entries_of(node));
            }
            let Some(signal) = signals.next() else { return !node.is_last() };
            let Some(rank) = node.children.rank(signal) else {
                node.leaf(signal).inspect(|&leaf| visit(std::slice::from_ref(&self.entries[leaf])));
                return false;
            };
            node = &self.nodes[node.first_child as usize + rank];
        }
    }

    /// What follows a node, with a leaf made into one.
    fn after(&self, node: &Node, signal: u8) -> Option<Node> {
        let child = |rank| self.nodes[node.first_child as usize + rank];
        let leaf = |leaf| Node { first_entry: leaf as u32, entries: 1, ..Node::default() };
        node.children.rank(signal).map(child).or_else(|| node.leaf(signal).map(leaf))
    }

    /// Hands `visit` each prefix that begins with `within`, in order, until that returns false.
    pub(super) fn list(&self, within: &[u8], mut visit: impl FnMut(&[u8], &[RouteId]) -> bool) {
        let first =
            within.iter().try_fold(self.nodes[0], |node, &signal| self.after(&node, signal));
        let mut waiting = Vec::from_iter(first.map(|node| (within.to_vec(), node)));
        while let Some((prefix, node)) = waiting.pop() {
            if node.entries > 0 && !visit(&prefix, self.entries_of(&node)) {
                return;
            }
            let longer =
                |signal| Some(([&prefix[..], &[signal]].concat(), self.after(&node, signal)?));
            waiting.extend((0..16).rev().filter_map(longer));
        }
    }

    /// Hands `visit` the entries in both tries of each prefix that either has.
    pub(super) fn pair(&self, other: &Self, mut visit: impl FnMut(&[RouteId], &[RouteId])) {
        let mut waiting = vec![(self.nodes[0], other.nodes[0])];
        while let Some((ours, theirs)) = waiting.pop() {
            if ours.entries > 0 || theirs.entries > 0 {
                visit(self.entries_of(&ours), other.entries_of(&theirs));
            }
            if ours.is_last() && theirs.is_last() {
                continue;
            }
            for signal in 0..16 {
                match (self.after(&ours, signal), other.after(&theirs, signal)) {
                    (None, None) => {}
                    (a, b) => waiting.push((a.unwrap_or_default(), b.unwrap_or_default())),
                }
            }
        }
    }
}
