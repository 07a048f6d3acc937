//! `trunkline decode`.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use trunkline_codec::bisup;
use trunkline_codec::isup::{Cause, Cic, DigitString};
use trunkline_codec::mtp::PointCode;
use trunkline_control::config;
use trunkline_lab::decode::{
    self, Decoder, Ending, Filter, Protocol, ReadError, Summary, View, read_hex,
};

use crate::failure::Failure;

/// The most text that is read for one message.
const MAX_PASTE: u64 = 1 << 20;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A pcap or pcapng file, which may be gzipped; - is standard input
    #[arg(required_unless_present = "hex")]
    file: Option<PathBuf>,
    /// One message from its CIC onward (B-ISUP: its type), in hexadecimal; - reads it from standard input
    #[arg(long, value_name = "BYTES", num_args = 1..)]
    #[arg(conflicts_with_all = ["file", "calls", "ladder", "svg", "Choice"])]
    hex: Vec<String>,
    /// The protocol of --hex [default: isup]
    #[arg(long, value_name = "P", conflicts_with = "file")]
    protocol: Option<HexProtocol>,
    #[command(flatten)]
    codes: Codes,
    #[command(flatten)]
    show: Show,
    #[command(flatten)]
    choice: Choice,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum HexProtocol {
    Isup,
    Bicc,
    Bisup,
}

/// How B-ISUP is read.
#[derive(clap::Args)]
pub(super) struct Codes {
    /// A file of B-ISUP codes, as `codes` under [bisup] names one
    #[arg(long, value_name = "FILE")]
    codes: Option<PathBuf>,
}

impl Codes {
    pub(super) fn read(&self) -> Result<bisup::Profile, Failure> {
        match &self.codes {
            Some(path) => Ok(config::read_codes(path)?),
            None => Ok(bisup::Profile::default()),
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Profile {
    Q767,
}

/// The options that choose a view.
#[derive(clap::Args)]
#[command(next_help_heading = "Views (a line a message without any)")]
struct Show {
    /// Every field by name
    #[arg(short = 'v', long, conflicts_with_all = ["calls", "ladder", "svg", "profile"])]
    full: bool,
    /// A row a call, then the answer ratio and the causes
    #[arg(long, conflicts_with_all = ["ladder", "svg", "profile"])]
    calls: bool,
    /// A flow diagram
    #[arg(long, conflicts_with_all = ["profile", "json"])]
    ladder: bool,
    /// Write the flow diagram as a picture; - is standard output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["profile", "json"])]
    svg: Option<PathBuf>,
    /// List what this profile forbids
    #[arg(long)]
    profile: Option<Profile>,
    /// Print JSON, one object a line
    #[arg(long)]
    json: bool,
}

impl Show {
    fn view(&self, plain: View) -> View {
        match self {
            Self { svg: Some(_), .. } => View::LadderSvg,
            Self { ladder: true, .. } => View::Ladder,
            Self { calls: true, json: true, .. } => View::CallsJson,
            Self { calls: true, .. } => View::Calls,
            Self { profile: Some(Profile::Q767), json: true, .. } => View::Q767Json,
            Self { profile: Some(Profile::Q767), .. } => View::Q767,
            Self { json: true, .. } => View::Json,
            Self { full: true, .. } => View::Full,
            _ => plain,
        }
    }
}

/// The options that choose messages.
#[derive(clap::Args)]
#[command(next_help_heading = "Filters (each may be repeated, or list values with commas)")]
struct Choice {
    /// The calls whose called or calling number holds these digits
    #[arg(long, value_name = "DIGITS", value_delimiter = ',', value_parser = digits)]
    number: Vec<String>,
    /// The messages on a circuit or a range, such as 1-31
    #[arg(long, value_name = "RANGE", value_delimiter = ',', value_parser = circuits)]
    cic: Vec<RangeInclusive<Cic>>,
    /// The messages from or to a point code, such as 2057 or 1-1-1
    #[arg(long, visible_alias = "pc", value_name = "PC")]
    #[arg(value_delimiter = ',', value_parser = point_code)]
    point_code: Vec<PointCode>,
    /// The calls with this cause value
    #[arg(long, value_name = "N", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u8).range(..128))]
    cause: Vec<u8>,
}

impl Choice {
    fn filter(&self) -> Filter {
        Filter {
            numbers: self.number.clone(),
            cics: self.cic.clone(),
            point_codes: self.point_code.clone(),
            causes: self.cause.iter().copied().map(Cause).collect(),
        }
    }
}

pub(super) fn digits(text: &str) -> Result<String, String> {
    let digits = text.parse::<DigitString>().map_err(|bad| bad.to_string())?.to_string();
    if digits.is_empty() { Err("there are no digits".into()) } else { Ok(digits) }
}

fn circuits(text: &str) -> Result<RangeInclusive<Cic>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(Cic(first)..=Cic(last)),
        _ => Err("write a CIC such as 17, or a range such as 1-31"),
    }
}

fn point_code(text: &str) -> Result<PointCode, &'static str> {
    // BICC over M3UA may have wider point codes than a node's own.
    let wide = text.parse().map(PointCode);
    wide.or_else(|_| text.parse()).map_err(|_| "write a number, or zone, area and point as 1-1-1")
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    match &args.file {
        Some(path) => capture(args, path),
        None => one_message(args),
    }
}

pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// A reader that has gone away, as `head` does, is no failure.
pub(super) fn unless_closed(error: io::Error) -> Result<(), Failure> {
    if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error.into()) }
}

fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    match is_standard(path) {
        true if io::stdin().is_terminal() => {
            Err(Failure::Input("standard input is a terminal: pipe a capture into it".into()))
        }
        true => Ok(Box::new(io::stdin().lock())),
        false => match File::open(path) {
            Ok(file) => Ok(Box::new(file)),
            Err(error) => Err(Failure::Input(format!("cannot read {}: {error}", path.display()))),
        },
    }
}

fn capture(args: &Args, path: &Path) -> Result<(), Failure> {
    let name = if is_standard(path) { "standard input".into() } else { path.to_string_lossy() };
    let input = open(path)?;
    // The picture's file is written last, so that a failure leaves what was there.
    let (picture_path, mut picture) =
        (args.show.svg.as_ref().filter(|it| !is_standard(it)), vec![]);
    let out: Box<dyn Write> =
        if picture_path.is_some() { Box::new(&mut picture) } else { Box::new(io::stdout().lock()) };
    let view = args.show.view(View::Lines).sink(out, io::stderr());
    let mut decoder = Decoder::new(args.choice.filter().before(view));
    decoder.set_codes(args.codes.read()?);
    let (ending, summary) = match decode_all(input, decoder) {
        Ok(outcome) => outcome,
        Err(ReadError::Output(error)) => return unless_closed(error),
        Err(reason) => return Err(Failure::Input(format!("cannot decode {name}: {reason}"))),
    };
    if let Some(path) = picture_path {
        std::fs::write(path, picture)
            .map_err(|error| Failure::Input(format!("cannot write {}: {error}", path.display())))?;
    }
    let mut account = summary.to_string();
    if let Ending::Early { frame, offset, reason } = ending {
        account +=
            &format!("warning: {name} ends after frame {frame}, at byte {offset}: {reason}\n");
    }
    io::stderr().write_all(account.as_bytes()).or_else(unless_closed)
}

fn decode_all(input: impl Read, mut decoder: Decoder) -> Result<(Ending, Summary), ReadError> {
    let ending = decode::read_capture(input, &mut decoder)?;
    Ok((ending, decoder.finish().map_err(ReadError::Output)?))
}

fn pasted(words: &[String]) -> Result<Vec<u8>, Failure> {
    let text = match words {
        [word] if word == "-" => io::read_to_string(io::stdin().take(MAX_PASTE))
            .map_err(|error| Failure::Input(format!("cannot read standard input: {error}")))?,
        _ => words.join(" "),
    };
    read_hex(&text).map_err(|bad| Failure::Input(format!("--hex: {bad}")))
}

fn one_message(args: &Args) -> Result<(), Failure> {
    let bytes = pasted(&args.hex)?;
    let protocol = match args.protocol {
        None | Some(HexProtocol::Isup) => Protocol::Isup,
        Some(HexProtocol::Bicc) => Protocol::Bicc,
        Some(HexProtocol::Bisup) => Protocol::Bisup,
    };
    let (mut text, mut warnings) = (Vec::new(), Vec::new());
    let mut decoder = Decoder::new(args.show.view(View::Full).sink(&mut text, &mut warnings));
    decoder.set_codes(args.codes.read()?);
    decoder.bare(protocol, &bytes)?;
    let summary = decoder.finish()?;
    let [text, warnings] = [&text, &warnings].map(|bytes| String::from_utf8_lossy(bytes));
    if let Some(traffic) = summary.not_decoded.keys().next() {
        return Err(Failure::Input(format!("this is {traffic}, which is not decoded")));
    }
    if summary.messages == 0 {
        let damage = warnings.strip_prefix("warning: ").unwrap_or(&text).trim_end();
        let hint = "--hex takes a message from its CIC onward, and --protocol says of which kind";
        return Err(Failure::Input(format!("{damage}\n{hint}")));
    }
    eprint!("{warnings}");
    Ok(crate::output::text(&text)?)
}
