//! Choosing a route, a trunk and a circuit.

use crate::bench::*;

/// A call from east must reach `to`, which refuses it. Returns the IAM's circuit.
#[track_caller]
fn reaches(b: &Bench, number: &str, to: &Neighbour) -> u32 {
    b.east.send(1, iam(number));
    let out = to.expect(M::IAM).cic;
    to.send(out, rel(Cause::USER_BUSY));
    to.expect_on(out, M::RLC);
    released(&b.east, 1, Cause::USER_BUSY);
    out
}

#[test]
fn the_longest_prefix_wins() {
    let tables = "[[route]]\nprefix = '4420'\ntrunks = 'north'\n[[route]]\nprefix = '44207'\ntrunks = 'west'";
    Setup { tables, ..PLAIN }.run(|b| {
        reaches(b, "442", &b.west);
        reaches(b, "44201", &b.north);
        reaches(b, "442071", &b.west);
    });
}

#[test]
fn a_full_trunk_overflows_to_the_next() {
    Setup { west: "circuits = '7'", ..PLAIN }.run(|b| {
        reaches(b, "49", &b.west);
        let call = (2, b.connect(2));
        reaches(b, "49", &b.north);
        assert_eq!(b.node.counter("calls_overflowed"), 1);
        b.clear(call);
    });
}

#[test]
fn each_selection_method_takes_circuits_in_its_order() {
    // The node has the lower point code, so it controls the odd circuits.
    for (method, order) in
        [("ascending", [1, 2, 3, 4]), ("descending", [4, 3, 2, 1]), ("controlled", [1, 3, 4, 2])]
    {
        let west = format!("circuits = '1-4'\nselection = '{method}'");
        Setup { west: &west, ..PLAIN }.run(|b| {
            let calls = [1, 2, 3, 4].map(|cic| (cic, b.connect(cic)));
            assert_eq!(calls.map(|(_, out)| out), order, "{method}");
            calls.into_iter().for_each(|call| b.clear(call));
        });
    }
}

#[test]
fn two_trunks_share_one_neighbour() {
    let tables = "[[trunk]]\nname = 'west2'\npoint_code = 2000\nlinks = 'west'\ncircuits = '11-20'\n\
                  [[route]]\nprefix = '45'\ntrunks = 'west2'";
    let net = Network::new(1);
    let node = net.add_node(&Setup { west: "circuits = '1-10'", tables, ..PLAIN }.file(3));
    let [east, west, _, west2] = net.neighbours_in_service(&node);
    east.send(1, iam("45"));
    let out = west2.expect(M::IAM).cic;
    pass((&west2, out), (&east, 1), acm());
    // The neighbour knows one group, so its reset may span both trunks.
    west.send_hex("010017010113");
    assert_eq!(west.expect(M::GRA).group().range, 19);
    released(&east, 1, Cause::NORMAL_UNSPECIFIED);
    node.assert_at_rest();
}

#[test]
fn a_route_may_be_for_some_trunks_or_media_only() {
    let tables = "[[route]]\nprefix = '7'\nfrom = 'west'\ntrunks = 'east'\n\
                  [[route]]\nprefix = '7'\nmedia = 'unrestricted'\ntrunks = 'west'\n\
                  [[route]]\nprefix = '7'\ntrunks = 'north'";
    Setup { tables, ..PLAIN }.run(|b| {
        reaches(b, "7", &b.north);
        b.through(with(iam("7"), &[(Code::MEDIUM_REQUIREMENT, "02")]));
        b.west.send(1, iam("7"));
        let out = b.east.expect(M::IAM).cic;
        b.east.send(out, rel(Cause::USER_BUSY));
        b.east.expect(M::RLC);
        released(&b.west, 1, Cause::USER_BUSY);
    });
}

#[test]
fn digits_are_stripped_and_prepended() {
    let tables = "[[route]]\nprefix = '700'\ntrunks = 'west'\nstrip = 3\nprepend = '44'";
    Setup { tables, ..PLAIN }.run(|b| {
        assert_eq!(b.through(iam("700123")).called(), "44123F");
        b.refuses(iam("700"), Cause::ADDRESS_INCOMPLETE);
    });
}

#[test]
fn weighted_trunks_take_their_shares() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['west', 'north']\nweights = [3, 1]";
    Setup { tables, ..PLAIN }.run(|b| {
        (1..=20).for_each(|cic| b.east.queue(cic, iam("7")));
        for (neighbour, share) in [(&b.west, 15), (&b.north, 5)] {
            neighbour
                .take_all()
                .iter()
                .for_each(|iam| neighbour.send(iam.cic, rel(Cause::USER_BUSY)));
            assert_eq!(neighbour.take_all().len(), share);
        }
        b.east.take_all().iter().for_each(|rel| b.east.send(rel.cic, plain(M::RLC)));
    });
}

#[test]
fn a_chosen_cause_before_acm_sends_the_call_to_the_next_trunk() {
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['west', 'north']\nreroute = [34, 42]";
    Setup { tables, ..PLAIN }.run(|b| {
        reaches(b, "7", &b.west);
        b.east.send(1, iam("7"));
        for neighbour in [&b.west, &b.north] {
            let out = neighbour.expect(M::IAM).cic;
            neighbour.send(out, rel(Cause::NO_CIRCUIT));
            neighbour.expect_on(out, M::RLC);
        }
        released(&b.east, 1, Cause::NO_CIRCUIT);
        let out = b.offer(iam("7")).cic;
        b.backward((1, out), acm());
        b.west.send(out, rel(Cause::NO_CIRCUIT));
        b.west.expect(M::RLC);
        released(&b.east, 1, Cause::NO_CIRCUIT);
    });
}

#[test]
fn an_outgoing_trunk_takes_no_call_from_its_neighbour() {
    Setup { west: "direction = 'outgoing'", ..PLAIN }.run(|b| {
        reaches(b, "44", &b.west);
        b.west.send(1, iam("34"));
        released(&b.west, 1, Cause::CALL_REJECTED);
    });
}

#[test]
fn a_route_chooses_by_the_cause_as_it_came() {
    // Toward east, cause 43 would become 47.
    let tables = "[[route]]\nprefix = '7'\ntrunks = ['west', 'north']\nreroute = 43";
    Setup { east: Q767, tables, ..PLAIN }.run(|b| {
        b.east.send(1, iam("7"));
        for neighbour in [&b.west, &b.north] {
            neighbour.send(neighbour.expect(M::IAM).cic, rel(Cause(43)));
            neighbour.expect(M::RLC);
        }
        released(&b.east, 1, Cause::RESOURCE_UNAVAILABLE);
    });
}
