//! `kill -9` in the midst of calls, with neighbours that stay up.

use std::io::Write;

use crate::load::{finish, roomy, steady, wait_for_calls};
use crate::support::{File, ends_with, wait_until};

const KILLS: usize = 3;
const HELD: u64 = 50;

fn tear_the_last_line(file: &File) {
    let open = file.record_files().into_iter().find(|path| path.extension().unwrap() == "open");
    let mut open = std::fs::File::options().append(true).open(open.unwrap()).unwrap();
    open.write_all(b"{\"version\":1,\"no").unwrap();
}

#[test]
fn each_restart_resets_the_circuits_and_keeps_the_blocks_and_the_records() {
    let file = roomy("", "[records]");
    let mut node = file.run();
    let generator = steady(&file, &["--held", &HELD.to_string()]);
    wait_for_calls(&file, HELD);
    ends_with(0, &mut file.command(&["block", "west", "1-3800"]));
    let mut written = 0;
    for _ in 0..KILLS {
        wait_until(|| file.counter("records_written") > 0);
        written += file.counter("records_written");
        drop(node);
        tear_the_last_line(&file);
        node = file.run();
        wait_for_calls(&file, HELD);
        assert_eq!(file.show("trunks")[1]["blocked"], 3800);
    }
    // Only a reset can have told the neighbours that these calls are gone.
    let report = finish(generator);
    let [by_reset, by_node] = ["cause_31", "cause_41"].map(|key| report["failures"][key].as_u64());
    assert!(by_reset.unwrap_or(0) + by_node.unwrap_or(0) >= KILLS as u64 * HELD, "{report}");
    assert!(report["failures"]["timeout"].is_null(), "{report}");
    let trunks = file.show("trunks");
    assert_eq!([&trunks[0]["idle"], &trunks[1]["idle"]], [4000, 200]);
    node.stop();

    let records = file.records();
    let runs: Vec<_> = records.chunk_by(|_, next| next["sequence"] != 1).collect();
    assert_eq!(runs.len(), KILLS + 1);
    assert!(runs[..KILLS].iter().map(|run| run.len() as u64).sum::<u64>() >= written);
    let mut circuits =
        runs[1..].concat().into_iter().filter_map(|call| call["to_circuit"].as_u64());
    assert!(circuits.all(|circuit| circuit > 3800));
}
