//! Control packets that wait to be sent.

use arrayvec::ArrayVec;
use trunkline_codec::TlvWriter;
use trunkline_codec::sctp::Header;

use super::PathId;
use crate::{Count, Tally};

const SLOTS: usize = 16;

/// A few whole packets, in a buffer that never grows.
#[derive(Debug)]
pub(super) struct Replies {
    packets: ArrayVec<(PathId, usize), SLOTS>,
    bytes: Vec<u8>,
    max_packet: usize,
}

impl Replies {
    pub(super) fn new(max_packet: usize) -> Self {
        Self { packets: ArrayVec::new(), bytes: Vec::with_capacity(SLOTS * max_packet), max_packet }
    }

    /// Whether to answer a packet that anyone could have sent. Half of the room is kept for the
    /// association's own packets, so that a flood of INITs cannot starve its heartbeats.
    pub(super) fn has_room_for_unverified(&self) -> bool {
        self.packets.len() < SLOTS / 2
    }

    pub(super) fn push(
        &mut self,
        path: PathId,
        header: Header,
        tally: &mut Tally,
        chunks: impl FnOnce(&mut TlvWriter),
    ) {
        if self.packets.is_full() {
            return tally.count(Count::ReplyQueueFull);
        }
        let start = self.bytes.len();
        self.bytes.resize(start + self.max_packet, 0);
        let mut writer = header.write(&mut self.bytes[start..]);
        chunks(&mut writer);
        let len = if writer.is_empty() { 0 } else { Header::LEN + writer.len() };
        self.bytes.truncate(start + len);
        if len > 0 {
            self.packets.push((path, len));
        }
    }

    #[inline]
    pub(super) fn pop(&mut self, out: &mut [u8]) -> Option<(PathId, usize)> {
        let (path, len) = self.packets.pop_at(0)?;
        out[..len].copy_from_slice(&self.bytes[..len]);
        self.bytes.drain(..len);
        Some((path, len))
    }
}
