//! Call records: a thread of their own takes them from the workers and writes them to files, so
//! that neither a worker nor the control thread ever waits for the disk.

mod config;
mod files;
mod format;

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

pub use config::{RecordFormat, RecordsConfig};
use trunkline_codec::Time;
use trunkline_dataplane::RecordQueue;
use trunkline_dataplane::threads::{self, Clock};
use trunkline_exchange::ExchangeConfig;

use self::files::Files;
use self::format::Formatter;

/// The most records of one worker that are written at once.
const BATCH: usize = 2048;
/// How long the thread rests when it has caught up, and after a failure.
const REST: Duration = Duration::from_millis(10);
const RETRY: Duration = Duration::from_millis(200);
/// A write or a sync that takes this long raises the alarm.
const SLOW: Duration = Duration::from_secs(2);

/// What the recorder shares with the control thread.
#[derive(Debug)]
pub(crate) struct RecorderStatus {
    exchange: Mutex<Arc<ExchangeConfig>>,
    trouble: Mutex<Option<String>>,
    /// When the recorder last came round.
    beat: AtomicU64,
    written: AtomicU64,
    is_stopping: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl RecorderStatus {
    /// It must have a configuration before any worker does.
    pub(crate) fn set_exchange(&self, exchange: &Arc<ExchangeConfig>) {
        *lock(&self.exchange) = exchange.clone();
    }

    pub(crate) fn written(&self) -> u64 {
        self.written.load(Relaxed)
    }

    pub(crate) fn trouble(&self, now: Time) -> Option<String> {
        let is_slow = now > Time(self.beat.load(Relaxed)) + SLOW;
        lock(&self.trouble)
            .clone()
            .or_else(|| is_slow.then(|| "the disk is too slow, so records are waiting".into()))
    }
}

/// The thread that writes records.
pub(crate) struct Recorder {
    pub(crate) watch: Arc<RecorderStatus>,
    thread: JoinHandle<Result<(), String>>,
}

struct Writer {
    config: RecordsConfig,
    queues: Vec<RecordQueue>,
    formatter: Formatter,
    files: Files,
    /// Records that are formatted and not yet written, and how many.
    pending: (Vec<u8>, usize),
    watch: Arc<RecorderStatus>,
    clock: Clock,
}

impl Recorder {
    pub(crate) fn start(
        config: &RecordsConfig,
        (node, exchange): (&str, &Arc<ExchangeConfig>),
        queues: Vec<RecordQueue>,
        clock: Clock,
    ) -> io::Result<Self> {
        let (trouble, beat, written, is_stopping) = Default::default();
        let watch = Arc::new(RecorderStatus {
            exchange: Mutex::new(exchange.clone()),
            trouble,
            beat,
            written,
            is_stopping,
        });
        let formatter = Formatter::new(config.format, node);
        let files = Files::open(config, formatter.header())?;
        let writer = Writer {
            config: config.clone(),
            queues,
            formatter,
            files,
            pending: (Vec::new(), 0),
            watch: watch.clone(),
            clock,
        };
        Ok(Self { watch, thread: threads::spawn("records", || writer.run())? })
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Writes what is left, once the workers have stopped. It fails with what could not be written.
    pub(crate) fn finish(self) -> Result<(), String> {
        self.watch.is_stopping.store(true, Relaxed);
        self.thread.join().unwrap_or_else(|_| Err("the thread that writes them has failed".into()))
    }
}

impl Writer {
    fn run(mut self) -> Result<(), String> {
        loop {
            // A node that is dropped lets go of the watch, and that stops it too.
            let is_last =
                self.watch.is_stopping.load(Relaxed) || Arc::strong_count(&self.watch) == 1;
            self.watch.beat.store(self.clock.now().0, Relaxed);
            let outcome = self.step();
            let waiting =
                self.pending.1 + self.queues.iter().map(RecordQueue::waiting).sum::<usize>();
            let is_full = self.queues.iter().any(|queue| queue.waiting() >= self.config.backlog);
            let then = if self.config.may_lose {
                "records are lost, and counted"
            } else {
                "new calls are refused"
            };
            let directory = self.config.directory.display();
            *lock(&self.watch.trouble) = match &outcome {
                Err(error) => Some(format!(
                    "cannot write in {directory}: {error}; once the backlog is full, {then}"
                )),
                Ok(()) => is_full.then(|| format!("the disk does not keep up, so {then}")),
            };
            match outcome {
                Err(error) if is_last => {
                    let _ = self.files.close();
                    return Err(format!("{waiting} could not be written in {directory}: {error}"));
                }
                Ok(()) if is_last && waiting == 0 => {
                    return self.files.close().map_err(|error| error.to_string());
                }
                Err(_) => std::thread::sleep(RETRY),
                Ok(()) if waiting < BATCH && !is_last => std::thread::sleep(REST),
                Ok(()) => {}
            }
        }
    }

    fn step(&mut self) -> io::Result<()> {
        let (text, count) = &mut self.pending;
        for queue in self.queues.iter_mut().filter(|_| text.is_empty()).collect::<Vec<_>>() {
            // The configuration is read after the records are counted, so it knows all their trunks.
            let (most, exchange) = (queue.waiting().min(BATCH), lock(&self.watch.exchange).clone());
            self.formatter.set_clock(self.clock.now(), SystemTime::now());
            *count += queue.take(most, |record| self.formatter.write(&exchange, record, text));
        }
        self.files.append(self.clock.now(), text)?;
        text.clear();
        self.watch.written.fetch_add(std::mem::take(count) as u64, Relaxed);
        self.files.handle_timeout(self.clock.now())
    }
}
