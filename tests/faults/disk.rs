//! A disk that fills, and a log that takes nothing.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::load::{assert_no_call_failed, blocked_output, roomy, steady, text_of, wait_for_calls};
use crate::needs::{Need, lacks};
use crate::support::{File, Running, ends_with, trunkline, wait_until};

/// A small file system in a mount namespace of its own, reached through the process that keeps it.
struct Disk {
    path: PathBuf,
    _keeper: Running,
}

impl Disk {
    /// It becomes the state directory of a node.
    fn under(file: &File) -> Self {
        let script =
            "mkdir disk && mount -t tmpfs -o size=8m tmpfs disk && : >disk/log && exec cat";
        let mut command = Command::new("unshare");
        command.args(["--mount", "sh", "-c", script]).current_dir(file.beside(""));
        let keeper = Running(command.stdin(Stdio::piped()).spawn().unwrap());
        let path = PathBuf::from(format!("/proc/{}/cwd/disk", keeper.0.id()));
        wait_until(|| path.join("log").exists());
        std::os::unix::fs::symlink(&path, file.beside("state")).unwrap();
        Self { path, _keeper: keeper }
    }

    fn append_to(&self, name: &str) -> fs::File {
        fs::File::options().create(true).append(true).open(self.path.join(name)).unwrap()
    }

    /// The log's last page is filled too.
    fn fill(&self) {
        for (name, len) in [("filler", 1 << 16), ("log", 1)] {
            let (mut file, octets) = (self.append_to(name), vec![b'\n'; len]);
            while file.write_all(&octets).is_ok() {}
        }
    }

    fn free(&self) {
        fs::remove_file(self.path.join("filler")).unwrap();
    }

    fn has(&self, name: impl AsRef<Path>, words: &str) -> bool {
        fs::read_to_string(self.path.join(name)).unwrap().contains(words)
    }
}

#[test]
fn calls_go_on_over_a_full_disk_and_records_blocks_and_log_catch_up() {
    if lacks(&[Need::Namespaces]) {
        return;
    }
    let file = roomy("", "[records]");
    let disk = Disk::under(&file);
    let node = file.run_as(trunkline(&["run", &file.path]).stderr(disk.append_to("log")));
    let generator = steady(&file, &[]);
    wait_for_calls(&file, 20);
    ends_with(0, &mut file.command(&["block", "west", "101-105"]));

    disk.fill();
    ends_with(0, &mut file.command(&["block", "west", "201-205"]));
    wait_until(|| file.has_alarm("records") && file.has_alarm("blocks"));
    wait_for_calls(&file, 50);
    assert!(disk.has("blocks.json", "\"101-105\"") && !disk.has("log", "cannot be saved"));

    disk.free();
    wait_until(|| !file.has_alarm("records") && !file.has_alarm("blocks"));
    assert!(disk.has("blocks.json", "\"101-105,201-205\""));
    wait_until(|| disk.has("log", "cannot be saved"));
    assert_no_call_failed(generator);
    let calls = file.counter("calls_in");
    node.stop();
    assert!(file.records().iter().map(|call| call["sequence"].as_u64().unwrap()).eq(1..=calls));
}

#[test]
fn a_faulty_file_gives_status_2_though_the_error_cannot_be_written() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    ends_with(2, trunkline(&["run", &File::new("[node]").path]).stderr(full));
}

#[test]
fn a_log_that_is_not_read_holds_nothing_up_and_says_what_it_lost() {
    let file = roomy("", "");
    let neighbours = File::new(&text_of(&file));
    // A reload logs a line for each trunk that it changes.
    let trunks = (3000..8000).map(|code| {
        format!("[[trunk]]\nname = '{code}'\npoint_code = {code}\nlinks = 'east'\ncircuits = 1\nmax_rate = 1\n")
    });
    fs::write(&file.path, text_of(&file) + &trunks.collect::<String>()).unwrap();
    let (output, journal) = blocked_output();
    let _node = file.run_as(trunkline(&["run", &file.path]).stderr(output));
    file.edit("max_rate = 1", "max_rate = 2");
    ends_with(0, &mut file.command(&["reload"]));
    assert_eq!(neighbours.generate(&["--calls", "100"])["completed"], 100);

    journal.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let mut lines = BufReader::new(journal).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("has lost lines")));
}
