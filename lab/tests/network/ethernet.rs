//! The Ethernet port, on a simulated NIC.

use std::time::Duration;

use trunkline_codec::net::ethernet::{self, Vlan};
use trunkline_codec::net::ip::{self, Dscp, Protocol};
use trunkline_lab::network::Network;

use crate::files::*;

#[test]
fn calls_cross_ipv4_and_ipv6_with_their_tag_and_class() {
    for network in ["192.0.2.", "2001:db8::"] {
        let (net, file) = (Network::new(1), transit_on_ethernet(3, network, "vlan = 7\ndscp = 40"));
        net.record();
        let node = net.add_node(&file);
        assert_completed(&generate(&net, &file, "calls = 500"), 500);
        assert!(
            node.counter("packets_handed_off") > 0,
            "one link's packets come to another's worker"
        );
        let mut packets = 0;
        for (_, frame) in net.take_frames() {
            let (header, start) = ethernet::Header::parse(&frame).unwrap();
            assert_eq!(header.vlan, Some(Vlan(7)));
            if let Ok((ip, _)) = ip::Header::parse(&frame[start..]) {
                assert_eq!(ip.dscp, Dscp(40));
                packets += usize::from(ip.protocol == Protocol::SCTP);
            }
        }
        assert!(packets > 100);
    }
}

#[test]
fn frames_of_another_vlan_are_not_ours() {
    let net = Network::new(1);
    let node = net.add_node(&transit_on_ethernet(1, "192.0.2.", "vlan = 7"));
    let report = generate(&net, &transit_on_ethernet(1, "192.0.2.", "vlan = 8"), "");
    assert!(report.problem.is_some() && node.counter("drop_not_for_us") > 0);
    assert_eq!(node.counter("sctp_packets_in"), 0);
}

#[test]
fn a_neighbour_is_kept_while_it_answers_and_forgotten_when_it_does_not() {
    for network in ["192.0.2.", "2001:db8::"] {
        let net = Network::new(1);
        let node = net.add_node(&transit_on_ethernet(1, network, ""));
        let [_east, _west] = net.neighbours_in_service(&node);
        net.advance(Duration::from_secs(120));
        assert_eq!(node.counter("port_neighbours_expired"), 0);
        net.cut(&format!("{network}2"), true);
        net.advance(Duration::from_secs(40));
        assert_eq!(node.counter("port_neighbours_expired"), 1);
        net.cut(&format!("{network}2"), false);
        assert!(net.run_until(Duration::from_secs(10), || node.link("east").state == "active"));
    }
}

#[test]
fn a_node_that_returns_with_another_nic_announces_itself() {
    for network in ["192.0.2.", "2001:db8::"] {
        let (net, file) = (Network::new(1), transit_on_ethernet(1, network, ""));
        let node = net.add_node(&file);
        let [_east, _west] = net.neighbours_in_service(&node);
        node.kill();
        let node = net.add_node(&file);
        // Its neighbours would otherwise trust the old address for half a minute.
        assert!(net.run_until(Duration::from_secs(5), || node.link("east").state == "active"));
    }
}
