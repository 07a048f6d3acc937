//! `trunkline run`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use sd_notify::NotifyState;
use signal_hook::consts::SIGHUP;
use trunkline_control::operator::{Request, Response};
use trunkline_control::{Extras, Node, Pending};

use crate::failure::Failure;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The node file
    file: PathBuf,
    /// Log one JSON object a line
    #[arg(long, env = "TRUNKLINE_LOG_JSON")]
    pub(crate) log_json: bool,
    #[command(flatten)]
    exit_with_parent: super::ExitWithParent,
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    args.exit_with_parent.apply()?;
    let (terminated, hung_up) = (super::termination()?, Arc::<AtomicBool>::default());
    signal_hook::flag::register(SIGHUP, hung_up.clone())?;
    let mut node = start(args)?;
    notify(NotifyState::Ready);
    let (mut watchdog, mut reload) = (Watchdog::from_environment(), None);
    while !terminated.load(Relaxed) {
        // A signal during a reload is for files that may have changed since, so it is kept.
        if reload.is_none() && hung_up.swap(false, Relaxed) {
            reload = Some(node.request(Request::Reload { dry_run: false }));
        }
        if let Some(response) = reload.as_ref().and_then(Pending::take) {
            log_reload(response);
            reload = None;
        }
        watchdog.probe(&mut node);
        let mut is_first = true;
        node.run_until(|| !std::mem::take(&mut is_first))?;
    }
    notify(NotifyState::Stopping);
    tracing::info!("the node is stopping; a second signal ends it at once");
    node.drain(|| watchdog.feed_if_due())?;
    node.stop()?;
    tracing::info!("the node has stopped");
    Ok(())
}

/// The file's tables are let go here, so that a reload frees them.
fn start(args: &Args) -> Result<Node, Failure> {
    let config = trunkline_control::config::NodeConfig::read(&args.file)?;
    config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    let node = Node::start(&config, Extras::default())?;
    tracing::info!("node \"{}\" is running", config.name);
    if config.bearer.is_none() {
        tracing::info!(
            "the bearer driver is \"none\": signalling only, with no connection or continuity check made"
        );
    }
    Ok(node)
}

/// The node itself logs each change and warning.
fn log_reload(response: Response) {
    match response {
        Response::Reloaded { changes, .. } => {
            tracing::info!(changes = changes.len(), "the reload is done");
        }
        other => tracing::error!("the reload failed: {}", Failure::from_response(other)),
    }
}

fn notify(state: NotifyState) {
    if let Err(error) = sd_notify::notify(false, &[state]) {
        tracing::warn!("cannot tell the service manager: {error}");
    }
}

/// The service manager's watchdog. It is fed only when every worker has answered a question.
struct Watchdog {
    /// None without a watchdog.
    interval: Option<Duration>,
    last: Instant,
    question: Option<Pending>,
}

impl Watchdog {
    fn from_environment() -> Self {
        let mut micros = 0;
        let is_on = sd_notify::watchdog_enabled(false, &mut micros);
        let interval = is_on.then(|| Duration::from_micros(micros) / 4);
        Self { interval, last: Instant::now(), question: None }
    }

    fn is_due(&self) -> bool {
        self.interval.is_some_and(|interval| self.last.elapsed() >= interval)
    }

    fn feed_if_due(&mut self) {
        if self.is_due() {
            self.last = Instant::now();
            notify(NotifyState::Watchdog);
        }
    }

    fn probe(&mut self, node: &mut Node) {
        match self.question.as_ref().map(Pending::take) {
            None if self.is_due() => self.question = Some(node.request(Request::Counters)),
            Some(Some(answer)) => {
                self.question = None;
                if matches!(answer, Response::Counters(_)) {
                    self.feed_if_due();
                }
            }
            _ => {}
        }
    }
}
