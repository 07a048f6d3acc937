//! Answering the neighbour's maintenance messages, once every owner has applied them.

use trunkline_codec::isup::{Cic, Group, GroupStatus, MessageType as M};
use trunkline_exchange::{Blocks, Job, Stage};

use super::{Desk, Maintenance, circuits_where, query};

impl Maintenance {
    pub(super) fn on_received(&mut self, desk: &mut Desk, job: &Job) {
        let bits = |test: fn(Blocks) -> bool| -> GroupStatus {
            circuits_where(job, |_, found| test(found.blocks)).map(|(offset, _)| offset).collect()
        };
        // Only equipped circuits are acknowledged (D.2.9.2.3 iii).
        let equipped = bits(|_| true);
        let (kind, status) = match job.group.kind {
            M::RSC => (M::RLC, equipped),
            M::GRS => (M::GRA, bits(|blocks| blocks.contains(Blocks::LOCAL_MAINTENANCE))),
            M::BLO => (M::BLA, equipped),
            M::UBL => (M::UBA, equipped),
            M::CGB => (M::CGBA, equipped),
            M::CGU => (M::CGUA, equipped),
            M::CQM => return query::answer(desk, job),
            M::CQR => return self.queries.complete(desk, job),
            _ => return self.on_acknowledgement(desk, job),
        };
        let answer = Group { kind, status, ..job.group };
        desk.mailbox.send(job.trunk, answer.cic, answer.draft().message().bytes());
        desk.mailbox.assign(&Job { stage: Stage::Acknowledged, ..*job });
        let circuits = || equipped.iter().map(|offset| answer.cic.plus(offset)).collect();
        let why = answer.supervision;
        match job.group.kind {
            M::BLO | M::CGB => desk.notify(
                job.trunk,
                circuits(),
                "blocked",
                format!("blocked by the neighbour ({why})"),
            ),
            M::UBL | M::CGU => desk.notify(
                job.trunk,
                circuits(),
                "unblocked",
                format!("unblocked by the neighbour ({why})"),
            ),
            _ => {}
        }
    }

    fn on_acknowledgement(&mut self, desk: &mut Desk, job: &Job) {
        let Group { kind, cic, supervision, status, .. } = job.group;
        let request = match kind {
            M::RLC => M::RSC,
            M::GRA => M::GRS,
            M::BLA => M::BLO,
            M::UBA => M::UBL,
            M::CGBA => M::CGB,
            _ => M::CGU,
        };
        let asked =
            self.supervisor.complete(desk, job.trunk, &Group { kind: request, ..job.group });
        if matches!(kind, M::RLC | M::GRA) {
            return;
        }
        // D.2.9.2.3 iv to viii, xii and xiii: staff hear where the two ends may now disagree.
        let name = kind.symbol().unwrap_or_default();
        let (asked, blocks) = (asked.unwrap_or_default(), matches!(kind, M::BLA | M::CGBA));
        let contradicted = || {
            circuits_where(job, |_, found| {
                found.blocks.contains(Blocks::local(supervision)) != blocks
            })
        };
        // An old request has reached the neighbour last, by another link, so it is told what holds.
        let truth = (!blocks, supervision);
        let mut untold: Vec<Cic> = contradicted().map(|(_, cic)| cic).collect();
        untold.retain(|&cic| !self.supervisor.is_telling((job.trunk, cic), truth));
        self.supervisor.retell(desk, job.trunk, untold.into_iter(), truth);
        let unasked = contradicted().filter(|&(offset, _)| !asked.contains(offset));
        let text = format!("{name} was not asked for, and contradicts our blocking");
        desk.notify(
            job.trunk,
            unasked.map(|(_, cic)| cic).collect(),
            "unexpected-acknowledgement",
            text,
        );
        let missing: Vec<Cic> = asked
            .iter()
            .filter(|&offset| !status.contains(offset))
            .map(|offset| cic.plus(offset))
            .collect();
        desk.notify(job.trunk, missing, "partial-acknowledgement", format!("{name} left them out"));
    }
}
