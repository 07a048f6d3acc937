//! Closing an association in order (RFC 9260 9.2).

use trunkline_codec::sctp::{Chunk, ChunkType, Tsn};
use trunkline_codec::{Malformed, Time};

use super::PathId;
use super::association::{Association, Ending, State};
use crate::{Count, Tally};

impl Association {
    /// Sends what is queued, then closes. A handshake under way is dropped.
    pub(crate) fn shut_down(&mut self, now: Time, tally: &mut Tally) {
        match self.state {
            State::Established => {
                self.state = State::ShutdownPending;
                self.continue_shutdown(now, tally);
            }
            State::CookieWait | State::CookieEchoed => self.close(Ending::ShutDown, tally),
            _ => {}
        }
    }

    /// Takes the next step once every message is acknowledged.
    #[inline]
    pub(super) fn continue_shutdown(&mut self, now: Time, tally: &mut Tally) {
        self.state = match self.state {
            State::ShutdownPending if self.queued() == 0 => State::ShutdownSent,
            State::ShutdownReceived if self.queued() == 0 => State::ShutdownAckSent,
            _ => return,
        };
        self.send_state_chunk(now, self.data_path(), tally);
    }

    pub(super) fn on_shutdown(&mut self, now: Time, path: PathId, chunk: Chunk, tally: &mut Tally) {
        let Some(&cumulative) = chunk.value.first_chunk() else {
            return tally.malformed.count(Malformed::SctpChunk);
        };
        self.acknowledge(now, Tsn(u32::from_be_bytes(cumulative)), None, tally);
        match self.state {
            State::Closed => {}
            State::ShutdownSent | State::ShutdownAckSent => {
                self.state = State::ShutdownAckSent;
                self.send_state_chunk(now, path, tally);
            }
            _ => {
                self.state = State::ShutdownReceived;
                self.continue_shutdown(now, tally);
            }
        }
    }

    pub(super) fn on_shutdown_ack(&mut self, path: PathId, tally: &mut Tally) {
        if !matches!(self.state, State::ShutdownSent | State::ShutdownAckSent) {
            return tally.count(Count::UnexpectedChunk);
        }
        self.reply(path, ChunkType::SHUTDOWN_COMPLETE, &[], tally);
        self.close(Ending::ShutDown, tally);
    }
}
