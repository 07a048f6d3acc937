//! The VPCI consistency check (Q.2764 3.9). Its loopback cells are the bearer controller's work.

use std::collections::BTreeMap;

use trunkline_codec::Time;
use trunkline_codec::bisup::{CheckResult, Kind, Name, Resource, Sid, Vpci, Writer};
use trunkline_codec::isup::Cic;
use trunkline_exchange::{PathOrder, PathReport, Ticket, Timer, TrunkId};

use super::{Context, Outcome};
use crate::bearer::{PathAction, Session};

/// Whose check it is. A trunk has at most one of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Ours,
    Theirs,
}

/// What a check waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Message(Kind),
    Controller(PathAction),
}

#[derive(Clone, Copy, Debug)]
struct Check {
    key: (TrunkId, Side),
    vpci: Vpci,
    local: Sid,
    remote: Option<Sid>,
    stage: Stage,
    until: Time,
    /// What our own controller has found.
    found: CheckResult,
    ticket: Option<Ticket>,
}

#[derive(Debug, Default)]
pub(crate) struct Checks {
    running: BTreeMap<(TrunkId, Side), Check>,
    serial: u32,
}

type Bearer<'a> = Option<&'a mut Session>;

impl Checks {
    fn new_check(&mut self, key: (TrunkId, Side), vpci: Vpci) -> Check {
        self.serial = self.serial.wrapping_add(1);
        let (local, stage) = (PathOrder::own_sid(self.serial), Stage::Message(Kind::Csr));
        Check {
            key,
            vpci,
            local,
            remote: None,
            stage,
            until: Time::NEVER,
            found: CheckResult::NOT_PERFORMED,
            ticket: None,
        }
    }

    /// Begins a check of a path that is blocked.
    pub(crate) fn begin(
        &mut self,
        context: &mut Context,
        trunk: TrunkId,
        vpci: Vpci,
        ticket: Ticket,
    ) -> Result<(), String> {
        if let Some(other) = self.running.get(&(trunk, Side::Ours)) {
            return Err(format!(
                "path {} of this trunk is being checked; wait for that to end",
                other.vpci.0
            ));
        }
        let check = Check { ticket: Some(ticket), ..self.new_check((trunk, Side::Ours), vpci) };
        self.send(context, check, Kind::Csr);
        Ok(())
    }

    /// Sends a message, and waits for the one that follows it.
    fn send(&mut self, context: &mut Context, check: Check, kind: Kind) {
        let (trunk, mut out) =
            (check.key.0, Writer::new(&context.exchange.settings.broadband.profile, kind));
        let after = |timer| context.now + context.exchange.trunk(trunk).timers[timer];
        out.sids(matches!(kind, Kind::Csr | Kind::Csra).then_some(check.local), check.remote);
        let next = match kind {
            Kind::Csr => {
                out.put(Name::Resource, &Resource::Path(check.vpci).encode());
                Some((Kind::Csra, after(Timer::T41b)))
            }
            Kind::Csra => Some((Kind::Cce, Time::NEVER)),
            Kind::Cce => Some((Kind::Ccea, after(Timer::T42b))),
            _ => {
                out.put(Name::CheckResult, &[check.found.0]);
                notify(
                    context,
                    &check,
                    format!("the neighbour has checked it; here: {}", check.found),
                );
                None
            }
        };
        context.queues.send(trunk, Cic(check.vpci.0.into()), out.octets());
        self.running.remove(&check.key);
        self.running.extend(next.map(|(kind, until)| {
            (check.key, Check { stage: Stage::Message(kind), until, ..check })
        }));
    }

    fn ask(&mut self, context: &mut Context, bearer: Bearer, check: Check, action: PathAction) {
        let trunk = context.exchange.trunk(check.key.0);
        let check = Check {
            stage: Stage::Controller(action),
            until: context.now + trunk.timers[Timer::Tbearer],
            ..check
        };
        if bearer.is_some_and(|session| {
            session.ask_about_path(action, &trunk.name, check.vpci, check.local)
        }) {
            self.running.insert(check.key, check);
        } else {
            self.next_stage(context, check, CheckResult::NOT_PERFORMED);
        }
    }

    fn next_stage(&mut self, context: &mut Context, check: Check, found: CheckResult) {
        match check.stage {
            Stage::Controller(PathAction::LoopPath) => {
                self.send(context, Check { found, ..check }, Kind::Cce)
            }
            Stage::Controller(PathAction::WatchPath) => self.send(context, check, Kind::Csra),
            Stage::Controller(PathAction::EndWatch) => {
                self.send(context, Check { found, ..check }, Kind::Ccea)
            }
            Stage::Message(_) => {}
        }
    }

    /// What answers nothing, or names a path that we lack or are checking, is discarded (3.9.5).
    pub(crate) fn on_message(
        &mut self,
        context: &mut Context,
        bearer: Bearer,
        trunk: TrunkId,
        report: PathReport,
    ) {
        let PathReport::Check { kind, sids: (remote, local), resource, result } = report else {
            return;
        };
        if let (Kind::Csr, Some(_), Some(Resource::Path(vpci))) = (kind, remote, resource)
            && context.exchange.trunk(trunk).broadband.place_of(vpci).is_some()
            && self.running.get(&(trunk, Side::Ours)).is_none_or(|ours| ours.vpci != vpci)
        {
            let check = Check { remote, ..self.new_check((trunk, Side::Theirs), vpci) };
            return self.ask(context, bearer, check, PathAction::WatchPath);
        }
        let side = if kind == Kind::Cce { Side::Theirs } else { Side::Ours };
        let is_due =
            |check: &&Check| check.stage == Stage::Message(kind) && Some(check.local) == local;
        let Some(&check) = self.running.get(&(trunk, side)).filter(is_due) else { return };
        match kind {
            Kind::Csra if remote.is_some() => {
                self.ask(context, bearer, Check { remote, ..check }, PathAction::LoopPath)
            }
            Kind::Cce => self.ask(context, bearer, check, PathAction::EndWatch),
            Kind::Ccea => {
                notify(
                    context,
                    &check,
                    format!(
                        "it has been checked; here: {}; at the neighbour: {result}",
                        check.found
                    ),
                );
                self.end(context, &check, Outcome::Checked([check.found, result]));
            }
            _ => {}
        }
    }

    pub(crate) fn on_controller(&mut self, context: &mut Context, local: Sid, found: CheckResult) {
        if let Some(&check) = self.running.values().find(|check| check.local == local) {
            self.next_stage(context, check, found);
        }
    }

    fn end(&mut self, context: &mut Context, check: &Check, outcome: Outcome) {
        self.running.remove(&check.key);
        context.outcomes.extend(check.ticket.map(|ticket| (ticket, outcome)));
    }

    pub(super) fn deadline(&self) -> Time {
        self.running.values().map(|check| check.until).min().unwrap_or(Time::NEVER)
    }

    pub(super) fn handle_timeout(&mut self, context: &mut Context) {
        let due: Vec<Check> =
            self.running.values().filter(|check| check.until <= context.now).copied().collect();
        for check in due {
            let Stage::Message(kind) = check.stage else {
                self.next_stage(context, check, CheckResult::NOT_PERFORMED);
                continue;
            };
            notify(context, &check, format!("the neighbour did not send {}", kind.key()));
            self.end(
                context,
                &check,
                Outcome::Unanswered(if kind == Kind::Csra { Timer::T41b } else { Timer::T42b }),
            );
        }
    }
}

fn notify(context: &mut Context, check: &Check, text: String) {
    let subject = context.resource_subject(check.key.0, Resource::Path(check.vpci), true);
    context.alarms.notify(context.now, subject, "consistency", text);
}
