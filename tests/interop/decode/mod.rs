//! `trunkline decode` and tshark read the same captures, and must find the same in them.

mod bicc_network;
mod reading;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;
use trunkline_codec::isup::{Cic, Code, Draft, Message, MessageType};
use trunkline_codec::mtp::ServiceIndicator;

use self::reading::{Reading, by_tshark, decode};
use crate::support::needs::{TSHARK, lacks};
use crate::support::node::TRUNKLINE;
use crate::support::process::{Process, command};

const MTP3: u32 = 141;

fn samples() -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples");
    path.exists().then_some(path).or_else(|| {
        eprintln!("skipped: there are no shared samples beside this checkout");
        None
    })
}

fn octets(object: &Value, key: &str) -> Vec<u8> {
    hex::decode(object[key].as_str().unwrap_or_default()).unwrap()
}

/// The node's writer makes the message anew from its type and its parameters alone.
fn assert_written_back(object: &Value) {
    let mut draft = Draft::new(MessageType(object["type"].as_u64().unwrap() as u8));
    let mandatory = draft.message().parameters().count();
    let parameters = object["parameters"].as_array().unwrap();
    for (index, parameter) in parameters.iter().enumerate() {
        let code = Code(parameter["code"].as_u64().unwrap() as u8);
        let write = if index < mandatory { Draft::set } else { Draft::push };
        write(&mut draft, code, &octets(parameter, "hex")).unwrap();
    }
    let is_bicc = object["protocol"] == "bicc";
    let cic_len =
        Cic::len_in(if is_bicc { ServiceIndicator::BICC } else { ServiceIndicator::ISUP });
    let mut written = vec![0; cic_len + draft.message().bytes().len()];
    Cic(object["cic"].as_u64().unwrap() as u32).write(draft.message().bytes(), &mut written);

    let whole = octets(object, "hex");
    let seen = &whole[..whole.len() - octets(object, "octets").len()];
    let copy = Draft::copy_of(&Message::parse(&seen[cic_len..]).unwrap()).unwrap();
    assert_eq!(copy.message().bytes(), &seen[cic_len..]);
    // An end marker with no parameter before it goes against Q.763 1.8, and is not written anew.
    if parameters.len() == mandatory && seen.len() == written.len() + 1 {
        assert_eq!(seen.last(), Some(&0), "{object}");
        let differences = seen.iter().zip(&written).filter(|(seen, written)| seen != written);
        assert_eq!(differences.map(|(_, &pointer)| pointer).collect::<Vec<_>>(), [0], "{object}");
    } else {
        assert_eq!(hex::encode(written), hex::encode(seen));
    }
}

/// Compares every message that tshark accepts, and returns ours.
fn compare(capture: &Path, tshark_options: &[&str]) -> Vec<Value> {
    let (theirs, refused) = by_tshark(capture, tshark_options);
    let mut objects = decode(capture);
    objects.retain(|object| !refused.contains(&object["frame"].as_u64().unwrap()));
    for (object, theirs) in objects.iter().zip(&theirs) {
        // tshark 4.0 passes over the optional part of SDM, which Q.763 Table 53 gives it.
        let is_beyond_tshark = object["message"] == "SDM" && theirs.has_no_parameters();
        let ours = Reading::of(object);
        let ours = if is_beyond_tshark { ours.without_parameters() } else { ours };
        assert_eq!(&ours, theirs, "{object}");
        assert_written_back(object);
    }
    assert_eq!(objects.len(), theirs.len());
    objects
}

fn kinds(objects: &[Value], protocol: &str) -> BTreeSet<String> {
    let objects = objects.iter().filter(|object| object["protocol"] == protocol);
    objects.map(|object| object["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_public_captures_are_read_as_tshark_reads_them() {
    let Some(samples) = samples().filter(|_| !lacks(&[TSHARK])) else { return };
    let checked = ["-o", "mtp2.capture_contains_frame_check_sequence:TRUE"];
    for (name, messages) in [
        ("isup_load_generator.pcap", 5265),
        ("m3ua_isup.cap", 470),
        ("sctp-test.cap", 0),
        ("SCTP-INIT-Collision.cap", 0),
    ] {
        assert_eq!(compare(&samples.join("captures").join(name), &checked).len(), messages);
    }
}

#[test]
fn the_public_messages_are_read_as_tshark_reads_them() {
    let Some(samples) = samples().filter(|_| !lacks(&[TSHARK])) else { return };
    let table = std::fs::read_to_string(samples.join("messages.tsv")).unwrap();
    let mut file = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65535, MTP3].map(u32::to_le_bytes).concat();
    let mut accepted = 0;
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        let service = match row[..] {
            ["itu", _, "yes", ..] => ServiceIndicator::ISUP,
            ["bicc", _, "yes", ..] => ServiceIndicator::BICC,
            _ => continue,
        };
        accepted += 1;
        let label = (accepted << 14 | 9000_u32).to_le_bytes();
        let frame = [&[service.0][..], &label, &hex::decode(row[1]).unwrap()].concat();
        let len = frame.len() as u32;
        file.extend([accepted, 0, len, len].map(u32::to_le_bytes).as_flattened());
        file.extend(frame);
    }
    let directory = TempDir::new().unwrap();
    let capture = directory.path().join("messages.pcap");
    std::fs::write(&capture, file).unwrap();
    assert!(accepted > 70);
    assert_eq!(compare(&capture, &[]).len(), accepted as usize);
}

#[test]
fn the_demos_are_read_as_tshark_reads_them() {
    if lacks(&[TSHARK]) {
        return;
    }
    let directory = TempDir::new().unwrap();
    let capture = directory.path().join("demo.pcap");
    for protocol in ["isup", "q767", "bicc"] {
        let mut demo = command(TRUNKLINE);
        demo.args(["demo", "--port", "udp", "--calls", "50", "--protocol", protocol, "--capture"]);
        assert!(Process::start("the demo", demo.arg(&capture)).wait().success());
        let objects = compare(&capture, &[]);
        let is_new_call = |it: &&Value| it["message"] == "IAM" && it["retransmission"].is_null();
        assert_eq!(objects.iter().filter(is_new_call).count(), 100, "{protocol}");
    }
}

#[test]
fn bicc_between_two_nodes_is_read_as_tshark_reads_it() {
    if lacks(&[TSHARK]) {
        return;
    }
    let directory = TempDir::new().unwrap();
    let capture = directory.path().join("bicc.pcap");
    bicc_network::record(&capture);
    let objects = compare(&capture, &[]);
    let seen = kinds(&objects, "bicc");
    for kind in ["IAM", "APM", "ACM", "ANM", "REL", "RLC"] {
        assert!(seen.contains(kind), "no {kind} among {seen:?}");
    }
    assert!(objects.iter().any(|object| object["retransmission"] == true));
}
