//! A worker: one step takes bursts from its ports and mail from its rings, runs its timers, and
//! sends what all of that caused.

mod arrivals;
mod outlet;
mod overload;
mod steering;
mod succession;
mod survey;
mod wire;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

pub use outlet::Outlet;
use trunkline_codec::Time;
use trunkline_codec::isup::Message;
use trunkline_exchange::apm::ApmUser;
use trunkline_exchange::{Shard, Step, WorkerId};
use trunkline_sigtran::Scratch;
use trunkline_sigtran::sctp::{Input, MAX_PATHS};

use self::arrivals::StrayAnswers;
use self::overload::Overload;
use self::survey::Meter;
use self::wire::PortWire;
use crate::mail::{self, Batch, Inboxes, Item, Pressure};
use crate::mailbox::RETRY;
use crate::memory::apart;
use crate::port::{BURST, Port, Queues};
use crate::records::{RecordQueue, RecordSender};
use crate::topology::{Inlet, Topology};
use crate::upgrade::Workshop;
use crate::{
    Application, Blueprint, Calls, Count, Doorbell, Inspection, Mailbox, PortIndex, Tally,
};

/// How many places of a worker's table a long task takes in one step.
const STRIDE: usize = 512;
/// More than operators and monitors can ask for at once.
const MAX_INSPECTIONS: usize = 256;
/// While small packets wait, a step takes more bursts before it sends. Otherwise a busy worker
/// with many links would send each message in a packet of its own, and so stay busy.
const MAX_BURSTS: usize = 16;
const STEP_OCTETS: usize = 32 * 1024;

/// What came from the ports.
struct Intake {
    /// The longest of the last bursts.
    most: usize,
    octets: usize,
}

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
    /// The inspections under way, the oldest first.
    inspections: VecDeque<Box<Inspection>>,
    pub(crate) meter: Meter,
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
    /// Those of its holdings, which every message needs.
    inlets: Arc<[Inlet]>,
    stray_answers: StrayAnswers,
    tally: Tally,
    now: Time,
    /// Whether links may deliver messages in this step.
    room: bool,
    tickets: u64,
    shutting_down: bool,
    /// The places of the table whose calls are yet to be released.
    releasing: Range<usize>,
}

/// Makes the workers of a node, and the control thread's way to them.
///
/// `ports` has the queues of each of the blueprint's ports. `secret` must be unpredictable.
pub fn assemble(
    blueprint: &Blueprint,
    ports: Vec<Queues>,
    secret: &[u8],
) -> std::io::Result<(Vec<Worker>, Mailbox)> {
    apart(|| build(blueprint, ports, secret))
}

fn build(
    blueprint: &Blueprint,
    mut ports: Vec<Queues>,
    secret: &[u8],
) -> std::io::Result<(Vec<Worker>, Mailbox)> {
    let counts: Vec<usize> = ports.iter().map(Vec::len).collect();
    let topology =
        Arc::new(Topology::new(blueprint, &counts, None).expect("nothing has a place yet"));
    let neighbours = ports.iter_mut().map(|queues| queues[0].neighbours().cloned()).collect();
    let workshop = Workshop { queues: counts.clone(), neighbours, secret: secret.to_vec() };
    let pressure = Arc::<Pressure>::default();
    let mut queues: Vec<_> = ports.into_iter().map(Vec::into_iter).collect();
    let mut rings = mail::connect(blueprint.plan.workers().len() + 1)?;
    let (outboxes, inboxes) = rings.pop().expect("the last rings are the control thread's");
    let mailbox = Mailbox { topology: topology.clone(), outboxes, inboxes, workshop };
    let workers = blueprint.plan.workers().zip(rings).map(|(id, (outboxes, inboxes))| {
        let transport = topology.transport(blueprint, id, secret);
        let core = Core {
            udp_ports: topology.udp_ports(id),
            inlets: topology.holdings[id.index()].inlets.clone(),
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
            releasing: 0..0,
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
            inspections: VecDeque::with_capacity(MAX_INSPECTIONS),
            meter: Meter::default(),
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
    fn transmit(&mut self, ports: &mut [Option<Box<dyn Port>>]) {
        let (now, topology, udp_ports) = (self.now, &*self.topology, &self.udp_ports[..]);
        let (links, tracers) =
            (&topology.holdings[self.id().index()].links[..], &mut self.outlet.tracers);
        self.outlet
            .transport
            .flush(now, &mut PortWire { now, ports, topology, links, udp_ports, tracers });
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

    /// Has its rings count as full with so few pieces of mail, for a simulation to fill them.
    pub fn limit_mail(&mut self, items: usize) {
        self.core.outlet.outboxes.item_limit = items;
    }

    /// Gives this worker a user of the application transport mechanism.
    pub fn add_user(&mut self, user: Box<dyn ApmUser>) {
        self.core.shard.add_user(user);
    }

    /// Has this worker queue a record of each call attempt, if the plan says that it keeps them.
    /// There is room for `backlog` beside one for each circuit. With none left it refuses new calls,
    /// unless it `may_lose` records.
    pub fn queue_records(&mut self, backlog: usize, may_lose: bool) -> RecordQueue {
        let (sender, queue) =
            RecordSender::new(backlog + self.core.topology.plan.slots(self.core.id()), may_lose);
        self.core.outlet.records = Some(sender);
        queue
    }

    /// Does all that there is to do at `now`, with a few bursts at most from each port. Returns whether any
    /// packet or mail came.
    pub fn step(&mut self, now: Time) -> bool {
        let core = &mut self.core;
        (core.now, core.outlet.now) = (now, now);
        core.room = !core.pressure.is_raised();
        let mut intake = self.receive(now);
        let has_packets = intake.most > 0;
        for _ in 1..MAX_BURSTS {
            if intake.most < BURST || intake.octets >= STEP_OCTETS {
                break;
            }
            self.core.outlet.outboxes.flush();
            let more = self.receive(now);
            intake = Intake { octets: intake.octets + more.octets, ..more };
        }
        let core = &mut self.core;
        let (is_behind, patience) =
            (intake.most >= BURST || !core.room, core.topology.plan.settings.shed_after);
        self.meter.load.overload = self.overload.judge(now, is_behind, patience);
        core.shard.set_overload(self.meter.load.overload.0, self.meter.load.overload.1);
        let busy = self.read_mail() || has_packets;
        self.run_timers(now);
        self.run_application();
        if self.has_long_task() {
            self.run_long_tasks();
        }
        self.flush(now);
        busy
    }

    /// Takes one burst from each port.
    #[inline(never)]
    fn receive(&mut self, now: Time) -> Intake {
        let mut intake = Intake { most: 0, octets: 0 };
        for (index, port) in (0..).map(PortIndex).zip(&mut self.ports) {
            let Some(port) = port else { continue };
            let shared = port.shares_address();
            let frames = port.receive(now, &mut |from, packet| {
                intake.octets += packet.len();
                self.core.on_packet((index, shared), from, packet, &mut self.scratch);
            });
            intake.most = intake.most.max(frames);
        }
        self.meter.on_burst(intake.most);
        intake
    }

    fn read_mail(&mut self) -> bool {
        self.inboxes.read(self.core.topology.version, |item, octets, cargo| match item {
            Item::Inspection(inspection) => self.inspections.push_back(inspection),
            Item::Upgrade(mut upgrade) => {
                self.core.adopt(&mut upgrade, &mut self.ports, &mut self.scratch);
                self.core.outlet.tell_control(Item::Upgrade(upgrade));
            }
            item => self.core.on_mail(item, (octets, cargo), &mut self.scratch),
        })
    }

    #[inline]
    fn has_long_task(&self) -> bool {
        !self.inspections.is_empty() || !self.core.releasing.is_empty() && self.core.room
    }

    /// What goes through the whole table does so a stride at a time, so that calls do not wait.
    #[cold]
    fn run_long_tasks(&mut self) {
        let stride = |left: &mut Range<usize>| {
            let end = left.end.min(left.start + STRIDE);
            std::mem::replace(&mut left.start, end)..end
        };
        if self.core.room {
            let slots = stride(&mut self.core.releasing);
            self.core.calls().release_calls(slots);
        }
        let Some(mut inspection) = self.inspections.pop_front() else { return };
        for status in self.core.shard.statuses(stride(&mut inspection.left), self.core.now) {
            inspection.add(&self.core.topology.plan, status);
        }
        if inspection.left.is_empty() {
            self.complete(&mut inspection);
            self.core.outlet.tell_control(Item::Inspection(inspection));
        } else {
            self.inspections.push_front(inspection);
        }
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
        core.transmit(&mut self.ports);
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
        if core.outlet.tracers.is_on() {
            core.return_tracers();
        }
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
        if self.inboxes.has_mail()
            || self.has_long_task()
            || !core.outlet.for_application.is_empty()
        {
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
