//! What makes two routes the same, and the store that keeps each once.

use std::collections::HashMap;
use std::sync::Arc;

use trunkline_codec::isup::DigitString;
use trunkline_exchange::{Route, RouteId, RoutePolicy, Routes, TrunkId};

/// The most routes that differ in more than their prefixes, in one route table or from rates.
pub(super) const MAX_ROUTES: usize = 1 << 20;

/// All of a route but its prefixes. Two that are equal are one route.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct RouteSpec {
    pub(super) route: Route,
    pub(super) policy: Arc<RoutePolicy>,
    /// Whether its trunks have yet to be ordered by their rates.
    pub(super) is_least_cost: bool,
}

impl RouteSpec {
    /// Whether it takes every call that `other` takes.
    pub(super) fn covers(&self, other: &Self) -> bool {
        self.route.covers(&other.route) && self.policy.covers(&other.policy)
    }

    /// One route with the trunks of both, if that is all they differ in.
    pub(super) fn join(&self, other: &Self) -> Option<Self> {
        let (first, second) = (&self.route, &other.route);
        if self.without_trunks() != other.without_trunks()
            || first.temporary > 0
            || first.weights.is_empty() != second.weights.is_empty()
        {
            return None;
        }
        let mut joined = self.clone();
        for (place, trunk) in second.trunks.iter().enumerate() {
            let weight = second.weights.get(place);
            match first.trunks.iter().position(|known| known == trunk) {
                Some(known) if first.weights.get(known) != weight => return None,
                Some(_) => {}
                None => {
                    joined.route.trunks.push(*trunk);
                    joined.route.weights.extend(weight);
                }
            }
        }
        Some(joined)
    }

    /// The ordinary route for the same calls that tries these trunks.
    pub(super) fn ordered(&self, usual: &[TrunkId], temporary: &[TrunkId]) -> Self {
        let mut ordered = Self { is_least_cost: false, ..self.clone() };
        ordered.route.trunks = [usual, temporary].concat();
        ordered.route.temporary = temporary.len() as u8;
        ordered
    }

    fn without_trunks(&self) -> Self {
        let route = Route { trunks: Vec::new(), weights: Vec::new(), ..self.route.clone() };
        Self { route, ..self.clone() }
    }
}

/// Routes that differ only in their prefixes are stored once.
#[derive(Debug, Default)]
pub(super) struct RouteStore {
    specs: Vec<RouteSpec>,
    places: HashMap<RouteSpec, RouteId>,
}

impl RouteStore {
    pub(super) fn len(&self) -> usize {
        self.specs.len()
    }

    pub(super) fn get(&self, id: RouteId) -> &RouteSpec {
        &self.specs[id.0 as usize]
    }

    pub(super) fn contains(&self, spec: &RouteSpec) -> bool {
        self.places.contains_key(spec)
    }

    pub(super) fn has_least_cost(&self) -> bool {
        self.specs.iter().any(|spec| spec.is_least_cost)
    }

    pub(super) fn place(&mut self, spec: RouteSpec) -> RouteId {
        *self.places.entry(spec).or_insert_with_key(|spec| {
            self.specs.push(spec.clone());
            RouteId(self.specs.len() as u32 - 1)
        })
    }

    /// The table that the workers search.
    pub(super) fn finish(self, prefixes: Vec<(DigitString, RouteId)>) -> Routes {
        Routes::with_policies(
            self.specs.into_iter().map(|spec| (spec.route, spec.policy)),
            prefixes,
        )
    }
}
