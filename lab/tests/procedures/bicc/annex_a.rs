//! The functions of TRQ.2140 Annex A that BICC shares with ISUP, on BICC trunks.

use trunkline_codec::m3ua::{Kind, Tag};

use super::*;
use crate::bench::*;

const MEDIATES: Setup = Setup { east: BICC, west: BICC, north: BICC, ..PLAIN };

/// A mediation node completes a release when the far end has.
#[track_caller]
fn clear(b: &Bench, to: &Neighbour, out: u32) {
    b.east.send(1, rel(Cause::NORMAL_CLEARING));
    released(to, out, Cause::NORMAL_CLEARING);
    b.east.expect_on(1, M::RLC);
}

#[test]
fn suspension_forward_transfer_pass_along_and_facilities_cross() {
    MEDIATES.run(|b| {
        let out = b.connect(1);
        for message in [
            from_hex("0d0000"),
            from_hex("0e0000"),
            plain(M::FOT),
            from_hex("283300"),
            plain(M::FAC),
        ] {
            pass((&b.east, 1), (&b.west, out), message);
        }
        clear(b, &b.west, out);
    });
}

#[test]
fn segments_are_joined_hops_counted_and_instructions_followed() {
    Setup { captured: false, ..MEDIATES }.run(|b| {
        b.east.send(
            1,
            iam_with(&[
                (Code::OPTIONAL_FORWARD_INDICATORS, "04"),
                (Code::HOP_COUNTER, "05"),
                (Code(0xf3), "01"),
                (Code::PARAMETER_COMPATIBILITY, "f391"),
            ]),
        );
        b.east.send(1, with(plain(M::SGM), &[(Code::USER_TO_USER_INFORMATION, "0441")]));
        let arrived = b.west.expect(M::IAM);
        let got = [Code::HOP_COUNTER, Code::USER_TO_USER_INFORMATION, Code(0xf3)]
            .map(|code| arrived.message().get(code).map(hex::encode));
        assert_eq!(got, [Some("04".into()), Some("0441".into()), None]);
        clear(b, &b.west, arrived.cic);
    });
}

#[test]
fn a_call_is_diverted_from_a_trunk_whose_user_part_is_down() {
    Setup { tables: "[[route]]\nprefix = '7'\ntrunks = 'west'\ntemporary = 'north'", ..MEDIATES }
        .run(|b| {
            b.west.announce(Kind::DUPU, Some((Tag::USER_CAUSE, 0x0002_000d)));
            let test = b.west.expect(M::UPT).cic;
            b.east.send(1, iam("70"));
            let arrived = b.north.expect(M::IAM);
            assert!(arrived.message().get(Code::NETWORK_MANAGEMENT_CONTROLS).is_some());
            clear(b, &b.north, arrived.cic);
            b.west.send(test, plain(M::UPA));
            clear(b, &b.west, b.call(1));
        });
}

#[test]
fn a_neighbours_congestion_level_is_obeyed() {
    MEDIATES.run(|b| {
        let out = b.call(1);
        b.west.send(out, with(rel(Cause::CONGESTION), &[(Code::CONGESTION_LEVEL, "02")]));
        released(&b.east, 1, Cause::CONGESTION);
        b.west.expect(M::RLC);
        assert_eq!(b.node.trunks()[1].state, "congested");
    });
}
