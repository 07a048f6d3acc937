//! Damage is reported, and decoding goes on.

use trunkline_codec::isup::Cause;
use trunkline_lab::decode::{BadHex, Filter, LinkType as L, View, read_hex};

use crate::frames::*;
use crate::layers::layerings;
use crate::reassembly::{fragments, segments};
use crate::run::Run;

#[test]
fn a_damaged_message_has_its_frame_offset_and_reason() {
    for (message, expected) in [
        ("01 0020", "offset 5: the message ends inside its mandatory part"),
        ("0c 0900 02 8090", "offset 3: a pointer leads outside the message"),
        ("0c 0200 09 8090", "offset 5: a parameter runs past the end of the message"),
        ("0c 0200 01 80", "offset 5: a mandatory parameter is too short"),
        ("09 01 2901 01 2009 41", "offset 8: a parameter runs past the end of the message"),
        ("09 01 2901 01", "offset 7: the optional part has no end marker"),
        ("28 0c 0900 02 8090", "offset 4: a pointer leads outside the message"),
    ] {
        let run = Run::of(L::SCTP, &[packet(1, &isup(5, message)), packet(2, &isup(5, RLC))]);
        let bytes = hex::encode(isup(5, message));
        let warning =
            format!("warning: frame 1: damaged ISUP from 1 to 2 at {expected} [{bytes}]\n");
        assert_eq!(run.warnings, warning);
        assert_eq!((run.pick(&["message"]).as_str(), run.summary.damaged), ("RLC", 1));
    }
}

#[test]
fn damage_inside_application_transport_leaves_the_message_readable() {
    for (content, expected) in [
        ("85 81", "offset 8: the parameter ends inside its header"),
        ("85 81 c0 0000 01828302 0289 83", "offset 17: an element has a wrong length"),
    ] {
        let run = Run::of(L::MTP3, &[mtp3(BICC, 1, 2, &apm(9, content))]);
        assert_eq!(run.pick(&["message"]), "APM");
        assert!(run.warnings.contains(expected), "{}", run.warnings);
    }
}

#[test]
fn a_frame_that_the_capture_shortened_gives_its_whole_chunks() {
    let chunk = |tsn| data(WHOLE, tsn, M3UA, &m3ua(ISUP, 1, 2, &isup(tsn as u16, ANM)));
    let mut frame = ipv4(132, &sctp(7, &[chunk(1), chunk(2)]));
    frame.truncate(frame.len() - 5);
    let run = Run::of(L::RAW, &[frame]);
    assert_eq!(run.pick(&["cic"]), "1");
    assert!(
        run.warnings.contains("damaged SCTP at offset 56: a chunk runs past"),
        "{}",
        run.warnings
    );
}

#[test]
fn damage_in_the_adaptation_layer_is_named() {
    let mut long = m3ua(ISUP, 1, 2, &isup(1, ANM));
    long[7] += 8;
    for (protocol, message, expected) in [
        (M3UA, long, "M3UA at offset 4: the length differs"),
        (M3UA, sigtran(1, 1, &tlv(6, &[0; 4])), "M3UA at offset 16: a mandatory M3UA parameter"),
        (2, sigtran(6, 1, &[]), "M2UA at offset 8: the protocol data is missing"),
        (5, m2pa(&[0x85, 1]), "MTP3 at offset 2: it ends inside its header"),
    ] {
        let run = Run::of(L::SCTP, &[sctp(7, &[data(WHOLE, 1, protocol, &message)])]);
        assert!(run.warnings.contains(expected), "{}", run.warnings);
    }
}

#[test]
fn bytes_are_read_as_people_paste_them() {
    for text in [
        "0a00 0C",
        "0A:00:0c",
        "0x0a, 0X00, 0xc",
        "0x0a0x000x0c",
        "\\x0a\\x00\\x0c",
        " 0a-00\r\n\t0c\n",
        "0a0\n00c",
    ] {
        assert_eq!(read_hex(text), Ok(vec![0x0a, 0, 0x0c]), "{text:?}");
    }
    assert_eq!(read_hex(" : "), Err(BadHex::Empty));
    assert_eq!(read_hex("0a000"), Err(BadHex::Odd("0a000".into())));
    assert_eq!(read_hex("a 00 c"), Err(BadHex::Odd("a".into())));
    assert_eq!(read_hex("0a 0g"), Err(BadHex::Character('g', "0g".into())));
}

fn corpus() -> Vec<(u16, Vec<u8>)> {
    let mut frames: Vec<_> = layerings().into_iter().map(|(_, link, it)| (link.0, it)).collect();
    frames.extend(fragments().map(|frame| (L::SCTP.0, frame)));
    frames.extend(segments().map(|user| (L::MTP3.0, mtp3(BICC, 1, 2, &user))));
    let tunnel = apm(9, "85 81 c0 0000 0887 83 2020 763d2230 0b85 83 0e828301 0685 81 01090000");
    frames.push((L::MTP3.0, mtp3(BICC, 1, 2, &tunnel)));
    let access = "09 01 0309 2803225c0a 7d029181 00";
    for message in [ACM, access, "02 0200 02 8005", "17 01 01 1f", "28 0900", REL, RLC] {
        frames.push((L::MTP3.0, mtp3(ISUP, 2, 1, &isup(5, message))));
    }
    frames
}

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let Some(at) = random.choice(0..bytes.len()) else { return };
    match random.u8(..8) {
        0 => bytes.truncate(at),
        1 => drop(bytes.remove(at)),
        2 => bytes.insert(at, random.u8(..)),
        3 => bytes[at] = [0, 1, 0x7f, 0x80, 0xff][random.usize(..5)],
        4 => bytes[at] = random.u8(..),
        _ => bytes[at] ^= 1 << random.u8(..8),
    }
}

#[test]
fn no_mutation_of_a_capture_panics_or_spoils_the_json() {
    use View::*;
    let views = [Lines, Full, Json, Calls, CallsJson, Ladder, LadderSvg, Q767, Q767Json];
    let (corpus, mut random) = (corpus(), fastrand::Rng::with_seed(1));
    let (mut messages, mut damaged) = (0, 0);
    for view in views.into_iter().cycle().take(4500) {
        let mut frames = corpus.clone();
        for (_, frame) in &mut frames {
            (0..random.u8(..3)).for_each(|_| mutate(frame, &mut random));
        }
        let mut file = pcapng(&frames);
        (0..random.u8(..3)).for_each(|_| mutate(&mut file, &mut random));
        let causes = Vec::from_iter((random.u8(..4) == 0).then_some(Cause::NORMAL_CLEARING));
        let Some(run) = Run::try_new(view, Filter { causes, ..Filter::default() }, &file) else {
            continue;
        };
        if matches!(view, Json | CallsJson | Q767Json) {
            assert!(run.objects().iter().all(|object| object.is_object()));
        }
        (messages, damaged) = (messages + run.summary.messages, damaged + run.summary.damaged);
    }
    assert!(messages > 20_000 && damaged > 10_000, "{messages} messages, {damaged} damaged");
}
