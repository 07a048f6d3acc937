//! One frame of a capture, and the kinds of header that it can begin with.

use std::time::Duration;

/// One frame of a capture.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    /// What its first header is.
    pub link: LinkType,
    /// Which of the capture's interfaces saw it.
    pub interface: u32,
    /// Its number, counted from 1.
    pub number: u64,
    /// The time since the Unix epoch.
    pub time: Option<Duration>,
    /// What was captured of it.
    pub bytes: &'a [u8],
}

/// What a capture's frames begin with, by its number in pcap and pcapng.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkType(pub u16);

impl LinkType {
    /// BSD loopback: four octets, then IP.
    pub const NULL: Self = Self(0);
    /// Ethernet.
    pub const ETHERNET: Self = Self(1);
    /// IP of either version.
    pub const RAW: Self = Self(101);
    /// OpenBSD loopback: four octets, then IP.
    pub const LOOP: Self = Self(108);
    /// Linux cooked, version 1.
    pub const COOKED: Self = Self(113);
    /// MTP2 after four octets that name the link and the direction.
    pub const MTP2_WITH_HEADER: Self = Self(139);
    /// MTP2, with or without its check sequence.
    pub const MTP2: Self = Self(140);
    /// MTP3, from the service information octet.
    pub const MTP3: Self = Self(141);
    /// SCCP with nothing under it.
    pub const SCCP: Self = Self(142);
    /// IPv4.
    pub const IPV4: Self = Self(228);
    /// IPv6.
    pub const IPV6: Self = Self(229);
    /// SCTP with nothing under it.
    pub const SCTP: Self = Self(248);
    /// Linux cooked, version 2.
    pub const COOKED_2: Self = Self(276);
    /// Raw IP as some systems number it.
    pub(super) const RAW_OLD: [Self; 2] = [Self(12), Self(14)];
}
