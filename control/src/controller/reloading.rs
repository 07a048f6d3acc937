//! Taking changed files while calls go on. What they remove is blocked, and goes once it has drained.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_dataplane::{Blueprint, Inspection};
use trunkline_exchange::Ticket;
use trunkline_sigtran::{Notice, RelationStatus};

use super::{Controller, Purpose, TrunkState};
use crate::config::NodeConfig;
use crate::operator::Response;
use crate::ranges::{self, Ranges};
use crate::succession::{Successor, changes, needs_restart, successor};

/// How often draining circuits are looked at. Traffic has this long to leave a link, too.
const POLL: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct Reloading {
    /// For each trunk, the circuits that are to go.
    pub(super) draining: Vec<Ranges>,
    /// Whether the workers have something that the files do not.
    is_unsettled: bool,
    next_poll: Option<Time>,
    /// The look that counts: one begun since the last change.
    survey: Option<Ticket>,
    /// The workers' acknowledgements that are still to come, and who waits for them.
    owed: usize,
    waiting: Vec<(Ticket, Response)>,
}

impl Reloading {
    pub(super) fn deadline(&self) -> Time {
        self.next_poll.unwrap_or(Time::NEVER)
    }
}

impl Controller {
    /// Takes the node's files as they now are, all at once or not at all. With `dry_run` it only
    /// says what would change. The answer comes from [`Controller::responses`].
    pub fn reload(&mut self, now: Time, config: NodeConfig, dry_run: bool) -> Ticket {
        let ticket = self.new_ticket();
        let planned = match needs_restart(&self.config, &config) {
            _ if self.stopping.is_some() => Err("the node is stopping".to_owned()),
            Some(setting) => Err(setting),
            None => successor(&self.blueprint, &config.blueprint, false),
        };
        let next = match planned.and_then(|next| self.mailbox.check(&next.blueprint).map(|()| next))
        {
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
        let changes = changes((&self.config, &self.blueprint), (&config, &next.blueprint));
        let is_applied = !dry_run && !changes.is_empty();
        changes
            .iter()
            .filter(|_| is_applied)
            .for_each(|change| tracing::info!("reloaded: {change}"));
        let response = Response::Reloaded {
            changes,
            warnings: config.warnings.iter().map(ToString::to_string).collect(),
        };
        if is_applied {
            self.config = config;
            self.reloading.waiting.push((ticket, response));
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

    fn apply(&mut self, now: Time, Successor { blueprint, draining, is_settled }: Successor) {
        self.records.iter().for_each(|watch| watch.set_plan(&blueprint.plan));
        self.mailbox.upgrade(&blueprint).expect("it was checked");
        let old = std::mem::replace(&mut self.blueprint, blueprint);
        let was_draining = std::mem::replace(&mut self.reloading.draining, draining.clone());
        let (reloading, plan) = (&mut self.reloading, self.blueprint.plan.clone());
        (reloading.owed, reloading.is_unsettled) =
            (reloading.owed + plan.workers().len(), !is_settled);
        (reloading.next_poll, reloading.survey) = (None, None);
        self.trunks.resize(plan.trunks().len(), TrunkState::default());
        self.clear_alarms_of_the_gone(now, &old);
        for ((id, trunk), draining) in plan.trunks().zip(&draining) {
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
            let (_, mut desk) = self.desk(now);
            desk.set_blocked(
                id,
                &ranges::blockable(trunk, &ranges::without(draining, before)),
                (true, false),
                None,
            );
            desk.set_blocked(id, &back, (false, false), None);
        }
        let (procedures, mut desk) = self.desk(now);
        procedures.maintenance.prune(&mut desk);
    }

    fn clear_alarms_of_the_gone(&mut self, now: Time, old: &Blueprint) {
        let Blueprint { plan, links, .. } = &self.blueprint;
        for (id, trunk) in old.plan.trunks().filter(|(_, trunk)| !trunk.circuits.is_empty()) {
            if plan.trunk(id).circuits.is_empty() {
                tracing::info!("trunk \"{}\": it has drained, and is gone", trunk.name);
                self.procedures.restraints.forget(&mut self.mailbox, id);
                self.alarms.clear_all(now, &format!("trunk \"{}\"", trunk.name));
            }
        }
        for (was, _) in old.links.iter().zip(links).filter(|(was, link)| {
            !was.config.is_retired && (link.config.is_retired || link.name != was.name)
        }) {
            self.alarms.clear_all(now, &format!("link \"{}\"", was.name));
        }
    }

    pub(super) fn on_upgraded(&mut self, now: Time) {
        let reloading = &mut self.reloading;
        reloading.owed -= 1;
        if reloading.owed == 0 {
            self.responses.append(&mut reloading.waiting);
            reloading.next_poll = reloading.is_unsettled.then(|| now + POLL);
        }
    }

    pub(super) fn tend_reload(&mut self, now: Time) {
        if self.reloading.next_poll.take_if(|due| *due <= now).is_some() && self.stopping.is_none()
        {
            let mut blank = Inspection::new(self.new_ticket(), None);
            (blank.watched, self.reloading.survey) =
                (self.reloading.draining.clone(), Some(blank.ticket));
            self.survey(blank, Purpose::Reload);
        }
    }

    pub(super) fn on_drain_surveyed(&mut self, now: Time, parts: &[Inspection]) {
        if self.reloading.survey != Some(parts[0].ticket) {
            return;
        }
        if parts.iter().any(|part| part.watched_calls > 0) {
            self.reloading.next_poll = Some(now + POLL);
            return;
        }
        let next = successor(&self.blueprint, &self.config.blueprint, true);
        match next.and_then(|next| self.mailbox.check(&next.blueprint).map(|()| next)) {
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
