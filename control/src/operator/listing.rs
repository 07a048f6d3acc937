//! Circuits and calls, one by one.

use trunkline_dataplane::{Listing, Snapshot};
use trunkline_exchange::{Blocks, CircuitStatus, ExchangeConfig, Phase, Usage};

use super::protocol::select;
use super::{CallView, CircuitView, Filter, Page};

/// The most that one answer lists.
const MAX_LISTED: usize = 100_000;

impl Filter {
    pub(crate) fn listing(
        &self,
        exchange: &ExchangeConfig,
        calls_only: bool,
    ) -> Result<Listing, String> {
        let named = self.trunk.as_ref().and_then(|name| exchange.trunk_named(name));
        if named.is_some_and(|id| exchange.trunk(id).is_bisup())
            && (!calls_only || self.circuits.is_some())
        {
            return Err(
                "a bisup trunk has no circuits; use `show paths`, or `show calls` with no range"
                    .into(),
            );
        }
        let within =
            self.trunk.as_ref().map(|name| select(exchange, name, self.circuits.as_deref()));
        Ok(Listing { within: within.transpose()?, calls_only, limit: self.limit.min(MAX_LISTED) })
    }
}

/// The first of all that the workers listed, in the order of trunks and codes.
pub(super) fn page<T>(parts: &[Snapshot], view: impl Fn(&CircuitStatus) -> Option<T>) -> Page<T> {
    let mut all: Vec<_> = parts.iter().flat_map(|part| &part.listed).collect();
    all.sort_by_key(|status| (status.circuits.trunk, status.circuits.cic));
    let limit =
        parts.first().and_then(|part| part.listing.as_ref()).map_or(0, |listing| listing.limit);
    Page {
        total: parts.iter().map(|part| part.matched).sum(),
        listed: all.into_iter().take(limit).filter_map(view).collect(),
    }
}

pub(super) fn circuit(exchange: &ExchangeConfig, status: &CircuitStatus) -> CircuitView {
    let state = match status.condition.usage {
        Usage::Idle => "idle",
        Usage::Incoming => "incoming",
        Usage::Calling | Usage::Outgoing => "outgoing",
        Usage::Releasing => "releasing",
        Usage::Resetting => "resetting",
        Usage::Testing => "testing",
        Usage::Disowned => "unequipped",
    };
    CircuitView {
        trunk: exchange.trunk(status.circuits.trunk).name.clone(),
        cic: status.circuits.cic.0,
        state: state.to_owned(),
        blocks: block_names(status.condition.blocks),
    }
}

pub(super) fn block_names(blocks: Blocks) -> Vec<String> {
    let names = [
        (Blocks::LOCAL_MAINTENANCE, "local"),
        (Blocks::LOCAL_HARDWARE, "local-hardware"),
        (Blocks::REMOTE_MAINTENANCE, "remote"),
        (Blocks::REMOTE_HARDWARE, "remote-hardware"),
    ];
    names
        .into_iter()
        .filter(|&(block, _)| blocks.contains(block))
        .map(|(_, name)| name.to_owned())
        .collect()
}

pub(super) fn call(exchange: &ExchangeConfig, status: &CircuitStatus) -> Option<CallView> {
    let call = status.call?;
    let phase = match call.phase {
        Phase::Collecting => "collecting",
        Phase::Seizing => "seizing",
        Phase::Calling => "calling",
        Phase::Alerting => "alerting",
        Phase::Answered if call.is_suspended => "suspended",
        Phase::Answered => "answered",
    };
    let direction = if status.condition.usage == Usage::Incoming { "incoming" } else { "outgoing" };
    let channel = status.circuits.channel(exchange);
    Some(CallView {
        trunk: exchange.trunk(status.circuits.trunk).name.clone(),
        cic: status.sid.map_or(status.circuits.cic.0, |sid| sid.0),
        channel: channel.map(|channel| [channel.vpci.0, channel.vci.0]),
        direction: direction.to_owned(),
        circuits: if channel.is_some() {
            1
        } else {
            status.circuits.time_slots.count_ones().max(1)
        },
        other_trunk: call.far.map(|far| exchange.trunk(far.trunk).name.clone()),
        other_cic: call
            .far
            .filter(|far| !exchange.trunk(far.trunk).is_bisup())
            .map(|far| far.cic.0),
        phase: phase.to_owned(),
        age_seconds: call.age.as_secs(),
    })
}
