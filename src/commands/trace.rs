//! `trunkline trace`.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Instant;

use trunkline_control::config::{self, Span};
use trunkline_control::operator::{self, Trace, TraceItem, TraceTarget};
use trunkline_lab::decode::{
    Damage, Decoded, Decoder, Filter, Frame, LinkType, Recording, Sink, Summary, View,
};

use super::Target;
use super::decode::{Codes, digits, is_standard, unless_closed};
use crate::failure::Failure;

/// A trace holds subscribers' numbers, so only the owner and the owner's group may read it.
const MODE: u32 = 0o640;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The SCTP packets of this link
    #[arg(long, value_name = "NAME", conflicts_with = "trunk")]
    link: Option<String>,
    /// The messages of this trunk [default: every trunk]
    #[arg(long, value_name = "NAME")]
    trunk: Option<String>,
    /// Only the calls whose called or calling number holds these digits
    #[arg(long, value_name = "DIGITS", value_delimiter = ',', value_parser = digits)]
    number: Vec<String>,
    /// Write a pcapng file; - is standard output
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["full", "ladder", "json"])]
    write: Option<PathBuf>,
    /// Stop after this many messages; in the file of a whole link, packets
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Stop after this long, such as 30s
    #[arg(long, value_name = "TIME")]
    duration: Option<Span>,
    /// Every field by name
    #[arg(short = 'v', long, conflicts_with = "ladder")]
    full: bool,
    /// A flow diagram, when the trace ends
    #[arg(long, conflicts_with = "json")]
    ladder: bool,
    #[command(flatten)]
    codes: Codes,
    #[command(flatten)]
    target: Target,
}

impl Args {
    fn trace_target(&self) -> (TraceTarget, LinkType) {
        match (&self.link, &self.trunk) {
            (Some(link), _) => (TraceTarget::Link(link.clone()), LinkType::ETHERNET),
            (_, Some(trunk)) => (TraceTarget::Trunk(trunk.clone()), LinkType::MTP3),
            _ => (TraceTarget::Trunks, LinkType::MTP3),
        }
    }

    fn view(&self) -> View {
        match self {
            Self { target: Target { json: true, .. }, .. } => View::Json,
            Self { ladder: true, .. } => View::Ladder,
            Self { full: true, .. } => View::Full,
            _ => View::Lines,
        }
    }

    fn file(&self) -> Result<Option<Box<dyn Write>>, Failure> {
        Ok(Some(match &self.write {
            None => return Ok(None),
            Some(path) if is_standard(path) && io::stdout().is_terminal() => {
                return Err(Failure::Input("standard output is a terminal: name a file".into()));
            }
            Some(path) if is_standard(path) => Box::new(BufWriter::new(io::stdout().lock())),
            Some(path) => Box::new(BufWriter::new(
                File::options()
                    .write(true)
                    .create(true)
                    .truncate(true)
                    .mode(MODE)
                    .open(path)
                    .map_err(|error| {
                        Failure::Input(format!("cannot write {}: {error}", path.display()))
                    })?,
            )),
        }))
    }
}

/// How many have been kept, of the most that are wanted.
struct Quota {
    kept: Cell<u64>,
    most: u64,
}

impl Quota {
    fn is_full(&self) -> bool {
        self.kept.get() == self.most
    }

    fn take(&self) -> bool {
        let has_room = !self.is_full();
        self.kept.set(self.kept.get() + u64::from(has_room));
        has_room
    }
}

/// Passes on what a quota has room for.
struct Limited<'q>(&'q Quota, Box<dyn Sink>);

impl Sink for Limited<'_> {
    fn message(&mut self, message: &Decoded) -> io::Result<()> {
        if self.0.take() { self.1.message(message) } else { Ok(()) }
    }

    fn damage(&mut self, damage: &Damage) -> io::Result<()> {
        if self.0.take() { self.1.damage(damage) } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }

    fn finish(&mut self, summary: &mut Summary) -> io::Result<()> {
        self.1.finish(summary)
    }
}

enum Output<'q> {
    /// Every frame goes to a file as it is.
    Whole(Recording<Box<dyn Write>>),
    Decoded(Box<Decoder<'q>>),
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let ((target, link), codes) = (args.trace_target(), args.codes.read()?);
    let trace = operator::trace(&config::state_dir_of(&args.target.config)?, target)?;
    let trace = trace.map_err(Failure::from_response)?;
    let quota = Quota { kept: Cell::new(0), most: args.count.unwrap_or(u64::MAX) };
    let decoded = |sink| {
        let filter = Filter { numbers: args.number.clone(), ..Filter::default() };
        let mut decoder = Decoder::new(filter.before(Box::new(Limited(&quota, sink))));
        decoder.set_codes(codes);
        Output::Decoded(Box::new(decoder))
    };
    let output = match args.file()? {
        Some(file) if args.number.is_empty() => Output::Whole(Recording::new(file, link)?),
        Some(file) => decoded(Box::new(Recording::new(file, LinkType::MTP3)?)),
        None => decoded(args.view().sink(io::stdout().lock(), io::stderr())),
    };
    follow(args, trace, output, &quota).or_else(unless_closed)
}

fn follow(args: &Args, mut trace: Trace, mut output: Output, quota: &Quota) -> io::Result<()> {
    let (interrupted, began, link) = (super::termination()?, Instant::now(), args.trace_target().1);
    let is_late = || args.duration.as_ref().is_some_and(|span| began.elapsed() >= span.0);
    let (mut number, mut lost) = (0, 0);
    eprintln!("tracing; Ctrl-C ends it");
    while !quota.is_full() && !is_late() && !interrupted.load(Ordering::Relaxed) {
        match (trace.read()?, &mut output) {
            (None, _) => {
                eprintln!("the node has stopped");
                break;
            }
            (Some(TraceItem::Frame(time, bytes)), Output::Whole(file)) => {
                quota.take();
                file.frame(time, &bytes)?;
            }
            (Some(TraceItem::Frame(time, bytes)), Output::Decoded(decoder)) => {
                number += 1;
                let (time, bytes) = (Some(time), &bytes[..]);
                decoder.frame(&Frame { link, interface: 0, number, time, bytes })?;
            }
            (Some(TraceItem::Lost(so_far)), output) => {
                lost = so_far;
                match output {
                    Output::Whole(file) => file.flush()?,
                    Output::Decoded(decoder) => decoder.flush()?,
                }
            }
        }
    }
    drop(trace);
    match output {
        Output::Whole(mut file) => file.flush()?,
        Output::Decoded(decoder) => (decoder.finish()?.given_up.iter())
            .for_each(|(what, count)| eprintln!("warning: {what}: {count}")),
    }
    eprintln!("{} kept; {lost} lost because the trace was read too slowly", quota.kept.get());
    Ok(())
}
