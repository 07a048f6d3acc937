//! The send queue: DATA chunks as they go on the wire, from the oldest unacknowledged one onward.

use trunkline_codec::sctp::{Chunks, Data, DataFlags, Header, PayloadProtocol, Ssn, Stream, Tsn};
use trunkline_codec::{Time, padded};

use super::{Config, MAX_MESSAGE, PathId};
use crate::fifo::Fifo;

/// The queue is sized for chunks this short: those of M3UA's shortest DATA.
const SHORT_CHUNK: usize = 44;

/// What has become of a chunk that was sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum ChunkState {
    #[default]
    InFlight,
    /// A gap block covers it. It is kept, since the peer may take that back.
    Reported,
    /// It waits to be sent again.
    Lost,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    /// The length on the wire, with padding.
    pub(super) len: u16,
    pub(super) path: PathId,
    pub(super) state: ChunkState,
    /// How many SACKs have reported it missing.
    pub(super) misses: u8,
    /// It has been sent more than once, so it is not fast retransmitted again, and its
    /// acknowledgement does not show which path works.
    pub(super) repeated: bool,
}

impl Entry {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len.into()
    }
}

/// The chunk whose round trip is being timed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) tsn: Tsn,
    pub(super) path: PathId,
    pub(super) sent: Time,
}

#[derive(Debug)]
pub(super) struct Sender {
    pub(super) bytes: Fifo<u8>,
    pub(super) entries: Fifo<Entry>,
    /// The TSN of the first entry.
    pub(super) first: Tsn,
    /// How many entries, and how many of their octets, have been sent at least once.
    pub(super) sent: usize,
    pub(super) sent_octets: usize,
    /// How many entries are [`ChunkState::Lost`], and how many [`ChunkState::Reported`].
    pub(super) lost: usize,
    pub(super) reported: usize,
    /// The window in the peer's last SACK.
    pub(super) peer_window: usize,
    /// The peer has answered since the last timeout, though with a closed window.
    pub(super) peer_is_full: bool,
    pub(super) probe: Option<Probe>,
    /// Fast recovery ends when this TSN is acknowledged (RFC 9260 7.2.4).
    pub(super) recovery: Option<Tsn>,
    /// One packet of lost chunks may go whatever the congestion window says.
    pub(super) may_exceed_window: bool,
    sequence_numbers: Vec<Ssn>,
    max_piece: usize,
}

impl Sender {
    pub(super) fn new(config: &Config) -> Self {
        let tuning = &config.tuning;
        Self {
            bytes: Fifo::for_items(tuning.send_buffer),
            entries: Fifo::for_items(tuning.send_buffer / SHORT_CHUNK),
            first: Tsn(0),
            sent: 0,
            sent_octets: 0,
            lost: 0,
            reported: 0,
            peer_window: 0,
            peer_is_full: false,
            probe: None,
            recovery: None,
            may_exceed_window: false,
            sequence_numbers: vec![Ssn(0); tuning.streams.into()],
            max_piece: (config.max_packet & !3) - Header::LEN - Data::HEADER_LEN,
        }
    }

    pub(super) fn reset(&mut self, first: Tsn, peer_window: u32) {
        self.bytes.clear();
        self.entries.clear();
        self.sequence_numbers.fill(Ssn(0));
        (self.first, self.peer_window) = (first, peer_window as usize);
        (self.sent, self.sent_octets, self.lost, self.reported) = (0, 0, 0, 0);
        (self.probe, self.recovery) = (None, None);
        (self.peer_is_full, self.may_exceed_window) = (false, false);
    }

    #[inline]
    pub(super) fn queued(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub(super) fn next_tsn(&self) -> Tsn {
        self.first.plus(self.entries.len() as u32)
    }

    #[inline(always)]
    pub(super) fn reserve(&mut self, stream: Stream, len: usize) -> Option<&mut [u8]> {
        if len > self.max_piece {
            return None;
        }
        Some(self.append(stream, DataFlags::piece(true, true), len))
    }

    pub(super) fn push(&mut self, stream: Stream, message: &[u8]) {
        let pieces = message.chunks(self.max_piece);
        let count = pieces.len();
        for (index, piece) in pieces.enumerate() {
            let flags = DataFlags::piece(index == 0, index + 1 == count);
            self.append(stream, flags, piece.len()).copy_from_slice(piece);
        }
    }

    #[inline(always)]
    fn append(&mut self, stream: Stream, flags: DataFlags, len: usize) -> &mut [u8] {
        let tsn = self.next_tsn();
        let next = &mut self.sequence_numbers[usize::from(stream.0)];
        let data = Data { flags, tsn, stream, ssn: *next, protocol: PayloadProtocol::M3UA };
        next.0 = next.0.wrapping_add(flags.ends().into());
        let whole = Data::HEADER_LEN + padded(len);
        self.entries.extend(1)[0] = Entry { len: whole as u16, ..Entry::default() };
        let chunk = self.bytes.extend(whole);
        chunk[whole - 4..].fill(0);
        let (header, user) = chunk.split_at_mut(Data::HEADER_LEN);
        header.copy_from_slice(&data.header(len));
        &mut user[..len]
    }

    pub(super) fn take_unsent(&mut self, mut each: impl FnMut(&[u8])) {
        let mut message = arrayvec::ArrayVec::<u8, MAX_MESSAGE>::new();
        let chunks = Chunks::new(&self.bytes.items()[self.sent_octets..]);
        let pieces = chunks.filter_map(|chunk| Data::parse(chunk).ok());
        for (data, piece) in pieces.skip_while(|(data, _)| !data.flags.begins()) {
            if message.try_extend_from_slice(piece).is_ok() && data.flags.ends() {
                each(&message);
            }
            if data.flags.ends() {
                message.clear();
            }
        }
        self.reset(self.next_tsn(), 0);
    }
}
