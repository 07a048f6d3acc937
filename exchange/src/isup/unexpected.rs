//! Messages that come in the wrong phase of a call (Q.767 D.2.10.5.1 d), on a circuit with no
//! call, or for no circuit at all.

use trunkline_codec::isup::{Cause, Cic, Code, Draft, Group, Message, MessageType as M};

use crate::circuit::{Call, Phase, Slot, State};
use crate::crossing::Complaint;
use crate::{Count, Job, Output, Remark, Stage, Step, TrunkId};

impl<O: Output> Step<'_, O> {
    #[cold]
    pub(crate) fn on_unexpected(&mut self, slot: Slot) {
        if self.circuit(slot).is_broadband {
            return self.on_unexpected_broadband(slot);
        }
        let resets = match self.circuit(self.leader(slot)).state {
            State::Unknown | State::Resetting { .. } => return self.count(Count::AwaitingReset),
            State::Idle => true,
            State::Incoming(call) | State::Outgoing(call) => call.phase <= Phase::Calling,
            _ => false,
        };
        self.count(Count::Unexpected);
        if resets {
            self.reset_circuit(slot, Stage::Sent(None));
        }
    }

    /// A message of a call, or an unknown one, where there is no call to pass it on in.
    #[cold]
    pub(super) fn on_stray(&mut self, slot: Slot, message: &Message) {
        match message.kind() {
            // Answering confusion could never end.
            M::CFN | M::SGM => self.count(Count::Unexpected),
            known if known.text().is_some() => self.on_unexpected(slot),
            unknown => {
                self.count(Count::Unrecognised);
                if message.instructions().is_none_or(|instructions| instructions.notify) {
                    self.send_confusion(
                        slot,
                        &Complaint::about(Cause::UNKNOWN_MESSAGE, &[unknown.0]),
                    );
                }
            }
        }
    }

    /// A transit exchange passes it on toward the one that made what was not understood; a gateway
    /// ends it (Q.2764 4.3).
    pub(super) fn on_confusion(&mut self, slot: Slot, call: Call, cfn: &Message) {
        let far = self.plan.trunk(self.circuit(slot).far.trunk);
        if call.phase >= Phase::Calling
            && far.is_bisup() == self.trunk_of(slot).is_bisup()
            && far.is_international() == self.trunk_of(slot).is_international()
        {
            self.pass(slot, call, cfn);
        } else {
            self.count(Count::NotPassed);
        }
    }

    /// Messages that are about the circuit or the user part, whatever call there is.
    #[cold]
    pub(super) fn on_circuit_message(&mut self, slot: Slot, kind: M) {
        match (kind, self.circuit(slot).state) {
            (M::UPT, _) => self.send(slot, Draft::new(M::UPA).message().bytes()),
            (M::UPA, _) | (M::UCIC, State::Disowned) => {}
            (M::UCIC, state) => {
                let own = self.circuit(slot).own;
                self.remark(own.trunk, own.cic, Remark::Unequipped);
                self.clear(slot, State::Disowned);
                // It answers GRS for the first circuit alone, so the rest are reset anew.
                if let State::Resetting { first, range: range @ 1.., .. } = state
                    && first == own.cic
                {
                    self.maintain(&Job::new(
                        own.trunk,
                        Stage::Order(None),
                        Group::reset(first.plus(1), range - 1),
                    ));
                }
            }
            _ => self.count(Count::Unrecognised),
        }
    }

    /// A group message with a spare type of supervision gets CFN (Q.763 Table A.1, 3.13).
    #[cold]
    pub fn on_unreadable_group(&mut self, trunk: TrunkId, cic: Cic, message: &Message) {
        let is_spare = message.get(Code::GROUP_SUPERVISION).is_some_and(|kind| kind[0] & 0x02 != 0);
        if is_spare && !self.plan.trunk(trunk).is_q767() {
            self.count(Count::Confusions);
            let complaint = Complaint::about(
                Cause::MESSAGE_DISCARDED,
                &[message.kind().0, Code::GROUP_SUPERVISION.0],
            );
            self.out.send(
                trunk,
                cic,
                complaint.in_message(M::CFN, self.plan.location()).message().bytes(),
            );
        }
    }

    /// A message for a circuit that the trunk does not have. One that expects an answer gets UCIC.
    #[cold]
    pub fn on_unequipped(&mut self, trunk: TrunkId, cic: Cic, kind: M) {
        self.count(Count::Unequipped);
        let asks = matches!(
            kind,
            M::IAM | M::CCR | M::REL | M::RSC | M::GRS | M::BLO | M::UBL | M::CGB | M::CGU
        );
        if asks && !self.plan.trunk(trunk).is_q767() && self.plan.owner(trunk, cic).is_none() {
            self.out.send(trunk, cic, Draft::new(M::UCIC).message().bytes());
        }
    }
}
