//! Which node a parameter is for (Q.765 10.2.2).

use super::user::Entry::Information;
use super::*;

#[test]
fn a_pass_on_node_sends_every_form_on_unchanged_in_any_message() {
    let elsewhere =
        Envelope { origin: address("341"), destination: address("491"), ..envelope(OURS) };
    let all = [
        Segment::whole(envelope(Context::CHARGING.0), b"1998"),
        Segment::whole(envelope(FOREIGN), b"2000"),
        Segment::whole(envelope(0x1234), b"extended"),
        Segment {
            following: 3,
            reference: Some(9),
            ..Segment::whole(elsewhere, b"a first segment")
        },
    ];
    for setup in [PLAIN, ADDRESSED] {
        // tshark misreads a context of two octets.
        Setup { captured: false, ..setup }.run(|b| {
            let call = (1, b.offer(carrying(iam("4430"), &all)).cic);
            b.backward(call, carrying(acm(), &all));
            for kind in [M::APM, M::PRI] {
                pass((&b.east, 1), (&b.west, call.1), carrying(plain(kind), &all));
                b.backward(call, carrying(plain(kind), &all));
            }
            b.clear(call);
            assert_eq!(segments(&b.through(carrying(iam("4430"), &all))), all);
            assert_eq!(b.user_log.take(), []);
        });
    }
}

#[test]
fn the_addressed_node_takes_its_own_and_passes_the_rest() {
    let explicit =
        Envelope { origin: address("341"), destination: address("44207"), ..envelope(OURS) };
    let foreign = Segment::whole(envelope(FOREIGN), b"foreign");
    ADDRESSED.run(|b| {
        let all = [
            Segment::whole(envelope(OURS), b"implicit"),
            foreign,
            Segment::whole(explicit, b"explicit"),
        ];
        let arrived = b.offer(carrying(iam("4430"), &all));
        assert_eq!(segments(&arrived), [foreign]);
        assert_eq!(segments(&b.back(arrived.cic, carrying(acm(), &all))), [foreign]);
        let both = || [b"implicit", b"explicit"].map(|text| Information(OURS, text.into()));
        assert_eq!(b.user_log.take(), both().into_iter().chain(both()).collect::<Vec<_>>());
        for kind in [M::APM, M::PRI] {
            b.east.send(1, carrying(plain(kind), &all[..1]));
            assert_eq!(b.user_log.take(), [Information(OURS, b"implicit".into())]);
        }
        b.clear((1, arrived.cic));
    });
}

#[test]
fn the_called_number_addresses_an_application_of_1998_for_the_whole_call() {
    let segment = Segment::whole(envelope(PSS1), b"vpn");
    Setup { captured: false, ..ADDRESSED }.run(|b| {
        let passed = b.offer(carrying(iam("4430"), &[segment]));
        assert_eq!(segments(&passed), [segment]);
        b.backward((1, passed.cic), apm(segment));
        b.clear((1, passed.cic));
        assert_eq!(b.user_log.take(), []);

        assert_eq!(segments(&b.through(carrying(iam("442071234"), &[segment]))), []);
        assert_eq!(b.user_log.take(), [Information(PSS1, b"vpn".into())]);
    });
}
