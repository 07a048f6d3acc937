//! B-ISUP, whose calls are known by a signalling identifier at each end.

use trunkline_codec::Counter;
use trunkline_codec::bisup::{Kind, Message, Name, Profile, Sid};
use trunkline_codec::isup::{Digits, Number};
use trunkline_codec::mtp::{Label, PointCode};

use super::found::{Found, range_in};
use super::isup::signals;
use crate::decode::bounded::Bounded;
use crate::decode::layers::Stop;
use crate::decode::{CallKey, Decoded, Parameter, Place, Protocol, Stage, Summary};

const MAX_ASSOCIATIONS: usize = 1 << 17;

/// A call is named by its caller's identifier. This finds that from the called end's.
pub(super) struct Associations {
    pub(super) profile: Profile,
    callers: Bounded<CallKey, CallKey>,
    forgotten: u64,
}

/// The key of the identifier that one end of a label has given.
fn key(label: &Label, owner: PointCode, sid: Sid) -> CallKey {
    CallKey::new(label, u64::from(owner.0) << 32 | u64::from(sid.0))
}

impl Associations {
    pub(super) fn new() -> Self {
        Self { profile: Profile::default(), callers: Bounded::new(MAX_ASSOCIATIONS), forgotten: 0 }
    }

    pub(super) fn decode<'a>(
        &mut self,
        place: Place,
        bytes: &'a [u8],
    ) -> Result<Found<'a>, Stop<'a>> {
        let message = Message::parse(&self.profile, bytes).map_err(|reason| {
            Stop::damaged(
                Protocol::Bisup.name(),
                bytes,
                Message::fault_offset(bytes),
                reason.meaning(),
            )
        })?;
        let (kind, sids) = (message.kind(), message.sids());
        let stage = match kind {
            Some(Kind::Iam) => Stage::Setup,
            Some(Kind::Acm) => Stage::AddressComplete,
            Some(Kind::Anm) => Stage::Answer,
            Some(Kind::Rel) => Stage::Release,
            Some(Kind::Rlc | Kind::Iar) => Stage::ReleaseComplete,
            Some(kind) if kind.is_maintenance() => Stage::Maintenance,
            _ => Stage::During,
        };
        let number = |name| {
            message.get(name).and_then(Number::parse).and_then(|number| signals(number.digits))
        };
        let parameters = message.parameters().map(|p| Parameter {
            code: p.code,
            name: p.name.map(Name::key),
            content: range_in(bytes, p.content),
        });
        let mut decoded = Decoded {
            place,
            protocol: Protocol::Bisup,
            code: message.head()[0],
            name: kind.map_or("unknown", Kind::key),
            title: kind.map_or("unknown message type", Kind::title),
            carries: None,
            cic: None,
            sids,
            call: None,
            stage,
            called: number(Name::CalledNumber),
            subsequent: message
                .get(Name::SubsequentNumber)
                .map(Digits::of_subsequent_number)
                .and_then(signals),
            calling: number(Name::CallingNumber),
            cause: message.cause().map(|(cause, _)| cause),
            bytes: bytes.to_vec(),
            parameters: parameters.collect(),
            understood: 3 + usize::from(u16::from_be_bytes([bytes[1], bytes[2]])),
            reassembled: Vec::new(),
        };
        decoded.call = place
            .label
            .filter(|_| stage != Stage::Maintenance)
            .and_then(|label| self.call(&label, sids));
        Ok(Found { message: decoded, damage: None })
    }

    fn call(
        &mut self,
        label: &Label,
        (origin, destination): (Option<Sid>, Option<Sid>),
    ) -> Option<CallKey> {
        match (
            origin.map(|sid| key(label, label.opc, sid)),
            destination.map(|sid| key(label, label.dpc, sid)),
        ) {
            (Some(caller), None) => {
                self.callers.remove(&caller);
                Some(caller)
            }
            (Some(called), Some(caller)) => {
                // Nothing says when an identifier is last used, so the oldest goes as a matter of course.
                self.forgotten += u64::from(self.callers.insert(called, caller).is_some());
                Some(caller)
            }
            (None, receiver) => receiver
                .map(|receiver| self.callers.touch(&receiver).map_or(receiver, |caller| *caller)),
        }
    }

    pub(super) fn finish(&self, summary: &mut Summary) {
        summary.give_up(
            "old B-ISUP identifiers forgotten, whose calls may have ended",
            self.forgotten,
        );
    }
}
