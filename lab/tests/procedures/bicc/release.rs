//! Release of the call, of the call alone, and of an idle bearer (TRQ.2140 8.2, 8.3).

use std::time::Duration;

use super::*;
use crate::bench::*;
use crate::chain::run_chain;

#[test]
fn from_either_end_8_2_1_and_with_a_transit_node_8_2_3() {
    let pair = [
        "east>a REL 16, a>east RLC, a>b REL 16, b>a RLC, b>west REL 16",
        "west>b REL 16, b>a REL 16, b>west RLC, a>east REL 16, a>b RLC",
    ];
    let three = [
        "east>a REL 16, a>east RLC, a>b REL 16, b>a RLC, b>c REL 16, c>b RLC, c>west REL 16",
        "west>c REL 16, c>b REL 16, c>west RLC, b>a REL 16, b>c RLC, a>east REL 16, a>b RLC",
    ];
    for (hops, [forward, backward]) in
        [(&[ENTRY, EXIT][..], pair), (&[ENTRY, TRANSIT, EXIT], three)]
    {
        run_chain(hops, |c| {
            c.connect();
            c.east.send(1, rel(Cause::NORMAL_CLEARING));
            c.flows(forward);
            c.complete_releases();
            c.connect();
            c.west.send(c.out.get(), rel(Cause::NORMAL_CLEARING));
            c.flows(backward);
            c.complete_releases();
        });
    }
}

#[test]
fn a_mediation_node_completes_a_release_only_when_the_far_end_has_8_2_2() {
    run_chain(&[ENTRY, MEDIATION, EXIT], |c| {
        c.connect();
        c.east.send(1, rel(Cause::NORMAL_CLEARING));
        c.flows(
            "east>a REL 16, a>east RLC, a>b REL 16, b>c REL 16, c>b RLC, c>west REL 16, b>a RLC",
        );
        c.complete_releases();
    });
}

#[test]
fn the_call_alone_is_released_and_its_idle_bearer_later_with_no_message_8_3() {
    run_chain(&[ENTRY, EXIT], |c| {
        c.net.bearers(|network| network.options.idle = 1);
        c.connect();
        c.clear();
        assert_eq!(c.net.bearers(|network| network.inventory().idle), 1);
        c.net.advance(Duration::from_secs(30));
        c.flows("");
        assert_eq!(c.net.bearers(|network| network.inventory().idle), 0);
    });
}
