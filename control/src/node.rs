//! A node on real ports, threads and time. The thread that calls [`Node::run_until`] is its
//! control thread.

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crossbeam_channel::{Sender, bounded};
use trunkline_codec::Time;
use trunkline_dataplane::port::{self, Hardware, OpenError, Tap};
use trunkline_dataplane::threads::{Clock, Threads, allowed_cores};
use trunkline_dataplane::{Application, Worker, assemble};
use trunkline_exchange::Ticket;
use trunkline_exchange::apm::ApmUser;

use crate::Controller;
use crate::bearer::Connection;
use crate::config::NodeConfig;
use crate::operator::{Listener, Request, Response};

/// How often carriers, workers and the caller's condition are looked at.
const WATCH_INTERVAL: Duration = Duration::from_millis(20);
/// How long the associations get to close in order.
const SHUTDOWN_PATIENCE: Duration = Duration::from_secs(1);

/// Why a node could not start or go on.
#[derive(Debug, thiserror::Error)]
pub enum NodeError {
    /// A port could not be opened.
    #[error(transparent)]
    Port(#[from] OpenError),
    /// The state directory or its socket could not be made.
    #[error("cannot use the state directory {0}: {1}; set `state_dir` to one that can be written")]
    StateDir(PathBuf, io::Error),
    /// Another node holds the state directory.
    #[error("a node is already running in {0}; stop it, or give this one another `state_dir`")]
    AlreadyRunning(PathBuf),
    /// A worker's core is not among those that the process may use.
    #[error("core {0} is not available to this process; set `cores` from {1:?}")]
    NoSuchCore(usize, Vec<usize>),
    /// The system refused a thread, a descriptor or random numbers.
    #[error("the system refused a resource: {0}")]
    System(#[from] io::Error),
    /// A worker panicked.
    #[error("a worker has stopped, so the node stops too")]
    WorkerFailed,
}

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

/// A running node. Dropping it stops its workers at once.
pub struct Node {
    // The workers stop before their devices close, and those before the directory is let go.
    threads: Threads,
    hardware: Hardware,
    listener: Option<Listener>,
    controller: Controller,
    bearer: Option<Connection>,
    clock: Clock,
    next_watch: Time,
    asked: HashMap<Ticket, Sender<Response>>,
}

impl Node {
    /// Opens the ports and starts the workers.
    pub fn start(config: &NodeConfig, mut extras: Extras) -> Result<Self, NodeError> {
        let is_tool = extras.application.is_some();
        let directory = (!is_tool).then(|| Listener::lock(&config.state_dir)).transpose()?;
        let cores = choose_cores(config, is_tool)?;
        let mut taps = std::mem::take(&mut extras.taps).into_iter();
        let (ports, hardware) =
            port::open(&config.blueprint, &config.dpdk, &cores, || taps.next())?;
        let mut secret = [0; 32];
        getrandom::fill(&mut secret).map_err(io::Error::other)?;
        let (mut workers, mailbox) = assemble(&config.blueprint, ports, &secret)?;
        extras.install(&mut workers);
        let listener =
            directory.map(|locked| Listener::open(&config.state_dir, mailbox.doorbell(), locked));
        let clock = Clock::start();
        Ok(Self {
            listener: listener.transpose()?,
            threads: Threads::start(workers, &cores, clock)?,
            hardware,
            controller: Controller::new(config, mailbox),
            bearer: config.bearer.as_ref().map(|bearer| Connection::new(bearer.socket.clone())),
            clock,
            next_watch: Time::ZERO,
            asked: HashMap::new(),
        })
    }

    /// Is the control thread until `done` says so. It is asked at least 50 times a second.
    pub fn run_until(&mut self, mut done: impl FnMut() -> bool) -> Result<(), NodeError> {
        self.run(|_| done())
    }

    /// Puts a request to this node, and is the control thread until it is answered.
    pub fn ask(&mut self, request: Request) -> Result<Response, NodeError> {
        let (reply, response) = bounded(1);
        self.asked.insert(self.controller.request(self.clock.now(), request), reply);
        self.run_until(|| !response.is_empty())?;
        response.recv().map_err(|_| NodeError::WorkerFailed)
    }

    /// Closes the associations in order and stops the workers. The devices stay open until what
    /// this returns is dropped.
    pub fn stop(mut self) -> Result<Hardware, NodeError> {
        self.controller.shut_down();
        let until = self.clock.now() + SHUTDOWN_PATIENCE;
        self.run(|node| node.controller.is_closed() || node.clock.now() >= until)?;
        drop(self.threads);
        Ok(self.hardware)
    }

    fn run(&mut self, mut done: impl FnMut(&Self) -> bool) -> Result<(), NodeError> {
        loop {
            let now = self.clock.now();
            self.step(now)?;
            if done(self) {
                return Ok(());
            }
            let has_question = || self.listener.as_ref().is_some_and(|l| !l.questions.is_empty());
            let (mailbox, bearer) = (self.controller.mailbox(), self.bearer.as_ref());
            let deadline = bearer
                .map_or(Time::NEVER, |bearer| bearer.deadline)
                .min(self.controller.deadline());
            let socket = bearer.and_then(Connection::socket).filter(|_| !mailbox.is_full());
            mailbox.sleep(socket, deadline.min(self.next_watch) - now, has_question);
        }
    }

    fn step(&mut self, now: Time) -> Result<(), NodeError> {
        if now >= self.next_watch {
            self.next_watch = now + WATCH_INTERVAL;
            self.hardware.watch_carriers();
            if self.threads.has_failed() {
                return Err(NodeError::WorkerFailed);
            }
        }
        for (request, reply) in
            self.listener.iter().flat_map(|listener| listener.questions.try_iter())
        {
            self.asked.insert(self.controller.request(now, request), reply);
        }
        // While the workers are behind, the bearer controller's events wait in its socket.
        let (plan, has_room) = (self.controller.plan(), !self.controller.mailbox().is_full());
        if let Some((connection, session)) =
            self.bearer.as_mut().zip(self.controller.bearer()).filter(|_| has_room)
        {
            connection.read(now, &plan, session);
        }
        self.controller.step(now);
        if let Some((connection, session)) = self.bearer.as_mut().zip(self.controller.bearer()) {
            connection.write(now, session);
        }
        for (ticket, response) in self.controller.responses() {
            // An operator who has gone away needs no answer.
            let _ = self.asked.remove(&ticket).map(|reply| reply.send(response));
        }
        Ok(())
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
