//! Call records of version 2.

use std::collections::{BTreeMap, BTreeSet};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use trunkline_control::config::NodeConfig;
use trunkline_control::{Extras, Node};

use crate::needs::{Need, lacks};
use crate::support::{File, Running, ends_with, trunkline, wait_until};

const SHEET: &str = "[[rate_sheet]]\ntrunks = 'west'\nfile = 'west.csv'\ncurrency = 'EUR'";

fn node(keys: &str) -> File {
    File::example_with("", &format!("[records]\nversion = 2\n{keys}"))
}

fn call(file: &File, calls: &str, prefix: &str) {
    file.generate(&["--calls", calls, "--from", "east", "--prefix", prefix]);
}

fn hold_a_call(file: &File) -> Running {
    let answered = file.counter("calls_answered");
    let load = file.load(&["--calls", "1", "--hold", "2m", "--from", "east", "--prefix", "4420"]);
    wait_until(|| file.counter("calls_answered") > answered);
    load
}

fn sequences(file: &File) -> Vec<u64> {
    file.records().iter().map(|record| record["sequence"].as_u64().unwrap()).collect()
}

#[track_caller]
fn assert_has(record: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(record.get(key), Some(value), "{key} of {record}");
    }
}

#[test]
fn a_record_has_what_a_carrier_bills_from() {
    let file = node(SHEET);
    file.write("west.csv", "Destination,Code,Rate\nUK,44,0.02\n\"London, inner\",4420,0.0045\n");
    file.edit("prefix = \"44\"", "prefix = \"44\"\nstrip = 2\nprepend = '7'");
    let node = file.run();
    call(&file, "1", "4420");
    call(&file, "1", "99");
    node.stop();
    let [answered, refused] = &file.records()[..] else { panic!() };
    let called = answered["called"].as_str().unwrap();
    let attempt = json!({
        "trunk": "west", "circuit": answered["to_circuit"], "vpci": null, "vci": null,
        "began": answered["attempts"][0]["began"].as_str().unwrap(), "cause": null,
    });
    let expected = json!({
        "version": 2, "type": "final", "called_normal": called, "routing_number": null,
        "called_out": called.replacen("44", "7", 1), "calling_out": answered["calling"],
        "route": "44", "route_prefix": "44", "rate": "0.0045", "rate_currency": "EUR",
        "rate_prefix": "4420", "rate_destination": "London, inner", "category": 10,
        "from_point_code": 500, "to_point_code": 2000, "to_vci": null, "redirecting": null,
        "cause": 16, "attempt_count": 1, "attempts": [attempt],
    });
    assert_has(answered, expected);
    assert!(answered["post_dial_delay_ms"].is_u64() && answered["cause_location"].is_u64());
    let expected = json!({
        "cause": 3, "route": null, "rate": null, "called_out": null, "to_point_code": null,
        "post_dial_delay_ms": null, "attempts": [],
    });
    assert_has(refused, expected);
}

#[test]
fn a_ported_number_is_recorded_and_rated_with_its_routing_number() {
    let route = "[[route]]\nprefix = '4499'\nname = 'UK \"mobile\"'\ntrunks = 'west'";
    let file = node(&format!("{SHEET}\n[portability]\nfile = 'ported.csv'\n{route}"));
    file.edit("workers = 1", "workers = 1\ncountry_code = '44'");
    file.write("west.csv", "Code,Rate\n44,0.02\n4499,0.09\n");
    // The generator ends a number with eight digits that count its calls.
    let rows = String::from_iter((0..10_000).map(|end| format!("447700{end:08},9912\n")));
    file.write("ported.csv", format!("number,routing_number\n{rows}"));
    let node = file.run();
    call(&file, "1", "447700");
    node.stop();
    let record = &file.records()[0];
    let expected = json!({
        "called_normal": record["called"], "called_normal_nature": 4, "routing_number": "9912",
        "route": "UK \"mobile\"", "route_prefix": "4499", "rate": "0.09", "rate_prefix": "4499",
    });
    assert_has(record, expected);
}

#[test]
fn each_failed_try_has_its_cause_in_json_and_in_csv() {
    let file = node("format = 'jsonl'");
    // A long number does not fit behind this prefix, so west cannot carry the call.
    let too_long = format!("point_code = 2000\nformat.prefix = '{}'", "7".repeat(12));
    file.edit("point_code = 2000", &too_long);
    file.edit("point_code = 500", "point_code = 500\nhairpin = true");
    file.edit("trunks = [\"east\"]", "trunks = ['west', 'east']");
    for (from, to) in [("'jsonl'", "'csv'"), ("'csv'", "'jsonl'")] {
        let node = file.run();
        call(&file, "1", "34000000000000000000");
        call(&file, "1", "44000000000000000000");
        node.stop();
        file.edit(from, to);
    }
    let [json, csv] = ["jsonl", "csv"].map(|format| {
        let mut paths = file.record_files().into_iter();
        std::fs::read_to_string(paths.find(|path| path.extension().unwrap() == format).unwrap())
    });
    let tries = |line: &str| {
        let attempts = line.parse::<Value>().unwrap()["attempts"].take();
        let all = attempts.as_array().unwrap().iter();
        Value::from_iter(all.map(|attempt| json!([attempt["trunk"], attempt["cause"]])))
    };
    let expected = json!([[["west", 28], ["east", null]], [["west", 28]]]);
    assert_eq!(Value::from_iter(json.unwrap().lines().map(tries)), expected);
    let csv = csv.unwrap();
    let [_, rerouted, failed] = Vec::from_iter(csv.lines())[..] else { panic!("{csv}") };
    assert!(rerouted.contains(" cause=28; ") && rerouted.ends_with(" answered\""), "{csv}");
    assert!(failed.ends_with(" cause=28\""), "{csv}");
}

#[test]
fn a_bisup_record_has_the_channels() {
    let file = node("");
    let path = "protocol = 'bisup'\n\
                path = [{ vpci = 5, vci = '40-40', bandwidth = 100000, assigns = true }]";
    file.edit("circuits = \"1-31,33-63\"", path);
    let node = file.run();
    call(&file, "1", "44");
    node.stop();
    let record = &file.records()[0];
    let expected =
        json!({"from_vpci": 5, "from_vci": 40, "to_vpci": 5, "to_vci": 40, "to_circuit": null});
    assert_has(record, expected);
    assert_has(&record["attempts"][0], json!({"vpci": 5, "vci": 40, "circuit": null}));
}

#[test]
fn a_long_call_has_interim_records_and_keeps_the_rate_that_it_began_with() {
    let file = node(&format!("interim = '1s'\n{SHEET}"));
    file.edit("workers = 1", "workers = 1\ndrain = '10ms'");
    file.write("west.csv", "Code,Rate\n44,0.01\n");
    let node = file.run();
    let held = hold_a_call(&file);
    file.write("west.csv", "Code,Rate\n44,0.07\n");
    ends_with(0, &mut file.command(&["reload"]));
    wait_until(|| file.counter("records_written") > 0);
    drop(held);
    // The neighbours' return resets the circuits, which ends the first call.
    call(&file, "1", "4421");
    node.stop();
    let (long, short): (Vec<_>, Vec<_>) = file
        .records()
        .into_iter()
        .partition(|record| record["called"].as_str().unwrap().starts_with("4420"));
    let (last, interim) = long.split_last().unwrap();
    assert_has(last, json!({"type": "final", "rate": "0.01"}));
    let expected = json!({
        "type": "interim", "id": last["id"], "rate": "0.01", "answered": last["answered"],
        "ended": null, "cause": null, "released_by": null,
    });
    assert_has(&interim[0], expected);
    assert!(interim[0]["duration_ms"].as_u64() > Some(0));
    assert_has(&short[0], json!({"rate": "0.07"}));
}

#[test]
fn the_sequence_goes_on_after_a_stop_and_jumps_after_a_kill_and_no_id_comes_twice() {
    let file = node("");
    file.edit("workers = 1", "workers = 2\ncores = []");
    for is_killed in [false, false, true, false] {
        let node = file.run();
        call(&file, "100", "44");
        wait_until(|| file.counter("records_written") == 100);
        if !is_killed {
            node.stop();
        }
    }
    let numbers = sequences(&file);
    assert!(numbers[..300].iter().copied().eq(1..=300));
    assert!(numbers[300] > 301 && numbers[399] == numbers[300] + 99, "{numbers:?}");
    let ids = BTreeSet::from_iter(file.records().iter().map(|record| record["id"].to_string()));
    assert_eq!(ids.len(), 400);
}

#[test]
fn a_stop_that_releases_a_call_records_it_and_leaves_no_gap() {
    let file = node("");
    file.edit("workers = 1", "workers = 1\ndrain = '10ms'");
    for _ in 0..2 {
        let node = file.run();
        let _held = hold_a_call(&file);
        node.stop();
    }
    assert_eq!(sequences(&file), [1, 2]);
}

#[test]
fn a_call_that_a_program_stops_the_node_under_is_a_gap_of_one() {
    let file = node("");
    file.edit("workers = 1", "workers = 1\ncores = []");
    let config = NodeConfig::read(file.path.as_ref()).unwrap();
    let mut embedded = Node::start(&config, Extras::default()).unwrap();
    let held = std::thread::scope(|scope| {
        let calling = scope.spawn(|| hold_a_call(&file));
        embedded.run_until(|| calling.is_finished()).unwrap();
        calling.join().unwrap()
    });
    drop((embedded.stop().unwrap(), held));
    let node = file.run();
    call(&file, "1", "44");
    node.stop();
    assert_eq!(sequences(&file), [2]);
}

#[test]
fn records_that_a_full_disk_loses_are_a_gap_of_their_number() {
    if lacks(&[Need::Namespaces]) {
        return;
    }
    let file = node("directory = 'disk'\nbacklog = 16\nwhen_full = 'count'");
    let script = "mkdir disk && mount -t tmpfs -o size=4m tmpfs disk && \
                  head -c 4m /dev/zero >disk/filler && exec \"$0\" run --with-parent node.toml";
    let mut command = Command::new("unshare");
    command.args(["--mount", "sh", "-c", script, env!("CARGO_BIN_EXE_trunkline")]);
    let node = file.run_as(command.current_dir(file.beside("")).stderr(Stdio::null()));
    call(&file, "1000", "44");
    let (lost, disk) = (file.counter("records_lost"), format!("/proc/{}/cwd/disk", node.0.id()));
    assert!(lost > 0);
    std::fs::remove_file(format!("{disk}/filler")).unwrap();
    wait_until(|| file.counter("records_written") == 1000 - lost);
    call(&file, "1", "44");
    wait_until(|| file.counter("records_written") == 1001 - lost);
    let open = std::fs::read_dir(disk).unwrap().next().unwrap().unwrap().path();
    let text = std::fs::read_to_string(open).unwrap();
    assert_has(&text.lines().last().unwrap().parse().unwrap(), json!({"sequence": 1001}));
}

#[test]
fn a_sequence_file_that_cannot_be_understood_keeps_the_node_from_starting() {
    let file = node("");
    file.run().stop();
    for (text, words) in [
        (r#"{"version":2}"#, "it has version 2"),
        (r#"{"version":1,"next":18446744073709551615}"#, "`next` is not from 1"),
        ("{", "sequence.json"),
    ] {
        file.write("state/sequence.json", text);
        let (_, error) = ends_with(1, &mut trunkline(&["run", "--with-parent", &file.path]));
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn csv_has_the_apostrophe_unless_told_and_each_version_has_files_of_its_own() {
    let file = File::example_with("", "[records]\nformat = 'csv'\nversion = 1\napostrophe = false");
    file.edit("\"west\"", "'1 \"w\", x'");
    let changes = [("version = 1", "version = 2"), ("= false", "= true"), ("version = 2", "")];
    for (from, to) in changes {
        let _killed = file.run();
        call(&file, "1", "44");
        wait_until(|| file.counter("records_written") == 1);
        file.edit(from, to);
        let (_, error) = ends_with(1, &mut file.command(&["reload"]));
        assert!(error.contains("[records], which needs a restart"), "{error}");
    }
    let expected = [("1", ""), ("2", ""), ("2", "'")];
    assert_eq!(file.record_files().len(), expected.len());
    for (path, (version, mark)) in file.record_files().iter().zip(expected) {
        let mut rows = csv::Reader::from_path(path).unwrap();
        let rows: Vec<BTreeMap<String, String>> = rows.deserialize().map(Result::unwrap).collect();
        let [row] = &rows[..] else { panic!("{rows:?}") };
        assert_eq!([&row["version"], &row["to_trunk"]], [version, &format!("{mark}1 \"w\", x")]);
        assert!(row["called"].starts_with(&format!("{mark}44")), "{row:?}");
        if version == "2" {
            assert_eq!([&row["called_out"], &row["route"]], [&row["called"], &format!("{mark}44")]);
            let tried = format!("Z 1 \"w\", x {} answered", row["to_circuit"]);
            assert!(row["attempts"].ends_with(&tried), "{row:?}");
        }
    }
}

#[test]
fn keys_that_cannot_be_met_are_refused() {
    for (keys, words) in [
        ("version = 3", "choose from 1 to 2"),
        ("interim = '30m'", "add `version = 2`"),
        ("version = 2\ninterim = '10ms'", "choose from 1s to 24h"),
    ] {
        File::example_with("", &format!("[records]\n{keys}")).assert_refused(words);
    }
}
