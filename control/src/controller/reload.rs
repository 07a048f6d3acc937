//! Taking changed files while calls go on. What they remove is blocked, and goes once it has drained.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_dataplane::{DataplaneConfig, Snapshot};
use trunkline_exchange::Ticket;
use trunkline_sigtran::{Notice, RelationStatus};

use super::rates::RATES;
use super::{Controller, Purpose, TrunkState};
use crate::config::{Fault, NodeConfig, ranges};
use crate::operator::Response;
use crate::reload::{NextConfig, changes, needs_restart, next_config};

/// How often draining circuits are looked at. Traffic has this long to leave a link, too.
const POLL: Duration = Duration::from_secs(1);
pub(super) const NO_ROUTES: &str = "leave no routes, so every call is released with cause 3";

impl Controller {
    /// Takes the node's files as they now are, all at once or not at all. With `dry_run` it only
    /// says what would change. The answer comes from [`Controller::responses`].
    pub fn reload(&mut self, now: Time, config: NodeConfig, dry_run: bool) -> Ticket {
        let ticket = self.new_ticket();
        let planned = match needs_restart(&self.config, &config) {
            _ if self.stopping.is_some() => Err("the node is stopping".to_owned()),
            Some(setting) => Err(setting),
            None => self.prepare(&config),
        };
        let next = match planned {
            Ok(next) => next,
            Err(problem) => {
                self.responses.push((
                    ticket,
                    Response::Failed(format!(
                        "nothing was changed: {problem}, which needs a restart"
                    )),
                ));
                return ticket;
            }
        };
        let changes = changes((&self.config, &self.dataplane), (&config, &next.dataplane));
        let is_applied = !dry_run && !changes.is_empty();
        changes
            .iter()
            .filter(|_| is_applied)
            .for_each(|change| tracing::info!("reloaded: {change}"));
        let warnings = warnings(&config);
        if !dry_run {
            warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
            if let Some(watch) = &self.records {
                watch.reload_rates(now, self.config.rates(), config.rates());
            }
            // Files that change nothing today may still order the routes of a later date.
            (self.config, self.reload.next_rates) = (config, None);
            self.set_trouble(now, RATES, None);
        }
        let response = Response::Reloaded { changes, warnings };
        if is_applied {
            self.reload.waiting.push((ticket, response));
            self.apply(now, next);
        } else {
            self.responses.push((ticket, response));
        }
        ticket
    }

    /// How long calls get to end when the node is stopped.
    pub(crate) fn drain_time(&self) -> Duration {
        self.config.drain
    }

    /// What the workers are to run for `config`, if they can.
    pub(super) fn prepare(&self, config: &NodeConfig) -> Result<NextConfig, String> {
        let next = next_config(&self.dataplane, &config.blueprint, false)?;
        self.queues.check(&next.dataplane).map(|()| next)
    }

    pub(super) fn apply(
        &mut self,
        now: Time,
        NextConfig { dataplane, draining, is_settled }: NextConfig,
    ) {
        self.records.iter().for_each(|watch| watch.set_exchange(&dataplane.plan));
        self.queues.reload(&dataplane).expect("it was checked");
        let old = std::mem::replace(&mut self.dataplane, dataplane);
        let was_draining = std::mem::replace(&mut self.reload.draining, draining.clone());
        let (reload, exchange) = (&mut self.reload, self.dataplane.plan.clone());
        (reload.owed, reload.is_unsettled) = (reload.owed + exchange.workers().len(), !is_settled);
        (reload.next_poll, reload.snapshot) = (None, None);
        self.trunks.resize(exchange.trunks().len(), TrunkState::default());
        self.clear_alarms_of_the_gone(now, &old);
        for ((id, trunk), draining) in exchange.trunks().zip(&draining) {
            let had = if id.index() < old.trunk_links.len() {
                &old.plan.trunk(id).circuits[..]
            } else {
                &[]
            };
            let (added, state) = (ranges::without(&trunk.circuits, had), self.trunks[id.index()]);
            if had.is_empty() && !added.is_empty() {
                self.trunks[id.index()] = TrunkState::default();
                if state.status != RelationStatus::Paused {
                    self.on_trunk(now, id, Notice::Status(state.status));
                }
            } else if state.was_reset && !added.is_empty() {
                self.bring_into_service(now, id, &added);
            }
            let before = was_draining.get(id.index()).map_or(&[][..], |ranges| ranges);
            let back = ranges::blockable(
                trunk,
                &ranges::common(&ranges::without(before, draining), &trunk.circuits),
            );
            let back = ranges::without(&back, self.blocks.of(&trunk.name, false));
            let (_, mut context) = self.context(now);
            context.set_blocked(
                id,
                &ranges::blockable(trunk, &ranges::without(draining, before)),
                (true, false),
                None,
            );
            context.set_blocked(id, &back, (false, false), None);
        }
        let (procedures, mut context) = self.context(now);
        procedures.maintenance.prune(&mut context);
    }

    fn clear_alarms_of_the_gone(&mut self, now: Time, old: &DataplaneConfig) {
        let DataplaneConfig { plan: exchange, links, .. } = &self.dataplane;
        for (id, trunk) in old.plan.trunks().filter(|(_, trunk)| !trunk.circuits.is_empty()) {
            if exchange.trunk(id).circuits.is_empty() {
                tracing::info!("trunk \"{}\": it has drained, and is gone", trunk.name);
                self.procedures.throttles.forget(&mut self.queues, id);
                self.alarms.clear_all(now, &format!("trunk \"{}\"", trunk.name));
            }
        }
        for (was, _) in old.links.iter().zip(links).filter(|(was, link)| {
            !was.config.is_retired && (link.config.is_retired || link.name != was.name)
        }) {
            self.alarms.clear_all(now, &format!("link \"{}\"", was.name));
        }
    }

    pub(super) fn on_reloaded(&mut self, now: Time) {
        let reload = &mut self.reload;
        reload.owed -= 1;
        if reload.owed == 0 {
            self.responses.append(&mut reload.waiting);
            reload.next_poll = reload.is_unsettled.then(|| now + POLL);
        }
    }

    pub(super) fn poll_reload(&mut self, now: Time) {
        if self.reload.next_poll.take_if(|due| *due <= now).is_some() && self.stopping.is_none() {
            let mut blank = Snapshot::new(self.new_ticket(), None);
            (blank.watched, self.reload.snapshot) =
                (self.reload.draining.clone(), Some(blank.ticket));
            self.request_snapshot(blank, Purpose::Reload);
        }
    }

    pub(super) fn on_drain_snapshot(&mut self, now: Time, parts: &[Snapshot]) {
        if self.reload.snapshot != Some(parts[0].ticket) {
            return;
        }
        if parts.iter().any(|part| part.watched_calls > 0) {
            self.reload.next_poll = Some(now + POLL);
            return;
        }
        let next = next_config(&self.dataplane, &self.config.blueprint, true);
        match next.and_then(|next| self.queues.check(&next.dataplane).map(|()| next)) {
            Ok(next) => self.apply(now, next),
            Err(problem) => self.alarms.notify(
                now,
                "reload".into(),
                "reload",
                format!("it cannot be completed: {problem}, which needs a restart"),
            ),
        }
    }
}

fn warnings(config: &NodeConfig) -> Vec<String> {
    let no_routes = (config.blueprint.plan.routes().prefixes() == 0).then(|| {
        let remedy = "check its routes, route tables and rate sheets";
        Fault::of_file(&config.path, format!("the files {NO_ROUTES}; {remedy}"))
    });
    config.warnings.iter().chain(&no_routes).map(ToString::to_string).collect()
}
