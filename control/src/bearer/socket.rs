//! The Unix socket to a bearer controller. Nothing here blocks the control thread.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::PathBuf;
use std::time::Duration;

use socket2::{Domain, SockAddr, Socket, Type};
use trunkline_codec::Time;
use trunkline_exchange::ExchangeConfig;

use super::Session;

const RECONNECT: Duration = Duration::from_millis(200);
/// How soon to write again to a socket that was full.
const RETRY: Duration = Duration::from_micros(500);

pub(crate) struct Connection {
    path: PathBuf,
    socket: Option<Socket>,
    /// When to connect, or to write again.
    pub(crate) deadline: Time,
    buffer: Vec<u8>,
}

impl Connection {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self { path, socket: None, deadline: Time::ZERO, buffer: vec![0; 1 << 16] }
    }

    pub(crate) fn socket(&self) -> Option<BorrowedFd<'_>> {
        self.socket.as_ref().map(AsFd::as_fd)
    }

    fn connect(&self) -> io::Result<Socket> {
        let socket = Socket::new(Domain::UNIX, Type::STREAM.nonblocking(), None)?;
        socket.connect(&SockAddr::unix(&self.path)?)?;
        Ok(socket)
    }

    /// Connects if it is time to, and gives the session what has come.
    pub(crate) fn read(&mut self, now: Time, exchange: &ExchangeConfig, session: &mut Session) {
        if self.socket.is_none() && now >= self.deadline {
            self.deadline = now + RECONNECT;
            match self.connect() {
                Ok(socket) => {
                    self.socket = Some(socket);
                    session.open(now, exchange);
                }
                Err(error) => {
                    session.close(format!("cannot connect to {}: {error}", self.path.display()))
                }
            }
        }
        match self.socket.as_mut().map(|socket| socket.read(&mut self.buffer)) {
            Some(Ok(0)) => session.close("it closed the connection".into()),
            Some(Ok(len)) => session.receive(&self.buffer[..len]),
            Some(Err(error)) => fail(session, &error),
            None => {}
        }
    }

    /// Writes what the socket takes, and closes it if the session is over.
    pub(crate) fn write(&mut self, now: Time, session: &mut Session) {
        let Some(socket) = &mut self.socket else { return };
        if let Some(output) = session.output().filter(|output| !output.is_empty()) {
            match socket.write(output.make_contiguous()) {
                Ok(len) => drop(output.drain(..len)),
                Err(error) => fail(session, &error),
            }
        }
        self.deadline = match session.output() {
            Some(output) if output.is_empty() => Time::NEVER,
            Some(_) => now + RETRY,
            None => {
                self.socket = None;
                now + RECONNECT
            }
        };
    }
}

fn fail(session: &mut Session, error: &io::Error) {
    if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) {
        session.close(format!("the connection failed: {error}"));
    }
}
