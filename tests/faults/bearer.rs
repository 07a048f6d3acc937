//! Both ends of the bearer socket: a node's controller, and the simulator's clients.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Stdio;
use std::time::Duration;

use crate::load::{Peak, assert_no_call_failed, roomy, steady, wait_for_calls};
use crate::support::{File, Running, trunkline, wait_until};

const HELLO: &str = "{\"event\":\"hello\",\"version\":1}\n";

fn simulator(file: &File) -> Running {
    let mut command = trunkline(&["bearer-sim", file.beside("bearer.sock").to_str().unwrap()]);
    let simulator = file.run_as(command.stderr(Stdio::null()));
    wait_until(|| !file.has_alarm("bearer"));
    simulator
}

/// Sends `words`, or as many as are taken, and waits until the other end has closed the connection.
#[track_caller]
fn assert_is_left_after(mut stream: UnixStream, words: &str) {
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let _ = stream.write_all(words.as_bytes());
    let ended = stream.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
    assert!(matches!(ended, Ok(_) | Err(std::io::ErrorKind::ConnectionReset)), "{ended:?}");
}

fn accept(listener: &UnixListener) -> UnixStream {
    let mut accepted = None;
    wait_until(|| {
        accepted = listener.accept().ok();
        accepted.is_some()
    });
    let (stream, _) = accepted.unwrap();
    let greeting = BufReader::new(&stream).lines().next().unwrap().unwrap();
    assert!(greeting.contains("hello"), "{greeting}");
    stream
}

#[test]
fn a_controller_that_is_silent_or_raves_is_left_and_the_next_is_used() {
    let file = roomy("", "[bearer]\ndriver = 'socket'\ntimeout = '200ms'");
    let listener = UnixListener::bind(file.beside("bearer.sock")).unwrap();
    listener.set_nonblocking(true).unwrap();
    let node = file.run();
    let peak = Peak::of(&node);
    let endless = HELLO.to_owned() + &"a".repeat(32 << 20);
    let senseless = HELLO.to_owned() + &"{\"event\":\"dance\"}\n".repeat(20_000);
    for words in ["", "not JSON\n", &endless, &senseless] {
        assert_is_left_after(accept(&listener), words);
        assert!(file.has_alarm("bearer"));
    }
    assert_eq!(file.show("alarms")["notices"].as_array().unwrap().len(), 100);
    peak.assert_kept(&node);
    drop(listener);
    let _simulator = simulator(&file);
    wait_until(|| file.generate(&["--calls", "20"])["completed"] == 20);
}

#[test]
fn the_simulator_serves_its_nodes_among_idle_and_raving_clients() {
    let file = roomy("", "[bearer]\ndriver = 'socket'\ntimeout = '30s'");
    let _node = file.run();
    wait_until(|| file.has_alarm("bearer"));
    let simulator = simulator(&file);
    let generator = steady(&file, &[]);
    wait_for_calls(&file, 20);
    let peak = Peak::of(&simulator);
    let connect = || UnixStream::connect(file.beside("bearer.sock")).unwrap();
    assert_is_left_after(connect(), "not JSON\n");
    assert_is_left_after(connect(), &"a".repeat(32 << 20));
    let _idle: Vec<_> = (0..255).map(|_| connect()).collect();
    assert_is_left_after(connect(), "");
    wait_for_calls(&file, 20);
    peak.assert_kept(&simulator);
    assert_no_call_failed(generator);
}
