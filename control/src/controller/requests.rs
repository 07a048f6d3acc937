//! Operators' requests, and the inspections that answer them.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use trunkline_codec::Time;
use trunkline_dataplane::{Inspection, TraceReader};
use trunkline_exchange::Ticket;

use super::{Controller, Procedures};
use crate::operator::{Action, Feed, MAPPED_TRUNKS, Request, Response, Survey};

/// With this many questions unanswered, a worker must be stuck.
const MAX_SURVEYS: usize = 128;

/// What an inspection is for.
pub(super) enum Purpose {
    Request(Request),
    Reload,
    Stop,
}

impl Controller {
    /// Takes an operator's request. Its answer comes from [`Controller::responses`] after some steps.
    pub fn request(&mut self, now: Time, request: Request) -> Ticket {
        let ticket = self.new_ticket();
        let response = match request {
            Request::Alarms => Ok(Some(Response::Alarms(self.alarms.view(now)))),
            Request::Maintain(command) if command.action != Action::Check => {
                let mut saved = std::mem::take(&mut self.blocks);
                let (procedures, mut desk) = self.desk(now);
                let taken = procedures.commands.begin(&mut desk, (ticket, &command), &mut saved);
                self.blocks = saved;
                taken.map(|()| None)
            }
            Request::Trace(_) if Arc::strong_count(&self.traces) > TraceReader::MOST => Ok(Some(
                Response::Failed(format!("{} traces are running; end one", TraceReader::MOST)),
            )),
            Request::Trace(wanted) => wanted.subject(&self.blueprint).map(|subject| {
                Some(Response::Tracing(Feed::new(
                    self.mailbox.trace(subject),
                    subject,
                    self.blueprint.clone(),
                    self.traces.clone(),
                )))
            }),
            Request::Reload { .. } => Err("this node has no file to read again".into()),
            _ if self.surveys.len() >= MAX_SURVEYS => {
                Ok(Some(Response::Failed("a worker does not answer".into())))
            }
            request => self.begin_survey(ticket, request).map(|()| None),
        };
        self.responses.extend(
            response
                .unwrap_or_else(|problem| Some(Response::Refused(problem)))
                .map(|response| (ticket, response)),
        );
        ticket
    }

    fn begin_survey(&mut self, ticket: Ticket, request: Request) -> Result<(), String> {
        let plan = &self.blueprint.plan;
        let listing = match &request {
            Request::Circuits(filter) => Some(filter.listing(plan, false)?),
            Request::Calls(filter) => Some(filter.listing(plan, true)?),
            _ => None,
        };
        let mut blank = Inspection::new(ticket, listing);
        blank.scans = !matches!(
            request,
            Request::Links | Request::Paths | Request::Counters | Request::Maintain(_)
        );
        if let Request::Status { maps: true } = request {
            blank.maps.resize(plan.trunks().len().min(MAPPED_TRUNKS), [[0; _]; _]);
        }
        self.survey(blank, Purpose::Request(request));
        Ok(())
    }

    pub(super) fn survey(&mut self, blank: Inspection, purpose: Purpose) {
        self.surveys.insert(blank.ticket, (purpose, Vec::new()));
        self.mailbox.inspect(|| blank.clone());
    }

    pub(super) fn on_inspection(&mut self, now: Time, inspection: Inspection) {
        let (ticket, workers) = (inspection.ticket, self.blueprint.plan.workers().len());
        let Entry::Occupied(mut survey) = self.surveys.entry(ticket) else { return };
        survey.get_mut().1.push(inspection);
        if survey.get().1.len() < workers {
            return;
        }
        let (purpose, mut parts) = survey.remove();
        parts.sort_by_key(|part| part.worker);
        let response = match purpose {
            Purpose::Reload => return self.on_drain_surveyed(now, &parts),
            Purpose::Stop => return self.on_stop_surveyed(now, &parts),
            Purpose::Request(Request::Maintain(command)) => {
                let (Procedures { maintenance, commands, .. }, mut desk) = self.desk(now);
                commands
                    .begin_check(&mut desk, (ticket, &command), &parts, maintenance)
                    .err()
                    .map(Response::Refused)
            }
            Purpose::Request(request) => {
                let survey = Survey {
                    name: &self.config.name,
                    blueprint: &self.blueprint,
                    trunks: &self.trunks,
                    draining: &self.reloading.draining,
                    restraints: &self.procedures.restraints,
                    alarms: self.alarms.view(now),
                    records_written: self.records.as_ref().map_or(0, |watch| watch.written()),
                    is_stopping: self.stopping.is_some(),
                    uptime: now - Time::ZERO,
                    parts: &parts,
                };
                Some(survey.answer(&request))
            }
        };
        self.responses.extend(response.map(|response| (ticket, response)));
    }
}
