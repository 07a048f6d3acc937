//! From every worker's inspection to one view.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use trunkline_codec::{Counter, Counters};
use trunkline_dataplane::{Blueprint, Inspection};
use trunkline_exchange::{Trunk, TrunkId, TrunkLoad};
use trunkline_sigtran::sctp::{PathState, PathStatus};
use trunkline_sigtran::{Count, RelationStatus, Role};

use super::{
    Alarms, LinkView, PathView, Request, Response, TrunkView, VirtualPathView, WorkerView, listing,
    paths,
};
use crate::controller::TrunkState;
use crate::ranges::{self, Ranges};
use crate::restraint::Restraints;

pub(crate) struct Survey<'a> {
    pub(crate) name: &'a str,
    pub(crate) blueprint: &'a Blueprint,
    pub(crate) trunks: &'a [TrunkState],
    pub(crate) draining: &'a [Ranges],
    pub(crate) restraints: &'a Restraints,
    pub(crate) alarms: Alarms,
    pub(crate) records_written: u64,
    pub(crate) is_stopping: bool,
    pub(crate) uptime: std::time::Duration,
    pub(crate) parts: &'a [Inspection],
}

impl Survey<'_> {
    pub(crate) fn answer(self, request: &Request) -> Response {
        let plan = &*self.blueprint.plan;
        match request {
            Request::Links => Response::Links(self.links()),
            Request::Trunks => Response::Trunks(self.trunks()),
            Request::Paths => Response::Paths(self.paths()),
            Request::Circuits(_) => Response::Circuits(listing::page(self.parts, |status| {
                Some(listing::circuit(plan, status))
            })),
            Request::Calls(_) => {
                Response::Calls(listing::page(self.parts, |status| listing::call(plan, status)))
            }
            Request::Workers => Response::Workers(self.workers()),
            Request::Status { .. } => Response::Status(Box::new(self.status())),
            Request::Route(enquiry) => enquiry
                .answer(plan, |id| Some(self.trunk(id, plan.trunk(id))))
                .map_or_else(Response::Refused, Response::Route),
            _ => Response::Counters(self.counters()),
        }
    }

    pub(super) fn trunks(&self) -> Vec<TrunkView> {
        let present = self.blueprint.plan.trunks().filter(|(_, trunk)| !trunk.circuits.is_empty());
        present.map(|(id, trunk)| self.trunk(id, trunk)).collect()
    }

    pub(super) fn paths(&self) -> Vec<VirtualPathView> {
        let mut all: Vec<_> = self.parts.iter().flat_map(|part| &part.paths).collect();
        all.sort_by_key(|path| (path.trunk, path.vpci));
        all.into_iter().filter_map(|path| paths::view(&self.blueprint.plan, path)).collect()
    }

    pub(super) fn workers(&self) -> Vec<WorkerView> {
        self.parts.iter().map(worker).collect()
    }

    pub(super) fn links(&self) -> Vec<LinkView> {
        let mut owned: Vec<_> = self
            .parts
            .iter()
            .flat_map(|part| part.links.iter().map(|link| (part.worker, link)))
            .collect();
        owned.retain(|(_, (index, _))| !self.blueprint.links[index.index()].config.is_retired);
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
            self.parts.iter().filter_map(|part| part.trunks.get(id.index())).map(of).sum()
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
                ranges::format(&trunk.circuits)
            },
            draining: self
                .draining
                .get(id.index())
                .map(|draining| ranges::format(&ranges::blockable(trunk, draining)))
                .unwrap_or_default(),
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

    pub(super) fn counters(&self) -> BTreeMap<String, u64> {
        fn add<C: Counter>(sums: &mut BTreeMap<String, u64>, counters: &Counters<C>) {
            for (counter, value) in counters.iter() {
                *sums.entry(counter.name().to_owned()).or_default() += value;
            }
        }
        let mut sums = BTreeMap::from([("records_written".to_owned(), self.records_written)]);
        for part in self.parts {
            add(&mut sums, &part.dataplane);
            add(&mut sums, &part.sigtran);
            add(&mut sums, &part.exchange.events);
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

/// The first processor's clock rate in GHz, where the kernel gives it.
static CLOCK_RATE: LazyLock<Option<f64>> = LazyLock::new(|| {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let (_, megahertz) = info.lines().find(|line| line.starts_with("cpu MHz"))?.split_once(':')?;
    Some(megahertz.trim().parse::<f64>().ok()? / 1e3)
});

fn worker(part: &Inspection) -> WorkerView {
    let nanos_each = part.load.steps.nanos as f64 / part.sigtran[Count::DataIn] as f64;
    WorkerView {
        worker: part.worker.0,
        links: part.links.len(),
        circuits: part.trunks.iter().map(|load| load.circuits).sum(),
        setups: part.kept_setups,
        apm_buffers: part.apm_buffers,
        messages: part.sigtran[Count::DataIn],
        busy_seconds: part.load.steps.nanos as f64 / 1e9,
        load: part.load.recent.min(1.0),
        burst: part.load.bursts[1] as f64 / part.load.bursts[0].max(1) as f64,
        cycles_per_message: CLOCK_RATE
            .filter(|_| nanos_each.is_finite())
            .map(|rate| (rate * nanos_each) as u64),
        congestion_level: part.load.overload.0,
        refusing: part.load.overload.1,
    }
}
