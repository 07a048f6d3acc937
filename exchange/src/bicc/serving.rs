//! Where call control and a leg's bearer association meet.

use trunkline_codec::apm::bat::Bat;
use trunkline_codec::isup::{Cause, Code, Draft, Medium, Message, MessageType as M};

use super::association::{Effect, Effects, Flags, Machine, Stage};
use crate::apm::ApmLeg;
use crate::circuit::{Marks, Phase, Slot, State};
use crate::timers::Lane;
use crate::{BearerAnswer, Count, Output, Signal, Step, Timer};

impl<O: Output> Step<'_, O> {
    /// Whether the node has a bearer of the backbone for this circuit's calls.
    #[inline]
    pub(crate) fn serves(&self, slot: Slot) -> bool {
        self.plan.serves(self.circuit(slot).own.trunk)
    }

    fn with_association<T>(&mut self, slot: Slot, act: impl FnOnce(&mut Machine) -> T) -> T {
        let (id, trunk) = (self.leg(slot), self.trunk_of(slot));
        let is_outgoing = matches!(self.circuit(slot).state, State::Outgoing(_));
        let apm = &mut self.shard.apm;
        act(&mut apm.associations.machine(&mut ApmLeg {
            id,
            is_outgoing,
            trunk,
            outbox: &mut apm.outbox,
        }))
    }

    /// Returns whether the leg still has its call.
    fn run(&mut self, slot: Slot, act: impl FnOnce(&mut Machine)) -> bool {
        self.with_association(slot, act);
        self.settle(slot)
    }

    /// The outgoing leg says that it is seized when its end of the bearer is known.
    #[inline(never)]
    pub(crate) fn reserve_bearer(&mut self, slot: Slot, medium: Medium) {
        self.run(slot, |machine| machine.reserve(medium));
    }

    /// The next exchange waits for COT until the incoming bearer is there (8.1.1.1, flow 4a).
    #[inline(never)]
    pub(crate) fn expect_bearer(&mut self, slot: Slot, medium: Medium) {
        self.mark(slot, Marks::AWAITS_BEARER, true);
        self.with_association(slot, |machine| machine.expect_offer(medium));
    }

    /// Whether the IAM, now whole, has said nothing of its bearer.
    pub(crate) fn lacks_bearer_offer(&mut self, slot: Slot) -> bool {
        self.serves(slot)
            && self.with_association(slot, |machine| machine.own.stage == Stage::Called)
    }

    /// Returns whether the call goes on.
    pub(crate) fn route_bearer(&mut self, slot: Slot) -> bool {
        let far = self.circuit(slot).far.trunk;
        let negotiates = self.plan.serves(far)
            && self.plan.trunk(far).negotiates_codecs
            && !self.trunk_of(slot).terminates;
        let is_selecting =
            self.with_association(slot, |machine| machine.own.stage == Stage::Selecting);
        if is_selecting
            && self.call(slot).is_some_and(|call| call.marks.contains(Marks::AWAITS_COT))
        {
            self.start(slot, Timer::T8);
        }
        self.run(slot, |machine| machine.on_routed(negotiates))
    }

    pub(crate) fn on_bearer_answer(&mut self, slot: Slot, answer: &BearerAnswer) {
        self.run(slot, |machine| machine.on_answer(answer));
    }

    /// [`Signal::Codecs`].
    #[inline(never)]
    pub(crate) fn on_codecs(&mut self, slot: Slot, message: Option<&Message>) {
        let information = message.and_then(|message| message.get(Code::APPLICATION_TRANSPORT));
        if let Some(Ok(bat)) = information.filter(|_| self.serves(slot)).map(Bat::parse) {
            self.run(slot, |machine| machine.on_other_leg(&bat));
        }
    }

    pub(crate) fn on_bearer_timeout(&mut self, slot: Slot, timer: Timer) {
        if timer == Timer::Tcodec {
            self.run(slot, |machine| machine.finish());
        } else if self.awaits_routing(slot) {
            self.start(slot, Timer::Tbearer);
        } else {
            self.count(Count::BearerTimeouts);
            self.give_up_bearer(slot, Cause::TIMER_EXPIRED);
        }
    }

    /// The next node selects a codec only when it has routed the call, and T7 bounds that.
    fn awaits_routing(&mut self, slot: Slot) -> bool {
        matches!(self.circuit(slot).state, State::Outgoing(call) if call.phase == Phase::Calling)
            && self.with_association(slot, |machine| machine.own.flags.contains(Flags::NEGOTIATING))
    }

    /// COT needs the bearers before, which need our codec, which needs the call routed.
    pub(crate) fn awaits_digits_for_codec(&mut self, slot: Slot) -> bool {
        self.serves(slot)
            && self.call(slot).is_some_and(|call| call.phase <= Phase::Seizing)
            && self.with_association(slot, |machine| machine.own.stage == Stage::Selecting)
    }

    /// Ends a leg whose bearer has failed. Before its IAM has gone, the call tries the next trunk.
    pub(crate) fn give_up_bearer(&mut self, slot: Slot, cause: Cause) {
        match self.circuit(slot).state {
            State::Outgoing(call) if call.phase == Phase::Seizing => {
                if let (leg, Some(peer)) = self.leave(slot, State::Idle) {
                    self.signal_from(leg, peer, Signal::Refused(cause), None);
                }
            }
            _ => self.release(slot, cause),
        }
    }

    /// While digits come, the next node may not know whom to negotiate with.
    pub(crate) fn prolong_bearer_wait(&mut self, slot: Slot) {
        if self.with_association(slot, |machine| {
            matches!(machine.own.stage, Stage::AwaitingAddress | Stage::AwaitingBearer)
                && !machine.own.flags.contains(Flags::ARRIVED)
        }) {
            self.start(slot, Timer::Tbearer);
        }
    }

    /// Those that signal the other leg come last, since it may signal back at once.
    pub(crate) fn carry_out(&mut self, slot: Slot, effects: Effects) {
        let leg = self.leg(slot);
        for effect in &effects {
            match *effect {
                Effect::Ask(action) => self.ask_bearer(slot, action),
                Effect::Start(timer) => self.start(slot, timer),
                Effect::StopTimer => self.shard.timers.stop(slot, Lane::Bearer),
                Effect::Count(count) => self.count(count),
                _ => {}
            }
        }
        for effect in &effects {
            let Some(call) = self.call(slot).filter(|_| self.leg(slot) == leg) else { return };
            match (effect, call.peer) {
                (Effect::Reserved, Some(peer)) => self.signal(slot, peer, Signal::Seized, None),
                (Effect::Continuous, _) => self.on_continuous(slot, call, Marks::AWAITS_BEARER),
                (Effect::TellOtherLeg(bat), Some(peer)) => {
                    let carrier =
                        Draft::with(M::APM, &[(Code::APPLICATION_TRANSPORT, &bat.encode())]);
                    self.signal(
                        slot,
                        peer,
                        Signal::Codecs,
                        carrier.as_ref().ok().map(Draft::message).as_ref(),
                    );
                }
                _ => {}
            }
        }
    }
}
