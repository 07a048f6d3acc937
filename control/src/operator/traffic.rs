//! The figures of each trunk's calls, since the node started.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use trunkline_dataplane::Snapshot;
use trunkline_exchange::{TrunkId, TrunkTraffic};

/// The calls of a trunk. The field names are the JSON keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrafficView {
    /// Those from the neighbour.
    pub incoming: DirectionView,
    /// Those to the neighbour.
    pub outgoing: DirectionView,
}

/// The calls of a trunk in one direction. A ratio or a mean of no calls is `None`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DirectionView {
    /// The set-ups that came, or were sent.
    pub attempts: u64,
    /// Those that were answered.
    pub answered: u64,
    /// Those that ended unanswered because of a user and not the network.
    pub user_failures: u64,
    /// Those to which ACM or CON came back.
    pub completions: u64,
    /// The time that the answered calls have lasted so far.
    pub conversation_seconds: f64,
    /// The sum of the completions' waits.
    pub post_dial_delay_seconds: f64,
    /// The answer-seizure ratio, from 0 to 1.
    pub asr: Option<f64>,
    /// The network effectiveness ratio, from 0 to 1.
    pub ner: Option<f64>,
    /// The average duration of an answered call.
    pub acd_seconds: Option<f64>,
    /// The average post-dial delay.
    pub pdd_seconds: Option<f64>,
    /// The attempts that have ended, by cause.
    pub causes: BTreeMap<u8, u64>,
}

impl TrafficView {
    pub(super) fn of(trunk: TrunkId, parts: &[Snapshot]) -> Self {
        let shares = Vec::from_iter(parts.iter().filter_map(|part| part.traffic(trunk)));
        let [incoming, outgoing] = [0, 1]
            .map(|way| DirectionView::sum(&Vec::from_iter(shares.iter().map(|both| &both[way]))));
        Self { incoming, outgoing }
    }

    /// Each direction with its name.
    pub fn directions(&self) -> [(&'static str, &DirectionView); 2] {
        [("incoming", &self.incoming), ("outgoing", &self.outgoing)]
    }
}

impl DirectionView {
    fn sum(shares: &[&TrunkTraffic]) -> Self {
        let count = |of: &dyn Fn(&TrunkTraffic) -> u64| shares.iter().copied().map(of).sum();
        let seconds = |of: fn(&TrunkTraffic) -> Duration| {
            shares.iter().copied().map(of).sum::<Duration>().as_secs_f64()
        };
        let per = |sum: f64, calls: u64| (calls > 0).then(|| sum / calls as f64);
        let attempts = count(&|share| share.attempts);
        let answered = count(&|share| share.answered);
        let user_failures = count(&|share| share.user_failures);
        let completions = count(&|share| share.completions);
        let conversation_seconds = seconds(|share| share.conversation);
        let post_dial_delay_seconds = seconds(|share| share.post_dial_delay);
        let ended = |cause: u8| (cause, count(&|share| share.causes[usize::from(cause)]));
        Self {
            attempts,
            answered,
            user_failures,
            completions,
            conversation_seconds,
            post_dial_delay_seconds,
            asr: per(answered as f64, attempts),
            ner: per((answered + user_failures) as f64, attempts),
            acd_seconds: per(conversation_seconds, answered),
            pdd_seconds: per(post_dial_delay_seconds, completions),
            causes: (0..128).map(ended).filter(|&(_, calls)| calls > 0).collect(),
        }
    }
}
