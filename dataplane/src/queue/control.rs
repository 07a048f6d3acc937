//! The control thread's way to the workers.

use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::time::Duration;

use trunkline_codec::isup::Cic;
use trunkline_exchange::{
    BearerAnswer, BearerRequest, Job, Leg, PathOrder, PathReport, Throttle, TrunkId,
};
use trunkline_sigtran::{LinkState, Notice, Trouble};

use super::rings::{Inboxes, Item, Outboxes, Payload};
use crate::config::layout::WorkerLayout;
use crate::config::reload::ReloadBuilder;
use crate::{DataplaneConfig, Doorbell, LinkIndex, Snapshot, Subject, TraceReader};

/// How soon to try again when a message waits for a worker to return a batch.
pub(crate) const RETRY: Duration = Duration::from_micros(100);

/// What workers tell the control thread.
#[derive(Debug)]
pub enum WorkerEvent {
    /// A link changed its state, or has new trouble.
    Link(LinkIndex, LinkState, Option<Trouble>),
    /// A trunk's links have something to say.
    Trunk(TrunkId, Notice),
    /// An owner has done its part of a job.
    Report(Job),
    /// The owner of a B-ISUP trunk has something to say.
    Path(TrunkId, PathReport),
    /// Call control asks this of the bearer controller.
    Bearer(BearerRequest),
    /// One worker's answer to [`ControlQueues::request_snapshots`].
    Inspection(Box<Snapshot>),
    /// One worker has taken the configuration of [`ControlQueues::reload`].
    Upgraded,
    /// One worker has closed its associations.
    Closed,
}

/// The control thread's rings. Nothing leaves until [`ControlQueues::flush`].
pub struct ControlQueues {
    pub(crate) layout: Arc<WorkerLayout>,
    pub(crate) outboxes: Outboxes,
    pub(crate) inboxes: Inboxes,
    pub(crate) reload_builder: ReloadBuilder,
}

impl ControlQueues {
    /// Takes what has come.
    pub fn read(&mut self) -> Vec<WorkerEvent> {
        let mut events = Vec::new();
        self.inboxes.read(u64::MAX, |item, _, payload| {
            events.extend(match item {
                Item::Link(link, state, trouble) => Some(WorkerEvent::Link(link, state, trouble)),
                Item::Trunk(trunk, notice) => Some(WorkerEvent::Trunk(trunk, notice)),
                Item::Snapshot(snapshot) => Some(WorkerEvent::Inspection(snapshot)),
                Item::Reload(_) => Some(WorkerEvent::Upgraded),
                Item::Closed => Some(WorkerEvent::Closed),
                _ => match payload {
                    Some(&Payload::Job(job)) => Some(WorkerEvent::Report(job)),
                    Some(&Payload::Request(request)) => Some(WorkerEvent::Bearer(request)),
                    Some(&Payload::PathReport(trunk, report)) => {
                        Some(WorkerEvent::Path(trunk, report))
                    }
                    _ => None,
                },
            });
        });
        events
    }

    /// Sends a message, given from its type onward, on a circuit.
    pub fn send(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]) {
        self.outboxes.post(self.trunk_owner(trunk), Item::Send(trunk, cic), message);
    }

    /// Gives a job to the owners of its circuits, behind whatever was sent on its trunk.
    pub fn assign(&mut self, job: &Job) {
        self.outboxes.post_job(self.trunk_owner(job.trunk), Item::Distribute, job);
    }

    /// Gives an order to the owner of a B-ISUP trunk.
    pub fn order_paths(&mut self, trunk: TrunkId, order: PathOrder) {
        let owner = self.layout.exchange.owner(trunk, Cic(0)).unwrap_or_default();
        self.outboxes.post_payload(owner.index(), Item::Payload, Payload::PathOrder(trunk, order));
    }

    /// Tells every worker how much traffic a trunk is to lose.
    pub fn throttle(&mut self, trunk: TrunkId, throttle: Throttle) {
        self.tell_workers(|| Item::Throttle(trunk, throttle));
    }

    /// Gives the bearer controller's answer to the leg that asked.
    pub fn answer_bearer(&mut self, leg: Leg, answer: BearerAnswer) {
        self.outboxes.post_payload(leg.worker.index(), Item::Payload, Payload::Answer(leg, answer));
    }

    /// Tells every worker whether the bearer controller can take new calls.
    pub fn set_controller(&mut self, is_ready: bool) {
        self.tell_workers(|| Item::Controller(is_ready));
    }

    /// Has every worker fill in a snapshot that `blank` makes.
    pub fn request_snapshots(&mut self, mut blank: impl FnMut() -> Snapshot) {
        for worker in self.layout.exchange.workers() {
            let mut snapshot = Box::new(blank());
            snapshot.reserve(&self.layout, worker);
            self.outboxes.post(worker.index(), Item::Snapshot(snapshot), &[]);
        }
    }

    /// Has every worker close its associations in order.
    pub fn shut_down(&mut self) {
        self.tell_workers(|| Item::ShutDown);
    }

    /// Has every worker refuse new calls.
    pub fn drain(&mut self) {
        self.tell_workers(|| Item::Drain);
    }

    /// Has every worker release its calls.
    pub fn release_calls(&mut self) {
        self.tell_workers(|| Item::ReleaseCalls);
    }

    /// Begins a trace.
    pub fn trace(&mut self, subject: Subject) -> TraceReader {
        let (reader, tracers) = TraceReader::new(subject, self.layout.exchange.workers().len());
        for (worker, tracer) in tracers.into_iter().enumerate() {
            self.outboxes.post(worker, Item::Tracer(Box::new(tracer)), &[]);
        }
        reader
    }

    /// Whether the workers could take this configuration in a reload, or why not.
    pub fn check(&self, dataplane: &DataplaneConfig) -> Result<(), String> {
        self.reload_builder.layout(&self.layout, dataplane).map(|_| ())
    }

    /// Has the workers go on under a new configuration, which has each of their trunks
    /// and links in its place. Later messages may name whatever it adds.
    pub fn reload(&mut self, dataplane: &DataplaneConfig) -> Result<(), String> {
        let layout = Arc::new(self.reload_builder.layout(&self.layout, dataplane)?);
        for (worker, reload) in
            self.reload_builder.build(&self.layout, &layout, dataplane).into_iter().enumerate()
        {
            self.outboxes.post(worker, Item::Reload(Box::new(reload)), &[]);
        }
        self.layout = layout;
        Ok(())
    }

    fn tell_workers(&mut self, item: impl Fn() -> Item) {
        for worker in self.layout.exchange.workers() {
            self.outboxes.post(worker.index(), item(), &[]);
        }
    }

    /// Passes the messages on, as far as the workers have returned their batches.
    pub fn flush(&mut self) {
        self.outboxes.flush();
    }

    /// Whether the workers are so far behind that no more events should be taken for now.
    pub fn is_full(&self) -> bool {
        self.outboxes.is_over_limit()
    }

    /// Whether there are events to take now.
    pub fn has_events(&self) -> bool {
        self.inboxes.has_messages() && !self.is_full()
    }

    /// What wakes the control thread.
    pub fn doorbell(&self) -> Arc<Doorbell> {
        self.outboxes.doorbell(self.outboxes.control()).clone()
    }

    /// Sleeps until there is a message, the doorbell rings, the socket is readable or the time is up,
    /// unless there is other work.
    pub fn sleep(
        &self,
        socket: Option<BorrowedFd>,
        time: Duration,
        has_work: impl FnOnce() -> bool,
    ) {
        let time = if self.outboxes.has_pending() { time.min(RETRY) } else { time };
        let has_work = || has_work() || self.has_events();
        self.outboxes.doorbell(self.outboxes.control()).sleep(socket.into_iter(), time, has_work);
    }

    fn trunk_owner(&self, trunk: TrunkId) -> usize {
        self.layout.trunk_owners[trunk.index()].worker.index()
    }
}
