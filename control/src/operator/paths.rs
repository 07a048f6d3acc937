//! The paths, channels and associations of a B-ISUP trunk, as operators name and see them.

use trunkline_codec::bisup::{Channel, Resource, Sid, Vci, Vpci};
use trunkline_codec::isup::Cic;
use trunkline_exchange::{ExchangeConfig, PathStatus, Trunk};

use super::VirtualPathView;
use super::listing::block_names;
use crate::config::{format_circuits, parse_circuits};

/// What a list such as `1-3,7/40,sid:123` names, or with none every path.
pub(super) fn select(trunk: &Trunk, list: Option<&str>) -> Result<Vec<Resource>, String> {
    let paths = || trunk.broadband.paths.iter();
    let Some(list) = list else {
        return Ok(paths().map(|path| Resource::Path(path.vpci)).collect());
    };
    let mut resources = Vec::new();
    for item in list.split(',').map(str::trim) {
        let named: Option<Vec<Resource>> = if let Some(sid) = item.strip_prefix("sid:") {
            sid.parse().ok().map(|sid| vec![Resource::RemoteSid(Sid(sid))])
        } else if let Some((vpci, vci)) = item.split_once('/') {
            let channel = vpci
                .parse()
                .ok()
                .zip(vci.parse().ok())
                .map(|(vpci, vci)| Channel { vpci: Vpci(vpci), vci: Vci(vci) });
            channel.map(|channel| {
                let path = paths()
                    .filter(|path| path.vpci == channel.vpci && path.vcis.contains(&channel.vci));
                path.map(|_| Resource::Channel(channel)).collect()
            })
        } else {
            parse_circuits(item).ok().map(|ranges| {
                let within = paths().filter(|path| ranges[0].contains(&Cic(path.vpci.0.into())));
                within.map(|path| Resource::Path(path.vpci)).collect()
            })
        };
        match named {
            None => {
                return Err(format!(
                    "\"{item}\" names nothing; write a path as 1 or 1-4, a channel as 1/32, or an association as sid:123"
                ));
            }
            Some(named) if named.is_empty() => {
                return Err(format!(
                    "trunk \"{}\" has no {item}; `show paths` lists what it has",
                    trunk.name
                ));
            }
            Some(named) => resources.extend(
                named.into_iter().filter(|new| !resources.contains(new)).collect::<Vec<_>>(),
            ),
        }
    }
    Ok(resources)
}

/// A trunk's VPCIs, as codes and ranges.
pub(super) fn vpcis(trunk: &Trunk) -> String {
    format_circuits(trunk.broadband.paths.iter().map(|path| Cic(path.vpci.0.into())))
}

pub(super) fn view(exchange: &ExchangeConfig, status: &PathStatus) -> Option<VirtualPathView> {
    let trunk = exchange.trunk(status.trunk);
    let path = &trunk.broadband.paths[trunk.broadband.place_of(status.vpci)?];
    let state = match status {
        PathStatus { is_resetting: true, .. } => "resetting",
        _ if status.blocks.is_empty() => "available",
        _ => "blocked",
    };
    Some(VirtualPathView {
        trunk: trunk.name.clone(),
        vpci: path.vpci.0,
        state: state.to_owned(),
        blocks: block_names(status.blocks),
        assigns: path.assigns,
        channels: path.channels(),
        channels_used: status.channels as usize,
        bandwidth: path.bandwidth,
        bandwidth_used: trunk.broadband.counts(path).then_some(status.booked),
    })
}
