//! Fragments, segments and retransmissions.

use trunkline_lab::decode::LinkType as L;

use crate::frames::*;
use crate::run::Run;

/// An IAM in three SCTP fragments, across the wrap of the TSN.
pub(crate) fn fragments() -> [Vec<u8>; 3] {
    let message = m3ua(ISUP, 1, 2, &isup(5, IAM));
    [(2, u32::MAX, &message[..10]), (0, 0, &message[10..30]), (1, 1, &message[30..])]
        .map(|(flags, tsn, part)| sctp(7, &[data(flags, tsn, M3UA, part)]))
}

/// Bearer information in two segments: an action, and a codec list with G.711.
pub(crate) fn segments() -> [Vec<u8>; 2] {
    ["85 81 41 87 0000 01828302 0486", "85 81 00 87 0000 81 0583810101"].map(|it| apm(9, it))
}

#[test]
fn sctp_fragments_are_joined_in_any_order() {
    for order in [[0, 1, 2], [2, 1, 0], [0, 2, 1], [1, 0, 2]] {
        let run = Run::of(L::SCTP, &order.map(|index| fragments()[index].clone()));
        assert_eq!(run.pick(&["frame", "called", "retransmission"]), "3 4420123F", "{order:?}");
        assert!(run.summary.given_up.is_empty());
    }
}

#[test]
fn retransmitted_and_missing_fragments_are_accounted_for() {
    let run = |order: &[usize]| {
        Run::of(L::SCTP, &order.iter().map(|&index| fragments()[index].clone()).collect::<Vec<_>>())
    };
    assert_eq!(run(&[0, 1, 2, 0, 1, 2]).pick(&["frame", "retransmission"]), "3, 6 true");
    let repeated = run(&[0, 1, 1, 2, 2]);
    assert_eq!(repeated.pick(&["frame", "retransmission"]), "4");
    repeated.says("SCTP fragments that were retransmitted alone: 2");
    run(&[0, 2]).says("SCTP fragments of messages that were never completed: 2");
}

#[test]
fn ip_fragments_are_joined() {
    let whole = packet(1, &isup(5, IAM));
    let (head, tail) = whole.split_at(32);
    let v4 = [ipv4_piece(132, 9, 4, tail), ipv4_piece(132, 9, 0x2000, head)];
    let v6 = [("8400 0001 00000009", head), ("8400 0020 00000009", tail)]
        .map(|(header, part)| ipv6(44, &after(header, part)));
    for frames in [v4, v6] {
        assert_eq!(Run::of(L::RAW, &frames).pick(&["frame", "called"]), "2 4420123F");
        Run::of(L::RAW, &frames[..1]).says("IP datagrams that were never completed: 1");
    }
}

#[test]
fn a_repeated_tsn_is_marked_and_a_late_one_is_not() {
    let run = Run::of(L::SCTP, &[1, 3, 2, 3, 1, 32769].map(|tsn| packet(tsn, &isup(5, ANM))));
    assert_eq!(run.pick(&["frame", "retransmission"]), "1, 2, 3, 4 true, 5 true, 6");
    assert_eq!((run.summary.messages, run.summary.retransmissions), (6, 2));
}

#[test]
fn a_retransmission_on_another_path_is_marked() {
    let answer = packet(1, &isup(5, ANM));
    let run = Run::of(L::RAW, &[ipv4(132, &answer), ipv6(132, &answer)]);
    assert_eq!(run.pick(&["frame", "retransmission"]), "1, 2 true");
}

#[test]
fn a_new_association_with_the_same_numbers_is_no_retransmission() {
    let (answer, init) =
        (packet(1, &isup(5, ANM)), sctp(0, &[tlv(0x0100, &after("00000007", &[1; 12]))]));
    assert_eq!(
        Run::of(L::SCTP, &[answer.clone(), init, answer]).pick(&["frame", "retransmission"]),
        "1, 3"
    );
}

#[test]
fn a_repeated_signal_unit_is_marked() {
    let unit = |forward, cic| mtp2(forward, &mtp3(ISUP, 1, 2, &isup(cic, ANM)));
    let run = Run::of(L::MTP2, &[unit(1, 5), unit(2, 6), unit(1, 5), unit(2, 6), unit(3, 6)]);
    assert_eq!(run.pick(&["frame", "retransmission"]), "1, 2, 3 true, 4 true, 5");
}

#[test]
fn apm_segments_are_joined_and_explained() {
    let frame = |tsn, user: &[u8]| sctp(7, &[data(WHOLE, tsn, M3UA, &m3ua(BICC, 1, 2, user))]);
    let [first, last] = segments();
    let run = Run::of(L::SCTP, &[frame(1, &first), frame(1, &first), frame(2, &last)]);
    let whole = &run.objects()[2]["reassembled"][0];
    assert_eq!([&whole["context"], &whole["segments"]], [5, 2]);
    assert_eq!(whole["fields"]["action indicator"]["action"]["meaning"], "connect forward");
    assert_eq!(whole["fields"]["codec list"]["codec"]["type"]["meaning"], "G.711 A-law");
    assert!(run.summary.given_up.is_empty());

    Run::of(L::SCTP, &[frame(1, &first)]).says("APM sequences that were never completed: 1");
    Run::of(L::SCTP, &[frame(1, &last)]).says("APM segments out of sequence: 1");
}
