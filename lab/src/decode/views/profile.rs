//! What a capture holds that Q.767 does not use on an international interconnection.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use trunkline_codec::isup::field::{self as f, Field, FieldValue};
use trunkline_codec::isup::{
    CalledStatus, Category, Cause, Cic, Code, Event, MAX_LEN, Medium, Message, MessageType,
    NatureOfAddress, Number, NumberingPlan, q767,
};

use super::render::{Form, Render};
use super::{json, text};
use crate::decode::{Decoded, Protocol, Summary};

const MAX_KINDS: usize = 4096;
/// The bits that are used of the optional indicators: closed user group and COLP, and in-band.
const USED_BITS: [(Code, u8); 2] =
    [(Code::OPTIONAL_FORWARD_INDICATORS, 0x83), (Code::OPTIONAL_BACKWARD_INDICATORS, 0x01)];

/// The departures of one message, each in words.
struct Departures<'a> {
    message: Message<'a>,
    found: Vec<String>,
}

impl Departures<'_> {
    fn value<T: FieldValue>(&mut self, name: &str, field: Field<T>, is_used: impl Fn(T) -> bool) {
        if let Some(value) = self.message.field(field).filter(|&value| !is_used(value)) {
            self.found.push(format!("{name} {}", value.bits()));
        }
    }

    fn zero<T: FieldValue>(&mut self, name: &str, field: Field<T>) {
        self.value(name, field, |value| value.bits() == 0);
    }

    fn parameters(&mut self) {
        let used = q767::parameters(self.message.kind());
        for parameter in self.message.optional().filter(|it| !used.contains(it.code)) {
            let name = parameter.code.text().unwrap_or("unknown");
            self.found.push(format!("parameter {:#04x} ({name})", parameter.code.0));
        }
    }

    fn lengths(&mut self) {
        let limits = [
            (Code::CALLED_NUMBER, q767::MAX_CALLED),
            (Code::USER_TO_USER_INFORMATION, q767::MAX_UUI),
        ];
        for (code, limit) in limits {
            if self.message.get(code).is_some_and(|content| content.len() > limit) {
                self.found.push(format!("{code} longer than {limit} octets"));
            }
        }
        if self.message.bytes().len() > MAX_LEN {
            self.found.push("more octets than MTP carries".to_owned());
        }
    }

    fn numbers(&mut self) {
        for code in [Code::CALLED_NUMBER, Code::CALLING_NUMBER, Code::CONNECTED_NUMBER] {
            let number = self.message.get(code).and_then(Number::parse);
            let Some(number) = number.filter(|number| !number.digits.is_empty()) else { continue };
            let (nature, plan) = (number.nature(), number.plan());
            if !matches!(nature, NatureOfAddress::NATIONAL | NatureOfAddress::INTERNATIONAL) {
                self.found.push(format!("{code} with nature of address {}", nature.0));
            }
            if plan != NumberingPlan::E164 {
                self.found.push(format!("{code} with numbering plan {}", plan.0));
            }
        }
    }

    fn forward_values(&mut self) {
        self.value("transmission medium requirement", f::MEDIUM, |medium| {
            matches!(medium, Medium::SPEECH | Medium::AUDIO | Medium::UNRESTRICTED_64)
        });
        self.value("calling party's category", f::CATEGORY, |category| {
            category.text().is_some()
                && !matches!(category, Category::UNKNOWN | Category::NATIONAL_OPERATOR)
        });
        self.zero("end-to-end method", f::FORWARD_END_TO_END_METHOD);
        self.zero("end-to-end information", f::FORWARD_END_TO_END_INFORMATION);
        self.zero("SCCP method", f::FORWARD_SCCP_METHOD);
        self.zero("forward call indicators for national use", f::FORWARD_NATIONAL_USE);
    }

    fn backward_values(&mut self) {
        self.value("called party's status", f::CALLED_STATUS, |it| it <= CalledStatus::FREE);
        self.zero("end-to-end method", f::BACKWARD_END_TO_END_METHOD);
        self.zero("end-to-end information", f::BACKWARD_END_TO_END_INFORMATION);
        self.zero("SCCP method", f::BACKWARD_SCCP_METHOD);
        self.zero("holding indicator", f::HOLDING);
        self.value("event", f::EVENT, |event| (Event::ALERTING..=Event::IN_BAND).contains(&event));
        self.zero("event presentation restricted", f::EVENT_RESTRICTED);
    }

    fn other_values(&mut self) {
        for (code, used) in USED_BITS {
            if let Some(&[bits, ..]) = self.message.get(code)
                && bits & !used != 0
            {
                self.found.push(format!("{code} with bits {:#04x}", bits & !used));
            }
        }
        match self.message.get(Code::CAUSE).map(Cause::read_standard) {
            Some(None) => self.found.push("cause that is not in the ITU coding".to_owned()),
            Some(Some(cause)) if !q767::uses_cause(cause) => {
                self.found.push(format!("cause {}", cause.0));
            }
            _ => {}
        }
    }
}

fn departures(decoded: &Decoded) -> Vec<String> {
    if decoded.protocol != Protocol::Isup {
        return vec![format!("the protocol {}", decoded.protocol.name())];
    }
    let body = &decoded.bytes[Cic::len_in(decoded.protocol.service())..];
    let used = Message::parse(body).ok().filter(|_| q767::uses(MessageType(decoded.code)));
    let Some(message) = used else { return vec![format!("message type {:#04x}", decoded.code)] };
    let mut departures = Departures { message, found: Vec::new() };
    departures.parameters();
    departures.lengths();
    departures.numbers();
    departures.forward_values();
    departures.backward_values();
    departures.other_values();
    departures.found
}

pub(super) struct Q767 {
    form: Form,
    messages: u64,
    departing: u64,
    /// How often each message type had each departure.
    kinds: BTreeMap<String, u64>,
    uncounted: u64,
}

impl Q767 {
    pub(super) fn new(form: Form) -> Self {
        Self { form, messages: 0, departing: 0, kinds: BTreeMap::new(), uncounted: 0 }
    }

    fn count(&mut self, kind: String) {
        if self.kinds.len() < MAX_KINDS || self.kinds.contains_key(&kind) {
            *self.kinds.entry(kind).or_default() += 1;
        } else {
            self.uncounted += 1;
        }
    }
}

impl Render for Q767 {
    fn message(&mut self, message: &Decoded, out: &mut String) -> fmt::Result {
        if message.place.is_retransmission {
            return Ok(());
        }
        self.messages += 1;
        let found = departures(message);
        if found.is_empty() {
            return Ok(());
        }
        self.departing += 1;
        found.iter().for_each(|departure| self.count(format!("{}: {departure}", message.name)));
        if self.form == Form::Text {
            text::heading(message, out)?;
            return writeln!(out, "{}  {}", message.name, found.join("; "));
        }
        json::write_identity(message, out);
        out.push_str(",\"forbidden\":");
        json::list(&found, out, |departure, out| json::string(departure, out));
        writeln!(out, "}}")
    }

    fn finish(&mut self, summary: &mut Summary, out: &mut String) -> fmt::Result {
        let Self { messages, departing, ref kinds, .. } = *self;
        summary.give_up("departures from Q.767 that the totals have no room for", self.uncounted);
        if self.form == Form::Json {
            let totals = serde_json::json!({ "messages": messages, "departing": departing, "forbidden": kinds });
            return writeln!(out, "{}", serde_json::json!({ "summary": totals }));
        }
        let gap = if departing > 0 { "\n" } else { "" };
        writeln!(out, "{gap}{departing} of {messages} messages hold something that Q.767 forbids")?;
        kinds.iter().try_for_each(|(kind, count)| writeln!(out, "{count:>8}  {kind}"))
    }
}
