//! tshark reads the demo's capture.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::needs::{TSHARK, lacks};
use crate::support::node::{Report, TRUNKLINE};
use crate::support::process::{Process, command};

const CALLS: usize = 200;
/// Q.763 Table 4.
const CALL_MESSAGES: [(&str, &str); 5] =
    [("IAM", "1"), ("ACM", "6"), ("ANM", "9"), ("REL", "12"), ("RLC", "16")];
const RSC: &str = "18";

/// The `fields` of each frame that passes `filter`, with every checksum verified.
pub(crate) fn frames(capture: &Path, filter: &str, fields: &[&str]) -> Vec<Vec<String>> {
    let mut tshark = command("tshark");
    tshark.args(["-n", "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE"]);
    // TSN analysis would leave a repeated chunk undecoded, and put the fields out of step.
    tshark.args(["-o", "sctp.tsn_analysis:FALSE"]);
    tshark.args(["-Y", filter, "-T", "fields", "-r"]).arg(capture);
    tshark.args(fields.iter().flat_map(|field| ["-e", field]));
    let mut tshark = Process::start("tshark", &mut tshark);
    // A capture that is still being written may end in half a frame.
    assert!(tshark.wait().success() || tshark.log().contains("cut short"), "tshark failed");
    tshark.stdout().lines().map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

/// How often each ISUP message type occurs, with a retransmitted chunk counted once.
fn message_counts(capture: &Path) -> BTreeMap<String, usize> {
    let fields =
        ["sctp.verification_tag", "sctp.data_tsn_raw", "m3ua.message_class", "isup.message_type"];
    let (mut seen, mut counts) = (BTreeSet::new(), BTreeMap::new());
    for frame in frames(capture, "isup", &fields) {
        let chunks = frame[1].split(',').zip(frame[2].split(','));
        let transfers = chunks.filter(|&(_, class)| class == "1");
        for ((tsn, _), kind) in transfers.zip(frame[3].split(',')) {
            if seen.insert((frame[0].clone(), tsn.to_owned())) {
                *counts.entry(kind.to_owned()).or_default() += 1;
            }
        }
    }
    counts
}

fn read_the_demo(driver: &str) {
    if lacks(&[TSHARK]) {
        return;
    }
    let directory = TempDir::new().unwrap();
    let capture = directory.path().join("demo.pcap");
    let mut demo = command(TRUNKLINE);
    demo.args(["demo", "--json", "--port", driver, "--calls", &CALLS.to_string()]);
    let mut demo = Process::start("the demo", demo.arg("--capture").arg(&capture));
    assert!(demo.wait().success());
    let report: Value = serde_json::from_str(&demo.stdout()).unwrap();
    assert_eq!(report["driver"], driver);
    assert_eq!(Report(report).flawless(), CALLS as u64);

    // Status 1 is "good"; a checksum that was not verified has another.
    let checksums = frames(&capture, "!arp", &["ip.checksum.status", "sctp.checksum.status"]);
    assert!(!checksums.is_empty());
    checksums.iter().for_each(|statuses| assert_eq!(statuses, &["1", "1"]));

    let filter = "_ws.malformed || _ws.expert.severity >= warning";
    let faults = frames(&capture, filter, &["frame.number", "_ws.expert.message"]);
    assert!(faults.is_empty(), "{faults:?}");

    let counts = message_counts(&capture);
    let count = |code| counts.get(code).copied().unwrap_or(0);
    for (name, code) in CALL_MESSAGES {
        // Each message is seen on both sides of the node, and RLC also answers a circuit's reset.
        let expected = 2 * CALLS + if name == "RLC" { count(RSC) } else { 0 };
        assert_eq!(count(code), expected, "{name} among {counts:?}");
    }
}

#[test]
fn reads_the_demo_on_udp() {
    read_the_demo("udp");
}

#[cfg(feature = "dpdk")]
#[test]
fn reads_the_demo_on_dpdk() {
    read_the_demo("dpdk");
}
