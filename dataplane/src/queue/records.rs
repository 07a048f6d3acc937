//! The ring that takes a worker's call records to whoever writes them.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use rtrb::{Consumer, Producer, RingBuffer};
use trunkline_exchange::{CallDetail, CallRecord};

/// A record with its detail.
#[derive(Clone, Copy, Debug)]
struct Detailed {
    record: CallRecord,
    detail: CallDetail,
    /// How many of the worker's records had been lost before it.
    lost: u64,
}

/// An end of the ring. A node that keeps no details does not pay for their room.
#[derive(Debug)]
enum Ring<P, D> {
    Plain(P),
    Detailed(D),
}

/// The far end of one worker's records.
#[derive(Debug)]
pub struct RecordQueue {
    ring: Ring<Consumer<CallRecord>, Consumer<Detailed>>,
    lost: Arc<AtomicU64>,
    /// How many of those losses have been handed on.
    reported: u64,
}

fn take_from<T>(ring: &mut Consumer<T>, most: usize, each: impl FnMut(&T)) -> usize {
    let Ok(chunk) = ring.read_chunk(ring.slots().min(most)) else { return 0 };
    let ((first, second), count) = (chunk.as_slices(), chunk.len());
    first.iter().chain(second).for_each(each);
    chunk.commit_all();
    count
}

impl RecordQueue {
    /// Hands `each` at most `most` of the records that wait. Returns how many there were. Details
    /// and interim records are dropped.
    pub fn take(&mut self, most: usize, mut each: impl FnMut(&CallRecord)) -> usize {
        if let Ring::Plain(ring) = &mut self.ring {
            return take_from(ring, most, each);
        }
        self.take_details(most, |_, record, detail| {
            if !detail.is_interim {
                each(record);
            }
        })
    }

    /// The same with each record's detail, and with the number of records that were lost just
    /// before it. It takes nothing from a node that keeps no details.
    pub fn take_details(
        &mut self,
        most: usize,
        mut each: impl FnMut(u64, &CallRecord, &CallDetail),
    ) -> usize {
        let Ring::Detailed(ring) = &mut self.ring else { return 0 };
        take_from(ring, most, |Detailed { record, detail, lost }| {
            each(lost - std::mem::replace(&mut self.reported, *lost), record, detail)
        })
    }

    /// Once none waits, how many detailed records have been lost since the last that was taken.
    /// The calls that a worker still has when it is dropped are among them.
    pub fn take_lost(&mut self) -> u64 {
        // It is read first, so every record from before these losses is in the ring or taken.
        let lost = self.lost.load(Acquire);
        if self.waiting() > 0 { 0 } else { lost - std::mem::replace(&mut self.reported, lost) }
    }

    /// How many wait.
    pub fn waiting(&self) -> usize {
        match &self.ring {
            Ring::Plain(ring) => ring.slots(),
            Ring::Detailed(ring) => ring.slots(),
        }
    }
}

/// The worker's end.
pub(crate) struct RecordSender {
    ring: Ring<Producer<CallRecord>, Producer<Detailed>>,
    /// At least this many places are free. The ring itself is looked at only when that is too few.
    room: usize,
    /// Whether calls go on when there is no room, and their records are lost.
    may_lose: bool,
    /// Only this end writes it.
    lost: Arc<AtomicU64>,
}

impl RecordSender {
    pub(crate) fn new(capacity: usize, may_lose: bool, has_details: bool) -> (Self, RecordQueue) {
        let (ring, far_end) = if has_details {
            let (producer, consumer) = RingBuffer::new(capacity);
            (Ring::Detailed(producer), Ring::Detailed(consumer))
        } else {
            let (producer, consumer) = RingBuffer::new(capacity);
            (Ring::Plain(producer), Ring::Plain(consumer))
        };
        let lost = Arc::<AtomicU64>::default();
        let queue = RecordQueue { ring: far_end, lost: lost.clone(), reported: 0 };
        (Self { ring, room: capacity, may_lose, lost }, queue)
    }

    #[inline]
    pub(crate) fn has_room(&mut self, count: usize) -> bool {
        if self.room < count && !self.may_lose {
            self.room = match &self.ring {
                Ring::Plain(ring) => ring.slots(),
                Ring::Detailed(ring) => ring.slots(),
            };
        }
        self.may_lose || self.room >= count
    }

    /// Returns whether it was taken.
    #[inline]
    pub(crate) fn send(&mut self, record: &CallRecord) -> bool {
        self.room = self.room.saturating_sub(1);
        let Ring::Plain(ring) = &mut self.ring else { return false };
        ring.push(*record).is_ok()
    }

    /// Returns whether it was taken.
    pub(crate) fn send_detail(&mut self, &record: &CallRecord, &detail: &CallDetail) -> bool {
        self.room = self.room.saturating_sub(1);
        let Ring::Detailed(ring) = &mut self.ring else { return false };
        let is_taken =
            ring.push(Detailed { record, detail, lost: self.lost.load(Acquire) }).is_ok();
        if !is_taken {
            self.lose(1);
        }
        is_taken
    }

    pub(crate) fn lose(&mut self, count: usize) {
        self.lost.fetch_add(count as u64, Release);
    }
}
