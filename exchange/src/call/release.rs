//! The end of a leg, and the release of a call (Q.767 D.2.2, D.2.3).

use super::attempts::Ending;
use super::circuit::{Circuits, Peer, Phase, Procedures, State};
use super::event::{Event, Leg, Signal};
use super::leg::{LegControl, Legs, Release};
use super::record::Releaser;
use super::table::Calls;
use crate::config::{Edits, Slot, Timer};
use crate::maintenance::Remark;
use crate::message::{Cause, CauseIndicators, Draft, Message};
use crate::{Count, Output};

/// A leg as it was before it ended, for telling the other one.
#[derive(Clone, Copy)]
pub(crate) struct Ended {
    leg: Leg,
    peer: Peer,
    state: State,
}

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Ends whatever a circuit was doing, with its timers, and gives it a new state. It sends
    /// nothing, and tells nobody.
    #[inline(never)]
    pub(crate) fn leave(&mut self, slot: Slot, next: State) -> Ended {
        self.end_leg(slot, next, None)
    }

    /// The cause that a circuit's neighbour has sent, as its trunk maps it.
    pub(crate) fn mapped_cause(&self, slot: Slot, cause: Cause) -> Cause {
        self.config.side(self.own(slot).trunk).policy.causes_in.apply(cause)
    }

    /// The cause that it is to get for one of our own.
    fn cause_to_send(&self, slot: Slot, cause: Cause) -> Cause {
        let to = self.config.side(self.own(slot).trunk);
        to.profile().nearest_cause(to.policy.causes_out.apply(cause))
    }

    #[inline(always)]
    fn end_leg(&mut self, slot: Slot, next: State, ending: Option<Ending>) -> Ended {
        let leg = self.leg_id(slot);
        let circuit = self.circuit_mut(slot);
        let ended = Ended { leg, peer: circuit.peer, state: circuit.state };
        circuit.kept.take().inspect(|&kept| self.table.kept.free(kept));
        self.end_attempt(slot, (ended.state, next), ending);
        if !self.circuit(slot).procedures.limited.is_empty() {
            self.end_limits(slot);
        }
        self.table.timers.stop_all(slot);
        self.leg(slot).end(slot, next);
        self.table.change(slot, |circuit| {
            (circuit.state, circuit.peer) = (next, Peer::NONE);
            circuit.procedures = Procedures::default();
            circuit.generation = circuit.generation.wrapping_add(1);
        });
        ended
    }

    /// Tells the other leg of one that has ended. If that waited for our release, it is complete.
    #[inline]
    pub(crate) fn tell(&mut self, Ended { leg, peer, state }: Ended, signal: Signal) {
        match (peer.get(), state) {
            (None, _) | (_, State::Clearing) => {}
            (Some(peer), State::Releasing { .. }) => {
                // It knows this leg by the generation of their call.
                let leg = Leg { generation: leg.generation.wrapping_sub(1), ..leg };
                self.signal_from(leg, peer, Signal::Cleared);
            }
            (Some(peer), _) => self.signal_from(leg, peer, signal),
        }
    }

    /// The same, when a leg has lost its circuit. A call to which nothing has come back tries
    /// another; any other is released (D.2.10.3.1 e, g).
    pub(crate) fn tell_of_loss(&mut self, ended: Ended) {
        let may_repeat = matches!(ended.state, State::Outgoing(phase) if phase <= Phase::Calling);
        let release = Signal::Release(Cause::NORMAL_UNSPECIFIED);
        self.tell(ended, if may_repeat { Signal::Repeat } else { release });
    }

    /// Makes a circuit idle with no message on it, and tells the other leg.
    #[inline(never)]
    pub(crate) fn abandon(&mut self, slot: Slot, signal: Signal) {
        let cause = match signal {
            Signal::Release(cause) | Signal::Refused(cause) => cause,
            _ => Cause::TEMPORARY_FAILURE,
        };
        let ended = self.end_leg(slot, State::Idle, Some((Releaser::Node, cause)));
        self.tell(ended, signal);
    }

    /// Takes the neighbour's release of a call.
    #[inline(always)]
    pub(crate) fn on_release(&mut self, slot: Slot, release: &Message) {
        // A route chooses by the cause as it came, or as its trunk maps it.
        let cause = release.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED);
        let has_peer = self.circuit(slot).peer.get().is_some();
        match if has_peer { self.edits(slot, release) } else { Edits::empty() } {
            edits if edits.is_empty() => self.pass_release(slot, cause, Some(release), None),
            edits => self.on_release_to_edit(slot, cause, edits, release),
        }
    }

    /// What is unrecognised in a release is told in its completion (Q.2764 4.2.2).
    #[inline(never)]
    fn on_release_to_edit(&mut self, slot: Slot, cause: Cause, edits: Edits, release: &Message) {
        let (draft, confusion) = self.edit_copy(slot, edits, release);
        let release = draft.as_ref().ok().map(Draft::message);
        self.pass_release(
            slot,
            self.mapped_cause(slot, cause),
            release.as_ref(),
            confusion.as_ref(),
        );
    }

    /// A mediation node completes a release only when the far end has, since the serving nodes then
    /// release their bearer (TRQ.2140 8.2.2).
    #[inline(always)]
    fn pass_release(
        &mut self,
        slot: Slot,
        cause: Cause,
        release: Option<&Message>,
        confusion: Option<&CauseIndicators>,
    ) {
        let peer = self.circuit(slot).peer;
        let waits = self.is_mediated(slot)
            && peer.get().is_some()
            && !peer.is_application()
            && confusion.is_none();
        if !waits {
            self.leg(slot).complete_release(slot, confusion);
        }
        self.note_location(slot, || Some(release?.cause_and_location()?.1));
        let next = if waits { State::Clearing } else { State::Idle };
        let from = self.end_leg(slot, next, Some((Releaser::Calling, cause))).leg;
        if waits {
            self.circuit_mut(slot).peer = peer;
            self.start(slot, Timer::T1);
        }
        if let Some(to) = peer.get() {
            let signal = Signal::Release(cause);
            self.emit(Event { to, from, circuits: Circuits::default(), signal }, release);
        }
    }

    /// Whether both legs set up bearers of their own, and the node has none between them.
    #[inline]
    pub(super) fn is_mediated(&self, slot: Slot) -> bool {
        self.trunk_of(slot).profile().has_bearer_control
            && !self.config.settings.has_bearer
            && self.far_trunk(slot).profile().has_bearer_control
    }

    /// The other leg is done, or the neighbour asks again, or we have waited long enough.
    pub(crate) fn finish_clearing(&mut self, slot: Slot) {
        self.leg(slot).complete_release(slot, None);
        self.leave(slot, State::Idle);
    }

    /// The neighbour has completed our release.
    #[inline(always)]
    pub(crate) fn on_release_complete(&mut self, slot: Slot) {
        let ended = self.end_leg(slot, State::Idle, None);
        self.tell(ended, Signal::Cleared);
    }

    /// Releases a call both ways, for a reason of our own.
    pub(crate) fn release(&mut self, slot: Slot, cause: Cause) {
        let ended = self.release_own_leg(slot, &cause.into());
        self.tell(ended, Signal::Release(cause));
    }

    /// The same, and counts why.
    pub(crate) fn fail(&mut self, slot: Slot, count: Count, cause: Cause) {
        self.count(count);
        self.release(slot, cause);
    }

    /// As [`Calls::release`], for a leg that may be only reserved, and so has nothing to release.
    pub(crate) fn release_in_any_phase(&mut self, slot: Slot, cause: Cause) {
        match self.state(slot) {
            State::Outgoing(Phase::Seizing) => self.abandon(slot, Signal::Release(cause)),
            _ => self.release(slot, cause),
        }
    }

    /// Releases a call both ways for something that this leg's neighbour sent, and tells it what.
    #[cold]
    pub(crate) fn refuse(&mut self, slot: Slot, indicators: &CauseIndicators) {
        self.count(match indicators.cause {
            Cause::ADDRESS_INCOMPLETE => Count::BadAddress,
            Cause::ROUTING_ERROR => Count::HopsExhausted,
            _ => Count::Refused,
        });
        if indicators.cause == Cause::ROUTING_ERROR {
            self.remark(slot, Remark::HopsExhausted);
        }
        let ended = self.release_own_leg(slot, indicators);
        self.tell(ended, Signal::Release(indicators.cause));
    }

    /// Sends a release of our own, and does not tell the other leg.
    #[inline(never)]
    pub(crate) fn release_own_leg(&mut self, slot: Slot, indicators: &CauseIndicators) -> Ended {
        let profile = self.trunk_of(slot).profile();
        let (cause, location) =
            (self.cause_to_send(slot, indicators.cause), self.config.location());
        let diagnostic = if profile.has_diagnostics && cause == indicators.cause {
            &indicators.diagnostic[..]
        } else {
            &[]
        };
        let ended = self.leave(slot, State::Releasing { cause, location });
        self.leg(slot).send_release(slot, &Release { cause, location, diagnostic, received: None });
        ended
    }

    /// Releases a circuit because the other leg is gone.
    #[inline(never)]
    pub(super) fn on_peer_release(&mut self, slot: Slot, cause: Cause, received: Option<&Message>) {
        let circuit = self.circuit(slot);
        let (peer, services) = (circuit.peer, circuit.procedures.services);
        let is_awaited = peer.is_application() || self.is_mediated(slot);
        let ending = received.map(|_| (Releaser::Called, cause));
        let (cause, location) = match received.and_then(Message::cause_and_location) {
            Some(both) => both,
            None => (self.cause_to_send(slot, cause), self.config.location()),
        };
        self.end_leg(slot, State::Releasing { cause, location }, ending);
        if is_awaited {
            self.circuit_mut(slot).peer = peer;
        }
        let release = Release { cause, location, diagnostic: &[], received };
        match received.filter(|received| services.bars_part_of(received)) {
            None => self.leg(slot).send_release(slot, &release),
            Some(received) => self.release_screened(slot, release, received),
        }
    }

    #[cold]
    fn release_screened(&mut self, slot: Slot, release: Release, received: &Message) {
        let draft = crate::interworking::without_user_to_user(received);
        let received = draft.as_ref().map(Draft::message);
        self.leg(slot).send_release(slot, &Release { received: received.as_ref(), ..release });
    }
}
