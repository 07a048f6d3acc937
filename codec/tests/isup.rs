//! ISUP views and writers.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trunkline_codec::Malformed;
use trunkline_codec::isup::{
    Cause, Cic, Code, DigitString, Draft, Group, Location, Message, MessageType, Number, split_cic,
};

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text).unwrap()
}

fn group(text: &str) -> Result<Group, Malformed> {
    let bytes = bytes(text);
    let (cic, body) = split_cic(trunkline_codec::mtp::ServiceIndicator::ISUP, &bytes)?;
    Group::parse(cic, &Message::parse(body)?)
}

#[test]
fn only_the_odd_even_bit_says_whether_the_last_half_octet_is_filler() {
    for (value, digits) in [("83100102", "102"), ("03100102", "1020"), ("031001f2", "102F")] {
        assert_eq!(Number::parse(&bytes(value)).unwrap().digits.to_string(), digits);
        let string: DigitString = digits.parse().unwrap();
        assert_eq!(hex::encode(string.encode(&[0x03, Number::E164])), value);
    }
}

#[test]
fn each_format_error_has_its_reason() {
    for (message, reason) in [
        ("", Malformed::IsupShort),
        ("0100200100", Malformed::IsupShort),
        ("0c0900028090", Malformed::IsupPointer),
        ("0c0000028090", Malformed::IsupPointer),
        ("0c0202028090", Malformed::IsupPointer),
        ("0c0200058090", Malformed::IsupLength),
        ("0c02000180", Malformed::IsupParameter),
        ("09012d020064", Malformed::IsupUnterminated),
        ("09012d090064", Malformed::IsupLength),
    ] {
        assert_eq!(Message::parse(&bytes(message)), Err(reason), "{message}");
    }
}

#[test]
fn a_cause_is_found_after_a_recommendation_octet() {
    assert_eq!(Cause::read(&[0x02, 0x80, 0x91]), Some(Cause::USER_BUSY));
    let release = Draft::release(Cause::NO_CIRCUIT, Location::TRANSIT);
    assert_eq!(hex::encode(release.message().bytes()), "0c02000283a2");
}

#[test]
fn a_longer_called_number_moves_the_optional_part() {
    let iam = bytes("010020010a00020604031021431d02889000");
    let mut draft = Draft::copy_of(&Message::parse(&iam).unwrap()).unwrap();
    draft.set(Code::CALLED_NUMBER, &bytes("0310214365")).unwrap();
    assert_eq!(hex::encode(draft.message().bytes()), "010020010a0002070503102143651d02889000");
    draft.remove(Code::USER_SERVICE);
    assert_eq!(hex::encode(draft.message().bytes()), "010020010a000200050310214365");
}

#[test]
fn a_gap_before_the_optional_part_goes_with_its_last_parameter() {
    for (before, after) in [("0902ff3d010500", "0900"), ("0c0205028090ff3d010500", "0c0200028090")]
    {
        let mut draft = Draft::copy_of(&Message::parse(&bytes(before)).unwrap()).unwrap();
        draft.remove(Code::HOP_COUNTER);
        assert_eq!(hex::encode(draft.message().bytes()), after);
    }
}

#[test]
fn a_group_affects_at_most_32_circuits() {
    assert_eq!(group("01001701011f").unwrap().last(), Cic(32));
    assert_eq!(group("010017010120"), Err(Malformed::IsupRange));
    assert_eq!(group("010017010100"), Err(Malformed::IsupRange));
    assert_eq!(group("01001800010627ffffffff01"), Err(Malformed::IsupRange));
    assert_eq!(group("01001800010627feffffff01").unwrap().status.iter().count(), 32);
    assert_eq!(group("0100180001020fff"), Err(Malformed::IsupRange));
}

#[test]
fn a_group_is_written_as_it_was_read() {
    for text in ["02002901051d0000ff3f", "0100180101020405", "01001701010e", "010013"] {
        assert_eq!(hex::encode(group(text).unwrap().draft().message().bytes()), text[4..]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 20_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_parameter_of_an_accepted_message_lies_inside_it(
        kind in 0u8..0x44,
        rest in prop::collection::vec(0u8..6, 0..24),
    ) {
        let bytes = [&[kind], &rest[..]].concat();
        if let Ok(message) = Message::parse(&bytes) {
            let total: usize = message.parameters().map(|parameter| parameter.value.len()).sum();
            prop_assert!(total < message.bytes().len());
            prop_assert_eq!(Message::parse(message.bytes()), Ok(message));
        }
    }

    #[test]
    fn a_draft_is_well_formed_after_any_edits(
        edits in prop::collection::vec((0u8..12, 0usize..300, any::<bool>()), 0..10),
    ) {
        let mut draft = Draft::new(MessageType::IAM);
        for (code, len, remove) in edits {
            let (code, value) = (Code(code), vec![code; len]);
            if remove {
                draft.remove(code);
            } else if draft.set(code, &value).is_ok() {
                prop_assert_eq!(draft.message().get(code), Some(&value[..]));
            }
            prop_assert_eq!(Message::parse(draft.message().bytes()), Ok(draft.message()));
        }
    }
}
