//! Setting a bearer up, or reusing one (TRQ.2140 8.1.1 to 8.1.3, 8.1.6).

use trunkline_control::bearer::Action;

use super::*;
use crate::bench::*;
use crate::chain::{Chain, run_chain};

const FORWARD_ENTRY: Hop = Hop { on: FORWARD, ..ENTRY };

/// Checks the flow of a call up to COT, and that the call has so many bearers.
#[track_caller]
fn sets_up(c: &Chain, bearers: usize, flow: &str) {
    c.call();
    c.flows(flow);
    c.answer();
    assert_eq!(c.net.bearers(|network| network.inventory().bearers), bearers);
    c.clear();
}

#[test]
fn backward_8_1_1_1() {
    run_chain(&[ENTRY, EXIT], |c| {
        sets_up(c, 1, "east>a IAM, a>b IAM connect_backward, b>west IAM, b>west COT");
        let asked: Vec<_> =
            c.nodes[0].bearer_requests().into_iter().map(|order| order.action).collect();
        assert!(
            matches!(
                asked[..],
                [
                    Action::Prepare { receives: true, .. },
                    Action::Connect { .. },
                    Action::Disconnect,
                    Action::Release
                ]
            ),
            "{asked:?}"
        );
    });
}

#[test]
fn forward_8_1_1_2_without_and_with_notification() {
    run_chain(&[FORWARD_ENTRY, EXIT], |c| {
        sets_up(
            c,
            1,
            "east>a IAM, a>b IAM connect_forward, b>a APM forward, b>west IAM, b>west COT",
        );
        c.net.bearers(|network| network.options.notify = true);
        sets_up(
            c,
            1,
            "east>a IAM, a>b IAM connect_forward, b>a APM forward_notify, b>west IAM, a>b APM connected, b>west COT",
        );
    });
}

#[test]
fn backward_with_a_transit_node_8_1_2_1() {
    run_chain(&[ENTRY, TRANSIT, EXIT], |c| {
        // The transit node sends COT only if its first bearer was not there when its IAM left.
        c.call();
        let flow = c.take_flow().join(", ").replace("b>c COT, ", "");
        assert_eq!(
            flow,
            "east>a IAM, a>b IAM connect_backward, b>c IAM connect_backward, c>west IAM, c>west COT"
        );
        assert_eq!(c.net.bearers(|network| network.inventory().bearers), 2);
        c.clear();

        c.east.send(1, iam_with(&[(Code::NATURE_OF_CONNECTION, "08")]));
        c.flows("east>a IAM, a>b IAM connect_backward, b>c IAM connect_backward, c>west IAM");
        c.east.send(1, from_hex("0501"));
        c.flows("east>a COT, a>b COT, b>c COT, c>west COT");
        c.clear();
    });
}

#[test]
fn forward_with_a_transit_node_8_1_2_2() {
    run_chain(&[FORWARD_ENTRY, Hop { on: FORWARD, ..TRANSIT }, EXIT], |c| {
        sets_up(
            c,
            2,
            "east>a IAM, a>b IAM connect_forward, b>a APM forward, b>c IAM connect_forward,
            b>c COT, c>b APM forward, c>west IAM, c>west COT",
        );
    });
}

#[test]
fn a_gateway_node_converts_numbers_and_may_turn_the_direction() {
    let national = "protocol = 'bicc'\nnetwork = 'national'";
    let gateway = Hop { node: "country_code = 44", on: national, ..TRANSIT };
    run_chain(
        &[
            FORWARD_ENTRY,
            gateway,
            Hop { node: "country_code = 44", back: national, on: NATIONAL, ..EXIT },
        ],
        |c| {
            c.call();
            c.net.advance(std::time::Duration::from_millis(20));
            let arrived = c.west.expect(M::IAM);
            assert_eq!(
                (arrived.called().as_str(), arrived.get(Code::APPLICATION_TRANSPORT)),
                ("20F", None)
            );
            c.out.set(arrived.cic);
            c.flows("east>a IAM, a>b IAM connect_forward, b>a APM forward, b>c IAM connect_backward, b>c COT, c>west IAM, c>west COT");
            c.clear();
        },
    );
}

#[test]
fn continuity_goes_on_only_when_the_circuit_before_has_it_too() {
    run_chain(&[ENTRY, EXIT], |c| {
        c.east.send(1, iam_with(&[(Code::NATURE_OF_CONNECTION, "04")]));
        c.flows("east>a IAM, a>b IAM connect_backward, b>west IAM");
        c.east.send(1, from_hex("0501"));
        c.flows("east>a COT, a>b COT, b>west COT");
        c.clear();
    });
}

#[test]
fn an_idle_bearer_is_reused_backward_8_1_3_1_and_forward_8_1_3_2() {
    let backward = "east>a IAM, a>b IAM connect_backward, b>a APM use_idle, b>west IAM, a>b APM switched, b>west COT";
    let forward = "east>a IAM, a>b IAM connect_forward, b>a APM forward, b>west IAM, a>b APM use_idle, b>a APM switched, b>west COT";
    for (entry, flow) in [(ENTRY, backward), (FORWARD_ENTRY, forward)] {
        run_chain(&[entry, EXIT], |c| {
            c.net.bearers(|network| network.options.idle = 1);
            c.connect();
            c.clear();
            sets_up(c, 1, flow);
            let done = c.net.bearers(|network| network.inventory());
            assert_eq!((done.set_up, done.reused, done.idle), (1, 1, 1));
        });
    }
}

#[test]
fn forward_through_a_mediation_node_8_1_6() {
    run_chain(&[FORWARD_ENTRY, MEDIATION, EXIT], |c| {
        sets_up(
            c,
            1,
            "east>a IAM, a>b IAM connect_forward, b>c IAM connect_forward,
            c>b APM forward, c>west IAM, b>a APM forward, c>west COT",
        );
    });
}

#[test]
fn a_call_on_several_circuits_takes_one_instance_and_a_bearer_as_wide() {
    run_chain(&[ENTRY, EXIT], |c| {
        c.net.bearers(|network| network.options.switches = vec![7, 6]);
        c.east.send(1, iam_with(&[(Code::MEDIUM_REQUIREMENT, "08")]));
        c.take_flow();
        let busy = |node: &Node| {
            node.trunks().iter().map(|trunk| trunk.incoming + trunk.outgoing).collect::<Vec<_>>()
        };
        assert_eq!([busy(&c.nodes[0]), busy(&c.nodes[1])], [[6, 1], [1, 6]]);
        let wide = c.out.get();
        c.east.send(33, iam("4420"));
        assert!(c.take_flow().contains(&"a>east REL 47".to_owned()));
        c.east.send(33, plain(M::RLC));
        c.west.send(c.out.replace(wide), plain(M::RLC));
        c.clear();
    });
}
