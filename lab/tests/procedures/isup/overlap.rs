//! Overlap operation (Q.784 2.2.2; Q.767 D.2.1.2).

use crate::bench::*;

/// An IAM whose number may go on.
fn open_iam(digits: &str) -> Draft {
    with(iam(""), &[(Code::CALLED_NUMBER, &number([4, 0x10], digits))])
}

fn sam(digits: &str) -> Draft {
    let mut content = number([0, 0], digits);
    content.replace_range(2..4, "");
    message(M::SAM, &[(Code::SUBSEQUENT_NUMBER, &content)])
}

#[test]
fn digits_are_collected_until_a_route_is_sure_and_the_rest_follow_the_iam() {
    run(|b| {
        b.east.send(1, open_iam("4"));
        b.wait(default(Timer::T35) / 2);
        b.east.send(1, sam("42"));
        let arrived = b.west.expect(M::IAM);
        assert_eq!(arrived.called(), "442");
        for digits in ["0", "71F"] {
            b.wait(default(Timer::T7) * 2 / 3);
            pass((&b.east, 1), (&b.west, arrived.cic), sam(digits));
        }
        b.east.send(1, sam("9"));
        assert_eq!(b.node.counter("drop_isup_unexpected"), 1, "no digit follows ST");
        b.backward((1, arrived.cic), acm());
        b.clear((1, arrived.cic));
    });
}

#[test]
fn t35_runs_from_the_last_digit_and_releases_with_cause_28() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = 'west'\nmin_digits = 4";
    Setup { tables, ..PLAIN }.run(|b| {
        b.east.send(1, open_iam("7"));
        b.wait(default(Timer::T35) / 2);
        b.east.send(1, sam("12"));
        b.wait(default(Timer::T35));
        released(&b.east, 1, Cause::ADDRESS_INCOMPLETE);
        b.refuses(iam("712"), Cause::ADDRESS_INCOMPLETE);
        b.refuses(iam("4"), Cause::ADDRESS_INCOMPLETE);
    });
}

#[test]
fn a_call_waits_while_a_longer_prefix_could_match() {
    let tables = "[[route]]\nprefix = '4420'\ntrunks = 'north'";
    Setup { tables, ..PLAIN }.run(|b| {
        b.east.send(1, open_iam("442"));
        b.east.send(1, sam("0"));
        let out = b.north.expect(M::IAM).cic;
        b.north.send(out, rel(Cause::USER_BUSY));
        b.north.expect(M::RLC);
        released(&b.east, 1, Cause::USER_BUSY);
        for (ending, called) in [(Some("1"), "4421"), (Some("F"), "442F"), (None, "442")] {
            b.east.send(1, open_iam("442"));
            match ending {
                Some(digits) => b.east.send(1, sam(digits)),
                None => b.wait(default(Timer::T35)),
            }
            let arrived = b.west.expect(M::IAM);
            assert_eq!(arrived.called(), called);
            b.clear((1, arrived.cic));
        }
    });
}

#[test]
fn st_is_added_to_a_number_of_the_greatest_length_and_a_longer_one_is_refused() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = 'west'\nmax_digits = 4";
    Setup { tables, ..PLAIN }.run(|b| {
        assert_eq!(b.through(open_iam("7123")).called(), "7123F");
        b.refuses(iam("71234"), Cause::ADDRESS_INCOMPLETE);
        let out = b.offer(open_iam("71")).cic;
        b.east.send(1, sam("234"));
        b.both_released((1, out), Cause::ADDRESS_INCOMPLETE);
    });
}

#[test]
fn a_repeat_attempt_has_every_digit_so_far() {
    run(|b| {
        let first = b.offer(open_iam("442")).cic;
        pass((&b.east, 1), (&b.west, first), sam("07"));
        pass((&b.east, 1), (&b.west, first), plain(M::SDM));
        b.west.send(first, plain(M::RSC));
        let (old, new): (Vec<_>, Vec<_>) =
            b.west.take_all().into_iter().partition(|m| m.cic == first);
        assert_eq!((old[0].kind(), new[0].called().as_str()), (M::RLC, "44207"));
        assert_eq!(new[1].kind(), M::SDM);
        b.clear((1, new[0].cic));
    });
}

#[test]
fn digits_in_the_packet_of_their_iam_are_sent_once_and_in_order() {
    // With several workers, they come while west's one circuit is being reserved.
    Setup { west: "circuits = '1'", ..PLAIN }.run(|b| {
        for cic in [1, 33] {
            b.east.queue(cic, open_iam("442"));
            b.east.queue(cic, sam("0"));
            b.east.send(cic, sam("71"));
            let arrived = b.west.take_all();
            let rest = arrived[1..].iter().map(|sam| {
                trunkline_codec::isup::Digits::of_subsequent_number(
                    sam.message().get(Code::SUBSEQUENT_NUMBER).unwrap(),
                )
                .to_string()
            });
            assert_eq!(arrived[0].called() + &rest.collect::<String>(), "442071");
            b.clear((cic, 1));
        }
    });
}

#[test]
fn toward_another_signalling_system_t10_and_t11_send_an_early_acm() {
    Setup { west: "interworking = true", ..PLAIN }.run(|b| {
        for (iam, timer) in [(open_iam("4420"), Timer::T10), (iam("4420"), Timer::T11)] {
            let out = b.offer(iam).cic;
            b.wait(default(timer));
            assert_eq!(b.east.expect(M::ACM).hex(), "06000100", "no indication, and interworking");
            b.west.send(out, acm());
            assert_eq!(b.east.expect(M::CPG).hex(), "2c01011102161400", "alerting");
            b.backward((1, out), plain(M::ANM));
            b.clear((1, out));
        }
        let out = b.call(1);
        b.wait(default(Timer::T11));
        b.east.expect(M::ACM);
        b.west.send(out, from_hex("07161400"));
        b.east.expect(M::ANM);
        b.clear((1, out));
        let out = b.call(1);
        b.wait(default(Timer::T11));
        b.east.expect(M::ACM);
        b.wait(default(Timer::T7) * 2);
        b.backward((1, out), plain(M::ANM));
        b.clear((1, out));
        b.refuses(iam_with(&[(Code::FORWARD_CALL_INDICATORS, "a101")]), Cause::NO_CIRCUIT);
    });
}
