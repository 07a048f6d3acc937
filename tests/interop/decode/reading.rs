//! What each of the two decoders says of a message.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::support::node::TRUNKLINE;
use crate::support::process::{command, output_of};

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Reading {
    frame: u64,
    is_bicc: bool,
    opc: Option<u64>,
    dpc: Option<u64>,
    cic: Option<u64>,
    kind: Option<u64>,
    called: Option<String>,
    subsequent: Option<String>,
    calling: Option<String>,
    cause: Option<u64>,
    parameters: Vec<u64>,
}

impl Reading {
    pub(super) fn of(object: &Value) -> Self {
        let text = |key: &str| object[key].as_str().map(str::to_owned);
        let parameters = object["parameters"].as_array().unwrap().iter();
        Self {
            frame: object["frame"].as_u64().unwrap(),
            is_bicc: object["protocol"] == "bicc",
            opc: object["opc"].as_u64(),
            dpc: object["dpc"].as_u64(),
            cic: object["cic"].as_u64(),
            kind: object["type"].as_u64(),
            called: text("called"),
            subsequent: text("subsequent"),
            calling: text("calling"),
            cause: object["cause"].as_u64(),
            parameters: parameters.map(|parameter| parameter["code"].as_u64().unwrap()).collect(),
        }
    }

    pub(super) fn has_no_parameters(&self) -> bool {
        self.parameters.is_empty()
    }

    pub(super) fn without_parameters(self) -> Self {
        Self { subsequent: None, parameters: Vec::new(), ..self }
    }

    /// tshark has one field for the digits of several parameters, so the parameter decides.
    fn take(&mut self, name: &str, shown: &str) {
        let digits = || Some(shown.to_owned()).filter(|digits| !digits.is_empty());
        match (name, self.parameters.last()) {
            ("isup.cic" | "bicc.cic", None) => self.cic = shown.parse().ok(),
            ("isup.message_type", None) => self.kind = shown.parse().ok(),
            ("isup.parameter_type", _) if shown != "0" => {
                self.parameters.extend(shown.parse::<u64>())
            }
            ("isup.called", Some(0x04)) => self.called = digits(),
            ("isup.subsequent_number", Some(0x05)) => self.subsequent = digits(),
            ("isup.calling", Some(0x0a)) => self.calling = digits(),
            ("isup.cause_indicator", Some(0x12)) => self.cause = shown.parse().ok(),
            _ => {}
        }
    }
}

pub(super) fn decode(capture: &Path) -> Vec<Value> {
    let lines = output_of(command(TRUNKLINE).args(["decode", "--json"]).arg(capture));
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn attribute<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    line.split_once(&format!(" {key}=\""))?.1.split('"').next()
}

/// The messages of the frames that tshark accepts, and the numbers of the frames that it does not.
///
/// Its PDML has an element a line, and keeps apart the messages that share a frame.
pub(super) fn by_tshark(capture: &Path, options: &[&str]) -> (Vec<Reading>, BTreeSet<u64>) {
    let mut tshark = command("tshark");
    // TSN analysis would leave a retransmission undecoded.
    tshark.args(["-n", "-o", "sctp.tsn_analysis:FALSE"]);
    let pdml = output_of(tshark.args(options).args(["-T", "pdml", "-r"]).arg(capture));
    let (mut readings, mut refused) = (Vec::<Reading>::new(), BTreeSet::new());
    let (mut frame, mut opc, mut dpc) = (0, None, None);
    for line in pdml.lines() {
        let shown = attribute(line, "show").unwrap_or_default();
        match attribute(line, "name").unwrap_or_default() {
            "frame.number" => frame = shown.parse().unwrap(),
            "mtp3.opc" | "m3ua.protocol_data_opc" => opc = shown.parse().ok(),
            "mtp3.dpc" | "m3ua.protocol_data_dpc" => dpc = shown.parse().ok(),
            name @ ("isup" | "bicc") => {
                let is_bicc = name == "bicc";
                readings.push(Reading { frame, is_bicc, opc, dpc, ..Reading::default() });
            }
            "_ws.malformed" => drop(refused.insert(frame)),
            name => readings.last_mut().into_iter().for_each(|reading| reading.take(name, shown)),
        }
    }
    readings.retain(|reading| !refused.contains(&reading.frame));
    (readings, refused)
}
