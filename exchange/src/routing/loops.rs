//! Finding a routing loop without a hop counter: a call that comes round again is still in set-up,
//! with the same two numbers.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::config::{Slot, TrunkId, TrunkPolicy};

const BUCKETS: usize = 1 << 12;
const WAYS: usize = TrunkPolicy::MAX_LOOP_LIMIT as usize;

/// A hash of a call's trunk and numbers, and its incoming leg's slot and generation. Zero is none.
type Entry = u128;

/// The calls of one worker that were lately in set-up. None is ever taken out: an entry counts as
/// long as its call still is in set-up.
#[derive(Debug)]
pub(crate) struct RecentCalls(Vec<Entry>);

impl RecentCalls {
    pub(crate) fn new() -> Self {
        Self(vec![0; BUCKETS * WAYS])
    }

    /// Notes a call, and returns how many others in set-up have its numbers.
    pub(crate) fn add(
        &mut self,
        call: (TrunkId, [Option<&[u8]>; 2]),
        (slot, generation): (Slot, u16),
        is_in_set_up: impl Fn(Slot, u16) -> bool,
    ) -> usize {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(call) | 1 << 63;
        let own = Entry::from(hash) << 64 | Entry::from(generation) << 32 | Entry::from(slot.0);
        let counts = |entry: Entry| {
            entry != 0 && entry != own && is_in_set_up(Slot(entry as u32), (entry >> 32) as u16)
        };
        let bucket = &mut self.0[hash as usize % BUCKETS * WAYS..][..WAYS];
        let same =
            bucket.iter().filter(|&&entry| entry >> 64 == own >> 64 && counts(entry)).count();
        if !bucket.contains(&own)
            && let Some(free) = bucket.iter_mut().find(|entry| !counts(**entry))
        {
            *free = own;
        }
        same
    }
}
