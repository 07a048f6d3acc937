//! Reading a packet: its tag (RFC 9260 8.5), then its chunks one by one.

use trunkline_codec::sctp::{
    Chunk, ChunkType, Chunks, Data, ErrorCause, Header, Packet, Sack, Tag, Unknown,
};
use trunkline_codec::{Malformed, Time};

use super::PathId;
use super::association::{Association, Delivery, Ending, State};
use super::out_of_the_blue::Answer;
use crate::{Count, Tally};

/// A received packet, and how far it has been read. The default holds no packet.
#[derive(Debug, Default)]
pub struct Input<'a> {
    /// The common header, until the tag has been checked.
    header: Option<Header>,
    pub(super) chunks: Chunks<'a>,
    path: PathId,
    pub(super) had_data: bool,
}

impl<'a> Input<'a> {
    /// A packet, with a right checksum, from the address of `path`.
    #[inline]
    pub fn new(packet: Packet<'a>, path: PathId) -> Self {
        Self { header: Some(packet.header), chunks: packet.chunks, path, had_data: false }
    }

    fn discard(&mut self) {
        self.chunks = Chunks::default();
    }
}

impl Association {
    /// Reads on in `input` until there is something to deliver.
    ///
    /// A message that comes whole and in order is a slice of the packet. Any other is stored, and
    /// later copied to `scratch`. With no `room` every message is stored and the window closes.
    #[inline]
    pub(crate) fn poll<'p: 'd, 'd>(
        &mut self,
        now: Time,
        input: &mut Input<'p>,
        (scratch, room): (&'d mut [u8], bool),
        tally: &mut Tally,
    ) -> Option<Delivery<'d>> {
        loop {
            if self.has_deliveries() {
                // What was acknowledged is delivered before the end is, with room or without.
                if (room || self.ended.is_some())
                    && let Some(len) = self.receiver.pop(scratch, tally)
                {
                    return Some(Delivery::Message(&scratch[..len]));
                }
                if let Some(ending) = self.ended.take() {
                    return Some(Delivery::Down(ending));
                }
                if let Some(cookie) = self.next_cookie.take() {
                    self.accept(now, &cookie, tally);
                }
            }
            if self.came_up {
                self.came_up = false;
                return Some(Delivery::Up);
            }
            if let Some(header) = input.header.take() {
                self.admit(now, header, input, tally);
                continue;
            }
            let Some(chunk) = input.chunks.next() else {
                if std::mem::take(&mut input.had_data) {
                    self.after_data(now, input.path, tally);
                }
                return None;
            };
            if chunk.kind != ChunkType::DATA {
                self.on_control_chunk(now, input, chunk, tally);
            } else if let Some(message) = self.on_data(input, chunk, room, tally) {
                return Some(Delivery::Message(message));
            }
        }
    }

    /// Leaves in `input` only the chunks that belong to this association.
    #[inline]
    fn admit(&mut self, now: Time, header: Header, input: &mut Input, tally: &mut Tally) {
        tally.count(Count::PacketsIn);
        let (path, mut rest) = (input.path, input.chunks);
        let Some(first) = rest.next() else { return };
        let is_ours = header.tag == self.local.tag;
        match first.kind {
            ChunkType::DATA | ChunkType::SACK if is_ours && self.state.is_open() => return,
            ChunkType::INIT if header.tag == Tag::NONE && rest.next().is_none() => {
                self.on_init(now, path, first, tally);
            }
            ChunkType::INIT => tally.count(Count::WrongTag),
            ChunkType::COOKIE_ECHO => {
                if self.on_cookie_echo(now, (path, header.tag), first, tally) {
                    input.chunks = rest;
                    return;
                }
            }
            _ if self.state == State::Closed => self.on_out_of_the_blue(header, input, tally),
            ChunkType::SHUTDOWN_ACK if !self.state.is_open() => {
                self.on_out_of_the_blue(header, input, tally);
            }
            ChunkType::ABORT | ChunkType::SHUTDOWN_COMPLETE if first.tag_is_reflected() => {
                if header.tag == self.peer.tag && header.tag != Tag::NONE {
                    self.on_end(first, tally);
                } else {
                    tally.count(Count::WrongTag);
                }
            }
            _ if is_ours => return,
            _ => tally.count(Count::WrongTag),
        }
        input.discard();
    }

    fn on_out_of_the_blue(&mut self, header: Header, input: &Input, tally: &mut Tally) {
        tally.count(Count::OutOfTheBlue);
        if self.replies.has_room_for_unverified()
            && let Some(answer) = Answer::to(Packet { header, chunks: input.chunks })
        {
            self.replies.push(input.path, answer.header, tally, |chunks| answer.write(chunks));
        }
    }

    #[inline]
    fn on_data<'p>(
        &mut self,
        input: &mut Input,
        chunk: Chunk<'p>,
        room: bool,
        tally: &mut Tally,
    ) -> Option<&'p [u8]> {
        if !matches!(self.state, State::Established | State::ShutdownPending | State::ShutdownSent)
        {
            tally.count(Count::UnexpectedChunk);
            return None;
        }
        let (data, mut user) =
            Data::parse(chunk).inspect_err(|&e| tally.malformed.count(e)).ok()?;
        if user.is_empty() {
            tally.malformed.count(Malformed::SctpChunk);
            self.abort(ErrorCause::NO_USER_DATA, &data.tsn.0.to_be_bytes(), tally);
            return None;
        }
        input.had_data = true;
        if data.stream.0 >= self.local.inbound_streams.min(self.peer.outbound_streams) {
            // It is acknowledged as usual, reported and discarded (RFC 9260 6.5).
            tally.count(Count::BadStream);
            let detail = [data.stream.0.to_be_bytes(), [0; 2]];
            let to = (input.path, self.peer.tag);
            self.report(to, ErrorCause::INVALID_STREAM, &[detail.as_flattened()], tally);
            user = &[];
        }
        self.receiver.accept(&data, user, room, tally).then_some(user)
    }

    fn after_data(&mut self, now: Time, path: PathId, tally: &mut Tally) {
        self.receiver.end_of_packet(path, now + self.config.tuning.sack_delay);
        if self.state == State::ShutdownSent {
            self.errors = 0;
            self.send_state_chunk(now, self.data_path(), tally);
        }
    }

    fn on_control_chunk(&mut self, now: Time, input: &mut Input, chunk: Chunk, tally: &mut Tally) {
        let (path, is_open) = (input.path, self.state.is_open());
        match chunk.kind {
            _ if self.state == State::Closed => input.discard(),
            ChunkType::SACK if is_open => match Sack::parse(chunk.value) {
                Ok(sack) => self.on_sack(now, &sack, tally),
                Err(reason) => tally.malformed.count(reason),
            },
            ChunkType::HEARTBEAT if self.state != State::CookieWait => {
                self.reply(path, ChunkType::HEARTBEAT_ACK, chunk.value, tally);
            }
            ChunkType::HEARTBEAT_ACK if is_open => self.on_heartbeat_ack(now, chunk, tally),
            ChunkType::INIT_ACK => self.on_init_ack(now, path, chunk, tally),
            ChunkType::COOKIE_ACK => self.on_cookie_ack(now, tally),
            ChunkType::ERROR => self.on_error(now, chunk, tally),
            ChunkType::SHUTDOWN if is_open => self.on_shutdown(now, path, chunk, tally),
            ChunkType::SHUTDOWN_ACK => self.on_shutdown_ack(path, tally),
            ChunkType::ABORT | ChunkType::SHUTDOWN_COMPLETE if !chunk.tag_is_reflected() => {
                self.on_end(chunk, tally);
            }
            known if known.text().is_some() => tally.count(Count::UnexpectedChunk),
            _ => self.on_unknown_chunk(input, chunk, tally),
        }
    }

    fn on_end(&mut self, chunk: Chunk, tally: &mut Tally) {
        let cause = chunk.causes().next();
        let ending = match (chunk.kind, self.state) {
            (ChunkType::ABORT, state) if state.is_open() => Ending::AbortedByPeer(cause),
            (ChunkType::ABORT, _) => Ending::Refused(cause),
            (_, State::ShutdownAckSent) => Ending::ShutDown,
            _ => return tally.count(Count::UnexpectedChunk),
        };
        self.close(ending, tally);
    }

    /// RFC 9260 3.2.
    fn on_unknown_chunk(&mut self, input: &mut Input, chunk: Chunk, tally: &mut Tally) {
        tally.count(Count::UnknownChunk);
        let action = Unknown::of(chunk.kind.tag());
        if action.report && self.state != State::CookieWait {
            let [high, low] = (chunk.value.len() as u16 + 4).to_be_bytes();
            let whole = [&[chunk.kind.0, chunk.flags, high, low], chunk.value];
            self.report((input.path, self.peer.tag), ErrorCause::UNRECOGNIZED_CHUNK, &whole, tally);
        }
        if !action.skip {
            input.discard();
        }
    }
}
