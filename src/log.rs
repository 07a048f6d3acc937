//! The log on standard error. A node's lines go through a thread of their own, so that a full disk
//! or a reader that has stopped holds up nothing else.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::writer::BoxMakeWriter;
use trunkline_dataplane::threads;

/// The most lines that wait. Later ones are lost, and counted.
const BACKLOG: usize = 4096;
/// How soon a write that failed is tried again.
const RETRY: Duration = Duration::from_millis(200);
/// How long a process that ends waits for its last lines.
const TIMEOUT: Duration = Duration::from_secs(2);

static WAITING: AtomicU64 = AtomicU64::new(0);
static LOST: AtomicU64 = AtomicU64::new(0);

/// Starts the log of a command that may wait for it.
pub(crate) fn start(level: &str) {
    subscribe(level, false, BoxMakeWriter::new(io::stderr));
}

/// Starts the log of a node.
pub(crate) fn start_queued(is_json: bool) -> io::Result<()> {
    let (queue, lines) = sync_channel(BACKLOG);
    threads::spawn("log", || write_each(lines))?;
    subscribe("info", is_json, BoxMakeWriter::new(move || Queue(queue.clone())));
    Ok(())
}

/// Waits a while for the lines that are queued.
pub(crate) fn finish() {
    let began = Instant::now();
    while WAITING.load(Relaxed) > 0 && began.elapsed() < TIMEOUT {
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn subscribe(level: &str, is_json: bool, writer: BoxMakeWriter) {
    let log = tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::try_from_env("TRUNKLINE_LOG").unwrap_or_else(|_| level.into()))
        .with_writer(writer)
        // It would report a failed write to standard error, and panic when that failed too.
        .log_internal_errors(false)
        .with_target(false);
    if is_json {
        log.json().flatten_event(true).init();
    } else {
        log.with_ansi(io::stderr().is_terminal()).init();
    }
}

/// Each write is one whole line.
struct Queue(SyncSender<Vec<u8>>);

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        WAITING.fetch_add(1, Relaxed);
        if self.0.try_send(line.to_vec()).is_err() {
            WAITING.fetch_sub(1, Relaxed);
            LOST.fetch_add(1, Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_each(lines: Receiver<Vec<u8>>) {
    for line in lines {
        write_whole(&line);
        // The queue is empty again, so this line has room.
        if WAITING.load(Relaxed) == 1 && LOST.load(Relaxed) > 0 {
            let lost = LOST.swap(0, Relaxed);
            tracing::warn!(lost, "the log could not be written, and has lost lines");
        }
        WAITING.fetch_sub(1, Relaxed);
    }
}

/// It goes on where a write has failed, so no line is torn.
fn write_whole(mut line: &[u8]) {
    while !line.is_empty() {
        match io::stderr().write(line) {
            Ok(len @ 1..) => line = &line[len..],
            _ => std::thread::sleep(RETRY),
        }
    }
}
