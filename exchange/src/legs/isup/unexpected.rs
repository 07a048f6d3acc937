//! Messages that come in the wrong phase of a call (Q.767 D.2.10.5.1 d), on a circuit with no
//! call, or for no circuit at all.

use trunkline_codec::isup::{Cause, Cic, Code, Draft, Group, Message, MessageType as M};

use super::state::Maintenance;
use super::{Extension, IsupLeg};
use crate::call::{Phase, Slot, State};
use crate::message::CauseIndicators;
use crate::{Count, Job, Output, Remark, Stage, TrunkId};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    #[cold]
    pub(super) fn on_unexpected(&mut self, slot: Slot) {
        if self.own_state(slot).maintenance.awaits_reset() {
            return self.count(Count::AwaitingReset);
        }
        let resets = match self.state(self.leader(slot)) {
            State::Idle => true,
            state => state.phase().is_some_and(|phase| phase <= Phase::Calling),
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
                    self.report(
                        slot,
                        &CauseIndicators::about(Cause::UNKNOWN_MESSAGE, &[unknown.0]),
                    );
                }
            }
        }
    }

    /// Messages that are about the circuit or the user part, whatever call there is.
    #[cold]
    pub(super) fn on_circuit_message(&mut self, slot: Slot, kind: M) {
        match (kind, self.own_state(slot).maintenance) {
            (M::UPT, _) => self.send_octets(slot, Draft::new(M::UPA).message().bytes()),
            (M::UPA, _) | (M::UCIC, Maintenance::Disowned) => {}
            (M::UCIC, before) => {
                let own = self.own(slot);
                self.remark(slot, Remark::Unequipped);
                self.clear_for(slot, Maintenance::Disowned);
                // It answers GRS for the first circuit alone, so the rest are reset anew.
                if let Maintenance::Resetting { offset: 0, range: range @ 1.., .. } = before {
                    self.maintain(&Job::new(
                        own.trunk,
                        Stage::Order(None),
                        Group::reset(own.cic.plus(1), range - 1),
                    ));
                }
            }
            _ => self.count(Count::Unrecognised),
        }
    }

    /// A group message with a spare type of supervision gets CFN (Q.763 Table A.1, 3.13).
    #[cold]
    pub(crate) fn on_unreadable_group(&mut self, trunk: TrunkId, cic: Cic, message: &Message) {
        let is_spare = message.get(Code::GROUP_SUPERVISION).is_some_and(|kind| kind[0] & 0x02 != 0);
        if is_spare && self.config.trunk(trunk).profile().has_message(M::CFN) {
            self.count(Count::Confusions);
            let indicators = CauseIndicators::about(
                Cause::MESSAGE_DISCARDED,
                &[message.kind().0, Code::GROUP_SUPERVISION.0],
            );
            let cfn = indicators.in_message(M::CFN, self.config.location());
            self.out.send(trunk, cic, cfn.message().bytes());
        }
    }

    /// A message for a circuit that the trunk does not have. One that expects an answer gets UCIC.
    #[cold]
    pub(crate) fn on_unequipped(&mut self, trunk: TrunkId, cic: Cic, kind: M) {
        self.count(Count::Unequipped);
        let asks = matches!(
            kind,
            M::IAM | M::CCR | M::REL | M::RSC | M::GRS | M::BLO | M::UBL | M::CGB | M::CGU
        );
        if asks
            && self.config.trunk(trunk).profile().has_message(M::UCIC)
            && self.config.owner(trunk, cic).is_none()
        {
            self.out.send(trunk, cic, Draft::new(M::UCIC).message().bytes());
        }
    }
}
