//! Simple segmentation (Q.763 Table 49).

use crate::bench::*;

const UUI: Code = Code::USER_TO_USER_INFORMATION;
const MORE_FOLLOWS: (Code, &str) = (Code::OPTIONAL_FORWARD_INDICATORS, "04");

/// An access transport parameter of this many octets.
fn access(len: usize) -> String {
    format!("7e{:02x}{}", len - 2, "04".repeat(len - 2))
}

#[test]
fn segments_that_fit_one_message_go_on_as_one() {
    run(|b| {
        b.east.send(1, iam_with(&[MORE_FOLLOWS]));
        b.west.expect_nothing();
        b.east.send(1, message(M::SGM, &[(UUI, "0441")]));
        let arrived = b.west.expect(M::IAM);
        assert_eq!(
            [arrived.get(MORE_FOLLOWS.0).unwrap(), arrived.get(UUI).unwrap()],
            ["00", "0441"]
        );
        b.west.send(arrived.cic, with(acm(), &[(Code::OPTIONAL_BACKWARD_INDICATORS, "04")]));
        b.east.expect_nothing();
        b.west.send(arrived.cic, message(M::SGM, &[(UUI, "0442")]));
        assert_eq!(b.east.expect(M::ACM).get(UUI).unwrap(), "0442");
        b.clear((1, arrived.cic));
    });
}

#[test]
fn a_long_message_is_split_again_or_shortened_for_q767() {
    let (access, uui) = (access(200), "04".repeat(129));
    for west in ["", Q767] {
        Setup { west, ..PLAIN }.run(|b| {
            b.east.send(1, iam_with(&[MORE_FOLLOWS, (Code::ACCESS_TRANSPORT, &access)]));
            b.east.send(1, message(M::SGM, &[(UUI, &uui)]));
            let first = b.west.expect(M::IAM);
            assert_eq!(
                [first.get(Code::ACCESS_TRANSPORT), first.get(UUI)],
                [Some(access.clone()), None]
            );
            assert_eq!(first.get(MORE_FOLLOWS.0).unwrap(), if west == Q767 { "00" } else { "04" });
            if west != Q767 {
                assert_eq!(b.west.expect(M::SGM).get(UUI).unwrap(), uui);
            }
            let told = b.back(first.cic, acm()).get(Code::USER_TO_USER_INDICATORS);
            assert_eq!(told.as_deref(), (west == Q767).then_some("81"));
            b.clear((1, first.cic));
        });
    }
}

#[test]
fn t34_or_another_message_lets_the_first_segment_go_on_alone() {
    run(|b| {
        b.east.send(1, iam_with(&[MORE_FOLLOWS]));
        b.wait(default(Timer::T34));
        let out = b.west.expect(M::IAM).cic;
        b.east.send(1, plain(M::SGM));
        b.west.send(out, with(acm(), &[(Code::OPTIONAL_BACKWARD_INDICATORS, "04")]));
        b.west.send(out, plain(M::ANM));
        assert_eq!(b.east.expect(M::ACM).get(Code::OPTIONAL_BACKWARD_INDICATORS).unwrap(), "00");
        b.east.expect(M::ANM);
        b.clear((1, out));
    });
}

#[test]
fn a_release_between_segments_leaves_nothing_behind() {
    run(|b| {
        b.east.send(1, iam_with(&[MORE_FOLLOWS]));
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        let out = b.call(1);
        b.west.send(out, with(acm(), &[(Code::OPTIONAL_BACKWARD_INDICATORS, "04")]));
        b.clear((1, out));
        b.wait(default(Timer::T34) * 2);
        let out = b.ring(1);
        b.west.send(out, with(plain(M::ANM), &[(Code::OPTIONAL_BACKWARD_INDICATORS, "04")]));
        b.west.send(out, rel(Cause::NORMAL_CLEARING));
        b.west.expect(M::RLC);
        b.east.expect(M::ANM);
        released(&b.east, 1, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn nothing_is_lost_that_two_segments_can_hold() {
    run(|b| {
        let (uui, display) = ("04".repeat(129), "41".repeat(80));
        b.east.send(1, iam_with(&[MORE_FOLLOWS, (Code::DISPLAY, &display), (UUI, &uui)]));
        b.east.send(1, message(M::SGM, &[(Code::ACCESS_TRANSPORT, &access(180))]));
        let first = b.west.expect(M::IAM);
        assert_eq!(
            [first.get(UUI), b.west.expect(M::SGM).get(Code::ACCESS_TRANSPORT)],
            [Some(uui), Some(access(180))]
        );
        pass((&b.east, 1), (&b.west, first.cic), message(M::PRI, &[MORE_FOLLOWS]));
        pass((&b.east, 1), (&b.west, first.cic), plain(M::SGM));
        b.clear((1, first.cic));
    });
}

#[test]
fn a_full_iam_goes_on_without_the_counter_that_has_no_room() {
    Setup { node: "hop_counter = 9", ..PLAIN }.run(|b| {
        let sent = iam_with(&[(Code(0xfe), &"00".repeat(248))]);
        assert!(sent.message().bytes().len() > 263);
        assert_eq!(b.through(sent.clone()).message().bytes(), sent.message().bytes());
    });
}
