//! `trunkline load`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use trunkline_control::config::{CallKind, Prefix, Span};
use trunkline_control::operator::{Request, Response};
use trunkline_control::{Extras, Node};
use trunkline_dataplane::port::{Hardware, Tap};
use trunkline_lab::generator::{Generator, Progress, Report, Traffic};

use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The generator's file, or the file of the node under test, whose neighbours it then plays
    file: PathBuf,
    /// A trunk to place calls on; may be repeated
    #[arg(long, value_name = "TRUNK")]
    from: Vec<String>,
    /// What called numbers begin with; may be repeated
    #[arg(long, value_name = "DIGITS")]
    prefix: Vec<Prefix>,
    #[command(flatten)]
    offer: Offer,
    /// How long to wait for the trunks to come into service [default: 20s]
    #[arg(long, value_name = "TIME")]
    wait: Option<Span>,
    /// After the last call, go on playing the neighbours until SIGTERM or SIGINT
    #[arg(long)]
    stay: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The traffic options that `demo` shares.
#[derive(clap::Args)]
pub(crate) struct Offer {
    /// How many calls to place
    #[arg(long, value_name = "N")]
    pub(super) calls: Option<u64>,
    /// For how long to place calls, such as 10s
    #[arg(long, value_name = "TIME")]
    pub(super) duration: Option<Span>,
    /// Calls a second; without it, each call that ends starts another
    #[arg(long, value_name = "N")]
    pub(super) rate: Option<f64>,
    /// Without --rate, the calls being set up or released at once [default: 256]
    #[arg(long, value_name = "N")]
    pub(super) window: Option<u32>,
    /// How long an answered call lasts, such as 500ms [default: 0s]
    #[arg(long, value_name = "TIME")]
    pub(super) hold: Option<Span>,
    /// How many answered calls stay up while the others come and go [default: 0]
    #[arg(long, value_name = "N")]
    pub(super) held: Option<u32>,
    /// On B-ISUP, the kinds of call to place in turn, of speech, dbr, sbr, abr and abt [default: all, if every trunk is B-ISUP]
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    mix: Vec<CallKind>,
}

impl Offer {
    pub(super) fn apply(&self, load: &mut trunkline_control::config::LoadSection) {
        if self.calls.is_some() || self.duration.is_some() {
            (load.calls, load.duration) = (self.calls, self.duration.clone());
        }
        load.rate = self.rate.or(load.rate);
        load.window = self.window.or(load.window);
        load.hold = self.hold.clone().or(load.hold.take());
        load.held = self.held.or(load.held);
        if !self.mix.is_empty() {
            load.mix = self.mix.clone();
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let mut file = super::read_config(&args.file)?;
    args.offer.apply(&mut file.load);
    if !args.prefix.is_empty() {
        file.load.prefix = args.prefix.clone();
    }
    let (mut traffic, config) = Traffic::prepare(&file, &args.from).map_err(Failure::Input)?;
    traffic.wait = args.wait.as_ref().map_or(traffic.wait, |wait| wait.0);
    traffic.stays = args.stay;
    let (report, _) = generate(traffic, &config, Vec::new())?;
    if args.json {
        output::json(&report)?
    } else {
        output::text(&report.to_string())?
    }
    judge(&report)
}

/// Runs the generator to its end. Its devices stay open until the [`Hardware`] is dropped.
pub(super) fn generate(
    traffic: Traffic,
    config: &trunkline_control::config::NodeConfig,
    taps: Vec<Tap>,
) -> Result<(Report, Hardware), Failure> {
    let terminated = super::termination()?;
    let mut line = ProgressLine::new(traffic.calls());
    let (extras, progress) = Generator::extras(traffic, &config.blueprint.plan);
    let mut node = Node::start(config, Extras { taps, ..extras })?;
    node.run_until(|| {
        if terminated.load(Ordering::Relaxed) {
            progress.interrupt();
        }
        line.show(&progress);
        progress.report().is_some()
    })?;
    line.bar.finish_and_clear();
    let mut report =
        progress.report().cloned().ok_or(Failure::Failed("the generator left no report".into()))?;
    if let Some(problem) = &mut report.problem {
        problem.push_str(&explain(&mut node)?);
    }
    Ok((report, node.stop()?))
}

/// What is wrong with the generator's links and trunks, a line for each.
fn explain(node: &mut Node) -> Result<String, Failure> {
    let mut lines = String::new();
    if let Response::Links(links) = node.ask(Request::Links)? {
        lines.extend(links.iter().filter_map(|link| {
            Some(format!("\n  link \"{}\": {}", link.name, link.reason.as_ref()?))
        }));
    }
    if let Response::Trunks(trunks) = node.ask(Request::Trunks)? {
        let advice = "its reset is not acknowledged; check its point codes, network and circuits";
        let unreset = trunks.iter().filter(|trunk| trunk.state != "paused" && trunk.resetting > 0);
        lines.extend(unreset.map(|trunk| format!("\n  trunk \"{}\": {advice}", trunk.name)));
    }
    if let Response::Alarms(alarms) = node.ask(Request::Alarms)? {
        let bearer = alarms.standing.iter().filter(|alarm| alarm.kind == "bearer");
        lines.extend(bearer.map(|alarm| format!("\n  {}: {}", alarm.subject, alarm.text)));
    }
    Ok(lines)
}

pub(super) fn judge(report: &Report) -> Result<(), Failure> {
    match &report.problem {
        Some(problem) => Err(Failure::Failed(problem.clone())),
        None if report.failed > 0 => {
            Err(Failure::Failed(format!("{} of {} calls failed", report.failed, report.attempted)))
        }
        None => Ok(()),
    }
}

/// A bar on a terminal, and elsewhere a line each second.
struct ProgressLine {
    bar: ProgressBar,
    shown: Instant,
    interval: Duration,
    completed: u64,
}

impl ProgressLine {
    fn new(calls: Option<u64>) -> Self {
        let bar = calls.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
        if let Ok(style) = ProgressStyle::with_template(if calls.is_some() {
            "{bar:30} {msg}"
        } else {
            "{spinner} {msg}"
        }) {
            bar.set_style(style);
        }
        let interval =
            Duration::from_millis(if std::io::stderr().is_terminal() { 200 } else { 1000 });
        Self { bar, shown: Instant::now(), interval, completed: 0 }
    }

    fn show(&mut self, progress: &Progress) {
        let elapsed = self.shown.elapsed();
        if elapsed < self.interval {
            return;
        }
        let [attempted, completed, failed] = progress.counts();
        let rate = (completed - self.completed) as f64 / elapsed.as_secs_f64();
        let line = format!(
            "{attempted} attempted, {completed} completed, {failed} failed, {rate:.0} calls/s"
        );
        (self.shown, self.completed) = (Instant::now(), completed);
        if self.bar.is_hidden() {
            eprintln!("{line}");
        } else {
            self.bar.set_position(completed + failed);
            self.bar.set_message(line);
        }
    }
}
