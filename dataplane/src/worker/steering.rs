//! From a link's messages and the queues to the owner of each circuit.

use arrayvec::ArrayVec;
use trunkline_codec::Malformed;
use trunkline_codec::isup::{Cic, Code, Group, Message, MessageType, split_cic};
use trunkline_codec::mtp::ServiceIndicator;
use trunkline_codec::sctp::Packet;
use trunkline_exchange::{
    Addressee, Arrival, Availability, Job, Output, Stage, Ticket, TrunkId, Untaken,
};
use trunkline_sigtran::sctp::Input;
use trunkline_sigtran::{
    Event, LinkId, Notice, Received, RelationId, RelationStatus, Run, Scratch,
};

use super::state::Core;
use crate::config::layout::TrunkLookup;
use crate::queue::rings::{Item, Payload};

/// More messages than an Ethernet frame holds.
const LOOK_AHEAD: usize = 32;

impl Core {
    /// Reads a packet of one of this worker's links, or with none what the link has stored.
    pub(super) fn read_link(&mut self, link: LinkId, mut input: Input, scratch: &mut Scratch) {
        loop {
            let room = self.room && !self.output.outboxes.is_over_limit();
            match self.output.transport.poll(self.now, (link, &mut input), scratch, room) {
                Some(Received::Transfer(relation, message)) => {
                    let mut run = None;
                    if self.output.tracers.is_on() {
                        self.trace_arrival(link, relation, message);
                    } else {
                        run = self.output.transport.begin_run(link, &input);
                    }
                    self.steer_all((relation, message), &mut run);
                    run.into_iter().for_each(|run| self.output.transport.end_run(run, &mut input));
                }
                Some(Received::Handled) => self.take_link_events(),
                None => return,
            }
        }
    }

    #[cold]
    fn trace_arrival(&mut self, link: LinkId, relation: RelationId, bytes: &[u8]) {
        let (TrunkLookup { trunk, service, .. }, sls) =
            (self.trunk_lookups[relation.index()], self.output.transport.last_sls(link));
        if let Ok((cic, _)) = split_cic(service, bytes) {
            let trunk = self.layout.exchange.trunk_with(trunk, cic);
            self.output.tracers.message(self.now, (trunk, sls.0), false, [bytes, &[]]);
        }
    }

    /// Takes a transfer, and then those of a run. Their circuits are fetched side by side.
    fn steer_all<'m, 'p: 'm>(&mut self, first: (RelationId, &'m [u8]), run: &mut Option<Run<'p>>) {
        let (mut messages, mut transfer) = (ArrayVec::<_, LOOK_AHEAD>::new(), Some(first));
        while let Some(next) = transfer {
            if let Err(reason) = self.address(next, &mut messages) {
                self.tally.malformed.count(reason);
            }
            transfer = run
                .as_mut()
                .filter(|_| !messages.is_full())
                .and_then(|run| self.output.transport.next_in_run(run));
        }
        let mut rest = &messages[..];
        while let Some(untaken) = self.calls().receive_burst(&mut rest) {
            self.steer(untaken);
        }
    }

    /// Adds to a burst the circuit of a transfer, and its message, which has at least a type.
    #[inline(always)]
    fn address<'m>(
        &self,
        (relation, bytes): (RelationId, &'m [u8]),
        burst: &mut ArrayVec<Arrival<'m>, LOOK_AHEAD>,
    ) -> Result<(), Malformed> {
        let (exchange, TrunkLookup { trunk, service, is_shared }) =
            (&self.layout.exchange, self.trunk_lookups[relation.index()]);
        let (cic, message) = split_cic(service, bytes)?;
        message.first().ok_or(Malformed::IsupShort)?;
        let to = Addressee::find(
            exchange,
            if is_shared { exchange.trunk_with(trunk, cic) } else { trunk },
            cic,
        );
        // B-ISUP names its association in a parameter, which is not read yet.
        if service != ServiceIndicator::BISUP {
            self.shard.prefetch(&to);
        }
        burst.push((to, message));
        Ok(())
    }

    #[inline(always)]
    fn steer(&mut self, untaken: Untaken) {
        match untaken {
            Untaken::Maintenance(to, message) => {
                if let Err(reason) = self.steer_maintenance(to.trunk, to.cic, message) {
                    self.tally.malformed.count(reason);
                }
            }
            Untaken::Elsewhere(owner, to, message) => {
                self.output.outboxes.post(owner.index(), Item::Received(to.trunk, to.cic), message);
            }
        }
    }

    #[cold]
    fn steer_maintenance(
        &mut self,
        trunk: TrunkId,
        cic: Cic,
        bytes: &[u8],
    ) -> Result<(), Malformed> {
        let message = Message::parse(bytes)?;
        let group = Group::parse(cic, &message)
            .inspect_err(|_| self.calls().on_unreadable_group(trunk, cic, &message))?;
        self.tickets += 1;
        let ticket = Ticket(self.tickets << u16::BITS | u64::from(self.id().0));
        let mut job = Job::new(trunk, Stage::Received { ticket, parts: 0 }, group);
        if group.kind == MessageType::CQR {
            let states =
                message.get(Code::CIRCUIT_STATE).and_then(|all| all.get(..=group.range.into()));
            let states = states.ok_or(Malformed::IsupRange)?;
            job.reported[..states.len()].copy_from_slice(states);
        }
        self.distribute(job);
        Ok(())
    }

    /// Hands a job to each owner of its circuits, in order with the trunk's other messages.
    fn distribute(&mut self, mut job: Job) {
        let Some(owners) = job.owners(&self.layout.exchange) else {
            return self.calls().on_unequipped(job.trunk, job.group.cic, job.group.kind);
        };
        if let Stage::Received { parts, .. } = &mut job.stage {
            *parts = owners.len() as u8;
        }
        for owner in owners {
            if owner == self.id() {
                self.calls().maintain(&job);
            } else {
                self.output.outboxes.post_job(owner.index(), Item::Job, &job);
            }
        }
    }

    #[inline]
    pub(super) fn on_queued(
        &mut self,
        item: Item,
        (octets, payload): (&[u8], Option<&Payload>),
        scratch: &mut Scratch,
    ) {
        match (item, payload) {
            (Item::Received(trunk, cic), _) => self.on_handed_over(trunk, cic, octets),
            (Item::Send(trunk, cic), _) => (&mut self.output).send(trunk, cic, octets),
            (Item::Event(event), _) => {
                self.calls().deliver(&event, Message::parse(octets).ok().as_ref())
            }
            (Item::BisupEvent(event), _) => self.calls().deliver_bisup(&event, octets),
            (Item::Packet(link, path, udp_port), _) => {
                let (_, id) = self.layout.link_owners[link.index()];
                // The link may have lost the path since the packet was handed over.
                let has_path = path.index() < self.layout.links[link.index()].path_ports.len();
                if let Some(packet) = Packet::parse(octets).ok().filter(|_| has_path) {
                    self.on_own_packet((id, path), udp_port, (packet, octets), scratch);
                }
            }
            (Item::Job, Some(Payload::Job(job))) => self.calls().maintain(job),
            (Item::Report, Some(Payload::Job(job))) => (&mut self.output).report(job),
            (Item::Distribute, Some(Payload::Job(job))) => self.distribute(*job),
            (Item::Trunk(trunk, notice), _) => self.on_notice(trunk, notice),
            (Item::Throttle(trunk, throttle), _) => self.shard.throttle(trunk, throttle),
            (_, Some(Payload::Answer(leg, answer))) => self.calls().on_bearer(*leg, answer),
            (_, Some(&Payload::PathOrder(trunk, order))) => {
                self.calls().maintain_paths(trunk, order)
            }
            (Item::Controller(is_ready), _) => self.shard.lacks_controller = !is_ready,
            (Item::Diagnosis(link, trouble), _) => self.suspect(link, trouble),
            (Item::Tracer(tracer), _) => {
                self.return_tracers();
                self.output
                    .tracers
                    .add(tracer)
                    .into_iter()
                    .for_each(|left| self.output.tell_control(Item::Tracer(left)));
            }
            (Item::Drain, _) => self.shard.is_closing = true,
            (Item::ReleaseCalls, _) => self.releasing = 0..self.layout.exchange.slots(self.id()),
            (Item::ShutDown, _) => {
                self.shutting_down = true;
                self.output.transport.shut_down(self.now);
            }
            _ => {}
        }
    }

    /// Reloads may have taken the circuit away since, and given it to another worker.
    #[inline]
    fn on_handed_over(&mut self, trunk: TrunkId, cic: Cic, message: &[u8]) {
        let to = Addressee::find(&self.layout.exchange, trunk, cic);
        if self.calls().receive(to, message).is_some() {
            self.calls().on_unequipped(trunk, cic, MessageType(message[0]));
        }
    }

    #[cold]
    pub(super) fn return_tracers(&mut self) {
        while let Some(tracer) = self.output.tracers.take_abandoned() {
            self.output.tell_control(Item::Tracer(tracer));
        }
    }

    /// Passes on what the links have to say.
    #[inline]
    pub(super) fn take_link_events(&mut self) {
        while let Some(event) = self.output.transport.next_event() {
            let transports = &self.layout.transports[self.id().index()];
            match event {
                Event::Link(link, state, trouble) => {
                    self.output.tell_control(Item::Link(
                        transports.links[link.index()],
                        state,
                        trouble,
                    ));
                }
                Event::Relation(relation, notice) => self.tell_every_thread(relation, notice),
            }
        }
    }

    pub(super) fn tell_every_thread(&mut self, relation: RelationId, notice: Notice) {
        let me = self.id().index();
        for index in 0.. {
            let trunks = &self.layout.transports[me].relations[relation.index()];
            let Some(&trunk) = trunks.get(index) else { break };
            for thread in (0..=self.output.outboxes.control()).filter(|&thread| thread != me) {
                self.output.outboxes.post(thread, Item::Trunk(trunk, notice), &[]);
            }
            self.on_notice(trunk, notice);
        }
    }

    fn on_notice(&mut self, trunk: TrunkId, notice: Notice) {
        match notice {
            Notice::Status(status) => {
                let availability = match status {
                    RelationStatus::Paused => Availability::Paused,
                    RelationStatus::Available => Availability::Available,
                    RelationStatus::Backlogged => Availability::Backlogged,
                };
                self.shard.set_availability(trunk, availability);
                if availability == Availability::Paused {
                    self.calls().on_trunk_lost(trunk);
                }
            }
            Notice::Superseded => self.calls().forget(trunk),
            Notice::Congestion | Notice::UserUnavailable(_) | Notice::Reachable => {}
        }
    }
}
