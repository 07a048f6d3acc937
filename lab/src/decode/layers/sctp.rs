//! What an onlooker keeps of SCTP: which chunks it has seen, and the fragments of messages.

use std::borrow::Cow;

use trunkline_codec::sctp::{Chunk, ChunkType, Data, DataFlags, Header, Port, Tag, Tsn};

use super::ip::Ends;
use crate::decode::Summary;
use crate::decode::bounded::Bounded;

const MAX_FLOWS: usize = 4096;
/// How far behind the newest TSN a retransmission is still known for one.
const WINDOW: u32 = 1 << 15;
const MAX_FRAGMENTS: usize = 1024;
/// No signalling message is longer, so no longer fragment is kept.
const MAX_FRAGMENT_LEN: usize = 16 * 1024;

/// One direction of an association. Its tag names it on every path, so addresses are left out.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::decode) struct Flow {
    ports: [Port; 2],
    tag: u32,
    /// Only for made-up packets, whose tag is zero.
    ends: Option<Ends>,
}

impl Flow {
    pub(in crate::decode) fn new(header: Header, ends: Option<Ends>) -> Self {
        let ends = ends.filter(|_| header.tag == Tag::NONE);
        Self { ports: [header.source, header.destination], tag: header.tag.0, ends }
    }
}

/// The latest TSNs of a flow, as a ring of bits.
struct Seen {
    newest: Tsn,
    bits: Box<[u64; WINDOW as usize / 64]>,
}

impl Seen {
    fn new(first: Tsn) -> Self {
        let mut seen = Self { newest: first, bits: Box::new([0; _]) };
        seen.replace(first, true);
        seen
    }

    fn replace(&mut self, tsn: Tsn, is_seen: bool) -> bool {
        let (word, bit) = (&mut self.bits[(tsn.0 % WINDOW / 64) as usize], 1 << (tsn.0 % 64));
        let was_seen = *word & bit != 0;
        *word = if is_seen { *word | bit } else { *word & !bit };
        was_seen
    }

    /// Notes `tsn`, and says whether it had come before.
    fn note(&mut self, tsn: Tsn) -> bool {
        let ahead = tsn.since(self.newest);
        if ahead.unsigned_abs() >= WINDOW {
            *self = Self::new(tsn);
            return false;
        }
        for _ in 0..ahead {
            self.newest = self.newest.plus(1);
            self.replace(self.newest, false);
        }
        self.replace(tsn, true)
    }
}

struct Fragment {
    flags: DataFlags,
    is_repeat: bool,
    bytes: Vec<u8>,
}

/// A whole user message.
pub(in crate::decode) struct Delivery<'a> {
    pub(in crate::decode) message: Cow<'a, [u8]>,
    pub(in crate::decode) is_retransmission: bool,
}

pub(in crate::decode) struct Associations {
    flows: Bounded<Flow, Seen>,
    fragments: Bounded<(Flow, u32), Fragment>,
    forgotten_flows: u64,
    lost_fragments: u64,
    repeated_fragments: u64,
}

impl Associations {
    pub(in crate::decode) fn new() -> Self {
        Self {
            flows: Bounded::new(MAX_FLOWS),
            fragments: Bounded::new(MAX_FRAGMENTS),
            forgotten_flows: 0,
            lost_fragments: 0,
            repeated_fragments: 0,
        }
    }

    /// INIT and INIT ACK give the tag of the other direction, which then starts anew.
    pub(in crate::decode) fn on_control(&mut self, flow: Flow, chunk: &Chunk) {
        if matches!(chunk.kind, ChunkType::INIT | ChunkType::INIT_ACK)
            && let Some(&tag) = chunk.value.first_chunk()
        {
            let ports = [flow.ports[1], flow.ports[0]];
            self.flows.remove(&Flow { ports, tag: u32::from_be_bytes(tag), ends: None });
        }
    }

    /// The message that a DATA chunk is or completes.
    pub(in crate::decode) fn on_data<'a>(
        &mut self,
        flow: Flow,
        data: &Data,
        user: &'a [u8],
    ) -> Option<Delivery<'a>> {
        let is_repeat = self.note(flow, data.tsn);
        if data.flags.begins() && data.flags.ends() {
            return Some(Delivery { message: user.into(), is_retransmission: is_repeat });
        }
        if is_repeat && self.fragments.peek(&(flow, data.tsn.0)).is_some() {
            self.repeated_fragments += 1;
            return None;
        }
        let fragment = Fragment { flags: data.flags, is_repeat, bytes: user.to_vec() };
        if user.len() > MAX_FRAGMENT_LEN {
            self.abandon(&fragment);
        } else if let Some(oldest) = self.fragments.insert((flow, data.tsn.0), fragment) {
            self.abandon(&oldest);
        }
        self.reassemble(flow, data.tsn)
    }

    fn note(&mut self, flow: Flow, tsn: Tsn) -> bool {
        if let Some(seen) = self.flows.touch(&flow) {
            return seen.note(tsn);
        }
        self.forgotten_flows += u64::from(self.flows.insert(flow, Seen::new(tsn)).is_some());
        false
    }

    /// The fragments of a message have consecutive TSNs (RFC 9260 6.9).
    fn reassemble(&mut self, flow: Flow, tsn: Tsn) -> Option<Delivery<'static>> {
        let flags = |tsn: Tsn| self.fragments.peek(&(flow, tsn.0)).map(|fragment| fragment.flags);
        let (mut first, mut last) = (tsn, tsn);
        while !flags(last)?.ends() {
            last = last.plus(1);
        }
        while !flags(first)?.begins() {
            first = first.previous();
        }
        let (mut message, mut is_retransmission) = (Vec::new(), true);
        for step in 0..=last.since(first).unsigned_abs() {
            let fragment = self.fragments.remove(&(flow, first.plus(step).0))?;
            message.extend(fragment.bytes);
            is_retransmission &= fragment.is_repeat;
        }
        Some(Delivery { message: message.into(), is_retransmission })
    }

    fn abandon(&mut self, fragment: &Fragment) {
        self.repeated_fragments += u64::from(fragment.is_repeat);
        self.lost_fragments += u64::from(!fragment.is_repeat);
    }

    pub(in crate::decode) fn finish(&mut self, summary: &mut Summary) {
        while let Some(fragment) = self.fragments.pop_oldest() {
            self.abandon(&fragment);
        }
        summary
            .give_up("SCTP fragments of messages that were never completed", self.lost_fragments);
        summary.give_up("SCTP fragments that were retransmitted alone", self.repeated_fragments);
        let forgotten = "SCTP flows forgotten, whose retransmissions may be unmarked";
        summary.give_up(forgotten, self.forgotten_flows);
    }
}
