//! Packets from outside the association, and types that we do not know (RFC 9260 3.2, 8.4, 8.5).

use trunkline_codec::sctp::{Chunk, ChunkType as Kind, ErrorCause, Init, ParameterType, Tag};

use super::harness::*;
use crate::Count;
use crate::sctp::{Ending, Input, MAX_PACKET, PathId, State, answer_out_of_the_blue};

const STRAY: Tag = Tag(0x1234_5678);

fn init() -> Sent {
    let mut unknown_peer = End::new(config(1), 77);
    unknown_peer.connect();
    unknown_peer.expect(Kind::INIT)
}

/// An INIT or INIT ACK with further parameters, each of a type and a length.
fn with_parameters(sent: &Sent, added: &[(u16, usize)]) -> Sent {
    Sent::build(sent.tag(), |chunks| {
        chunks.nest(sent.first().kind.tag(), &[sent.first().value], |parameters| {
            for &(tag, len) in added {
                assert!(parameters.put(tag, &[&vec![0xaa; len]]));
            }
        });
    })
}

fn reported(init_ack: &Sent) -> Vec<String> {
    let (_, parameters) = Init::parse(init_ack.first().value).unwrap();
    let reports = parameters.filter(|parameter| parameter.tag == ParameterType::UNRECOGNIZED.0);
    reports.map(|report| hex::encode(report.value)).collect()
}

#[test]
fn out_of_the_blue_packets_are_answered_with_their_own_tag() {
    let (_, mut server) = closed();
    for (kind, answer) in [
        (Kind::DATA, Kind::ABORT),
        (Kind::HEARTBEAT, Kind::ABORT),
        (Kind::SHUTDOWN_ACK, Kind::SHUTDOWN_COMPLETE),
    ] {
        let sent = server.answer(&Sent::of(STRAY, kind, 0, &[]), answer);
        assert_eq!(sent, Sent::of(STRAY, answer, Chunk::TAG_REFLECTED, &[]));
    }
    assert_eq!(server.count(Count::OutOfTheBlue), 3);
}

#[test]
fn out_of_the_blue_endings_are_not_answered() {
    let (_, mut server) = closed();
    for kind in [Kind::ABORT, Kind::SHUTDOWN_COMPLETE, Kind::COOKIE_ACK] {
        server.ignore(&Sent::of(STRAY, kind, 0, &[]));
    }
    server.ignore(&Sent::of(STRAY, Kind::ERROR, 0, &[0, 3, 0, 8, 0, 0, 0, 1]));
    server.ignore(&Sent::of(STRAY, Kind::SACK, 0, &[]).and(&Sent::of(STRAY, Kind::ABORT, 0, &[])));
    assert_eq!(server.count(Count::OutOfTheBlue), 5);
}

#[test]
fn an_init_for_unknown_ports_is_refused_unless_it_is_bundled() {
    let (mut client, _) = closed();
    client.connect();
    let init = client.expect(Kind::INIT);
    let abort = answer_out_of_the_blue(init.packet()).unwrap();
    client.ignore(&Sent { path: PathId::PRIMARY, bytes: abort.to_vec() });
    assert_eq!(client.seen(), [Seen::Down(Ending::Refused(None))]);

    let bundle = init.and(&Sent::of(Tag::NONE, Kind::HEARTBEAT, 0, &[]));
    assert_eq!(answer_out_of_the_blue(bundle.packet()), None);
}

#[test]
fn a_wrong_tag_changes_nothing() {
    let mut pair = Pair::established(config(1));
    let (ours, theirs, end) = (pair.client.tag(), pair.server.tag(), &mut pair.client);
    let packets = [
        end.data(0).with_tag(STRAY),
        end.data(0).with_tag(theirs),
        end.data(0).with_tag(Tag::NONE),
        end.sack(5, &[]).with_tag(STRAY),
        Sent::of(STRAY, Kind::HEARTBEAT, 0, &[]),
        Sent::of(STRAY, Kind::SHUTDOWN, 0, &end.cumulative(0).0.to_be_bytes()),
        Sent::of(theirs, Kind::ABORT, 0, &[]),
        Sent::of(ours, Kind::ABORT, Chunk::TAG_REFLECTED, &[]),
        init().with_tag(ours),
        init().and(&end.data(0)),
    ];
    let deadline = end.association.deadline();
    packets.iter().for_each(|packet| end.ignore(packet));
    assert_eq!(end.count(Count::WrongTag), packets.len() as u64);
    assert_eq!((end.state(), end.association.deadline()), (State::Established, deadline));
    pair.expect_traffic();
}

#[test]
fn an_init_flood_allocates_nothing() {
    let init = init();
    for mut end in [closed().1, established()] {
        let (state, mut out, mut answers) = (end.state(), [0; MAX_PACKET], 0);
        let End { association, tally, now, .. } = &mut end;
        let allocations = allocation_counter::measure(|| {
            for _ in 0..100 {
                for _ in 0..32 {
                    let input = &mut Input::new(init.packet(), PathId::PRIMARY);
                    assert_eq!(association.poll(*now, input, (&mut out, true), tally), None);
                }
                while association.poll_transmit(*now, &mut out, tally).is_some() {
                    answers += 1;
                }
            }
        });
        assert_eq!((allocations.count_total, answers, end.state()), (0, 800, state));
    }
}

#[test]
fn no_flood_starves_heartbeats() {
    let mut end = established();
    let stale_cookie = cookie_echo(&mut End::new(config(1), 77), &mut end);
    end.now += seconds(61);
    for flood in [init(), stale_cookie] {
        (0..100).for_each(|_| end.receive(&flood));
        end.receive(&end.chunk(Kind::HEARTBEAT, &[0, 1, 0, 4]));
        let kinds: Vec<_> = end.sent().iter().flat_map(Sent::kinds).collect();
        assert!(kinds.contains(&Kind::HEARTBEAT_ACK), "{kinds:?}");
    }
}

#[test]
fn an_unknown_chunk_is_treated_by_its_action_bits() {
    for (kind, skipped, told) in
        [(0x3f, false, false), (0x7f, false, true), (0xbf, true, false), (0xff, true, true)]
    {
        let mut end = established();
        end.receive(&end.chunk(Kind(kind), &[0xaa]).and(&end.data(0)));
        end.expect_numbers(skipped.then_some(0));
        let reports: Vec<_> = end.sent().iter().map(|sent| sent.first().value.to_vec()).collect();
        assert_eq!(reports, Vec::from_iter(told.then_some([0, 6, 0, 9, kind, 0, 0, 5, 0xaa])));
    }
}

#[test]
fn an_unknown_parameter_of_init_is_treated_by_its_action_bits() {
    let (_, mut server) = closed();
    for (tag, expected) in [
        (0x3f00, &[][..]),
        (0x7f00, &["7f000005aa"]),
        (0xbf00, &["c1230004"]),
        (0xff00, &["ff000005aa", "c1230004"]),
    ] {
        let init = with_parameters(&init(), &[(tag, 1), (0xc123, 0)]);
        assert_eq!(reported(&server.answer(&init, Kind::INIT_ACK)), expected);
    }
}

#[test]
fn an_unknown_parameter_of_init_ack_is_reported_behind_the_cookie() {
    let (mut client, mut server) = closed();
    client.connect();
    let init_ack = server.answer(&client.expect(Kind::INIT), Kind::INIT_ACK);
    let echo = client.answer(&with_parameters(&init_ack, &[(0xc123, 4)]), Kind::COOKIE_ECHO);
    assert_eq!(echo.kinds(), [Kind::COOKIE_ECHO, Kind::ERROR]);
    assert!(hex::encode(&echo.bytes).ends_with("0008000cc1230008aaaaaaaa"));
    server.answer(&echo, Kind::COOKIE_ACK);
}

#[test]
fn a_parameter_too_long_to_quote_is_not_reported() {
    let (mut client, mut server) = closed();
    client.connect();
    let init = with_parameters(&client.expect(Kind::INIT), &[(0xc123, MTU)]);
    let init_ack = server.answer(&init, Kind::INIT_ACK);
    assert!(reported(&init_ack).is_empty());
    let echo = client.answer(&with_parameters(&init_ack, &[(0xc123, MTU)]), Kind::COOKIE_ECHO);
    assert_eq!(echo.kinds(), [Kind::COOKIE_ECHO]);
}

#[test]
fn a_host_name_is_refused() {
    let init = with_parameters(&init(), &[(ParameterType::HOST_NAME.0, 8)]);
    assert_eq!(closed().1.answer(&init, Kind::ABORT).causes(), [ErrorCause::UNRESOLVABLE_ADDRESS]);
}
