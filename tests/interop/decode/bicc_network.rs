//! Calls through two serving nodes on simulated wires. The demo's capture holds only the ISUP on
//! either side of them; this one has the BICC between them too.

use std::path::Path;
use std::time::Duration;

use trunkline_codec::isup::{Cause, Code, MessageType as M};
use trunkline_lab::network::{Faults, Network, iam, message, rel};

/// A serving node, with an ISUP trunk named `access` and a BICC trunk named `backbone`.
fn node(own: u32, other: u32, role: &str, onward: &str) -> String {
    format!(
        "[node]\nname = 'n{own}'\npoint_code = {own}00\n\
         [bearer]\ndriver = 'socket'\n\
         [[port]]\nname = 'udp'\ndriver = 'udp'\naddress = '127.0.0.{own}:9899'\n\
         [[link]]\nname = 'access'\nport = 'udp'\nrole = 'server'\n\
         remote = {{ addresses = '127.0.1.{own}', udp_port = 9899 }}\n\
         [[link]]\nname = 'backbone'\nport = 'udp'\nrole = '{role}'\n\
         remote = {{ addresses = '127.0.0.{other}', udp_port = 9899 }}\n\
         [[trunk]]\nname = 'access'\nprotocol = 'isup'\npoint_code = {own}01\nlinks = 'access'\n\
         circuits = '1-31'\n\
         [[trunk]]\nname = 'backbone'\nprotocol = 'bicc'\npoint_code = {other}00\n\
         links = 'backbone'\ncircuits = '100000-100030'\nbearer_set_up = 'forward'\n\
         [[route]]\nprefix = '44'\ntrunks = '{onward}'\n"
    )
}

pub(super) fn record(capture: &Path) {
    let net = Network::new(1);
    let nodes = [node(1, 2, "client", "backbone"), node(2, 1, "server", "access")];
    let nodes = nodes.map(|file| net.add_node(&file));
    let [east, west] = nodes.each_ref().map(|node| net.neighbour_on(node, "access"));
    net.advance(Duration::from_secs(10));
    net.record();
    for cic in 1..=20 {
        east.send(cic, iam(&format!("442079460{cic}")));
        net.advance(Duration::from_millis(100));
        let onward = west.take_all().into_iter().find(|it| it.kind() == M::IAM).unwrap().cic;
        west.send(onward, message(M::ACM, &[(Code::BACKWARD_CALL_INDICATORS, "1614")]));
        west.send(onward, message(M::ANM, &[]));
        east.send(cic, rel(Cause::NORMAL_CLEARING));
        west.send(onward, message(M::RLC, &[]));
    }
    // The wires fail, so that the capture has retransmissions too.
    net.set_faults(Faults { loss: 1.0, ..Faults::default() });
    east.send(21, iam("4420"));
    net.advance(Duration::from_secs(3));
    net.write_capture(capture).unwrap();
}
