//! The traffic generator: the originating and the destination exchange of its own calls.
//!
//! The last digits of each called number name the call, so whatever node lies between, the
//! destination knows which call has arrived and can check it against what was sent.

mod association;
mod broadband;
mod calls;
mod messages;
mod pacing;
mod report;
mod traffic;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

pub use report::{Latency, Report};
pub use traffic::Traffic;
pub(crate) use traffic::terminate_trunks;
use trunkline_codec::Time;
use trunkline_codec::isup::Message;
use trunkline_control::Extras;
use trunkline_dataplane::{Application, Calls};
use trunkline_exchange::{Availability, Event, ExchangeConfig, Usage, WorkerId};

use self::association::Offer;
use self::calls::{CALL_TIMEOUT, CallTable};
use self::pacing::Pacer;

/// How often the trunks are looked at while they come into service, or are released.
const WAITING_INTERVAL: Duration = Duration::from_millis(5);
/// How long they must then stay so, since the node may still be resetting its own side, and
/// how much longer for each circuit.
const SETTLING: Duration = Duration::from_millis(100);
const SETTLING_EACH: Duration = Duration::from_micros(1);

/// A generator's progress, for another thread to watch.
#[derive(Debug, Default)]
pub struct Progress {
    attempted: AtomicU64,
    completed: AtomicU64,
    failed: AtomicU64,
    interrupted: AtomicBool,
    report: OnceLock<Report>,
}

impl Progress {
    /// The calls attempted, completed and failed so far.
    pub fn counts(&self) -> [u64; 3] {
        [&self.attempted, &self.completed, &self.failed].map(|count| count.load(Relaxed))
    }

    /// Has the generator place no more calls, and release those that are up.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// The result, once the run has ended.
    pub fn report(&self) -> Option<&Report> {
        self.report.get()
    }
}

enum Stage {
    /// Since when the trunks have been in service, if they are.
    Waiting(Option<Time>),
    Running(Pacer),
    /// The last call has ended, but one that failed may not yet be released on both its circuits.
    Releasing {
        since: Time,
        elapsed: Duration,
        problem: Option<&'static str>,
    },
    Ended,
}

/// The application that places, answers and checks calls.
pub struct Generator {
    traffic: Traffic,
    stage: Stage,
    /// When to give up waiting for the trunks.
    start_deadline: Option<Time>,
    table: CallTable,
    progress: Arc<Progress>,
}

impl Generator {
    /// What makes a generator of the node that [`Traffic::prepare`] gave, and the way to watch it.
    pub fn extras(traffic: Traffic, exchange: &ExchangeConfig) -> (Extras, Arc<Progress>) {
        let progress = Arc::<Progress>::default();
        let table = CallTable::new(&traffic, exchange);
        let stage = Stage::Waiting(None);
        let generator =
            Self { traffic, stage, start_deadline: None, table, progress: progress.clone() };
        let mut extras = Extras { application: Some(Box::new(generator)), ..Extras::default() };
        if !exchange.settings.has_bearer && exchange.trunks().any(|(_, trunk)| trunk.is_bicc()) {
            extras.users.push(Box::new(|| Box::new(Offer::new())));
        }
        (extras, progress)
    }

    fn wait(&mut self, calls: &Calls, since: Option<Time>) -> Time {
        let (exchange, shard) = (calls.plan, &calls.shard);
        let is_ready = !shard.lacks_controller
            && exchange
                .trunks()
                .all(|(trunk, _)| shard.availability(trunk) == Availability::Available)
            && shard.paths(exchange).all(|path| !path.is_resetting)
            && shard
                .statuses(0..exchange.slots(WorkerId(0)), calls.now)
                .all(|circuit| circuit.condition.usage == Usage::Idle);
        let since = is_ready.then(|| since.unwrap_or(calls.now));
        self.stage = Stage::Waiting(since);
        let start_deadline = *self.start_deadline.get_or_insert(calls.now + self.traffic.wait);
        let settling = SETTLING + SETTLING_EACH * exchange.slots(WorkerId(0)) as u32;
        if since.is_some_and(|since| calls.now >= since + settling) {
            self.stage = Stage::Running(Pacer::new(&self.traffic, calls.plan, calls.now));
            return calls.now;
        }
        if since.is_none() && calls.now >= start_deadline || self.progress.interrupted.load(Relaxed)
        {
            self.end(Duration::ZERO, Some("the trunks did not come into service"));
        }
        calls.now + WAITING_INTERVAL
    }

    fn end(&mut self, elapsed: Duration, problem: Option<&'static str>) {
        self.stage = Stage::Ended;
        let report = self.table.results.report(self.traffic.driver, elapsed, problem);
        self.progress.report.get_or_init(|| report);
    }
}

/// Whether a circuit to a neighbour that can be reached has a call, or waits for RLC.
fn has_busy_circuit(calls: &Calls) -> bool {
    let mut circuits = calls.shard.statuses(0..calls.plan.slots(WorkerId(0)), calls.now);
    circuits.any(|circuit| {
        let usage = circuit.condition.usage;
        matches!(usage, Usage::Incoming | Usage::Calling | Usage::Outgoing | Usage::Releasing)
            && calls.shard.availability(circuit.circuits.trunk) != Availability::Paused
    })
}

impl Application for Generator {
    fn on_event(&mut self, calls: &mut Calls, event: Event, message: Option<&Message>) {
        self.table.on_event(calls, event, message);
    }

    fn poll(&mut self, calls: &mut Calls) -> Time {
        let pacer = match &mut self.stage {
            &mut Stage::Waiting(since) => return self.wait(calls, since),
            Stage::Running(pacer) => pacer,
            &mut Stage::Releasing { since, elapsed, problem } => {
                let stays = self.traffic.stays && !self.progress.interrupted.load(Relaxed);
                // To close the links sooner would leave the node waiting for an RLC that never comes.
                if !stays && (calls.now >= since + CALL_TIMEOUT || !has_busy_circuit(calls)) {
                    self.end(elapsed, problem);
                }
                return calls.now + WAITING_INTERVAL;
            }
            Stage::Ended => return Time::NEVER,
        };
        let next = pacer.poll(calls, &mut self.table, self.progress.interrupted.load(Relaxed));
        let results = &self.table.results;
        self.progress.attempted.store(results.attempted, Relaxed);
        self.progress.completed.store(results.completed, Relaxed);
        self.progress.failed.store(results.failed, Relaxed);
        if pacer.has_stopped() && self.table.live() == 0 {
            let (elapsed, problem) = (calls.now - pacer.began, pacer.problem);
            self.stage = Stage::Releasing { since: calls.now, elapsed, problem };
            return calls.now;
        }
        next
    }
}
