//! A transit node with trunks of all four protocols, between neighbours that the input plays.

mod broadband;
mod narrowband;
mod player;

use std::collections::BTreeMap;
use std::time::Duration;

pub(crate) use broadband::Broadband;
pub(crate) use narrowband::Narrowband;
pub(crate) use player::{Player, command};
use trunkline_control::bearer::{self, Event, Hex, Order};
use trunkline_lab::network::{BearerController, Neighbour, Network, Node};

/// A call to the digit 1 goes to the first, and so on. One to 7 may try three.
pub(crate) const TRUNKS: [&str; 6] = ["isup", "q767", "bicc", "bicc2", "bisup", "bisup2"];

/// Neighbours that only answer what they are asked are soon asked nothing more.
const MAX_ROUNDS: usize = 100;
/// How many times 20 seconds the node has to come to rest. Its longest timers take five minutes.
const MAX_WAITS: usize = 35;

/// The node's file. Each bit of `options` changes some settings.
pub(crate) fn file(options: u8) -> String {
    let has = |bit: u8| options >> bit & 1 != 0;
    let pick = |bit: u8, keys: &'static str| if has(bit) { keys } else { "" };
    let paths = "sids = 12\npath = [{ vpci = 1, vci = '32-35', bandwidth = 1000, assigns = true },\
        { vpci = 2, vci = '32-35', bandwidth = 1000, assigns = false }]";
    let circuits = "circuits = '1-4,33-34'";
    let keys = [
        [
            "",
            circuits,
            pick(2, "network = 'national'\nrequest_calling = true\ncontrols_suspension = true"),
        ],
        ["protocol = 'q767'", circuits, pick(3, "continuity_check = 2\ntrusted = false")],
        ["protocol = 'bicc'", circuits, pick(4, "unsupported = ['uus', 'colp']\ndelay = '9ms'")],
        [
            "protocol = 'bicc'\nbearer_set_up = 'forward'",
            circuits,
            pick(5, "codec_negotiation = true"),
        ],
        ["protocol = 'bisup'", paths, pick(6, "assignment = 2")],
        ["protocol = 'bisup'", paths, pick(7, "segmentation = true")],
    ];
    let mut text = format!(
        "[node]\nname = 'transit'\npoint_code = 1000\ncountry_code = 34\napm_buffers = 4\nworkers = {}\n\
         [bearer]\ndriver = 'socket'\ntimeout = '1h'\n[bisup]\ncrankback = 1\n\
         [[port]]\nname = 'lab'\ndriver = 'udp'\naddress = '127.0.0.1:9899'\n\
         [[route]]\nprefix = '7'\ntrunks = [{}]\nreroute = 34\nmax_digits = 4\n",
        1 + options % 2,
        if has(1) { "'bisup2', 'bicc', 'isup'" } else { "'q767', 'bisup', 'bicc2'" },
    );
    for (digit, (name, keys)) in (1..).zip(TRUNKS.iter().zip(keys)) {
        // Heartbeats are rare, so that the minutes of the call timers pass quickly.
        text += &format!(
            "[[link]]\nname = '{name}'\nport = 'lab'\nrole = 'server'\ntimers.heartbeat = '1h'\n\
             receive_window = 65536\nremote = {{ addresses = '127.0.1.{digit}', udp_port = 990{digit} }}\n\
             [[route]]\nprefix = '{digit}'\ntrunks = '{name}'\n\
             [[trunk]]\nname = '{name}'\npoint_code = {}\nlinks = '{name}'\n{}\n",
            if digit % 2 == 0 { 2000 } else { 500 } + digit,
            keys.join("\n"),
        );
    }
    text
}

pub(crate) struct Transit {
    pub(crate) network: Network,
    pub(crate) node: Node,
    pub(crate) players: Vec<Box<dyn Player>>,
    /// The latest order for each circuit that the bearer controller holds.
    held: BTreeMap<String, Order>,
}

impl Transit {
    pub(crate) fn start(options: u8) -> Self {
        let network = Network::new(options.into());
        let node = network.add_node(&file(options));
        node.set_controller(BearerController::Scripted);
        let neighbours: [Neighbour; TRUNKS.len()] = network.neighbours_in_service(&node);
        let player = |(name, end): (&'static str, Neighbour)| -> Box<dyn Player> {
            if name.starts_with("bisup") {
                Box::new(Broadband::new(name, end))
            } else {
                Box::new(Narrowband::new(name, end))
            }
        };
        let players = TRUNKS.into_iter().zip(neighbours).map(player).collect();
        Self { network, node, players, held: BTreeMap::new() }
    }

    /// The latest order for each circuit that the bearer controller holds.
    pub(crate) fn orders(&mut self) -> Vec<Order> {
        for order in self.node.bearer_requests() {
            let key = format!("{} {}", order.circuit.trunk, order.circuit.cic);
            match order.action {
                bearer::Action::Release | bearer::Action::RemoveLoop => self.held.remove(&key),
                _ => self.held.insert(key, order),
            };
        }
        self.held.values().cloned().collect()
    }

    /// Has the neighbours answer until the node asks nothing more.
    pub(crate) fn serve(&mut self) {
        let mut round =
            || self.players.iter_mut().fold(false, |any, player| player.hear(true) | any);
        assert!((0..MAX_ROUNDS).any(|_| !round()), "the node never stops asking");
    }

    pub(crate) fn assert_no_overbooking(&self) {
        for path in self.node.paths() {
            let mut booked = path.bandwidth_used.into_iter().flatten().zip(path.bandwidth);
            assert!(
                path.channels_used <= path.channels && booked.all(|(used, all)| used <= all),
                "{path:?}"
            );
        }
    }

    /// A circuit that failed its continuity check is tried again until one passes.
    fn pass_checks_for_a_second(&mut self) {
        self.network.advance(Duration::from_secs(1));
        for order in self.orders() {
            if order.action == bearer::Action::CheckContinuity {
                self.node.answer_bearer(&order, Event::CheckPassed);
            }
        }
    }

    /// Once the neighbours behave and the timers have run, nothing of any call is left.
    pub(crate) fn finish(mut self) {
        for _ in 0..MAX_WAITS {
            self.serve();
            self.players.iter_mut().for_each(|player| player.leave(&self.node));
            self.serve();
            if self.node.is_at_rest() {
                break;
            }
            (0..20).for_each(|_| self.pass_checks_for_a_second());
        }
        self.node.assert_at_rest();
        assert_eq!(self.orders(), [], "the bearer controller still holds these");
    }
}

/// One of each event that is about a call.
pub(crate) fn bearer_events() -> [Event; 10] {
    let (name, codec) = (Hex(vec![2; 4]), Hex(vec![1, 1]));
    let prepared = |notify| Event::Prepared {
        address: name.clone(),
        bnc_id: name.clone(),
        characteristics: 2,
        notify,
        codecs: vec![codec.clone(), Hex(vec![1, 0])],
    };
    [
        prepared(false),
        Event::Established,
        prepared(true),
        Event::CheckPassed,
        Event::CheckFailed,
        Event::Failed,
        Event::Idle { bnc_id: name.clone() },
        Event::WantsCodec { codec: codec.clone() },
        Event::CodecChanged,
        Event::CodecRefused,
    ]
}
