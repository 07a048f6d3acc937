//! What is set for a node as a whole.

use std::time::Duration;

use trunkline_codec::isup::DigitString;

use super::BroadbandSettings;

/// What is set for call control as a whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The node's country code, or no digits.
    pub country_code: DigitString,
    /// The hop counter to give an IAM that has none.
    pub hop_counter: Option<u8>,
    /// Whether a bearer controller acts on our requests. Without one, none is made.
    pub has_bearer: bool,
    /// The number by which applications address the node, or no digits.
    pub address: DigitString,
    /// Each worker's buffers for segmented application information.
    pub apm_buffers: usize,
    /// Whether each call attempt leaves a record.
    pub keeps_records: bool,
    /// How long a worker may stay behind before it refuses new calls.
    pub shed_after: Duration,
    /// What is set for B-ISUP.
    pub broadband: BroadbandSettings,
}

impl Settings {
    /// How often a call may be cranked back. With zero the node takes no part.
    #[inline]
    pub(crate) fn crankback_limit(&self) -> u8 {
        self.broadband.crankback
    }
}

impl Default for Settings {
    fn default() -> Self {
        let (country_code, address, broadband) = Default::default();
        Self {
            country_code,
            hop_counter: None,
            has_bearer: false,
            address,
            apm_buffers: 256,
            keeps_records: false,
            shed_after: Duration::from_millis(100),
            broadband,
        }
    }
}
