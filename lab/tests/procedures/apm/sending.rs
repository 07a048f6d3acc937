//! The initiating node (Q.765 10.2.1, 10.2.4.1).

use trunkline_codec::apm::Reason;

use super::user::Entry::{Error, Information};
use super::*;
use crate::chain::{HOP, Hop, run_chain};

fn octets(count: u32) -> Vec<u8> {
    (0..count).map(|place| (place * 7 / 3) as u8).collect()
}

#[test]
fn the_most_information_crosses_a_transit_node_both_ways() {
    let ends = [
        Hop { node: "address = '341'", users: &[OURS], ..HOP },
        Hop { node: "address = '441'", users: &[OURS], ..HOP },
    ];
    let forward =
        Envelope { origin: address("341"), destination: address("441"), ..envelope(OURS) };
    // The transit node has the application too, and is not the one addressed.
    run_chain(&[ends[0], Hop { users: &[OURS], ..HOP }, ends[1]], |c| {
        c.user_logs[0].open().with_iam.push((forward, octets(2048)));
        c.user_logs[2].open().in_answer.push((forward.reply(), octets(2047)));
        c.call();
        let rest = |hop: &str| {
            (0..8).rev().map(|following| format!("{hop} APM [{following}], ")).collect::<String>()
        };
        c.flows(&format!(
            "east>a IAM, a>b IAM [8], b>c IAM [8], c>b APM [whole], b>a APM [whole], {}{}c>b APM [8], {}c>west IAM, b>a APM [8], {}",
            rest("a>b"), rest("b>c"), rest("c>b"), rest("b>a").trim_end_matches(", ")
        ));
        let heard =
            [vec![Information(OURS, octets(2047))], vec![], vec![Information(OURS, octets(2048))]];
        assert_eq!(c.user_logs.iter().map(|user_log| user_log.take()).collect::<Vec<_>>(), heard);
        c.clear();
    });
}

#[test]
fn several_pieces_share_an_iam_and_have_instructions_for_an_older_exchange() {
    ADDRESSED.run(|b| {
        b.user_log
            .open()
            .with_iam
            .extend([(envelope(OURS), b"one".into()), (envelope(FOREIGN), b"two".into())]);
        let arrived = b.through(iam("4420"));
        assert_eq!(
            segments(&arrived),
            [Segment::whole(envelope(OURS), b"one"), Segment::whole(envelope(FOREIGN), b"two")]
        );
        assert_eq!(arrived.get(Code::PARAMETER_COMPATIBILITY).unwrap(), "78c0");
    });
}

#[test]
fn with_no_acknowledgement_by_alerting_the_rest_is_given_up() {
    for release in [false, true] {
        ADDRESSED.run(|b| {
            b.user_log.open().with_iam.push((Envelope { release, ..envelope(OURS) }, octets(600)));
            let out = b.call(1);
            b.west.send(out, acm());
            assert_eq!(b.user_log.take(), [Error(OURS, Reason::UNIDENTIFIED)]);
            if release {
                return b.both_released((1, out), Cause::SERVICE_NOT_IMPLEMENTED);
            }
            b.east.expect(M::ACM);
            b.clear((1, out));
        });
    }
}

#[test]
fn final_information_goes_in_pri_before_the_release() {
    ADDRESSED.run(|b| {
        let out = b.connect(1);
        b.user_log.open().at_end.push((envelope(OURS), b"bye".into()));
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        assert_eq!(segments(&b.west.expect(M::PRI)), [Segment::whole(envelope(OURS), b"bye")]);
        released(&b.west, out, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn a_full_iam_goes_in_two_to_make_room_for_an_empty_first_segment() {
    ADDRESSED.run(|b| {
        b.user_log.open().with_iam.push((Envelope::new(Context(OURS)), octets(100)));
        let [user, access] = [131, 110].map(|len| "7f".repeat(len));
        let first = b.offer(iam_with(&[
            (Code::USER_TO_USER_INFORMATION, &user),
            (Code::GENERIC_DIGITS, &access),
        ]));
        assert_eq!(
            segments(&first).iter().map(|s| (s.following, s.information.len())).collect::<Vec<_>>(),
            [(1, 0)]
        );
        b.west.expect(M::SGM);
        b.clear((1, first.cic));
    });
}

#[test]
fn our_instructions_make_earlier_ones_stricter() {
    ADDRESSED.run(|b| {
        b.user_log.open().with_iam.push((Envelope::new(Context(OURS)), b"ours".into()));
        let theirs = carrying(
            iam_with(&[(Code::PARAMETER_COMPATIBILITY, "78c4")]),
            &[Segment::whole(envelope(FOREIGN), b"x")],
        );
        assert_eq!(b.through(theirs).get(Code::PARAMETER_COMPATIBILITY).unwrap(), "7884");
    });
}
