//! Asking the exchange before for the calling number (INR and INF).

use trunkline_codec::isup::field as f;
use trunkline_codec::isup::{Code, Draft, Message, MessageType as M};

use super::{Extension, IsupLeg};
use crate::call::Slot;
use crate::config::Lane;
use crate::{Count, Output, Timer};

impl<O: Output, X: Extension> IsupLeg<'_, '_, O, X> {
    #[cold]
    pub(super) fn request_calling_number(&mut self, slot: Slot) {
        self.own_state(slot).awaits_information = true;
        self.start(slot, Timer::T33);
        let mut inr = Draft::new(M::INR);
        inr.set_field(f::WANTS_ADDRESS, true);
        self.send_octets(slot, inr.message().bytes());
    }

    /// The call goes on, with the number if it came.
    pub(super) fn on_information(&mut self, slot: Slot, inf: &Message) {
        self.stop(slot, Lane::Information);
        self.own_state(slot).awaits_information = false;
        if let Some((mut iam, calling)) = self.kept(slot).zip(inf.get(Code::CALLING_NUMBER)) {
            match iam.set(Code::CALLING_NUMBER, calling) {
                Ok(()) => self.keep(slot, &iam.message()),
                Err(_) => self.count(Count::ParametersDropped),
            }
        }
        self.analyse_kept(slot);
    }
}
