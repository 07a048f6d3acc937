//! A neighbour that stops reading, and later goes on.

use rustix::process::Signal;

use crate::load::{Peak, assert_no_call_failed, finish, roomy, steady, text_of, wait_for_calls};
use crate::support::{File, wait_until};

/// The file of two further neighbours, whose names, addresses and prefixes end in `digit`.
fn others(file: &File, digit: u8) -> File {
    let changes = [
        ("\"east\"", format!("\"east{digit}\"")),
        ("\"west\"", format!("\"west{digit}\"")),
        ("\"127.0.0.2\"", format!("\"127.0.0.2{digit}\"")),
        ("\"127.0.0.3\"", format!("\"127.0.0.3{digit}\"")),
        ("point_code = 500", format!("point_code = 50{digit}")),
        ("point_code = 2000", format!("point_code = 200{digit}")),
        ("\"44\"", format!("\"5{digit}\"")),
        ("\"34\"", format!("\"6{digit}\"")),
    ];
    File::new(&changes.iter().fold(text_of(file), |text, (from, to)| text.replace(from, to)))
}

/// A node with the neighbours of all these files. Its west link has the least send buffer.
fn joined(first: &File, others: [&File; 2]) -> File {
    let tables = others.map(text_of).map(|text| text[text.find("[[link]]").unwrap()..].to_owned());
    let file = File::new(&(text_of(first) + &tables.concat()));
    file.edit("[[link]]\nname = \"west\"", "[[link]]\nname = \"west\"\nsend_buffer = 16384");
    file.edit("links = [\"west\"]", "links = [\"west\"]\ntimers = { T1 = '1s', T7 = '3s' }");
    file
}

#[test]
fn a_stopped_neighbour_harms_no_other_trunk_and_keeps_its_calls() {
    let sleepers = roomy("", "");
    let (bystanders, callers) = (others(&sleepers, 1), others(&sleepers, 2));
    let file = joined(&sleepers, [&bystanders, &callers]);
    let node = file.run();
    let sleeper = sleepers.load(&["--calls", "50", "--hold", "3m"]);
    wait_until(|| file.counter("calls_answered") == 50);
    let bystander = steady(&bystanders, &[]);
    wait_for_calls(&file, 20);
    let (peak, west) = (Peak::of(&node), || file.show("trunks")[1].take());

    sleeper.signal(Signal::STOP);
    let to_west = ["--from", "east2", "--prefix", "44", "--calls", "3000", "--rate", "2000"];
    let report = callers.generate(&to_west);
    assert!(report["failed"] == 3000 && report["failures"]["timeout"].is_null(), "{report}");
    assert!(report["failures"]["cause_42"].as_u64() > Some(0), "{report}");
    wait_until(|| west()["state"] == "paused");
    wait_for_calls(&file, 20);

    sleeper.signal(Signal::CONT);
    wait_until(|| west()["state"] == "available" && west()["idle"] == 3950);
    wait_until(|| file.show("trunks")[0]["state"] == "available");
    peak.assert_kept(&node);
    assert_eq!(finish(sleeper)["completed"], 50);
    assert_no_call_failed(bystander);
    assert_eq!(sleepers.generate(&["--calls", "100"])["completed"], 100);
}
