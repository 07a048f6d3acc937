//! Reloads, and changes of rates. Each is prepared in a thread while the node goes on. They take
//! turns, so that routes from old sheets never replace those of a later reload.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::SystemTime;

use crossbeam_channel::Sender;
use trunkline_codec::Time;
use trunkline_dataplane::threads;
use trunkline_exchange::Ticket;

use super::NodeError;
use crate::Controller;
use crate::config::{Fault, NodeConfig};
use crate::operator::Response;

/// The most reloads that wait for their turn, with the one under way.
const MAX_RELOADS: usize = 32;
const THREAD: &str = "reload";

/// A reload that has been asked for.
struct Reload {
    dry_run: bool,
    reply: Sender<Response>,
}

/// What a thread is making a configuration for.
enum Purpose {
    /// The first of those that wait.
    Reload,
    Rates,
}

type Preparing = JoinHandle<Result<NodeConfig, Box<Fault>>>;

pub(super) struct Reloads {
    /// The node file.
    path: PathBuf,
    waiting: VecDeque<Reload>,
    under_way: Option<(Purpose, Preparing)>,
}

impl Reloads {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, waiting: VecDeque::new(), under_way: None }
    }

    pub(super) fn push(&mut self, dry_run: bool, reply: Sender<Response>) {
        match self.waiting.len() {
            MAX_RELOADS => {
                _ = reply.send(Response::Failed("too many reloads are waiting; try again".into()))
            }
            _ => self.waiting.push_back(Reload { dry_run, reply }),
        }
    }

    /// Returns a reload that the controller has taken, and where its answer is to go.
    pub(super) fn poll(
        &mut self,
        now: Time,
        controller: &mut Controller,
    ) -> Result<Option<(Ticket, Sender<Response>)>, NodeError> {
        if self.under_way.is_none() {
            self.under_way = self.begin(now, controller)?;
        }
        let finished = self.under_way.take_if(|(_, thread)| thread.is_finished());
        let Some((purpose, thread)) = finished else { return Ok(None) };
        let prepared = thread.join().map_err(|_| NodeError::WorkerFailed)?;
        if let Purpose::Rates = purpose {
            controller.take_rates(now, prepared);
            return Ok(None);
        }
        Ok(self.waiting.pop_front().and_then(|Reload { dry_run, reply }| match prepared {
            Ok(config) => Some((controller.reload(now, config, dry_run), reply)),
            Err(fault) => {
                _ = reply.send(Response::Refused(format!("nothing was changed: {fault}")));
                None
            }
        }))
    }

    /// A reload goes first: it brings the rates of its time, and no sheet can keep it waiting.
    fn begin(
        &self,
        now: Time,
        controller: &Controller,
    ) -> Result<Option<(Purpose, Preparing)>, NodeError> {
        if !self.waiting.is_empty() {
            let path = self.path.clone();
            let read = move || NodeConfig::read(&path).map_err(Box::new);
            return Ok(Some((Purpose::Reload, threads::spawn(THREAD, read)?)));
        }
        let date = SystemTime::now();
        let Some(config) = controller.stale_config(now, date) else { return Ok(None) };
        let compile = move || config.at(date).map_err(Box::new);
        Ok(Some((Purpose::Rates, threads::spawn(THREAD, compile)?)))
    }
}
