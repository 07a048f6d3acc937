//! The chunks that follow a delivered one in its packet and need nothing but delivery: each a
//! whole message, and the next in order. Nearly all are, and they change one number between them.

use trunkline_codec::sctp::{ChunkType, Chunks, Data, DataFlags, Tsn};

use super::Input;
use super::association::{Association, State};

#[derive(Clone, Copy, Debug)]
pub(crate) struct InOrderChunks<'p> {
    chunks: Chunks<'p>,
    last: Tsn,
    streams: u16,
}

impl<'p> InOrderChunks<'p> {
    /// Takes the next chunk, if it is such a one and `accept` makes something of its message.
    #[inline(always)]
    pub(crate) fn next<T>(&mut self, accept: impl FnOnce(&'p [u8]) -> Option<T>) -> Option<T> {
        let mut rest = self.chunks;
        let chunk = rest.next().filter(|chunk| chunk.kind == ChunkType::DATA)?;
        let (data, message) = Data::parse(chunk).ok()?;
        let is_plain = data.flags == DataFlags::piece(true, true)
            && data.tsn == self.last.plus(1)
            && data.stream.0 < self.streams;
        let accepted = if is_plain { accept(message)? } else { return None };
        (self.chunks, self.last) = (rest, data.tsn);
        Some(accepted)
    }
}

impl Association {
    /// What is left of `input`, if nothing stands before it.
    #[inline]
    pub(crate) fn in_order<'p>(&self, input: &Input<'p>) -> Option<InOrderChunks<'p>> {
        let is_plain = input.had_data
            && !input.chunks.is_empty()
            && self.state == State::Established
            && !self.has_deliveries()
            && self.receiver.holds_nothing();
        is_plain.then(|| InOrderChunks {
            chunks: input.chunks,
            last: self.receiver.cumulative,
            streams: self.local.inbound_streams.min(self.peer.outbound_streams),
        })
    }

    /// Notes what was taken of these chunks, and returns how many messages that was.
    #[inline]
    pub(crate) fn end_in_order<'p>(
        &mut self,
        in_order: &InOrderChunks<'p>,
        input: &mut Input<'p>,
    ) -> u64 {
        let taken = in_order.last.since(self.receiver.cumulative);
        input.chunks = in_order.chunks;
        self.receiver.pass(in_order.last);
        taken as u64
    }
}
