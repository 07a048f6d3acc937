//! Verifying and watching paths (RFC 9260 5.4, 8.3; RFC 7829 3.2).

use trunkline_codec::sctp::{Chunk, ChunkType, ParameterType};
use trunkline_codec::{Malformed, Time, Tlvs};

use super::association::{Association, State};
use super::{PathId, PathState};
use crate::{Count, Tally};

impl Association {
    pub(super) fn start_heartbeats(&mut self, now: Time) {
        for path in &mut self.paths {
            path.nonce = self.keys.draw();
            path.heartbeat = match path.state {
                PathState::Unused => Time::NEVER,
                PathState::Unconfirmed => now,
                _ => now + self.config.tuning.heartbeat,
            };
        }
    }

    pub(super) fn on_heartbeat_timeout(&mut self, now: Time, id: PathId, tally: &mut Tally) {
        let (carries_data, tuning) = (self.data_path() == id, self.config.tuning);
        let path = &mut self.paths[id.index()];
        if matches!(self.state, State::ShutdownSent | State::ShutdownAckSent) {
            path.heartbeat = Time::NEVER;
        } else if std::mem::take(&mut path.heartbeat_is_out) {
            path.timed_out(&tuning, tally);
            // A path in doubt is probed once in each timeout; one that is given up, more slowly.
            let given_up = path.errors > tuning.path_retries && !carries_data;
            path.heartbeat = if given_up { now + tuning.heartbeat } else { now };
            // With messages out, their own timer already counts against the association.
            if carries_data && path.flight == 0 {
                self.count_error(tally);
            }
        } else if path.flight > 0 {
            path.heartbeat = now + tuning.heartbeat;
        } else if path.state == PathState::Active && now < path.last_data + tuning.heartbeat {
            path.heartbeat = path.last_data + tuning.heartbeat;
        } else {
            path.heartbeat_is_out = true;
            path.heartbeat = now + path.rto;
            let info = [path.nonce.to_be_bytes(), now.0.to_be_bytes()];
            self.replies.push(id, self.header(self.peer.tag), tally, |chunks| {
                chunks.nest(ChunkType::HEARTBEAT.tag(), &[], |parameters| {
                    parameters.put(ParameterType::HEARTBEAT_INFO.0, &[info.as_flattened()]);
                });
            });
        }
    }

    /// The nonce names the path, so the answer may come back on any other.
    pub(super) fn on_heartbeat_ack(&mut self, now: Time, chunk: Chunk, tally: &mut Tally) {
        let info = Tlvs::new(chunk.value).get(ParameterType::HEARTBEAT_INFO.0);
        let Some((&[nonce, sent], [])) = info.map(<[u8]>::as_chunks) else {
            return tally.malformed.count(Malformed::SctpChunk);
        };
        let mut used = self.paths.iter_mut().filter(|path| path.state != PathState::Unused);
        let Some(path) = used.find(|path| path.nonce == u64::from_be_bytes(nonce)) else {
            return tally.count(Count::UnexpectedChunk);
        };
        path.answered();
        path.measure(now - Time(u64::from_be_bytes(sent)), &self.config.tuning);
        path.heartbeat_is_out = false;
        // The interval plus the timeout, give or take half of the timeout.
        let jitter = path.rto * (self.keys.draw() % 256) as u32 / 256;
        path.heartbeat = now + self.config.tuning.heartbeat + path.rto / 2 + jitter;
        // A path may pass heartbeats and drop the longer packets that hold DATA (RFC 9260 8.1).
        if self.sender.sent == 0 {
            self.errors = 0;
        }
    }
}
