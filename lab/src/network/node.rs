//! A node on the simulated network, as a test drives it.

use std::sync::atomic::Ordering;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_control::bearer::{Event, Order};
use trunkline_control::config::NodeConfig;
use trunkline_control::operator::{
    Alarms, LinkView, Request, Response, TrunkView, VirtualPathView,
};
use trunkline_control::{Controller, Extras};
use trunkline_dataplane::{Worker, assemble};
use trunkline_exchange::{CallDetail, CallRecord, Ticket};

use super::controllers::Attachment;
use super::host::Host;
use super::{BearerController, Network, ports};
use crate::bearer::PeerId;

/// A node on the simulated network, as its operator sees it.
pub struct Node {
    pub(super) network: Network,
    index: usize,
}

impl Node {
    pub(super) fn start(network: &Network, config: NodeConfig, extras: Extras) -> Self {
        let world = &mut *network.0.borrow_mut();
        let (ports, carriers) = ports::open(
            &config.blueprint,
            Some(world.hosts.len()),
            &mut world.wire,
            &mut world.random,
        );
        let secret = world.random.u64(..).to_be_bytes();
        let (mut workers, queues) =
            assemble(&config.blueprint, ports, &secret).expect("descriptors are left");
        let (peer, keeps) = (PeerId(world.hosts.len() as u64), extras.application.is_none());
        let bearer =
            Attachment { controller: BearerController::Simulated, peer, keeps, orders: Vec::new() };
        extras.install(&mut workers);
        let queue = |worker: &mut Worker| {
            config
                .records
                .as_ref()
                .map(|records| worker.queue_records(records.backlog, records.may_lose))
        };
        let records = workers.iter_mut().filter_map(queue).collect();
        let (controller, asleep) =
            (Controller::new(&config, queues), vec![Time::ZERO; workers.len() + 1]);
        world.hosts.push(Some(Host {
            config,
            due: Time::ZERO,
            workers,
            controller,
            bearer,
            carriers,
            woken: vec![true; asleep.len()],
            asleep,
            lag: Duration::ZERO,
            responses: Vec::new(),
            records,
        }));
        Self { network: network.clone(), index: world.hosts.len() - 1 }
    }

    pub(super) fn with<T>(&self, action: impl FnOnce(&mut Host, Time) -> T) -> T {
        let world = &mut *self.network.0.borrow_mut();
        let host = world.hosts[self.index].as_mut().expect("the node runs");
        host.wake(None);
        action(host, world.now)
    }

    /// Ends the node with no word to its neighbours.
    pub fn kill(self) {
        self.network.0.borrow_mut().hosts[self.index] = None;
    }

    /// Has the node close its associations in order. Returns whether it did.
    pub fn stop(self) -> bool {
        self.with(|host, now| host.controller.shut_down(now));
        let is_closed = || self.with(|host, _| host.controller.is_closed());
        let closed = self.network.run_until(Duration::from_secs(1), is_closed);
        self.network.settle();
        self.kill();
        closed
    }

    /// Has the node begin to stop as it does on SIGTERM.
    pub fn drain(&self) {
        self.with(|host, now| host.controller.stop(now, host.config.drain));
        self.network.settle();
    }

    /// Whether it has then closed its associations.
    pub fn is_closed(&self) -> bool {
        self.with(|host, _| host.controller.is_closed())
    }

    /// Gives the node another text of its file. Scripted neighbours that start later follow it.
    pub fn reload(&self, text: &str) -> Ticket {
        let ticket = self.with(|host, now| {
            host.config = parse(text);
            host.controller.reload(now, host.config.clone(), false)
        });
        self.network.settle();
        ticket
    }

    /// Takes the call records that the workers have made.
    pub fn take_records(&self) -> Vec<CallRecord> {
        let mut records = Vec::new();
        self.with(|host, _| {
            host.records
                .iter_mut()
                .for_each(|queue| _ = queue.take(usize::MAX, |record| records.push(*record)))
        });
        records
    }

    /// The same with their details, and with the interim ones, if the records have version 2.
    pub fn take_details(&self) -> Vec<(CallRecord, CallDetail)> {
        let mut calls = Vec::new();
        self.with(|host, _| {
            for queue in &mut host.records {
                queue.take_details(usize::MAX, |_, record, detail| calls.push((*record, *detail)));
            }
        });
        calls
    }

    /// Keeps a worker, or with `None` the control thread, from running, or lets it run again.
    pub fn stall(&self, worker: Option<usize>, stalled: bool) {
        let until = if stalled { Time::NEVER } else { Time::ZERO };
        self.with(|host, _| host.asleep[worker.unwrap_or(host.workers.len())] = until);
    }

    /// Has each thread now and then lose its core for up to `lag`, and wakes those that have.
    pub fn set_lag(&self, lag: Duration) {
        self.with(|host, _| {
            host.lag = lag;
            let sleeping = host.asleep.iter_mut().filter(|until| **until != Time::NEVER);
            sleeping.for_each(|until| *until = Time::ZERO);
        });
    }

    /// Has the workers' rings count as full with so few messages.
    pub fn limit_queues(&self, items: usize) {
        self.with(|host, _| host.workers.iter_mut().for_each(|worker| worker.limit_queues(items)));
    }

    /// Gives a `dpdk` port its carrier, or takes it away.
    pub fn set_carrier(&self, port: usize, has_carrier: bool) {
        self.with(|host, _| host.carriers[port].store(has_carrier, Ordering::Relaxed));
    }

    /// Puts a request to the node, and runs until nothing more happens.
    pub fn request(&self, request: Request) -> Ticket {
        let ticket = self.with(|host, now| host.controller.request(now, request));
        self.network.settle();
        ticket
    }

    /// The response to a request, if it has come.
    pub fn response(&self, ticket: Ticket) -> Option<Response> {
        self.with(|host, _| {
            let place = host.responses.iter().position(|&(answered, _)| answered == ticket)?;
            Some(host.responses.swap_remove(place).1)
        })
    }

    /// The response to a request that needs no time.
    pub fn ask(&self, request: Request) -> Response {
        self.response(self.request(request)).expect("the node answers at once")
    }

    /// Changes who is the node's bearer controller.
    pub fn set_controller(&self, controller: BearerController) {
        self.with(|host, _| host.bearer.controller = controller);
        self.network.settle();
    }

    /// Takes what the node has asked of its bearer controller.
    pub fn bearer_requests(&self) -> Vec<Order> {
        self.network.settle();
        self.with(|host, _| std::mem::take(&mut host.bearer.orders))
    }

    /// Says something of a request, as the bearer controller.
    pub fn answer_bearer(&self, order: &Order, event: Event) {
        let mut line = Vec::new();
        event.write(Some(order.token), &mut line);
        self.write_as_controller(&line);
    }

    /// Writes any octets, as the bearer controller.
    pub fn write_as_controller(&self, octets: &[u8]) {
        self.with(|host, _| host.receive_from_controller(octets));
        self.network.settle();
    }

    /// One counter.
    pub fn counter(&self, name: &str) -> u64 {
        let Response::Counters(counters) = self.ask(Request::Counters) else { unreachable!() };
        *counters.get(name).unwrap_or_else(|| panic!("there is no counter {name}"))
    }

    /// One link.
    pub fn link(&self, name: &str) -> LinkView {
        let Response::Links(links) = self.ask(Request::Links) else { unreachable!() };
        links.into_iter().find(|link| link.name == name).expect("there is such a link")
    }

    /// Every trunk.
    pub fn trunks(&self) -> Vec<TrunkView> {
        let Response::Trunks(trunks) = self.ask(Request::Trunks) else { unreachable!() };
        trunks
    }

    /// Every virtual path.
    pub fn paths(&self) -> Vec<VirtualPathView> {
        let Response::Paths(paths) = self.ask(Request::Paths) else { unreachable!() };
        paths
    }

    /// The alarms and notices.
    pub fn alarms(&self) -> Alarms {
        let Response::Alarms(alarms) = self.ask(Request::Alarms) else { unreachable!() };
        alarms
    }

    /// Whether every circuit is idle and unblocked, and nothing of any call is left.
    pub fn is_at_rest(&self) -> bool {
        let Response::Workers(workers) = self.ask(Request::Workers) else { unreachable!() };
        workers.iter().all(|worker| worker.setups + worker.apm_buffers == 0)
            && self.trunks().iter().all(|t| t.idle == t.circuits)
            && self.paths().iter().all(|p| {
                p.state == "available"
                    && p.channels_used == 0
                    && p.bandwidth_used.unwrap_or_default() == [0; 2]
            })
    }

    /// Panics unless [`Node::is_at_rest`].
    #[track_caller]
    pub fn assert_at_rest(&self) {
        assert!(
            self.is_at_rest(),
            "something of a call is left: {:#?} {:#?}",
            self.trunks(),
            self.paths()
        );
    }
}

pub(super) fn parse(text: &str) -> NodeConfig {
    NodeConfig::parse(text, "simulated.toml".as_ref()).unwrap_or_else(|fault| panic!("{fault}"))
}
