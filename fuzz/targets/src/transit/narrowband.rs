//! A neighbour on a trunk of ISUP, Q.767 or BICC.

use trunkline_codec::isup::{Cause, Cic, Code, Draft, Group, MessageType as M, Supervision, q767};
use trunkline_control::operator::{Action, Filter, Request, Response};
use trunkline_lab::network::{Arrived, Neighbour, Node, iam, rel};

use super::{Player, command};
use crate::input::Input;

/// The circuits of the trunk, on both workers, and one that it lacks.
const CIRCUITS: [u32; 7] = [1, 2, 3, 4, 33, 34, 5];

pub(crate) struct Narrowband {
    name: &'static str,
    end: Neighbour,
    /// The circuit of the node's latest IAM.
    seized: u32,
}

impl Narrowband {
    pub(super) fn new(name: &'static str, end: Neighbour) -> Self {
        Self { name, end, seized: CIRCUITS[0] }
    }

    /// The step of [`Player::say`] that sends a message on the first circuit, or answers an IAM.
    pub(crate) fn step(is_forward: bool, kind: M, digit: u8) -> Vec<u8> {
        vec![if is_forward { 0 } else { CIRCUITS.len() as u8 }, kind.0, digit]
    }

    fn answer(&self, arrived: &Arrived) {
        let kind = match arrived.kind() {
            M::REL | M::RSC => return self.end.queue(arrived.cic, Draft::new(M::RLC)),
            M::GRS => M::GRA,
            M::BLO => M::BLA,
            M::UBL => M::UBA,
            M::CGB => M::CGBA,
            M::CGU => M::CGUA,
            _ => return,
        };
        let status = if kind == M::GRA { Default::default() } else { arrived.group().status };
        self.end.queue(arrived.cic, Group { kind, status, ..arrived.group() }.draft());
    }

    fn unblock(&self, node: &Node, cic: u32, block: &str) {
        let is_hardware = block.ends_with("hardware");
        if block.starts_with("local") {
            node.request(command(Action::Unblock, self.name, cic.to_string(), is_hardware));
        } else {
            let supervision = Supervision(is_hardware.into());
            let group = Group::blocking(false, supervision, Cic(cic), [0].into_iter().collect());
            self.end.queue(cic, group.draft());
        }
    }
}

impl Player for Narrowband {
    /// The step is a circuit, a message type, a digit to call, and parameters.
    fn say(&mut self, mut step: Input) {
        let cic = *CIRCUITS.get(step.index(CIRCUITS.len() + 1)).unwrap_or(&self.seized);
        let mut draft = match (M(step.octet()), step.index(8)) {
            (M::IAM, digit) => iam(&format!("{digit}20")),
            (M::REL, _) => rel(Cause::NORMAL_CLEARING),
            (kind, _) => Draft::new(kind),
        };
        for (code, value) in step.named_values().map(|(code, value)| (Code(code), value)) {
            let is_mandatory = draft.message().is_mandatory(code);
            // What the message has no place for is left out.
            let _ = if is_mandatory { draft.set(code, value) } else { draft.push(code, value) };
        }
        self.end.queue(cic, draft);
    }

    fn neighbour(&self) -> &Neighbour {
        &self.end
    }

    fn hear(&mut self, answers: bool) -> bool {
        let all = self.end.take_all();
        for arrived in &all {
            let (kind, message) = (arrived.kind(), arrived.message());
            if self.name == "q767" {
                let is_allowed = message.optional_codes().is_within(&q767::parameters(kind));
                assert!(q767::uses(kind) && is_allowed, "Q.767 forbids {arrived:?}");
            }
            if !self.name.starts_with("bicc") {
                assert!(message.bytes().len() <= trunkline_codec::isup::MAX_LEN, "{arrived:?}");
            }
            if kind == M::IAM {
                self.seized = arrived.cic;
            }
            if answers {
                self.answer(arrived);
            }
        }
        !all.is_empty()
    }

    fn leave(&mut self, node: &Node) {
        let all = Filter { trunk: Some(self.name.into()), circuits: None, limit: CIRCUITS.len() };
        let Response::Circuits(circuits) = node.ask(Request::Circuits(all)) else { unreachable!() };
        for circuit in circuits.listed {
            match circuit.state.as_str() {
                "unequipped" => self.end.queue(circuit.cic, Draft::new(M::RSC)),
                "incoming" => self.end.queue(circuit.cic, rel(Cause::NORMAL_CLEARING)),
                _ => {}
            }
            circuit.blocks.iter().for_each(|block| self.unblock(node, circuit.cic, block));
        }
    }
}
