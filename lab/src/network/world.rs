//! All that is on the simulated network, and one round of running it.

use std::cell::RefCell;
use std::rc::Rc;

use trunkline_codec::Time;

use super::host::{Host, Probe};
use super::neighbour_links::Neighbours;
use super::wire::Wire;
use crate::bearer::Simulator;

pub(super) struct World {
    pub(super) now: Time,
    pub(super) random: fastrand::Rng,
    pub(super) wire: Wire,
    /// A node or a neighbour that was killed leaves a gap.
    pub(super) hosts: Vec<Option<Host>>,
    pub(super) neighbours: Vec<Option<Neighbours>>,
    pub(super) bearers: Simulator,
    pub(super) probe: Option<Probe>,
}

/// The simulated network. Its clones, nodes and neighbours all act on the same one.
#[derive(Clone)]
pub struct Network(pub(super) Rc<RefCell<World>>);

impl World {
    /// Gives one step to every thread that has something to do. Returns when the next
    /// round is needed.
    pub(super) fn round(&mut self) -> Time {
        let (now, hosts) = (self.now, &mut self.hosts);
        self.wire.deliver(now, |place, queue| {
            hosts[place].iter_mut().for_each(|host| host.wake(Some(queue)))
        });
        for (place, host) in hosts.iter_mut().enumerate() {
            let Some(host) = host.as_mut().filter(|host| host.due <= now) else { continue };
            let sent = |queue| self.wire.collect(now, Some(place), queue);
            let busy = host.step(now, &mut self.random, &mut self.probe, sent)
                | host.step_bearer_controller(now, &mut self.bearers);
            host.due = if busy { now } else { host.deadline(now) };
        }
        self.bearers.handle_timeout(self.now);
        for (peer, token, event) in self.bearers.take_events() {
            let mut line = Vec::new();
            event.write(token, &mut line);
            self.hosts[peer.0 as usize]
                .iter_mut()
                .for_each(|host| host.receive_from_controller(&line));
        }
        let mut busy = false;
        for neighbours in self.neighbours.iter_mut().flatten() {
            busy |= neighbours.step(now);
        }
        self.wire.collect(now, None, 0);
        let hosts = self.hosts.iter().flatten().map(|host| host.due);
        let deadlines = hosts.chain(self.neighbours.iter().flatten().map(Neighbours::deadline));
        if busy {
            self.now
        } else {
            deadlines.fold(self.wire.deadline().min(self.bearers.deadline()), Time::min)
        }
    }
}
