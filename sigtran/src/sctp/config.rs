//! What is configured for an association.

use std::net::IpAddr;
use std::time::Duration;

use arrayvec::ArrayVec;
use trunkline_codec::sctp::Port;

/// The most addresses at either end of an association.
pub const MAX_PATHS: usize = 4;
/// The longest SCTP packet: one that fills a jumbo frame.
pub const MAX_PACKET: usize = 9216;
/// The longest user message. M3UA's longest carries 4,096 octets.
pub(crate) const MAX_MESSAGE: usize = 8192;

/// The two ends of an association.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    /// Our port.
    pub local_port: Port,
    /// The peer's port.
    pub remote_port: Port,
    /// The addresses that INIT and INIT ACK list. A single-homed end lists none (RFC 6951 5.7).
    pub listed_addresses: ArrayVec<IpAddr, MAX_PATHS>,
    /// The peer's addresses, one for each path. The first is the primary.
    pub remote_addresses: ArrayVec<IpAddr, MAX_PATHS>,
    /// The longest SCTP packet that every path carries.
    pub max_packet: usize,
    /// Timers and sizes.
    pub tuning: Tuning,
}

/// The protocol parameters of RFC 9260 16.
///
/// The defaults are for signalling, where a link must be declared down within seconds. The least
/// retransmission timeout stays above the 200 ms for which a peer may delay its SACK.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    /// RTO.Initial.
    pub rto_initial: Duration,
    /// RTO.Min.
    pub rto_min: Duration,
    /// RTO.Max.
    pub rto_max: Duration,
    /// HB.interval.
    pub heartbeat: Duration,
    /// SACK.Delay.
    pub sack_delay: Duration,
    /// Valid.Cookie.Life.
    pub cookie_life: Duration,
    /// Path.Max.Retrans.
    pub path_retries: u32,
    /// Association.Max.Retrans, which also stands for Max.Init.Retransmits.
    pub association_retries: u32,
    /// The streams offered each way.
    pub streams: u16,
    /// The receive window, in octets.
    pub receive_window: u32,
    /// The octets that may wait to be sent or acknowledged.
    pub send_buffer: usize,
    /// Whether a packet may have more than one new DATA chunk.
    pub bundles: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            rto_initial: Duration::from_millis(500),
            rto_min: Duration::from_millis(250),
            rto_max: Duration::from_secs(1),
            heartbeat: Duration::from_secs(1),
            sack_delay: Duration::from_millis(10),
            cookie_life: Duration::from_secs(60),
            path_retries: 3,
            association_retries: 6,
            // One for management, and one for each link selection.
            streams: 17,
            receive_window: 256 * 1024,
            send_buffer: 256 * 1024,
            bundles: true,
        }
    }
}
