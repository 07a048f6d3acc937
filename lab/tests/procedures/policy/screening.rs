//! Calling numbers, categories and causes.

use super::*;

const CALLING: Code = Code::CALLING_NUMBER;

#[test]
fn a_calling_number_is_rewritten_or_supplied() {
    let east = national(
        "calling = { rewrite = { 4420 = '44113', 44207 = '44161' }, default = '442079460999' }",
    );
    Setup { east: &east, ..HOME }.run(|b| {
        assert_number(
            &b.through(from_number(WITHIN, "2079460002")),
            CALLING,
            (WITHIN, "1619460002"),
        );
        assert_number(
            &b.through(from_number(WITHIN, "2089460002")),
            CALLING,
            (WITHIN, "11389460002"),
        );
        assert_eq!(
            b.through(iam("4420")).get(CALLING).unwrap(),
            number([WITHIN, SHOWN], "2079460999")
        );
    });
}

#[test]
fn a_number_outside_the_allowed_ranges_meets_the_trunks_action() {
    let own = number([WITHIN, SHOWN], "2079460150");
    for (action, sent) in [
        ("refuse", None),
        ("anonymise", Some(None)),
        ("restrict", Some(Some(number([WITHIN, 0x17], "2079460200")))),
        ("replace", Some(Some(number([WITHIN, SHOWN], "2079460100")))),
    ] {
        let rules = format!(
            "calling = {{ allowed = '44207946010-44207946019', default = '442079460100', not_allowed = '{action}' }}"
        );
        Setup { east: &national(&rules), ..HOME }.run(|b| {
            assert_eq!(b.through(iam_with(&[(CALLING, &own)])).get(CALLING), Some(own.clone()));
            let stranger = from_number(WITHIN, "2079460200");
            match &sent {
                Some(sent) => assert_eq!(&b.through(stranger).get(CALLING), sent, "{action}"),
                None => _ = b.refuses(stranger, Cause::CALL_REJECTED),
            }
            assert_eq!(b.node.counter("calls_screened"), u64::from(sent.is_none()));
        });
    }
}

#[test]
fn a_home_number_from_abroad_is_not_shown() {
    let east = |action| format!("calling = {{ home = '{action}', home_exceptions = '447' }}");
    let shown = format!("06{}", number([INTERNATIONAL, 0x10], "442079460002"));
    let disguised =
        with(from_number(INTERNATIONAL, "34911234567"), &[(Code::GENERIC_NUMBER, &shown)]);
    let claims = [
        from_number(INTERNATIONAL, "442079460002"),
        from_number(WITHIN, "2079460002"),
        from_number(UNKNOWN, "02079460002"),
        from_number(UNKNOWN, "00442079460002"),
        from_number(SUBSCRIBER, "79460002"),
        disguised,
    ];
    Setup { east: &east("refuse"), ..HOME }.run(|b| {
        claims.iter().for_each(|iam| _ = b.refuses(iam.clone(), Cause::CALL_REJECTED));
        assert_number(
            &b.through(from_number(INTERNATIONAL, "447700900123")),
            CALLING,
            (WITHIN, "7700900123"),
        );
        assert_number(
            &b.through(from_number(INTERNATIONAL, "34911234567")),
            CALLING,
            (INTERNATIONAL, "34911234567"),
        );
    });
    Setup { east: &east("anonymise"), ..HOME }.run(|b| {
        for sent in claims.iter().map(|iam| b.through(iam.clone())) {
            assert_eq!([sent.get(CALLING), sent.get(Code::GENERIC_NUMBER)], [None, None]);
        }
    });
}

#[test]
fn a_calling_number_that_comes_later_is_screened_too() {
    Setup { east: "calling.home = 'anonymise'", ..HOME }.run(|b| {
        let out = b.call(1);
        b.back(out, message(M::INR, &[(Code::INFORMATION_REQUEST, "0100")]));
        let claim = number([INTERNATIONAL, SHOWN], "442079460002");
        b.east
            .send(1, message(M::INF, &[(Code::INFORMATION_INDICATORS, "0300"), (CALLING, &claim)]));
        assert_eq!(b.west.expect(M::INF).get(CALLING), None);
        b.clear((1, out));
    });
}

#[test]
fn priority_passes_the_rate_only_where_it_is_allowed_and_not_without_bound() {
    let priority = iam_with(&[(Code::CALLING_CATEGORY, "0b")]);
    Setup { east: "max_rate = 1\ncategories = ['ordinary', 'payphone']", ..PLAIN }.run(|b| {
        assert_eq!(b.through(priority.clone()).get(Code::CALLING_CATEGORY).unwrap(), "0a");
        b.refuses(priority.clone(), Cause::CONGESTION);
    });
    Setup { east: "max_rate = 1", ..PLAIN }.run(|b| {
        // Ten at once have priority, and one more is within the ordinary rate.
        (0..11).for_each(|_| _ = b.through(priority.clone()));
        b.refuses(priority.clone(), Cause::CONGESTION);
    });
}

#[test]
fn causes_are_mapped_as_they_come_and_as_they_leave() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['west', 'north']\nreroute = [34]";
    let (east, west) = ("causes.sent = { 3 = 1, 34 = 42 }", "causes.received = { 21 = 34 }");
    Setup { east, west, tables, ..PLAIN }.run(|b| {
        b.refuses(iam("99"), Cause(1));
        let out = b.call(1);
        b.west.send(out, rel(Cause::CALL_REJECTED));
        b.west.expect(M::RLC);
        released(&b.east, 1, Cause::CONGESTION);
        let out = b.offer(iam("7")).cic;
        b.west.send(out, rel(Cause::CALL_REJECTED));
        b.west.expect(M::RLC);
        taken_by(b, &b.north);
    });
}

#[test]
fn a_second_calling_number_does_not_pass_behind_the_first() {
    Setup { east: "calling.home = 'refuse'", ..HOME }.run(|b| {
        let mut iam = from_number(INTERNATIONAL, "34911234567");
        iam.push(CALLING, &hex::decode(number([INTERNATIONAL, SHOWN], "442079460002")).unwrap())
            .unwrap();
        let sent = b.through(iam);
        assert_eq!(
            sent.message().optional().filter(|parameter| parameter.code == CALLING).count(),
            1
        );
        assert_number(&sent, CALLING, (INTERNATIONAL, "34911234567"));
    });
}
