//! Protocol errors (Q.2764 2.10, 3.2, 5.3), and the timers of a call (11).

use trunkline_codec::bisup::{Channel, Resource, Sid};

use super::*;

fn channel(bits: u32) -> Resource {
    Resource::Channel(Channel::from_bits(bits))
}

#[test]
fn t40b_resets_the_channel_or_our_identifier_and_releases_the_call() {
    for west in [OURS, THEIRS] {
        Setup { west, ..BROADBAND }.run(|b| {
            let legs = Legs(b.dial(&[]), b.west.hear(K::Iam).osid());
            b.wait(default(Timer::T40b));
            assert_eq!(
                b.west.reset(),
                if west == OURS { channel(0x1_0020) } else { Resource::RemoteSid(Sid(legs.1)) }
            );
            b.east.released(legs.0, Cause::PROTOCOL_ERROR);
            assert_eq!(b.notices(), ["expired"]);
        });
    }
}

#[test]
fn t1b_resets_the_channel_which_keeps_its_bandwidth_until_ram() {
    BROADBAND.run(|b| {
        b.pass_on(b.answered(&[]), K::Rel, NORMAL);
        b.east.hear(K::Rlc);
        b.wait(default(Timer::T1b));
        assert_eq!(b.booked()[1], [100; 2]);
        assert_eq!(b.west.reset(), channel(0x1_0020));
    });
}

#[test]
fn t7b_t9b_t34b_and_t35b() {
    Setup { tables: "[timers]\nT7b = '21s'", ..BROADBAND }.run(|b| {
        let (legs, _) = b.set_up(&[]);
        b.wait(std::time::Duration::from_secs(21));
        b.torn_down(legs, Cause::ADDRESS_INCOMPLETE);

        let (legs, _) = b.set_up(&[]);
        b.pass_back(legs, K::Acm, ALERTING);
        b.wait(default(Timer::T9));
        b.torn_down(legs, Cause::NO_ANSWER);

        let east = b.dial(&[(N::Segmentation, "01")]);
        b.wait(default(Timer::T34));
        b.hang_up(Legs(east, b.west.accept().osid()));

        let east = b.dial(&[(N::CalledNumber, &called("4"))]);
        b.wait(default(Timer::T35));
        b.east.released(east, Cause::ADDRESS_INCOMPLETE);
    });
}

#[test]
fn t6b_releases_a_call_that_the_network_has_suspended() {
    Setup { west: &format!("{OURS}\ncontrols_suspension = true"), ..BROADBAND }.run(|b| {
        let legs = b.answered(&[]);
        b.pass_back(legs, K::Sus, &[(N::SuspendResume, "01")]);
        b.wait(default(Timer::T6));
        b.torn_down(legs, Cause::TIMER_EXPIRED);
    });
}

#[test]
fn an_unexpected_message_before_any_answer_resets_and_repeats_the_attempt() {
    BROADBAND.run(|b| {
        let (east, first) = (b.dial(&[]), b.west.hear(K::Iam).osid());
        b.west.say(first, K::Anm, &[]);
        let rsm = b.west.hear(K::Rsm);
        assert_eq!(rsm.resource(), Resource::RemoteSid(Sid(first)));
        let second = b.west.accept().osid();
        b.west.say(rsm.osid(), K::Ram, &[]);
        b.west.say(second, K::Cpg, &[]);
        let (rsm, third) = (b.west.hear(K::Rsm), b.west.accept().osid());
        assert_eq!(rsm.resource(), Resource::LocalSid(Sid(WEST)));
        b.west.say(rsm.osid(), K::Ram, &[]);
        b.hang_up(Legs(east, third));
    });
}

#[test]
fn later_an_unexpected_message_is_discarded_but_rlc_releases_the_call() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.west.say(legs.1, K::Acm, ALERTING);
        b.east.say(legs.0, K::Anm, &[]);
        assert_eq!(b.node.counter("drop_isup_unexpected"), 2);
        b.west.say(legs.1, K::Rlc, &[]);
        b.torn_down(legs, Cause::PROTOCOL_ERROR);
    });
}

#[test]
fn a_missing_mandatory_parameter_resets_the_association() {
    BROADBAND.run(|b| {
        b.east.put(&broadband_iam(EAST, &[(N::CellRate, "")]));
        assert_eq!(b.east.reset(), Resource::LocalSid(Sid(EAST)));
        let (legs, _) = b.set_up(&[]);
        b.west.say(legs.1, K::Acm, &[]);
        assert_eq!(b.west.reset(), Resource::LocalSid(Sid(WEST)));
        b.east.released(legs.0, Cause::PROTOCOL_ERROR);
    });
}

#[test]
fn an_identifier_that_is_unknown_or_stale_is_reset_and_touches_no_call() {
    Setup { east: &format!("{OURS}\nsids = 2"), ..BROADBAND }.run(|b| {
        let stale = [(); 2].map(|()| {
            let legs = b.answered(&[]);
            b.hang_up(legs);
            legs.0
        });
        let legs = b.answered(&[]);
        for sid in [stale[0], stale[1], u32::MAX] {
            b.east.say(sid, K::Rel, NORMAL);
            assert_eq!(b.east.reset(), Resource::RemoteSid(Sid(sid)));
            b.east.say(sid, K::Rlc, &[]);
        }
        b.hang_up(legs);
    });
}

#[test]
fn a_flood_of_unknown_identifiers_takes_only_so_many_of_ours() {
    BROADBAND.run(|b| {
        (0..100).for_each(|sid| b.east.say(sid, K::Anm, &[]));
        assert_eq!(b.node.counter("drop_bisup_reset_not_sent"), 36);
        (0..64).for_each(|_| _ = b.east.reset());
    });
}

#[test]
fn a_message_whose_lengths_do_not_fit_is_counted() {
    BROADBAND.run(|b| {
        let whole = broadband_iam(EAST, &[]);
        (1..whole.octets().len()).for_each(|len| b.east.queue_bytes(&whole.octets()[..len]));
        b.east.send_queued();
        assert_eq!(b.node.counter("malformed_bisup"), whole.octets().len() as u64 - 1);
    });
}

#[test]
fn a_message_of_more_than_800_octets_is_counted_as_too_long() {
    Setup { captured: false, ..BROADBAND }.run(|b| {
        for (len, counted) in [(800, 0), (801, 1)] {
            b.east.send_hex(&format!("09{:04x}80{}", len - 3, "00".repeat(len - 4)));
            assert_eq!(b.node.counter("malformed_isup_long"), counted);
        }
    });
}
