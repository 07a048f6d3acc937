//! Cell delay variation tolerance (Q.2723.5 6). The example across four exchanges is in `annex_b`.

use trunkline_codec::bisup::traffic::Capability;

use super::*;

pub(super) fn tolerance(forward: u32, backward: u32) -> String {
    list(&[(Item::PEAK_CDVT, forward, backward)])
}

pub(super) fn backward(value: u32) -> String {
    format!("d1{value:06x}")
}

pub(super) fn values(got: &Got) -> [u32; 2] {
    got.values(N::Cdvt, Item::PEAK_CDVT)
}

fn with_rule(keys: &str) -> String {
    format!("{OURS}\ncdvt = {{ {keys} }}")
}

#[test]
fn the_forward_value_grows_and_the_backward_maximum_shrinks() {
    Setup { east: &with_rule("added = '30us'"), west: &with_rule("added = '20us'"), ..BROADBAND }
        .run(|b| {
            let (legs, iam) = b.set_up(&[(N::Cdvt, &tolerance(100, 500))]);
            assert_eq!(values(&iam), [120, 470]);
            assert_eq!(values(&b.pass_back(legs, K::Anm, &[(N::Cdvt, &backward(200))])), [0, 230]);
            b.hang_up(legs);
            b.rejects(&[(N::Cdvt, &tolerance(100, 29))], Cause::CELL_RATE);
        });
}

#[test]
fn a_default_stands_in_for_what_a_call_leaves_out() {
    let rule = with_rule("default = '250us'");
    Setup { east: &rule, west: &rule, ..BROADBAND }.run(|b| {
        let (legs, iam) = b.set_up(&[]);
        assert_eq!((values(&iam), values(&b.pass_back(legs, K::Anm, &[]))), ([250; 2], [0, 250]));
        b.hang_up(legs);
    });
    BROADBAND.run(|b| assert_eq!(b.onward(&[]).get(N::Cdvt), None));
}

#[test]
fn shaping_bounds_what_is_sent_whatever_came() {
    let rule = with_rule("added = '30us', shaping = '50us'");
    Setup { east: &rule, west: &rule, ..BROADBAND }.run(|b| {
        let (legs, iam) = b.set_up(&[(N::Cdvt, &tolerance(900, 60))]);
        assert_eq!(
            (values(&iam), values(&b.pass_back(legs, K::Anm, &[(N::Cdvt, &backward(60))]))),
            ([50, 60], [0, 50])
        );
        b.hang_up(legs);
    });
}

#[test]
fn a_gateway_polices_what_comes_from_another_network() {
    let rule = with_rule("limit = '300us'");
    Setup { east: &rule, west: &rule, ..BROADBAND }.run(|b| {
        b.rejects(&[(N::Cdvt, &tolerance(301, 500))], Cause::CELL_RATE);
        let (legs, iam) = b.set_up(&[(N::Cdvt, &tolerance(300, 500))]);
        assert_eq!(values(&iam), [300, 300]);
        b.west.say(legs.1, K::Anm, &[(N::Cdvt, &backward(301))]);
        b.torn_down(legs, Cause::CELL_RATE);
    });
}

#[test]
fn a_tolerance_must_fit_the_buffer_and_the_capability() {
    Setup { east: &ours_with("buffer = 10"), ..BROADBAND }.run(|b| {
        b.rejects(&[(N::Cdvt, &tolerance(100_001, 1))], Cause::CELL_RATE);
        let of_both = tolerance(100_000, 1) + &list(&[(Item::SUSTAINABLE_CDVT, 7, 8)]);
        b.rejects(&[(N::Cdvt, &of_both)], Cause::TRAFFIC_COMBINATION);
        let variable = list(&[(Item::SUSTAINABLE, 10, 10), (Item::BURST, 5, 5)]);
        let iam = b.onward(&[
            (N::Cdvt, &of_both),
            (N::Bearer, &bearer(Capability::Sbr)),
            (N::AdditionalCellRate, &variable),
        ]);
        assert_eq!(iam.values(N::Cdvt, Item::SUSTAINABLE_CDVT), [7, 8]);
    });
}

#[test]
fn negotiation_and_modification_leave_it_as_it_is() {
    Setup { west: &OURS.replace("1000", "400"), ..BROADBAND }.run(|b| {
        let (legs, iam) = b.set_up(&[
            (N::Cdvt, &tolerance(100, 500)),
            (N::CellRate, &peak(800, 800)),
            (N::AlternativeCellRate, &peak(9, 9)),
        ]);
        assert_eq!((values(&iam), iam.peak()), ([100, 500], [9; 2]));
        b.pass_back(legs, K::Anm, &[]);
        assert_eq!(b.pass_on(legs, K::Mod, &[(N::CellRate, &peak(300, 300))]).get(N::Cdvt), None);
        assert_eq!(b.pass_back(legs, K::Moa, &[]).get(N::Cdvt), None);
        b.hang_up(legs);
    });
}
