//! M3UA messages as a peer would write them, without the codec's writers.

use trunkline_codec::m3ua::{ErrorCode, Kind, Status, Tag};

pub(super) const OURS: u32 = 1;
pub(super) const THEIRS: u32 = 2;
pub(super) const CONTEXT: u32 = 10;

/// A whole message.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Raw(pub(super) Vec<u8>);

impl std::fmt::Debug for Raw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.kind(), hex::encode(&self.0))
    }
}

pub(super) fn message(kind: Kind) -> Raw {
    let [class, kind] = kind.0.to_be_bytes();
    Raw(vec![1, 0, class, kind, 0, 0, 0, 8])
}

impl Raw {
    pub(super) fn kind(&self) -> Kind {
        Kind(u16::from_be_bytes([self.0[2], self.0[3]]))
    }

    pub(super) fn octets(mut self, tag: Tag, value: &[u8]) -> Self {
        self.0.extend(tag.0.to_be_bytes());
        self.0.extend((value.len() as u16 + 4).to_be_bytes());
        self.0.extend(value);
        let len = self.0.len().next_multiple_of(4);
        self.0.resize(len, 0);
        self.0[4..8].copy_from_slice(&(len as u32).to_be_bytes());
        self
    }

    pub(super) fn with(self, tag: Tag, numbers: &[u32]) -> Self {
        self.octets(tag, &Vec::from_iter(numbers.iter().flat_map(|number| number.to_be_bytes())))
    }

    /// Adds a parameter that holds others, each of one number.
    pub(super) fn nest(self, tag: Tag, inner: &[(Tag, u32)]) -> Self {
        let words = inner.iter().flat_map(|&(tag, value)| [u32::from(tag.0) << 16 | 8, value]);
        self.with(tag, &Vec::from_iter(words))
    }

    pub(super) fn context(self, id: u32) -> Self {
        self.with(Tag::ROUTING_CONTEXT, &[id])
    }

    pub(super) fn affecting(self, mask: u32, point_code: u32) -> Self {
        self.with(Tag::AFFECTED_POINT_CODE, &[mask << 24 | point_code])
    }

    /// Adds the protocol data of national ISUP.
    pub(super) fn carrying(self, (opc, dpc): (u32, u32), sls: u8, user: &[u8]) -> Self {
        let label = [opc.to_be_bytes(), dpc.to_be_bytes(), [5, 2, 0, sls]];
        self.octets(Tag::PROTOCOL_DATA, &[label.as_flattened(), user].concat())
    }

    pub(super) fn quoting(self, offending: &Self) -> Self {
        self.octets(Tag::DIAGNOSTIC, &offending.0[..offending.0.len().min(40)])
    }
}

pub(super) fn data_in(user: &[u8]) -> Raw {
    message(Kind::DATA).context(CONTEXT).carrying((THEIRS, OURS), 0, user)
}

pub(super) fn data_out(sls: u8, user: &[u8]) -> Raw {
    message(Kind::DATA).context(CONTEXT).carrying((OURS, THEIRS), sls, user)
}

pub(super) fn notify(status: Status) -> Raw {
    message(Kind::NTFY).with(Tag::STATUS, &[status.0]).context(CONTEXT)
}

pub(super) fn error(code: ErrorCode) -> Raw {
    message(Kind::ERR).with(Tag::ERROR_CODE, &[code.0])
}

/// BEAT or BEAT Ack with the number that the transport gives it.
pub(super) fn beat(kind: Kind, number: u32) -> Raw {
    message(kind).with(Tag::HEARTBEAT_DATA, &[0, number])
}
