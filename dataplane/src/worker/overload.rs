//! When a worker tells its neighbours that it is overloaded (Q.767 D.2.12.2).

use std::time::Duration;

use trunkline_codec::Time;

/// How long a worker must have been behind without a break, for levels 1 and 2.
const THRESHOLDS: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(1)];
/// How long a level stands after that.
const HOLD: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct Overload {
    behind_since: Option<Time>,
    level_ends: [Time; THRESHOLDS.len()],
}

impl Overload {
    /// The automatic congestion level, or zero. A worker is behind while a port has more than it
    /// takes in a step, or while the node keeps its receive windows closed.
    #[inline]
    pub(super) fn level(&mut self, now: Time, is_behind: bool) -> u8 {
        if let Some(since) = self.behind_since {
            for (ends, threshold) in self.level_ends.iter_mut().zip(THRESHOLDS) {
                if now >= since + threshold {
                    *ends = now + HOLD;
                }
            }
        }
        self.behind_since = is_behind.then(|| self.behind_since.unwrap_or(now));
        self.level_ends.iter().map(|&ends| u8::from(now < ends)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_follows_an_unbroken_backlog_and_outlasts_it_by_a_second() {
        let mut overload = Overload::default();
        let steps = [
            (0, true, 0),
            (99, false, 0),
            (100, true, 0),
            (199, true, 0),
            (200, true, 1),
            (1100, false, 2),
            (2099, false, 2),
            (2100, false, 0),
        ];
        for (millis, is_behind, level) in steps {
            let now = Time::ZERO + Duration::from_millis(millis);
            assert_eq!(overload.level(now, is_behind), level, "at {millis} ms");
        }
    }
}
