//! The lines of the operator's and the bearer controller's sockets, at a node with calls.

use trunkline_control::operator::{Request, Response};

use crate::exchange;
use crate::input::{Input, script};
use crate::transit::{Transit, bearer_events};

const MAX_LINES: usize = 16;
/// Stands in a line for the token of one of the calls.
const TOKEN: u8 = b'$';

const REQUESTS: [&str; 14] = [
    r#""links""#,
    r#""alarms""#,
    r#"{"status":{"maps":true}}"#,
    r#"{"circuits":{"trunk":"isup","circuits":"1-3,33","limit":10}}"#,
    r#"{"calls":{"trunk":"bisup","circuits":null,"limit":10}}"#,
    r#"{"maintain":{"action":"block","trunk":"isup","circuits":"1-34","hardware":true,"wait_ms":9}}"#,
    r#"{"maintain":{"action":"query","trunk":"bicc","circuits":null,"hardware":false,"wait_ms":9}}"#,
    r#"{"maintain":{"action":"reset","trunk":"bisup","circuits":"1/32,sid:1,2","hardware":false,"wait_ms":9}}"#,
    r#"{"maintain":{"action":"check","trunk":"bisup","circuits":"1","hardware":false,"wait_ms":9}}"#,
    r#"{"maintain":{"action":"unblock","trunk":"q767","circuits":"1","hardware":false,"wait_ms":9}}"#,
    r#"{"route":{"number":"+7 20","from":"isup","medium":0}}"#,
    r#"{"trace":{"link":"isup"}}"#,
    r#"{"trace":{"trunk":"isup"}}"#,
    r#"{"reload":{"dry_run":true}}"#,
];

/// A line that is a request goes to the node as one, and any other comes from its controller.
pub(crate) fn run(input: &[u8]) {
    let lines = || input.split_inclusive(|&octet| octet == b'\n').take(MAX_LINES);
    // A node costs far more than a line, so none is started for what only the JSON reader sees.
    if !lines()
        .any(|line| serde_json::from_slice::<serde_json::Value>(&with_token(line, 0)).is_ok())
    {
        return;
    }
    let mut transit = Transit::start(1);
    let calls = [exchange::call(0, 3, &[])[..1].to_vec(), exchange::call(4, 5, &[])].concat();
    exchange::play(&mut transit, Input(&script(&[], &calls)));
    let tokens: Vec<_> = transit.orders().iter().map(|order| order.token.0).collect();
    for (line, &token) in lines().zip(tokens.iter().cycle()) {
        match serde_json::from_slice(line) {
            Ok(request) => ask(&transit, request),
            Err(_) => transit.node.write_as_controller(&with_token(line, token)),
        }
    }
    transit.node.write_as_controller(b"\n");
    transit.finish();
}

fn with_token(line: &[u8], token: u64) -> Vec<u8> {
    line.split(|&octet| octet == TOKEN).collect::<Vec<_>>().join(token.to_string().as_bytes())
}

/// Only a command waits for its response, and the client can read every response.
fn ask(transit: &Transit, request: Request) {
    let may_wait = matches!(request, Request::Maintain(_));
    let Some(response) = transit.node.response(transit.node.request(request)) else {
        return assert!(may_wait, "the node does not answer");
    };
    let line = serde_json::to_string(&response).expect("a response is written");
    let read = serde_json::from_str::<Response>(&line);
    assert!(read.is_ok(), "{read:?} in {line}");
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let events = bearer_events().map(|event| {
        let mut line = Vec::new();
        event.write(None, &mut line);
        [br#"{"token":$,"#, &line[1..]].concat().repeat(3)
    });
    REQUESTS.map(|line| format!("{line}\n").into_bytes()).into_iter().chain(events).collect()
}
