//! AESAs (Q.2764 2.2.2.2.2), temporary alternative routing (2.11), the hop counter (2.12) and
//! crankback (2.13).

use super::*;

#[test]
fn a_call_with_no_digits_is_routed_by_its_aesa() {
    Setup { tables: "[[route]]\naesa = '47.0005'\ntrunks = 'west'", ..BROADBAND }.run(|b| {
        let aesa = |start: &str| format!("{start:0<40}");
        for (given, number) in
            [(aesa("470005ff"), "0410".into()), (aesa("45000000000004420f"), called("4420F"))]
        {
            let iam = b.onward(&[(N::CalledNumber, "0410"), (N::CalledAesa, &given)]);
            assert_eq!(
                [iam.get(N::CalledAesa).unwrap(), iam.get(N::CalledNumber).unwrap()],
                [given, number]
            );
        }
        b.gives_up(&[(N::CalledNumber, "0410"), (N::CalledAesa, &aesa("44"))], Cause::NO_ROUTE);
    });
}

#[test]
fn the_hop_counter_is_set_and_counted_down() {
    Setup { node: "hop_counter = 9", ..BROADBAND }.run(|b| {
        assert_eq!(b.onward(&[]).get(N::HopCounter).unwrap(), "09");
        assert_eq!(b.onward(&[(N::HopCounter, "02")]).get(N::HopCounter).unwrap(), "01");
        b.gives_up(&[(N::HopCounter, "01")], Cause::ROUTING_ERROR);
        assert_eq!(b.notices()[0], "loop");
    });
}

#[test]
fn a_call_takes_one_temporary_alternative_route_and_no_second() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = 'north'\ntemporary = 'west'";
    Setup { north: &OURS.replace("1000", "10"), tables, ..BROADBAND }.run(|b| {
        let mark = b.onward(&[(N::CalledNumber, &called("7F"))]).get(N::TemporaryRouting).unwrap();
        b.gives_up(
            &[(N::CalledNumber, &called("7F")), (N::TemporaryRouting, &mark)],
            Cause::CELL_RATE,
        );
        assert_eq!(b.onward(&[(N::TemporaryRouting, &mark)]).get(N::TemporaryRouting), Some(mark));
    });
}

#[test]
fn a_call_is_cranked_back_as_often_as_the_node_allows() {
    Setup { tables: "[bisup]\ncrankback = 2", ..BROADBAND }.run(|b| {
        for (asked, counted) in [("41", Some("01")), ("43", None), ("81", None)] {
            let (legs, _) = b.set_up(&[(N::CalledNumber, &called("49F"))]);
            b.west.say(
                legs.1,
                K::Rel,
                &[(N::Cause, &cause(Cause::NO_ROUTE)), (N::Rerouting, asked)],
            );
            b.west.hear(K::Rlc);
            if counted.is_some() {
                let again = b.north.accept();
                assert_eq!(again.get(N::Rerouting).as_deref(), counted);
                b.north.say(again.osid(), K::Rel, &[(N::Cause, &cause(Cause::NO_ROUTE))]);
                b.north.hear(K::Rlc);
            }
            b.east.released(legs.0, Cause::NO_ROUTE);
        }
        for (before, offered) in [("", "41"), ("01", "42"), ("02", "82")] {
            let rel = b.gives_up(
                &[(N::CalledNumber, &called("99F")), (N::Rerouting, before)],
                Cause::NO_ROUTE,
            );
            assert_eq!(rel.get(N::Rerouting).unwrap(), offered);
        }
    });
}

#[test]
fn an_interworking_exchange_cranks_back_and_tells_the_narrowband_side_nothing_of_it() {
    Setup { east: "", tables: "[bisup]\ncrankback = 2", ..BROADBAND }.run(|b| {
        b.east.send(1, iam("49"));
        for neighbour in [&b.west, &b.north] {
            let sid = neighbour.accept().osid();
            neighbour.say(
                sid,
                K::Rel,
                &[(N::Cause, &cause(Cause::NO_ROUTE)), (N::Rerouting, "41")],
            );
            neighbour.hear(K::Rlc);
        }
        assert_eq!(released(&b.east, 1, Cause::NO_ROUTE).message().optional().count(), 0);
    });
}

#[test]
fn a_dialling_plan_and_screening_apply_between_broadband_trunks() {
    let national = |keys| format!("network = 'national'\n{keys}\n{OURS}");
    let east = national("dialling.national_prefix = '0'\ncalling.default = '442079460999'");
    let west = national(
        "format = { called = 'international', prefix = '77' }\ncauses.received = { 21 = 17 }",
    );
    let east = east.replace(OURS, BROADBAND.east);
    Setup { node: "country_code = 44", east: &east, west: &west, ..BROADBAND }.run(|b| {
        let (legs, sent) = b.set_up(&[(N::CalledNumber, &number([2, 0x10], "02079460001F"))]);
        assert_eq!(sent.get(N::CalledNumber).unwrap(), number([4, 0x10], "77442079460001F"));
        assert_eq!(sent.get(N::CallingNumber).unwrap(), number([3, 0x13], "2079460999"));
        b.west.say(legs.1, K::Rel, &[(N::Cause, &cause(Cause::CALL_REJECTED))]);
        b.west.hear(K::Rlc);
        b.east.released(legs.0, Cause::USER_BUSY);
    });
}

#[test]
fn a_call_that_gets_no_iaa_goes_on_to_the_next_trunk() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['north', 'west']";
    Setup { north: OURS, tables, ..BROADBAND }.run(|b| {
        let sid = b.dial(&[(N::CalledNumber, &called("7F"))]);
        b.north.hear(K::Iam);
        b.wait(default(Timer::T40b));
        b.north.reset();
        let offered = b.west.hear(K::Iam).osid();
        b.west.say(offered, K::Iar, &[(N::Cause, &cause(Cause::USER_BUSY))]);
        b.east.released(sid, Cause::USER_BUSY);
    });
}

#[test]
fn a_full_iam_loses_what_only_users_read_to_make_room_for_an_edit() {
    Setup { node: "hop_counter = 9", ..BROADBAND }.run(|b| {
        let empty = broadband_iam(EAST, &[(N::HighLayer, "")]).octets().len();
        let filling = "80".repeat(trunkline_codec::bisup::MAX_LEN - empty);
        let sent = b.onward(&[(N::HighLayer, &filling)]);
        assert_eq!(
            (sent.get(N::HopCounter).as_deref(), sent.get(N::HighLayer)),
            (Some("09"), None)
        );
    });
}

#[test]
fn an_untrusted_trunk_gets_no_address_of_an_unknown_party_and_no_empty_parameter() {
    Setup { west: &format!("trusted = false\n{OURS}"), ..BROADBAND }.run(|b| {
        let hidden = number([4, 0x17], "34911234567");
        let generic = format!("c0{:02x}06{hidden}", hidden.len() / 2 + 1);
        let sent = b.onward(&[
            (N::CallingNumber, "000b"),
            (N::CallingSubaddress, "80805031"),
            (N::Narrowband, &generic),
        ]);
        assert_eq!([sent.get(N::CallingSubaddress), sent.get(N::Narrowband)], [None, None]);
    });
}

#[test]
fn the_acm_after_our_own_keeps_its_indicators_for_a_narrowband_caller() {
    Setup { west: &format!("interworking = true\n{OURS}"), ..BROADBAND }.run(|b| {
        let (legs, _) = b.set_up(&[
            (N::NarrowbandBearer, "8090a3"),
            (N::CellRate, &peak(171, 171)),
            (N::ForwardInterworking, "2001"),
            (N::Narrowband, "060100020100"),
        ]);
        b.net.advance(default(Timer::T11));
        b.east.hear(K::Acm);
        b.west.say(legs.1, K::Acm, &[(N::CalledIndicators, "01"), (N::Charge, "01")]);
        assert!(b.east.hear(K::Cpg).get(N::BackwardInterworking).is_some());
        b.hang_up(legs);
    });
}
