//! A running network, and what is remembered of it.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use trunkline_control::Extras;
use trunkline_control::operator::{Request, Response};
use trunkline_exchange::CallRecord;
use trunkline_lab::network::{Faults, Network, Node};

use crate::layout::{EXCHANGES, Layout, ROGUE, Variant, name};
use crate::rogue::Rogue;
use crate::subscribers::{RandomApmUser, Shared, Subscribers};

/// One life of a node.
pub(crate) struct Running {
    pub(crate) node: Node,
    pub(crate) records: Vec<CallRecord>,
    pub(crate) is_first_life: bool,
    pub(crate) is_stalled: bool,
    pub(crate) is_stopping: bool,
}

pub(crate) struct World {
    pub(crate) net: Network,
    pub(crate) random: Rng,
    pub(crate) layout: Layout,
    pub(crate) nodes: Vec<Option<Running>>,
    pub(crate) rogue: Option<Rogue>,
    pub(crate) shared: Shared,
    pub(crate) lag: Duration,
    pub(crate) calm: Faults,
    /// The kinds of fault that this seed has, a bit for each. With all, little else would happen.
    pub(crate) kinds: u16,
    /// What was done, and when.
    pub(crate) log: Vec<String>,
    /// The node, and maybe the circuit, that a failed check was looking at.
    pub(crate) focus: Option<(usize, Option<u32>)>,
}

impl World {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let layout = Layout::new(&mut random);
        Self {
            net: Network::new(seed),
            nodes: layout.sites.iter().map(|_| None).collect(),
            rogue: None,
            shared: Shared::default(),
            lag: Duration::from_micros(random.choice([0, 500, 5000]).unwrap()),
            calm: Faults {
                delay: Duration::from_micros(random.u64(100..5000)),
                ..Faults::default()
            },
            kinds: random.u16(..) | if random.bool() { random.u16(..) } else { 0 },
            log: Vec::new(),
            focus: None,
            layout,
            random,
        }
    }

    pub(crate) fn note(&mut self, what: String) {
        self.log.push(format!("{:10.4} {what}", self.net.elapsed().as_secs_f64()));
    }

    pub(crate) fn come_up(&mut self) {
        self.net.set_faults(self.calm);
        let has_rogue = self.random.bool();
        for place in (0..self.nodes.len()).filter(|&place| !has_rogue || place != ROGUE) {
            self.start(place, true);
        }
        if has_rogue {
            let end = self.net.add_neighbour(self.node(self.layout.host_of(ROGUE)), &name(ROGUE));
            self.rogue = Some(Rogue::new(end, self.layout.spans[ROGUE].clone()));
        }
        let (idle, notify) = (self.random.usize(..3), self.random.bool());
        self.net.bearers(|bearers| (bearers.options.idle, bearers.options.notify) = (idle, notify));
        self.net.advance(Duration::from_millis(self.random.u64(..1500)));
    }

    pub(crate) fn start(&mut self, place: usize, is_first_life: bool) {
        let (site, mut extras) = (&self.layout.sites[place], Extras::default());
        if site.has_user {
            let (shared, mut random) = (self.shared.clone(), self.random.fork());
            let make = move || Box::new(RandomApmUser(shared.clone(), random.fork())) as _;
            extras.users.push(Box::new(make));
        }
        let file = self.layout.file(place, Variant::default());
        let node = if place < EXCHANGES {
            let subscribers = Subscribers::new(place, self.shared.clone(), self.random.fork());
            self.net
                .add_exchange(&file, Extras { application: Some(Box::new(subscribers)), ..extras })
        } else {
            self.net.add_node_with(&file, extras)
        };
        node.set_lag(self.lag);
        site.queue_limit.inspect(|&items| node.limit_queues(items));
        let records = Vec::new();
        self.nodes[place] =
            Some(Running { node, records, is_first_life, is_stalled: false, is_stopping: false });
    }

    pub(crate) fn node(&self, place: usize) -> &Node {
        &self.nodes[place].as_ref().expect("it runs").node
    }

    pub(crate) fn take_records(&mut self) {
        for running in self.nodes.iter_mut().flatten() {
            running.records.extend(running.node.take_records());
        }
    }

    pub(crate) fn counters(&self) -> BTreeMap<String, u64> {
        let mut sums = BTreeMap::new();
        for running in self.nodes.iter().flatten() {
            let Response::Counters(counters) = running.node.ask(Request::Counters) else {
                unreachable!()
            };
            counters.into_iter().for_each(|(name, count)| *sums.entry(name).or_default() += count);
        }
        sums
    }
}
