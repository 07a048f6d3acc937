//! Commands, flags and exit statuses.

use crate::expected::Answers;
use crate::node::{Node, TRANSIT};

#[test]
fn every_command_and_flag_is_taken() {
    let node = Node::new(TRANSIT);
    let lines = include_str!("commands.txt").lines().filter(|line| !line.starts_with('#'));
    // The words before `--help` are parsed, and the command is not run.
    let refused = lines.filter(|line| node.status(&format!("{line} --help")) != Some(0));
    assert_eq!(Vec::from_iter(refused), [""; 0]);
    assert_eq!(node.status("check --no-such-flag --help"), Some(2));
    assert_eq!(node.status("demo --protocol no-such-value --help"), Some(2));
}

#[test]
fn exit_statuses_are_the_same() {
    let (node, mut answers) = (Node::new(TRANSIT), Answers::default());
    for line in [
        "--version",
        "no-such-command",
        "check node.toml",
        "check missing.toml",
        "check routes.csv",
        "run missing.toml",
        "show links",
        "reload",
        "trace",
        "block west",
        "route 44",
        "route 99",
        "route x",
        "load node.toml --wait 100ms",
        "load node.toml --from north",
        "decode isup.pcapng",
        "decode missing.pcap",
        "decode node.toml",
        "decode --hex 05000c0200028090",
        "decode --hex 05000c02",
        "bearer-sim bearer.sock --fail 101",
        "doctor missing.toml",
        "manual pages",
        "completions bash",
    ] {
        answers.add(line, node.status(line));
    }
    let _process = node.run();
    for line in [
        "run node.toml",
        "show links",
        "show circuits north",
        "block west 32",
        "block west 1 --wait 100ms",
        "check-path west 1",
        "reload",
    ] {
        answers.add(&format!("running: {line}"), node.status(line));
    }
    node.edit("workers", "wrokers");
    answers.add("a faulty file: reload", node.status("reload"));
    answers.add("a faulty file: check", node.outcome("check node.toml"));
    answers.assert_as_released("exit-statuses");
}
