//! The operator's commands, as libss7 sees and answers them.

use super::transit::Transit;

pub(super) fn libss7_acknowledges_the_operators_blocks(transit: &mut Transit) {
    // The arguments, and the messages that block and unblock.
    let cases: [(&str, [&str; 2], &str, &[u32]); 4] = [
        ("31", ["BLO 31", "UBL 31"], "local", &[31]),
        ("29-31", ["CGB 29 31 0 111", "CGU 29 31 0 111"], "local", &[29, 30, 31]),
        ("30-31 --hardware", ["CGB 30 31 1 11", "CGU 30 31 1 11"], "local-hardware", &[30, 31]),
        ("30 --hardware", ["CGB 30 31 1 10", "CGU 30 31 1 10"], "local-hardware", &[30]),
    ];
    for (arguments, [blocking, unblocking], block, circuits) in cases {
        transit.node.order(&format!("block west {arguments}"));
        transit.west.expect(blocking);
        transit.assert_blocked(block, circuits);
        let highest_free = (1..=31).rev().find(|circuit| !circuits.contains(circuit));
        assert_eq!(Some(transit.choice()), highest_free);
        transit.node.order(&format!("unblock west {arguments}"));
        transit.west.expect(unblocking);
        transit.assert_unblocked();
        assert_eq!(transit.choice(), 31);
    }
}

pub(super) fn libss7_acknowledges_the_operators_resets(transit: &mut Transit) {
    for (range, message) in [("31", "RSC 31"), ("20-31", "GRS 20 31"), ("", "GRS 1 31")] {
        assert_eq!(transit.call(1), 31);
        transit.node.order(&format!("reset west {range}"));
        transit.west.expect(message);
        transit.east.expect("REL 1 31");
        transit.node.wait_until_idle();
    }

    // libss7's GRA tells the node again of a block.
    transit.west.send("BLO 12");
    transit.west.expect("BLA 12");
    transit.node.order("reset west");
    transit.west.expect("GRS 1 31");
    transit.assert_blocked("remote", &[12]);
    transit.west.send("UBL 12");
    transit.west.expect("UBA 12");
}

pub(super) fn a_query_compares_libss7s_states_with_ours(transit: &mut Transit) {
    let outgoing = transit.call(1);
    let Transit { east, west, node } = transit;
    west.send("BLO 5");
    west.expect("BLA 5");
    west.send("CGB 6 7 1 11");
    west.expect("CGBA 6 7 1 11");
    node.order("block west 8");
    west.expect("BLO 8");
    node.order("block west 9-10 --hardware");
    west.expect("CGB 9 10 1 11");
    for (trunk, exchange) in [("east", &mut *east), ("west", &mut *west)] {
        let said = node.order(&format!("query {trunk}"));
        assert!(said.contains("31 circuits are in the same state"), "{said}");
        exchange.expect("CQM 1 31");
    }

    west.send("FORGET 5");
    west.send("FORGET 9");
    let query = node.command("query west 2-20").output().unwrap();
    let error = String::from_utf8_lossy(&query.stderr);
    assert_eq!(query.status.code(), Some(1), "{error}");
    assert!(error.contains("circuits 5,9 in another state"), "{error}");
    west.expect("CQM 2 20");

    west.send("CGU 6 7 1 11");
    west.expect("CGUA 6 7 1 11");
    west.send("UBL 5");
    west.expect("UBA 5");
    node.order("unblock west 8");
    west.expect("UBL 8");
    node.order("unblock west 9-10 --hardware");
    west.expect("CGU 9 10 1 11");
    transit.release(1, outgoing);
}
