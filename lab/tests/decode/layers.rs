//! Every layering, and what is counted and not shown.

use trunkline_lab::decode::LinkType as L;

use crate::frames::*;
use crate::run::Run;

/// One IAM on CIC 5 from 1 to 2, in every layering.
pub(crate) fn layerings() -> Vec<(&'static str, L, Vec<u8>)> {
    let iam = isup(5, IAM);
    let (plain, message) = (packet(1, &iam), mtp3(ISUP, 1, 2, &iam));
    let (v4, v6) = (ipv4(132, &plain), ipv6(132, &plain));
    let over = |protocol, user: &[u8]| sctp(7, &[data(WHOLE, 1, protocol, user)]);
    let extended = [&[0, 0, 1, 0, message.len() as u8, 0][..], &message].concat();
    vec![
        ("Ethernet", L::ETHERNET, ethernet("0800", &v4)),
        ("Ethernet with a trailer", L::ETHERNET, ethernet("0800", &[&v4[..], &[9; 4]].concat())),
        ("a VLAN", L::ETHERNET, ethernet("8100 0005 86dd", &v6)),
        ("stacked VLANs", L::ETHERNET, ethernet("88a8 0005 8100 0006 0800", &v4)),
        ("cooked", L::COOKED, after("0000 0001 0006 0200000000010000 0800", &v4)),
        ("cooked 2", L::COOKED_2, after("86dd 0000 00000002 0001 00 06 0200000000010000", &v6)),
        ("loopback", L::NULL, after("02000000", &v4)),
        ("raw IP", L::RAW, v6.clone()),
        ("IPv4", L::IPV4, v4),
        ("an IPv6 option", L::IPV6, ipv6(60, &after("8400 010400000000", &plain))),
        ("UDP", L::RAW, ipv4(17, &udp(9899, &plain))),
        ("UDP on another port", L::RAW, ipv6(17, &udp(40000, &plain))),
        ("bare SCTP", L::SCTP, plain),
        ("M3UA unannounced", L::SCTP, over(0, &m3ua(ISUP, 1, 2, &iam))),
        ("M3UA in the wrong byte order", L::SCTP, over(3 << 24, &m3ua(ISUP, 1, 2, &iam))),
        ("M2UA", L::SCTP, over(2, &m2ua(&message))),
        ("M2UA unannounced", L::SCTP, over(0, &m2ua(&message))),
        ("M2PA", L::SCTP, over(5, &m2pa(&message))),
        ("M2PA unannounced", L::SCTP, over(0, &m2pa(&message))),
        ("MTP2", L::MTP2, mtp2(1, &message)),
        ("MTP2 with its check", L::MTP2, with_check(&mtp2(1, &message))),
        ("MTP2 of Annex A", L::MTP2, with_check(&extended)),
        ("MTP2 with a header", L::MTP2_WITH_HEADER, after("01000001", &mtp2(1, &message))),
        ("Annex A with a header", L::MTP2_WITH_HEADER, after("01010001", &extended)),
        ("MTP3", L::MTP3, message),
    ]
}

#[test]
fn every_layering_gives_the_same_message() {
    for (name, link, frame) in layerings() {
        let run = Run::of(link, &[frame]);
        let found = run.pick(&["protocol", "message", "opc", "dpc", "cic", "called", "calling"]);
        assert_eq!(found, "isup IAM 1 2 5 4420123F 3312", "{name}: {}", run.warnings);
        assert_eq!(run.pick(&["hex"]), hex::encode(isup(5, IAM)), "{name}");
        assert_eq!(run.summary.to_string().lines().count(), 1, "{name}");
    }
}

#[test]
fn a_long_signal_unit_is_read_with_and_without_its_check() {
    let user = isup(5, &format!("09 01 2050 {} 00", "41".repeat(0x50)));
    let unit = mtp2(1, &mtp3(ISUP, 1, 2, &user));
    for frame in [with_check(&unit), unit] {
        assert_eq!(Run::of(L::MTP2, &[frame]).pick(&["hex"]), hex::encode(&user));
    }
}

#[test]
fn a_wrong_check_is_damage_on_a_link_that_has_checks() {
    let unit = |forward| with_check(&mtp2(forward, &mtp3(ISUP, 1, 2, &isup(5, ANM))));
    let mut hit = unit(2);
    hit[8] ^= 1;
    let run = Run::of(L::MTP2, &[unit(1), hit, unit(3)]);
    assert_eq!(run.pick(&["frame"]), "1, 3");
    assert!(run.warnings.contains("frame 2: damaged MTP2 at offset 12: the check sequence is"));
}

#[test]
fn bundled_chunks_are_all_read() {
    let chunk = |tsn, service, user: &[u8]| data(WHOLE, tsn, M3UA, &m3ua(service, 1, 2, user));
    let sack = tlv(0x0300, &[0; 12]);
    let bicc = after("70110100", &bytes(REL));
    let run =
        Run::of(L::SCTP, &[sctp(7, &[sack, chunk(1, ISUP, &isup(1, ACM)), chunk(2, BICC, &bicc)])]);
    assert_eq!(
        run.pick(&["frame", "protocol", "message", "cic", "cause"]),
        "1 isup ACM 1, 1 bicc REL 70000 16"
    );
}

const ANSI_IAM: &str = "01 1020010a 03060d 03 8090a2 07 03102143658709 0a07 03132143658709 00";

#[test]
fn what_is_not_decoded_is_counted_by_name() {
    let over = |protocol, user: &[u8]| sctp(7, &[data(WHOLE, 1, protocol, user)]);
    let ansi = |message| after("85 010203 040506 09", &isup(0x0b44, message));
    let wide = over(M3UA, &m3ua(ISUP, 0x01_0203, 2, &isup(1, ANM)));
    for (name, link, frame) in [
        ("ARP", L::ETHERNET, ethernet("0806", &[0; 28])),
        ("TCP", L::RAW, ipv4(6, &[0; 20])),
        ("UDP that is not SCTP", L::RAW, ipv4(17, &udp(5060, b"INVITE sip:a@example.com SIP/2.0"))),
        ("link type 105", L(105), vec![0; 30]),
        ("SCTP packets with no DATA", L::SCTP, sctp(7, &[tlv(0x0300, &[0; 12])])),
        ("SCTP payload protocol 46", L::SCTP, over(46, &[1; 20])),
        ("other SCTP payloads", L::SCTP, over(0, b"hello")),
        ("M3UA management", L::SCTP, over(M3UA, &sigtran(3, 1, &[]))),
        (
            "draft M3UA",
            L::SCTP,
            over(M3UA, &sigtran(1, 1, &tlv(2, &mtp3(ISUP, 1, 2, &isup(1, ANM))))),
        ),
        ("M2PA acknowledgements", L::SCTP, over(5, &sigtran(11, 1, &[0; 8]))),
        ("MTP2 fill-in and link status", L::MTP2, with_check(&mtp2(1, &[]))),
        ("SCCP", L::MTP3, mtp3(3, 1, 2, &[9, 0])),
        ("service indicator 14", L::MTP3, mtp3(14, 1, 2, &[1])),
        ("ANSI ISUP", L::MTP3, ansi(ANSI_IAM)),
        ("ANSI ISUP", L::MTP3, ansi(ACM)),
        ("ANSI ISUP", L::MTP3, ansi("09 00 0000")),
        ("ANSI ISUP", L::MTP3, ansi("ec")),
        ("point codes over 14 bits", L::SCTP, wide),
    ] {
        let run = Run::of(link, &[frame]);
        assert_eq!([&run.text, &run.warnings], ["", ""], "{name}");
        run.says(&format!("{name}: 1"));
    }
}

#[test]
fn an_ansi_iam_gives_away_the_messages_that_follow_it() {
    let messages = [ANSI_IAM, ACM, REL, IAM, ACM];
    let frames: Vec<_> = (1..).zip(messages).map(|(tsn, it)| packet(tsn, &isup(1, it))).collect();
    let run = Run::of(L::SCTP, &frames);
    run.says("not decoded: ANSI ISUP: 3");
    assert_eq!(run.pick(&["frame"]), "4, 5");
}

#[test]
fn no_ansi_link_selection_passes_for_an_itu_message() {
    let mut frames = Vec::new();
    for selection in 0..32 {
        for (cic, message) in [1, 300, 0x0b44]
            .into_iter()
            .flat_map(|cic| [ANSI_IAM, ACM, ANM, REL, "10", "12"].map(|message| (cic, message)))
        {
            frames.push(after(&format!("85 010203 040506 {selection:02x}"), &isup(cic, message)));
        }
    }
    let run = Run::of(L::MTP3, &frames);
    assert_eq!(run.pick(&["frame", "hex"]), "");
    run.says(&format!("not decoded: ANSI ISUP: {}", frames.len()));
}
