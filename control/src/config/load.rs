//! The `[load]` table of the traffic generator.

use serde::Deserialize;
use toml::Spanned;

use super::values::{Many, Prefix, Span, many};

/// The `[load]` table: what traffic the generator offers. Its command line overrides each key.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [load]")]
pub struct LoadSection {
    pub(super) from: Option<Spanned<Many<String>>>,
    /// What called numbers begin with, in turn.
    #[serde(default, deserialize_with = "many")]
    pub prefix: Vec<Prefix>,
    /// How many calls to place.
    pub calls: Option<u64>,
    /// For how long to place them.
    pub duration: Option<Span>,
    /// Calls a second. With none, each call that ends starts another.
    pub rate: Option<f64>,
    /// In a closed loop, the calls being set up or released at once.
    pub window: Option<u32>,
    /// How long an answered call lasts.
    pub hold: Option<Span>,
    /// How many answered calls stay up.
    pub held: Option<u32>,
    /// The kinds of call to place on B-ISUP trunks, in turn.
    #[serde(default, deserialize_with = "many")]
    pub mix: Vec<CallKind>,
}

/// What a test call asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CallKind {
    /// A narrowband call.
    Speech,
    /// Deterministic bit rate.
    Dbr,
    /// Statistical bit rate, with a minimum to negotiate down to.
    Sbr,
    /// Available bit rate.
    Abr,
    /// ATM block transfer.
    Abt,
}

impl std::str::FromStr for CallKind {
    type Err = serde::de::value::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::deserialize(serde::de::value::StrDeserializer::new(text))
    }
}
