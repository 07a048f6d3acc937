//! Changing a node that carries calls.

use trunkline_lab::network::Faults;

use super::*;

#[test]
fn new_calls_take_the_new_routes_and_old_ones_go_on() {
    run(|b| {
        let (answered, ringing) = (b.connect(1), b.call(2));
        assert!(b.reload(PLAIN).is_empty());
        let changes =
            b.reload(Setup { tables: "[[route]]\nprefix = '442'\ntrunks = 'north'", ..PLAIN });
        assert_eq!(changes, ["prefixes: 1 added, 0 removed, 0 changed"]);
        b.east.send(3, iam("4420"));
        let out = b.north.expect(M::IAM).cic;
        b.north.send(out, rel(Cause::NORMAL_CLEARING));
        b.north.expect(M::RLC);
        released(&b.east, 3, Cause::NORMAL_CLEARING);
        b.backward((2, ringing), acm());
        b.clear((1, answered));
        b.clear((2, ringing));
    });
}

#[test]
fn a_call_that_is_still_hunting_keeps_a_route_that_is_gone() {
    Setup {
        tables: "[[route]]\nprefix = '7'\ntrunks = ['west', 'north']\nreroute = [34]",
        ..PLAIN
    }
    .run(|b| {
        b.east.send(1, iam("70"));
        let out = b.west.expect(M::IAM).cic;
        b.reload(PLAIN);
        b.west.send(out, rel(Cause::NO_CIRCUIT));
        b.west.expect(M::RLC);
        let out = b.north.expect(M::IAM).cic;
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect(M::RLC);
        released(&b.north, out, Cause::NORMAL_CLEARING);
        b.refuses(iam("70"), Cause::NO_ROUTE);
    });
}

#[test]
fn a_timer_has_its_new_value_when_it_next_starts() {
    run(|b| {
        let changes = b.reload(Setup { west: "timers = { T7 = '21s' }", ..PLAIN });
        assert_eq!(changes, ["trunk \"west\": T7 is now 21s"]);
        let out = b.call(1);
        b.wait(Duration::from_secs(21));
        for (neighbour, cic) in [(&b.east, 1), (&b.west, out)] {
            neighbour.expect_on(cic, M::REL);
            neighbour.send(cic, plain(M::RLC));
        }
    });
}

#[test]
fn added_circuits_are_reset_and_removed_ones_drain_first() {
    let (one, other) =
        (Setup { west: "circuits = '1'", ..PLAIN }, Setup { west: "circuits = '9'", ..PLAIN });
    one.run(|b| {
        let old = b.connect(1);
        assert_eq!(b.reload(other).len(), 2);
        b.west.expect_on(9, M::RSC);
        b.west.send(9, plain(M::RLC));
        b.west.expect_on(1, M::BLO);
        b.west.send(1, plain(M::BLA));
        assert_eq!((old, b.connect(2)), (1, 9));
        b.seconds(60);
        assert_eq!(b.node.trunks()[1].draining, "1");
        b.clear((1, old));
        b.seconds(3);
        let west = &b.node.trunks()[1];
        assert_eq!((&*west.range, &*west.draining, west.outgoing), ("9", "", 1));
        b.clear((2, 9));
    });
}

#[test]
fn a_setting_that_needs_a_restart_is_named_and_nothing_changes() {
    run(|b| {
        let both = Setup {
            node: "apm_buffers = 7",
            tables: "[[route]]\nprefix = '7'\ntrunks = 'west'",
            ..PLAIN
        };
        let Response::Failed(problem) = b.try_reload(both, |text| text) else { panic!() };
        assert!(problem.contains("`apm_buffers`, which needs a restart"), "{problem}");
        b.refuses(iam("70"), Cause::NO_ROUTE);
    });
}

#[test]
fn a_link_and_its_trunk_come_and_go_and_come_again() {
    for (protocol, circuits) in [
        ("isup", "circuits = '1-4'"),
        (
            "bisup",
            "sids = 4\npath = [{ vpci = 1, vci = '32-35', bandwidth = 1000, assigns = true }]",
        ),
    ] {
        let tables = format!(
            "[[link]]\nname = 'south'\nport = 'lab'\nrole = 'server'\nremote = {{ addresses = '127.0.0.9', udp_port = 9909 }}\n\
             [[trunk]]\nname = 'south'\npoint_code = 9\nlinks = 'south'\nprotocol = '{protocol}'\n{circuits}"
        );
        Setup { captured: false, ..PLAIN }.run(|b| {
            let out = b.connect(1);
            assert_eq!(
                b.reload(Setup { tables: &tables, ..PLAIN }),
                ["link \"south\": added", "trunk \"south\": added"]
            );
            let south = b.net.neighbour_on(&b.node, "south");
            let is_there = || {
                b.node
                    .trunks()
                    .get(3)
                    .is_some_and(|south| south.state == "available" && south.idle == 4)
            };
            assert!(is_there(), "{:?}", b.node.trunks());
            assert_eq!(b.reload(PLAIN).len(), 2);
            b.seconds(10);
            assert_eq!((b.node.trunks().len(), b.alarms().len()), (3, 0));
            while south.take_octets().is_some() {}
            b.reload(Setup { tables: &tables, ..PLAIN });
            b.seconds(10);
            south.acknowledge_resets();
            assert!(is_there(), "{:?}", b.node.trunks());
            b.clear((1, out));
        });
    }
}

#[test]
fn a_hundred_reloads_under_load_fail_no_call() {
    for workers in [1, 2, 4] {
        let file = |round: u32| {
            let west = format!(
                "circuits = '1-{}'\ntimers = {{ T7 = '{}s' }}",
                63 - round % 3 * 5,
                20 + round % 7
            );
            let tables =
                format!("[[route]]\nprefix = '44{}'\ntrunks = 'west'\n[records]\n", round % 10);
            Setup { west: &west, tables: &tables, ..PLAIN }.file(workers)
        };
        let net = Network::new(workers.into());
        net.set_faults(Faults { delay: Duration::from_millis(1), ..Faults::default() });
        let node = net.add_node(&file(0));
        let (_ends, progress) = net.add_generator(
            &(file(0) + "[load]\nprefix = '44'\nrate = 100\nhold = '200ms'\ncalls = 8000"),
        );
        net.advance(Duration::from_secs(3));
        for round in 1..=102 {
            net.advance(Duration::from_millis(700));
            let response = node.response(node.reload(&file(round)));
            assert!(matches!(response, Some(Response::Reloaded { .. })), "{response:?}");
        }
        assert!(net.run_until(Duration::from_secs(60), || progress.report().is_some()));
        let report = progress.report().unwrap();
        assert_eq!((report.completed, report.failed), (8000, 0), "{report}");
        net.advance(Duration::from_secs(1));
        assert_eq!(node.take_records().len(), 8000);
        node.assert_at_rest();
    }
}

#[test]
fn a_reset_of_circuits_of_which_some_are_removed_is_made_anew_for_the_rest() {
    Setup { west: "circuits = '1-4'", ..PLAIN }.run(|b| {
        b.command(trunkline_control::operator::Action::Reset, "west", "1-4", false);
        b.west.expect_on(1, M::GRS);
        b.reload(Setup { west: "circuits = '1-2'", ..PLAIN });
        b.west.expect_on(3, M::CGB);
        b.seconds(2);
        assert_eq!(b.west.expect_on(1, M::GRS).group().range, 1);
        b.west.send_hex("01002901020100");
    });
}
