//! Version 1 of the call records: the same fields, in the same order and form.

use std::fs;

use crate::expected::{fixture, recording_binary};
use crate::node::{Node, TRANSIT};

const OLD_STEM: &str = "calls-20200101T000000Z-0000";
/// The places of the times and of `duration_ms`, in both formats.
const CLOCK_FIELDS: std::ops::RangeInclusive<usize> = 3..=7;

fn without_digits(text: &str) -> String {
    text.replace(|letter: char| letter.is_ascii_digit(), "0")
}

/// The lines of a file, with zeros for the digits that the clock decides.
fn form(text: &str) -> Vec<String> {
    let field = |(place, text): (usize, &str)| match place {
        _ if place == *CLOCK_FIELDS.end() => {
            let key = text.trim_end_matches(|letter: char| letter.is_ascii_digit());
            format!("{key}{}", if key == text { "" } else { "0" })
        }
        _ if CLOCK_FIELDS.contains(&place) => without_digits(text),
        _ => text.to_owned(),
    };
    let line = |line: &str| Vec::from_iter(line.split(',').enumerate().map(field)).join(",");
    text.split_inclusive('\n').map(line).collect()
}

/// Places a call that is answered and one that has no route. Returns the file of their records.
fn record_two_calls(node: &Node, extension: &str) -> String {
    let process = node.run();
    let load = "load node.toml --calls 2 --window 1 --from east --prefix 44 --prefix 99 --wait 1m";
    assert_eq!(node.status(load), Some(1));
    process.stop();
    let entries = fs::read_dir(node.path("state/records")).unwrap();
    let mut names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let name = names.find(|name| !name.starts_with(OLD_STEM)).unwrap();
    assert_eq!(without_digits(&name), without_digits(&format!("{OLD_STEM}.{extension}")));
    fs::read_to_string(node.path("state/records").join(name)).unwrap()
}

fn assert_as_released(table: &str, extension: &str) {
    let (node, name) = (Node::new(TRANSIT).with("", table), format!("calls.{extension}"));
    let path = fixture(&format!("files/{name}"));
    if recording_binary().is_some() {
        return fs::write(path, record_two_calls(&node, extension)).unwrap();
    }
    let released = fs::read_to_string(path).unwrap();
    let old = format!("state/records/{OLD_STEM}.{extension}");
    node.place(&name, &format!("{old}.open"));
    assert_eq!(form(&record_two_calls(&node, extension)), form(&released));
    let closed = fs::read_to_string(node.path(&old)).unwrap();
    assert_eq!(closed, released, "a file that the release left open is closed whole");
}

#[test]
fn records_are_version_1_in_json_lines_by_default() {
    assert_as_released("[records]", "jsonl");
}

#[test]
fn records_in_csv_have_the_same_columns() {
    assert_as_released("[records]\nformat = 'csv'", "csv");
}
