//! The incoming leg of a call (Q.767 D.2.1).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{
    Cause, Code, ContinuityCheck, Draft, InitialAddress, Message, MessageType as M,
};

use crate::circuit::{Call, Circuit, Marks, Phase, Slot, State};
use crate::crossing::{NOT_AVAILABLE, Refusal, unusable};
use crate::setups::{SetupId, Tidings};
use crate::timers::Lane;
use crate::{Circuits, Count, Direction, Leg, Output, Signal, Step, Timer, WorkerId};

/// The marks for which a backward message may have to change.
const EDITS: Marks =
    Marks::EARLY_ACM.union(Marks::UUI_BARRED).union(Marks::NO_COLP).union(Marks::ECHO);

/// The network management controls of a call on a temporary alternative route (Q.763 3.92).
const DIVERTED: u8 = 0x81;

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(super) fn on_iam(&mut self, slot: Slot, iam: &Message) {
        let Some(address) = iam.initial_address() else { return };
        let circuit = self.circuit(slot);
        if matches!(circuit.state, State::Idle)
            && circuit.blocks.is_empty()
            && self.trunk_of(slot).codes_for(address.medium) == Some(1)
        {
            self.take_call(slot, iam, &address, None);
        } else {
            self.on_contested_iam(slot, iam, &address);
        }
    }

    /// Takes a call on an idle circuit, or releases it if there is a `refusal` (D.2.1.1.2).
    #[inline]
    pub(crate) fn take_call(
        &mut self,
        slot: Slot,
        iam: &Message,
        address: &InitialAddress,
        refusal: Option<Cause>,
    ) {
        self.count(Count::CallsIn);
        let (trunk, began) = (self.trunk_of(slot), Circuit::ticks(self.now));
        let mut call = Call::new(Phase::Collecting, None);
        let has_applications = (self.shard.apm.is_active || trunk.terminates)
            && iam.optional_codes().contains(Code::APPLICATION_TRANSPORT)
            && !trunk.is_q767();
        self.shard.apm.is_active |= has_applications;
        let barring = self.begin_attempt(slot, iam, address);
        call.setup = (barring.is_none() && (!trunk.terminates || has_applications))
            .then(|| self.shard.setups.keep(iam));
        self.change(slot, |circuit| {
            (circuit.state, circuit.began) = (State::Incoming(call), began)
        });
        if let Some(cause) = barring {
            return self.release(slot, cause);
        }
        let wrong_way = (trunk.direction == Direction::Outgoing).then_some(Cause::CALL_REJECTED);
        if let Some(cause) = unusable(address, trunk.is_q767()).or(refusal).or(wrong_way) {
            return self.refuse(slot, &cause.into());
        }
        if matches!(
            address.continuity,
            ContinuityCheck::THIS_CIRCUIT | ContinuityCheck::PREVIOUS_CIRCUIT
        ) {
            call = self.await_continuity(slot, call, address.continuity);
        }
        match (self.serves(slot), has_applications) {
            (false, false) => self.proceed(slot, call, iam, address),
            (true, false) => self.refuse(slot, &Cause::PROTOCOL_ERROR.into()),
            (serves, true) => {
                if serves {
                    self.expect_bearer(slot, address.medium);
                }
                self.on_iam_with_applications(slot, iam);
            }
        }
    }

    /// Goes on with an IAM that has nothing left in it for this node's applications.
    #[inline(always)]
    fn proceed(&mut self, slot: Slot, call: Call, iam: &Message, address: &InitialAddress) {
        if self.trunk_of(slot).terminates {
            self.terminate(slot, call, iam);
        } else if self.is_first_segment(slot, iam) {
            self.await_segment(slot, call);
        } else {
            self.examine(slot, call, iam, address);
        }
    }

    pub(crate) fn proceed_from_kept(&mut self, slot: Slot) {
        if self.lacks_bearer_offer(slot) {
            return self.refuse(slot, &Cause::PROTOCOL_ERROR.into());
        }
        let Some(call @ Call { setup: Some(setup), .. }) = self.call(slot) else { return };
        let iam = self.shard.setups.draft(setup);
        if let Some(address) = iam.message().initial_address() {
            self.proceed(slot, call, &iam.message(), &address);
        }
    }

    /// Goes on with a whole IAM.
    #[inline]
    pub(super) fn examine(
        &mut self,
        slot: Slot,
        call: Call,
        iam: &Message,
        address: &InitialAddress,
    ) {
        if self.trunk_of(slot).requests_calling
            && !iam.optional_codes().contains(Code::CALLING_NUMBER)
        {
            return self.request_calling_number(slot, call);
        }
        self.analyse(slot, call, (iam, address), false);
    }

    /// Gives the call to the application, whose leg takes the circuit's own slot and generation.
    fn terminate(&mut self, slot: Slot, call: Call, iam: &Message) {
        call.setup.inspect(|&setup| self.shard.setups.free(setup));
        let application = Leg { worker: WorkerId::APPLICATION, ..self.leg(slot) };
        self.update(
            slot,
            Call { marks: call.marks, ..Call::new(Phase::Calling, Some(application)) },
        );
        self.change(slot, |circuit| circuit.far = circuit.own);
        // The neighbour may have forgotten the call, and only a backward message would show that.
        self.start(slot, Timer::T9);
        if !self.serves(slot) {
            return self.signal(slot, application, Signal::Setup, Some(iam));
        }
        let Ok(mut iam) = Draft::copy_of(iam) else { return };
        iam.set_field(f::CONTINUITY_CHECK, ContinuityCheck::PREVIOUS_CIRCUIT);
        self.signal(slot, application, Signal::Setup, Some(&iam.message()));
        self.route_bearer(slot);
    }

    /// Sends the IAM to the outgoing leg. `iam` spares reading the kept one.
    #[inline]
    pub(crate) fn set_up(
        &mut self,
        slot: Slot,
        call: Call,
        (outgoing, far): (Leg, Circuits),
        iam: Option<&Message>,
    ) {
        let Some(setup) = call.setup else { return };
        let call = Call { phase: Phase::Calling, peer: Some(outgoing), ..call };
        self.update(slot, call);
        self.shard.circuits[slot.index()].far = far;
        self.record(slot, |record, _| record.to = Some(far));
        let Some(iam) = iam.filter(|iam| self.is_ordinary(slot, &call, setup, iam)) else {
            return self.set_up_from_kept(slot, setup, outgoing);
        };
        match self.local_peer(self.leg(slot), outgoing) {
            Some((outgoing, &State::Outgoing(call))) if call.phase == Phase::Seizing => {
                self.on_set_up(outgoing, call, self.circuit(slot).own, iam)
            }
            _ => self.signal(slot, outgoing, Signal::Setup, Some(iam)),
        }
    }

    /// Whether the IAM goes on as it came, with nothing more to be done.
    #[inline]
    fn is_ordinary(&mut self, slot: Slot, call: &Call, setup: SetupId, iam: &Message) -> bool {
        let route = self.plan.routes().get(self.shard.setups.get(setup).hunt.route);
        let to = self.plan.trunk(self.circuit(slot).far.trunk);
        let has_extras = route.edits_digits()
            || route.temporary > 0
            || to.interworking
            || self.shard.setups.has_followers(setup);
        let settings = &self.plan.settings;
        let is_set = settings.hop_counter.is_some()
            || to.is_international() && !settings.country_code.signals().is_empty();
        let is_usual = |address: InitialAddress| {
            address.continuity == ContinuityCheck::NONE && address.satellites < 3
        };
        !has_extras
            && !self.serves(slot)
            && !is_set
            && self.crosses_untouched(slot, call, iam)
            && iam.initial_address().is_some_and(is_usual)
    }

    #[inline(never)]
    fn set_up_from_kept(&mut self, slot: Slot, setup: SetupId, outgoing: Leg) {
        let (hunt, mut iam) = (self.shard.setups.get(setup).hunt, self.shard.setups.draft(setup));
        let route = self.plan.routes().get(hunt.route);
        if route.is_temporary(hunt.place())
            && iam.set(Code::NETWORK_MANAGEMENT_CONTROLS, &[DIVERTED]).is_err()
        {
            self.count(Count::ParametersDropped);
        }
        let (outcome, confusion) = self.convert(slot, &mut iam, Some(route));
        if let (Some(complaint), State::Incoming(mut call)) = (confusion, self.circuit(slot).state)
            && !call.marks.contains(Marks::NOTIFIED)
        {
            call.marks.insert(Marks::NOTIFIED);
            self.update(slot, call);
            self.send_confusion(slot, &complaint);
        }
        match outcome {
            Ok(()) => self.await_interworking(slot, &iam.message()),
            Err(Refusal::Release(complaint)) => return self.refuse(slot, &complaint),
            // IAA has gone, so the neighbour has to be told.
            Err(Refusal::Discard) if self.circuit(slot).is_broadband => {
                return self.refuse(slot, &Cause::MESSAGE_DISCARDED.into());
            }
            Err(Refusal::Discard) => {
                self.count(Count::NotPassed);
                return self.leave_call(slot, State::Idle, Cause::NORMAL_UNSPECIFIED, None);
            }
        }
        if self.serves(slot)
            && !(self.route_bearer(slot)
                && self.call(slot).is_some_and(|call| call.peer == Some(outgoing)))
        {
            return;
        }
        self.signal(slot, outgoing, Signal::Setup, Some(&iam.message()));
        let mut place = 0;
        while let State::Incoming(call @ Call { phase: Phase::Calling, setup: Some(setup), .. }) =
            self.circuit(slot).state
            && call.peer == Some(outgoing)
            && let Some(follower) = self.shard.setups.follower(setup, &mut place)
        {
            self.pass(slot, call, &follower.message());
        }
    }

    pub(super) fn on_forward_message(&mut self, slot: Slot, call: Call, message: &Message) {
        match (call.phase, message.kind()) {
            (_, M::SAM) => self.on_subsequent_address(slot, call, message),
            (_, M::COT) => self.on_continuity(slot, call, message),
            (_, M::INF) if call.marks.contains(Marks::AWAITS_INF) => {
                self.on_information(slot, call, message)
            }
            (Phase::Collecting | Phase::Seizing | Phase::Calling, M::SDM) => {
                self.pass_or_keep(slot, call, message)
            }
            (Phase::Alerting | Phase::Answered, M::FOT) => self.pass(slot, call, message),
            // Since 1992 it also carries notifications forward, such as of a call on hold.
            (Phase::Alerting | Phase::Answered, M::CPG) if !self.has_q767_leg(slot) => {
                self.pass(slot, call, message)
            }
            _ => self.on_either_way(slot, call, message),
        }
    }

    fn has_q767_leg(&self, slot: Slot) -> bool {
        self.trunk_of(slot).is_q767() || self.plan.trunk(self.circuit(slot).far.trunk).is_q767()
    }

    #[inline]
    pub(crate) fn on_backward_signal(
        &mut self,
        slot: Slot,
        call: Call,
        signal: Signal,
        message: Option<&Message>,
    ) {
        match (signal, message) {
            (Signal::Relay, Some(message)) => self.relay_backward(slot, call, message),
            (Signal::Release(cause), Some(rel)) if self.is_rerouted(slot, call, cause, rel) => {
                self.count(Count::Rerouted);
                if let Some(peer) = call.peer.filter(|_| self.is_mediated(slot)) {
                    self.signal(slot, peer, Signal::Cleared, None);
                }
                self.try_next_trunk(slot, call);
            }
            (Signal::Release(cause), _) => self.on_peer_release(slot, call, cause, message),
            (Signal::Repeat, _) => self.repeat_attempt(slot, call),
            (Signal::Refused(cause), _) => self.on_refused(slot, call, cause),
            (Signal::Codecs, _) => self.on_codecs(slot, message),
            _ => {}
        }
    }

    #[inline]
    pub(super) fn relay_backward(&mut self, slot: Slot, mut call: Call, message: &Message) {
        let before = call.phase;
        call.phase = match message.kind() {
            M::ACM => Phase::Alerting,
            M::CON | M::ANM => Phase::Answered,
            kind @ (M::SUS | M::RES) => {
                call.marks.set(Marks::SUSPENDED_FAR, kind == M::SUS);
                call.phase
            }
            M::APM | M::CPG
                if message.kind() == M::APM
                    || message.optional_codes().contains(Code::APPLICATION_TRANSPORT) =>
            {
                call.setup.inspect(|&setup| self.shard.setups.get(setup).hunt.is_committed = true);
                call.phase
            }
            M::INR => return self.on_information_request(slot, call, message),
            _ => call.phase,
        };
        if call.phase != before {
            self.note_progress(slot, before, call.phase);
            if before <= Phase::Calling {
                self.shard.timers.stop(slot, Lane::State);
            }
        }
        let mut tidings = Tidings::default();
        if let Some(setup) = call.setup.take_if(|_| call.phase > Phase::Calling) {
            tidings = self.shard.setups.get(setup).tidings;
            self.shard.setups.free(setup);
            self.shard.timers.stop(slot, Lane::State);
        }
        if call.marks.intersects(EDITS) || tidings != Tidings::default() {
            return self.relay_edited(slot, call, message, tidings);
        }
        self.update(slot, call);
        self.send_fitted(slot, message);
    }

    /// Adds what this exchange has to say of the call to a backward message.
    #[inline(never)]
    fn relay_edited(&mut self, slot: Slot, mut call: Call, message: &Message, tidings: Tidings) {
        let Ok(mut draft) = Draft::copy_of(message) else { return };
        if call.marks.contains(Marks::EARLY_ACM) && matches!(message.kind(), M::ACM | M::CON) {
            call.marks.remove(Marks::EARLY_ACM);
            self.follow_early_acm(slot, &mut draft);
        }
        self.update(slot, call);
        if call.marks.contains(Marks::UUI_BARRED) {
            draft.remove(Code::USER_TO_USER_INFORMATION);
        }
        if call.marks.contains(Marks::ECHO) {
            draft.set_field(f::INCOMING_ECHO_CONTROL, true);
        }
        let is_answer = matches!(message.kind(), M::ANM | M::CON);
        let additions = [
            (Code::USER_TO_USER_INDICATORS, tidings.user_to_user.as_slice()),
            (
                Code::MEDIUM_USED,
                tidings
                    .medium_used
                    .as_ref()
                    .map(|medium| &medium.0)
                    .map_or(&[], std::slice::from_ref),
            ),
            (
                Code::CONNECTED_NUMBER,
                if is_answer && call.marks.contains(Marks::NO_COLP) { &NOT_AVAILABLE } else { &[] },
            ),
        ];
        for (code, content) in additions.into_iter().filter(|(_, content)| !content.is_empty()) {
            if draft.set(code, content).is_err() {
                self.count(Count::ParametersDropped);
            }
        }
        self.send_fitted(slot, &draft.message());
    }
}
