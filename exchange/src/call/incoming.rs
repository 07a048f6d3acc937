//! The incoming leg of a call: its start, its set-up going on, and what comes back (Q.767 D.2.1).

use super::circuit::{Awaited, Circuits, Peer, Phase, State, ticks};
use super::event::{Leg, Signal};
use super::kept::KeptId;
use super::leg::{LegControl, Legs};
use super::suspension::Suspension;
use super::table::Calls;
use crate::config::{Direction, Edits, Lane, Slot, Timer, WorkerId};
use crate::interworking::{self, BackwardIndicators, CallServices, Routed};
use crate::message::{Address, Cause, CauseIndicators, Draft, Kind, Message, Refusal};
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Takes a call on an idle circuit, or releases it if there is a `refusal` (D.2.1.1.2). Returns
    /// whether it goes on. The leg then calls [`Calls::analyse`] or [`Calls::terminate`], when its
    /// set-up is whole.
    #[inline(always)]
    pub(crate) fn begin_call(
        &mut self,
        slot: Slot,
        (set_up, address): (&Message, &Address),
        refusal: Option<Cause>,
    ) -> bool {
        self.count(Count::CallsIn);
        let (trunk, began) = (self.trunk_of(slot), ticks(self.now));
        let barring = self.begin_attempt(slot, set_up, address);
        let kept = if barring.is_none() && !trunk.terminates {
            Some(self.table.kept.keep(set_up))
        } else {
            None
        };
        self.table.change(slot, |circuit| {
            circuit.state = State::Incoming(Phase::Collecting);
            (circuit.kept, circuit.began) = (kept, began);
        });
        if let Some(cause) = barring {
            self.release(slot, cause);
            return false;
        }
        let wrong_way = (trunk.direction == Direction::Outgoing).then_some(Cause::CALL_REJECTED);
        let unusable = interworking::unusable(address, trunk.profile().subset.is_some());
        let refusal = unusable.or(refusal).or(wrong_way);
        refusal.inspect(|&cause| self.refuse(slot, &cause.into())).is_none()
    }

    /// Gives the call to the application, whose leg takes the circuit's own slot and generation.
    pub(crate) fn terminate(&mut self, slot: Slot, set_up: &Message) {
        self.forget_kept(slot);
        let application = Leg { worker: WorkerId::APPLICATION, ..self.leg_id(slot) };
        let circuit = self.circuit_mut(slot);
        (circuit.state, circuit.peer) = (State::Incoming(Phase::Calling), Peer(application));
        circuit.set_far(circuit.own);
        // The neighbour may have forgotten the call, and only a backward message would show that.
        self.start(slot, Timer::T9);
        match set_up.edits_for_application() {
            edits if edits.is_empty() => self.signal(slot, Signal::Setup, Some(set_up)),
            edits => match self.edited(slot, edits, set_up) {
                Some(draft) => self.signal(slot, Signal::Setup, Some(&draft.message())),
                None => return,
            },
        }
        self.leg(slot).on_routed(slot);
    }

    /// The set-up goes on only as far as a trunk that can be told of continuity later.
    pub(crate) fn await_continuity(&mut self, slot: Slot) {
        self.circuit_mut(slot).procedures.awaited.insert(Awaited::CONTINUITY);
    }

    /// The way to here is continuous. A set-up that has yet to go will not ask for a report.
    pub(crate) fn on_continuous(&mut self, slot: Slot) {
        self.circuit_mut(slot).procedures.awaited.remove(Awaited::CONTINUITY);
        if !self.resume_hunt(slot) && self.phase(slot) >= Some(Phase::Calling) {
            self.pass(slot, &Draft::continuity().message());
        }
    }

    /// Gives the set-up to the outgoing leg. `set_up` spares reading the kept one.
    #[inline(always)]
    pub(super) fn offer(
        &mut self,
        slot: Slot,
        (outgoing, far): (Leg, Circuits),
        set_up: Option<&Message>,
    ) {
        let circuit = self.circuit_mut(slot);
        let Some(kept) = circuit.kept else { return };
        (circuit.state, circuit.peer) = (State::Incoming(Phase::Calling), Peer(outgoing));
        circuit.set_far(far);
        circuit.procedures.services = CallServices::empty();
        let (from, awaits_continuity) =
            (circuit.own.trunk, circuit.procedures.awaited.contains(Awaited::CONTINUITY));
        self.note_offer(slot);
        let attempt = self.table.kept.attempt(kept);
        attempt.indicators = BackwardIndicators::NONE;
        let edits = attempt.edits
            | self.config.edits(from, far.trunk)
            | Edits::CONNECTION.when(awaits_continuity);
        match set_up {
            Some(set_up) if (edits | set_up.edits()).is_empty() => self.send_on(slot, set_up),
            _ => self.offer_edited(slot, kept, edits),
        }
    }

    #[inline(never)]
    fn offer_edited(&mut self, slot: Slot, kept: KeptId, mut edits: Edits) {
        let Some(mut draft) = self.kept(slot) else { return };
        let hunt = self.table.kept.attempt(kept).hunt;
        let route = self.config.routes().get(hunt.route);
        edits |= draft.message().edits();
        edits.set(Edits::TEMPORARY_ROUTE, route.is_temporary(hunt.place()));
        let called = self.table.kept.called(kept).cloned();
        let routed = Routed { route: hunt.route, called: called.as_ref() };
        let (outcome, findings) = self.edit(slot, edits, &mut draft, Some(routed));
        let [called, calling] = if outcome.is_ok() { draft.message().numbers() } else { [None; 2] };
        self.detail(slot, |detail| {
            detail.called_out.set(called);
            detail.calling_out.set(calling);
        });
        let attempt = self.table.kept.attempt(kept);
        attempt.indicators = findings.indicators;
        if let Some(confusion) = findings.confusion
            && !std::mem::replace(&mut attempt.has_reported, true)
        {
            self.report(slot, &confusion);
        }
        match outcome {
            Ok(()) => self.send_on(slot, &draft.message()),
            // Another trunk may have what this one lacks, but none has more hops.
            Err(Refusal::Release(CauseIndicators { cause, .. }))
                if cause != Cause::ROUTING_ERROR && hunt.has_alternative(route) =>
            {
                self.signal(slot, Signal::Refused(cause), None)
            }
            Err(Refusal::Release(indicators)) => self.refuse(slot, &indicators),
            Err(Refusal::Discard) if self.trunk_of(slot).profile().acknowledges_set_up => {
                self.refuse(slot, &Cause::MESSAGE_DISCARDED.into());
            }
            Err(Refusal::Discard) => {
                self.count(Count::NotPassed);
                self.abandon(slot, Signal::Release(Cause::NORMAL_UNSPECIFIED));
            }
        }
    }

    #[inline(always)]
    fn send_on(&mut self, slot: Slot, set_up: &Message) {
        let outgoing = self.circuit(slot).peer;
        self.await_alerting(slot, set_up);
        if !self.leg(slot).on_routed(slot) || self.circuit(slot).peer != outgoing {
            return;
        }
        self.signal_inline(slot, Signal::Setup, Some(set_up));
        if self.circuit(slot).kept.is_some_and(|kept| self.table.kept.has_followers(kept)) {
            self.pass_followers(slot, outgoing);
        }
    }

    #[cold]
    fn pass_followers(&mut self, slot: Slot, outgoing: Peer) {
        let mut place = 0;
        while let circuit = self.circuit(slot)
            && circuit.state == State::Incoming(Phase::Calling)
            && circuit.peer == outgoing
            && let Some(kept) = circuit.kept
            && let Some(follower) = self.follower(kept, &mut place)
        {
            self.pass(slot, &follower.message());
        }
    }

    /// Sends what the outgoing leg has passed back.
    #[inline(always)]
    pub(super) fn relay_backward(
        &mut self,
        slot: Slot,
        before: Phase,
        (message, far): (&Message, &Circuits),
    ) {
        let phase = match message.kind() {
            Kind::Alerting => Phase::Alerting,
            Kind::Answer => Phase::Answered,
            Kind::Query => return self.on_query(slot, message),
            kind => {
                self.note_backward(slot, kind, message);
                before
            }
        };
        let mut indicators = BackwardIndicators::NONE;
        if phase != before {
            self.note_progress(slot, (before, phase), far);
            let circuit = self.circuit_mut(slot);
            circuit.state = State::Incoming(phase);
            if let Some(kept) = circuit.kept.take() {
                indicators = self.table.kept.attempt(kept).indicators;
                self.table.kept.free(kept);
            }
            if before <= Phase::Calling {
                self.stop(slot, Lane::State);
            }
        }
        let procedures = self.circuit(slot).procedures;
        if procedures.awaited.contains(Awaited::ALERTING)
            || !procedures.services.is_empty()
            || indicators != BackwardIndicators::NONE
        {
            return self.relay_with_indicators(slot, message, indicators);
        }
        self.leg(slot).send(slot, message);
    }

    fn note_backward(&mut self, slot: Slot, kind: Kind, message: &Message) {
        let circuit = self.circuit_mut(slot);
        if let Kind::Suspend | Kind::Resume = kind {
            circuit.procedures.suspension.set(Suspension::BY_FAR_END, kind == Kind::Suspend);
        }
        if let Some(kept) = circuit.kept {
            let hunt = &mut self.table.kept.attempt(kept).hunt;
            hunt.is_heard = true;
            hunt.is_committed |=
                kind == Kind::Application || kind == Kind::Progress && message.has_applications();
        }
    }

    /// Adds what this exchange has to say of the call to a backward message.
    #[inline(never)]
    fn relay_with_indicators(&mut self, slot: Slot, message: &Message, new: BackwardIndicators) {
        let Ok(mut draft) = Draft::copy_of(message) else { return self.count(Count::NotPassed) };
        let trunk = self.trunk_of(slot);
        let procedures = &mut self.circuit_mut(slot).procedures;
        let follows_ours = matches!(message.kind(), Kind::Alerting | Kind::Answer)
            && procedures.awaited.contains(Awaited::ALERTING);
        if follows_ours {
            procedures.awaited.remove(Awaited::ALERTING);
        }
        let dropped = new.write(procedures.services, follows_ours.then_some(trunk), &mut draft);
        self.tally.events.add(Count::ParametersDropped, dropped as u64);
        self.leg(slot).send(slot, &draft.message());
    }

    /// A query is answered here if the kept set-up can, or if the trunk before has no queries.
    #[cold]
    fn on_query(&mut self, slot: Slot, query: &Message) {
        if let Some(kept) = self.circuit(slot).kept {
            self.table.kept.attempt(kept).hunt.is_heard = true;
        }
        let can_go_on = self.trunk_of(slot).profile().has_queries;
        match interworking::answer_query(query, self.kept(slot).as_ref(), can_go_on) {
            // It is edited as the neighbour's own would be, so a number is withheld alike.
            Some(answer) => self.pass(slot, &answer.message()),
            None => self.leg(slot).send(slot, query),
        }
    }
}
