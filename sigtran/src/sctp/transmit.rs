//! Filling packets: control chunks, then SACK, lost chunks and new ones (RFC 9260 6.1, 6.10).

use trunkline_codec::sctp::Header;
use trunkline_codec::{Time, TlvWriter};

use super::association::Association;
use super::sender::{ChunkState, Probe};
use super::{PathId, PathState};
use crate::{Count, Tally};

impl Association {
    /// Writes the next packet to `out`, with a zero checksum. Returns its path and length.
    #[inline]
    pub(crate) fn poll_transmit(
        &mut self,
        now: Time,
        out: &mut [u8],
        tally: &mut Tally,
    ) -> Option<(PathId, usize)> {
        let packet = match self.replies.pop(out) {
            Some(packet) => packet,
            None if self.state.is_open() => self.fill_packet(now, out, tally)?,
            None => return None,
        };
        tally.count(Count::PacketsOut);
        Some(packet)
    }

    #[inline]
    fn fill_packet(
        &mut self,
        now: Time,
        out: &mut [u8],
        tally: &mut Tally,
    ) -> Option<(PathId, usize)> {
        let data_path = self.data_path();
        let sack_path = match self.paths[self.receiver.sack_path.index()].state {
            PathState::Unused | PathState::Unconfirmed => data_path,
            _ => self.receiver.sack_path,
        };
        let has_data = self.may_send_data(now, data_path);
        let path =
            if self.receiver.sack_is_due() { sack_path } else { has_data.then_some(data_path)? };
        let mut chunks = self.header(self.peer.tag).write(&mut out[..self.config.max_packet]);
        if path == sack_path && self.receiver.sack_is_owed() {
            self.receiver.write_sack(&mut chunks);
        }
        if has_data && path == data_path {
            let before = chunks.len();
            if self.sender.lost > 0 {
                self.put_lost(now, path, &mut chunks, tally);
            }
            if self.sender.lost == 0 {
                self.put_new(now, path, &mut chunks);
            }
            let used = &mut self.paths[path.index()];
            used.flight += chunks.len() - before;
            if chunks.len() > before {
                used.last_data = now;
                used.retransmission = used.retransmission.min(now + used.rto);
            }
        }
        (!chunks.is_empty()).then(|| (path, Header::LEN + chunks.len()))
    }

    #[inline]
    fn may_send_data(&mut self, now: Time, id: PathId) -> bool {
        let sender = &self.sender;
        let next = sender.entries.items().get(sender.sent);
        if sender.lost == 0 && next.is_none_or(|entry| entry.len() > self.usable_window()) {
            return false;
        }
        let path = &mut self.paths[id.index()];
        path.age_window(now);
        path.has_room() || self.sender.may_exceed_window && self.sender.lost > 0
    }

    /// What the peer's window has room for. With nothing outstanding, one chunk may probe it.
    #[inline]
    fn usable_window(&self) -> usize {
        let sender = &self.sender;
        if sender.sent == 0 {
            return sender.peer_window.max(sender.entries.items().first().map_or(0, |e| e.len()));
        }
        sender.peer_window.saturating_sub(self.paths.iter().map(|path| path.flight).sum())
    }

    fn put_lost(&mut self, now: Time, id: PathId, chunks: &mut TlvWriter, tally: &mut Tally) {
        let (sender, mut end) = (&mut self.sender, 0);
        sender.probe = None;
        for (index, entry) in sender.entries.items_mut()[..sender.sent].iter_mut().enumerate() {
            end += entry.len();
            if entry.state != ChunkState::Lost {
                continue;
            }
            if !chunks.put_encoded(&sender.bytes.items()[end - entry.len()..end]) {
                break;
            }
            self.paths[entry.path.index()].retransmissions += 1;
            tally.count(Count::Retransmitted);
            (entry.state, entry.path, entry.repeated) = (ChunkState::InFlight, id, true);
            sender.lost -= 1;
            sender.may_exceed_window = false;
            if index == 0 {
                let path = &mut self.paths[id.index()];
                path.retransmission = now + path.rto;
            }
        }
    }

    #[inline]
    fn put_new(&mut self, now: Time, path: PathId, chunks: &mut TlvWriter) {
        let mut limit = chunks.room().min(self.usable_window());
        let sender = &mut self.sender;
        if !self.config.tuning.bundles {
            limit =
                limit.min(sender.entries.items().get(sender.sent).map_or(0, |entry| entry.len()));
        }
        let (mut count, mut octets) = (0, 0);
        for entry in &mut sender.entries.items_mut()[sender.sent..] {
            if octets + entry.len() > limit {
                break;
            }
            entry.path = path;
            (count, octets) = (count + 1, octets + entry.len());
        }
        if count == 0 {
            return;
        }
        chunks.put_encoded(&sender.bytes.items()[sender.sent_octets..][..octets]);
        let tsn = sender.first.plus(sender.sent as u32);
        sender.probe.get_or_insert(Probe { tsn, path, sent: now });
        sender.sent += count;
        sender.sent_octets += octets;
    }
}
