//! The simulated bearer network on a Unix socket.

use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use trunkline_codec::Time;
use trunkline_dataplane::threads::Clock;

use super::{PeerId, Simulator};

const MAX_NODES: usize = 256;
const MAX_LINE: usize = 64 << 10;
/// A node that has left this much unread is not read from.
const MAX_OUTPUT: usize = 16 << 20;
const LONGEST_WAIT: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

struct Client {
    id: PeerId,
    stream: UnixStream,
    input: Vec<u8>,
    output: Vec<u8>,
}

/// Dropping it removes its socket.
pub struct Server {
    path: PathBuf,
    listener: UnixListener,
    clients: Vec<Client>,
    accepted: u64,
    clock: Clock,
    buffer: Vec<u8>,
}

impl Server {
    /// Listens, in place of a socket on which nothing does.
    pub fn bind(path: &Path) -> io::Result<Self> {
        let is_socket = path.symlink_metadata().is_ok_and(|found| found.file_type().is_socket());
        if is_socket
            && UnixStream::connect(path)
                .is_err_and(|error| error.kind() == ErrorKind::ConnectionRefused)
        {
            std::fs::remove_file(path)?;
        }
        let listener = UnixListener::bind(path)?;
        listener.set_nonblocking(true)?;
        let (path, buffer) = (path.to_owned(), vec![0; MAX_LINE]);
        Ok(Self { path, listener, clients: Vec::new(), accepted: 0, clock: Clock::start(), buffer })
    }

    /// Waits at most 20 ms for something to do, and does it. Returns whether a node sent anything.
    pub fn step(&mut self, simulator: &mut Simulator) -> bool {
        self.wait();
        if let Ok((stream, _)) = self.listener.accept()
            && self.clients.len() < MAX_NODES
            && stream.set_nonblocking(true).is_ok()
        {
            self.accepted += 1;
            self.clients.push(Client {
                id: PeerId(self.accepted),
                stream,
                input: Vec::new(),
                output: Vec::new(),
            });
        }
        let (now, mut busy) = (self.clock.now(), false);
        self.clients.retain_mut(|client| {
            goes_on(client.read(now, &mut self.buffer, simulator).map(|()| busy = true))
        });
        simulator.handle_timeout(now);
        for (id, token, event) in simulator.take_events() {
            if let Some(client) = self.clients.iter_mut().find(|client| client.id == id) {
                event.write(token, &mut client.output);
            }
        }
        self.clients.retain_mut(|client| client.output.is_empty() || goes_on(client.write()));
        busy
    }

    fn wait(&self) {
        let clients = self.clients.iter().map(|client| {
            let mut flags = PollFlags::empty();
            flags.set(PollFlags::IN, client.output.len() < MAX_OUTPUT);
            flags.set(PollFlags::OUT, !client.output.is_empty());
            PollFd::new(&client.stream, flags)
        });
        let mut waits: Vec<_> =
            clients.chain([PollFd::new(&self.listener, PollFlags::IN)]).collect();
        // Waking early, as a signal makes it, is harmless.
        let _ = poll(&mut waits, Some(&LONGEST_WAIT));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // If it stays, the next server replaces it.
        let _ = std::fs::remove_file(&self.path);
    }
}

fn goes_on(outcome: io::Result<()>) -> bool {
    match outcome.map_err(|error| (error.kind(), error)) {
        Err((ErrorKind::InvalidData, error)) => {
            tracing::warn!("a connection is closed, since it sent what is no request: {error}");
            false
        }
        outcome => {
            matches!(outcome, Ok(()) | Err((ErrorKind::WouldBlock | ErrorKind::Interrupted, _)))
        }
    }
}

impl Client {
    fn read(&mut self, now: Time, buffer: &mut [u8], simulator: &mut Simulator) -> io::Result<()> {
        if self.output.len() >= MAX_OUTPUT {
            return Err(ErrorKind::WouldBlock.into());
        }
        match self.stream.read(buffer)? {
            0 => return Err(ErrorKind::UnexpectedEof.into()),
            len => self.input.extend_from_slice(&buffer[..len]),
        }
        let whole = self.input.iter().rposition(|&octet| octet == b'\n').map_or(0, |last| last + 1);
        for line in self.input[..whole].split_inclusive(|&octet| octet == b'\n') {
            simulator.receive(now, self.id, serde_json::from_slice(line)?);
        }
        self.input.drain(..whole);
        if self.input.len() > MAX_LINE {
            return Err(io::Error::new(ErrorKind::InvalidData, "the line is too long"));
        }
        Ok(())
    }

    fn write(&mut self) -> io::Result<()> {
        let len = self.stream.write(&self.output)?;
        self.output.drain(..len);
        Ok(())
    }
}
