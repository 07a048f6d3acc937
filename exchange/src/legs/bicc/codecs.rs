//! Codec negotiation (TRQ.2140 8.1.4, 8.1.5) and modification (8.1.7).
//!
//! The two legs of a transit node tell each other of it in the same words as nodes do.

use trunkline_codec::apm::bat::{Action, Bat, Codec, Codecs};
use trunkline_codec::isup::Cause;

use super::association::{Change, Effect, Flags, Machine, Stage};
use crate::{BearerAction, Count, Timer};

/// Those of `offered` whose type is among `supported`, in the order of the offer.
pub(super) fn common(offered: &Codecs, supported: &Codecs) -> Codecs {
    offered.iter().copied().filter(|codec| has(supported, codec)).collect()
}

fn has(codecs: &Codecs, codec: &Codec) -> bool {
    codecs.iter().any(|other| other.is_like(codec))
}

impl Machine<'_, '_> {
    /// The incoming leg has found its outgoing one, which `negotiates` or does not.
    pub(super) fn on_routed(&mut self, negotiates: bool) {
        if !self.own.flags.contains(Flags::NEGOTIATING) {
            // A leg that the call is rerouted to knows nothing of the codec.
            return self.own.flags.remove(Flags::TANDEM);
        }
        if negotiates {
            self.cause(Effect::TellOtherLeg(Bat {
                codecs: self.own.codecs,
                ..Bat::new(Action::NONE)
            }));
        } else {
            self.on_other_leg(&Bat::new(Action::SELECTED_CODEC));
        }
    }

    pub(super) fn on_other_leg(&mut self, bat: &Bat) {
        match (self.own.stage, bat.action) {
            (Stage::Reserved, Action::NONE) if self.own.codecs.is_empty() => {
                self.cause(Effect::TellOtherLeg(Bat::new(Action::SELECTED_CODEC)))
            }
            (Stage::Reserved, Action::NONE) => {
                let passed = common(&bat.codecs, &self.own.codecs);
                self.own.flags.insert(Flags::TANDEM);
                self.own.codecs = passed;
                if passed.is_empty() {
                    self.fail(Cause::RESOURCE_UNAVAILABLE);
                }
            }
            (Stage::Preparing | Stage::Selecting, Action::SELECTED_CODEC)
                if self.own.flags.contains(Flags::NEGOTIATING) =>
            {
                self.own.flags.insert(Flags::CHOSEN);
                self.own.codec = bat.codec;
                if bat.codec.is_some() {
                    self.own.codecs = common(&self.own.codecs, &bat.codecs);
                }
                self.select_if_chosen();
            }
            (_, Action::MODIFY_CODEC) => {
                bat.codec.into_iter().for_each(|codec| self.ask_for_change(codec, Some(bat.codecs)))
            }
            (Stage::Up, Action::CODEC_MODIFIED | Action::CODEC_NOT_MODIFIED) => {
                let is_changed = bat.action == Action::CODEC_MODIFIED;
                if let (Change::Received(codec), true) = (self.own.change, is_changed) {
                    self.cause(Effect::Ask(BearerAction::SetCodec(codec)));
                }
                self.answer_change(is_changed);
            }
            _ => {}
        }
    }

    /// The list for the outgoing IAM.
    pub(super) fn offer_codecs(&mut self) -> Codecs {
        if !self.leg.trunk.negotiates_codecs {
            self.own.codecs.clear();
        }
        self.own.flags.set(Flags::NEGOTIATING, !self.own.codecs.is_empty());
        self.own.codecs
    }

    /// The incoming leg takes the codec that was chosen further on, or else the first that it can.
    pub(super) fn select_if_chosen(&mut self) {
        if self.own.stage != Stage::Selecting || !self.own.flags.contains(Flags::CHOSEN) {
            return;
        }
        let chosen = self.own.codec.filter(|codec| has(&self.own.codecs, codec));
        self.own.flags.set(Flags::TANDEM, chosen.is_some());
        match chosen.or(self.own.codecs.first().copied()) {
            Some(codec) => {
                self.settle_on(codec);
                self.answer_offer();
            }
            None => self.fail(Cause::RESOURCE_UNAVAILABLE),
        }
    }

    /// The outgoing leg hears of the selected codec, or learns that none will be.
    pub(super) fn on_selected(&mut self, bat: &Bat) {
        self.own.flags.remove(Flags::NEGOTIATING);
        if let Some(codec) = bat.codec {
            if !has(&self.own.codecs, &codec) {
                return self.fail(Cause::PROTOCOL_ERROR);
            }
            let available =
                if bat.codecs.is_empty() { [codec].into_iter().collect() } else { bat.codecs };
            self.own.codecs = common(&available, &self.own.codecs);
            self.settle_on(codec);
        }
        if self.own.flags.contains(Flags::TANDEM) {
            self.cause(Effect::TellOtherLeg(Bat {
                codec: bat.codec,
                codecs: self.own.codecs,
                ..Bat::new(Action::SELECTED_CODEC)
            }));
        }
    }

    fn settle_on(&mut self, codec: Codec) {
        self.own.flags.remove(Flags::NEGOTIATING);
        self.own.codec = Some(codec);
        self.cause(Effect::Ask(BearerAction::SetCodec(codec)));
    }

    /// A request for a change may shorten the list of those that remain available (5.17).
    fn propose(&mut self, list: &Codecs) {
        self.own.proposed =
            if list.is_empty() { self.own.codecs } else { common(&self.own.codecs, list) };
    }

    fn may_change_to(&self, codec: &Codec) -> bool {
        self.own.stage == Stage::Up && self.own.codec.is_some() && has(&self.own.codecs, codec)
    }

    /// Our controller or the other leg wants another codec. When two changes cross, the one in the
    /// direction of the call wins.
    pub(super) fn ask_for_change(&mut self, codec: Codec, other_legs_list: Option<Codecs>) {
        let for_other_leg = other_legs_list.is_some();
        if for_other_leg && matches!(self.own.change, Change::Received(_)) {
            if !self.leg.is_outgoing {
                return;
            }
            self.answer_change(false);
        }
        if self.own.change != Change::None || !self.may_change_to(&codec) {
            return self.report_change(codec, for_other_leg, false);
        }
        self.own.change = Change::Sent { codec, for_other_leg };
        self.propose(&other_legs_list.unwrap_or_default());
        self.send(&Bat {
            codec: Some(codec),
            codecs: self.own.proposed,
            ..Bat::new(Action::MODIFY_CODEC)
        });
        self.cause(Effect::Start(Timer::Tbearer));
    }

    pub(super) fn on_change_answered(&mut self, is_changed: bool) {
        let Change::Sent { codec, for_other_leg } = self.own.change else {
            return self.cause(Effect::Count(Count::BatUnexpected));
        };
        self.own.change = Change::None;
        self.cause(Effect::StopTimer);
        self.report_change(codec, for_other_leg, is_changed);
    }

    fn report_change(&mut self, codec: Codec, to_other_leg: bool, is_changed: bool) {
        if is_changed {
            self.own.codecs = self.own.proposed;
            self.settle_on(codec);
            self.cause(Effect::Count(Count::CodecChanges));
        }
        if to_other_leg {
            self.cause(Effect::TellOtherLeg(Bat::new(outcome(is_changed))));
        } else if !is_changed {
            self.cause(Effect::Ask(BearerAction::KeepCodec));
        }
    }

    /// The neighbour wants another codec.
    pub(super) fn on_change_asked(&mut self, bat: &Bat) {
        if !self.leg.is_outgoing && matches!(self.own.change, Change::Sent { .. }) {
            self.on_change_answered(false);
        }
        let Some(codec) = bat
            .codec
            .or(self.own.codec)
            .filter(|codec| self.own.change == Change::None && self.may_change_to(codec))
        else {
            return self.send(&Bat::new(Action::CODEC_NOT_MODIFIED));
        };
        self.own.change = Change::Received(codec);
        self.propose(&bat.codecs);
        self.cause(Effect::Start(Timer::Tbearer));
        self.cause(match self.own.flags.contains(Flags::TANDEM) {
            true => Effect::TellOtherLeg(Bat {
                codec: Some(codec),
                codecs: self.own.proposed,
                ..Bat::new(Action::MODIFY_CODEC)
            }),
            false => Effect::Ask(BearerAction::ChangeCodec(codec)),
        });
    }

    pub(super) fn answer_change(&mut self, is_changed: bool) {
        let Change::Received(codec) = self.own.change else { return };
        self.own.change = Change::None;
        if is_changed {
            (self.own.codec, self.own.codecs) = (Some(codec), self.own.proposed);
        }
        self.cause(Effect::StopTimer);
        self.send(&Bat::new(outcome(is_changed)));
    }
}

fn outcome(is_changed: bool) -> Action {
    if is_changed { Action::CODEC_MODIFIED } else { Action::CODEC_NOT_MODIFIED }
}
