//! Where call control's work goes: to a link of this worker, or over a ring to another.

use std::sync::Arc;

use trunkline_codec::isup::Cic;
use trunkline_exchange::{BearerRequest, Event, Job, Output, PathReport, TrunkId, WorkerId};
use trunkline_sigtran::Transport;

use crate::mail::{Batch, Cargo, Item, Outboxes};
use crate::topology::{Topology, TrunkOwner};

/// A worker's links and outgoing rings.
pub struct Outlet {
    pub(super) worker: WorkerId,
    topology: Arc<Topology>,
    pub(super) transport: Transport,
    pub(super) outboxes: Outboxes,
    pub(super) for_application: Batch,
}

impl Outlet {
    pub(super) fn new(
        worker: WorkerId,
        topology: Arc<Topology>,
        transport: Transport,
        outboxes: Outboxes,
    ) -> Self {
        Self { worker, topology, transport, outboxes, for_application: Batch::new() }
    }

    pub(super) fn tell_control(&mut self, item: Item) {
        self.outboxes.post(self.outboxes.control(), item, &[]);
    }
}

impl Output for &mut Outlet {
    #[inline]
    fn send(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]) {
        let TrunkOwner { worker: owner, relation, code_len } =
            self.topology.trunk_owners[trunk.index()];
        if owner != self.worker {
            return self.outboxes.post(owner.index(), Item::Send(trunk, cic), message);
        }
        let len = usize::from(code_len) + message.len();
        self.transport.send(relation, cic.sls(), len, |out| cic.write(message, out));
    }

    #[inline]
    fn post(&mut self, event: Event, message: &[u8]) {
        if event.to.worker == WorkerId::APPLICATION {
            self.for_application.push(Item::Event(event), message);
        } else {
            self.outboxes.post(event.to.worker.index(), Item::Event(event), message);
        }
    }

    /// A report goes by way of the trunk's owner, behind this worker's messages on the trunk, so
    /// the acknowledgement that the control thread sends cannot overtake them.
    fn report(&mut self, job: &Job) {
        let owner = self.topology.trunk_owners[job.trunk.index()].worker;
        let next = if owner == self.worker { self.outboxes.control() } else { owner.index() };
        self.outboxes.post_job(next, Item::Report, job);
    }

    fn report_path(&mut self, trunk: TrunkId, report: PathReport) {
        self.outboxes.post_cargo(
            self.outboxes.control(),
            Item::Cargo,
            Cargo::PathReport(trunk, report),
        );
    }

    fn bearer(&mut self, request: BearerRequest) {
        self.outboxes.post_cargo(self.outboxes.control(), Item::Cargo, Cargo::Request(request));
    }
}
