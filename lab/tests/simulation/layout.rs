//! The network of a seed, and each node's file.
//!
//! ```text
//! a ── d ── e ── f ── b      a, b and c are exchanges with subscribers. There are one to three
//!      └────┼────┘           transit nodes, and c is at any of them. While the faults last, a
//!           c                neighbour that sends anything may stand in c's place.
//! ```

use std::fmt::Write;

use fastrand::Rng;

/// The exchanges are the first nodes. A node's point code is its place plus one.
pub(crate) const EXCHANGES: usize = 3;
pub(crate) const ROGUE: usize = 2;
/// The cells a second of a path: three speech calls of 171, on twice as many channels.
pub(crate) const BANDWIDTH: u32 = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Isup,
    Q767,
    Bicc,
    Bisup,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Links {
    One,
    Two,
    MultiHomed,
}

/// The trunk between two nodes, of which the first is the client.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub(crate) ends: [usize; 2],
    pub(crate) protocol: Protocol,
    /// Its codes, or its VPCIs.
    pub(crate) codes: Vec<u32>,
    links: Links,
    keys: [String; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub(crate) workers: usize,
    pub(crate) has_user: bool,
    pub(crate) queue_limit: Option<usize>,
    has_bearer: bool,
    keys: String,
}

/// What reloads change in a transit node's file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variant {
    /// Its trunks to other transit nodes lack half of their circuits.
    is_shrunk: bool,
    has_short_timers: bool,
    reverses_routes: bool,
    has_few_streams: bool,
    has_one_link: bool,
}

impl Variant {
    pub(crate) fn any(random: &mut Rng) -> Self {
        Self {
            is_shrunk: random.bool(),
            has_short_timers: random.bool(),
            reverses_routes: random.bool(),
            has_few_streams: random.u8(..4) == 0,
            has_one_link: random.u8(..4) == 0,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) sites: Vec<Site>,
    pub(crate) spans: Vec<Span>,
    is_ethernet: bool,
}

/// A node's name. A trunk has the name of the node that it leads to.
pub(crate) fn name(place: usize) -> String {
    char::from(b'a' + place as u8).into()
}

/// A node's address in one of the two networks.
pub(crate) fn address(place: usize, network: usize) -> String {
    format!("127.0.{}.{}", network + 1, place + 1)
}

/// What the numbers of an exchange begin with.
pub(crate) fn prefix(exchange: usize) -> String {
    format!("4{}", exchange + 1)
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

impl Span {
    fn new(random: &mut Rng, ends: [usize; 2], protocol: Protocol) -> Self {
        let first = if protocol == Protocol::Bicc { 4_000_000_000 } else { 0 };
        let (blocks, each) = (random.u32(1..=4), random.u32(1..=4));
        let codes = (0..blocks).flat_map(|block| (1..=each).map(move |n| first + block * 32 + n));
        let codes = if protocol == Protocol::Bisup { vec![1, 2] } else { codes.collect() };
        let assignment = random.u8(1..=2);
        let keys = [(); 2].map(|()| match protocol {
            Protocol::Bisup => format!("assignment = {assignment}\nsids = {}", random.u8(4..16)),
            Protocol::Bicc => format!(
                "bearer_set_up = '{}'\ncodec_negotiation = {}",
                pick(random, &["forward", "backward"]),
                random.bool()
            ),
            _ => {
                format!(
                    "selection = '{}'",
                    pick(random, &["controlled", "ascending", "descending"])
                )
            }
        });
        let links = pick(random, &[Links::One, Links::Two, Links::MultiHomed]);
        Self { ends, protocol, codes, links, keys }
    }

    /// The other end, if `place` is one.
    pub(crate) fn beyond(&self, place: usize) -> Option<usize> {
        Some(self.ends[1 - self.ends.iter().position(|&end| end == place)?])
    }
}

impl Layout {
    pub(crate) fn new(random: &mut Rng) -> Self {
        const PROTOCOLS: [Protocol; 4] =
            [Protocol::Isup, Protocol::Q767, Protocol::Bicc, Protocol::Bisup];
        let (first, last) = (EXCHANGES, EXCHANGES + random.usize(..3));
        let mut pairs = vec![[0, first], [1, last], [ROGUE, random.usize(first..=last)]];
        pairs.extend((first..last).map(|place| [place, place + 1]));
        pairs.extend((last - first == 2).then_some([first, last]));
        // Most networks have one protocol mostly, so that calls also cross between like trunks.
        let (usual, odds) = (pick(random, &PROTOCOLS), pick(random, &[0.0, 0.3, 1.0]));
        let mut spans: Vec<_> = (pairs.into_iter())
            .map(|ends| {
                let protocol = if random.f64() < odds { pick(random, &PROTOCOLS) } else { usual };
                Span::new(random, ends, protocol)
            })
            .collect();
        let sites: Vec<_> = (0..=last).map(|place| Self::site(random, place, &spans)).collect();
        for span in
            spans.iter_mut().filter(|s| matches!(s.protocol, Protocol::Isup | Protocol::Q767))
        {
            for (keys, &end) in span.keys.iter_mut().zip(&span.ends) {
                if end >= EXCHANGES && sites[end].has_bearer && random.bool() {
                    *keys += "\ncontinuity_check = 3";
                }
            }
        }
        Self { sites, spans, is_ethernet: random.u8(..64) == 0 }
    }

    fn site(random: &mut Rng, place: usize, spans: &[Span]) -> Site {
        let own = || spans.iter().filter(|span| span.ends.contains(&place));
        let is_bicc = |span: &Span| span.protocol == Protocol::Bicc;
        let is_transit = place >= EXCHANGES;
        let may_mediate = is_transit && own().all(is_bicc);
        let records = format!("[records]\nbacklog = {}\n", pick(random, &[1, 1000]));
        Site {
            workers: if is_transit { pick(random, &[1, 2, 2, 3, 4, 8]) } else { 1 },
            has_user: !is_transit || random.u8(..4) == 0,
            queue_limit: pick(random, &[Some(2), Some(8), None]),
            has_bearer: own().any(is_bicc) && !may_mediate || random.bool(),
            keys: format!("apm_buffers = {}\n", pick(random, &[2, 4, 64]))
                + if is_transit { &records } else { "" },
        }
    }

    /// The spans of a node, each with the node at its other end.
    pub(crate) fn spans_of(&self, place: usize) -> impl Iterator<Item = (usize, &Span)> {
        self.spans.iter().filter_map(move |span| Some((span.beyond(place)?, span)))
    }

    /// The transit node that an exchange is at.
    pub(crate) fn host_of(&self, exchange: usize) -> usize {
        self.spans[exchange].ends[1]
    }

    pub(crate) fn file(&self, place: usize, variant: Variant) -> String {
        let Site { workers, has_bearer, keys, .. } = &self.sites[place];
        let mut text = format!(
            "[node]\nname = '{}'\npoint_code = {}\nworkers = {workers}\ndrain = '2s'\n{keys}",
            name(place),
            place + 1
        );
        text += if *has_bearer { "[bearer]\ndriver = 'socket'\ntimeout = '4s'\n" } else { "" };
        if variant.has_short_timers {
            text += "[timers]\nT1 = '4s'\nT7 = '20s'\nT12 = '4s'\nT16 = '4s'\nT22 = '4s'\n";
        }
        for network in 0..2 {
            let address = address(place, network);
            let driver = match self.is_ethernet {
                true => format!(
                    "'dpdk'\ndevice = 'net_memif{network},role=server'\naddress = '{address}/24'"
                ),
                false => format!("'udp'\naddress = '{address}:9899'"),
            };
            writeln!(text, "[[port]]\nname = 'p{network}'\ndriver = {driver}").unwrap();
        }
        for (other, span) in self.spans_of(place) {
            let is_inner = place >= EXCHANGES && other >= EXCHANGES;
            let links = links(span, (place, other), variant, &mut text);
            trunk(span, (place, other), (&links, is_inner && variant.is_shrunk), &mut text);
        }
        if place >= EXCHANGES {
            (0..EXCHANGES).for_each(|exchange| self.route(place, exchange, variant, &mut text));
        }
        text
    }

    /// Each step takes a call nearer to its exchange, so no route loops.
    fn route(&self, place: usize, exchange: usize, variant: Variant, text: &mut String) {
        let goal = self.host_of(exchange);
        let (low, high) = (place.min(goal), place.max(goal));
        let others = self.spans_of(place).map(|(other, _)| other);
        let leads = |&other: &usize| other == exchange || (low..=high).contains(&other);
        let mut trunks: Vec<_> = others.filter(leads).map(name).collect();
        if variant.reverses_routes {
            trunks.reverse();
        }
        let keys = format!("prefix = '{}'\ntrunks = {trunks:?}", prefix(exchange));
        writeln!(text, "[[route]]\n{keys}\nmin_digits = 4\nreroute = [34, 41]").unwrap();
    }
}

/// Writes the links of a span, and returns their names.
fn links(
    span: &Span,
    (place, other): (usize, usize),
    variant: Variant,
    text: &mut String,
) -> Vec<String> {
    let groups: &[&[usize]] = match span.links {
        Links::MultiHomed => &[&[0, 1]],
        Links::Two if !variant.has_one_link => &[&[0], &[1]],
        _ => &[&[0]],
    };
    let role = if span.ends[0] == place { "client" } else { "server" };
    let streams = if variant.has_few_streams { 3 } else { 17 };
    let link = |networks: &&[usize]| {
        let link = format!("{}{}", name(other), networks[0]);
        let ports: Vec<_> = networks.iter().map(|network| format!("p{network}")).collect();
        let addresses: Vec<_> = networks.iter().map(|&network| address(other, network)).collect();
        writeln!(
            text,
            "[[link]]\nname = '{link}'\nport = {ports:?}\nrole = '{role}'\nrouting_context = 7\n\
             streams = {streams}\nreceive_window = 16384\nsend_buffer = 16384\n\
             remote = {{ addresses = {addresses:?} }}\ntimers = {{ heartbeat = '4s' }}"
        )
        .unwrap();
        link
    };
    groups.iter().map(link).collect()
}

fn trunk(
    span: &Span,
    (place, other): (usize, usize),
    (links, is_shrunk): (&[String], bool),
    text: &mut String,
) {
    let protocol = format!("{:?}", span.protocol).to_lowercase();
    let keys = &span.keys[usize::from(span.ends[1] == place)];
    let (name, point_code) = (name(other), other + 1);
    writeln!(text, "[[trunk]]\nname = '{name}'\npoint_code = {point_code}").unwrap();
    writeln!(text, "protocol = '{protocol}'\nlinks = {links:?}\n{keys}").unwrap();
    if span.protocol == Protocol::Bisup {
        for vpci in &span.codes {
            let path = format!("vpci = {vpci}\nvci = '32-37'\nbandwidth = {BANDWIDTH}");
            writeln!(text, "[[trunk.path]]\n{path}").unwrap();
        }
    } else {
        let kept = if is_shrunk { span.codes.len().div_ceil(2) } else { span.codes.len() };
        let codes: Vec<_> = span.codes[..kept].iter().map(u32::to_string).collect();
        writeln!(text, "circuits = '{}'", codes.join(",")).unwrap();
    }
}
