//! Resources and their negotiation (Q.2764 2.1.2, 2.2.1, Table 2-20).

use trunkline_codec::bisup::traffic::Capability;

use super::*;

const NARROW: &str =
    "protocol = 'bisup'\npath = [{ vpci = 1, bandwidth = [400, 1000], assigns = true }]";

#[test]
fn each_transfer_capability_books_what_the_rule_says() {
    let variable = list(&[(Item::SUSTAINABLE, 100, 200), (Item::BURST, 1000, 250)]);
    let cases = [
        (Capability::Dbr, String::new(), [500, 500]),
        (Capability::Sbr, variable.clone(), [300, 260]),
        (Capability::Abr, list(&[(Item::MINIMUM, 50, 0)]), [50, 0]),
        (Capability::Abt, variable + &list(&[(Item::MANAGEMENT, 7, 8)]), [107, 208]),
    ];
    BROADBAND.run(|b| {
        for (capability, additional, booked) in &cases {
            let (legs, _) = b.set_up(&[
                (N::Bearer, &bearer(*capability)),
                (N::CellRate, &peak(500, 500)),
                (N::AdditionalCellRate, additional),
            ]);
            assert_eq!(b.booked()[1], *booked, "{capability:?}");
            b.hang_up(legs);
        }
        let (legs, _) = b.set_up(&[(N::CellRate, &(peak(5000, 5000) + "be"))]);
        assert_eq!(b.booked(), [[0; 2]; 2], "best effort");
        b.hang_up(legs);
    });
}

#[test]
fn each_lack_has_its_cause() {
    Setup { west: NARROW, ..BROADBAND }.run(|b| {
        b.rejects(&[(N::CellRate, &peak(1001, 1))], Cause::CELL_RATE);
        b.gives_up(&[(N::CellRate, &peak(401, 1))], Cause::CELL_RATE);
        b.rejects(
            &[(N::AdditionalCellRate, &list(&[(Item::MINIMUM, 1, 1)]))],
            Cause::TRAFFIC_COMBINATION,
        );
        b.rejects(
            &[(N::MinimumCellRate, &peak(1, 1)), (N::AlternativeCellRate, &peak(1, 1))],
            Cause::TRAFFIC_COMBINATION,
        );
        b.rejects(&[(N::ConnectionElement, "00020020")], Cause::REQUESTED_CHANNEL);
        let calls = [b.answered(&[]), b.answered(&[])];
        b.rejects(&[], Cause::NO_CHANNEL);
        calls.into_iter().for_each(|legs| b.hang_up(legs));
    });
    Setup { east: &format!("{OURS}\nsids = 1"), ..BROADBAND }.run(|b| {
        let legs = b.answered(&[]);
        b.rejects(&[], Cause::RESOURCE_UNAVAILABLE);
        b.hang_up(legs);
    });
}

#[test]
fn a_non_assigning_exchange_takes_the_channel_that_it_is_given() {
    Setup { east: THEIRS, west: THEIRS, ..BROADBAND }.run(|b| {
        b.east.put(&broadband_iam(EAST, &[(N::ConnectionElement, "00010021")]));
        let (iaa, iam) = (b.east.hear(K::Iaa), b.west.accept());
        assert_eq!([&iaa, &iam].map(|got| got.get(N::ConnectionElement)), [None, None]);
        assert!(
            b.node.paths()[..2]
                .iter()
                .all(|path| path.channels_used == 1 && path.bandwidth_used.is_none())
        );
        b.rejects(&[(N::ConnectionElement, "00010021")], Cause::REQUESTED_CHANNEL);
        b.hang_up(Legs(iaa.osid(), iam.osid()));
    });
}

#[test]
fn two_ends_that_disagree_about_who_assigns_release_the_call_and_tell_the_staff() {
    Setup { west: THEIRS, ..BROADBAND }.run(|b| {
        b.rejects(&[(N::ConnectionElement, "00010020")], Cause::ASSIGNMENT_FAILURE);
        let legs = Legs(b.dial(&[]), b.west.hear(K::Iam).osid());
        b.west.put(&write(K::Iaa, (Some(WEST), Some(legs.1)), &[]));
        b.torn_down(legs, Cause::ASSIGNMENT_FAILURE);
        assert_eq!(b.notices(), ["assignment"; 2]);
    });
}

#[test]
fn under_option_1_the_neighbour_is_asked_only_when_our_own_paths_are_full() {
    let west = trunk(
        "",
        &[
            "vpci = 1, bandwidth = 1000, assigns = false",
            "vpci = 2, bandwidth = 150, assigns = true",
        ],
    );
    Setup { west: &west, ..BROADBAND }.run(|b| {
        let [(first, own), (second, asked)] = [b.set_up(&[]), b.set_up(&[])];
        assert_eq!(
            [
                own.get(N::ConnectionElement),
                asked.get(N::ConnectionElement),
                asked.get(N::ExclusiveElement)
            ],
            [Some("00020020".into()), None, None]
        );
        [first, second].into_iter().for_each(|legs| b.hang_up(legs));
    });
}

#[test]
fn under_option_2_the_caller_chooses_the_path_and_both_ends_count() {
    let [east, west] = [OURS, THEIRS].map(|trunk| format!("{trunk}\nassignment = 2"));
    Setup { east: &east, west: &west, ..BROADBAND }.run(|b| {
        let (legs, iam) = b.set_up(&[(N::ExclusiveElement, "0001"), (N::CellRate, &peak(600, 1))]);
        assert_eq!(
            (iam.get(N::ExclusiveElement).unwrap(), b.booked()),
            ("0001".into(), [[1, 600], [600, 1]])
        );
        b.rejects(&[(N::ExclusiveElement, "0002")], Cause::REQUESTED_CHANNEL);
        b.hang_up(legs);
    });
}

#[test]
fn no_call_is_refused_that_some_path_could_carry() {
    let paths: Vec<_> =
        (1..=5).map(|vpci| format!("vpci = {vpci}, bandwidth = 250, assigns = true")).collect();
    let keys = trunk("", &paths.iter().map(String::as_str).collect::<Vec<_>>());
    Setup { east: &keys, west: &keys, ..BROADBAND }.run(|b| {
        let calls: Vec<_> = (0..10).map(|_| b.answered(&[])).collect();
        b.rejects(&[], Cause::CELL_RATE);
        calls.into_iter().for_each(|legs| b.hang_up(legs));
    });
}

#[test]
fn with_a_minimum_a_call_gets_the_most_that_fits_and_the_answer_settles_it() {
    Setup { west: NARROW, ..BROADBAND }.run(|b| {
        let (legs, iam) =
            b.set_up(&[(N::CellRate, &peak(800, 800)), (N::MinimumCellRate, &peak(300, 300))]);
        assert_eq!(
            (iam.peak(), iam.values(N::MinimumCellRate, Item::PEAK)),
            ([400, 800], [300; 2])
        );
        assert_eq!(b.booked(), [[800, 800], [400, 800]]);
        assert_eq!(b.pass_back(legs, K::Anm, &[(N::CellRate, &peak(350, 700))]).peak(), [350, 700]);
        assert_eq!(b.booked(), [[700, 350], [350, 700]]);
        b.hang_up(legs);
        b.gives_up(
            &[(N::CellRate, &peak(800, 800)), (N::MinimumCellRate, &peak(401, 1))],
            Cause::CELL_RATE,
        );
    });
}

#[test]
fn the_alternative_replaces_what_does_not_fit_and_the_answer_says_so() {
    Setup { west: NARROW, ..BROADBAND }.run(|b| {
        let alternative = peak(200, 200);
        let (legs, iam) =
            b.set_up(&[(N::CellRate, &peak(800, 800)), (N::AlternativeCellRate, &alternative)]);
        assert_eq!((iam.peak(), iam.get(N::AlternativeCellRate)), ([200; 2], None));
        assert_eq!(b.pass_back(legs, K::Anm, &[]).peak(), [200; 2]);
        assert_eq!(b.booked(), [[200; 2]; 2]);
        b.hang_up(legs);
        assert_eq!(
            b.onward(&[(N::CellRate, &peak(300, 300)), (N::AlternativeCellRate, &alternative)])
                .get(N::AlternativeCellRate),
            Some(alternative)
        );
    });
}

#[test]
fn abr_parameters_only_come_down_and_keep_their_order() {
    let west = NARROW.replace("assigns", "buffer = 64, delay = '2ms', assigns");
    Setup { west: &west, tables: "[bisup]\nswitch_delay = '5us'", ..BROADBAND }.run(|b| {
        let set_up =
            list(&[(Item::INITIAL_RATE, 900, 10), (Item::BUFFER_EXPOSURE, 500, 20)]) + "c6000064";
        let minimum = list(&[(Item::MINIMUM, 50, 50)]);
        let iam = b.onward(&[
            (N::Bearer, &bearer(Capability::Abr)),
            (N::CellRate, &peak(900, 900)),
            (N::AdditionalCellRate, &minimum),
            (N::AtcSetUp, &set_up),
        ]);
        assert_eq!((iam.peak(), iam.get(N::AdditionalCellRate).unwrap()), ([400, 900], minimum));
        let values = [Item::INITIAL_RATE, Item::BUFFER_EXPOSURE, Item::ROUND_TRIP]
            .map(|item| iam.values(N::AtcSetUp, item));
        assert_eq!(values, [[400, 50], [64, 20], [100 + 2 * 2005, 0]]);
    });
}
