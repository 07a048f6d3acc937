//! The formats of capture files.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use trunkline_lab::decode::{Ending, Filter, View};

use crate::frames::*;
use crate::run::Run;

pub(crate) fn gzip(file: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(file).unwrap();
    encoder.finish().unwrap()
}

fn answer(cic: u16) -> Vec<u8> {
    mtp3(ISUP, 1, 2, &isup(cic, ANM))
}

#[test]
fn pcap_is_read_plain_and_gzipped_in_several_members() {
    let file = pcap(141, &[answer(1), answer(2)]);
    for file in [gzip(&file), [gzip(&file[..30]), gzip(&file[30..])].concat(), file] {
        let run = Run::of_file(&file);
        assert_eq!(run.pick(&["frame", "time", "cic"]), "1 0.00025 1, 2 1.00025 2");
        assert_eq!(run.ending, Ending::Whole);
    }
}

#[test]
fn big_endian_pcap_with_nanoseconds_is_read() {
    let header = "a1b23c4d 00020004 00000000 00000000 0000ffff 0000008d";
    let file = after(&format!("{header} 00000002 1dcd6500 00000009 00000009"), &answer(1));
    assert_eq!(Run::of_file(&file).pick(&["time", "cic"]), "2.5 1");
}

#[test]
fn each_interface_and_section_of_pcapng_has_its_own_link_and_clock() {
    let big = u32::to_be_bytes;
    let file = [
        pcapng(&[(141, answer(1)), (248, packet(1, &isup(2, ANM)))]),
        section(big),
        block(big, 1, &[141 << 16, 0], &bytes("0009 0001 82000000 000e 0008 000000000000000a")),
        block(big, 4, &[0], &[]),
        block(big, 6, &[0, 0, 3, 9, 9], &answer(3)),
        block(big, 3, &[9], &answer(4)),
    ];
    let run = Run::of_file(&file.concat());
    assert_eq!(run.pick(&["frame", "time", "cic"]), "1 1.5 1, 2 1.5 2, 3 10.75 3, 4 4");
    assert_eq!(run.ending, Ending::Whole);
}

#[test]
fn a_capture_that_is_cut_anywhere_gives_its_whole_frames() {
    let file = pcap(141, &[answer(1), answer(2), answer(3)]);
    let (header, record) = (24, 16 + answer(1).len());
    for len in header..file.len() {
        let (run, whole) = (Run::of_file(&file[..len]), (len - header) / record);
        assert_eq!(run.objects().len(), whole);
        let (frame, offset) = (whole as u64, (header + whole * record) as u64);
        let early = Ending::Early { frame, offset, reason: "it is cut off".into() };
        assert_eq!(run.ending, if offset == len as u64 { Ending::Whole } else { early });
    }
}

#[test]
fn a_cut_gzip_stream_gives_what_it_has() {
    let file = gzip(&pcap(141, &(0..4000).map(answer).collect::<Vec<_>>()));
    let run = Run::of_file(&file[..file.len() / 2]);
    assert!((1000..4000).contains(&run.summary.messages), "{}", run.summary);
    assert!(matches!(run.ending, Ending::Early { reason, .. } if reason == "it is cut off"));
}

#[test]
fn a_huge_length_ends_the_reading_and_is_not_believed() {
    let zeros = vec![0; 20 << 20];
    let records = [
        [pcap(141, &[answer(1)]), bytes("00000000 00000000 f0ffffff f0ffffff")],
        [pcapng(&[(141, answer(1))]), bytes("06000000 f0ffffff")],
    ];
    for [file, record] in records {
        let run = Run::of_file(&gzip(&[&file[..], &record, &zeros].concat()));
        assert_eq!(run.summary.messages, 1);
        assert!(matches!(run.ending, Ending::Early { reason, .. } if reason.contains("16 MiB")));
    }
}

#[test]
fn what_is_no_capture_is_refused() {
    let text = b"This is a letter, and long enough for a header.";
    for file in [&[][..], text, &gzip(text), &gzip(&gzip(&pcap(141, &[]))), &[0x1f, 0x8b, 0, 0]] {
        assert!(Run::try_new(View::Lines, Filter::default(), file).is_none());
    }
}
