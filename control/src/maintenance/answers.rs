//! Answering the neighbour's maintenance messages, once every owner has applied them.

use trunkline_codec::isup::{Cic, Group, GroupStatus, MessageType as M};
use trunkline_exchange::{Blocks, Job, Stage};

use super::{Context, Maintenance, circuits_where, query};

impl Maintenance {
    pub(super) fn on_received(&mut self, context: &mut Context, job: &Job) {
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
            M::CQM => return query::answer(context, job),
            M::CQR => return self.queries.complete(context, job),
            _ => return self.on_acknowledgement(context, job),
        };
        let answer = Group { kind, status, ..job.group };
        context.queues.send(job.trunk, answer.cic, answer.draft().message().bytes());
        context.queues.assign(&Job { stage: Stage::Acknowledged, ..*job });
        let circuits = || equipped.iter().map(|offset| answer.cic.plus(offset)).collect();
        let why = answer.supervision;
        match job.group.kind {
            M::BLO | M::CGB => context.notify(
                job.trunk,
                circuits(),
                "blocked",
                format!("blocked by the neighbour ({why})"),
            ),
            M::UBL | M::CGU => context.notify(
                job.trunk,
                circuits(),
                "unblocked",
                format!("unblocked by the neighbour ({why})"),
            ),
            _ => {}
        }
    }

    fn on_acknowledgement(&mut self, context: &mut Context, job: &Job) {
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
            self.supervisor.complete(context, job.trunk, &Group { kind: request, ..job.group });
        if matches!(kind, M::RLC | M::GRA) {
            return;
        }
        // D.2.9.2.3 iv to viii, xii and xiii: staff hear where the two ends may now disagree.
        let name = kind.symbol().unwrap_or_default();
        let is_answer = asked.is_some();
        let (asked, blocks) = (asked.unwrap_or_default(), matches!(kind, M::BLA | M::CGBA));
        let contradicted = || {
            circuits_where(job, |_, found| {
                found.blocks.contains(Blocks::local(supervision)) != blocks
            })
        };
        // An old request has reached the neighbour last, by another link, so it is told what holds.
        let truth = (!blocks, supervision);
        // Bits beyond a request's are only reported, or each correction could bring another.
        let stale = contradicted().filter(|&(offset, _)| !is_answer || asked.contains(offset));
        let mut to_resend: Vec<Cic> = stale.map(|(_, cic)| cic).collect();
        to_resend.retain(|&cic| !self.supervisor.is_sending_blocking((job.trunk, cic), truth));
        self.supervisor.resend_blocking(context, job.trunk, to_resend.into_iter(), truth);
        let unasked = contradicted().filter(|&(offset, _)| !asked.contains(offset));
        let text = format!("{name} was not asked for, and contradicts our blocking");
        context.notify(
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
        context.notify(
            job.trunk,
            missing,
            "partial-acknowledgement",
            format!("{name} left them out"),
        );
    }
}
