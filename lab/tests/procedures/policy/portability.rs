//! Ported numbers, and each form of their routing number.

use super::*;

const CALLED: Code = Code::CALLED_NUMBER;
const ROUTING: Code = Code::NETWORK_ROUTING_NUMBER;
const DIRECTORY: Code = Code::CALLED_DIRECTORY_NUMBER;
const PORTED: &str = "7700900123";
/// The routing number D12, as its parameter.
const D12: &str = "911d02";

/// North is the network that has the routing number D12.
fn run_with(east: &str, north: &str, test: impl Fn(&Bench)) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("ported.csv");
    std::fs::write(&path, format!("number,routing_number\n44{PORTED},D12\n447700900124,D13\n"))
        .unwrap();
    let tables = format!(
        "[portability]\nfile = '{}'\n[[route]]\nprefix = '44D12'\ntrunks = 'north'",
        path.display()
    );
    Setup { east, north, tables: &tables, ..HOME }.run(test);
}

#[test]
fn the_routing_number_leaves_in_the_form_of_its_trunk() {
    let (whole, joined) = (format!("{PORTED}F"), format!("D12{PORTED}F"));
    for (form, called, routing, directory) in [
        ("parameter", (WITHIN, &*whole), Some(D12), None),
        ("prefix", (WITHIN, &joined), None, None),
        ("concatenated", (8, &joined), None, None),
        ("separate", (6, "D12F"), None, Some((WITHIN, PORTED.to_owned()))),
        ("none", (WITHIN, &whole), None, None),
    ] {
        run_with(NATIONAL, &national(&format!("routing_number = '{form}'")), |b| {
            let sent = reaches(b, iam(&format!("44{PORTED}")), &b.north);
            assert_number(&sent, CALLED, called);
            assert_eq!(
                (sent.get(ROUTING).as_deref(), number_in(&sent, DIRECTORY)),
                (routing, directory.clone())
            );
            assert_eq!(b.through(iam("447700900125")).get(ROUTING), None);
        });
    }
}

#[test]
fn a_routing_number_that_arrives_is_honoured_in_every_form() {
    let unlisted = "7700900999";
    run_with(&national("routing_number = 'prefix'"), NATIONAL, |b| {
        for iam in [
            with(dial(WITHIN, &format!("{unlisted}F")), &[(ROUTING, D12)]),
            dial(WITHIN, &format!("D12{unlisted}F")),
            dial(8, &format!("D12{unlisted}F")),
            with(dial(6, "D12F"), &[(DIRECTORY, &number([WITHIN, 0x10], unlisted))]),
        ] {
            let sent = reaches(b, iam, &b.north);
            assert_number(&sent, CALLED, (WITHIN, &format!("{unlisted}F")));
            assert_eq!(
                [sent.get(ROUTING).as_deref(), sent.get(DIRECTORY).as_deref()],
                [Some(D12), None]
            );
        }
        // The exchange before has asked, and its answer stands.
        b.through(with(dial(WITHIN, &format!("{PORTED}F")), &[(Code::NUMBER_PORTABILITY, "82")]));
    });
}

#[test]
fn a_routing_number_from_abroad_is_not_believed_and_none_goes_there() {
    run_with("", NATIONAL, |b| {
        assert_eq!(b.through(with(iam("447700900999"), &[(ROUTING, D12)])).get(ROUTING), None);
        assert_eq!(reaches(b, iam(&format!("44{PORTED}")), &b.north).get(ROUTING).unwrap(), D12);
    });
    run_with(NATIONAL, "", |b| {
        let sent = reaches(b, dial(WITHIN, PORTED), &b.north);
        assert_number(&sent, CALLED, (INTERNATIONAL, &format!("44{PORTED}")));
        assert_eq!(sent.get(ROUTING), None);
    });
}

#[test]
fn overlap_waits_while_the_number_may_be_a_ported_one() {
    run_with(NATIONAL, NATIONAL, |b| {
        b.east.send(1, dial(WITHIN, "770090012"));
        b.west.expect_nothing();
        b.east.send(1, sam("3"));
        taken_by(b, &b.north);
        b.through(dial(WITHIN, "7701"));
    });
}

#[test]
fn a_routing_number_opens_no_barred_number_and_moves_no_foreign_one() {
    let tables = "[portability]\n[[route]]\nprefix = '44D12'\ntrunks = 'north'\n\
        [[route]]\nprefix = '449'\nbar = 21\n[[route]]\nprefix = '33'\ntrunks = 'west'\n\
        [[route]]\nprefix = '447'\ntrunks = 'north'";
    Setup { tables, ..HOME }.run(|b| {
        b.refuses(with(iam("449098790001"), &[(ROUTING, D12)]), Cause::CALL_REJECTED);
        assert_eq!(
            b.through(with(iam("33199001234"), &[(ROUTING, "11441d02")])).get(ROUTING),
            None
        );
        // No route is for D13, so the number's own applies.
        let sent = reaches(b, with(iam("447700900124"), &[(ROUTING, "911d03")]), &b.north);
        assert_eq!(sent.get(ROUTING).unwrap(), "911d03");
    });
}

#[test]
fn later_digits_belong_to_the_directory_number() {
    run_with(NATIONAL, NATIONAL, |b| {
        b.east.send(1, with(dial(6, "D12"), &[(DIRECTORY, &number([WITHIN, 0x10], "7700"))]));
        let sent = b.north.expect(M::IAM);
        assert_number(&sent, CALLED, (WITHIN, "7700"));
        b.east.send(1, sam("900999F"));
        b.north.expect(M::SAM);
        b.north.send(sent.cic, plain(M::RSC));
        let (completions, mut iams): (Vec<_>, Vec<_>) =
            b.north.take_all().into_iter().partition(|message| message.kind() == M::RLC);
        assert_eq!((completions.len(), iams.len()), (1, 1));
        let again = iams.remove(0);
        hang_up(b, (1, &b.north, again.cic));
        assert_number(&again, CALLED, (WITHIN, "7700900999F"));
        assert_eq!(again.get(ROUTING).unwrap(), D12);
    });
}
