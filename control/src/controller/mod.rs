//! The control thread's logic, with no I/O and no clock of its own.

mod links;
mod reloading;
mod requests;
mod stopping;

use std::collections::HashMap;
use std::sync::Arc;

use trunkline_codec::Time;
use trunkline_dataplane::{Blueprint, Inspection, Mailbox, News};
use trunkline_exchange::{Job, Plan, Remark, Stage, Ticket};
use trunkline_sigtran::RelationStatus;

use self::reloading::Reloading;
use self::requests::Purpose;
use self::stopping::Stopping;
use crate::alarms::Alarms;
use crate::bearer::Session;
use crate::blocks::SavedBlocks;
use crate::config::NodeConfig;
use crate::maintenance::{Desk, Maintenance, Outcome};
use crate::operator::{Commands, Response};
use crate::records::Watch;
use crate::restraint::Restraints;

/// What the control thread knows of a trunk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TrunkState {
    pub(crate) status: RelationStatus,
    /// Its circuits have been reset since this process last began to serve it.
    was_reset: bool,
}

/// The procedures, apart from what they act on.
#[derive(Debug, Default)]
struct Procedures {
    maintenance: Maintenance,
    restraints: Restraints,
    commands: Commands,
    bearer: Option<Session>,
}

/// Runs maintenance, and answers operators.
pub struct Controller {
    /// The files as they were last taken.
    config: NodeConfig,
    /// What the workers run: that, in the places that they know, with whatever still drains.
    blueprint: Blueprint,
    mailbox: Mailbox,
    trunks: Vec<TrunkState>,
    procedures: Procedures,
    alarms: Alarms,
    pub(crate) blocks: SavedBlocks,
    pub(crate) records: Option<Arc<Watch>>,
    outcomes: Vec<(Ticket, Outcome)>,
    /// What waits for every worker's inspection.
    surveys: HashMap<Ticket, (Purpose, Vec<Inspection>)>,
    responses: Vec<(Ticket, Response)>,
    tickets: u64,
    /// Each trace holds a clone.
    traces: Arc<()>,
    reloading: Reloading,
    stopping: Option<Stopping>,
}

impl Controller {
    /// The controller of the workers that `mailbox` leads to.
    pub fn new(config: &NodeConfig, mailbox: Mailbox) -> Self {
        let blueprint = config.blueprint.clone();
        let bearer =
            config.bearer.as_ref().map(|bearer| Session::new(&config.name, bearer.timeout));
        Self {
            config: config.clone(),
            trunks: vec![TrunkState::default(); blueprint.trunk_links.len()],
            blueprint,
            mailbox,
            procedures: Procedures { bearer, ..Procedures::default() },
            alarms: Alarms::default(),
            blocks: SavedBlocks::default(),
            records: None,
            outcomes: Vec::new(),
            surveys: HashMap::new(),
            responses: Vec::new(),
            tickets: 0,
            traces: Arc::default(),
            reloading: Reloading::default(),
            stopping: None,
        }
    }

    /// Does all that there is to do at `now`. Returns whether any mail came.
    pub fn step(&mut self, now: Time) -> bool {
        let news = if self.mailbox.is_full() { Vec::new() } else { self.mailbox.read() };
        let busy = !news.is_empty();
        for news in news {
            match news {
                News::Link(link, state, trouble) => self.on_link(now, link, state, trouble),
                News::Trunk(trunk, notice) => self.on_trunk(now, trunk, notice),
                News::Report(job) => self.on_report(now, &job),
                News::Path(trunk, report) => {
                    let (Procedures { maintenance, bearer, .. }, mut desk) = self.desk(now);
                    maintenance.paths.on_report(&mut desk, trunk, report);
                    maintenance.checks.on_message(&mut desk, bearer.as_mut(), trunk, report);
                }
                News::Bearer(request) => {
                    let (procedures, mut desk) = self.desk(now);
                    procedures
                        .bearer
                        .iter_mut()
                        .for_each(|session| session.request(&mut desk, request));
                }
                News::Inspection(inspection) => self.on_inspection(now, *inspection),
                News::Upgraded => self.on_upgraded(now),
                News::Closed => self.on_closed(),
            }
        }
        let (procedures, mut desk) = self.desk(now);
        procedures.maintenance.handle_timeout(&mut desk);
        procedures.restraints.handle_timeout(&mut desk);
        if let Some(session) = &mut procedures.bearer {
            session.step(&mut desk);
            for (sid, found) in session.take_findings() {
                procedures.maintenance.checks.on_controller(&mut desk, sid, found);
            }
        }
        for (ticket, response) in
            self.procedures.commands.settle(now, std::mem::take(&mut self.outcomes))
        {
            self.procedures.maintenance.forget(ticket);
            self.responses.push((ticket, response));
        }
        self.tend_reload(now);
        self.tend_stop(now);
        self.mailbox.flush();
        busy
    }

    /// When the next step is needed, if no more mail comes.
    pub fn deadline(&self) -> Time {
        let Procedures { maintenance, restraints, commands, bearer } = &self.procedures;
        let timers = maintenance.deadline().min(restraints.deadline()).min(commands.deadline());
        let timers = bearer.iter().map(Session::deadline).fold(timers, Time::min);
        let timers = self
            .stopping
            .iter()
            .map(Stopping::deadline)
            .fold(timers.min(self.reloading.deadline()), Time::min);
        if self.mailbox.has_news() { Time::ZERO } else { timers }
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
    pub fn plan(&self) -> Arc<Plan> {
        self.blueprint.plan.clone()
    }

    pub(crate) fn mailbox(&self) -> &Mailbox {
        &self.mailbox
    }

    fn desk(&mut self, now: Time) -> (&mut Procedures, Desk<'_>) {
        let (plan, mailbox, alarms) = (&*self.blueprint.plan, &mut self.mailbox, &mut self.alarms);
        (&mut self.procedures, Desk { now, plan, mailbox, alarms, outcomes: &mut self.outcomes })
    }

    fn on_report(&mut self, now: Time, job: &Job) {
        let (Procedures { maintenance, restraints, .. }, mut desk) = self.desk(now);
        let (kind, text) = match job.stage {
            Stage::Noted(Remark::Overloaded(level)) => {
                return restraints.on_overload(&mut desk, job.trunk, level);
            }
            Stage::Noted(Remark::UserPartHeard) => {
                return restraints.on_user_part_heard(&mut desk, job.trunk);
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
            _ => return maintenance.on_report(&mut desk, job),
        };
        desk.notify(job.trunk, vec![job.group.cic], kind, text.into());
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
