//! Bearer association transport, as a user of the application transport mechanism.
//!
//! It is a state machine for each leg that touches nothing else: information, the bearer
//! controller's answers and the other leg's words go in, and [`Effect`]s come out.

use arrayvec::ArrayVec;
use trunkline_codec::apm::bat::{Action, Bat, Codec, Codecs, Disposal};
use trunkline_codec::apm::{Context, Envelope, Reason};
use trunkline_codec::isup::{Cause, Medium};

use crate::apm::{ApmLeg, ApmUser};
use crate::call::Slot;
use crate::{BearerAction, BearerAnswer, Count, Endpoint, Timer};

/// How far a leg's bearer has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    None,
    /// The incoming leg has its IAM, and waits for the information in it.
    Called,
    /// The controller is choosing our end.
    Preparing,
    /// The outgoing leg waits for its IAM.
    Reserved,
    /// The incoming leg waits for the codec.
    Selecting,
    /// The outgoing leg waits to hear where to set the bearer up to.
    AwaitingAddress,
    /// The other end sets it up.
    AwaitingBearer,
    /// We do.
    Establishing,
    /// We have named an idle bearer.
    OfferingIdle,
    /// The other end has.
    TakingIdle,
    Up,
}

/// Where a change of codec stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Change {
    #[default]
    None,
    /// We have asked the neighbour, for our controller or for the other leg.
    Sent { codec: Codec, for_other_leg: bool },
    /// The neighbour has asked, and our controller or the other leg is to say.
    Received(Codec),
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Flags: u8 {
        /// The bearer is set up in the direction of the call.
        const FORWARD = 1;
        /// "Connected" is still to be sent or received.
        const NOTIFY = 1 << 1;
        /// The bearer that we wait for is there.
        const ARRIVED = 1 << 2;
        /// Codecs were offered, and none is selected yet.
        const NEGOTIATING = 1 << 3;
        /// The other leg negotiates the same codec.
        const TANDEM = 1 << 4;
        /// The incoming leg has heard what is chosen further on, or that nothing will be.
        const CHOSEN = 1 << 5;
        /// The incoming leg's call is not continuous until the bearer is up.
        const AWAITED = 1 << 6;
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Association {
    pub(super) stage: Stage,
    pub(super) flags: Flags,
    pub(super) medium: u8,
    /// Where the bearer goes to: our end or the other's, whichever waits for it.
    pub(super) target: Endpoint,
    /// The codecs that are offered, and later those that remain available.
    pub(super) codecs: Codecs,
    pub(super) codec: Option<Codec>,
    pub(super) change: Change,
    /// The codecs that remain available if that succeeds.
    pub(super) proposed: Codecs,
}

/// What call control is to do for a leg.
#[derive(Clone, Copy, Debug)]
pub(super) enum Effect {
    Ask(BearerAction),
    Start(Timer),
    StopTimer,
    /// The outgoing leg can take its IAM.
    Reserved,
    /// The incoming leg's bearer is continuous.
    Continuous,
    TellOtherLeg(Bat),
    Count(Count),
}

pub(super) type Effects = ArrayVec<Effect, 12>;

/// The association of each of a worker's circuits.
#[derive(Debug)]
pub(crate) struct Associations {
    table: Vec<Association>,
    effects: Effects,
}

/// One association, with all that it acts on.
pub(super) struct Machine<'a, 'b> {
    pub(super) own: &'a mut Association,
    pub(super) leg: &'a mut ApmLeg<'b>,
    effects: &'a mut Effects,
}

impl Associations {
    pub(crate) fn with_capacity(slots: usize) -> Self {
        Self { table: Vec::with_capacity(slots), effects: Effects::new() }
    }

    pub(crate) fn grow(&mut self, slots: usize) {
        self.table.resize(slots, Association::default());
    }

    pub(super) fn get(&mut self, slot: Slot) -> &mut Association {
        &mut self.table[slot.index()]
    }

    pub(super) fn take_effects(&mut self) -> Effects {
        self.effects.take()
    }

    pub(super) fn machine<'a, 'b>(&'a mut self, leg: &'a mut ApmLeg<'b>) -> Machine<'a, 'b> {
        Machine { own: &mut self.table[leg.id.slot as usize], leg, effects: &mut self.effects }
    }
}

impl ApmUser for Associations {
    fn context(&self) -> Context {
        Context::BAT
    }

    fn on_call(&mut self, leg: &mut ApmLeg) {
        self.machine(leg).offer_bearer();
    }

    fn on_information(&mut self, leg: &mut ApmLeg, _: &Envelope, information: &[u8]) {
        let mut machine = self.machine(leg);
        let Ok(bat) = Bat::parse(information) else {
            machine.cause(Effect::Count(Count::BatUnexpected));
            return machine.fail(Cause::PROTOCOL_ERROR);
        };
        if let Some(unknown) = bat.unknown.filter(|unknown| unknown.notify) {
            machine.send_octets(&unknown.report());
        }
        match bat.unknown.map(|unknown| unknown.disposal) {
            Some(Disposal::Release) => machine.fail(Cause::SERVICE_NOT_IMPLEMENTED),
            Some(Disposal::DiscardAll) => machine.cause(Effect::Count(Count::BatUnexpected)),
            _ => machine.on_information(&bat),
        }
    }

    fn on_error(&mut self, leg: &mut ApmLeg, _: Reason) {
        leg.release(Cause::SERVICE_NOT_IMPLEMENTED);
    }

    fn on_end(&mut self, leg: &mut ApmLeg) {
        *self.machine(leg).own = Association::default();
    }
}

impl Machine<'_, '_> {
    fn on_information(&mut self, bat: &Bat) {
        use Action as A;
        let has = |flags| self.own.flags.contains(flags);
        match (self.own.stage, bat.action) {
            (Stage::Called, A::CONNECT_BACKWARD | A::CONNECT_FORWARD) => self.on_offer(bat),
            (
                Stage::AwaitingAddress,
                A::FORWARD | A::FORWARD_NOTIFY | A::FORWARD_CODEC | A::FORWARD_NOTIFY_CODEC,
            ) => self.on_address(bat),
            (Stage::AwaitingBearer, A::SELECTED_CODEC) if has(Flags::NEGOTIATING) => {
                self.on_selected(bat);
                self.wait(Stage::AwaitingBearer);
                self.finish_if_there();
            }
            // It has come after Tcodec, when the other leg had been told that none would.
            (Stage::Up, A::SELECTED_CODEC)
                if self.leg.is_outgoing
                    && self.own.codec.is_none()
                    && !self.own.codecs.is_empty() =>
            {
                self.own.flags.remove(Flags::TANDEM);
                self.on_selected(bat);
            }
            (Stage::AwaitingBearer, A::CONNECTED) if has(Flags::NOTIFY) => {
                self.own.flags.remove(Flags::NOTIFY);
                self.cause(Effect::Ask(BearerAction::Connected));
                self.finish_if_there();
            }
            (Stage::AwaitingBearer, A::USE_IDLE) if !has(Flags::ARRIVED) => self.take_idle(bat),
            // 8.1.3.1 gives it both names.
            (Stage::OfferingIdle, A::SWITCHED | A::CONNECTED) => self.finish(),
            (_, A::MODIFY_CODEC) => self.on_change_asked(bat),
            (Stage::Up, A::CODEC_MODIFIED | A::CODEC_NOT_MODIFIED) => {
                self.on_change_answered(bat.action == A::CODEC_MODIFIED)
            }
            (_, A::NONE) => {}
            _ => self.cause(Effect::Count(Count::BatUnexpected)),
        }
    }

    pub(super) fn on_answer(&mut self, answer: &BearerAnswer) {
        match (self.own.stage, *answer) {
            (Stage::Preparing, BearerAnswer::Prepared { endpoint, notify, codecs }) => {
                self.on_prepared(endpoint, notify, codecs)
            }
            (Stage::AwaitingBearer, BearerAnswer::Established) => self.on_arrival(),
            (Stage::Establishing, BearerAnswer::Established) => {
                self.confirm(self.own.flags.contains(Flags::NOTIFY).then_some(Action::CONNECTED))
            }
            (Stage::TakingIdle, BearerAnswer::Established) => self.confirm(Some(Action::SWITCHED)),
            (Stage::Establishing, BearerAnswer::Idle(bnc_id)) => self.offer_idle(bnc_id),
            (_, BearerAnswer::WantsCodec(codec)) => self.ask_for_change(codec, None),
            (Stage::Up, BearerAnswer::CodecChanged) => self.answer_change(true),
            (Stage::Up, BearerAnswer::CodecRefused) => self.answer_change(false),
            _ => {}
        }
    }

    /// One message can hold only so much that makes sense; with more, the call is released.
    pub(super) fn cause(&mut self, effect: Effect) {
        if self.effects.try_push(effect).is_err() {
            self.leg.release(Cause::PROTOCOL_ERROR);
        }
    }

    /// Enters a stage in which something is waited for.
    pub(super) fn wait(&mut self, stage: Stage) {
        self.own.stage = stage;
        self.cause(Effect::Start(Timer::Tbearer));
    }

    pub(super) fn medium(&self) -> Medium {
        Medium(self.own.medium)
    }

    pub(super) fn send(&mut self, bat: &Bat) {
        self.send_octets(&bat.encode());
    }

    fn send_octets(&mut self, information: &[u8]) {
        if self.leg.send(Envelope::new(Context::BAT), information).is_err() {
            self.fail(Cause::RESOURCE_UNAVAILABLE);
        }
    }

    pub(super) fn fail(&mut self, cause: Cause) {
        self.leg.release(cause);
    }
}
