//! Dialling plans, formats, and what a route's edits make of a number's nature.

use super::*;

const LONDON: &str = "dialling = { technical_prefix = '99C', international_prefix = '00', \
    national_prefix = '0', area_code = '20', short_numbers = ['999', '118'] }";
const CALLED: Code = Code::CALLED_NUMBER;

#[test]
fn every_way_to_dial_a_number_has_one_normal_form() {
    for protocol in ["isup", "bicc"] {
        let keys = |more| national(&format!("protocol = '{protocol}'\n{more}"));
        let (east, west) = (keys(LONDON), keys("format.called = 'international'"));
        Setup { east: &east, west: &west, north: &keys(""), ..HOME }.run(|b| {
            for (nature, dialled) in [
                (UNKNOWN, "00442079460001"),
                (UNKNOWN, "99C02079460001"),
                (UNKNOWN, "79460001"),
                (SUBSCRIBER, "79460001"),
                (WITHIN, "2079460001"),
                (WITHIN, "02079460001"),
                (INTERNATIONAL, "99C442079460001"),
            ] {
                let sent = reaches(b, dial(nature, &format!("{dialled}F")), &b.west);
                assert_number(&sent, CALLED, (INTERNATIONAL, "442079460001F"));
            }
        });
    }
}

#[test]
fn each_trunk_of_a_route_gets_its_own_format() {
    let plan =
        "dialling = { international_prefix = '00', national_prefix = '0', area_code = '20' }";
    let tables = "[[route]]\nprefix = '33'\ntrunks = 'west'";
    for (format, london, paris) in [
        ("national", (WITHIN, "2079460001"), (INTERNATIONAL, "33199001234")),
        ("international", (INTERNATIONAL, "442079460001"), (INTERNATIONAL, "33199001234")),
        ("unknown", (UNKNOWN, "442079460001"), (UNKNOWN, "33199001234")),
        ("dialled", (UNKNOWN, "02079460001"), (UNKNOWN, "0033199001234")),
        ("subscriber", (SUBSCRIBER, "79460001"), (INTERNATIONAL, "33199001234")),
    ] {
        let west = national(&format!(
            "{plan}\nformat = {{ called = '{format}', calling = '{format}', prefix = '77' }}"
        ));
        Setup { west: &west, tables, ..HOME }.run(|b| {
            for (digits, (nature, expected)) in [("442079460001", london), ("33199001234", paris)] {
                let party = number([INTERNATIONAL, SHOWN], digits);
                let others = [(Code::CALLING_NUMBER, &*party), (Code::REDIRECTING_NUMBER, &party)];
                let sent = b.through(with(iam(digits), &others));
                assert_number(&sent, CALLED, (nature, &format!("77{expected}F")));
                others.iter().for_each(|&(code, _)| assert_number(&sent, code, (nature, expected)));
            }
        });
    }
}

#[test]
fn a_connected_number_is_translated_on_its_way_back() {
    let (east, west) = (national("format.calling = 'international'"), national(LONDON));
    Setup { east: &east, west: &west, ..HOME }.run(|b| {
        let out = b.ring(1);
        let connected = number([SUBSCRIBER, SHOWN], "79460002");
        let answer = b.back(out, message(M::ANM, &[(Code::CONNECTED_NUMBER, &connected)]));
        assert_number(&answer, Code::CONNECTED_NUMBER, (INTERNATIONAL, "442079460002"));
        b.clear((1, out));
    });
}

#[test]
fn overlap_waits_until_the_prefixes_are_known_and_a_digit_is_left() {
    Setup { east: &national(LONDON), ..HOME }.run(|b| {
        b.east.send(1, dial(UNKNOWN, "9"));
        for digit in ["9", "C", "0", "0", "4", "4"] {
            b.west.expect_nothing();
            b.east.send(1, sam(digit));
        }
        b.west.expect_nothing();
        b.east.send(1, sam("2"));
        let sent = b.west.expect(M::IAM);
        assert_number(&sent, CALLED, (WITHIN, "2"));
        pass((&b.east, 1), (&b.west, sent.cic), sam("079460001"));
        b.clear((1, sent.cic));
        b.refuses(dial(UNKNOWN, "0044F"), Cause::ADDRESS_INCOMPLETE);
    });
}

#[test]
fn st_follows_the_last_digit_that_the_route_allows() {
    let tables =
        "[[route]]\nprefix = '442'\ntrunks = ['west', 'north']\nmax_digits = 12\nreroute = [34]";
    Setup { tables, ..HOME }.run(|b| {
        let out = b.offer(dial(WITHIN, "207946")).cic;
        b.east.send(1, sam("0001"));
        assert_eq!(b.west.expect_on(out, M::SAM).message().bytes(), sam("0001F").message().bytes());
        b.west.send(out, rel(Cause::NO_CIRCUIT));
        b.west.expect(M::RLC);
        assert_number(&taken_by(b, &b.north), CALLED, (WITHIN, "2079460001F"));
    });
}

#[test]
fn a_route_that_edits_digits_gives_them_their_nature() {
    for (keys, came, sent) in [
        ("prefix = '442'\nstrip = 2", (INTERNATIONAL, "442079460001"), (WITHIN, "2079460001")),
        ("prefix = '442'\nstrip = 4", (WITHIN, "2079460001"), (SUBSCRIBER, "79460001")),
        (
            "prefix = '442'\nstrip = 2\nprepend = '0'",
            (WITHIN, "2079460001"),
            (UNKNOWN, "02079460001"),
        ),
        ("prefix = '353'\nstrip = 3", (INTERNATIONAL, "35312345678"), (WITHIN, "12345678")),
        (
            "prefix = '9901'\nstrip = 4",
            (INTERNATIONAL, "990133199001234"),
            (INTERNATIONAL, "33199001234"),
        ),
        ("prefix = '00'\nstrip = 2", (UNKNOWN, "0033199001234"), (INTERNATIONAL, "33199001234")),
        ("prefix = '02'\nstrip = 1", (UNKNOWN, "02079460001"), (WITHIN, "2079460001")),
        (
            "prefix = '442'\nstrip = 2\nprepend = '16'\nsent_nature = 'national'",
            (WITHIN, "2079460001"),
            (WITHIN, "162079460001"),
        ),
    ] {
        Setup { tables: &format!("[[route]]\ntrunks = 'west'\n{keys}"), ..HOME }.run(|b| {
            assert_number(&b.through(dial(came.0, came.1)), CALLED, sent);
        });
    }
}

#[test]
fn a_local_number_takes_only_a_route_that_is_meant_for_it() {
    let tables = "[[route]]\nprefix = '999'\ntrunks = 'north'\n\
        [[route]]\nprefix = '7946'\nnature = 'subscriber'\ntrunks = 'north'";
    Setup { tables, ..HOME }.run(|b| {
        b.refuses(dial(SUBSCRIBER, "4912345F"), Cause::NO_ROUTE);
        assert_number(&reaches(b, dial(SUBSCRIBER, "999"), &b.north), CALLED, (SUBSCRIBER, "999"));
        reaches(b, dial(SUBSCRIBER, "79460001F"), &b.north);
    });
    Setup { east: &national(LONDON), tables, ..HOME }.run(|b| {
        assert_number(&reaches(b, dial(UNKNOWN, "999"), &b.north), CALLED, (SUBSCRIBER, "999"));
    });
    let tables = "[[route]]\nprefix = ''\ntrunks = ['west', 'north']";
    Setup { west: "", tables, ..HOME }.run(|b| {
        reaches(b, dial(SUBSCRIBER, "79460001F"), &b.north);
    });
}

#[test]
fn what_is_for_national_use_crosses_the_border_in_neither_direction() {
    let local = number([SUBSCRIBER, SHOWN], "79460002");
    for (east, west) in [(NATIONAL, ""), ("", NATIONAL)] {
        Setup { east, west, ..HOME }.run(|b| {
            let parameters = [
                (Code(0xc1), "01"),
                (Code(0xff), "02"),
                (Code::CALLING_CATEGORY, "e0"),
                (Code::LOCATION_NUMBER, &local),
            ];
            let sent = b.through(iam_with(&parameters));
            assert_eq!([sent.get(Code(0xc1)), sent.get(Code(0xff))], [None, None]);
            assert_eq!(sent.get(Code::CALLING_CATEGORY).unwrap(), "0a");
            assert_eq!(sent.get(Code::LOCATION_NUMBER).is_some(), west == NATIONAL);
        });
    }
}

#[test]
fn a_network_without_clip_gets_nothing_of_a_restricted_identity() {
    let hidden = number([INTERNATIONAL, 0x17], "34911234567");
    let identity = [
        (Code::CALLING_NUMBER, &*hidden),
        (Code::REDIRECTING_NUMBER, &hidden),
        (Code::GENERIC_NUMBER, &format!("06{hidden}")),
        (Code::ACCESS_TRANSPORT, "6d0480503132"),
    ];
    Setup { west: "unsupported = 'clip'", ..PLAIN }.run(|b| {
        let sent = b.through(iam_with(&identity));
        assert_eq!(identity.map(|(code, _)| sent.get(code)), [None, None, None, None]);
    });
}

#[test]
fn a_reload_does_not_change_how_a_routed_number_was_read() {
    let tables =
        "[[route]]\nprefix = '442'\ntrunks = ['west', 'north']\nreroute = [34]\nmax_digits = 12";
    Setup { east: &national("dialling.technical_prefix = '99'"), tables, ..HOME }.run(|b| {
        let out = b.offer(dial(WITHIN, "99207946")).cic;
        assert_eq!(b.reload(Setup { tables, ..HOME }), ["trunk \"east\": settings changed"]);
        b.east.send(1, sam("0001"));
        b.west.expect(M::SAM);
        b.west.send(out, rel(Cause::NO_CIRCUIT));
        b.west.expect(M::RLC);
        assert_number(&taken_by(b, &b.north), CALLED, (WITHIN, "2079460001F"));
    });
}

#[test]
fn a_national_number_in_international_transit_gets_its_country_code() {
    for protocol in ["", Q767] {
        Setup { east: protocol, west: protocol, ..HOME }.run(|b| {
            assert_number(
                &b.through(dial(WITHIN, "2079460001")),
                CALLED,
                (INTERNATIONAL, "442079460001"),
            );
        });
    }
}

#[test]
fn overlap_waits_for_a_whole_country_code_on_a_default_route() {
    Setup {
        east: "",
        tables: "[[route]]\nprefix = ''\ntrunks = 'north'",
        node: "country_code = 353",
        ..HOME
    }
    .run(|b| {
        b.east.send(1, dial(INTERNATIONAL, "35"));
        b.north.expect_nothing();
        b.east.send(1, sam("312345678"));
        assert_number(&taken_by(b, &b.north), CALLED, (WITHIN, "12345678"));
    });
}
