//! Finding the outgoing circuit of a call, and finding another when that fails.
//!
//! Each trunk of the route is tried on this worker first, so that both legs share a core, and then
//! on every other worker that has circuits of it. Another worker only reserves its circuit; the
//! set-up stays with the incoming leg until that has heard so, and can still change or be released.

use super::circuit::{Awaited, Circuits, Peer, Phase, State, ticks};
use super::event::{Leg, Signal};
use super::leg::{LegControl, Legs};
use super::limits::Limited;
use super::table::Calls;
use crate::config::{Edits, RouteId, Slot, TrunkId};
use crate::message::{Address, Cause, Medium, Message};
use crate::routing::{Availability, Crankback, Hunt};
use crate::{Count, Output, interworking};

impl<O: Output, L: Legs> Calls<'_, O, L> {
    /// Sends an application's set-up on a trunk. Returns the new leg, if this worker had a circuit.
    pub(crate) fn originate(
        &mut self,
        trunk: TrunkId,
        application: Leg,
        set_up: &Message,
    ) -> Option<Leg> {
        let medium = set_up.address()?.medium;
        let is_available = self.table.router.availability(trunk) == Availability::Available
            && !self.closure.lacks_controller;
        let slot = is_available.then(|| self.reserve(trunk, medium, application))??;
        let (leg, own) = (self.leg_id(slot), self.own(slot));
        if self.leg(slot).on_reserved(slot, medium) {
            self.circuit_mut(slot).set_far(own);
            self.leg(slot).send_set_up(slot, set_up);
        }
        Some(leg)
    }

    /// Begins to look for a circuit on a route.
    #[inline(always)]
    pub(super) fn begin_hunt(
        &mut self,
        slot: Slot,
        id: RouteId,
        (set_up, address): (&Message, &Address),
    ) {
        let Some(kept) = self.circuit(slot).kept else { return };
        self.stop_collecting(slot);
        let has_priority = self.circuit(slot).procedures.limited.contains(Limited::PRIORITY);
        let route = self.config.routes().get(id);
        let has_temporary = route.temporary > 0;
        let is_diverted = has_temporary && set_up.is_diverted();
        let attempt = self.table.kept.attempt(kept);
        attempt.slot = slot;
        attempt.hunt = self.table.router.begin((id, route), address, (is_diverted, has_priority));
        attempt.edits |= interworking::edits_of_route(self.config, id, address)
            | Edits::TEMPORARY_ROUTE.when(has_temporary);
        self.note_set_up(slot, set_up);
        self.hunt(slot, Some(set_up));
    }

    /// Goes through the route from where the hunt stands. `set_up` spares reading the kept one.
    #[inline(always)]
    fn hunt(&mut self, slot: Slot, set_up: Option<&Message>) {
        let Some(kept) = self.circuit(slot).kept else { return };
        let leg = self.leg_id(slot);
        loop {
            let hunt = &mut self.table.kept.attempt(kept).hunt;
            let next = self.table.router.next_trunk(self.config, hunt, &mut self.tally.events);
            let Some(trunk) = next else {
                let (count, cause) = hunt.failure(self.config);
                return self.fail(slot, count, cause);
            };
            let (medium, route) = (hunt.medium, hunt.route);
            if trunk == self.own(slot).trunk {
                let route = self.config.routes().get(route);
                if !self.may_hairpin(slot, route) {
                    if route.trunks.len() == 1 {
                        return self.fail(slot, Count::Loops, Cause::ROUTING_ERROR);
                    }
                    self.table.kept.attempt(kept).hunt.pass_over(None);
                    continue;
                }
            }
            if self.circuit(slot).procedures.awaited.contains(Awaited::CONTINUITY)
                && !self.config.trunk(trunk).profile().reports_continuity
            {
                self.table.kept.attempt(kept).awaits_continuity = true;
                self.circuit_mut(slot).far_trunk = trunk;
                self.leg(slot).on_routed(slot);
                return;
            }
            if let Some(outgoing) = self.reserve(trunk, medium, leg) {
                if self.leg(outgoing).on_reserved(outgoing, medium) {
                    self.offer(slot, (self.leg_id(outgoing), self.own(outgoing)), set_up);
                }
                return;
            }
            if self.ask_next_owner(trunk, medium, leg) {
                return;
            }
            self.table.kept.attempt(kept).hunt.pass_over_full(self.config);
        }
    }

    /// Gives up the outgoing leg, changes the hunt, and goes on with it.
    #[inline(never)]
    pub(super) fn hunt_again(&mut self, slot: Slot, change: impl FnOnce(&mut Hunt)) {
        let circuit = self.circuit_mut(slot);
        (circuit.state, circuit.peer) = (State::Incoming(Phase::Seizing), Peer::NONE);
        if let Some(kept) = circuit.kept {
            let hunt = &mut self.table.kept.attempt(kept).hunt;
            hunt.is_heard = false;
            change(hunt);
        }
        self.hunt_with_kept(slot);
    }

    #[inline(never)]
    fn hunt_with_kept(&mut self, slot: Slot) {
        self.hunt(slot, None);
    }

    /// Goes on with a hunt that waited for continuity. Returns whether there was one.
    pub(super) fn resume_hunt(&mut self, slot: Slot) -> bool {
        let attempt = self.circuit(slot).kept.map(|kept| self.table.kept.attempt(kept));
        let waited = attempt.is_some_and(|attempt| std::mem::take(&mut attempt.awaits_continuity));
        if waited {
            self.hunt_with_kept(slot);
        }
        waited
    }

    pub(super) fn on_no_circuit(&mut self, slot: Slot) {
        let config = self.config;
        self.hunt_again(slot, |hunt| hunt.pass_over_full(config));
    }

    /// Whether a call that the neighbour released with `cause` goes on to another trunk.
    #[inline]
    pub(super) fn is_rerouted(&mut self, slot: Slot, cause: Cause, release: &Message) -> bool {
        self.circuit(slot).kept.is_some_and(|kept| {
            let hunt = self.table.kept.attempt(kept).hunt;
            let route = self.config.routes().get(hunt.route);
            hunt.has_alternative(route)
                && self.cranks_back(slot, release).unwrap_or(route.reroute.contains(&cause))
        })
    }

    /// Whether a release says that the call is to take another route, if it says anything of that.
    /// The kept set-up then counts the attempt (Q.2764 2.13).
    #[inline(never)]
    fn cranks_back(&mut self, slot: Slot, release: &Message) -> Option<bool> {
        let limit = Some(self.config.settings.crankback_limit()).filter(|&limit| limit > 0)?;
        let asked = release.rerouting().map(Crankback).filter(|asked| asked.has_instruction())?;
        let mut set_up = self.kept(slot)?;
        let next = asked.next_attempt(Crankback(set_up.message().rerouting().unwrap_or(0)), limit);
        let goes_on = next.is_some_and(|Crankback(octet)| set_up.set_rerouting(octet).is_ok());
        if goes_on {
            self.keep(slot, &set_up.message());
        }
        Some(goes_on)
    }

    #[cold]
    pub(super) fn reroute(&mut self, slot: Slot, cause: Cause) {
        self.note_failed_attempt(slot, cause);
        self.count(Count::Rerouted);
        if self.is_mediated(slot) {
            self.signal(slot, Signal::Cleared, None);
        }
        self.hunt_again(slot, |hunt| hunt.pass_over(None));
    }

    /// The automatic repeat attempt (Q.767 D.2.9.1).
    #[cold]
    pub(super) fn repeat_attempt(&mut self, slot: Slot) {
        if self.circuit(slot).kept.is_some_and(|kept| self.table.kept.attempt(kept).hunt.repeat()) {
            self.count(Count::RepeatAttempts);
            self.note_failed_attempt(slot, Cause::TEMPORARY_FAILURE);
            return self.hunt_again(slot, |_| {});
        }
        self.circuit_mut(slot).peer = Peer::NONE;
        self.release(slot, Cause::NORMAL_UNSPECIFIED);
    }

    pub(super) fn on_seize(&mut self, trunk: TrunkId, medium: Medium, incoming: Leg) {
        if let Some(slot) = self.reserve(trunk, medium, incoming) {
            if self.leg(slot).on_reserved(slot, medium) {
                self.signal(slot, Signal::Seized, None);
            }
        } else if !self.ask_next_owner(trunk, medium, incoming) {
            self.signal_from(Leg::default(), incoming, Signal::NoCircuit);
        }
    }

    #[inline(never)]
    pub(super) fn on_seized(&mut self, slot: Slot, outgoing: (Leg, Circuits)) {
        if outgoing.0.worker != self.table.worker {
            self.count(Count::CrossWorker);
        }
        self.offer(slot, outgoing, None);
    }

    /// Returns whether there was a worker left to ask.
    fn ask_next_owner(&mut self, trunk: TrunkId, medium: Medium, incoming: Leg) -> bool {
        let next = self.config.next_owner(trunk, self.table.worker, incoming.worker);
        if let Some(worker) = next {
            let to = Leg { worker, ..Leg::default() };
            self.signal_from(incoming, to, Signal::Seize(trunk, medium));
        }
        next.is_some()
    }

    #[inline(always)]
    fn reserve(&mut self, id: TrunkId, medium: Medium, peer: Leg) -> Option<Slot> {
        let trunk = self.config.trunk(id);
        let blocks = self.config.blocks(id, self.table.worker);
        let (slot, time_slots) = if trunk.codes_for(medium) == Some(1) {
            (self.table.idle.choose(id, trunk.selection, blocks)?, 0)
        } else {
            self.table.idle.choose_several(trunk, medium, blocks)?
        };
        if self.config.limits(id).is_some_and(|limits| !self.count_call(slot, limits)) {
            return None;
        }
        if time_slots != 0 {
            self.join(slot, time_slots);
        }
        let began = ticks(self.now);
        self.table.change(slot, |circuit| {
            circuit.state = State::Outgoing(Phase::Seizing);
            (circuit.peer, circuit.began) = (Peer(peer), began);
        });
        self.table.idle.oldest(id).inspect(|&next| self.table.prefetch_slot(next));
        Some(slot)
    }
}
