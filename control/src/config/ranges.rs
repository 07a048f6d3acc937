//! Sets of codes, as ascending ranges that do not overlap.

use std::ops::RangeInclusive;

use trunkline_codec::isup::Cic;
use trunkline_exchange::Trunk;

pub(crate) type Ranges = Vec<RangeInclusive<Cic>>;

pub(crate) fn codes(ranges: &[RangeInclusive<Cic>]) -> impl Iterator<Item = Cic> {
    ranges.iter().flat_map(|range| range.start().0..=range.end().0).map(Cic)
}

/// The codes for which `keep` holds, given whether each set has them.
fn combine(
    a: &[RangeInclusive<Cic>],
    b: &[RangeInclusive<Cic>],
    keep: fn(bool, bool) -> bool,
) -> Ranges {
    let has = |set: &[RangeInclusive<Cic>], code: Cic| {
        set.get(set.partition_point(|range| *range.end() < code))
            .is_some_and(|range| range.contains(&code))
    };
    let mut edges: Vec<u64> = a
        .iter()
        .chain(b)
        .flat_map(|range| [range.start().0.into(), u64::from(range.end().0) + 1])
        .collect();
    edges.sort_unstable();
    edges.dedup();
    let mut kept = Ranges::new();
    for (first, last) in
        edges.windows(2).map(|pair| (Cic(pair[0] as u32), Cic((pair[1] - 1) as u32)))
    {
        if keep(has(a, first), has(b, first)) {
            let joined = kept.pop_if(|before| before.end().plus(1) == first);
            kept.push(joined.map_or(first, |before| *before.start())..=last);
        }
    }
    kept
}

pub(crate) fn union(a: &[RangeInclusive<Cic>], b: &[RangeInclusive<Cic>]) -> Ranges {
    combine(a, b, |a, b| a || b)
}

pub(crate) fn common(a: &[RangeInclusive<Cic>], b: &[RangeInclusive<Cic>]) -> Ranges {
    combine(a, b, |a, b| a && b)
}

pub(crate) fn without(a: &[RangeInclusive<Cic>], b: &[RangeInclusive<Cic>]) -> Ranges {
    combine(a, b, |a, b| a && !b)
}

/// What blocking some of a trunk's circuits comes to: themselves, or on B-ISUP every VPCI.
pub(crate) fn blockable(trunk: &Trunk, circuits: &[RangeInclusive<Cic>]) -> Ranges {
    let paths =
        trunk.broadband.paths.iter().map(|path| Cic(path.vpci.0.into())).map(|code| code..=code);
    if trunk.is_bisup() && !circuits.is_empty() { paths.collect() } else { circuits.to_vec() }
}

/// As a node file has them.
pub(crate) fn format(ranges: &[RangeInclusive<Cic>]) -> String {
    let text = |range: &RangeInclusive<Cic>| match (range.start(), range.end()) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    union(ranges, &[]).iter().map(text).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::parse_circuits;

    #[test]
    fn sets_combine_up_to_the_last_code() {
        let [a, b] = ["1-10,20,4294967290-4294967295", "0-2,5,11-19,4294967295"]
            .map(|text| parse_circuits(text).unwrap());
        assert_eq!(format(&union(&a, &b)), "0-20,4294967290-4294967295");
        assert_eq!(format(&common(&a, &b)), "1-2,5,4294967295");
        assert_eq!(format(&without(&a, &b)), "3-4,6-10,20,4294967290-4294967294");
    }
}
