//! Operators' requests, and the snapshots that answer them.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use trunkline_codec::Time;
use trunkline_dataplane::{Snapshot, TraceReader};
use trunkline_exchange::Ticket;

use super::state::Purpose;
use super::{Controller, Procedures};
use crate::operator::{Action, MAPPED_TRUNKS, NodeSnapshot, Request, Response, TraceHandle};

/// With this many snapshots unanswered, a worker must be stuck.
const MAX_SNAPSHOTS: usize = 128;

impl Controller {
    /// Takes an operator's request. Its answer comes from [`Controller::responses`] after some steps.
    pub fn request(&mut self, now: Time, request: Request) -> Ticket {
        let ticket = self.new_ticket();
        let response = match request {
            Request::Alarms => Ok(Some(Response::Alarms(self.alarms.view(now)))),
            Request::Maintain(command) if command.action != Action::Check => {
                let mut saved = std::mem::take(&mut self.blocks);
                let (procedures, mut context) = self.context(now);
                let taken = procedures.commands.begin(&mut context, (ticket, &command), &mut saved);
                self.blocks = saved;
                taken.map(|()| None)
            }
            Request::Routes(filter) => filter
                .answer(&self.dataplane.plan, self.config.rates())
                .map(|page| Some(Response::Routes(page))),
            Request::Trace(_) if Arc::strong_count(&self.traces) > TraceReader::MOST => Ok(Some(
                Response::Failed(format!("{} traces are running; end one", TraceReader::MOST)),
            )),
            Request::Trace(wanted) => wanted.subject(&self.dataplane).map(|subject| {
                Some(Response::Tracing(TraceHandle::new(
                    self.queues.trace(subject),
                    subject,
                    self.dataplane.clone(),
                    self.traces.clone(),
                )))
            }),
            Request::Reload { .. } => Err("this node has no file to read again".into()),
            _ if self.snapshots.len() >= MAX_SNAPSHOTS => {
                Ok(Some(Response::Failed("a worker does not answer".into())))
            }
            request => self.begin_snapshot(ticket, request).map(|()| None),
        };
        self.responses.extend(
            response
                .unwrap_or_else(|problem| Some(Response::Refused(problem)))
                .map(|response| (ticket, response)),
        );
        ticket
    }

    fn begin_snapshot(&mut self, ticket: Ticket, request: Request) -> Result<(), String> {
        let exchange = &self.dataplane.plan;
        let listing = match &request {
            Request::Circuits(filter) => Some(filter.listing(exchange, false)?),
            Request::Calls(filter) => Some(filter.listing(exchange, true)?),
            _ => None,
        };
        let mut blank = Snapshot::new(ticket, listing);
        blank.scans = !matches!(
            request,
            Request::Links | Request::Paths | Request::Counters | Request::Maintain(_)
        );
        blank.takes_traffic = matches!(request, Request::Trunks | Request::Status { .. });
        if let Request::Status { maps: true } = request {
            blank.maps.resize(exchange.trunks().len().min(MAPPED_TRUNKS), [[0; _]; _]);
        }
        self.request_snapshot(blank, Purpose::Request(request));
        Ok(())
    }

    pub(super) fn request_snapshot(&mut self, blank: Snapshot, purpose: Purpose) {
        self.snapshots.insert(blank.ticket, (purpose, Vec::new()));
        self.queues.request_snapshots(|| blank.clone());
    }

    pub(super) fn on_snapshot(&mut self, now: Time, snapshot: Snapshot) {
        let (ticket, workers) = (snapshot.ticket, self.dataplane.plan.workers().len());
        let Entry::Occupied(mut entry) = self.snapshots.entry(ticket) else { return };
        entry.get_mut().1.push(snapshot);
        if entry.get().1.len() < workers {
            return;
        }
        let (purpose, mut parts) = entry.remove();
        parts.sort_by_key(|part| part.worker);
        let response = match purpose {
            Purpose::Reload => return self.on_drain_snapshot(now, &parts),
            Purpose::Stop => return self.on_stop_snapshot(now, &parts),
            Purpose::Request(Request::Maintain(command)) => {
                let (Procedures { maintenance, commands, .. }, mut context) = self.context(now);
                commands
                    .begin_check(&mut context, (ticket, &command), &parts, maintenance)
                    .err()
                    .map(Response::Refused)
            }
            Purpose::Request(request) => {
                let snapshot = NodeSnapshot {
                    name: &self.config.name,
                    rates: self.config.rates(),
                    dataplane: &self.dataplane,
                    trunks: &self.trunks,
                    draining: &self.reload.draining,
                    throttles: &self.procedures.throttles,
                    alarms: self.alarms.view(now),
                    records_written: self.records.as_ref().map_or(0, |watch| watch.written()),
                    is_stopping: self.stopping.is_some(),
                    uptime: now - Time::ZERO,
                    parts: &parts,
                };
                Some(snapshot.answer(&request))
            }
        };
        self.responses.extend(response.map(|response| (ticket, response)));
    }
}
