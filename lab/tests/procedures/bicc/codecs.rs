//! Codec negotiation (TRQ.2140 8.1.4, 8.1.5) and modification (8.1.7). Codecs are shown by type.

use trunkline_control::bearer::{Action, Event, Hex};
use trunkline_lab::bearer::InjectedFault;

use super::*;
use crate::bench::{Code, Timer, default, iam_with, number};
use crate::chain::{Chain, run_chain};

const BACKWARD_CODECS: &str = "protocol = 'bicc'\ncodec_negotiation = true";
const FORWARD_CODECS: &str =
    "protocol = 'bicc'\ncodec_negotiation = true\nbearer_set_up = 'forward'";
const PAIR: [Hop; 2] = [Hop { on: BACKWARD_CODECS, ..ENTRY }, EXIT];
const THREE: [Hop; 3] = [PAIR[0], Hop { on: BACKWARD_CODECS, ..TRANSIT }, EXIT];

fn codec(kind: u8) -> Hex {
    Hex(vec![1, kind])
}

fn give(c: &Chain, node: &str, kinds: &[u8]) {
    c.net.bearers(|network| network.set_codecs(node, kinds.iter().copied().map(codec).collect()));
}

fn wants(c: &Chain, node: &str, kind: u8) {
    c.net.bearers(|network| network.announce(node, &Event::WantsCodec { codec: codec(kind) }));
}

/// Every end of every bearer has this codec.
#[track_caller]
fn uses(c: &Chain, kind: u8) {
    assert_eq!(
        c.net.bearers(|network| network.codecs_in_use()),
        vec![codec(kind); 2 * (c.nodes.len() - 1)]
    );
}

#[test]
fn negotiation_backward_8_1_4_1_and_forward_8_1_4_2() {
    let backward = "east>a IAM, a>b IAM connect_backward (1 2 11), b>a APM selected_codec 2 (2 11), b>west IAM, b>west COT";
    let forward = "east>a IAM, a>b IAM connect_forward (1 2 11), b>a APM forward_codec 2 (2 11), b>west IAM, b>west COT";
    for (on, flow) in [(BACKWARD_CODECS, backward), (FORWARD_CODECS, forward)] {
        run_chain(&[Hop { on, ..ENTRY }, EXIT], |c| {
            give(c, "b", &[11, 2, 5]);
            c.call();
            c.flows(flow);
            uses(c, 2);
            c.clear();
        });
    }
}

#[test]
fn a_transit_node_narrows_the_list_backward_8_1_5_1_and_forward_8_1_5_2() {
    let backward = "east>a IAM, a>b IAM connect_backward (1 2 11), b>c IAM connect_backward (2 11),
        c>b APM selected_codec 11 (11), c>west IAM, b>a APM selected_codec 11 (11), b>c COT, c>west COT";
    let forward = "east>a IAM, a>b IAM connect_forward (1 2 11), b>c IAM connect_forward (2 11),
        c>b APM forward_codec 11 (11), c>west IAM, b>a APM forward_codec 11 (11), b>c COT, c>west COT";
    for (on, flow) in [(BACKWARD_CODECS, backward), (FORWARD_CODECS, forward)] {
        run_chain(&[Hop { on, ..ENTRY }, Hop { on, ..TRANSIT }, EXIT], |c| {
            give(c, "b", &[2, 11]);
            give(c, "c", &[1, 11]);
            c.call();
            c.flows(flow);
            uses(c, 11);
            c.clear();
        });
    }
}

#[test]
fn a_transit_node_selects_when_the_next_trunk_does_not_negotiate() {
    run_chain(&[PAIR[0], TRANSIT, EXIT], |c| {
        c.call();
        c.flows(
            "east>a IAM, a>b IAM connect_backward (1 2 11), b>a APM selected_codec 1 (1 2 11),
            b>c IAM connect_backward, b>c COT, c>west IAM, c>west COT",
        );
        c.clear();
    });
}

#[test]
fn with_no_codec_in_common_the_call_is_released() {
    run_chain(&PAIR, |c| {
        give(c, "b", &[5]);
        c.call();
        c.flows("east>a IAM, a>b IAM connect_backward (1 2 11), b>a REL 47, b>west IAM, b>west REL 47, a>east REL 47, a>b RLC");
        c.complete_releases();
    });
}

#[test]
fn either_end_modifies_8_1_7_1() {
    run_chain(&PAIR, |c| {
        c.connect();
        wants(c, "a", 2);
        c.flows("a>b APM modify_codec 2 (1 2 11), b>a APM codec_modified");
        uses(c, 2);
        wants(c, "b", 11);
        c.flows("b>a APM modify_codec 11 (1 2 11), a>b APM codec_modified");
        uses(c, 11);
        c.clear();
    });
}

#[test]
fn either_end_modifies_across_a_transit_node_8_1_7_2() {
    run_chain(&THREE, |c| {
        c.connect();
        wants(c, "a", 2);
        c.flows("a>b APM modify_codec 2 (1 2 11), b>c APM modify_codec 2 (1 2 11), c>b APM codec_modified, b>a APM codec_modified");
        uses(c, 2);
        wants(c, "c", 11);
        c.flows("c>b APM modify_codec 11 (1 2 11), b>a APM modify_codec 11 (1 2 11), a>b APM codec_modified, b>c APM codec_modified");
        uses(c, 11);
        c.clear();
    });
}

#[test]
fn a_change_that_is_refused_or_was_never_available_leaves_the_codec() {
    run_chain(&THREE, |c| {
        c.connect();
        c.net.bearers(|network| {
            network.inject(
                "c",
                |action| matches!(action, Action::ChangeCodec { .. }),
                InjectedFault::Refuse,
            )
        });
        wants(c, "a", 2);
        c.flows("a>b APM modify_codec 2 (1 2 11), b>c APM modify_codec 2 (1 2 11), c>b APM codec_not_modified, b>a APM codec_not_modified");
        wants(c, "a", 5);
        c.flows("");
        assert_eq!(
            c.nodes[0]
                .bearer_requests()
                .iter()
                .filter(|order| order.action == Action::KeepCodec)
                .count(),
            2
        );
        uses(c, 1);
        c.clear();
    });
}

#[test]
fn of_two_changes_that_cross_the_forward_one_wins() {
    for (hops, last) in [(&PAIR[..], "b"), (&THREE, "c")] {
        run_chain(hops, |c| {
            c.connect();
            wants(c, "a", 2);
            wants(c, last, 11);
            c.take_flow();
            uses(c, 2);
            c.net.advance(default(Timer::Tbearer));
            c.flows("");
            c.clear();
        });
    }
}

#[test]
fn a_node_without_codecs_takes_the_call_without_one() {
    for (hops, node) in [(&PAIR[..], "b"), (&THREE, "b"), (&THREE, "c")] {
        run_chain(hops, |c| {
            give(c, node, &[]);
            c.call();
            c.net.advance(2 * default(Timer::Tcodec));
            assert!(c.take_flow().last().unwrap().ends_with(">west COT"));
            c.clear();
        });
    }
}

#[test]
fn a_clear_channel_gets_no_codec() {
    run_chain(&PAIR, |c| {
        c.east.send(1, iam_with(&[(Code::MEDIUM_REQUIREMENT, "02")]));
        c.flows("east>a IAM, a>b IAM connect_backward, b>west IAM, b>west COT");
        c.clear();
    });
}

#[test]
fn negotiation_outwaits_the_next_nodes_digits() {
    let longer = "[bearer]\ndriver = 'socket'\n[[route]]\nprefix = '44201'\ntrunks = 'on'";
    let last = Hop { tables: longer, ..EXIT };
    for hops in [&[PAIR[0], last][..], &[THREE[0], THREE[1], last]] {
        run_chain(hops, |c| {
            c.east.send(1, iam_with(&[(Code::CALLED_NUMBER, &number([4, 0x10], "4420"))]));
            c.net.advance(default(Timer::T35));
            let flow = c.take_flow().join(", ");
            assert!(flow.contains(">west COT") && !flow.contains("REL"), "{flow}");
            uses(c, 1);
            c.clear();
        });
    }
}
