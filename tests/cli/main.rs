//! The commands, through the real binary.

mod circuits;
mod decode;
mod faults;
mod least_cost;
mod monitor;
#[allow(dead_code, reason = "the tests against peers use the rest")]
#[path = "../interop/support/needs.rs"]
mod needs;
mod policy;
mod protocols;
mod rate_sheets;
mod record_details;
mod records;
mod reload;
mod route_tables;
mod routes;
mod service;
mod support;
mod trace;
mod wholesale;
mod workbook;

use std::path::{Path, PathBuf};

use support::{EXAMPLE, File, ends_with, json, trunkline};

fn shared_sample() -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples/node.toml");
    path.exists().then_some(path).or_else(|| {
        eprintln!("skipped: there is no shared sample beside this checkout");
        None
    })
}

#[test]
fn a_node_carries_the_generators_calls_and_shows_its_state() {
    let file = File::example();
    let node = file.run();
    assert_eq!(
        json(&mut file.command(&["show", "links"]))["links"][0]["reason"],
        "waiting for the peer to send INIT"
    );
    for round in 1..=2 {
        let report = json(&mut trunkline(&["load", &file.path, "--calls", "500", "--held", "20"]));
        assert_eq!([&report["attempted"], &report["completed"], &report["failed"]], [500, 500, 0]);
        assert_eq!(
            json(&mut file.command(&["show", "counters"]))["counters"]["calls_answered"],
            500 * round
        );
    }
    let trunks = json(trunkline(&["show", "trunks"]).env("TRUNKLINE_CONFIG", &file.path));
    assert_eq!([&trunks["trunks"][1]["circuits"], &trunks["trunks"][1]["idle"]], [62, 62]);
    for subject in ["links", "trunks", "alarms"] {
        assert!(
            ends_with(0, &mut file.command(&["show", subject])).0.contains("west"),
            "{subject}"
        );
    }
    let (report, _) =
        ends_with(1, &mut trunkline(&["load", &file.path, "--calls", "5", "--prefix", "99"]));
    assert!(report.contains("5 cause 3 (no route to destination)"), "{report}");
    node.stop();
    assert!(ends_with(1, &mut file.command(&["show", "links"])).1.contains("no node is running"));
}

#[test]
fn the_shared_sample_runs_unchanged() {
    let Some(sample) = shared_sample() else { return };
    let file = File::new(&std::fs::read_to_string(sample).unwrap());
    let node = file.run();
    assert_eq!(json(&mut trunkline(&["load", &file.path]))["completed"], 1000);
    node.stop();
}

#[test]
fn a_second_node_is_refused_and_one_that_was_killed_is_replaced() {
    let file = File::example();
    let node = file.run();
    assert!(ends_with(1, &mut trunkline(&["run", &file.path])).1.contains("already running"));
    drop(node);
    assert!(file.directory.path().join("state/control.sock").exists());
    file.run().stop();
}

#[test]
fn the_generator_explains_a_node_that_is_not_there() {
    let (_, error) =
        ends_with(1, &mut trunkline(&["load", &File::example().path, "--wait", "200ms"]));
    assert!(error.contains("link \"east\": no answer to INIT"), "{error}");
}

#[test]
fn check_opens_nothing_and_refuses_a_faulty_file_with_status_2() {
    let file = File::new(EXAMPLE);
    assert_eq!(json(&mut trunkline(&["check", &file.path]))["circuits"], 124);
    assert!(!file.directory.path().join("state").exists());
    let file = File::new(&EXAMPLE.replace("workers", "wrokers"));
    for command in ["check", "run", "load"] {
        let (_, error) = ends_with(2, &mut trunkline(&[command, &file.path]));
        assert!(
            error.contains("node.toml:10: node.wrokers: unknown key; did you mean `workers`?"),
            "{error}"
        );
    }
    ends_with(2, &mut trunkline(&["check", "/nonexistent/node.toml"]));
}

#[test]
fn the_demo_shows_one_call_and_reports_the_rest() {
    let drivers: &[&str] = if cfg!(feature = "dpdk") { &["udp", "dpdk"] } else { &["udp"] };
    for (driver, workers) in drivers.iter().flat_map(|driver| [(driver, "1"), (driver, "4")]) {
        let report = json(&mut trunkline(&[
            "demo",
            "--port",
            driver,
            "--calls",
            "20000",
            "--held",
            "5000",
            "--workers",
            workers,
        ]));
        assert_eq!(
            [&report["attempted"], &report["completed"], &report["failed"]],
            [20_000, 20_000, 0]
        );
        assert_eq!(report["driver"], *driver);
        assert!(
            report["calls_per_second"].as_f64() > Some(0.0)
                && report["latency_us"]["p999"].as_f64() > Some(0.0)
        );
        let mut flow: Vec<_> = report["flow"]
            .as_array()
            .unwrap()
            .iter()
            .map(|seen| seen["message"].as_str().unwrap())
            .collect();
        flow.sort_unstable();
        assert_eq!(flow, ["ACM", "ACM", "ANM", "ANM", "IAM", "IAM", "REL", "REL", "RLC", "RLC"]);
    }
}

#[test]
fn the_demo_runs_on_q767() {
    let demo = ["demo", "--protocol", "q767", "--port", "udp", "--calls", "500"];
    let report = json(&mut trunkline(&demo));
    assert_eq!([&report["completed"], &report["failed"], &report["unexpected"]], [500, 0, 0]);
    assert_eq!(report["flow"].as_array().unwrap().len(), 10);
    let (_, error) = ends_with(2, &mut trunkline(&["demo", "--protocol", "tup"]));
    assert!(error.contains("isup, q767"), "{error}");
}

#[test]
#[cfg(not(feature = "dpdk"))]
fn without_dpdk_a_file_that_asks_for_it_is_told_how_to_build_it() {
    let port = "[[port]]\nname = 'nic'\ndriver = 'dpdk'\ndevice = '0000:3b:00.0'\naddress = '192.0.2.1/24'";
    let (_, error) =
        ends_with(2, &mut trunkline(&["run", &File::new(&format!("{EXAMPLE}{port}")).path]));
    assert!(error.contains("cargo build --release --features dpdk"), "{error}");
    let (report, note) = ends_with(0, &mut trunkline(&["demo", "--calls", "10"]));
    assert!(note.contains("without DPDK") && report.contains("driver     udp"), "{note}{report}");
}
