//! Successful call set-up (Q.784 2).

use crate::bench::*;

#[test]
fn a_call_is_alerted_answered_and_released() {
    run(|b| {
        let call = (1, b.call(1));
        b.backward(call, acm());
        b.backward(call, message(M::CPG, &[(Code::EVENT, "01")]));
        b.backward(call, plain(M::ANM));
        b.clear(call);
    });
}

#[test]
fn a_call_is_connected_without_alerting() {
    run(|b| {
        let call = (33, b.call(33));
        b.backward(call, from_hex("07161400"));
        b.wait(default(Timer::T9) * 2);
        b.clear(call);
    });
}

#[test]
fn optional_parameters_pass_as_the_same_octets() {
    // A generic number, extension octets in the user service information, and a location number.
    for optional in ["c006060413214365", "1d0588902148bb", "3f0704971455050010"] {
        run(|b| {
            let sent = format!("010021010a0202070583104402{}{optional}00", "0f");
            b.east.send(1, from_hex(&sent));
            let arrived = b.west.expect(M::IAM);
            assert_eq!(arrived.hex(), sent);
            b.backward((1, arrived.cic), from_hex("0616140129010100"));
            b.clear((1, arrived.cic));
        });
    }
}

#[test]
fn a_release_that_follows_its_iam_at_once_leaves_nothing_behind() {
    // With several workers, the release crosses the seizure of west's one circuit.
    Setup { west: "circuits = '1'", ..PLAIN }.run(|b| {
        for cic in [1, 33] {
            b.east.queue(cic, iam("4420"));
            b.east.send(cic, rel(Cause::NORMAL_CLEARING));
            b.east.expect_on(cic, M::RLC);
            let kinds: Vec<_> = b.west.take_all().iter().map(|arrived| arrived.kind()).collect();
            if !kinds.is_empty() {
                assert_eq!(kinds, [M::IAM, M::REL]);
                b.west.send(1, plain(M::RLC));
            }
            b.node.assert_at_rest();
        }
    });
}
