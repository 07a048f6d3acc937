//! Receiving DATA: order, reassembly, the window and when to send SACK (RFC 9260 6.2, 6.7, 6.9).

use arrayvec::ArrayVec;
use trunkline_codec::sctp::{Data, Gap, Sack, Tsn};
use trunkline_codec::{Time, TlvWriter};

use super::store::Store;
use super::{MAX_MESSAGE, PathId};
use crate::{Count, Tally};

/// These many gaps and duplicates fit the smallest packet that a link may be given.
const MAX_GAPS: usize = 96;
const MAX_DUPLICATES: usize = 8;
/// How many gap reports make the sender retransmit (RFC 9260 7.2.4).
const REPORTS_FOR_LOSS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reassembly {
    Idle,
    Collecting,
    /// The message is too long or has no beginning.
    Skipping,
}

pub(super) struct Receiver {
    /// Everything up to here has arrived.
    pub(super) cumulative: Tsn,
    pub(super) highest: Tsn,
    /// Everything up to here has left the store.
    delivered: Tsn,
    store: Store,
    reassembly: Reassembly,
    pieces: Vec<u8>,
    duplicates: ArrayVec<[u8; 4], MAX_DUPLICATES>,
    /// The highest TSN after each packet that showed a gap. A burst of such packets is answered
    /// with one SACK for each, as if each had been answered in turn, so that the sender gets the
    /// three reports that a fast retransmit needs.
    gap_reports: ArrayVec<Tsn, REPORTS_FOR_LOSS>,
    unacknowledged_packets: u32,
    sack_is_due: bool,
    pub(super) sack_deadline: Time,
    /// Where the last DATA came from.
    pub(super) sack_path: PathId,
    advertised: usize,
    window: usize,
}

impl Receiver {
    pub(super) fn new(window: u32) -> Self {
        Self {
            cumulative: Tsn(0),
            highest: Tsn(0),
            delivered: Tsn(0),
            store: Store::new(window as usize),
            reassembly: Reassembly::Idle,
            pieces: Vec::with_capacity(MAX_MESSAGE),
            duplicates: ArrayVec::new(),
            gap_reports: ArrayVec::new(),
            unacknowledged_packets: 0,
            sack_is_due: false,
            sack_deadline: Time::NEVER,
            sack_path: PathId::PRIMARY,
            advertised: window as usize,
            window: window as usize,
        }
    }

    pub(super) fn reset(&mut self, first: Tsn) {
        let before = first.previous();
        (self.cumulative, self.highest, self.delivered) = (before, before, before);
        self.store.clear();
        self.reassembly = Reassembly::Idle;
        self.gap_reports.clear();
        self.sack_was_sent(self.window);
    }

    #[inline]
    pub(super) fn has_deliverable(&self) -> bool {
        self.delivered != self.cumulative
    }

    /// Takes a chunk. Returns true if the caller is to deliver it now, straight from the packet.
    /// A chunk with no user data only uses up its TSN.
    #[inline]
    pub(super) fn accept(
        &mut self,
        data: &Data,
        user: &[u8],
        room: bool,
        tally: &mut Tally,
    ) -> bool {
        self.sack_is_due |= data.flags.immediate();
        let is_whole =
            data.flags.begins() && data.flags.ends() && (1..=MAX_MESSAGE).contains(&user.len());
        let direct =
            room && is_whole && data.tsn == self.cumulative.plus(1) && self.holds_nothing();
        if direct {
            self.pass(data.tsn);
        } else {
            self.keep(data, user, tally);
        }
        direct
    }

    #[inline]
    pub(super) fn holds_nothing(&self) -> bool {
        self.store.is_empty() && self.reassembly == Reassembly::Idle
    }

    /// Everything up to `tsn` has been delivered straight from its packet.
    #[inline]
    pub(super) fn pass(&mut self, tsn: Tsn) {
        (self.cumulative, self.highest, self.delivered) = (tsn, tsn, tsn);
    }

    fn keep(&mut self, data: &Data, user: &[u8], tally: &mut Tally) {
        // A gap is reported at once, and so is the chunk that closes it.
        self.sack_is_due |= self.highest != self.cumulative;
        let ahead = data.tsn.since(self.cumulative);
        if ahead <= 0 || self.store.holds(self.place(data.tsn)) {
            tally.count(Count::Duplicates);
            let _ = self.duplicates.try_push(data.tsn.0.to_be_bytes());
            return self.demand_sack();
        }
        let is_newest = data.tsn.since(self.highest) > 0;
        if is_newest && self.store.room() == 0
            || !self.store.insert(self.place(data.tsn), (data.flags, user), ahead == 1)
        {
            tally.count(Count::NoWindow);
            return self.demand_sack();
        }
        if is_newest {
            self.highest = data.tsn;
        }
        while self.store.holds(self.place(self.cumulative.plus(1))) {
            self.cumulative = self.cumulative.plus(1);
        }
    }

    fn place(&self, tsn: Tsn) -> usize {
        tsn.since(self.delivered.plus(1)) as u32 as usize
    }

    /// Copies the next complete message to `out`, and returns its length.
    pub(super) fn pop(&mut self, out: &mut [u8], tally: &mut Tally) -> Option<usize> {
        while self.has_deliverable() {
            let held = self.store.front()?;
            self.delivered = self.delivered.plus(1);
            if held.len() == 0 {
                self.store.pop(|_| {});
                continue;
            }
            // A beginning inside a message, or a piece outside one, spoils that message.
            match (held.flags.begins(), self.reassembly) {
                (true, Reassembly::Collecting) | (false, Reassembly::Idle) => {
                    tally.count(Count::BadFragments);
                    self.reassembly = Reassembly::Skipping;
                }
                _ => {}
            }
            if held.flags.begins() {
                self.pieces.clear();
                self.reassembly = Reassembly::Collecting;
            }
            if self.reassembly == Reassembly::Collecting
                && self.pieces.len() + held.len() > MAX_MESSAGE
            {
                tally.count(Count::BadFragments);
                self.reassembly = Reassembly::Skipping;
            }
            let collecting = self.reassembly == Reassembly::Collecting;
            self.store
                .pop(|piece| self.pieces.extend_from_slice(if collecting { piece } else { &[] }));
            self.sack_is_due |= self.store.room() >= self.advertised + self.window / 4;
            if held.flags.ends() {
                self.reassembly = Reassembly::Idle;
                if collecting {
                    out[..self.pieces.len()].copy_from_slice(&self.pieces);
                    return Some(self.pieces.len());
                }
            }
        }
        None
    }

    /// Notes that a packet with DATA has been read. Its SACK may wait until `deadline`.
    #[inline]
    pub(super) fn end_of_packet(&mut self, path: PathId, deadline: Time) {
        self.sack_path = path;
        self.unacknowledged_packets += 1;
        self.sack_is_due |= self.unacknowledged_packets >= 2;
        self.sack_deadline = self.sack_deadline.min(deadline);
        if self.highest != self.cumulative {
            if self.gap_reports.is_full() {
                self.gap_reports.pop();
            }
            self.gap_reports.push(self.highest);
            self.sack_is_due = true;
        }
    }

    pub(super) fn demand_sack(&mut self) {
        self.sack_is_due = true;
        self.sack_deadline = Time::NEVER;
    }

    #[inline]
    pub(super) fn sack_is_due(&self) -> bool {
        self.sack_is_due
    }

    /// Whether a SACK would tell the peer something, and so should ride with DATA.
    #[inline]
    pub(super) fn sack_is_owed(&self) -> bool {
        self.sack_is_due || self.unacknowledged_packets > 0
    }

    #[inline]
    pub(super) fn write_sack(&mut self, chunks: &mut TlvWriter) {
        let mut gaps = ArrayVec::<Gap, MAX_GAPS>::new();
        if self.highest == self.cumulative {
            self.gap_reports.clear();
        } else {
            let through = self.gap_reports.pop_at(0).filter(|_| !self.gap_reports.is_empty());
            self.find_gaps(through.unwrap_or(self.highest), &mut gaps);
        }
        let window = self.store.room();
        let (cumulative, duplicates) = (self.cumulative, &self.duplicates[..]);
        Sack { cumulative, window: window as u32, gaps: &gaps, duplicates }.write(chunks);
        self.sack_was_sent(window);
    }

    fn find_gaps(&self, through: Tsn, gaps: &mut ArrayVec<Gap, MAX_GAPS>) {
        let last = through.since(self.cumulative).max(0) as u32;
        let is_held = |offset: &u32| self.store.holds(self.place(self.cumulative.plus(*offset)));
        let mut offsets = 1..=last;
        while !gaps.is_full()
            && let Some(first) = offsets.find(is_held)
        {
            let end = offsets.find(|offset| !is_held(offset)).map_or(last, |missing| missing - 1);
            gaps.push(Gap::new(first as u16, end as u16));
        }
    }

    #[inline]
    fn sack_was_sent(&mut self, window: usize) {
        self.advertised = window;
        self.duplicates.clear();
        self.unacknowledged_packets = 0;
        self.sack_is_due = !self.gap_reports.is_empty();
        self.sack_deadline = Time::NEVER;
    }
}
