//! Resets that cross a set-up, or each other (Q.2764 3.2).

use trunkline_codec::bisup::{Resource, Sid, Vpci};
use trunkline_control::operator::Action;

use super::*;

const PATH: Resource = Resource::Path(Vpci(1));

#[test]
fn a_call_that_the_neighbours_reset_ends_is_repeated_on_the_same_path() {
    BROADBAND.run(|b| {
        let east = b.dial(&[]);
        b.west.hear(K::Iam);
        b.west.request(K::Rsm, PATH);
        b.west.hear(K::Ram);
        b.hang_up(Legs(east, b.west.accept().osid()));
    });
}

#[test]
fn iaa_for_a_path_that_we_are_resetting_is_not_taken() {
    Setup { west: &format!("{THEIRS}\nassignment = 1"), ..BROADBAND }.run(|b| {
        let east = b.dial(&[]);
        b.command(Action::Reset, "west", "1", false);
        b.west.accept();
        let of_path = b.west.hear(K::Rsm);
        assert_eq!(b.west.reset(), Resource::LocalSid(Sid(WEST)));
        b.east.released(east, Cause::NO_CHANNEL);
        b.west.say(of_path.osid(), K::Ram, &[]);
    });
}

#[test]
fn the_reset_of_a_channel_is_not_repeated_once_another_call_has_it() {
    Setup { west: THEIRS, ..BROADBAND }.run(|b| {
        let (legs, _) = b.set_up(&[]);
        b.east.say(legs.0, K::Rel, NORMAL);
        b.east.hear(K::Rlc);
        b.west.hear(K::Rel);
        b.wait(default(Timer::T1b));
        assert!(matches!(b.west.hear(K::Rsm).resource(), Resource::Channel(_)));
        let next = b.answered(&[]);
        b.wait(default(Timer::T16b));
        assert_eq!(b.west.reset(), Resource::RemoteSid(Sid(legs.1)));
        b.hang_up(next);
    });
}

#[test]
fn resetting_a_path_ends_the_lesser_resets_that_go_unanswered() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.command(Action::Reset, "west", "1/32", false);
        b.west.hear(K::Rsm);
        b.east.released(legs.0, Cause::TEMPORARY_FAILURE);
        b.west.say(77, K::Anm, &[]);
        b.west.hear(K::Rsm);
        b.command(Action::Reset, "west", "1", false);
        assert_eq!(b.west.reset(), PATH);
        b.net.advance(default(Timer::T17b));
    });
}

#[test]
fn an_iam_that_its_own_reset_has_overtaken_is_discarded() {
    BROADBAND.run(|b| {
        b.east.put(&write(
            K::Rsm,
            (Some(77), None),
            &[(N::Resource, &resource(Resource::LocalSid(Sid(77))))],
        ));
        b.east.put(&broadband_iam(77, &[]));
        b.east.hear(K::Ram);
        b.west.expect_nothing();
        b.wait(std::time::Duration::from_millis(1));
        b.east.put(&broadband_iam(77, &[]));
        let east = b.east.hear(K::Iaa).osid();
        b.hang_up(Legs(east, b.west.accept().osid()));
    });
}
