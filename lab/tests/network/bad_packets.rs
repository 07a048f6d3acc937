//! Packets that are damaged, or that come from where no link is.

use trunkline_codec::isup::MessageType as M;
use trunkline_codec::sctp;
use trunkline_lab::network::{Network, iam};

use crate::allocation::count_allocations;
use crate::files::*;

const NODE: &str = "127.0.0.1:9899";
const EAST: &str = "127.0.0.2:9901";
/// From SCTP port 2906 to 2905, with a zero tag and checksum.
const HEADER: &str = "0b5a0b590000000000000000";
const INIT: &str = "01000014000000010001000000110011000000aa";

fn packet(chunks: &str) -> Vec<u8> {
    let mut packet = hex::decode(format!("{HEADER}{chunks}")).unwrap();
    sctp::seal(&mut packet);
    packet
}

#[test]
fn damaged_packets_are_counted_by_reason_and_calls_go_on() {
    let net = Network::new(1);
    let node = net.add_node(&transit(2, "1-31"));
    let [east, west] = net.neighbours_in_service(&node);
    for (packet, counter) in [
        (vec![1, 2, 3], "malformed_sctp_short"),
        (hex::decode(format!("{HEADER}{INIT}")).unwrap(), "malformed_sctp_checksum"),
        (packet("00030040"), "malformed_sctp_chunk_length"),
        (packet("0100000800000001"), "malformed_sctp_chunk"),
        (packet("06000004"), "drop_sctp_wrong_tag"),
    ] {
        net.inject(EAST, NODE, &packet);
        assert_eq!(node.counter(counter), 1, "{counter}");
    }
    east.send(1, iam("44"));
    west.expect(M::IAM);
}

#[test]
fn an_address_that_no_link_has_gets_no_answer() {
    let net = Network::new(1);
    let node = net.add_node(&transit(1, "1-31"));
    net.inject("127.0.0.9:9901", NODE, &packet(INIT));
    assert_eq!(node.counter("drop_unknown_peer"), 1);
    net.record();
    net.inject("127.0.0.9:9901", NODE, &packet(INIT));
    net.settle();
    assert_eq!(net.take_frames().len(), 1, "only the stranger's own packet is on the wire");
}

#[test]
fn a_flood_of_inits_allocates_nothing_and_leaves_the_association_alone() {
    let net = Network::new(1);
    let node = net.add_node(&transit(2, "1-31"));
    let [east, west] = net.neighbours_in_service(&node);
    let counts = count_allocations(&net, "transit");
    for from in [EAST, "127.0.0.9:9901"].into_iter().cycle().take(10_000) {
        net.inject(from, NODE, &packet(INIT));
    }
    east.send(1, iam("44"));
    west.expect(M::IAM);
    assert_eq!((counts.get().1, node.counter("sctp_established")), (0, 2));
    assert_eq!(node.counter("drop_unknown_peer"), 5000);
}
