//! The control socket in the state directory: one request and one response on each connection.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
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

use super::{Request, Response};
use crate::NodeError;

const SOCKET: &str = "control.sock";
/// The owner and the owner's group may use it.
const SOCKET_MODE: u32 = 0o660;
const MAX_REQUEST: u64 = 64 * 1024;
const MAX_CLIENTS: usize = 32;
/// How long either end waits for the other to read or write.
const PATIENCE: Duration = Duration::from_secs(10);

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

/// A node's hold on its state directory, and the thread that accepts operators there.
pub(crate) struct Listener {
    /// Locked for as long as the node runs.
    directory: File,
    closing: Arc<AtomicBool>,
    pub(crate) questions: Receiver<Question>,
}

impl Listener {
    pub(crate) fn open(
        state_dir: &Path,
        doorbell: Arc<Doorbell>,
        directory: File,
    ) -> Result<Self, NodeError> {
        let failed = |error| NodeError::StateDir(state_dir.to_owned(), error);
        let path = short_path(&directory);
        // The lock shows that a socket found here was left by a node that is gone.
        let _ = fs::remove_file(&path);
        let listener = UnixListener::bind(&path).map_err(failed)?;
        fs::set_permissions(&path, Permissions::from_mode(SOCKET_MODE)).map_err(failed)?;
        let ((sender, questions), closing) = (bounded(MAX_CLIENTS), Arc::<AtomicBool>::default());
        let desk = Arc::new((sender, doorbell));
        let stop = closing.clone();
        let thread = std::thread::Builder::new().name("operators".into());
        thread.spawn(move || accept(&listener, &desk, &stop)).map_err(failed)?;
        Ok(Self { directory, closing, questions })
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
        self.closing.store(true, Ordering::SeqCst);
        // Connecting wakes the thread. If either step fails, the next node clears up.
        let _ = UnixStream::connect(&path);
        let _ = fs::remove_file(path);
    }
}

fn accept(
    listener: &UnixListener,
    desk: &Arc<(Sender<Question>, Arc<Doorbell>)>,
    closing: &AtomicBool,
) {
    for stream in listener.incoming().take_while(|_| !closing.load(Ordering::SeqCst)) {
        let Ok(stream) = stream else {
            // Most likely there are no descriptors left, which takes time to pass.
            std::thread::sleep(Duration::from_millis(100));
            continue;
        };
        // Each client's thread holds the desk, so its count is the number of clients.
        if Arc::strong_count(desk) > MAX_CLIENTS {
            let _ = write_line(
                &stream,
                &Response::Failed("the node has too many operators; try again".into()),
            );
            continue;
        }
        let desk = desk.clone();
        // A client that fails or goes away concerns only itself.
        let _ = std::thread::Builder::new().spawn(move || serve(&stream, &desk.0, &desk.1));
    }
}

fn serve(stream: &UnixStream, questions: &Sender<Question>, doorbell: &Doorbell) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let mut line = Vec::new();
    BufReader::new(stream.take(MAX_REQUEST)).read_until(b'\n', &mut line)?;
    let response = match serde_json::from_slice(&line) {
        Ok(request) => {
            let (reply, response) = bounded(1);
            questions.send((request, reply)).map_err(|_| io::ErrorKind::BrokenPipe)?;
            doorbell.ring();
            response.recv().map_err(io::Error::other)?
        }
        Err(error) => {
            Response::Refused(format!("the node does not understand the request: {error}"))
        }
    };
    write_line(stream, &response)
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
    let wait = if let Request::Maintain(command) = request { command.wait_ms } else { 0 };
    let exchange = || {
        let directory = File::open(state_dir)?;
        let stream = UnixStream::connect(short_path(&directory))?;
        stream.set_read_timeout(Some(PATIENCE + Duration::from_millis(wait)))?;
        write_line(&stream, request)?;
        let mut line = String::new();
        BufReader::new(stream).read_line(&mut line)?;
        Ok::<_, io::Error>(serde_json::from_str(&line)?)
    };
    exchange().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused => {
            AskError::NotRunning(state_dir.to_owned())
        }
        _ => AskError::Broken(state_dir.to_owned(), error),
    })
}
