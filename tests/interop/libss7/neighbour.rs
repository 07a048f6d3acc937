//! Blocking and reset that libss7 begins.
//!
//! A call that either one ends is released on its other leg with cause 31, normal and unspecified.

use super::transit::Transit;

pub(super) fn circuits_that_libss7_blocks_are_not_chosen(transit: &mut Transit) {
    transit.west.send("BLO 31");
    transit.west.expect("BLA 31");
    transit.assert_blocked("remote", &[31]);
    assert_eq!(transit.choice(), 30);
    transit.west.send("UBL 31");
    transit.west.expect("UBA 31");
    transit.assert_unblocked();
    assert_eq!(transit.choice(), 31);

    for (supervision, block) in [(0, "remote"), (1, "remote-hardware")] {
        let group = format!("22 31 {supervision} 1000001011");
        transit.west.send(&format!("CGB {group}"));
        transit.west.expect(&format!("CGBA {group}"));
        transit.assert_blocked(block, &[22, 28, 30, 31]);
        assert_eq!(transit.choice(), 29);
        transit.west.send(&format!("CGU {group}"));
        transit.west.expect(&format!("CGUA {group}"));
        transit.assert_unblocked();
        assert_eq!(transit.choice(), 31);
    }
}

pub(super) fn only_a_hardware_block_from_libss7_ends_a_call(transit: &mut Transit) {
    assert_eq!(transit.call(1), 31);
    for request in ["CGB", "CGU"] {
        transit.west.send(&format!("{request} 30 31 0 11"));
        transit.west.expect(&format!("{request}A 30 31 0 11"));
        assert_eq!(transit.node.show("calls")["listed"][0]["phase"], "answered");
    }

    transit.west.send("CGB 30 31 1 11");
    transit.west.expect("CGBA 30 31 1 11");
    transit.east.expect("REL 1 31");
    assert_eq!(transit.node.show("calls")["total"], 0);
    transit.west.send("CGU 30 31 1 11");
    transit.west.expect("CGUA 30 31 1 11");
}

pub(super) fn a_reset_from_libss7_ends_calls_and_its_blocks(transit: &mut Transit) {
    assert_eq!([1, 2, 3, 4].map(|circuit| transit.call(circuit)), [31, 30, 29, 28]);
    let Transit { east, west, node } = transit;
    west.send("RSC 31");
    west.expect("RLC 31");
    east.expect("REL 1 31");
    east.send("RSC 2");
    east.expect("RLC 2");
    west.expect("REL 30 31");
    assert_eq!(node.show("calls")["total"], 2);

    west.send("BLO 27");
    west.expect("BLA 27");
    // GRA tells of the node's own blocks, which stay.
    node.order("block west 26");
    west.expect("BLO 26");
    west.send("GRS 25 29");
    west.expect("GRA 25 29 01000");
    east.expect("REL 3 31");
    east.expect("REL 4 31");
    transit.assert_blocked("local", &[26]);
    transit.node.order("unblock west 26");
    transit.west.expect("UBL 26");
}
