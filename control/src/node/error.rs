//! Why a node could not start or go on.

use std::io;
use std::path::PathBuf;

use trunkline_dataplane::port::OpenError;

/// Why a node could not start or go on.
#[derive(Debug, thiserror::Error)]
pub enum NodeError {
    /// A port could not be opened.
    #[error(transparent)]
    Port(#[from] OpenError),
    /// The state directory or its socket could not be made.
    #[error("cannot use the state directory {0}: {1}; set `state_dir` to one that can be written")]
    StateDir(PathBuf, io::Error),
    /// Another node holds the state directory.
    #[error("a node is already running in {0}; stop it, or give this one another `state_dir`")]
    AlreadyRunning(PathBuf),
    /// A worker's core is not among those that the process may use.
    #[error("core {0} is not available to this process; set `cores` from {1:?}")]
    NoSuchCore(usize, Vec<usize>),
    /// The system refused a thread, a descriptor or random numbers.
    #[error("the system refused a resource: {0}")]
    System(#[from] io::Error),
    /// The saved blocks cannot be read.
    #[error("cannot read {0}: {1}; mend it, or remove it to start with no circuit blocked")]
    Blocks(PathBuf, String),
    /// The address for HTTP cannot be listened on.
    #[error("cannot listen on {0}: {1}; set `http` to a free address of this host")]
    Http(std::net::SocketAddr, io::Error),
    /// Call records cannot be written.
    #[error("call records: {0}")]
    Records(String),
    /// A worker panicked.
    #[error("a worker has stopped, so the node stops too")]
    WorkerFailed,
}
