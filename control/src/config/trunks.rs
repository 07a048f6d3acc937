//! Checking the `[[trunk]]` and `[timers]` tables, and joining trunks to links.

use std::collections::HashMap;

use humantime::format_duration;
use toml::Spanned;
use trunkline_codec::isup::Cic;
use trunkline_codec::m3ua::RoutingContext;
use trunkline_codec::mtp::NetworkIndicator;
use trunkline_dataplane::{Link, LinkIndex};
use trunkline_exchange::{Direction, Protocol, Selection, Services, Timer, TimerSet, Trunk};
use trunkline_sigtran::{ContextConfig, MAX_CONTEXTS, MAX_ROUTES};

use super::fault::{Fault, Faults};
use super::file::{self, File};
use super::source::{Names, Source, suggest};
use super::{bearer, broadband};

/// What a link's send buffer grows by for each circuit: a call's messages in one direction.
const SEND_BUFFER_PER_CIRCUIT: usize = 256;
const MAX_SEND_BUFFER: usize = 256 << 20;
const MAX_CODES: u64 = 1 << 23;
/// The most trunks to one neighbour, each of which lists all the others.
const MAX_SIBLINGS: usize = 4096;
/// The timers that B-ISUP has too, with a `b` after the name.
const SHARED_TIMERS: [Timer; 8] =
    [Timer::T4, Timer::T6, Timer::T7, Timer::T9, Timer::T29, Timer::T30, Timer::T34, Timer::T35];

pub(super) fn check(source: &mut Source, file: &File) -> Result<Vec<Trunk>, Fault> {
    let mut faults = Faults::default();
    let node_timers =
        faults.note(timers(source, &file.timers, TimerSet::default())).unwrap_or_default();
    let (mut trunks, mut codes) = (Vec::<Trunk>::new(), 0);
    let mut relations = HashMap::<_, Vec<usize>>::new();
    let check_one = |written: &file::Trunk| {
        let mut trunk = trunk(source, written, &file.node, node_timers)?;
        broadband::trunk_options(source, written, &mut trunk)?;
        let at =
            &Spanned::new(written.circuits.as_ref().map_or(written.name.span(), Spanned::span), ());
        if trunk.circuits.is_empty() {
            return Err(source.fault(at, "`circuits` is missing; add it"));
        }
        bearer::trunk_options(source, (written, file.bearer.has_controller()), &mut trunk)?;
        let was_within = codes <= MAX_CODES;
        codes += span(source, at, &trunk)?;
        if codes > MAX_CODES && was_within {
            let problem = format!("the node's trunks span more than {MAX_CODES} codes or channels");
            return Err(source
                .fault(at, format!("{problem}; use fewer, or bring a trunk's ranges together")));
        }
        let siblings = relations.entry(trunk.relation()).or_default();
        check_siblings(source, at, &trunk, siblings.iter().map(|&place| &trunks[place]))?;
        siblings.push(trunks.len());
        trunks.push(trunk);
        Ok(())
    };
    faults.note(Faults::gather(file.trunk.iter().map(check_one)));
    faults.finish().map(|()| trunks)
}

/// Trunks with only their names, against which routes are checked when the real ones have faults.
pub(super) fn stand_ins(file: &File) -> Vec<Trunk> {
    let stand_in = |written: &file::Trunk| {
        let (local, remote) = (file.node.point_code.0, written.point_code.get_ref().0);
        Trunk::new(written.name.get_ref(), local, remote, Vec::new())
    };
    file.trunk.iter().map(stand_in).collect()
}

/// Checks that each trunk's links exist, which needs neither to be in order.
pub(super) fn check_link_names(source: &Source, file: &File, names: &Names) -> Result<(), Fault> {
    let found = file.trunk.iter().map(|trunk| names.find_all(source, &trunk.links, MAX_ROUTES));
    Faults::gather(found).map(drop)
}

/// Checks a trunk against the earlier ones to its neighbour.
fn check_siblings<'a>(
    source: &Source,
    at: &Spanned<()>,
    trunk: &Trunk,
    mut siblings: impl ExactSizeIterator<Item = &'a Trunk>,
) -> Result<(), Fault> {
    if siblings.len() == MAX_SIBLINGS {
        let message = format!("more than {MAX_SIBLINGS} trunks lead to this neighbour; join some");
        return Err(source.fault(at, message));
    }
    let conflict = siblings.find_map(|sibling| {
        let (clash, remedy) = if trunk.is_bisup() {
            ("is bisup".to_owned(), "give it all the paths")
        } else {
            (format!("has circuit {}", overlap(sibling, trunk)?), "give it to one trunk only")
        };
        Some(format!("trunk \"{}\" {clash} to the same neighbour; {remedy}", sibling.name))
    });
    conflict.map_or(Ok(()), |message| Err(source.fault(at, message)))
}

/// How many codes lie from a trunk's first to its last, which is what its tables are sized by.
/// B-ISUP has tables of its channels too, however few its identifiers.
fn span(source: &Source, at: &Spanned<()>, trunk: &Trunk) -> Result<u64, Fault> {
    let first = trunk.cics().next().unwrap_or_default();
    let last = trunk.circuits.last().map_or(first, |range| *range.end());
    if last > Cic::MAX_ISUP && !trunk.is_bicc() && !trunk.is_bisup() {
        let remedy = format!("choose codes up to {}", Cic::MAX_ISUP);
        return Err(source.fault(at, format!("circuit {last} does not fit 12 bits; {remedy}")));
    }
    Ok((u64::from(last.0 - first.0) + 1).max(trunk.broadband.channels() as u64))
}

/// The first circuit that both have.
fn overlap(a: &Trunk, b: &Trunk) -> Option<Cic> {
    let (a, b) = (&a.circuits, &b.circuits);
    let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    few.iter().find_map(|range| {
        let other = many.get(many.partition_point(|other| other.end() < range.start()))?;
        (other.start() <= range.end()).then(|| *range.start().max(other.start()))
    })
}

fn trunk(
    source: &mut Source,
    written: &file::Trunk,
    node: &file::Node,
    inherited: TimerSet,
) -> Result<Trunk, Fault> {
    let local = written.local_point_code.as_ref().unwrap_or(&node.point_code).0;
    let (remote, circuits) = (
        written.point_code.get_ref().0,
        written.circuits.as_ref().map(|ranges| ranges.get_ref().0.clone()).unwrap_or_default(),
    );
    if local == remote {
        return Err(
            source.fault(&written.point_code, "this is our own point code; give the neighbour's")
        );
    }
    let mut trunk = Trunk {
        protocol: match written.protocol {
            None | Some(file::Protocol::Isup) => Protocol::Isup,
            Some(file::Protocol::Q767) => Protocol::Q767,
            Some(file::Protocol::Bicc) => Protocol::Bicc,
            Some(file::Protocol::Bisup) => Protocol::Bisup,
        },
        network: written
            .network
            .or(node.network)
            .map_or(NetworkIndicator::INTERNATIONAL, Into::into),
        selection: match written.selection {
            None | Some(file::Selection::Controlled) => Selection::Controlled,
            Some(file::Selection::Ascending) => Selection::Ascending,
            Some(file::Selection::Descending) => Selection::Descending,
        },
        direction: match written.direction {
            None | Some(file::Direction::Both) => Direction::Both,
            Some(file::Direction::Incoming) => Direction::Incoming,
            Some(file::Direction::Outgoing) => Direction::Outgoing,
        },
        timers: timers(source, &written.timers, inherited)?,
        ..Trunk::new(written.name.get_ref(), local, remote, circuits)
    };
    call_options(source, written, &mut trunk)?;
    Ok(trunk)
}

/// What a trunk's circuits and neighbour mean for its calls.
fn call_options(
    source: &mut Source,
    written: &file::Trunk,
    trunk: &mut Trunk,
) -> Result<(), Fault> {
    trunk.max_rate = source.within(&written.max_rate, 1..=100_000_000)?.unwrap_or(0);
    trunk.trusted = written.trusted.unwrap_or(true);
    trunk.unsupported = written.unsupported.iter().copied().map(service).collect();
    if trunk.is_bicc() && trunk.unsupported.contains(Services::APM) {
        return Err(source.fault(
            &written.name,
            "BICC cannot do without application transport; remove \"apm\" from `unsupported`",
        ));
    }
    (trunk.satellite, trunk.echo_control) = (written.satellite, written.echo_control);
    (trunk.interworking, trunk.controls_suspension) =
        (written.interworking, written.controls_suspension);
    if let Some(code) = &written.country_code {
        if !trunk.is_international() {
            return Err(source.fault(
                code,
                "a national trunk stays in the node's country; set `country_code` under [node]",
            ));
        }
        trunk.country_code = code.get_ref().0.clone();
    }
    if let Some(delay) = &written.delay {
        let too_long =
            |_| source.fault(delay, "the delay does not fit its parameter; give at most 65s");
        trunk.delay = delay.get_ref().0.as_millis().try_into().map_err(too_long)?;
    }
    if let Some(requests) = written.request_calling.as_ref().filter(|flag| *flag.get_ref()) {
        if trunk.protocol == Protocol::Q767 {
            return Err(source
                .fault(requests, "Q.767 has no INR; remove the key, or use protocol \"isup\""));
        }
        trunk.requests_calling = true;
    }
    Ok(())
}

fn service(written: file::Service) -> Services {
    match written {
        file::Service::Clip => Services::CLIP,
        file::Service::Colp => Services::COLP,
        file::Service::Cug => Services::CUG,
        file::Service::Uus => Services::UUS,
        file::Service::Subaddress => Services::SUBADDRESS,
        file::Service::TerminalPortability => Services::TERMINAL_PORTABILITY,
        file::Service::Fallback => Services::FALLBACK,
        file::Service::Multirate => Services::MULTIRATE,
        file::Service::Apm => Services::APM,
    }
}

fn timers(
    source: &mut Source,
    written: &file::Timers,
    mut set: TimerSet,
) -> Result<TimerSet, Fault> {
    for (name, value) in written {
        let is_named = |timer: &Timer| {
            let shared = SHARED_TIMERS.contains(timer).then(|| format!("{}b", timer.name()));
            timer.name().eq_ignore_ascii_case(name.get_ref())
                || shared.is_some_and(|shared| shared.eq_ignore_ascii_case(name.get_ref()))
        };
        let Some(timer) = Timer::ALL.into_iter().find(is_named) else {
            let remedy =
                suggest(name.get_ref(), Timer::ALL.into_iter().map(Timer::name), "use one of");
            return Err(source.fault(name, format!("there is no such timer; {remedy}")));
        };
        set[timer] = value.get_ref().0;
        if set[timer].as_millis() == 0 {
            return Err(source.fault(value, "the timer would expire at once; give it at least 1ms"));
        }
        if !timer.range().contains(&set[timer]) {
            let [least, most] = [timer.range().start(), timer.range().end()]
                .map(|&d| format_duration(d).to_string());
            let range = if least == most { least } else { format!("{least} to {most}") };
            source.warn(value, format!("the Recommendation gives {range} for {}", timer.name()));
        }
    }
    Ok(set)
}

/// Gives each trunk its links and its context on each, and sizes the links for their circuits.
pub(super) fn attach(
    source: &mut Source,
    file: &File,
    trunks: &[Trunk],
    (links, names): (&mut [Link], &Names),
) -> Result<Vec<Vec<(LinkIndex, usize)>>, Fault> {
    let mut all: Vec<Vec<(LinkIndex, usize)>> = Vec::new();
    for (trunk, written) in trunks.iter().zip(&file.trunk) {
        let mut routes = Vec::new();
        for index in names.find_all(source, &written.links, MAX_ROUTES)?.into_iter().map(LinkIndex)
        {
            let (link, written_link) = (&mut links[index.index()], &file.link[index.index()]);
            let registers = written_link.register.as_ref().is_some_and(|flag| *flag.get_ref());
            routes.push((index, context(source, (trunk, written), link, registers)?));
            if written_link.send_buffer.is_none() {
                let buffer = &mut link.config.sctp.tuning.send_buffer;
                *buffer =
                    MAX_SEND_BUFFER.min(*buffer + SEND_BUFFER_PER_CIRCUIT * trunk.cics().count());
            }
        }
        let mut earlier = trunks.iter().zip(&all);
        if let Some((other, _)) =
            earlier.find(|(other, theirs)| other.has_relation_of(trunk) && **theirs != routes)
        {
            let problem =
                format!("trunk \"{}\" reaches the same neighbour another way", other.name);
            return Err(source.fault(
                &written.links,
                format!("{problem}; give both the same links and routing context"),
            ));
        }
        all.push(routes);
    }
    let mut is_used = vec![false; links.len()];
    all.iter().flatten().for_each(|(link, _)| is_used[link.index()] = true);
    for (unused, _) in file.link.iter().zip(is_used).filter(|(_, is_used)| !is_used) {
        source.warn(&unused.name, "no trunk uses this link, so it will carry no call");
    }
    Ok(all)
}

/// The place of a trunk's context on a link. A link that registers has one for each point code.
fn context(
    source: &Source,
    (trunk, written): (&Trunk, &file::Trunk),
    link: &mut Link,
    registers: bool,
) -> Result<usize, Fault> {
    let contexts = &mut link.config.contexts;
    let fault = |problem: &str, remedy: &str| {
        let message = format!("link \"{}\" {problem}; {remedy}", link.name);
        match &written.routing_context {
            Some(at) => source.fault(at, message),
            None => source.fault(&written.links, message),
        }
    };
    let place = match &written.routing_context {
        Some(ids) => {
            let is_named = |context: &ContextConfig| {
                ids.get_ref().iter().any(|&id| context.id == Some(RoutingContext(id)))
            };
            let place = contexts.iter().position(is_named);
            place.ok_or_else(|| {
                fault(
                    "does not have this routing context",
                    "add it to the link's `routing_context`",
                )
            })?
        }
        None if registers && contexts[0].id.is_none() => {
            let fits =
                |context: &ContextConfig| context.register.is_none_or(|code| code == trunk.local);
            contexts.iter().position(fits).unwrap_or_else(|| {
                contexts.push(ContextConfig { id: None, remote_id: None, register: None });
                contexts.len() - 1
            })
        }
        None if contexts.len() == 1 => 0,
        None => {
            return Err(fault(
                "has several routing contexts",
                "choose one with the trunk's `routing_context`",
            ));
        }
    };
    let is_taken = registers && *contexts[place].register.get_or_insert(trunk.local) != trunk.local;
    if is_taken || place >= MAX_CONTEXTS {
        return Err(fault(
            "has no routing context left to register this point code",
            "give it one more, or use another link",
        ));
    }
    Ok(place)
}
