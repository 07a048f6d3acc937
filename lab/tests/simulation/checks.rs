//! What must hold while the faults last, and after them.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use trunkline_codec::Time;
use trunkline_control::operator::{
    Action, CallView, Command, Filter, Request, Response, TrunkView,
};
use trunkline_exchange::CallRecord;
use trunkline_lab::network::Node;

use crate::layout::{BANDWIDTH, EXCHANGES, Protocol, ROGUE, name};
use crate::subscribers::{LONGEST_CALL, calling_number};
use crate::world::World;

/// It outlasts the longest timers that follow one another: T27 or T17b, and a reset.
const RECOVERY: Duration = Duration::from_secs(20 * 60);
/// The cells a second of the narrowest call that subscribers make.
const SPEECH: u32 = 171;

/// The node and the circuit to show, and what is wrong.
type Mismatch = (usize, Option<u32>, String);

fn everything() -> Filter {
    Filter { trunk: None, circuits: None, limit: 1000 }
}

/// Every leg.
fn calls(node: &Node) -> Vec<CallView> {
    let of_trunk = |trunk: TrunkView| {
        let filter = Filter { trunk: Some(trunk.name), ..everything() };
        let Response::Calls(page) = node.ask(Request::Calls(filter)) else { unreachable!() };
        page.listed
    };
    node.trunks().into_iter().flat_map(of_trunk).collect()
}

/// The state and the blocks of each circuit, or of each path, by its trunk and code.
fn conditions(node: &Node) -> BTreeMap<(String, u32), (String, Vec<String>)> {
    let Response::Circuits(page) = node.ask(Request::Circuits(everything())) else {
        unreachable!()
    };
    let circuits = page.listed.into_iter().map(|c| ((c.trunk, c.cic), (c.state, c.blocks)));
    let paths = node.paths().into_iter().map(|path| {
        let is_free = path.channels_used == 0 && path.bandwidth_used.unwrap_or_default() == [0; 2];
        let state =
            if is_free && path.state != "resetting" { "idle".into() } else { format!("{path:?}") };
        ((path.trunk, path.vpci.into()), (state, path.blocks))
    });
    circuits.chain(paths).collect()
}

/// The blocks that the other end is told of. Each end of a path hears of its faults for itself.
fn told(blocks: &[String], protocol: Protocol) -> impl Iterator<Item = &str> {
    let is_told = move |block: &&str| protocol != Protocol::Bisup || !block.ends_with("hardware");
    blocks.iter().map(String::as_str).filter(is_told)
}

/// A block as the other end sees it.
fn mirror(block: &str) -> String {
    block
        .strip_prefix("local")
        .map_or_else(|| block.replace("remote", "local"), |kind| format!("remote{kind}"))
}

/// Each leg that has sent its IAM, or whose other leg has, is named by that leg and by no other.
fn check_pairs(calls: &[CallView]) {
    let joined = || calls.iter().filter(|call| !["collecting", "seizing"].contains(&&*call.phase));
    for call in joined() {
        let is_other = |other: &&CallView| {
            other.direction != call.direction
                && Some(&other.trunk) == call.other_trunk.as_ref()
                && call.other_cic.is_none_or(|cic| cic == other.cic)
                && other.other_trunk.as_ref() == Some(&call.trunk)
                && other.other_cic.is_none_or(|cic| cic == call.cic)
        };
        assert!(joined().any(|other| is_other(&other)), "{call:?} has no other leg in {calls:#?}");
    }
}

/// The records of calls that were answered, with their circuits, show none that had two at once.
/// Its times are those of the incoming leg, which hold for the other only on the same worker.
fn check_overlaps(records: &[CallRecord], workers: usize, is_narrowband: impl Fn(usize) -> bool) {
    let mut uses = BTreeMap::<_, Vec<_>>::new();
    for record in records.iter().filter(|record| record.answered != Time::NEVER) {
        let legs = [Some(record.from), record.to.filter(|_| workers == 1)].into_iter().flatten();
        for leg in legs.filter(|leg| is_narrowband(leg.trunk.index())) {
            uses.entry((leg.trunk, leg.cic)).or_default().push(record);
        }
    }
    for records in uses.values_mut() {
        records.sort_by_key(|record| (record.answered, record.ended));
        for pair in records.windows(2) {
            assert!(pair[0].ended <= pair[1].answered, "a circuit had two calls: {pair:#?}");
        }
    }
}

impl World {
    /// No circuit or channel of a node has two calls, and no path is overbooked.
    pub(crate) fn check_node(&mut self, place: usize) {
        let Some(running) = self.nodes[place].as_ref().filter(|node| !node.is_stalled) else {
            return;
        };
        let node = &running.node;
        self.focus = Some((place, None));
        node.set_lag(Duration::ZERO);
        self.net.settle();
        let (calls, mut channels) = (calls(node), BTreeSet::new());
        if place >= EXCHANGES {
            check_pairs(&calls);
        }
        for call in calls.iter().filter(|call| call.channel.is_some()) {
            assert!(channels.insert((&call.trunk, call.channel)), "{call:?} shares its channel");
        }
        for path in node.paths() {
            let is_on_it = |(trunk, channel): &&(&String, Option<[u16; 2]>)| {
                **trunk == path.trunk && channel.is_some_and(|[vpci, _]| vpci == path.vpci)
            };
            let (carried, booked) = (channels.iter().filter(is_on_it).count(), path.bandwidth_used);
            assert!(carried <= path.channels_used && path.channels_used <= path.channels);
            // A rogue may ask for less than speech needs.
            let least = if self.rogue.is_some() { 0 } else { carried as u32 * SPEECH };
            let is_sound = |booked: &u32| (least..=BANDWIDTH).contains(booked);
            assert!(booked.iter().flatten().all(is_sound), "{carried} calls are on {path:?}");
        }
        node.set_lag(self.lag);
        self.focus = None;
    }

    pub(crate) fn check_recovery(&mut self) {
        self.net.advance(LONGEST_CALL);
        self.await_agreement();
        self.unblock();
        self.await_agreement();
        self.check_new_calls();
        self.await_agreement();
        for place in 0..self.nodes.len() {
            self.focus = Some((place, None));
            self.node(place).assert_at_rest();
            self.check_records(place);
        }
        self.focus = None;
        let left = self.net.bearers(|bearers| bearers.inventory());
        assert_eq!((left.terminations, left.bearers), (0, 0), "bearers are left");
    }

    /// Waits for the timers, until every circuit is idle and has the same blocks at both ends.
    fn await_agreement(&mut self) {
        let (began, mut wait) = (self.net.elapsed(), Duration::from_secs(1));
        loop {
            self.net.advance(wait);
            self.take_records();
            let Err((place, cic, mismatch)) = self.agreement() else { return };
            if self.net.elapsed() > began + RECOVERY {
                self.focus = Some((place, cic));
                panic!("{mismatch}");
            }
            wait = Duration::from_secs(20).min(wait * 2);
        }
    }

    fn agreement(&self) -> Result<(), Mismatch> {
        let places = 0..self.nodes.len();
        let all: Vec<_> = places.clone().map(|place| conditions(self.node(place))).collect();
        for span in &self.layout.spans {
            let [near, far] = span.ends;
            for &code in &span.codes {
                let ends =
                    [(near, far), (far, near)].map(|(at, to)| all[at].get(&(name(to), code)));
                let agree = matches!(ends, [Some((one, blocks)), Some((other, theirs))]
                    if one == "idle" && other == "idle"
                        && told(blocks, span.protocol).map(mirror).collect::<BTreeSet<_>>()
 == told(theirs, span.protocol).map(String::from).collect());
                if !agree {
                    let cic = Some(code).filter(|_| span.protocol != Protocol::Bisup);
                    let names = span.ends.map(name);
                    return Err((
                        near,
                        cic,
                        format!("{span:?}: {names:?} have {code} as {ends:?}"),
                    ));
                }
            }
        }
        places.into_iter().try_for_each(|place| {
            let node = self.node(place);
            let mut faults = node
                .alarms()
                .standing
                .into_iter()
                .filter(|alarm| alarm.kind != "transmission")
                .map(|alarm| format!("{alarm:?}"));
            let is_busy = |trunk: &TrunkView| {
                trunk.state != "available" || trunk.releasing + trunk.resetting > 0
            };
            let trunk = node.trunks().into_iter().find(is_busy).map(|trunk| format!("{trunk:?}"));
            let fault = faults.next().or(trunk);
            fault.map_or(Ok(()), |fault| Err((place, None, format!("{}: {fault}", name(place)))))
        })
    }

    fn unblock(&mut self) {
        for place in 0..self.nodes.len() {
            for ((trunk, code), (_, blocks)) in conditions(self.node(place)) {
                for block in blocks.iter().filter(|block| block.starts_with("local")) {
                    let (action, trunk, circuits) =
                        (Action::Unblock, trunk.clone(), Some(code.to_string()));
                    let hardware = block.ends_with("hardware");
                    self.command(place, Command { action, trunk, circuits, hardware, wait_ms: 0 });
                }
            }
        }
    }

    fn check_new_calls(&mut self) {
        self.shared.open().is_calm = true;
        for ends in [[0, 1], [1, ROGUE], [ROGUE, 0], [1, 0]] {
            self.note(format!("a new call from {} to {}", name(ends[0]), name(ends[1])));
            let before = self.shared.open().answered.len();
            self.shared.open().orders.push(ends);
            self.net.advance(Duration::from_secs(6));
            self.take_records();
            let answered = self.shared.open().answered.len() - before;
            assert_eq!(answered, 1, "a new call between {ends:?} was not answered");
        }
    }

    /// Each attempt has one record, and so has each call that a caller heard answered.
    fn check_records(&self, place: usize) {
        let running = self.nodes[place].as_ref().expect("it runs");
        if place < EXCHANGES {
            return;
        }
        let (records, counter) = (&running.records, |name| running.node.counter(name));
        let attempts = counter("calls_in") + counter("calls_rejected");
        assert_eq!(records.len() as u64, attempts - counter("calls_no_record"), "records");
        let protocols: Vec<_> =
            self.layout.spans_of(place).map(|(_, span)| span.protocol).collect();
        check_overlaps(records, self.layout.sites[place].workers, |trunk| {
            protocols[trunk] != Protocol::Bisup
        });

        let mut answers = BTreeMap::<String, usize>::new();
        for record in records.iter().filter(|record| record.answered != Time::NEVER) {
            let calling = record.calling.get().map(|number| number.digits.to_string());
            *answers.entry(calling.unwrap_or_default()).or_default() += 1;
        }
        let passes_here =
            |&&(_, [from, _]): &&(u32, [usize; 2])| self.layout.host_of(from) == place;
        for (serial, _) in self.shared.open().answered.iter().filter(passes_here) {
            let count = answers.get(&calling_number(*serial)).copied().unwrap_or(0);
            let least = usize::from(running.is_first_life);
            assert!((least..=1).contains(&count), "call {serial} has {count} answered records");
        }
    }
}
