//! One worker's access to call control at one moment, and what every procedure shares.

use trunkline_codec::Time;
use trunkline_codec::isup::{Cause, Message};

use crate::circuit::{Call, Circuit, Marks, Phase, Slot, State};
use crate::{BearerAction, Circuits, Count, Event, Leg, Output, Plan, Shard, Signal, Timer, Trunk};

/// The most timers handled at once, so that a mass expiry does not starve the links.
const MAX_EXPIRIES: usize = 256;

/// A shard with all that it needs to act.
///
/// A leg on the same worker is signalled by a direct call, and may signal back before that
/// returns. So every procedure changes its own circuit first, and signals last.
pub struct Step<'a, O> {
    /// The trunks and routes.
    pub plan: &'a Plan,
    /// The worker's tables.
    pub shard: &'a mut Shard,
    /// Where messages and events go.
    pub out: O,
    /// The time.
    pub now: Time,
}

impl<'a, O: Output> Step<'a, O> {
    /// Takes an event from a leg on another worker, or from the application.
    #[inline]
    pub fn deliver(&mut self, event: &Event, message: Option<&Message>) {
        if let Signal::Seize(trunk, medium) = event.signal {
            return self.on_seize(trunk, medium, event.from);
        }
        let slot = Slot(event.to.slot);
        let circuit = self.circuit(slot);
        let is_current = circuit.generation == event.to.generation;
        match (circuit.state, event.signal) {
            (State::Incoming(call), Signal::Seized) if is_current => {
                self.on_seized(slot, call, (event.from, event.circuits));
            }
            (_, Signal::Seized) => self.signal_from(event.to, event.from, Signal::Cancel, None),
            (State::Incoming(call), Signal::NoCircuit) if is_current => {
                self.on_no_circuit(slot, call)
            }
            // A leg that waited for its bearer was lost before it could say that it is seized.
            (State::Incoming(call), signal)
                if is_current
                    && (call.peer == Some(event.from) || call.phase == Phase::Seizing) =>
            {
                self.on_backward_signal(slot, call, signal, message);
            }
            (State::Outgoing(call), _) if is_current && call.peer == Some(event.from) => {
                self.on_forward_signal(slot, call, event, message);
            }
            (State::Clearing(peer), Signal::Cleared | Signal::Release(_) | Signal::Repeat)
                if peer == event.from =>
            {
                self.finish_clearing(slot)
            }
            // It crossed the release of its call, which tells its sender all there is to know.
            _ => {}
        }
    }

    /// The place and state of `peer`, if it is on this worker and still has `leg` for its other
    /// leg. The messages of every call then go to it with no event.
    #[inline(always)]
    pub(crate) fn local_peer(&self, leg: Leg, peer: Leg) -> Option<(Slot, &State)> {
        let slot = Slot(peer.slot);
        let circuit = (peer.worker == self.shard.worker).then(|| self.circuit(slot))?;
        let (State::Incoming(call) | State::Outgoing(call)) = &circuit.state else { return None };
        (circuit.generation == peer.generation && call.peer == Some(leg))
            .then_some((slot, &circuit.state))
    }

    /// Runs the timers that are due.
    #[inline]
    pub fn expire(&mut self) {
        for _ in 0..MAX_EXPIRIES {
            let Some((slot, timer)) = self.shard.timers.pop_expired(self.plan, self.now) else {
                break;
            };
            self.on_timer(slot, timer);
        }
        if self.now >= self.shard.apm.buffers.deadline {
            self.expire_reassembly();
        }
    }

    #[inline]
    pub(crate) fn circuit(&self, slot: Slot) -> &Circuit {
        &self.shard.circuits[slot.index()]
    }

    #[inline]
    pub(crate) fn trunk_of(&self, slot: Slot) -> &'a Trunk {
        self.plan.trunk(self.circuit(slot).own.trunk)
    }

    #[inline]
    pub(crate) fn leg(&self, slot: Slot) -> Leg {
        Leg { worker: self.shard.worker, generation: self.circuit(slot).generation, slot: slot.0 }
    }

    #[inline]
    pub(crate) fn count(&mut self, count: Count) {
        self.shard.tally.events.count(count);
    }

    #[inline(always)]
    pub(crate) fn start(&mut self, slot: Slot, timer: Timer) {
        let trunk = self.circuit(slot).own.trunk;
        self.shard.timers.start(self.plan, self.now, (trunk, slot), timer);
    }

    #[inline]
    pub(crate) fn send(&mut self, slot: Slot, message: &[u8]) {
        let &Circuit { own: Circuits { trunk, cic, .. }, is_broadband, .. } = self.circuit(slot);
        if !is_broadband {
            self.out.send(trunk, cic, message);
        } else if let Ok(form) = Message::parse(message) {
            self.send_broadband(slot, &form);
        }
    }

    /// Changes a circuit, and keeps the idle circuits true.
    #[inline(always)]
    pub(crate) fn change(&mut self, slot: Slot, change: impl FnOnce(&mut Circuit)) {
        let circuit = &mut self.shard.circuits[slot.index()];
        change(circuit);
        self.shard.idle.update(slot, circuit);
    }

    #[inline]
    pub(crate) fn call(&self, slot: Slot) -> Option<Call> {
        match self.circuit(slot).state {
            State::Incoming(call) | State::Outgoing(call) => Some(call),
            _ => None,
        }
    }

    pub(crate) fn mark(&mut self, slot: Slot, marks: Marks, is_set: bool) {
        if let Some(mut call) = self.call(slot) {
            call.marks.set(marks, is_set);
            self.update(slot, call);
        }
    }

    /// Writes back the leg of a call that goes on.
    #[inline(always)]
    pub(crate) fn update(&mut self, slot: Slot, call: Call) {
        if let State::Incoming(old) | State::Outgoing(old) =
            &mut self.shard.circuits[slot.index()].state
        {
            *old = call;
        }
    }

    /// Ends whatever a circuit was doing, with its timers, and gives it a new state. Returns its
    /// leg as it was, and the other leg of its call if it had one.
    #[inline]
    pub(crate) fn leave(&mut self, slot: Slot, state: State) -> (Leg, Option<Leg>) {
        let leg = self.leg(slot);
        let mut peer = None;
        if let State::Incoming(call) | State::Outgoing(call) = self.circuit(slot).state {
            call.setup.inspect(|&setup| self.shard.setups.free(setup));
            peer = call.peer;
            let ending = self.shard.attempts.ending.take();
            if let State::Incoming(_) = self.circuit(slot).state {
                self.end_attempt(slot, ending, state);
            }
            if self.shard.apm.is_active {
                self.end_applications(slot, matches!(state, State::Releasing { .. }));
            }
        }
        self.shard.timers.stop_all(slot);
        if self.circuit(slot).has_bearer {
            // A backbone bearer stays until RLC, lest its release overtake the call's (TRQ.2140 8.2).
            let stays = matches!(state, State::Releasing { .. }) && self.serves(slot);
            self.ask_bearer(
                slot,
                if stays { BearerAction::Disconnect } else { BearerAction::Release },
            );
        }
        // What a call has taken stays taken until its release is complete.
        if self.circuit(slot).is_broadband {
            if matches!(state, State::Idle) {
                self.end_association(slot);
            }
        } else if self.circuit(slot).own.time_slots != 0
            && !matches!(state, State::Releasing { .. })
        {
            self.dissolve(slot);
        }
        self.change(slot, |circuit| {
            circuit.state = state;
            circuit.generation = circuit.generation.wrapping_add(1);
        });
        (leg, peer)
    }

    /// As [`Step::leave`], and tells the other leg to release.
    #[inline]
    pub(crate) fn leave_call(
        &mut self,
        slot: Slot,
        state: State,
        cause: Cause,
        rel: Option<&Message>,
    ) {
        if let (leg, Some(peer)) = self.leave(slot, state) {
            if let State::Clearing(_) = state {
                self.start(slot, Timer::T1);
            }
            match self.local_peer(leg, peer) {
                Some((slot, &State::Outgoing(call))) if call.phase > Phase::Seizing => {
                    self.on_peer_release(slot, call, cause, rel)
                }
                _ => self.signal_from(leg, peer, Signal::Release(cause), rel),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn signal(
        &mut self,
        slot: Slot,
        to: Leg,
        signal: Signal,
        message: Option<&Message>,
    ) {
        self.emit(
            Event { to, from: self.leg(slot), circuits: self.circuit(slot).own, signal },
            message,
        );
    }

    /// Signals for a leg that is gone, or is on another worker.
    #[inline]
    pub(crate) fn signal_from(
        &mut self,
        from: Leg,
        to: Leg,
        signal: Signal,
        message: Option<&Message>,
    ) {
        self.emit(Event { to, from, circuits: Circuits::default(), signal }, message);
    }

    #[inline(always)]
    fn emit(&mut self, event: Event, message: Option<&Message>) {
        if event.to.worker == self.shard.worker {
            self.deliver(&event, message);
        } else {
            self.out.post(event, message.map_or(&[], Message::bytes));
        }
    }
}
