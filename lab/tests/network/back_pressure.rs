//! A thread or a neighbour that stops reading costs time, and never a message.

use std::time::Duration;

use trunkline_codec::isup::{Cause, Code, Draft, MessageType as M};
use trunkline_lab::network::{Neighbour, Network, from_hex, iam, message};

use crate::files::*;

/// A progress message of 200 octets that says which one it is.
fn numbered(number: u32) -> Draft {
    let content = format!("{number:08x}{}", "00".repeat(190));
    message(M::CPG, &[(Code::EVENT, "02"), (Code::ACCESS_TRANSPORT, &content)])
}

/// Returns west's circuit.
fn ring(east: &Neighbour, west: &Neighbour, cic: u32) -> u32 {
    east.send(cic, iam("44"));
    let out = west.expect(M::IAM).cic;
    west.send(out, from_hex("06161400"));
    east.expect(M::ACM);
    out
}

#[track_caller]
fn assert_all_arrive_in_order(net: &Network, at: &Neighbour, count: u32) {
    net.advance(Duration::from_secs(3));
    let arrived = at.take_all();
    assert_eq!(arrived.len(), count as usize);
    assert!(
        (0..)
            .zip(&arrived)
            .all(|(number, arrived)| arrived.message() == numbered(number).message())
    );
}

#[test]
fn a_stalled_worker_closes_the_receive_window_and_loses_nothing() {
    let net = Network::new(1);
    let node = net.add_node(&transit(3, "1-95"));
    let [east, west] = net.neighbours_in_service(&node);
    // The third worker owns this circuit and no link.
    let out = ring(&east, &west, 70);
    node.stall(Some(2), true);
    (0..3000).for_each(|number| west.queue(out, numbered(number)));
    net.advance(Duration::from_secs(2));
    east.expect_nothing();
    node.stall(Some(2), false);
    assert_all_arrive_in_order(&net, &east, 3000);
    assert!(node.counter("worker_stalls") > 0 && node.counter("drop_sctp_no_window") > 0);
}

#[test]
fn a_filling_send_buffer_refuses_new_calls_and_keeps_those_in_progress() {
    let net = Network::new(1);
    let node = net.add_node(&transit(2, "1-63"));
    let [east, west] = net.neighbours_in_service(&node);
    let out = ring(&east, &west, 1);
    east.pause_reading(true);
    (0..1900).for_each(|number| west.queue(out, numbered(number)));
    net.advance(Duration::from_secs(1));
    assert_eq!(node.trunks()[0].state, "backlogged");
    west.send(60, iam("34"));
    assert_eq!(west.expect_on(60, M::REL).cause(), Cause::CONGESTION);
    east.pause_reading(false);
    assert_all_arrive_in_order(&net, &east, 1900);
    assert_eq!(node.trunks()[0].state, "available");
}

#[test]
fn a_neighbour_that_never_reads_is_cut_off_and_the_others_go_on() {
    let net = Network::new(1);
    let node = net.add_node(&transit(2, "1-63"));
    let [east, west] = net.neighbours_in_service(&node);
    let out = ring(&east, &west, 1);
    east.pause_reading(true);
    (0..3000).for_each(|number| west.queue(out, numbered(number)));
    assert!(net.run_until(Duration::from_secs(10), || node.counter("sctp_ended") == 1));
    assert!(node.link("east").reason.unwrap().contains("stopped reading"));
    east.pause_reading(false);
    net.advance(Duration::from_secs(5));
    assert_eq!(node.link("west").state, "active");
    let lost = node.counter("lost_unacknowledged") + node.counter("lost_unreachable");
    assert_eq!(east.take_all().len() as u64 + lost, 3000, "every message arrives or is counted");
}
