//! The views and the filters.

use trunkline_codec::isup::{Cause, Cic};
use trunkline_codec::mtp::PointCode;
use trunkline_lab::decode::{Filter, View};

use crate::frames::*;
use crate::run::Run;

/// Sender, receiver, CIC and message, a second apart.
type Flow<'a> = [(u32, u32, u16, &'a str)];

const SAM: &str = "02 0200 02 0087";
/// It calls 49.
const SHORT_IAM: &str = "01 0020010a00 0200 03 041094";

/// An answered call from 1 to 2, and across it one in overlap from 2 to 3 that meets a busy user.
const TWO_CALLS: &Flow = &[
    (1, 2, 5, IAM),
    (2, 3, 9, SHORT_IAM),
    (2, 1, 5, ACM),
    (2, 3, 9, SAM),
    (2, 1, 5, ANM),
    (3, 2, 9, BUSY),
    (2, 3, 9, RLC),
    (1, 2, 5, REL),
    (2, 1, 5, RLC),
];

fn filtered(view: View, filter: Filter, flow: &Flow) -> Run {
    let frame = |&(opc, dpc, cic, message)| mtp3(ISUP, opc, dpc, &isup(cic, message));
    Run::new(view, filter, &pcap(141, &flow.iter().map(frame).collect::<Vec<_>>()))
}

fn show(view: View, flow: &Flow) -> Run {
    filtered(view, Filter::default(), flow)
}

#[test]
fn a_line_says_what_matters_of_a_message() {
    let flow = [
        (1, 2, 5, IAM),
        (2, 1, 5, "2c 01 00"),
        (2, 1, 5, BUSY),
        (1, 2, 1, "17 01 01 1e"),
        (1, 2, 1, "e0 0102"),
    ];
    let expected = [
        "     1  00:00:00.000250      1 > 2      ISUP  CIC 5     IAM  called 4420123F  calling 3312",
        "     2  00:00:01.000250      2 > 1      ISUP  CIC 5     CPG  alerting",
        "     3  00:00:02.000250      2 > 1      ISUP  CIC 5     REL  cause 17 (user busy)",
        "     4  00:00:03.000250      1 > 2      ISUP  CIC 1     GRS  31 circuits",
        "     5  00:00:04.000250      1 > 2      ISUP  CIC 1     unknown  type 0xe0",
    ];
    assert_eq!(show(View::Lines, &flow).text.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn the_full_view_opens_access_transport_and_keeps_unknown_octets() {
    let text = show(View::Full, &[(1, 2, 5, "09 01 0308 2802481b 1e028288 f402abcd 00 eeff")]).text;
    for part in [
        "ISUP ANM: answer (0x09), CIC 5\n  frame 1, 1970-01-01T00:00:00.000250Z, OPC 1, DPC 2",
        "  access transport (0x03)\n    display\n      text: H\\x1b\n    progress indicator\n",
        "      description: in-band information available (8)\n",
        "  unknown parameter (0xf4)\n    octets: abcd\n  further octets: eeff\n",
    ] {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

#[test]
fn json_has_every_parameter_with_its_fields() {
    let flow =
        [(1, 2, 5, IAM), (2, 1, 5, "09 01 3904 f490 fed0 00"), (1, 2, 5, "28 0c 0200 02 8090")];
    let run = show(View::Json, &flow);
    let [iam, answer, passed] = &run.objects()[..] else { panic!("{}", run.text) };
    let called = &iam["parameters"][4];
    assert_eq!([&called["name"], &called["hex"]], ["called party number", "0410440221f3"]);
    assert_eq!(called["fields"]["nature of address"]["code"], 4);
    assert_eq!(called["fields"]["digits"], "4420123F");
    assert_eq!(answer["parameters"][0]["fields"]["instructions"][1]["parameter"]["code"], 0xfe);
    assert_eq!([&passed["message"], &passed["carries"]], ["PAM", "REL"]);
}

#[test]
fn json_never_gives_one_short_parameter_the_text_of_another() {
    let messages: Vec<_> = (0..6000).map(|bits| format!("06 {:04x} 00", bits % 3000)).collect();
    let flow: Vec<_> = messages.iter().map(|message| (1, 2, 5, message.as_str())).collect();
    for (object, message) in show(View::Json, &flow).objects().iter().zip(&messages) {
        assert_eq!(object["parameters"][0]["hex"], message[3..7]);
    }
}

#[test]
fn a_call_has_its_times_and_its_cause() {
    let run = show(View::CallsJson, TWO_CALLS);
    let keys =
        ["called", "acm_seconds", "answer_seconds", "duration_seconds", "released_by", "cause"];
    assert_eq!(run.pick(&keys), "4978 null null null called 17, 4420123F 2.0 4.0 3.0 calling 16, ");
    assert_eq!(run.objects()[2]["summary"]["answer_ratio"], 0.5);
    let text = show(View::Calls, TWO_CALLS).text;
    assert!(text.contains("calls 2, answered 1, answer ratio 50.0%\n"), "{text}");
    assert!(text.ends_with("       1   50.0%  cause 17 (user busy)\n"), "{text}");
}

#[test]
fn calls_that_do_not_end_in_a_release_say_how_they_ended() {
    let flow = [
        (1, 2, 3, IAM),
        (2, 1, 1, "17 01 01 07"),
        (1, 2, 20, IAM),
        (2, 1, 20, SHORT_IAM),
        (1, 2, 20, ANM),
        (1, 2, 20, IAM),
        (1, 2, 30, REL),
    ];
    let run = show(View::CallsJson, &flow);
    let expected = "1 false reset, 3 false dual seizure, 4 true end not seen, 6 false open, ";
    assert_eq!(run.pick(&["frame", "answered", "end"]), expected);
    assert_eq!(run.objects()[4]["summary"]["releases_without_iam"], 1);
}

#[test]
fn filters_choose_whole_calls() {
    let frames = |filter| filtered(View::Json, filter, TWO_CALLS).pick(&["frame"]);
    let number = |digits: &str| Filter { numbers: vec![digits.into()], ..Filter::default() };
    let (first, second) = ("1, 3, 5, 8, 9", "2, 4, 6, 7");
    assert_eq!(frames(number("20123")), first);
    assert_eq!(frames(number("3312")), first);
    assert_eq!(frames(number("497")), second);
    assert_eq!(frames(Filter { causes: vec![Cause::USER_BUSY], ..Filter::default() }), second);
    assert_eq!(frames(Filter { causes: vec![Cause::USER_BUSY], ..number("3312") }), "");
    assert_eq!(frames(Filter { cics: vec![Cic(1)..=Cic(5)], ..Filter::default() }), first);
    assert_eq!(frames(Filter { point_codes: vec![PointCode(3)], ..Filter::default() }), second);
}

#[test]
fn a_filter_does_not_carry_over_to_the_next_call_on_the_circuit() {
    let flow =
        [(1, 2, 5, IAM), (2, 1, 5, BUSY), (1, 2, 5, RLC), (1, 2, 5, SHORT_IAM), (2, 1, 5, ANM)];
    let filter = Filter { numbers: vec!["4420".into()], ..Filter::default() };
    assert_eq!(filtered(View::Json, filter, &flow).pick(&["frame"]), "1, 2, 3");
}

#[test]
fn a_filter_shows_the_dual_seizure_that_a_call_met() {
    let flow = [(1, 2, 5, IAM), (2, 1, 5, SHORT_IAM), (2, 1, 5, ANM), (2, 1, 5, SHORT_IAM)];
    let filter = Filter { numbers: vec!["4420".into()], ..Filter::default() };
    assert_eq!(filtered(View::Json, filter, &flow).pick(&["frame"]), "1, 2, 3");
}

#[test]
fn the_ladder_puts_exchanges_in_the_order_of_the_call() {
    let flow = [(2, 3, 1, "12"), (1, 2, 5, IAM), (2, 3, 9, IAM), (3, 1, 9, BUSY)];
    let expected = [
        " frame     seconds   1                     2                     3",
        "     1    0.000000   |                     |------- RSC -------->|  ISUP CIC 1",
        "     2    1.000000   |--- IAM 4420123F --->|                     |  ISUP CIC 5",
        "     3    2.000000   |                     |--- IAM 4420123F --->|  ISUP CIC 9",
        "     4    3.000000   |<-------------- REL cause 17 --------------|  ISUP CIC 9",
    ];
    assert_eq!(show(View::Ladder, &flow).text.lines().collect::<Vec<_>>(), expected);
    let picture = show(View::LadderSvg, &flow).text;
    assert!(picture.starts_with("<svg ") && picture.ends_with("</svg>\n"));
    assert!(
        picture.contains(r#"<path d="M510 168H130""#) && picture.contains("REL</tspan> cause 17")
    );
}

#[test]
fn the_profile_lists_what_q767_forbids() {
    assert_eq!(
        show(View::Q767, TWO_CALLS).text,
        "0 of 9 messages hold something that Q.767 forbids\n"
    );
    let flow = [
        (1, 2, 5, "01 0020010a08 0205 03 011094 3d011f 00"),
        (2, 1, 5, "2c 06 00"),
        (2, 1, 5, "2f 0200 02 80e1"),
        (2, 1, 5, "0c 0200 02 8094"),
    ];
    let expected = "[parameter 0x3d (hop counter),called party number with nature of address 1,\
        transmission medium requirement 8], [event 6], [message type 0x2f], [cause 20], ";
    assert_eq!(show(View::Q767Json, &flow).pick(&["forbidden"]), expected);
}
