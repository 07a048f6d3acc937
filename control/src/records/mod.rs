//! Call records: a thread of their own takes them from the workers and writes them to files, so
//! that neither a worker nor the control thread ever waits for the disk.

mod config;
mod detail;
mod files;
mod format;
mod line;
mod rates;
mod sequence;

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

use self::detail::{Call, Version2};
use self::files::Files;
use self::format::{QuotedNames, Version1};
use self::line::Encoder;
use self::rates::RateHistory;
use self::sequence::Sequence;
use crate::config::{NodeConfig, Rates};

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
    rates: Mutex<RateHistory>,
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

    /// Calls that begin from `now` on are rated by `new`.
    pub(crate) fn reload_rates(&self, now: Time, old: &Rates, new: &Arc<Rates>) {
        let has_details = lock(&self.exchange).policy().keeps_details;
        if has_details && old.differences(new).next().is_some() {
            lock(&self.rates).add(now, new.clone());
        }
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

enum Version {
    One(Version1),
    Two(Version2),
}

struct Writer {
    config: RecordsConfig,
    queues: Vec<RecordQueue>,
    encoder: Encoder,
    names: QuotedNames,
    version: Version,
    files: Files,
    /// Records that are formatted and not yet written, and how many.
    pending: (Vec<u8>, usize),
    watch: Arc<RecorderStatus>,
    clock: Clock,
}

impl Recorder {
    pub(crate) fn start(
        node: &NodeConfig,
        config: &RecordsConfig,
        queues: Vec<RecordQueue>,
        clock: Clock,
    ) -> Result<Self, String> {
        let has_details = node.blueprint.plan.policy().keeps_details;
        // Version 1 has no rates, so it must not keep the first sheets for ever.
        let rates = if has_details { node.rates().clone() } else { Arc::default() };
        let (trouble, beat, written, is_stopping) = Default::default();
        let watch = Arc::new(RecorderStatus {
            exchange: Mutex::new(node.blueprint.plan.clone()),
            rates: Mutex::new(RateHistory::new(rates)),
            trouble,
            beat,
            written,
            is_stopping,
        });
        let names = if has_details { detail::names() } else { format::NAMES.into() };
        let files = Files::open(config, format::header(config.format, &names))
            .map_err(|error| format!("cannot use {}: {error}", config.directory.display()))?;
        let version = if has_details {
            let opened = Sequence::open(&node.state_dir)
                .and_then(|sequence| Version2::new(config.format, sequence));
            Version::Two(opened.map_err(|error| error.to_string())?)
        } else {
            Version::One(Version1::new(config.format))
        };
        let encoder = Encoder::new(config.format, node.records_apostrophe);
        let writer = Writer {
            config: config.clone(),
            queues,
            names: QuotedNames::new(&encoder, &node.name),
            encoder,
            version,
            files,
            pending: (Vec::new(), 0),
            watch: watch.clone(),
            clock,
        };
        let thread =
            threads::spawn("records", || writer.run()).map_err(|error| error.to_string())?;
        Ok(Self { watch, thread })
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
                    return self.close().map_err(|error| error.to_string());
                }
                Err(_) => std::thread::sleep(RETRY),
                Ok(()) if waiting < BATCH && !is_last => std::thread::sleep(REST),
                Ok(()) => {}
            }
        }
    }

    /// Every record has been written.
    fn close(&mut self) -> io::Result<()> {
        self.files.close()?;
        let Version::Two(version) = &mut self.version else { return Ok(()) };
        version.sequence.skip(self.queues.iter_mut().map(RecordQueue::take_lost).sum());
        version.sequence.close()
    }

    fn step(&mut self) -> io::Result<()> {
        let (text, count) = &mut self.pending;
        for queue in self.queues.iter_mut().filter(|_| text.is_empty()).collect::<Vec<_>>() {
            // The configuration is read after the records are counted, so it knows all their trunks.
            let (most, exchange) = (queue.waiting().min(BATCH), lock(&self.watch.exchange).clone());
            let (encoder, names) = (&mut self.encoder, &mut self.names);
            encoder.set_clock(self.clock.now(), SystemTime::now());
            names.learn(encoder, &exchange);
            match &mut self.version {
                Version::One(version) => {
                    *count += queue.take(most, |record| {
                        version.write((encoder, names), &exchange, record, text)
                    });
                }
                Version::Two(version) => {
                    let rates = lock(&self.watch.rates).clone();
                    *count += queue.take_details(most, |lost, record, detail| {
                        version.sequence.skip(lost);
                        let call = Call { record, detail, exchange: &exchange, rates: &rates };
                        version.write((encoder, names), call, text);
                    });
                    version.sequence.skip(queue.take_lost());
                }
            }
        }
        if let Version::Two(version) = &mut self.version {
            version.sequence.reserve()?;
        }
        self.files.append(self.clock.now(), text)?;
        text.clear();
        self.watch.written.fetch_add(std::mem::take(count) as u64, Relaxed);
        self.files.handle_timeout(self.clock.now())
    }
}
