//! The incoming leg of a call (Q.767 D.2.1).

use trunkline_codec::isup::{Cause, Message, MessageType as M};

use crate::circuit::{Call, Phase, Slot, State};
use crate::setups::Hunt;
use crate::{Count, Leg, Output, Signal, Step, WorkerId};

impl<O: Output> Step<'_, O> {
    /// An IAM on an idle circuit (D.2.1.1.2).
    #[inline]
    pub(crate) fn on_iam(&mut self, slot: Slot, iam: &Message) {
        if !self.circuit(slot).blocks.is_empty() && !self.admits_despite_block(slot, iam) {
            return;
        }
        self.count(Count::CallsIn);
        if self.trunk_of(slot).terminates {
            return self.terminate(slot, iam);
        }
        let route = iam.called().and_then(|called| self.plan.routes().find(called.digits));
        let hunt = route.map(|route| Hunt { route, ..Hunt::default() });
        let setup = hunt.map(|hunt| self.shard.setups.keep(hunt, iam.bytes()));
        let call = Call { phase: Phase::Seizing, peer: None, setup };
        self.change(slot, |circuit| circuit.state = State::Incoming(call));
        if setup.is_some() {
            self.hunt(slot, call, Some(iam));
        } else {
            self.count(Count::NoRoute);
            self.release(slot, Cause::NO_ROUTE);
        }
    }

    /// Gives the call to the application, whose leg takes the circuit's own slot and generation.
    fn terminate(&mut self, slot: Slot, iam: &Message) {
        let application = Leg { worker: WorkerId::APPLICATION, ..self.leg(slot) };
        let call = Call { phase: Phase::Calling, peer: Some(application), setup: None };
        self.change(slot, |circuit| circuit.state = State::Incoming(call));
        self.signal(slot, application, Signal::Setup, Some(iam));
    }

    #[inline]
    pub(crate) fn on_backward_signal(
        &mut self,
        slot: Slot,
        call: Call,
        signal: Signal,
        message: Option<&Message>,
    ) {
        match (signal, message) {
            (Signal::Relay, Some(message)) => self.relay_backward(slot, call, message),
            (Signal::Release(cause), _) => self.on_peer_release(slot, cause, message),
            (Signal::Repeat, _) => self.repeat_attempt(slot, call),
            _ => {}
        }
    }

    #[inline]
    fn relay_backward(&mut self, slot: Slot, mut call: Call, message: &Message) {
        call.phase = match message.kind() {
            M::ACM => Phase::Alerting,
            M::CON | M::ANM => Phase::Answered,
            _ => call.phase,
        };
        if let Some(setup) = call.setup.take_if(|_| call.phase > Phase::Calling) {
            self.shard.setups.free(setup);
        }
        self.update(slot, call);
        self.send(slot, message.bytes());
    }
}
