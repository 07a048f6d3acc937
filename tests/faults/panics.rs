//! A panic in a node's thread. Each test runs itself again as a program with a node in it, built to
//! unwind, where a thread could otherwise die alone.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Resource, Rlimit, Signal, setrlimit};
use trunkline_control::config::NodeConfig;
use trunkline_control::{Extras, Node};
use trunkline_dataplane::threads;
use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};

use crate::load::{blocked_output, roomy, steady, text_of};
use crate::support::{File, Running, wait_until};

/// Names the node file, in the program that is to panic.
const SUBJECT: &str = "TRUNKLINE_TEST_SUBJECT";
const WORDS: &str = "a planted fault";

struct Faulty;

impl ApmUser for Faulty {
    fn context(&self) -> Context {
        Context(100)
    }

    fn on_call(&mut self, _: &mut ApmLeg) {
        assert_ne!(std::thread::current().name(), Some("worker-1"), "{WORDS}");
    }

    fn on_information(&mut self, _: &mut ApmLeg, _: &Envelope, _: &[u8]) {}
}

fn with_a_faulty_user(config: &NodeConfig) {
    let extras = Extras { users: vec![Box::new(|| Box::new(Faulty))], ..Extras::default() };
    idle(Node::start(config, extras).unwrap());
}

fn idle(mut node: Node) {
    let began = Instant::now();
    node.run_until(|| began.elapsed() > Duration::from_secs(90)).unwrap();
}

/// Runs `program` in a process of its own, under calls, until that aborts. Returns what it said.
fn abort_of(program: fn(&NodeConfig), errors: Stdio) -> String {
    if let Some(path) = std::env::var_os(SUBJECT) {
        setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) }).unwrap();
        program(&NodeConfig::read(path.as_ref()).unwrap());
        std::process::exit(0);
    }
    let neighbours = roomy("", "");
    let file = File::new(&text_of(&neighbours).replace("workers = 1", "workers = 2"));
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]);
    command.env(SUBJECT, &file.path).env("RUST_BACKTRACE", "0");
    let mut subject = Running(command.stdout(Stdio::null()).stderr(errors).spawn().unwrap());
    let _generator = steady(&neighbours, &["--held", "1000"]);
    wait_until(|| subject.0.try_wait().unwrap().is_some());
    let said = subject.0.stderr.take().map(|errors| std::io::read_to_string(errors).unwrap());
    assert_eq!(subject.0.wait().unwrap().signal(), Some(Signal::ABORT.as_raw()), "{said:?}");
    said.unwrap_or_default()
}

#[track_caller]
fn assert_aborts_naming(thread: &str, program: fn(&NodeConfig)) {
    let said = abort_of(program, Stdio::piped());
    let last = format!("fatal: thread \"{thread}\" has panicked, so the node stops\n");
    assert!(said.contains(WORDS) && said.ends_with(&last), "{said}");
}

#[test]
fn one_worker_of_two_takes_the_process_down() {
    assert_aborts_naming("worker-1", with_a_faulty_user);
}

#[test]
fn the_control_thread_takes_it_down_though_it_is_not_the_programs_first() {
    assert_aborts_naming("control", |config| {
        let mut node = Node::start(config, Extras::default()).unwrap();
        let _ = std::thread::spawn(move || node.run_until(|| panic!("{WORDS}"))).join();
    });
}

#[test]
fn a_helper_that_nobody_waits_for_takes_it_down() {
    assert_aborts_naming("helper", |config| {
        let node = Node::start(config, Extras::default()).unwrap();
        threads::spawn("helper", || panic!("{WORDS}")).unwrap();
        idle(node);
    });
}

#[test]
fn it_goes_down_even_if_nobody_reads_the_message() {
    let (output, journal) = blocked_output();
    abort_of(with_a_faulty_user, output);
    assert_eq!(std::io::read_to_string(journal).unwrap().trim(), "");
}
