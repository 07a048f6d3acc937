//! The rate sheets of the last few reloads, so that a call is rated by those that it began under.

use std::collections::VecDeque;
use std::sync::Arc;

use trunkline_codec::Time;

use crate::config::Rates;

/// The most generations that are kept, the present one among them.
const GENERATIONS: usize = 8;

/// Each generation with the time at which it was loaded, the latest first.
#[derive(Clone, Debug)]
pub(super) struct RateHistory(VecDeque<(Time, Arc<Rates>)>);

impl RateHistory {
    pub(super) fn new(rates: Arc<Rates>) -> Self {
        Self([(Time::ZERO, rates)].into())
    }

    pub(super) fn add(&mut self, now: Time, rates: Arc<Rates>) {
        self.0.truncate(GENERATIONS - 1);
        self.0.push_front((now, rates));
    }

    /// Those that were loaded at `time`, if they are still kept. No rate is better than a wrong one.
    pub(super) fn at(&self, time: Time) -> Option<&Arc<Rates>> {
        self.0.iter().find(|(since, _)| *since <= time).map(|(_, rates)| rates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_older_than_every_generation_has_no_rates() {
        let all: [Arc<Rates>; GENERATIONS + 1] = Default::default();
        let mut history = RateHistory::new(all[0].clone());
        (1..)
            .zip(&all[1..])
            .for_each(|(place, rates)| history.add(Time(place * 10), rates.clone()));
        assert!(history.at(Time(9)).is_none());
        for (time, place) in [(10, 1), (19, 1), (20, 2), (1000, GENERATIONS)] {
            assert!(Arc::ptr_eq(history.at(Time(time)).unwrap(), &all[place]));
        }
    }
}
