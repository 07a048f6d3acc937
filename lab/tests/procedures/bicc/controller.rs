//! A bearer controller that is slow, gone, or talks nonsense.

use std::time::Duration;

use super::*;
use crate::bench::*;
use crate::chain::{Chain, run_chain};

fn alarms(c: &Chain) -> Vec<String> {
    c.nodes[0]
        .alarms()
        .standing
        .into_iter()
        .map(|alarm| format!("{}: {}", alarm.kind, alarm.text))
        .collect()
}

#[track_caller]
fn refuses_calls(c: &Chain, why: &str) {
    assert_eq!(alarms(c), [format!("bearer: {why}; new calls are refused")]);
    c.east.send(2, iam("4420"));
    c.flows("east>a IAM, a>east REL 41");
    c.east.send(2, plain(M::RLC));
    c.take_flow();
}

#[test]
fn while_it_is_slow_or_gone_new_calls_are_refused_and_those_that_are_up_stay() {
    run_chain(&[ENTRY, EXIT], |c| {
        c.connect();
        for (controller, why) in [
            (BearerController::Stalled, "it is too slow"),
            (BearerController::Gone, "nothing listens"),
        ] {
            c.nodes[0].set_controller(controller);
            c.net.advance(Duration::from_millis(1500));
            refuses_calls(c, why);
            c.nodes[0].set_controller(BearerController::Simulated);
            c.flows("");
            assert_eq!(alarms(c), [""; 0]);
        }
        assert_eq!(c.nodes[0].counter("calls_no_bearer_controller"), 2);
        c.clear();
        c.connect();
        c.clear();
    });
}

#[test]
fn when_it_comes_back_it_releases_what_ended_meanwhile() {
    run_chain(&[ENTRY, EXIT], |c| {
        c.connect();
        c.nodes[0].set_controller(BearerController::Gone);
        c.clear();
        assert_eq!(c.net.bearers(|network| network.inventory().terminations), 1);
        c.nodes[0].set_controller(BearerController::Simulated);
    });
}

#[test]
fn calls_that_it_has_forgotten_are_released() {
    run_chain(&[ENTRY, EXIT], |c| {
        c.connect();
        c.nodes.iter().for_each(|node| node.set_controller(BearerController::Gone));
        c.net.bearers(|network| {
            *network = trunkline_lab::bearer::Simulator::new(Default::default())
        });
        c.nodes[0].set_controller(BearerController::Simulated);
        c.flows("a>east REL 47, a>b REL 47, b>a RLC, b>west REL 47");
        c.complete_releases();
    });
}

#[test]
fn a_line_that_makes_no_sense_is_a_notice_and_one_with_no_end_closes_the_connection() {
    Setup { bearer: true, ..PLAIN }.run(|b| {
        let out = b.connect(1);
        let lines = [
            "nonsense",
            r#"{"event":"dance","token":1}"#,
            r#"{"event":"failed"}"#,
            r#"{"event":"failed","token":18446744073709551615}"#,
            r#"{"event":"idle","token":1,"bnc_id":"0102030405"}"#,
        ];
        lines
            .iter()
            .for_each(|line| b.node.write_as_controller(format!("{line}\r\n\n").as_bytes()));
        b.node.write_as_controller(b"{\"event\":\"failed\",\"token\":16777215}\n");
        assert_eq!(b.notices(), ["bearer"; 5]);
        b.clear((1, out));
        b.node.set_controller(BearerController::Stalled);
        b.node.write_as_controller(&[b'x'; 5000]);
        assert!(b.node.alarms().standing[0].text.contains("more than 4096 octets"));
    });
}
