//! A worker: one step takes bursts from its ports and messages from its queues, runs its timers, and
//! sends what all of that caused.

pub(crate) mod application;
mod arrivals;
mod meter;
mod output;
mod overload;
mod reload;
mod snapshot;
mod state;
mod steering;
mod strays;
mod wire;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

pub use output::WorkerOutput;
use trunkline_codec::Time;
use trunkline_codec::isup::Message;
use trunkline_exchange::Shard;
use trunkline_exchange::apm::ApmUser;
use trunkline_sigtran::Scratch;
use trunkline_sigtran::sctp::Input;

use self::meter::LoadMeter;
use self::overload::Overload;
use self::state::Core;
use self::strays::StrayAnswers;
use crate::config::layout::WorkerLayout;
use crate::config::reload::ReloadBuilder;
use crate::memory::cache_aligned;
use crate::port::{BURST, Port, Queues};
use crate::queue::control::RETRY;
use crate::queue::records::{RecordQueue, RecordSender};
use crate::queue::rings::{self, Batch, Inboxes, Item, Pressure};
use crate::{
    Application, ControlQueues, Count, DataplaneConfig, Doorbell, PortIndex, Snapshot, Tally,
};

/// How many places of a worker's table a long task takes in one step.
const STRIDE: usize = 512;
/// More than operators and monitors can ask for at once.
const MAX_SNAPSHOTS: usize = 256;
/// While small packets wait, a step takes more bursts before it sends. Otherwise a busy worker
/// with many links would send each message in a packet of its own, and so stay busy.
const MAX_BURSTS: usize = 16;
const STEP_OCTETS: usize = 32 * 1024;

/// What came from the ports.
struct BurstTotals {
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
    application: Option<HostedApplication>,
    stalled: bool,
    overload: Overload,
    /// The snapshots under way, the oldest first.
    snapshots: VecDeque<Box<Snapshot>>,
    pub(crate) meter: LoadMeter,
}

struct HostedApplication {
    application: Box<dyn Application>,
    events: Batch,
    deadline: Time,
}

/// Makes the workers of a node, and the control thread's way to them.
///
/// `ports` has the queues of each of the configuration's ports. `secret` must be unpredictable.
pub fn assemble(
    dataplane: &DataplaneConfig,
    ports: Vec<Queues>,
    secret: &[u8],
) -> std::io::Result<(Vec<Worker>, ControlQueues)> {
    cache_aligned(|| build(dataplane, ports, secret))
}

fn build(
    dataplane: &DataplaneConfig,
    mut ports: Vec<Queues>,
    secret: &[u8],
) -> std::io::Result<(Vec<Worker>, ControlQueues)> {
    let counts: Vec<usize> = ports.iter().map(Vec::len).collect();
    let layout =
        Arc::new(WorkerLayout::new(dataplane, &counts, None).expect("nothing has a place yet"));
    let neighbours = ports.iter_mut().map(|queues| queues[0].neighbours().cloned()).collect();
    let reload_builder =
        ReloadBuilder { queues: counts.clone(), neighbours, secret: secret.to_vec() };
    let pressure = Arc::<Pressure>::default();
    let mut queues: Vec<_> = ports.into_iter().map(Vec::into_iter).collect();
    let mut rings = rings::connect(dataplane.plan.workers().len() + 1)?;
    let (outboxes, inboxes) = rings.pop().expect("the last rings are the control thread's");
    let control = ControlQueues { layout: layout.clone(), outboxes, inboxes, reload_builder };
    let workers = dataplane.plan.workers().zip(rings).map(|(id, (outboxes, inboxes))| {
        let transport = layout.transport(dataplane, id, secret);
        let core = Core {
            udp_ports: layout.udp_ports(id),
            trunk_lookups: layout.transports[id.index()].trunk_lookups.clone(),
            shard: Shard::new(&dataplane.plan, id),
            output: WorkerOutput::new(id, layout.clone(), transport, outboxes),
            layout: layout.clone(),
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
            snapshots: VecDeque::with_capacity(MAX_SNAPSHOTS),
            meter: LoadMeter::default(),
        }
    });
    Ok((workers.collect(), control))
}

impl Drop for Worker {
    fn drop(&mut self) {
        // The calls that it still has will never have a final record.
        if let Some(records) = &mut self.core.output.records {
            records.lose(self.core.shard.open_records());
        }
    }
}

impl Worker {
    /// Has this worker run an application.
    pub fn host(&mut self, application: Box<dyn Application>) {
        self.application =
            Some(HostedApplication { application, events: Batch::new(), deadline: Time::ZERO });
    }

    /// Has its rings count as full with so few messages, for a simulation to fill them.
    pub fn limit_queues(&mut self, items: usize) {
        self.core.output.outboxes.item_limit = items;
    }

    /// Gives this worker a user of the application transport mechanism.
    pub fn add_user(&mut self, user: Box<dyn ApmUser>) {
        self.core.shard.add_user(user);
    }

    /// Has this worker queue a record of each call attempt, if the configuration says that it keeps them.
    /// There is room for `backlog` beside one for each circuit. With none left it refuses new calls,
    /// unless it `may_lose` records.
    pub fn queue_records(&mut self, backlog: usize, may_lose: bool) -> RecordQueue {
        let exchange = &self.core.layout.exchange;
        let capacity = backlog + exchange.slots(self.core.id());
        let (sender, queue) =
            RecordSender::new(capacity, may_lose, exchange.policy().keeps_details);
        self.core.output.records = Some(sender);
        queue
    }

    /// Does all that there is to do at `now`, with a few bursts at most from each port. Returns whether any
    /// packet or queued message came.
    pub fn step(&mut self, now: Time) -> bool {
        let core = &mut self.core;
        (core.now, core.output.now) = (now, now);
        core.room = !core.pressure.is_raised();
        let mut totals = self.receive(now);
        let has_packets = totals.most > 0;
        for _ in 1..MAX_BURSTS {
            if totals.most < BURST || totals.octets >= STEP_OCTETS {
                break;
            }
            self.core.output.outboxes.flush();
            let more = self.receive(now);
            totals = BurstTotals { octets: totals.octets + more.octets, ..more };
        }
        let core = &mut self.core;
        let (is_behind, shed_after) =
            (totals.most >= BURST || !core.room, core.layout.exchange.settings.shed_after);
        self.meter.load.overload = self.overload.judge(now, is_behind, shed_after);
        core.shard.set_overload(self.meter.load.overload.0, self.meter.load.overload.1);
        let busy = self.read_queues() || has_packets;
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
    fn receive(&mut self, now: Time) -> BurstTotals {
        let mut totals = BurstTotals { most: 0, octets: 0 };
        for (index, port) in (0..).map(PortIndex).zip(&mut self.ports) {
            let Some(port) = port else { continue };
            let shared = port.shares_address();
            let frames = port.receive(now, &mut |from, packet| {
                totals.octets += packet.len();
                self.core.on_packet((index, shared), from, packet, &mut self.scratch);
            });
            totals.most = totals.most.max(frames);
        }
        self.meter.on_burst(totals.most);
        totals
    }

    fn read_queues(&mut self) -> bool {
        self.inboxes.read(self.core.layout.version, |item, octets, payload| match item {
            Item::Snapshot(snapshot) => self.snapshots.push_back(snapshot),
            Item::Reload(mut reload) => {
                self.core.reload(&mut reload, &mut self.ports, &mut self.scratch);
                self.core.output.tell_control(Item::Reload(reload));
            }
            item => self.core.on_queued(item, (octets, payload), &mut self.scratch),
        })
    }

    #[inline]
    fn has_long_task(&self) -> bool {
        !self.snapshots.is_empty() || !self.core.releasing.is_empty() && self.core.room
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
        let Some(mut snapshot) = self.snapshots.pop_front() else { return };
        for status in self.core.shard.statuses(stride(&mut snapshot.left), self.core.now) {
            snapshot.add(&self.core.layout.exchange, status);
        }
        snapshot.add_traffic(&self.core.shard, self.core.now);
        if snapshot.is_filled() {
            self.complete(&mut snapshot);
            self.core.output.tell_control(Item::Snapshot(snapshot));
        } else {
            self.snapshots.push_front(snapshot);
        }
    }

    fn run_timers(&mut self, now: Time) {
        let core = &mut self.core;
        core.output.transport.handle_timeout(now);
        for _ in 0..core.output.transport.waiting() {
            if let Some(link) = core.output.transport.next_waiting() {
                core.read_link(link, Input::default(), &mut self.scratch);
            }
        }
        core.calls().expire();
    }

    fn run_application(&mut self) {
        let Some(hosted) = &mut self.application else { return };
        std::mem::swap(&mut hosted.events, &mut self.core.output.for_application);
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
        if core.output.tracers.is_on() {
            core.return_tracers();
        }
        if core.shutting_down && core.output.transport.is_closed() {
            core.shutting_down = false;
            core.output.tell_control(Item::Closed);
        }
        core.output.outboxes.flush();
        let stalled = core.output.outboxes.is_over_limit() || core.output.transport.is_full();
        match (std::mem::replace(&mut self.stalled, stalled), stalled) {
            (false, true) => {
                core.tally.count(Count::Stalls);
                core.pressure.raise();
            }
            (true, false) => core.pressure.lower(&core.output.outboxes),
            _ => {}
        }
    }

    /// When the next step is needed, if no packet comes before.
    pub fn deadline(&self) -> Time {
        let core = &self.core;
        if self.inboxes.has_messages()
            || self.has_long_task()
            || !core.output.for_application.is_empty()
        {
            return Time::ZERO;
        }
        let retry = core.output.outboxes.has_pending().then(|| core.now + RETRY);
        let ports = self.ports.iter().flatten().map(|port| port.deadline());
        let links = core.output.transport.deadline(!core.pressure.is_raised());
        let application = self.application.as_ref().map(|hosted| hosted.deadline);
        ports.chain(retry).chain(application).fold(links.min(core.shard.deadline()), Time::min)
    }

    /// Whether a port has no way to wake the worker, which must then never sleep.
    pub(crate) fn must_poll(&self) -> bool {
        self.ports.iter().flatten().any(|port| port.must_be_polled())
    }

    pub(crate) fn doorbell(&self) -> Arc<Doorbell> {
        self.core.output.outboxes.doorbell(self.core.id().index()).clone()
    }

    /// Sleeps until there is something to do, or `interrupted` says otherwise.
    pub(crate) fn sleep(&self, now: Time, interrupted: impl FnOnce() -> bool) {
        let deadline = self.deadline();
        if deadline > now {
            let sockets = self.ports.iter().flatten().filter_map(|port| port.socket());
            let doorbell = self.core.output.outboxes.doorbell(self.core.id().index());
            doorbell.sleep(sockets, deadline - now, || interrupted() || self.deadline() < deadline);
        }
    }

    pub(crate) fn enter_thread(&mut self) {
        self.ports.iter_mut().flatten().for_each(|port| port.enter_thread());
    }
}
