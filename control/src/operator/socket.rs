//! The control socket in the state directory: one request and one response on each connection.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use serde::Serialize;
use trunkline_dataplane::Doorbell;
use trunkline_dataplane::threads::Clock;

use super::{Request, Response, Trace, TraceTarget};
use crate::NodeError;
use crate::io::clients::{Client, MAX_CLIENTS, Service, accept_each};

const SOCKET: &str = "control.sock";
/// The owner and the owner's group may use it.
const SOCKET_MODE: u32 = 0o660;
const MAX_REQUEST: usize = 64 * 1024;
/// How long either end waits for the other to read or write.
const TIMEOUT: Duration = Duration::from_secs(10);

/// How long the largest route table may take to be read.
const RELOAD_TIMEOUT: Duration = Duration::from_secs(300);

/// A request, and where its response goes.
pub(crate) type QueuedRequest = (Request, Sender<Response>);

/// The socket's path by way of an open directory, since a socket's own path has at most 107 octets.
fn short_path(directory: &File) -> PathBuf {
    format!("/proc/self/fd/{}/{SOCKET}", directory.as_raw_fd()).into()
}

fn line_of(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}

/// How a client's thread passes its request to the control thread.
#[derive(Clone)]
pub(crate) struct RequestSender {
    requests: Sender<QueuedRequest>,
    doorbell: Arc<Doorbell>,
    closing: Arc<AtomicBool>,
    clock: Clock,
}

impl RequestSender {
    pub(crate) fn ask(&self, request: Request, timeout: Duration) -> Option<Response> {
        let (reply, response) = bounded(1);
        self.requests.send_timeout((request, reply), timeout).ok()?;
        self.doorbell.ring();
        response.recv_timeout(timeout).ok()
    }

    /// The response to what has come from a client.
    fn respond(&self, line: &[u8]) -> Response {
        match serde_json::from_slice::<Request>(line) {
            Ok(request) => {
                let timeout = TIMEOUT / 2 + request.extra_time();
                self.ask(request, timeout).unwrap_or_else(|| {
                    Response::Failed("the node does not answer; a worker may be stuck".into())
                })
            }
            Err(_) if line.len() == MAX_REQUEST => Response::Refused(format!(
                "the request is longer than {} KiB; make several of it",
                MAX_REQUEST >> 10
            )),
            Err(error) => {
                Response::Refused(format!("the node does not understand the request: {error}"))
            }
        }
    }
}

impl Service for RequestSender {
    fn serve(&self, client: &Client) -> io::Result<()> {
        let response = match client.receive((MAX_REQUEST, TIMEOUT), |line| line.contains(&b'\n')) {
            Err(error) if error.kind() == ErrorKind::TimedOut => {
                Response::Refused(format!("no whole request came within {TIMEOUT:?}"))
            }
            line => self.respond(&line?),
        };
        client.reply(&line_of(&response)?, TIMEOUT)?;
        let Response::Tracing(handle) = response else { return Ok(()) };
        client.keep_slot()?;
        handle.serve(&client.socket, self.clock, || self.is_closing())
    }

    fn refusal(&self) -> Vec<u8> {
        let problem = format!("the node has too many operators, {MAX_CLIENTS} at once; try again");
        line_of(&Response::Failed(problem)).unwrap_or_default()
    }

    fn is_closing(&self) -> bool {
        self.closing.load(Ordering::SeqCst)
    }
}

/// A node's hold on its state directory, and the thread that accepts operators there.
pub(crate) struct Listener {
    /// Locked for as long as the node runs.
    directory: File,
    pub(crate) sender: RequestSender,
    pub(crate) requests: Receiver<QueuedRequest>,
}

impl Listener {
    pub(crate) fn open(
        state_dir: &Path,
        (doorbell, clock): (Arc<Doorbell>, Clock),
        directory: File,
    ) -> Result<Self, NodeError> {
        let failed = |error| NodeError::StateDir(state_dir.to_owned(), error);
        let path = short_path(&directory);
        // The lock shows that a socket found here was left by a node that is gone.
        let _ = fs::remove_file(&path);
        let listener = UnixListener::bind(&path).map_err(failed)?;
        fs::set_permissions(&path, Permissions::from_mode(SOCKET_MODE)).map_err(failed)?;
        let (sender, requests) = bounded(MAX_CLIENTS);
        let sender = RequestSender { requests: sender, doorbell, closing: Arc::default(), clock };
        accept_each("operators", listener.into(), sender.clone()).map_err(failed)?;
        Ok(Self { directory, sender, requests })
    }

    /// Makes the state directory, and locks it against a second node.
    pub(crate) fn lock(state_dir: &Path) -> Result<File, NodeError> {
        let failed = |error| NodeError::StateDir(state_dir.to_owned(), error);
        let directory =
            fs::create_dir_all(state_dir).and_then(|()| File::open(state_dir)).map_err(failed)?;
        match directory.try_lock() {
            Ok(()) => Ok(directory),
            Err(TryLockError::WouldBlock) => Err(NodeError::AlreadyRunning(state_dir.to_owned())),
            Err(TryLockError::Error(error)) => Err(failed(error)),
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let path = short_path(&self.directory);
        self.sender.closing.store(true, Ordering::SeqCst);
        // Connecting wakes the thread. If either step fails, the next node clears up.
        let _ = UnixStream::connect(&path);
        let _ = fs::remove_file(path);
    }
}

impl Request {
    fn extra_time(&self) -> Duration {
        match self {
            Self::Maintain(command) => Duration::from_millis(command.wait_ms.min(u32::MAX.into())),
            Self::Reload { .. } => RELOAD_TIMEOUT,
            _ => Duration::ZERO,
        }
    }
}

/// A request that got no response.
#[derive(Debug, thiserror::Error)]
pub enum AskError {
    /// Nothing listens in the state directory.
    #[error("no node is running in {0}; start it with `trunkline run`")]
    NotRunning(PathBuf),
    /// The exchange failed.
    #[error("cannot talk to the node in {0}: {1}")]
    Broken(PathBuf, io::Error),
}

/// Puts a request to the node that runs in `state_dir`.
pub fn ask(state_dir: &Path, request: &Request) -> Result<Response, AskError> {
    exchange(state_dir, request).map(|(response, _)| response)
}

/// Begins a trace of the node that runs in `state_dir`, or gives the response that refuses it.
pub fn trace(state_dir: &Path, target: TraceTarget) -> Result<Result<Trace, Response>, AskError> {
    Ok(match exchange(state_dir, &Request::Trace(target))? {
        (Response::Tracing(_), stream) => Ok(Trace(stream)),
        (refusal, _) => Err(refusal),
    })
}

fn exchange(
    state_dir: &Path,
    request: &Request,
) -> Result<(Response, BufReader<UnixStream>), AskError> {
    let exchange = || {
        let directory = File::open(state_dir)?;
        let mut stream = UnixStream::connect(short_path(&directory))?;
        stream.set_read_timeout(Some(TIMEOUT + request.extra_time()))?;
        // A node that does not take the whole request has said why.
        let sent = stream.write_all(&line_of(request)?);
        let mut line = String::new();
        let mut stream = BufReader::with_capacity(1 << 16, stream);
        if stream.read_line(&mut line)? == 0 {
            sent?;
            return Err(io::Error::other("it closed the connection"));
        }
        Ok::<_, io::Error>((serde_json::from_str(&line)?, stream))
    };
    exchange().map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::ConnectionRefused => {
            AskError::NotRunning(state_dir.to_owned())
        }
        _ => AskError::Broken(state_dir.to_owned(), error),
    })
}
