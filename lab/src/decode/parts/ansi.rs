//! Telling ANSI ISUP from ITU ISUP. They have one service indicator, and most ANSI messages would
//! pass for ITU ones with other meanings.

use std::ops::RangeInclusive;

use trunkline_codec::isup::{Message, MessageType};
use trunkline_codec::mtp::{Label, PointCode};

use crate::decode::bounded::Bounded;
use crate::decode::layers::Stop;
use crate::decode::{CallKey, Summary};

pub(in crate::decode) const NOT_DECODED: Stop = Stop::other("ANSI ISUP");
const WIDE: Stop = Stop::other("ANSI ISUP, or another with point codes over 14 bits");

const CIC_LEN: usize = 2;
/// ANSI's routing label has seven octets, and ITU's four.
const LONGER_LABEL: usize = 3;
/// Circuit reservation, circuit validation and exit.
const OWN_TYPES: RangeInclusive<u8> = 0xe9..=0xed;
/// They are short, so anything longer is taken for a damaged ITU message.
const OWN_LEN: usize = 32;
const MAX_RELATIONS: usize = 4096;

/// ANSI's IAM has no medium requirement, and three pointers. The first, always 3, leads to the user
/// service information, and the second to just after it, where ITU's one pointer would be 2.
fn is_its_iam(user: &[u8]) -> bool {
    match user.get(CIC_LEN..) {
        Some(&[kind, _, _, _, _, 3, called, _, service_len @ 2..=13, ..]) => {
            MessageType(kind) == MessageType::IAM && called == 3 + service_len
        }
        _ => false,
    }
}

/// The message after the CIC, and what follows it, if it is well formed and of a known type.
fn known(user: &[u8]) -> Option<(MessageType, &[u8])> {
    let body = user.get(CIC_LEN..)?;
    let message = Message::parse(body).ok()?;
    let kind = message.kind();
    let has_layout = kind.text().is_some() && !matches!(kind, MessageType::PAM | MessageType::CRG);
    has_layout.then(|| (kind, &body[message.bytes().len()..]))
}

/// Whether what follows an ITU label makes no message, and what follows an ANSI label does.
pub(in crate::decode) fn has_its_label(user: &[u8]) -> bool {
    let Some(later) = user.get(LONGER_LABEL..) else { return false };
    let is_padded = |rest: &[u8]| rest.iter().all(|&octet| octet == 0);
    let is_own = || match *later {
        // Its RLC has no pointer.
        [_, _, kind] if MessageType(kind) == MessageType::RLC => true,
        [_, _, kind, ref rest @ ..] => OWN_TYPES.contains(&kind) && rest.len() <= OWN_LEN,
        _ => false,
    };
    match known(user) {
        Some((kind, rest)) if is_padded(rest) => kind != MessageType::IAM && is_its_iam(later),
        _ => is_its_iam(later) || known(later).is_some_and(|(_, rest)| is_padded(rest)) || is_own(),
    }
}

/// The pairs of exchanges that an IAM has shown to speak ANSI ISUP.
pub(super) struct Relations {
    known: Bounded<CallKey, ()>,
    forgotten: u64,
}

impl Relations {
    pub(super) fn new() -> Self {
        Self { known: Bounded::new(MAX_RELATIONS), forgotten: 0 }
    }

    pub(super) fn refuse(
        &mut self,
        label: Option<&Label>,
        user: &[u8],
    ) -> Result<(), Stop<'static>> {
        if label.is_some_and(|label| label.opc.max(label.dpc) > PointCode::MAX) {
            return Err(WIDE);
        }
        let relation = label.map(|label| CallKey::new(label, 0));
        if is_its_iam(user) {
            let oldest = relation.and_then(|relation| self.known.insert(relation, ()));
            self.forgotten += u64::from(oldest.is_some());
            return Err(NOT_DECODED);
        }
        let Some(relation) = relation.filter(|key| self.known.peek(key).is_some()) else {
            return Ok(());
        };
        // An ITU IAM between the two shows that the other was only damaged.
        match known(user) {
            Some((MessageType::IAM, _)) => self.known.remove(&relation).ok_or(NOT_DECODED),
            _ => Err(NOT_DECODED),
        }
    }

    pub(super) fn finish(&self, summary: &mut Summary) {
        summary.give_up("pairs of exchanges forgotten to speak ANSI ISUP", self.forgotten);
    }
}
