//! `trunkline route`.

mod check;
pub(super) mod listing;
mod text;

use std::path::PathBuf;

use trunkline_codec::isup;
use trunkline_control::config::{self, NodeConfig};
use trunkline_control::operator::{
    self, AskError, CallQuery, Explanation, Request, Response, RouteQuery,
};

use super::Target;
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The whole called number; spaces are ignored
    #[arg(required_unless_present = "check")]
    number: Vec<String>,
    /// The trunk that the call comes on
    #[arg(long, value_name = "TRUNK")]
    from: Option<String>,
    /// What the call needs
    #[arg(long, default_value = "speech")]
    medium: Medium,
    /// The called number's nature of address: international, national, subscriber or unknown
    /// [default: unknown if it is written as it was dialled, and otherwise international]
    #[arg(long)]
    nature: Option<String>,
    /// The calling number
    #[arg(long, value_name = "NUMBER")]
    calling: Option<String>,
    /// Its nature of address, with the same default
    #[arg(long, value_name = "NATURE", requires = "calling")]
    calling_nature: Option<String>,
    /// The calling party's category, such as priority or payphone [default: ordinary]
    #[arg(long)]
    category: Option<String>,
    /// The transit network that the call selects
    #[arg(long, value_name = "DIGITS")]
    transit_network: Option<String>,
    /// When the call is made, such as 2027-01-04T09:30 in the node's time zone; implies --files
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
    /// Answer by the files, even if the node is running
    #[arg(long)]
    files: bool,
    /// Check a table of calls and their expected results against the files
    #[arg(long, value_name = "FILE", conflicts_with_all = ["number", "from", "medium", "nature", "calling", "category", "transit_network"])]
    check: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Medium {
    Speech,
    Audio,
    Unrestricted,
    Preferred,
    /// Two times 64 kbit/s
    Multirate,
    Broadband,
}

impl Medium {
    fn code(self) -> u8 {
        match self {
            Self::Speech => isup::Medium::SPEECH.0,
            Self::Audio => isup::Medium::AUDIO.0,
            Self::Unrestricted => isup::Medium::UNRESTRICTED_64.0,
            Self::Preferred => isup::Medium::PREFERRED_64.0,
            Self::Multirate => isup::Medium::UNRESTRICTED_128.0,
            Self::Broadband => RouteQuery::BROADBAND,
        }
    }
}

impl Args {
    fn query(&self) -> CallQuery {
        let (number, from) = (self.number.concat(), self.from.clone());
        let mut query = CallQuery::from(RouteQuery { number, from, medium: self.medium.code() });
        (query.nature, query.category) = (self.nature.clone(), self.category.clone());
        (query.calling, query.calling_nature) = (self.calling.clone(), self.calling_nature.clone());
        (query.transit_network, query.at) = (self.transit_network.clone(), self.at.clone());
        query
    }
}

/// Every trunk counts as available. The routes are ordered anew if other rates apply to the call.
fn explain_by_files(config: &mut NodeConfig, query: &CallQuery) -> Result<Explanation, String> {
    let time = query.time(&config.blueprint.plan)?;
    if config.least_cost.is_stale(time) {
        *config = config.clone().at(time).map_err(|fault| fault.to_string())?;
    }
    query.answer(&config.blueprint.plan, config.rates(), |_| None)
}

fn ask_node(args: &Args, query: &CallQuery) -> Result<Option<Explanation>, Failure> {
    let request = Request::Explain(query.clone().into());
    match operator::ask(&config::state_dir_of(&args.target.config)?, &request) {
        Ok(Response::Explained(explanation)) => Ok(Some(*explanation)),
        Ok(other) => Err(Failure::from_response(other)),
        Err(AskError::NotRunning(_)) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    if let Some(path) = &args.check {
        return check::run(path, args.at.as_ref(), &args.target);
    }
    let (query, asks_node) = (args.query(), !args.files && args.at.is_none());
    let explanation = match if asks_node { ask_node(args, &query)? } else { None } {
        Some(explanation) => explanation,
        None => {
            let mut config = super::read_config(&args.target.config)?;
            if asks_node {
                eprintln!("the node is not running, so every trunk counts as available");
            }
            explain_by_files(&mut config, &query).map_err(Failure::Input)?
        }
    };
    let with_numbers = args.from.is_some() || args.nature.is_some() || args.calling.is_some();
    match args.target.json {
        true => Ok(output::json(&std::collections::BTreeMap::from([("route", explanation)]))?),
        false => Ok(output::text(&text::explain(&explanation, with_numbers))?),
    }
}
