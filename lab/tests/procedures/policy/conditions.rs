//! What a route can ask of a call, and barring.

use super::*;

#[test]
fn a_route_takes_only_the_calls_that_meet_its_condition() {
    for (condition, meeting) in [
        ("calling = '44207-44208'", from_number(WITHIN, "2089460002")),
        ("nature = 'national'", dial(WITHIN, "20F")),
        ("category = ['payphone', 224]", iam_with(&[(Code::CALLING_CATEGORY, "0f")])),
        ("transit_network = '1602'", iam_with(&[(Code::TRANSIT_NETWORK, "206120")])),
    ] {
        let tables = format!("[[route]]\nprefix = '442'\ntrunks = 'north'\n{condition}");
        Setup { tables: &tables, ..HOME }.run(|b| {
            reaches(b, meeting.clone(), &b.north);
            b.through(iam("4420"));
            b.through(with(
                from_number(WITHIN, "2099460002"),
                &[(Code::TRANSIT_NETWORK, "206130")],
            ));
        });
    }
}

#[test]
fn a_barred_prefix_is_released_with_its_cause() {
    let tables = "[[route]]\nprefix = '449'\nbar = 21\n[[route]]\nprefix = '4490'\ntrunks = 'west'";
    Setup { tables, ..HOME }.run(|b| {
        b.refuses(dial(WITHIN, "98123"), Cause::CALL_REJECTED);
        b.through(iam("449012"));
        assert_eq!(b.node.counter("calls_barred"), 1);
    });
}
