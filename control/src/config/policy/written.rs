//! The tables of policy in a node file, as they are written. `docs/numbers.md` explains them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use toml::Spanned;

use super::values::{Nature, NumberRange};
use crate::config::values::{Many, Prefix, Span};

type Optional<T> = Option<Spanned<T>>;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [trunk.dialling]")]
pub(in crate::config) struct Dialling {
    pub(super) technical_prefix: Optional<Prefix>,
    pub(super) international_prefix: Optional<Prefix>,
    pub(super) national_prefix: Optional<Prefix>,
    pub(super) area_code: Optional<Prefix>,
    pub(super) short_numbers: Optional<Many<NumberRange>>,
    pub(super) unknown_nature: Optional<Nature>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [trunk.format]")]
pub(in crate::config) struct Formats {
    pub(super) called: Optional<Format>,
    pub(super) calling: Optional<Format>,
    pub(super) prefix: Optional<Prefix>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Format {
    National,
    International,
    Unknown,
    #[serde(alias = "dialed")]
    Dialled,
    Subscriber,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::config) enum RoutingNumber {
    Parameter,
    Prefix,
    Concatenated,
    Separate,
    None,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [trunk.calling]")]
pub(in crate::config) struct Calling {
    #[serde(default)]
    pub(super) rewrite: BTreeMap<Spanned<String>, Prefix>,
    pub(super) default: Optional<Prefix>,
    pub(super) allowed: Optional<Many<NumberRange>>,
    pub(super) not_allowed: Optional<Action>,
    pub(super) home: Optional<Action>,
    pub(super) home_exceptions: Optional<Many<NumberRange>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Action {
    Refuse,
    #[serde(alias = "anonymize")]
    Anonymise,
    Restrict,
    Replace,
}

pub(super) type CauseMap = BTreeMap<Spanned<String>, Spanned<u8>>;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [trunk.causes]")]
pub(in crate::config) struct Causes {
    #[serde(default)]
    pub(super) received: CauseMap,
    #[serde(default)]
    pub(super) sent: CauseMap,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [portability]")]
pub(in crate::config) struct Portability {
    #[serde(alias = "files")]
    pub(super) file: Optional<Many<PathBuf>>,
    pub(super) routing_numbers: Optional<Many<Prefix>>,
    /// What the numbers of the files are.
    pub(super) nature: Optional<Nature>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[gap]]")]
pub(in crate::config) struct Gap {
    pub(super) prefix: Spanned<Many<Prefix>>,
    pub(super) interval: Spanned<Span>,
    pub(super) cause: Optional<u8>,
}
