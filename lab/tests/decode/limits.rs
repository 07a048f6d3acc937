//! No input makes a table grow without bound, and what a limit costs is reported.

use std::io;

use trunkline_codec::isup::Cause;
use trunkline_lab::decode::{Decoder, Filter, Frame, LinkType as L, Summary, View};

use crate::frames::*;

/// The summary of `count` frames, and the most memory that they took.
fn flood(
    view: View,
    filter: &Filter,
    link: L,
    count: u32,
    make: fn(u32) -> Vec<u8>,
) -> (Summary, u64) {
    let mut summary = Summary::default();
    let memory = allocation_counter::measure(|| {
        let mut decoder = Decoder::new(filter.clone().before(view.sink(io::sink(), io::sink())));
        for number in 0..count {
            let (bytes, number) = (&make(number), u64::from(number) + 1);
            decoder.frame(&Frame { link, interface: 0, number, time: None, bytes }).unwrap();
            decoder.flush().unwrap();
        }
        summary = decoder.finish().unwrap();
    });
    (summary, memory.bytes_max)
}

/// With `count` frames the table is full, so twice as many must take no more memory.
#[track_caller]
fn is_bounded(
    view: View,
    filter: &Filter,
    link: L,
    count: u32,
    make: fn(u32) -> Vec<u8>,
    cost: &str,
) {
    let (_, memory) = flood(view, filter, link, count, make);
    let (summary, more) = flood(view, filter, link, 2 * count, make);
    // A hash table doubles its index once when removals have used up the free places.
    assert!(more <= memory + memory / 4, "{memory} octets became {more}");
    assert!(summary.given_up.keys().any(|what| what.contains(cost)), "{summary}");
}

fn endless_calls(number: u32) -> Vec<u8> {
    mtp3(BICC, 1, 2, &[&number.to_le_bytes()[..], &bytes(IAM)].concat())
}

#[test]
fn the_tables_of_the_layers_are_bounded() {
    let check = |link, count, make, cost| {
        is_bounded(View::Lines, &Filter::default(), link, count, make, cost);
    };
    check(L::RAW, 1000, |id| ipv4_piece(132, id as u16, 0x2000, &[0; 800]), "IP datagrams");
    check(L::RAW, 1000, |at| ipv4_piece(132, 1, 0x2001 + at as u16, &[0; 8]), "IP datagrams");
    check(L::SCTP, 5000, |tag| sctp(tag, &[data(WHOLE, 1, 46, &[0])]), "SCTP flows");
    check(L::SCTP, 2000, |tsn| sctp(7, &[data(0, tsn, M3UA, &[0; 800])]), "SCTP fragments");
    check(L::MTP2, 40_000, |n| mtp2(n as u8 & 0x7f, &mtp3(3, n >> 7, 2, &[0])), "MTP2 units");
    let first = |cic| mtp3(BICC, 1, 2, &apm(cic, &format!("8581 4187 0000 {}", "00".repeat(200))));
    check(L::MTP3, 5000, first, "APM sequences");
}

#[test]
fn the_tables_of_the_views_are_bounded() {
    let all = Filter::default();
    is_bounded(View::Ladder, &all, L::MTP3, 3000, endless_calls, "ladder");
    is_bounded(View::Calls, &all, L::MTP3, 140_000, endless_calls, "calls listed before");
}

#[test]
fn what_a_filter_holds_back_is_bounded() {
    let busy = Filter { causes: vec![Cause::USER_BUSY], ..Filter::default() };
    is_bounded(View::Lines, &busy, L::MTP3, 140_000, endless_calls, "filter");
    let chatter = |_| mtp3(ISUP, 1, 2, &isup(1, ACM));
    is_bounded(View::Lines, &busy, L::MTP3, 300_000, chatter, "filter");
}
