//! One run reports all the faults of a node's files, and none that only follows from another.

use serde_json::Value;

use crate::support::{EXAMPLE, File, ends_with, trunkline};

/// The key of each fault, in the order of the alphabet.
fn keys(file: &File) -> Vec<String> {
    let (report, error) = ends_with(2, &mut trunkline(&["check", "--json", &file.path]));
    let report: Value = serde_json::from_str(&report).unwrap();
    let faults = report["faults"].as_array().unwrap();
    assert_eq!(report["fault"], faults[0]);
    assert!(faults.iter().all(|fault| error.contains(fault["message"].as_str().unwrap())));
    let mut keys =
        Vec::from_iter(faults.iter().map(|f| f["key"].as_str().unwrap_or("").to_owned()));
    keys.sort();
    keys
}

fn edited(edits: &[(&str, &str)]) -> File {
    File::new(&edits.iter().fold(EXAMPLE.to_owned(), |text, (from, to)| {
        assert!(text.contains(from), "{from}");
        text.replacen(from, to, 1)
    }))
}

#[test]
fn faults_of_form_and_of_meaning_in_several_files_come_together() {
    let file = edited(&[
        ("workers = 1", "wrokers = 1\nroutes = ['a.csv', 'b.csv']"),
        ("port = \"loopback\"", "port = 'lopback'"),
        ("point_code = 2000", "point_code = 2000\nselection = 'random'"),
        ("trunks = [\"west\"]", "trunks = ['wset', 'eats']\nstrip = 99"),
    ]);
    std::fs::write(file.beside("a.csv"), "prefix,trunks,strip\n4x,north,one\n34,west,").unwrap();
    std::fs::write(file.beside("b.csv"), "prefix,trunks,colour,size\n").unwrap();
    let of_tables = ["", "", "prefix", "prefix", "strip", "trunks"];
    let of_node = ["link.port", "node.wrokers", "route.strip", "route.trunks", "route.trunks"];
    let mut expected = [&of_tables[..], &of_node, &["trunk.selection"]].concat();
    expected.sort_unstable();
    assert_eq!(keys(&file), expected);
}

#[test]
fn a_fault_brings_no_others_about_what_refers_to_its_table() {
    for (from, to, key) in [
        ("point_code = 500", "piont_code = 500", "trunk.piont_code"),
        ("circuits = \"1-31,33-63\"", "circuits = '9-1'", "trunk.circuits"),
        ("driver = \"udp\"", "driver = 'tcp'", "port.driver"),
        ("prefix = \"44\"", "prefx = '44'", "route.prefx"),
        ("point_code = 1000", "point_code = 'x'", "node.point_code"),
    ] {
        assert_eq!(keys(&edited(&[(from, to)])), [key]);
    }
}

#[test]
fn a_bad_value_of_a_required_key_does_not_hide_the_faults_of_other_tables() {
    let file =
        edited(&[("point_code = 500", "point_code = 'x'"), ("[\"west\"]\ncirc", "'south'\ncirc")]);
    assert_eq!(keys(&file), ["trunk.links", "trunk.point_code"]);
}

#[test]
fn each_line_of_bad_syntax_is_reported() {
    let file = edited(&[("workers = 1", "workers = = 1"), ("prefix = \"34\"", "prefix = \"34")]);
    assert_eq!(keys(&file).len(), 2);
}

#[test]
fn the_report_ends_after_a_hundred() {
    let file = File::example_with("routes = 'a.csv'", "");
    std::fs::write(file.beside("a.csv"), "prefix,trunks\n".to_owned() + &"x,west\n".repeat(500))
        .unwrap();
    assert_eq!(keys(&file).len(), 101);
}
