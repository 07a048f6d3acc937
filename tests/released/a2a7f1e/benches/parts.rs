//! The time of each part of a call's way: `cargo bench --example parts`.

use std::cell::Cell;
use std::hint::black_box;
use std::rc::Rc;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput};
use trunkline_codec::isup::{self, Cic, DigitString};
use trunkline_codec::{bisup, sctp};
use trunkline_control::config::NodeConfig;
use trunkline_exchange::{RouteId, Routes, Timer, TimerSet};
use trunkline_lab::network::{Network, iam};

const NODE: &str = include_str!("../examples/transit.toml");
/// A place in the generator's counts.
const COMPLETED: usize = 1;
/// From its CIC onward: both numbers, a bearer capability and a high layer compatibility.
const IAM: &str =
    "0100010021010a00020c0a8410440297640000000f0a0804134319323334351d038090a303047d02918100";

fn codecs(c: &mut Criterion) {
    let octets = hex::decode(IAM).expect("it is hexadecimal");
    let ours = |octets: &[u8]| {
        let message = isup::Message::parse(&octets[2..]).expect("it is an IAM");
        black_box((
            message.initial_address().expect("it has an address"),
            message.optional_codes(),
        ));
    };
    c.bench_function("iam/trunkline", |b| b.iter(|| ours(black_box(&octets))));
    c.bench_function("iam/itu-isup", |b| {
        b.iter(|| itu_isup::Message::decode(black_box(&octets)).expect("it is an IAM"))
    });
    let (profile, form) =
        (bisup::Profile::default(), isup::Message::parse(&octets[2..]).expect("it is an IAM"));
    let mut broadband = bisup::Writer::new(&profile, bisup::Kind::Iam);
    bisup::neutral::write(&profile, &form, true, &mut broadband);
    c.bench_function("iam/b-isup", |b| {
        b.iter(|| {
            bisup::Message::parse(&profile, black_box(broadband.octets()))
                .expect("it is an IAM")
                .names()
        })
    });
}

/// A full packet of the simulated network: its checksum, and each of its messages.
fn packets(c: &mut Criterion) {
    const ETHERNET_AND_IP: usize = 34;
    let network = Network::new(1);
    let (_node, (_ends, progress)) = (network.add_node(NODE), network.add_generator(NODE));
    network.record();
    network.run_until(Duration::from_secs(60), || progress.report().is_some());
    let frames = network.take_frames().into_iter().map(|(_, frame)| frame);
    let mut packet =
        frames.max_by_key(Vec::len).expect("calls were made").split_off(ETHERNET_AND_IP);
    c.bench_function("sctp/seal and read a full packet", |b| {
        b.iter(|| {
            packet[8..sctp::Header::LEN].fill(0);
            sctp::seal(black_box(&mut packet));
            let chunks = sctp::Packet::parse(&packet).expect("it is SCTP").chunks;
            chunks.filter_map(|chunk| sctp::Data::parse(chunk).ok()).map(black_box).count()
        })
    });
}

fn routing(c: &mut Criterion) {
    let config = NodeConfig::parse(NODE, "node.toml".as_ref()).expect("the example is right");
    let digits =
        |number: u32| format!("{}", 400_000 + number).parse::<DigitString>().expect("digits");
    let route = config.blueprint.plan.routes().get(RouteId(0)).clone();
    let routes = Routes::new(vec![route], (0..100_000).map(|n| (digits(n), RouteId(0))).collect());
    let numbers: Vec<_> = (0..4096).map(|n| digits(n * 7919 % 100_000)).collect();
    let mut numbers = numbers.iter().cycle();
    c.bench_function("routing/100,000 prefixes", |b| {
        b.iter(|| numbers.next().map(|number| routes.candidates(number.signals())))
    });
}

/// Adds up the time of the steps of the example node's worker.
fn time_steps(network: &Network) -> Rc<Cell<Duration>> {
    let total = Rc::new(Cell::new(Duration::ZERO));
    let shared = total.clone();
    network.set_probe(Box::new(move |name, step| {
        let began = Instant::now();
        step();
        if name == "transit" {
            shared.set(shared.get() + began.elapsed());
        }
    }));
    total
}

/// T7 expires on every circuit, which also sends both releases and starts T1 and T5 for them.
fn timers(c: &mut Criterion) {
    const CIRCUITS: Cic = Cic(4000);
    let mut group = c.benchmark_group("timers");
    let run = || {
        let network = Network::new(1);
        let node = network.add_node(&NODE.replace("1-31,33-63", &format!("1-{CIRCUITS}")));
        let [east, _west] = network.neighbours_in_service(&node);
        (1..=CIRCUITS.0).for_each(|cic| east.send(cic, iam("4420")));
        network.advance(TimerSet::default()[Timer::T7] - Duration::from_millis(1));
        let total = time_steps(&network);
        network.advance(Duration::from_millis(1));
        assert_eq!(node.counter("t7_expired"), u64::from(CIRCUITS.0));
        total.get()
    };
    // Setting the calls up takes far longer than what is timed.
    group
        .sample_size(10)
        .measurement_time(Duration::from_millis(100))
        .warm_up_time(Duration::from_millis(10));
    group.throughput(Throughput::Elements(CIRCUITS.0.into()));
    group
        .bench_function("4,000 expiries", |b| b.iter_custom(|runs| (0..runs).map(|_| run()).sum()));
}

fn worker(c: &mut Criterion) {
    let file = NODE.replace("1-31,33-63", "1-4000") + "[load]\nduration = '1h'";
    let network = Network::new(1);
    let (_node, (_ends, progress)) = (network.add_node(&file), network.add_generator(&file));
    let total = time_steps(&network);
    c.bench_function("worker/the steps of one call", |b| {
        b.iter_custom(|calls| {
            let (before, _) = (progress.counts()[COMPLETED], total.take());
            network.run_until(Duration::from_secs(600), || {
                progress.counts()[COMPLETED] >= before + calls
            });
            total.get().mul_f64(calls as f64 / (progress.counts()[COMPLETED] - before) as f64)
        })
    });
}

fn main() {
    let mut c = Criterion::default().configure_from_args();
    [codecs, packets, routing, timers, worker].into_iter().for_each(|group| group(&mut c));
    c.final_summary();
}
