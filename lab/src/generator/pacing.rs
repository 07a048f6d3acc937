//! When calls are placed and released: at a fixed rate, or in a closed loop.

use std::time::Duration;

use trunkline_codec::Time;
use trunkline_dataplane::Calls;
use trunkline_exchange::ExchangeConfig;

use super::Traffic;
use super::calls::{CALL_TIMEOUT, CallTable};
use super::report::Failure;

/// The most calls placed in one step, so that the links are served between.
const BURST: usize = 64;
/// At a fixed rate, a call that has waited this long for a circuit of the generator's own fails.
const LATEST: Duration = Duration::from_secs(1);
/// How soon to try again when there is no circuit.
const RETRY: Duration = Duration::from_millis(1);
/// How often to look for calls that have timed out, and for an interruption.
const SWEEP: Duration = Duration::from_millis(500);

pub(super) struct Pacer {
    pub(super) began: Time,
    pub(super) problem: Option<&'static str>,
    until: Time,
    placed: u64,
    calls: u64,
    rate: Option<f64>,
    window: usize,
    /// The most calls at once in a closed loop. A window's worth of circuits is left over, since
    /// a call ends here before the node has the last RLC.
    most_live: usize,
    hold: Duration,
    held: usize,
    first_alone: bool,
    /// Congestion control has passed the next call, which waits for a circuit.
    is_admitted: bool,
    last_placed: Time,
    next_sweep: Time,
}

impl Pacer {
    pub(super) fn new(traffic: &Traffic, exchange: &ExchangeConfig, now: Time) -> Self {
        let capacity = traffic.capacity(exchange);
        let window = traffic.window.min((capacity - traffic.held) / 2).max(1);
        Self {
            began: now,
            problem: None,
            until: traffic.duration.map_or(Time::NEVER, |duration| now + duration),
            placed: 0,
            calls: traffic.calls,
            rate: traffic.rate,
            window,
            most_live: (capacity - window).max(traffic.held + 1),
            hold: traffic.hold,
            held: traffic.held,
            first_alone: traffic.first_alone,
            is_admitted: false,
            last_placed: now,
            next_sweep: now + SWEEP,
        }
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.placed >= self.calls
    }

    /// Returns when it next has work.
    pub(super) fn poll(
        &mut self,
        calls: &mut Calls,
        table: &mut CallTable,
        interrupted: bool,
    ) -> Time {
        if interrupted {
            (self.calls, self.hold) = (self.placed, Duration::ZERO);
        }
        if calls.now >= self.next_sweep {
            self.next_sweep = calls.now + SWEEP;
            table.expire(calls);
        }
        self.first_alone &= table.results.completed + table.results.failed == 0;
        let placing = match self.rate {
            _ if self.first_alone && self.placed > 0 => Time::NEVER,
            Some(rate) => self.place_at_rate(calls, table, rate),
            None => self.place_in_loop(calls, table),
        };
        let keep = if self.has_stopped() || self.first_alone { 0 } else { self.held };
        placing.min(table.release_due(calls, keep, self.hold)).min(self.next_sweep)
    }

    fn burst(&self) -> usize {
        if self.first_alone { 1 } else { BURST }
    }

    /// A call that is late keeps the time when it was due, so its latency includes the wait.
    fn place_at_rate(&mut self, calls: &mut Calls, table: &mut CallTable, rate: f64) -> Time {
        for _ in 0..self.burst() {
            let due = Time(self.began.0 + (self.placed as f64 * 1e9 / rate) as u64);
            if self.has_stopped() || due >= self.until {
                self.calls = self.placed;
                return Time::NEVER;
            }
            if due > calls.now {
                return due;
            }
            let failure = if !std::mem::take(&mut self.is_admitted) && !table.may_offer(calls) {
                Some(Failure::KeptBack)
            } else if table.place(calls, due) {
                None
            } else if calls.now < due + LATEST {
                self.is_admitted = true;
                return calls.now + RETRY;
            } else {
                Some(Failure::NoCircuit)
            };
            if let Some(failure) = failure {
                table.results.attempted += 1;
                table.results.record(Err(failure));
            }
            self.placed += 1;
        }
        calls.now
    }

    fn place_in_loop(&mut self, calls: &mut Calls, table: &mut CallTable) -> Time {
        if calls.now >= self.until {
            self.calls = self.placed;
        }
        for _ in 0..self.burst() {
            // A call beyond those to be held is about to be released, so it counts as under way.
            let resting = if self.hold.is_zero() { table.up().min(self.held) } else { table.up() };
            if self.has_stopped()
                || table.live() - resting >= self.window
                || table.live() >= self.most_live
            {
                self.last_placed = calls.now;
                return if self.has_stopped() { Time::NEVER } else { self.until };
            }
            if !table.place(calls, calls.now) {
                if calls.now > self.last_placed + CALL_TIMEOUT + self.hold {
                    (self.calls, self.problem) =
                        (self.placed, Some("no circuit has been usable for too long"));
                }
                return calls.now + RETRY;
            }
            (self.placed, self.last_placed) = (self.placed + 1, calls.now);
        }
        calls.now
    }
}
