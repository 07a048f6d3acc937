//! Where calls go, by the longest prefix of the called number.

use std::collections::HashMap;
use std::sync::Arc;

use trunkline_codec::bisup::neutral::BROADBAND;
use trunkline_codec::isup::{Cause, DigitString, Digits, Medium};

use super::policy::RoutePolicy;
use super::prefixes::{Prefixes, RouteId};
use super::trunk::TrunkId;

/// What to do with the calls of some prefixes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    /// The trunks, in the order in which they are tried.
    pub trunks: Vec<TrunkId>,
    /// With any, each trunk is tried first for its share of the calls, and the others follow it.
    pub weights: Vec<u16>,
    /// With any, the only trunks whose calls take this route.
    pub from: Vec<TrunkId>,
    /// With any, the only media that take it.
    pub media: Media,
    /// The digits to wait for.
    pub min_digits: u8,
    /// The digits of a whole number.
    pub max_digits: Option<u8>,
    /// How many of the first digits are removed.
    pub strip: u8,
    /// What is then put before the rest.
    pub prepend: DigitString,
    /// The causes for which a released call tries the next trunk.
    pub reroute: Vec<Cause>,
    /// How many of the last trunks are temporary alternatives (Q.2764 2.11).
    pub temporary: u8,
    /// Whether its prefixes are those of AESAs. Each then begins with [`Route::AESA`].
    pub is_for_aesa: bool,
}

impl Route {
    /// The signal that sets an AESA apart from any number.
    pub const AESA: u8 = Digits::ST;

    #[inline]
    pub(crate) fn is_temporary(&self, place: usize) -> bool {
        place + usize::from(self.temporary) >= self.trunks.len()
    }

    /// Whether it takes every call that `other` takes.
    pub fn covers(&self, other: &Self) -> bool {
        let from =
            !other.from.is_empty() && other.from.iter().all(|trunk| self.from.contains(trunk));
        let media = !other.media.is_empty() && self.media.contains(other.media);
        (self.from.is_empty() || from) && (self.media.is_empty() || media)
    }

    /// Whether it is for calls of a medium from a trunk.
    #[inline]
    pub fn takes(&self, from: TrunkId, medium: Medium) -> bool {
        (self.from.is_empty() || self.from.contains(&from))
            && (self.media.is_empty() || self.media.contains(Media::of(medium)))
    }
}

bitflags::bitflags! {
    /// Kinds of transmission medium.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Media: u8 {
        /// Speech.
        const SPEECH = 1;
        /// 3.1 kHz audio.
        const AUDIO = 2;
        /// 64 kbit/s unrestricted.
        const UNRESTRICTED = 4;
        /// 64 kbit/s preferred.
        const PREFERRED = 8;
        /// Any that takes several circuits.
        const MULTIRATE = 16;
        /// What only B-ISUP carries.
        const BROADBAND = 32;
    }
}

impl Media {
    fn of(medium: Medium) -> Self {
        match medium {
            Medium::SPEECH => Self::SPEECH,
            Medium::AUDIO => Self::AUDIO,
            Medium::UNRESTRICTED_64 => Self::UNRESTRICTED,
            Medium::PREFERRED_64 => Self::PREFERRED,
            BROADBAND => Self::BROADBAND,
            _ => Self::MULTIRATE,
        }
    }
}

/// The route table.
#[derive(Clone, Debug)]
pub struct Routes {
    /// A call that is being set up keeps its route's place, so a reload keeps them all.
    routes: Vec<Route>,
    /// The policy of each. Many share one.
    policies: Vec<Arc<RoutePolicy>>,
    /// Whether the policy of any route in the table has conditions, or states a nature.
    has_conditions: bool,
    /// The place there of each route that the table was made with.
    places: Vec<RouteId>,
    table: Arc<Prefixes>,
}

impl Default for Routes {
    fn default() -> Self {
        Self::new(Vec::new(), Vec::new())
    }
}

impl Routes {
    /// A table in which each prefix leads to one of `routes`. Many prefixes may share a route.
    /// Of those that are equal, the first whose route takes a call is used.
    pub fn new(routes: Vec<Route>, prefixes: Vec<(DigitString, RouteId)>) -> Self {
        let none = Arc::<RoutePolicy>::default();
        Self::with_policies(routes.into_iter().map(|route| (route, none.clone())), prefixes)
    }

    /// The same, with a policy for each route.
    pub fn with_policies(
        routes: impl IntoIterator<Item = (Route, Arc<RoutePolicy>)>,
        mut prefixes: Vec<(DigitString, RouteId)>,
    ) -> Self {
        let (routes, policies): (Vec<_>, Vec<_>) = routes.into_iter().unzip();
        prefixes.sort_by(|(a, _), (b, _)| a.cmp(b));
        let table =
            Prefixes::new(prefixes.len(), |index| (prefixes[index].0.signals(), prefixes[index].1));
        Self {
            places: (0..routes.len() as u32).map(RouteId).collect(),
            routes,
            has_conditions: policies
                .iter()
                .any(|policy| policy.has_conditions() || policy.nature.is_some()),
            policies,
            table: Arc::new(table),
        }
    }

    /// The prefixes of `next`, with every route of ours still in its place. `rename` gives the
    /// trunks of `next` their places in the running node.
    pub fn reloaded(&self, next: &Self, rename: impl Fn(TrunkId) -> TrunkId) -> Self {
        let (mut routes, mut policies) = (self.routes.clone(), self.policies.clone());
        let ours = routes.iter().cloned().zip(policies.iter().cloned());
        let mut known: HashMap<_, RouteId> = ours.zip((0..).map(RouteId)).collect();
        let place = |&id: &RouteId| {
            let mut route = next.get(id).clone();
            route
                .trunks
                .iter_mut()
                .chain(&mut route.from)
                .for_each(|trunk| *trunk = rename(*trunk));
            let policy = next.policies[id.0 as usize].clone();
            *known.entry((route, policy)).or_insert_with_key(|(route, policy)| {
                routes.push(route.clone());
                policies.push(policy.clone());
                RouteId(routes.len() as u32 - 1)
            })
        };
        let places = next.places.iter().map(place).collect();
        Self {
            places,
            routes,
            policies,
            has_conditions: next.has_conditions,
            table: next.table.clone(),
        }
    }

    /// How many prefixes a reload has added, removed and led elsewhere.
    pub fn changes(&self, next: &Self) -> [usize; 3] {
        let mut counts = [0; 3];
        self.table.pair(&next.table, |ours, theirs| match (ours.is_empty(), theirs.is_empty()) {
            (true, _) => counts[0] += 1,
            (_, true) => counts[1] += 1,
            _ => counts[2] += usize::from(!self.ids(ours).eq(next.ids(theirs))),
        });
        counts
    }

    #[inline]
    fn ids(&self, entries: &[RouteId]) -> impl Iterator<Item = RouteId> {
        entries.iter().map(|given| self.places[given.0 as usize])
    }

    /// Every route whose prefix `called` begins with, each with that prefix's length, in the order
    /// in which they are tried; and whether more digits could make a longer prefix match.
    pub fn candidates(&self, called: &[u8]) -> (Vec<(usize, &Route)>, bool) {
        let mut found = Vec::new();
        let could_grow = self.walk(called, |len, ids| {
            found.splice(..0, ids.map(|id| (len, self.get(id))));
        });
        (found, could_grow)
    }

    /// Hands `visit` the length and the routes of each prefix of `called`, shortest first. Returns
    /// whether more digits could make a longer prefix match.
    pub(crate) fn walk(
        &self,
        called: &[u8],
        mut visit: impl FnMut(usize, &mut dyn Iterator<Item = RouteId>),
    ) -> bool {
        let taken = std::cell::Cell::new(0);
        let signals = called.iter().copied().inspect(|_| taken.set(taken.get() + 1));
        self.table.walk(signals, |entries| visit(taken.get(), &mut self.ids(entries)))
    }

    /// Hands `visit` each prefix that begins with `within`, in order, with one of its routes at a
    /// time, until that returns false.
    pub fn list(&self, within: &[u8], mut visit: impl FnMut(&[u8], RouteId) -> bool) {
        self.table.list(within, |prefix, entries| self.ids(entries).all(|id| visit(prefix, id)));
    }

    /// The policy of one route.
    pub fn policy(&self, id: RouteId) -> &RoutePolicy {
        &self.policies[id.0 as usize]
    }

    pub(super) fn has_conditions(&self) -> bool {
        self.has_conditions
    }

    /// Whether a route changes the called number.
    #[inline]
    pub(crate) fn edits_number(&self, id: RouteId) -> bool {
        let route = self.get(id);
        route.strip > 0
            || !route.prepend.signals().is_empty()
            || self.has_conditions && self.policy(id).nature.is_some()
    }

    /// How many prefixes there are.
    pub fn prefixes(&self) -> usize {
        self.table.len()
    }

    /// One route.
    #[inline]
    pub fn get(&self, id: RouteId) -> &Route {
        &self.routes[id.0 as usize]
    }

    pub(crate) fn len(&self) -> usize {
        self.routes.len()
    }

    /// The route of the longest prefix of `called` that takes the call, and whether more digits
    /// could make a longer prefix match.
    #[inline]
    pub(crate) fn find(
        &self,
        called: impl Iterator<Item = u8>,
        from: TrunkId,
        medium: Medium,
    ) -> (Option<RouteId>, bool) {
        let mut found = None;
        let could_grow = self.table.walk(called, |entries| {
            found = self.ids(entries).find(|&id| self.get(id).takes(from, medium)).or(found);
        });
        (found, could_grow)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_digits(random: &mut fastrand::Rng, most: usize) -> DigitString {
        let len = random.usize(..=most);
        DigitString::collect((0..len).map(|_| [0, 1, 9, 12][random.usize(..4)])).unwrap()
    }

    #[test]
    fn the_trie_agrees_with_a_search_of_every_prefix() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in [0, 1, 5, 300] {
            let mut prefixes: Vec<_> = (0..size).map(|_| random_digits(&mut random, 5)).collect();
            prefixes.sort();
            prefixes.dedup();
            random.shuffle(&mut prefixes);
            let entries: Vec<_> = prefixes.into_iter().zip((0..).map(RouteId)).collect();
            let routes = Routes::new(vec![Route::default(); entries.len()], entries.clone());
            for _ in 0..2000 {
                let called = random_digits(&mut random, 7);
                let matching =
                    entries.iter().filter(|(p, _)| called.signals().starts_with(p.signals()));
                let longest = matching.max_by_key(|(prefix, _)| prefix.signals().len());
                let grows = entries
                    .iter()
                    .any(|(p, _)| *p != called && p.signals().starts_with(called.signals()));
                let found =
                    routes.find(called.signals().iter().copied(), TrunkId(0), Medium::SPEECH);
                assert_eq!(found, (longest.map(|&(_, route)| route), grows), "{called}");
            }
        }
    }
}
