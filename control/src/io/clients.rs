//! The clients of a listening socket: a thread for each, and only so many at once. One that keeps the
//! node waiting gives up its slot to a new one, so idle and slow clients shut nobody out.

use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use socket2::Socket;
use trunkline_dataplane::threads;

pub(crate) const MAX_CLIENTS: usize = 32;
/// A client may keep the node waiting this long, whoever wants its slot.
const GRACE: Duration = Duration::from_millis(100);
/// How soon to look for a slot again.
const RETRY: Duration = Duration::from_millis(5);

/// What is spoken on a socket.
pub(crate) trait Service: Send + Sync + 'static {
    fn serve(&self, client: &Client) -> io::Result<()>;

    /// What a client is told when there is no slot for it.
    fn refusal(&self) -> Vec<u8>;

    fn is_closing(&self) -> bool;
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Since when the node has waited for its request.
    Asking(Instant),
    /// It waits for the node.
    Served,
    /// Since when the node has waited for it to take its reply.
    Reading(Instant),
    Evicted,
}

pub(crate) struct Client {
    pub(crate) socket: Socket,
    stage: Mutex<Stage>,
}

impl Client {
    /// Reads until the request `is_whole`, has `limit` octets or is ended by the client. It fails with
    /// [`ErrorKind::TimedOut`] if that takes longer than `timeout`.
    pub(crate) fn receive(
        &self,
        (limit, timeout): (usize, Duration),
        is_whole: impl Fn(&[u8]) -> bool,
    ) -> io::Result<Vec<u8>> {
        let (mut request, mut len, deadline) = (vec![0; limit], 0, Instant::now() + timeout);
        while len < limit && !is_whole(&request[..len]) {
            self.socket.set_read_timeout(Some(time_until(deadline)?))?;
            match unless_interrupted((&self.socket).read(&mut request[len..]))? {
                Some(0) => break,
                more => len += more.unwrap_or(0),
            }
        }
        request.truncate(len);
        self.enter(Stage::Served).map(|()| request)
    }

    /// Sends a reply, for all of which the client has `timeout`.
    pub(crate) fn reply(&self, mut octets: &[u8], timeout: Duration) -> io::Result<()> {
        let began = Instant::now();
        self.enter(Stage::Reading(began))?;
        while !octets.is_empty() {
            self.socket.set_write_timeout(Some(time_until(began + timeout)?))?;
            octets = &octets[unless_interrupted(send(&self.socket, octets))?.unwrap_or(0)..];
        }
        Ok(())
    }

    /// Lets it stay after its reply, for as long as it likes.
    pub(crate) fn keep_slot(&self) -> io::Result<()> {
        self.enter(Stage::Served)
    }

    fn stage(&self) -> MutexGuard<'_, Stage> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn enter(&self, next: Stage) -> io::Result<()> {
        let mut stage = self.stage();
        if *stage == Stage::Evicted {
            return Err(ErrorKind::ConnectionAborted.into());
        }
        *stage = next;
        Ok(())
    }

    fn awaited_since(&self) -> Option<Instant> {
        match *self.stage() {
            Stage::Asking(since) | Stage::Reading(since) => Some(since),
            Stage::Served | Stage::Evicted => None,
        }
    }

    /// Ends the connection, and so its thread, if the client has kept the node waiting too long.
    fn evict(&self, service: &impl Service) -> bool {
        let mut stage = self.stage();
        match *stage {
            Stage::Asking(since) if since.elapsed() >= GRACE => refuse(&self.socket, service),
            Stage::Reading(since) if since.elapsed() >= GRACE => {}
            _ => return false,
        }
        *stage = Stage::Evicted;
        // It fails only if the client has already gone.
        let _ = self.socket.shutdown(Shutdown::Both);
        true
    }
}

/// Never zero, which a socket takes for no limit.
fn time_until(deadline: Instant) -> io::Result<Duration> {
    let left = deadline.checked_duration_since(Instant::now()).ok_or(ErrorKind::TimedOut)?;
    Ok(left.max(Duration::from_millis(1)))
}

/// None if the socket's time ran out, or a signal came. Even SIGCONT ends a wait that has a time.
fn unless_interrupted(outcome: io::Result<usize>) -> io::Result<Option<usize>> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

fn send(socket: &Socket, octets: &[u8]) -> io::Result<usize> {
    Ok(rustix::net::send(socket, octets, rustix::net::SendFlags::NOSIGNAL)?)
}

/// Nothing has been sent before, so this does not wait. A client that has gone needs no answer.
fn refuse(socket: &Socket, service: &impl Service) {
    let _ = send(socket, &service.refusal());
}

struct ClientSlots<S> {
    name: &'static str,
    service: Arc<S>,
    taken: Vec<(Weak<Client>, JoinHandle<()>)>,
}

impl<S: Service> ClientSlots<S> {
    fn admit(&mut self, socket: Socket) {
        if !self.make_room() {
            return refuse(&socket, &*self.service);
        }
        let client = Arc::new(Client { socket, stage: Mutex::new(Stage::Asking(Instant::now())) });
        let (slot, service) = (Arc::downgrade(&client), self.service.clone());
        // A client that fails, goes away or gets no thread concerns only itself.
        let thread =
            threads::spawn(format!("{}-client", self.name), move || _ = service.serve(&client));
        self.taken.extend(thread.ok().map(|thread| (slot, thread)));
    }

    /// Returns false if every slot has a client that waits for the node.
    fn make_room(&mut self) -> bool {
        loop {
            self.taken.retain(|(slot, _)| slot.strong_count() > 0);
            if self.taken.len() < MAX_CLIENTS {
                return true;
            }
            match self.longest_awaited() {
                Some((place, client)) if client.evict(&*self.service) => {
                    _ = self.taken.swap_remove(place).1.join()
                }
                Some(_) => std::thread::sleep(RETRY),
                // One may have left just now.
                None => return self.taken.iter().any(|(slot, _)| slot.strong_count() == 0),
            }
        }
    }

    fn longest_awaited(&self) -> Option<(usize, Arc<Client>)> {
        let awaited = self.taken.iter().enumerate().filter_map(|(place, (slot, _))| {
            let client = slot.upgrade()?;
            Some((client.awaited_since()?, place, client))
        });
        awaited.min_by_key(|&(since, ..)| since).map(|(_, place, client)| (place, client))
    }
}

/// Starts the thread that accepts clients. It ends at the first one after the service has closed.
pub(crate) fn accept_each(
    name: &'static str,
    listener: Socket,
    service: impl Service,
) -> io::Result<()> {
    let mut slots = ClientSlots { name, service: Arc::new(service), taken: Vec::new() };
    let run = move || loop {
        match listener.accept() {
            _ if slots.service.is_closing() => return,
            Ok((socket, _)) => slots.admit(socket),
            // Most likely there are no descriptors left, which takes time to pass.
            Err(_) => std::thread::sleep(GRACE),
        }
    };
    threads::spawn(name, run).map(drop)
}
