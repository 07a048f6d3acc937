//! Two peers with no gateway between them (RFC 4666 5.6).

use trunkline_codec::m3ua::{ErrorCode, Kind, RoutingContext, Status};

use super::harness::*;
use crate::{ContextConfig, Count, LinkConfig, LinkState, Role};

fn double(role: Role, ours: u32, theirs: u32) -> LinkConfig {
    let context = ContextConfig { remote_id: Some(RoutingContext(theirs)), ..context(ours) };
    LinkConfig { requests: true, double_exchange: true, contexts: vec![context], ..link(role) }
}

fn expect_clean_traffic(mut bench: Bench) {
    bench.advance(seconds(10));
    bench.node.send(1, b"east");
    bench.far().send(1, b"west");
    bench.settle();
    assert_eq!([bench.far().received(), bench.node.received()], [[b"east"], [b"west"]]);
    assert_eq!([bench.far().notices(), bench.node.notices()], [[AVAILABLE], [AVAILABLE]]);
    assert_eq!(bench.node.count(Count::ErrorsIn) + bench.node.count(Count::ErrorsOut), 0);
}

#[test]
fn a_single_exchange_may_be_begun_by_either_end_or_both() {
    for (near, far) in [(true, false), (false, true), (true, true)] {
        for role in [Role::Server, Role::Client] {
            let near = LinkConfig { requests: near, ..link(Role::Client) };
            expect_clean_traffic(Bench::joined(
                [near],
                [LinkConfig { requests: far, ..link(role) }],
            ));
        }
    }
}

#[test]
fn a_single_exchange_that_we_made_is_undone_by_the_peers_asp_inactive() {
    let mut bench = active_client();
    bench.exchange(&message(Kind::ASP_INACTIVE), [message(Kind::ASP_INACTIVE_ACK)]);
    assert_eq!(bench.node.notices(), [PAUSED]);
    bench.node.send(0, b"not now");
    bench.expect_after(seconds(2), [message(Kind::ASP_ACTIVE).context(CONTEXT)]);
}

#[test]
fn a_single_exchange_that_we_made_is_made_again_after_the_peers_asp_up() {
    let (mut bench, up) = (active_client(), message(Kind::ASP_UP));
    let answers = [
        message(Kind::ASP_UP_ACK),
        error(ErrorCode::UNEXPECTED_MESSAGE).quoting(&up),
        message(Kind::ASP_ACTIVE).context(CONTEXT),
        notify(Status::AS_INACTIVE),
    ];
    bench.exchange(&up, answers);
    assert_eq!(bench.node.notices(), [PAUSED]);
}

#[test]
fn a_single_exchange_that_both_made_is_undone_by_asp_inactive_ack() {
    let mut bench = active_client();
    bench.tell(0, &message(Kind::ASP_ACTIVE));
    bench.tell(0, &message(Kind::ASP_INACTIVE_ACK));
    assert_eq!(bench.node.notices(), [PAUSED]);
}

#[test]
fn in_double_exchange_each_end_activates_its_own_context() {
    let mut bench = Bench::of([double(Role::Client, 20, CONTEXT)]);
    bench.expect(0, [message(Kind::ASP_UP)]);
    bench.exchange(&message(Kind::ASP_UP_ACK), [message(Kind::ASP_ACTIVE).context(20)]);
    bench.exchange(&message(Kind::ASP_ACTIVE_ACK).context(20), []);
    bench
        .exchange(&message(Kind::ASP_UP), [message(Kind::ASP_UP_ACK), notify(Status::AS_INACTIVE)]);

    let wrong = message(Kind::ASP_ACTIVE).context(20);
    bench.exchange(&wrong, [error(ErrorCode::INVALID_ROUTING_CONTEXT).context(20).quoting(&wrong)]);
    assert_eq!((bench.node.state(0), bench.node.notices()), (LinkState::Inactive, vec![]));

    let answers = [message(Kind::ASP_ACTIVE_ACK).context(CONTEXT), notify(Status::AS_ACTIVE)];
    bench.exchange(&message(Kind::ASP_ACTIVE).context(CONTEXT), answers);
    bench.node.send(0, b"x");
    bench.expect(0, [data_out(0, b"x")]);
}

#[test]
fn in_double_exchange_the_peers_asp_up_does_not_stand_for_ours() {
    let mut bench = Bench::of([double(Role::Client, 20, CONTEXT)]);
    bench.expect(0, [message(Kind::ASP_UP)]);
    bench.exchange(&error(ErrorCode::MANAGEMENT_BLOCKING), []);
    bench
        .exchange(&message(Kind::ASP_UP), [message(Kind::ASP_UP_ACK), notify(Status::AS_INACTIVE)]);
    bench.expect_after(seconds(2), [message(Kind::ASP_UP)]);
    bench.exchange(&message(Kind::ASP_UP_ACK), [message(Kind::ASP_ACTIVE).context(20)]);
}

#[test]
fn two_nodes_complete_a_double_exchange() {
    expect_clean_traffic(Bench::joined([double(Role::Client, 1, 2)], [double(Role::Server, 2, 1)]));
}
