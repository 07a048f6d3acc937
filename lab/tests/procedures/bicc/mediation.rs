//! A call mediation node relays bearer information, whatever it holds.

use super::*;
use crate::apm::segments;
use crate::bench::*;

const MEDIATES: Setup = Setup {
    east: BICC,
    west: BICC,
    north: BICC,
    tables: "[[route]]\nprefix = ''\ntrunks = 'west'",
    ..PLAIN
};

/// The far end completes the release first.
#[track_caller]
fn clear(b: &Bench, (cic, out): (u32, u32)) {
    b.east.send(cic, rel(Cause::NORMAL_CLEARING));
    b.east.expect_nothing();
    released(&b.west, out, Cause::NORMAL_CLEARING);
    b.east.expect_on(cic, M::RLC);
}

#[test]
fn the_public_iam_crosses_with_its_tunnelled_ip_bearer_information_unchanged() {
    let Ok(table) = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../shared/samples/messages.tsv"
    )) else {
        return eprintln!("skipped: there are no shared samples beside this checkout");
    };
    let sample =
        table.lines().find_map(|row| row.strip_prefix("bicc\t")?.split('\t').next()).unwrap();
    MEDIATES.run(|b| {
        b.east.send_hex(sample);
        let arrived = b.west.expect(M::IAM);
        assert_eq!(arrived.hex(), sample[8..]);
        assert!(segments(&arrived)[0].information.windows(5).any(|window| window == b"ipbcp"));
        clear(b, (0x12, arrived.cic));
    });
}

#[test]
fn elements_that_we_do_not_know_pass_both_ways() {
    let tunnel = [(Code::APPLICATION_TRANSPORT, "8581c00000018283027f82830009828301")];
    Setup { captured: false, ..MEDIATES }.run(|b| {
        let arrived = b.offer(iam_with(&tunnel));
        assert_eq!(arrived.get(tunnel[0].0).unwrap(), tunnel[0].1);
        b.backward((1, arrived.cic), message(M::APM, &tunnel));
        pass((&b.east, 1), (&b.west, arrived.cic), message(M::APM, &tunnel));
        clear(b, (1, arrived.cic));
    });
}

#[test]
fn a_far_end_that_is_slow_to_complete_holds_the_near_one_for_t1_at_most() {
    MEDIATES.run(|b| {
        let out = b.connect(1);
        b.east.send(1, rel(Cause::NORMAL_CLEARING));
        b.west.expect(M::REL);
        b.wait(default(Timer::T1));
        b.east.expect_on(1, M::RLC);
        released(&b.west, out, Cause::NORMAL_CLEARING);
    });
}

#[test]
fn a_message_of_more_than_512_octets_is_counted_as_too_long() {
    Setup { captured: false, ..MEDIATES }.run(|b| {
        for (len, counted) in [(512, 0), (513, 1)] {
            // ANM with two optional parameters, on a code that has no call.
            let [first, second] =
                [255, len - 262].map(|len| format!("03{len:02x}{}", "00".repeat(len)));
            b.east.send_hex(&format!("ffff00000901{first}{second}00"));
            assert_eq!(b.node.counter("malformed_isup_long"), counted);
        }
    });
}
