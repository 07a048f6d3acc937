//! Narrowband calls over B-ISUP.

use super::*;
use crate::chain::{HOP, Hop, run_chain};

const SERVES: &str = "[bearer]\ndriver = 'socket'";

#[test]
fn a_call_from_isup_comes_out_with_its_parameters() {
    run_chain(
        &[
            Hop { on: OURS, ..HOP },
            Hop { back: THEIRS, on: OURS, ..HOP },
            Hop { back: THEIRS, ..HOP },
        ],
        |c| {
            let calling = number([4, 0x13], "3491");
            let sent = iam_with(&[
                (Code::CALLING_NUMBER, &calling),
                (Code::USER_SERVICE, "8090a3"),
                (Code::ACCESS_TRANSPORT, "7d029181"),
                (Code::GENERIC_NUMBER, "0604132143"),
                (Code::USER_TO_USER_INFORMATION, "0441"),
                (Code::PROPAGATION_DELAY, "0007"),
            ]);
            c.east.send(1, sent.clone());
            c.net.advance(std::time::Duration::from_millis(50));
            let parameters = |message: trunkline_codec::isup::Message| {
                message
                    .parameters()
                    .map(|p| (p.code.0, p.value.to_vec()))
                    .collect::<std::collections::BTreeSet<_>>()
            };
            assert_eq!(parameters(c.west.expect(M::IAM).message()), parameters(sent.message()));
            c.flows("east>a IAM, a>b IAM, b>a IAA, b>c IAM, c>b IAA, c>west IAM");
            assert_eq!(c.nodes[0].paths()[0].bandwidth_used, Some([171; 2]));
            for back in [
                acm(),
                from_hex("2c0300"),
                with(plain(M::ANM), &[(Code::CONNECTED_NUMBER, &calling)]),
            ] {
                c.west.send(c.out.get(), back.clone());
                c.net.advance(std::time::Duration::from_millis(50));
                assert_eq!(
                    parameters(c.east.expect(back.message().kind()).message()),
                    parameters(back.message())
                );
            }
            c.take_flow();
            c.clear();
        },
    );
}

#[test]
fn so_does_one_from_bicc_once_its_bearer_is_there() {
    let bicc = "protocol = 'bicc'";
    let hops = [(bicc, ""), (OURS, bicc), (bicc, THEIRS), ("", bicc)].map(|(on, back)| Hop {
        back,
        on,
        tables: SERVES,
        ..HOP
    });
    run_chain(&hops, |c| {
        c.east.send(1, iam_with(&[(Code::USER_TO_USER_INFORMATION, "0441")]));
        c.net.advance(std::time::Duration::from_millis(50));
        assert_eq!(c.west.expect(M::IAM).get(Code::USER_TO_USER_INFORMATION).unwrap(), "0441");
        c.take_flow();
        c.answer();
        c.clear();
    });
}

#[test]
fn the_iam_waits_for_the_continuity_of_an_earlier_circuit() {
    Setup { east: "", ..BROADBAND }.run(|b| {
        b.east.send(1, iam_with(&[(Code::NATURE_OF_CONNECTION, "08")]));
        b.west.expect_nothing();
        b.east.send(1, from_hex("0501"));
        b.west.say(b.west.accept().osid(), K::Rel, NORMAL);
        b.west.hear(K::Rlc);
        released(&b.east, 1, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn a_broadband_call_does_not_go_to_a_narrowband_trunk() {
    Setup { west: "", ..BROADBAND }.run(|b| {
        b.gives_up(&[], Cause::BEARER_NOT_IMPLEMENTED);
        let east = b.dial(&[(N::CalledNumber, &called("49F"))]);
        b.north.say(b.north.hear(K::Iam).osid(), K::Iar, NORMAL);
        b.east.released(east, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn a_call_to_a_narrowband_trunk_cannot_be_modified() {
    Setup { west: "", ..BROADBAND }.run(|b| {
        let (east, out) = (b.dial(&[(N::NarrowbandBearer, "808890")]), b.west.expect(M::IAM));
        assert_eq!(out.get(Code::MEDIUM_REQUIREMENT).unwrap(), "02");
        b.west.send(out.cic, from_hex("07161400"));
        b.east.hear(K::Anm);
        b.east.say(east, K::Mod, &[(N::CellRate, &peak(5, 5))]);
        assert_eq!(b.east.hear(K::Mor).cause(), Cause::SERVICE_UNAVAILABLE);
        b.east.say(east, K::Rel, NORMAL);
        b.east.hear(K::Rlc);
        released(&b.west, out.cic, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn a_first_segment_keeps_the_narrowband_parameters_that_fit() {
    Setup { east: "", west: &format!("{OURS}\nsegmentation = true"), ..BROADBAND }.run(|b| {
        let long = format!("01c8{}", "00".repeat(200));
        b.east.send(
            1,
            iam_with(&[(Code::ACCESS_TRANSPORT, &long), (Code::GENERIC_NUMBER, "0604132143")]),
        );
        let iam = b.west.accept();
        b.west.hear(K::Sgm);
        assert!(iam.get(N::Narrowband).unwrap().contains("0604132143") && iam.0.len() <= 268);
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        b.west.released(iam.osid(), Cause::NORMAL_CLEARING);
    });
}
