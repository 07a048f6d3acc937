//! A node's policy in its compiled form, as calls ask for it.

use std::sync::atomic::Ordering::Relaxed;

use super::ExchangeConfig;
use crate::config::limits::{Allowance, CallCount, TrunkLimits};
use crate::config::policy::{Gap, MinuteOfWeek, Policy, RoutingNumberForm, TrunkPolicy};
use crate::config::routes::Route;
use crate::config::trunk::{Trunk, TrunkId};

/// A trunk with its policy.
#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    pub(crate) id: TrunkId,
    pub(crate) trunk: &'a Trunk,
    pub(crate) policy: &'a TrunkPolicy,
}

impl std::ops::Deref for Side<'_> {
    type Target = Trunk;

    fn deref(&self) -> &Trunk {
        self.trunk
    }
}

impl Side<'_> {
    /// A routing number is for national use.
    pub(crate) fn routing_number_form(self) -> RoutingNumberForm {
        let usual = if self.is_international() {
            RoutingNumberForm::Omitted
        } else {
            RoutingNumberForm::Parameter
        };
        self.policy.routing_number.unwrap_or(usual)
    }
}

impl ExchangeConfig {
    /// The queue of a trunk's limit on duration.
    pub(crate) fn duration_queue(&self, trunk: TrunkId) -> Option<u32> {
        self.compiled[trunk.index()].duration_queue
    }

    pub(crate) fn interim_queue(&self) -> Option<u32> {
        self.interim_queue
    }

    /// Whether any trunk has a limit on duration.
    #[inline]
    pub(crate) fn limits_duration(&self) -> bool {
        self.limits_duration
    }

    #[inline]
    pub(crate) fn limits(&self, trunk: TrunkId) -> Option<&TrunkLimits> {
        self.compiled[trunk.index()].limits.as_deref()
    }

    pub(crate) fn call_count(&self, trunk: TrunkId) -> &CallCount {
        &self.compiled[trunk.index()].calls
    }

    #[inline]
    pub(crate) fn analyses_fully(&self, trunk: TrunkId) -> bool {
        self.compiled[trunk.index()].analyses_fully
    }

    /// The gap of a number, and whether more digits could find another.
    pub(crate) fn gap(&self, digits: &[u8]) -> (Option<(&Gap, &Allowance)>, bool) {
        let (found, could_grow) = self.gaps.find(digits);
        (found.map(|(place, allowance)| (&self.policy.gaps[place], allowance)), could_grow)
    }

    /// The node's policy, with one for each trunk.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    #[inline]
    pub(crate) fn side(&self, id: TrunkId) -> Side<'_> {
        Side { id, trunk: self.trunk(id), policy: &self.policy.trunks[id.index()] }
    }

    /// Whether a route may send a call back out on the trunk that it came on.
    pub fn allows_hairpin(&self, route: &Route, trunk: TrunkId) -> bool {
        self.side(trunk).policy.hairpin.unwrap_or(route.trunks == [trunk])
    }

    /// The node's country code, or no digits.
    #[inline]
    pub(crate) fn country(&self) -> &[u8] {
        self.settings.country_code.signals()
    }

    /// Sets the time that routes go by, for this config and those that are reloaded from it.
    pub fn set_local_time(&self, time: MinuteOfWeek) {
        // Workers read it, and a store would take it from their caches.
        if self.local_time() != time {
            self.local_time.store(time.0, Relaxed);
        }
    }

    pub(crate) fn local_time(&self) -> MinuteOfWeek {
        MinuteOfWeek(self.local_time.load(Relaxed))
    }
}
