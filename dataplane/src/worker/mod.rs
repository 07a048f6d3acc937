//! A worker: one step takes bursts from its ports and mail from its rings, runs its timers, and
//! sends what all of that caused.

mod arrivals;
mod outlet;
mod overload;
mod steering;
mod wire;

use std::sync::Arc;
use std::time::Duration;

pub use outlet::Outlet;
use trunkline_codec::Time;
use trunkline_codec::isup::Message;
use trunkline_exchange::apm::ApmUser;
use trunkline_exchange::{Shard, Step, WorkerId};
use trunkline_sigtran::sctp::{Input, MAX_PATHS};
use trunkline_sigtran::{LinkId, Scratch};

use self::arrivals::StrayAnswers;
use self::overload::Overload;
use self::wire::PortWire;
use crate::mail::{self, Batch, Inboxes, Item, Pressure};
use crate::mailbox::RETRY;
use crate::port::{BURST, Port, Queues};
use crate::topology::Topology;
use crate::{
    Application, Blueprint, Calls, Count, Doorbell, Inspection, Mailbox, PortIndex, Tally,
};

/// The owner of some links, some circuits and a queue of each port.
pub struct Worker {
    ports: Vec<Option<Box<dyn Port>>>,
    carriers: Vec<bool>,
    inboxes: Inboxes,
    scratch: Scratch,
    core: Core,
    application: Option<Hosted>,
    stalled: bool,
    overload: Overload,
    pub(crate) busy: Duration,
}

struct Hosted {
    application: Box<dyn Application>,
    events: Batch,
    deadline: Time,
}

/// What a packet or a piece of mail acts on, apart from the port or ring that it is read from.
struct Core {
    topology: Arc<Topology>,
    pressure: Arc<Pressure>,
    shard: Shard,
    outlet: Outlet,
    /// For each link of this worker, the peer's UDP port on each path.
    udp_ports: Vec<[u16; MAX_PATHS]>,
    stray_answers: StrayAnswers,
    tally: Tally,
    now: Time,
    /// Whether links may deliver messages in this step.
    room: bool,
    tickets: u64,
    shutting_down: bool,
}

/// Makes the workers of a node, and the control thread's way to them.
///
/// `ports` has the queues of each of the blueprint's ports. `secret` must be unpredictable.
pub fn assemble(
    blueprint: &Blueprint,
    ports: Vec<Queues>,
    secret: &[u8],
) -> std::io::Result<(Vec<Worker>, Mailbox)> {
    let counts: Vec<usize> = ports.iter().map(Vec::len).collect();
    let topology = Arc::new(Topology::new(blueprint, &counts));
    let pressure = Arc::<Pressure>::default();
    let mut queues: Vec<_> = ports.into_iter().map(Vec::into_iter).collect();
    let mut rings = mail::connect(blueprint.plan.workers().len() + 1)?;
    let (outboxes, inboxes) = rings.pop().expect("the last rings are the control thread's");
    let mailbox = Mailbox { topology: topology.clone(), outboxes, inboxes };
    let workers = blueprint.plan.workers().zip(rings).map(|(id, (outboxes, inboxes))| {
        let links = topology.holdings[id.index()].links.iter();
        let udp_port = |link: &crate::LinkIndex| blueprint.links[link.index()].udp_port;
        let transport = topology.transport(blueprint, id, secret);
        let core = Core {
            udp_ports: links
                .map(|link| [udp_port(link).unwrap_or(crate::Link::DEFAULT_UDP_PORT); _])
                .collect(),
            shard: Shard::new(&blueprint.plan, id),
            outlet: Outlet::new(id, topology.clone(), transport, outboxes),
            topology: topology.clone(),
            pressure: pressure.clone(),
            stray_answers: StrayAnswers::new(),
            tally: Tally::default(),
            now: Time::ZERO,
            room: true,
            tickets: 0,
            shutting_down: false,
        };
        Worker {
            ports: queues.iter_mut().map(Iterator::next).collect(),
            carriers: vec![false; counts.len()],
            inboxes,
            scratch: Scratch::default(),
            core,
            application: None,
            stalled: false,
            overload: Overload::default(),
            busy: Duration::ZERO,
        }
    });
    Ok((workers.collect(), mailbox))
}

impl Core {
    #[inline]
    fn calls(&mut self) -> Calls<'_> {
        Step {
            plan: &self.topology.plan,
            shard: &mut self.shard,
            out: &mut self.outlet,
            now: self.now,
        }
    }

    #[inline]
    fn id(&self) -> WorkerId {
        self.outlet.worker
    }
}

impl Worker {
    /// Has this worker run an application.
    pub fn host(&mut self, application: Box<dyn Application>) {
        self.application = Some(Hosted { application, events: Batch::new(), deadline: Time::ZERO });
    }

    /// Gives this worker a user of the application transport mechanism.
    pub fn add_user(&mut self, user: Box<dyn ApmUser>) {
        self.core.shard.add_user(user);
    }

    /// Does all that there is to do at `now`, up to one burst from each port. Returns whether any
    /// packet or mail came.
    pub fn step(&mut self, now: Time) -> bool {
        let core = &mut self.core;
        core.now = now;
        core.room = !core.pressure.is_raised();
        let mut most = 0;
        for (index, port) in (0..).map(PortIndex).zip(&mut self.ports) {
            let Some(port) = port else { continue };
            let shared = port.shares_address();
            most = most.max(port.receive(now, &mut |from, packet| {
                core.on_packet((index, shared), from, packet, &mut self.scratch);
            }));
        }
        core.shard.congestion_level = self.overload.level(now, most >= BURST || !core.room);
        let busy = self.read_mail() || most > 0;
        self.run_timers(now);
        self.run_application();
        self.flush(now);
        busy
    }

    fn read_mail(&mut self) -> bool {
        self.inboxes.read(|item, octets, cargo| match item {
            Item::Inspection(mut inspection) => {
                inspection.busy = self.busy;
                self.core.inspect(&self.ports, &mut inspection);
                self.core.outlet.tell_control(Item::Inspection(inspection));
            }
            item => self.core.on_mail(item, (octets, cargo), &mut self.scratch),
        })
    }

    fn run_timers(&mut self, now: Time) {
        let core = &mut self.core;
        core.outlet.transport.handle_timeout(now);
        for _ in 0..core.outlet.transport.waiting() {
            if let Some(link) = core.outlet.transport.next_waiting() {
                core.read_link(link, Input::default(), &mut self.scratch);
            }
        }
        core.calls().expire();
    }

    fn run_application(&mut self) {
        let Some(hosted) = &mut self.application else { return };
        std::mem::swap(&mut hosted.events, &mut self.core.outlet.for_application);
        let mut calls = self.core.calls();
        hosted.events.drain(|item, octets, _| {
            if let Item::Event(event) = item {
                hosted.application.on_event(
                    &mut calls,
                    event,
                    Message::parse(octets).ok().as_ref(),
                );
            }
        });
        hosted.deadline = hosted.application.poll(&mut calls);
    }

    fn flush(&mut self, now: Time) {
        let core = &mut self.core;
        let links = &core.topology.holdings[core.id().index()].links;
        let (topology, udp_ports) = (&core.topology, &core.udp_ports);
        let mut wire = PortWire { now, ports: &mut self.ports, topology, links, udp_ports };
        core.outlet.transport.flush(now, &mut wire);
        core.stray_answers.send(now, &mut self.ports);
        for ((index, port), had_carrier) in
            (0..).map(PortIndex).zip(&mut self.ports).zip(&mut self.carriers)
        {
            let Some(port) = port else { continue };
            let has_carrier = port.flush(now);
            if std::mem::replace(had_carrier, has_carrier) && !has_carrier {
                core.on_carrier_lost(index);
            }
        }
        core.take_link_events();
        if core.shutting_down && core.outlet.transport.is_closed() {
            core.shutting_down = false;
            core.outlet.tell_control(Item::Closed);
        }
        core.outlet.outboxes.flush();
        let stalled = core.outlet.outboxes.is_over_limit() || core.outlet.transport.is_full();
        match (std::mem::replace(&mut self.stalled, stalled), stalled) {
            (false, true) => {
                core.tally.count(Count::Stalls);
                core.pressure.raise();
            }
            (true, false) => core.pressure.lower(&core.outlet.outboxes),
            _ => {}
        }
    }

    /// When the next step is needed, if no packet comes before.
    pub fn deadline(&self) -> Time {
        let core = &self.core;
        if self.inboxes.has_mail() || !core.outlet.for_application.is_empty() {
            return Time::ZERO;
        }
        let retry = core.outlet.outboxes.has_pending().then(|| core.now + RETRY);
        let ports = self.ports.iter().flatten().map(|port| port.deadline());
        let links = core.outlet.transport.deadline(!core.pressure.is_raised());
        let application = self.application.as_ref().map(|hosted| hosted.deadline);
        ports.chain(retry).chain(application).fold(links.min(core.shard.deadline()), Time::min)
    }

    /// Whether a port has no way to wake the worker, which must then never sleep.
    pub(crate) fn must_poll(&self) -> bool {
        self.ports.iter().flatten().any(|port| port.must_be_polled())
    }

    pub(crate) fn doorbell(&self) -> Arc<Doorbell> {
        self.core.outlet.outboxes.doorbell(self.core.id().index()).clone()
    }

    /// Sleeps until there is something to do, or `interrupted` says otherwise.
    pub(crate) fn sleep(&self, now: Time, interrupted: impl FnOnce() -> bool) {
        let deadline = self.deadline();
        if deadline > now {
            let sockets = self.ports.iter().flatten().filter_map(|port| port.socket());
            let doorbell = self.core.outlet.outboxes.doorbell(self.core.id().index());
            doorbell.sleep(sockets, deadline - now, || interrupted() || self.deadline() < deadline);
        }
    }

    pub(crate) fn enter_thread(&mut self) {
        self.ports.iter_mut().flatten().for_each(|port| port.enter_thread());
    }
}

impl Core {
    fn inspect(&self, ports: &[Option<Box<dyn Port>>], inspection: &mut Inspection) {
        let transport = &self.outlet.transport;
        let links = (0..).map(LinkId).zip(&self.topology.holdings[self.id().index()].links);
        inspection.links.extend(links.map(|(id, &index)| (index, transport.link_status(id))));
        for (id, trunk) in self.topology.plan.trunks() {
            self.shard
                .statuses(id, self.now)
                .for_each(|status| inspection.add(status, !trunk.is_bisup()));
        }
        inspection.paths.extend(self.shard.paths(&self.topology.plan));
        inspection.kept_setups = self.shard.kept_setups();
        inspection.apm_buffers = self.shard.apm_buffers();
        for tally in ports.iter().flatten().map(|port| port.tally()).chain([&self.tally]) {
            inspection.dataplane.merge(&tally.events);
            inspection.malformed.merge(&tally.malformed);
        }
        inspection.sigtran.merge(&transport.tally().events);
        inspection.malformed.merge(&transport.tally().malformed);
        inspection.exchange.merge(&self.shard.tally.events);
        inspection.malformed.merge(&self.shard.tally.malformed);
    }
}
