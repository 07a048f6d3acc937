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
    Setup { tables, ..Setup::default() }.run(|b| {
        reaches(b, "442", &b.west);
        reaches(b, "44201", &b.north);
        reaches(b, "442071", &b.west);
    });
}

#[test]
fn a_full_trunk_overflows_to_the_next() {
    Setup { west: "circuits = '7'", ..Setup::default() }.run(|b| {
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
        Setup { west: &west, ..Setup::default() }.run(|b| {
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
    let node =
        net.add_node(&Setup { west: "circuits = '1-10'", tables, ..Setup::default() }.file(3));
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
