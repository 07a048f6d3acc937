//! A transit node between scripted neighbours.

use std::path::Path;
use std::time::Duration;

use trunkline_codec::isup::DigitString;
pub(crate) use trunkline_codec::isup::Draft;
pub(crate) use trunkline_codec::isup::{Cause, Code, MessageType as M};
use trunkline_control::operator::{Action, Command, Request, Response};
pub(crate) use trunkline_exchange::Timer;
use trunkline_exchange::{Ticket, TimerSet};
pub(crate) use trunkline_lab::network::{
    Arrived, BearerController, Neighbour, Network, Node, from_hex, iam, message, rel,
};

use crate::apm::user::UserLog;

/// Less than any timer, and more than nothing.
const MOMENT: Duration = Duration::from_millis(1);

/// What differs from a node at point code 1000 whose calls to 44 go west, to 34 east, and to 49
/// west and then north. East has a lower point code than the node, and the others higher ones.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    /// Further keys of `[node]` and of each trunk.
    pub(crate) node: &'a str,
    pub(crate) east: &'a str,
    pub(crate) west: &'a str,
    pub(crate) north: &'a str,
    /// Further tables.
    pub(crate) tables: &'a str,
    /// Whether the test is the node's bearer controller.
    pub(crate) bearer: bool,
    /// The contexts for which the node has an application.
    pub(crate) users: &'a [u16],
    /// Whether tshark is to judge what the node sends, which is not so if it passes nonsense on.
    pub(crate) captured: bool,
}

pub(crate) const PLAIN: Setup = Setup {
    node: "",
    east: "",
    west: "",
    north: "",
    tables: "",
    bearer: false,
    users: &[],
    captured: true,
};

pub(crate) struct Bench {
    pub(crate) net: Network,
    pub(crate) node: Node,
    pub(crate) east: Neighbour,
    pub(crate) west: Neighbour,
    pub(crate) north: Neighbour,
    pub(crate) user_log: UserLog,
}

impl Setup<'_> {
    pub(crate) fn file(&self, workers: u16) -> String {
        let mut text = format!(
            "[node]\nname = 'transit'\npoint_code = 1000\nworkers = {workers}\n{}\n",
            self.node
        );
        text += "[[port]]\nname = 'lab'\ndriver = 'udp'\naddress = '127.0.0.1:9899'\n";
        let trunks =
            [("east", 500, self.east), ("west", 2000, self.west), ("north", 3000, self.north)];
        for (place, (name, point_code, keys)) in (2..).zip(trunks) {
            let circuits = if keys.contains("circuits =") || keys.contains("bisup") {
                ""
            } else {
                "circuits = '1-31,33-63'"
            };
            text += &format!(
                "[[link]]\nname = '{name}'\nport = 'lab'\nrole = 'server'\n\
                 remote = {{ addresses = '127.0.0.{place}', udp_port = 990{place} }}\n\
                 [[trunk]]\nname = '{name}'\npoint_code = {point_code}\nlinks = '{name}'\n\
                 {circuits}\n{keys}\n"
            );
        }
        for (prefix, trunks) in [("44", "'west'"), ("34", "'east'"), ("49", "'west', 'north'")] {
            text += &format!("[[route]]\nprefix = '{prefix}'\ntrunks = [{trunks}]\n");
        }
        if self.bearer {
            text += "[bearer]\ndriver = 'socket'\n";
        }
        text + self.tables
    }

    /// Runs a test on a node whose links are up and whose first resets are not yet acknowledged.
    pub(crate) fn run_from_start(&self, test: impl Fn(&Bench)) {
        for workers in [1, 2, 4] {
            println!("with {workers} workers");
            let net = Network::new(workers.into());
            net.record();
            let file = self.file(workers);
            let (extras, user_log) = UserLog::of_users(self.users);
            let node = net.add_node_with(&file, extras);
            node.set_controller(BearerController::Scripted);
            let [east, west, north] = net.neighbours(&node);
            let bench = Bench { net, node, east, west, north, user_log };
            test(&bench);
            bench.neighbours().into_iter().for_each(Neighbour::expect_nothing);
            if self.captured {
                keep_capture(&bench.net, workers);
            }
        }
    }

    /// Runs a test on a node in service. Every message must be expected, and every circuit must
    /// end idle.
    pub(crate) fn run(&self, test: impl Fn(&Bench)) {
        self.run_from_start(|bench| {
            bench.neighbours().into_iter().for_each(Neighbour::acknowledge_resets);
            test(bench);
            bench.node.assert_at_rest();
        });
    }
}

/// `scripts/test` has tshark read what the nodes sent.
pub(crate) fn keep_capture(net: &Network, workers: u16) {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scripted");
    let name = std::thread::current().name().unwrap_or("test").replace("::", "-");
    std::fs::create_dir_all(&directory).unwrap();
    net.write_capture(&directory.join(format!("{name}-{workers}.pcap"))).unwrap();
}

pub(crate) fn run(test: impl Fn(&Bench)) {
    PLAIN.run(test);
}

pub(crate) fn plain(kind: M) -> Draft {
    Draft::new(kind)
}

/// Subscriber free, with ISUP all the way.
pub(crate) fn acm() -> Draft {
    from_hex("06161400")
}

pub(crate) const NATIONAL: &str = "network = 'national'";
pub(crate) const Q767: &str = "protocol = 'q767'";

/// A message with these parameters, in hexadecimal, set.
pub(crate) fn with(mut draft: Draft, parameters: &[(Code, &str)]) -> Draft {
    for &(code, value) in parameters {
        draft.set(code, &hex::decode(value).unwrap()).unwrap();
    }
    draft
}

/// A call to west with these parameters.
pub(crate) fn iam_with(parameters: &[(Code, &str)]) -> Draft {
    with(iam("4420"), parameters)
}

/// The content of a number: its two octets of indicators, and its digits.
pub(crate) fn number(indicators: [u8; 2], digits: &str) -> String {
    hex::encode(digits.parse::<DigitString>().unwrap().encode(&indicators))
}

/// An operator's command that waits long.
pub(crate) fn maintain(action: Action, trunk: &str, circuits: &str, hardware: bool) -> Request {
    let (trunk, circuits) = (trunk.to_owned(), Some(circuits.to_owned()));
    Request::Maintain(Command { action, trunk, circuits, hardware, wait_ms: 600_000 })
}

/// A timer's default value.
pub(crate) fn default(timer: Timer) -> Duration {
    TimerSet::default()[timer]
}

impl Bench {
    pub(crate) fn neighbours(&self) -> [&Neighbour; 3] {
        [&self.east, &self.west, &self.north]
    }

    /// Lets this much time pass, in which nothing may come until its very end.
    #[track_caller]
    pub(crate) fn wait(&self, duration: Duration) {
        self.net.advance(duration - MOMENT);
        self.neighbours().into_iter().for_each(Neighbour::expect_nothing);
        self.net.advance(MOMENT);
    }

    /// East calls west on `cic`. Returns west's circuit.
    #[track_caller]
    pub(crate) fn call(&self, cic: u32) -> u32 {
        self.east.send(cic, iam("4420"));
        self.west.expect(M::IAM).cic
    }

    /// East sends an IAM on circuit 1. Returns what west gets.
    #[track_caller]
    pub(crate) fn offer(&self, iam: Draft) -> Arrived {
        self.east.send(1, iam);
        self.west.expect(M::IAM)
    }

    /// As [`Bench::offer`], and east releases the call.
    #[track_caller]
    pub(crate) fn through(&self, iam: Draft) -> Arrived {
        let arrived = self.offer(iam);
        self.clear((1, arrived.cic));
        arrived
    }

    /// East sends an IAM on circuit 1, and the node releases it.
    #[track_caller]
    pub(crate) fn refuses(&self, iam: Draft, cause: Cause) -> Arrived {
        self.east.send(1, iam);
        released(&self.east, 1, cause)
    }

    /// West sends a message in the call of east's circuit 1. Returns what east gets of its type.
    #[track_caller]
    pub(crate) fn back(&self, out: u32, message: Draft) -> Arrived {
        let kind = message.message().kind();
        self.west.send(out, message);
        self.east.expect_on(1, kind)
    }

    /// Both neighbours get REL with a cause, and complete the release.
    #[track_caller]
    pub(crate) fn both_released(&self, (cic, out): (u32, u32), cause: Cause) {
        released(&self.east, cic, cause);
        released(&self.west, out, cause);
    }

    /// As [`Bench::call`], and west sends ACM.
    #[track_caller]
    pub(crate) fn ring(&self, cic: u32) -> u32 {
        let out = self.call(cic);
        self.backward((cic, out), acm());
        out
    }

    /// As [`Bench::ring`], and west answers.
    #[track_caller]
    pub(crate) fn connect(&self, cic: u32) -> u32 {
        let out = self.ring(cic);
        self.backward((cic, out), plain(M::ANM));
        out
    }

    /// West sends a message, and east gets the same octets.
    #[track_caller]
    pub(crate) fn backward(&self, (cic, out): (u32, u32), message: Draft) {
        pass((&self.west, out), (&self.east, cic), message);
    }

    /// East releases a call to west.
    #[track_caller]
    pub(crate) fn clear(&self, (cic, out): (u32, u32)) {
        self.east.send(cic, rel(Cause::NORMAL_CLEARING));
        self.east.expect_on(cic, M::RLC);
        released(&self.west, out, Cause::NORMAL_CLEARING);
    }

    /// Gives an operator's command.
    pub(crate) fn command(
        &self,
        action: Action,
        trunk: &str,
        circuits: &str,
        hardware: bool,
    ) -> Ticket {
        self.node.request(maintain(action, trunk, circuits, hardware))
    }

    #[track_caller]
    pub(crate) fn assert_acknowledged(&self, ticket: Ticket) {
        let response = self.node.response(ticket);
        assert!(matches!(response, Some(Response::Acknowledged { .. })), "{response:?}");
    }

    /// The kinds of the notices, the latest first.
    pub(crate) fn notices(&self) -> Vec<String> {
        self.node.alarms().notices.into_iter().map(|notice| notice.kind).collect()
    }

    /// The kinds of the standing alarms.
    pub(crate) fn alarms(&self) -> Vec<String> {
        self.node.alarms().standing.into_iter().map(|alarm| alarm.kind).collect()
    }
}

#[track_caller]
pub(crate) fn pass((from, cic): (&Neighbour, u32), (to, out): (&Neighbour, u32), message: Draft) {
    let sent = message.clone();
    from.send(cic, message);
    assert_eq!(to.expect_on(out, sent.message().kind()).message().bytes(), sent.message().bytes());
}

/// A neighbour gets REL with a cause, and completes the release.
#[track_caller]
pub(crate) fn released(neighbour: &Neighbour, cic: u32, cause: Cause) -> Arrived {
    let arrived = neighbour.expect_on(cic, M::REL);
    assert_eq!(arrived.cause(), cause);
    neighbour.send(cic, plain(M::RLC));
    arrived
}
