//! The rings between threads.
//!
//! Each ordered pair of threads has a few batches that go round: filled by the sender, passed over
//! one ring, emptied by the receiver and passed back over another. A thread always reads its queues,
//! so the rings cannot deadlock. A sender with no empty batch goes on filling the one it has, and
//! past a limit it raises the node's [`Pressure`], which stops all links from delivering. What is
//! then in hand is bounded, and nothing is dropped.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rtrb::{Consumer, Producer, RingBuffer};
use trunkline_codec::isup::Cic;
use trunkline_exchange::{
    BearerAnswer, BearerRequest, Event, Job, Leg, PathOrder, PathReport, Throttle, TrunkId,
};
use trunkline_sigtran::sctp::PathId;
use trunkline_sigtran::{LinkState, Notice, Trouble};

use crate::config::reload::Reload;
use crate::monitor::trace::Tracer;
use crate::{Doorbell, LinkIndex, Snapshot};

/// The batches of one pair, besides the one being filled.
const IN_FLIGHT: usize = 3;
/// A batch is over its limit with this much, and has room for as much again.
const ITEM_LIMIT: usize = 2048;
const OCTET_LIMIT: usize = 128 * 1024;
const PAYLOAD_LIMIT: usize = 1024;

/// One message between threads. Its octets and its payload travel beside it in its batch.
#[derive(Debug)]
pub(crate) enum Item {
    /// To a link's owner, with an SCTP packet that arrived elsewhere from this UDP port.
    Packet(LinkIndex, PathId, u16),
    /// To a link's owner: what may be why it is down.
    Diagnosis(LinkIndex, Trouble),
    /// To a circuit's owner, with a message that was received.
    Received(TrunkId, Cic),
    /// To a trunk's owner, with a message to send.
    Send(TrunkId, Cic),
    /// To a leg's owner, with its message if it has one.
    Event(Event),
    /// The same with a B-ISUP message.
    BisupEvent(Event),
    /// To a circuit's owner, with a job to do.
    Job,
    /// To the control thread by way of the trunk's owner, with a job.
    Report,
    /// To a trunk's owner, with a job to hand to the owners of its circuits.
    Distribute,
    /// To everyone, from a trunk's owner.
    Trunk(TrunkId, Notice),
    /// To every worker.
    Throttle(TrunkId, Throttle),
    /// With a payload that says what it is for.
    Payload,
    /// To every worker: whether the bearer controller can take new calls.
    Controller(bool),
    /// To the control thread.
    Link(LinkIndex, LinkState, Option<Trouble>),
    /// To a worker to fill in, and back.
    Snapshot(Box<Snapshot>),
    /// To a worker to swap for what it has, and back.
    Reload(Box<Reload>),
    /// To a worker to write to, and back when the trace has ended.
    Tracer(Box<Tracer>),
    /// To a worker: refuse new calls.
    Drain,
    /// To a worker: release every call.
    ReleaseCalls,
    /// To a worker: close the associations in order.
    ShutDown,
    /// To the control thread: they are closed.
    Closed,
}

/// What is too large to be in every [`Item`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Payload {
    Job(Job),
    Request(BearerRequest),
    Answer(Leg, BearerAnswer),
    PathOrder(TrunkId, PathOrder),
    PathReport(TrunkId, PathReport),
}

#[derive(Debug)]
pub(crate) struct Batch {
    /// That of the sender's layout. A worker with an older one leaves the batch in its ring,
    /// since it may name trunks and links that the worker is about to learn of.
    version: u64,
    items: Vec<(Item, u16)>,
    octets: Vec<u8>,
    payloads: Vec<Payload>,
}

impl Batch {
    pub(crate) fn new() -> Self {
        Self {
            version: 0,
            items: Vec::with_capacity(2 * ITEM_LIMIT),
            octets: Vec::with_capacity(2 * OCTET_LIMIT),
            payloads: Vec::with_capacity(2 * PAYLOAD_LIMIT),
        }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    #[inline]
    pub(crate) fn push(&mut self, item: Item, octets: &[u8]) {
        self.items.push((item, octets.len() as u16));
        self.octets.extend_from_slice(octets);
    }

    #[inline]
    fn exceeds(&self, items: usize, share: usize) -> bool {
        self.items.len() > items / share
            || self.octets.len() > OCTET_LIMIT / share
            || self.payloads.len() > PAYLOAD_LIMIT / share
    }

    /// Empties the batch, and hands `each` every item with its octets and its payload.
    #[inline]
    pub(crate) fn drain(&mut self, mut each: impl FnMut(Item, &[u8], Option<&Payload>)) {
        let (mut rest, mut payload) = (&self.octets[..], self.payloads.iter());
        for (item, len) in self.items.drain(..) {
            let octets;
            (octets, rest) = rest.split_at(len.into());
            let has_payload =
                matches!(item, Item::Job | Item::Report | Item::Distribute | Item::Payload);
            each(item, octets, has_payload.then(|| payload.next()).flatten());
        }
        self.octets.clear();
        self.payloads.clear();
    }
}

struct Outbox {
    filling: Batch,
    full: Producer<Batch>,
    empty: Consumer<Batch>,
}

/// One thread's ends of the rings to all others.
pub(crate) struct Outboxes {
    /// What batches are marked with. The control thread's stays zero.
    pub(crate) version: u64,
    boxes: Vec<Option<Outbox>>,
    /// The threads with unsent messages.
    pending: Vec<usize>,
    over_limit: bool,
    pub(crate) item_limit: usize,
    doorbells: Arc<[Arc<Doorbell>]>,
}

impl Outboxes {
    /// The place of the control thread, after every worker's.
    #[inline]
    pub(crate) fn control(&self) -> usize {
        self.boxes.len() - 1
    }

    #[inline]
    pub(crate) fn post(&mut self, to: usize, item: Item, octets: &[u8]) {
        self.fill(to, |batch| batch.push(item, octets));
    }

    pub(crate) fn post_job(&mut self, to: usize, item: Item, job: &Job) {
        self.post_payload(to, item, Payload::Job(*job));
    }

    pub(crate) fn post_payload(&mut self, to: usize, item: Item, payload: Payload) {
        self.fill(to, |batch| {
            batch.payloads.push(payload);
            batch.push(item, &[]);
        });
    }

    #[inline]
    fn fill(&mut self, to: usize, fill: impl FnOnce(&mut Batch)) {
        let batch =
            &mut self.boxes[to].as_mut().expect("a thread sends no message to itself").filling;
        if batch.is_empty() {
            self.pending.push(to);
        }
        fill(batch);
        self.over_limit |= batch.exceeds(self.item_limit, 1);
    }

    /// Whether a message that may be lost should be, so that it never raises the pressure.
    #[inline]
    pub(crate) fn is_crowded(&self, to: usize) -> bool {
        self.boxes[to].as_ref().is_some_and(|outbox| outbox.filling.exceeds(self.item_limit, 2))
    }

    #[inline]
    pub(crate) fn is_over_limit(&self) -> bool {
        self.over_limit
    }

    /// Whether a message waits for an empty batch.
    #[inline]
    pub(crate) fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    #[inline]
    pub(crate) fn flush(&mut self) {
        self.over_limit = false;
        self.pending.retain(|&to| {
            let Some(outbox) = &mut self.boxes[to] else { return false };
            let Ok(empty) = outbox.empty.pop() else {
                self.over_limit |= outbox.filling.exceeds(self.item_limit, 1);
                return true;
            };
            let full =
                Batch { version: self.version, ..std::mem::replace(&mut outbox.filling, empty) };
            outbox.full.push(full).expect("the ring has a place for every batch");
            self.doorbells[to].ring();
            false
        });
    }

    pub(crate) fn doorbell(&self, of: usize) -> &Arc<Doorbell> {
        &self.doorbells[of]
    }
}

struct Inbox {
    full: Consumer<Batch>,
    empty: Producer<Batch>,
}

/// One thread's ends of the rings from all others.
pub(crate) struct Inboxes(Vec<Inbox>);

impl Inboxes {
    pub(crate) fn has_messages(&self) -> bool {
        self.0.iter().any(|inbox| !inbox.full.is_empty())
    }

    /// Hands `each` the messages that have come. Returns whether there was any.
    #[inline]
    pub(crate) fn read(
        &mut self,
        version: u64,
        mut each: impl FnMut(Item, &[u8], Option<&Payload>),
    ) -> bool {
        let mut any = false;
        for inbox in &mut self.0 {
            for _ in 0..IN_FLIGHT {
                if !inbox.full.peek().is_ok_and(|batch| batch.version <= version) {
                    break;
                }
                let Ok(mut batch) = inbox.full.pop() else { break };
                batch.drain(&mut each);
                inbox.empty.push(batch).expect("the ring has a place for every batch");
                any = true;
            }
        }
        any
    }
}

/// Connects `threads` threads, each to every other.
pub(crate) fn connect(threads: usize) -> std::io::Result<Vec<(Outboxes, Inboxes)>> {
    let doorbells: Arc<[_]> =
        (0..threads).map(|_| Doorbell::new().map(Arc::new)).collect::<Result<_, _>>()?;
    let ends = (0..threads).map(|_| {
        let pending = Vec::with_capacity(threads);
        let doorbells = doorbells.clone();
        (
            Outboxes {
                version: 0,
                boxes: Vec::new(),
                pending,
                over_limit: false,
                item_limit: ITEM_LIMIT,
                doorbells,
            },
            Inboxes(Vec::new()),
        )
    });
    let mut ends: Vec<_> = ends.collect();
    for (from, to) in (0..threads).flat_map(|from| (0..threads).map(move |to| (from, to))) {
        let outbox = (from != to).then(|| {
            let (full, arrivals) = RingBuffer::new(IN_FLIGHT);
            let (mut returns, empty) = RingBuffer::new(IN_FLIGHT);
            while !returns.is_full() && returns.push(Batch::new()).is_ok() {}
            ends[to].1.0.push(Inbox { full: arrivals, empty: returns });
            Outbox { filling: Batch::new(), full, empty }
        });
        ends[from].0.boxes.push(outbox);
    }
    Ok(ends)
}

/// How many workers have more in hand than they can pass on. It is written only when that changes.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(crate) struct Pressure(AtomicUsize);

impl Pressure {
    #[inline]
    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed) > 0
    }

    pub(crate) fn raise(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    /// The last to lower it wakes the workers whose links have messages waiting.
    pub(crate) fn lower(&self, outboxes: &Outboxes) {
        if self.0.fetch_sub(1, Ordering::Relaxed) == 1 {
            outboxes.doorbells.iter().for_each(|doorbell| doorbell.ring());
        }
    }
}
