//! Where call control's work goes: to a link of this worker, or over a ring to another.

use std::sync::Arc;

use trunkline_codec::Time;
use trunkline_codec::bisup;
use trunkline_codec::isup::Cic;
use trunkline_exchange::{
    BearerRequest, CallDetail, CallRecord, Event, Job, Output, PathReport, TrunkId, WorkerId,
};
use trunkline_sigtran::Transport;

use crate::config::layout::{TrunkOwner, WorkerLayout};
use crate::monitor::trace::Tracers;
use crate::queue::records::RecordSender;
use crate::queue::rings::{Batch, Item, Outboxes, Payload};

/// A worker's links and outgoing rings.
pub struct WorkerOutput {
    pub(super) worker: WorkerId,
    pub(super) layout: Arc<WorkerLayout>,
    pub(super) transport: Transport,
    pub(super) outboxes: Outboxes,
    pub(super) for_application: Batch,
    pub(super) tracers: Tracers,
    pub(super) records: Option<RecordSender>,
    pub(super) records_lost: u64,
    /// The time of the step.
    pub(super) now: Time,
}

impl WorkerOutput {
    pub(super) fn new(
        worker: WorkerId,
        layout: Arc<WorkerLayout>,
        transport: Transport,
        outboxes: Outboxes,
    ) -> Self {
        let (for_application, tracers) = (Batch::new(), Tracers::default());
        Self {
            worker,
            layout,
            transport,
            outboxes,
            for_application,
            tracers,
            records: None,
            records_lost: 0,
            now: Time::ZERO,
        }
    }

    #[inline(never)]
    fn hand_over(&mut self, owner: WorkerId, (trunk, cic): (TrunkId, Cic), message: &[u8]) {
        self.outboxes.post(owner.index(), Item::Send(trunk, cic), message);
    }

    #[cold]
    fn trace(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]) {
        let code = &mut [0; 4][..self.layout.trunk_owners[trunk.index()].code_len.into()];
        cic.write(&[], code);
        self.tracers.message(self.now, (trunk, cic.sls().0), true, [code, message]);
    }

    pub(super) fn tell_control(&mut self, item: Item) {
        self.outboxes.post(self.outboxes.control(), item, &[]);
    }
}

impl Output for &mut WorkerOutput {
    #[inline]
    fn send(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]) {
        let TrunkOwner { worker: owner, relation, code_len } =
            self.layout.trunk_owners[trunk.index()];
        if owner != self.worker {
            return self.hand_over(owner, (trunk, cic), message);
        }
        if self.tracers.is_on() {
            self.trace(trunk, cic, message);
        }
        let len = usize::from(code_len) + message.len();
        self.transport.send(relation, cic.sls(), len, move |out| cic.write(message, out));
    }

    #[inline]
    fn post(&mut self, event: Event, message: &[u8]) {
        if event.to.worker == WorkerId::APPLICATION {
            self.for_application.push(Item::Event(event), message);
        } else {
            self.outboxes.post(event.to.worker.index(), Item::Event(event), message);
        }
    }

    #[inline]
    fn post_bisup(&mut self, event: Event, message: &bisup::Message) {
        let mut copy = bisup::Writer::like(message);
        let octets = copy.copy_rest(message).octets();
        self.outboxes.post(event.to.worker.index(), Item::BisupEvent(event), octets);
    }

    /// A report goes by way of the trunk's owner, behind this worker's messages on the trunk, so
    /// the acknowledgement that the control thread sends cannot overtake them.
    fn report(&mut self, job: &Job) {
        let owner = self.layout.trunk_owners[job.trunk.index()].worker;
        let next = if owner == self.worker { self.outboxes.control() } else { owner.index() };
        self.outboxes.post_job(next, Item::Report, job);
    }

    fn report_path(&mut self, trunk: TrunkId, report: PathReport) {
        self.outboxes.post_payload(
            self.outboxes.control(),
            Item::Payload,
            Payload::PathReport(trunk, report),
        );
    }

    #[inline]
    fn has_room_for_records(&mut self, count: usize) -> bool {
        self.records.as_mut().is_none_or(|records| records.has_room(count))
    }

    #[inline]
    fn record(&mut self, record: &CallRecord) {
        self.records_lost +=
            u64::from(self.records.as_mut().is_some_and(|records| !records.send(record)));
    }

    fn record_detail(&mut self, record: &CallRecord, detail: &CallDetail) {
        let is_lost = |records: &mut RecordSender| !records.send_detail(record, detail);
        self.records_lost += u64::from(self.records.as_mut().is_some_and(is_lost));
    }

    fn bearer(&mut self, request: BearerRequest) {
        self.outboxes.post_payload(
            self.outboxes.control(),
            Item::Payload,
            Payload::Request(request),
        );
    }
}
