//! Where ISUP's procedures and a leg's bearer association meet.

use trunkline_codec::apm::bat::Bat;
use trunkline_codec::isup::{Cause, Code, Draft, Medium, Message, MessageType as M};

use super::association::{Association, Effect, Flags, Machine, Stage};
use crate::apm::{Apm, ApmUser};
use crate::call::{Phase, Slot, State};
use crate::config::Lane;
use crate::legs::AllLegs;
use crate::legs::isup::{Extension, IsupLeg};
use crate::message::Message::Q763;
use crate::{BearerAnswer, Count, Output, Signal, Timer};

pub(crate) struct Bicc;

pub(crate) type BiccLeg<'c, 'a, O> = IsupLeg<'c, 'a, O, Bicc>;

impl<O: Output> BiccLeg<'_, '_, O> {
    fn association(&mut self, slot: Slot) -> &mut Association {
        self.legs.bicc.get(slot)
    }

    /// Returns whether the leg still has its call.
    fn run(&mut self, slot: Slot, act: impl FnOnce(&mut Machine)) -> bool {
        let (id, trunk) = (self.leg_id(slot), self.trunk_of(slot));
        let is_outgoing = self.state(slot).is_outgoing();
        let AllLegs { apm, bicc, .. } = &mut *self.legs;
        act(&mut bicc.machine(&mut apm.leg(id, is_outgoing, trunk)));
        self.transport().settle(slot)
    }

    /// The next node selects a codec only when it has routed the call, and T7 bounds that.
    fn awaits_routing(&mut self, slot: Slot) -> bool {
        self.state(slot) == State::Outgoing(Phase::Calling)
            && self.association(slot).flags.contains(Flags::NEGOTIATING)
    }

    /// COT needs the bearers before, which need our codec, which needs the call routed.
    fn awaits_digits_for_codec(&mut self, slot: Slot) -> bool {
        self.phase(slot).is_some_and(|phase| phase <= Phase::Seizing)
            && self.association(slot).stage == Stage::Selecting
    }

    fn on_bearer_continuous(&mut self, slot: Slot) {
        self.association(slot).flags.remove(Flags::AWAITED);
        if !self.awaits_report(slot) {
            self.on_continuous(slot);
        }
    }

    fn tell_of_codecs(&mut self, slot: Slot, bat: &Bat) {
        if let Ok(carrier) = Draft::with(M::APM, &[(Code::APPLICATION_TRANSPORT, &bat.encode())]) {
            self.signal(slot, Signal::Codecs, Some(&Q763(carrier.message())));
        }
    }
}

impl Extension for Bicc {
    #[inline(always)]
    fn sets_up_bearers<O: Output>(leg: &BiccLeg<O>) -> bool {
        leg.config.settings.has_bearer
    }

    fn awaits_bearer<O: Output>(leg: &mut BiccLeg<O>, slot: Slot) -> bool {
        Self::sets_up_bearers(leg) && leg.association(slot).flags.contains(Flags::AWAITED)
    }

    fn user<'l, O: Output>(leg: &'l mut BiccLeg<O>) -> (&'l mut Apm, Option<&'l mut dyn ApmUser>) {
        let serves = Self::sets_up_bearers(leg);
        let AllLegs { apm, bicc, .. } = &mut *leg.legs;
        (apm, serves.then_some(bicc))
    }

    /// The effects that signal the other leg come last, since it may signal back at once.
    fn on_users_done<O: Output>(leg: &mut BiccLeg<O>, slot: Slot, goes_on: bool) {
        let (effects, id) = (leg.legs.bicc.take_effects(), leg.leg_id(slot));
        if !goes_on {
            return;
        }
        for effect in &effects {
            match *effect {
                Effect::Ask(action) => leg.ask_bearer(slot, action),
                Effect::Start(timer) => leg.start(slot, timer),
                Effect::StopTimer => leg.stop(slot, Lane::Bearer),
                Effect::Count(count) => leg.count(count),
                _ => {}
            }
        }
        for effect in &effects {
            match effect {
                _ if leg.leg_id(slot) != id => return,
                Effect::Reserved => leg.signal(slot, Signal::Seized, None),
                Effect::Continuous => leg.on_bearer_continuous(slot),
                Effect::TellOtherLeg(bat) => leg.tell_of_codecs(slot, bat),
                _ => {}
            }
        }
    }

    /// The outgoing leg says that it is seized when its end of the bearer is known.
    #[inline(never)]
    fn reserve<O: Output>(leg: &mut BiccLeg<O>, slot: Slot, medium: Medium) {
        leg.run(slot, |machine| machine.reserve(medium));
    }

    /// The next exchange waits for COT until the incoming bearer is there (8.1.1.1, flow 4a).
    fn expect_offer<O: Output>(leg: &mut BiccLeg<O>, slot: Slot, medium: Medium) {
        leg.await_continuity(slot);
        let association = leg.association(slot);
        (association.stage, association.medium) = (Stage::Called, medium.0);
        association.flags.insert(Flags::AWAITED);
    }

    fn lacks_offer<O: Output>(leg: &mut BiccLeg<O>, slot: Slot) -> bool {
        leg.association(slot).stage == Stage::Called
    }

    #[inline(never)]
    fn on_routed<O: Output>(leg: &mut BiccLeg<O>, slot: Slot) -> bool {
        let far = leg.far_trunk(slot);
        let negotiates = far.profile().has_bearer_control
            && far.negotiates_codecs
            && !leg.trunk_of(slot).terminates;
        if leg.association(slot).stage == Stage::Selecting && leg.awaits_report(slot) {
            leg.start(slot, Timer::T8);
        }
        leg.run(slot, |machine| machine.on_routed(negotiates))
    }

    /// While digits come, the next node may not know whom to negotiate with.
    fn on_digits<O: Output>(leg: &mut BiccLeg<O>, slot: Slot) {
        let (is_outgoing, own) = (leg.state(slot).is_outgoing(), leg.association(slot));
        let is_waiting = matches!(own.stage, Stage::AwaitingAddress | Stage::AwaitingBearer);
        if is_outgoing && is_waiting && !own.flags.contains(Flags::ARRIVED) {
            leg.start(slot, Timer::Tbearer);
        }
    }

    fn on_timer<O: Output>(leg: &mut BiccLeg<O>, slot: Slot, timer: Timer) -> bool {
        match timer {
            Timer::T8 if leg.awaits_digits_for_codec(slot) => leg.start(slot, timer),
            Timer::Tbearer if leg.awaits_routing(slot) => leg.start(slot, timer),
            Timer::Tbearer => {
                leg.count(Count::BearerTimeouts);
                leg.give_up_bearer(slot, Cause::TIMER_EXPIRED);
            }
            Timer::Tcodec => _ = leg.run(slot, |machine| machine.finish()),
            _ => return false,
        }
        true
    }

    fn on_bearer<O: Output>(leg: &mut BiccLeg<O>, slot: Slot, answer: &BearerAnswer) {
        leg.run(slot, |machine| machine.on_answer(answer));
    }

    #[inline(never)]
    fn on_codecs<O: Output>(leg: &mut BiccLeg<O>, slot: Slot, message: &Message) {
        if let Some(Ok(bat)) = message.get(Code::APPLICATION_TRANSPORT).map(Bat::parse) {
            leg.run(slot, |machine| machine.on_other_leg(&bat));
        }
    }
}
