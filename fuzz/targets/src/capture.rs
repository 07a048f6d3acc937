//! The capture decoder: files, frames of every link type and pasted text, in every view.

use std::time::Duration;

use trunkline_codec::isup::{Cause, Cic};
use trunkline_codec::m3ua::{Kind, Tag};
use trunkline_codec::mtp::PointCode;
use trunkline_codec::padded;
use trunkline_lab::decode::{
    Decoder, Filter, Frame, LinkType, Protocol, ReadError, Recording, View, read_capture, read_hex,
};

use crate::input::{Input, script};
use crate::samples::{self, octets};

const VIEWS: [View; 9] = {
    use View::*;
    [Lines, Full, Json, Calls, CallsJson, Ladder, LadderSvg, Q767, Q767Json]
};
const SOURCES: [fn(Input, &mut Decoder); 3] = [file, frames, pasted];

pub(crate) fn run(input: &[u8]) {
    let mut input = Input(input);
    let (source, view, filter) =
        (input.choose(&SOURCES), input.choose(&VIEWS), filter(input.octet()));
    let mut text = Vec::new();
    let mut decoder = Decoder::new(filter.before(view.sink(&mut text, std::io::sink())));
    source(input, &mut decoder);
    std::hint::black_box(decoder.finish().expect("the view is written").to_string());

    let text = String::from_utf8(text).expect("the view is UTF-8");
    if matches!(view, View::Json | View::CallsJson | View::Q767Json) {
        for line in text.lines() {
            let object = serde_json::from_str::<serde_json::Map<_, _>>(line);
            assert!(object.is_ok(), "{object:?} in {line}");
        }
    } else {
        let is_harmful = |character: char| character.is_control() && character != '\n';
        assert!(!text.contains(is_harmful), "a terminal would act on some of {text:?}");
    }
}

fn filter(bits: u8) -> Filter {
    let has = |bit: u8| bits >> bit & 1 != 0;
    Filter {
        numbers: Vec::from_iter(has(0).then(|| "44".to_owned())),
        cics: Vec::from_iter(has(1).then_some(Cic(1)..=Cic(5))),
        point_codes: Vec::from_iter(has(2).then_some(PointCode(1))),
        causes: Vec::from_iter(has(3).then_some(Cause::NORMAL_CLEARING)),
    }
}

fn file(input: Input, decoder: &mut Decoder) {
    let ending = read_capture(input.0, decoder);
    assert!(!matches!(ending, Err(ReadError::Output(_))), "{ending:?}");
}

/// Each step is a link type, an interface, the time since the last frame, and a frame.
fn frames(input: Input, decoder: &mut Decoder) {
    let mut time = Duration::ZERO;
    for (number, mut step) in (1..).zip(input.steps()) {
        let link = LinkType(u16::from_be_bytes([step.octet() % 2, step.octet()]));
        let interface = step.octet().into();
        time += step.duration();
        let frame = Frame { link, interface, number, time: Some(time), bytes: step.0 };
        decoder.frame(&frame).expect("the view is written");
    }
}

fn pasted(mut input: Input, decoder: &mut Decoder) {
    let protocol = input.choose(&[Protocol::Isup, Protocol::Bicc, Protocol::Bisup]);
    let Ok(bytes) = read_hex(&String::from_utf8_lossy(input.0)) else { return };
    assert_eq!(read_hex(&hex::encode(&bytes)).as_ref(), Ok(&bytes));
    decoder.bare(protocol, &bytes).expect("the view is written");
}

/// MTP3 messages between point codes 1 and 2: a call of ISUP, segments of BICC, and B-ISUP.
fn conversations() -> [Vec<Vec<u8>>; 3] {
    let call = [
        "85 02400000 0500 01 0020010a00 0208 06 0410440221f3 0a04 04133321 00",
        "85 01800000 0500 06 1614 00",
        "85 01800000 0500 09 01 0309 280322410a 7d029181 00",
        "85 02400000 0500 0c 0200 02 8090",
        "85 01800000 0500 10 00",
    ];
    let segments = samples::segments().map(|content| {
        let before = octets("8d 02400000 09000000 41 01 78");
        [&before[..], &[content.len() as u8], &content, &[0]].concat()
    });
    let broadband =
        samples::bisup_messages().into_iter().map(|it| [octets("89 02400000"), it].concat());
    [call.map(octets).to_vec(), segments.to_vec(), broadband.collect()]
}

fn over_sctp(tsn: u8, protocol: u8, message: &[u8]) -> Vec<u8> {
    let [high, low] = (16 + message.len() as u16).to_be_bytes();
    let chunk = [0, 3, high, low, 0, 0, 0, tsn, 0, 1, 0, tsn, 0, 0, 0, protocol];
    let mut packet = [&octets("0b590b59 00000007 00000000")[..], &chunk, message].concat();
    packet.resize(padded(packet.len()), 0);
    packet
}

/// An MTP3 message in each layering. `number` counts the frames.
fn layerings(number: u8, mtp3: &[u8]) -> [(LinkType, Vec<u8>); 9] {
    let data = [&[0, 0, 0, 1, 0, 0, 0, 2, mtp3[0] & 0x0f, 2, 0, 0], &mtp3[5..]].concat();
    let m3ua =
        over_sctp(number, 3, &samples::m3ua_message(Kind::DATA, &[(Tag::PROTOCOL_DATA, &data)]));
    let m2ua = samples::m3ua_message(Kind(0x0601), &[(Tag(0x0300), mtp3)]);
    let m2pa = format!("01000b01 {:08x} 00000001 00000002 00", 17 + mtp3.len());
    let mtp2 = [&[0x80, 0x80 | number, mtp3.len().min(63) as u8], mtp3].concat();
    let v4 = format!("4500{:04x} 00014000 40840000 c0000201 c0000202", 20 + m3ua.len());
    let udp =
        format!("60000000 {0:04x}1140 {1} 26ab26ab {0:04x}0000", 8 + m3ua.len(), "20".repeat(32));
    let after = |header: &str, payload: &[u8]| [&octets(header), payload].concat();
    [
        (
            LinkType::ETHERNET,
            after(&format!("020000000002 020000000001 81000005 0800 {v4}"), &m3ua),
        ),
        (LinkType::COOKED, after(&format!("0000 0001 0006 0200000000010000 0800 {v4}"), &m3ua)),
        (LinkType::RAW, after(&udp, &m3ua)),
        (LinkType::SCTP, over_sctp(number, 2, &m2ua)),
        (LinkType::SCTP, over_sctp(number, 5, &after(&m2pa, mtp3))),
        (LinkType::SCTP, m3ua),
        (LinkType::MTP2_WITH_HEADER, after("01000001", &mtp2)),
        (LinkType::MTP2, mtp2),
        (LinkType::MTP3, mtp3.to_vec()),
    ]
}

/// The same frames as steps, as pcap and as pcapng.
fn captures(view: u8, link: LinkType, frames: &[Vec<u8>]) -> [Vec<u8>; 3] {
    let [high, low] = link.0.to_be_bytes();
    let steps: Vec<_> =
        frames.iter().map(|frame| [&[high, low, 0, 9][..], frame].concat()).collect();
    let mut pcap =
        [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, link.0.into()].map(u32::to_le_bytes).concat();
    let mut pcapng = vec![0, view, 0];
    let mut recording = Recording::new(&mut pcapng, link).expect("memory is written");
    for (second, frame) in (0..).zip(frames) {
        pcap.extend(
            [second, 0, frame.len() as u32, frame.len() as u32].map(u32::to_le_bytes).concat(),
        );
        pcap.extend(frame);
        recording.frame(Duration::from_secs(second.into()), frame).expect("memory is written");
    }
    [script(&[1, view, 0], &steps), [vec![0, view, 0], pcap].concat(), pcapng]
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = vec![b"\x02\x01\x00\x000x05, 0x00 0c:02-00\n\\x02 8090".to_vec()];
    for (shift, messages) in (0..).zip(conversations()) {
        let layered: Vec<_> =
            (1..).zip(&messages).map(|(number, it)| layerings(number, it)).collect();
        for (place, (link, _)) in layered[0].iter().enumerate() {
            let frames: Vec<_> = layered.iter().map(|all| all[place].1.clone()).collect();
            seeds.extend(captures(place as u8 + shift, *link, &frames));
        }
    }
    seeds
}
