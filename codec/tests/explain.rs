//! The fields of parameters, by name.

use trunkline_codec::isup::{Code, Message, Value, explain, split_cic};

fn explained(code: u8, content: &str) -> String {
    Value::Group(explain(Code(code), &hex::decode(content).unwrap())).to_string()
}

#[test]
fn a_location_number_is_not_left_as_octets() {
    assert_eq!(
        explained(0x3f, "04971455050010"),
        "{nature of address: international number (4), internal network number barred: yes, \
         numbering plan: ISDN (E.164) (1), presentation: restricted (1), \
         screening: network provided (3), digits: 4155500001}"
    );
}

#[test]
fn extension_octets_are_followed() {
    let text = explained(0x1d, "88902148bb");
    assert!(text.ends_with("rate: 64 kbit/s (16), layer 1: V.110 (1), extension: 48bb}"), "{text}");
    let text = explained(0x39, "f41081fed0");
    assert_eq!(text.matches("instructions").count(), 2, "{text}");
    assert!(text.contains("broadband interworking: discard message (1)"), "{text}");
}

#[test]
fn nested_layouts_are_opened() {
    for (code, content, part) in [
        (0x03, "7d029181a1", "high layer: telephony (1)}, sending complete"),
        (
            0x12,
            "0280e3f4",
            "recommendation: 0, cause: parameter non-existent or not implemented (99), diagnostic: f4",
        ),
        (0x1a, "03400102", "network identity: 0340, binary code: 258"),
        (
            0x26,
            "0d03",
            "maintenance block: local (1), hardware block: none (0)}, circuit: {state: unequipped (3)}",
        ),
        (0x32, "91a1080201050201070500", "invoke: {invoke id: 5, operation: 7, argument: 0500}"),
        (0x4c, "0121822103120454", "originating provider: 12, user group: 123"),
        (
            0x81,
            "03818000020000030a5f",
            "south: yes, latitude code: 2, longitude code: 3}, uncertainty code: 10, confidence: 95",
        ),
        (
            0x88,
            "0100040181",
            "return possible: {}, invoking: {reason: service provider portability (1)}",
        ),
        (0xc1, "202103", "digits: 123"),
    ] {
        let text = explained(code, content);
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn every_parameter_of_q763_has_a_layout_and_any_other_is_shown_as_octets() {
    for code in (1..=u8::MAX).map(Code) {
        let contents: [&[u8]; 2] = [&[1, 1, 1, 1, 1, 1, 1, 1], &[0x80; 8]];
        let is_named = |content| explain(code, content).iter().any(|(name, _)| *name != "octets");
        assert_eq!(contents.into_iter().any(is_named), code.text().is_some(), "{code:?}");
    }
    assert_eq!(explained(0x3d, "05ff"), "{hops: 5, octets: ff}");
}

#[test]
fn no_content_panics_and_none_is_passed_over_in_silence() {
    let mut random = fastrand::Rng::with_seed(1);
    for code in (1..=u8::MAX).map(Code).cycle().take(200_000) {
        let small = random.bool();
        let content: Vec<u8> = (0..random.usize(1..24))
            .map(|_| random.u8(..) & if small { 0xa7 } else { 0xff })
            .collect();
        let is_silent = explain(code, &content).is_empty();
        assert!(!is_silent, "{code:?} {content:02x?}");
    }
}

#[test]
fn the_shared_messages_that_tshark_accepts_are_read() {
    let Ok(table) = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../shared/samples/messages.tsv"
    )) else {
        return eprintln!("skipped: there are no shared samples beside this checkout");
    };
    let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let mut read = 0;
    for row in rows.filter(|row| row[0] == "itu" && row[2] == "yes") {
        let bytes = hex::decode(row[1]).unwrap();
        let message = Message::parse(
            split_cic(trunkline_codec::mtp::ServiceIndicator::ISUP, &bytes).unwrap().1,
        )
        .unwrap_or_else(|reason| panic!("{}: {reason}", row[1]));
        assert!(message.kind().text().is_some(), "{}", row[1]);
        read += 1;
    }
    assert!(read > 50);
}

#[test]
fn application_transport_is_opened_down_to_its_elements() {
    for (content, part) in [
        ("4881 82 c0 00 00 ab", "context: unknown (200), release call: no, send notification: yes"),
        ("85 81 c0 03041044 00", "originating address: {nature of address: international"),
        ("85 81 42 87 0000 0182", "segments to follow: 2, local reference: 7, segment: 0182}"),
        (
            "80 81 c0 8582 85",
            "association transport (5), reason: reassembly error (2)}, octets: 85",
        ),
        ("85 81 c0 0000 0388 83 350001c0000201", "IP address: 192.0.2.1"),
        ("85 81 c0 0000 0888 83 2020 763d300d0a", "IPBCP (32), protocol error: no, line: v=0, ins"),
        ("85 81 c0 0000 0b85 83 0e82830b", "signal: {signal type: {signal: DTMF # (11)"),
        ("85 81 c0 0000 0685 81 01090000", "element: bearer control tunnelling (9), index: 0"),
        ("85 81 c0 0000 e082 81 55", "unknown element: {code: 224, octets: 55"),
    ] {
        let text = explained(0x78, &content.replace(' ', ""));
        assert!(text.contains(part), "{text}");
    }
}
