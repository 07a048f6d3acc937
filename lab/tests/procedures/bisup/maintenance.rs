//! Maintenance (Q.2764 3).

use std::time::Duration;

use trunkline_codec::bisup::{Channel, Resource, Sid, Vpci};
use trunkline_codec::m3ua::{Kind, Tag};
use trunkline_control::operator::{Action, Response};
use trunkline_exchange::Ticket;

use super::*;
use crate::chain::{HOP, Hop, run_chain};

const PATH: Resource = Resource::Path(Vpci(1));

impl Bench {
    #[track_caller]
    fn assert_done(&self, ticket: Ticket) {
        let response = self.node.response(ticket);
        assert!(matches!(response, Some(Response::Done { resources: 1 })), "{response:?}");
    }

    /// Blocks or unblocks west's path.
    #[track_caller]
    fn set_blocked(&self, blocks: bool) {
        let (action, kind, answer) = if blocks {
            (Action::Block, K::Blo, K::Bla)
        } else {
            (Action::Unblock, K::Ubl, K::Uba)
        };
        let (ticket, request) = (self.command(action, "west", "1", false), self.west.hear(kind));
        assert_eq!(request.resource(), PATH);
        self.west.say(request.osid(), answer, &[]);
        self.assert_done(ticket);
    }
}

#[test]
fn no_path_is_used_until_its_first_reset_is_acknowledged_which_t16b_and_t17b_repeat() {
    BROADBAND.run_from_start(|b| {
        [&b.east, &b.north].into_iter().for_each(Neighbour::acknowledge_resets);
        let first = b.west.hear(K::Rsm);
        assert_eq!((first.resource(), &*b.node.trunks()[1].state), (PATH, "resetting"));
        b.gives_up(&[], Cause::NO_CHANNEL);
        for _ in 0..default(Timer::T17b).as_secs() / default(Timer::T16b).as_secs() {
            assert!(b.alarms().is_empty());
            b.wait(default(Timer::T16b));
            assert_eq!(b.west.hear(K::Rsm).0, first.0);
        }
        assert_eq!(b.alarms(), ["unacknowledged"]);
        b.wait(default(Timer::T17b));
        b.west.reset();
        assert!(b.alarms().is_empty());
        b.onward(&[]);
    });
}

#[test]
fn the_neighbours_reset_ends_the_call_whichever_way_it_names_it() {
    BROADBAND.run(|b| {
        for way in 0..4 {
            let (legs, iam) = b.set_up(&[]);
            let channel = Channel::from_bits(iam.message().word(N::ConnectionElement).unwrap());
            b.pass_back(legs, K::Anm, &[]);
            b.west.request(
                K::Rsm,
                [
                    Resource::LocalSid(Sid(legs.1)),
                    Resource::RemoteSid(Sid(WEST)),
                    Resource::Channel(channel),
                    PATH,
                ][way],
            );
            assert_eq!(b.west.hear(K::Ram).dsid(), 9);
            b.east.released(legs.0, Cause::TEMPORARY_FAILURE);
        }
        b.west.request(K::Rsm, Resource::LocalSid(Sid(5)));
        b.west.hear(K::Ram);
        b.west.request(K::Rsm, Resource::Path(Vpci(2)));
        b.west.say(5, K::Ram, &[]);
    });
}

#[test]
fn an_operator_resets_an_association_a_channel_or_a_path() {
    BROADBAND.run(|b| {
        for way in 0..3 {
            let (legs, iam) = b.set_up(&[]);
            let channel = Channel::from_bits(iam.message().word(N::ConnectionElement).unwrap());
            let named = [
                (format!("sid:{}", legs.1), Resource::RemoteSid(Sid(legs.1))),
                (format!("1/{}", channel.vci.0), Resource::Channel(channel)),
                ("1".into(), PATH),
            ];
            let ticket = b.command(Action::Reset, "west", &named[way].0, false);
            assert_eq!(b.west.reset(), named[way].1);
            b.assert_done(ticket);
            b.east.released(legs.0, Cause::TEMPORARY_FAILURE);
        }
        for (action, named) in [
            (Action::Reset, "2"),
            (Action::Reset, "1/34"),
            (Action::Reset, "x"),
            (Action::Block, "1/32"),
            (Action::Query, "1"),
        ] {
            assert!(
                matches!(
                    b.node.response(b.command(action, "west", named, false)),
                    Some(Response::Refused(_))
                ),
                "{named}"
            );
        }
    });
}

#[test]
fn a_blocked_path_keeps_its_calls_and_takes_only_test_calls() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        for is_ours in [true, false] {
            let set = |blocks| match is_ours {
                true => b.set_blocked(blocks),
                false => {
                    b.west.request(if blocks { K::Blo } else { K::Ubl }, PATH);
                    b.west.hear(if blocks { K::Bla } else { K::Uba });
                }
            };
            set(true);
            assert_eq!(b.node.paths()[1].blocks, [if is_ours { "local" } else { "remote" }]);
            b.gives_up(&[], Cause::NO_CHANNEL);
            b.onward(&[(N::Category, "0d")]);
            set(false);
            b.onward(&[]);
        }
        b.hang_up(legs);
    });
}

#[test]
fn our_block_is_told_again_after_the_neighbours_reset_or_call() {
    Setup { west: THEIRS, ..BROADBAND }.run(|b| {
        b.set_blocked(true);
        b.west.request(K::Rsm, PATH);
        b.west.say(b.west.hear(K::Blo).osid(), K::Bla, &[]);
        b.west.hear(K::Ram);
        b.west.put(&broadband_iam(WEST, &[(N::ConnectionElement, "00010020")]));
        b.west.say(b.west.hear(K::Blo).osid(), K::Bla, &[]);
        assert_eq!(b.west.hear(K::Iar).cause(), Cause::REQUESTED_CHANNEL);
        b.set_blocked(false);
    });
}

#[test]
fn t12b_and_t14b_raise_an_alarm_and_repeat_the_request() {
    BROADBAND.run(|b| {
        for (action, kind, timer, answer) in [
            (Action::Block, K::Blo, Timer::T12b, K::Bla),
            (Action::Unblock, K::Ubl, Timer::T14b, K::Uba),
        ] {
            let (ticket, sid) = (b.command(action, "west", "1", false), b.west.hear(kind).osid());
            b.wait(default(timer));
            assert_eq!(b.alarms(), ["unacknowledged"]);
            assert_eq!(b.west.hear(kind).osid(), sid);
            b.west.say(sid, answer, &[]);
            b.assert_done(ticket);
            assert!(b.alarms().is_empty());
        }
    });
}

#[test]
fn a_transmission_alarm_keeps_every_new_call_off_and_sends_nothing() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.assert_done(b.command(Action::Block, "west", "1", true));
        assert_eq!(b.alarms(), ["transmission"]);
        b.gives_up(&[(N::Category, "0d")], Cause::NO_CHANNEL);
        b.assert_done(b.command(Action::Unblock, "west", "1", true));
        b.onward(&[]);
        b.hang_up(legs);
    });
}

#[test]
fn a_user_part_is_tested_every_t4b_only_if_it_is_inaccessible() {
    let unavailable = |b: &Bench, cause: u32| {
        b.west.announce(Kind::DUPU, Some((Tag::USER_CAUSE, cause << 16 | 9)))
    };
    BROADBAND.run(|b| {
        unavailable(b, 0);
        assert_eq!(b.notices(), ["user-part"]);
        b.onward(&[]);

        unavailable(b, 2);
        b.west.hear(K::Upt);
        b.gives_up(&[], Cause::NO_CIRCUIT);
        b.wait(default(Timer::T4));
        b.west.say(b.west.hear(K::Upt).osid(), K::Upa, &[]);
        b.onward(&[]);

        unavailable(b, 1);
        b.wait(2 * default(Timer::T4));
        b.gives_up(&[], Cause::NO_CIRCUIT);
        b.west.put(&write(K::Upt, (Some(9), None), &[]));
        assert_eq!(b.west.hear(K::Upa).dsid(), 9);
        b.onward(&[]);
    });
}

#[test]
fn an_unavailable_destination_keeps_its_calls_and_gets_no_new_one() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.west.announce(Kind::DUNA, None);
        b.gives_up(&[], Cause::NO_CIRCUIT);
        b.west.announce(Kind::DAVA, None);
        b.onward(&[]);
        b.hang_up(legs);
    });
}

#[test]
fn both_congestion_controls_hold_calls_back_for_their_time() {
    let refused = |b: &Bench| {
        let attempt = |_: &u8| {
            let east = b.dial(&[]);
            let iam = b.west.next();
            iam.iter().for_each(|iam| b.west.say(iam.osid(), K::Iar, NORMAL));
            b.east.released(
                east,
                if iam.is_some() { Cause::NORMAL_CLEARING } else { Cause::CONGESTION },
            );
            iam.is_none()
        };
        (0..20).filter(attempt).count()
    };
    BROADBAND.run(|b| {
        // The second comes within T29b.
        (0..2).for_each(|_| b.west.announce(Kind::SCON, None));
        assert_eq!(refused(b), 5);
        b.wait(default(Timer::T30));
        let east = b.dial(&[]);
        b.west.say(b.west.hear(K::Iam).osid(), K::Iar, &[NORMAL[0], (N::CongestionLevel, "01")]);
        assert_eq!(b.east.released(east, Cause::NORMAL_CLEARING).get(N::CongestionLevel), None);
        assert_eq!(refused(b), 10);
        b.wait(default(Timer::Tacc));
        assert_eq!(refused(b), 0);
    });
}

#[test]
fn a_consistency_check_needs_a_blocked_path_and_ends_with_t41b_or_t42b() {
    BROADBAND.run(|b| {
        let check = || b.command(Action::Check, "west", "1", false);
        assert!(matches!(b.node.response(check()), Some(Response::Refused(text)) if text.contains("block it first")));
        b.set_blocked(true);
        for timer in [Timer::T41b, Timer::T42b] {
            let (ticket, csr) = (check(), b.west.hear(K::Csr));
            b.west.request(K::Csr, PATH);
            b.west.say(csr.osid(), K::Ccea, &[(N::CheckResult, "01")]);
            if timer == Timer::T42b {
                b.west.put(&write(K::Csra, (Some(WEST), Some(csr.osid())), &[]));
                assert_eq!(b.west.hear(K::Cce).dsid(), WEST);
            }
            b.wait(default(timer));
            assert!(matches!(b.node.response(ticket), Some(Response::Failed(text)) if text.contains(timer.name())));
        }
        b.set_blocked(false);
    });
}

#[test]
fn a_consistency_check_is_performed_at_each_end_that_has_a_controller() {
    const SERVES: &str = "[bearer]\ndriver = 'socket'";
    for (near, far, results) in [
        (SERVES, SERVES, ["passed", "passed"]),
        (SERVES, "", ["passed", "not performed"]),
        ("", SERVES, ["not performed", "failed"]),
    ] {
        run_chain(
            &[Hop { on: OURS, tables: near, ..HOP }, Hop { back: THEIRS, tables: far, ..HOP }],
            |c| {
                let command = |action| {
                    let ticket = c.nodes[0].request(maintain(action, "on", "1", false));
                    c.net.advance(Duration::from_millis(50));
                    c.nodes[0].response(ticket)
                };
                command(Action::Block);
                let response = command(Action::Check);
                assert!(
                    matches!(&response, Some(Response::Checked { here, neighbour }) if [here, neighbour] == results),
                    "{response:?}"
                );
                command(Action::Unblock);
                c.flows("a>b BLO, b>a BLA, a>b CSR, b>a CSRA, a>b CCE, b>a CCEA, a>b UBL, b>a UBA");
            },
        );
    }
}
