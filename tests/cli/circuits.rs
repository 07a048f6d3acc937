//! Showing circuits and calls, and `block`, `unblock`, `reset` and `query`.

use std::process::Command;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::{self, File, Running, ends_with, wait_until};

const MAINTENANCE: [&str; 4] = ["block", "unblock", "reset", "query"];

/// The example node, running.
struct Node {
    neighbours: Option<Running>,
    _process: Running,
    file: File,
}

impl Node {
    fn alone(file: File) -> Self {
        Self { neighbours: None, _process: file.run(), file }
    }

    /// With neighbours that keep this many calls up from east to west, and place no others. They stay
    /// when a command has ended those calls, since they may have more of it to acknowledge.
    fn with_calls(count: usize) -> Self {
        let mut node = Self::alone(File::example());
        let calls = count.to_string();
        let options =
            ["--from", "east", "--prefix", "44", "--calls", &calls, "--hold", "2m", "--stay"];
        node.neighbours = Some(node.file.load(&options));
        wait_until(|| {
            node.calls("").iter().filter(|call| call["phase"] == "answered").count() == count
                && node.circuits("").iter().all(|circuit| circuit["state"] != "resetting")
        });
        node
    }

    fn command(&self, line: &str) -> Command {
        self.file.command(&Vec::from_iter(line.split_whitespace()))
    }

    #[track_caller]
    fn text(&self, line: &str) -> String {
        ends_with(0, &mut self.command(line)).0
    }

    /// The lines of a table, with one space between their words.
    #[track_caller]
    fn rows(&self, line: &str) -> Vec<String> {
        let text = self.text(line);
        text.lines().map(|row| Vec::from_iter(row.split_whitespace()).join(" ")).collect()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        support::json(&mut self.command(line))
    }

    #[track_caller]
    fn assert_fails(&self, status: i32, line: &str, words: &str) {
        let (output, error) = ends_with(status, &mut self.command(line));
        assert!(output.is_empty() && error.contains(words), "{line}: {output}{error}");
    }

    fn circuits(&self, selection: &str) -> Vec<Value> {
        self.listed("circuits", selection)
    }

    fn calls(&self, selection: &str) -> Vec<Value> {
        self.listed("calls", selection)
    }

    fn listed(&self, subject: &str, selection: &str) -> Vec<Value> {
        let page = self.json(&format!("show {subject} {selection}"));
        page[subject]["listed"].as_array().unwrap().clone()
    }
}

#[test]
fn circuits_are_shown_by_trunk_and_range() {
    let node = Node::alone(File::example());
    let heading = "TRUNK CIRCUITS STATE BLOCKS";
    let east = ["east 1-31 resetting", "east 33-63 resetting"];
    let west = ["west 1-31 resetting", "west 33-63 resetting"];
    assert_eq!(node.rows("show circuits"), [&[heading][..], &east, &west].concat());
    assert_eq!(node.rows("show circuits west")[1..], west);
    assert_eq!(
        node.rows("show circuits west 5,30-34")[1..],
        ["west 5 resetting", "west 30-31 resetting", "west 33-34 resetting"]
    );
    assert_eq!(
        node.rows("show circuits --limit 4")[1..],
        ["east 1-4 resetting", "and 120 more; name a trunk, or raise --limit"]
    );
    let first = json!({"trunk": "west", "cic": 5, "state": "resetting", "blocks": []});
    assert_eq!(
        node.json("show circuits west 5-7 --limit 1"),
        json!({"circuits": {"total": 3, "listed": [first]}})
    );
}

#[test]
fn calls_are_shown_by_either_leg() {
    let mut node = Node::with_calls(3);
    let (calls, rows) = (node.calls(""), node.rows("show calls"));
    assert_eq!((rows.len(), &*rows[0]), (4, "FROM TO CIRCUITS PHASE AGE"));
    for (call, row) in calls.iter().zip(&rows[1..]) {
        let (near, far) = (&call["cic"], &call["other_cic"]);
        let legs = format!("east {near} west {far} 1 answered ");
        assert!(row.starts_with(&legs), "{row}");
        assert!(node.rows(&format!("show calls west {far}"))[1].starts_with(&legs));

        let [outgoing] = &node.calls(&format!("west {far}"))[..] else { panic!("{call}") };
        assert_eq!([&call["direction"], &outgoing["direction"]], ["incoming", "outgoing"]);
        assert_eq!([&outgoing["other_trunk"], &outgoing["other_cic"]], [&call["trunk"], near]);
        assert_eq!(node.circuits(&format!("east {near}"))[0]["state"], "incoming");
        assert_eq!(node.circuits(&format!("west {far}"))[0]["state"], "outgoing");
    }
    node.neighbours.take().unwrap().stop();
    assert_eq!(node.json("show calls"), json!({"calls": {"total": 0, "listed": []}}));
}

#[test]
fn the_two_kinds_of_block_are_set_and_removed_apart() {
    let node = Node::with_calls(1);
    let blocks =
        || Value::from_iter(node.circuits("west 30-33").iter().map(|c| c["blocks"].clone()));
    assert_eq!(node.text("block west 30"), "trunk \"west\": 1 circuit is blocked at both ends\n");
    assert_eq!(node.json("block west 30-33 --hardware"), json!({"acknowledged": {"circuits": 3}}));
    assert_eq!(
        blocks(),
        json!([["local", "local-hardware"], ["local-hardware"], ["local-hardware"]])
    );
    assert_eq!(node.rows("show circuits west 30")[1], "west 30 idle local, local-hardware");

    assert_eq!(
        node.text("unblock west --hardware"),
        "trunk \"west\": 62 circuits are unblocked at both ends\n"
    );
    assert_eq!(blocks(), json!([["local"], [], []]));
    assert_eq!(node.json("unblock west 30"), json!({"acknowledged": {"circuits": 1}}));
    assert_eq!(blocks(), json!([[], [], []]));
}

#[test]
fn only_a_hardware_block_ends_calls() {
    let node = Node::with_calls(3);
    node.text("block west");
    assert_eq!(node.calls("").len(), 3);
    node.text("block west --hardware");
    wait_until(|| node.circuits("").iter().all(|circuit| circuit["state"] == "idle"));
}

#[test]
fn neighbours_that_stay_answer_after_their_last_call() {
    let mut node = Node::with_calls(1);
    node.text("reset east");
    wait_until(|| node.circuits("").iter().all(|circuit| circuit["state"] == "idle"));
    assert_eq!(node.json("reset west"), json!({"acknowledged": {"circuits": 62}}));
    let neighbours = node.neighbours.take().unwrap();
    neighbours.signal(Signal::TERM);
    assert_eq!(neighbours.report()["failed"], 1);
}

#[test]
fn a_reset_ends_the_calls_of_its_circuits() {
    let node = Node::with_calls(3);
    let circuit = node.calls("west")[0]["cic"].take();
    assert_eq!(
        node.text(&format!("reset west {circuit}")),
        "trunk \"west\": 1 circuit is reset at both ends\n"
    );
    assert_eq!(node.calls("").len(), 2);
    assert_eq!(node.json("reset east"), json!({"acknowledged": {"circuits": 62}}));
    wait_until(|| node.circuits("").iter().all(|circuit| circuit["state"] == "idle"));
}

#[test]
fn a_query_finds_calls_and_blocks_the_same_at_both_ends() {
    let node = Node::with_calls(3);
    node.text("block west 20-22");
    node.text("block west 22-24 --hardware");
    for trunk in ["east", "west"] {
        assert_eq!(
            node.text(&format!("query {trunk}")),
            format!("trunk \"{trunk}\": 62 circuits are in the same state at both ends\n")
        );
    }
    assert_eq!(node.json("query west 22"), json!({"compared": {"circuits": 1, "differing": ""}}));
}

#[test]
fn an_unknown_trunk_or_a_bad_range_is_refused_with_status_2() {
    let node = Node::alone(File::example());
    for command in MAINTENANCE.into_iter().chain(["show circuits", "show calls"]) {
        for (selection, words) in [
            ("north", "there is no trunk \"north\""),
            ("west 32", "has no circuit 32"),
            ("west 1,64-70", "has no circuit 64"),
            ("west 9-1", "runs backward"),
            ("west 1-5,5", "overlap at circuit 5"),
            ("west five", "is not a circuit"),
        ] {
            node.assert_fails(2, &format!("{command} {selection}"), words);
            node.assert_fails(2, &format!("{command} {selection} --json"), words);
        }
    }
    assert!(node.circuits("").iter().all(|circuit| circuit["blocks"] == json!([])));
}

#[test]
fn a_q767_trunk_cannot_be_queried() {
    let file = File::example();
    let text = std::fs::read_to_string(&file.path).unwrap();
    let node = Node::alone(File::new(&text.replace("[[trunk]]", "[[trunk]]\nprotocol = 'q767'")));
    node.assert_fails(2, "query west", "no circuit group query");
}

#[test]
fn with_no_neighbour_a_command_ends_with_status_1_and_a_block_still_holds() {
    let node = Node::alone(File::example());
    for (command, circuit) in MAINTENANCE.into_iter().zip(1..) {
        for format in ["", "--json"] {
            let line = format!("{command} west {circuit} --wait 200ms {format}");
            node.assert_fails(1, &line, "the neighbour has not answered yet");
        }
    }
    assert_eq!(node.circuits("west 1")[0]["blocks"], json!(["local"]));
}
