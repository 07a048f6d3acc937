//! The tables and keys of a node file, as they are written. `docs/configuration.md` explains them.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;
use trunkline_codec::mtp::NetworkIndicator;

use super::load::LoadSection;
use super::policy::values::{CallingCategory, Days, Hours, Nature, NumberRange};
use super::policy::written;
use super::rate_sheet::RateSheet;
use super::values::{Aesa, Circuits, Code, Country, Many, PathOr, Prefix, Span, many};
use crate::records::RecordFormat;

pub(super) const MAX_WORKERS: u16 = 64;

pub(super) type Optional<T> = Option<Spanned<T>>;
pub(super) type Timers = BTreeMap<Spanned<String>, Spanned<Span>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    /// It is checked before the rest is read.
    #[serde(default, rename = "version")]
    _version: IgnoredAny,
    pub(super) node: Node,
    #[serde(default)]
    pub(super) dpdk: Dpdk,
    #[serde(default)]
    pub(super) bearer: Bearer,
    #[serde(default)]
    pub(super) bisup: Bisup,
    #[serde(default)]
    pub(super) port: Vec<Port>,
    #[serde(default)]
    pub(super) link: Vec<Link>,
    #[serde(default)]
    pub(super) trunk: Vec<Trunk>,
    #[serde(default)]
    pub(super) route: Vec<Spanned<Route>>,
    #[serde(default)]
    pub(super) rate_sheet: Vec<RateSheet>,
    #[serde(default)]
    pub(super) timers: Timers,
    #[serde(default)]
    pub(super) gap: Vec<written::Gap>,
    pub(super) portability: Option<written::Portability>,
    pub(super) records: Option<Records>,
    pub(super) load: Option<LoadSection>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [node]")]
pub(super) struct Node {
    pub(super) name: String,
    pub(super) point_code: Code,
    pub(super) network: Option<Network>,
    pub(super) country_code: Option<Country>,
    pub(super) time_zone: Optional<String>,
    pub(super) hop_counter: Optional<u8>,
    pub(super) address: Optional<Prefix>,
    pub(super) shed_after: Option<Span>,
    pub(super) apm_buffers: Optional<usize>,
    pub(super) workers: Optional<u16>,
    pub(super) cores: Optional<Vec<usize>>,
    pub(super) state_dir: Option<PathBuf>,
    #[serde(default, deserialize_with = "many")]
    pub(super) routes: Vec<PathOr<RouteTable>>,
    pub(super) http: Option<SocketAddr>,
    pub(super) drain: Option<Span>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Network {
    International,
    InternationalSpare,
    National,
    NationalSpare,
}

impl From<Network> for NetworkIndicator {
    fn from(network: Network) -> Self {
        match network {
            Network::International => Self::INTERNATIONAL,
            Network::InternationalSpare => Self::INTERNATIONAL_SPARE,
            Network::National => Self::NATIONAL,
            Network::NationalSpare => Self::NATIONAL_SPARE,
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [dpdk]")]
pub(super) struct Dpdk {
    pub(super) hugepages: Option<bool>,
    #[serde(default)]
    pub(super) arguments: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [bearer]")]
pub(super) struct Bearer {
    pub(super) driver: Optional<BearerDriver>,
    pub(super) socket: Optional<PathBuf>,
    pub(super) timeout: Optional<Span>,
}

impl Bearer {
    pub(super) fn has_controller(&self) -> bool {
        self.driver.as_ref().is_some_and(|driver| *driver.get_ref() == BearerDriver::Socket)
    }
}

#[derive(PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum BearerDriver {
    None,
    Socket,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[port]]")]
pub(super) struct Port {
    pub(super) name: Spanned<String>,
    pub(super) driver: Spanned<Driver>,
    pub(super) address: Spanned<String>,
    pub(super) mtu: Optional<u16>,
    pub(super) dscp: Optional<u8>,
    pub(super) device: Optional<String>,
    pub(super) queues: Optional<u16>,
    pub(super) gateway: Optional<IpAddr>,
    pub(super) vlan: Optional<u16>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Driver {
    Udp,
    Raw,
    Dpdk,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[link]]")]
pub(super) struct Link {
    pub(super) name: Spanned<String>,
    #[serde(alias = "ports")]
    pub(super) port: Spanned<Many<String>>,
    pub(super) role: Role,
    pub(super) sctp_port: Optional<u16>,
    pub(super) remote: Remote,
    pub(super) routing_context: Optional<Many<u32>>,
    #[serde(default)]
    pub(super) exchange: Exchange,
    pub(super) asp: Optional<bool>,
    pub(super) traffic_mode: Option<TrafficMode>,
    pub(super) standby: Optional<bool>,
    pub(super) register: Optional<bool>,
    pub(super) network_appearance: Option<u32>,
    pub(super) asp_id: Option<u32>,
    pub(super) mtu: Optional<u16>,
    pub(super) bundle: Option<bool>,
    pub(super) streams: Optional<u16>,
    pub(super) receive_window: Optional<u32>,
    pub(super) send_buffer: Optional<usize>,
    pub(super) path_retries: Optional<u32>,
    pub(super) association_retries: Optional<u32>,
    #[serde(default)]
    pub(super) timers: Timers,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { addresses = [\"192.0.2.1\"] }")]
pub(super) struct Remote {
    pub(super) addresses: Spanned<Many<IpAddr>>,
    pub(super) sctp_port: Optional<u16>,
    pub(super) udp_port: Optional<u16>,
    pub(super) routing_context: Optional<Many<u32>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Role {
    Client,
    Server,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Exchange {
    #[default]
    Single,
    Double,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum TrafficMode {
    Override,
    #[serde(alias = "load-share")]
    Loadshare,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[trunk]]")]
pub(super) struct Trunk {
    pub(super) name: Spanned<String>,
    pub(super) protocol: Option<Protocol>,
    pub(super) point_code: Spanned<Code>,
    pub(super) local_point_code: Option<Code>,
    pub(super) network: Option<Network>,
    pub(super) links: Spanned<Many<String>>,
    pub(super) routing_context: Optional<Many<u32>>,
    pub(super) circuits: Optional<Circuits>,
    pub(super) selection: Option<Selection>,
    pub(super) direction: Option<Direction>,
    pub(super) trusted: Option<bool>,
    pub(super) max_rate: Optional<u32>,
    pub(super) max_priority_rate: Optional<u32>,
    pub(super) max_calls: Optional<u32>,
    pub(super) max_duration: Optional<Span>,
    pub(super) set_up_timeout: Optional<Span>,
    pub(super) hairpin: Option<bool>,
    pub(super) loop_limit: Optional<u8>,
    pub(super) categories: Optional<Many<CallingCategory>>,
    pub(super) routing_number: Optional<written::RoutingNumber>,
    #[serde(default, alias = "dialing")]
    pub(super) dialling: written::Dialling,
    #[serde(default)]
    pub(super) format: written::Formats,
    #[serde(default)]
    pub(super) calling: written::Calling,
    #[serde(default)]
    pub(super) causes: written::Causes,
    #[serde(default, deserialize_with = "many")]
    pub(super) unsupported: Vec<Service>,
    pub(super) country_code: Optional<Country>,
    #[serde(default)]
    pub(super) satellite: bool,
    #[serde(default)]
    pub(super) echo_control: bool,
    pub(super) delay: Optional<Span>,
    pub(super) continuity_check: Optional<u32>,
    pub(super) request_calling: Optional<bool>,
    #[serde(default)]
    pub(super) interworking: bool,
    #[serde(default)]
    pub(super) controls_suspension: bool,
    pub(super) bearer_set_up: Optional<BearerSetUp>,
    pub(super) codec_negotiation: Optional<bool>,
    #[serde(default)]
    pub(super) path: Vec<WrittenPath>,
    pub(super) assignment: Optional<u8>,
    pub(super) sids: Optional<u32>,
    pub(super) segmentation: Optional<bool>,
    pub(super) cdvt: Optional<WrittenCdvt>,
    #[serde(default)]
    pub(super) timers: Timers,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Protocol {
    Isup,
    Q767,
    Bicc,
    #[serde(alias = "b-isup")]
    Bisup,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum BearerSetUp {
    Backward,
    Forward,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Direction {
    Both,
    Incoming,
    Outgoing,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Service {
    Clip,
    Colp,
    Cug,
    Uus,
    Subaddress,
    TerminalPortability,
    Fallback,
    Multirate,
    Apm,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Selection {
    Controlled,
    Ascending,
    Descending,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[route]]")]
pub(super) struct Route {
    pub(super) prefix: Optional<Many<Prefix>>,
    pub(super) aesa: Optional<Many<Aesa>>,
    #[serde(alias = "route_name")]
    pub(super) name: Optional<String>,
    pub(super) calling: Optional<Many<NumberRange>>,
    pub(super) nature: Optional<Many<Nature>>,
    pub(super) category: Optional<Many<CallingCategory>>,
    pub(super) transit_network: Optional<Many<Prefix>>,
    pub(super) days: Optional<Many<Days>>,
    pub(super) hours: Option<Hours>,
    pub(super) bar: Optional<u8>,
    pub(super) sent_nature: Option<Nature>,
    #[serde(default = "no_trunks")]
    pub(super) trunks: Spanned<Many<String>>,
    pub(super) temporary: Optional<Many<String>>,
    pub(super) weights: Optional<Many<u16>>,
    pub(super) least_cost: Optional<bool>,
    pub(super) from: Optional<Many<String>>,
    #[serde(default, deserialize_with = "many")]
    pub(super) media: Vec<Medium>,
    pub(super) min_digits: Optional<u8>,
    pub(super) max_digits: Optional<u8>,
    pub(super) strip: Optional<u8>,
    pub(super) prepend: Option<Prefix>,
    pub(super) reroute: Optional<Many<u8>>,
}

fn no_trunks() -> Spanned<Many<String>> {
    Spanned::new(0..0, Many(Vec::new()))
}

impl Route {
    /// Whether the key is there at all.
    pub(super) fn has_trunks(&self) -> bool {
        !self.trunks.span().is_empty()
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { file = \"routes.csv\" }")]
pub(super) struct RouteTable {
    pub(super) file: PathBuf,
    pub(super) worksheet: Option<String>,
    pub(super) ranges: Option<bool>,
    pub(super) lists: Option<bool>,
    #[serde(default)]
    pub(super) columns: RouteColumns,
}

impl From<PathBuf> for RouteTable {
    fn from(file: PathBuf) -> Self {
        Self { file, ..Self::default() }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { prefix = \"Code\" }")]
pub(super) struct RouteColumns {
    pub(super) prefix: Option<String>,
    pub(super) country_code: Option<String>,
    pub(super) trunks: Option<String>,
    #[serde(default, deserialize_with = "many")]
    pub(super) ignore: Vec<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Medium {
    Speech,
    Audio,
    Unrestricted,
    Preferred,
    Multirate,
    Broadband,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [bisup]")]
pub(super) struct Bisup {
    pub(super) codes: Option<PathBuf>,
    pub(super) crankback: Optional<u8>,
    pub(super) switch_delay: Optional<Span>,
    #[serde(default)]
    pub(super) mu_law: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[trunk.path]]")]
pub(super) struct WrittenPath {
    pub(super) vpci: Spanned<u16>,
    pub(super) vci: Optional<Circuits>,
    pub(super) bandwidth: Spanned<Many<u32>>,
    pub(super) assigns: Option<bool>,
    pub(super) buffer: Optional<u32>,
    pub(super) delay: Optional<Span>,
    pub(super) cdv: Optional<Span>,
    pub(super) cdvt_delta: Optional<Span>,
    pub(super) qos: Optional<Many<u8>>,
    pub(super) loss: Optional<u8>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { default = \"250us\" }")]
pub(super) struct WrittenCdvt {
    pub(super) default: Optional<Span>,
    pub(super) added: Optional<Span>,
    pub(super) shaping: Optional<Span>,
    pub(super) limit: Optional<Span>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [records]")]
pub(super) struct Records {
    pub(super) version: Optional<u8>,
    pub(super) interim: Optional<Span>,
    pub(super) apostrophe: Option<bool>,
    pub(super) directory: Option<PathBuf>,
    #[serde(default)]
    pub(super) format: RecordFormat,
    pub(super) rotate_every: Optional<Span>,
    pub(super) rotate_mib: Optional<u64>,
    pub(super) sync: Option<Span>,
    pub(super) backlog: Optional<usize>,
    #[serde(default)]
    pub(super) when_full: WhenFull,
}

#[derive(Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum WhenFull {
    #[default]
    Refuse,
    Count,
}
