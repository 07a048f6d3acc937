//! DATA: its contexts, its label and the link that it takes (RFC 4666 3.3.1).

use trunkline_codec::m3ua::{ErrorCode, Kind, NetworkAppearance, Tag, TrafficMode};
use trunkline_codec::mtp::Sls;
use trunkline_codec::sctp::{ChunkType, Data, Packet};

use super::harness::*;
use crate::sctp::{Input, PathId};
use crate::{Count, LinkConfig, LinkId, Received, RelationId, Role, Scratch, Trouble};

/// Sends one message with each link selection, and returns those that each link carried.
fn selections(bench: &mut Bench) -> Vec<Vec<u8>> {
    (0..16).for_each(|sls| bench.node.send(sls, &[sls; 4]));
    let last_octets = |link| bench.heard(link).iter().map(|data| *data.0.last().unwrap()).collect();
    (0..2).map(last_octets).collect()
}

#[test]
fn messages_of_any_length_pass_each_way() {
    let mut bench = active_client();
    for len in [4, 5, 272, 1420, 1421, 4096] {
        let user = numbered(7, len);
        bench.node.send(9, &user);
        bench.tell(0, &data_in(&user));
        bench.advance(ms(20));
        bench.expect(0, [data_out(9, &user)]);
        assert_eq!(bench.node.received(), [user]);
    }
}

#[test]
fn each_link_selection_keeps_one_stream_and_none_takes_stream_0() {
    let mut link = link(Role::Client);
    link.sctp.tuning.streams = 4;
    let mut bench = Bench::of([link]).activated();
    [0, 1, 2, 3, 1].into_iter().for_each(|sls| bench.node.send(sls, b"x"));
    let mut streams = Vec::new();
    bench.node.transport.flush(bench.now, &mut |_, _, packet: &mut [u8]| {
        let chunks = Packet::parse(packet).unwrap().chunks.filter(|c| c.kind == ChunkType::DATA);
        streams.extend(chunks.map(|chunk| Data::parse(chunk).unwrap().0.stream.0));
    });
    assert_eq!(streams, [1, 2, 3, 1, 2]);
}

#[test]
fn data_needs_no_context_where_the_link_has_one() {
    let mut bench = active_client();
    bench.exchange(&message(Kind::DATA).carrying((THEIRS, OURS), 0, b"x"), []);
    assert_eq!(bench.node.received(), [b"x"]);
}

#[test]
fn each_of_several_contexts_has_its_own_state_and_traffic() {
    let link = LinkConfig { contexts: vec![context(10), context(20)], ..link(Role::Client) };
    let relations = vec![relation((OURS, 2), &[(0, 0)]), relation((OURS, 3), &[(0, 1)])];
    let mut bench = Bench::scripted(Node::new(vec![link], relations));
    bench.heard(0);
    let requests = [10, 20].map(|id| message(Kind::ASP_ACTIVE).context(id));
    bench.exchange(&message(Kind::ASP_UP_ACK), requests.clone());
    bench.tell(0, &message(Kind::ASP_ACTIVE_ACK).context(20));
    assert_eq!(bench.node.notices_by_relation(), [(1, AVAILABLE)]);
    bench.expect_after(seconds(2), [requests[0].clone()]);

    bench.node.send_on(0, 0, b"inactive");
    bench.node.send_on(1, 0, b"out");
    bench.expect(0, [message(Kind::DATA).context(20).carrying((OURS, 3), 0, b"out")]);

    let from_3 = |data: Raw| data.carrying((3, OURS), 0, b"in");
    bench.exchange(&from_3(message(Kind::DATA).context(20)), []);
    let (crossed, bare) = (from_3(message(Kind::DATA).context(10)), from_3(message(Kind::DATA)));
    let refusal = error(ErrorCode::INVALID_ROUTING_CONTEXT).context(10).quoting(&crossed);
    bench.exchange(&crossed, [refusal]);
    bench.exchange(&bare, [error(ErrorCode::MISSING_PARAMETER).quoting(&bare)]);
    assert_eq!(bench.node.received_by_relation(), [(1, b"in".to_vec())]);
}

#[test]
fn the_network_appearance_is_sent_first_and_checked() {
    let link = LinkConfig { appearance: Some(NetworkAppearance(5)), ..link(Role::Client) };
    let mut bench = Bench::of([link]).activated();
    let data = |id| message(Kind::DATA).with(Tag::NETWORK_APPEARANCE, &[id]).context(CONTEXT);
    bench.node.send(0, b"out");
    bench.expect(0, [data(5).carrying((OURS, THEIRS), 0, b"out")]);
    bench.exchange(&data(5).carrying((THEIRS, OURS), 0, b"in"), []);

    let wrong = data(6).carrying((THEIRS, OURS), 0, b"no");
    let refusal = error(ErrorCode::INVALID_NETWORK_APPEARANCE).with(Tag::NETWORK_APPEARANCE, &[6]);
    bench.exchange(&wrong, [refusal.quoting(&wrong)]);
    assert_eq!(bench.node.received(), [b"in"]);
    assert_eq!(bench.node.trouble(0), Some(Trouble::WrongAppearance(NetworkAppearance(6))));
}

#[test]
fn a_wrong_label_is_dropped_counted_and_named() {
    let mut bench = active_client();
    // The octets of the two point codes, the service indicator and the network indicator.
    for at in 20..30 {
        let mut wrong = data_in(b"x");
        wrong.0[at] ^= 1;
        bench.exchange(&wrong, []);
    }
    assert_eq!((bench.node.count(Count::WrongLabel), bench.node.received().len()), (10, 0));
    assert!(bench.node.trouble(0).unwrap().to_string().contains("indicator national-spare"));
}

#[test]
fn no_link_is_used_before_it_is_active() {
    let mut bench = Bench::of([link(Role::Client), link(Role::Client)]);
    for link in 0..2 {
        bench.tell(link, &message(Kind::ASP_UP_ACK));
        bench.heard(link);
    }
    assert_eq!(selections(&mut bench), [[], []]);
    assert_eq!(bench.node.count(Count::Unreachable), 16);

    bench.tell(1, &message(Kind::ASP_ACTIVE_ACK));
    assert_eq!(selections(&mut bench), [vec![], Vec::from_iter(0..16)]);
}

#[test]
fn load_is_shared_by_link_selection() {
    let mut bench = Bench::of([link(Role::Client), link(Role::Client)]).activated();
    assert_eq!(selections(&mut bench), [[0, 1, 4, 5, 8, 9, 12, 13], [2, 3, 6, 7, 10, 11, 14, 15]]);
}

#[test]
fn in_override_mode_one_link_carries_everything() {
    let link = LinkConfig { traffic_mode: Some(TrafficMode::OVERRIDE), ..link(Role::Client) };
    let mut bench = Bench::of([link.clone(), link]).activated();
    assert_eq!(selections(&mut bench), [Vec::from_iter(0..16), vec![]]);
}

#[test]
fn traffic_allocates_nothing_even_with_loss() {
    let mut bench = Bench::joined([link(Role::Client)], [link(Role::Server)]);
    let mut far = std::mem::replace(bench.far(), Node::between((0, 0), vec![link(Role::Server)]));
    let (mut from, mut to) = (&mut bench.node.transport, &mut far.transport);
    let (mut now, mut scratch) = (bench.now, Scratch::default());
    let (mut packets, mut delivered) = (0, 0);
    let allocations = allocation_counter::measure(|| {
        for turn in 0..4000 {
            for sls in (0..16).filter(|_| turn < 2000) {
                from.send(RelationId(0), Sls(sls), 40, |out| out.fill(sls));
            }
            now += ms(5);
            from.handle_timeout(now);
            from.flush(now, &mut |link: LinkId, path: PathId, packet: &mut [u8]| {
                packets += 1;
                let input = &mut Input::new(Packet::parse(packet).unwrap(), path);
                while packets % 51 != 0
                    && let Some(step) = to.poll(now, (link, input), &mut scratch, true)
                {
                    delivered += u32::from(matches!(step, Received::Transfer(..)));
                }
            });
            while from.next_event().is_some() {}
            std::mem::swap(&mut from, &mut to);
        }
    });
    assert_eq!((allocations.count_total, delivered), (0, 32_000));
    assert!(from.tally().events[Count::Retransmitted] > 0);
}
