//! The file of the demo's node. The generator takes its own side from the same file.

use std::fmt::Write;
use std::net::UdpSocket;
use std::path::Path;

use trunkline_codec::isup::Cic;
use trunkline_control::config::NodeConfig;

use super::{Args, Driver};
use crate::failure::Failure;

pub(super) const NODE: u32 = 1000;
/// The point code of the first originating exchange, and of the first destination exchange.
pub(super) const EAST: u32 = 2000;
pub(super) const WEST: u32 = 3000;
const DEFAULT_CALLS: u64 = 200_000;
/// The circuits beyond those that stay busy, for each call of the window.
const SPARE_PER_CALL: f64 = 4.0;

/// Each side has as many trunks as the calls need, since one has at most 4,095 circuits.
pub(super) fn write(args: &Args, driver: Driver, directory: &Path) -> Result<String, Failure> {
    let offer = &args.offer;
    let holding =
        offer.rate.zip(offer.hold.as_ref()).map_or(0.0, |(rate, hold)| rate * hold.0.as_secs_f64());
    let needed = f64::from(offer.held.unwrap_or(0))
        + holding
        + SPARE_PER_CALL * f64::from(offer.window.unwrap_or(256));
    let trunks = (needed / f64::from(Cic::MAX_ISUP.0)).ceil().max(1.0) as u32;
    if trunks > WEST - EAST {
        return Err(Failure::Input(
            "the demo has circuits for four million calls at once; ask for fewer".into(),
        ));
    }
    let circuits = ((needed / f64::from(trunks)).ceil() as u32).max(1);

    let mut text =
        format!("[node]\nname = 'demo'\npoint_code = {NODE}\nworkers = {}\n", args.workers);
    let protocol = args.protocol.name();
    let (port, remote) = port_and_remote(driver, directory)?;
    let _ = write!(text, "[[port]]\nname = 'demo'\n{port}\n");
    for (side, first, sctp_port) in [("east", EAST, 2906), ("west", WEST, 2907)] {
        let _ = write!(text, "[[link]]\nname = '{side}'\nport = 'demo'\nrole = 'server'\n");
        let _ = write!(
            text,
            "routing_context = {first}\nremote = {{ {remote}, sctp_port = {sctp_port} }}\n"
        );
        for trunk in 0..trunks {
            let _ =
                write!(text, "[[trunk]]\nname = '{side}{trunk}'\npoint_code = {}\n", first + trunk);
            let _ = write!(
                text,
                "protocol = '{protocol}'\nlinks = '{side}'\ncircuits = '1-{circuits}'\n"
            );
        }
    }
    // A prefix for each trunk, of an even length so that random digits can follow it.
    let width = if trunks > 100 { 4 } else { 2 };
    let prefixes: Vec<String> = (0..trunks).map(|trunk| format!("44{trunk:0width$}")).collect();
    for (trunk, prefix) in prefixes.iter().enumerate() {
        let _ = write!(text, "[[route]]\nprefix = '{prefix}'\ntrunks = 'west{trunk}'\n");
    }
    let _ = write!(text, "[load]\ncalls = {DEFAULT_CALLS}\nprefix = {prefixes:?}\n");
    Ok(text)
}

/// The keys of the node's port, and those of the neighbours' place on it.
fn port_and_remote(driver: Driver, directory: &Path) -> Result<(String, String), Failure> {
    if driver == Driver::Dpdk {
        let socket = directory.join("memif");
        let device =
            format!("net_memif0,role=server,socket={},socket-abstract=no", socket.display());
        // These addresses exist only inside the shared memory between the two processes.
        let port = format!("driver = 'dpdk'\ndevice = {device:?}\naddress = '192.0.2.1/24'");
        return Ok((port, "addresses = '192.0.2.2'".into()));
    }
    let [near, far] = [UdpSocket::bind("127.0.0.1:0")?, UdpSocket::bind("127.0.0.1:0")?];
    let port = format!("driver = 'udp'\naddress = '{}'", near.local_addr()?);
    Ok((port, format!("addresses = '127.0.0.1', udp_port = {}", far.local_addr()?.port())))
}

pub(super) fn calling_trunks(file: &NodeConfig) -> Vec<String> {
    let trunks = file.blueprint.plan.trunks().map(|(_, trunk)| trunk);
    trunks.filter(|trunk| trunk.remote.0 < WEST).map(|trunk| trunk.name.clone()).collect()
}
