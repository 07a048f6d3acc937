//! Error handling (Q.765 13 and 14).

use trunkline_codec::apm::Reason;

use super::user::Entry;
use super::*;

/// The context, and "unidentified context or addressing error".
const UNIDENTIFIED: [u8; 2] = [0x80 | FOREIGN as u8, 0x81];

#[test]
fn an_end_node_notifies_and_releases_as_each_parameter_asks() {
    for west in [Q767, "unsupported = 'apm'"] {
        for (release, notify) in [(false, false), (false, true), (true, false), (true, true)] {
            Setup { west, ..PLAIN }.run(|b| {
                let segment =
                    Segment::whole(Envelope { release, notify, ..envelope(FOREIGN) }, b"lost");
                for carrier in [M::IAM, M::APM] {
                    let out = (carrier == M::APM).then(|| b.connect(1));
                    b.east.send(
                        1,
                        if out.is_some() {
                            apm(segment)
                        } else {
                            carrying(iam("4420"), &[segment])
                        },
                    );
                    if notify {
                        notified(b, UNIDENTIFIED);
                    }
                    match (release, out) {
                        (true, Some(out)) => {
                            b.both_released((1, out), Cause::SERVICE_NOT_IMPLEMENTED)
                        }
                        (true, None) => _ = released(&b.east, 1, Cause::SERVICE_NOT_IMPLEMENTED),
                        (false, Some(out)) => b.clear((1, out)),
                        (false, None) => {
                            let arrived = b.west.expect(M::IAM);
                            assert_eq!(segments(&arrived), []);
                            b.clear((1, arrived.cic));
                        }
                    }
                }
                assert_eq!(
                    (b.node.counter("apm_errors"), b.notices()),
                    (2, vec!["application".to_owned(); 2])
                );
            });
        }
    }
}

#[test]
fn a_sender_with_an_address_is_notified_at_it_by_the_enhanced_handler() {
    Setup { west: Q767, ..ADDRESSED }.run(|b| {
        let out = b.connect(1);
        b.east.send(
            1,
            apm(Segment::whole(
                Envelope { notify: true, origin: address("341"), ..envelope(FOREIGN) },
                b"lost",
            )),
        );
        let back = Envelope {
            origin: address("44207"),
            destination: address("341"),
            ..Envelope::new(Context::EUCEH)
        };
        assert_eq!(segments(&b.east.expect_on(1, M::APM)), [Segment::whole(back, &UNIDENTIFIED)]);
        b.clear((1, out));
    });
}

#[test]
fn a_notification_reaches_its_application_here_or_further_back() {
    ADDRESSED.run(|b| {
        let out = b.connect(1);
        let entries = [[0x80 | OURS as u8, 0x82], UNIDENTIFIED].concat();
        b.west.send(out, apm(Segment::whole(Envelope::new(Context::UCEH), &entries)));
        assert_eq!(b.user_log.take(), [Entry::Error(OURS, Reason::REASSEMBLY)]);
        notified(b, UNIDENTIFIED);

        let to =
            |digits| Envelope { destination: address(digits), ..Envelope::new(Context::EUCEH) };
        b.west.send(out, apm(Segment::whole(to("44207"), &entries[..2])));
        assert_eq!(b.user_log.take(), [Entry::Error(OURS, Reason::REASSEMBLY)]);
        b.backward((1, out), apm(Segment::whole(to("341"), &entries)));
        b.clear((1, out));
    });
}

#[test]
fn a_notification_that_makes_no_sense_or_cannot_go_on_is_not_answered() {
    let notification =
        |entry| apm(Segment::whole(Envelope { notify: true, ..envelope(Context::UCEH.0) }, entry));
    Setup { west: Q767, ..ADDRESSED }.run(|b| {
        let out = b.connect(1);
        for entry in [&[0x80, 0x81], &[0x80 | OURS as u8, 0x80], &UNIDENTIFIED] {
            b.east.send(1, notification(entry));
        }
        assert_eq!((b.node.counter("apm_errors"), b.user_log.take()), (3, vec![]));
        b.clear((1, out));
    });
}

#[test]
fn a_parameter_that_is_cut_short_is_counted() {
    Setup { captured: false, ..ADDRESSED }.run(|b| {
        assert_eq!(
            segments(&b.through(iam_with(&[(Code::APPLICATION_TRANSPORT, "c080c005")]))),
            []
        );
        assert_eq!(b.node.counter("malformed_application_transport"), 1);
    });
}

#[test]
fn a_notification_in_two_segments_is_put_together() {
    ADDRESSED.run(|b| {
        let (out, entry) = (b.connect(1), [0x80 | OURS as u8, 0x82]);
        for (following, part) in [1, 0].into_iter().zip(entry.chunks(1)) {
            let whole = Segment::whole(Envelope::new(Context::UCEH), part);
            b.west.send(
                out,
                apm(Segment { is_first: following == 1, following, reference: Some(1), ..whole }),
            );
        }
        assert_eq!(b.user_log.take(), [Entry::Error(OURS, Reason::REASSEMBLY)]);
        b.clear((1, out));
    });
}

#[test]
fn the_sender_is_notified_once_however_many_attempts_the_call_takes() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['west', 'north']\nreroute = 34";
    Setup { west: Q767, tables, ..PLAIN }.run(|b| {
        let segment = Segment::whole(Envelope { notify: true, ..envelope(FOREIGN) }, b"lost");
        b.east.send(1, carrying(iam("71"), &[segment]));
        notified(b, UNIDENTIFIED);
        b.west.send(b.west.expect(M::IAM).cic, rel(Cause::NO_CIRCUIT));
        b.west.expect(M::RLC);
        let second = b.north.expect(M::IAM);
        assert_eq!(segments(&second), []);
        b.north.send(second.cic, rel(Cause::NORMAL_CLEARING));
        b.north.expect(M::RLC);
        released(&b.east, 1, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn what_cannot_wait_for_an_outgoing_leg_is_an_error() {
    PLAIN.run(|b| {
        b.east.send(1, iam_with(&[(Code::CALLED_NUMBER, &number([4, 0x10], "4"))]));
        for _ in 0..3 {
            b.east.send(1, apm(Segment::whole(Envelope::new(Context(FOREIGN)), &[7; 240])));
        }
        released(&b.east, 1, Cause::SERVICE_NOT_IMPLEMENTED);
    });
}
