//! The node as an ASP (RFC 4666 4.3.4, 4.4.1).

use trunkline_codec::m3ua::{
    ErrorCode, Kind, RegistrationStatus, RoutingContext, Status, Tag, TrafficMode,
};
use trunkline_codec::mtp::PointCode;

use super::harness::*;
use crate::sctp::Ending;
use crate::{ContextConfig, Count, LinkConfig, LinkState, Notice, Role, Trouble};

fn asp_active() -> Raw {
    message(Kind::ASP_ACTIVE).context(CONTEXT)
}

fn overriding() -> LinkConfig {
    LinkConfig { traffic_mode: Some(TrafficMode::OVERRIDE), ..link(Role::Client) }
}

fn asp_active_overriding() -> Raw {
    message(Kind::ASP_ACTIVE).with(Tag::TRAFFIC_MODE, &[1]).context(CONTEXT)
}

/// A client whose ASP Up has gone out.
fn client(link: LinkConfig) -> Bench {
    let mut bench = Bench::of([link]);
    bench.expect(0, [message(Kind::ASP_UP)]);
    bench
}

#[test]
fn a_client_comes_up_and_then_active() {
    let mut bench = client(link(Role::Client));
    assert_eq!(bench.node.state(0), LinkState::Associated);
    bench.exchange(&message(Kind::ASP_UP_ACK), [asp_active()]);
    assert_eq!(bench.node.trouble(0), Some(Trouble::Awaiting(Kind::ASP_ACTIVE_ACK)));
    assert_eq!((bench.node.state(0), bench.node.notices()), (LinkState::Inactive, vec![]));

    bench.exchange(&message(Kind::ASP_ACTIVE_ACK).context(CONTEXT), []);
    assert_eq!((bench.node.state(0), bench.node.trouble(0)), (LinkState::Active, None));
    assert_eq!(bench.node.notices(), [AVAILABLE]);
    bench.expect_after(seconds(60), []);
}

#[test]
fn asp_up_carries_the_identifier() {
    let mut bench = Bench::of([LinkConfig { asp_id: Some(42), ..link(Role::Client) }]);
    bench.expect(0, [message(Kind::ASP_UP).with(Tag::ASP_IDENTIFIER, &[42])]);
}

#[test]
fn a_request_is_repeated_after_t_ack() {
    let mut bench = client(link(Role::Client));
    bench.expect_after(seconds(2), [message(Kind::ASP_UP)]);
    bench.exchange(&message(Kind::ASP_UP_ACK), [asp_active()]);
    bench.expect_after(seconds(2), [asp_active()]);
}

#[test]
fn a_refusal_is_explained() {
    let mut bench = client(link(Role::Client));
    bench.exchange(&message(Kind::ASP_UP_ACK), [asp_active()]);
    bench.exchange(&error(ErrorCode::INVALID_ROUTING_CONTEXT).context(CONTEXT), []);
    let trouble = bench.node.trouble(0).unwrap().to_string();
    assert_eq!(trouble, "the peer refused ASP Active (invalid routing context 10)");
}

#[test]
fn an_acknowledgement_for_another_context_is_explained() {
    let mut bench = client(link(Role::Client));
    bench.exchange(&message(Kind::ASP_UP_ACK), [asp_active()]);
    let ack = message(Kind::ASP_ACTIVE_ACK).context(11);
    bench.exchange(&ack, [error(ErrorCode::INVALID_ROUTING_CONTEXT).context(11).quoting(&ack)]);
    assert_eq!(bench.node.trouble(0), Some(Trouble::WrongContext(RoutingContext(11))));
    assert_eq!(bench.node.state(0), LinkState::Inactive);
}

#[test]
fn an_asp_that_is_put_out_of_service_asks_again() {
    for (unasked, state, request) in [
        (Kind::ASP_INACTIVE_ACK, LinkState::Inactive, asp_active()),
        (Kind::ASP_DOWN_ACK, LinkState::Associated, message(Kind::ASP_UP)),
    ] {
        let mut bench = active_client();
        bench.exchange(&message(unasked), []);
        assert_eq!((bench.node.state(0), bench.node.notices()), (state, vec![PAUSED]));
        bench.expect_after(seconds(2), [request]);
    }
}

#[test]
fn an_asp_up_ack_out_of_turn_gets_an_error_and_a_new_request() {
    let ack = message(Kind::ASP_UP_ACK);
    let answers = [error(ErrorCode::UNEXPECTED_MESSAGE).quoting(&ack), asp_active()];
    active_client().exchange(&ack, answers);
}

#[test]
fn a_client_associates_again_and_begins_afresh() {
    let mut bench = active_client();
    bench.peers[0].abort();
    bench.settle();
    assert!(matches!(bench.node.trouble(0), Some(Trouble::Ended(Ending::AbortedByPeer(_)))));
    assert_eq!((bench.node.state(0), bench.node.notices()), (LinkState::Down, vec![PAUSED]));
    bench.expect_after(seconds(1), [message(Kind::ASP_UP)]);
}

#[test]
fn a_stopped_transport_sends_what_it_has_and_stays_closed() {
    let mut bench = active_client();
    bench.node.send(0, b"last");
    bench.node.transport.shut_down(bench.now);
    bench.advance(seconds(30));
    bench.expect(0, [data_out(0, b"last")]);
    assert!(bench.node.transport.is_closed());
    assert_eq!(bench.node.trouble(0), Some(Trouble::Ended(Ending::ShutDown)));
}

#[test]
fn a_routing_key_is_registered_before_its_context_is_used() {
    let context = ContextConfig { id: None, remote_id: None, register: Some(PointCode(OURS)) };
    let mut bench = client(LinkConfig { contexts: vec![context], ..link(Role::Client) });
    let key = [(Tag::LOCAL_KEY_ID, 1), (Tag::DESTINATION_POINT_CODE, OURS)];
    let request = message(Kind::REG_REQ).nest(Tag::ROUTING_KEY, &key);
    let response = |status: RegistrationStatus, id| {
        let result = [key[0], (Tag::REGISTRATION_STATUS, status.0), (Tag::ROUTING_CONTEXT, id)];
        message(Kind::REG_RSP).nest(Tag::REGISTRATION_RESULT, &result)
    };
    bench.exchange(&message(Kind::ASP_UP_ACK), [request.clone()]);

    let denied = RegistrationStatus::PERMISSION_DENIED;
    bench.exchange(&response(denied, 0), []);
    assert_eq!(bench.node.trouble(0), Some(Trouble::NotRegistered(denied)));
    bench.expect_after(seconds(2), [request.clone()]);

    let activation = message(Kind::ASP_ACTIVE).context(77);
    bench.exchange(&response(RegistrationStatus::REGISTERED, 77), [activation]);
    bench.tell(0, &message(Kind::ASP_ACTIVE_ACK).context(77));
    bench.node.send(0, b"x");
    bench.expect(0, [message(Kind::DATA).context(77).carrying((OURS, THEIRS), 0, b"x")]);

    bench.peers[0].abort();
    bench.expect_after(seconds(1), [message(Kind::ASP_UP)]);
    bench.exchange(&message(Kind::ASP_UP_ACK), [request]);
}

#[test]
fn a_standby_takes_over_when_the_server_is_pending() {
    let mut bench = client(LinkConfig { standby: true, ..overriding() });
    bench.exchange(&message(Kind::ASP_UP_ACK), []);
    bench.exchange(&notify(Status::AS_ACTIVE), []);
    bench.expect_after(seconds(30), []);
    assert_eq!(bench.node.trouble(0), Some(Trouble::StandingBy));

    bench.exchange(&notify(Status::AS_PENDING), [asp_active_overriding()]);
    bench.tell(0, &message(Kind::ASP_ACTIVE_ACK));
    assert_eq!(bench.node.notices(), [Notice::Superseded, AVAILABLE]);
}

#[test]
fn an_overridden_asp_is_superseded_and_does_not_fight_back() {
    let mut bench = Bench::of([overriding()]).activated();
    bench.exchange(&notify(Status::ALTERNATE_ASP_ACTIVE), []);
    assert_eq!(bench.node.notices(), [PAUSED, Notice::Superseded]);
    bench.node.send(0, b"void");
    assert_eq!(bench.node.count(Count::Unreachable), 1);
    bench.expect_after(seconds(30), []);
    bench.exchange(&notify(Status::AS_PENDING), [asp_active_overriding()]);
}

#[test]
fn being_overridden_by_our_own_other_link_supersedes_nothing() {
    let mut bench = Bench::of([overriding(), overriding()]).activated();
    bench.exchange(&notify(Status::ALTERNATE_ASP_ACTIVE), []);
    bench.advance(seconds(10));
    bench.node.send(0, b"x");
    bench.expect(1, [data_out(0, b"x")]);
    assert_eq!(bench.node.notices(), []);
}

#[test]
fn beat_is_echoed() {
    let data = |kind| message(kind).octets(Tag::HEARTBEAT_DATA, b"opaque");
    active_client().exchange(&data(Kind::BEAT), [data(Kind::BEAT_ACK)]);
}

#[test]
fn a_peer_that_stops_answering_beat_is_aborted() {
    let link = LinkConfig { beat: Some(seconds(3)), ..link(Role::Client) };
    let mut bench = Bench::of([link]).activated();
    for number in 1..=5 {
        bench.expect_after(seconds(3), [beat(Kind::BEAT, number)]);
        bench.tell(0, &beat(Kind::BEAT_ACK, number));
    }
    bench.advance(seconds(6));
    assert_eq!(bench.node.state(0), LinkState::Active);
    bench.advance(seconds(3));
    assert_eq!(
        (bench.node.state(0), bench.node.trouble(0)),
        (LinkState::Down, Some(Trouble::Silent))
    );
}

#[test]
fn a_peer_that_we_do_not_read_is_not_silent() {
    let link = LinkConfig { beat: Some(seconds(3)), ..link(Role::Client) };
    let mut bench = Bench::of([link]).activated();
    bench.node.room = false;
    bench.tell(0, &data_in(b"waits"));
    bench.advance(seconds(30));
    assert_eq!((bench.node.state(0), bench.node.received().len()), (LinkState::Active, 0));
    bench.node.room = true;
    bench.settle();
    assert_eq!(bench.node.received(), [b"waits"]);
}
