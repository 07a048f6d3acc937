//! `trace`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::needs::{TSHARK, lacks};
use crate::support::{File, Running, ends_with, wait_until};

/// Starts a trace, and waits until it is on.
pub(crate) fn trace(file: &File, options: &[&str]) -> Running {
    let mut command = file.command(&["trace"]);
    command
        .args(options)
        .current_dir(file.beside(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut trace = Running(command.spawn().unwrap());
    let first = BufReader::new(trace.0.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.starts_with("tracing"), "{first}");
    trace
}

#[test]
fn a_number_is_followed_over_both_its_trunks() {
    let file = File::example();
    let _node = file.run();
    let trace = trace(&file, &["--number", "44123456", "--count", "8", "--json"]);
    file.generate(&[
        "--calls", "3", "--window", "1", "--from", "east", "--prefix", "449", "--prefix",
        "44123456", "--prefix", "448",
    ]);
    let seen: Vec<Value> =
        trace.output().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let iams: Vec<_> = seen.iter().filter(|message| message["called"].is_string()).collect();
    assert_eq!((seen.len(), [&iams[0]["opc"], &iams[1]["dpc"]]), (8, [&500.into(), &2000.into()]));
    assert!(iams.iter().all(|iam| iam["called"].as_str().unwrap().starts_with("44123456")));
}

#[test]
fn tshark_reads_the_files_of_a_link_a_trunk_and_a_number() {
    if lacks(&[TSHARK]) {
        return;
    }
    let file = File::example();
    let node = file.run();
    let traces = [("--link", "west"), ("--trunk", "east"), ("--number", "44")]
        .map(|(flag, name)| (name, trace(&file, &[flag, name, "-w", name])));
    file.generate(&["--calls", "20", "--window", "1", "--from", "east", "--prefix", "44"]);
    node.stop();
    for ((name, trace), iams) in traces.into_iter().zip([20, 20, 40]) {
        trace.output();
        let mut tshark = Command::new("tshark");
        let filter = "isup.message_type == 1 && !_ws.malformed && !(sctp.checksum.status != 1)";
        tshark
            .args(["-n", "-o", "sctp.checksum:CRC-32C", "-Y", filter, "-r"])
            .arg(file.beside(name));
        assert_eq!(ends_with(0, &mut tshark).0.lines().count(), iams, "{name}");
    }
}

#[test]
fn a_trace_that_is_not_read_stalls_no_call_and_says_what_it_lost() {
    let file = File::example();
    let node = file.run();
    let mut trace = trace(&file, &[]);
    assert_eq!(file.generate(&["--calls", "80000"])["completed"], 80_000);
    // Once it shows a later call, it has caught up, and has heard of the loss.
    let (lines, (shown, is_shown)) =
        (BufReader::new(trace.0.stdout.take().unwrap()).lines(), std::sync::mpsc::channel());
    std::thread::spawn(move || {
        lines
            .map(Result::unwrap)
            .filter(|line| line.contains("called 4499999999"))
            .for_each(|_| _ = shown.send(()))
    });
    wait_until(|| {
        file.generate(&["--calls", "1", "--prefix", "4499999999"]);
        is_shown.try_recv().is_ok()
    });
    trace.signal(rustix::process::Signal::INT);
    let account = std::io::read_to_string(trace.0.stderr.take().unwrap()).unwrap();
    assert!(account.contains(" lost because") && !account.contains("; 0 lost"), "{account}");
    node.stop();
}

#[test]
fn it_ends_by_time_and_refuses_a_name_that_is_not_there() {
    let file = File::example();
    let _node = file.run();
    for _ in 0..6 {
        assert!(
            ends_with(0, &mut file.command(&["trace", "--duration", "50ms"]))
                .1
                .contains("0 kept; 0 lost")
        );
    }
    assert!(
        ends_with(2, &mut file.command(&["trace", "--link", "south"]))
            .1
            .contains("no link \"south\"")
    );
}
