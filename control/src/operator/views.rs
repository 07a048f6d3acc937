//! The node's state as operators and their programs see it. The field names are the JSON keys.

use serde::{Deserialize, Serialize};

use super::TrafficView;

/// A link.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkView {
    /// Its name.
    pub name: String,
    /// `down`, `associated`, `inactive` or `active`.
    pub state: String,
    /// Why it is not active, or what it last refused.
    pub reason: Option<String>,
    /// `client` or `server`.
    pub role: String,
    /// The worker that owns it.
    pub worker: u16,
    /// The DATA messages that it has delivered.
    pub received: u64,
    /// The DATA messages queued on it.
    pub sent: u64,
    /// The octets that wait to be sent or acknowledged.
    pub queued: usize,
    /// Its paths, the primary first.
    pub paths: Vec<PathView>,
}

/// One path of a link.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PathView {
    /// The peer's address.
    pub address: String,
    /// The port that sends to it.
    pub port: String,
    /// `unused`, `unconfirmed`, `active`, `potentially-failed` or `inactive`.
    pub state: String,
    /// The smoothed round trip.
    pub round_trip_us: Option<u64>,
    /// The retransmission timeout.
    pub rto_ms: u64,
    /// The congestion window, in octets.
    pub congestion_window: usize,
    /// The chunks that were lost on it and sent again.
    pub retransmissions: u64,
}

/// A trunk. On B-ISUP it counts signalling identifiers for circuits, and paths where it says so.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrunkView {
    /// Its name.
    pub name: String,
    /// Its protocol.
    pub protocol: String,
    /// The neighbour's point code.
    pub point_code: u32,
    /// `paused`, `unavailable` (its user part), `resetting`, `backlogged`, `congested` or `available`.
    pub state: String,
    /// Its circuits or paths, as codes and ranges.
    pub range: String,
    /// Those of them that a reload has removed, and that stay until their calls have ended.
    pub draining: String,
    /// How many circuits it has.
    pub circuits: u32,
    /// Those that are idle and not blocked.
    pub idle: u32,
    /// Those with a call from the neighbour.
    pub incoming: u32,
    /// Those with a call to the neighbour.
    pub outgoing: u32,
    /// Those that wait for RLC.
    pub releasing: u32,
    /// Those that wait for a reset, and paths that do.
    pub resetting: u32,
    /// Those whose continuity is being rechecked, or that the neighbour does not have.
    pub out_of_service: u32,
    /// Those that either end has blocked, or such paths.
    pub blocked: u32,
    /// Its calls since the node started.
    #[serde(default)]
    pub traffic: TrafficView,
}

/// A virtual path of a B-ISUP trunk. Each pair of rates is from this node and toward it, in cells a second.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct VirtualPathView {
    /// Its trunk.
    pub trunk: String,
    /// Its name.
    pub vpci: u16,
    /// `resetting`, `blocked` or `available`.
    pub state: String,
    /// Any of `local`, `remote` and, for a transmission fault, `local-hardware`.
    pub blocks: Vec<String>,
    /// Whether this node assigns its channels.
    pub assigns: bool,
    /// How many channels it has.
    pub channels: usize,
    /// Those that are taken.
    pub channels_used: usize,
    /// Its bandwidth.
    pub bandwidth: [u32; 2],
    /// What is booked of that, if this end counts it.
    pub bandwidth_used: Option<[u32; 2]>,
}

/// The first of many.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Page<T> {
    /// How many there are.
    pub total: usize,
    /// As many as were asked for.
    pub listed: Vec<T>,
}

/// A circuit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CircuitView {
    /// Its trunk.
    pub trunk: String,
    /// Its code.
    pub cic: u32,
    /// `idle`, `incoming`, `outgoing`, `releasing`, `resetting`, `testing` or `unequipped`.
    pub state: String,
    /// Any of `local`, `local-hardware`, `remote` and `remote-hardware`.
    pub blocks: Vec<String>,
}

/// A call, by one of its legs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallView {
    /// The leg's trunk.
    pub trunk: String,
    /// The circuit that carries its messages. On B-ISUP, the node's signalling identifier.
    pub cic: u32,
    /// On B-ISUP, its VPCI and VCI, once they are known.
    pub channel: Option<[u16; 2]>,
    /// `incoming` or `outgoing`.
    pub direction: String,
    /// How many circuits it takes.
    pub circuits: u32,
    /// The other leg's trunk, once there is one.
    pub other_trunk: Option<String>,
    /// The other leg's circuit, unless that is on B-ISUP.
    pub other_cic: Option<u32>,
    /// `collecting`, `seizing`, `calling`, `alerting`, `answered` or `suspended`.
    pub phase: String,
    /// How long ago the circuit was seized.
    pub age_seconds: u64,
}

/// A worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkerView {
    /// Its number.
    pub worker: u16,
    /// How many links it owns.
    pub links: usize,
    /// How many circuits it owns.
    pub circuits: u32,
    /// The calls being set up for which it keeps the IAM.
    pub setups: usize,
    /// Its buffers of segmented application information that are in use.
    pub apm_buffers: usize,
    /// The messages that its links have delivered.
    pub messages: u64,
    /// The time that it has spent on packets and queued messages.
    pub busy_seconds: f64,
    /// The share of the last second or so that it spent on them, from 0 to 1.
    pub load: f64,
    /// The mean number of frames that it has taken from a port at once.
    pub burst: f64,
    /// Its busy time for each message received, at the clock rate that the kernel reports.
    pub cycles_per_message: Option<u64>,
    /// The automatic congestion level that its releases carry, or zero.
    pub congestion_level: u8,
    /// The share of ordinary new calls that it refuses, in percent.
    pub refusing: u8,
}

/// What maintenance staff should know.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Alarms {
    /// What is wrong now.
    pub standing: Vec<AlarmView>,
    /// What has happened, the latest first.
    pub notices: Vec<AlarmView>,
}

/// An alarm or a notice.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AlarmView {
    /// The link, trunk or circuits.
    pub subject: String,
    /// A word for programs to match.
    pub kind: String,
    /// What happened.
    pub text: String,
    /// How long ago.
    pub age_seconds: u64,
}
