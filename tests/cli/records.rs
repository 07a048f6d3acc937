//! The files of call records.

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::needs::{Need, lacks};
use crate::support::{File, wait_until};

#[test]
fn files_rotate_by_size_and_hold_each_attempt_once() {
    let file = File::example_with("", "[records]\nrotate_mib = 1");
    let node = file.run();
    assert_eq!(
        file.generate(&[
            "--calls", "9000", "--prefix", "44", "--prefix", "44", "--prefix", "99", "--from",
            "east"
        ])["failed"],
        3000
    );
    node.stop();
    let records = file.records();
    assert!(file.record_files().len() > 1);
    assert!(records.iter().map(|record| record["sequence"].as_u64().unwrap()).eq(1..=9000));
    let count = |cause: u8, by: &str| {
        records.iter().filter(|r| r["cause"] == cause && r["released_by"] == by).count()
    };
    assert_eq!([count(16, "calling"), count(3, "node")], [6000, 3000]);
    assert_eq!(
        [&records[0]["version"], &records[0]["from_trunk"]],
        [&Value::from(1), &"east".into()]
    );
}

#[test]
fn in_csv_text_stays_text_and_files_rotate_by_time() {
    let file = File::example_with("", "[records]\nformat = 'csv'\nrotate_every = '1s'");
    file.edit("name = \"transit\"", "name = '=1+1, \"x\"'");
    file.edit("prefix = \"44\"", "prefix = \"0044\"");
    let _node = file.run();
    file.generate(&["--calls", "1", "--prefix", "0044", "--from", "east"]);
    wait_until(|| file.record_files().iter().any(|path| path.extension().unwrap() == "csv"));
    let text = std::fs::read_to_string(&file.record_files()[0]).unwrap();
    assert!(
        text.starts_with("version,node,")
            && text.contains("\n1,\"'=1+1, \"\"x\"\"\",1,")
            && text.contains("'0044"),
        "{text}"
    );
}

#[test]
fn after_a_kill_the_next_node_closes_the_file_at_its_last_whole_line() {
    let file = File::example_with("", "[records]");
    let node = file.run();
    file.generate(&["--calls", "100"]);
    wait_until(|| file.counter("records_written") == 100);
    drop(node);
    let open = &file.record_files()[0];
    std::fs::write(open, std::fs::read_to_string(open).unwrap() + "{\"version\":1,\"no").unwrap();
    file.run().stop();
    assert_eq!(file.records().len(), 100);
}

#[test]
fn a_full_disk_raises_an_alarm_and_refuses_calls_or_counts_the_loss() {
    if lacks(&[Need::Namespaces]) {
        return;
    }
    for when_full in ["refuse", "count"] {
        let file = File::example_with(
            "",
            &format!("[records]\ndirectory = 'disk'\nbacklog = 1024\nwhen_full = '{when_full}'"),
        );
        let script = "mkdir disk && mount -t tmpfs -o size=4m tmpfs disk && head -c 4m /dev/zero >disk/filler && exec \"$0\" run node.toml";
        let mut command = Command::new("unshare");
        command.args(["--mount", "sh", "-c", script, env!("CARGO_BIN_EXE_trunkline")]);
        let node = file.run_as(command.current_dir(file.beside("")).stderr(Stdio::null()));
        let report = file.generate(&["--calls", "5000", "--window", "8"]);
        wait_until(|| file.has_alarm("records"));
        let [refused, lost] = ["calls_no_record", "records_lost"].map(|name| file.counter(name));
        assert_eq!((refused > 0, lost > 0), (when_full == "refuse", when_full == "count"));
        assert_eq!(report["failed"], refused);
        std::fs::remove_file(format!("/proc/{}/cwd/disk/filler", node.0.id())).unwrap();
        wait_until(|| {
            file.counter("records_written") == 5000 - refused - lost && !file.has_alarm("records")
        });
        assert_eq!(file.generate(&["--calls", "10"])["completed"], 10);
    }
}
