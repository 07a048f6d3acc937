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
