//! The bearer information of BICC test calls, where no bearer is set up: through a mediation node.

use trunkline_codec::apm::bat::{Action, Bat, BncId, Characteristics, Encoded, Nsap};
use trunkline_codec::isup::Cause;
use trunkline_exchange::Protocol;
use trunkline_exchange::apm::{ApmLeg, ApmUser, Context, Envelope};

/// Offers a backward bearer in each IAM, and checks that the offer arrives as it left.
pub(super) struct Offer(Encoded);

impl Offer {
    pub(super) fn new() -> Self {
        let offer = Bat {
            bnc_id: BncId([0, 0, 0, 1].into()),
            address: Nsap(std::array::from_fn(|place| if place == 0 { 0x49 } else { 0 }).into()),
            characteristics: Characteristics::AAL2,
            ..Bat::new(Action::CONNECT_BACKWARD)
        };
        Self(offer.encode())
    }
}

impl ApmUser for Offer {
    fn context(&self) -> Context {
        Context::BAT
    }

    fn on_call(&mut self, leg: &mut ApmLeg) {
        if leg.protocol() == Protocol::Bicc
            && leg.send(Envelope::new(Context::BAT), &self.0).is_err()
        {
            leg.release(Cause::RESOURCE_UNAVAILABLE);
        }
    }

    fn on_information(&mut self, leg: &mut ApmLeg, _: &Envelope, information: &[u8]) {
        if information != &self.0[..] {
            leg.release(Cause::PROTOCOL_ERROR);
        }
    }
}
