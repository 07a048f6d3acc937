//! The keys of a `[[rate_sheet]]` table, as they are written.

use std::path::PathBuf;

use serde::Deserialize;
use toml::Spanned;

use crate::config::file::Optional;
use crate::config::values::{Many, Prefix, many};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table headed [[rate_sheet]]")]
pub(in crate::config) struct RateSheet {
    #[serde(alias = "trunk")]
    pub(in crate::config) trunks: Spanned<Many<String>>,
    #[serde(alias = "files")]
    pub(super) file: Spanned<Many<PathBuf>>,
    pub(super) worksheet: Option<String>,
    pub(super) currency: Optional<String>,
    pub(super) exchange_rate: Optional<f64>,
    pub(super) effective: Optional<String>,
    pub(super) time_zone: Optional<String>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal: Option<DecimalMark>,
    pub(super) international_prefix: Option<Prefix>,
    pub(super) ranges: Option<bool>,
    pub(super) lists: Option<bool>,
    #[serde(default)]
    pub(super) columns: ColumnNames,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { rate = \"Peak\" }")]
pub(super) struct ColumnNames {
    pub(super) prefix: Option<String>,
    pub(super) country_code: Option<String>,
    pub(super) rate: Option<String>,
    pub(super) effective: Option<String>,
    pub(super) expires: Option<String>,
    pub(super) status: Option<String>,
    pub(super) currency: Option<String>,
    pub(super) destination: Option<String>,
    #[serde(default, deserialize_with = "many")]
    pub(super) ignore: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum DateOrder {
    Dmy,
    Mdy,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub(super) enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}
