//! A failure or a time-out at each step of a bearer releases the call, and leaves nothing.

use trunkline_control::bearer::{Action, Event, Hex};
use trunkline_lab::bearer::InjectedFault;

use super::*;
use crate::bench::*;
use crate::chain::{Chain, run_chain};

type Step = fn(&Action) -> bool;
const PREPARE: Step = |action| matches!(action, Action::Prepare { .. });
const ESTABLISH: Step = |action| matches!(action, Action::Establish { .. });
const USE_IDLE: Step = |action| matches!(action, Action::UseIdle { .. });
const CONNECT: Step = |action| matches!(action, Action::Connect { .. });

/// East gets one REL with a cause, and so does west if the call came so far.
#[track_caller]
fn ends_with(c: &Chain, cause: u8, was_at_west: bool) {
    let flow = c.take_flow();
    let count = |end: &str| flow.iter().filter(|line| line.ends_with(end)).count();
    let at_west = usize::from(was_at_west) + count(">west IAM");
    assert_eq!(
        [count(&format!(">east REL {cause}")), count(&format!(">west REL {cause}"))],
        [1, at_west],
        "{flow:?}"
    );
    c.complete_releases();
}

#[test]
fn each_step_of_a_set_up_may_fail_with_cause_47_or_time_out_with_102() {
    let backward = [
        ("a", PREPARE),
        ("b", ESTABLISH),
        ("b", PREPARE),
        ("c", ESTABLISH),
        ("a", USE_IDLE),
        ("b", USE_IDLE),
    ];
    let forward = [
        ("a", PREPARE),
        ("b", PREPARE),
        ("a", ESTABLISH),
        ("c", PREPARE),
        ("b", ESTABLISH),
        ("c", USE_IDLE),
    ];
    for (on, steps) in [(BICC, backward), (FORWARD, forward)] {
        run_chain(&[Hop { on, ..ENTRY }, Hop { on, ..TRANSIT }, EXIT], |c| {
            c.net.bearers(|network| {
                (network.options.idle, network.options.idle_time) = (2, default(Timer::T2))
            });
            for ((node, step), fault) in steps
                .into_iter()
                .flat_map(|step| [(step, InjectedFault::Refuse), (step, InjectedFault::Ignore)])
            {
                c.connect();
                c.clear();
                c.net.bearers(|network| network.inject(node, step, fault));
                c.call();
                if fault == InjectedFault::Refuse {
                    ends_with(c, 47, false);
                } else {
                    let before = c.take_flow();
                    assert!(!before.iter().any(|line| line.contains("REL")), "{before:?}");
                    c.net.advance(default(Timer::Tbearer));
                    ends_with(c, 102, before.contains(&"c>west IAM".to_owned()));
                }
                c.nodes.iter().for_each(Node::assert_at_rest);
                assert_eq!(c.net.bearers(|network| network.inventory().terminations), 0);
            }
        });
    }
}

#[test]
fn a_connection_that_cannot_be_made_or_a_bearer_that_breaks_ends_the_call() {
    run_chain(&[ENTRY, TRANSIT, EXIT], |c| {
        c.net.bearers(|network| network.options.idle = 2);
        for node in ["a", "b", "c"] {
            c.net.bearers(|network| network.inject(node, CONNECT, InjectedFault::Refuse));
            c.call();
            ends_with(c, 47, false);
            c.connect();
            c.net.bearers(|network| network.announce(node, &Event::Failed));
            ends_with(c, 47, true);
        }
    });
}

#[test]
fn a_change_of_codec_that_gets_no_answer_ends_the_call() {
    run_chain(&[Hop { on: "protocol = 'bicc'\ncodec_negotiation = true", ..ENTRY }, EXIT], |c| {
        c.connect();
        c.net.bearers(|network| {
            network.inject(
                "b",
                |action| matches!(action, Action::ChangeCodec { .. }),
                InjectedFault::Ignore,
            );
            network.announce("a", &Event::WantsCodec { codec: Hex(vec![1, 2]) });
        });
        c.take_flow();
        c.net.advance(default(Timer::Tbearer));
        ends_with(c, 102, true);
    });
}

#[test]
fn a_serving_node_refuses_an_iam_whose_bearer_information_will_not_do() {
    Setup { east: BICC, bearer: true, ..PLAIN }.run(|b| {
        b.refuses(iam("4420"), Cause::PROTOCOL_ERROR);
        // No address to connect to, an element cut short, and an unknown one that is essential.
        for (elements, cause) in [("01828301", 111), ("018583", 111), ("018283027f828300", 79)] {
            b.refuses(
                iam_with(&[(Code::APPLICATION_TRANSPORT, &format!("8581c00000{elements}"))]),
                Cause(cause),
            );
        }
    });
}

#[test]
fn a_call_overflows_from_a_trunk_whose_bearer_cannot_be_prepared() {
    Setup { west: BICC, bearer: true, ..PLAIN }.run(|b| {
        b.east.send(1, iam("49"));
        b.node.answer_bearer(&b.node.bearer_requests()[0], Event::Failed);
        let out = b.north.expect(M::IAM).cic;
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        released(&b.north, out, Cause::NORMAL_CLEARING);
    });
}
