//! Version 1 of the bearer control protocol.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::{Value, json};
use trunkline_control::bearer::{Event, Request, Token};

use crate::expected::{Answers, fixture};
use crate::node::{Node, pick, values};
use crate::process::wait_until;

/// Requests, by their kind.
type Heard = Arc<Mutex<BTreeMap<String, Vec<Value>>>>;

#[test]
fn every_line_is_read_and_written_as_before() {
    let mut answers = Answers::default();
    for line in values(&std::fs::read(fixture("files/bearer.jsonl")).unwrap()) {
        if let Some(name) = line["event"].as_str() {
            let mut written = Vec::new();
            let event: Event = serde_json::from_value(line.clone()).unwrap();
            event.write(line["token"].as_u64().map(Token), &mut written);
            answers.add(&format!("event {name}"), values(&written).remove(0));
        } else {
            let request: Request = serde_json::from_value(line.clone()).unwrap();
            let name = format!("request {}", line["request"].as_str().unwrap());
            answers.add(&name, serde_json::to_value(request).unwrap());
        }
    }
    answers.assert_as_released("bearer-lines");
}

/// What a controller that was written for the release says to a request.
fn events(request: &Value) -> Vec<Value> {
    let token = &request["token"];
    let established = json!({"event": "established", "token": token});
    let prepared = json!({
        "event": "prepared", "address": "490001", "bnc_id": "00000001", "characteristics": 2,
        "codecs": ["0101"], "token": token,
    });
    match request["request"].as_str().unwrap() {
        "hello" => vec![json!({"event": "hello", "version": 1})],
        "ping" => vec![json!({"event": "pong"})],
        "prepare" if request["receives"] == true => vec![prepared, established],
        "prepare" => vec![prepared],
        "establish" => vec![established],
        _ => Vec::new(),
    }
}

fn serve(mut stream: &UnixStream, heard: &Heard) {
    for line in BufReader::new(stream).lines().map_while(Result::ok) {
        let request: Value = serde_json::from_str(&line).unwrap();
        let reply = String::from_iter(events(&request).iter().map(|event| format!("{event}\n")));
        let kind = request["request"].as_str().unwrap().to_owned();
        heard.lock().unwrap().entry(kind).or_default().push(request);
        if stream.write_all(reply.as_bytes()).is_err() {
            return;
        }
    }
}

#[test]
fn a_released_controller_serves_bicc_calls() {
    let node = Node::new("a2a7f1e/examples/bicc-serving.toml");
    // The controller is a thread of this test, which a busy host may keep waiting.
    node.edit("timeout = \"1s\"", "timeout = \"30s\"");
    let (listener, heard) =
        (UnixListener::bind(node.path("bearer.sock")).unwrap(), Heard::default());
    let shared = heard.clone();
    thread::spawn(move || {
        for stream in listener.incoming().map(Result::unwrap) {
            let heard = shared.clone();
            thread::spawn(move || serve(&stream, &heard));
        }
    });
    let _process = node.run();
    wait_until(|| heard.lock().unwrap().contains_key("ping"));
    let report = node.json("load node.toml --calls 2 --window 1 --wait 1m");
    wait_until(|| heard.lock().unwrap().contains_key("release"));

    let mut answers = Answers::default();
    answers.add("calls", pick(&report, &["completed", "unexpected"]));
    let heard = heard.lock().unwrap().clone();
    answers.add("kinds of request", Value::from_iter(heard.keys().cloned()));
    answers.add("the first line", heard["hello"][0].clone());
    for (kind, requests) in heard {
        answers.add_keys(&format!("request {kind}"), &requests.into());
    }
    answers.assert_as_released("bearer-session");
}
