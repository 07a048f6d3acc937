//! What is configured for links and relations.

use std::time::Duration;

use trunkline_codec::m3ua::{NetworkAppearance, RoutingContext, TrafficMode};
use trunkline_codec::mtp::{NetworkIndicator, PointCode, ServiceIndicator, Sls};

use crate::sctp;

/// The most links of one relation: one for each link selection.
pub const MAX_ROUTES: usize = Sls::VALUES;

/// The most application servers on one link.
pub const MAX_CONTEXTS: usize = 256;

/// A link, by its place among those of its [`Transport`](crate::Transport).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkId(pub u16);

impl LinkId {
    /// The place.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A relation, by its place among those of its [`Transport`](crate::Transport).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RelationId(pub u16);

impl RelationId {
    /// The place.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// Which end begins the association.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Sends INIT, and again whenever the association ends.
    Client,
    /// Waits for INIT.
    Server,
}

/// One application server on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextConfig {
    /// The routing context that our ASP Active names, and in single exchange also the peer's.
    pub id: Option<RoutingContext>,
    /// In double exchange, the routing context that the peer's ASP Active names.
    pub remote_id: Option<RoutingContext>,
    /// The point code to register as the routing key, if the peer does not know it beforehand.
    pub register: Option<PointCode>,
}

/// One SCTP association that carries M3UA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkConfig {
    /// Which end begins the association.
    pub role: Role,
    /// The association.
    pub sctp: sctp::Config,
    /// Whether we send ASP Up and ASP Active. The peer's are always answered.
    pub requests: bool,
    /// Whether traffic needs an ASP Active from each end (RFC 4666 5.6.2).
    pub double_exchange: bool,
    /// Whether to stay inactive until the peer says that no other process is active.
    pub standby: bool,
    /// The application servers. At most [`MAX_CONTEXTS`].
    pub contexts: Vec<ContextConfig>,
    /// The traffic mode that we ask for and accept. With none, we ask for none and accept either.
    pub traffic_mode: Option<TrafficMode>,
    /// The network appearance that is sent and expected.
    pub appearance: Option<NetworkAppearance>,
    /// The ASP identifier that our ASP Up carries.
    pub asp_id: Option<u32>,
    /// How long a client waits before it sends INIT again.
    pub reconnect: Duration,
    /// T(ack).
    pub acknowledgement: Duration,
    /// T(r).
    pub recovery: Duration,
    /// T(beat), if BEAT is to be sent.
    pub beat: Option<Duration>,
    /// How often to ask after a destination that is unavailable.
    pub audit: Duration,
    /// How long the send buffer may stay nearly full before the association is aborted.
    pub stall: Duration,
    /// Whether it has been removed: its association is closed in order, and no other is made.
    pub is_retired: bool,
}

impl LinkConfig {
    /// A link with the default timers and no application server.
    pub fn new(role: Role, sctp: sctp::Config) -> Self {
        Self {
            role,
            sctp,
            requests: role == Role::Client,
            double_exchange: false,
            standby: false,
            contexts: Vec::new(),
            traffic_mode: None,
            appearance: None,
            asp_id: None,
            reconnect: Duration::from_secs(1),
            acknowledgement: Duration::from_secs(2),
            recovery: Duration::from_secs(2),
            beat: None,
            audit: Duration::from_secs(10),
            stall: Duration::from_secs(5),
            is_retired: false,
        }
    }

    /// Whether an association can go on under `next`, because only timers and limits differ.
    pub fn can_become(&self, next: &Self) -> bool {
        let settled = |link: &Self| {
            let (sctp, tuning) = (&link.sctp, link.sctp.tuning);
            let ends = (
                sctp.local_port,
                sctp.remote_port,
                sctp.listed_addresses.clone(),
                sctp.remote_addresses.clone(),
            );
            let asp = (
                link.requests,
                link.double_exchange,
                link.standby,
                link.traffic_mode,
                link.appearance,
                link.asp_id,
            );
            (link.role, ends, sctp.max_packet, tuning.streams, tuning.receive_window, asp)
        };
        settled(self) == settled(next)
            && self.contexts == next.contexts
            && (next.is_retired || !self.is_retired)
    }
}

/// One user part at two signalling points, and the links between them.
#[derive(Clone, Debug)]
pub struct RelationConfig {
    /// Our point code.
    pub local: PointCode,
    /// The neighbour's.
    pub remote: PointCode,
    /// The network of both.
    pub network: NetworkIndicator,
    /// The user part.
    pub service: ServiceIndicator,
    /// Its links, each with the place of its context there. At most [`MAX_ROUTES`].
    pub routes: Vec<(LinkId, usize)>,
    /// How many of the last routes are being given up: they take messages in, and are sent none.
    pub leaving: usize,
    /// The octets that may be held while traffic moves between links.
    pub hold_limit: usize,
}

/// The longest message of a user part. A longer one could not be sent on.
pub(super) const MAX_USER_MESSAGE: usize = 4096;
