//! Network management (RFC 4666 3.4, 4.5).

use trunkline_codec::m3ua::{Kind, Tag, Unavailability};

use super::harness::*;
use crate::{LinkId, Notice, Role};

fn about(kind: Kind, point_code: u32) -> Raw {
    message(kind).context(CONTEXT).affecting(0, point_code)
}

/// One active link with a relation between each pair of point codes.
fn serving(pairs: &[(u32, u32)]) -> Bench {
    let relations = pairs.iter().map(|&pair| relation(pair, &[(0, 0)])).collect();
    Bench::scripted(Node::new(vec![link(Role::Client)], relations)).activated()
}

#[test]
fn duna_pauses_and_is_audited_until_dava_resumes() {
    let mut bench = active_client();
    bench.exchange(&about(Kind::DUNA, THEIRS), []);
    assert_eq!(bench.node.notices(), [PAUSED]);
    bench.node.send(0, b"lost");
    for _ in 0..2 {
        bench.expect_after(seconds(10), [about(Kind::DAUD, THEIRS)]);
    }
    bench.exchange(&about(Kind::DAVA, THEIRS), []);
    assert_eq!(bench.node.notices(), [AVAILABLE]);
    bench.expect_after(seconds(60), []);
}

#[test]
fn a_mask_or_a_list_names_several_destinations() {
    let mut bench = serving(&[(OURS, 7), (OURS, 8), (OURS, 15), (OURS, 16)]);
    bench.tell(0, &message(Kind::DUNA).affecting(3, 9));
    assert_eq!(bench.node.notices_by_relation(), [(1, PAUSED), (2, PAUSED)]);
    bench.tell(0, &message(Kind::DUNA).with(Tag::AFFECTED_POINT_CODE, &[99, 16]));
    assert_eq!(bench.node.notices_by_relation(), [(3, PAUSED)]);
    bench.tell(0, &message(Kind::DAVA).affecting(255, 0));
    let resumed = [(0, Notice::Reachable), (1, AVAILABLE), (2, AVAILABLE), (3, AVAILABLE)];
    assert_eq!(bench.node.notices_by_relation(), resumed);
}

#[test]
fn a_restricted_route_is_used_only_when_there_is_no_better() {
    let mut bench = Bench::of([link(Role::Client), link(Role::Client)]).activated();
    bench.tell(0, &about(Kind::DRST, THEIRS));
    bench.tell(1, &about(Kind::DUNA, THEIRS));
    bench.node.send(1, b"restricted");
    bench.expect(0, [data_out(1, b"restricted")]);

    bench.tell(1, &about(Kind::DAVA, THEIRS));
    bench.advance(seconds(3));
    bench.node.send(0, b"better");
    bench.expect(1, [data_out(0, b"better")]);
    assert_eq!(bench.node.notices(), []);
}

#[test]
fn a_new_association_forgets_duna() {
    let mut bench = active_client();
    bench.tell(0, &about(Kind::DUNA, THEIRS));
    bench.peers[0].abort();
    bench.advance(seconds(1));
    let mut bench = bench.activated();
    bench.node.send(0, b"x");
    bench.expect(0, [data_out(0, b"x")]);
}

#[test]
fn scon_is_congestion_unless_its_level_is_zero() {
    let mut bench = active_client();
    let scon = || about(Kind::SCON, THEIRS);
    for (message, congested) in [
        (scon(), true),
        (scon().with(Tag::CONGESTION, &[2]), true),
        (scon().with(Tag::CONGESTION, &[0]), false),
        (about(Kind::SCON, 99), false),
    ] {
        bench.exchange(&message, []);
        assert_eq!(bench.node.notices(), Vec::from_iter(congested.then_some(Notice::Congestion)));
    }
}

#[test]
fn dupu_gives_its_cause_to_the_user_that_it_names() {
    let mut bench = active_client();
    let dupu = hex::decode("010002050000001800120008000000020204000800010005").unwrap();
    bench.exchange(&Raw(dupu), []);
    assert_eq!(bench.node.notices(), [Notice::UserUnavailable(Unavailability::UNEQUIPPED)]);
    for other_user in [0x0005_0001, 0x0001_0003] {
        bench.exchange(&about(Kind::DUPU, THEIRS).with(Tag::USER_CAUSE, &[other_user]), []);
    }
    assert_eq!(bench.node.notices(), []);
}

#[test]
fn an_audit_finds_only_our_own_point_codes() {
    let mut bench = serving(&[(9, 100), (9, 101), (8, 102), (20, 103)]);
    bench.exchange(&about(Kind::DAUD, 9), [about(Kind::DAVA, 9)]);
    bench.exchange(&about(Kind::DAUD, 100), [about(Kind::DUNA, 100)]);

    let range = |kind| message(kind).context(CONTEXT).affecting(3, 8);
    let answers = [range(Kind::DUNA), about(Kind::DAVA, 8), about(Kind::DAVA, 9)];
    bench.exchange(&range(Kind::DAUD), answers);
}

#[test]
fn stored_audits_do_not_overfill_the_send_buffer() {
    let mut bench = active_client();
    let audit = message(Kind::DAUD).with(Tag::AFFECTED_POINT_CODE, &[99; 256]);
    bench.node.room = false;
    (0..200).for_each(|_| bench.tell(0, &audit));
    bench.advance(ms(100));

    (bench.node.room, bench.delays[0]) = (true, None);
    bench.settle();
    assert!(bench.node.transport.link_status(LinkId(0)).queued < 256 * 1024);
    bench.delays[0] = Some(ms(1));
    bench.advance(seconds(5));
    assert_eq!(bench.heard(0).len(), 200 * 256);
}
