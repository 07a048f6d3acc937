//! The generator, and calls over wires that fail.

use std::time::Duration;

use trunkline_codec::isup::{Cause, Code, Draft, MessageType as M};
use trunkline_lab::network::{Faults, Network, rel};

use crate::files::*;

#[test]
fn calls_complete_with_five_percent_of_packets_lost() {
    for (seed, workers) in (0..12).zip([1, 2, 4].into_iter().cycle()) {
        let (net, file) = (Network::new(seed), transit(workers, "1-255"));
        net.set_faults(Faults { loss: 0.05, duplication: 0.01, reordering: 0.02, ..DELAY });
        let node = net.add_node(&file);
        assert_completed(&generate(&net, &file, "calls = 3000\nheld = 50"), 3000);
        assert!(
            node.counter("sctp_retransmitted") > 0 && node.counter("sctp_fast_retransmitted") > 0
        );
        node.assert_at_rest();
    }
}

#[test]
fn a_fixed_rate_with_a_holding_time_keeps_that_many_calls_up() {
    let (net, file) = (Network::new(1), transit(2, "1-255"));
    net.set_faults(DELAY);
    let node = net.add_node(&file);
    let (_generator, progress) =
        net.add_generator(&format!("{file}[load]\nrate = 100\nhold = '2s'\nduration = '10s'"));
    net.advance(Duration::from_secs(6));
    assert!((200..=202).contains(&node.trunks()[0].incoming), "{:?}", node.trunks());
    let report = finish(&net, &progress);
    assert_completed(&report, 1000);
    // The IAM and the answer each cross two wires.
    assert!((4000.0..4010.0).contains(&report.latency_us.p50), "{report}");
}

#[test]
fn at_a_fixed_rate_latency_counts_from_when_the_call_was_due() {
    let (net, file) = (Network::new(1), transit(1, "1-255"));
    let _node = net.add_node(&file);
    let (generator, progress) =
        net.add_generator(&format!("{file}[load]\nrate = 100\ncalls = 200"));
    net.advance(Duration::from_secs(1));
    generator.stall(Some(0), true);
    net.advance(Duration::from_millis(500));
    generator.stall(Some(0), false);
    let report = finish(&net, &progress);
    assert_completed(&report, 200);
    assert!(report.latency_us.max > 480_000.0 && report.latency_us.p50 < 1.0, "{report}");
}

#[test]
fn failed_calls_are_reported_by_cause() {
    let (net, file) = (Network::new(1), transit(1, "1-31"));
    let _node = net.add_node(&file);
    let report = generate(&net, &file, "calls = 30\nprefix = ['44', '99', '44']");
    assert_eq!((report.completed, report.failed, report.failures["cause_3"]), (20, 10, 10));
}

#[test]
fn the_generator_says_when_its_trunks_never_come_up() {
    let report = generate(&Network::new(1), &transit(1, "1-31"), "");
    assert_eq!(
        (report.attempted, report.problem.as_deref()),
        (0, Some("the trunks did not come into service"))
    );
}

#[test]
fn the_generator_notices_what_a_node_alters_or_invents() {
    let net = Network::new(1);
    let (generator, progress) =
        net.add_generator(&format!("{}[load]\ncalls = 2\nwindow = 1", transit(1, "1-31")));
    // The scripted neighbours of the generator stand where the node would.
    let [east, west] = net.neighbours_in_service(&generator);
    net.advance(Duration::from_secs(1));
    let first = east.expect(M::IAM);
    let mut altered = Draft::copy_of(&first.message()).unwrap();
    altered.set(Code::USER_SERVICE, &[0x88, 0x90]).unwrap();
    west.send(1, altered);
    assert_eq!(west.expect(M::REL).cause(), Cause::PROTOCOL_ERROR);
    east.expect_on(first.cic, M::REL);
    let second = east.expect(M::IAM);
    east.send(second.cic, Draft::new(M::CON));
    east.send(second.cic, rel(Cause::NORMAL_CLEARING));
    let report = finish(&net, &progress);
    assert_eq!(
        (report.completed, report.failures["altered"], report.failures["false_answer"]),
        (0, 1, 1)
    );
}

#[test]
fn the_generator_ends_only_when_a_failed_call_is_released_on_both_its_circuits() {
    for resets_origin in [true, false] {
        let net = Network::new(1);
        let (generator, progress) =
            net.add_generator(&format!("{}[load]\ncalls = 1\nhold = '2m'", transit(1, "1-31")));
        let [east, west] = net.neighbours_in_service(&generator);
        net.advance(Duration::from_secs(1));
        let iam = east.expect(M::IAM);
        west.send(1, Draft::copy_of(&iam.message()).unwrap());
        for kind in [M::ACM, M::ANM] {
            east.send(iam.cic, Draft::copy_of(&west.expect(kind).message()).unwrap());
        }

        let (origin, destination) = ((&east, iam.cic), (&west, 1));
        let ((reset, reset_cic), (other, other_cic)) =
            if resets_origin { (origin, destination) } else { (destination, origin) };
        reset.send(reset_cic, Draft::new(M::RSC));
        reset.expect(M::RLC);
        net.advance(Duration::from_secs(5));
        assert_eq!(progress.counts(), [1, 0, 1]);
        assert!(progress.report().is_none(), "the node's REL would get no RLC");

        other.send(other_cic, rel(Cause::NORMAL_UNSPECIFIED));
        if !resets_origin {
            other.expect(M::REL);
            other.send(other_cic, Draft::new(M::RLC));
        }
        other.expect(M::RLC);
        assert!(net.run_until(Duration::from_secs(1), || progress.report().is_some()));
    }
}
