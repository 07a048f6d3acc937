//! The Error messages that we send (RFC 4666 3.8.1).

use trunkline_codec::m3ua::{ErrorCode, Kind, Tag, TrafficMode};

use super::harness::*;
use crate::{Count, LinkConfig, LinkState, Role, Trouble};

/// Each message gets this Error on an active link, and has no other effect.
#[track_caller]
fn refuses<const N: usize>(code: ErrorCode, offending: [Raw; N]) {
    let mut bench = active_client();
    for message in &offending {
        bench.exchange(message, [error(code).quoting(message)]);
    }
    assert_eq!(bench.node.count(Count::ErrorsOut), N as u64);
    assert_eq!((bench.node.notices(), bench.node.received()), (vec![], vec![]));
}

fn with_octet(mut message: Raw, at: usize, octet: u8) -> Raw {
    message.0[at] = octet;
    message
}

#[test]
fn invalid_version() {
    refuses(ErrorCode::INVALID_VERSION, [with_octet(data_in(b"x"), 0, 2)]);
}

#[test]
fn unsupported_class() {
    refuses(ErrorCode::UNSUPPORTED_CLASS, [Kind(0x0501), Kind(0xff01), Kind::REG_REQ].map(message));
}

#[test]
fn unsupported_type() {
    refuses(ErrorCode::UNSUPPORTED_TYPE, [0x0002, 0x0102, 0x0207, 0x0405].map(Kind).map(message));
}

#[test]
fn protocol_error() {
    refuses(ErrorCode::PROTOCOL_ERROR, [with_octet(data_in(b"x"), 7, 8), Raw(vec![1, 0, 1, 1])]);
}

#[test]
fn parameter_field_error() {
    let offending = [
        with_octet(data_in(b"x"), 19, 200),
        message(Kind::DATA).octets(Tag::PROTOCOL_DATA, &[0; 11]),
        message(Kind::ASP_ACTIVE).octets(Tag::ROUTING_CONTEXT, &[0; 3]),
        with_octet(beat(Kind::BEAT, 1), 11, 3),
    ];
    refuses(ErrorCode::PARAMETER_FIELD_ERROR, offending);
}

#[test]
fn missing_parameter() {
    let dupu = message(Kind::DUPU).affecting(0, THEIRS);
    let offending = [message(Kind::DATA), message(Kind::NTFY), message(Kind::DUNA), dupu];
    refuses(ErrorCode::MISSING_PARAMETER, offending);
}

#[test]
fn invalid_parameter_value() {
    let masked = message(Kind::DUPU).affecting(1, THEIRS).with(Tag::USER_CAUSE, &[5]);
    refuses(ErrorCode::INVALID_PARAMETER_VALUE, [masked, data_in(&[0; 4097])]);
}

#[test]
fn unsupported_traffic_mode() {
    let asking = |mode: TrafficMode| message(Kind::ASP_ACTIVE).with(Tag::TRAFFIC_MODE, &[mode.0]);
    refuses(
        ErrorCode::UNSUPPORTED_TRAFFIC_MODE,
        [TrafficMode::BROADCAST, TrafficMode(9)].map(asking),
    );

    let link = LinkConfig { traffic_mode: Some(TrafficMode::LOADSHARE), ..link(Role::Server) };
    let (mut bench, request) = (Bench::of([link]).activated(), asking(TrafficMode::OVERRIDE));
    bench.exchange(&request, [error(ErrorCode::UNSUPPORTED_TRAFFIC_MODE).quoting(&request)]);
    assert_eq!(bench.node.trouble(0), Some(Trouble::WrongTrafficMode(TrafficMode::OVERRIDE)));
}

#[test]
fn unexpected_message() {
    let mut bench = Bench::of([link(Role::Server)]);
    let duna = message(Kind::DUNA).affecting(0, THEIRS);
    for early in [message(Kind::ASP_ACTIVE), message(Kind::ASP_UP_ACK), duna, data_in(b"x")] {
        bench.exchange(&early, [error(ErrorCode::UNEXPECTED_MESSAGE).quoting(&early)]);
    }
    assert_eq!((bench.node.state(0), bench.node.received().len()), (LinkState::Associated, 0));
}

#[test]
fn invalid_routing_context() {
    let mut bench = active_client();
    for stray in [
        message(Kind::DATA).context(11).carrying((THEIRS, OURS), 0, b"x"),
        message(Kind::ASP_ACTIVE).context(11),
        message(Kind::ASP_INACTIVE).context(11),
        message(Kind::DUNA).context(11).affecting(0, THEIRS),
        message(Kind::DAUD).context(11).affecting(0, OURS),
    ] {
        let refusal = error(ErrorCode::INVALID_ROUTING_CONTEXT).context(11).quoting(&stray);
        bench.exchange(&stray, [refusal]);
    }
    assert_eq!((bench.node.count(Count::WrongContext), bench.node.notices()), (5, vec![]));
}

#[test]
fn an_error_is_never_answered() {
    let mut bench = active_client();
    let good = error(ErrorCode::PROTOCOL_ERROR);
    for any in
        [message(Kind::ERR), with_octet(good.clone(), 0, 2), with_octet(good.clone(), 7, 99), good]
    {
        bench.exchange(&any, []);
    }
    assert_eq!(bench.node.trouble(0), Some(Trouble::PeerError(ErrorCode::PROTOCOL_ERROR)));
}
