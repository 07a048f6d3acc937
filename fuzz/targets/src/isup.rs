//! ISUP and BICC: a message is read, explained and rebuilt, and then edited step by step.

use trunkline_codec::isup::{
    Cic, Code, DigitString, Draft, Group, Message, MessageType, Number, Parameter, Value, elements,
    explain, fault_offset, split_cic,
};
use trunkline_codec::mtp::ServiceIndicator;

use crate::input::{Input, script};
use crate::samples;

pub(crate) fn run(input: &[u8]) {
    let mut input = Input(input);
    let service = input.choose(&[ServiceIndicator::ISUP, ServiceIndicator::BICC]);
    let mut steps = input.steps();
    let Some(Ok((cic, body))) = steps.next().map(|first| split_cic(service, first.0)) else {
        return;
    };
    let mut written = vec![0; Cic::len_in(service) + body.len()];
    cic.write(body, &mut written);
    assert_eq!(split_cic(service, &written), Ok((cic, body)));

    let Ok(message) = Message::parse(body) else {
        return assert!(fault_offset(body) <= body.len());
    };
    read(&message);
    group(cic, &message);
    rebuild(&message);
    if let Ok(mut draft) = Draft::copy_of(&message) {
        steps.for_each(|step| edit(&mut draft, step));
    }
}

fn read(message: &Message) {
    assert_eq!(Message::parse(message.bytes()), Ok(*message));
    assert_eq!(message.initial_address().is_some(), message.kind() == MessageType::IAM);
    assert_eq!(
        message.cause(),
        message.get(Code::CAUSE).and_then(trunkline_codec::isup::Cause::read)
    );
    std::hint::black_box(message.instructions());
    for Parameter { code, value } in message.parameters() {
        std::hint::black_box(message.instructions_for(code));
        let fields = explain(code, value);
        assert!(value.is_empty() || !fields.is_empty(), "{code:?} is passed over in silence");
        std::hint::black_box(Value::Group(fields).to_string());
        assert!(elements(value).flat_map(|(_, element)| element).eq(value));
        Number::parse(value).inspect(number);
    }
}

fn number(number: &Number) {
    let Ok(digits) = DigitString::collect(number.digits.iter()) else { return };
    assert_eq!(number.digits.to_string().parse().as_ref(), Ok(&digits));
    if let Some(word) = number.digits.word() {
        assert!(
            (0..number.digits.len())
                .map(|place| (word >> (4 * place)) as u8 & 0x0f)
                .eq(number.digits.iter())
        );
    }
    let written = digits.encode(&number.indicators);
    let again = Number::parse(&written).expect("a number");
    assert!(again.digits.iter().eq(number.digits.iter()));
    assert_eq!((again.nature(), again.plan()), (number.nature(), number.plan()));
}

fn group(cic: Cic, message: &Message) {
    let Ok(group) = Group::parse(cic, message) else { return };
    assert!(group.status.iter().count() <= Group::MAX_CIRCUITS && group.last() >= cic);
    // Only a message that has a range is written with its supervision type.
    if message.is_mandatory(Code::RANGE_AND_STATUS) {
        assert_eq!(Group::parse(cic, &group.draft().message()), Ok(group));
    }
}

/// A new message that is given the same parameters has them, unless a pointer cannot reach so far.
fn rebuild(message: &Message) {
    let mut draft = Draft::new(message.kind());
    let mandatory = message.parameters().count() - message.optional().count();
    let added =
        message.parameters().enumerate().try_for_each(|(place, Parameter { code, value })| {
            if place < mandatory { draft.set(code, value) } else { draft.push(code, value) }
        });
    if added.is_ok() {
        assert!(draft.message().parameters().eq(message.parameters()));
    } else {
        assert!(message.bytes().len() >= Draft::CAPACITY);
    }
}

/// An edit leaves a well-formed message, and changes only the parameter that it names.
fn edit(draft: &mut Draft, mut step: Input) {
    let (before, action, code) = (draft.clone(), step.index(4), Code(step.octet()));
    let outcome = match action {
        0 => draft.set(code, step.0).map(|()| assert_eq!(draft.message().get(code), Some(step.0))),
        1 => draft.push(code, step.0),
        2 => {
            draft.remove(code);
            Ok(())
        }
        _ => {
            draft.retype(MessageType(code.0));
            return assert_eq!(Message::parse(draft.message().bytes()), Ok(draft.message()));
        }
    };
    let (before, after) = (before.message(), draft.message());
    assert_eq!(Message::parse(after.bytes()), Ok(after));
    assert!(outcome.is_ok() || before == after, "a refused edit changed the message");
    let is_other = |parameter: &Parameter| parameter.code != code;
    assert!(before.parameters().filter(is_other).eq(after.parameters().filter(is_other)));
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let every_parameter =
        (1..=u8::MAX).map(Code).filter(|code| code.text().is_some()).map(|code| {
            Draft::with(MessageType::ANM, &[(code, &[1, 0x81, 1, 1, 1, 1, 1, 1])]).expect("it fits")
        });
    let edits = [vec![0, Code::CALLED_NUMBER.0, 3, 0x10, 0x21], vec![2, Code::HOP_COUNTER.0]];
    let seed = |draft: Draft| {
        let first = [&[1, 0], draft.message().bytes()].concat();
        script(&[0], &[&[first][..], &edits].concat())
    };
    samples::isup_messages().into_iter().chain(every_parameter).map(seed).collect()
}
