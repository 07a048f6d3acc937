//! Starting and stopping as a service.

use std::os::unix::net::UnixDatagram;
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use crate::support::{File, ends_with, trunkline, wait_until};

#[test]
fn an_operators_blocks_outlive_a_kill() {
    let file = File::example();
    let node = file.run();
    let neighbours = file.load(&["--calls", "1", "--hold", "2m"]);
    let blocked = || file.show("trunks")[1]["blocked"].take();
    wait_until(|| file.counter("calls_answered") == 1);
    ends_with(0, &mut file.command(&["block", "west", "40-44"]));
    drop((node, neighbours));
    let (node, _neighbours) = (file.run(), file.load(&["--calls", "1", "--hold", "2m"]));
    wait_until(|| file.counter("calls_answered") == 1);
    assert_eq!(blocked(), 5);
    drop(node);
    std::fs::write(file.beside("state/blocks.json"), "{\"version\":2}").unwrap();
    let (_, error) = ends_with(1, &mut trunkline(&["run", &file.path]));
    assert!(error.contains("blocks.json") && error.contains("version"), "{error}");
}

#[test]
fn sigterm_releases_the_calls_that_are_left_and_writes_their_records() {
    let file = File::example_with("drain = '200ms'", "[records]");
    let node = file.run();
    let load = file.load(&["--calls", "20", "--hold", "2m"]);
    wait_until(|| file.counter("calls_answered") == 20);
    node.stop();
    assert_eq!(load.report()["failures"]["cause_41"], 20);
    assert_eq!(file.records().iter().filter(|record| record["released_by"] == "node").count(), 20);
}

#[test]
fn the_service_manager_hears_of_readiness_life_and_the_end_and_the_log_is_json() {
    let file = File::example();
    let manager = UnixDatagram::bind(file.beside("notify")).unwrap();
    manager.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let hear = || {
        let mut words = [0; 64];
        let len = manager.recv(&mut words).unwrap();
        String::from_utf8_lossy(&words[..len]).trim().to_owned()
    };
    let mut command = std::process::Command::new("sh");
    command.args([
        "-c",
        "WATCHDOG_PID=$$ exec \"$0\" run --log-json \"$1\"",
        env!("CARGO_BIN_EXE_trunkline"),
        &file.path,
    ]);
    command.env("NOTIFY_SOCKET", file.beside("notify")).env("WATCHDOG_USEC", "400000");
    let mut node = file.run_as(command.stderr(Stdio::piped()));
    assert_eq!([hear(), hear(), hear()], ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
    node.signal(rustix::process::Signal::TERM);
    while hear() != "STOPPING=1" {}
    let log = std::io::read_to_string(node.0.stderr.take().unwrap()).unwrap();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.last().unwrap()["message"], "the node has stopped");
}
