//! BICC (TRQ.2140), with the simulated bearer network.

mod annex_a;
mod codecs;
mod controller;
mod failures;
mod instances;
mod mediation;
mod random;
mod release;
mod set_up;

use crate::chain::{HOP, Hop};

const BICC: &str = "protocol = 'bicc'";
const FORWARD: &str = "protocol = 'bicc'\nbearer_set_up = 'forward'";
const SERVES: &str = "[bearer]\ndriver = 'socket'";

/// Interface serving nodes, a transit serving node and a call mediation node.
const ENTRY: Hop = Hop { on: BICC, tables: SERVES, ..HOP };
const EXIT: Hop = Hop { back: BICC, tables: SERVES, ..HOP };
const TRANSIT: Hop = Hop { back: BICC, ..ENTRY };
const MEDIATION: Hop = Hop { tables: "", ..TRANSIT };
