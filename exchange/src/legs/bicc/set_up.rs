//! Setting a bearer up backward or forward, or taking an idle one (TRQ.2140 8.1.1 to 8.1.3).

use trunkline_codec::apm::bat::{Action, Bat, BncId, Codecs};
use trunkline_codec::isup::{Cause, Medium};

use super::association::{Effect, Flags, Machine, Stage};
use super::codecs::common;
use crate::{BearerAction, BearerSetUp, Endpoint, Timer};

fn endpoint_in(bat: &Bat) -> Endpoint {
    Endpoint { bnc_id: bat.bnc_id, address: bat.address, characteristics: bat.characteristics }
}

impl Machine<'_, '_> {
    /// The outgoing leg has its circuit, and needs its end of the bearer for the IAM.
    pub(super) fn reserve(&mut self, medium: Medium) {
        self.own.medium = medium.0;
        self.own.flags.set(Flags::FORWARD, self.leg.trunk.bearer_set_up == BearerSetUp::Forward);
        self.prepare();
    }

    fn receives(&self) -> bool {
        self.own.flags.contains(Flags::FORWARD) != self.leg.is_outgoing
    }

    fn prepare(&mut self) {
        let (medium, characteristics) = (self.medium(), self.own.target.characteristics);
        self.cause(Effect::Ask(BearerAction::Prepare {
            medium,
            characteristics,
            receives: self.receives(),
        }));
        self.wait(Stage::Preparing);
    }

    pub(super) fn on_prepared(&mut self, endpoint: Endpoint, notify: bool, codecs: Codecs) {
        // Only speech is coded (6.10).
        let codecs = if matches!(self.medium(), Medium::SPEECH | Medium::AUDIO) {
            codecs
        } else {
            Codecs::default()
        };
        if self.receives() || self.leg.is_outgoing {
            self.own.target = endpoint;
        }
        if self.receives() && (endpoint.bnc_id.0.is_empty() || endpoint.address.0.is_empty()) {
            return self.fail(Cause::RESOURCE_UNAVAILABLE);
        }
        if self.leg.is_outgoing {
            (self.own.stage, self.own.codecs) = (Stage::Reserved, codecs);
            self.cause(Effect::StopTimer);
            return self.cause(Effect::Reserved);
        }
        self.own.flags.set(Flags::NOTIFY, notify && self.receives());
        if codecs.is_empty() {
            self.own.flags.remove(Flags::NEGOTIATING);
            (self.own.codec, self.own.codecs) = (None, codecs);
        }
        if !self.own.flags.contains(Flags::NEGOTIATING) {
            return self.answer_offer();
        }
        // The digits, and the next node, have timers of their own.
        (self.own.stage, self.own.codecs) = (Stage::Selecting, common(&self.own.codecs, &codecs));
        self.cause(Effect::StopTimer);
        self.select_if_chosen();
    }

    /// What the outgoing leg puts into its IAM.
    pub(super) fn offer_bearer(&mut self) {
        if self.own.stage != Stage::Reserved {
            return;
        }
        let Endpoint { bnc_id, address, characteristics } = self.own.target;
        let codecs = self.offer_codecs();
        if self.receives() {
            self.send(&Bat {
                bnc_id,
                address,
                characteristics,
                codecs,
                ..Bat::new(Action::CONNECT_BACKWARD)
            });
            self.wait(Stage::AwaitingBearer);
        } else {
            self.send(&Bat { characteristics, codecs, ..Bat::new(Action::CONNECT_FORWARD) });
            self.wait(Stage::AwaitingAddress);
        }
    }

    /// What the incoming leg finds in its IAM.
    pub(super) fn on_offer(&mut self, bat: &Bat) {
        (self.own.target, self.own.codecs) = (endpoint_in(bat), bat.codecs);
        self.own.flags.set(Flags::FORWARD, bat.action == Action::CONNECT_FORWARD);
        self.own.flags.set(Flags::NEGOTIATING, !bat.codecs.is_empty());
        if self.receives() || !bat.codecs.is_empty() { self.prepare() } else { self.establish() }
    }

    /// The incoming leg knows its end, and the codec if one is negotiated.
    pub(super) fn answer_offer(&mut self) {
        let (codec, codecs) = (self.own.codec, self.own.codecs);
        if !self.receives() {
            if codec.is_some() {
                self.send(&Bat { codec, codecs, ..Bat::new(Action::SELECTED_CODEC) });
            }
            return self.establish();
        }
        let action = match (self.own.flags.contains(Flags::NOTIFY), codec) {
            (false, None) => Action::FORWARD,
            (true, None) => Action::FORWARD_NOTIFY,
            (false, Some(_)) => Action::FORWARD_CODEC,
            (true, Some(_)) => Action::FORWARD_NOTIFY_CODEC,
        };
        let Endpoint { bnc_id, address, .. } = self.own.target;
        self.send(&Bat { bnc_id, address, codec, codecs, ..Bat::new(action) });
        self.wait(Stage::AwaitingBearer);
    }

    /// The outgoing leg hears where to set the bearer up to.
    pub(super) fn on_address(&mut self, bat: &Bat) {
        self.own.target =
            Endpoint { characteristics: self.own.target.characteristics, ..endpoint_in(bat) };
        self.own.flags.set(
            Flags::NOTIFY,
            matches!(bat.action, Action::FORWARD_NOTIFY | Action::FORWARD_NOTIFY_CODEC),
        );
        if self.own.flags.contains(Flags::NEGOTIATING) {
            self.on_selected(bat);
        }
        self.establish();
    }

    fn establish(&mut self) {
        let (to, medium) = (self.own.target, self.medium());
        if to.bnc_id.0.is_empty() || to.address.0.is_empty() {
            return self.fail(Cause::PROTOCOL_ERROR);
        }
        // A negotiated codec rules an idle bearer out (6.10).
        self.cause(Effect::Ask(BearerAction::Establish {
            to,
            medium,
            may_reuse: self.own.codec.is_none(),
        }));
        self.wait(Stage::Establishing);
    }

    /// The bearer may overtake the selected codec. A node that does not negotiate sends none.
    pub(super) fn on_arrival(&mut self) {
        self.own.flags.insert(Flags::ARRIVED);
        if self.own.flags.contains(Flags::NEGOTIATING) {
            self.cause(Effect::Start(Timer::Tcodec));
        }
        self.finish_if_there();
    }

    pub(super) fn finish_if_there(&mut self) {
        if self.own.flags & (Flags::ARRIVED | Flags::NOTIFY | Flags::NEGOTIATING) == Flags::ARRIVED
        {
            self.finish();
        }
    }

    pub(super) fn offer_idle(&mut self, bnc_id: BncId) {
        if self.own.codec.is_some() {
            return self.fail(Cause::RESOURCE_UNAVAILABLE);
        }
        self.send(&Bat { bnc_id, ..Bat::new(Action::USE_IDLE) });
        self.wait(Stage::OfferingIdle);
    }

    pub(super) fn take_idle(&mut self, bat: &Bat) {
        if self.own.codec.is_some() {
            return self.fail(Cause::PROTOCOL_ERROR);
        }
        self.cause(Effect::Ask(BearerAction::UseIdle(bat.bnc_id)));
        self.wait(Stage::TakingIdle);
    }

    pub(super) fn confirm(&mut self, action: Option<Action>) {
        action.inspect(|&action| self.send(&Bat::new(action)));
        self.finish();
    }

    pub(super) fn finish(&mut self) {
        if self.own.flags.contains(Flags::NEGOTIATING) {
            self.on_selected(&Bat::new(Action::NONE));
        }
        self.own.stage = Stage::Up;
        self.cause(Effect::StopTimer);
        if !self.leg.is_outgoing {
            self.cause(Effect::Continuous);
        }
    }
}
