//! Messages and parameters that the node does not know, on `isup` trunks (Q.763 3.33, 3.41).

use crate::bench::*;

const UNKNOWN: Code = Code(0xfe);
const GATEWAY: Setup = Setup { east: NATIONAL, ..PLAIN };

/// What a message with something unknown in it comes to.
#[derive(Debug, PartialEq)]
enum Fate {
    Passed,
    ParameterDiscarded,
    Discarded,
    Released,
}

/// East sends a message in an answered call. Returns its fate, and the cause that east was told.
fn fate_of(b: &Bench, sent: Draft) -> (Fate, Option<String>) {
    let out = b.connect(1);
    b.east.send(1, sent.clone());
    let (told, passed) = (b.east.take_all(), b.west.take_all());
    let fate = match &passed[..] {
        [] => Fate::Discarded,
        [rel] if rel.kind() == M::REL => Fate::Released,
        [same] if same.message().bytes() == sent.message().bytes() => Fate::Passed,
        [less] if less.get(UNKNOWN).is_none() => Fate::ParameterDiscarded,
        other => panic!("west got {other:?}"),
    };
    assert!(
        told.len() <= 1
            && told
                .iter()
                .all(|told| told.kind() == if fate == Fate::Released { M::REL } else { M::CFN })
    );
    if fate == Fate::Released {
        b.east.send(1, plain(M::RLC));
        b.west.send(out, plain(M::RLC));
    } else {
        b.clear((1, out));
    }
    (fate, told.first().and_then(|told| told.get(Code::CAUSE)))
}

fn unknown_message(instructions: &str) -> Draft {
    from_hex(&format!("f0013801{instructions}00"))
}

fn unknown_parameter(instructions: &str) -> Draft {
    message(
        M::FAC,
        &[(UNKNOWN, "1234"), (Code::PARAMETER_COMPATIBILITY, &format!("fe{instructions}"))],
    )
}

#[test]
fn an_unknown_message_follows_its_instructions() {
    let told = || Some("87e1f0".to_owned());
    run(|b| {
        assert_eq!(fate_of(b, from_hex("f000")), (Fate::Discarded, told()));
        assert_eq!(
            fate_of(b, unknown_message("82")),
            (Fate::Passed, None),
            "it is for an end node"
        );
        assert_eq!(fate_of(b, unknown_message("81")), (Fate::Passed, None));
        assert_eq!(fate_of(b, unknown_message("83")), (Fate::Released, told()));
        assert_eq!(fate_of(b, unknown_message("89")), (Fate::Discarded, None));
        assert_eq!(fate_of(b, unknown_message("8d")), (Fate::Discarded, told()));
    });
    GATEWAY.run(|b| assert_eq!(fate_of(b, unknown_message("82")), (Fate::Released, told())));
}

#[test]
fn an_unknown_parameter_follows_its_instructions() {
    let told = || Some("87e3fe".to_owned());
    run(|b| {
        assert_eq!(fate_of(b, message(M::FAC, &[(UNKNOWN, "1234")])), (Fate::Passed, None));
        assert_eq!(
            fate_of(b, unknown_parameter("82")),
            (Fate::Passed, None),
            "it is for an end node"
        );
        assert_eq!(fate_of(b, unknown_parameter("83")), (Fate::Released, told()));
        assert_eq!(fate_of(b, unknown_parameter("91")), (Fate::ParameterDiscarded, None));
        assert_eq!(fate_of(b, unknown_parameter("95")), (Fate::ParameterDiscarded, told()));
        assert_eq!(fate_of(b, unknown_parameter("8d")), (Fate::Discarded, Some("87ee33fe".into())));
    });
    GATEWAY.run(|b| {
        assert_eq!(fate_of(b, unknown_parameter("94")), (Fate::ParameterDiscarded, told()))
    });
}

#[test]
fn what_cannot_be_passed_to_q767_follows_its_second_instruction() {
    Setup { west: Q767, ..PLAIN }.run(|b| {
        assert_eq!(fate_of(b, unknown_message("90")), (Fate::Discarded, None));
        assert_eq!(fate_of(b, unknown_message("88")), (Fate::Discarded, None));
        assert_eq!(fate_of(b, from_hex("330138018800")), (Fate::Discarded, None));
        assert_eq!(fate_of(b, unknown_message("80")).0, Fate::Released);
        let asking = |instructions| {
            iam_with(&[(UNKNOWN, "1234"), (Code::PARAMETER_COMPATIBILITY, instructions)])
        };
        assert_eq!(b.through(asking("fec0")).message().optional().count(), 0);
        assert_eq!(b.through(asking("fe90")).message().optional().count(), 0);
        b.refuses(asking("fe80"), Cause::UNKNOWN_PARAMETER);
    });
}

#[test]
fn an_iam_that_is_to_be_discarded_leaves_both_circuits_idle() {
    run(|b| {
        b.east.send(1, iam_with(&[(UNKNOWN, "1234"), (Code::PARAMETER_COMPATIBILITY, "fe8d")]));
        assert_eq!(b.east.expect(M::CFN).cause(), Cause::MESSAGE_DISCARDED);
    });
}

#[test]
fn an_unknown_parameter_of_a_release_is_told_in_its_rlc() {
    run(|b| {
        let out = b.connect(1);
        b.east.send(
            1,
            with(
                rel(Cause::NORMAL_CLEARING),
                &[(UNKNOWN, "1234"), (Code::PARAMETER_COMPATIBILITY, "fe8d")],
            ),
        );
        assert_eq!(b.east.expect(M::RLC).get(Code::CAUSE).unwrap(), "87e3fe");
        assert_eq!(released(&b.west, out, Cause::NORMAL_CLEARING).get(UNKNOWN), None);
    });
}

#[test]
fn confusion_is_passed_on_in_transit_and_never_answered() {
    let cfn = from_hex("2f02000382e3fe");
    run(|b| {
        assert_eq!(fate_of(b, cfn.clone()), (Fate::Passed, None));
        b.east.send(1, cfn.clone());
        b.east.send(1, from_hex("f000"));
        assert_eq!(b.east.expect(M::CFN).cause(), Cause::UNKNOWN_MESSAGE);
    });
    GATEWAY.run(|b| assert_eq!(fate_of(b, cfn.clone()), (Fate::Discarded, None)));
}
