//! Both ends of each test call.

use std::collections::VecDeque;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::isup::{Cause, ContinuityCheck, Message, MessageType};
use trunkline_dataplane::Calls;
use trunkline_exchange::{Circuits, Event, ExchangeConfig, Leg, Signal, TrunkId, WorkerId};

use super::Traffic;
use super::messages::{self, ACM, ANM, Iam, NAMES, REL, Template};
use super::report::{Failure, Results};

/// Set in the slot of an originating leg. A destination leg has its circuit's slot.
const ORIGINATING: u32 = 1 << 31;
/// A call that is neither up nor over after this long has failed. It outlasts T7 and one T1.
pub(super) const CALL_TIMEOUT: Duration = Duration::from_secs(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Free,
    Calling,
    Answered,
    Releasing,
    Cleared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Destination {
    NotReached,
    /// Its IAM has come, and COT has not.
    Waiting(Leg),
    Answered(Leg),
    Released,
}

struct Call {
    /// Its place in the table, plus a multiple of the table's size that changes with each call.
    name: u32,
    generation: u16,
    origin: Origin,
    destination: Destination,
    circuit: Leg,
    /// When it was due, and later when its origin last changed.
    since: Time,
    iam: Iam,
}

pub(super) struct CallTable {
    table: Vec<Call>,
    free: Vec<u32>,
    /// For each of the worker's circuits, the call that last arrived on it.
    arrivals: Vec<u32>,
    /// The calls that are up, the oldest first, each with its generation.
    answered: VecDeque<(u32, u16)>,
    up: usize,
    from: Vec<TrunkId>,
    templates: Vec<Template>,
    /// The trunk and the template to use next.
    turns: (usize, usize),
    random: fastrand::Rng,
    pub(super) results: Results,
}

fn tell(calls: &mut Calls, (from, to): (Leg, Leg), signal: Signal, message: &[u8]) {
    calls.deliver(
        &Event { to, from, circuits: Circuits::default(), signal },
        Message::parse(message).ok().as_ref(),
    );
}

impl CallTable {
    pub(super) fn new(traffic: &Traffic, exchange: &ExchangeConfig) -> Self {
        let size = exchange.slots(WorkerId(0)).next_power_of_two() as u32;
        let call = |name| Call {
            name,
            generation: 0,
            origin: Origin::Free,
            destination: Destination::NotReached,
            circuit: Leg::default(),
            since: Time::ZERO,
            iam: Iam::new(),
        };
        let profile = &exchange.settings.broadband.profile;
        let templates = traffic.mix.iter().flat_map(|&kind| {
            traffic.prefixes.iter().map(move |prefix| Template::new(profile, prefix, kind))
        });
        Self {
            table: (0..size).map(call).collect(),
            free: (0..size).rev().collect(),
            arrivals: vec![0; size as usize],
            answered: VecDeque::with_capacity(size as usize),
            up: 0,
            from: traffic.from.clone(),
            templates: templates.collect(),
            turns: (0, 0),
            random: fastrand::Rng::with_seed(1),
            results: Results::new(),
        }
    }

    /// The calls that have begun and not ended.
    pub(super) fn live(&self) -> usize {
        self.table.len() - self.free.len()
    }

    /// The calls that are answered and not being released.
    pub(super) fn up(&self) -> usize {
        self.up
    }

    /// Whether congestion control lets the next call out.
    pub(super) fn may_offer(&self, calls: &mut Calls) -> bool {
        calls.may_offer(self.from[next_turn(self.turns.0, self.from.len())])
    }

    /// Begins a call that was due at `due`. Returns whether there was a circuit for it.
    pub(super) fn place(&mut self, calls: &mut Calls, due: Time) -> bool {
        let Some(&index) = self.free.last() else { return false };
        let (size, call) = (self.table.len() as u32, &mut self.table[index as usize]);
        call.name = if call.name + size < NAMES { call.name + size } else { index };
        self.templates[self.turns.1].write(call.name, &mut self.random, &mut call.iam);
        if !self.seize(calls, index) {
            return false;
        }
        self.free.pop();
        self.turns.1 = next_turn(self.turns.1, self.templates.len());
        let call = &mut self.table[index as usize];
        (call.origin, call.destination, call.since) =
            (Origin::Calling, Destination::NotReached, due);
        self.results.attempted += 1;
        true
    }

    fn seize(&mut self, calls: &mut Calls, index: u32) -> bool {
        let (leg, call) = (self.leg(index), &mut self.table[index as usize]);
        let Ok(iam) = Message::parse(&call.iam) else { return false };
        for _ in 0..self.from.len() {
            self.turns.0 = next_turn(self.turns.0, self.from.len());
            if let Some(circuit) = calls.originate(self.from[self.turns.0], leg, &iam) {
                call.circuit = circuit;
                return true;
            }
        }
        false
    }

    fn repeat_attempt(&mut self, calls: &mut Calls, index: u32) {
        if !self.seize(calls, index) {
            self.end(index, Err(Failure::NoCircuit));
        }
    }

    fn leg(&self, index: u32) -> Leg {
        let generation = self.table[index as usize].generation;
        Leg { worker: WorkerId::APPLICATION, generation, slot: ORIGINATING | index }
    }

    /// Releases the oldest calls beyond `keep` that have lasted `hold`. Returns when the next will have.
    pub(super) fn release_due(&mut self, calls: &mut Calls, keep: usize, hold: Duration) -> Time {
        while let Some(&(index, generation)) = self.answered.front() {
            let (leg, call) = (self.leg(index), &mut self.table[index as usize]);
            if call.generation == generation {
                if self.up <= keep {
                    break;
                }
                if call.since + hold > calls.now {
                    return call.since + hold;
                }
                (call.origin, call.since) = (Origin::Releasing, calls.now);
                self.up -= 1;
                tell(calls, (leg, call.circuit), Signal::Release(Cause::NORMAL_CLEARING), REL);
            }
            self.answered.pop_front();
        }
        Time::NEVER
    }

    /// Gives up the calls that have waited too long for a message.
    pub(super) fn expire(&mut self, calls: &mut Calls) {
        for index in 0..self.table.len() as u32 {
            let call = &self.table[index as usize];
            if !matches!(call.origin, Origin::Free | Origin::Answered)
                && call.since + CALL_TIMEOUT < calls.now
            {
                self.abandon(calls, index, Failure::Timeout);
            }
        }
    }

    #[inline]
    pub(super) fn on_event(&mut self, calls: &mut Calls, event: Event, message: Option<&Message>) {
        let index = event.to.slot & !ORIGINATING;
        match (event.to.slot & ORIGINATING != 0, event.signal, message) {
            (true, ..) if self.leg(index) == event.to => {
                self.at_origin(calls, index, event.signal, message)
            }
            (false, Signal::Setup, Some(iam)) => self.on_arrival(calls, event, iam),
            (false, Signal::Relay, Some(cot)) if cot.kind() == MessageType::COT => {
                let index = self.arrivals[event.to.slot as usize];
                if self.table[index as usize].destination == Destination::Waiting(event.to) {
                    self.answer(calls, index, event);
                }
            }
            (false, Signal::Release(cause), _) => self.on_far_release(calls, event.to, cause),
            _ => {}
        }
    }

    #[inline]
    fn at_origin(
        &mut self,
        calls: &mut Calls,
        index: u32,
        signal: Signal,
        message: Option<&Message>,
    ) {
        let call = &mut self.table[index as usize];
        match (call.origin, signal, message.map(Message::kind)) {
            // A gateway may change the second octet of the indicators, for echo control.
            (Origin::Calling, Signal::Relay, Some(MessageType::ACM))
                if message.is_some_and(|acm| acm.bytes()[..2] != ACM[..2]) =>
            {
                self.abandon(calls, index, Failure::Altered);
            }
            (Origin::Calling, Signal::Relay, Some(MessageType::ANM | MessageType::CON)) => {
                if !matches!(call.destination, Destination::Answered(_)) {
                    return self.abandon(calls, index, Failure::FalseAnswer);
                }
                self.results.record_latency(calls.now - call.since);
                (call.origin, call.since) = (Origin::Answered, calls.now);
                self.answered.push_back((index, call.generation));
                self.up += 1;
            }
            (Origin::Calling, Signal::Seized, _) => {
                let (leg, call) = (self.leg(index), &self.table[index as usize]);
                tell(calls, (leg, call.circuit), Signal::Setup, &call.iam);
            }
            (Origin::Calling, Signal::Repeat, _) => self.repeat_attempt(calls, index),
            (Origin::Releasing, Signal::Cleared, _)
                if call.destination == Destination::Released =>
            {
                self.end(index, Ok(()));
            }
            (Origin::Releasing, Signal::Cleared, _) => call.origin = Origin::Cleared,
            (_, Signal::Release(cause) | Signal::Refused(cause), _) => {
                self.end(index, Err(Failure::Released(cause)))
            }
            _ => {}
        }
    }

    #[inline]
    fn on_arrival(&mut self, calls: &mut Calls, event: Event, iam: &Message) {
        let (back, name) = ((event.to, event.from), messages::name_in(iam.called()));
        let index = name.unwrap_or(0) & (self.table.len() as u32 - 1);
        let call = &mut self.table[index as usize];
        if name != Some(call.name) || call.origin != Origin::Calling {
            self.results.unexpected += 1;
            return tell(calls, back, Signal::Release(Cause::UNALLOCATED_NUMBER), &[]);
        }
        if !messages::is_faithful(calls.plan, &call.iam, iam) {
            tell(calls, back, Signal::Release(Cause::PROTOCOL_ERROR), &[]);
            return self.abandon(calls, index, Failure::Altered);
        }
        // After a repeat attempt the call arrives again, and the latest circuit is the one.
        call.destination = Destination::Waiting(event.to);
        self.arrivals[event.to.slot as usize] = index;
        if iam.initial_address().is_some_and(|address| address.continuity == ContinuityCheck::NONE)
        {
            self.answer(calls, index, event);
        }
    }

    #[inline]
    fn answer(&mut self, calls: &mut Calls, index: u32, event: Event) {
        let back = (event.to, event.from);
        self.table[index as usize].destination = Destination::Answered(event.to);
        tell(calls, back, Signal::Relay, ACM);
        tell(calls, back, Signal::Relay, ANM);
    }

    #[inline]
    fn on_far_release(&mut self, calls: &mut Calls, leg: Leg, cause: Cause) {
        let index = self.arrivals[leg.slot as usize];
        let call = &mut self.table[index as usize];
        match call.origin {
            _ if call.destination != Destination::Answered(leg) => {}
            Origin::Calling => call.destination = Destination::NotReached,
            Origin::Cleared if cause == Cause::NORMAL_CLEARING => self.end(index, Ok(())),
            Origin::Releasing if cause == Cause::NORMAL_CLEARING => {
                call.destination = Destination::Released
            }
            _ => self.abandon(calls, index, Failure::Released(cause)),
        }
    }

    /// Fails a call, and releases its origin if that is still up.
    fn abandon(&mut self, calls: &mut Calls, index: u32, failure: Failure) {
        let legs = (self.leg(index), self.table[index as usize].circuit);
        tell(calls, legs, Signal::Release(Cause::NORMAL_UNSPECIFIED), &[]);
        self.end(index, Err(failure));
    }

    #[inline]
    fn end(&mut self, index: u32, outcome: Result<(), Failure>) {
        let call = &mut self.table[index as usize];
        self.up -= usize::from(call.origin == Origin::Answered);
        (call.origin, call.destination) = (Origin::Free, Destination::NotReached);
        call.generation = call.generation.wrapping_add(1);
        self.free.push(index);
        self.results.record(outcome);
    }
}

fn next_turn(turn: usize, turns: usize) -> usize {
    if turn + 1 < turns { turn + 1 } else { 0 }
}
