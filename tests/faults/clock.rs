//! A wall clock that jumps, in the node's process alone.

use std::process::Stdio;
use std::time::Instant;

use crate::load::{assert_no_call_failed, roomy, steady};
use crate::needs::{Need, lacks};
use crate::support::{File, trunkline, wait_until};

#[cfg(target_arch = "aarch64")]
const FAKETIME: &str = "/usr/lib/aarch64-linux-gnu/faketime/libfaketimeMT.so.1";
#[cfg(not(target_arch = "aarch64"))]
const FAKETIME: &str = "/usr/lib/x86_64-linux-gnu/faketime/libfaketimeMT.so.1";
const HOLD_MS: u64 = 1200;

/// The clock then stands still, so files that are begun in one year want one name.
fn set_year(file: &File, year: u16) {
    std::fs::write(file.beside("next"), format!("{year}-01-01 00:00:00\n")).unwrap();
    std::fs::rename(file.beside("next"), file.beside("clock")).unwrap();
}

#[test]
fn jumps_both_ways_move_no_timer_change_no_duration_and_replace_no_file() {
    if lacks(&[Need::File(FAKETIME, "libfaketime")]) {
        return;
    }
    let (file, began) = (roomy("", "[records]\nrotate_every = '1s'"), Instant::now());
    set_year(&file, 2030);
    let mut command = trunkline(&["run", &file.path]);
    command.env("LD_PRELOAD", FAKETIME).env("FAKETIME_TIMESTAMP_FILE", file.beside("clock"));
    let flags = ["FAKETIME_NO_CACHE", "FAKETIME_DONT_FAKE_MONOTONIC", "FAKETIME_DISABLE_SHM"];
    command.envs(flags.map(|flag| (flag, "1"))).env("TZ", "UTC");
    let node = file.run_as(command.stderr(Stdio::null()));
    // Each process reads its clock before its packets, so on a busy machine the two disagree a little.
    let generator = steady(&file, &["--hold", &format!("{}ms", HOLD_MS + 200)]);

    // A file is closed by a timer, so each of these also shows that timers still run.
    for (year, number) in [(2030, 0), (2037, 0), (2001, 0), (2030, 1)] {
        set_year(&file, year);
        let name = format!("state/records/calls-{year}0101T000000Z-{number:04}.jsonl");
        wait_until(|| file.beside(&name).exists());
    }
    let held_in_full = file.counter("records_written") as usize;
    assert_eq!(["sctp_ended", "t7_expired", "t1_expired"].map(|name| file.counter(name)), [0; 3]);
    assert_no_call_failed(generator);
    let calls = file.counter("calls_in");
    node.stop();

    let mut records = file.records();
    records.sort_by_key(|call| call["sequence"].as_u64());
    assert!(records.iter().map(|call| call["sequence"].as_u64().unwrap()).eq(1..=calls));
    let possible = HOLD_MS..began.elapsed().as_millis() as u64;
    for call in &records[..held_in_full] {
        assert!(possible.contains(&call["duration_ms"].as_u64().unwrap()), "{call}");
        assert!(call["answered"].as_str() < call["ended"].as_str(), "{call}");
    }
}
