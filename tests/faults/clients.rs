//! Idle, slow, many and oversized requests to the control socket and to HTTP.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use rustix::process::Signal;

use crate::load::{assert_no_call_failed, roomy, status, steady, wait_for_calls};
use crate::support::{File, Running, ends_with, wait_until};

const MAX_CLIENTS: usize = 32;
const TIMEOUT: Option<Duration> = Some(Duration::from_secs(60));

/// A node with HTTP.
struct Served {
    file: File,
    address: SocketAddr,
    node: Running,
}

impl Served {
    fn start() -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let file = roomy(&format!("http = '{address}'"), "");
        Self { node: file.run(), file, address }
    }

    fn under_load() -> (Self, Running) {
        let served = Self::start();
        let generator = steady(&served.file, &[]);
        wait_for_calls(&served.file, 1);
        (served, generator)
    }

    /// A client that has sent `words`, or as many as the node would take.
    fn operator(&self, words: &str) -> UnixStream {
        let mut stream = UnixStream::connect(self.file.beside("state/control.sock")).unwrap();
        stream.set_read_timeout(TIMEOUT).unwrap();
        let _ = stream.write_all(words.as_bytes());
        stream
    }

    fn browser(&self, words: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(TIMEOUT).unwrap();
        let _ = stream.write_all(words.as_bytes());
        stream
    }

    #[track_caller]
    fn assert_serves(&self) {
        assert_eq!(self.file.show("links")[0]["state"], "active");
        assert_told(self.browser("GET /health HTTP/1.1\r\n\r\n"), "HTTP/1.1 200");
    }
}

/// The connection may end in a reset, if the node has left some of the request unread.
#[track_caller]
fn assert_told(mut stream: impl Read, words: &str) {
    let mut reply = Vec::new();
    let _ = stream.read_to_end(&mut reply);
    let reply = String::from_utf8_lossy(&reply);
    assert!(reply.contains(words), "{reply}");
}

#[test]
fn a_crowd_of_idle_clients_shuts_nobody_out() {
    let (served, generator) = Served::under_load();
    let threads = status(&served.node, "Threads");
    let crowd: Vec<_> =
        (0..3 * MAX_CLIENTS).map(|_| (served.operator("{"), served.browser("GET /"))).collect();
    served.assert_serves();
    // The threads of the last two may still be ending.
    assert!(status(&served.node, "Threads") <= threads + 2 * MAX_CLIENTS as u64 + 2);
    assert_told(&crowd[0].0, "too many operators");
    assert_told(&crowd[0].1, "too many clients");
    assert_no_call_failed(generator);
}

#[test]
fn clients_that_do_not_take_their_replies_shut_nobody_out() {
    let (served, generator) = Served::under_load();
    // The reply is longer than a socket holds.
    let begin_reading = |_| {
        let mut stream = served.operator("{\"circuits\":{\"limit\":8000}}\n");
        let mut start = [0; 11];
        stream.read_exact(&mut start).unwrap();
        assert_eq!(&start, b"{\"circuits\"");
        stream
    };
    let _crowd: Vec<_> = (0..MAX_CLIENTS + 8).map(begin_reading).collect();
    served.assert_serves();
    assert_no_call_failed(generator);
}

#[test]
fn a_request_that_drips_is_ended_and_others_are_served_meanwhile() {
    let (served, generator) = Served::under_load();
    let (mut operator, mut browser) = (served.operator("{"), served.browser("GET /"));
    served.assert_serves();
    wait_until(|| {
        [operator.write_all(b" "), browser.write_all(b"a")].iter().all(|sent| sent.is_err())
    });
    assert_told(operator, "no whole request came within 10s");
    assert_told(browser, "no whole request came within 5s");
    assert_no_call_failed(generator);
}

#[test]
fn an_oversized_or_senseless_request_is_refused_with_the_reason() {
    let (served, generator) = Served::under_load();
    let long = "a".repeat(4 << 20);
    assert_told(served.operator(&format!("\"{long}\"\n")), "longer than 64 KiB");
    assert_told(served.operator(&("[".repeat(60_000) + "\n")), "does not understand");
    assert_told(served.browser(&format!("GET /{long} HTTP/1.1\r\n\r\n")), "longer than 16 KiB");
    let headers = "A: b\r\n".repeat(101);
    assert_told(served.browser(&format!("GET / HTTP/1.1\r\n{headers}\r\n")), "too many headers");
    let (_, error) = ends_with(2, &mut served.file.command(&["block", "west", &long[..100_000]]));
    assert!(error.contains("longer than 64 KiB"), "{error}");
    served.assert_serves();
    assert_no_call_failed(generator);
}

#[test]
fn operators_that_wait_for_the_node_stay_connected_and_the_next_is_told_so() {
    let served = Served::start();
    let block = |circuit| {
        let command = format!(r#""action":"block","trunk":"west","circuits":"{circuit}""#);
        served.operator(&format!(
            "{{\"maintain\":{{{command},\"hardware\":false,\"wait_ms\":60000}}}}\n"
        ))
    };
    let waiting: Vec<_> = (1..=MAX_CLIENTS).map(block).collect();
    let saved = || std::fs::read_to_string(served.file.beside("state/blocks.json"));
    wait_until(|| saved().is_ok_and(|saved| saved.contains("\"1-32\"")));
    let (_, error) = ends_with(1, &mut served.file.command(&["show", "links"]));
    assert!(error.contains("too many operators, 32 at once"), "{error}");
    drop(waiting);
}

#[test]
fn a_request_outlasts_a_stop_of_the_node() {
    let served = Served::start();
    let mut operator = served.operator("\"ala");
    served.file.show("links");
    served.node.signal(Signal::STOP);
    let state = || std::fs::read_to_string(format!("/proc/{}/stat", served.node.0.id())).unwrap();
    wait_until(|| state().contains(") T "));
    served.node.signal(Signal::CONT);
    served.file.show("links");
    operator.write_all(b"rms\"\n").unwrap();
    assert_told(operator, "standing");
}
