//! `peers/libss7_exchange.c`, running. Its first comment gives the form of the messages.

use std::os::unix::net::UnixDatagram;

use tempfile::TempDir;

use crate::support::network::Namespace;
use crate::support::peer::Program;
use crate::support::process::Process;
use crate::support::wait_until;

const SOCKET: &str = "commands";

pub(super) struct Exchange {
    name: &'static str,
    process: Process,
    directory: TempDir,
    /// How many of its lines have been read, and those of them that no test step has taken.
    read: usize,
    unclaimed: Vec<String>,
}

impl Exchange {
    pub(super) fn start(
        name: &'static str,
        point_code: u32,
        (program, namespace): (&Program, &Namespace),
        [node_address, own_address]: [&str; 2],
    ) -> Self {
        let directory = TempDir::new().unwrap();
        let mut run = namespace.command(program.path());
        run.arg(point_code.to_string()).arg(directory.path().join(SOCKET));
        let process = Process::start(name, run.args([node_address, own_address]));
        Self { name, process, directory, read: 0, unclaimed: Vec::new() }
    }

    #[track_caller]
    pub(super) fn send(&self, message: &str) {
        let socket = UnixDatagram::unbound().unwrap();
        socket.send_to(message.as_bytes(), self.directory.path().join(SOCKET)).unwrap();
    }

    /// Checks that this is the next message on its circuit.
    #[track_caller]
    pub(super) fn expect(&mut self, message: &str) {
        let next = self.claim(message, |line| circuit(line) == circuit(message));
        assert_eq!(next, message, "at {}", self.name);
    }

    /// Waits for an IAM with these numbers, and returns its circuit. libss7 writes ST as `#`.
    #[track_caller]
    pub(super) fn expect_call(&mut self, called: &str, calling: &str) -> u32 {
        let is_it = |line: &str| line == format!("IAM {} {called}# {calling}", circuit(line));
        circuit(&self.claim(&format!("a call from {calling} to {called}"), is_it))
    }

    /// Checks that libss7 has found no error, and has had no message but those expected.
    #[track_caller]
    pub(super) fn assert_quiet(&mut self) {
        self.read_on();
        assert!(self.unclaimed.is_empty(), "{} also got {:?}", self.name, self.unclaimed);
    }

    #[track_caller]
    fn claim(&mut self, what: &str, is_wanted: impl Fn(&str) -> bool) -> String {
        let mut place = None;
        wait_until(&format!("{} gets {what}", self.name), || {
            self.read_on();
            place = self.unclaimed.iter().position(|line| is_wanted(line));
            place.is_some()
        });
        self.unclaimed.remove(place.unwrap())
    }

    fn read_on(&mut self) {
        assert!(!self.process.has_ended(), "{} found a fault", self.name);
        let output = self.process.stdout();
        let whole_lines = output.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
        for line in whole_lines.skip(self.read) {
            self.unclaimed.push(line.to_owned());
            self.read += 1;
        }
    }
}

fn circuit(message: &str) -> u32 {
    let code = message.split(' ').nth(1).and_then(|code| code.parse().ok());
    code.unwrap_or_else(|| panic!("{message:?} names no circuit"))
}
