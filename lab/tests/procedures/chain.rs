//! Whole nodes in a line, from a scripted exchange `east` to another, `west`.

use std::cell::Cell;
use std::time::Duration;

use trunkline_codec::apm::bat::Bat;
use trunkline_codec::apm::{Context, Segment};
use trunkline_codec::isup::Message;
use trunkline_lab::capture::CapturedMessage;
use trunkline_lab::network::Faults;

use crate::apm::user::UserLog;
use crate::bench::*;

/// One node. The first is named `a`, the next `b`, and so on.
#[derive(Clone, Copy)]
pub(crate) struct Hop<'a> {
    /// Further keys of `[node]`, and further tables.
    pub(crate) node: &'a str,
    pub(crate) tables: &'a str,
    /// Further keys of the trunks `back`, toward east, and `on`, toward west.
    pub(crate) back: &'a str,
    pub(crate) on: &'a str,
    pub(crate) users: &'a [u16],
}

pub(crate) const HOP: Hop = Hop { node: "", tables: "", back: "", on: "", users: &[] };

pub(crate) struct Chain {
    pub(crate) net: Network,
    pub(crate) nodes: Vec<Node>,
    pub(crate) user_logs: Vec<UserLog>,
    pub(crate) east: Neighbour,
    pub(crate) west: Neighbour,
    /// West's circuit in the latest call, or the last node's SID toward it.
    pub(crate) out: Cell<u32>,
    shown: Cell<usize>,
}

/// The point codes go up by one from east's, which is 1.
fn name(point_code: u32) -> char {
    char::from(b'a' + point_code as u8 - 2)
}

impl Hop<'_> {
    fn file(&self, point_code: u32, workers: u16) -> String {
        let (name, keys) = (name(point_code), self.node);
        let mut text = format!(
            "[node]\nname = '{name}'\npoint_code = {point_code}\nworkers = {workers}\n{keys}\n\
             [[port]]\nname = 'lab'\ndriver = 'udp'\naddress = '127.0.1.{point_code}:9899'\n"
        );
        for (trunk, role, other, keys) in [
            ("back", "server", point_code - 1, self.back),
            ("on", "client", point_code + 1, self.on),
        ] {
            let circuits = match keys {
                _ if keys.contains("circuits =") || keys.contains("bisup") => "",
                _ if keys.contains("bicc") => "circuits = '4000000000-4000000063'",
                _ => "circuits = '1-31,33-63'",
            };
            text += &format!(
                "[[link]]\nname = '{trunk}'\nport = 'lab'\nrole = '{role}'\nremote = {{ addresses = '127.0.1.{other}' }}\n\
                 [[trunk]]\nname = '{trunk}'\npoint_code = {other}\nlinks = '{trunk}'\n{circuits}\n{keys}\n"
            );
        }
        text + "[[route]]\nprefix = '44'\ntrunks = 'on'\n[[route]]\nprefix = '34'\ntrunks = 'back'\n"
            + self.tables
    }
}

/// Runs a test on a chain in service. Afterwards no call, bearer or buffer may be left.
pub(crate) fn run_chain(hops: &[Hop], test: impl Fn(&Chain)) {
    for workers in [1, 2, 4] {
        println!("with {workers} workers");
        let net = Network::new(workers.into());
        let start = |(point_code, hop): (u32, &Hop)| {
            let (extras, user_log) = UserLog::of_users(hop.users);
            (net.add_node_with(&hop.file(point_code, workers), extras), user_log)
        };
        let (nodes, user_logs): (Vec<_>, Vec<_>) = (2..).zip(hops).map(start).unzip();
        let (east, west) =
            (net.neighbour_on(&nodes[0], "back"), net.neighbour_on(&nodes[hops.len() - 1], "on"));
        net.set_faults(Faults { delay: Duration::from_millis(1), ..Faults::default() });
        net.record();
        let chain =
            Chain { net, nodes, user_logs, east, west, out: Cell::new(0), shown: Cell::new(0) };
        test(&chain);
        chain.flows("");
        chain.nodes.iter().for_each(Node::assert_at_rest);
        let left = chain.net.bearers(|bearers| bearers.inventory());
        assert_eq!((left.terminations, left.bearers), (0, 0));
        keep_capture(&chain.net, workers);
    }
}

/// The type, with a cause or with what bearer information and segments say.
fn describe(seen: &CapturedMessage) -> String {
    let mut text = seen.message.to_owned();
    text.extend(seen.cause.map(|cause| format!(" {cause}")));
    let Some(message) = seen.cic.map(|_| Message::parse(&seen.octets).unwrap()) else {
        return text;
    };
    for parameter in message.optional().filter(|p| p.code == Code::APPLICATION_TRANSPORT) {
        let segment = Segment::parse(parameter.value).unwrap();
        if segment.envelope.context != Context::BAT {
            text += &format!(
                " [{}]",
                segment.reference.map_or("whole".into(), |_| segment.following.to_string())
            );
            continue;
        }
        let bat = Bat::parse(segment.information).unwrap();
        let types: Vec<_> = bat.codecs.iter().map(|codec| codec.0[1].to_string()).collect();
        text += &format!(" {:?}", bat.action).to_lowercase();
        text.extend(bat.codec.map(|codec| format!(" {}", codec.0[1])));
        text.extend((!types.is_empty()).then(|| format!(" ({})", types.join(" "))));
    }
    text
}

impl Chain {
    /// What has been sent since this was last asked, once the network is quiet. Each message takes
    /// as long as any other; those sent at one moment are in order from east to west.
    pub(crate) fn take_flow(&self) -> Vec<String> {
        self.net.advance(Duration::from_millis(50));
        while self.east.take_octets().or_else(|| self.west.take_octets()).is_some() {}
        let mut seen = self.net.captured_messages().split_off(self.shown.get());
        self.shown.set(self.shown.get() + seen.len());
        seen.sort_by_key(|seen| (seen.time, seen.opc + seen.dpc, seen.opc));
        let is_last_iam = |seen: &&CapturedMessage| {
            seen.message == "IAM" && seen.dpc as usize == self.nodes.len() + 2
        };
        seen.iter()
            .filter(is_last_iam)
            .filter_map(|iam| iam.cic.or(iam.osid))
            .for_each(|id| self.out.set(id));
        let end = |point_code: u32| match point_code as usize {
            1 => "east".to_owned(),
            place if place == self.nodes.len() + 2 => "west".to_owned(),
            _ => name(point_code).to_string(),
        };
        seen.iter()
            .map(|seen| format!("{}>{} {}", end(seen.opc), end(seen.dpc), describe(seen)))
            .collect()
    }

    /// These messages, set apart by commas, and no others have been sent.
    #[track_caller]
    pub(crate) fn flows(&self, expected: &str) {
        assert_eq!(
            self.take_flow().join(", "),
            expected.split_whitespace().collect::<Vec<_>>().join(" ")
        );
    }

    pub(crate) fn call(&self) {
        self.east.send(1, iam("4420"));
    }

    /// Makes an answered call.
    pub(crate) fn connect(&self) {
        self.call();
        self.take_flow();
        self.answer();
    }

    #[track_caller]
    pub(crate) fn answer(&self) {
        self.west.send(self.out.get(), acm());
        self.west.send(self.out.get(), plain(M::ANM));
        let flow = self.take_flow();
        assert_eq!(flow.len(), 2 * (self.nodes.len() + 1), "{flow:?}");
        assert_eq!(flow[flow.len() - 2..], ["a>east ACM", "a>east ANM"]);
    }

    /// East releases the call, and west completes that.
    #[track_caller]
    pub(crate) fn clear(&self) {
        self.east.send(1, rel(Cause::NORMAL_CLEARING));
        let flow = self.take_flow();
        assert!(flow.iter().any(|line| line.ends_with(">west REL 16")), "{flow:?}");
        self.complete_releases();
    }

    /// Both ends send RLC, whether it is waited for or not.
    pub(crate) fn complete_releases(&self) {
        self.east.send(1, plain(M::RLC));
        self.west.send(self.out.get().max(1), plain(M::RLC));
        self.take_flow();
    }
}
