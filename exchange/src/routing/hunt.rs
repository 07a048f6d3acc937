//! The order in which a call tries the trunks of its route.

use trunkline_codec::{Counters, Time};

use super::throttle::Throttling;
use crate::Count;
use crate::config::{ExchangeConfig, Route, RouteId, TrunkId};
use crate::message::{self, Address, Cause, Medium};

/// A call that loses this many circuits in a row is released.
const MAX_REPEATS: u8 = 8;

/// Whether new calls may go to a trunk, as far as its links are concerned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Availability {
    /// No link reaches the neighbour (Q.767 4.1.10).
    #[default]
    Paused,
    /// They may.
    Available,
    /// A link's send buffer is filling, and its room is kept for calls in progress.
    Backlogged,
}

/// How far one call's search for a circuit has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hunt {
    pub(crate) route: RouteId,
    pub(crate) medium: Medium,
    /// The place of the trunk that is tried first, and how many have been given up.
    first: u8,
    tried: u8,
    repeats: u8,
    /// A trunk was passed over because it is congested.
    met_congestion: bool,
    /// Congestion control does not hold the call back.
    has_priority: bool,
    forbids_interworking: bool,
    /// It has taken a temporary alternative route before, and so may not take another.
    is_diverted: bool,
    /// An application further on has answered, so the call cannot begin anew elsewhere.
    pub(crate) is_committed: bool,
    /// Something has come back on the trunk whose turn it is.
    pub(crate) is_heard: bool,
    /// Why the last trunk that gave a cause could not take it.
    refusal: Option<Cause>,
}

impl Hunt {
    /// That of a call with no route yet.
    pub(crate) const UNROUTED: Self = Self {
        route: RouteId(0),
        medium: Medium::SPEECH,
        first: 0,
        tried: 0,
        repeats: 0,
        met_congestion: false,
        has_priority: false,
        forbids_interworking: false,
        is_diverted: false,
        is_committed: false,
        is_heard: false,
        refusal: None,
    };

    /// The place of the trunk whose turn it is. The first is tried, and then the others in order.
    #[inline]
    pub(crate) fn place(&self) -> usize {
        match self.tried {
            0 => self.first,
            tried => tried - u8::from(tried <= self.first),
        }
        .into()
    }

    /// Gives up the trunk whose turn it is.
    pub(crate) fn pass_over(&mut self, refusal: Option<Cause>) {
        self.refusal = refusal.or(self.refusal);
        self.tried += 1;
    }

    /// Gives it up because it has no idle circuit.
    pub(crate) fn pass_over_full(&mut self, config: &ExchangeConfig) {
        let trunk = config.routes().get(self.route).trunks.get(self.place());
        self.pass_over(trunk.and_then(|&trunk| config.trunk(trunk).profile().cause_when_full));
    }

    #[inline]
    pub(crate) fn has_alternative(&self, route: &Route) -> bool {
        !self.is_committed && usize::from(self.tried) + 1 < route.trunks.len()
    }

    /// Whether the call may leave a trunk that has neither taken nor released it.
    pub(crate) fn may_fail_over(&self) -> bool {
        !self.is_committed && !self.is_heard
    }

    /// Counts a repeat attempt, if the call may make one (Q.767 D.2.9.1).
    pub(crate) fn repeat(&mut self) -> bool {
        let may = self.repeats < MAX_REPEATS && !self.is_committed;
        self.repeats += u8::from(may);
        may
    }

    /// How a call ends when no trunk is left.
    #[cold]
    pub(crate) fn failure(&self, config: &ExchangeConfig) -> (Count, Cause) {
        let mut trunks = config.routes().get(self.route).trunks.iter();
        if trunks.len() == 0 {
            let bar = config.routes().policy(self.route).bar;
            return bar.map_or((Count::NoRoute, Cause::NO_ROUTE), |cause| (Count::Barred, cause));
        }
        if !trunks.any(|&trunk| config.trunk(trunk).carries(self.medium)) {
            return (Count::Refused, Cause::BEARER_NOT_IMPLEMENTED);
        }
        let cause = if self.met_congestion { Cause::CONGESTION } else { Cause::NO_CIRCUIT };
        (Count::NoCircuit, self.refusal.unwrap_or(cause))
    }
}

#[derive(Debug, Default)]
pub(crate) struct TrunkState {
    pub(crate) availability: Availability,
    pub(crate) throttling: Throttling,
    /// The neighbour's congestion level that was last reported, and when it may be again.
    pub(crate) reported: (u8, Time),
}

/// What one worker knows of the trunks and routes.
#[derive(Debug)]
pub(crate) struct Router {
    trunks: Vec<TrunkState>,
    /// For each route, where its weights stand.
    turns: Vec<u32>,
}

impl Router {
    pub(crate) fn with_capacity(trunks: usize, routes: usize) -> Self {
        Self { trunks: Vec::with_capacity(trunks), turns: vec![0; routes] }
    }

    pub(crate) fn grow(&mut self, trunks: usize) {
        self.trunks.resize_with(trunks, TrunkState::default);
    }

    #[inline]
    pub(crate) fn trunk(&mut self, trunk: TrunkId) -> &mut TrunkState {
        &mut self.trunks[trunk.index()]
    }

    #[inline]
    pub(crate) fn availability(&self, trunk: TrunkId) -> Availability {
        self.trunks[trunk.index()].availability
    }

    #[inline]
    pub(crate) fn begin(
        &mut self,
        (id, route): (RouteId, &Route),
        address: &Address,
        (is_diverted, has_priority): (bool, bool),
    ) -> Hunt {
        Hunt {
            route: id,
            medium: address.medium,
            first: self.first_trunk(id, &route.weights),
            has_priority,
            forbids_interworking: message::forbids_interworking(address),
            is_diverted,
            ..Hunt::UNROUTED
        }
    }

    /// Over as many calls as the weights add up to, each trunk is first for its weight.
    #[inline]
    fn first_trunk(&mut self, route: RouteId, weights: &[u16]) -> u8 {
        /// Steps of a prime larger than any sum of weights visit every place, well mixed.
        const STRIDE: u32 = 2_654_435_761;
        if weights.is_empty() {
            return 0;
        }
        let total: u32 = weights.iter().copied().map(u32::from).sum();
        let turn = &mut self.turns[route.0 as usize];
        *turn = (*turn + STRIDE % total) % total;
        let sums = weights.iter().scan(0, |sum, &weight| {
            *sum += u32::from(weight);
            Some(*sum)
        });
        sums.take_while(|sum| sum <= turn).count() as u8
    }

    /// Whether the links reach any trunk that the call has yet to try.
    pub(crate) fn reaches_alternative(&self, config: &ExchangeConfig, hunt: Hunt) -> bool {
        let trunks = &config.routes().get(hunt.route).trunks;
        let mut later =
            (hunt.tried + 1..trunks.len() as u8).map(|tried| Hunt { tried, ..hunt }.place());
        later.any(|place| self.availability(trunks[place]) != Availability::Paused)
    }

    /// Passes over the trunks that the call may not use, and returns the first that it may.
    #[inline(always)]
    pub(crate) fn next_trunk(
        &mut self,
        config: &ExchangeConfig,
        hunt: &mut Hunt,
        counters: &mut Counters<Count>,
    ) -> Option<TrunkId> {
        let route = config.routes().get(hunt.route);
        while usize::from(hunt.tried) < route.trunks.len() {
            counters.add(Count::Overflows, (hunt.tried > 0).into());
            let id = route.trunks[hunt.place()];
            let (state, trunk) = (self.trunk(id), config.trunk(id));
            let is_barred = state.throttling.throttle.user_part_down
                || !trunk.carries(hunt.medium)
                || hunt.forbids_interworking && trunk.interworking
                || hunt.is_diverted && route.is_temporary(hunt.place());
            match state.availability {
                Availability::Paused => {}
                _ if is_barred => {}
                Availability::Available if hunt.has_priority || state.throttling.admits() => {
                    return Some(id);
                }
                _ => {
                    counters.count(Count::Throttled);
                    hunt.met_congestion = true;
                }
            }
            hunt.tried += 1;
        }
        None
    }
}
