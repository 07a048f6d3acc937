//! The limits that all workers count against together.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use trunkline_codec::Time;

use super::policy::{Gap, TrunkPolicy};
use super::prefixes::{Prefixes, RouteId};
use super::trunk::Trunk;

const SECOND_NANOS: u64 = 1_000_000_000;
/// A trunk that is within its rate may bring this much of a second's calls at once.
const BURST_NANOS: u64 = 100_000_000;
/// And at least this many calls with priority, however low its rate.
const PRIORITY_BURST: u64 = 10;

/// A number that several workers write, on cache lines of its own.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Shared(AtomicU64);

/// Lets calls through at a rate.
#[derive(Debug)]
pub(crate) struct Allowance {
    /// The time up to which calls have used it.
    used: Shared,
    interval: u64,
    burst: u64,
}

impl Allowance {
    fn of_rate(rate: u32, least_burst: u64) -> Option<Self> {
        let interval = SECOND_NANOS.checked_div(rate.into())?;
        let burst = BURST_NANOS.max((least_burst - 1) * interval);
        Some(Self { used: Shared::default(), interval, burst })
    }

    fn of_interval(interval: Duration) -> Self {
        Self { used: Shared::default(), interval: (Time::ZERO + interval).0, burst: 0 }
    }

    /// Whether one more call may go now, which is then counted.
    pub(crate) fn admits(&self, now: Time) -> bool {
        let next =
            |used: u64| (used <= now.0 + self.burst).then(|| used.max(now.0) + self.interval);
        self.used.0.fetch_update(Relaxed, Relaxed, next).is_ok()
    }
}

/// The calls of a trunk that count against its limit. It outlasts reloads, as the calls do.
#[derive(Clone, Debug, Default)]
pub(crate) struct CallCount(Arc<Shared>);

impl CallCount {
    /// Counts one more, if there are fewer than `most`.
    pub(crate) fn add(&self, most: u32) -> bool {
        let next = |count| (count < most.into()).then_some(count + 1);
        self.0.0.fetch_update(Relaxed, Relaxed, next).is_ok()
    }

    pub(crate) fn remove(&self) {
        self.0.0.fetch_sub(1, Relaxed);
    }
}

/// The limits of a trunk that has any.
#[derive(Debug)]
pub(crate) struct TrunkLimits {
    pub(crate) rate: Option<Allowance>,
    pub(crate) priority_rate: Option<Allowance>,
    pub(crate) max_calls: Option<u32>,
}

impl TrunkLimits {
    pub(super) fn of(trunk: &Trunk, policy: &TrunkPolicy) -> Option<Box<Self>> {
        let priority_rate = policy.max_priority_rate.unwrap_or(trunk.max_rate);
        let limits = Self {
            rate: Allowance::of_rate(trunk.max_rate, 1),
            priority_rate: Allowance::of_rate(priority_rate, PRIORITY_BURST),
            max_calls: policy.max_calls,
        };
        let has_any =
            limits.rate.is_some() || limits.priority_rate.is_some() || limits.max_calls.is_some();
        has_any.then(|| Box::new(limits))
    }
}

/// The gapped prefixes.
#[derive(Debug)]
pub(super) struct Gaps {
    /// Each entry is the place of a gap.
    prefixes: Prefixes,
    allowances: Vec<Allowance>,
}

impl Gaps {
    pub(super) fn new(gaps: &[Gap]) -> Self {
        let mut sorted =
            Vec::from_iter(gaps.iter().map(|gap| gap.prefix.signals()).zip((0..).map(RouteId)));
        sorted.sort_by_key(|&(prefix, _)| prefix);
        Self {
            prefixes: Prefixes::new(sorted.len(), |index| sorted[index]),
            allowances: gaps.iter().map(|gap| Allowance::of_interval(gap.interval)).collect(),
        }
    }

    /// The gap with the longest prefix of a number, and whether more digits could find another.
    pub(super) fn find(&self, digits: &[u8]) -> (Option<(usize, &Allowance)>, bool) {
        let mut found = None;
        let could_grow =
            self.prefixes.walk(digits.iter().copied(), |places| found = Some(places[0].0 as usize));
        (found.map(|place| (place, &self.allowances[place])), could_grow)
    }
}
