//! Reading and checking a node file.

mod bearer;
mod broadband;
mod expected;
mod fault;
mod file;
mod least_cost;
mod links;
mod load;
pub(crate) mod policy;
mod ports;
pub(crate) mod ranges;
mod rate_sheet;
mod rates;
mod records;
mod recovery;
mod route_builder;
mod route_conflicts;
mod route_store;
mod route_table;
mod routes;
mod source;
mod table;
mod text;
mod trunks;
mod values;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

pub use bearer::BearerConfig;
pub use broadband::read_codes;
pub use expected::Expected;
pub use fault::Fault;
pub use least_cost::LeastCost;
pub use load::{CallKind, LoadSection};
pub use rates::{Rate, Rates};
use trunkline_codec::isup::DigitString;
use trunkline_dataplane::DataplaneConfig;
use trunkline_dataplane::port::DpdkSettings;
use trunkline_exchange::{ExchangeConfig, Settings, TrunkId};
pub use values::{Prefix, Span, format_circuits, parse_circuits};

use self::fault::Faults;
use self::file::{File, MAX_WORKERS};
use self::recovery::Remainder;
use self::source::{MAX_NAME, Names, Source};
pub use crate::records::{RecordFormat, RecordsConfig};

/// The newest version of the node file's format. A file that names none has version 1.
const FORMAT_VERSION: u32 = 1;
const DEFAULT_DRAIN: Duration = Duration::from_secs(10);
/// The hop counter has five bits (Q.763 3.80).
const MAX_HOPS: u8 = 31;
const MAX_E164: usize = 15;
const MAX_APM_BUFFERS: usize = 4096;

/// A checked node file.
#[derive(Clone, Debug)]
pub struct NodeConfig {
    /// The file.
    pub path: PathBuf,
    /// The node's name.
    pub name: String,
    /// Where the control socket is.
    pub state_dir: PathBuf,
    /// The core of each worker, if the file says. An empty list leaves the workers unpinned.
    pub cores: Option<Vec<usize>>,
    /// Where metrics, the health check and the live page are served.
    pub http: Option<SocketAddr>,
    /// How long calls get to end when the node is stopped.
    pub drain: Duration,
    /// How call records are written, if they are.
    pub records: Option<RecordsConfig>,
    /// Whether records in CSV have an apostrophe before text that a spreadsheet would change.
    pub records_apostrophe: bool,
    /// What is set for DPDK as a whole.
    pub dpdk: DpdkSettings,
    /// The bearer controller, if there is one.
    pub bearer: Option<BearerConfig>,
    /// The ports, links, trunks and routes.
    pub blueprint: DataplaneConfig,
    /// Each route's prefix and first trunk, for the first routes of the file.
    pub sample_routes: Vec<(Prefix, TrunkId)>,
    /// The rate sheets, and the routes that are ordered by them.
    pub least_cost: LeastCost,
    /// The traffic generator's settings.
    pub load: LoadSection,
    /// The trunks on which the generator places calls. Only its own file names any.
    pub load_from: Vec<TrunkId>,
    /// What is allowed, and may be a mistake.
    pub warnings: Vec<Fault>,
}

impl NodeConfig {
    /// Reads a file, in UTF-8 or UTF-16, and the route tables and rate sheets that it names. A
    /// driver that this build does not have is a fault.
    pub fn read(path: &Path) -> Result<Self, Fault> {
        Self::check(&mut Source::new(&text::read_text(path)?, path), true)
    }

    /// Checks the text of the file at `path`, whatever drivers this build has.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Fault> {
        Self::check(&mut Source::new(text, path), false)
    }

    /// The carriers' rates: past, present and future.
    pub fn rates(&self) -> &Arc<Rates> {
        &self.least_cost.rates
    }

    /// The same node, with its least-cost routes ordered by the rates in force at `time`. No file
    /// is read. It fails if those routes are past a limit.
    pub fn at(mut self, time: SystemTime) -> Result<Self, Fault> {
        let compiled = self.least_cost.compile(time);
        if let Some(routing) = compiled.map_err(|problem| Fault::of_file(&self.path, problem))? {
            let old = &self.blueprint.plan;
            let trunks = old.trunks().map(|(_, trunk)| trunk.clone()).collect();
            let (workers, policy) = (old.workers().len() as u16, old.policy().clone());
            let mut exchange = ExchangeConfig::with_policy(trunks, routing.routes, workers, policy);
            exchange.settings = old.settings.clone();
            (self.blueprint.plan, self.sample_routes) = (Arc::new(exchange), routing.samples);
        }
        Ok(self)
    }

    fn check(source: &mut Source, must_run: bool) -> Result<Self, Fault> {
        source.check_version(FORMAT_VERSION)?;
        let mut faults = Faults::default();
        let config = recovery::read(source, &mut faults).and_then(|Remainder { file, damaged }| {
            let path = source.path;
            let may_follow = |fault: &Fault| {
                let is_damaged = |line| damaged.iter().any(|lines| lines.contains(&line));
                fault.file == path && fault.line.is_some_and(is_damaged)
            };
            let mut later = Faults::default();
            let config = Self::check_tables(source, file, must_run, &mut later);
            faults.note_some(later.finish(), |fault| !may_follow(fault));
            config
        });
        faults.finish()?;
        config.ok_or_else(|| Fault::of_file(source.path, "it cannot be read as a node file"))
    }

    /// Each part is checked as far as the parts that it needs are in order.
    fn check_tables(
        source: &mut Source,
        file: File,
        must_run: bool,
        faults: &mut Faults,
    ) -> Option<Self> {
        let node = &file.node;
        faults.note(check_name(source, &node.name));
        let workers = faults.note(source.within(&node.workers, 1..=MAX_WORKERS));
        let workers = workers.map(|workers| workers.unwrap_or(1));
        let cores = node.cores.as_ref().zip(workers);
        let cores = cores.and_then(|(cores, all)| faults.note(check_cores(source, cores, all)));
        let settings = check_settings(source, &file, faults);
        let state_dir = state_dir(source, node.state_dir.as_deref());
        let records = file.records.as_ref();
        let records = records.and_then(|at| faults.note(records::check(source, at, &state_dir)));
        let bearer = faults.note(bearer::check(source, &file.bearer));

        let port_names = Names::new(source, "port", file.port.iter().map(|port| &port.name));
        let link_names = Names::new(source, "link", file.link.iter().map(|link| &link.name));
        let trunk_names = Names::new(source, "trunk", file.trunk.iter().map(|trunk| &trunk.name));
        let [port_names, link_names, trunk_names] =
            [port_names, link_names, trunk_names].map(|names| faults.note(names));
        let (port_names, link_names, trunk_names) = (port_names?, link_names?, trunk_names?);
        let ports = faults.note(ports::check(source, &file.port, must_run));
        let mut links = match &ports {
            Some(ports) => faults.note(links::check(source, &file.link, (ports, &port_names))),
            None => faults.note(links::check_port_names(source, &file.link, &port_names)).and(None),
        };
        let trunks = faults.note(trunks::check(source, &file));
        let are_named = faults.note(trunks::check_link_names(source, &file, &link_names));
        let joined = are_named.and(trunks.as_ref().zip(links.as_mut()));
        let trunk_links = joined.and_then(|(trunks, links)| {
            let attached = faults.note(trunks::attach(source, &file, trunks, (links, &link_names)));
            faults.note(links::check_buffers(source, &file.link, links)).and(attached)
        });
        let trunks = trunks.unwrap_or_else(|| trunks::stand_ins(&file));
        let now = SystemTime::now();
        let rates = faults.note(rate_sheet::check(source, &file.rate_sheet, &trunk_names, now));
        let routing = routes::check(source, &file, (&trunks, &trunk_names), (rates, now));
        let routing = faults.note(routing);
        let mut policy = policy::check(source, &file, &trunks, faults);
        if let Some(written) = &file.records {
            records::set_policy(source, written, &mut policy, faults);
        }
        let from = file.load.as_ref().and_then(|load| load.from.as_ref());
        let load_from =
            from.and_then(|from| faults.note(trunk_names.find_all(source, from, trunks.len())));

        let (trunk_links, (routing, least_cost)) = (trunk_links?, routing?);
        if !faults.is_empty() {
            return None;
        }
        let mut exchange = ExchangeConfig::with_policy(trunks, routing.routes, workers?, policy);
        exchange.settings = settings;
        policy::set_clock(&exchange);
        Some(Self {
            path: source.path.to_owned(),
            http: node.http,
            drain: node.drain.as_ref().map_or(DEFAULT_DRAIN, |drain| drain.0),
            records,
            records_apostrophe: file.records.as_ref().and_then(|at| at.apostrophe).unwrap_or(true),
            bearer: bearer?,
            name: node.name.clone(),
            state_dir,
            cores,
            dpdk: DpdkSettings { hugepages: file.dpdk.hugepages, arguments: file.dpdk.arguments },
            blueprint: DataplaneConfig {
                ports: ports?,
                links: links?,
                trunk_links,
                leaving: [].into(),
                plan: Arc::new(exchange),
            },
            sample_routes: routing.samples,
            least_cost,
            load: file.load.unwrap_or_default(),
            load_from: load_from.into_iter().flatten().map(TrunkId).collect(),
            warnings: std::mem::take(&mut source.warnings),
        })
    }
}

/// A key that is at fault has its default.
fn check_settings(source: &Source, file: &File, faults: &mut Faults) -> Settings {
    let (node, default) = (&file.node, Settings::default());
    let buffers = faults.note(source.within(&node.apm_buffers, 0..=MAX_APM_BUFFERS));
    Settings {
        country_code: node.country_code.clone().map(|code| code.0).unwrap_or_default(),
        hop_counter: faults.note(source.within(&node.hop_counter, 1..=MAX_HOPS)).flatten(),
        address: faults.note(check_address(source, node)).unwrap_or_default(),
        apm_buffers: buffers.flatten().unwrap_or(default.apm_buffers),
        broadband: faults.note(broadband::settings(source, &file.bisup)).unwrap_or_default(),
        has_bearer: file.bearer.has_controller(),
        shed_after: node.shed_after.as_ref().map_or(default.shed_after, |span| span.0),
        keeps_records: file.records.is_some(),
    }
}

/// Where the node of a file runs. Nothing else is checked, so that a node can be reached while
/// its file is being edited.
pub fn state_dir_of(path: &Path) -> Result<PathBuf, Fault> {
    let text = text::read_text(path)?;
    let source = Source::new(&text, path);
    Ok(state_dir(&source, source.string("node", "state_dir").map(Path::new)))
}

fn state_dir(source: &Source, written: Option<&Path>) -> PathBuf {
    source.beside(written.unwrap_or("state".as_ref()))
}

fn check_name(source: &Source, name: &str) -> Result<(), Fault> {
    let problem = match name.len() {
        _ if name.trim().is_empty() => "is empty; give it one".into(),
        ..=MAX_NAME => return Ok(()),
        _ => format!("is longer than {MAX_NAME} octets; shorten it"),
    };
    Err(Fault::of_file(source.path, format!("the node's `name` {problem}")))
}

fn check_address(source: &Source, node: &file::Node) -> Result<DigitString, Fault> {
    let Some(address) = &node.address else { return Ok(DigitString::default()) };
    let digits = &address.get_ref().0;
    if !(1..=MAX_E164).contains(&digits.signals().len())
        || digits.signals().iter().any(|&signal| signal > 9)
    {
        return Err(source.fault(address, "this is not an E.164 number; write 1 to 15 digits"));
    }
    Ok(digits.clone())
}

fn check_cores(
    source: &Source,
    listed: &toml::Spanned<Vec<usize>>,
    workers: u16,
) -> Result<Vec<usize>, Fault> {
    let cores = listed.get_ref();
    let is_distinct = |(place, core)| !cores[..place].contains(core);
    if cores.is_empty()
        || cores.len() == usize::from(workers) && cores.iter().enumerate().all(is_distinct)
    {
        return Ok(cores.clone());
    }
    let remedy = "list a different core for each, or none to leave them unpinned";
    Err(source.fault(listed, format!("there are {workers} workers; {remedy}")))
}
