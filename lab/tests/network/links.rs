//! Calls while paths, links and nodes fail and return.

use std::time::Duration;

use trunkline_codec::isup::{Cause, Draft, MessageType as M};
use trunkline_lab::network::{Network, from_hex, iam, rel};

use crate::files::*;

const SECOND: Duration = Duration::from_secs(1);

/// The example node, with a second way to each neighbour from 127.0.1.1.
fn with_second_port(file: String) -> String {
    file + "[[port]]\nname = 'second'\ndriver = 'udp'\naddress = '127.0.1.1:9899'\n"
}

fn multi_homed() -> String {
    with_second_port(transit(2, "1-2000"))
        .replace("port = \"loopback\"", "port = ['loopback', 'second']")
        .replace("[\"127.0.0.2\"]", "['127.0.0.2', '127.0.1.2']")
        .replace("[\"127.0.0.3\"]", "['127.0.0.3', '127.0.1.3']")
}

fn two_links_west() -> String {
    let link = "[[link]]\nname = 'west2'\nport = 'second'\nrole = 'server'\n\
                remote = { addresses = '127.0.1.3', udp_port = 9903 }\n";
    with_second_port(transit(2, "1-4000"))
        .replace("links = [\"west\"]", "links = ['west', 'west2']")
        + link
}

#[test]
fn cutting_the_primary_path_fails_no_call_and_traffic_returns_to_it() {
    let (net, file) = (Network::new(1), multi_homed());
    net.set_faults(DELAY);
    let node = net.add_node(&file);
    let (_generator, progress) =
        net.add_generator(&format!("{file}[load]\nrate = 1000\nduration = '20s'"));
    let states = || node.link("west").paths.into_iter().map(|path| path.state).collect::<Vec<_>>();
    net.advance(3 * SECOND);
    assert_eq!(states(), ["active", "active"]);
    net.cut("127.0.0.1", true);
    net.advance(8 * SECOND);
    assert_eq!(states(), ["inactive", "active"]);
    net.cut("127.0.0.1", false);
    net.advance(4 * SECOND);
    assert_eq!(states(), ["active", "active"]);
    net.cut("127.0.1.1", true);
    let report = finish(&net, &progress);
    assert_completed(&report, 20_000);
    assert!(report.latency_us.max < 1e6, "{report}");
    assert_eq!(node.counter("sctp_ended"), 0);
}

#[test]
fn a_lost_carrier_moves_traffic_without_waiting_for_a_timeout() {
    let second = "[[port]]\nname = 'second'\ndriver = 'dpdk'\ndevice = 'net_memif1,role=server'\naddress = '198.51.100.1/24'\n";
    let file = transit_on_ethernet(1, "192.0.2.", "")
        .replace("port = \"loopback\"", "port = ['loopback', 'second']")
        .replace("[\"192.0.2.2\"]", "['192.0.2.2', '198.51.100.2']")
        .replace("[\"192.0.2.3\"]", "['192.0.2.3', '198.51.100.3']");
    let net = Network::new(1);
    let node = net.add_node(&(file + second));
    let [east, west] = net.neighbours_in_service(&node);
    net.advance(SECOND);
    node.set_carrier(0, false);
    east.send(1, iam("44"));
    west.expect(M::IAM);
    assert_eq!(node.counter("port_carrier_losses"), 1);
}

#[test]
fn cutting_one_of_two_links_leaves_answered_calls_up_and_no_circuit_stuck() {
    let (net, file) = (Network::new(1), two_links_west());
    net.set_faults(DELAY);
    let node = net.add_node(&file);
    let (generator, progress) =
        net.add_generator(&format!("{file}[load]\nrate = 100\nduration = '25s'\nhold = '30s'"));
    net.advance(5 * SECOND);
    let answered = node.counter("calls_answered");
    assert!(answered > 400 && node.link("west").sent > 100 && node.link("west2").sent > 100);
    net.cut("127.0.1.1", true);
    assert!(net.run_until(10 * SECOND, || node.link("west2").state == "down"));
    net.advance(5 * SECOND);
    assert_eq!(progress.counts()[2], 0, "no call has ended");
    net.cut("127.0.1.1", false);
    let report = finish(&net, &progress);
    assert!(node.counter("m3ua_diverted") > 0 && node.link("west2").state == "active");
    // Only a call whose message was on the dead link, sent and not acknowledged, may fail.
    let lost = node.counter("lost_unacknowledged") + generator.counter("lost_unacknowledged");
    assert!(report.completed >= answered && report.failed <= lost, "{report}");
    assert!(net.run_until(120 * SECOND, || node.is_at_rest()), "{:?}", node.trunks());
}

#[test]
fn a_call_outlives_the_loss_and_return_of_its_only_link() {
    let net = Network::new(1);
    let node = net.add_node(&transit(2, "1-63"));
    let [east, west] = net.neighbours_in_service(&node);
    east.send(1, iam("44"));
    let out = west.expect(M::IAM).cic;
    west.send(out, from_hex("07161400"));
    east.expect(M::CON);
    net.cut("127.0.0.3", true);
    net.advance(20 * SECOND);
    assert_eq!(node.trunks()[1].state, "paused");
    assert_eq!(node.link("west").reason.unwrap(), "the peer stopped answering");
    east.send(2, iam("44"));
    assert_eq!(east.expect(M::REL).cause(), Cause::NO_CIRCUIT);
    east.send(2, Draft::new(M::RLC));

    net.cut("127.0.0.3", false);
    net.advance(5 * SECOND);
    west.expect_nothing();
    west.send(out, rel(Cause::NORMAL_CLEARING));
    west.expect(M::RLC);
    east.expect_on(1, M::REL);
    east.send(1, Draft::new(M::RLC));
    node.assert_at_rest();
    assert!(node.alarms().standing.is_empty());
}

#[test]
fn a_node_that_starts_again_resets_its_circuits_and_takes_calls() {
    for orderly in [true, false] {
        let (net, file) = (Network::new(1), transit(2, "1-63"));
        let node = net.add_node(&file);
        let [east, west] = net.neighbours_in_service(&node);
        if orderly {
            assert!(node.stop())
        } else {
            node.kill()
        }
        let _node = net.add_node(&file);
        net.advance(5 * SECOND);
        east.acknowledge_resets();
        west.acknowledge_resets();
        east.send(1, iam("44"));
        west.expect(M::IAM);
    }
}

#[test]
fn a_link_that_stays_down_or_drops_everything_names_the_mismatch() {
    let file = transit(2, "1-31");
    for (ours, theirs, at_node, at_generator) in [
        ("sctp_port = 2906", "sctp_port = 2999", "from SCTP port 2999", "refused INIT"),
        ("udp_port = 9901", "udp_port = 9999", "from UDP port 9999", "no answer to INIT"),
        ("127.0.0.2", "127.0.0.9", "from address 127.0.0.9", "no answer to INIT"),
        (
            "routing_context = 10",
            "routing_context = 11",
            "routing context 11",
            "refused ASP Active (invalid routing context 11)",
        ),
        ("point_code = 500", "point_code = 501", "from point code 501", "to point code 500"),
        (
            "name = \"transit\"",
            "name = 'transit'\nnetwork = 'national'",
            "indicator national",
            "indicator international",
        ),
    ] {
        let net = Network::new(1);
        let node = net.add_node(&file);
        let (generator, _) = net.add_generator(&file.replace(ours, theirs));
        net.advance(3 * SECOND);
        for (end, expected) in [(&node, at_node), (&generator, at_generator)] {
            let reason = end.link("east").reason.unwrap_or_default();
            assert!(reason.contains(expected), "{theirs}: {reason}");
        }
        let alarms = node.alarms();
        assert!(
            alarms.standing.iter().chain(&alarms.notices).any(|alarm| alarm.text.contains(at_node)),
            "{alarms:?}"
        );
    }
}
