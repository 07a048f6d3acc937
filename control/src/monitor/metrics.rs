//! The node's state in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use trunkline_codec::{Counter, Malformed};

use crate::operator::{Buckets, DirectionView, Status};

#[derive(Default)]
struct Exposition(String);

fn label(name: &str, value: impl Display) -> String {
    format!(
        "{name}=\"{}\"",
        value.to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
    )
}

fn meanings<C: Counter>() -> impl Iterator<Item = (&'static str, &'static str)> {
    C::ALL.iter().map(|counter| (counter.name(), counter.meaning()))
}

impl Exposition {
    /// One whose name ends in `_total` is a counter, and any other a gauge.
    fn family<V: Display>(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (String, V)>,
    ) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        let _ = writeln!(self.0, "# HELP trunkline_{name} {help}\n# TYPE trunkline_{name} {kind}");
        for (labels, value) in samples {
            let labels = if labels.is_empty() { labels } else { format!("{{{labels}}}") };
            let _ = writeln!(self.0, "trunkline_{name}{labels} {value}");
        }
    }

    /// With the bounds from 2^`powers.start` nanoseconds.
    fn histogram(
        &mut self,
        name: &str,
        help: &str,
        Buckets { counts, seconds }: &Buckets,
        powers: std::ops::Range<usize>,
    ) {
        let _ =
            writeln!(self.0, "# HELP trunkline_{name} {help}\n# TYPE trunkline_{name} histogram");
        for power in powers {
            let (bound, below) =
                ((1u64 << power) as f64 / 1e9, counts[..=power].iter().sum::<u64>());
            let _ = writeln!(self.0, "trunkline_{name}_bucket{{le=\"{bound}\"}} {below}");
        }
        let all: u64 = counts.iter().sum();
        let _ = writeln!(
            self.0,
            "trunkline_{name}_bucket{{le=\"+Inf\"}} {all}\ntrunkline_{name}_sum {seconds}\ntrunkline_{name}_count {all}"
        );
    }

    fn links(&mut self, status: &Status) {
        let links = || status.links.iter().map(|link| (label("link", &link.name), link));
        self.family(
            "link_active",
            "whether a link carries traffic",
            links().map(|(labels, link)| (labels, u8::from(link.state == "active"))),
        );
        self.family(
            "link_received_total",
            "messages that a link has delivered",
            links().map(|(labels, link)| (labels, link.received)),
        );
        self.family(
            "link_sent_total",
            "messages queued on a link",
            links().map(|(labels, link)| (labels, link.sent)),
        );
        self.family(
            "link_queued_bytes",
            "what waits to be sent or acknowledged",
            links().map(|(labels, link)| (labels, link.queued)),
        );
        let paths = || {
            links().flat_map(|(labels, link)| {
                link.paths.iter().map(move |path| {
                    (format!("{labels},{}", label("address", &path.address)), path)
                })
            })
        };
        self.family(
            "link_path_active",
            "whether a path of a link is in use",
            paths().map(|(labels, path)| (labels, u8::from(path.state == "active"))),
        );
        let round_trips =
            paths().filter_map(|(labels, path)| Some((labels, path.round_trip_us? as f64 / 1e6)));
        self.family("link_path_round_trip_seconds", "the smoothed round trip", round_trips);
        self.family(
            "link_path_retransmissions_total",
            "chunks that were lost on a path",
            paths().map(|(labels, path)| (labels, path.retransmissions)),
        );
    }

    fn trunks(&mut self, status: &Status) {
        // While a trunk drains, another may have its name.
        let trunks = || {
            status.trunks.iter().map(|t| {
                (
                    format!(
                        "{},{},{}",
                        label("trunk", &t.name),
                        label("protocol", &t.protocol),
                        label("point_code", t.point_code)
                    ),
                    t,
                )
            })
        };
        let is_available =
            |state: &str| u8::from(matches!(state, "available" | "congested" | "backlogged"));
        self.family(
            "trunk_available",
            "whether a trunk is in service",
            trunks().map(|(labels, trunk)| (labels, is_available(&trunk.state))),
        );
        let circuits = trunks().flat_map(|(labels, t)| {
            let states = [
                ("idle", t.idle),
                ("incoming", t.incoming),
                ("outgoing", t.outgoing),
                ("releasing", t.releasing),
                ("resetting", t.resetting),
                ("out_of_service", t.out_of_service),
                ("blocked", t.blocked),
            ];
            states.map(|(state, count)| (format!("{labels},{}", label("state", state)), count))
        });
        self.family(
            "trunk_circuits",
            "circuits by state; a blocked one may have a call too",
            circuits,
        );
        let paths = || {
            status.paths.iter().map(|path| {
                (format!("{},{}", label("trunk", &path.trunk), label("vpci", path.vpci)), path)
            })
        };
        self.family(
            "vpci_channels_used",
            "the channels of a virtual path that are taken",
            paths().map(|(labels, path)| (labels, path.channels_used)),
        );
        let booked = paths().flat_map(|(labels, path)| {
            let ways = path.bandwidth_used.into_iter().flatten().zip(["out", "in"]);
            ways.map(move |(used, way)| (format!("{labels},{}", label("direction", way)), used))
        });
        self.family(
            "vpci_booked_cell_rate",
            "the cells a second that are booked on a virtual path",
            booked,
        );
    }

    fn traffic(&mut self, status: &Status) {
        // A trunk that drains gives way to one that has taken its name, so no series is there twice.
        let mut trunks = Vec::from_iter(&status.trunks);
        trunks.sort_by_key(|trunk| trunk.draining.is_empty());
        let named = BTreeMap::from_iter(trunks.iter().map(|trunk| (&trunk.name, &trunk.traffic)));
        let all = Vec::from_iter(named.into_iter().flat_map(|(name, traffic)| {
            traffic.directions().map(|(way, calls)| {
                (format!("{},{}", label("trunk", name), label("direction", way)), calls)
            })
        }));
        let mut family = |name: &str, help, of: fn(&DirectionView) -> Option<f64>| {
            let samples =
                all.iter().filter_map(|(labels, calls)| Some((labels.clone(), of(calls)?)));
            self.family(&format!("trunk_{name}"), help, samples);
        };
        family("attempts_total", "set-ups that came or were sent", |c| Some(c.attempts as f64));
        family("answered_total", "attempts that were answered", |c| Some(c.answered as f64));
        family("user_failures_total", "attempts that a user ended unanswered", |c| {
            Some(c.user_failures as f64)
        });
        family("completions_total", "attempts that got ACM or CON", |c| Some(c.completions as f64));
        family("conversation_seconds_total", "the time that answered calls have lasted", |c| {
            Some(c.conversation_seconds)
        });
        family("post_dial_delay_seconds_total", "the completions' waits for ACM or CON", |c| {
            Some(c.post_dial_delay_seconds)
        });
        family("asr_ratio", "the answer-seizure ratio since the start", |c| c.asr);
        family("ner_ratio", "the network effectiveness ratio since the start", |c| c.ner);
        family("acd_seconds", "the average call duration since the start", |c| c.acd_seconds);
        family("pdd_seconds", "the average post-dial delay since the start", |c| c.pdd_seconds);
        let ended = all.iter().flat_map(|(labels, calls)| {
            let causes = calls.causes.iter();
            causes.map(move |(cause, count)| (format!("{labels},{}", label("cause", cause)), count))
        });
        self.family("trunk_calls_ended_total", "attempts that have ended, by cause", ended);
    }
}

pub(super) fn render(status: &Status) -> String {
    let (mut out, none) = (Exposition::default(), String::new);
    out.family(
        "healthy",
        "whether the node can take calls",
        [(none(), u8::from(status.problem.is_none()))],
    );
    out.family("alarms", "the alarms that stand", [(none(), status.alarms.standing.len())]);
    let all = meanings::<trunkline_exchange::Count>()
        .chain(meanings::<trunkline_sigtran::Count>())
        .chain(meanings::<trunkline_dataplane::Count>())
        .chain(meanings::<Malformed>());
    let all: std::collections::HashMap<_, _> =
        all.chain([("records_written", "call records written")]).collect();
    for (name, value) in &status.counters {
        out.family(&format!("{name}_total"), all.get(&**name).unwrap_or(&""), [(none(), value)]);
    }
    out.family(
        "calls_ended_total",
        "incoming calls that have ended, by cause",
        status.causes.iter().map(|(cause, count)| (label("cause", cause), count)),
    );
    out.histogram("set_up_seconds", "from an IAM to its ACM or CON", &status.set_up, 21..36);
    out.histogram(
        "worker_step_seconds",
        "a worker's steps, which take messages from port to port",
        &status.steps,
        10..28,
    );
    out.links(status);
    out.trunks(status);
    out.traffic(status);
    let workers = || status.workers.iter().map(|worker| (label("worker", worker.worker), worker));
    out.family(
        "worker_busy_seconds_total",
        "the time spent on packets and queued messages",
        workers().map(|(labels, worker)| (labels, worker.busy_seconds)),
    );
    out.family(
        "worker_congestion_level",
        "the automatic congestion level that is sent",
        workers().map(|(labels, worker)| (labels, worker.congestion_level)),
    );
    out.0
}
