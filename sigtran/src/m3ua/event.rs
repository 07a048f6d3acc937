//! What links and relations tell their owner.

use std::fmt;
use std::net::IpAddr;

use arrayvec::ArrayVec;
use trunkline_codec::m3ua::{
    ErrorCode, Kind, NetworkAppearance, RegistrationStatus, RoutingContext, TrafficMode,
    Unavailability,
};
use trunkline_codec::mtp::Label;
use trunkline_codec::sctp::Port;

use super::{LinkId, RelationId};
use crate::sctp::{self, Ending, MAX_PATHS, PathStatus};

/// A change that the owner of a [`Transport`](crate::Transport) must hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A link changed its state, or has new trouble.
    Link(LinkId, LinkState, Option<Trouble>),
    /// Something is to be said to a relation's user part.
    Relation(RelationId, Notice),
}

/// The primitives that a user part gets from the transfer part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// MTP-PAUSE and MTP-RESUME, and the state of our own send buffers.
    Status(RelationStatus),
    /// MTP-STATUS: the way to the neighbour is congested.
    Congestion,
    /// MTP-STATUS: the neighbour's user part is not there.
    UserUnavailable(Unavailability),
    /// Another process took over our point code, so what we know of the circuits is void.
    Superseded,
    /// DAVA with no DUNA before it: what was sent until now may have been discarded on the way.
    Reachable,
}

/// Whether a relation can take new calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RelationStatus {
    /// No link reaches the neighbour.
    #[default]
    Paused,
    /// Messages flow.
    Available,
    /// A send buffer is filling, and its room is kept for calls in progress.
    Backlogged,
}

/// How far a link has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkState {
    /// There is no association.
    Down,
    /// The association is up, and the ASP is down.
    Associated,
    /// The ASP is up, and no application server is active.
    Inactive,
    /// At least one application server is active.
    Active,
}

impl LinkState {
    /// The operator's word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Down => "down",
            Self::Associated => "associated",
            Self::Inactive => "inactive",
            Self::Active => "active",
        }
    }
}

/// Why a link is not active, or what it last refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// We wait for the peer to send INIT.
    AwaitingInit,
    /// Our first INIT is out.
    Connecting,
    /// The association ended.
    Ended(Ending),
    /// The peer took no data for too long.
    Stalled,
    /// Its settings have changed.
    Reconfigured,
    /// The peer did not answer BEAT.
    Silent,
    /// INIT came from one of the peer's addresses, between other SCTP ports than the link's.
    WrongSctpPorts {
        /// The port that it came from.
        source: Port,
        /// The port that it was for.
        destination: Port,
    },
    /// INIT came from the peer's address and SCTP port, and from another UDP port.
    WrongUdpPort(u16),
    /// INIT came between the link's SCTP ports, from an address that is not the peer's.
    WrongAddress(IpAddr),
    /// We wait for this message from the peer.
    Awaiting(Kind),
    /// The peer answered our request with an Error.
    Refused(Kind, ErrorCode, Option<RoutingContext>),
    /// The peer sent an Error while the link was active.
    PeerError(ErrorCode),
    /// The peer did not register our routing key.
    NotRegistered(RegistrationStatus),
    /// Another process is, or may be, the active one.
    StandingBy,
    /// The peer named a routing context that the link does not have.
    WrongContext(RoutingContext),
    /// The peer named no routing context, and the link has several.
    MissingContext,
    /// The peer asked for a traffic mode that the link does not have.
    WrongTrafficMode(TrafficMode),
    /// The peer named a network appearance that is not the link's.
    WrongAppearance(NetworkAppearance),
    /// DATA came with a label that fits none of the link's trunks.
    WrongLabel(Label),
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::AwaitingInit => write!(f, "waiting for the peer to send INIT"),
            Self::Connecting => write!(f, "no answer to INIT yet"),
            Self::Ended(ending) => ending.fmt(f),
            Self::Reconfigured => {
                write!(f, "its settings have changed, so we aborted the association")
            }
            Self::Stalled => write!(f, "the peer stopped reading, so we aborted the association"),
            Self::Silent => {
                write!(f, "the peer did not answer BEAT, so we aborted the association")
            }
            Self::WrongSctpPorts { source, destination } => write!(
                f,
                "the peer's address sent INIT from SCTP port {source} to SCTP port {destination}; \
                 check `sctp_port` and `remote.sctp_port`"
            ),
            Self::WrongUdpPort(port) => {
                write!(f, "the peer sent INIT from UDP port {port}; check `remote.udp_port`")
            }
            Self::WrongAddress(address) => {
                write!(f, "INIT came from address {address}; check `remote.addresses`")
            }
            Self::Awaiting(kind) => write!(f, "waiting for {kind} from the peer"),
            Self::Refused(request, code, Some(context)) => {
                write!(f, "the peer refused {request} ({code} {context})")
            }
            Self::Refused(request, code, None) => write!(f, "the peer refused {request} ({code})"),
            Self::PeerError(code) => write!(f, "the peer sent an Error ({code})"),
            Self::NotRegistered(status) => write!(f, "the peer refused our routing key ({status})"),
            Self::StandingBy => write!(f, "standing by until no other process is active"),
            Self::WrongContext(context) => write!(
                f,
                "the peer named routing context {context}, which the link does not have; \
                 check `routing_context`"
            ),
            Self::MissingContext => {
                write!(f, "the peer named no routing context, and the link has several")
            }
            Self::WrongTrafficMode(mode) => {
                write!(f, "the peer asked for traffic mode {mode}; check `traffic_mode`")
            }
            Self::WrongAppearance(NetworkAppearance(appearance)) => write!(
                f,
                "the peer named network appearance {appearance}; check `network_appearance`"
            ),
            Self::WrongLabel(Label { opc, dpc, network, service, .. }) => write!(
                f,
                "dropped {service} from point code {opc} to point code {dpc} with network \
                 indicator {network}, which fits no trunk of this link; check `point_code`, \
                 `network` and `protocol`"
            ),
        }
    }
}

/// What an operator sees of a link.
#[derive(Clone, Debug)]
pub struct LinkStatus {
    /// How far it has come.
    pub state: LinkState,
    /// The state of its association.
    pub association: sctp::State,
    /// Why it is not active, or what it last refused.
    pub trouble: Option<Trouble>,
    /// Its paths.
    pub paths: ArrayVec<PathStatus, MAX_PATHS>,
    /// The octets that wait to be sent or acknowledged.
    pub queued: usize,
    /// The DATA messages delivered.
    pub received: u64,
    /// The DATA messages queued.
    pub sent: u64,
}
