//! The keys of B-ISUP: the `[bisup]` table with its file of codes, and a trunk's paths.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;
use trunkline_codec::bisup::traffic::MAX_VALUE;
use trunkline_codec::bisup::{Kind, Name, Profile, Vci, Vpci};
use trunkline_codec::isup::Cic;
use trunkline_exchange::{
    Assignment, Broadband, BroadbandSettings, CdvtRule, Path, Selection, Trunk,
};

use super::fault::Fault;
use super::file::{self, Bisup, Optional, WrittenCdvt, WrittenPath};
use super::source::{Source, suggest};
use super::text::read_text;
use super::values::Span;

/// The newest version of the format of a file of codes.
const CODES_VERSION: u32 = 1;
/// The counter of automatic rerouting has six bits.
const MAX_CRANKBACKS: u8 = 63;
/// Those below are for signalling and management (I.361).
const FIRST_VCI: u16 = 32;
const DEFAULT_LAST_VCI: u16 = 4095;
const DEFAULT_BUFFER: u32 = 1000;
const DEFAULT_LOSS: u8 = 8;
const LAST_CLASS: u8 = 5;
const MAX_PATHS: usize = 4096;
/// Identifiers beyond the channels, for calls that have no channel yet and for resets.
const SPARE_SIDS: usize = 128;

type Codes = BTreeMap<Spanned<String>, u8>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CodesFile {
    #[serde(default, rename = "version")]
    _version: IgnoredAny,
    #[serde(default)]
    messages: Codes,
    #[serde(default)]
    parameters: Codes,
}

/// Reads a file that gives B-ISUP messages and parameters other codes.
pub fn read_codes(path: &std::path::Path) -> Result<Profile, Fault> {
    fn entries<T: Copy>(
        source: &Source,
        written: &Codes,
        all: &[T],
        key: fn(T) -> &'static str,
    ) -> Result<Vec<(T, u8)>, Fault> {
        let entry = |(name, &code): (&Spanned<String>, &u8)| {
            let found = all.iter().find(|&&entry| key(entry).eq_ignore_ascii_case(name.get_ref()));
            found.map(|&entry| (entry, code)).ok_or_else(|| {
                let remedy =
                    suggest(name.get_ref(), all.iter().copied().map(key), "use a name such as");
                source.fault(name, format!("there is no such name; {remedy}"))
            })
        };
        written.iter().map(entry).collect()
    }
    let text = read_text(path)?;
    let source = Source::new(&text, path);
    source.check_version(CODES_VERSION)?;
    let file: CodesFile = source.deserialize()?;
    let (kinds, names) = (
        entries(&source, &file.messages, &Kind::ALL, Kind::key)?,
        entries(&source, &file.parameters, &Name::ALL, Name::key)?,
    );
    Profile::new(&kinds, &names).map_err(|[a, b]| {
        Fault::of_file(path, format!("{a} and {b} have the same code; give one of them another"))
    })
}

pub(super) fn settings(source: &Source, written: &Bisup) -> Result<BroadbandSettings, Fault> {
    Ok(BroadbandSettings {
        profile: written
            .codes
            .as_ref()
            .map(|path| read_codes(&source.beside(path)))
            .transpose()?
            .unwrap_or_default(),
        crankback: source.within(&written.crankback, 0..=MAX_CRANKBACKS)?.unwrap_or(0),
        switch_delay: micros(source, &written.switch_delay)?.unwrap_or(0),
        mu_law: written.mu_law,
    })
}

fn micros(source: &Source, written: &Optional<Span>) -> Result<Option<u32>, Fault> {
    let checked = |span: &Spanned<Span>| {
        let micros =
            u32::try_from(span.get_ref().0.as_micros()).ok().filter(|&micros| micros <= MAX_VALUE);
        micros.ok_or_else(|| {
            source.fault(span, "the time does not fit its parameter; give at most 16s")
        })
    };
    written.as_ref().map(checked).transpose()
}

/// Gives a B-ISUP trunk its paths and the places of its associations, and refuses them to any other.
pub(super) fn trunk_options(
    source: &Source,
    written: &file::Trunk,
    trunk: &mut Trunk,
) -> Result<(), Fault> {
    fn span<T>(key: &Optional<T>) -> Option<Range<usize>> {
        key.as_ref().map(Spanned::span)
    }
    let refuse = |spans: &[Option<Range<usize>>], message: &str| match spans
        .iter()
        .flatten()
        .next()
        .cloned()
    {
        Some(span) => Err(source.fault(&Spanned::new(span, ()), message)),
        None => Ok(()),
    };
    if !trunk.is_bisup() {
        let path = written.path.first().map(|path| path.vpci.span());
        let ours = [
            path,
            span(&written.assignment),
            span(&written.sids),
            span(&written.segmentation),
            span(&written.cdvt),
        ];
        return refuse(
            &ours,
            "only a `bisup` trunk has this key; remove it, or set the trunk's `protocol`",
        );
    }
    let narrowband = [
        span(&written.circuits),
        span(&written.continuity_check),
        span(&written.request_calling),
        span(&written.delay),
    ];
    refuse(&narrowband, "a `bisup` trunk has paths, not circuits; remove this key")?;
    let mut paths = written
        .path
        .iter()
        .map(|written| path(source, written, trunk))
        .collect::<Result<Vec<_>, _>>()?;
    paths.sort_by_key(|path| path.vpci);
    if !(1..=MAX_PATHS).contains(&paths.len()) {
        let message = format!(
            "a `bisup` trunk has 1 to {MAX_PATHS} paths; add a [[trunk.path]] with `vpci` and `bandwidth` for each"
        );
        return Err(source.fault(&written.name, message));
    }
    let twice =
        paths.windows(2).find(|pair| pair[0].vpci == pair[1].vpci).map(|pair| pair[0].vpci.0);
    let second = written.path.iter().rfind(|path| Some(*path.vpci.get_ref()) == twice);
    refuse(&[second.map(|path| path.vpci.span())], "the trunk has this VPCI twice; remove one")?;
    let cdvt = written
        .cdvt
        .as_ref()
        .map(|cdvt| rule(source, cdvt.get_ref()))
        .transpose()?
        .unwrap_or_default();
    let assignment = if source.within(&written.assignment, 1..=2)? == Some(2) {
        Assignment::Option2
    } else {
        Assignment::Option1
    };
    let segments = written.segmentation.as_ref().is_some_and(|flag| *flag.get_ref());
    trunk.broadband = Broadband { paths, assignment, segments, cdvt };
    if trunk.broadband.channels() + SPARE_SIDS > Broadband::MAX_SIDS as usize {
        let most = Broadband::MAX_SIDS as usize - SPARE_SIDS;
        let message = format!("its paths have more than {most} channels; narrow their `vci`");
        return Err(source.fault(&written.name, message));
    }
    let sids = source
        .within(&written.sids, 1..=Broadband::MAX_SIDS)?
        .unwrap_or((trunk.broadband.channels() + SPARE_SIDS) as u32);
    (trunk.circuits, trunk.selection) = (vec![Cic(0)..=Cic(sids - 1)], Selection::Controlled);
    Ok(())
}

fn rule(source: &Source, written: &WrittenCdvt) -> Result<CdvtRule, Fault> {
    Ok(CdvtRule {
        default: micros(source, &written.default)?,
        added: micros(source, &written.added)?.unwrap_or(0),
        shaping: micros(source, &written.shaping)?,
        limit: micros(source, &written.limit)?,
    })
}

fn path(source: &Source, written: &WrittenPath, trunk: &Trunk) -> Result<Path, Fault> {
    let vpci = *written.vpci.get_ref();
    let vcis = match written.vci.as_ref().map(|at| (at, &at.get_ref().0[..])) {
        None => FIRST_VCI..=DEFAULT_LAST_VCI,
        Some((_, [range]))
            if range.start().0 >= FIRST_VCI.into() && range.end().0 <= u16::MAX.into() =>
        {
            range.start().0 as u16..=range.end().0 as u16
        }
        Some((at, _)) => {
            return Err(source.fault(
                at,
                "this is not a range of channels for calls; give one range within 32-65535",
            ));
        }
    };
    let bandwidth = match written.bandwidth.get_ref()[..] {
        [both] => [both; 2],
        [sent, received] => [sent, received],
        _ => {
            return Err(source.fault(
                &written.bandwidth,
                "give cells a second; write one number, or [sent, received]",
            ));
        }
    };
    let classes = match &written.qos {
        None => u8::MAX,
        Some(at) if at.get_ref().iter().any(|&class| class > LAST_CLASS) => {
            return Err(
                source.fault(at, format!("there is no such class; choose from 0 to {LAST_CLASS}"))
            );
        }
        // Any path can offer the unspecified class.
        Some(at) => at.get_ref().iter().fold(1, |bits, class| bits | 1 << class),
    };
    Ok(Path {
        vpci: Vpci(vpci),
        vcis: Vci(*vcis.start())..=Vci(*vcis.end()),
        bandwidth,
        // The higher point code assigns the even paths (Q.2764 2.1.2.1).
        assigns: written.assigns.unwrap_or(trunk.controls(Cic(vpci.into()))),
        buffer: source.within(&written.buffer, 1..=MAX_VALUE)?.unwrap_or(DEFAULT_BUFFER),
        delay: (micros(source, &written.delay)?.unwrap_or(0) / 1000) as u16,
        cdv: micros(source, &written.cdv)?.unwrap_or(0),
        cdvt_delta: micros(source, &written.cdvt_delta)?.unwrap_or(0),
        classes,
        loss_exponent: source.within(&written.loss, 1..=15)?.unwrap_or(DEFAULT_LOSS),
    })
}
