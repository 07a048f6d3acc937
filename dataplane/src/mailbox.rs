//! The control thread's way to the workers.

use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::time::Duration;

use trunkline_codec::isup::Cic;
use trunkline_exchange::{
    BearerAnswer, BearerRequest, Job, Leg, PathOrder, PathReport, Restraint, TrunkId,
};
use trunkline_sigtran::{LinkState, Notice, Trouble};

use crate::mail::{Cargo, Inboxes, Item, Outboxes};
use crate::topology::Topology;
use crate::upgrade::Workshop;
use crate::{Blueprint, Doorbell, Inspection, LinkIndex, Subject, TraceReader};

/// How soon to try again when mail waits for a worker to return a batch.
pub(crate) const RETRY: Duration = Duration::from_micros(100);

/// What workers tell the control thread.
#[derive(Debug)]
pub enum News {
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
    /// One worker's answer to [`Mailbox::inspect`].
    Inspection(Box<Inspection>),
    /// One worker has taken the blueprint of [`Mailbox::upgrade`].
    Upgraded,
    /// One worker has closed its associations.
    Closed,
}

/// The control thread's rings. Nothing leaves until [`Mailbox::flush`].
pub struct Mailbox {
    pub(crate) topology: Arc<Topology>,
    pub(crate) outboxes: Outboxes,
    pub(crate) inboxes: Inboxes,
    pub(crate) workshop: Workshop,
}

impl Mailbox {
    /// Takes what has come.
    pub fn read(&mut self) -> Vec<News> {
        let mut news = Vec::new();
        self.inboxes.read(u64::MAX, |item, _, cargo| {
            news.extend(match item {
                Item::Link(link, state, trouble) => Some(News::Link(link, state, trouble)),
                Item::Trunk(trunk, notice) => Some(News::Trunk(trunk, notice)),
                Item::Inspection(inspection) => Some(News::Inspection(inspection)),
                Item::Upgrade(_) => Some(News::Upgraded),
                Item::Closed => Some(News::Closed),
                _ => match cargo {
                    Some(&Cargo::Job(job)) => Some(News::Report(job)),
                    Some(&Cargo::Request(request)) => Some(News::Bearer(request)),
                    Some(&Cargo::PathReport(trunk, report)) => Some(News::Path(trunk, report)),
                    _ => None,
                },
            });
        });
        news
    }

    /// Sends a message, given from its type onward, on a circuit.
    pub fn send(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]) {
        self.outboxes.post(self.trunk_owner(trunk), Item::Send(trunk, cic), message);
    }

    /// Gives a job to the owners of its circuits, behind whatever was sent on its trunk.
    pub fn assign(&mut self, job: &Job) {
        self.outboxes.post_job(self.trunk_owner(job.trunk), Item::Spread, job);
    }

    /// Gives an order to the owner of a B-ISUP trunk.
    pub fn order_paths(&mut self, trunk: TrunkId, order: PathOrder) {
        let owner = self.topology.plan.owner(trunk, Cic(0)).unwrap_or_default();
        self.outboxes.post_cargo(owner.index(), Item::Cargo, Cargo::PathOrder(trunk, order));
    }

    /// Tells every worker how much traffic a trunk is to lose.
    pub fn restrain(&mut self, trunk: TrunkId, restraint: Restraint) {
        self.tell_workers(|| Item::Restraint(trunk, restraint));
    }

    /// Gives the bearer controller's answer to the leg that asked.
    pub fn answer_bearer(&mut self, leg: Leg, answer: BearerAnswer) {
        self.outboxes.post_cargo(leg.worker.index(), Item::Cargo, Cargo::Answer(leg, answer));
    }

    /// Tells every worker whether the bearer controller can take new calls.
    pub fn set_controller(&mut self, is_ready: bool) {
        self.tell_workers(|| Item::Controller(is_ready));
    }

    /// Has every worker fill in an inspection that `blank` makes.
    pub fn inspect(&mut self, mut blank: impl FnMut() -> Inspection) {
        for worker in self.topology.plan.workers() {
            let mut inspection = Box::new(blank());
            inspection.reserve(&self.topology, worker);
            self.outboxes.post(worker.index(), Item::Inspection(inspection), &[]);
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
        let (reader, tracers) = TraceReader::new(subject, self.topology.plan.workers().len());
        for (worker, tracer) in tracers.into_iter().enumerate() {
            self.outboxes.post(worker, Item::Tracer(Box::new(tracer)), &[]);
        }
        reader
    }

    /// Whether the workers could take a blueprint that succeeds theirs, or why not.
    pub fn check(&self, blueprint: &Blueprint) -> Result<(), String> {
        self.workshop.plan(&self.topology, blueprint).map(|_| ())
    }

    /// Has the workers go on under a blueprint that succeeds theirs: it has each of their trunks
    /// and links in its place. Later mail may name whatever it adds.
    pub fn upgrade(&mut self, blueprint: &Blueprint) -> Result<(), String> {
        let topology = Arc::new(self.workshop.plan(&self.topology, blueprint)?);
        for (worker, upgrade) in
            self.workshop.upgrades(&self.topology, &topology, blueprint).into_iter().enumerate()
        {
            self.outboxes.post(worker, Item::Upgrade(Box::new(upgrade)), &[]);
        }
        self.topology = topology;
        Ok(())
    }

    fn tell_workers(&mut self, item: impl Fn() -> Item) {
        for worker in self.topology.plan.workers() {
            self.outboxes.post(worker.index(), item(), &[]);
        }
    }

    /// Passes the mail on, as far as the workers have returned their batches.
    pub fn flush(&mut self) {
        self.outboxes.flush();
    }

    /// Whether the workers are so far behind that no more news should be taken for now.
    pub fn is_full(&self) -> bool {
        self.outboxes.is_over_limit()
    }

    /// Whether there is news to take now.
    pub fn has_news(&self) -> bool {
        self.inboxes.has_mail() && !self.is_full()
    }

    /// What wakes the control thread.
    pub fn doorbell(&self) -> Arc<Doorbell> {
        self.outboxes.doorbell(self.outboxes.control()).clone()
    }

    /// Sleeps until there is mail, the doorbell rings, the socket is readable or the time is up,
    /// unless there is other work.
    pub fn sleep(
        &self,
        socket: Option<BorrowedFd>,
        time: Duration,
        has_work: impl FnOnce() -> bool,
    ) {
        let time = if self.outboxes.has_pending() { time.min(RETRY) } else { time };
        let has_work = || has_work() || self.has_news();
        self.outboxes.doorbell(self.outboxes.control()).sleep(socket.into_iter(), time, has_work);
    }

    fn trunk_owner(&self, trunk: TrunkId) -> usize {
        self.topology.trunk_owners[trunk.index()].worker.index()
    }
}
