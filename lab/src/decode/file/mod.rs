//! Capture files: pcap and pcapng, plain or gzipped, from anything that can be read once.

mod pcapng;
mod record;
mod window;

use std::fmt;
use std::io::{self, Read};
use std::time::Duration;

use flate2::read::MultiGzDecoder;
use pcap_file::pcap::PcapParser;
use pcap_file::{PcapError, TsResolution};

use self::record::Record;
use self::window::Window;
use super::{Decoder, Frame, LinkType};

const MAGIC_LEN: usize = 4;
const GZIP: [u8; 2] = [0x1f, 0x8b];
const PCAPNG: [u8; MAGIC_LEN] = [0x0a, 0x0d, 0x0d, 0x0a];

/// How a capture ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// After a whole frame.
    Whole,
    /// Before its end, for this reason. Every frame up to there was decoded.
    Early {
        /// The last frame that was whole.
        frame: u64,
        /// Where the next begins, in the file without its compression.
        offset: u64,
        /// What is wrong there.
        reason: String,
    },
}

/// Why nothing more is decoded.
#[derive(Debug)]
pub enum ReadError {
    /// The input is not a capture, or cannot be read at all.
    Input(String),
    /// The sink failed.
    Output(io::Error),
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(reason) => f.write_str(reason),
            Self::Output(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for ReadError {}

/// A format, and what its headers have said so far.
enum Format {
    Pcap(PcapParser),
    Pcapng(pcapng::Section),
}

impl Format {
    fn read(bytes: &[u8]) -> Result<(&[u8], Self), PcapError> {
        if bytes.starts_with(&PCAPNG) {
            let mut section = pcapng::Section::default();
            let (rest, _) = section.next(bytes, 0)?;
            return Ok((rest, Self::Pcapng(section)));
        }
        PcapParser::new(bytes).map(|(rest, parser)| (rest, Self::Pcap(parser)))
    }

    fn next<'a>(&mut self, bytes: &'a [u8], number: u64) -> Record<'a> {
        match self {
            Self::Pcap(parser) => next_of_pcap(parser, bytes, number),
            Self::Pcapng(section) => section.next(bytes, number),
        }
    }
}

fn next_of_pcap<'a>(parser: &PcapParser, bytes: &'a [u8], number: u64) -> Record<'a> {
    let (header, (rest, packet)) = (parser.header(), parser.next_raw_packet(bytes)?);
    let fraction = match header.ts_resolution {
        TsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
        TsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
    };
    let end = bytes.len() - rest.len();
    let frame = Frame {
        // The upper half may give the length of a check sequence.
        link: LinkType(u32::from(header.datalink) as u16),
        interface: 0,
        number,
        time: Some(Duration::from_secs(packet.ts_sec.into()) + fraction),
        bytes: &bytes[end - packet.data.len()..end],
    };
    Ok((rest, Some(frame)))
}

/// Gives every frame of a capture to `decoder`, which is flushed whenever the input is waited for.
pub fn read_capture(mut input: impl Read, decoder: &mut Decoder) -> Result<Ending, ReadError> {
    let mut magic = Vec::new();
    let read = input.by_ref().take(MAGIC_LEN as u64).read_to_end(&mut magic);
    read.map_err(|error| ReadError::Input(error.to_string()))?;
    let mut input = magic.as_slice().chain(input);
    if magic.starts_with(&GZIP) {
        read_frames(Window::new(&mut MultiGzDecoder::new(input)), decoder)
    } else {
        read_frames(Window::new(&mut input), decoder)
    }
}

fn read_header(window: &mut Window) -> Result<Format, String> {
    const FOREIGN: &str = "it is neither pcap nor pcapng";
    loop {
        match Format::read(window.unread()) {
            Ok((rest, format)) => {
                window.keep_last(rest.len());
                return Ok(format);
            }
            Err(PcapError::IncompleteBuffer) => {}
            Err(_) => return Err(FOREIGN.into()),
        }
        if !window.fill()? {
            return Err(if window.unread().is_empty() { "it is empty" } else { FOREIGN }.into());
        }
    }
}

fn read_frames(mut window: Window, decoder: &mut Decoder) -> Result<Ending, ReadError> {
    let mut format = read_header(&mut window).map_err(ReadError::Input)?;
    let mut frames = 0;
    let reason = loop {
        match format.next(window.unread(), frames + 1) {
            Ok((rest, frame)) => {
                if let Some(frame) = frame {
                    frames += 1;
                    decoder.frame(&frame).map_err(ReadError::Output)?;
                }
                window.keep_last(rest.len());
            }
            Err(PcapError::IncompleteBuffer) => {
                decoder.flush().map_err(ReadError::Output)?;
                match window.fill() {
                    Ok(true) => {}
                    Ok(false) if window.unread().is_empty() => return Ok(Ending::Whole),
                    Ok(false) => break window::CUT_OFF.into(),
                    Err(reason) => break reason,
                }
            }
            Err(PcapError::InvalidField(what)) => break format!("it is damaged ({what})"),
            Err(error) => break error.to_string(),
        }
    };
    Ok(Ending::Early { frame: frames, offset: window.position(), reason })
}
