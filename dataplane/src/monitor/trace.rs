//! Copies of a worker's signalling, for an operator to watch. Each trace has a ring from each
//! worker; what does not fit is counted, and no worker ever waits.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use arrayvec::ArrayVec;
use rtrb::{Consumer, Producer, RingBuffer};
use trunkline_codec::Time;
use trunkline_exchange::TrunkId;
use trunkline_sigtran::sctp::PathId;

use crate::LinkIndex;

/// The octets of one ring.
const CAPACITY: usize = 8 << 20;
/// The time, a link or a trunk, a path or a link selection, the direction, and the length.
const HEADER: usize = 14;

/// What a trace copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A link's SCTP packets.
    Link(LinkIndex),
    /// A trunk's messages.
    Trunk(TrunkId),
    /// Every trunk's.
    Trunks,
}

/// One packet or message.
#[derive(Clone, Debug)]
pub struct Traced {
    /// When the worker had it.
    pub time: Time,
    /// The place of its link or trunk.
    pub place: u16,
    /// Its path, or its link selection.
    pub way: u8,
    /// Whether the node sent it.
    pub is_sent: bool,
    /// The packet, or the message from its CIC onward.
    pub octets: Vec<u8>,
}

#[derive(Debug)]
pub(crate) struct Tracer {
    subject: Subject,
    ring: Producer<u8>,
    lost: Arc<AtomicU64>,
}

/// A worker's traces.
#[derive(Default)]
pub(crate) struct Tracers(ArrayVec<Box<Tracer>, { TraceReader::MOST }>);

impl Tracers {
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        !self.0.is_empty()
    }

    /// Gives it back if there is no room.
    pub(crate) fn add(&mut self, tracer: Box<Tracer>) -> Option<Box<Tracer>> {
        self.0.try_push(tracer).err().map(|full| full.element())
    }

    /// Takes out one that nobody reads any more.
    pub(crate) fn take_abandoned(&mut self) -> Option<Box<Tracer>> {
        self.0.swap_pop(self.0.iter().position(|tracer| tracer.ring.is_abandoned())?)
    }

    #[cold]
    pub(crate) fn packet(
        &mut self,
        now: Time,
        (link, path): (LinkIndex, PathId),
        is_sent: bool,
        packet: &[u8],
    ) {
        let watching = self.0.iter_mut().filter(|tracer| tracer.subject == Subject::Link(link));
        watching.for_each(|tracer| tracer.copy(now, (link.0, path.0, is_sent), [packet, &[]]));
    }

    #[cold]
    pub(crate) fn message(
        &mut self,
        now: Time,
        (trunk, sls): (TrunkId, u8),
        is_sent: bool,
        parts: [&[u8]; 2],
    ) {
        let watching = self
            .0
            .iter_mut()
            .filter(|tracer| [Subject::Trunk(trunk), Subject::Trunks].contains(&tracer.subject));
        watching.for_each(|tracer| tracer.copy(now, (trunk.0, sls, is_sent), parts));
    }
}

impl Tracer {
    fn copy(
        &mut self,
        now: Time,
        (place, way, is_sent): (u16, u8, bool),
        [first, second]: [&[u8]; 2],
    ) {
        let len = first.len() + second.len();
        let Ok(chunk) = self.ring.write_chunk_uninit(HEADER + len) else {
            self.lost.fetch_add(1, Relaxed);
            return;
        };
        let parts: [&[u8]; _] = [
            &now.0.to_be_bytes(),
            &place.to_be_bytes(),
            &[way, is_sent.into()],
            &(len as u16).to_be_bytes(),
            first,
            second,
        ];
        chunk.fill_from_iter(parts.into_iter().flatten().copied());
    }
}

/// The operator's end of a trace. Dropping it ends the trace.
#[derive(Debug)]
pub struct TraceReader {
    rings: Vec<Consumer<u8>>,
    lost: Arc<AtomicU64>,
}

impl TraceReader {
    /// The most traces at once.
    pub const MOST: usize = 4;

    pub(crate) fn new(subject: Subject, workers: usize) -> (Self, Vec<Tracer>) {
        let lost = Arc::<AtomicU64>::default();
        let ends = (0..workers).map(|_| RingBuffer::new(CAPACITY));
        let (tracers, rings) = ends
            .map(|(ring, reader)| (Tracer { subject, ring, lost: lost.clone() }, reader))
            .unzip();
        (Self { rings, lost }, tracers)
    }

    /// Takes what has been copied, in order of time.
    pub fn read(&mut self) -> Vec<Traced> {
        let mut all = Vec::new();
        for ring in &mut self.rings {
            let Ok(chunk) = ring.read_chunk(ring.slots()) else { continue };
            let (first, second) = chunk.as_slices();
            let octets = [first, second].concat();
            chunk.commit_all();
            let mut rest = &octets[..];
            while let Some((&[time @ .., high, low, way, is_sent, len_high, len_low], after)) =
                rest.split_first_chunk::<HEADER>()
            {
                let (octets, time) = (
                    &after[..u16::from_be_bytes([len_high, len_low]).into()],
                    Time(u64::from_be_bytes(time)),
                );
                all.push(Traced {
                    time,
                    place: u16::from_be_bytes([high, low]),
                    way,
                    is_sent: is_sent != 0,
                    octets: octets.to_vec(),
                });
                rest = &after[octets.len()..];
            }
        }
        all.sort_by_key(|traced| traced.time);
        all
    }

    /// How many packets or messages have found no room so far.
    pub fn lost(&self) -> u64 {
        self.lost.load(Relaxed)
    }
}
