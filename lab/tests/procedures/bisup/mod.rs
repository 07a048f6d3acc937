//! B-ISUP (Q.2764) and CDVT (Q.2723.5). No other implementation judges these messages.

mod admission;
mod annex_b;
mod calls;
mod cdvt;
mod compatibility;
mod crossing_resets;
mod errors;
mod interworking;
mod maintenance;
mod modification;
mod random;
mod records;
mod routing;
mod script;

use trunkline_codec::bisup::traffic::Item;
use trunkline_codec::bisup::{Kind as K, Name as N};

use self::script::*;
use crate::bench::*;

/// A trunk with one path of 1,000 cells a second and two channels, which the node assigns.
const OURS: &str =
    "protocol = 'bisup'\npath = [{ vpci = 1, vci = '32-33', bandwidth = 1000, assigns = true }]";
/// One whose path the neighbour assigns.
const THEIRS: &str =
    "protocol = 'bisup'\npath = [{ vpci = 1, vci = '32-33', bandwidth = 1000, assigns = false }]";

const BROADBAND: Setup = Setup { east: OURS, west: OURS, north: OURS, captured: false, ..PLAIN };

/// A trunk with these further keys, and a path for each of these lists of keys.
fn trunk(keys: &str, paths: &[&str]) -> String {
    let paths: Vec<_> = paths.iter().map(|keys| format!("{{ {keys} }}")).collect();
    format!("protocol = 'bisup'\n{keys}\npath = [{}]", paths.join(", "))
}

/// [`OURS`], with further keys of the path.
fn ours_with(keys: &str) -> String {
    OURS.replace("assigns = true", &format!("assigns = true, {keys}"))
}
