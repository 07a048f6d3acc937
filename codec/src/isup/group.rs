//! The circuits that a maintenance message is about (Q.763 3.13, 3.43).

use super::{Cic, Code, Draft, Message, MessageType};
use crate::Malformed;
use crate::codes::codes;

codes! {
    /// Why a group is blocked or unblocked.
    pub struct Supervision(u8) {
        MAINTENANCE = 0, "maintenance oriented";
        HARDWARE = 1, "hardware failure oriented";
    }
}

/// One bit for each circuit of a range, by its distance from the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GroupStatus([u8; 32]);

impl GroupStatus {
    /// Sets the bit of a circuit.
    pub fn insert(&mut self, offset: u8) {
        self.0[usize::from(offset / 8)] |= 1 << (offset % 8);
    }

    /// Whether the bit of a circuit is set.
    pub fn contains(&self, offset: u8) -> bool {
        self.0[usize::from(offset / 8)] & 1 << (offset % 8) != 0
    }

    /// The circuits whose bits are set.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = u8> + Clone {
        (0..=u8::MAX).filter(move |&offset| self.contains(offset))
    }

    /// Whether no bit is set.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Extend<u8> for GroupStatus {
    fn extend<I: IntoIterator<Item = u8>>(&mut self, offsets: I) {
        offsets.into_iter().for_each(|offset| self.insert(offset));
    }
}

impl FromIterator<u8> for GroupStatus {
    fn from_iter<I: IntoIterator<Item = u8>>(offsets: I) -> Self {
        let mut status = Self::default();
        status.extend(offsets);
        status
    }
}

/// A maintenance message. One about a single circuit reads as a group of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group {
    /// The message type.
    pub kind: MessageType,
    /// The first circuit.
    pub cic: Cic,
    /// How many circuits follow the first.
    pub range: u8,
    /// The type of a blocking.
    pub supervision: Supervision,
    /// The status bits. In a message that has none, every circuit of the range is set.
    pub status: GroupStatus,
}

impl Group {
    /// The most circuits that one message may affect (Q.763 3.43).
    pub const MAX_CIRCUITS: usize = 32;

    /// A message about every circuit of a range.
    pub fn whole(kind: MessageType, cic: Cic, range: u8) -> Self {
        let status = (0..=range).collect();
        Self { kind, cic, range, supervision: Supervision::MAINTENANCE, status }
    }

    /// RSC for one circuit, and GRS for more.
    pub fn reset(cic: Cic, range: u8) -> Self {
        Self::whole(if range == 0 { MessageType::RSC } else { MessageType::GRS }, cic, range)
    }

    /// The message that blocks or unblocks the circuits of `status`, whose first is `cic`.
    /// Only a group message can name a hardware failure, and its range is never zero.
    pub fn blocking(blocks: bool, supervision: Supervision, cic: Cic, status: GroupStatus) -> Self {
        let range = status.iter().next_back().unwrap_or(0);
        let (kind, range) = match (range == 0 && supervision == Supervision::MAINTENANCE, blocks) {
            (true, true) => (MessageType::BLO, 0),
            (true, false) => (MessageType::UBL, 0),
            (false, true) => (MessageType::CGB, range.max(1)),
            (false, false) => (MessageType::CGU, range.max(1)),
        };
        Self { kind, cic, range, supervision, status }
    }

    /// Reads a message. It is refused where Q.767 D.2.9.2.3 ix and D.2.10.3.3 i discard it.
    pub fn parse(cic: Cic, message: &Message) -> Result<Self, Malformed> {
        let kind = message.kind();
        let value = message.get(Code::RANGE_AND_STATUS).filter(|_| has_range(kind));
        let Some(&[range, ref bits @ ..]) = value else {
            return Ok(Self::whole(kind, cic, 0));
        };
        let mut group = Self::whole(kind, cic, range);
        if has_status(kind) {
            let bits = bits.get(..status_len(range)).ok_or(Malformed::IsupRange)?;
            let mut all = GroupStatus::default();
            all.0[..bits.len()].copy_from_slice(bits);
            group.status = all.iter().filter(|&offset| offset <= range).collect();
        }
        let supervision = message.get(Code::GROUP_SUPERVISION);
        if let Some(&[octet]) = supervision {
            group.supervision = Supervision(octet & 0x03);
        }
        let affected = if supervision.is_some() {
            group.status.iter().count()
        } else {
            usize::from(range) + 1
        };
        let is_query = matches!(kind, MessageType::CQM | MessageType::CQR);
        let allowed = affected <= Self::MAX_CIRCUITS
            && (range > 0 || is_query)
            && cic.0.checked_add(range.into()).is_some()
            && group.supervision.text().is_some();
        if allowed { Ok(group) } else { Err(Malformed::IsupRange) }
    }

    /// The message, without its circuit identification code.
    pub fn draft(&self) -> Draft {
        let mut draft = Draft::new(self.kind);
        if let Some([supervision]) = draft.get_mut(Code::GROUP_SUPERVISION) {
            *supervision = self.supervision.0;
        }
        if has_range(self.kind) {
            let mut value = [self.range; 1 + size_of::<GroupStatus>()];
            value[1..].copy_from_slice(&self.status.0);
            let len = 1 + if has_status(self.kind) { status_len(self.range) } else { 0 };
            draft.set(Code::RANGE_AND_STATUS, &value[..len]).expect("33 octets fit");
        }
        draft
    }

    /// The last circuit of the range.
    pub fn last(&self) -> Cic {
        self.cic.plus(self.range)
    }
}

fn has_status(kind: MessageType) -> bool {
    use MessageType as M;
    matches!(kind, M::GRA | M::CGB | M::CGU | M::CGBA | M::CGUA)
}

fn has_range(kind: MessageType) -> bool {
    has_status(kind) || matches!(kind, MessageType::GRS | MessageType::CQM | MessageType::CQR)
}

fn status_len(range: u8) -> usize {
    usize::from(range) / 8 + 1
}
