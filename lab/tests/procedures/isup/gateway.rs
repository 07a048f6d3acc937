//! The international gateway: numbers, and values that are not recognised (Q.767 4.1.1).

use trunkline_codec::isup::Location;

use crate::bench::*;

/// East is at home in country 34, and west abroad.
pub(crate) const OUTGOING: Setup =
    Setup { node: "country_code = 34", east: NATIONAL, west: Q767, ..PLAIN };
/// East is abroad, and west at home in country 44.
pub(crate) const INCOMING: Setup =
    Setup { node: "country_code = 44", east: Q767, west: NATIONAL, ..OUTGOING };
pub(crate) const TRANSIT: Setup = Setup { west: Q767, node: "country_code = 33", ..INCOMING };

#[test]
fn numbers_become_international_on_the_way_out() {
    OUTGOING.run(|b| {
        let arrived = b.offer(iam_with(&[(Code::CALLING_NUMBER, &number([3, 0x13], "91123"))]));
        assert_eq!(arrived.get(Code::CALLING_NUMBER).unwrap(), number([4, 0x13], "3491123"));
        assert_eq!(arrived.get(Code::CALLED_NUMBER).unwrap(), number([4, 0x10], "4420F"));
        b.clear((1, arrived.cic));
    });
}

#[test]
fn numbers_of_this_country_become_national_on_the_way_in() {
    INCOMING.run(|b| {
        let calling = number([4, 0x13], "3491123");
        for called in [number([4, 0x10], "4420F"), number([3, 0x10], "20F")] {
            let parameters = [
                (Code::CALLED_NUMBER, &*called),
                (Code::CALLING_NUMBER, &calling),
                (Code::FORWARD_CALL_INDICATORS, "2001"),
                (Code::OPTIONAL_FORWARD_INDICATORS, "80"),
            ];
            let arrived = b.offer(iam_with(&parameters));
            assert_eq!(arrived.get(Code::CALLED_NUMBER).unwrap(), number([3, 0x10], "20F"));
            assert_eq!(arrived.get(Code::CALLING_NUMBER).unwrap(), calling);
            assert_eq!(
                arrived.get(Code::FORWARD_CALL_INDICATORS).unwrap(),
                "2101",
                "an international call"
            );
            let con =
                with(from_hex("07161400"), &[(Code::CONNECTED_NUMBER, &number([3, 0x13], "207"))]);
            assert_eq!(
                b.back(arrived.cic, con).get(Code::CONNECTED_NUMBER).unwrap(),
                number([4, 0x13], "44207")
            );
            b.clear((1, arrived.cic));
        }
    });
}

#[test]
fn the_country_code_is_removed_toward_that_countrys_gateway() {
    Setup { west: "protocol = 'q767'\ncountry_code = '44'", ..TRANSIT }.run(|b| {
        assert_eq!(
            b.through(iam("4420")).get(Code::CALLED_NUMBER).unwrap(),
            number([3, 0x10], "20F")
        );
    });
}

#[test]
fn unrecognised_values_pass_in_transit_and_get_defaults_at_a_gateway() {
    let strange = [
        (Code::CALLING_CATEGORY, "55"),
        (Code::CALLING_NUMBER, "0a134391"),
        (Code::OPTIONAL_FORWARD_INDICATORS, "01"),
    ];
    let (strange_acm, strange_rel) = ("063f1400", "0c020002896c");
    TRANSIT.run(|b| {
        let arrived = b.offer(iam_with(&strange));
        assert_eq!(arrived.message().bytes(), iam_with(&strange).message().bytes());
        b.backward((1, arrived.cic), from_hex(strange_acm));
        b.backward((1, arrived.cic), from_hex(strange_rel));
        b.west.expect(M::RLC);
        b.east.send(1, plain(M::RLC));
    });
    for (gateway, location) in [(INCOMING, "8a"), (OUTGOING, "87")] {
        gateway.run(|b| {
            let arrived = b.offer(iam_with(&strange));
            assert_eq!(
                strange.map(|(code, _)| arrived.get(code)),
                [Some("0a".into()), None, Some("00".into())]
            );
            assert_eq!(b.back(arrived.cic, from_hex(strange_acm)).hex(), "06021400");
            assert_eq!(
                b.back(arrived.cic, from_hex(strange_rel)).hex(),
                format!("0c020002{location}ef")
            );
            b.west.expect(M::RLC);
            b.east.send(1, plain(M::RLC));
        });
    }
}

#[test]
fn a_call_that_cannot_be_understood_is_released() {
    let cases = [
        (Code::CALLED_NUMBER, "8110440f", Cause::ADDRESS_INCOMPLETE),
        (Code::CALLED_NUMBER, "8460440f", Cause::ADDRESS_INCOMPLETE),
        (Code::MEDIUM_REQUIREMENT, "08", Cause::BEARER_NOT_IMPLEMENTED),
    ];
    for setup in [TRANSIT, INCOMING] {
        setup.run(|b| {
            for (code, value, cause) in cases {
                assert_eq!(
                    b.refuses(iam_with(&[(code, value)]), cause).message().bytes(),
                    Draft::release(cause, Location::INTERNATIONAL).message().bytes()
                );
            }
        });
    }
    INCOMING.run(|b| {
        _ = b.refuses(iam_with(&[(Code::FORWARD_CALL_INDICATORS, "e101")]), Cause::PROTOCOL_ERROR)
    });
}

#[test]
fn a_q767_trunk_gets_nothing_that_q767_does_not_use() {
    OUTGOING.run(|b| {
        let later = [
            (Code::HOP_COUNTER, "09"),
            (Code::LOCATION_NUMBER, "04134391"),
            (Code::GENERIC_NUMBER, "0604134391"),
            (Code::PROPAGATION_DELAY, "0001"),
        ];
        let arrived = b.offer(iam_with(&later));
        assert_eq!(arrived.message().bytes(), iam("4420").message().bytes());
        b.backward((1, arrived.cic), from_hex("07161400"));
        for later in ["3300", "2d0200020441", "4200", "2c02012c01f900"] {
            b.east.send(1, from_hex(later));
        }
        b.west.expect_nothing();
        // Cause 25 came later, and a diagnostic is not sent.
        b.east.send(1, from_hex("0c020003819901"));
        b.east.expect(M::RLC);
        assert_eq!(released(&b.west, arrived.cic, Cause::NORMAL_UNSPECIFIED).hex(), "0c020002859f");
    });
}

#[test]
fn what_q767_does_not_use_is_discarded_when_it_comes_with_no_answer() {
    INCOMING.run(|b| {
        let arrived = b.offer(iam_with(&[(Code::HOP_COUNTER, "01"), (Code(0xfe), "00")]));
        assert_eq!(arrived.message().optional().count(), 0);
        for unused in ["03010000", "3400", "2a010100", "fe00"] {
            b.east.send(1, from_hex(unused));
        }
        assert_eq!(b.node.counter("drop_isup_unrecognised"), 4);
        b.east.send(32, iam("4420"));
        b.clear((1, arrived.cic));
    });
}

#[test]
fn a_national_node_gives_its_causes_as_a_transit_network() {
    Setup { node: NATIONAL, ..PLAIN }.run(|b| {
        assert_eq!(b.refuses(iam("99"), Cause::NO_ROUTE).hex(), "0c0200028383");
    });
}

#[test]
fn what_is_for_national_use_stays_at_home() {
    Setup { west: "", ..OUTGOING }.run(|b| {
        let arrived = b.offer(iam_with(&[
            (Code::GENERIC_DIGITS, "0021"),
            (Code::LOCATION_NUMBER, "04134491"),
        ]));
        assert_eq!(
            arrived.message().optional().map(|p| p.code).collect::<Vec<_>>(),
            [Code::LOCATION_NUMBER]
        );
        b.east.send(1, from_hex("2803010000"));
        b.clear((1, arrived.cic));
    });
}

#[test]
fn a_q767_neighbour_cannot_stop_t9() {
    let stopping = with(acm(), &[(Code::UID_ACTION, "82")]);
    run(|b| {
        let call = (1, b.call(1));
        b.backward(call, stopping.clone());
        b.wait(default(Timer::T9) * 2);
        b.clear(call);
    });
    OUTGOING.run(|b| {
        let out = b.call(1);
        b.back(out, stopping.clone());
        b.wait(default(Timer::T9));
        b.both_released((1, out), Cause::NO_ANSWER);
    });
}
