//! Going on to the next trunk when one is silent, is lost, or cannot carry the call.
//!
//! It is always the outgoing leg that gives up, and it releases its circuit before it says so. So
//! nothing that comes on that circuit later can reach the caller. A call to which anything has come
//! back is never offered again.

use super::circuit::{Phase, State};
use super::event::Signal;
use super::leg::Legs;
use super::table::Calls;
use crate::config::{Slot, TrunkId};
use crate::message::Cause;
use crate::{Count, Output};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// What an outgoing leg tells the incoming one when its neighbour has said nothing.
    pub(crate) fn silence(&self, slot: Slot, cause: Cause) -> Signal {
        let may_go_on =
            self.state(slot) == State::Outgoing(Phase::Calling) && !self.faces_application(slot);
        if may_go_on { Signal::Refused(cause) } else { Signal::Release(cause) }
    }

    /// Releases an outgoing leg whose set-up has had no answer.
    #[cold]
    pub(super) fn give_up_silent(&mut self, slot: Slot, cause: Cause) {
        let signal = self.silence(slot, cause);
        let ended = self.release_own_leg(slot, &cause.into());
        self.tell(ended, signal);
    }

    /// The outgoing leg is gone, and the call never got further than it.
    #[inline(never)]
    pub(super) fn on_refused(&mut self, slot: Slot, phase: Phase, cause: Cause) {
        let hunt = self.circuit(slot).kept.map(|kept| self.table.kept.attempt(kept).hunt);
        let Some(hunt) = hunt.filter(|hunt| phase < Phase::Calling || hunt.may_fail_over()) else {
            return self.on_peer_release(slot, cause, None);
        };
        // With no trunk left, silence ends the call as T7 does, and not as a lack of circuits.
        let is_last = !hunt.has_alternative(self.config.routes().get(hunt.route));
        if is_last
            && phase == Phase::Calling
            && cause == self.far_trunk(slot).profile().cause_after_t7
        {
            return self.on_peer_release(slot, cause, None);
        }
        self.note_failed_attempt(slot, cause);
        self.hunt_again(slot, |hunt| hunt.pass_over(Some(cause)));
    }

    /// No link reaches a trunk's neighbour. Its calls in set-up go on to other trunks where they
    /// can; the rest wait, since the link may come back before T7 expires.
    #[cold]
    pub(crate) fn on_trunk_lost(&mut self, trunk: TrunkId) {
        for id in self.table.kept.ids() {
            let attempt = *self.table.kept.attempt(id);
            let circuit = self.circuit(attempt.slot);
            if circuit.kept == Some(id)
                && circuit.state == State::Incoming(Phase::Calling)
                && circuit.far_trunk == trunk
                && attempt.hunt.may_fail_over()
                && self.table.router.reaches_alternative(self.config, attempt.hunt)
            {
                self.count(Count::LinkFailovers);
                self.signal(attempt.slot, Signal::Refused(Cause::TEMPORARY_FAILURE), None);
            }
        }
    }
}
