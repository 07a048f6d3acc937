//! The messages of a call (Q.2764 2.2 to 2.6, 2.9).

use super::*;

#[test]
fn a_call_takes_a_channel_and_bandwidth_on_each_trunk_and_gives_them_back() {
    BROADBAND.run(|b| {
        b.east.put(&broadband_iam(EAST, &[(N::CellRate, &peak(300, 100))]));
        let (iaa, iam) = (b.east.hear(K::Iaa), b.west.accept());
        assert_eq!((iaa.dsid(), iam.peak()), (EAST, [300, 100]));
        assert_eq!([&iaa, &iam].map(|got| got.get(N::ConnectionElement).unwrap()), ["00010020"; 2]);
        assert_eq!(b.booked(), [[100, 300], [300, 100]]);
        let legs = Legs(iaa.osid(), iam.osid());
        assert_eq!(b.pass_back(legs, K::Acm, ALERTING).dsid(), EAST);
        assert_eq!(b.pass_back(legs, K::Cpg, &[(N::InBand, "01")]).get(N::InBand).unwrap(), "01");
        b.pass_back(legs, K::Anm, &[]);
        assert_eq!(b.pass_on(legs, K::Coa, &[]).dsid(), WEST);
        b.hang_up(legs);
    });
}

#[test]
fn what_the_users_agree_on_passes_unchanged_both_ways() {
    let agreed = [
        (N::Aal, "80058c23e4"),
        (N::AalPrime, "8001"),
        (N::LinkCore, "800901"),
        (N::LinkProtocol, "800702"),
        (N::HighLayer, "8081"),
        (N::OamTraffic, "808080"),
        (N::ReportType, "8001"),
    ];
    BROADBAND.run(|b| {
        let (legs, iam) = b.set_up(&agreed);
        let anm = b.pass_back(legs, K::Anm, &agreed);
        for (name, content) in agreed {
            assert_eq!([iam.get(name).unwrap(), anm.get(name).unwrap()], [content; 2]);
        }
        b.hang_up(legs);
    });
}

#[test]
fn digits_are_collected_and_later_ones_wait_for_iaa() {
    BROADBAND.run(|b| {
        let east = b.dial(&[(N::CalledNumber, &called("4"))]);
        b.west.expect_nothing();
        b.east.say(east, K::Sam, &[(N::SubsequentNumber, "8004")]);
        let iam = b.west.hear(K::Iam);
        assert_eq!(iam.get(N::CalledNumber).unwrap(), called("44"));
        b.east.say(east, K::Sam, &[(N::SubsequentNumber, "8007")]);
        b.west.expect_nothing();
        b.west.put(&write(K::Iaa, (Some(WEST), Some(iam.osid())), &[]));
        assert_eq!(b.west.hear(K::Sam).get(N::SubsequentNumber).unwrap(), "8007");
        b.hang_up(Legs(east, iam.osid()));
    });
}

#[test]
fn a_release_waits_for_iaa_and_is_needless_after_iar() {
    BROADBAND.run(|b| {
        for kind in [K::Iaa, K::Iar] {
            let (east, west) = (b.dial(&[]), b.west.hear(K::Iam).osid());
            b.east.say(east, K::Rel, NORMAL);
            b.east.hear(K::Rlc);
            b.west.expect_nothing();
            if kind == K::Iaa {
                b.west.put(&write(kind, (Some(WEST), Some(west)), &[]));
                b.west.released(west, Cause::NORMAL_CLEARING);
            } else {
                b.west.say(west, kind, NORMAL);
            }
        }
    });
}

#[test]
fn releases_that_cross_are_both_completed() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.pass_on(legs, K::Rel, NORMAL);
        b.east.hear(K::Rlc);
        b.west.say(legs.1, K::Rel, NORMAL);
        b.west.hear(K::Rlc);
        assert_eq!(b.booked()[1], [100; 2]);
        b.west.say(legs.1, K::Rlc, &[]);
    });
}

#[test]
fn suspension_forward_transfer_and_pre_release_information_are_relayed() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        for kind in [K::Sus, K::Res] {
            assert_eq!(
                b.pass_back(legs, kind, &[(N::SuspendResume, "01")]).get(N::SuspendResume).unwrap(),
                "01"
            );
        }
        b.pass_on(legs, K::Fot, &[]);
        assert_eq!(
            b.pass_on(legs, K::Pri, &[(N::UserToUser, "0441")]).get(N::UserToUser).unwrap(),
            "0441"
        );
        b.hang_up(legs);
    });
}

#[test]
fn segments_are_joined_and_made_again_for_a_narrowband_link() {
    let (user, layer) = ("04".repeat(130), "80".repeat(120));
    for (keys, is_split) in [("", false), ("segmentation = true", true)] {
        Setup { west: &format!("{OURS}\n{keys}"), ..BROADBAND }.run(|b| {
            let east = b.dial(&[(N::Segmentation, "01"), (N::LowLayer, &layer)]);
            b.west.expect_nothing();
            b.east.say(east, K::Sgm, &[(N::UserToUser, &user)]);
            let iam = b.west.accept();
            let parts = [Some(&iam), is_split.then(|| b.west.hear(K::Sgm)).as_ref()].map(|part| {
                part.map(|got| (got.0.len(), got.get(N::LowLayer), got.get(N::UserToUser)))
            });
            assert_eq!(iam.get(N::Segmentation).is_some(), is_split);
            assert!(parts.iter().flatten().all(|part| part.0 <= 268 || !is_split));
            assert_eq!(parts.iter().flatten().find_map(|part| part.1.as_ref()), Some(&layer));
            assert_eq!(parts.iter().flatten().find_map(|part| part.2.as_ref()), Some(&user));
            b.hang_up(Legs(east, iam.osid()));
        });
    }
}

#[test]
fn an_answer_in_the_place_of_a_second_segment_follows_the_first() {
    BROADBAND.run(|b| {
        let (legs, _) = b.set_up(&[]);
        b.west.say(legs.1, K::Acm, &[ALERTING[0], (N::Segmentation, "01")]);
        b.west.say(legs.1, K::Anm, &[]);
        b.east.hear(K::Acm);
        b.east.hear(K::Anm);
        b.east.say(legs.0, K::Cpg, &[(N::Segmentation, "01")]);
        b.west.hear(K::Cpg);
        b.east.say(legs.0, K::Sgm, &[(N::Notification, "f9")]);
        b.hang_up(legs);
    });
}

#[test]
fn delay_adds_up_and_a_call_that_cannot_bear_it_is_refused() {
    Setup { east: &ours_with("delay = '10ms'"), west: &ours_with("delay = '25ms'"), ..BROADBAND }
        .run(|b| {
            assert_eq!(
                b.onward(&[(N::PropagationDelay, "0005"), (N::MaximumDelay, "0028")])
                    .get(N::PropagationDelay)
                    .unwrap(),
                "0028"
            );
            b.gives_up(&[(N::MaximumDelay, "0022")], Cause::QUALITY);
            b.rejects(&[(N::MaximumDelay, "0009")], Cause::QUALITY);
        });
}

#[test]
fn quality_of_service_is_checked_on_each_path() {
    let extended = |most| {
        format!("00{}", list(&[(Item::ACCEPTABLE_CDV, most, most), (Item::CUMULATIVE_CDV, 10, 20)]))
    };
    Setup {
        east: &ours_with("cdv = '100us'"),
        west: &ours_with("cdv = '200us', qos = [1], loss = 7"),
        ..BROADBAND
    }
    .run(|b| {
        let iam = b.onward(&[(N::QualityClass, "0100"), (N::ExtendedQuality, &extended(320))]);
        assert_eq!(iam.values(N::ExtendedQuality, Item::CUMULATIVE_CDV), [310, 320]);
        b.gives_up(&[(N::ExtendedQuality, &extended(319))], Cause::QUALITY);
        b.gives_up(&[(N::QualityClass, "0202")], Cause::QUALITY);
        b.gives_up(&[(N::ExtendedQuality, "00a208")], Cause::QUALITY);
        b.rejects(&[(N::QualityClass, "0909")], Cause::TRAFFIC_COMBINATION);
    });
}

#[test]
fn an_outgoing_gateway_marks_the_call_and_an_incoming_one_times_the_suspension() {
    let national = format!("{OURS}\n{NATIONAL}");
    Setup {
        east: &national,
        node: "country_code = '34'",
        tables: "[bisup]\nmu_law = true",
        ..BROADBAND
    }
    .run(|b| {
        let iam = b.onward(&[
            (N::NarrowbandBearer, "808090a2"),
            (N::CallingNumber, &number([3, 0x13], "91")),
        ]);
        assert_eq!(
            [N::OriginationIsc, N::NarrowbandBearer, N::CallingNumber]
                .map(|name| iam.get(name).unwrap()),
            ["e803", "808090a3", &number([4, 0x13], "3491")]
        );
    });
    Setup { west: &national, ..BROADBAND }.run(|b| {
        let legs = b.answered(&[]);
        b.pass_back(legs, K::Sus, &[(N::SuspendResume, "01")]);
        b.wait(default(Timer::T38b));
        b.torn_down(legs, Cause::TIMER_EXPIRED);
    });
}
