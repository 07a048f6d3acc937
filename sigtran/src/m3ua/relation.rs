//! A signalling relation: which link carries each link selection, and what waits while none does.

use arrayvec::ArrayVec;
use trunkline_codec::Time;
use trunkline_codec::m3ua::{HeaderTemplate, TrafficMode};
use trunkline_codec::mtp::{Label, Sls};

use super::link::{Fence, Link};
use super::{LinkId, MAX_ROUTES, RelationConfig, RelationStatus};
use crate::fifo::Fifo;

/// What the far end of a link says of the destination, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reachability {
    Available,
    Restricted,
    Unavailable,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    pub(super) link: LinkId,
    pub(super) context: usize,
    /// What its DATA says, as of the last rerouting, if that has the usual layout.
    pub(super) template: Option<HeaderTemplate>,
    pub(super) reachability: Reachability,
    /// Traffic has moved off this route, and waits until what went before has arrived.
    pub(super) fence: Option<Fence>,
    /// Something was sent on it since the last fence.
    pub(super) used: bool,
}

/// For each link selection, the place of its route.
pub(super) type Sharing = [u8; Sls::VALUES];

/// What happens to a message that is sent now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    Open,
    /// It is held until every fence is passed.
    Moving,
    /// It is held in the hope of a link, until T(r) ends at this time.
    Recovering(Time),
    /// It is counted as lost.
    Closed,
}

pub(super) struct Relation {
    pub(super) config: RelationConfig,
    pub(super) routes: ArrayVec<Route, MAX_ROUTES>,
    pub(super) sharing: Sharing,
    pub(super) flow: Flow,
    pub(super) held: Held,
    pub(super) status: RelationStatus,
    /// Another process has taken over one of the routes.
    pub(super) overridden: bool,
}

/// What a label must be for a message to belong to a relation. None if no relation can have it.
#[inline]
pub(super) fn key(label: &Label) -> Option<u64> {
    let [opc, dpc] = [label.opc.0, label.dpc.0].map(u64::from);
    let service = u64::from(label.network.0) << 8 | u64::from(label.service.0);
    (opc | dpc < 1 << 24).then_some(opc << 40 | dpc << 16 | service)
}

impl Relation {
    pub(super) fn new(config: RelationConfig) -> Self {
        let routes = config.routes.iter().map(|&(link, context)| Route {
            link,
            context,
            template: None,
            reachability: Reachability::Available,
            fence: None,
            used: false,
        });
        Self {
            routes: routes.collect(),
            sharing: [0; Sls::VALUES],
            flow: Flow::Closed,
            held: Held(Fifo::for_items(config.hold_limit)),
            status: RelationStatus::Paused,
            overridden: false,
            config,
        }
    }

    pub(super) fn set_reach(&mut self, link: LinkId, reachability: Reachability) {
        self.routes
            .iter_mut()
            .filter(|route| route.link == link)
            .for_each(|r| r.reachability = reachability);
    }

    /// How to share the traffic among the best routes, if there is any. A link selection keeps its
    /// own route while that is among them, so the loss of one link moves only that link's traffic.
    pub(super) fn choose(&self, links: &[Link]) -> Option<Sharing> {
        let reachability = |route: &Route| match links[route.link.index()].carries(route.context) {
            true => route.reachability,
            false => Reachability::Unavailable,
        };
        let routes = &self.routes[..self.routes.len() - self.config.leaving];
        let best = routes
            .iter()
            .map(reachability)
            .min()
            .filter(|&best| best != Reachability::Unavailable)?;
        let places = (0u8..).zip(routes).filter(|(_, route)| reachability(route) == best);
        let mut usable: ArrayVec<u8, MAX_ROUTES> = places.map(|(place, _)| place).collect();
        let first = &links[self.routes[usize::from(usable[0])].link.index()];
        if first.config.traffic_mode == Some(TrafficMode::OVERRIDE) {
            usable.truncate(1);
        }
        Some(std::array::from_fn(|sls| {
            // An exchange seizes its odd or its even circuits first, so each half must spread too.
            let turn = sls / 2 + sls % 2 * (Sls::VALUES / 2);
            let (round, own) = (turn / routes.len(), (turn % routes.len()) as u8);
            if usable.contains(&own) { own } else { usable[round % usable.len()] }
        }))
    }
}

impl Route {
    pub(super) fn current_template(&self, links: &[Link], label: Label) -> Option<HeaderTemplate> {
        HeaderTemplate::of(&links[self.link.index()].data(self.context, label))
    }

    /// Queues a message of `len` octets, which `fill` writes in place.
    #[inline(always)]
    pub(super) fn transfer(
        &mut self,
        links: &mut [Link],
        (config, sls): (&RelationConfig, Sls),
        len: usize,
        fill: impl FnOnce(&mut [u8]),
    ) {
        debug_assert_eq!(self.template, self.current_template(links, config.label(sls)));
        let link = &mut links[self.link.index()];
        self.used = true;
        match self.template.as_ref().and_then(|template| link.reserve(template, sls, len)) {
            Some(out) => fill(out),
            None => link.transfer(self.context, config.label(sls), len, fill),
        }
    }
}

impl RelationConfig {
    /// The label of a message to the neighbour.
    #[inline]
    pub(super) fn label(&self, sls: Sls) -> Label {
        let &Self { local, remote, network, service, .. } = self;
        Label { opc: local, dpc: remote, service, network, sls }
    }
}

/// Messages in order, each after its link selection and its length.
pub(super) struct Held(Fifo<u8>);

impl Held {
    const HEADER: usize = 3;

    pub(super) fn octets(&self) -> usize {
        self.0.len()
    }

    pub(super) fn push(&mut self, sls: Sls, len: usize) -> &mut [u8] {
        let (header, message) = self.0.extend(Self::HEADER + len).split_at_mut(Self::HEADER);
        let [high, low] = (len as u16).to_be_bytes();
        header.copy_from_slice(&[sls.0, high, low]);
        message
    }

    /// Moves the first `octets` behind the rest.
    pub(super) fn put_last(&mut self, octets: usize) {
        self.0.items_mut().rotate_left(octets);
    }

    pub(super) fn front(&self) -> Option<(Sls, &[u8])> {
        let (&[sls, high, low], rest) = self.0.items().split_first_chunk()?;
        Some((Sls(sls), &rest[..u16::from_be_bytes([high, low]).into()]))
    }

    pub(super) fn pop(&mut self) {
        let len = self.front().map_or(0, |(_, message)| Self::HEADER + message.len());
        self.0.pop_front(len);
    }
}
