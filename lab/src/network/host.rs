//! A whole node on the simulated network.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_control::Controller;
use trunkline_control::config::NodeConfig;
use trunkline_control::operator::Response;
use trunkline_dataplane::{RecordQueue, Worker};
use trunkline_exchange::Ticket;

use super::controllers::Attachment;
use crate::bearer::Simulator;

pub(super) struct Host {
    pub(super) config: NodeConfig,
    /// It is left alone until then, unless something comes to it.
    pub(super) due: Time,
    pub(super) workers: Vec<Worker>,
    pub(super) controller: Controller,
    pub(super) bearer: Attachment,
    pub(super) carriers: Vec<Arc<AtomicBool>>,
    /// For each worker and then the control thread, until when it is kept from running.
    pub(super) asleep: Vec<Time>,
    /// Likewise, whether it may have work that its deadline does not show.
    pub(super) woken: Vec<bool>,
    /// The longest that a thread may lose its core after a step with work.
    pub(super) lag: Duration,
    pub(super) responses: Vec<(Ticket, Response)>,
    pub(super) records: Vec<RecordQueue>,
}

impl Host {
    /// Has one thread, or every thread, run in the next round.
    pub(super) fn wake(&mut self, thread: Option<usize>) {
        self.due = Time::ZERO;
        match thread {
            Some(thread) => self.woken[thread] = true,
            None => self.woken.fill(true),
        }
    }

    /// Gives each thread that has work one step, in a random order. `sent` is told of each worker's.
    pub(super) fn step(
        &mut self,
        now: Time,
        random: &mut fastrand::Rng,
        probe: &mut Option<Probe>,
        mut sent: impl FnMut(usize),
    ) -> bool {
        let mut threads: Vec<usize> =
            (0..self.asleep.len()).filter(|&t| self.asleep[t] <= now).collect();
        random.shuffle(&mut threads);
        let mut any = false;
        for thread in threads {
            let worker = self.workers.get(thread);
            let deadline = || worker.map_or_else(|| self.controller.deadline(), Worker::deadline);
            if !self.woken[thread] && deadline() > now {
                continue;
            }
            let mut busy = false;
            match (self.workers.get_mut(thread), &mut *probe) {
                (Some(worker), Some(probe)) => {
                    probe(&self.config.name, &mut || busy |= worker.step(now))
                }
                (Some(worker), None) => busy |= worker.step(now),
                (None, _) => busy |= self.controller.step(now),
            }
            if busy && !self.lag.is_zero() && random.u8(..4) == 0 {
                self.asleep[thread] = now + self.lag.mul_f64(random.f64());
            }
            sent(thread);
            self.woken[thread] = busy;
            any |= busy;
        }
        self.responses.extend(self.controller.responses());
        any
    }

    pub(super) fn step_bearer_controller(&mut self, now: Time, simulator: &mut Simulator) -> bool {
        let exchange = self.controller.plan();
        let Some(session) = self.controller.bearer() else { return false };
        let had_traffic = self.bearer.step(now, (session, &exchange), simulator);
        self.woken[self.workers.len()] |= had_traffic;
        had_traffic
    }

    pub(super) fn receive_from_controller(&mut self, octets: &[u8]) {
        self.wake(Some(self.workers.len()));
        self.controller.bearer().expect("the bearer driver is socket").receive(octets);
    }

    pub(super) fn deadline(&self, now: Time) -> Time {
        let deadlines =
            self.workers.iter().map(Worker::deadline).chain([self.controller.deadline()]);
        let next = |(deadline, &waking)| if waking > now { waking } else { deadline };
        deadlines.zip(&self.asleep).map(next).min().unwrap_or(Time::NEVER)
    }
}

/// Wraps each step of a worker, given the name of its node.
pub type Probe = Box<dyn FnMut(&str, &mut dyn FnMut())>;
