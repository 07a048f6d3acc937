//! The control thread's logic, with no I/O and no clock of its own.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use trunkline_codec::Time;
use trunkline_codec::bisup::{Kind, Resource};
use trunkline_codec::isup::Group;
use trunkline_dataplane::{Blueprint, Inspection, LinkIndex, Mailbox, News};
use trunkline_exchange::{Job, PathOrder, Plan, Remark, Stage, Ticket, TrunkId};
use trunkline_sigtran::{LinkState, Notice, RelationStatus, Trouble};

use crate::alarms::Alarms;
use crate::bearer::Session;
use crate::config::NodeConfig;
use crate::maintenance::{Desk, Maintenance, Outcome};
use crate::operator::{Action, Commands, Request, Response, Survey};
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
    blueprint: Blueprint,
    mailbox: Mailbox,
    trunks: Vec<TrunkState>,
    procedures: Procedures,
    alarms: Alarms,
    outcomes: Vec<(Ticket, Outcome)>,
    /// The requests that wait for every worker's inspection.
    surveys: HashMap<Ticket, (Request, Vec<Inspection>)>,
    responses: Vec<(Ticket, Response)>,
    tickets: u64,
    /// Once it is shutting down, the workers that have yet to close their associations.
    open_workers: Option<usize>,
}

impl Controller {
    /// The controller of the workers that `mailbox` leads to.
    pub fn new(config: &NodeConfig, mailbox: Mailbox) -> Self {
        let blueprint = config.blueprint.clone();
        let bearer =
            config.bearer.as_ref().map(|bearer| Session::new(&config.name, bearer.timeout));
        Self {
            trunks: vec![TrunkState::default(); blueprint.trunk_links.len()],
            blueprint,
            mailbox,
            procedures: Procedures { bearer, ..Procedures::default() },
            alarms: Alarms::default(),
            outcomes: Vec::new(),
            surveys: HashMap::new(),
            responses: Vec::new(),
            tickets: 0,
            open_workers: None,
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
                News::Closed => self.open_workers = self.open_workers.map(|left| left - 1),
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
        self.mailbox.flush();
        busy
    }

    /// When the next step is needed, if no more mail comes.
    pub fn deadline(&self) -> Time {
        let Procedures { maintenance, restraints, commands, bearer } = &self.procedures;
        let timers = maintenance.deadline().min(restraints.deadline()).min(commands.deadline());
        let timers = bearer.iter().map(Session::deadline).fold(timers, Time::min);
        if self.mailbox.has_news() { Time::ZERO } else { timers }
    }

    /// Takes an operator's request. Its answer comes from [`Controller::responses`] after some steps.
    pub fn request(&mut self, now: Time, request: Request) -> Ticket {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        let taken = match request {
            Request::Alarms => {
                self.responses.push((ticket, Response::Alarms(self.alarms.view(now))));
                Ok(())
            }
            Request::Maintain(command) if command.action != Action::Check => {
                let (procedures, mut desk) = self.desk(now);
                procedures.commands.begin(&mut desk, ticket, &command)
            }
            request => self.begin_survey(ticket, request),
        };
        self.responses.extend(taken.err().map(|problem| (ticket, Response::Refused(problem))));
        ticket
    }

    /// The session with the bearer controller, if the node has one.
    pub fn bearer(&mut self) -> Option<&mut Session> {
        self.procedures.bearer.as_mut()
    }

    /// The answers that are ready.
    pub fn responses(&mut self) -> Vec<(Ticket, Response)> {
        std::mem::take(&mut self.responses)
    }

    /// Begins to close every association in order.
    pub fn shut_down(&mut self) {
        if self.open_workers.is_none() {
            self.open_workers = Some(self.blueprint.plan.workers().len());
            self.mailbox.shut_down();
        }
    }

    /// Whether [`Controller::shut_down`] has finished.
    pub fn is_closed(&self) -> bool {
        self.open_workers == Some(0)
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
            _ => return maintenance.on_report(&mut desk, job),
        };
        desk.notify(job.trunk, vec![job.group.cic], kind, text.into());
    }

    fn on_link(&mut self, now: Time, link: LinkIndex, state: LinkState, trouble: Option<Trouble>) {
        let (subject, name) =
            (format!("link \"{}\"", self.blueprint.links[link.index()].name), state.name());
        match (state, trouble) {
            _ if self.open_workers.is_some() => {}
            (LinkState::Active, None) => {
                tracing::info!("{subject}: {name}");
                self.alarms.clear(now, subject, "link");
            }
            (LinkState::Active, Some(trouble)) => {
                self.alarms.notify(now, subject, "link", trouble.to_string())
            }
            (_, Some(trouble)) => {
                self.alarms.raise(now, subject, "link", format!("{name}: {trouble}"))
            }
            (_, None) => tracing::debug!("{subject}: {name}"),
        }
    }

    fn on_trunk(&mut self, now: Time, id: TrunkId, notice: Notice) {
        let subject = format!("trunk \"{}\"", self.blueprint.plan.trunk(id).name);
        match notice {
            _ if self.open_workers.is_some() => {}
            Notice::Status(status) => {
                let was = std::mem::replace(&mut self.trunks[id.index()].status, status);
                if status == RelationStatus::Paused {
                    self.alarms.raise(
                        now,
                        subject,
                        "paused",
                        "paused: no link reaches the neighbour".into(),
                    );
                } else if was == RelationStatus::Paused {
                    tracing::info!("{subject}: available");
                    self.alarms.clear(now, subject, "paused");
                    self.on_resume(now, id);
                }
            }
            Notice::Superseded => {
                let text =
                    "another process has served it; its calls here are ended, and it will be reset";
                self.alarms.notify(now, subject, "superseded", text.into());
                let trunk = &mut self.trunks[id.index()];
                trunk.was_reset = false;
                if trunk.status != RelationStatus::Paused {
                    self.on_resume(now, id);
                }
            }
            Notice::Reachable if self.trunks[id.index()].status == RelationStatus::Paused => {}
            Notice::Reachable => {
                let (procedures, mut desk) = self.desk(now);
                procedures.maintenance.resume(&mut desk, id);
            }
            Notice::Congestion => {
                let (procedures, mut desk) = self.desk(now);
                procedures.restraints.on_congestion(&mut desk, id);
            }
            Notice::UserUnavailable(cause) => {
                let (procedures, mut desk) = self.desk(now);
                procedures.restraints.on_user_part_lost(&mut desk, id, cause);
            }
        }
    }

    /// The first time that a trunk comes up, nothing is known of its circuits (Q.767 D.2.10.3).
    fn on_resume(&mut self, now: Time, trunk: TrunkId) {
        let was_reset = std::mem::replace(&mut self.trunks[trunk.index()].was_reset, true);
        let (procedures, mut desk) = self.desk(now);
        procedures.restraints.on_user_part_heard(&mut desk, trunk);
        procedures.maintenance.resume(&mut desk, trunk);
        if was_reset {
            return;
        }
        if desk.plan.trunk(trunk).is_bisup() {
            for path in &desk.plan.trunk(trunk).broadband.paths {
                desk.mailbox
                    .order_paths(trunk, PathOrder::Ask(Kind::Rsm, Resource::Path(path.vpci), None));
            }
        } else {
            for (cic, range) in Plan::runs(desk.plan.trunk(trunk).cics()) {
                desk.order(trunk, Group::reset(cic, range), None);
            }
        }
    }

    fn begin_survey(&mut self, ticket: Ticket, request: Request) -> Result<(), String> {
        let listing = match &request {
            Request::Circuits(filter) => Some(filter.listing(&self.blueprint.plan, false)?),
            Request::Calls(filter) => Some(filter.listing(&self.blueprint.plan, true)?),
            _ => None,
        };
        self.mailbox.inspect(|| Inspection::new(ticket, listing.clone()));
        self.surveys.insert(ticket, (request, Vec::new()));
        Ok(())
    }

    fn on_inspection(&mut self, now: Time, inspection: Inspection) {
        let (ticket, workers) = (inspection.ticket, self.blueprint.plan.workers().len());
        let Entry::Occupied(mut survey) = self.surveys.entry(ticket) else { return };
        survey.get_mut().1.push(inspection);
        if survey.get().1.len() < workers {
            return;
        }
        let (request, mut parts) = survey.remove();
        parts.sort_by_key(|part| part.worker);
        let response = if let Request::Maintain(command) = &request {
            let (Procedures { maintenance, commands, .. }, mut desk) = self.desk(now);
            commands
                .begin_check(&mut desk, (ticket, command), &parts, maintenance)
                .err()
                .map(Response::Refused)
        } else {
            let (blueprint, trunks, restraints) =
                (&self.blueprint, &self.trunks[..], &self.procedures.restraints);
            Some(Survey { blueprint, trunks, restraints, parts: &parts }.answer(&request))
        };
        self.responses.extend(response.map(|response| (ticket, response)));
    }
}
