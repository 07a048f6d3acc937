//! One path to the peer: whether it answers, its round trip (RFC 9260 6.3.1) and its congestion
//! window (RFC 9260 7.2).

use std::net::IpAddr;
use std::time::Duration;

use trunkline_codec::Time;

use super::{Config, Tuning};
use crate::{Count, Tally};

/// The initial window's floor for IPv4 (RFC 9260 7.2.1).
const INITIAL_WINDOW: usize = 4404;

/// A path, by the place of its address among the peer's configured ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PathId(pub u8);

impl PathId {
    /// The path that is used while it answers.
    pub(crate) const PRIMARY: Self = Self(0);

    /// The place of the path's address.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }

    #[inline]
    pub(super) fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..count as u8).map(Self)
    }
}

/// Whether a path may carry messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathState {
    /// There is no association, or the peer did not list this address.
    Unused,
    /// No heartbeat has come back yet (RFC 9260 5.4).
    Unconfirmed,
    /// It answers.
    Active,
    /// It has timed out once or more, and is avoided (RFC 7829).
    PotentiallyFailed,
    /// It has timed out more than Path.Max.Retrans times.
    Inactive,
}

/// What an operator sees of a path.
#[derive(Clone, Copy, Debug)]
pub struct PathStatus {
    /// The peer's address.
    pub address: IpAddr,
    /// Whether it answers.
    pub state: PathState,
    /// The smoothed round trip, once one is measured.
    pub round_trip: Option<Duration>,
    /// The retransmission timeout.
    pub rto: Duration,
    /// The congestion window, in octets.
    pub congestion_window: usize,
    /// The chunks that were lost on it and sent again, since the node started.
    pub retransmissions: u64,
}

#[derive(Debug)]
pub(super) struct Path {
    pub(super) state: PathState,
    pub(super) errors: u32,
    pub(super) rto: Duration,
    /// The smoothed round trip and its variation.
    estimate: Option<(Duration, Duration)>,
    pub(super) window: usize,
    threshold: usize,
    partially_acked: usize,
    /// T3-rtx has expired, and nothing has come back since.
    collapsed: bool,
    /// The octets sent on this path and neither acknowledged nor taken for lost.
    pub(super) flight: usize,
    mtu: usize,
    /// T3-rtx.
    pub(super) retransmission: Time,
    /// When to send a heartbeat, or to give up the one that is out.
    pub(super) heartbeat: Time,
    pub(super) heartbeat_is_out: bool,
    pub(super) nonce: u64,
    pub(super) last_data: Time,
    pub(super) retransmissions: u64,
}

impl Path {
    pub(super) fn new(config: &Config) -> Self {
        let mtu = config.max_packet;
        Self {
            state: PathState::Unused,
            errors: 0,
            rto: config.tuning.rto_initial,
            estimate: None,
            window: (4 * mtu).min(INITIAL_WINDOW.max(2 * mtu)),
            threshold: usize::MAX,
            partially_acked: 0,
            collapsed: false,
            flight: 0,
            mtu,
            retransmission: Time::NEVER,
            heartbeat: Time::NEVER,
            heartbeat_is_out: false,
            nonce: 0,
            last_data: Time::ZERO,
            retransmissions: 0,
        }
    }

    pub(super) fn reset(&mut self, config: &Config) {
        *self = Self { retransmissions: self.retransmissions, ..Self::new(config) };
    }

    pub(super) fn status(&self, address: IpAddr) -> PathStatus {
        PathStatus {
            address,
            state: self.state,
            round_trip: self.estimate.map(|(smoothed, _)| smoothed),
            rto: self.rto,
            congestion_window: self.window,
            retransmissions: self.retransmissions,
        }
    }

    pub(super) fn measure(&mut self, round_trip: Duration, tuning: &Tuning) {
        let (smoothed, variation) = match self.estimate {
            None => (round_trip, round_trip / 2),
            Some((smoothed, variation)) => (
                (smoothed * 7 + round_trip) / 8,
                (variation * 3 + smoothed.abs_diff(round_trip)) / 4,
            ),
        };
        self.estimate = Some((smoothed, variation));
        self.rto = (smoothed + variation * 4).max(tuning.rto_min).min(tuning.rto_max);
    }

    pub(super) fn back_off(&mut self, tuning: &Tuning) {
        self.rto = (self.rto * 2).min(tuning.rto_max);
    }

    #[inline]
    pub(super) fn answered(&mut self) {
        self.errors = 0;
        self.collapsed = false;
        self.state = PathState::Active;
    }

    /// Counts a timeout (RFC 9260 8.2).
    pub(super) fn timed_out(&mut self, tuning: &Tuning, tally: &mut Tally) {
        self.back_off(tuning);
        self.errors = self.errors.saturating_add(1);
        if self.state == PathState::Unconfirmed || self.state == PathState::Inactive {
            return;
        }
        self.state = PathState::PotentiallyFailed;
        if self.errors > tuning.path_retries {
            self.state = PathState::Inactive;
            tally.count(Count::PathFailures);
        }
    }

    /// Takes `acked` octets out of flight, and opens the window if it was full and may grow.
    #[inline]
    pub(super) fn acknowledge(&mut self, acked: usize, may_grow: bool) {
        let was_full = self.flight >= self.window;
        self.flight -= acked;
        self.collapsed &= acked == 0;
        if self.window <= self.threshold {
            if was_full && may_grow {
                self.window += acked.min(self.mtu);
            }
        } else {
            self.partially_acked += acked;
            if self.partially_acked >= self.window && was_full && may_grow {
                self.partially_acked -= self.window;
                self.window += self.mtu;
            }
            self.partially_acked = self.partially_acked.min(self.window);
        }
        if self.flight == 0 {
            self.partially_acked = 0;
        }
    }

    /// RFC 9260 7.2.3, for a loss that gap reports showed.
    pub(super) fn halve_window(&mut self) {
        self.threshold = (self.window / 2).max(4 * self.mtu);
        self.window = self.threshold;
        self.partially_acked = 0;
    }

    /// RFC 9260 7.2.3, for a timeout.
    pub(super) fn collapse_window(&mut self) {
        self.halve_window();
        self.window = self.mtu;
        self.collapsed = true;
    }

    /// Whether another packet may go. After a timeout only one may be out (RFC 9260 7.2.3).
    #[inline]
    pub(super) fn has_room(&self) -> bool {
        if self.collapsed { self.flight == 0 } else { self.flight < self.window }
    }

    /// Halves the window for each timeout's worth of silence (RFC 9260 7.2.1).
    #[inline]
    pub(super) fn age_window(&mut self, now: Time) {
        let floor = 4 * self.mtu;
        while self.flight == 0 && self.window > floor && self.last_data + self.rto <= now {
            self.last_data += self.rto;
            self.window = (self.window / 2).max(floor);
        }
    }
}
