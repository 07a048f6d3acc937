//! The figures of each trunk and direction.

use std::fmt::Write;

use trunkline_control::operator::DirectionView;

use super::*;

/// The attempts, the answers, ASR, NER, ACD and PDD, and the causes.
fn figures(calls: &DirectionView) -> String {
    let means = [calls.asr, calls.ner, calls.acd_seconds, calls.pdd_seconds];
    let means = means.map(|mean| mean.map_or("-".into(), |mean| format!("{mean:.2}")));
    format!("{} {} {} {:?}", calls.attempts, calls.answered, means.join(" "), calls.causes)
}

#[test]
fn each_direction_of_a_trunk_has_the_figures_of_its_own_calls() {
    run(|b| {
        let out = b.call(1);
        b.seconds(2);
        b.backward((1, out), acm());
        b.backward((1, out), plain(M::ANM));
        b.seconds(60);
        assert_eq!(figures(&b.node.trunks()[1].traffic.outgoing), "1 1 1.00 1.00 60.00 2.00 {}");
        b.seconds(30);
        b.clear((1, out));
        for (cic, cause) in [(40, Cause::USER_BUSY), (63, Cause::CONGESTION)] {
            let out = b.call(cic);
            b.west.send(out, rel(cause));
            b.west.expect(M::RLC);
            released(&b.east, cic, cause);
        }
        b.refuses(iam("99"), Cause::NO_ROUTE);
        b.seconds(30);
        let [east, west, _] = &b.node.trunks()[..] else { panic!() };
        let incoming = "4 1 0.25 0.50 90.00 2.00 {3: 1, 16: 1, 17: 1, 42: 1}";
        assert_eq!(figures(&east.traffic.incoming), incoming);
        assert_eq!(
            figures(&west.traffic.outgoing),
            "3 1 0.33 0.67 90.00 2.00 {16: 1, 17: 1, 42: 1}"
        );
        assert_eq!(
            [&east.traffic.outgoing, &west.traffic.incoming].map(figures),
            ["0 0 - - - - {}"; 2]
        );
    });
}

#[test]
fn a_silent_trunk_has_the_failure_and_the_next_has_the_answer() {
    run(|b| {
        let first = b.offer(iam("49")).cic;
        b.wait(default(Timer::T7));
        released(&b.west, first, Cause::NORMAL_UNSPECIFIED);
        let second = b.north.expect(M::IAM).cic;
        b.seconds(1);
        for message in [acm(), plain(M::ANM)] {
            pass((&b.north, second), (&b.east, 1), message);
        }
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        released(&b.north, second, Cause::NORMAL_CLEARING);
        let [east, west, north] = &b.node.trunks()[..] else { panic!() };
        let waited = default(Timer::T7).as_secs() + 1;
        assert_eq!(
            figures(&east.traffic.incoming),
            format!("1 1 1.00 1.00 0.00 {waited}.00 {{16: 1}}")
        );
        assert_eq!(figures(&west.traffic.outgoing), "1 0 0.00 0.00 - - {31: 1}");
        assert_eq!(figures(&north.traffic.outgoing), "1 1 1.00 1.00 0.00 1.00 {16: 1}");
    });
}

#[test]
fn the_last_of_a_thousand_trunks_has_its_figures() {
    let mut idle = String::new();
    for place in 0..1000 {
        let (name, code) = (format!("name = 'idle-{place}'"), 4000 + place);
        let link = "port = 'lab'\nrole = 'server'\nremote = { addresses = '127.0.0.9'";
        if place % 100 == 0 {
            writeln!(idle, "[[link]]\n{name}\n{link}, sctp_port = {code}, udp_port = 9909 }}")
                .unwrap();
        }
        let keys = format!("point_code = {code}\nlinks = 'idle-{}'", place / 100 * 100);
        writeln!(idle, "[[trunk]]\n{name}\n{keys}\ncircuits = '1'").unwrap();
    }
    let net = Network::new(1);
    let west = "[[link]]\nname = 'west'";
    let node = net.add_node(&PLAIN.file(2).replace(west, &(idle + west)));
    let [east, west] = ["east", "west"].map(|trunk| net.neighbour_on(&node, trunk));
    east.send(1, iam("44"));
    west.expect(M::IAM);
    let trunks = node.trunks();
    let called = trunks.iter().filter(|trunk| trunk.traffic.outgoing.attempts > 0);
    assert!(called.map(|trunk| &trunk.name).eq(["west"]));
    assert_eq!((trunks.len(), trunks[0].traffic.incoming.attempts), (1003, 1));
}
