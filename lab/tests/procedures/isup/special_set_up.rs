//! Special call set-up (Q.784 2.3, 6): what the circuits of a call add to it, and the messages
//! that only some calls have.

use crate::bench::*;

const CALLING: &str = "04134391";

#[test]
fn a_satellite_trunk_counts_itself_up_to_two() {
    Setup { west: "satellite = true", ..PLAIN }.run(|b| {
        for (sent, expected) in [("00", "01"), ("01", "02"), ("02", "02"), ("03", "02")] {
            let arrived = b.through(iam_with(&[(Code::NATURE_OF_CONNECTION, sent)]));
            assert_eq!(arrived.get(Code::NATURE_OF_CONNECTION).unwrap(), expected);
        }
    });
}

#[test]
fn echo_control_is_included_for_speech_and_not_for_data() {
    Setup { west: "echo_control = true", ..PLAIN }.run(|b| {
        for (medium, expected) in [("00", "10"), ("03", "10"), ("02", "00")] {
            let arrived = b.through(iam_with(&[(Code::MEDIUM_REQUIREMENT, medium)]));
            assert_eq!(arrived.get(Code::NATURE_OF_CONNECTION).unwrap(), expected);
        }
        // Where an outgoing half is in already, the node offers the incoming half.
        let out = b.offer(iam_with(&[(Code::NATURE_OF_CONNECTION, "10")])).cic;
        assert_eq!(b.back(out, acm()).hex(), "06163400");
        b.clear((1, out));
    });
}

#[test]
fn the_trunks_delay_is_added_to_the_counter() {
    Setup { west: "delay = '270ms'", ..PLAIN }.run(|b| {
        assert_eq!(b.through(iam("4420")).get(Code::PROPAGATION_DELAY).unwrap(), "010e");
        for (sent, expected) in [("0002", "0110"), ("fffe", "ffff")] {
            let arrived = b.through(iam_with(&[(Code::PROPAGATION_DELAY, sent)]));
            assert_eq!(arrived.get(Code::PROPAGATION_DELAY).unwrap(), expected);
        }
    });
}

#[test]
fn the_hop_counter_is_set_counted_down_and_ends_a_loop() {
    Setup { node: "hop_counter = 20", ..PLAIN }.run(|b| {
        assert_eq!(b.through(iam("4420")).get(Code::HOP_COUNTER).unwrap(), "14");
    });
    run(|b| {
        assert_eq!(b.through(iam("4420")).get(Code::HOP_COUNTER), None);
        assert_eq!(
            b.through(iam_with(&[(Code::HOP_COUNTER, "02")])).get(Code::HOP_COUNTER).unwrap(),
            "01"
        );
        b.refuses(iam_with(&[(Code::HOP_COUNTER, "01")]), Cause::ROUTING_ERROR);
    });
}

#[test]
fn forward_transfer_goes_forward_only() {
    Setup { east: Q767, west: Q767, ..PLAIN }.run(|b| {
        let out = b.connect(1);
        pass((&b.east, 1), (&b.west, out), plain(M::FOT));
        b.west.send(out, plain(M::FOT));
        assert_eq!(b.node.counter("drop_isup_unexpected"), 1);
        b.clear((1, out));
    });
}

#[test]
fn an_announcement_is_heard_until_the_caller_releases_or_t9_expires() {
    Setup { east: Q767, west: NATIONAL, ..PLAIN }.run(|b| {
        let announcement = with(
            from_hex("06120400"),
            &[(Code::OPTIONAL_BACKWARD_INDICATORS, "01"), (Code::CAUSE, "8481")],
        );
        let call = (1, b.call(1));
        b.backward(call, announcement.clone());
        b.backward(call, message(M::CPG, &[(Code::EVENT, "03")]));
        b.clear(call);
        let call = (1, b.call(1));
        b.backward(call, announcement);
        b.wait(default(Timer::T9));
        b.both_released(call, Cause::NO_ANSWER);
    });
}

#[test]
fn a_missing_calling_number_is_asked_for() {
    Setup { east: "request_calling = true", ..PLAIN }.run(|b| {
        b.through(iam_with(&[(Code::CALLING_NUMBER, CALLING)]));
        let included = message(
            M::INF,
            &[(Code::INFORMATION_INDICATORS, "0300"), (Code::CALLING_NUMBER, CALLING)],
        );
        for (inf, calling) in [(included, Some(CALLING)), (from_hex("04010000"), None)] {
            b.east.send(1, iam("4420"));
            assert_eq!(b.east.expect(M::INR).hex(), "03010000");
            b.east.send(1, inf);
            let arrived = b.west.expect(M::IAM);
            assert_eq!(arrived.get(Code::CALLING_NUMBER).as_deref(), calling);
            b.clear((1, arrived.cic));
        }
        b.east.send(1, iam("4420"));
        b.east.expect(M::INR);
        b.wait(default(Timer::T33));
        released(&b.east, 1, Cause::NORMAL_UNSPECIFIED);
    });
}

#[test]
fn inr_is_answered_from_the_iam_or_else_passed_back() {
    run(|b| {
        let out = b.offer(iam_with(&[(Code::CALLING_NUMBER, CALLING)])).cic;
        b.west.send(out, from_hex("03090000"));
        assert_eq!(b.west.expect(M::INF).hex(), format!("042300010a04{CALLING}09010a00"));
        b.clear((1, out));
        let out = b.call(1);
        b.backward((1, out), from_hex("03010000"));
        pass((&b.east, 1), (&b.west, out), from_hex("04010000"));
        b.clear((1, out));
    });
    Setup { east: Q767, ..PLAIN }.run(|b| {
        let out = b.call(1);
        b.west.send(out, from_hex("03010000"));
        assert_eq!(b.west.expect(M::INF).hex(), "04010000", "not available");
        b.clear((1, out));
        let out = b.offer(iam_with(&[(Code::CALLING_NUMBER, CALLING)])).cic;
        b.west.send(out, from_hex("03010000"));
        assert_eq!(b.west.expect(M::INF).hex(), format!("040300010a04{CALLING}00"));
        b.clear((1, out));
    });
}

#[test]
fn the_messages_of_services_pass_both_ways() {
    // FAR, FAA, FRJ, FAC, USR, IDR, IRS, NRM, LOP, PRI, PAM with an INR inside, and CPG for hold.
    let messages = [
        "1f0200",
        "200200",
        "2102020002809d",
        "3300",
        "2d0200020441",
        "36013b010100",
        "37013c010100",
        "320137010000",
        "400144010000",
        "4200",
        "2803010000",
        "2c02012c01f900",
    ];
    run(|b| {
        let out = b.connect(1);
        for sent in messages {
            pass((&b.east, 1), (&b.west, out), from_hex(sent));
            b.backward((1, out), from_hex(sent));
        }
        b.clear((1, out));
    });
}

#[test]
fn pre_release_information_arrives_before_the_release() {
    run(|b| {
        let out = b.connect(33);
        b.east.queue(33, plain(M::PRI));
        b.east.send(33, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        b.west.expect_on(out, M::PRI);
        released(&b.west, out, Cause::NORMAL_CLEARING);
    });
}
