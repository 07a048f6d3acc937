//! A node's threads: each worker on one of its own, on the real clock.

mod abort_on_panic;
mod cores;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Instant;

pub use abort_on_panic::{AbortOnPanic, spawn};
use core_affinity::CoreId;
pub use cores::allowed_cores;
use trunkline_codec::Time;

#[allow(deprecated)]
pub use crate::deprecated::Vital;
use crate::{Doorbell, Worker};

/// The monotonic clock that all threads of a node share.
#[derive(Clone, Copy, Debug)]
pub struct Clock(Instant);

impl Clock {
    /// A clock that reads zero now.
    pub fn start() -> Self {
        Self(Instant::now())
    }

    /// The time.
    #[inline]
    pub fn now(&self) -> Time {
        Time::ZERO + self.0.elapsed()
    }
}

/// The running workers. Dropping it stops them, and waits until they have stopped.
pub struct Threads {
    stop: Arc<AtomicBool>,
    running: Vec<(Arc<Doorbell>, JoinHandle<()>)>,
}

impl Threads {
    /// Starts each worker, pinned to its core in `cores`. With no cores they float, and those that
    /// must poll give way to other threads when they are idle.
    pub fn start(workers: Vec<Worker>, cores: &[usize], clock: Clock) -> io::Result<Self> {
        let mut threads = Self { stop: Arc::default(), running: Vec::new() };
        for (index, worker) in workers.into_iter().enumerate() {
            let (doorbell, stop) = (worker.doorbell(), threads.stop.clone());
            let core = cores.get(index).copied();
            let thread = spawn(format!("worker-{index}"), move || run(worker, core, clock, &stop))?;
            threads.running.push((doorbell, thread));
        }
        Ok(threads)
    }

    /// Whether a worker has ended by itself: by a panic, in a program that has replaced our hook.
    pub fn has_failed(&self) -> bool {
        self.running.iter().any(|(_, thread)| thread.is_finished())
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        for (doorbell, thread) in self.running.drain(..) {
            doorbell.ring();
            // A panic has already printed its message, and `has_failed` has shown it.
            let _ = thread.join();
        }
    }
}

fn run(mut worker: Worker, core: Option<usize>, clock: Clock, stop: &AtomicBool) {
    let pinned = core.is_some_and(|id| core_affinity::set_for_current(CoreId { id }));
    worker.enter_thread();
    let (must_poll, stopped) = (worker.must_poll(), || stop.load(Ordering::Relaxed));
    let mut now = clock.now();
    while !stopped() {
        if worker.step(now) {
            let began = std::mem::replace(&mut now, clock.now());
            worker.meter.on_step(began, now);
            continue;
        }
        match (must_poll, pinned) {
            (false, _) => worker.sleep(now, stopped),
            (true, false) => std::thread::yield_now(),
            (true, true) => {}
        }
        now = clock.now();
    }
}
