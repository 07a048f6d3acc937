//! BICC and B-ISUP through the binary.

use serde_json::Value;

use crate::support::{File, ends_with, json, trunkline, wait_until};

fn demo(protocol: &str, calls: u32) -> Value {
    let report =
        json(&mut trunkline(&["demo", "--protocol", protocol, "--calls", &calls.to_string()]));
    assert_eq!(
        [&report["completed"], &report["failed"], &report["unexpected"]],
        [calls, 0, 0],
        "{report}"
    );
    report
}

#[test]
fn the_bicc_demo_completes_its_calls() {
    demo("bicc", 100_000);
}

#[test]
fn the_bisup_demo_completes_its_calls() {
    assert!(
        demo("bisup", 100_000)["flow"]
            .as_array()
            .unwrap()
            .iter()
            .any(|seen| seen["message"] == "IAA")
    );
}

#[test]
fn without_its_bearer_controller_a_node_raises_an_alarm_and_refuses_calls() {
    let file = File::example_with("", "[bearer]\ndriver = 'socket'\nsocket = 'bearer.sock'");
    let _node = file.run();
    wait_until(|| file.has_alarm("bearer"));
    assert_eq!(file.generate(&["--calls", "5"])["failures"]["cause_41"], 5);
    let mut simulator = trunkline(&["bearer-sim", file.beside("bearer.sock").to_str().unwrap()]);
    let simulator = file.run_as(simulator.stderr(std::process::Stdio::null()));
    wait_until(|| !file.has_alarm("bearer"));
    assert_eq!(file.generate(&["--calls", "5"])["completed"], 5);
    drop(simulator);
    wait_until(|| file.has_alarm("bearer"));
}

#[test]
fn bisup_runs_on_an_operators_codes_and_its_trace_is_read_by_them() {
    let file = File::example_with("", "[bisup]\ncodes = 'codes.toml'");
    let trunk = "protocol = 'bisup'\npath = [{ vpci = 1, vci = '32-99', bandwidth = 1000000, assigns = true }]";
    file.edit("circuits = \"1-31,33-63\"", trunk);
    let codes = file.beside("codes.toml");
    std::fs::write(&codes, "[messages]\nIAM = 0x06").unwrap();
    assert!(ends_with(2, &mut trunkline(&["check", &file.path])).1.contains("have the same code"));
    std::fs::write(&codes, "[messages]\nIAM = 0xf0").unwrap();
    let _node = file.run();
    let _load = file.load(&["--rate", "50", "--hold", "200ms", "--duration", "2m", "--mix", "dbr"]);
    wait_until(|| file.show("paths")[1]["channels_used"].as_u64() > Some(0));
    let capture = file.beside("trace.pcapng");
    let [capture, codes] = [&capture, &codes].map(|path| path.to_str().unwrap());
    ends_with(0, &mut file.command(&["trace", "--count", "60", "-w", capture]));
    let (text, _) = ends_with(0, &mut trunkline(&["decode", capture, "--codes", codes, "-v"]));
    assert!(text.contains("B-ISUP IAM: initial address (0xf0), OSID "), "{text}");
    assert!(!ends_with(0, &mut trunkline(&["decode", capture])).0.contains("IAM"));
}
