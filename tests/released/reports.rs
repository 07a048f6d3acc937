//! The keys of all JSON output, the counters, the HTTP routes and the metrics.

use std::io::Write;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Map, Value, json};

use crate::expected::Answers;
use crate::node::{BISUP, Node, TRANSIT, pick, values};
use crate::process::{Running, wait_until};

fn add_keys(answers: &mut Answers, node: &Node, lines: &[&str]) {
    for line in lines {
        answers.add_keys(line, &node.json(line));
    }
}

#[test]
fn a_running_node_reports_the_same_keys_and_counters() {
    let (node, mut answers) = (Node::new(TRANSIT), Answers::default());
    let _process = node.run();
    let neighbours = node.hold_a_call();
    let shown = ["links", "trunks", "circuits", "calls", "counters", "workers"];
    for line in shown.map(|subject| format!("show {subject}")) {
        answers.add_keys(&line, &node.json(&line));
    }
    for line in ["block west 40-41", "unblock west 40-41", "reset west 40", "query west"] {
        answers.add(line, node.json(line));
    }
    node.edit("prefix = \"34\"", "prefix = \"35\"");
    add_keys(&mut answers, &node, &["reload --dry-run", "reload"]);
    neighbours.stop();
    wait_until(|| node.json("show alarms")["alarms"]["standing"] != json!([]));
    add_keys(&mut answers, &node, &["show alarms"]);
    answers.assert_as_released("isup-reports");
}

#[test]
fn a_bisup_node_reports_the_same_keys() {
    let (node, mut answers) = (Node::new(BISUP), Answers::default());
    let _process = node.run();
    let _neighbours = node.hold_a_call();
    add_keys(&mut answers, &node, &["show paths", "show calls"]);
    for line in ["block west 2", "check-path west 2", "unblock west 2", "reset west 2/999"] {
        answers.add(line, node.outcome(line));
    }
    answers.assert_as_released("bisup-reports");
}

#[test]
fn the_tools_report_the_same_keys() {
    let (node, mut answers) = (Node::new(TRANSIT), Answers::default());
    let demos = ["isup", "bicc"].map(|name| format!("demo --port udp --calls 5 --protocol {name}"));
    add_keys(&mut answers, &node, &[&demos[0], &demos[1]]);
    for view in ["", "--calls", "--profile q767"] {
        let line = format!("decode isup.pcapng {view}");
        answers.add(&line, node.outcome(&line));
    }
    node.write("sys/devices/system/cpu/online", "0-3");
    node.write("proc/self/status", "CapEff:\t0\nCpus_allowed_list:\t0-3");
    let doctor = node.outcome("doctor every-key.toml --root .");
    answers.add_keys("doctor", &doctor);
    answers.add("doctor's status", doctor["status"].clone());
    answers.add_keys("load with no node", &node.outcome("load node.toml --wait 100ms"));

    let simulator = node.spawn("bearer-sim bearer.sock --json");
    wait_until(|| node.path("bearer.sock").exists());
    simulator.signal(rustix::process::Signal::TERM);
    answers.add("bearer-sim", simulator.report());

    let _process = node.run();
    answers.add_keys("load", &node.outcome("load node.toml --calls 2 --prefix 44 --prefix 99"));
    let _neighbours = node.spawn("load node.toml --rate 50 --duration 5m --wait 1m");
    let trace = node.outcome("trace --count 60");
    let mut messages = trace["output"].as_array().unwrap().iter();
    answers.add_keys("trace", messages.find(|message| message["message"] == "IAM").unwrap());
    answers.assert_as_released("tool-reports");
}

#[test]
fn the_log_has_the_same_keys() {
    let (node, mut answers) = (Node::new(TRANSIT), Answers::default());
    let mut command = node.command("run --with-parent node.toml");
    command.env("TRUNKLINE_LOG_JSON", "true").env("TRUNKLINE_LOG", "info");
    let mut process = Running(command.stderr(Stdio::piped()).spawn().unwrap());
    wait_until(|| node.status("show links") == Some(0));
    let log = process.0.stderr.take().unwrap();
    process.stop();
    let lines = values(std::io::read_to_string(log).unwrap().as_bytes());
    answers.add_keys("a line", &lines[0]);
    answers.assert_as_released("log");
}

fn ask(address: SocketAddr, request: &str) -> Value {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream.write_all(format!("{request} HTTP/1.1\r\nHost: node\r\n\r\n").as_bytes()).unwrap();
    let reply = std::io::read_to_string(stream).unwrap();
    let (head, body) = reply.split_once("\r\n\r\n").unwrap();
    let head = head.to_lowercase();
    let content_type = head.lines().find_map(|line| line.strip_prefix("content-type: "));
    json!({"status": head[9..12], "type": content_type.unwrap().replace(' ', ""), "body": body})
}

/// The type of each metric, and each of its series with the labels and their values.
fn metrics(text: &str) -> Map<String, Value> {
    let entry = |line: &str| match line.strip_prefix("# TYPE ") {
        Some(rest) => {
            rest.split_once(' ').map(|(name, kind)| (format!("type of {name}"), kind.into()))
        }
        None if line.starts_with('#') => None,
        None => line.rsplit_once(' ').map(|(series, _)| (series.replace('"', "'"), true.into())),
    };
    text.lines().filter_map(entry).collect()
}

#[test]
fn http_has_the_same_routes_and_metrics() {
    let mut answers = Answers::default();
    for (name, file) in [("isup", TRANSIT), ("bisup", BISUP)] {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let node = Node::new(file).with(&format!("http = '{address}'"), "");
        let _process = node.run();
        let head = |request| pick(&ask(address, request), &["status", "type"]);
        answers.add(&format!("{name}: health with no neighbour"), head("GET /health"));
        node.json("load node.toml --calls 1 --wait 1m");
        let _neighbours = node.spawn("load node.toml --calls 1 --hold 5m --wait 1m");
        wait_until(|| node.json("show counters")["counters"]["calls_answered"] == 2);
        let routes = ["GET /", "GET /health", "HEAD /healthz", "GET /metrics", "GET /status.json"];
        for request in routes.into_iter().chain(["GET /other", "POST /"]) {
            answers.add(&format!("{name}: {request}"), head(request));
        }
        let body = |request| ask(address, request)["body"].as_str().unwrap().to_owned();
        answers.add(&format!("{name}: metrics"), metrics(&body("GET /metrics")));
        let status = serde_json::from_str(&body("GET /status.json")).unwrap();
        answers.add_keys(&format!("{name}: status"), &status);
    }
    answers.assert_as_released("http");
}
