//! Finding the outgoing circuit of a call.
//!
//! Each trunk of the route is tried on this worker first, so that both legs share a core, and then
//! on every other worker that has circuits of it. Another worker only reserves its circuit; the
//! IAM stays with the incoming leg until that has heard so, and can still change or be released.

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Category, Cause, InitialAddress, Medium, Message, Preference};

use crate::circuit::{Call, Circuit, Marks, Phase, Slot, State};
use crate::setups::{Hunt, SetupId};
use crate::{Availability, Circuits, Count, Event, Leg, Output, RouteId, Signal, Step, TrunkId};

/// A call that loses this many circuits in a row is released.
const MAX_REPEATS: u8 = 8;

impl<O: Output> Step<'_, O> {
    /// Sends the application's IAM on a trunk. Returns the new leg, if this worker had a circuit.
    /// A leg that needs a bearer first says [`Signal::Seized`], and then takes [`Signal::Setup`].
    pub fn originate(&mut self, trunk: TrunkId, application: Leg, iam: &Message) -> Option<Leg> {
        let medium = iam.initial_address()?.medium;
        let available = self.shard.availability(trunk) == Availability::Available
            && !self.shard.lacks_controller;
        let slot = available.then(|| self.reserve(trunk, medium, application))??;
        let (to, circuits) = (self.leg(slot), self.circuit(slot).own);
        if self.plan.serves(trunk) {
            self.reserve_bearer(slot, medium);
        } else {
            self.deliver(
                &Event { to, from: application, circuits, signal: Signal::Setup },
                Some(iam),
            );
        }
        Some(to)
    }

    /// Begins to look for a circuit on a route.
    #[inline]
    pub(crate) fn begin_hunt(
        &mut self,
        slot: Slot,
        call: Call,
        route: RouteId,
        (iam, address): (&Message, &InitialAddress),
    ) {
        let Some(setup) = call.setup else { return };
        self.record_numbers(slot, iam);
        let first = self.first_trunk(route);
        let has_priority = matches!(address.category, Category::PRIORITY | Category::TEST);
        let hunt = &mut self.shard.setups.get(setup).hunt;
        *hunt = Hunt {
            route,
            medium: address.medium,
            first,
            has_priority,
            needs_isup: address.preference == Preference::REQUIRED,
            is_diverted: self.plan.routes().get(route).temporary > 0 && iam.flag(f::DIVERTED),
            ..*hunt
        };
        self.hunt(slot, Call { phase: Phase::Seizing, ..call }, Some(iam));
    }

    /// Over as many calls as the weights add up to, each trunk is first for its weight.
    #[inline]
    fn first_trunk(&mut self, route: RouteId) -> u8 {
        /// Steps of a prime larger than any sum of weights visit every place, well mixed.
        const STRIDE: u32 = 2_654_435_761;
        let weights = &self.plan.routes().get(route).weights;
        if weights.is_empty() {
            return 0;
        }
        let total: u32 = weights.iter().copied().map(u32::from).sum();
        let turn = &mut self.shard.turns[route.0 as usize];
        *turn = (*turn + STRIDE % total) % total;
        let sums = weights.iter().scan(0, |sum, &weight| {
            *sum += u32::from(weight);
            Some(*sum)
        });
        sums.take_while(|sum| sum <= turn).count() as u8
    }

    /// Goes through the route from where the call's hunt stands. `iam` spares reading the kept one.
    #[inline]
    fn hunt(&mut self, slot: Slot, call: Call, iam: Option<&Message>) {
        let Some(setup) = call.setup else { return };
        let leg = self.leg(slot);
        while let Some((trunk, medium)) = self.next_trunk(setup) {
            if call.marks.intersects(Marks::AWAITS_COT | Marks::AWAITS_BEARER)
                && self.plan.trunk(trunk).is_bisup()
            {
                return self.park(slot, call, trunk);
            }
            if let Some(outgoing) = self.reserve(trunk, medium, leg) {
                if self.plan.serves(trunk) {
                    self.update(slot, call);
                    return self.reserve_bearer(outgoing, medium);
                }
                return self.set_up(
                    slot,
                    call,
                    (self.leg(outgoing), self.circuit(outgoing).own),
                    iam,
                );
            }
            if self.ask_next_owner(trunk, medium, leg) {
                return self.update(slot, call);
            }
            self.pass_full_trunk(setup);
        }
        self.update(slot, call);
        self.give_up_hunt(slot, setup);
    }

    /// B-ISUP has no COT, so its IAM waits until continuity is known.
    #[cold]
    fn park(&mut self, slot: Slot, call: Call, trunk: TrunkId) {
        self.update(slot, Call { marks: call.marks | Marks::PARKED, ..call });
        self.shard.circuits[slot.index()].far.trunk = trunk;
        if self.serves(slot) {
            self.route_bearer(slot);
        }
    }

    pub(crate) fn unpark(&mut self, slot: Slot, call: Call) {
        self.hunt(slot, Call { marks: call.marks - Marks::PARKED, ..call }, None);
    }

    /// A B-ISUP trunk that is full has no identifier left (Q.2764 2.3.2).
    fn pass_full_trunk(&mut self, setup: SetupId) {
        let hunt = &mut self.shard.setups.get(setup).hunt;
        let trunk = self.plan.routes().get(hunt.route).trunks.get(hunt.place());
        if trunk.is_some_and(|&trunk| self.plan.trunk(trunk).is_bisup()) {
            hunt.refusal = Some(Cause::RESOURCE_UNAVAILABLE);
        }
        hunt.tried += 1;
    }

    pub(crate) fn on_no_circuit(&mut self, slot: Slot, call: Call) {
        call.setup.inspect(|&setup| self.pass_full_trunk(setup));
        self.hunt(slot, Call { phase: Phase::Seizing, peer: None, ..call }, None);
    }

    pub(crate) fn on_refused(&mut self, slot: Slot, call: Call, cause: Cause) {
        let Some(setup) = call.setup else { return self.on_peer_release(slot, call, cause, None) };
        self.shard.setups.get(setup).hunt.refusal = Some(cause);
        self.try_next_trunk(slot, call);
    }

    /// Passes over the trunks that the call may not use, and returns the first that it may.
    #[inline]
    fn next_trunk(&mut self, setup: SetupId) -> Option<(TrunkId, Medium)> {
        let hunt = &mut self.shard.setups.get(setup).hunt;
        let route = self.plan.routes().get(hunt.route);
        let (trunks, events) = (&route.trunks, &mut self.shard.tally.events);
        while usize::from(hunt.tried) < trunks.len() {
            events.add(Count::Overflows, (hunt.tried > 0).into());
            let trunk = trunks[hunt.place()];
            let state = &mut self.shard.trunks[trunk.index()];
            let settings = self.plan.trunk(trunk);
            let is_barred = state.throttle.restraint.user_part_down
                || !settings.carries(hunt.medium)
                || hunt.needs_isup && settings.interworking
                || hunt.is_diverted && route.is_temporary(hunt.place());
            match state.availability {
                Availability::Paused => {}
                _ if is_barred => {}
                Availability::Available if hunt.has_priority || state.throttle.admits() => {
                    return Some((trunk, hunt.medium));
                }
                _ => {
                    events.count(Count::Restrained);
                    hunt.congested = true;
                }
            }
            hunt.tried += 1;
        }
        None
    }

    #[cold]
    fn give_up_hunt(&mut self, slot: Slot, setup: SetupId) {
        let hunt = self.shard.setups.get(setup).hunt;
        let mut trunks = self.plan.routes().get(hunt.route).trunks.iter();
        let (count, cause) = match trunks.any(|&trunk| self.plan.trunk(trunk).carries(hunt.medium))
        {
            false => (Count::Refused, Cause::BEARER_NOT_IMPLEMENTED),
            true if hunt.congested => (Count::NoCircuit, hunt.refusal.unwrap_or(Cause::CONGESTION)),
            true => (Count::NoCircuit, hunt.refusal.unwrap_or(Cause::NO_CIRCUIT)),
        };
        self.count(count);
        self.release(slot, cause);
    }

    pub(crate) fn try_next_trunk(&mut self, slot: Slot, call: Call) {
        call.setup.inspect(|&setup| self.shard.setups.get(setup).hunt.tried += 1);
        self.hunt(slot, Call { phase: Phase::Seizing, peer: None, ..call }, None);
    }

    /// Whether a call that the neighbour released with `cause` goes on to another trunk.
    #[inline]
    pub(crate) fn is_rerouted(
        &mut self,
        slot: Slot,
        call: Call,
        cause: Cause,
        rel: &Message,
    ) -> bool {
        call.setup.is_some_and(|setup| {
            let hunt = self.shard.setups.get(setup).hunt;
            let route = self.plan.routes().get(hunt.route);
            !hunt.is_committed
                && usize::from(hunt.tried) + 1 < route.trunks.len()
                && self.cranks_back(slot, setup, rel).unwrap_or(route.reroute.contains(&cause))
        })
    }

    /// The automatic repeat attempt (Q.767 D.2.9.1).
    pub(crate) fn repeat_attempt(&mut self, slot: Slot, call: Call) {
        let call = Call { phase: Phase::Seizing, peer: None, ..call };
        self.update(slot, call);
        match call.setup.map(|setup| &mut self.shard.setups.get(setup).hunt) {
            Some(hunt) if hunt.repeats < MAX_REPEATS && !hunt.is_committed => {
                hunt.repeats += 1;
                self.count(Count::RepeatAttempts);
                self.hunt(slot, call, None);
            }
            _ => self.release(slot, Cause::NORMAL_UNSPECIFIED),
        }
    }

    pub(crate) fn on_seize(&mut self, trunk: TrunkId, medium: Medium, incoming: Leg) {
        if let Some(slot) = self.reserve(trunk, medium, incoming) {
            if self.plan.serves(trunk) {
                return self.reserve_bearer(slot, medium);
            }
            self.signal(slot, incoming, Signal::Seized, None);
        } else if !self.ask_next_owner(trunk, medium, incoming) {
            self.signal_from(Leg::default(), incoming, Signal::NoCircuit, None);
        }
    }

    pub(crate) fn on_seized(&mut self, slot: Slot, call: Call, outgoing: (Leg, Circuits)) {
        if outgoing.0.worker != self.shard.worker {
            self.count(Count::CrossWorker);
        }
        self.set_up(slot, call, outgoing, None);
    }

    /// Returns whether there was a worker left to ask.
    fn ask_next_owner(&mut self, trunk: TrunkId, medium: Medium, incoming: Leg) -> bool {
        let next = self.plan.next_owner(trunk, self.shard.worker, incoming.worker);
        if let Some(worker) = next {
            self.signal_from(
                incoming,
                Leg { worker, ..Leg::default() },
                Signal::Seize(trunk, medium),
                None,
            );
        }
        next.is_some()
    }

    #[inline]
    fn reserve(&mut self, trunk: TrunkId, medium: Medium, peer: Leg) -> Option<Slot> {
        let slot = if self.plan.trunk(trunk).codes_for(medium) == Some(1) {
            let blocks = self.plan.blocks(trunk, self.shard.worker);
            self.shard.idle.choose(trunk, self.plan.trunk(trunk).selection, blocks)?
        } else {
            self.reserve_several(trunk, medium)?
        };
        let began = Circuit::ticks(self.now);
        self.change(slot, |circuit| {
            (circuit.state, circuit.began) =
                (State::Outgoing(Call::new(Phase::Seizing, Some(peer))), began);
        });
        self.shard.idle.oldest(trunk).inspect(|&next| self.shard.prefetch_slot(next));
        Some(slot)
    }
}
