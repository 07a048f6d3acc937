//! The ring that takes a worker's call records to whoever writes them.

use rtrb::{Consumer, Producer, RingBuffer};
use trunkline_exchange::CallRecord;

/// The far end of one worker's records.
#[derive(Debug)]
pub struct RecordQueue(Consumer<CallRecord>);

impl RecordQueue {
    /// Hands `each` at most `most` of the records that wait. Returns how many there were.
    pub fn take(&mut self, most: usize, each: impl FnMut(&CallRecord)) -> usize {
        let Ok(chunk) = self.0.read_chunk(self.0.slots().min(most)) else { return 0 };
        let ((first, second), count) = (chunk.as_slices(), chunk.len());
        first.iter().chain(second).for_each(each);
        chunk.commit_all();
        count
    }

    /// How many wait.
    pub fn waiting(&self) -> usize {
        self.0.slots()
    }
}

/// The worker's end.
pub(crate) struct RecordSender {
    ring: Producer<CallRecord>,
    /// At least this many places are free. The ring itself is looked at only when that is too few.
    room: usize,
    /// Whether calls go on when there is no room, and their records are lost.
    may_lose: bool,
}

impl RecordSender {
    pub(crate) fn new(capacity: usize, may_lose: bool) -> (Self, RecordQueue) {
        let (ring, queue) = RingBuffer::new(capacity);
        (Self { ring, room: capacity, may_lose }, RecordQueue(queue))
    }

    #[inline]
    pub(crate) fn has_room(&mut self, count: usize) -> bool {
        if self.room < count && !self.may_lose {
            self.room = self.ring.slots();
        }
        self.may_lose || self.room >= count
    }

    /// Returns whether it was taken.
    #[inline]
    pub(crate) fn send(&mut self, record: &CallRecord) -> bool {
        self.room = self.room.saturating_sub(1);
        self.ring.push(*record).is_ok()
    }
}
