//! The control thread's logic, with no I/O and no clock of its own.

mod links;
mod rates;
mod reload;
mod requests;
mod state;
mod stopping;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use state::TrunkState;
use trunkline_codec::Time;
use trunkline_dataplane::{ControlQueues, DataplaneConfig, Snapshot, WorkerEvent};
use trunkline_exchange::{ExchangeConfig, Job, Remark, Stage, Ticket};

use self::state::{Purpose, ReloadState, Stopping};
use crate::bearer::Session;
use crate::config::NodeConfig;
use crate::maintenance::alarms::Alarms;
use crate::maintenance::blocks::SavedBlocks;
use crate::maintenance::throttle::Throttles;
use crate::maintenance::{Context, Maintenance, Outcome};
use crate::operator::{Commands, Response};
use crate::records::RecorderStatus;

/// The procedures, apart from what they act on.
#[derive(Debug, Default)]
struct Procedures {
    maintenance: Maintenance,
    throttles: Throttles,
    commands: Commands,
    bearer: Option<Session>,
}

/// Runs maintenance, and answers operators.
pub struct Controller {
    /// The files as they were last taken.
    config: NodeConfig,
    /// What the workers run: that, in the places that they know, with whatever still drains.
    dataplane: DataplaneConfig,
    queues: ControlQueues,
    trunks: Vec<TrunkState>,
    procedures: Procedures,
    alarms: Alarms,
    pub(crate) blocks: SavedBlocks,
    pub(crate) records: Option<Arc<RecorderStatus>>,
    outcomes: Vec<(Ticket, Outcome)>,
    /// What waits for every worker's snapshot.
    snapshots: HashMap<Ticket, (Purpose, Vec<Snapshot>)>,
    responses: Vec<(Ticket, Response)>,
    tickets: u64,
    /// Each trace holds a clone.
    traces: Arc<()>,
    reload: ReloadState,
    stopping: Option<Stopping>,
}

impl Controller {
    /// The controller of the workers that `queues` leads to.
    pub fn new(config: &NodeConfig, queues: ControlQueues) -> Self {
        let dataplane = config.blueprint.clone();
        let bearer =
            config.bearer.as_ref().map(|bearer| Session::new(&config.name, bearer.timeout));
        Self {
            config: config.clone(),
            trunks: vec![TrunkState::default(); dataplane.trunk_links.len()],
            dataplane,
            queues,
            procedures: Procedures { bearer, ..Procedures::default() },
            alarms: Alarms::default(),
            blocks: SavedBlocks::default(),
            records: None,
            outcomes: Vec::new(),
            snapshots: HashMap::new(),
            responses: Vec::new(),
            tickets: 0,
            traces: Arc::default(),
            reload: ReloadState::default(),
            stopping: None,
        }
    }

    /// Does all that there is to do at `now`. Returns whether any message came.
    pub fn step(&mut self, now: Time) -> bool {
        let events = if self.queues.is_full() { Vec::new() } else { self.queues.read() };
        let busy = !events.is_empty();
        for event in events {
            match event {
                WorkerEvent::Link(link, state, trouble) => self.on_link(now, link, state, trouble),
                WorkerEvent::Trunk(trunk, notice) => self.on_trunk(now, trunk, notice),
                WorkerEvent::Report(job) => self.on_report(now, &job),
                WorkerEvent::Path(trunk, report) => {
                    let (Procedures { maintenance, bearer, .. }, mut context) = self.context(now);
                    maintenance.paths.on_report(&mut context, trunk, report);
                    maintenance.checks.on_message(&mut context, bearer.as_mut(), trunk, report);
                }
                WorkerEvent::Bearer(request) => {
                    let (procedures, mut context) = self.context(now);
                    procedures
                        .bearer
                        .iter_mut()
                        .for_each(|session| session.request(&mut context, request));
                }
                WorkerEvent::Inspection(snapshot) => self.on_snapshot(now, *snapshot),
                WorkerEvent::Upgraded => self.on_reloaded(now),
                WorkerEvent::Closed => self.on_closed(),
            }
        }
        let (procedures, mut context) = self.context(now);
        procedures.maintenance.handle_timeout(&mut context);
        procedures.throttles.handle_timeout(&mut context);
        if let Some(session) = &mut procedures.bearer {
            session.step(&mut context);
            for (sid, found) in session.take_findings() {
                procedures.maintenance.checks.on_controller(&mut context, sid, found);
            }
        }
        for (ticket, response) in
            self.procedures.commands.settle(now, std::mem::take(&mut self.outcomes))
        {
            self.procedures.maintenance.forget(ticket);
            self.responses.push((ticket, response));
        }
        self.poll_reload(now);
        self.poll_stop(now);
        self.queues.flush();
        busy
    }

    /// When the next step is needed, if no more messages come.
    pub fn deadline(&self) -> Time {
        let Procedures { maintenance, throttles, commands, bearer } = &self.procedures;
        let timers = maintenance.deadline().min(throttles.deadline()).min(commands.deadline());
        let timers = bearer.iter().map(Session::deadline).fold(timers, Time::min);
        let timers = self
            .stopping
            .iter()
            .map(Stopping::deadline)
            .fold(timers.min(self.reload.deadline()), Time::min);
        if self.queues.has_events() { Time::ZERO } else { timers }
    }

    /// The session with the bearer controller, if the node has one.
    pub fn bearer(&mut self) -> Option<&mut Session> {
        self.procedures.bearer.as_mut()
    }

    /// The answers that are ready.
    pub fn responses(&mut self) -> Vec<(Ticket, Response)> {
        std::mem::take(&mut self.responses)
    }

    /// The trunks and routes.
    pub fn plan(&self) -> Arc<ExchangeConfig> {
        self.dataplane.plan.clone()
    }

    pub(crate) fn queues(&self) -> &ControlQueues {
        &self.queues
    }

    fn context(&mut self, now: Time) -> (&mut Procedures, Context<'_>) {
        let (exchange, queues, alarms) =
            (&*self.dataplane.plan, &mut self.queues, &mut self.alarms);
        (
            &mut self.procedures,
            Context { now, exchange, queues, alarms, outcomes: &mut self.outcomes },
        )
    }

    fn on_report(&mut self, now: Time, job: &Job) {
        let (Procedures { maintenance, throttles, .. }, mut context) = self.context(now);
        let (kind, text) = match job.stage {
            Stage::Noted(Remark::Overloaded(level)) => {
                return throttles.on_overload(&mut context, job.trunk, level);
            }
            Stage::Noted(Remark::UserPartHeard) => {
                return throttles.on_user_part_heard(&mut context, job.trunk);
            }
            Stage::Noted(Remark::Unequipped) => (
                "unequipped",
                "the neighbour does not have it; it is out of service until it is reset",
            ),
            Stage::Noted(Remark::RecheckFailed) => {
                ("continuity", "it has failed a recheck of continuity")
            }
            Stage::Noted(Remark::ApplicationError) => {
                ("application", "an application's information could not be delivered")
            }
            Stage::Noted(Remark::HopsExhausted) => (
                "loop",
                "a call's hop counter has run out, so its routing may loop; its record has the numbers",
            ),
            _ => return maintenance.on_report(&mut context, job),
        };
        context.notify(job.trunk, vec![job.group.cic], kind, text.into());
    }

    /// Raises the alarm of a part of the node that the controller does not run, or clears it.
    pub(crate) fn set_trouble(&mut self, now: Time, kind: &'static str, trouble: Option<String>) {
        match trouble {
            Some(text) => self.alarms.raise(now, kind.into(), kind, text),
            None => self.alarms.clear(now, kind.into(), kind),
        }
    }

    pub(crate) fn new_ticket(&mut self) -> Ticket {
        self.tickets += 1;
        Ticket(self.tickets)
    }
}
