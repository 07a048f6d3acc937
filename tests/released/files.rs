//! Node files, route tables, saved blocks and the B-ISUP codes file keep their meaning.

use serde_json::{Value, json};

use crate::expected::Answers;
use crate::node::{BISUP, Node, TRANSIT, pick};

/// The files whose ports are on loopback, so that they can be run.
const RUNNABLE: [&str; 5] = [
    TRANSIT,
    BISUP,
    "a2a7f1e/examples/bicc-mediation.toml",
    "a2a7f1e/examples/q767-gateway.toml",
    "a2a7f1e/packaging/node.toml",
];
const OTHERS: [&str; 7] = [
    "a2a7f1e/examples/bicc-serving.toml",
    "a2a7f1e/examples/dpdk-server.toml",
    "a2a7f1e/examples/raw-sctp.toml",
    "a2a7f1e/examples/osmo-stp/generator.toml",
    "a2a7f1e/examples/osmo-stp/node.toml",
    "a2a7f1e/examples/osmo-stp/standby.toml",
    "files/every-key.toml",
];

fn add_routes(answers: &mut Answers, node: &Node, name: &str, calls: &[&str]) {
    for call in calls {
        answers.add(&format!("{name}: route {call}"), node.outcome(&format!("route {call}")));
    }
}

#[test]
fn node_files_open_whole_and_choose_the_same_routes() {
    let mut answers = Answers::default();
    for name in RUNNABLE.into_iter().chain(OTHERS) {
        let node = Node::new(name);
        answers.add(name, node.json("check node.toml"));
        add_routes(&mut answers, &node, name, &["442071234567", "34911234567", "1555"]);
    }
    let gateway = Node::new("a2a7f1e/examples/q767-gateway.toml");
    let calls =
        ["34911234567 --from national", "3491123456789012 --from national", "4420 --from spain"];
    add_routes(&mut answers, &gateway, "gateway", &calls);
    let calls = [
        "7212345 --from packet",
        "721 --from packet",
        "7212345678901 --from packet",
        "7212345 --from east",
        "7212345 --from packet --medium broadband",
    ];
    add_routes(&mut answers, &Node::new("files/every-key.toml"), "every key", &calls);
    answers.assert_as_released("node-files");
}

#[test]
fn node_files_run_with_the_same_trunks_and_carry_calls() {
    let mut answers = Answers::default();
    for name in RUNNABLE {
        let node = Node::new(name);
        let _process = node.run();
        answers.add(&format!("{name}: trunks"), node.json("show trunks"));
        answers.add(&format!("{name}: paths"), node.json("show paths"));
        let report = node.json("load node.toml --calls 10 --wait 1m");
        answers.add(&format!("{name}: calls"), pick(&report, &["completed", "unexpected"]));
    }
    answers.assert_as_released("running-nodes");
}

#[test]
fn route_tables_choose_the_same_routes() {
    let node = Node::new(TRANSIT).with("routes = ['routes.csv', 'routes-utf16.csv']", "");
    let mut answers = Answers::default();
    answers.add("check", node.json("check node.toml"));
    let calls = [
        "442071234567",
        "441611234567",
        "0034911234567",
        "0033123",
        "003312345",
        "00331234567",
        "4930 --from east",
        "4930 --from west",
        "4930 --from west --medium audio",
        "351211234",
        "35312",
        "1555",
    ];
    add_routes(&mut answers, &node, "tables", &calls);
    answers.assert_as_released("route-tables");
}

#[test]
fn saved_blocks_are_restored() {
    let mut answers = Answers::default();
    for (name, blocks, subject, list) in [
        (TRANSIT, "blocks.json", "circuits --limit 200", "/circuits/listed"),
        (BISUP, "blocks-bisup.json", "paths", "/paths"),
    ] {
        let node = Node::new(name);
        node.place(blocks, "state/blocks.json");
        let _process = node.run();
        // They are applied when a trunk comes into service.
        node.outcome("load node.toml --calls 1 --wait 1m");
        let shown = node.json(&format!("show {subject}"));
        let listed = shown.pointer(list).unwrap().as_array().unwrap().iter();
        let blocked = listed.filter(|item| item["blocks"] != json!([]));
        let blocked = blocked.map(|item| pick(item, &["trunk", "cic", "vpci", "blocks"]));
        answers.add(blocks, Value::from_iter(blocked));
    }
    answers.assert_as_released("saved-blocks");
}

#[test]
fn a_codes_file_gives_the_same_codes() {
    let node = Node::new(BISUP).with("", "[bisup]\ncodes = 'codes.toml'");
    let mut answers = Answers::default();
    answers.add("decode", node.outcome("decode bisup.pcapng --codes codes.toml"));

    let _process = node.run();
    let _neighbours = node.spawn("load node.toml --rate 50 --duration 5m --mix dbr --wait 1m");
    let mut trace = node.outcome("trace --trunk west --count 40 --codes codes.toml");
    let messages = trace["output"].as_array_mut().unwrap();
    let iam = messages.iter().find(|message| message["message"] == "IAM").unwrap();
    let parameters = iam["parameters"].as_array().unwrap().iter();
    let mut codes = Vec::from_iter(parameters.map(|parameter| parameter["code"].as_u64()));
    codes.sort_unstable();
    answers.add("the type of IAM", iam["type"].clone());
    answers.add("its parameters", Value::from(codes));
    answers.assert_as_released("codes");
}
