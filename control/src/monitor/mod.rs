//! Metrics, a health check and a live page over HTTP. Nothing here changes the node.

mod metrics;

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

use crate::operator::{Desk, Request, Response, Status, accept_each};

const PAGE: &str = include_str!("page.html");
const MAX_REQUEST: usize = 16 * 1024;
/// How long a client has for its request, and for each part of the reply.
const PATIENCE: Duration = Duration::from_secs(5);
/// How long the workers have to answer.
const WORKERS_PATIENCE: Duration = Duration::from_secs(2);
const TEXT: &str = "text/plain; charset=utf-8";
/// The page may run its own script, and ask this address; nothing else.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

/// A status line, a type and a body.
type Reply = (&'static str, &'static str, String);

/// The listening thread. It ends at its first client after the node's desk has closed.
pub(crate) struct Monitor(SocketAddr);

impl Monitor {
    pub(crate) fn start(address: SocketAddr, desk: Desk) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        let address = listener.local_addr()?;
        let busy = |stream: &TcpStream| {
            send(stream, &("503 Service Unavailable", TEXT, "too many clients\n".into()), true)
        };
        accept_each(
            "http",
            move || listener.accept().map(|(stream, _)| stream),
            desk,
            serve,
            busy,
        )?;
        Ok(Self(address))
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        // If it cannot be woken, the thread ends with the process.
        let _ = TcpStream::connect_timeout(&self.0, Duration::from_millis(100));
    }
}

fn serve(mut stream: &TcpStream, desk: &Desk) -> io::Result<()> {
    let (mut received, mut len, began) = (vec![0; MAX_REQUEST], 0, Instant::now());
    stream.set_write_timeout(Some(PATIENCE))?;
    loop {
        stream.set_read_timeout(Some(
            PATIENCE.checked_sub(began.elapsed()).ok_or(io::ErrorKind::TimedOut)?,
        ))?;
        match stream.read(&mut received[len..])? {
            0 => return Ok(()),
            more => len += more,
        }
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut request = httparse::Request::new(&mut headers);
        let reply = match (request.parse(&received[..len]), request.method) {
            (Ok(httparse::Status::Partial), _) if len < MAX_REQUEST => continue,
            (Ok(httparse::Status::Partial), _) => {
                ("431 Request Header Fields Too Large", TEXT, "the request is too long\n".into())
            }
            (Err(problem), _) => ("400 Bad Request", TEXT, format!("{problem}\n")),
            (_, Some("GET" | "HEAD")) => answer(request.path.unwrap_or_default(), desk),
            _ => ("405 Method Not Allowed", TEXT, "this address only shows the node\n".into()),
        };
        return send(stream, &reply, request.method != Some("HEAD"));
    }
}

fn answer(target: &str, desk: &Desk) -> Reply {
    let with_status = |maps, reply: fn(&Status) -> Reply| match desk
        .ask(Request::Status { maps }, WORKERS_PATIENCE)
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

fn send(mut stream: &TcpStream, (status, kind, body): &Reply, has_body: bool) -> io::Result<()> {
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\nAllow: GET, HEAD\r\nCache-Control: no-store\r\n\
         X-Content-Type-Options: nosniff\r\nContent-Security-Policy: {POLICY}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    stream.write_all((head + if has_body { body } else { "" }).as_bytes())
}
