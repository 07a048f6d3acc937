//! Protocol errors, and the resets that they call for (Q.2764 2.10, 3.2 a).

use trunkline_codec::bisup::{Kind, Resource};
use trunkline_codec::isup::Cause;

use super::BisupLeg;
use super::connections::Stage;
use crate::call::{Phase, Slot, State, Usage};
use crate::{Count, Output, PathReport, Signal, Ticket, Timer, TrunkId};

/// The most resets of a trunk that are about no association of ours.
const MAX_STRAYS: u32 = 64;

impl<O: Output> BisupLeg<'_, '_, O> {
    /// Ends what a leg was doing with no message on it, and tells the other leg.
    pub(super) fn abort(&mut self, slot: Slot, next: State, signal: Signal) {
        let ended = self.leave(slot, next);
        self.tell(ended, signal);
    }

    /// Ends an association with a reset. It keeps its channel and bandwidth until RAM.
    pub(super) fn reset_association(
        &mut self,
        slot: Slot,
        resource: Resource,
        signal: Signal,
        ticket: Option<Ticket>,
    ) {
        self.count(Count::Resets);
        let (own, association) = (self.own(slot), self.association(slot));
        association.stage = Stage::Resetting(resource);
        let sid = association.local;
        self.send_request(own.trunk, own.cic, (Kind::Rsm, resource), sid);
        self.out
            .report_path(own.trunk, PathReport::Sent { sid, kind: Kind::Rsm, resource, ticket });
        self.abort(slot, State::OutOfService(Usage::Resetting), signal);
    }

    /// Resets something that the neighbour may have, and we do not.
    #[cold]
    pub(super) fn reset_stray(
        &mut self,
        trunk: TrunkId,
        resource: Resource,
        ticket: Option<Ticket>,
    ) {
        let Some(slot) =
            self.longest_idle(trunk).filter(|_| self.connections(trunk).strays < MAX_STRAYS)
        else {
            return self.count(Count::ResetsNotSent);
        };
        self.connections(trunk).strays += 1;
        self.association(slot).begin(Stage::None).is_stray = true;
        self.reset_association(slot, resource, Signal::Repeat, ticket);
    }

    /// An association by the neighbour's name for it if that is known, and otherwise by ours.
    fn named(&mut self, slot: Slot) -> Resource {
        match self.association(slot).stage {
            Stage::AwaitingIaa => Resource::RemoteSid(self.association(slot).local),
            _ => Resource::LocalSid(*self.remote(slot)),
        }
    }

    /// 2.10 b and c. Anywhere else the message is discarded.
    #[cold]
    pub(super) fn on_unexpected(&mut self, slot: Slot) {
        self.count(Count::Unexpected);
        let is_calling = self.state(slot) == State::Outgoing(Phase::Calling);
        if is_calling || self.association(slot).stage == Stage::AwaitingIaa {
            let resource = self.named(slot);
            self.reset_association(slot, resource, Signal::Repeat, None);
        }
    }

    /// 2.10 h.
    pub(super) fn on_early_modify(&mut self, slot: Slot) {
        self.count(Count::Unexpected);
        let resource = self.named(slot);
        self.reset_association(slot, resource, Signal::Release(Cause::PROTOCOL_ERROR), None);
    }

    /// 3.2 a 6.
    #[cold]
    pub(super) fn on_missing_parameter(&mut self, slot: Slot) {
        self.count(Count::MissingParameter);
        let resource = self.named(slot);
        self.reset_association(slot, resource, Signal::Release(Cause::PROTOCOL_ERROR), None);
    }

    /// T1b and T40b (2.10 d, e).
    #[cold]
    pub(super) fn on_no_acknowledgement(&mut self, slot: Slot, timer: Timer) {
        self.count(if timer == Timer::T1b { Count::T1bExpired } else { Count::T40bExpired });
        let own = self.own(slot);
        let resource = own.channel(self.config).map_or_else(|| self.named(slot), Resource::Channel);
        self.out.report_path(own.trunk, PathReport::Expired(timer, resource));
        let signal = self.silence(slot, Cause::PROTOCOL_ERROR);
        self.reset_association(slot, resource, signal, None);
    }
}
