//! Metrics, a health check and a live page over HTTP. Nothing here changes the node.

mod metrics;

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

use crate::io::clients::{Client, Service, accept_each};
use crate::operator::{Request, RequestSender, Response, Status};

const PAGE: &str = include_str!("page.html");
const MAX_REQUEST: usize = 16 * 1024;
const MAX_HEADERS: usize = 100;
/// How long a client has for its request, and for taking the reply.
const TIMEOUT: Duration = Duration::from_secs(5);
/// How long the workers have to answer.
const WORKERS_TIMEOUT: Duration = Duration::from_secs(2);
const TEXT: &str = "text/plain; charset=utf-8";
/// The page may run its own script, and ask this address; nothing else.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

/// A status line, a type and a body.
type Reply = (&'static str, &'static str, String);

/// The listening thread. It ends at its first client after the control socket has closed.
pub(crate) struct Monitor(SocketAddr);

impl Monitor {
    pub(crate) fn start(address: SocketAddr, sender: RequestSender) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        let address = listener.local_addr()?;
        accept_each("http", listener.into(), Http(sender))?;
        Ok(Self(address))
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        // If it cannot be woken, the thread ends with the process.
        let _ = TcpStream::connect_timeout(&self.0, Duration::from_millis(100));
    }
}

struct Http(RequestSender);

impl Service for Http {
    fn serve(&self, client: &Client) -> io::Result<()> {
        let reply = match client.receive((MAX_REQUEST, TIMEOUT), is_whole) {
            Err(error) if error.kind() == ErrorKind::TimedOut => {
                let problem = format!("no whole request came within {TIMEOUT:?}\n");
                render(&("408 Request Timeout", TEXT, problem), true)
            }
            request => respond(&request?, &self.0),
        };
        client.reply(&reply, TIMEOUT)
    }

    fn refusal(&self) -> Vec<u8> {
        render(&("503 Service Unavailable", TEXT, "too many clients\n".into()), true)
    }

    fn is_closing(&self) -> bool {
        self.0.is_closing()
    }
}

/// Whether no more octets could change the reply.
fn is_whole(received: &[u8]) -> bool {
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    httparse::Request::new(&mut headers).parse(received) != Ok(httparse::Status::Partial)
}

fn respond(received: &[u8], sender: &RequestSender) -> Vec<u8> {
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut request = httparse::Request::new(&mut headers);
    let reply = match (request.parse(received), request.method) {
        (Ok(httparse::Status::Partial), _) if received.len() < MAX_REQUEST => {
            ("400 Bad Request", TEXT, "the request is cut short\n".into())
        }
        (Ok(httparse::Status::Partial), _) => {
            let problem = format!("the request is longer than {} KiB\n", MAX_REQUEST >> 10);
            ("431 Request Header Fields Too Large", TEXT, problem)
        }
        (Err(problem), _) => ("400 Bad Request", TEXT, format!("{problem}\n")),
        (_, Some("GET" | "HEAD")) => answer(request.path.unwrap_or_default(), sender),
        _ => ("405 Method Not Allowed", TEXT, "this address only shows the node\n".into()),
    };
    render(&reply, request.method != Some("HEAD"))
}

fn answer(target: &str, sender: &RequestSender) -> Reply {
    let with_status = |maps, reply: fn(&Status) -> Reply| match sender
        .ask(Request::Status { maps }, WORKERS_TIMEOUT)
    {
        Some(Response::Status(status)) => reply(&status),
        _ => ("503 Service Unavailable", TEXT, "a worker does not answer\n".into()),
    };
    match target.split('?').next().unwrap_or_default() {
        "/" => ("200 OK", "text/html; charset=utf-8", PAGE.into()),
        "/status.json" => with_status(true, |status| {
            ("200 OK", "application/json", serde_json::to_string(status).unwrap_or_default())
        }),
        "/metrics" => with_status(false, |status| {
            ("200 OK", "text/plain; version=0.0.4; charset=utf-8", metrics::render(status))
        }),
        "/health" | "/healthz" => with_status(false, |status| match &status.problem {
            None => ("200 OK", TEXT, "ok\n".into()),
            Some(problem) => ("503 Service Unavailable", TEXT, format!("{problem}\n")),
        }),
        _ => ("404 Not Found", TEXT, "try /, /metrics, /health or /status.json\n".into()),
    }
}

fn render((status, kind, body): &Reply, has_body: bool) -> Vec<u8> {
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\nAllow: GET, HEAD\r\nCache-Control: no-store\r\n\
         X-Content-Type-Options: nosniff\r\nContent-Security-Policy: {POLICY}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    (head + if has_body { body } else { "" }).into()
}
