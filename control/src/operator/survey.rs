//! From every worker's inspection to one view.

use std::collections::BTreeMap;

use trunkline_codec::{Counter, Counters};
use trunkline_dataplane::{Blueprint, Inspection};
use trunkline_exchange::{Trunk, TrunkId, TrunkLoad};
use trunkline_sigtran::sctp::{PathState, PathStatus};
use trunkline_sigtran::{Count, RelationStatus, Role};

use super::{LinkView, PathView, Request, Response, TrunkView, WorkerView, listing, paths};
use crate::config::format_circuits;
use crate::controller::TrunkState;
use crate::restraint::Restraints;

pub(crate) struct Survey<'a> {
    pub(crate) blueprint: &'a Blueprint,
    pub(crate) trunks: &'a [TrunkState],
    pub(crate) restraints: &'a Restraints,
    pub(crate) parts: &'a [Inspection],
}

impl Survey<'_> {
    pub(crate) fn answer(&self, request: &Request) -> Response {
        let plan = &*self.blueprint.plan;
        match request {
            Request::Links => Response::Links(self.links()),
            Request::Trunks => {
                Response::Trunks(plan.trunks().map(|(id, trunk)| self.trunk(id, trunk)).collect())
            }
            Request::Paths => {
                let mut all: Vec<_> = self.parts.iter().flat_map(|part| &part.paths).collect();
                all.sort_by_key(|path| (path.trunk, path.vpci));
                Response::Paths(
                    all.into_iter().filter_map(|path| paths::view(plan, path)).collect(),
                )
            }
            Request::Circuits(_) => Response::Circuits(listing::page(self.parts, |status| {
                Some(listing::circuit(plan, status))
            })),
            Request::Calls(_) => {
                Response::Calls(listing::page(self.parts, |status| listing::call(plan, status)))
            }
            Request::Workers => Response::Workers(self.parts.iter().map(worker).collect()),
            _ => Response::Counters(self.counters()),
        }
    }

    fn links(&self) -> Vec<LinkView> {
        let mut owned: Vec<_> = self
            .parts
            .iter()
            .flat_map(|part| part.links.iter().map(|link| (part.worker, link)))
            .collect();
        owned.sort_by_key(|(_, (index, _))| index.0);
        let views = owned.into_iter().map(|(worker, (index, status))| {
            let link = &self.blueprint.links[index.index()];
            let ports = link.path_ports.iter().map(|port| &self.blueprint.ports[port.index()].name);
            LinkView {
                name: link.name.clone(),
                state: status.state.name().to_owned(),
                reason: status.trouble.map(|trouble| trouble.to_string()),
                role: if link.config.role == Role::Client { "client" } else { "server" }.to_owned(),
                worker: worker.0,
                received: status.received,
                sent: status.sent,
                queued: status.queued,
                paths: status
                    .paths
                    .iter()
                    .zip(ports)
                    .map(|(status, port)| path(status, port))
                    .collect(),
            }
        });
        views.collect()
    }

    fn trunk(&self, id: TrunkId, trunk: &Trunk) -> TrunkView {
        let sum = |of: fn(&TrunkLoad) -> u32| {
            self.parts.iter().map(|part| of(&part.trunks[id.index()])).sum()
        };
        let (circuits, resetting) = (sum(|load| load.circuits), sum(|load| load.resetting));
        let paths =
            || self.parts.iter().flat_map(|part| &part.paths).filter(|path| path.trunk == id);
        let resetting_paths = paths().filter(|path| path.is_resetting).count();
        let is_resetting = resetting == circuits || resetting_paths == paths().count().max(1);
        let restraint = self.restraints.of(id);
        let state = match self.trunks[id.index()].status {
            RelationStatus::Paused => "paused",
            _ if restraint.user_part_down => "unavailable",
            RelationStatus::Backlogged => "backlogged",
            RelationStatus::Available if is_resetting => "resetting",
            RelationStatus::Available if restraint.refused > 0 => "congested",
            RelationStatus::Available => "available",
        };
        TrunkView {
            name: trunk.name.clone(),
            protocol: trunk.protocol.name().to_owned(),
            point_code: trunk.remote.0,
            state: state.to_owned(),
            range: if trunk.is_bisup() {
                paths::vpcis(trunk)
            } else {
                format_circuits(trunk.cics())
            },
            circuits,
            idle: sum(|load| load.idle),
            incoming: sum(|load| load.incoming),
            outgoing: sum(|load| load.outgoing),
            releasing: sum(|load| load.releasing),
            resetting: resetting + resetting_paths as u32,
            out_of_service: sum(|load| load.out_of_service),
            blocked: sum(|load| load.blocked)
                + paths().filter(|path| !path.blocks.is_empty()).count() as u32,
        }
    }

    fn counters(&self) -> BTreeMap<String, u64> {
        fn add<C: Counter>(sums: &mut BTreeMap<String, u64>, counters: &Counters<C>) {
            for (counter, value) in counters.iter() {
                *sums.entry(counter.name().to_owned()).or_default() += value;
            }
        }
        let mut sums = BTreeMap::new();
        for part in self.parts {
            add(&mut sums, &part.dataplane);
            add(&mut sums, &part.sigtran);
            add(&mut sums, &part.exchange);
            add(&mut sums, &part.malformed);
        }
        sums
    }
}

fn path(status: &PathStatus, port: &str) -> PathView {
    let state = match status.state {
        PathState::Unused => "unused",
        PathState::Unconfirmed => "unconfirmed",
        PathState::Active => "active",
        PathState::PotentiallyFailed => "potentially-failed",
        PathState::Inactive => "inactive",
    };
    PathView {
        address: status.address.to_string(),
        port: port.to_owned(),
        state: state.to_owned(),
        round_trip_us: status.round_trip.map(|time| time.as_micros() as u64),
        rto_ms: status.rto.as_millis() as u64,
        congestion_window: status.congestion_window,
        retransmissions: status.retransmissions,
    }
}

fn worker(part: &Inspection) -> WorkerView {
    WorkerView {
        worker: part.worker.0,
        links: part.links.len(),
        circuits: part.trunks.iter().map(|load| load.circuits).sum(),
        setups: part.kept_setups,
        apm_buffers: part.apm_buffers,
        messages: part.sigtran[Count::DataIn],
        busy_seconds: part.busy.as_secs_f64(),
    }
}
