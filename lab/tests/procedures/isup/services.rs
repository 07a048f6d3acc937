//! Supplementary services at the international interface (Q.767 3.6, 4.2, 4.3, Table 12).

use super::gateway::{INCOMING, OUTGOING, TRANSIT};
use crate::bench::*;

const ALLOWED: &str = "04134391";
const RESTRICTED: &str = "04174391";
const NOT_AVAILABLE: &str = "000b";
const CALLING_SUBADDRESS: &str = "6d028050";
const TELEPHONY: &str = "7d029181";
const INTERLOCK: (Code, &str) = (Code::CUG_INTERLOCK, "03400007");
const UUI: (Code, &str) = (Code::USER_TO_USER_INFORMATION, "044869");

fn con_with(parameters: &[(Code, &str)]) -> Draft {
    with(from_hex("07161400"), parameters)
}

#[test]
fn services_cross_each_kind_of_international_exchange_as_they_came() {
    let access = format!("{CALLING_SUBADDRESS}{TELEPHONY}");
    let parameters = [
        (Code::CALLING_NUMBER, "04171391"),
        (Code::OPTIONAL_FORWARD_INDICATORS, "83"),
        INTERLOCK,
        UUI,
        (Code::ACCESS_TRANSPORT, &access),
        (Code::USER_SERVICE, "8090a3"),
    ];
    for setup in [OUTGOING, TRANSIT, INCOMING] {
        setup.run(|b| {
            let arrived = b.offer(iam_with(&parameters));
            assert_eq!(
                parameters.map(|(code, _)| arrived.get(code).unwrap()),
                parameters.map(|(_, value)| value)
            );
            b.backward((1, arrived.cic), con_with(&[(Code::CONNECTED_NUMBER, "04171391"), UUI]));
            pass((&b.east, 1), (&b.west, arrived.cic), with(rel(Cause::NORMAL_CLEARING), &[UUI]));
            b.east.expect(M::RLC);
            b.west.send(arrived.cic, plain(M::RLC));
        });
    }
}

#[test]
fn restricted_numbers_are_withheld_from_an_untrusted_trunk() {
    Setup { east: "trusted = false", west: "trusted = false", ..PLAIN }.run(|b| {
        let access = format!("{CALLING_SUBADDRESS}{TELEPHONY}");
        for (shown, is_kept) in [(ALLOWED, true), (RESTRICTED, false)] {
            let generic = format!("06{shown}");
            let numbers = [
                (Code::CALLING_NUMBER, shown),
                (Code::REDIRECTING_NUMBER, shown),
                (Code::LOCATION_NUMBER, shown),
                (Code::GENERIC_NUMBER, &generic),
            ];
            let arrived = b.offer(with(iam_with(&numbers), &[(Code::ACCESS_TRANSPORT, &access)]));
            assert_eq!(numbers.map(|(code, _)| arrived.get(code).is_some()), [is_kept; 4]);
            assert_eq!(
                arrived.get(Code::ACCESS_TRANSPORT).unwrap(),
                if is_kept { &access } else { TELEPHONY }
            );
            b.west.send(arrived.cic, from_hex("03010000"));
            assert_eq!(b.west.expect(M::INF).get(Code::CALLING_NUMBER).is_some(), is_kept);
            let con = b.back(arrived.cic, con_with(&[(Code::CONNECTED_NUMBER, shown)]));
            assert_eq!(
                con.get(Code::CONNECTED_NUMBER).unwrap(),
                if is_kept { shown } else { NOT_AVAILABLE }
            );
            b.clear((1, arrived.cic));
        }
    });
}

#[test]
fn line_identities_and_subaddresses_stop_at_a_network_that_lacks_them() {
    Setup { west: "unsupported = ['clip', 'colp', 'subaddress']", ..PLAIN }.run(|b| {
        let parameters = [
            (Code::CALLING_NUMBER, ALLOWED),
            (Code::ACCESS_TRANSPORT, CALLING_SUBADDRESS),
            (Code::OPTIONAL_FORWARD_INDICATORS, "80"),
        ];
        let arrived = b.offer(iam_with(&parameters));
        assert_eq!(
            [arrived.get(Code::CALLING_NUMBER), arrived.get(Code::ACCESS_TRANSPORT)],
            [None, None]
        );
        assert_eq!(
            b.back(arrived.cic, con_with(&[])).get(Code::CONNECTED_NUMBER).unwrap(),
            NOT_AVAILABLE
        );
        b.clear((1, arrived.cic));
    });
}

#[test]
fn a_closed_user_group_call_leaves_its_group_only_with_outgoing_access() {
    Setup { west: "unsupported = 'cug'", ..PLAIN }.run(|b| {
        let arrived = b.through(iam_with(&[(Code::OPTIONAL_FORWARD_INDICATORS, "02"), INTERLOCK]));
        assert_eq!(
            [arrived.get(Code::OPTIONAL_FORWARD_INDICATORS), arrived.get(INTERLOCK.0)],
            [Some("00".into()), None]
        );
        b.refuses(
            iam_with(&[(Code::OPTIONAL_FORWARD_INDICATORS, "03"), INTERLOCK]),
            Cause::NOT_IN_CUG,
        );
    });
}

#[test]
fn the_caller_is_told_of_user_to_user_information_that_was_discarded() {
    let too_long = "04".repeat(130);
    let lacking = Setup { west: "unsupported = 'uus'", ..PLAIN };
    for (setup, sent) in [(lacking, UUI.1), (OUTGOING, &too_long)] {
        setup.run(|b| {
            let arrived = b.offer(iam_with(&[(UUI.0, sent)]));
            assert_eq!(arrived.get(UUI.0), None);
            let acm = b.back(arrived.cic, with(acm(), &[UUI]));
            assert_eq!(
                [acm.get(Code::USER_TO_USER_INDICATORS), acm.get(UUI.0)],
                [Some("81".into()), None]
            );
            b.clear((1, arrived.cic));
        });
    }
}

#[test]
fn user_to_user_information_passes_a_gateway_only_if_the_iam_had_some() {
    OUTGOING.run(|b| {
        let out = b.call(1);
        assert_eq!(b.back(out, with(acm(), &[UUI])).get(UUI.0), None);
        b.east.send(1, with(rel(Cause::NORMAL_CLEARING), &[UUI]));
        b.east.expect(M::RLC);
        assert_eq!(released(&b.west, out, Cause::NORMAL_CLEARING).get(UUI.0), None);
    });
}

#[test]
fn an_explicit_request_for_user_to_user_signalling_is_refused_toward_q767() {
    OUTGOING.run(|b| {
        b.refuses(iam_with(&[(Code::USER_TO_USER_INDICATORS, "18")]), Cause::FACILITY_REJECTED);
        let arrived = b.offer(iam_with(&[(Code::USER_TO_USER_INDICATORS, "10")]));
        assert_eq!(
            b.back(arrived.cic, acm()).get(Code::USER_TO_USER_INDICATORS).unwrap(),
            "09",
            "service 2 is not provided"
        );
        b.clear((1, arrived.cic));
    });
}

#[test]
fn what_may_hide_a_restricted_party_is_withheld_too() {
    Setup { east: "trusted = false", west: "trusted = false\nunsupported = 'clip'", ..PLAIN }.run(
        |b| {
            let arrived = b.offer(iam_with(&[
                (Code::CALLING_NUMBER, RESTRICTED),
                (Code::ACCESS_TRANSPORT, CALLING_SUBADDRESS),
            ]));
            assert_eq!(arrived.message().optional().count(), 0);
            b.east.send(1, from_hex(&format!("28040300010a04{RESTRICTED}00")));
            let diverted = with(acm(), &[(Code::REDIRECTION_NUMBER, "04104391")]);
            assert_eq!(b.back(arrived.cic, diverted).get(Code::REDIRECTION_NUMBER), None);
            b.clear((1, arrived.cic));
        },
    );
}
