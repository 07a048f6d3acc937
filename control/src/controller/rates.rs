//! Taking up rates when their effective date comes.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use trunkline_codec::Time;

use super::Controller;
use super::reload::NO_ROUTES;
use crate::config::{Fault, NodeConfig, Rates};
use crate::reload::prefix_changes;

/// The kind of the alarm.
pub(super) const RATES: &str = "rates";
/// How soon to try again after a failure.
const RETRY: Duration = Duration::from_secs(60);

impl Controller {
    /// The carriers' rates, as they were last loaded.
    pub fn rates(&self) -> &Arc<Rates> {
        self.config.rates()
    }

    /// The loaded configuration, if its routes are to be ordered by the rates of `date` now.
    pub(crate) fn stale_config(&self, now: Time, date: SystemTime) -> Option<NodeConfig> {
        let is_held = self.stopping.is_some() || self.reload.next_rates.is_some_and(|at| now < at);
        (!is_held && self.config.least_cost.is_stale(date)).then(|| self.config.clone())
    }

    /// Takes what [`NodeConfig::at`] made of that. On a failure the routes stay as they are.
    pub(crate) fn take_rates(&mut self, now: Time, compiled: Result<NodeConfig, Box<Fault>>) {
        if self.stopping.is_some() {
            return;
        }
        let config = compiled.map_err(|fault| fault.message);
        let problem = config.and_then(|config| self.reorder(now, config)).err();
        self.reload.next_rates = problem.is_some().then(|| now + RETRY);
        let alarm = |problem| format!("calls are routed by rates that are out of date: {problem}");
        self.set_trouble(now, RATES, problem.map(alarm));
    }

    fn reorder(&mut self, now: Time, config: NodeConfig) -> Result<(), String> {
        let next = self.prepare(&config).map_err(|problem| format!("{problem}; restart it"))?;
        let change = prefix_changes(&self.dataplane, &next.dataplane);
        self.config = config;
        let Some(change) = change else {
            tracing::info!("other rates are in force, and change no route");
            return Ok(());
        };
        tracing::info!("other rates are in force: {change}");
        if next.dataplane.plan.routes().prefixes() == 0 {
            tracing::warn!("the rates in force {NO_ROUTES}; load the carriers' new sheets");
        }
        self.apply(now, next);
        Ok(())
    }
}
