//! What is done to a network: calls, the passing of time, and every fault.

use std::time::Duration;

use trunkline_control::bearer::Event;
use trunkline_control::operator::{Action, Command, Request, Response};
use trunkline_lab::network::{BearerController, Faults};

use crate::layout::{EXCHANGES, Protocol, ROGUE, Variant, address, name};
use crate::world::World;

/// Each is given a node, which may not be running.
const FAULTS: [fn(&mut World, usize); 10] = [
    World::impair_wires,
    World::cut,
    World::restart,
    World::reload,
    World::maintain,
    World::maintain,
    World::maintain,
    World::stall,
    World::fail_bearers,
    World::pause_rogue,
];

impl World {
    pub(crate) fn act(&mut self) {
        let (place, fault) =
            (self.random.usize(..self.nodes.len()), self.random.usize(..FAULTS.len()));
        match self.random.u8(..100) {
            0..40 => self.order_calls(),
            40..60 => self.let_rogue_act(),
            60..82 if self.kinds >> fault & 1 != 0 => FAULTS[fault](self, place),
            82..90 => self.restore(place),
            90..92 => self.take_records(),
            92 => self.net.advance(Duration::from_secs(self.random.u64(..40))),
            _ => self.check_node(place),
        }
        let most = self.random.choice([0, 0, 2, 2, 10, 10, 50, 500, 2000]).unwrap();
        self.net.advance(Duration::from_micros(self.random.u64(..=most * 1000)));
    }

    fn order_calls(&mut self) {
        for _ in 0..self.random.u8(1..6) {
            let ends = [(); 2].map(|()| self.random.usize(..EXCHANGES));
            if self.nodes[ends[0]].is_some() {
                self.shared.open().orders.push(ends);
            }
        }
    }

    fn let_rogue_act(&mut self) {
        let Some(rogue) = &mut self.rogue else { return };
        rogue.answer(&mut self.random);
        (0..self.random.u8(..12)).for_each(|_| rogue.say_anything(&mut self.random));
    }

    fn pause_rogue(&mut self, _: usize) {
        self.rogue.as_ref().inspect(|rogue| rogue.end.pause_reading(self.random.bool()));
    }

    fn impair_wires(&mut self, _: usize) {
        let [loss, duplication, reordering] =
            [(); 3].map(|()| self.random.choice([0.0, 0.02, 0.25]).unwrap());
        let faults = Faults { loss, duplication, reordering, ..self.calm };
        self.note(format!("{faults:?}"));
        self.net.set_faults(faults);
    }

    fn cut(&mut self, place: usize) {
        let networks = self.random.choice([0..1, 1..2, 0..2]).unwrap();
        self.note(format!("{} is cut off networks {networks:?}", name(place)));
        networks.for_each(|network| self.net.cut(&address(place, network), true));
    }

    fn restart(&mut self, place: usize) {
        let Some(running) = &mut self.nodes[place] else { return };
        if self.random.u8(..3) == 0 {
            running.node.drain();
            running.is_stopping = true;
            return self.note(format!("{} begins to stop", name(place)));
        }
        self.kill(place);
        if self.random.bool() {
            self.restore(place);
        }
    }

    fn kill(&mut self, place: usize) {
        self.note(format!("{} is killed", name(place)));
        self.nodes[place].take().expect("it runs").node.kill();
    }

    fn reload(&mut self, place: usize) {
        if place >= EXCHANGES && self.nodes[place].is_some() {
            let variant = Variant::any(&mut self.random);
            self.note(format!("{} reloads {variant:?}", name(place)));
            self.node(place).reload(&self.layout.file(place, variant));
        }
    }

    fn maintain(&mut self, place: usize) {
        let spans: Vec<_> = self.layout.spans_of(place).collect();
        let (other, span) = self.random.choice(spans).unwrap();
        let [one, another] = [(); 2].map(|()| *self.random.choice(&span.codes).unwrap());
        let is_broadband = span.protocol == Protocol::Bisup;
        let asking = if is_broadband { Action::Check } else { Action::Query };
        let actions = [Action::Block, Action::Unblock, Action::Unblock, Action::Reset, asking];
        let action = self.random.choice(actions).unwrap();
        let circuits = match self.random.u8(..3) {
            0 if is_broadband && action == Action::Reset => {
                Some(format!("{one}/{}", self.random.u8(32..35)))
            }
            0 => Some(format!("{}-{}", one.min(another), one.max(another))),
            1 => Some(one.to_string()),
            _ => None,
        };
        let hardware = matches!(action, Action::Block | Action::Unblock) && self.random.bool();
        self.command(
            place,
            Command { action, trunk: name(other), circuits, hardware, wait_ms: 1000 },
        );
    }

    pub(crate) fn command(&mut self, place: usize, command: Command) {
        if self.nodes[place].is_some() {
            self.note(format!("{}: {command:?}", name(place)));
            self.node(place).request(Request::Maintain(command));
        }
    }

    fn stall(&mut self, place: usize) {
        let Some(running) = &mut self.nodes[place] else { return };
        let worker = self.random.usize(..self.layout.sites[place].workers);
        let thread = self.random.bool().then_some(worker);
        running.node.stall(thread, true);
        running.is_stalled = true;
        self.note(format!("{} stalls worker {thread:?}", name(place)));
    }

    fn fail_bearers(&mut self, place: usize) {
        let Some(running) = &self.nodes[place] else { return };
        let fault = self.random.u8(..4);
        match fault {
            0 => running.node.set_controller(BearerController::Stalled),
            1 => running.node.set_controller(BearerController::Gone),
            2 => self.net.bearers(|bearers| bearers.announce(&name(place), &Event::Failed)),
            _ => self.net.bearers(|bearers| bearers.options.failures = 0.2),
        }
        self.note(format!("{} has bearer fault {fault}", name(place)));
    }

    /// Ends the faults of the wires, and those of one node.
    fn restore(&mut self, place: usize) {
        self.note(format!("{} is mended", name(place)));
        self.net.set_faults(self.calm);
        self.net.bearers(|bearers| bearers.options.failures = 0.0);
        (0..2).for_each(|network| self.net.cut(&address(place, network), false));
        if self.nodes[place].as_ref().is_some_and(|running| running.is_stopping) {
            self.kill(place);
        }
        match &mut self.nodes[place] {
            Some(running) => {
                let workers = (0..self.layout.sites[place].workers).map(Some);
                workers.chain([None]).for_each(|thread| running.node.stall(thread, false));
                running.node.set_controller(BearerController::Simulated);
                running.is_stalled = false;
            }
            None if place == ROGUE && self.rogue.is_some() => {}
            None => self.start(place, false),
        }
    }

    /// Mends everything, gives every node its first file, and puts an exchange in the rogue's place.
    pub(crate) fn end_faults(&mut self) {
        self.rogue.take().into_iter().for_each(|rogue| rogue.end.kill());
        self.lag = Duration::ZERO;
        for place in 0..self.nodes.len() {
            self.restore(place);
            self.node(place).set_lag(self.lag);
        }
        for place in EXCHANGES..self.nodes.len() {
            let node = self.node(place);
            let (ticket, mut response) =
                (node.reload(&self.layout.file(place, Variant::default())), None);
            self.net.run_until(Duration::from_secs(60), || {
                response = node.response(ticket);
                response.is_some()
            });
            assert!(matches!(response, Some(Response::Reloaded { .. })), "{response:?}");
        }
    }
}
