//! What acknowledgements and their absence do to the send queue (RFC 9260 6.2.1, 6.3, 7.2.4).

use trunkline_codec::Time;
use trunkline_codec::sctp::{ErrorCause, Gap, Sack, Tsn};

use super::association::Association;
use super::sender::{ChunkState, Entry};
use super::{MAX_PATHS, PathId, PathState};
use crate::{Count, Tally};

const MISSES_FOR_LOSS: u8 = 3;

/// What one acknowledgement did for one path.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The octets that left its flight.
    acked: usize,
    /// The oldest of its chunks was among them.
    oldest_acked: bool,
    /// A chunk that was sent only on this path was among them.
    proven: bool,
    /// It has a chunk in flight before the one being looked at.
    has_older: bool,
}

impl Progress {
    #[inline]
    fn take(&mut self, entry: &Entry) {
        self.acked += entry.len();
        self.oldest_acked |= !self.has_older;
        self.proven |= !entry.repeated;
    }
}

impl Association {
    #[inline]
    pub(super) fn on_sack(&mut self, now: Time, sack: &Sack, tally: &mut Tally) {
        if self.acknowledge(now, sack.cumulative, Some(sack.gaps), tally) {
            let was_full = self.sender.peer_is_full;
            self.sender.peer_window = sack.window as usize;
            self.sender.peer_is_full = self.sender.peer_window < self.config.max_packet;
            if self.sender.peer_is_full {
                // The window may stay closed for longer than any run of lost probes (6.1 A).
                self.errors = 0;
            } else if was_full {
                self.repeat_window_probe();
            }
            self.continue_shutdown(now, tally);
        }
    }

    /// Applies a SACK, or a SHUTDOWN, which says nothing of gaps. Returns whether it was current.
    #[inline]
    pub(super) fn acknowledge(
        &mut self,
        now: Time,
        cumulative: Tsn,
        gaps: Option<&[Gap]>,
        tally: &mut Tally,
    ) -> bool {
        let Ok(count) = usize::try_from(cumulative.plus(1).since(self.sender.first)) else {
            return false;
        };
        if count > self.sender.sent {
            self.abort(ErrorCause::PROTOCOL_VIOLATION, b"acknowledged a TSN not sent", tally);
            return false;
        }
        let mut progress = [Progress::default(); MAX_PATHS];
        self.release(count, &mut progress);
        // A SHUTDOWN that stops just short of a reported chunk has taken that report back.
        let reneged =
            || self.sender.entries.items().first().is_some_and(|e| e.state == ChunkState::Reported);
        let gaps = gaps.or_else(|| reneged().then_some(&[]));
        let gaps = gaps.filter(|gaps| !gaps.is_empty() || self.sender.reported > 0);
        let missing = gaps.map_or(0, |gaps| self.apply_gaps(gaps, count > 0, &mut progress));

        let sender = &mut self.sender;
        sender.recovery.take_if(|exit| cumulative.since(*exit) >= 0);
        if let Some(probe) = sender.probe.take_if(|probe| cumulative.since(probe.tsn) >= 0) {
            self.paths[probe.path.index()].measure(now - probe.sent, &self.config.tuning);
        }
        for (path, progress) in self.paths.iter_mut().zip(progress) {
            path.acknowledge(progress.acked, count > 0 && sender.recovery.is_none());
            if progress.proven {
                path.answered();
            }
            if progress.acked > 0 {
                self.errors = 0;
            }
            if path.flight == 0 {
                path.retransmission = Time::NEVER;
            } else if progress.oldest_acked || path.retransmission == Time::NEVER {
                path.retransmission = now + path.rto;
            }
        }
        if count > 0 {
            self.errors = 0;
        }
        if missing > 0 {
            self.count_misses(missing, tally);
        }
        true
    }

    /// Frees the first `count` chunks.
    #[inline]
    fn release(&mut self, count: usize, progress: &mut [Progress; MAX_PATHS]) {
        let (sender, mut octets) = (&mut self.sender, 0);
        for entry in &sender.entries.items()[..count] {
            octets += entry.len();
            match entry.state {
                ChunkState::InFlight => progress[entry.path.index() % MAX_PATHS].take(entry),
                ChunkState::Reported => sender.reported -= 1,
                ChunkState::Lost => sender.lost -= 1,
            }
        }
        sender.entries.pop_front(count);
        sender.bytes.pop_front(octets);
        sender.first = sender.first.plus(count as u32);
        sender.sent -= count;
        sender.sent_octets -= octets;
    }

    /// Marks the chunks that gap blocks cover, and unmarks those that they no longer do. Returns
    /// how many chunks from the first count as reported missing.
    fn apply_gaps(&mut self, gaps: &[Gap], advanced: bool, progress: &mut [Progress]) -> usize {
        let sender = &mut self.sender;
        let mut gaps = gaps.iter().peekable();
        let (mut newest, mut highest) = (0, 0);
        for (index, entry) in sender.entries.items_mut()[..sender.sent].iter_mut().enumerate() {
            while gaps.next_if(|gap| gap.last() <= index).is_some() {}
            // The first chunk is missing whatever a block says, or the timer could stop for good.
            let covered = index > 0 && gaps.peek().is_some_and(|gap| gap.first() <= index + 1);
            let progress = &mut progress[entry.path.index()];
            match (covered, entry.state) {
                (true, ChunkState::Reported) => highest = index,
                (true, state) => {
                    if state == ChunkState::Lost {
                        sender.lost -= 1;
                    } else {
                        progress.take(entry);
                    }
                    entry.state = ChunkState::Reported;
                    sender.reported += 1;
                    (newest, highest) = (index, index);
                }
                (false, ChunkState::Reported) => {
                    entry.state = ChunkState::InFlight;
                    sender.reported -= 1;
                    self.paths[entry.path.index()].flight += entry.len();
                }
                (false, ChunkState::InFlight) => progress.has_older = true,
                (false, ChunkState::Lost) => {}
            }
        }
        // Behind a gap, the cumulative acknowledgement would come late and overstate the round trip.
        sender.probe.take_if(|probe| probe.tsn.since(sender.first) <= highest as i32);
        if advanced && sender.recovery.is_some() { highest } else { newest }
    }

    /// Fast retransmit.
    fn count_misses(&mut self, missing: usize, tally: &mut Tally) {
        let sender = &mut self.sender;
        let mut suffered = [false; MAX_PATHS];
        for entry in &mut sender.entries.items_mut()[..missing] {
            if entry.state != ChunkState::InFlight || entry.repeated {
                continue;
            }
            entry.misses += 1;
            if entry.misses >= MISSES_FOR_LOSS {
                entry.state = ChunkState::Lost;
                sender.lost += 1;
                self.paths[entry.path.index()].flight -= entry.len();
                suffered[entry.path.index()] = true;
                tally.count(Count::FastRetransmitted);
            }
        }
        let begins_recovery = suffered.contains(&true) && sender.recovery.is_none();
        for (path, _) in self.paths.iter_mut().zip(suffered).filter(|(_, suffered)| *suffered) {
            if begins_recovery {
                path.halve_window();
            }
            if path.flight == 0 {
                path.retransmission = Time::NEVER;
            }
        }
        if begins_recovery {
            sender.recovery = Some(sender.first.plus(sender.sent as u32).previous());
            sender.may_exceed_window = true;
        }
    }

    /// T3-rtx (RFC 9260 6.3.3).
    pub(super) fn on_retransmission_timeout(&mut self, now: Time, id: PathId, tally: &mut Tally) {
        tally.count(Count::Timeouts);
        self.take_for_lost(id);
        self.sender.recovery = None;
        let (path, tuning) = (&mut self.paths[id.index()], &self.config.tuning);
        // A peer that answers with a closed window is there, and the network is not to blame (6.1).
        if std::mem::take(&mut self.sender.peer_is_full) {
            return path.back_off(tuning);
        }
        path.collapse_window();
        path.timed_out(tuning, tally);
        if path.state == PathState::PotentiallyFailed && !path.heartbeat_is_out {
            // The messages move to another path, so heartbeats must find out when this one is back.
            path.heartbeat = now + path.rto;
        }
        self.count_error(tally);
    }

    /// Leaves a path whose port has lost its carrier, without waiting for a timeout.
    pub(crate) fn avoid_path(&mut self, now: Time, id: PathId) {
        if self.paths.len() > 1 && self.paths[id.index()].state == PathState::Active {
            self.take_for_lost(id);
            let path = &mut self.paths[id.index()];
            (path.state, path.errors) = (PathState::PotentiallyFailed, 1);
            (path.heartbeat, path.heartbeat_is_out) = (now, false);
        }
    }

    /// A lone chunk that probed a closed window was dropped, so it goes again without a timeout.
    fn repeat_window_probe(&mut self) {
        if let [probe] = self.sender.entries.items()[..self.sender.sent] {
            self.take_for_lost(probe.path);
        }
    }

    fn take_for_lost(&mut self, id: PathId) {
        let sender = &mut self.sender;
        for entry in &mut sender.entries.items_mut()[..sender.sent] {
            if entry.state == ChunkState::InFlight && entry.path == id {
                entry.state = ChunkState::Lost;
                sender.lost += 1;
            }
        }
        let path = &mut self.paths[id.index()];
        path.flight = 0;
        path.retransmission = Time::NEVER;
    }
}
