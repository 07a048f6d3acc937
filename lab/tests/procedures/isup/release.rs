//! Normal release (Q.784 3).

use crate::bench::*;

#[test]
fn the_caller_releases_in_each_phase() {
    run(|b| {
        b.clear((1, b.call(1)));
        b.clear((1, b.ring(1)));
        b.clear((1, b.connect(1)));
    });
}

#[test]
fn the_called_side_releases_with_its_cause_and_location() {
    run(|b| {
        let out = b.connect(1);
        pass((&b.west, out), (&b.east, 1), from_hex("0c0200028490"));
        b.west.expect_on(out, M::RLC);
        b.east.send(1, plain(M::RLC));
    });
}

#[test]
fn releases_that_cross_are_each_completed() {
    run(|b| {
        let out = b.connect(1);
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.east.expect_on(1, M::RLC);
        b.west.expect_on(out, M::REL);
        b.west.send(out, rel(Cause::NORMAL_CLEARING));
        b.west.expect_on(out, M::RLC);
        assert_eq!(b.node.trunks()[1].releasing, 1, "the circuit waits for the RLC to our REL");
        b.west.send(out, plain(M::RLC));
    });
}
