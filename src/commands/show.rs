//! `trunkline show`.

use trunkline_codec::isup::Cic;
use trunkline_control::config::format_circuits;
use trunkline_control::operator::{
    AlarmView, CallView, CircuitView, Filter, LinkView, Page, Request, Response, RouteFilter,
    TrunkView, VirtualPathView,
};

use super::{Target, traffic};
use crate::failure::Failure;
use crate::output::{self, row, table};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    subject: Subject,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
enum Subject {
    /// Each link and path, and why a link is not active
    Links,
    /// Each trunk, with what its circuits are doing and the figures of its calls
    Trunks,
    /// The routes, in order of prefix
    Routes {
        /// Only those whose prefixes begin with these digits
        prefix: Option<String>,
        /// The most to list
        #[arg(long, value_name = "N", default_value = "1000", value_parser = clap::value_parser!(u32).range(0..=10_000))]
        limit: u32,
    },
    /// Each virtual path of the B-ISUP trunks, with its channels and bandwidth
    Paths,
    /// The state and the blocks of circuits
    Circuits(Selection),
    /// The calls in progress: each by its incoming leg, or by its leg on TRUNK
    Calls(Selection),
    /// The counters that are not zero; with --all or --json, every one
    Counters {
        /// Include those that are zero
        #[arg(long)]
        all: bool,
    },
    /// What each worker owns and has done
    Workers,
    /// The standing alarms and the latest notices
    Alarms,
}

#[derive(clap::Args)]
struct Selection {
    /// A trunk's name [default: every trunk]
    trunk: Option<String>,
    /// Circuits, such as 5 or 1-31,33-63 [default: all of the trunk's]
    range: Option<String>,
    /// The most to list
    #[arg(long, value_name = "N", default_value = "10000", value_parser = clap::value_parser!(u32).range(0..=100_000))]
    limit: u32,
}

impl Selection {
    fn filter(&self) -> Filter {
        Filter {
            trunk: self.trunk.clone(),
            circuits: self.range.clone(),
            limit: self.limit as usize,
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let response = args.target.ask(&match &args.subject {
        Subject::Links => Request::Links,
        Subject::Trunks => Request::Trunks,
        Subject::Routes { prefix, limit } => Request::Routes(RouteFilter {
            prefix: prefix.clone().unwrap_or_default(),
            limit: *limit as usize,
        }),
        Subject::Paths => Request::Paths,
        Subject::Circuits(selection) => Request::Circuits(selection.filter()),
        Subject::Calls(selection) => Request::Calls(selection.filter()),
        Subject::Counters { .. } => Request::Counters,
        Subject::Workers => Request::Workers,
        Subject::Alarms => Request::Alarms,
    })?;
    if args.target.json {
        return Ok(output::json(&response)?);
    }
    Ok(output::text(&render(response, matches!(args.subject, Subject::Counters { all: true })))?)
}

fn render(response: Response, with_zeros: bool) -> String {
    match response {
        Response::Links(links) => render_links(&links),
        Response::Trunks(trunks) => render_trunks(&trunks) + "\n" + &traffic::render(&trunks),
        Response::Routes(routes) => super::route::listing::render(&routes),
        Response::Paths(paths) => render_paths(&paths),
        Response::Circuits(page) => render_circuits(&page.listed) + &remainder(&page),
        Response::Calls(page) => render_calls(&page.listed) + &remainder(&page),
        Response::Counters(counters) => {
            let shown = counters.iter().filter(|&(_, &value)| with_zeros || value > 0);
            table(["COUNTER", "VALUE"], shown.map(|(name, value)| row![name, value]))
        }
        Response::Workers(workers) => table(
            [
                "WORKER",
                "LINKS",
                "CIRCUITS",
                "SETUPS",
                "APM BUFFERS",
                "MESSAGES",
                "BUSY",
                "LOAD",
                "CYCLES/MESSAGE",
                "BURST",
                "REFUSING",
            ],
            workers.iter().map(|w| {
                row![
                    w.worker,
                    w.links,
                    w.circuits,
                    w.setups,
                    w.apm_buffers,
                    w.messages,
                    format!("{:.3} s", w.busy_seconds),
                    format!("{:.0}%", w.load * 100.0),
                    w.cycles_per_message.map_or("-".to_owned(), |cycles| cycles.to_string()),
                    format!("{:.1}", w.burst),
                    format!("{}%", w.refusing)
                ]
            }),
        ),
        Response::Alarms(alarms) => {
            let rows = |class: &'static str, alarms: Vec<AlarmView>| {
                alarms
                    .into_iter()
                    .map(move |a| row![class, format!("{} s", a.age_seconds), a.subject, a.text])
            };
            let all = rows("alarm", alarms.standing).chain(rows("notice", alarms.notices));
            table(["CLASS", "AGE", "SUBJECT", "TEXT"], all)
        }
        other => format!("{other:?}\n"),
    }
}

fn render_trunks(trunks: &[TrunkView]) -> String {
    table(
        [
            "TRUNK",
            "PROTOCOL",
            "POINT CODE",
            "STATE",
            "CIRCUITS",
            "IDLE",
            "IN",
            "OUT",
            "RELEASING",
            "RESETTING",
            "BLOCKED",
            "OUT OF SERVICE",
        ],
        trunks.iter().map(|t| {
            row![
                t.name,
                t.protocol,
                t.point_code,
                t.state,
                if t.draining.is_empty() {
                    t.range.clone()
                } else {
                    format!("{} (draining {})", t.range, t.draining)
                },
                t.idle,
                t.incoming,
                t.outgoing,
                t.releasing,
                t.resetting,
                t.blocked,
                t.out_of_service
            ]
        }),
    )
}

/// Neighbouring circuits in the same state share a row.
fn render_circuits(circuits: &[CircuitView]) -> String {
    let runs = circuits.chunk_by(|a, b| {
        (&a.trunk, a.cic + 1, &a.state, &a.blocks) == (&b.trunk, b.cic, &b.state, &b.blocks)
    });
    let rows = runs.map(|run| {
        let range = format_circuits(run.iter().map(|circuit| Cic(circuit.cic)));
        row![run[0].trunk, range, run[0].state, run[0].blocks.join(", ")]
    });
    table(["TRUNK", "CIRCUITS", "STATE", "BLOCKS"], rows)
}

fn render_paths(paths: &[VirtualPathView]) -> String {
    let rows = paths.iter().map(|p| {
        let [sent, received] = [0, 1].map(|way| {
            format!(
                "{} of {}",
                p.bandwidth_used.map_or("-".to_owned(), |used| used[way].to_string()),
                p.bandwidth[way]
            )
        });
        let (assigns, channels) = (
            if p.assigns { "node" } else { "neighbour" },
            format!("{} of {}", p.channels_used, p.channels),
        );
        row![p.trunk, p.vpci, p.state, assigns, channels, sent, received, p.blocks.join(", ")]
    });
    table(
        ["TRUNK", "VPCI", "STATE", "ASSIGNS", "CHANNELS", "CELLS/S OUT", "CELLS/S IN", "BLOCKS"],
        rows,
    )
}

fn render_calls(calls: &[CallView]) -> String {
    let rows = calls.iter().map(|call| {
        let own = match call.channel {
            Some([vpci, vci]) => format!("{} {vpci}/{vci} sid:{}", call.trunk, call.cic),
            None => format!("{} {}", call.trunk, call.cic),
        };
        let other = call.other_trunk.as_deref().unwrap_or("-");
        let mut legs =
            [own, call.other_cic.map_or(other.to_owned(), |cic| format!("{other} {cic}"))];
        if call.direction == "outgoing" {
            legs.reverse();
        }
        row![legs[0], legs[1], call.circuits, call.phase, format!("{} s", call.age_seconds)]
    });
    table(["FROM", "TO", "CIRCUITS", "PHASE", "AGE"], rows)
}

fn remainder<T>(page: &Page<T>) -> String {
    match page.total - page.listed.len() {
        0 => String::new(),
        more => format!("and {more} more; name a trunk, or raise --limit\n"),
    }
}

fn render_links(links: &[LinkView]) -> String {
    let states = links.iter().map(|link| {
        let reason = link.reason.as_deref().unwrap_or_default();
        row![
            link.name,
            link.state,
            link.role,
            link.worker,
            link.received,
            link.sent,
            link.queued,
            reason
        ]
    });
    let paths = links.iter().flat_map(|link| link.paths.iter().map(move |path| (link, path)));
    let paths = paths.map(|(link, path)| {
        let round_trip = path.round_trip_us.map_or("-".to_owned(), |micros| format!("{micros} µs"));
        let rto = format!("{} ms", path.rto_ms);
        row![link.name, path.address, path.port, path.state, round_trip, rto, path.retransmissions]
    });
    table(["LINK", "STATE", "ROLE", "WORKER", "RECEIVED", "SENT", "QUEUED", "REASON"], states)
        + "\n"
        + &table(["LINK", "PATH", "PORT", "STATE", "ROUND TRIP", "RTO", "RETRANSMISSIONS"], paths)
}
