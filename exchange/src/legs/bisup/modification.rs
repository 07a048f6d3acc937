//! Changing the rates of an active connection (Q.2764 2.7, 2.8).
//!
//! Until the outcome is known a leg has the greater of the old and the new bandwidth, so going
//! back cannot fail. The CDVT stays as it was set up (Q.2723.5 11.2).

use trunkline_codec::bisup::{Kind, Message, Writer};
use trunkline_codec::isup::Cause;

use super::BisupLeg;
use super::answer::RATES;
use super::cdvt::fits;
use super::demand::{Demand, Grant};
use crate::call::{Phase, Slot};
use crate::config::Lane;
use crate::interworking::{ExchangeType, judge};
use crate::message::{Message as AnyMessage, Message::Bisup};
use crate::{Count, Output, Signal, Timer};

impl<O: Output> BisupLeg<'_, '_, O> {
    /// Reserves what MOD asks for, or what negotiation gives.
    fn reserve_change(
        &mut self,
        slot: Slot,
        request: &Message,
        edit: &mut Writer,
    ) -> Result<(), Cause> {
        let association = *self.association(slot);
        let wanted =
            association.traffic.with_rates_of(request).ok_or(Cause::TRAFFIC_COMBINATION)?;
        let demand = Demand::new(association.capability, wanted, request)?;
        let mut booking = self.booking(slot);
        let (room, mut grant) = (booking.room(), Grant::default());
        demand.fit(room.as_ref(), true, &mut grant).ok_or(Cause::CELL_RATE)?;
        let granted = demand.granted(&grant);
        if room.is_some_and(|room| !fits(association.tolerances, granted, room.buffer)) {
            return Err(Cause::CELL_RATE);
        }
        let held = booking.rates();
        booking.book([0, 1].map(|way| held[way].max(grant.rates[way])));
        let association = booking.association;
        (association.wanted, association.negotiates) = (Some(*granted), demand.is_negotiable());
        association.has_alternative = demand.has_alternative();
        if demand.write(&grant, edit) {
            self.count(Count::Negotiated);
        }
        Ok(())
    }

    fn roll_back(&mut self, slot: Slot) {
        let association = self.association(slot);
        if let (Some(_), traffic) = (association.wanted.take(), association.traffic) {
            self.stop(slot, Lane::Bearer);
            // It fails only on a path that has been narrowed since, where the greater booking stays.
            let _ = self.booking(slot).rebook(&traffic);
        }
    }

    /// MOD, which only the calling side may send, and one at a time.
    #[cold]
    pub(super) fn on_modify(
        &mut self,
        slot: Slot,
        phase: Phase,
        (request, any): (&Message, &AnyMessage),
    ) {
        if phase < Phase::Answered {
            return self.on_early_modify(slot);
        }
        if self.association(slot).is_outgoing || self.association(slot).wanted.is_some() {
            return self.on_unexpected(slot);
        }
        if !request.names().intersects(RATES) {
            return self.on_missing_parameter(slot);
        }
        let (terminates, mut edit) = (self.trunk_of(slot).terminates, Writer::like(request));
        let far = self.far_trunk(slot);
        let is_possible = terminates || far.profile().has_paths;
        // One that its own instructions will stop has no outcome, so nothing is reserved for it.
        if !terminates
            && is_possible
            && judge(request, ExchangeType::between(self.trunk_of(slot), far)).outcome.is_err()
        {
            return self.relay(slot, any);
        }
        let outcome = if is_possible {
            self.reserve_change(slot, request, &mut edit)
        } else {
            Err(Cause::SERVICE_UNAVAILABLE)
        };
        let answer = match outcome {
            Ok(()) if terminates => Writer::new(self.profile(), Kind::Moa),
            Ok(()) => return self.relay_edit(slot, (request, any), &mut edit),
            Err(cause) => {
                self.count(Count::ModificationsRejected);
                self.with_cause(Kind::Mor, &cause.into())
            }
        };
        self.send_or_hold(slot, &Bisup(answer.message()));
    }

    #[cold]
    pub(super) fn send_modify(&mut self, slot: Slot, request: &Message) {
        let (mut edit, is_free) = (Writer::like(request), self.association(slot).wanted.is_none());
        match if is_free {
            self.reserve_change(slot, request, &mut edit)
        } else {
            Err(Cause::TEMPORARY_FAILURE)
        } {
            Ok(()) => {
                self.start(slot, Timer::T43b);
                let remote = *self.remote(slot);
                self.transmit(slot, request, edit.sids(None, Some(remote)));
            }
            Err(cause) => {
                self.count(Count::ModificationsRejected);
                self.pass_rejection(slot, cause);
            }
        }
    }

    fn pass_rejection(&mut self, slot: Slot, cause: Cause) {
        let mor = self.with_cause(Kind::Mor, &cause.into());
        let mor = Bisup(mor.message());
        // An application reads another form of it.
        match self.faces_application(slot) {
            true => self.pass(slot, &mor),
            false => self.signal(slot, Signal::Relay, Some(&mor)),
        }
    }

    /// Whether CFN says that MOD was discarded (2.8.4).
    fn discards_modify(&self, message: &Message) -> Option<Cause> {
        let (cause, diagnostic) = message.cause().filter(|_| message.kind() == Some(Kind::Cfn))?;
        let is_of_message = matches!(cause, Cause::UNKNOWN_MESSAGE | Cause::MESSAGE_DISCARDED);
        (is_of_message && diagnostic.first() == Some(&self.profile().kind_code(Kind::Mod)))
            .then_some(cause)
    }

    /// Makes a modification good or undoes it. A leg that cannot take the final rates is released.
    pub(super) fn conclude(
        &mut self,
        slot: Slot,
        outcome: &Message,
        edit: &mut Writer,
    ) -> Result<(), Cause> {
        match (outcome.kind(), self.association(slot).wanted) {
            (Some(Kind::Moa), Some(wanted)) => {
                self.association(slot).wanted = None;
                self.stop(slot, Lane::Bearer);
                return self.settle_rates(slot, wanted, outcome, edit);
            }
            (Some(Kind::Cfn), _) if self.discards_modify(outcome).is_none() => {}
            _ => self.roll_back(slot),
        }
        Ok(())
    }

    /// MOA, MOR or CFN, at the outgoing leg.
    #[cold]
    pub(super) fn on_modify_outcome(
        &mut self,
        slot: Slot,
        (outcome, any): (&Message, &AnyMessage),
    ) {
        let (mut edit, was_asked) =
            (Writer::like(outcome), self.association(slot).wanted.is_some());
        if !was_asked && outcome.kind() != Some(Kind::Cfn) {
            return self.on_unexpected(slot);
        }
        if let Err(cause) = self.conclude(slot, outcome, &mut edit) {
            return self.release(slot, cause);
        }
        self.tally.events.add(Count::Modified, (outcome.kind() == Some(Kind::Moa)).into());
        match self.discards_modify(outcome).filter(|_| was_asked) {
            Some(cause) => self.pass_rejection(slot, cause),
            None => self.relay_edit(slot, (outcome, any), &mut edit),
        }
    }
}
