//! REL and RLC (Q.767 D.2.2, D.2.3), and what is done when RLC does not come (D.2.10.6).

use trunkline_codec::bisup::neutral::REROUTING;
use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Cause, Code, Draft, Message, MessageType as M, Supervision};

use super::state::{Maintenance, Segment};
use super::{Extension, IsupLeg};
use crate::apm::LegState;
use crate::call::{Phase, Release, Slot, State};
use crate::message::{CauseIndicators, Message::Q763};
use crate::{Count, Output, Stage, Timer};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    #[inline(never)]
    pub(super) fn on_rel(&mut self, slot: Slot, rel: &Message) {
        if rel.optional_codes().contains(Code::CONGESTION_LEVEL) {
            self.on_congestion_level(slot, rel.field(f::CONGESTION_LEVEL).unwrap_or(0));
        }
        // What has come before it counts, even if the rest of that never does.
        if self.own_state(slot).applications.is_some_and(LegState::holds_later_messages) {
            self.transport().resume(slot);
        }
        if self.own_state(slot).segment == Segment::Awaited && self.state(slot).is_outgoing() {
            self.reassemble(slot, None);
        }
        match self.state(slot) {
            // Nothing was sent on a reserved circuit, so this REL is not about its call.
            State::Outgoing(Phase::Seizing) => self.send_rlc(slot),
            State::Incoming(_) | State::Outgoing(_) => self.on_release(slot, &Q763(*rel)),
            _ => self.on_rel_without_call(slot),
        }
    }

    #[cold]
    fn on_rel_without_call(&mut self, slot: Slot) {
        match self.state(slot) {
            State::Clearing => self.finish_clearing(slot),
            State::Joined(_) => self.on_unexpected(slot),
            State::Idle => {
                self.send_rlc(slot);
                self.on_release_when_idle(slot);
            }
            // It ends the neighbour's recheck of continuity.
            _ if self.own_state(slot).maintenance == Maintenance::Tested => {
                self.send_rlc(slot);
                self.leave(slot, State::Idle);
            }
            // When releases cross, the circuit still waits for the RLC to ours (D.2.3.1 e).
            _ => self.send_rlc(slot),
        }
    }

    #[inline(always)]
    pub(super) fn send_rlc(&mut self, slot: Slot) {
        self.send_octets(slot, &[M::RLC.0, 0]);
    }

    /// Sends a message that has only a cause.
    #[cold]
    pub(super) fn send_cause(&mut self, slot: Slot, kind: M, indicators: &CauseIndicators) {
        let message = indicators.in_message(kind, self.config.location());
        self.send_octets(slot, message.message().bytes());
    }

    #[inline]
    pub(super) fn on_rlc(&mut self, slot: Slot) {
        match self.state(slot) {
            State::Releasing { .. } => self.on_release_complete(slot),
            _ => self.on_rlc_without_release(slot),
        }
    }

    #[cold]
    fn on_rlc_without_release(&mut self, slot: Slot) {
        if let Maintenance::Resetting { range: 0, .. } = self.own_state(slot).maintenance {
            return self.on_reset_complete(slot);
        }
        self.count(Count::Unexpected);
        match self.state(slot) {
            State::Outgoing(Phase::Seizing) => {}
            // The neighbour takes the circuit for idle, so the call cannot go on (D.2.10.5.1 c).
            State::Incoming(_) | State::Outgoing(_) => {
                self.release(slot, Cause::NORMAL_UNSPECIFIED)
            }
            _ => self.on_release_when_idle(slot),
        }
    }

    /// On a circuit that we blocked for hardware, it shows a call whose IAM has undone the block.
    fn on_release_when_idle(&mut self, slot: Slot) {
        self.announce_circuit_block(Supervision::HARDWARE, slot);
    }

    #[inline(always)]
    pub(super) fn send_rel(&mut self, slot: Slot, release: &Release) {
        match release.received {
            Some(Q763(rel))
                if self.congestion_level().is_none()
                    && !rel.optional_codes().contains(REROUTING) =>
            {
                self.send_fitted(slot, rel)
            }
            _ => self.send_edited_rel(slot, release),
        }
    }

    /// While the node is overloaded, each release says so (D.2.12.2). None has B-ISUP's rerouting.
    #[inline(never)]
    fn send_edited_rel(&mut self, slot: Slot, release: &Release) {
        let copy = match release.received {
            Some(Q763(rel)) => Draft::copy_of(rel).ok(),
            _ => None,
        };
        let mut rel = copy.unwrap_or_else(|| {
            CauseIndicators::about(release.cause, release.diagnostic)
                .in_message(M::REL, release.location)
        });
        rel.remove(REROUTING);
        if let Some(level) = self.congestion_level()
            && rel.set(Code::CONGESTION_LEVEL, &[level]).is_err()
        {
            self.count(Count::ParametersDropped);
        }
        self.send_fitted(slot, &rel.message());
    }

    pub(super) fn on_t1(&mut self, slot: Slot) {
        if let State::Clearing = self.state(slot) {
            self.finish_clearing(slot);
        } else if let State::Releasing { cause, location } = self.state(slot) {
            self.count(Count::T1Expired);
            self.start(slot, Timer::T1);
            self.send_rel(slot, &Release { cause, location, diagnostic: &[], received: None });
        }
    }

    pub(super) fn on_t5(&mut self, slot: Slot) {
        self.count(Count::T5Expired);
        self.reset_circuit(slot, Stage::SentAfterT5);
    }
}
