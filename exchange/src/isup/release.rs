//! Release (Q.767 D.2.2, D.2.3), and what is done when RLC does not come (D.2.10.6).

use trunkline_codec::bisup::neutral::REROUTING;
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Cause, Code, Draft, Location, Message, MessageType as M, Supervision};

use crate::circuit::{Call, Marks, Phase, Slot, State};
use crate::crossing::{Complaint, q767};
use crate::{Count, Leg, Output, Releaser, Remark, Signal, Stage, Step, Timer, WorkerId};

/// A release complete message with no optional part.
const RLC: &[u8] = &[M::RLC.0, 0];

impl<O: Output> Step<'_, O> {
    #[inline]
    pub(super) fn on_rel(&mut self, slot: Slot, rel: &Message) {
        if rel.optional_codes().contains(Code::CONGESTION_LEVEL) {
            self.on_congestion_level(slot, rel.field(f::CONGESTION_LEVEL).unwrap_or(0));
        }
        match self.circuit(slot).state {
            // Nothing was sent on a reserved circuit, so this REL is not about its call.
            State::Outgoing(Call { phase: Phase::Seizing, .. }) => self.send(slot, RLC),
            State::Incoming(call) | State::Outgoing(call)
                if call.marks & (Marks::HOLDS_MESSAGES | Marks::HOLDS_IAM)
                    == Marks::HOLDS_MESSAGES =>
            {
                self.resume(slot);
                self.on_rel(slot, rel);
            }
            // An answer counts even if its second segment never comes.
            State::Outgoing(call) if call.marks.contains(Marks::AWAITS_SEGMENT) => {
                self.on_message_between_segments(slot, call, rel);
            }
            State::Incoming(call) | State::Outgoing(call) => {
                if call.peer.is_some() && !self.crosses_untouched(slot, &call, rel) {
                    return self.on_rel_to_convert(slot, &call, rel);
                }
                let (next, cause) = (
                    self.complete_release(slot, &call, RLC),
                    rel.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED),
                );
                self.shard.attempts.ending = Some((Releaser::Calling, cause));
                self.leave_call(slot, next, cause, Some(rel));
            }
            // It ends the neighbour's recheck of continuity.
            State::Tested => {
                self.send(slot, RLC);
                self.leave(slot, State::Idle);
            }
            State::Clearing(_) => self.finish_clearing(slot),
            State::Joined(_) => self.on_unexpected(slot),
            State::Idle => {
                self.send(slot, RLC);
                self.on_release_when_idle(slot);
            }
            // When releases cross, the circuit still waits for the RLC to ours (D.2.3.1 e).
            _ => self.send(slot, RLC),
        }
    }

    /// What is unrecognised in a release is told in its RLC, not in CFN (Q.2764 4.2.2).
    #[inline(never)]
    fn on_rel_to_convert(&mut self, slot: Slot, call: &Call, rel: &Message) {
        // A route chooses by the cause as it came.
        let cause = rel.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED);
        let Ok(mut rel) = Draft::copy_of(rel) else { return };
        let (outcome, confusion) = self.convert(slot, &mut rel, None);
        let rlc = confusion.map(|complaint| complaint.in_message(M::RLC, self.plan.location()));
        let next = self.complete_release(
            slot,
            call,
            rlc.as_ref().map_or(RLC, |rlc| rlc.message().bytes()),
        );
        self.shard.attempts.ending = Some((Releaser::Calling, cause));
        self.leave_call(slot, next, cause, outcome.is_ok().then_some(&rel.message()));
    }

    /// Whether both legs are BICC, and the node has no bearer of its own between them.
    #[inline]
    pub(super) fn is_mediated(&self, slot: Slot) -> bool {
        self.trunk_of(slot).is_bicc()
            && !self.plan.settings.has_bearer
            && self.plan.trunk(self.circuit(slot).far.trunk).is_bicc()
    }

    /// Sends RLC, and returns the circuit's next state. A mediation node sends a plain one only when
    /// the far end has, since the serving nodes then release their bearer (TRQ.2140 8.2.2).
    #[inline]
    fn complete_release(&mut self, slot: Slot, call: &Call, rlc: &[u8]) -> State {
        match call.peer {
            Some(peer)
                if self.is_mediated(slot) && peer.worker != WorkerId::APPLICATION && rlc == RLC =>
            {
                State::Clearing(peer)
            }
            _ => {
                self.send(slot, rlc);
                State::Idle
            }
        }
    }

    /// The other leg is done, or the neighbour asks again, or T1 says that we have waited enough.
    pub(crate) fn finish_clearing(&mut self, slot: Slot) {
        self.send(slot, RLC);
        self.leave(slot, State::Idle);
    }

    #[inline]
    pub(super) fn on_rlc(&mut self, slot: Slot) {
        match self.circuit(slot).state {
            State::Releasing { .. } => self.finish_release(slot, State::Idle),
            State::Resetting { range: 0, .. } => self.on_reset_complete(slot),
            State::Outgoing(Call { phase: Phase::Seizing, .. }) => self.count(Count::Unexpected),
            // The neighbour takes the circuit for idle, so the call cannot go on (D.2.10.5.1 c).
            State::Incoming(_) | State::Outgoing(_) => {
                self.count(Count::Unexpected);
                let is_broadband = self.circuit(slot).is_broadband;
                self.release(
                    slot,
                    if is_broadband { Cause::PROTOCOL_ERROR } else { Cause::NORMAL_UNSPECIFIED },
                );
            }
            _ => {
                self.count(Count::Unexpected);
                self.on_release_when_idle(slot);
            }
        }
    }

    /// On a circuit that we blocked for hardware, it shows a call whose IAM has undone the block.
    fn on_release_when_idle(&mut self, slot: Slot) {
        self.announce_circuit_block(Supervision::HARDWARE, slot);
    }

    #[inline]
    pub(crate) fn finish_release(&mut self, slot: Slot, next: State) {
        let state = self.circuit(slot).state;
        let (leg, _) = self.leave(slot, next);
        if let State::Releasing { waiting: Some(waiting), .. } = state {
            // It knows this leg by the generation of their call.
            let leg = Leg { generation: leg.generation.wrapping_sub(1), ..leg };
            self.signal_from(leg, waiting, Signal::Cleared, None);
        }
    }

    /// Releases a call both ways, for a reason of our own.
    pub(crate) fn release(&mut self, slot: Slot, cause: Cause) {
        if let (leg, Some(peer)) = self.send_rel(slot, cause, None, None) {
            self.signal_from(leg, peer, Signal::Release(cause), None);
        }
    }

    /// As [`Step::release`], for a leg that may be only reserved, and so has nothing to release.
    pub(crate) fn release_in_any_phase(&mut self, slot: Slot, cause: Cause) {
        match self.circuit(slot).state {
            State::Outgoing(Call { phase: Phase::Seizing, .. }) => {
                self.leave_call(slot, State::Idle, cause, None)
            }
            _ => self.release(slot, cause),
        }
    }

    /// Releases a call both ways for something that this leg's neighbour sent, and tells it what.
    #[cold]
    pub(crate) fn refuse(&mut self, slot: Slot, complaint: &Complaint) {
        self.count(match complaint.cause {
            Cause::ADDRESS_INCOMPLETE => Count::BadAddress,
            Cause::ROUTING_ERROR => Count::HopsExhausted,
            _ => Count::Refused,
        });
        if complaint.cause == Cause::ROUTING_ERROR {
            let own = self.circuit(slot).own;
            self.remark(own.trunk, own.cic, Remark::HopsExhausted);
        }
        let rel = complaint.in_message(M::REL, self.plan.location());
        let rel = Some(rel.message()).filter(|_| !self.trunk_of(slot).is_q767());
        if let (leg, Some(peer)) = self.send_rel(slot, complaint.cause, rel.as_ref(), None) {
            self.signal_from(leg, peer, Signal::Release(complaint.cause), None);
        }
    }

    /// Releases a circuit because the other leg is gone.
    #[inline]
    pub(crate) fn on_peer_release(
        &mut self,
        slot: Slot,
        call: Call,
        cause: Cause,
        rel: Option<&Message>,
    ) {
        self.shard.attempts.ending = rel.map(|_| (Releaser::Called, cause));
        let waiting =
            call.peer.filter(|peer| peer.worker == WorkerId::APPLICATION || self.is_mediated(slot));
        let withheld = [
            (call.marks.contains(Marks::UUI_BARRED), Code::USER_TO_USER_INFORMATION),
            (!self.circuit(slot).is_broadband, REROUTING),
        ];
        let has_any = |rel: &&Message| {
            withheld.iter().any(|&(is, code)| is && rel.optional_codes().contains(code))
        };
        match rel.filter(has_any) {
            None => self.send_rel(slot, cause, rel, waiting),
            Some(rel) => self.send_rel_without(slot, withheld, (cause, rel), waiting),
        };
    }

    #[inline(never)]
    fn send_rel_without(
        &mut self,
        slot: Slot,
        withheld: [(bool, Code); 2],
        (cause, rel): (Cause, &Message),
        waiting: Option<Leg>,
    ) -> (Leg, Option<Leg>) {
        let mut draft = Draft::copy_of(rel).ok();
        draft.iter_mut().for_each(|draft| draft.retain(|p| !withheld.contains(&(true, p.code))));
        self.send_rel(slot, cause, draft.as_ref().map(Draft::message).as_ref(), waiting)
    }

    /// Sends `rel`, or a REL of our own, and waits for RLC. Returns as [`Step::leave`] does.
    #[inline]
    pub(super) fn send_rel(
        &mut self,
        slot: Slot,
        cause: Cause,
        rel: Option<&Message>,
        waiting: Option<Leg>,
    ) -> (Leg, Option<Leg>) {
        let location = rel.and_then(|rel| rel.field(f::LOCATION)).unwrap_or(self.plan.location());
        let cause = match rel.and_then(Message::cause) {
            None if self.trunk_of(slot).is_q767() && !q767::uses_cause(cause) => {
                cause.unspecified()
            }
            converted => converted.unwrap_or(cause),
        };
        let legs = self.leave(slot, State::Releasing { cause, location, waiting });
        if self.circuit(slot).is_broadband {
            self.start(slot, Timer::T1b);
        } else {
            self.start(slot, Timer::T1);
            self.start(slot, Timer::T5);
        }
        match rel {
            Some(rel) if self.shard.congestion_level == 0 => self.send_fitted(slot, rel),
            _ => self.send_edited_rel(slot, (cause, location), rel),
        }
        legs
    }

    /// While the node is overloaded, each release says so (D.2.12.2).
    #[inline(never)]
    fn send_edited_rel(
        &mut self,
        slot: Slot,
        (cause, location): (Cause, Location),
        rel: Option<&Message>,
    ) {
        let copy = rel.and_then(|rel| Draft::copy_of(rel).ok());
        let mut draft = copy.unwrap_or_else(|| Draft::release(cause, location));
        let level = self.shard.congestion_level;
        if level > 0 && draft.set(Code::CONGESTION_LEVEL, &[level]).is_err() {
            self.count(Count::ParametersDropped);
        }
        self.send_fitted(slot, &draft.message());
    }

    pub(super) fn on_t1(&mut self, slot: Slot) {
        if let State::Clearing(_) = self.circuit(slot).state {
            self.finish_clearing(slot);
        } else if let State::Releasing { cause, location, .. } = self.circuit(slot).state {
            self.count(Count::T1Expired);
            self.start(slot, Timer::T1);
            self.send_edited_rel(slot, (cause, location), None);
        }
    }

    pub(super) fn on_t5(&mut self, slot: Slot) {
        self.count(Count::T5Expired);
        self.reset_circuit(slot, Stage::SentAfterT5);
    }
}
