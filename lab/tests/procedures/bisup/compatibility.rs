//! Unrecognised messages and parameters (Q.2764 4), and the instructions that we send.

use trunkline_codec::bisup::{Parameter, Writer};

use super::*;

const UNKNOWN: u8 = 0xf0;
/// Instruction indicators.
const END_NODE: u8 = 0x01;
const RELEASE: u8 = 0x02;
const NOTIFY: u8 = 0x04;
const DISCARD_MESSAGE: u8 = 0x08;
const DISCARD_PARAMETER: u8 = 0x10;

fn with_unknown<'a>(mut message: Writer<'a>, compatibility: &[u8]) -> Writer<'a> {
    message.copy(&Parameter { code: UNKNOWN, name: None, compatibility, content: b"new" });
    message
}

fn unknown_in(got: &Got) -> Option<Vec<u8>> {
    got.message()
        .parameters()
        .find(|p| p.code == UNKNOWN)
        .map(|p| [p.compatibility, p.content].concat())
}

fn complaint(got: &Got) -> (Cause, Vec<u8>) {
    got.message().cause().map(|(cause, diagnostic)| (cause, diagnostic.to_vec())).unwrap()
}

/// Runs a test on a type B exchange, and then on a gateway, which is of type A.
fn on_both_types(test: impl Fn(&Bench, bool)) {
    BROADBAND.run(|b| test(b, false));
    Setup { west: &format!("{OURS}\n{NATIONAL}"), ..BROADBAND }.run(|b| test(b, true));
}

#[test]
fn a_parameter_is_passed_on_discarded_or_fatal_as_it_says() {
    on_both_types(|b, is_gateway| {
        for at_transit in [0, END_NODE] {
            for asked in [
                0,
                DISCARD_PARAMETER,
                DISCARD_PARAMETER | NOTIFY,
                DISCARD_MESSAGE | NOTIFY,
                RELEASE,
            ] {
                let (legs, octet) = (b.answered(&[]), 0x80 | at_transit | asked);
                b.east.put(&with_unknown(write(K::Fot, (None, Some(legs.0)), &[]), &[octet]));
                let done = if is_gateway || at_transit != 0 { asked } else { 0 };
                if done == RELEASE {
                    assert_eq!(
                        complaint(&b.east.released(legs.0, Cause::UNKNOWN_PARAMETER)).1,
                        [UNKNOWN]
                    );
                    b.west.released(legs.1, Cause::UNKNOWN_PARAMETER);
                    continue;
                }
                if done & DISCARD_MESSAGE == 0 {
                    assert_eq!(
                        unknown_in(&b.west.hear(K::Fot)),
                        (done == 0).then(|| [&[octet][..], b"new"].concat())
                    );
                }
                if done & NOTIFY != 0 {
                    let cause = if done & DISCARD_MESSAGE == 0 {
                        Cause::UNKNOWN_PARAMETER
                    } else {
                        Cause::MESSAGE_DISCARDED
                    };
                    assert_eq!(b.east.hear(K::Cfn).cause(), cause);
                }
                b.hang_up(legs);
            }
        }
    });
}

#[test]
fn so_is_a_message() {
    on_both_types(|b, is_gateway| {
        for asked in [0, DISCARD_MESSAGE, DISCARD_MESSAGE | NOTIFY, RELEASE] {
            let (legs, mut strange) =
                (b.answered(&[]), Writer::with_head(&PROFILE, [UNKNOWN, asked]));
            b.east.put(strange.put(N::Dsid, &legs.0.to_be_bytes()).put(N::Aal, b"new"));
            match if is_gateway { asked } else { 0 } {
                0 => {
                    let got = b.west.next().unwrap();
                    assert_eq!(
                        (got.message().head(), got.dsid(), got.get(N::Aal)),
                        ([UNKNOWN, 0x80 | asked], WEST, Some(hex::encode("new")))
                    );
                }
                RELEASE => {
                    b.torn_down(legs, Cause::UNKNOWN_MESSAGE);
                    continue;
                }
                DISCARD_MESSAGE => {}
                _ => assert_eq!(
                    complaint(&b.east.hear(K::Cfn)),
                    (Cause::UNKNOWN_MESSAGE, vec![UNKNOWN])
                ),
            }
            b.hang_up(legs);
        }
    });
}

#[test]
fn what_is_unknown_in_a_release_is_told_in_rlc() {
    BROADBAND.run(|b| {
        let legs = b.answered(&[]);
        b.east.put(&with_unknown(
            write(K::Rel, (None, Some(legs.0)), NORMAL),
            &[0x80 | END_NODE | DISCARD_PARAMETER | NOTIFY],
        ));
        assert_eq!(complaint(&b.east.hear(K::Rlc)), (Cause::UNKNOWN_PARAMETER, vec![UNKNOWN]));
        assert_eq!(unknown_in(&b.west.released(legs.1, Cause::NORMAL_CLEARING)), None);
    });
}

#[test]
fn toward_narrowband_the_interworking_indicator_decides() {
    Setup { west: "", ..BROADBAND }.run(|b| {
        for (interworking, is_released) in [(0x83, false), (0x82, true)] {
            b.east.put(&with_unknown(
                broadband_iam(EAST, &[(N::NarrowbandBearer, "808090a3")]),
                &[0, interworking],
            ));
            let east = b.east.hear(K::Iaa).osid();
            if !is_released {
                b.west.send(b.west.expect(M::IAM).cic, rel(Cause::UNKNOWN_PARAMETER));
                b.west.expect(M::RLC);
            }
            b.east.released(east, Cause::UNKNOWN_PARAMETER);
        }
    });
}

#[test]
fn a_known_parameter_leaves_with_the_instructions_that_it_came_with() {
    BROADBAND.run(|b| {
        let mut iam = broadband_iam(EAST, &[]);
        iam.copy(&Parameter {
            code: PROFILE.name_code(N::CallingNumber),
            name: None,
            compatibility: &[0x15, 0x81],
            content: &[4, 0x13, 0x21],
        });
        b.east.put(&iam);
        let (east, got) = (b.east.hear(K::Iaa).osid(), b.west.accept());
        let instructions = |name| {
            got.message()
                .parameters()
                .find(|p| p.name == Some(name))
                .unwrap()
                .compatibility
                .to_vec()
        };
        assert_eq!(
            [instructions(N::CallingNumber), instructions(N::ConnectionElement)],
            [[0x15, 0x81], [0x03, 0x82]]
        );
        b.hang_up(Legs(east, got.osid()));
    });
}
