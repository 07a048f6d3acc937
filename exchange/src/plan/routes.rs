//! Where calls go, by the longest prefix of the called number.

use trunkline_codec::isup::{DigitString, Digits};

use super::TrunkId;
use super::prefixes::Prefixes;

/// A route, by its place among those that [`Routes::new`] was given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RouteId(pub u32);

/// What to do with the calls of some prefixes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route {
    /// The trunks, in the order in which they are tried.
    pub trunks: Vec<TrunkId>,
}

/// The route table.
#[derive(Debug)]
pub struct Routes {
    routes: Vec<Route>,
    /// The route of each prefix, in the order of the prefixes.
    entries: Vec<RouteId>,
    prefixes: Prefixes,
}

impl Default for Routes {
    fn default() -> Self {
        Self::new(Vec::new(), Vec::new())
    }
}

impl Routes {
    /// A table in which each prefix leads to one of `routes`. Many prefixes may share a route.
    pub fn new(routes: Vec<Route>, mut prefixes: Vec<(DigitString, RouteId)>) -> Self {
        prefixes.sort_by(|(a, _), (b, _)| a.cmp(b));
        Self {
            routes,
            entries: prefixes.iter().map(|&(_, route)| route).collect(),
            prefixes: Prefixes::new(prefixes.len(), |index| prefixes[index].0.signals()),
        }
    }

    /// How many prefixes there are.
    pub fn prefixes(&self) -> usize {
        self.entries.len()
    }

    /// One route.
    #[inline]
    pub fn get(&self, id: RouteId) -> &Route {
        &self.routes[id.0 as usize]
    }

    /// The route of the longest prefix of `called`.
    #[inline]
    pub fn find(&self, called: Digits) -> Option<RouteId> {
        let mut found = None;
        self.prefixes.walk(called.iter(), |entries| found = Some(self.entries[entries.start]));
        found
    }
}

#[cfg(test)]
mod tests {
    use trunkline_codec::isup::Number;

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
                let value = called.encode(&[0, 0]);
                let found = routes.find(Number::parse(&value).unwrap().digits);
                assert_eq!(found, longest.map(|&(_, route)| route), "{called}");
            }
        }
    }
}
