//! What the control thread does when a link or a trunk comes or goes.

use std::ops::RangeInclusive;

use trunkline_codec::Time;
use trunkline_codec::bisup::{Kind, Resource};
use trunkline_codec::isup::{Cic, Group};
use trunkline_dataplane::LinkIndex;
use trunkline_exchange::{ExchangeConfig, PathOrder, TrunkId};
use trunkline_sigtran::{LinkState, Notice, RelationStatus, Trouble};

use super::Controller;
use crate::config::ranges;
use crate::maintenance::Context;

impl Controller {
    pub(super) fn on_link(
        &mut self,
        now: Time,
        link: LinkIndex,
        state: LinkState,
        trouble: Option<Trouble>,
    ) {
        let (subject, name) =
            (format!("link \"{}\"", self.dataplane.links[link.index()].name), state.name());
        match (state, trouble) {
            _ if self.is_closing() || self.dataplane.links[link.index()].config.is_retired => {}
            (LinkState::Active, None) => {
                tracing::info!("{subject}: {name}");
                self.alarms.clear(now, subject, "link");
            }
            (LinkState::Active, Some(trouble)) => {
                self.alarms.notify(now, subject, "link", trouble.to_string())
            }
            (_, Some(trouble)) => {
                self.alarms.raise(now, subject, "link", format!("{name}: {trouble}"))
            }
            (_, None) => tracing::debug!("{subject}: {name}"),
        }
    }

    pub(super) fn on_trunk(&mut self, now: Time, id: TrunkId, notice: Notice) {
        let subject = format!("trunk \"{}\"", self.dataplane.plan.trunk(id).name);
        match notice {
            _ if self.is_closing() => {}
            Notice::Status(status) if self.dataplane.plan.trunk(id).circuits.is_empty() => {
                self.trunks[id.index()].status = status
            }
            Notice::Status(status) => {
                let was = std::mem::replace(&mut self.trunks[id.index()].status, status);
                if status == RelationStatus::Paused {
                    self.alarms.raise(
                        now,
                        subject,
                        "paused",
                        "paused: no link reaches the neighbour".into(),
                    );
                } else if was == RelationStatus::Paused {
                    tracing::info!("{subject}: available");
                    self.alarms.clear(now, subject, "paused");
                    self.on_resume(now, id);
                }
            }
            Notice::Superseded => {
                let text =
                    "another process has served it; its calls here are ended, and it will be reset";
                self.alarms.notify(now, subject, "superseded", text.into());
                let trunk = &mut self.trunks[id.index()];
                trunk.was_reset = false;
                if trunk.status != RelationStatus::Paused {
                    self.on_resume(now, id);
                }
            }
            Notice::Reachable if self.trunks[id.index()].status == RelationStatus::Paused => {}
            Notice::Reachable => {
                let (procedures, mut context) = self.context(now);
                procedures.maintenance.resume(&mut context, id);
            }
            Notice::Congestion => {
                let (procedures, mut context) = self.context(now);
                procedures.throttles.on_congestion(&mut context, id);
            }
            Notice::UserUnavailable(cause) => {
                let (procedures, mut context) = self.context(now);
                procedures.throttles.on_user_part_lost(&mut context, id, cause);
            }
        }
    }

    /// The first time that a trunk comes up, nothing is known of its circuits (Q.767 D.2.10.3).
    pub(super) fn on_resume(&mut self, now: Time, trunk: TrunkId) {
        let was_reset = std::mem::replace(&mut self.trunks[trunk.index()].was_reset, true);
        let (procedures, mut context) = self.context(now);
        procedures.throttles.on_user_part_heard(&mut context, trunk);
        procedures.maintenance.resume(&mut context, trunk);
        if !was_reset {
            self.bring_into_service(now, trunk, &self.plan().trunk(trunk).circuits);
        }
    }

    /// Resets circuits, or all paths of a B-ISUP trunk, and gives them the operator's blocks.
    pub(super) fn bring_into_service(
        &mut self,
        now: Time,
        id: TrunkId,
        circuits: &[RangeInclusive<Cic>],
    ) {
        let (exchange, queues, alarms) =
            (&*self.dataplane.plan, &mut self.queues, &mut self.alarms);
        let (trunk, mut context) = (
            exchange.trunk(id),
            Context { now, exchange, queues, alarms, outcomes: &mut self.outcomes },
        );
        for path in &trunk.broadband.paths {
            context
                .queues
                .order_paths(id, PathOrder::Ask(Kind::Rsm, Resource::Path(path.vpci), None));
        }
        for (cic, range) in
            ExchangeConfig::runs(ranges::codes(circuits).filter(|_| !trunk.is_bisup()))
        {
            context.order(id, Group::reset(cic, range), None);
        }
        for is_hardware in [false, true] {
            let saved = self.blocks.of(&trunk.name, is_hardware);
            context.set_blocked(
                id,
                &ranges::common(saved, &ranges::blockable(trunk, circuits)),
                (true, is_hardware),
                None,
            );
        }
    }
}
