//! `reload` and SIGHUP.

use std::fmt::Write;

use rustix::process::Signal;

use crate::support::{File, ends_with, json, wait_until};

#[test]
fn a_hundred_reloads_under_load_fail_no_call_and_every_attempt_has_a_record() {
    let file = File::example_with("routes = 'routes.csv'", "[records]");
    let write = |prefixes: u32| {
        let mut table = "prefix,trunks\n".to_owned();
        (0..prefixes).for_each(|prefix| writeln!(table, "44{prefix:07},west").unwrap());
        std::fs::write(file.beside("routes.csv"), table).unwrap();
    };
    write(0);
    let node = file.run();
    let load = file.load(&[
        "--from",
        "east",
        "--prefix",
        "44",
        "--window",
        "8",
        "--held",
        "20",
        "--duration",
        "10m",
    ]);
    wait_until(|| file.counter("calls_answered") > 100);
    for round in 1..=100 {
        write(if round == 50 { 1_000_000 } else { round });
        if round % 10 == 0 {
            let [from, to] =
                [round - 10, round].map(|round| ["33-63", "33-50"][round as usize / 10 % 2]);
            file.edit(
                &format!("[\"west\"]\ncircuits = \"1-31,{from}"),
                &format!("[\"west\"]\ncircuits = \"1-31,{to}"),
            );
        }
        let (changes, _) = ends_with(0, &mut file.command(&["reload"]));
        assert!(
            changes.contains(if round == 50 { "prefixes: 999951 added" } else { "prefixes: " }),
            "{changes}"
        );
    }
    load.signal(Signal::INT);
    let report = load.report();
    assert_eq!(
        (&report["completed"], &report["failed"]),
        (&report["attempted"], &0.into()),
        "{report}"
    );
    node.stop();
    assert_eq!(report["attempted"], file.records().len());
}

#[test]
fn a_dry_run_a_broken_file_and_a_setting_for_a_restart_change_nothing() {
    let file = File::example();
    let node = file.run();
    let prefix = || json(&mut file.command(&["route", "4520"]))["route"]["prefix"].take();
    assert_eq!(ends_with(0, &mut file.command(&["reload"])).0, "nothing has changed\n");
    file.edit("prefix = \"44\"", "prefix = \"45\"");
    let (changes, _) = ends_with(0, &mut file.command(&["reload", "--dry-run"]));
    assert!(
        changes.starts_with("prefixes: 1 added, 1 removed, 0 changed\nthis was a dry run"),
        "{changes}"
    );
    for (from, to, status, said) in [
        ("workers = 1", "wrokers = 1", 2, "node.toml:10"),
        ("wrokers = 1", "workers = 2", 1, "`workers`, which needs a restart"),
    ] {
        file.edit(from, to);
        let (_, error) = ends_with(status, &mut file.command(&["reload"]));
        assert!(error.contains("nothing was changed") && error.contains(said), "{error}");
    }
    assert!(prefix().is_null());
    file.edit("workers = 2", "workers = 1");
    node.signal(Signal::HUP);
    wait_until(|| prefix() == "45");
}
