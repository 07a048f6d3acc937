//! Waking a thread that sleeps until it has a message.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::atomic::{AtomicBool, Ordering, fence};
use std::time::Duration;

use arrayvec::ArrayVec;
use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};

use crate::port::MAX_PORTS;

/// The longest sleep, which bounds the harm of a clock or a wake-up gone wrong.
const LONGEST_SLEEP: Duration = Duration::from_secs(1);

/// Ringing costs a system call only while its owner sleeps, so never for a worker that polls.
#[derive(Debug)]
#[repr(align(128))]
pub struct Doorbell {
    asleep: AtomicBool,
    event: OwnedFd,
}

impl Doorbell {
    pub(crate) fn new() -> io::Result<Self> {
        let event = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?;
        Ok(Self { asleep: AtomicBool::new(false), event })
    }

    /// Wakes the owner. Call it after queueing the message.
    #[inline]
    pub fn ring(&self) {
        // With the fence in `sleep`: either the owner sees the message, or we see that it sleeps.
        fence(Ordering::SeqCst);
        if self.asleep.load(Ordering::Relaxed) && self.asleep.swap(false, Ordering::Relaxed) {
            // It fails only if the count is already so high that the owner is sure to wake.
            let _ = rustix::io::write(&self.event, &1u64.to_ne_bytes());
        }
    }

    /// Sleeps until the bell rings, a socket is readable or the time is up, unless there is work.
    pub(crate) fn sleep<'a>(
        &'a self,
        sockets: impl Iterator<Item = BorrowedFd<'a>>,
        time: Duration,
        has_work: impl FnOnce() -> bool,
    ) {
        self.asleep.store(true, Ordering::Relaxed);
        fence(Ordering::SeqCst);
        if !has_work() {
            let all = [self.event.as_fd()].into_iter().chain(sockets);
            let mut waits: ArrayVec<_, { MAX_PORTS + 1 }> =
                all.map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)).collect();
            let timeout = Timespec::try_from(time.min(LONGEST_SLEEP)).unwrap_or_default();
            // Waking early, as a signal makes it, is harmless.
            if poll(&mut waits, Some(&timeout)).is_ok() && !waits[0].revents().is_empty() {
                let _ = rustix::io::read(&self.event, &mut [0; 8]);
            }
        }
        self.asleep.store(false, Ordering::Relaxed);
    }
}
