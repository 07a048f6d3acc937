//! The application transport parameter, its error notifications and bearer association transport.

use trunkline_codec::apm::bat::{Action, Bat};
use trunkline_codec::apm::{Context, Notification, Segment, bat_fault_offset, explain_information};
use trunkline_codec::isup::{Code, Value, explain};

use crate::samples::{self, octets};

pub(crate) fn run(content: &[u8]) {
    std::hint::black_box(Value::Group(explain(Code::APPLICATION_TRANSPORT, content)).to_string());
    let Ok(segment) = Segment::parse(content) else { return };
    match segment.encode() {
        Some(written) => assert_eq!(Segment::parse(&written), Ok(segment)),
        None => assert!(content.len() > u8::MAX.into()),
    }
    for context in [Context::BAT, Context::EUCEH] {
        let fields = explain_information(context, segment.information);
        std::hint::black_box(Value::Group(fields).to_string());
    }
    notifications(segment.information);
    bearer_association(segment.information);
}

fn notifications(information: &[u8]) {
    let written: Vec<u8> = Notification::all(information).flat_map(Notification::encode).collect();
    assert!(Notification::all(&written).eq(Notification::all(information)));
}

fn bearer_association(information: &[u8]) {
    assert!(bat_fault_offset(information).is_none_or(|offset| offset <= information.len()));
    let Ok(bat) = Bat::parse(information) else { return };
    assert_eq!(Bat::parse(&bat.encode()), Ok(Bat { unknown: None, ..bat }));
    if let Some(unknown) = bat.unknown {
        assert_eq!(Bat::parse(&unknown.report()), Ok(Bat::new(Action::NONE)));
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let others = [
        "4881 82 c0 00 00 ab",
        "85 81 c0 03041044 03041034",
        "80 81 c0 8582 85",
        "85 81 c0 0000 0388 83 350001c0000201",
        "85 81 c0 0000 0888 83 2020 763d300d0a",
        "85 81 c0 0000 0b85 83 0e82830b",
        "85 81 c0 0000 0685 81 01090000 e082 81 55",
    ];
    let bearer = samples::bearer_association(Action::CONNECT_FORWARD);
    others.map(octets).into_iter().chain(samples::segments()).chain([bearer]).collect()
}
