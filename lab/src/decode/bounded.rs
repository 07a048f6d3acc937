//! A table that never outgrows its limit.

use std::hash::Hash;

use hashlink::LinkedHashMap;

/// A map that makes room by giving up the entry that was used longest ago.
pub(super) struct Bounded<K, V> {
    entries: LinkedHashMap<K, V>,
    limit: usize,
}

impl<K: Hash + Eq, V> Bounded<K, V> {
    pub(super) fn new(limit: usize) -> Self {
        Self { entries: LinkedHashMap::new(), limit }
    }

    pub(super) fn peek(&self, key: &K) -> Option<&V> {
        // Most tables stay empty in most captures, and this spares hashing the key.
        if self.entries.is_empty() { None } else { self.entries.get(key) }
    }

    /// The entry, which now counts as the newest.
    pub(super) fn touch(&mut self, key: &K) -> Option<&mut V> {
        self.entries.to_back(key)
    }

    /// Adds or replaces an entry. Returns the one that had to go, which the caller accounts for.
    #[must_use]
    pub(super) fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.entries.insert(key, value);
        if self.entries.len() > self.limit { self.pop_oldest() } else { None }
    }

    pub(super) fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key)
    }

    pub(super) fn pop_oldest(&mut self) -> Option<V> {
        self.entries.pop_front().map(|(_, value)| value)
    }

    /// Empties the table, the oldest first.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = V> {
        self.entries.drain().map(|(_, value)| value)
    }
}
