//! Checking the `[bearer]` table, and what depends on having a controller.

use std::path::PathBuf;
use std::time::Duration;

use trunkline_exchange::{BearerSetUp, Direction, Route, Trunk};

use super::fault::Fault;
use super::file;
use super::source::Source;

const DEFAULT_SOCKET: &str = "bearer.sock";
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(10);

/// How a node reaches its bearer controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BearerConfig {
    /// The Unix socket on which the controller listens.
    pub socket: PathBuf,
    /// How far behind it may be before new calls are refused.
    pub timeout: Duration,
}

pub(super) fn check(
    source: &Source,
    written: &file::Bearer,
) -> Result<Option<BearerConfig>, Fault> {
    if !written.has_controller() {
        let message =
            "only the driver \"socket\" has this key; set driver = \"socket\", or remove it";
        let socket = written.socket.as_ref().map(|at| source.fault(at, message));
        return socket
            .or(written.timeout.as_ref().map(|at| source.fault(at, message)))
            .map_or(Ok(None), Err);
    }
    if let Some(timeout) = written.timeout.as_ref().filter(|at| at.get_ref().0 < SHORTEST_TIMEOUT) {
        return Err(source.fault(timeout, "no controller is so quick; give it at least 10ms"));
    }
    let socket =
        written.socket.as_ref().map_or(DEFAULT_SOCKET.as_ref(), |at| at.get_ref().as_path());
    Ok(Some(BearerConfig {
        socket: source.beside(socket),
        timeout: written.timeout.as_ref().map_or(DEFAULT_TIMEOUT, |timeout| timeout.get_ref().0),
    }))
}

/// The keys of a trunk that are about its bearers.
pub(super) fn trunk_options(
    source: &mut Source,
    (written, has_controller): (&file::Trunk, bool),
    trunk: &mut Trunk,
) -> Result<(), Fault> {
    if let Some(every) = written.continuity_check.as_ref().filter(|every| *every.get_ref() > 0) {
        if trunk.is_bicc() {
            return Err(source.fault(every, "BICC has no circuit to check; remove the key"));
        }
        if !has_controller {
            source.warn(every, "the bearer driver is \"none\", so no continuity check is made");
        }
        trunk.continuity_check = *every.get_ref();
    }
    let set_up = written.bearer_set_up.as_ref().map(|at| at.span());
    for span in set_up.into_iter().chain(written.codec_negotiation.as_ref().map(|at| at.span())) {
        let at = toml::Spanned::new(span, ());
        if !trunk.is_bicc() {
            return Err(source.fault(&at, "only a `bicc` trunk has this key; remove it"));
        }
        if !has_controller {
            source.warn(
                &at,
                "the bearer driver is \"none\", so the node mediates and this has no effect",
            );
        }
    }
    trunk.bearer_set_up = match written.bearer_set_up.as_ref().map(|at| *at.get_ref()) {
        None | Some(file::BearerSetUp::Backward) => BearerSetUp::Backward,
        Some(file::BearerSetUp::Forward) => BearerSetUp::Forward,
    };
    trunk.negotiates_codecs =
        written.codec_negotiation.as_ref().is_some_and(|flag| *flag.get_ref());
    Ok(())
}

/// Why a route cannot work with no controller: it may join a BICC trunk to one of another kind.
pub(super) fn needs_controller(route: &Route, trunks: &[Trunk]) -> Option<String> {
    let may_call = |&(place, trunk): &(usize, &Trunk)| {
        trunk.direction != Direction::Outgoing
            && (route.from.is_empty() || route.from.iter().any(|id| id.index() == place))
    };
    let mut callers = trunks.iter().enumerate().filter(may_call);
    let (from, to) = callers.find_map(|(_, from)| {
        let mut called = route.trunks.iter().map(|id| &trunks[id.index()]);
        Some((&from.name, &called.find(|to| to.is_bicc() != from.is_bicc())?.name))
    })?;
    Some(format!(
        "a call from trunk \"{from}\" to \"{to}\" enters or leaves BICC, which needs a bearer controller; \
         set driver = \"socket\" under [bearer], or keep the two apart with the route's `from`"
    ))
}
