//! From every worker's snapshot to one view.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use trunkline_codec::{Counter, Counters, Histogram};
use trunkline_dataplane::{Cell, DataplaneConfig, Snapshot};
use trunkline_exchange::{Trunk, TrunkId, TrunkLoad};
use trunkline_sigtran::sctp::{PathState, PathStatus};
use trunkline_sigtran::{Count, RelationStatus, Role};

use super::status::{Buckets, CircuitMap, Status};
use super::{
    Alarms, LinkView, PathView, Request, Response, TrafficView, TrunkView, VirtualPathView,
    WorkerView, listing, paths,
};
use crate::config::ranges::{self, Ranges};
use crate::controller::TrunkState;
use crate::maintenance::throttle::Throttles;

pub(crate) struct NodeSnapshot<'a> {
    pub(crate) name: &'a str,
    pub(crate) rates: &'a crate::config::Rates,
    pub(crate) dataplane: &'a DataplaneConfig,
    pub(crate) trunks: &'a [TrunkState],
    pub(crate) draining: &'a [Ranges],
    pub(crate) throttles: &'a Throttles,
    pub(crate) alarms: Alarms,
    pub(crate) records_written: u64,
    pub(crate) is_stopping: bool,
    pub(crate) uptime: std::time::Duration,
    pub(crate) parts: &'a [Snapshot],
}

impl NodeSnapshot<'_> {
    pub(crate) fn answer(self, request: &Request) -> Response {
        let exchange = &*self.dataplane.plan;
        match request {
            Request::Links => Response::Links(self.links()),
            Request::Trunks => Response::Trunks(self.trunks()),
            Request::Paths => Response::Paths(self.paths()),
            Request::Circuits(_) => Response::Circuits(listing::page(self.parts, |status| {
                Some(listing::circuit(exchange, status))
            })),
            Request::Calls(_) => {
                Response::Calls(listing::page(self.parts, |status| listing::call(exchange, status)))
            }
            Request::Workers => Response::Workers(self.workers()),
            Request::Status { .. } => Response::Status(Box::new(self.status())),
            Request::Route(query) => query
                .answer(exchange, |id| Some(self.trunk(id, exchange.trunk(id))))
                .map_or_else(Response::Refused, Response::Route),
            Request::Explain(query) => query
                .answer(exchange, self.rates, |id| Some(self.trunk(id, exchange.trunk(id))))
                .map_or_else(Response::Refused, |steps| Response::Explained(steps.into())),
            _ => Response::Counters(self.counters()),
        }
    }

    pub(super) fn trunks(&self) -> Vec<TrunkView> {
        let present = self.dataplane.plan.trunks().filter(|(_, trunk)| !trunk.circuits.is_empty());
        present.map(|(id, trunk)| self.trunk(id, trunk)).collect()
    }

    pub(super) fn paths(&self) -> Vec<VirtualPathView> {
        let mut all: Vec<_> = self.parts.iter().flat_map(|part| &part.paths).collect();
        all.sort_by_key(|path| (path.trunk, path.vpci));
        all.into_iter().filter_map(|path| paths::view(&self.dataplane.plan, path)).collect()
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
        owned.retain(|(_, (index, _))| !self.dataplane.links[index.index()].config.is_retired);
        owned.sort_by_key(|(_, (index, _))| index.0);
        let views = owned.into_iter().map(|(worker, (index, status))| {
            let link = &self.dataplane.links[index.index()];
            let ports = link.path_ports.iter().map(|port| &self.dataplane.ports[port.index()].name);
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
        let throttle = self.throttles.of(id);
        let state = match self.trunks[id.index()].status {
            RelationStatus::Paused => "paused",
            _ if throttle.user_part_down => "unavailable",
            RelationStatus::Backlogged => "backlogged",
            RelationStatus::Available if is_resetting => "resetting",
            RelationStatus::Available if throttle.refused > 0 => "congested",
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
            traffic: TrafficView::of(id, self.parts),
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

fn worker(part: &Snapshot) -> WorkerView {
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

impl NodeSnapshot<'_> {
    pub(super) fn status(self) -> Status {
        let trunks = self.trunks();
        let barring =
            self.alarms.standing.iter().find(|alarm| matches!(&*alarm.kind, "bearer" | "records"));
        let problem = match barring {
            _ if self.is_stopping => Some("the node is stopping".to_owned()),
            Some(alarm) => Some(format!("{}: {}", alarm.subject, alarm.text)),
            None if trunks
                .iter()
                .all(|trunk| matches!(&*trunk.state, "paused" | "unavailable" | "resetting")) =>
            {
                Some("no trunk is in service".to_owned())
            }
            None => None,
        };
        let ended = |cause: u8| {
            (cause, self.parts.iter().map(|part| part.exchange.causes[usize::from(cause)]).sum())
        };
        Status {
            name: self.name.to_owned(),
            problem,
            uptime_seconds: self.uptime.as_secs_f64(),
            links: self.links(),
            trunks,
            paths: self.paths(),
            maps: self.maps(),
            workers: self.workers(),
            counters: self.counters(),
            causes: (0..128).map(ended).filter(|&(_, count)| count > 0).collect(),
            set_up: self.buckets(|part| &part.exchange.set_up),
            steps: self.buckets(|part| &part.load.steps),
            alarms: self.alarms,
        }
    }

    fn buckets(&self, of: fn(&Snapshot) -> &Histogram) -> Buckets {
        let all = || self.parts.iter().map(of);
        Buckets {
            counts: (0..Histogram::default().counts.len())
                .map(|place| all().map(|one| one.counts[place]).sum())
                .collect(),
            seconds: all().map(|one| one.nanos as f64 / 1e9).sum(),
        }
    }

    fn maps(&self) -> Vec<CircuitMap> {
        let mapped = self.dataplane.plan.trunks().take(self.parts[0].maps.len());
        let mapped = mapped.filter(|(_, trunk)| !trunk.is_bisup() && !trunk.circuits.is_empty());
        let map = |(id, trunk): (trunkline_exchange::TrunkId, &trunkline_exchange::Trunk)| {
            let count = |cell: usize, kind: usize| {
                self.parts
                    .iter()
                    .fold(0, |sum: u16, part| sum.saturating_add(part.maps[id.index()][cell][kind]))
            };
            let mut cells: Vec<Cell> = (0..Snapshot::CELLS)
                .map(|cell| std::array::from_fn(|kind| count(cell, kind)))
                .collect();
            while cells.pop_if(|cell| *cell == Cell::default()).is_some() {}
            let (first, each) = Snapshot::scale(trunk);
            CircuitMap { trunk: trunk.name.clone(), first: first.0, each, cells }
        };
        mapped.map(map).collect()
    }
}
