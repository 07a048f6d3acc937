//! The peer's processes and application servers (RFC 4666 4.3.2, 4.3.4).

use trunkline_codec::m3ua::{ErrorCode, Kind, Status, Tag, TrafficMode};

use super::harness::*;
use crate::{Count, LinkConfig, LinkState, Role};

fn active_server() -> Bench {
    Bench::of([link(Role::Server)]).activated()
}

fn deactivate(bench: &mut Bench) {
    let answers = [message(Kind::ASP_INACTIVE_ACK), notify(Status::AS_PENDING)];
    bench.exchange(&message(Kind::ASP_INACTIVE), answers);
}

#[test]
fn each_request_is_acknowledged_before_the_notification() {
    let mut bench = Bench::of([link(Role::Server)]);
    bench.expect(0, []);
    let up = message(Kind::ASP_UP).with(Tag::ASP_IDENTIFIER, &[7]);
    bench.exchange(&up, [message(Kind::ASP_UP_ACK), notify(Status::AS_INACTIVE)]);
    bench.exchange(&up, [message(Kind::ASP_UP_ACK)]);
    assert_eq!(bench.node.state(0), LinkState::Inactive);

    let shared = |kind| message(kind).with(Tag::TRAFFIC_MODE, &[2]).context(CONTEXT);
    let ack = shared(Kind::ASP_ACTIVE_ACK);
    bench.exchange(&shared(Kind::ASP_ACTIVE), [ack.clone(), notify(Status::AS_ACTIVE)]);
    bench.exchange(&shared(Kind::ASP_ACTIVE), [ack]);
    assert_eq!(bench.node.state(0), LinkState::Active);

    for _ in 0..2 {
        bench.exchange(&message(Kind::ASP_DOWN), [message(Kind::ASP_DOWN_ACK)]);
    }
    assert_eq!(bench.node.state(0), LinkState::Associated);
    assert_eq!(bench.node.notices(), [AVAILABLE, PAUSED]);
}

#[test]
fn asp_up_from_an_active_process_makes_it_inactive() {
    let (mut bench, up) = (active_server(), message(Kind::ASP_UP));
    let unexpected = error(ErrorCode::UNEXPECTED_MESSAGE).quoting(&up);
    bench.exchange(&up, [message(Kind::ASP_UP_ACK), unexpected, notify(Status::AS_PENDING)]);
    assert_eq!(bench.node.state(0), LinkState::Inactive);
}

#[test]
fn traffic_waits_for_a_process_that_comes_within_t_r() {
    let mut bench = active_server();
    deactivate(&mut bench);
    bench.node.send(3, b"held");
    bench.expect_after(ms(1999), []);
    let ack = message(Kind::ASP_ACTIVE_ACK);
    bench.exchange(
        &message(Kind::ASP_ACTIVE),
        [ack, notify(Status::AS_ACTIVE), data_out(3, b"held")],
    );
    bench.expect_after(seconds(10), []);
}

#[test]
fn traffic_is_dropped_and_counted_when_t_r_expires() {
    let mut bench = active_server();
    deactivate(&mut bench);
    bench.node.send(3, b"held");
    bench.expect_after(seconds(2), [notify(Status::AS_INACTIVE)]);
    assert_eq!(bench.node.count(Count::Unreachable), 1);
    let answers = [message(Kind::ASP_ACTIVE_ACK), notify(Status::AS_ACTIVE)];
    bench.exchange(&message(Kind::ASP_ACTIVE), answers);
}

#[test]
fn the_newest_process_overrides_the_other() {
    let overriding = LinkConfig { traffic_mode: Some(TrafficMode::OVERRIDE), ..link(Role::Server) };
    let mut bench = Bench::of([overriding.clone(), overriding]);
    bench.tell(0, &message(Kind::ASP_UP));
    bench.tell(0, &message(Kind::ASP_ACTIVE));
    bench.heard(0);
    bench.tell(1, &message(Kind::ASP_UP));
    bench.expect(1, [message(Kind::ASP_UP_ACK), notify(Status::AS_ACTIVE)]);

    bench.tell(1, &message(Kind::ASP_ACTIVE));
    bench.node.send(0, b"new");
    bench.expect(0, [notify(Status::ALTERNATE_ASP_ACTIVE)]);
    bench.expect(1, [message(Kind::ASP_ACTIVE_ACK), data_out(0, b"new")]);
    assert_eq!(bench.node.notices(), [AVAILABLE]);

    bench.exchange(&data_in(b"crossed"), []);
    bench.advance(seconds(2));
    let late = data_in(b"late");
    bench.exchange(&late, [error(ErrorCode::UNEXPECTED_MESSAGE).quoting(&late)]);
    assert_eq!(bench.node.received(), [b"crossed"]);

    bench.peers[1].abort();
    bench.expect(0, [notify(Status::AS_PENDING)]);
}

#[test]
fn known_contexts_are_activated_beside_an_unknown_one() {
    let link = LinkConfig { contexts: vec![context(10), context(20)], ..link(Role::Server) };
    let relations = vec![relation((OURS, 2), &[(0, 0)]), relation((OURS, 3), &[(0, 1)])];
    let mut bench = Bench::scripted(Node::new(vec![link], relations));
    bench.tell(0, &message(Kind::ASP_UP));
    bench.heard(0);

    let request = message(Kind::ASP_ACTIVE).with(Tag::ROUTING_CONTEXT, &[30, 10]);
    let refusal = error(ErrorCode::INVALID_ROUTING_CONTEXT).context(30).quoting(&request);
    let ack = message(Kind::ASP_ACTIVE_ACK).context(10);
    bench.exchange(&request, [ack, refusal, notify(Status::AS_ACTIVE)]);
    assert_eq!(bench.node.notices_by_relation(), [(0, AVAILABLE)]);
}
