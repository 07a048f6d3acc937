//! Where a call would go, and why.

use serde::{Deserialize, Serialize};
use trunkline_codec::bisup::neutral::BROADBAND;

/// A call that is not placed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RouteQuery {
    /// Its whole called number.
    pub number: String,
    /// The trunk that it comes on. With none, no route for particular trunks takes it.
    pub from: Option<String>,
    /// Its transmission medium requirement (Q.763 3.54), or 255 for a broadband call.
    pub medium: u8,
}

/// The choice of a route. The field names are the JSON keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Routing {
    /// The number.
    pub number: String,
    /// The routes that were passed over for another, each as its prefix and the reason.
    pub passed_over: Vec<(String, String)>,
    /// The prefix of the route that takes it.
    pub prefix: Option<String>,
    /// The number as it goes on.
    pub sent: Option<String>,
    /// The route's trunks, in order.
    pub trunks: Vec<Choice>,
    /// The first of them that could take the call.
    pub trunk: Option<String>,
    /// The cause with which it is released, if it is.
    pub cause: Option<u8>,
    /// Why.
    pub reason: Option<String>,
}

/// One trunk of a route.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Choice {
    /// Its name.
    pub name: String,
    /// Its weight, where the route shares its calls.
    pub weight: Option<u16>,
    /// Why it cannot take the call now.
    pub obstacle: Option<String>,
}

impl RouteQuery {
    /// The medium of a call that only B-ISUP carries.
    pub const BROADBAND: u8 = BROADBAND.0;
}
