//! Which procedure takes an event from the other leg, or an expired timer.

use super::circuit::{Circuits, Peer, Phase, State};
use super::event::{Event, Leg, Signal};
use super::leg::{LegControl, Legs};
use super::table::Calls;
use crate::config::{Slot, Timer};
use crate::message::{Cause, Message};
use crate::{Count, Output};

/// The most timers handled at once, so that a mass expiry does not starve the links.
const MAX_EXPIRIES: usize = 256;

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Takes an event from another worker, or from the application.
    #[inline(never)]
    pub(crate) fn deliver_posted(&mut self, event: &Event, message: Option<&Message>) {
        self.deliver(event, message);
    }

    /// Where the signal is a constant, all but its own arm is compiled away.
    #[inline(always)]
    fn deliver(&mut self, event: &Event, message: Option<&Message>) {
        if let Signal::Seize(trunk, medium) = event.signal {
            return self.on_seize(trunk, medium, event.from);
        }
        let slot = Slot(event.to.slot);
        let circuit = self.circuit(slot);
        let is_current = circuit.generation == event.to.generation;
        let is_peer = circuit.peer == Peer(event.from);
        match (circuit.state, event.signal) {
            (State::Incoming(_), Signal::Seized) if is_current => {
                self.on_seized(slot, (event.from, event.circuits));
            }
            (_, Signal::Seized) => self.signal_from(event.to, event.from, Signal::Cancel),
            (State::Incoming(_), Signal::NoCircuit) if is_current => self.on_no_circuit(slot),
            // A leg that waited for its bearer was lost before it could say that it is seized.
            (State::Incoming(phase), _) if is_current && (is_peer || phase == Phase::Seizing) => {
                self.on_backward_signal(slot, phase, event, message);
            }
            (State::Outgoing(phase), _) if is_current && is_peer => {
                self.on_forward_signal(slot, phase, event, message);
            }
            (State::Clearing, Signal::Cleared | Signal::Release(_) | Signal::Repeat) if is_peer => {
                self.finish_clearing(slot)
            }
            // It crossed the release of its call, which tells its sender all there is to know.
            _ => {}
        }
    }

    #[inline(always)]
    fn on_backward_signal(
        &mut self,
        slot: Slot,
        phase: Phase,
        event: &Event,
        message: Option<&Message>,
    ) {
        match (event.signal, message) {
            (Signal::Relay, Some(message)) => {
                self.relay_backward(slot, phase, (message, &event.circuits))
            }
            (Signal::Release(cause), Some(release)) if self.is_rerouted(slot, cause, release) => {
                self.reroute(slot, cause)
            }
            (Signal::Release(cause), _) => self.on_peer_release(slot, cause, message),
            (Signal::Repeat, _) => self.repeat_attempt(slot),
            (Signal::Refused(cause), _) => self.on_refused(slot, phase, cause),
            (Signal::Codecs, Some(message)) => self.leg(slot).on_codecs(slot, message),
            _ => {}
        }
    }

    #[inline(always)]
    fn on_forward_signal(
        &mut self,
        slot: Slot,
        phase: Phase,
        event: &Event,
        message: Option<&Message>,
    ) {
        match (phase, event.signal, message) {
            (Phase::Seizing, Signal::Setup, Some(set_up)) => {
                self.circuit_mut(slot).set_far(event.circuits);
                self.leg(slot).send_set_up(slot, set_up);
            }
            // Its message could not be converted on the way.
            (Phase::Seizing, Signal::Setup, None) => {
                self.abandon(slot, Signal::Refused(Cause::PROTOCOL_ERROR))
            }
            (Phase::Seizing, Signal::Cancel | Signal::Release(_), _) => {
                self.leave(slot, State::Idle);
            }
            (Phase::Seizing, Signal::Refused(_), _) => self.abandon(slot, event.signal),
            (Phase::Calling, Signal::Refused(cause), _) => self.give_up_silent(slot, cause),
            (_, Signal::Release(cause), _) => self.on_peer_release(slot, cause, message),
            (_, Signal::Relay, Some(message)) => self.relay_forward(slot, phase, message),
            (_, Signal::Codecs, Some(message)) => self.leg(slot).on_codecs(slot, message),
            _ => {}
        }
    }

    /// Delivers an event here, or posts it to its worker or to the application.
    #[inline(always)]
    pub(super) fn emit(&mut self, event: Event, message: Option<&Message>) {
        if event.to.worker == self.table.worker {
            self.deliver(&event, message);
        } else {
            Message::post(message, event, self.out);
        }
    }

    /// As [`Calls::signal`], compiled into a procedure that every call runs.
    #[inline(always)]
    pub(super) fn signal_inline(&mut self, slot: Slot, signal: Signal, message: Option<&Message>) {
        if let Some(to) = self.circuit(slot).peer.get() {
            let event = Event { to, from: self.leg_id(slot), circuits: self.own(slot), signal };
            self.emit(event, message);
        }
    }

    /// Signals the other leg of a circuit's call, if it has one.
    #[inline(never)]
    pub(crate) fn signal(&mut self, slot: Slot, signal: Signal, message: Option<&Message>) {
        self.signal_inline(slot, signal, message);
    }

    /// Signals for a leg that is gone, or is on another worker.
    #[inline(never)]
    pub(super) fn signal_from(&mut self, from: Leg, to: Leg, signal: Signal) {
        self.emit(Event { to, from, circuits: Circuits::default(), signal }, None);
    }

    /// Runs the timers that are due.
    #[inline]
    pub(crate) fn expire(&mut self) {
        for _ in 0..MAX_EXPIRIES {
            let Some((slot, timer)) = self.table.timers.pop_expired(self.config, self.now) else {
                break;
            };
            match timer {
                Some(timer) => self.leg(slot).on_timer(slot, timer),
                None => self.on_duration(slot),
            }
        }
    }

    /// Takes a timer that the core has started. The control thread runs those of maintenance.
    pub(crate) fn on_call_timer(&mut self, slot: Slot, timer: Timer) {
        let (count, cause) = match timer {
            Timer::T7 => {
                self.count(Count::T7Expired);
                return self.give_up_silent(slot, self.trunk_of(slot).profile().cause_after_t7);
            }
            Timer::T9 => (Count::T9Expired, Cause::NO_ANSWER),
            Timer::T2 | Timer::T6 | Timer::T38b => (Count::SuspensionExpired, Cause::TIMER_EXPIRED),
            Timer::T10 | Timer::T11 => return self.on_no_alerting(slot, timer),
            Timer::T35 => return self.on_no_more_digits(slot),
            _ => return,
        };
        self.fail(slot, count, cause);
    }
}
