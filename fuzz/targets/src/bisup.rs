//! B-ISUP: a message is read, explained and copied, edited, and converted to Q.763 and back.

use trunkline_codec::bisup::traffic::{Capability, List, Traffic};
use trunkline_codec::bisup::{
    Kind, MAX_LEN, Message, Name, Parameter, Resource, Writer, explain, neutral,
};
use trunkline_codec::isup::{self, Value};

use crate::input::Input;
use crate::samples::{self, PROFILE};

/// The type, and the length that does not count these three octets.
const BEFORE_BODY: usize = 3;

const READERS: [fn(&[u8]); 3] = [broadband, with_right_length, narrowband];

pub(crate) fn run(input: &[u8]) {
    let mut input = Input(input);
    input.choose(&READERS)(input.0);
}

fn with_right_length(octets: &[u8]) {
    let Some(([code, ..], body)) = octets.split_first_chunk::<BEFORE_BODY>() else { return };
    broadband(&[&[*code][..], &(body.len() as u16).to_be_bytes(), body].concat());
}

fn broadband(octets: &[u8]) {
    let Ok(message) = Message::parse(&PROFILE, octets) else {
        return assert!(Message::fault_offset(octets) <= octets.len());
    };
    let mut copy = Writer::like(&message);
    copy.copy_rest(&message);
    let again = Message::parse(&PROFILE, copy.octets()).expect("a well-formed copy");
    assert!(again.parameters().eq(message.parameters()));
    assert_eq!((again.sids(), again.cause()), (message.sids(), message.cause()));

    message.parameters().for_each(parameter);
    traffic(&message);
    in_place(&message);
    let forms = [
        neutral::form(&message, true),
        neutral::form(&message, false),
        neutral::second_segment(&message),
    ];
    for mut form in forms.into_iter().flatten() {
        from_form(&form.message());
        if neutral::retain(&PROFILE, &mut form, |parameter| parameter.name.is_some()).is_ok() {
            from_form(&form.message());
        }
    }
}

fn parameter(Parameter { name, content, .. }: Parameter) {
    std::hint::black_box(Value::Group(explain(name, content)).to_string());
    if let Some(resource) = Resource::parse(content) {
        assert_eq!(Resource::parse(&resource.encode()), Some(resource));
    }
    if let Some(list) = List::parse(content) {
        let mut out = Writer::new(&PROFILE, Kind::Iam);
        list.write(Name::Cdvt, &[], &mut out);
        assert_eq!(out.message().get(Name::Cdvt), Some(content));
    }
    if name == Some(Name::Narrowband) {
        assert!(neutral::repack(content, content.len() / 2).len() <= content.len() / 2);
    }
}

fn traffic(message: &Message) {
    let Some(traffic) = Traffic::default().with_rates_of(message) else { return };
    let mut out = Writer::new(&PROFILE, Kind::Iam);
    traffic.write(&mut out);
    assert_eq!(Traffic::default().with_rates_of(&out.message()), Some(traffic));
    if let Some(read) =
        message.get(Name::Bearer).and_then(|bearer| Capability::read(bearer, &traffic))
    {
        assert_eq!(Capability::read(&read.encode(), &traffic), Some(read));
    }
}

/// What a leg reads and edits in place agrees with what conversion gives.
fn in_place(message: &Message) {
    // A leg refuses any other before it reads it.
    if !message.kind().is_some_and(|kind| kind.mandatory().is_within(message.names())) {
        return;
    }
    let form = neutral::form(message, true);
    assert_eq!(neutral::has_valid_lengths(message), form.is_ok());
    if form.is_ok() && message.kind() == Some(Kind::Iam) {
        assert!(neutral::initial_address(message).is_some());
    }
    let mut draft = neutral::Draft::copy_of(message);
    let codes: Vec<_> = draft.shared().map(|parameter| parameter.code).collect();
    for &code in &codes {
        if draft.get(code).is_some() && draft.set(code, &[1, 2, 3]).is_ok() {
            assert_eq!(draft.get(code), Some(&[1, 2, 3][..]));
        }
        draft.retain(|parameter| parameter.code != code);
        assert_eq!(draft.get(code), None);
    }
    assert_eq!(draft.message().sids(), message.sids());
}

/// Whatever an ISUP leg may pass on.
fn narrowband(octets: &[u8]) {
    if let Ok(message) = isup::Message::parse(octets) {
        from_form(&message);
    }
}

/// A form is a well-formed message of Q.763, and gives a well-formed one of B-ISUP.
fn from_form(form: &isup::Message) {
    assert_eq!(isup::Message::parse(form.bytes()), Ok(*form));
    let Some(head) = neutral::head(&PROFILE, form) else { return };
    for is_narrowband in [false, true] {
        let mut out = Writer::with_head(&PROFILE, head);
        neutral::write(&PROFILE, form, is_narrowband, &mut out);
        assert!(out.octets().len() <= MAX_LEN);
        let written = Message::parse(&PROFILE, out.octets()).expect("a well-formed message");
        if let Ok(again) = neutral::form(&written, false) {
            assert_eq!(isup::Message::parse(again.message().bytes()), Ok(again.message()));
        }
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let every_parameter = Name::ALL.map(|name| {
        Writer::new(&PROFILE, Kind::Iam).put(name, &[0x80, 0x84, 1, 1, 1, 1]).octets().to_vec()
    });
    let broadband = samples::bisup_messages().into_iter().chain(every_parameter);
    let narrowband =
        samples::isup_messages().into_iter().map(|draft| [&[2], draft.message().bytes()].concat());
    broadband.map(|octets| [vec![1], octets].concat()).chain(narrowband).collect()
}
