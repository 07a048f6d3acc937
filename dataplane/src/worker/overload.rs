//! How a worker sheds load: the share of new calls that it refuses, and the automatic congestion
//! level that asks its neighbours to send fewer (Q.767 D.2.12.2).
//!
//! SCTP's flow control keeps a backlog at the sender, where its length cannot be seen. What can be
//! seen is that it never ends. So the share rises while a backlog stands, and falls when none does.

use std::time::Duration;

use trunkline_codec::Time;

/// The time in which the share goes from none to all, and back. A refusal costs three messages, so
/// the share rises slowly enough for neighbours that obey the level to do most of the work.
const RISE: Duration = Duration::from_secs(2);
const FALL: Duration = Duration::from_millis(500);
/// The most that one step adds, so that a worker that was once kept from its core sheds nothing.
const LONGEST_STEP: Duration = Duration::from_millis(25);
/// When level 1 has not ended a backlog in this time, the level is 2.
const SEVERE: Duration = Duration::from_millis(250);

#[derive(Debug, Default)]
pub(super) struct Overload {
    last: Time,
    /// How long the backlog has stood.
    backlog: Duration,
    /// The share, as a part of [`RISE`].
    pressure: Duration,
}

impl Overload {
    /// The level, or zero, and the share in percent. A worker is behind while a port has more than
    /// it takes in a step, or while the node keeps its receive windows closed.
    #[inline]
    pub(super) fn judge(&mut self, now: Time, is_behind: bool, shed_after: Duration) -> (u8, u8) {
        let last = std::mem::replace(&mut self.last, now);
        if !is_behind && self.backlog.is_zero() && self.pressure.is_zero() {
            return (0, 0);
        }
        let elapsed = now - last;
        self.backlog =
            if is_behind { self.backlog + elapsed.min(LONGEST_STEP) } else { Duration::ZERO };
        let stands = self.backlog > shed_after;
        self.pressure = match stands {
            true => RISE.min(self.pressure + elapsed.min(LONGEST_STEP)),
            false => {
                self.pressure.saturating_sub(elapsed.min(FALL) * RISE.div_duration_f32(FALL) as u32)
            }
        };
        let share = self.pressure.as_nanos().div_ceil(RISE.as_nanos() / 100) as u8;
        (if stands { 1 + u8::from(self.backlog - shed_after >= SEVERE) } else { 0 }, share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHED_AFTER: Duration = Duration::from_millis(100);

    fn at(millis: u64) -> Time {
        Time::ZERO + Duration::from_millis(millis)
    }

    #[test]
    fn the_share_rises_with_an_unbroken_backlog_and_falls_after_it() {
        let mut overload = Overload::default();
        let seen: Vec<_> =
            (0..=3000).map(|ms| overload.judge(at(ms), ms <= 2200, SHED_AFTER)).collect();
        let expected = [(0, 0), (1, 1), (1, 5), (2, 13), (2, 100), (0, 60), (0, 0)];
        assert_eq!([100, 101, 200, 350, 2200, 2400, 2700].map(|ms| seen[ms]), expected);
    }

    #[test]
    fn neither_a_broken_backlog_nor_one_long_pause_sheds_anything() {
        let mut overload = Overload::default();
        for ms in (0..1000).chain(5000..5020) {
            assert_eq!(overload.judge(at(ms), ms % 50 != 49, SHED_AFTER), (0, 0), "at {ms} ms");
        }
    }
}
