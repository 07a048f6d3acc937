//! The numbers of SCTP.

use std::fmt;

use crate::codes::codes;

/// An SCTP port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Port(pub u16);

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A verification tag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tag(pub u32);

impl Tag {
    /// The tag of a packet that holds INIT, and of a peer that is not known yet.
    pub const NONE: Self = Self(0);
}

/// A transmission sequence number. It wraps, so it is compared by distance (RFC 9260 1.6).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tsn(pub u32);

impl Tsn {
    /// The number `steps` later.
    #[inline]
    pub fn plus(self, steps: u32) -> Self {
        Self(self.0.wrapping_add(steps))
    }

    /// The number before this one.
    #[inline]
    pub fn previous(self) -> Self {
        Self(self.0.wrapping_sub(1))
    }

    /// How far this is after `other`; negative if it is before.
    #[inline]
    pub fn since(self, other: Self) -> i32 {
        self.0.wrapping_sub(other.0) as i32
    }
}

/// A stream identifier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stream(pub u16);

/// A stream sequence number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ssn(pub u16);

codes! {
    /// What the user data of a chunk is.
    pub struct PayloadProtocol(u32) {
        UNSPECIFIED = 0, "unspecified";
        M2UA = 2, "M2UA";
        M3UA = 3, "M3UA";
        M2PA = 5, "M2PA";
    }
}

codes! {
    /// The type of a chunk (RFC 9260 3.2).
    pub struct ChunkType(u8) {
        DATA = 0, "DATA";
        INIT = 1, "INIT";
        INIT_ACK = 2, "INIT ACK";
        SACK = 3, "SACK";
        HEARTBEAT = 4, "HEARTBEAT";
        HEARTBEAT_ACK = 5, "HEARTBEAT ACK";
        ABORT = 6, "ABORT";
        SHUTDOWN = 7, "SHUTDOWN";
        SHUTDOWN_ACK = 8, "SHUTDOWN ACK";
        ERROR = 9, "ERROR";
        COOKIE_ECHO = 10, "COOKIE ECHO";
        COOKIE_ACK = 11, "COOKIE ACK";
        SHUTDOWN_COMPLETE = 14, "SHUTDOWN COMPLETE";
    }
}

impl ChunkType {
    /// The first two octets of a chunk of this type with these flags.
    #[inline]
    pub fn with_flags(self, flags: u8) -> u16 {
        u16::from_be_bytes([self.0, flags])
    }

    /// The first two octets of a chunk of this type with no flag set.
    #[inline]
    pub fn tag(self) -> u16 {
        self.with_flags(0)
    }
}

codes! {
    /// The type of a parameter of INIT, INIT ACK or HEARTBEAT (RFC 9260 3.3.2.1, 3.3.3.1).
    pub struct ParameterType(u16) {
        HEARTBEAT_INFO = 1, "heartbeat information";
        IPV4_ADDRESS = 5, "IPv4 address";
        IPV6_ADDRESS = 6, "IPv6 address";
        STATE_COOKIE = 7, "state cookie";
        UNRECOGNIZED = 8, "unrecognized parameter";
        COOKIE_PRESERVATIVE = 9, "cookie preservative";
        HOST_NAME = 11, "host name address";
        ADDRESS_TYPES = 12, "supported address types";
    }
}

codes! {
    /// The reason in an ABORT or ERROR chunk (RFC 9260 3.3.10).
    pub struct ErrorCause(u16) {
        INVALID_STREAM = 1, "invalid stream identifier";
        MISSING_PARAMETER = 2, "missing mandatory parameter";
        STALE_COOKIE = 3, "stale cookie";
        OUT_OF_RESOURCE = 4, "out of resource";
        UNRESOLVABLE_ADDRESS = 5, "unresolvable address";
        UNRECOGNIZED_CHUNK = 6, "unrecognized chunk type";
        INVALID_PARAMETER = 7, "invalid mandatory parameter";
        UNRECOGNIZED_PARAMETERS = 8, "unrecognized parameters";
        NO_USER_DATA = 9, "no user data";
        COOKIE_WHILE_SHUTTING_DOWN = 10, "cookie received while shutting down";
        NEW_ADDRESSES = 11, "restart with new addresses";
        USER_ABORT = 12, "user-initiated abort";
        PROTOCOL_VIOLATION = 13, "protocol violation";
    }
}

/// What the two highest bits of an unknown chunk or parameter type ask for (RFC 9260 3.2, 3.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unknown {
    /// Go on with what follows; otherwise stop there.
    pub skip: bool,
    /// Tell the sender.
    pub report: bool,
}

impl Unknown {
    /// Reads the bits from the first two octets of a chunk or parameter.
    pub fn of(tag: u16) -> Self {
        Self { skip: tag & 0x8000 != 0, report: tag & 0x4000 != 0 }
    }
}
