//! The control socket in the state directory: one request and one response on each connection.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};
use serde::Serialize;
use trunkline_dataplane::Doorbell;
use trunkline_dataplane::threads::Clock;

use super::{Request, Response, Trace, Watched};
use crate::NodeError;

const SOCKET: &str = "control.sock";
/// The owner and the owner's group may use it.
const SOCKET_MODE: u32 = 0o660;
const MAX_REQUEST: usize = 64 * 1024;
const MAX_CLIENTS: usize = 32;
/// How long either end waits for the other to read or write.
const PATIENCE: Duration = Duration::from_secs(10);

/// How long the largest route table may take to be read.
const RELOAD_PATIENCE: Duration = Duration::from_secs(300);

/// A request, and where its response goes.
pub(crate) type Question = (Request, Sender<Response>);

/// The socket's path by way of an open directory, since a socket's own path has at most 107 octets.
fn short_path(directory: &File) -> PathBuf {
    format!("/proc/self/fd/{}/{SOCKET}", directory.as_raw_fd()).into()
}

fn write_line(mut stream: &UnixStream, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    stream.write_all(&line)
}

/// How a client's thread puts its question to the control thread.
#[derive(Clone)]
pub(crate) struct Desk {
    questions: Sender<Question>,
    doorbell: Arc<Doorbell>,
    closing: Arc<AtomicBool>,
    clock: Clock,
}

impl Desk {
    pub(crate) fn ask(&self, request: Request, patience: Duration) -> Option<Response> {
        let (reply, response) = bounded(1);
        self.questions.send_timeout((request, reply), patience).ok()?;
        self.doorbell.ring();
        response.recv_timeout(patience).ok()
    }

    pub(crate) fn is_closing(&self) -> bool {
        self.closing.load(Ordering::SeqCst)
    }
}

/// A node's hold on its state directory, and the thread that accepts operators there.
pub(crate) struct Listener {
    /// Locked for as long as the node runs.
    directory: File,
    pub(crate) desk: Desk,
    pub(crate) questions: Receiver<Question>,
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
        let (sender, questions) = bounded(MAX_CLIENTS);
        let desk = Desk { questions: sender, doorbell, closing: Arc::default(), clock };
        let (accept, busy) = (
            move || listener.accept().map(|(stream, _)| stream),
            |stream: &UnixStream| {
                write_line(
                    stream,
                    &Response::Failed("the node has too many operators; try again".into()),
                )
            },
        );
        accept_each("operators", accept, desk.clone(), serve, busy).map_err(failed)?;
        Ok(Self { directory, desk, questions })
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
        self.desk.closing.store(true, Ordering::SeqCst);
        // Connecting wakes the thread. If either step fails, the next node clears up.
        let _ = UnixStream::connect(&path);
        let _ = fs::remove_file(path);
    }
}

/// Starts a thread that has `serve` take each client in a thread of its own, or `busy` turn it away.
pub(crate) fn accept_each<S: Send + 'static>(
    name: &str,
    accept: impl Fn() -> io::Result<S> + Send + 'static,
    desk: Desk,
    serve: fn(&S, &Desk) -> io::Result<()>,
    busy: fn(&S) -> io::Result<()>,
) -> io::Result<()> {
    let desk = Arc::new(desk);
    let run = move || loop {
        let stream = accept();
        match stream {
            _ if desk.is_closing() => return,
            // Most likely there are no descriptors left, which takes time to pass.
            Err(_) => std::thread::sleep(Duration::from_millis(100)),
            // Each client's thread holds the desk, so its count is the number of clients.
            Ok(stream) if Arc::strong_count(&desk) > MAX_CLIENTS => _ = busy(&stream),
            Ok(stream) => {
                let desk = desk.clone();
                // A client that fails or goes away concerns only itself.
                let _ = std::thread::Builder::new().spawn(move || serve(&stream, &desk));
            }
        }
    };
    std::thread::Builder::new().name(name.into()).spawn(run).map(|_| ())
}

fn serve(mut stream: &UnixStream, desk: &Desk) -> io::Result<()> {
    stream.set_write_timeout(Some(PATIENCE))?;
    let (mut line, began) = (Vec::new(), Instant::now());
    while !line.contains(&b'\n') && line.len() < MAX_REQUEST {
        stream.set_read_timeout(Some(
            PATIENCE.checked_sub(began.elapsed()).ok_or(io::ErrorKind::TimedOut)?,
        ))?;
        let mut part = [0; 4096];
        match stream.read(&mut part)? {
            0 => break,
            len => line.extend_from_slice(&part[..len]),
        }
    }
    let response = match serde_json::from_slice::<Request>(&line) {
        Ok(request) => {
            let patience = PATIENCE / 2 + request.extra_time();
            desk.ask(request, patience).unwrap_or_else(|| {
                Response::Failed("the node does not answer; a worker may be stuck".into())
            })
        }
        Err(error) => {
            Response::Refused(format!("the node does not understand the request: {error}"))
        }
    };
    write_line(stream, &response)?;
    match response {
        Response::Tracing(feed) => feed.serve(stream, desk.clock, || desk.is_closing()),
        _ => Ok(()),
    }
}

impl Request {
    fn extra_time(&self) -> Duration {
        match self {
            Self::Maintain(command) => Duration::from_millis(command.wait_ms.min(u32::MAX.into())),
            Self::Reload { .. } => RELOAD_PATIENCE,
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
pub fn trace(state_dir: &Path, watched: Watched) -> Result<Result<Trace, Response>, AskError> {
    Ok(match exchange(state_dir, &Request::Trace(watched))? {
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
        let stream = UnixStream::connect(short_path(&directory))?;
        stream.set_read_timeout(Some(PATIENCE + request.extra_time()))?;
        write_line(&stream, request)?;
        let mut line = String::new();
        let mut stream = BufReader::with_capacity(1 << 16, stream);
        stream.read_line(&mut line)?;
        Ok::<_, io::Error>((serde_json::from_str(&line)?, stream))
    };
    exchange().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused => {
            AskError::NotRunning(state_dir.to_owned())
        }
        _ => AskError::Broken(state_dir.to_owned(), error),
    })
}
