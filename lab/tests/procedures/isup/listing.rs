//! What an operator is shown of circuits and calls.

use std::time::Duration;

use trunkline_control::operator::{Filter, Request, Response};

use crate::bench::*;

fn filter(trunk: Option<&str>, circuits: Option<&str>, limit: usize) -> Filter {
    Filter { trunk: trunk.map(str::to_owned), circuits: circuits.map(str::to_owned), limit }
}

#[test]
fn circuits_are_listed_in_order_up_to_the_limit() {
    run(|b| {
        let call = (33, b.ring(33));
        b.east.send(31, plain(M::BLO));
        b.east.expect(M::BLA);
        let Response::Circuits(page) =
            b.node.ask(Request::Circuits(filter(Some("east"), Some("30-40"), 3)))
        else {
            panic!()
        };
        let listed: Vec<_> =
            page.listed.iter().map(|c| format!("{} {} {:?}", c.cic, c.state, c.blocks)).collect();
        assert_eq!(listed, ["30 idle []", "31 idle [\"remote\"]", "33 incoming []"]);
        assert_eq!(page.total, 10);
        assert!(matches!(
            b.node.ask(Request::Circuits(filter(Some("east"), Some("32"), 3))),
            Response::Refused(_)
        ));
        b.east.send(31, plain(M::UBL));
        b.east.expect(M::UBA);
        b.clear(call);
    });
}

#[test]
fn a_call_is_listed_once_with_both_its_circuits() {
    run(|b| {
        let out = b.connect(33);
        b.backward((33, out), from_hex("0d0100"));
        b.wait(Duration::from_millis(5500));
        for (trunk, expected) in [
            (None, format!("incoming 33 west {out}")),
            (Some("west"), format!("outgoing {out} east 33")),
        ] {
            let Response::Calls(page) = b.node.ask(Request::Calls(filter(trunk, None, 10))) else {
                panic!()
            };
            let [call] = &page.listed[..] else { panic!("{page:?}") };
            assert_eq!(
                format!(
                    "{} {} {} {}",
                    call.direction,
                    call.cic,
                    call.other_trunk.as_ref().unwrap(),
                    call.other_cic.unwrap()
                ),
                expected
            );
            assert_eq!((call.phase.as_str(), call.age_seconds), ("suspended", 5));
        }
        b.clear((33, out));
    });
}
