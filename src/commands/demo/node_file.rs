//! The files of the demo's nodes, and the one from which the generator takes its own side.

use std::fmt::Write;
use std::net::UdpSocket;
use std::path::Path;

use trunkline_codec::isup::Cic;
use trunkline_control::config::NodeConfig;

use super::Args;
use super::args::{Driver, Protocol};
use crate::failure::Failure;

/// The point codes of the nodes, of the first originating and of the first destination exchange.
const NODES: [u32; 2] = [1000, 1001];
pub(super) const EAST: u32 = 2000;
pub(super) const WEST: u32 = 3000;
const DEFAULT_CALLS: u64 = 200_000;
const DEFAULT_BICC_CALLS: u64 = 100_000;
/// The circuits beyond those that stay busy, for each call of the window.
const SPARE_PER_CALL: f64 = 4.0;
/// The first call instance code of the backbone, which needs more bits than ISUP has.
const FIRST_INSTANCE: u32 = 100_000;

pub(super) struct Files {
    pub(super) nodes: Vec<String>,
    /// All the nodes as one, whose neighbours the generator plays.
    pub(super) whole: String,
}

/// Each side has as many trunks as the calls need, since one has at most 4,095 circuits.
#[derive(Clone, Copy)]
struct Size {
    trunks: u32,
    circuits: u32,
}

/// A port's name and table, and the keys of the neighbours' place on it.
struct Port {
    name: String,
    table: String,
    remote: String,
}

pub(super) fn write(args: &Args, driver: Driver, directory: &Path) -> Result<Files, Failure> {
    let size = Size::of(args)?;
    // A closed loop keeps any node busy, and is no overload.
    let timeout = if args.offer.rate.is_none() { "shed_after = '1h'\n" } else { "" };
    let header = |name: &str, point_code: u32| {
        format!(
            "[node]\nname = '{name}'\npoint_code = {point_code}\nworkers = {}\nstate_dir = '{name}'\n{timeout}",
            args.workers
        )
    };
    let (first, routes) = (Port::new(0, driver, directory)?, size.routes());
    if args.protocol != Protocol::Bicc {
        let protocol = args.protocol.name();
        let sides = size.side(EAST, &first, NODES[0], protocol)
            + &size.side(WEST, &first, NODES[0], protocol);
        let whole =
            header("demo", NODES[0]) + &first.table + &sides + &routes + &size.load(DEFAULT_CALLS);
        return Ok(Files { nodes: vec![whole.clone()], whole });
    }
    let second = Port::new(1, driver, directory)?;
    let east = first.table.clone() + &size.side(EAST, &first, NODES[0], "isup");
    let west = second.table.clone() + &size.side(WEST, &second, NODES[1], "isup") + &routes;
    let [from_a, from_b] = size.backbone()?;
    // Four busy processes may have to share two cores, so none is pinned.
    let serving = "cores = []\n[bearer]\ndriver = 'socket'\ntimeout = '5s'\n";
    let to_backbone = "[[route]]\nprefix = '44'\ntrunks = 'backbone'\n";
    Ok(Files {
        nodes: vec![
            header("a", NODES[0]) + serving + &east + &from_a + to_backbone,
            header("b", NODES[1]) + serving + &west + &from_b,
        ],
        whole: header("demo", NODES[0]) + &east + &west + &size.load(DEFAULT_BICC_CALLS),
    })
}

impl Size {
    fn of(Args { offer, .. }: &Args) -> Result<Self, Failure> {
        let holding = offer
            .rate
            .zip(offer.hold.as_ref())
            .map_or(0.0, |(rate, hold)| rate * hold.0.as_secs_f64());
        let needed = f64::from(offer.held.unwrap_or(0))
            + holding
            + SPARE_PER_CALL * f64::from(offer.window.unwrap_or(256));
        let trunks = (needed / f64::from(Cic::MAX_ISUP.0)).ceil().max(1.0) as u32;
        if trunks > WEST - EAST {
            return Err(Failure::Input(
                "the demo has circuits for four million calls at once; ask for fewer".into(),
            ));
        }
        Ok(Self { trunks, circuits: ((needed / f64::from(trunks)).ceil() as u32).max(1) })
    }

    /// The link and the trunks to the exchanges from point code `first`.
    fn side(self, first: u32, port: &Port, node: u32, protocol: &str) -> String {
        let (side, sctp_port) = if first == EAST { ("east", 2906) } else { ("west", 2907) };
        let Port { name, remote, .. } = port;
        let mut text = format!(
            "[[link]]\nname = '{side}'\nport = '{name}'\nrole = 'server'\nrouting_context = {first}\n\
             remote = {{ {remote}, sctp_port = {sctp_port} }}\n"
        );
        let resources = match protocol {
            // Each end assigns one path, of 2.5 Gbit/s for every 2,000 channels.
            "bisup" => [1, 2].map(|vpci| {
                let (last, bandwidth) = (31 + self.circuits, 5_651_321 * self.circuits.div_ceil(2000));
                format!("[[trunk.path]]\nvpci = {vpci}\nvci = '32-{last}'\nbandwidth = {bandwidth}\n")
            }).concat(),
            _ => format!("circuits = '1-{}'\n", self.circuits),
        };
        for trunk in 0..self.trunks {
            let _ = write!(
                text,
                "[[trunk]]\nname = '{side}{trunk}'\npoint_code = {}\nlocal_point_code = {node}\n\
                 protocol = '{protocol}'\nlinks = '{side}'\n{resources}",
                first + trunk,
            );
        }
        text
    }

    /// Both ends of the BICC trunk. It is on UDP, since neither end of a memif could stop first.
    fn backbone(self) -> Result<[String; 2], Failure> {
        let (ports, last) = (free_udp_ports()?, FIRST_INSTANCE + self.trunks * self.circuits);
        Ok([(0, "client"), (1, "server")].map(|(end, role)| {
            format!(
                "[[port]]\nname = 'backbone'\ndriver = 'udp'\naddress = '127.0.0.1:{}'\n\
                 [[link]]\nname = 'backbone'\nport = 'backbone'\nrole = '{role}'\n\
                 remote = {{ addresses = '127.0.0.1', udp_port = {} }}\n\
                 [[trunk]]\nname = 'backbone'\nprotocol = 'bicc'\npoint_code = {}\nlinks = 'backbone'\n\
                 circuits = '{FIRST_INSTANCE}-{last}'\n",
                ports[end], ports[1 - end], NODES[1 - end]
            )
        }))
    }

    /// One for each trunk, of an even length so that random digits can follow it.
    fn prefixes(self) -> Vec<String> {
        let width = if self.trunks > 100 { 4 } else { 2 };
        (0..self.trunks).map(|trunk| format!("44{trunk:0width$}")).collect()
    }

    fn routes(self) -> String {
        let route =
            |(trunk, prefix)| format!("[[route]]\nprefix = '{prefix}'\ntrunks = 'west{trunk}'\n");
        self.prefixes().into_iter().enumerate().map(route).collect()
    }

    fn load(self, calls: u64) -> String {
        format!("[load]\ncalls = {calls}\nprefix = {:?}\n", self.prefixes())
    }
}

impl Port {
    fn new(place: u8, driver: Driver, directory: &Path) -> Result<Self, Failure> {
        let (keys, remote) = if driver == Driver::Dpdk {
            let socket = directory.join(format!("memif{place}"));
            let device = format!(
                "net_memif{place},role=server,socket={},socket-abstract=no",
                socket.display()
            );
            // These addresses exist only inside the shared memory between the two processes.
            let (near, far) = (2 * place + 1, 2 * place + 2);
            (
                format!("driver = 'dpdk'\ndevice = {device:?}\naddress = '192.0.2.{near}/24'"),
                format!("addresses = '192.0.2.{far}'"),
            )
        } else {
            let [near, far] = free_udp_ports()?;
            (
                format!("driver = 'udp'\naddress = '127.0.0.1:{near}'"),
                format!("addresses = '127.0.0.1', udp_port = {far}"),
            )
        };
        let name = format!("demo{place}");
        Ok(Self { table: format!("[[port]]\nname = '{name}'\n{keys}\n"), name, remote })
    }
}

fn free_udp_ports() -> std::io::Result<[u16; 2]> {
    let [first, second] = [UdpSocket::bind("127.0.0.1:0")?, UdpSocket::bind("127.0.0.1:0")?];
    Ok([first.local_addr()?.port(), second.local_addr()?.port()])
}

pub(super) fn calling_trunks(file: &NodeConfig) -> Vec<String> {
    let trunks = file.blueprint.plan.trunks().map(|(_, trunk)| trunk);
    trunks.filter(|trunk| trunk.remote.0 < WEST).map(|trunk| trunk.name.clone()).collect()
}
