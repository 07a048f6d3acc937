//! A node on real ports, threads and time. The thread that calls [`Node::run_until`] is its
//! control thread.

mod error;
mod reloads;

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
pub use error::NodeError;
use trunkline_codec::Time;
use trunkline_dataplane::port::{self, Hardware, Tap};
use trunkline_dataplane::threads::{AbortOnPanic, Clock, Threads, allowed_cores};
use trunkline_dataplane::{Application, Worker, assemble};
use trunkline_exchange::Ticket;
use trunkline_exchange::apm::ApmUser;

use self::reloads::Reloads;
use crate::Controller;
use crate::bearer::Connection;
use crate::config::NodeConfig;
use crate::maintenance::blocks::{self, SavedBlocks};
use crate::monitor::Monitor;
use crate::operator::{Listener, Request, Response};
use crate::records::Recorder;

/// What a panic calls the thread that runs the node.
const CONTROL: &str = "control";
/// How often carriers, workers and the caller's condition are looked at.
const WATCH_INTERVAL: Duration = Duration::from_millis(20);
/// How soon to try again to save the blocks.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);

/// Makes a user of the application transport mechanism. It is called once for each worker.
pub type MakeUser = Box<dyn FnMut() -> Box<dyn ApmUser>>;

/// What a program adds to a node.
#[derive(Default)]
pub struct Extras {
    /// Runs on the first worker. A node with an application has no state directory, and takes
    /// the first cores, so that it keeps off those of a node on the same host.
    pub application: Option<Box<dyn Application>>,
    /// Watches the ports: one tap for each, in order.
    pub taps: Vec<Tap>,
    /// The node's users of the application transport mechanism.
    pub users: Vec<MakeUser>,
}

impl Extras {
    /// Gives workers the application and the users.
    pub fn install(self, workers: &mut [Worker]) {
        if let Some(application) = self.application {
            workers[0].host(application);
        }
        for mut make in self.users {
            workers.iter_mut().for_each(|worker| worker.add_user(make()));
        }
    }
}

/// A running node. Dropping it stops its workers at once. A panic in any of its threads, or in its
/// control thread while that runs it, aborts the process.
pub struct Node {
    // The workers stop before their devices close, and those before the directory is let go.
    threads: Threads,
    hardware: Hardware,
    recorder: Option<Recorder>,
    listener: Option<Listener>,
    _monitor: Option<Monitor>,
    controller: Controller,
    bearer: Option<Connection>,
    clock: Clock,
    state_dir: PathBuf,
    next_watch: Time,
    next_save: Time,
    asked: HashMap<Ticket, Sender<Response>>,
    reloads: Reloads,
}

impl Node {
    /// Opens the ports and starts the workers.
    pub fn start(config: &NodeConfig, mut extras: Extras) -> Result<Self, NodeError> {
        let (is_tool, state_dir) = (extras.application.is_some(), &config.state_dir);
        let directory = (!is_tool).then(|| Listener::lock(state_dir)).transpose()?;
        let blocks = (!is_tool).then(|| SavedBlocks::load(state_dir)).transpose();
        let blocks =
            blocks.map_err(|problem| NodeError::Blocks(state_dir.join(blocks::FILE), problem))?;
        let cores = choose_cores(config, is_tool)?;
        let mut taps = std::mem::take(&mut extras.taps).into_iter();
        let (ports, hardware) =
            port::open(&config.blueprint, &config.dpdk, &cores, || taps.next())?;
        let mut secret = [0; 32];
        getrandom::fill(&mut secret).map_err(io::Error::other)?;
        let (mut workers, queues) = assemble(&config.blueprint, ports, &secret)?;
        extras.install(&mut workers);
        let clock = Clock::start();
        let recorder = config.records.as_ref().filter(|_| !is_tool).map(|records| {
            let queues = workers
                .iter_mut()
                .map(|worker| worker.queue_records(records.backlog, records.may_lose))
                .collect();
            Recorder::start(config, records, queues, clock).map_err(NodeError::Records)
        });
        let recorder = recorder.transpose()?;
        let listener = directory
            .map(|locked| Listener::open(state_dir, (queues.doorbell(), clock), locked))
            .transpose()?;
        let monitor = config.http.zip(listener.as_ref()).map(|(address, listener)| {
            Monitor::start(address, listener.sender.clone())
                .map_err(|error| NodeError::Http(address, error))
        });
        let mut controller = Controller::new(config, queues);
        (controller.blocks, controller.records) =
            (blocks.unwrap_or_default(), recorder.as_ref().map(|recorder| recorder.watch.clone()));
        Ok(Self {
            _monitor: monitor.transpose()?,
            threads: Threads::start(workers, &cores, clock)?,
            hardware,
            recorder,
            listener,
            controller,
            bearer: config.bearer.as_ref().map(|bearer| Connection::new(bearer.socket.clone())),
            clock,
            state_dir: state_dir.clone(),
            next_watch: Time::ZERO,
            next_save: Time::ZERO,
            asked: HashMap::new(),
            reloads: Reloads::new(config.path.clone()),
        })
    }

    /// Is the control thread until `done` says so. It is asked at least 50 times a second.
    pub fn run_until(&mut self, mut done: impl FnMut() -> bool) -> Result<(), NodeError> {
        self.run(|_| done())
    }

    /// Puts a request to this node. Its answer comes while the node is run.
    pub fn request(&mut self, request: Request) -> Pending {
        let _abort_on_panic = AbortOnPanic::new(CONTROL);
        let (reply, response) = bounded(1);
        self.take(self.clock.now(), request, reply);
        Pending(response)
    }

    /// Puts a request to this node, and is the control thread until it is answered.
    pub fn ask(&mut self, request: Request) -> Result<Response, NodeError> {
        let Pending(response) = self.request(request);
        self.run_until(|| !response.is_empty())?;
        response.recv().map_err(|_| NodeError::WorkerFailed)
    }

    /// Refuses new calls, gives those in progress the node's `drain` to end, releases the rest, and
    /// closes the associations in order. `tick` is called at least 50 times a second meanwhile.
    pub fn drain(&mut self, mut tick: impl FnMut()) -> Result<(), NodeError> {
        self.controller.stop(self.clock.now(), self.controller.drain_time());
        self.run(|node| {
            tick();
            node.controller.is_closed()
        })
    }

    /// Closes the associations in order, stops the workers and writes the last records. The devices
    /// stay open until what this returns is dropped.
    pub fn stop(mut self) -> Result<Hardware, NodeError> {
        self.controller.shut_down(self.clock.now());
        self.run(|node| node.controller.is_closed())?;
        drop(self.threads);
        self.recorder.map_or(Ok(()), Recorder::finish).map_err(NodeError::Records)?;
        Ok(self.hardware)
    }

    fn run(&mut self, mut done: impl FnMut(&Self) -> bool) -> Result<(), NodeError> {
        let _abort_on_panic = AbortOnPanic::new(CONTROL);
        loop {
            let now = self.clock.now();
            self.step(now)?;
            if done(self) {
                return Ok(());
            }
            let has_request = || self.listener.as_ref().is_some_and(|l| !l.requests.is_empty());
            let queues = self.controller.queues();
            let bearer = self.bearer.as_ref().filter(|_| !queues.is_full());
            let deadline = bearer
                .map_or(Time::NEVER, |bearer| bearer.deadline)
                .min(self.controller.deadline());
            let socket = bearer.and_then(Connection::socket);
            queues.sleep(socket, deadline.min(self.next_watch) - now, has_request);
        }
    }

    fn step(&mut self, now: Time) -> Result<(), NodeError> {
        if now >= self.next_watch {
            self.watch(now)?;
        }
        while let Some((request, reply)) =
            self.listener.as_ref().and_then(|listener| listener.requests.try_recv().ok())
        {
            self.take(now, request, reply);
        }
        self.asked.extend(self.reloads.poll(now, &mut self.controller)?);
        // A block is on the disk before its operator hears that it is done.
        if self.controller.blocks.is_changed && self.listener.is_some() && now >= self.next_save {
            let problem = self.controller.blocks.save(&self.state_dir).err();
            self.next_save = if problem.is_some() { now + SAVE_INTERVAL } else { now };
            self.controller.set_trouble(
                now,
                "blocks",
                problem.map(|error| {
                    format!("they cannot be saved, so a restart would lose them: {error}")
                }),
            );
        }
        // While the workers are behind, the bearer controller's events wait in its socket.
        let (exchange, has_room) = (self.controller.plan(), !self.controller.queues().is_full());
        if let Some((connection, session)) =
            self.bearer.as_mut().zip(self.controller.bearer()).filter(|_| has_room)
        {
            connection.read(now, &exchange, session);
        }
        self.controller.step(now);
        if let Some((connection, session)) = self.bearer.as_mut().zip(self.controller.bearer()) {
            connection.write(now, session);
        }
        for (ticket, response) in self.controller.responses() {
            // An operator who has gone away needs no answer.
            if let Some(reply) = self.asked.remove(&ticket) {
                let _ = reply.send(response);
            }
        }
        Ok(())
    }

    fn watch(&mut self, now: Time) -> Result<(), NodeError> {
        self.next_watch = now + WATCH_INTERVAL;
        self.hardware.watch_carriers();
        crate::config::policy::set_clock(&self.controller.plan());
        if let Some(recorder) = &self.recorder {
            self.controller.set_trouble(now, "records", recorder.watch.trouble(now));
        }
        if self.threads.has_failed() || self.recorder.as_ref().is_some_and(Recorder::has_failed) {
            return Err(NodeError::WorkerFailed);
        }
        Ok(())
    }

    fn take(&mut self, now: Time, request: Request, reply: Sender<Response>) {
        match request {
            Request::Reload { dry_run } => self.reloads.push(dry_run, reply),
            request => _ = self.asked.insert(self.controller.request(now, request), reply),
        }
    }
}

/// The answer to [`Node::request`].
#[derive(Debug)]
pub struct Pending(Receiver<Response>);

impl Pending {
    /// Takes it, if it has come.
    pub fn take(&self) -> Option<Response> {
        self.0.try_recv().ok()
    }
}

/// The file's cores. By default a node takes the last ones, away from the first, which most of a
/// system's own work lands on; with too few, its workers are not pinned.
fn choose_cores(config: &NodeConfig, from_first: bool) -> Result<Vec<usize>, NodeError> {
    let (allowed, workers) = (allowed_cores(), config.blueprint.plan.workers().len());
    match &config.cores {
        Some(cores) => match cores.iter().find(|core| !allowed.contains(core)) {
            Some(&core) => Err(NodeError::NoSuchCore(core, allowed)),
            None => Ok(cores.clone()),
        },
        None if workers >= allowed.len() => {
            tracing::info!(
                "{workers} workers leave no spare core of {}, so they are not pinned",
                allowed.len()
            );
            Ok(Vec::new())
        }
        None if from_first => Ok(allowed[..workers].to_vec()),
        None => Ok(allowed[allowed.len() - workers..].to_vec()),
    }
}
