//! What names an association, a path and a channel.

use std::fmt;

use arrayvec::ArrayVec;

use crate::codes::codes;

/// A signalling identifier: one end's name for an association (Q.2764 6.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sid(pub u32);

/// Names a virtual path connection between two exchanges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Vpci(pub u16);

/// Names a virtual channel of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Vci(pub u16);

/// A connection element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// Its path.
    pub vpci: Vpci,
    /// Its channel there.
    pub vci: Vci,
}

impl Channel {
    /// From its four octets, as a number.
    #[inline]
    pub fn from_bits(bits: u32) -> Self {
        Self { vpci: Vpci((bits >> 16) as u16), vci: Vci(bits as u16) }
    }

    /// Its four octets, as a number.
    #[inline]
    pub fn bits(self) -> u32 {
        u32::from(self.vpci.0) << 16 | u32::from(self.vci.0)
    }
}

/// What a maintenance message is about, as its receiver sees it (Q.2764 3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    /// The association that the receiver knows by this name.
    LocalSid(Sid),
    /// The one that the sender does.
    RemoteSid(Sid),
    /// One channel.
    Channel(Channel),
    /// A whole path.
    Path(Vpci),
}

impl Resource {
    /// Reads the content of a resource identifier.
    pub fn parse(content: &[u8]) -> Option<Self> {
        let (indicator, value) = content.split_first()?;
        let word = value.first_chunk().copied().map(u32::from_be_bytes);
        match indicator & 0x07 {
            0 => word.map(Sid).map(Self::LocalSid),
            1 => word.map(Sid).map(Self::RemoteSid),
            2 => word.map(Channel::from_bits).map(Self::Channel),
            3 => value.first_chunk().map(|&vpci| Self::Path(Vpci(u16::from_be_bytes(vpci)))),
            _ => None,
        }
    }

    /// That content.
    pub fn encode(self) -> ArrayVec<u8, 5> {
        let (indicator, word, len) = match self {
            Self::LocalSid(sid) => (0, sid.0, 4),
            Self::RemoteSid(sid) => (1, sid.0, 4),
            Self::Channel(channel) => (2, channel.bits(), 4),
            Self::Path(vpci) => (3, u32::from(vpci.0) << 16, 2),
        };
        [indicator].into_iter().chain(word.to_be_bytes().into_iter().take(len)).collect()
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LocalSid(sid) => write!(f, "local SID {}", sid.0),
            Self::RemoteSid(sid) => write!(f, "remote SID {}", sid.0),
            Self::Channel(Channel { vpci, vci }) => write!(f, "channel {}/{}", vpci.0, vci.0),
            Self::Path(vpci) => write!(f, "path {}", vpci.0),
        }
    }
}

codes! {
    /// What a consistency check found.
    pub struct CheckResult(u8) {
        FAILED = 0, "failed";
        PASSED = 1, "passed";
        NOT_PERFORMED = 2, "not performed";
    }
}
