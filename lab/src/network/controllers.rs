//! What is at the other end of a simulated node's bearer socket.

use trunkline_codec::Time;
use trunkline_control::bearer::{Action, Event, Order, Request, Session, VERSION};
use trunkline_exchange::ExchangeConfig;

use crate::bearer::{PeerId, Simulator};

/// Who is a node's bearer controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BearerController {
    /// The network's bearer simulator.
    Simulated,
    /// The test. Only the greeting and the pings are answered for it.
    Scripted,
    /// The simulator, which reads nothing for now.
    Stalled,
    /// Nothing listens.
    Gone,
}

pub(super) struct Attachment {
    pub(super) controller: BearerController,
    pub(super) peer: PeerId,
    /// Whether orders are kept for the test to take.
    pub(super) keeps: bool,
    pub(super) orders: Vec<Order>,
}

impl Attachment {
    /// Carries the session's lines to its controller. Returns whether anything happened.
    pub(super) fn step(
        &mut self,
        now: Time,
        (session, exchange): (&mut Session, &ExchangeConfig),
        simulator: &mut Simulator,
    ) -> bool {
        match (self.controller, session.is_open()) {
            (BearerController::Gone, was_open) => {
                session.close("nothing listens".into());
                return was_open;
            }
            (BearerController::Stalled, true) => return false,
            (_, false) => session.open(now, exchange),
            (_, true) => {}
        }
        let written = Vec::from(session.output().map(std::mem::take).unwrap_or_default());
        let mut answers = Vec::new();
        for line in written.split_inclusive(|&octet| octet == b'\n') {
            let request = serde_json::from_slice(line).expect("the node writes requests");
            if let Request::Order(order) = &request
                && self.keeps
                && !matches!(order.action, Action::Holding { .. })
            {
                self.orders.push(order.clone());
            }
            match (self.controller, request) {
                (BearerController::Scripted, Request::Hello { .. }) => {
                    Event::Hello { version: VERSION }.write(None, &mut answers)
                }
                (BearerController::Scripted, Request::Ping) => {
                    Event::Pong.write(None, &mut answers)
                }
                (BearerController::Scripted, _) => {}
                (_, request) => simulator.receive(now, self.peer, request),
            }
        }
        session.receive(&answers);
        !written.is_empty()
    }
}
