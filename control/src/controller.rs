//! The control thread's logic, with no I/O and no clock of its own.

use std::collections::HashMap;
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_codec::isup::Group;
use trunkline_dataplane::{Blueprint, Inspection, LinkIndex, Mailbox, News};
use trunkline_exchange::{Plan, Ticket, TrunkId};
use trunkline_sigtran::{LinkState, Notice, RelationStatus, Trouble};

use crate::alarms::Alarms;
use crate::maintenance::{Desk, Maintenance, Outcome};
use crate::operator::{Command, Request, Response, Survey};

/// What the control thread knows of a trunk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TrunkState {
    pub(crate) status: RelationStatus,
    /// Its circuits have been reset since this process last began to serve it.
    was_reset: bool,
}

/// An operator's request that waits for the workers or the neighbour.
#[derive(Debug)]
enum Waiting {
    Survey(Request, Vec<Inspection>),
    Command { left: usize, circuits: usize, until: Time },
}

/// Runs maintenance, and answers operators.
pub struct Controller {
    blueprint: Blueprint,
    mailbox: Mailbox,
    trunks: Vec<TrunkState>,
    maintenance: Maintenance,
    alarms: Alarms,
    waiting: HashMap<Ticket, Waiting>,
    responses: Vec<(Ticket, Response)>,
    tickets: u64,
    /// Once it is shutting down, the workers that have yet to close their associations.
    open_workers: Option<usize>,
}

impl Controller {
    /// The controller of the workers that `mailbox` leads to.
    pub fn new(blueprint: Blueprint, mailbox: Mailbox) -> Self {
        Self {
            trunks: vec![TrunkState::default(); blueprint.trunk_links.len()],
            blueprint,
            mailbox,
            maintenance: Maintenance::default(),
            alarms: Alarms::default(),
            waiting: HashMap::new(),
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
                News::Report(job) => {
                    let (maintenance, mut desk) = self.desk(now);
                    maintenance.on_report(&mut desk, &job);
                }
                News::Inspection(inspection) => self.on_inspection(*inspection),
                News::Closed => self.open_workers = self.open_workers.map(|left| left - 1),
            }
        }
        let (maintenance, mut desk) = self.desk(now);
        maintenance.supervisor.handle_timeout(&mut desk);
        self.settle_commands(now);
        self.mailbox.flush();
        busy
    }

    /// When the next step is needed, if no more mail comes.
    pub fn deadline(&self) -> Time {
        let commands = self.waiting.values().filter_map(|waiting| match waiting {
            Waiting::Command { until, .. } => Some(*until),
            Waiting::Survey(..) => None,
        });
        let mail = self.mailbox.has_news().then_some(Time::ZERO);
        commands.chain(mail).fold(self.maintenance.supervisor.deadline(), Time::min)
    }

    /// Takes an operator's request. Its answer comes from [`Controller::responses`] after some steps.
    pub fn request(&mut self, now: Time, request: Request) -> Ticket {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        match request {
            Request::Alarms => {
                self.responses.push((ticket, Response::Alarms(self.alarms.view(now))))
            }
            Request::Maintain(command) => {
                if let Err(problem) = self.command(now, ticket, &command) {
                    self.responses.push((ticket, Response::Refused(problem)));
                }
            }
            request => {
                self.mailbox.inspect(|| Inspection::new(ticket));
                self.waiting.insert(ticket, Waiting::Survey(request, Vec::new()));
            }
        }
        ticket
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

    pub(crate) fn mailbox(&self) -> &Mailbox {
        &self.mailbox
    }

    fn desk(&mut self, now: Time) -> (&mut Maintenance, Desk<'_>) {
        let (plan, mailbox, alarms) = (&*self.blueprint.plan, &mut self.mailbox, &mut self.alarms);
        (&mut self.maintenance, Desk { now, plan, mailbox, alarms })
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
            Notice::Congestion => self.alarms.notify(
                now,
                subject,
                "congestion",
                "the way to the neighbour is congested".into(),
            ),
            Notice::UserUnavailable(cause) => {
                self.alarms.notify(
                    now,
                    subject,
                    "user-part",
                    format!("the neighbour's user part is unavailable ({cause})"),
                );
            }
        }
    }

    /// The first time that a trunk comes up, nothing is known of its circuits (Q.767 D.2.10.3).
    fn on_resume(&mut self, now: Time, trunk: TrunkId) {
        let was_reset = std::mem::replace(&mut self.trunks[trunk.index()].was_reset, true);
        let (maintenance, mut desk) = self.desk(now);
        maintenance.supervisor.resume(&mut desk, trunk);
        if !was_reset {
            for (cic, range) in Plan::runs(desk.plan.trunk(trunk).cics()) {
                desk.order(trunk, Group::reset(cic, range), None);
            }
        }
    }

    fn on_inspection(&mut self, inspection: Inspection) {
        let ticket = inspection.ticket;
        let Some(Waiting::Survey(request, parts)) = self.waiting.get_mut(&ticket) else { return };
        parts.push(inspection);
        if parts.len() == self.blueprint.plan.workers().len() {
            parts.sort_by_key(|part| part.worker);
            let survey = Survey { blueprint: &self.blueprint, trunks: &self.trunks, parts };
            self.responses.push((ticket, survey.answer(request)));
            self.waiting.remove(&ticket);
        }
    }

    fn command(&mut self, now: Time, ticket: Ticket, command: &Command) -> Result<(), String> {
        let (trunk, groups) = command.requests(&self.blueprint.plan)?;
        let circuits = groups.iter().map(|group| group.status.iter().count()).sum();
        let until = now + Duration::from_millis(command.wait_ms);
        self.waiting.insert(ticket, Waiting::Command { left: groups.len(), circuits, until });
        let (_, mut desk) = self.desk(now);
        groups.into_iter().for_each(|group| desk.order(trunk, group, Some(ticket)));
        Ok(())
    }

    fn settle_commands(&mut self, now: Time) {
        let mut settled = Vec::new();
        for (ticket, outcome) in self.maintenance.supervisor.outcomes.drain(..) {
            let Some(Waiting::Command { left, circuits, .. }) = self.waiting.get_mut(&ticket)
            else {
                continue;
            };
            *left -= 1;
            let response = match outcome {
                Outcome::Acknowledged if *left > 0 => continue,
                Outcome::Acknowledged => Response::Acknowledged { circuits: *circuits },
                Outcome::Partial => {
                    Response::Failed("the neighbour acknowledged only some of the circuits".into())
                }
                Outcome::Overtaken => Response::Failed("a later command overtook this one".into()),
            };
            settled.push((ticket, response));
        }
        for (&ticket, waiting) in &self.waiting {
            if matches!(waiting, Waiting::Command { until, .. } if *until <= now) {
                let problem = "the neighbour has not acknowledged yet; the node goes on asking it";
                settled.push((ticket, Response::Failed(problem.into())));
            }
        }
        for (ticket, response) in settled {
            if self.waiting.remove(&ticket).is_some() {
                self.maintenance.supervisor.forget(ticket);
                self.responses.push((ticket, response));
            }
        }
    }
}
